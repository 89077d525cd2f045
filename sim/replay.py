"""Replays a plan and sums up what happened."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from scenarios.model import Scenario
from scenarios.plans import Plan
from sim.airport import Airport
from sim.records import Connection, Log
from sim.utilisation import GateDay, gate_days
from terminal.building import DECIMALS


@dataclass(frozen=True)
class Spread:
    """Of a length over passengers. Mean and percentile are None if there are none."""

    total: float
    mean: float | None
    percentile_95: float | None
    """The least length that 95% of the passengers do not exceed."""

    @classmethod
    def of(cls, groups: Iterable[tuple[float | None, int]]) -> "Spread":
        known = sorted((length, count) for length, count in groups if length is not None)
        passengers, seen = sum(count for _, count in known), 0
        total = round(math.fsum(length * count for length, count in known), DECIMALS)
        for length, count in known:
            seen += count
            if 100 * seen >= 95 * passengers:
                return cls(total, total / passengers, length)
        return cls(0.0, None, None)


@dataclass(frozen=True, eq=False)
class Replay:
    scenario: Scenario
    """With just the plan's turns, and the transfers among them."""
    plan: Plan
    log: Log

    @cached_property
    def metres(self) -> Spread:
        return Spread.of((c.metres, c.transfer.passengers) for c in self.log.connections)

    @cached_property
    def minutes(self) -> Spread:
        return Spread.of((c.minutes, c.transfer.passengers) for c in self.log.connections)

    @cached_property
    def gate_days(self) -> list[GateDay]:
        return list(gate_days(self.scenario, self.log.stays))

    @property
    def remote_turns(self) -> int:
        return sum(not stay.at_bridge for stay in self.log.stays)

    @property
    def apron_passengers(self) -> int:
        return _passengers(c for c in self.log.connections if c.metres is None)

    @property
    def bridge_passengers(self) -> int:
        return _passengers(c for c in self.log.connections if c.at_bridges)

    @property
    def too_short(self) -> list[Connection]:
        return [c for c in self.log.connections if c.too_short]

    @property
    def too_short_passengers(self) -> int:
        return _passengers(self.too_short)

    @property
    def missed_passengers(self) -> int:
        return _passengers(c for c in self.log.connections if c.missed)

    @property
    def way_cost(self) -> float:
        return (self.metres if self.scenario.measure == "metres" else self.minutes).total

    @property
    def penalty_cost(self) -> float:
        return round(self.apron_passengers * self.scenario.remote_penalty, DECIMALS)

    @property
    def cost(self) -> float:
        return round(self.way_cost + self.penalty_cost, DECIMALS)


def replay(scenario: Scenario, plan: Plan) -> Replay:
    """The plan may cover any part of the schedule, but at least one turn."""
    covered = scenario.only(plan)
    return Replay(covered, plan, Airport(covered, plan).run())


def _passengers(connections: Iterable[Connection]) -> int:
    return sum(connection.transfer.passengers for connection in connections)
