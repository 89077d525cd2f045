"""Every transfer passenger's way through one run. No aircraft waits for them, so they are worked out afterwards."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.model import Scenario
from sim import rng
from sim.queues import Queues, Waits
from sim.transfer_times import TransferTimes

Floats = NDArray[np.float64]
_TOLERANCE_MINUTES = 1e-4


class Doors(NamedTuple):
    """By turn: the place where it lets passengers off or on, and when they enter or must leave the building."""

    place: NDArray[np.intp]
    seconds: Floats
    ride_seconds: Floats
    """By a bus that depends on the flight, and so is in no way."""

    @classmethod
    def of(cls, turns: int) -> "Doors":
        return cls(np.zeros(turns, np.intp), np.zeros(turns), np.zeros(turns))


class Walked(NamedTuple):
    """What the transfer passengers of one run came to."""

    missed: int
    by_apron: int
    mean_metres: float | None
    mean_minutes: float | None
    missed_by_waiting: int | None = None
    mean_wait_minutes: float | None = None
    """Of those who pass a queue."""
    waits: Sequence[Waits] = ()


class Crowd:
    """All transfer passengers as arrays, so that a run can move them at once."""

    def __init__(self, scenario: Scenario) -> None:
        self._operations, self._metres = scenario.operations, np.pad(scenario.terminal.walked, (0, 1))
        number = {turn.name: k for k, turn in enumerate(scenario.turns)}
        groups, turns = scenario.transfers, scenario.turn_named
        sizes = np.array([group.passengers for group in groups], np.intp)
        self._inbound = np.repeat([number[group.arriving_turn] for group in groups], sizes).astype(np.intp)
        self._onward = np.repeat([number[group.departing_turn] for group in groups], sizes).astype(np.intp)
        sectors = [(turns[g.arriving_turn].arrival_sector, turns[g.departing_turn].departure_sector) for g in groups]
        kinds = {pair: k for k, pair in enumerate(dict.fromkeys(sectors))}
        self._kind = np.repeat([kinds[pair] for pair in sectors], sizes).astype(np.intp)
        times, self._sectors = TransferTimes(scenario), list(kinds)
        self._minutes = np.array([times.minutes(*pair) for pair in kinds])
        self._queues = Queues(scenario) if scenario.terminal.has_queues else None
        self._on_foot = times.minutes_on_foot
        names = rng.keys_of(f"{turns[g.arriving_turn].whole}\n{turns[g.departing_turn].whole}" for g in groups)
        place_in_group = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
        self._keys = rng.mixed(np.repeat(names, sizes) + place_in_group.astype(np.uint64))

    def travel(self, off: Doors, on: Doors, luck: tuple[int, int] | None) -> Walked:
        """`luck` is the seed and the run. Without it all get off in the middle, and walk at the usual pace."""
        if not len(self._keys):
            return Walked(0, 0, None, None)
        operations, start, end = self._operations, off.place[self._inbound], on.place[self._onward]
        seat, *pace = (
            rng.uniform(self._keys, *luck, purpose) if luck else 0.5 for purpose in ("seat", "pace", "more pace")
        )
        slowness = operations.pace_spread * (pace[0] + pace[1] - 1)
        minutes = self._minutes[self._kind, start, end] + slowness * self._on_foot[start, end]
        available = (on.seconds[self._onward] - off.seconds[self._inbound]) / 60 - operations.gate_closes_minutes
        spare = available + _TOLERANCE_MINUTES - seat * operations.getting_off_minutes - minutes
        of_queues: tuple[int, float, list[Waits]] | tuple[()] = ()
        if queues := self._queues:
            off_at = queues.opening + off.seconds[self._inbound] + 60 * seat * operations.getting_off_minutes
            sectors = map(self._sectors.__getitem__, self._kind.tolist())
            stops = list(map(queues.stops, start.tolist(), end.tolist(), sectors))
            people = list(zip(off_at.tolist(), stops, np.broadcast_to(slowness, len(start)).tolist(), strict=True))
            waited, extra, waits = queues.run(people)
            spare, minutes = spare - extra, minutes + extra
            mean_wait = sum(waited) / max(1, sum(map(bool, stops)))
            of_queues = int(((spare < 0) & (spare + waited >= 0)).sum()), mean_wait, waits
        minutes += (off.ride_seconds[self._inbound] + on.ride_seconds[self._onward]) / 60
        indoors = np.maximum(start, end) < len(self._metres) - 1
        means = (
            float(lengths[indoors].mean()) if indoors.any() else None for lengths in (self._metres[start, end], minutes)
        )
        return Walked(int((spare < 0).sum()), int((~indoors).sum()), next(means), next(means), *of_queues)
