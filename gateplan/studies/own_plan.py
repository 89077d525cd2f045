"""The airport's own plan: the stands that its schedule names, or a plan in a table. It is judged, and binds nothing."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from gateplan.run import Run
from scenarios.findings import Finding, InputError, counted, some_of
from scenarios.inference.plans import read_any_plan
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from scenarios.plans.visits import as_towed, parts_of
from scenarios.tables.cells import Names
from sim.replay import replay
from terminal.gates import APRON

if TYPE_CHECKING:
    import pandas as pd

_Stands = tuple[Sequence[str], Sequence[tuple[datetime, datetime]]]
"""A turn's stands in order, and the times of the tows between them if those are known."""


@dataclass(frozen=True, eq=False)
class OwnPlan:
    name: str
    plan: Plan
    notes: list[Finding]

    def without_gaps(self, scenario: Scenario, planned: Collection[str]) -> Scenario:
        """A planned turn that this plan lacks is left out on all sides, or the others would have more to do."""
        lacking = [name for name in planned if name not in self.plan]
        if len(lacking) == len(planned):
            raise InputError(Finding(f"{self.name} gives a stand to none of the turns of these days"))
        if not lacking:
            return scenario
        kept = scenario.only(scenario.turn_named.keys() - set(lacking))
        what = f"{counted(len(lacking), 'turn')} without a stand in {self.name!r} left out of every plan"
        return replace(kept, notes=(*kept.notes, Finding(f"{what}: {some_of(lacking)}")))

    def run(self, scenario: Scenario, planned: Collection[str]) -> Run:
        """Its tows are taken as they are, whatever the scenario's rules for towing."""
        seen = replay(replace(scenario, name=self.name), {n: a for n, a in self.plan.items() if n in planned})
        return Run(seen, None, (*scenario.notes, *self.notes))


def as_flown(scenario: Scenario) -> OwnPlan | None:
    """None if the schedule names no stands."""
    stands = _in_schedule(scenario)
    return _own_plan("As flown", scenario, stands, []) if stands else None


def from_table(source: Path | pd.DataFrame, scenario: Scenario) -> OwnPlan:
    """A table tells no times of tows. They are the schedule's if that has the same stands, and else the usual ones."""
    plan, notes = read_any_plan(source, scenario, flown=True)
    stands, flown = dict[str, _Stands](), _in_schedule(scenario)
    for name, assignment in plan.items():
        places = [place for place, _ in groupby(assignment.places)]
        parts = parts_of(scenario.turn_named[name], scenario.towing)[1:] if places[2:] else []
        stands[name] = places, [(part.arrival, part.arrival) for part in parts]
        # A table has room for only the first of several parking stands.
        own = flown[name][0] if name in flown else []
        if list(map(Names.key, places)) == list(map(Names.key, [*own[:2], *own[2:][-1:]])):
            stands[name] = flown[name]
    return _own_plan(source.name if isinstance(source, Path) else "Your plan", scenario, stands, notes)


def _in_schedule(scenario: Scenario) -> dict[str, _Stands]:
    """Two rows in a row at one stand are one stay."""
    stands = dict[str, _Stands]()
    for turn in (turn for turn in scenario.turns if turn.stands):
        own = turn.stands
        tows = [k for k in range(len(own) - 1) if Names.key(own[k]) != Names.key(own[k + 1])]
        times = [turn.stand_changes[k] for k in tows] if turn.stand_changes else []
        stands[turn.name] = [own[0], *(own[k + 1] for k in tows)], times
    return stands


def _own_plan(name: str, scenario: Scenario, stands: Mapping[str, _Stands], notes: list[Finding]) -> OwnPlan:
    known = {Names.key(place): place for place in (APRON, *(gate.name for gate in scenario.terminal.gates))}
    plan = {
        turn: as_towed(scenario.turn_named[turn], [known.get(Names.key(place), APRON) for place in places], times)
        for turn, (places, times) in stands.items()
    }
    if unknown := sorted({place for own, _ in stands.values() for place in own if Names.key(place) not in known}):
        notes = [*notes, Finding(f"stands that are not among the gates count as the apron: {some_of(unknown)}")]
    return OwnPlan(name, plan, notes)
