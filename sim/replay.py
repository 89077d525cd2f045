"""Replays a plan and sums up what happened."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from statistics import fmean

from scenarios.model import Scenario, Turn
from scenarios.plans.assignments import Plan, Previous
from scenarios.plans.violations import Violation
from scenarios.plans.visits import Visits, visits_of
from sim.commitments import CommitmentCheck
from sim.costs import LocalGroup, fines, local_groups, money, unmet_preferences
from sim.facilities import Apron
from sim.handling import at_their_gates
from sim.records import Log, Stay, TransferWay
from sim.rules import objections_to_tow
from sim.scheduled import Airport
from sim.utilisation import GateDay, gate_days, whole_days
from terminal.building import DECIMALS
from terminal.gates import APRON


@dataclass(frozen=True)
class Spread:
    """Of a length over passengers. Mean and percentile are None if there are none."""

    total: float
    mean: float | None
    percentile_95: float | None
    """The least length that 95% of the passengers do not exceed."""

    @classmethod
    def of(cls, groups: Iterable[tuple[float | None, int]]) -> "Spread":
        """Takes each length with its number of passengers, and leaves out unknown lengths."""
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
    """A plan as it went on schedule, with every figure that is measured of it."""

    scenario: Scenario
    """With just the plan's turns, and the transfers among them."""
    plan: Plan
    visits: Visits
    """With the times at their gates."""
    log: Log
    days: list[date]
    """The days that gate use is averaged over."""
    around: Plan
    turns_around: list[Turn]
    """The frozen and pinned turns that the plan does not cover, but must leave room for."""

    @cached_property
    def metres(self) -> Spread:
        """The walks of the transfer passengers who have a gate at both ends."""
        return Spread.of((c.metres, c.transfer.passengers) for c in self.log.connections)

    @cached_property
    def minutes(self) -> Spread:
        """Their connecting times, with any waits in queues."""
        return Spread.of(group for c in self.log.connections for group in c.each_minutes)

    @cached_property
    def gate_days(self) -> list[GateDay]:
        """The use of each gate on each day."""
        return list(gate_days(self.visits.scenario, self.log.stays))

    def mean_use(self, figure: str, days: Collection[date] | None = None) -> float | None:
        """Of a figure of `GateDay`, over the gates that are used on these days."""
        days = set(days or self.days)
        values = [getattr(use, figure) for use in self.gate_days if use.day in days]
        return fmean(values) if values else None

    @property
    def remote_turns(self) -> int:
        """The turns with a flight that has no bridge. Parking between two tows does not count."""
        visits = (self.visits.scenario.turn_named[stay.turn] for stay in self.log.stays if not stay.at_bridge)
        return len({visit.whole for visit in visits if visit.part != "parking"})

    @property
    def apron_turns(self) -> int:
        """The turns that arrive on the apron."""
        return sum(self.plan[turn.name].gate == APRON for turn in self.scenario.turns)

    @property
    def apron_visits(self) -> int:
        """With the towed aircraft that park there."""
        return sum(stay.gate == APRON for stay in self.log.stays)

    @property
    def stranded(self) -> int:
        """Those visits, where the apron is to be used last."""
        return self.apron_visits * self.scenario.costs.apron_last

    @property
    def tows(self) -> int:
        return sum(not turn.arrives for turn in self.visits.scenario.turns)

    @cached_property
    def local_groups(self) -> list[LocalGroup]:
        return list(local_groups(self.visits.scenario, self.log.stays))

    @cached_property
    def unmet_preferences(self) -> list[tuple[Stay, float]]:
        """Each stay that pays for a preference, with the amount."""
        return unmet_preferences(self.visits.scenario, self.log.stays)

    @property
    def apron_passengers(self) -> int:
        """The transfer passengers with either flight on the apron."""
        return _passengers(c for c in self.log.connections if c.metres is None)

    @property
    def bridge_passengers(self) -> int:
        """The transfer passengers with both flights at a bridge."""
        return _passengers(c for c in self.log.connections if c.at_bridges)

    @property
    def too_short(self) -> list[TransferWay]:
        return [c for c in self.log.connections if c.too_short]

    @property
    def too_short_passengers(self) -> int:
        return _passengers(self.too_short)

    @property
    def missed(self) -> list[TransferWay]:
        """The transfer groups in which someone misses the onward flight."""
        return [c for c in self.log.connections if c.missed_passengers]

    @property
    def missed_passengers(self) -> int:
        return sum(c.missed_passengers for c in self.log.connections)

    @property
    def way_cost(self) -> float:
        """In metres, a bus ride counts as far as one could walk in its time. In minutes, no crowd counts."""
        if self.scenario.costs.measure == "minutes":
            return Spread.of((c.way_minutes, c.transfer.passengers) for c in self.log.connections).total
        rides = math.fsum(c.bus_as_metres * c.transfer.passengers for c in self.log.connections)
        return round(self.metres.total + rides, DECIMALS)

    @property
    def penalty_cost(self) -> float:
        """The remote penalty for all transfer passengers who go by the apron."""
        return round(self.apron_passengers * self.scenario.costs.remote_penalty, DECIMALS)

    @cached_property
    def fined(self) -> list[tuple[Violation, float]]:
        """Each broken rule, with what it adds to the cost."""
        return list(fines(self.log.broken))

    @cached_property
    def further_costs(self) -> dict[str, float]:
        """By cause, all costs other than the transfer passengers' ways and penalty."""
        costs = {
            "local": math.fsum(group.cost for group in self.local_groups),
            "preference": math.fsum(price for _, price in self.unmet_preferences),
            "tow": self.tows * self.scenario.costs.tow_price,
            **money(self.visits),
            "broken_rule": math.fsum(price for _, price in self.fined),
        }
        return {name: round(cost, DECIMALS) for name, cost in costs.items()}

    @cached_property
    def cost(self) -> float:
        """The whole cost, which the planner's own count must equal."""
        return round(self.way_cost + self.penalty_cost + sum(self.further_costs.values()), DECIMALS)


def replay(schedule: Scenario, plan: Plan, previous: Previous | None = None) -> Replay:
    """Takes the user's own scenario and previous plan. The plan may cover any part of the schedule, but not none."""
    covered = schedule.only(plan)
    visits, commitments = visits_of(covered, plan), CommitmentCheck(schedule, covered, plan, previous)
    as_scheduled, visits = visits.scenario.turn_named, at_their_gates(visits)
    log = Airport(visits, as_scheduled).run()
    found = [*log.violations, *Apron(visits).run()]
    log.violations, log.broken = ([v for v in found if (v.price is None) == is_hard] for is_hard in (True, False))
    log.violations += commitments.violations()
    log.violations += [found for turn in covered.turns for found in objections_to_tow(covered, turn, plan[turn.name])]
    return Replay(covered, plan, visits, log, whole_days(schedule, plan), commitments.around, commitments.turns_around)


def _passengers(connections: Iterable[TransferWay]) -> int:
    return sum(connection.transfer.passengers for connection in connections)
