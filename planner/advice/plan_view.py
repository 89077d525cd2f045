"""Questions about one turn in a plan that otherwise stands: who is in its way, and what a move would cost."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import product
from typing import NamedTuple

import numpy as np

from planner.advice.timelines import Timelines
from planner.model.costs import Prices
from planner.model.places import place_names
from planner.model.resources import Claim, Resources
from planner.model.rules import buffer_after, kind_of, misfit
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
        self._number = {name: k for k, name in enumerate(place_names(scenario))}
        self._prices, self._resources = Prices(scenario), Resources(scenario)
        self._fitting: dict[tuple[object, ...], list[Gate]] = {}
        self._closures = Timelines((claim, None) for claim in self._resources.closures)
        placed = (
            (turn, self.visits.plan[turn.name]) for turn in self.visits.scenario.turns if turn.name in self.visits.plan
        )
        self._holders = Timelines(
            (claim, turn) for turn, at in placed for claim in self._resources.claims(turn, at.gate)
        )
        self._transfers: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in scenario.transfers:
            for name in {transfer.arriving_turn, transfer.departing_turn}:
                self._transfers[name].append(transfer)

    def transfers(self, turn: Turn) -> list[Transfer]:
        return self._transfers[turn.name]

    def passengers(self, turn: Turn) -> int:
        return sum(transfer.passengers for transfer in self.transfers(turn))

    def buffer(self, turn: Turn, gate: str) -> timedelta:
        return buffer_after(turn, self.gates[gate], self.scenario.rules)

    def fitting(self, turn: Turn) -> list[Gate]:
        """The gates that would take it if they were free."""
        if (kind := kind_of(turn)) not in self._fitting:
            rules = self.scenario.rules
            self._fitting[kind] = [gate for gate in self.gates.values() if not misfit(turn, gate, rules)]
        return [gate for gate in self._fitting[kind] if not (gate.closures and self.closure(turn, gate.name))]

    def closure(self, turn: Turn, gate: str) -> Claim | None:
        """The first that keeps the turn from the gate."""
        return next((found for found, _ in self._closures.meeting(self._resources.claims(turn, gate))), None)

    def in_the_way(self, turn: Turn, gate: str) -> Iterator[Turn]:
        """Other aircraft's visits that hold a resource when it would claim that."""
        found = {other.name: other for other in self._meeting(turn, gate)}
        return iter(sorted(found.values(), key=lambda other: (self.visits.plan[other.name].gate, other.arrival)))

    def is_free(self, turn: Turn, gate: str) -> bool:
        return not any(self._meeting(turn, gate))

    def meet(self, one: Turn, gate: str, other: Turn, there: str) -> bool:
        """Whether two visits could not both have these places."""
        pairs = product(self._resources.claims(one, gate), self._resources.claims(other, there))
        return any(a.resource == b.resource and a.since < b.until and b.since < a.until for a, b in pairs)

    def takers(self, turn: Turn, gate: str) -> frozenset[str]:
        """The turns that would have to leave for it to have the gate."""
        return frozenset(other.whole for other in self._meeting(turn, gate))

    def _meeting(self, turn: Turn, gate: str) -> Iterator[Turn]:
        for _, other in self._holders.meeting(self._resources.claims(turn, gate)):
            if other.name != turn.name and (turn.part or other.whole != turn.whole):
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
