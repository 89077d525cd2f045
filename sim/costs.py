"""What a replay's stays cost beyond their transfers: local passengers, unmet preferences, money and fines."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from scenarios.model import Scenario
from scenarios.plans.violations import Violation
from scenarios.plans.visits import Visits
from sim.handling import bus_count, by_bus, has_bridge, ride_seconds
from sim.records import Stay
from terminal.building import DECIMALS

CAUSES = ("taxi", "stand", "bus", "remote", "ride")


class LocalGroup(NamedTuple):
    """Those who end or begin their journey here. To or from the apron, the lengths are None."""

    passengers: int
    metres: float | None
    bus_minutes: float | None
    cost: float


def local_groups(scenario: Scenario, stays: Iterable[Stay]) -> Iterator[LocalGroup]:
    """The scenario holds the visits."""
    terminal = scenario.terminal
    number = {gate.name: k for k, gate in enumerate(terminal.gates)}
    for stay in stays if terminal.doors else ():
        turn, k = scenario.turn_named[stay.turn], number.get(stay.gate)
        for side, sector, passengers in (
            ("arrival", turn.arrival_sector, turn.arriving_passengers),
            ("departure", turn.departure_sector, turn.departing_passengers),
        ):
            if not passengers or turn.part not in (None, side):
                continue
            metres, bus, way = None, None, scenario.costs.remote_penalty
            if k is not None:
                ways = terminal.local_ways(side, sector)  # type: ignore[arg-type]
                metres, bus = float(ways["walked"][k]), terminal.gates[k].bus_minutes
                way = ways[scenario.costs.measure][k] + terminal.bus_as_metres[k] * (scenario.costs.measure == "metres")
            yield LocalGroup(
                passengers, metres, bus, passengers * float(np.round(scenario.costs.local_weight * way, DECIMALS))
            )


def unmet_preferences(scenario: Scenario, stays: Iterable[Stay]) -> list[tuple[Stay, float]]:
    """With the price of each. A towed turn has two gates, and each counts half."""
    unmet = []
    for stay in stays if scenario.costs.preferences else ():
        turn = scenario.turn_named[stay.turn]
        weights = [
            wish.weight
            for wish in scenario.costs.preferences
            if not any(turn.trait(column) not in values for column, values in wish.turns)
            and (stay.gate in wish.gates if wish.avoid else stay.gate not in wish.gates)
        ]
        if weights and turn.part != "parking":
            unmet.append((stay, math.fsum(weights) * (0.5 if turn.part else 1)))
    return unmet


def money(visits: Visits) -> dict[str, float]:
    """By cause. A ride is the passengers' time in a bus that their ways do not hold, since it depends on the flight."""
    (scenario, plan), thousandths = visits, dict.fromkeys(CAUSES, 0)
    gates, rates = {gate.name: gate for gate in scenario.terminal.gates}, scenario.costs.rates
    pace = scenario.terminal.speed if scenario.costs.measure == "metres" else 1

    def charge(cause: str, price: float, times: int = 1, per: int = 1) -> None:
        thousandths[cause] += round(1000 * price) * times // per

    for visit in scenario.turns if scenario.has_prices or any(gate.rides for gate in gates.values()) else ():
        gate = gates.get(plan[visit.name].gate)
        if visit.part != "parking":
            charge("remote", rates.remote_turn, not has_bridge(visit, gate), 2 if visit.part else 1)
            charge("remote", rates.apron_turn, gate is None, 2 if visit.part else 1)
        if gate:
            rate = rates.bridge_stand_minute if gate.contact else rates.remote_stand_minute
            charge("stand", rate, round((visit.departure - visit.arrival).total_seconds()), 60)
            charge("stand", gate.use_price)
            charge("taxi", rates.taxi_minute, round(60 * gate.taxi_minutes) * len(visit.sides), 60)
        for side in (side for side in visit.sides if by_bus(visit, gate, side)):
            local, transferring = visit.passengers(side)
            charge("remote", rates.remote_passenger, local + transferring)
            if gate and (seconds := ride_seconds(visit, gate, side)):
                charge("bus", rates.bus_minute, bus_count(visit, side, scenario.rules) * seconds, 60)
                charge(
                    "ride", pace * (transferring + scenario.costs.local_weight * local), seconds * bool(gate.rides), 60
                )
    return {cause: amount / 1000 for cause, amount in thousandths.items()}


def fines(broken: Iterable[Violation]) -> Iterator[tuple[Violation, float]]:
    """A visit pays for a rule the first time that it has a part in breaking it."""
    paid: set[tuple[str, str]] = set()
    for found in broken:
        owing = {(name, found.kind) for name in found.turns} - paid
        paid |= owing
        yield found, len(owing) * (found.price or 0)
