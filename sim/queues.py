"""Transfer passengers at checkpoints and shuttles. The clock counts seconds from the first turn's local midnight.

Service is first come, first served, and takes a known time. So a passenger's wait is settled on joining a queue, and
a process needs to wake only when it reaches one. Whoever passes no queue needs no process.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from typing import Any, NamedTuple

import simpy

from scenarios.model import Scenario, Transfer
from scenarios.plans.visits import Visits
from sim.apron_doors import doors_for
from sim.handling import ride_seconds
from terminal.routes import Routes
from terminal.walkways import Lanes, Timetable

_INSTANT = 1e-6


class Checkpoint:
    """Lanes that each serve one passenger at a time, in order of arrival."""

    def __init__(self, lanes: Lanes) -> None:
        self._free_at, self._seconds = [-math.inf] * lanes.count, lanes.seconds_each

    def join(self, now: float) -> float:
        """Gives the wait."""
        served = max(now, self._free_at[0])
        heapq.heapreplace(self._free_at, served + self._seconds)
        return served - now


class Platform:
    """A shuttle's stop, where passengers wait for the next departure with room."""

    def __init__(self, timetable: Timetable) -> None:
        self._headway, self._capacity = 60 * timetable.headway_minutes, timetable.capacity
        self._filling, self._on_board = -math.inf, 0

    def join(self, now: float) -> float:
        """Gives the wait for the first shuttle that has room."""
        next_to_leave = math.ceil(now / self._headway - _INSTANT)
        if next_to_leave > self._filling or self._on_board >= self._capacity:
            self._filling, self._on_board = max(next_to_leave, self._filling + 1), 0
        self._on_board += 1
        return max(0.0, self._filling * self._headway - now)


class QueueStop(NamedTuple):
    """A queue on a passenger's way, and the seconds to it from the gate or from leaving the queue before."""

    place: str
    on_foot: float
    carried: float
    usual_wait_minutes: float


Passenger = tuple[float, tuple[QueueStop, ...], float]
"""When they get off, the queues on their way, and by what share they take longer on foot than is usual."""


@dataclass(frozen=True)
class Waits:
    """Of those who join a queue in one hour of the local clock."""

    place: str
    hour: int
    passengers: int
    minutes: float
    longest_minutes: float


class Queued(NamedTuple):
    """The waits of all passengers in one pass through the queues."""

    waited: list[float]
    extra: list[float]
    """By passenger: the minutes of waiting, and those beyond the usual wait that every way includes."""
    waits: list[Waits]


class Queues:
    """What all runs in one terminal share. Passengers take the quickest way as it is with nobody else there."""

    def __init__(self, scenario: Scenario) -> None:
        self._terminal, self._routes = scenario.terminal, Routes(scenario.terminal, "minutes")
        self._apron_bus_minutes = scenario.operations.apron_bus_minutes
        midnight = scenario.midnight(scenario.day_of(scenario.turns[0].arrival))
        self.opening = (scenario.turns[0].arrival - midnight).total_seconds()
        """When the first turn is due."""
        self._hour = cache(lambda hours: (midnight + timedelta(hours=hours)).astimezone(scenario.timezone).hour)
        self._places: dict[str, Lanes | Timetable] = {}
        self.stops = cache(self._stops)

    def _stops(self, start: int, end: int, sectors: tuple[str, str] = ("", "")) -> tuple[QueueStop, ...]:
        """Between two places, by their numbers. The apron is the last, and its doors depend on the sectors."""
        gates, doors = self._terminal.gates, doors_for(self._terminal, *sectors, start, end)
        if max(doors) == len(gates):
            return ()
        gate, last, stops = gates[doors[0]], gates[doors[1]], []
        node, on_foot = gate.node, gate.access_minutes
        carried = gate.bus_minutes if start < len(gates) else self._apron_bus_minutes
        for way in self._routes.between(gate.node, last.boarding_node or last.node):
            onward = way.destination if node == way.origin else way.origin
            if way.queue:
                is_shuttle = isinstance(way.queue, Timetable)
                place = (
                    f"Shuttle from {node} to {onward}" if is_shuttle else f"Checkpoint {way.origin} / {way.destination}"
                )
                self._places[place] = way.queue
                stops.append(QueueStop(place, 60 * on_foot, 60 * carried, way.usual_wait_minutes))
                on_foot = carried = 0.0
            on_foot += way.minutes * (way.mode == "walk")
            carried += (way.minutes - way.usual_wait_minutes) * (way.mode != "walk")
            node = onward
        return tuple(stops)

    def run(self, people: Sequence[Passenger]) -> Queued:
        """Of those who reach a queue at one moment, the earlier in this order goes first."""
        env = simpy.Environment(opening := min((off_at for off_at, _, _ in people), default=0))
        queues = {place: _opened(queue) for place, queue in self._places.items()}
        waited, extra = [0.0] * len(people), [0.0] * len(people)
        by_hour: dict[tuple[str, float], list[float]] = defaultdict(list)

        def passenger(
            number: int, off_at: float, stops: tuple[QueueStop, ...], slowness: float
        ) -> Generator[simpy.Event, Any, None]:
            wait = off_at - opening
            for place, on_foot, carried, usual_wait in stops:
                yield simpy.Timeout(env, wait + carried + on_foot * (1 + slowness))
                wait = queues[place].join(now := env.now)
                by_hour[place, now // 3600].append(wait)
                waited[number] += wait / 60
                extra[number] += wait / 60 - usual_wait

        for number, (off_at, stops, slowness) in enumerate(people):
            if stops:
                simpy.Process(env, passenger(number, off_at, stops, slowness))
        env.run()
        waits = (
            Waits(place, self._hour(hours), len(own), sum(own) / 60, max(own) / 60)
            for (place, hours), own in by_hour.items()
        )
        return Queued(waited, extra, summed(waits))


def _opened(queue: Lanes | Timetable) -> Checkpoint | Platform:
    return Checkpoint(queue) if isinstance(queue, Lanes) else Platform(queue)


def summed(waits: Iterable[Waits]) -> list[Waits]:
    """One for each place and hour."""
    groups = defaultdict(list)
    for own in waits:
        groups[own.place, own.hour].append(own)
    return [
        Waits(
            *key, sum(w.passengers for w in own), math.fsum(w.minutes for w in own), max(w.longest_minutes for w in own)
        )
        for key, own in sorted(groups.items())
    ]


def queues_on_schedule(visits: Visits) -> tuple[dict[Transfer, list[tuple[float, float]]], list[Waits]]:
    """With every flight on time. Gives each group's passengers' `waited` and `extra`, and the waits by place."""
    (scenario, plan), queues = visits, Queues(visits.scenario)
    gates = scenario.terminal.gates
    number = {gate.name: k for k, gate in enumerate(gates)}
    first_off = queues.opening + 30 * scenario.operations.getting_off_minutes
    people: list[tuple[Transfer, Passenger]] = []
    for group in scenario.transfers:
        inbound, onward = scenario.turn_named[group.arriving_turn], scenario.turn_named[group.departing_turn]
        start, end = (number.get(plan[turn.name].gate, len(gates)) for turn in (inbound, onward))
        stops = queues.stops(start, end, (inbound.arrival_sector, onward.departure_sector))
        off_at = first_off + (inbound.arrival - scenario.turns[0].arrival).total_seconds()
        if start < len(gates) and gates[start].rides:
            off_at += ride_seconds(inbound, gates[start], "arrival")
        people += [(group, (off_at, stops, 0.0))] * (group.passengers if stops else 0)
    queued, by_group = queues.run([person for _, person in people]), defaultdict(list)
    for (group, _), waited, extra in zip(people, queued.waited, queued.extra, strict=True):
        by_group[group].append((waited, extra))
    return by_group, queued.waits
