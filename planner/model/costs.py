"""What ways and places cost, in the scenario's unit. Arrays are by gate, with the apron last."""

from functools import cache

import numpy as np

from planner.model.problem import Ints
from scenarios.costs import Preference
from scenarios.model import Scenario, Turn
from terminal.building import DECIMALS, Matrix, Side

SCALE: int = 10**DECIMALS


def thousandths(costs: Matrix) -> Ints:
    """Nothing is lost, since every way and price is a whole number of them."""
    return np.array(np.rint(costs * SCALE), np.int64)


class Prices:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, terminal = scenario, scenario.terminal
        # In minutes the bus is part of every way already.
        self._bus = terminal.bus_as_metres * (scenario.costs.measure == "metres")
        self._places = len(terminal.gates) + 1
        self.ways, self._local, self._disliked = cache(self._ways), cache(self._local_way), cache(self._dislikes)

    @property
    def has_own_costs(self) -> bool:
        scenario = self._scenario
        return bool(scenario.costs.preferences or scenario.costs.local_weight or scenario.towing.allowed)

    def _ways(self, arrival_sector: str, departure_sector: str) -> Matrix:
        """[place, place]: a transfer passenger's cost."""
        ways = self._scenario.terminal.ways(self._scenario.costs.measure, arrival_sector, departure_sector)
        return np.pad(
            ways + np.add.outer(self._bus, self._bus), (0, 1), constant_values=self._scenario.costs.remote_penalty
        )

    def own_cost(self, turn: Turn) -> Matrix:
        """[place]: preferences, local passengers and tows."""
        scenario, cost = self._scenario, np.zeros(self._places)
        if turn.part == "parking":
            return cost + 2 * scenario.costs.tow_price
        if turn.part == "departure" and turn.tow_times and len(set(turn.tow_times)) == 1:
            cost += scenario.costs.tow_price
        for preference in scenario.costs.preferences:
            if all(turn.trait(column) in wanted for column, wanted in preference.turns):
                cost += self._disliked(preference) * preference.weight / (2 if turn.part else 1)
        if scenario.costs.local_weight and turn.arrives and turn.arriving_passengers:
            cost += turn.arriving_passengers * self._local("arrival", turn.arrival_sector)
        if scenario.costs.local_weight and turn.departs and turn.departing_passengers:
            cost += turn.departing_passengers * self._local("departure", turn.departure_sector)
        return cost

    def _local_way(self, side: Side, sector: str) -> Matrix:
        scenario = self._scenario
        ways = scenario.terminal.local_ways(side, sector)[scenario.costs.measure] + self._bus
        costs: Matrix = np.round(scenario.costs.local_weight * np.append(ways, scenario.costs.remote_penalty), DECIMALS)
        return costs

    def _dislikes(self, preference: Preference) -> Matrix:
        named = np.array([*(gate.name in preference.gates for gate in self._scenario.terminal.gates), False])
        return np.where(named == preference.avoid, 1.0, 0.0)
