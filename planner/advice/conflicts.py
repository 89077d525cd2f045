"""Where a plan breaks a stand rule, as the planner reads the rules."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from planner.advice.plan_view import PlanView
from planner.model.rules import misfit
from scenarios.model import Turn
from scenarios.plans import Plan
from scenarios.visits import stays_of
from terminal.gates import APRON


class Conflict(NamedTuple):
    visit: Turn
    gate: str
    other: Turn | None = None
    """A visit that is too near in time, at `other_gate`. None if the gate itself does not take the visit."""
    other_gate: str = ""
    misfit: str = ""

    @property
    def visits(self) -> tuple[Turn, ...]:
        return (self.other, self.visit) if self.other else (self.visit,)


def conflicts(view: PlanView) -> Iterator[Conflict]:
    """In order of arrival. Of two visits that meet, `other` is the earlier."""
    (divided, places), earlier = view.visits, set()
    for visit in divided.turns:
        if visit.name in places and (gate := places[visit.name].gate) != APRON:
            yield from (
                found for found in conflicts_at(view, visit, gate) if not found.other or found.other.name in earlier
            )
            earlier.add(visit.name)


def conflicts_from(view: PlanView, changes: Plan) -> Iterator[Conflict]:
    """Those that new places for some turns would bring. A visit that stays where it began brings none."""
    turns, towing = view.scenario.turn_named, view.scenario.towing
    stays = [stay for name, place in changes.items() for stay in stays_of(turns[name], place, towing)]
    before = {
        (name, visit.arrival, gate): visit.departure
        for name in changes
        for visit, gate in stays_of(turns[name], view.plan[name], towing)
    }
    new = {v.name for v, gate in stays if v.departure > before.get((v.whole, v.arrival, gate), v.arrival)}
    for visit, gate in stays:
        if visit.name in new:
            yield from (
                found
                for found in conflicts_at(view, visit, gate)
                if not found.other or found.other.whole not in changes
            )
    for one, other in combinations(stays, 2):
        if (one[0].name in new or other[0].name in new) and view.meet(*one, *other):
            yield Conflict(*other, *one)


def conflicts_at(view: PlanView, visit: Turn, gate: str) -> Iterator[Conflict]:
    """Those that the visit would have there."""
    if gate != APRON and (why := misfit(visit, view.gates[gate], view.scenario.rules)):
        yield Conflict(visit, gate, misfit=why)
    for other in view.in_the_way(visit, gate):
        yield Conflict(visit, gate, other, view.visits.plan[other.name].gate)
