"""The airport when flights are early or late, and aircraft have to cope. The clock counts seconds."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import simpy

from scenarios.delays import Delay
from scenarios.model import Scenario
from scenarios.plans import Plan
from sim.airport import Story
from sim.passengers import Doors
from sim.stands import blocking_pairs, takes

_INSTANT = 1e-3
"""Seconds that are only rounding."""


class Encounter(NamedTuple):
    """An aircraft comes to a gate that another holds, or has only just left."""

    earlier: int
    later: int


@dataclass
class Day:
    """What one run came to."""

    off: Doors
    on: Doors
    conflicts: list[Encounter] = field(default_factory=list)
    breaches: list[Encounter] = field(default_factory=list)
    waited_seconds: float = 0.0
    gate_changes: int = 0
    sent_to_apron: int = 0


class Ground:
    """What all runs of one plan share. Turns and gates go by their numbers, and the apron is the last place."""

    def __init__(self, scenario: Scenario, plan: Plan, with_actual_times: Collection[str]) -> None:
        self.scenario = scenario
        gates, turns = scenario.terminal.gates, scenario.turns
        number = {gate.name: k for k, gate in enumerate(gates)}
        self.apron = len(gates)
        self.planned = [number.get(plan[turn.name].gate, self.apron) for turn in turns]
        self.arrival = [(turn.arrival - turns[0].arrival).total_seconds() for turn in turns]
        self.departure = [(turn.departure - turns[0].arrival).total_seconds() for turn in turns]
        self.shortest_turn = [60 * scenario.operations.shortest_turn_minutes(turn) for turn in turns]
        self.has_actual_times = [turn.name in with_actual_times for turn in turns]
        self.due: list[list[int]] = [[] for _ in range(self.apron + 1)]
        for turn, place in enumerate(self.planned):
            self.due[place].append(turn)
        self.room = [[k] for k in range(self.apron)]
        for a, b in blocking_pairs(gates):
            self.room[number[a]].append(number[b])
            self.room[number[b]].append(number[a])
        self.other_gates = cache(self._other_gates)

    def _other_gates(self, turn: int) -> list[int]:
        """Those that take it: bridges first, and the nearest to its own gate first."""
        scenario, own = self.scenario, self.planned[turn]
        gates, minutes = scenario.terminal.gates, scenario.terminal.minutes[own]
        fitting = [k for k, gate in enumerate(gates) if k != own and takes(gate, scenario.turns[turn], scenario.rules)]
        return sorted(fitting, key=lambda k: (not gates[k].contact, minutes[k]))


class DisruptedAirport:
    """One run. An aircraft whose gate is taken waits for a while, then takes another gate or the apron."""

    def __init__(self, ground: Ground, delays: Sequence[Delay]) -> None:
        self._ground, self._delays, count = ground, delays, len(delays)
        self._landing = [due + 60 * delay[0] for due, delay in zip(ground.arrival, delays, strict=True)]
        self._env = simpy.Environment(min(self._landing))
        self._day = Day(Doors.of(count), Doors.of(count))
        self._last: list[int | None] = [None] * ground.apron
        """By gate: the aircraft that is there, or was there last."""
        self._leaves = [0.0] * count
        self._still_due = [list(turns) for turns in ground.due]

    def run(self) -> Day:
        for turn in range(len(self._delays)):
            self._env.process(self._aircraft(turn))
        self._env.run()
        return self._day

    def _aircraft(self, turn: int) -> Story:
        env, day, place = self._env, self._day, self._ground.planned[turn]
        yield env.timeout(self._landing[turn] - env.now)
        if (holder := self._holder(place)) is not None:
            day.conflicts.append(Encounter(holder, turn))
            yield from self._wait_for(place)
        self._still_due[place].remove(turn)
        if self._holder(place) is not None:
            place = self._another_place(turn)
            day.gate_changes += 1
            day.sent_to_apron += place == self._ground.apron
        self._go_on_block(turn, place)

    def _wait_for(self, gate: int) -> Story:
        env, since = self._env, self._env.now
        patience = since + 60 * self._ground.scenario.operations.longest_wait_minutes
        while (holder := self._holder(gate)) is not None and env.now < patience - _INSTANT:
            yield env.timeout(min(self._leaves[holder], patience) - env.now)
        self._day.waited_seconds += env.now - since

    def _rivals(self, place: int) -> list[int]:
        """The last aircraft at the gate and at those that block it."""
        if place == self._ground.apron:
            return []
        return [turn for gate in self._ground.room[place] if (turn := self._last[gate]) is not None]

    def _holder(self, place: int) -> int | None:
        last = max(self._rivals(place), key=self._leaves.__getitem__, default=None)
        return last if last is not None and self._leaves[last] > self._env.now + _INSTANT else None

    def _another_place(self, turn: int) -> int:
        """A free gate that no other aircraft is due at before this one would leave."""
        ground, leaves = self._ground, self._off_block(turn)
        for gate in ground.other_gates(turn):
            awaited = (ground.arrival[due[0]] for near in ground.room[gate] if (due := self._still_due[near]))
            if self._holder(gate) is None and min(awaited, default=leaves) >= leaves:
                return gate
        return ground.apron

    def _off_block(self, turn: int) -> float:
        """If it goes on-block now. A turn that is meant to be quicker than the shortest turn is believed."""
        ground = self._ground
        wanted = ground.departure[turn] + 60 * (self._delays[turn][1] or 0)
        stays = [ground.shortest_turn[turn], ground.departure[turn] - ground.arrival[turn]]
        if ground.has_actual_times[turn] and self._delays[turn][1] is not None and wanted > self._landing[turn]:
            stays.append(wanted - self._landing[turn])
        return max(wanted, self._env.now + min(stays))

    def _go_on_block(self, turn: int, place: int) -> None:
        day, now = self._day, self._env.now
        before = max(self._rivals(place), key=self._leaves.__getitem__, default=None)
        if before is not None and now - self._leaves[before] < self._ground.scenario.rules.buffer_seconds - _INSTANT:
            day.breaches.append(Encounter(before, turn))
        self._leaves[turn] = self._off_block(turn)
        if place != self._ground.apron:
            self._last[place] = turn
        day.off.place[turn] = day.on.place[turn] = place
        day.off.seconds[turn], day.on.seconds[turn] = now, self._leaves[turn]
