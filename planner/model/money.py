"""What a visit costs at each place by the scenario's prices, and in bus rides that the ways do not hold."""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Flags, Ints
from planner.model.handling import block_times, buses, goes_by_bus, handling_kind, is_remote, ride_minutes
from planner.model.rules import kind_of, unlisted
from scenarios.model import SIDES, Scenario, Turn
from terminal.building import Matrix


class _Handled(NamedTuple):
    """By place, for visits of one kind. Times are in seconds."""

    more_stay: Ints
    remote: Flags
    by_bus: Flags
    ride: Ints
    """These two are by side as well."""


class Money:
    """Amounts are worked out in whole thousandths, so that the replay's come out the same."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, gates, rates = scenario, scenario.terminal.gates, scenario.costs.rates
        self._places = [*gates, None]
        self._handled: dict[object, _Handled] = {}
        self._unlisted: dict[object, Flags] = {}

        def by_place(values: list[float], times: int = 1000) -> Ints:
            return np.array([*(round(times * value) for value in values), 0], np.int64)

        self._use, self._taxi = by_place([g.use_price for g in gates]), by_place([g.taxi_minutes for g in gates], 60)
        self._stand = by_place([rates.bridge_stand_minute if g.contact else rates.remote_stand_minute for g in gates])
        self._has_rides = by_place([bool(gate.rides) for gate in gates], 1)
        self._is_apron = np.arange(len(self._places)) == len(gates)

    def of(self, visit: Turn) -> Matrix:
        """[place]: what the visit costs there in stand fees, taxiing, buses and fines for the gates' lists."""
        scenario, rates, (more_stay, remote, by_bus, ride) = (
            self._scenario,
            self._scenario.costs.rates,
            self._kind(visit),
        )
        cost = self._use + self._stand * (round((visit.departure - visit.arrival).total_seconds()) + more_stay) // 60
        cost += round(1000 * rates.taxi_minute) * self._taxi * len(visit.sides) // 60
        if visit.part != "parking":
            cost += round(1000 * rates.remote_turn) * remote // (2 if visit.part else 1)
            cost += round(1000 * rates.apron_turn) * self._is_apron // (2 if visit.part else 1)
        if fine := scenario.rules.fine("lists"):
            if (kind := kind_of(visit, scenario.rules)) not in self._unlisted:
                self._unlisted[kind] = np.array([bool(gate and unlisted(visit, gate)) for gate in self._places])
            cost += round(1000 * fine) * self._unlisted[kind]
        pace = scenario.terminal.speed if scenario.costs.measure == "metres" else 1
        for k, side in enumerate(SIDES):
            local, transferring = visit.passengers(side)
            cost += round(1000 * rates.remote_passenger) * (local + transferring) * by_bus[k]
            cost += round(1000 * rates.bus_minute) * buses(visit, side, scenario.rules) * ride[k] // 60
            riders = round(1000 * pace * (transferring + scenario.costs.local_weight * local))
            cost += riders * ride[k] * self._has_rides // 60
        return cost / 1000

    def _kind(self, visit: Turn) -> _Handled:
        if (kind := handling_kind(visit, self._scenario.rules)) not in self._handled:
            stays = (block_times(visit, gate, self._scenario.rules) for gate in self._places)
            more = (until - since - (visit.departure - visit.arrival) for since, until in stays)
            self._handled[kind] = _Handled(
                np.array([round(time.total_seconds()) for time in more]),
                np.array([is_remote(visit, gate) for gate in self._places]),
                np.array([[goes_by_bus(visit, gate, side) for gate in self._places] for side in SIDES]),
                np.array(
                    [[round(60 * ride_minutes(visit, g, side)) if g else 0 for g in self._places] for side in SIDES]
                ),
            )
        return self._handled[kind]
