"""Writes the class model as an integer program. docs/method.md explains it.

    minimise    sum of own[i, k] * x[i, k]  +  sum over flows f of passengers[f] * way[a, b] * y[f, a, b]  +  fines * z
    subject to  sum over k of x[i, k] = 1                                      for each turn i
                sum of the x[i, k] that claim a resource at once <= capacity   for each maximal set of such claims
                sum over b of y[f, a, b] = sum of x[i, k] over k at spot a     for each flow f from i, and spot a
                sum over a of y[f, a, b] = sum of x[j, k] over k at spot b     for each flow f to j, and spot b
                z[i, rule] >= x of one of i's claims + x of another's - 1     for each two that meet at a price

x is binary and y lies between 0 and 1. Where x is whole, these rows leave y only one value: 1 at the two turns' spots.
A whole stay with an open tow stands for each of its three visits, in the first kind of row and in the last two.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.mip.classes import GateClasses
from planner.mip.rows import Rows
from planner.model.arrays import NOWHERE, Flags, Ints, Places, ranges
from planner.model.claims import PRICED, Held
from planner.model.problem import Problem

_TINY_COLUMNS, _SHARED_COLUMNS = 2_500, 300
_COLUMNS_EACH = 16
"""For each turn and flow."""


@dataclass(frozen=True, eq=False)
class Program:
    classes: GateClasses
    turn: Ints
    choice: Ints
    """By binary column: its turn and class. Any further whole columns follow these."""
    most: Ints
    """By whole column: its upper limit."""
    cost: NDArray[np.float64]
    rows: dict[str, NDArray[Any]]

    def arrays(self, start: Places | None) -> dict[str, Any]:
        taken = None
        if start is not None:
            present = self.classes.problem.present(start)[self.turn]
            taken = ((self.classes.of_place[start[self.turn]] == self.choice) & present).astype(np.float64)
        return {"cost": self.cost, "most": self.most, "start": taken, **self.rows}


def transport_columns(classes: GateClasses, candidates: Flags) -> int:
    """How many columns the flows would add, which is what makes a program slow."""
    problem = classes.problem
    spots = problem.spots[classes.example]
    turn, choice = np.nonzero(problem.either(candidates))
    count = np.bincount(np.unique(turn * len(spots) + spots[choice]) // len(spots), minlength=problem.turns)
    a, b = count[problem.flow_from], count[problem.flow_to]
    return int((a * b)[(a > 1) & (b > 1)].sum())


def fits_in(problem: Problem, columns: float = _TINY_COLUMNS) -> bool:
    """Whether the full model has no more columns. Even sizing it takes a while on a hub, so flows are counted first."""
    return len(problem.flow_from) < columns and model_size(GateClasses(problem)) <= columns


def model_size(classes: GateClasses) -> int:
    """In columns."""
    return int(classes.allowed.sum()) + transport_columns(classes, classes.allowed)


def suits_highs(problem: Problem) -> bool:
    """Whether the model is quick to solve. It is if it is tiny, or if it has few classes with many gates each."""
    classes, usual = GateClasses(problem), _COLUMNS_EACH * (problem.turns + len(problem.flow_from))
    return shares_little(classes) and model_size(classes) <= max(_TINY_COLUMNS, usual)


def shares_little(classes: GateClasses) -> bool:
    """Gates that share a resource are classes of their own, among which HiGHS would branch without end."""
    return bool(classes.allowed[:, :-1][:, ~classes.claims.is_own].sum() <= _SHARED_COLUMNS)


class ProgramBuilder:
    """A program that can still take more decisions than the turns' classes."""

    def __init__(self, classes: GateClasses, candidates: Flags | None = None) -> None:
        """`candidates`, by turn and class, narrows the choice."""
        self.classes, self.rows, problem = classes, Rows(), classes.problem
        self.turn, self.choice = np.nonzero(classes.allowed if candidates is None else candidates)
        self.place = classes.example[self.choice]
        self.room = classes.claims.capacity.copy()
        """By resource."""
        self.cost = problem.own_cost[self.turn, self.place].astype(np.float64)
        """By whole column."""
        self._most = np.ones(len(self.turn), np.int64)
        self._resized: dict[int, Counter[int]] = defaultdict(Counter)
        # Each column stands for its turn, or a whole stay's for its three visits.
        visits = np.column_stack([np.arange(problem.turns), np.full((problem.turns, 2), NOWHERE)])
        visits[problem.tows[:, 0]] = problem.tows[:, 1:]
        self._column = np.nonzero(visits[self.turn] != NOWHERE)[0]
        self._visit = visits[self.turn][visits[self.turn] != NOWHERE]
        kept, row = np.unique(self._visit, return_inverse=True)
        self.rows.add(len(kept), 1, 1, (row, self._column, 1))

    def decisions(self, cost: ArrayLike, most: ArrayLike = 1) -> Ints:
        """New whole columns."""
        costs, limits = np.broadcast_arrays(cost, most)
        self.cost, self._most = np.append(self.cost, costs), np.append(self._most, limits)
        return np.arange(len(self._most) - len(costs), len(self._most))

    def charge_once(self, turns: Ints, places: Places, price: int) -> None:
        """Each of these turns costs the price anywhere but at its place. Now they pay it once between them."""
        charged = self.decisions([price])
        for turn, choice in zip(turns, self.classes.of_place[places], strict=True):
            columns = np.flatnonzero((self.turn == turn) & (self.choice != choice))
            self.cost[columns] -= price
            self.rows.add(1, -np.inf, 0, (0, columns, 1), (0, charged, -1))

    def ground_of(self, place: int) -> int:
        """The resource whose room is the number of gates in the place's class."""
        claims = self.classes.claims
        return int(claims.resource[claims.ground[self.classes.of_place[place]]])

    def resize(self, resource: int, column: int, room: int) -> None:
        """Each unit of the column gives the resource this much more room."""
        self._resized[resource][column] += room

    def finish(self, remote_weight: float = 0.0, tow_weight: float = 0.0) -> Program:
        """The objective is the cost, plus these weights for each remote turn and each towed stay."""
        claims, held = self.classes.claims, self.classes.claims.of(self.turn, self.choice)
        self._limit_overlaps(held.where(claims.kind[held.resource] < PRICED))
        self._fine_meetings(held.where(claims.kind[held.resource] >= PRICED))
        problem, cost = self.classes.problem, self.cost.copy()
        cost[: len(self.turn)] += remote_weight * problem.remote[self.turn, self.place]
        cost[: len(self.turn)] += tow_weight * np.isin(self.turn, problem.tows[:, 2])
        linear, transport = _carry_flows(
            problem, self._visit, self.place[self._column], self._column, len(cost), self.rows
        )
        cost = np.concatenate([cost + np.bincount(self._column, linear, len(cost)), transport])
        return Program(self.classes, self.turn, self.choice, self._most, cost, self.rows.packed(len(cost)))

    def _limit_overlaps(self, held: Held) -> None:
        """A row for each maximal set of claims that overlap, if it could be too large. Resources lie end to end."""
        claims, slots = self.classes.claims, len(self.classes.claims.moments) + 1
        first, stop = held.resource * slots + held.first, held.resource * slots + held.stop
        taken = claims.taken[0] * slots + claims.moments.searchsorted(claims.taken[1:3])
        starts, stops = np.sort(np.append(first, taken[0])), np.append(stop, taken[1])
        moments = np.unique(starts[np.searchsorted(starts, stops) - 1])
        low, high = np.searchsorted(moments, np.stack([first, stop]))
        present = (
            np.bincount(low, held.amount, len(moments) + 1) - np.bincount(high, held.amount, len(moments) + 1)
        ).cumsum()
        room = claims.room.ravel()[moments] + (self.room - claims.capacity)[moments // slots]
        is_needed = (present[:-1] > room) | np.isin(moments // slots, list(self._resized))
        moments, room = moments[is_needed], room[is_needed]
        low, high = np.searchsorted(moments, np.stack([first, stop]))
        claim, row = ranges(low, high - low)
        changes = (
            (np.flatnonzero(moments // slots == resource), column, -more)
            for resource, columns in self._resized.items()
            for column, more in columns.items()
        )
        self.rows.add(len(moments), -np.inf, room, (row, held.option[claim], held.amount[claim]), *changes)

    def _fine_meetings(self, held: Held) -> None:
        """A turn's options that make the same claim stand in one row together."""
        claims, slots = self.classes.claims, len(self.classes.claims.moments) + 1
        cells = np.column_stack(
            [held.resource * slots + held.first, held.resource * slots + held.stop, self.turn[held.option]]
        )
        same, which, sizes = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
        (first, stop, turn), after = same.T, np.arange(1, len(same) + 1)
        earlier, later = ranges(after, np.searchsorted(first, stop) - after)
        pairs = np.stack([earlier, later])[:, turn[earlier] != turn[later]]
        payer, other = pairs.ravel(), pairs[::-1].ravel()
        owing, debt = np.unique(
            claims.kind[first[payer] // slots] * len(self.classes.allowed) + turn[payer], return_inverse=True
        )
        fined = self.decisions(self.classes.problem.fines[owing // len(self.classes.allowed)])
        options = held.option[np.argsort(which.ravel(), kind="stable")]
        both = (ranges((sizes.cumsum() - sizes)[own], sizes[own]) for own in (payer, other))
        self.rows.add(
            len(payer), -np.inf, 1, *((row, options[k], 1) for row, k in both), (np.arange(len(payer)), fined[debt], -1)
        )


def _carry_flows(
    problem: Problem, turn: Ints, place: Ints, column: Ints, before: int, rows: Rows
) -> tuple[NDArray[Any], Ints]:
    """Adds the transport blocks. Gives the cost that falls on each turn at its place, and that of the new columns.

    A station is a turn at a spot. A flow with only one station at either end needs no block.
    """
    keys = turn * (problem.apron + 1) + problem.spots[place]
    _, example, station, widths = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    at = np.searchsorted(turn[example], np.arange(problem.turns + 1))
    ends = (problem.flow_from, problem.flow_to)
    a, b = (np.diff(at)[end] for end in ends)

    flow, cell = ranges(np.zeros_like(a), a * b)
    local = np.divmod(cell, b[flow])
    source, target = (at[end[flow]] + k for end, k in zip(ends, local, strict=True))
    ways = problem.ways[problem.flow_kind[flow], place[example[source]], place[example[target]]]
    cost = problem.flow_passengers[flow] * ways
    block = (a > 1) & (b > 1)
    carried = block[flow]
    linear = np.bincount(np.where(a[flow] == 1, target, source)[~carried], cost[~carried], len(example))

    new_columns, by_station = before + np.arange(carried.sum()), np.argsort(station, kind="stable")
    for end, count, k in zip(ends, (a * block, b * block), local, strict=True):
        _, stations = ranges(at[end], count)
        row, member = ranges((widths.cumsum() - widths)[stations], widths[stations])
        cell_rows = ((count.cumsum() - count)[flow] + k)[carried]
        rows.add(len(stations), 0, 0, (cell_rows, new_columns, 1), (row, column[by_station[member]], -1))
    return linear[station], cost[carried]
