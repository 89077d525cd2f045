"""Says why each remote turn of a plan is not at a bridge."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import Literal

from planner.compiling import misfit
from scenarios.findings import counted
from scenarios.model import Scenario, Transfer, Turn
from scenarios.plans import Plan
from terminal.gates import APRON

Reason = Literal["no gate", "gates taken", "cheaper", "pinned", "frozen", "gate free"]

_GATES_LISTED = 60


@dataclass(frozen=True)
class Explanation:
    turn: Turn
    transfer_passengers: int
    reason: Reason
    detail: str
    holders: str = ""
    """Who has the gates that would do."""


def explain_remote_turns(scenario: Scenario, plan: Plan) -> list[Explanation]:
    """The scenario holds just the plan's turns."""
    explainer = _Explainer(scenario, plan)
    contact = {gate.name for gate in scenario.terminal.gates if gate.contact}
    return [explainer.explain(turn) for turn in scenario.turns if plan[turn.name].gate not in contact]


class _Explainer:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._plan = scenario, plan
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
            latest = self._latest[plan[turn.name].gate]
            latest.append(max([turn.departure, *latest[-1:]]))
            self._stays[plan[turn.name].gate].append(turn)
        self._transfers: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in scenario.transfers:
            for name in {transfer.arriving_turn, transfer.departing_turn}:
                self._transfers[name].append(transfer)

    def explain(self, turn: Turn) -> Explanation:
        passengers = sum(transfer.passengers for transfer in self._transfers[turn.name])
        return Explanation(turn, passengers, *self._reason(turn))

    def _reason(self, turn: Turn) -> tuple[Reason, str, str]:
        scenario, assignment = self._scenario, self._plan[turn.name]
        size_match = scenario.rules.size_match
        fitting = [g.name for g in scenario.terminal.gates if g.contact and not misfit(turn, g, size_match)]
        if not fitting:
            category = (
                f"{turn.arrival_sector} to {turn.departure_sector} with type {turn.aircraft} (code {turn.code_letter})"
            )
            return "no gate", f"No gate with a bridge takes {category}.", ""
        if turn.pinned_gate == assignment.gate:
            return "pinned", "The schedule pins it there.", ""
        holders = {gate: list(self._in_the_way(turn, gate)) for gate in fitting}
        free = [gate for gate in fitting if not holders[gate]]
        if not free:
            listed = [f"{gate}: {', '.join(holders[gate])}" for gate in fitting[:_GATES_LISTED]]
            more = [f"and {len(fitting) - _GATES_LISTED} more gates"] if len(fitting) > _GATES_LISTED else []
            return (
                "gates taken",
                f"It fits {counted(len(fitting), 'gate')}, and none is free.",
                "; ".join(listed + more),
            )
        if assignment.status == "frozen":
            return "frozen", "It arrived there under the previous plan.", ""
        cost, gate = min((self._cost(turn, gate), gate) for gate in free)
        extra = round(cost - self._cost(turn, assignment.gate), 3)
        if extra > 0:
            return ("cheaper", f"Gate {gate} is free, but would add {extra:,.10g} passenger-{scenario.measure}.", "")
        return "gate free", f"Gate {gate} is free and would cost no more.", ""

    def _in_the_way(self, turn: Turn, gate: str) -> Iterator[str]:
        since, until = turn.arrival - self._buffer, turn.departure + self._buffer
        for name in sorted(self._room[gate]):
            stays = self._stays[name]
            for k in range(bisect_right(self._latest[name], since), len(stays)):
                if stays[k].arrival >= until:
                    break
                if stays[k].departure > since and stays[k] is not turn:
                    yield stays[k].name

    def _cost(self, turn: Turn, gate: str) -> float:
        """Of the turn's own transfers, if it stood at this gate."""
        scenario, cost = self._scenario, 0.0
        for transfer in self._transfers[turn.name]:
            inbound, outbound = (scenario.turn_named[n] for n in (transfer.arriving_turn, transfer.departing_turn))
            start, end = (gate if other is turn else self._plan[other.name].gate for other in (inbound, outbound))
            if APRON in (start, end):
                cost += transfer.passengers * scenario.remote_penalty
            else:
                ways = self._ways(scenario.measure, inbound.arrival_sector, outbound.departure_sector)
                cost += transfer.passengers * float(ways[self._number[start], self._number[end]])
        return cost
