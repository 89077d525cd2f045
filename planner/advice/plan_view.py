"""Questions about one turn in a plan that otherwise stands: who is in its way, and what a move would cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import product
from typing import NamedTuple

import numpy as np

from planner.advice.timelines import Timelines
from planner.model.costs import Prices
from planner.model.handling import is_remote, on_stand
from planner.model.places import place_names
from planner.model.resources import Claim, Resource, Resources
from planner.model.rules import buffer_after, kind_of, misfit
from scenarios.model import Scenario, Transfer, Turn
from scenarios.plans.assignments import Assignment, Plan
from scenarios.plans.visits import stays_of, visits_of
from terminal.building import DECIMALS, Matrix
from terminal.gates import APRON, Gate


class Share(NamedTuple):
    """What some turns add to a plan's figures."""

    transfer_cost: float
    own_cost: float
    remote_turns: int
    apron_visits: int
    fines: float = 0
    """Their own, and those that others pay only for meeting them."""

    @property
    def cost(self) -> float:
        """The transfers' cost, the turns' own and the fines together, in the scenario's unit."""
        return round(self.transfer_cost + self.own_cost + self.fines, DECIMALS)


class Meeting(NamedTuple):
    """A visit's claim overfills a resource, which these others hold too. Each is given with its place."""

    claim: Claim
    resource: Resource
    others: list[tuple[Claim, Turn, str]]


class PlanView:
    """A plan, indexed for questions. It may cover only some turns, but then `cost_changes` must not be asked."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan, self.visits = scenario, plan, visits_of(scenario, plan)
        self.gates = {gate.name: gate for gate in scenario.terminal.gates}
        self._number = {name: k for k, name in enumerate(place_names(scenario))}
        self._prices, self._resources = Prices(scenario), Resources(scenario)
        self.has_only_stands = all(resource.rule == "stand" for resource in self._resources)
        self._fitting: dict[tuple[object, ...], list[Gate]] = {}
        self._closures = Timelines((claim, None) for claim in self._resources.closures)
        placed = (
            (turn, self.visits.plan[turn.name]) for turn in self.visits.scenario.turns if turn.name in self.visits.plan
        )
        self._holders = self._timelines((turn, at.gate) for turn, at in placed)
        self._transfers: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in scenario.transfers:
            for name in {transfer.arriving_turn, transfer.departing_turn}:
                self._transfers[name].append(transfer)

    def transfers(self, turn: Turn) -> list[Transfer]:
        """Gives the groups of passengers that arrive or leave with the turn, each once."""
        return self._transfers[turn.name]

    def passengers(self, turn: Turn) -> int:
        """Counts the turn's transfer passengers, both arriving and leaving. Local ones do not count."""
        return sum(transfer.passengers for transfer in self.transfers(turn))

    def buffer(self, turn: Turn, gate: str) -> timedelta:
        """Gives how long the gate must stay empty after this turn. The apron is no gate here."""
        return buffer_after(turn, self.gates[gate], self.scenario.rules)

    def fitting(self, turn: Turn) -> list[Gate]:
        """The gates that would take it if they were free."""
        if (kind := kind_of(turn, self.scenario.rules)) not in self._fitting:
            rules = self.scenario.rules
            self._fitting[kind] = [gate for gate in self.gates.values() if not misfit(turn, gate, rules)]
        return [gate for gate in self._fitting[kind] if not (gate.closures and self.closure(turn, gate.name))]

    def closure(self, turn: Turn, gate: str) -> Claim | None:
        """Gives the first closure that keeps the turn from the gate, or None."""
        return next((found for found, _ in self._closures.meeting(self._resources.claims(turn, gate))), None)

    def on_stand(self, visit: Turn, place: str) -> Turn:
        """Gives the visit with the block times that it would have at this gate or on the apron."""
        return on_stand(visit, self.gates.get(place), self.scenario.rules)

    def is_remote(self, visit: Turn, place: str) -> bool:
        """Whether the visit would lack a bridge there for one of its flights. On the apron it always does."""
        return is_remote(visit, self.gates.get(place))

    def stays(self, places: Plan) -> list[tuple[Turn, str]]:
        """Lists the visits that these places make, each with its gate. A towed turn has several, in order."""
        turns, towing = self.scenario.turn_named, self.scenario.towing
        return [stay for name, place in places.items() for stay in stays_of(turns[name], place, towing)]

    def _timelines(self, stays: Iterable[tuple[Turn, str]]) -> Timelines[tuple[Turn, str]]:
        return Timelines((claim, stay) for stay in stays for claim in self._resources.claims(*stay))

    def meetings(self, visit: Turn, gate: str, changes: Plan | None = None) -> Iterator[Meeting]:
        """Yields the resources that the visit would overfill at the gate, in the plan with these changes."""
        newcomers, claims = changes and self._timelines(self.stays(changes)), list(self._resources.claims(visit, gate))
        for claim in claims:
            held = [(c, *stay) for c, stay in self._holders.meeting([claim]) if stay[0].whole not in (changes or ())]
            held += [(c, *stay) for c, stay in newcomers.meeting([claim])] if newcomers else []
            held = [h for h in held if _is_another(h[1], visit)]
            resource = self._resources[claim.resource]
            if resource.rule == "pool":
                # It is full if it has no room at the moment when this claim begins, or any other during it.
                rivals = [*(c for c, _, _ in held), *(c for c in claims if c.resource == claim.resource)]
                moments = (max(c.since, claim.since) for c in rivals if c.since < claim.until)
                moment = min((t for t in moments if _load(rivals, t) > resource.capacity), default=None)
                if moment:
                    yield Meeting(claim._replace(since=moment), resource, [h for h in held if _load(h[:1], moment)])
            elif held := [h for h in held if h[2] != gate or resource.rule != "neighbours" or resource.price is None]:
                yield Meeting(claim, resource, held)

    def obstacles(self, turn: Turn, gate: str) -> Iterator[Meeting]:
        """Yields the meetings that forbid the gate, leaving out those on a rule that may be broken at a price."""
        return (meeting for meeting in self.meetings(turn, gate) if meeting.resource.price is None)

    def in_the_way(self, turn: Turn, gate: str) -> Iterator[Turn]:
        """Other aircraft's visits that hold a resource when it would claim that."""
        found = {other.name: (there, other) for m in self.obstacles(turn, gate) for _, other, there in m.others}
        return (other for _, other in sorted(found.values(), key=lambda stay: (stay[0], stay[1].arrival)))

    def is_free(self, turn: Turn, gate: str) -> bool:
        """Whether no other aircraft keeps the turn from the gate. `fitting` says whether the gate would take it."""
        if self.has_only_stands:  # As below, but a hub's report asks it a million times.
            held = self._holders.meeting(self._resources.claims(turn, gate))
            return not any(_is_another(other, turn) for _, (other, _) in held)
        return not any(self.obstacles(turn, gate))

    def meet(self, one: Turn, gate: str, other: Turn, there: str) -> bool:
        """Whether two visits could not both have these places, whatever the others do."""
        pairs = product(self._resources.claims(one, gate), self._resources.claims(other, there))
        met = (a.resource for a, b in pairs if a.resource == b.resource and a.since < b.until and b.since < a.until)
        return any(self._resources[k].price is None and self._resources[k].rule != "pool" for k in met)

    def takers(self, turn: Turn, gate: str) -> frozenset[str]:
        """The turns that would have to leave for it to have the gate. Which of a pool's should go is left open."""
        single = (meeting for meeting in self.obstacles(turn, gate) if meeting.resource.rule != "pool")
        return frozenset(other.whole for meeting in single for _, other, _ in meeting.others)

    def _fines(self, places: Plan) -> float:
        def priced(visit: Turn, gate: str) -> Iterator[tuple[Resource, Turn, str]]:
            found = (meeting for meeting in self.meetings(visit, gate, places) if meeting.resource.price)
            return ((meeting.resource, other, there) for meeting in found for _, other, there in meeting.others)

        owed: dict[tuple[str, str], float] = {}
        for visit, gate in self.stays(places) if self.scenario.rules.fines else ():
            for resource, other, there in priced(visit, gate):
                owed[visit.name, resource.rule] = resource.price or 0
                if all(third.whole in places for its, third, _ in priced(other, there) if its.rule == resource.rule):
                    owed[other.name, resource.rule] = resource.price or 0
        return sum(owed.values())

    def cost_changes(self, turn: Turn) -> dict[str, float]:
        """By gate, and for the apron: the change in cost if it alone went there, for its whole stay."""
        everywhere, costs = np.arange(len(self._number)), self._prices.own_cost(turn)
        now = self.share({turn.name: self.plan[turn.name]}).cost
        for transfer in self.transfers(turn):
            ends = zip((transfer.arriving_turn, transfer.departing_turn), self._ends(transfer), strict=True)
            start, end = (everywhere if name == turn.name else place for name, place in ends)
            costs += transfer.passengers * self._ways_for(transfer)[start, end]
        if self.scenario.rules.fines:
            costs += [self._fines({turn.name: Assignment(place)}) for place in self._number]
        return dict(zip(self._number, (np.round(costs - now, DECIMALS) + 0.0).tolist(), strict=True))

    def share(self, places: Plan) -> Share:
        """Adds up these turns' part if they had these places. Transfers with turns that the plan lacks do not count."""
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
            remote += any(visit.part != "parking" and self.is_remote(visit, place) for visit, place in stays)
            on_apron += sum(place == APRON for _, place in stays)
        return Share(transfer_cost, own_cost, remote, on_apron, self._fines(places))

    def change(self, places: Plan) -> Share:
        """Gives the change in the plan's figures if these turns went to these places."""
        pairs = zip(self.share(places), self.share({name: self.plan[name] for name in places}), strict=True)
        return Share._make(round(after - before, DECIMALS) for after, before in pairs)

    def way(self, transfer: Transfer) -> float | None:
        """Gives what the transfer costs each of its passengers, or None if they go by way of the apron."""
        ends = self._ends(transfer)
        return None if self._number[APRON] in ends else round(float(self._ways_for(transfer)[ends]), DECIMALS)

    def _ends(self, transfer: Transfer) -> tuple[int, int]:
        inbound, onward = self.plan[transfer.arriving_turn], self.plan[transfer.departing_turn]
        return self._number[inbound.gate], self._number[onward.last_gate]

    def _ways_for(self, transfer: Transfer) -> Matrix:
        inbound, onward = (self.scenario.turn_named[n] for n in (transfer.arriving_turn, transfer.departing_turn))
        return self._prices.ways(inbound.arrival_sector, onward.departure_sector)


def _is_another(other: Turn, visit: Turn) -> bool:
    """A whole stay takes the place of all its aircraft's visits."""
    return other.name != visit.name and bool(visit.part or other.whole != visit.whole)


def _load(claims: Iterable[Claim], moment: datetime) -> int:
    return sum(claim.amount for claim in claims if claim.since <= moment < claim.until)
