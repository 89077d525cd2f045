"""What ways and places cost, in the scenario's unit. Arrays are by gate, with the apron last."""

import numpy as np

from planner.model.arrays import Ints
from planner.model.money import Money
from scenarios.costs import Preference
from scenarios.model import Scenario, Turn
from terminal.building import DECIMALS, Matrix, Side

SCALE: int = 10**DECIMALS


def thousandths(costs: Matrix) -> Ints:
    """Converts costs to whole thousandths. Nothing is lost, since every way and price is a whole number of them."""
    return np.array(np.rint(costs * SCALE), np.int64)


class Prices:
    """The costs of one scenario as arrays by place: of a transfer passenger's way, and of a visit itself."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, terminal = scenario, scenario.terminal
        # In minutes the bus is part of every way already.
        self._bus = terminal.bus_as_metres * (scenario.costs.measure == "metres")
        self._places = len(terminal.gates) + 1
        self._ways: dict[tuple[str, str], Matrix] = {}
        self._local: dict[tuple[Side, str], Matrix] = {}
        has_rides = any(gate.rides for gate in terminal.gates)
        self._money = Money(scenario) if scenario.has_prices or has_rides else None
        self._disliked = [self._dislikes(preference) for preference in scenario.costs.preferences]

    @property
    def has_own_costs(self) -> bool:
        """Whether anything but transfers and meetings can cost. If not, `own_cost` need not be asked."""
        scenario = self._scenario
        return bool(scenario.costs.preferences or scenario.costs.local_weight or scenario.towing.allowed or self._money)

    def ways(self, arrival_sector: str, departure_sector: str) -> Matrix:
        """[place, place]: a transfer passenger's cost. Only in minutes does it depend on the sectors."""
        costs = self._scenario.costs
        sectors = (arrival_sector, departure_sector) if costs.measure == "minutes" else ("", "")
        if sectors not in self._ways:
            ways = self._scenario.terminal.ways(costs.measure, *sectors) + np.add.outer(self._bus, self._bus)
            self._ways[sectors] = np.pad(ways, (0, 1), constant_values=costs.remote_penalty)
        return self._ways[sectors]

    def own_cost(self, turn: Turn) -> Matrix:
        """[place]: preferences, local passengers, tows and money."""
        scenario, cost = self._scenario, self._money.of(turn) if self._money else np.zeros(self._places)
        if turn.part == "parking":
            return cost + 2 * scenario.costs.tow_price
        if turn.part == "departure" and turn.tow_times and len(set(turn.tow_times)) == 1:
            cost += scenario.costs.tow_price
        for preference, disliked in zip(scenario.costs.preferences, self._disliked, strict=True):
            if all(turn.trait(column) in wanted for column, wanted in preference.turns):
                cost += disliked * preference.weight / (2 if turn.part else 1)
        if scenario.costs.local_weight and turn.arrives and turn.arriving_passengers:
            cost += turn.arriving_passengers * self._local_way("arrival", turn.arrival_sector)
        if scenario.costs.local_weight and turn.departs and turn.departing_passengers:
            cost += turn.departing_passengers * self._local_way("departure", turn.departure_sector)
        return cost

    def _local_way(self, side: Side, sector: str) -> Matrix:
        if (side, sector) not in self._local:
            costs = self._scenario.costs
            ways = self._scenario.terminal.local_ways(side, sector)[costs.measure] + self._bus
            self._local[side, sector] = np.round(costs.local_weight * np.append(ways, costs.remote_penalty), DECIMALS)
        return self._local[side, sector]

    def _dislikes(self, preference: Preference) -> Matrix:
        named = np.array([*(gate.name in preference.gates for gate in self._scenario.terminal.gates), False])
        return np.where(named == preference.avoid, 1.0, 0.0)
