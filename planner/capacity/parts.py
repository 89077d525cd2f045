"""A stretch of the schedule, what counts as a miss in it, and its arrays."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum
from itertools import compress
from typing import NamedTuple

import numpy as np

from planner.capacity.kinds import Expansion, Mix
from planner.model.arrays import Places
from planner.model.compiler import compile_problem, with_open_tows
from planner.model.fixed import Fixed
from planner.model.places import gates_of, places_of
from planner.model.problem import ReportedProblem
from scenarios.model import Scenario
from scenarios.plans.assignments import Assignment, Plan
from scenarios.plans.visits import joined, split, towed


class Miss(Enum):
    """What more stands are to spare a turn."""

    APRON = "the apron"
    APRON_UNTOWED = "the apron, unless it is only parked there between two bridges"
    BUS = "a place without a bridge"


class Placement(NamedTuple):
    mix: Mix
    plan: dict[str, Assignment]
    missed: frozenset[str]


class PartArrays(NamedTuple):
    divided: Scenario
    problem: ReportedProblem
    """Its cost is the number of misses. A rule with a price may be broken for nothing."""

    def places(self, plan: Plan) -> Places:
        return self.problem.completed(places_of(self.divided, plan))

    def placement(self, mix: Mix, places: Places) -> Placement:
        visits = tuple(compress(self.divided.turns, self.problem.present(places)))
        missed = frozenset(visit.whole for visit in compress(self.divided.turns, self.problem.own_costs(places)))
        return Placement(mix, joined(replace(self.divided, turns=visits), gates_of(self.divided, places)), missed)


@dataclass(frozen=True, eq=False)
class SchedulePart:
    """Some turns at an airport that can grow. It holds all that it needs, so it can be sent to a worker."""

    expansion: Expansion
    miss: Miss
    schedule: Scenario
    """The part's turns."""
    fixed: Fixed
    """Of those turns, and of others that are near enough to be in their way."""

    @property
    def size(self) -> int:
        return len(self.schedule.turns)

    def only(self, names: Collection[str], settled: Plan | None = None) -> "SchedulePart":
        """Those of its turns, with the `settled` ones fixed too, inside or around."""
        whole, plan = self.fixed.schedule, {**self.fixed.plan, **(settled or {})}
        part = self.schedule.only(names)
        known = whole.only({*names, *(turn.name for turn in whole.near(part, plan))})
        fixed = Fixed(known, {name: plan[name] for name in known.turn_named if name in plan})
        return replace(self, schedule=part, fixed=fixed)

    def compiled(self, mix: Mix, may_tow: bool = True) -> PartArrays:
        scenario = self.expansion.with_stands(self.schedule, mix)
        divided = with_open_tows(scenario, self.fixed) if may_tow else split(scenario, towed(self.fixed.plan))
        problem = compile_problem(divided, self.fixed)
        counting = problem.counting(remote=self.miss is Miss.BUS, stranded=self.miss is not Miss.BUS)
        if self.miss is Miss.APRON_UNTOWED:
            counting.own_cost[[visit.part == "parking" for visit in divided.turns]] = 0
        assert isinstance(counting, ReportedProblem)
        return PartArrays(divided, replace(counting, unit=1.0))

    def by_day(self) -> Mapping[date, list[str]]:
        """The turns that arrive on each day, in order."""
        days: dict[date, list[str]] = {}
        for turn in self.schedule.turns:
            days.setdefault(self.schedule.day_of(turn.arrival), []).append(turn.name)
        return days

    def stretches(self, turns: int) -> list[list[str]]:
        """Its turns, divided between days so that each stretch but the last has at least so many arrivals."""
        found: list[list[str]] = []
        for names in self.by_day().values():
            if not found or len(found[-1]) >= turns:
                found.append([])
            found[-1] += names
        return found

    def with_overnight(self, stretches: list[list[str]]) -> list[list[str]]:
        """Each stretch with the earlier turns that may still be in its way."""
        turns, reach = self.schedule.turn_named, self.expansion.airport.reach
        found: list[list[str]] = [[]]
        for names in stretches:
            since = turns[names[0]].arrival - reach
            found.append([*(name for name in found[-1] if turns[name].departure > since), *names])
        return found[1:]


class Suitability(NamedTuple):
    unfit: list[str]
    """The turns that no kind of stand takes, towed or not."""
    versatile: list[int]
    """The kinds of which no other does all the work. No answer is the smaller for having any of the others."""


def suitability(part: SchedulePart) -> Suitability:
    kinds = len(part.expansion.models)
    divided, problem = replace(part, fixed=Fixed(part.schedule, {})).compiled((1,) * kinds)
    copies = np.arange(problem.apron - kinds, problem.apron)
    has_place = np.asarray(problem.fits[:, copies].any(axis=1))
    has_place[problem.tows[:, 2]] |= part.miss is not Miss.APRON
    has_place[problem.tows[:, 0]] |= has_place[problem.tows[:, 1:]].all(axis=1)
    unfit = [turn.name for turn in compress(divided.turns, ~has_place) if not turn.part]

    useful = (problem.fits & (problem.own_cost == 0))[:, copies]
    useful[problem.tows[:, 2]] &= part.miss is Miss.APRON  # Otherwise the apron does as well.
    useful, claims = np.unique(useful, axis=0), problem.claims.kinds[copies]
    versatile: list[int] = []
    for kind in np.argsort(-useful.sum(axis=0), kind="stable").tolist():
        rivals = (other for other in versatile if claims[other] == claims[kind])
        if useful[:, kind].any() and not any((useful[:, other] >= useful[:, kind]).all() for other in rivals):
            versatile.append(kind)
    return Suitability(unfit, sorted(versatile))
