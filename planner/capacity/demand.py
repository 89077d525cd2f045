"""How many aircraft of each category need a stand at each moment, and how many stands there are for them.

A category is the turns that fit the same stands. Its demand counts them, and all others that fit only some of those
stands, from on-block until the buffer is over.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from planner.mip import highs
from planner.mip.rows import Rows
from planner.model.arrays import Flags, Ints, labels
from planner.model.claims import STAND
from planner.model.compiler import compile_problem
from planner.model.fixed import Fixed
from scenarios.model import ONE_DAY, Scenario, Turn

_FOR_EVER = 2**40


class Steps(NamedTuple):
    """A count that takes each value at its moment, in seconds, and keeps it until the next."""

    moments: Ints
    values: Ints

    @classmethod
    def of_stays(cls, since: Ints, until: Ints) -> "Steps":
        moments, which = np.unique(np.concatenate([[-_FOR_EVER], since, until]), return_inverse=True)
        changes = np.concatenate([[0], np.ones_like(since), -np.ones_like(until)])
        return cls(moments, np.bincount(which, changes).astype(np.int64).cumsum())

    def at(self, moments: Ints) -> Ints:
        return self.values[np.searchsorted(self.moments, moments, "right") - 1]

    def between(self, since: int, until: int) -> "Steps":
        moments = np.append(since, self.moments[(since < self.moments) & (self.moments < until)])
        return Steps(moments, self.at(moments))

    def on_days(self, scenario: Scenario, first: date, last: date) -> "Steps":
        return self.between(*(round(scenario.midnight(day).timestamp()) for day in (first, last + ONE_DAY)))

    def less(self, other: "Steps") -> "Steps":
        moments = np.union1d(self.moments, other.moments)
        return Steps(moments, self.at(moments) - other.at(moments))


@dataclass(frozen=True, eq=False)
class CategoryDemand:
    turns: list[Turn]
    """Its own."""
    stands: list[str]
    """Those that take them."""
    own: Steps
    demand: Steps
    supply: Steps
    """The most of those stands that can be in use at once."""
    bridges: Steps
    """The same, of those with a bridge."""
    short_from: int | None
    """How many of the further turns it takes until demand exceeds supply. None if all of them do not."""


def demand_of(airport: Scenario, further: Sequence[Turn] = (), studied: int = 0) -> list[CategoryDemand]:
    """First for all turns together, and then by category. Turns that fit no stand are in neither.

    The `further` turns are those of growth, in order. The first `studied` of them belong to the schedule.
    """
    gates, turns = airport.terminal.gates, (*airport.turns, *further)
    always_open = airport.terminal.with_gates([replace(gate, closures=()) for gate in gates])
    scenario = replace(airport, turns=turns, terminal=always_open)
    problem = compile_problem(scenario, Fixed(scenario, {}))
    claims, fits, rank = problem.claims, problem.fits[:, :-1], np.arange(len(turns)) - len(airport.turns)
    category, is_contact = labels(fits), np.array([gate.contact for gate in gates])
    usable = fits[np.unique(category, return_index=True)[1]]
    # A turn's times may depend on its stand. It is counted while it would hold any of those that it fits.
    since, until = np.full(len(turns), -_FOR_EVER), np.full(len(turns), _FOR_EVER)
    for hold in np.unique(grounds := claims.hold[claims.ground]):
        there = fits[:, grounds == hold].any(axis=1)
        since[there] = np.maximum(since, claims.since[hold])[there]
        until[there] = np.minimum(until, claims.until[hold])[there]
    until, has_stand = np.maximum(since, until), np.asarray(fits.any(axis=1))

    def stays(counted: Flags, count: int = studied) -> Steps:
        return Steps.of_stays(since[counted & (rank < count)], until[counted & (rank < count)])

    def supply(stands: Flags, counted: Flags) -> Steps:
        """Stands that block each other count as fewer, if they do so for all of these turns."""
        closures = [(k, a.timestamp(), b.timestamp()) for k in np.flatnonzero(stands) for a, b in gates[k].closures]
        moments = np.unique([-_FOR_EVER, *(round(moment) for _, *ends in closures for moment in ends)])
        is_made = np.asarray((claims.since < claims.until)[:, counted].all(axis=1))
        is_shared = np.bincount(claims.resource)[claims.resource] > 1
        uses = is_made[claims.hold] & is_shared & (claims.kind[claims.resource] == STAND)
        closed = [frozenset(k for k, a, b in closures if a <= moment < b) for moment in moments]
        open_ = {some: stands & ~np.isin(np.arange(len(gates)), list(some)) for some in closed}
        most = {some: _most_at_once(own, claims.place[uses], claims.resource[uses]) for some, own in open_.items()}
        return Steps(moments, np.array([most[some] for some in closed]))

    def one(own: Flags, counted: Flags, stands: Flags) -> CategoryDemand:
        there, counts = supply(stands, counted), range(len(further) + 1)
        short_from = bisect_left(counts, True, key=lambda count: stays(counted, count).less(there).values.max() > 0)
        return CategoryDemand(
            turns=[turns[k] for k in np.flatnonzero(own & (rank < studied))],
            stands=[gates[k].name for k in np.flatnonzero(stands)],
            own=stays(own),
            demand=stays(counted),
            supply=there,
            bridges=supply(stands & is_contact, counted),
            short_from=short_from if short_from in counts else None,
        )

    found = [one(has_stand, has_stand, np.asarray(usable.any(axis=0)))]
    for number, stands in enumerate(usable):
        if stands.any():
            found.append(one(category == number, has_stand & (usable <= stands).all(axis=1)[category], stands))
    return [each for each in found if each.turns]


def _most_at_once(stands: Flags, place: Ints, resource: Ints) -> int:
    """Of these stands, where no two may claim the same resource."""
    place, resource, rows, bounds = place[stands[place]], resource[stands[place]], Rows(), [-float(stands.sum())]
    if len(np.unique(resource)) < len(resource):
        rows.add(resource.max() + 1, 0, 1, (resource, place, 1))
        arrays = {"cost": -stands.astype(np.float64), "most": np.ones(len(stands)), "start": None, "checks": 1_000}
        highs.run(arrays | rows.packed(len(stands)), {}, lambda _, bound, __: bounds.append(bound))
    return int(1e-4 - max(bounds))
