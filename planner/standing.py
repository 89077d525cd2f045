"""Questions about one turn in a plan that otherwise stands: who is in its way, and what a move would cost."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache, partial

import numpy as np

from planner.compiling import place_names, ways_with_apron
from scenarios.model import Scenario, Transfer, Turn
from scenarios.plans import Plan
from terminal.building import DECIMALS, Matrix
from terminal.gates import APRON


class Standing:
    """The plan may cover only some turns, but then `cost_changes` must not be asked."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan = scenario, plan
        self._buffer = timedelta(seconds=scenario.rules.buffer_seconds)
        gates = scenario.terminal.gates
        self._number = {name: k for k, name in enumerate(place_names(scenario))}
        self._everywhere = np.arange(len(self._number))
        self._ways = cache(partial(ways_with_apron, scenario))
        self._room = {gate.name: {gate.name, *gate.blocks} for gate in gates}
        for gate in gates:
            for name in gate.blocks:
                self._room[name].add(gate.name)
        # By gate, its turns in order of arrival, and the latest departure up to each.
        self._stays: dict[str, list[Turn]] = defaultdict(list)
        self._latest: dict[str, list[datetime]] = defaultdict(list)
        for turn in scenario.turns:
            if turn.name in plan:
                latest = self._latest[plan[turn.name].gate]
                latest.append(max([turn.departure, *latest[-1:]]))
                self._stays[plan[turn.name].gate].append(turn)
        self._transfers: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in scenario.transfers:
            for name in {transfer.arriving_turn, transfer.departing_turn}:
                self._transfers[name].append(transfer)

    def transfers(self, turn: Turn) -> list[Transfer]:
        return self._transfers[turn.name]

    def passengers(self, turn: Turn) -> int:
        return sum(transfer.passengers for transfer in self.transfers(turn))

    def in_the_way(self, turn: Turn, gate: str) -> Iterator[Turn]:
        """The other turns that would be less than the buffer from it, at this gate or one that blocks it."""
        since, until = turn.arrival - self._buffer, turn.departure + self._buffer
        for name in sorted(self._room.get(gate, ())):
            stays = self._stays[name]
            for k in range(bisect_right(self._latest[name], since), len(stays)):
                if stays[k].arrival >= until:
                    break
                if stays[k].departure > since and stays[k].name != turn.name:
                    yield stays[k]

    def cost_changes(self, turn: Turn) -> dict[str, float]:
        """By gate, and for the apron: the change in cost if it alone went there."""
        costs = np.zeros(len(self._number))
        for transfer in self.transfers(turn):
            ends = (transfer.arriving_turn, transfer.departing_turn)
            start, end = (self._everywhere if n == turn.name else self._number[self.plan[n].gate] for n in ends)
            costs += transfer.passengers * self._ways_for(transfer)[start, end]
        changes = np.round(costs - costs[self._number[self.plan[turn.name].gate]], DECIMALS) + 0.0
        return dict(zip(self._number, changes.tolist(), strict=True))

    def way(self, transfer: Transfer) -> float | None:
        """None by way of the apron."""
        start, end = (self.plan[name].gate for name in (transfer.arriving_turn, transfer.departing_turn))
        return (
            None if APRON in (start, end) else float(self._ways_for(transfer)[self._number[start], self._number[end]])
        )

    def _ways_for(self, transfer: Transfer) -> Matrix:
        turns = self.scenario.turn_named
        return self._ways(turns[transfer.arriving_turn].arrival_sector, turns[transfer.departing_turn].departure_sector)
