"""Writes the class model as an integer program.

A binary column says that a turn takes a class. Each turn takes one; in each maximal set of overlapping turns no
more take a class than it has gates; and each flow has a transport block between its two turns' spots.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.exact.classes import GateClasses, crowded_slots
from planner.goal import UNLIMITED
from planner.problem import Flags, Ints, Places


@dataclass(frozen=True, eq=False)
class Program:
    classes: GateClasses
    turn: Ints
    choice: Ints
    """By binary column: its turn and class."""
    cost: NDArray[np.float64]
    rows: dict[str, NDArray[Any]]

    def arrays(self, start: Places | None) -> dict[str, Any]:
        taken = None if start is None else (self.classes.of_place[start[self.turn]] == self.choice).astype(np.float64)
        return {"cost": self.cost, "integers": len(self.turn), "start": taken, **self.rows}


class _Rows:
    def __init__(self) -> None:
        self._count = 0
        self._entries: list[tuple[NDArray[Any], ...]] = []
        self._limits: list[NDArray[np.float64]] = []

    def add(self, count: int, lower: float, upper: float, *entries: tuple[ArrayLike, Ints, float]) -> None:
        """Entries are (row among the new ones, column, value)."""
        for row, column, value in entries:
            self._entries.append(np.broadcast_arrays(np.add(row, self._count), column, float(value)))
        self._limits.append(np.tile([float(lower), float(upper)], (count, 1)))
        self._count += count

    def packed(self) -> dict[str, NDArray[Any]]:
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(row, kind="stable")
        lower, upper = np.concatenate(self._limits).T.copy()
        return {
            "row_lower": lower,
            "row_upper": upper,
            "row_starts": np.searchsorted(row[order], np.arange(self._count)).astype(np.int32),
            "columns": column[order].astype(np.int32),
            "values": value[order],
        }


def _ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """All ranges end to end: for each element, which range it is from, and its value."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts - starts)[owner]


def transport_columns(classes: GateClasses, candidates: Flags) -> int:
    """How many columns the flows would add, which is what makes a program slow."""
    problem = classes.problem
    spots = problem.spots[classes.example]
    turn, choice = np.nonzero(candidates)
    count = np.bincount(np.unique(turn * len(spots) + spots[choice]) // len(spots), minlength=problem.turns)
    a, b = count[problem.flow_from], count[problem.flow_to]
    return int((a * b)[(a > 1) & (b > 1)].sum())


def formulate(
    classes: GateClasses,
    candidates: Flags | None = None,
    *,
    most_remote: int = UNLIMITED,
    with_cost: bool = True,
    remote_weight: float = 0.0,
) -> Program:
    """`candidates`, by turn and class, narrows the choice. The objective is cost plus weighted remote turns."""
    problem = classes.problem
    turn, choice = np.nonzero(classes.allowed if candidates is None else candidates)
    place, rows = classes.example[choice], _Rows()
    rows.add(problem.turns, 1, 1, (turn, np.arange(len(turn)), 1))
    _limit_overlaps(classes, turn, choice, rows)
    if most_remote < problem.turns:
        rows.add(1, -np.inf, most_remote, (0, np.flatnonzero(problem.remote[place]), 1))
    cost = remote_weight * problem.remote[place].astype(np.float64)
    if with_cost:
        linear, transport = _carry_flows(classes, turn, place, rows)
        cost = np.concatenate([cost + problem.own_cost[turn, place] + linear, transport])
    return Program(classes, turn, choice, cost, rows.packed())


def _limit_overlaps(classes: GateClasses, turn: Ints, choice: Ints, rows: _Rows) -> None:
    first, stop = (slots[turn] for slots in classes.problem.slots)
    for sharing, room in classes.shared_room():
        columns = np.flatnonzero(np.isin(choice, sharing))
        slots = crowded_slots(first[columns], stop[columns], room)
        low, high = np.searchsorted(slots, first[columns]), np.searchsorted(slots, stop[columns])
        owner, row = _ranges(low, high - low)
        rows.add(len(slots), -np.inf, room, (row, columns[owner], 1))


def _carry_flows(classes: GateClasses, turn: Ints, place: Ints, rows: _Rows) -> tuple[NDArray[Any], Ints]:
    """Adds the transport blocks. Gives the cost that falls on the binary columns, and that of the new ones.

    A station is a turn at a spot. A flow with only one station at either end needs no block.
    """
    problem = classes.problem
    keys = turn * (problem.apron + 1) + problem.spots[place]
    _, example, station, widths = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    at = np.searchsorted(turn[example], np.arange(problem.turns + 1))
    ends = (problem.flow_from, problem.flow_to)
    a, b = (np.diff(at)[end] for end in ends)

    flow, cell = _ranges(np.zeros_like(a), a * b)
    local = np.divmod(cell, b[flow])
    source, target = (at[end[flow]] + k for end, k in zip(ends, local, strict=True))
    ways = problem.ways[problem.flow_kind[flow], place[example[source]], place[example[target]]]
    cost = problem.flow_passengers[flow] * ways
    block = (a > 1) & (b > 1)
    carried = block[flow]
    linear = np.bincount(np.where(a[flow] == 1, target, source)[~carried], cost[~carried], len(example))

    new_columns, by_station = len(turn) + np.arange(carried.sum()), np.argsort(station, kind="stable")
    for end, count, k in zip(ends, (a * block, b * block), local, strict=True):
        _, stations = _ranges(at[end], count)
        row, member = _ranges((widths.cumsum() - widths)[stations], widths[stations])
        cell_rows = ((count.cumsum() - count)[flow] + k)[carried]
        rows.add(len(stations), 0, 0, (cell_rows, new_columns, 1), (row, by_station[member], -1))
    return linear[station], cost[carried]
