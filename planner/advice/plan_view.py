"""Questions about one turn in a plan that otherwise stands: who is in its way, and what a move would cost."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from planner.model.costs import Prices
from planner.model.rules import buffer_after, exceeds, kind_of, meets_closure, misfit_at_any_time, rivalries_by_gate
from scenarios.model import Scenario, Transfer, Turn
from scenarios.plans import Plan
from scenarios.visits import stays_of, visits_of
from terminal.building import DECIMALS, Matrix
from terminal.gates import APRON, Gate


class Share(NamedTuple):
    """What some turns add to a plan's figures."""

    transfer_cost: float
    own_cost: float
    remote_turns: int
    apron_visits: int

    @property
    def cost(self) -> float:
        return round(self.transfer_cost + self.own_cost, DECIMALS)


class PlanView:
    """The plan may cover only some turns, but then `cost_changes` must not be asked."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan, self.visits = scenario, plan, visits_of(scenario, plan)
        self.gates = {gate.name: gate for gate in scenario.terminal.gates}
        self._number = {name: k for k, name in enumerate([*self.gates, APRON])}
        self._prices = Prices(scenario)
        self._room = rivalries_by_gate(scenario.terminal.gates)
        self._buffers: dict[tuple[str, str], timedelta] = {}
        self._fitting: dict[tuple[object, ...], list[Gate]] = {}
        # By gate, its visits in order of arrival, and the latest end of a buffer up to each.
        self._stays: dict[str, list[Turn]] = defaultdict(list)
        self._latest: dict[str, list[datetime]] = defaultdict(list)
        for turn in self.visits.scenario.turns:
            if turn.name in self.visits.plan and (gate := self.visits.plan[turn.name].gate) != APRON:
                self._latest[gate].append(max([turn.departure + self.buffer(turn, gate), *self._latest[gate][-1:]]))
                self._stays[gate].append(turn)
        self._transfers: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in scenario.transfers:
            for name in {transfer.arriving_turn, transfer.departing_turn}:
                self._transfers[name].append(transfer)

    def transfers(self, turn: Turn) -> list[Transfer]:
        return self._transfers[turn.name]

    def passengers(self, turn: Turn) -> int:
        return sum(transfer.passengers for transfer in self.transfers(turn))

    def buffer(self, turn: Turn, gate: str) -> timedelta:
        if (key := (turn.code_letter, gate)) not in self._buffers:
            self._buffers[key] = buffer_after(turn, self.gates[gate], self.scenario.rules)
        return self._buffers[key]

    def fitting(self, turn: Turn) -> list[Gate]:
        """The gates that would take it if they were free."""
        if (kind := kind_of(turn)) not in self._fitting:
            rules = self.scenario.rules
            self._fitting[kind] = [gate for gate in self.gates.values() if not misfit_at_any_time(turn, gate, rules)]
        return [gate for gate in self._fitting[kind] if not (gate.closures and meets_closure(turn, gate))]

    def buffer_between(self, turn: Turn, gate: str, other: Turn) -> timedelta:
        """That of the one which comes first. `other` is a visit of the plan."""
        return self.buffer(
            *((turn, gate) if turn.arrival < other.arrival else (other, self.visits.plan[other.name].gate))
        )

    def in_the_way(self, turn: Turn, gate: str) -> Iterator[Turn]:
        """Other aircraft's visits that would be less than the buffer from it, at this gate or one that blocks it."""
        found = {other.name: other for other in self._meeting(turn, gate)}
        return iter(sorted(found.values(), key=lambda other: (self.visits.plan[other.name].gate, other.arrival)))

    def is_free(self, turn: Turn, gate: str) -> bool:
        return not any(self._meeting(turn, gate))

    def meet(self, one: Turn, gate: str, other: Turn, there: str) -> bool:
        """Whether two visits could not both have these places."""
        return (
            any(name == there and exceeds(one, a) and exceeds(other, b) for _, name, a, b in self._room.get(gate, ()))
            and other.arrival < one.departure + self.buffer(one, gate)
            and one.arrival < other.departure + self.buffer(other, there)
        )

    def takers(self, turn: Turn, gate: str) -> frozenset[str]:
        """The turns that would have to leave for it to have the gate."""
        return frozenset(other.whole for other in self._meeting(turn, gate))

    def _meeting(self, turn: Turn, gate: str) -> Iterator[Turn]:
        for _, name, own_above, other_above in self._room.get(gate, ()):
            stays, until = self._stays[name], turn.departure + self.buffer(turn, gate)
            for k in range(bisect_right(self._latest[name], turn.arrival), len(stays) * exceeds(turn, own_above)):
                other = stays[k]
                if other.arrival >= until:
                    break
                is_itself = other.name == turn.name or (other.whole == turn.whole and not turn.part)
                if (
                    other.departure + self.buffer(other, name) > turn.arrival
                    and not is_itself
                    and exceeds(other, other_above)
                ):
                    yield other

    def cost_changes(self, turn: Turn) -> dict[str, float]:
        """By gate, and for the apron: the change in cost if it alone went there, for its whole stay."""
        everywhere, costs = np.arange(len(self._number)), self._prices.own_cost(turn)
        now = self.share({turn.name: self.plan[turn.name]}).cost
        for transfer in self.transfers(turn):
            ends = zip((transfer.arriving_turn, transfer.departing_turn), self._ends(transfer), strict=True)
            start, end = (everywhere if name == turn.name else place for name, place in ends)
            costs += transfer.passengers * self._ways_for(transfer)[start, end]
        return dict(zip(self._number, (np.round(costs - now, DECIMALS) + 0.0).tolist(), strict=True))

    def share(self, places: Plan) -> Share:
        """Of these turns, if they had these places. Transfers with turns that the plan lacks do not count."""
        transfer_cost, own_cost, remote, on_apron = 0.0, 0.0, 0, 0
        for transfer in dict.fromkeys(transfer for name in places for transfer in self._transfers[name]):
            inbound, onward = (
                places.get(n) or self.plan.get(n) for n in (transfer.arriving_turn, transfer.departing_turn)
            )
            if inbound and onward:
                way = self._ways_for(transfer)[self._number[inbound.gate], self._number[onward.last_gate]]
                transfer_cost += transfer.passengers * float(way)
        for name, assignment in places.items():
            stays = stays_of(self.scenario.turn_named[name], assignment, self.scenario.towing)
            own_cost += sum(float(self._prices.own_cost(visit)[self._number[place]]) for visit, place in stays)
            remote += any(visit.part != "parking" and not self.has_bridge(place) for visit, place in stays)
            on_apron += sum(place == APRON for _, place in stays)
        return Share(transfer_cost, own_cost, remote, on_apron)

    def change(self, places: Plan) -> Share:
        """In the plan's figures, if these turns went to these places."""
        pairs = zip(self.share(places), self.share({name: self.plan[name] for name in places}), strict=True)
        return Share._make(round(after - before, DECIMALS) for after, before in pairs)

    def has_bridge(self, place: str) -> bool:
        return place != APRON and self.gates[place].contact

    def way(self, transfer: Transfer) -> float | None:
        """None by way of the apron."""
        ends = self._ends(transfer)
        return None if self._number[APRON] in ends else round(float(self._ways_for(transfer)[ends]), DECIMALS)

    def _ends(self, transfer: Transfer) -> tuple[int, int]:
        inbound, onward = self.plan[transfer.arriving_turn], self.plan[transfer.departing_turn]
        return self._number[inbound.gate], self._number[onward.last_gate]

    def _ways_for(self, transfer: Transfer) -> Matrix:
        inbound, onward = (self.scenario.turn_named[n] for n in (transfer.arriving_turn, transfer.departing_turn))
        return self._prices.ways(inbound.arrival_sector, onward.departure_sector)
