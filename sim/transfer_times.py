"""How long a transfer takes between any two places, the apron included."""

from functools import cached_property

import numpy as np

from scenarios.model import SIDES, Scenario, Turn
from sim.apron_doors import doors_for
from sim.handling import ride_seconds
from terminal.building import Matrix
from terminal.gates import APRON
from terminal.routes import Routes


class TransferTimes:
    """Matrices are [arrival place, departure place], with the apron last."""

    def __init__(self, scenario: Scenario) -> None:
        self._terminal, self._bus_minutes = scenario.terminal, scenario.operations.apron_bus_minutes
        self._minutes: dict[tuple[str, str], Matrix] = {}
        self._ample: dict[tuple[str, str], float] = {}
        self._lost_minutes = scenario.operations.getting_off_minutes / 2 + scenario.operations.gate_closes_minutes
        self._with_rides = {gate.name: gate for gate in scenario.terminal.gates if gate.rides}
        self._number = {APRON: -1} | {gate.name: k for k, gate in enumerate(scenario.terminal.gates)}

    def spare_minutes(self, inbound: Turn, start: str, onward: Turn, end: str) -> float:
        """That the average passenger has when the gate closes. Below zero, the connection is missed."""
        way = self.minutes(inbound.arrival_sector, onward.departure_sector)[self._number[start], self._number[end]]
        way += self.rides(inbound, start, onward, end)
        return round((onward.departure - inbound.arrival).total_seconds() / 60 - float(way) - self._lost_minutes, 4)

    def is_missed(self, inbound: Turn, start: str, onward: Turn, end: str) -> bool:
        """Most connections have time for the longest way of all, and that is quick to see."""
        if (sectors := (inbound.arrival_sector, onward.departure_sector)) not in self._ample:
            longest = float(self.minutes(*sectors).max()) + self._lost_minutes
            self._ample[sectors] = np.inf if self._with_rides else 60 * longest
        is_ample = (onward.departure - inbound.arrival).total_seconds() > self._ample[sectors]
        return not is_ample and self.spare_minutes(inbound, start, onward, end) < 0

    def rides(self, inbound: Turn, start: str, onward: Turn, end: str) -> float:
        """The minutes by bus that depend on the flights, and so are in no matrix."""
        if not self._with_rides:
            return 0
        ends = (inbound, self._with_rides.get(start), SIDES[0]), (onward, self._with_rides.get(end), SIDES[1])
        return sum(ride_seconds(turn, gate, side) for turn, gate, side in ends if gate) / 60

    def minutes(self, arrival_sector: str, departure_sector: str) -> Matrix:
        """At the usual pace, with processing."""
        if (sectors := (arrival_sector, departure_sector)) not in self._minutes:
            minutes = _with_apron(self._terminal.ways("minutes", *sectors))
            if self._terminal.has_queues:
                self._through_doors(minutes, sectors)
            minutes[-1] += self._bus_minutes
            minutes[:, -1] += self._bus_minutes
            self._minutes[sectors] = minutes
        return self._minutes[sectors]

    def _through_doors(self, minutes: Matrix, sectors: tuple[str, str]) -> None:
        """Gives the apron the ways of its doors, less any bus of their own."""
        bus = [*(gate.bus_minutes for gate in self._terminal.gates), 0]
        apron = len(bus) - 1
        for places in {pair for k in range(apron + 1) for pair in ((k, apron), (apron, k))}:
            doors = doors_for(self._terminal, *sectors, *places)
            minutes[places] = minutes[doors] - sum(bus[d] for d, own in zip(doors, places, strict=True) if d != own)

    @cached_property
    def minutes_on_foot(self) -> Matrix:
        """The part that depends on a passenger's pace."""
        terminal = self._terminal
        bus = [gate.bus_minutes for gate in terminal.gates]
        minutes = terminal.minutes - np.add.outer(bus, bus)
        if all(way.mode == "walk" for way in terminal.walkways):
            return _with_apron(minutes)
        routes = Routes(terminal, "minutes")
        starts, start_of = np.unique([gate.node for gate in terminal.gates], return_inverse=True)
        ends, end_of = np.unique([gate.boarding_node or gate.node for gate in terminal.gates], return_inverse=True)
        carried = np.array(
            [[sum(way.minutes for way in routes.between(a, b) if way.mode != "walk") for b in ends] for a in starts]
        )
        return _with_apron(minutes - carried[np.ix_(start_of, end_of)])


def _with_apron(ways: Matrix) -> Matrix:
    """Where the apron's bus stops is not known, so its door is taken to be the average gate."""
    return np.pad(ways, (0, 1), mode="mean")
