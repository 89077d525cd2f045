"""Questions about one turn in a plan that otherwise stands: who is in its way, and what a move would cost."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache

from scenarios.model import Scenario, Transfer, Turn
from scenarios.plans import Plan
from terminal.building import DECIMALS
from terminal.gates import APRON


class Standing:
    """The plan may cover only some turns, but then `cost_change` must not be asked."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan = scenario, plan
        self._buffer = timedelta(seconds=scenario.rules.buffer_seconds)
        gates = scenario.terminal.gates
        self._number = {gate.name: k for k, gate in enumerate(gates)}
        self._ways = cache(scenario.terminal.ways)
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

    def cost_change(self, turn: Turn, gate: str) -> float:
        """If it alone went to this gate."""
        return round(self._cost(turn, gate) - self._cost(turn, self.plan[turn.name].gate), DECIMALS)

    def way(self, transfer: Transfer, start: str, end: str) -> float | None:
        """Between these gates; None if either is the apron."""
        if APRON in (start, end):
            return None
        turns = self.scenario.turn_named
        sectors = turns[transfer.arriving_turn].arrival_sector, turns[transfer.departing_turn].departure_sector
        return float(self._ways(self.scenario.measure, *sectors)[self._number[start], self._number[end]])

    def _cost(self, turn: Turn, gate: str) -> float:
        cost = 0.0
        for transfer in self.transfers(turn):
            ends = (transfer.arriving_turn, transfer.departing_turn)
            way = self.way(transfer, *(gate if name == turn.name else self.plan[name].gate for name in ends))
            cost += transfer.passengers * (self.scenario.remote_penalty if way is None else way)
        return cost
