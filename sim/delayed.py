"""The airport when flights are early or late, and aircraft have to cope. The clock counts seconds."""

from collections import defaultdict
from collections.abc import Collection, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache, partial
from itertools import takewhile, zip_longest
from typing import Any, NamedTuple

import simpy

from scenarios.delays.history import Delay
from scenarios.plans.visits import Visits
from sim.facilities import Facilities, Need
from sim.handling import has_bridge, ride_seconds
from sim.passengers import Doors
from sim.rules import are_rivals, blocking_pairs, buffer_seconds, is_closed, mismatches
from sim.scheduled import Story
from sim.stocks import Stocks

_INSTANT = 1e-3
"""Seconds that are only rounding."""


class Encounter(NamedTuple):
    """An aircraft comes to a gate that another holds, or has only just left."""

    earlier: int
    later: int


@dataclass
class DelayedDay:
    """What one run came to."""

    off: Doors
    on: Doors
    conflicts: list[Encounter] = field(default_factory=list)
    breaches: list[Encounter] = field(default_factory=list)
    waited_seconds: float = 0.0
    gate_changes: int = 0
    sent_to_apron: int = 0
    waits: dict[str, list[float]] = field(default_factory=lambda: {"lane": [], "pool": []})
    """For lanes and for pools, each in seconds."""


class Ground:
    """What all runs of one plan share. Visits and gates go by their numbers, and the apron is the last place."""

    def __init__(self, visits: Visits, with_actual_times: Collection[str]) -> None:
        scenario, plan = visits
        self.scenario = scenario
        gates, turns = scenario.terminal.gates, scenario.turns
        self.gates, self.turns = gates, turns
        number = {gate.name: k for k, gate in enumerate(gates)}
        self.apron, self.opening = len(gates), turns[0].arrival
        self.planned = [number.get(plan[turn.name].gate, self.apron) for turn in turns]
        self.arrival = [(turn.arrival - self.opening).total_seconds() for turn in turns]
        self.departure = [(turn.departure - self.opening).total_seconds() for turn in turns]
        self.shortest_turn = [60 * scenario.operations.shortest_turn_minutes(turn) for turn in turns]
        self.has_actual_times = [turn.name in with_actual_times for turn in turns]
        self.due: list[list[int]] = [[] for _ in range(self.apron + 1)]
        self.aircraft: dict[str, list[int]] = defaultdict(list)
        """By turn: its one visit, or all those of a towed turn."""
        for visit, place in enumerate(self.planned):
            self.due[place].append(visit)
            self.aircraft[turns[visit].whole].append(visit)
        self.room = [[k] for k in range(self.apron)] + [[]]
        for a, b in blocking_pairs(gates):
            self.room[number[a]].append(number[b])
            self.room[number[b]].append(number[a])
        self.other_gates = cache(self._other_gates)
        facilities, self.places = Facilities(scenario), [*gates, None]
        self.needs = cache(lambda visit, place: facilities.needs(turns[visit], self.places[place]))
        self.shares_anything = bool(facilities)
        self.has_rides = any(gate.rides for gate in gates)

    def are_rivals(self, visit: int, gate: int, other: int, other_gate: int) -> bool:
        """Whether two visits at these gates cannot be there together. All four are given by number."""
        return are_rivals(
            self.gates[gate], self.turns[visit], self.gates[other_gate], self.turns[other], self.scenario.rules
        )

    def is_closed(self, place: int, since: float, until: float) -> bool:
        """Whether the place is closed during a period, given in seconds of the simulation."""
        if place == self.apron or not self.gates[place].closures:
            return False
        return is_closed(self.gates[place], *(self.opening + timedelta(seconds=moment) for moment in (since, until)))

    def _other_gates(self, visit: int) -> list[int]:
        """Those that take it: bridges first, and the nearest to its own gate first. Parking takes no bridge."""
        turn, own, minutes = self.turns[visit], self.planned[visit], self.scenario.terminal.minutes
        fitting = [
            k
            for k, gate in enumerate(self.gates)
            if not (k == own or gate.closed or (gate.contact and turn.part == "parking"))
            and not any(mismatches(gate, turn, self.scenario.rules))
        ]
        return sorted(fitting, key=lambda k: (not has_bridge(turn, self.gates[k]), minutes[own, k]))


class DisruptedAirport:
    """One run. An aircraft whose gate is taken waits for a while, then takes another gate or the apron."""

    def __init__(self, ground: Ground, delays: Mapping[str, Delay]) -> None:
        """`delays` is by turn."""
        self._ground, self._delays, count = ground, [delays[turn.whole] for turn in ground.turns], len(ground.turns)
        self._landing = [due + 60 * delay[0] for due, delay in zip(ground.arrival, self._delays, strict=True)]
        self._env = simpy.Environment(min(self._landing) - ground.scenario.reach.total_seconds())
        self._day = DelayedDay(Doors.of(count), Doors.of(count))
        self._last: list[int | None] = [None] * ground.apron
        """By gate: the visit that is there, or was there last."""
        self._leaves = [0.0] * count
        self._still_due = [list(visits) for visits in ground.due]
        self._stocks = Stocks(self._env, self._day.waits)

    def run(self) -> DelayedDay:
        """Plays every aircraft through to its departure."""
        for visits in self._ground.aircraft.values():
            self._env.process(self._aircraft(visits))
        self._env.run()
        return self._day

    def _aircraft(self, visits: Sequence[int]) -> Story:
        env, day, ground, ready = self._env, self._day, self._ground, self._landing[visits[0]]
        for need in self._to_come(visits[0]) if ground.shares_anything else ():
            ready += yield from self._stocks.use(need, ready)
        for visit, following in zip_longest(visits, visits[1:]):
            place = ground.planned[visit]
            yield env.timeout(max(0, ready - env.now))
            if (holder := self._holder(visit, place)) is not None:
                day.conflicts.append(Encounter(holder, visit))
                yield from self._wait_for(visit, place)
            self._still_due[place].remove(visit)
            if not self._is_free(visit, place):
                place = self._another_place(visit)
                day.gate_changes += 1
                day.sent_to_apron += place == ground.apron
            ready = self._go_on_block(visit, place)
            if ground.shares_anything:
                ready = yield from self._be_handled(visit, place, following)
            if ground.has_rides and (gate := ground.places[place]) and gate.rides:
                day.off.ride_seconds[visit] = ride_seconds(ground.turns[visit], gate, "arrival")
                day.on.ride_seconds[visit] = ride_seconds(ground.turns[visit], gate, "departure")
                day.off.seconds[visit] += day.off.ride_seconds[visit]
                day.on.seconds[visit] -= day.on.ride_seconds[visit]
            if following is not None:
                ready += max(0, ground.arrival[following] - ground.departure[visit])  # A tow as flown takes time.

    def _to_come(self, visit: int) -> list[Need]:
        needs = self._ground.needs(visit, self._ground.planned[visit])
        return [need for need in needs if need.side == "arrival" and need.lead]

    def _be_handled(self, visit: int, place: int, following: int | None) -> Generator[simpy.Event, Any, float]:
        """Passengers wait for their buses, and the aircraft for all that it needs to leave. Gives its off-block."""
        day, needs = self._day, self._ground.needs(visit, place)
        for need in (need for need in needs if need.side == "arrival" and not need.lead):
            self._env.process(self._fetch_passengers(visit, need))
        to_leave = [need for need in needs if need.side == "departure"]
        to_leave += [] if following is None else self._to_come(following)
        for need in sorted(to_leave, key=lambda need: -need.lead):
            due = self._leaves[visit]
            waited = yield from self._stocks.use(need, due, partial(self._stay_until, visit))
            self._leaves[visit] = due + waited
        day.on.seconds[visit] = self._leaves[visit] = max(self._leaves[visit], self._env.now)
        return self._leaves[visit]

    def _stay_until(self, visit: int, moment: float) -> None:
        self._leaves[visit] = max(self._leaves[visit], moment)

    def _fetch_passengers(self, visit: int, need: Need) -> Story:
        waited = yield from self._stocks.use(need, self._env.now)
        self._day.off.seconds[visit] += waited

    def _wait_for(self, visit: int, gate: int) -> Story:
        env, since = self._env, self._env.now
        patience = since + 60 * self._ground.scenario.operations.longest_wait_minutes
        while (holder := self._holder(visit, gate)) is not None and env.now < patience - _INSTANT:
            yield env.timeout(min(self._leaves[holder], patience) - env.now)
        self._day.waited_seconds += env.now - since

    def _rivals(self, visit: int, place: int) -> list[tuple[int, int]]:
        """The last visit, with its gate, at this place and at those that block it."""
        ground, last = self._ground, ((self._last[gate], gate) for gate in self._ground.room[place])
        return [
            (v, gate)
            for v, gate in last
            if v is not None and (gate == place or ground.are_rivals(visit, place, v, gate))
        ]

    def _holder(self, visit: int, place: int) -> int | None:
        last = max((rival for rival, _ in self._rivals(visit, place)), key=self._leaves.__getitem__, default=None)
        return last if last is not None and self._leaves[last] > self._env.now + _INSTANT else None

    def _is_free(self, visit: int, place: int) -> bool:
        return self._holder(visit, place) is None and not self._ground.is_closed(
            place, self._env.now, self._off_block(visit)
        )

    def _another_place(self, visit: int) -> int:
        """A free gate that no other aircraft is due at before this one would leave."""
        ground, leaves = self._ground, self._off_block(visit)

        def is_awaited(gate: int, near: int) -> bool:
            soon = takewhile(lambda other: ground.arrival[other] < leaves, self._still_due[near])
            return any(ground.are_rivals(visit, gate, other, near) for other in soon)

        for gate in ground.other_gates(visit):
            if self._is_free(visit, gate) and not any(is_awaited(gate, near) for near in ground.room[gate]):
                return gate
        return ground.apron

    def _off_block(self, visit: int) -> float:
        """If it goes on-block now. A turn that is meant to be quicker than the shortest turn is believed."""
        ground, now, part = self._ground, self._env.now, self._ground.turns[visit].part
        stay, late = ground.departure[visit] - ground.arrival[visit], self._delays[visit][1]
        if part == "arrival":
            return now + stay
        if part == "parking":
            return max(now, ground.departure[visit])
        wanted, stays = ground.departure[visit] + 60 * (late or 0), [ground.shortest_turn[visit], stay]
        if ground.has_actual_times[visit] and late is not None and wanted > self._landing[visit]:
            stays.append(wanted - self._landing[visit])
        return max(wanted, now + min(stays))

    def _go_on_block(self, visit: int, place: int) -> float:
        """Gives its off-block."""
        ground, day, now = self._ground, self._day, self._env.now
        for rival, gate in self._rivals(visit, place):
            buffer = buffer_seconds(ground.gates[gate], ground.turns[rival], ground.scenario.rules)
            if now - self._leaves[rival] < buffer - _INSTANT and ground.turns[rival].whole != ground.turns[visit].whole:
                day.breaches.append(Encounter(rival, visit))
        self._leaves[visit] = self._off_block(visit)
        if place != ground.apron:
            self._last[place] = visit
        day.off.place[visit] = day.on.place[visit] = place
        day.off.seconds[visit], day.on.seconds[visit] = now, self._leaves[visit]
        return self._leaves[visit]
