"""The airport in motion. The clock counts seconds from the first arrival."""

from collections import defaultdict
from collections.abc import Generator, Mapping
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any

import simpy

from scenarios.model import Transfer, Turn
from scenarios.plans.visits import Visits
from sim.handling import by_bus, has_bridge
from sim.queues import queues_on_schedule
from sim.records import Log, Stay, TransferWay
from sim.rules import blocking_pairs, buffer_seconds
from sim.stands import Occupation, Stand
from sim.transfer_times import TransferTimes
from terminal.gates import APRON

Story = Generator[simpy.Event, Any, None]


class Airport:
    """Aircraft keep to the schedule and the plan whatever they meet, so each violation is found once, as planned."""

    def __init__(self, visits: Visits, as_scheduled: Mapping[str, Turn]) -> None:
        """The visits have their block times."""
        self._as_scheduled = as_scheduled
        scenario, self._plan = visits
        self._scenario = scenario
        self._env, self._log = simpy.Environment(), Log()
        opening = scenario.turns[0].arrival
        self._moment = lru_cache(1)(lambda seconds: opening + timedelta(seconds=seconds))
        self._shared: dict[float, float] = {}
        """A month's log has the same few lengths many thousand times."""
        gates = scenario.terminal.gates
        self._stands = {gate.name: Stand(self._env, gate, k, scenario.rules) for k, gate in enumerate(gates)}
        for a, b in blocking_pairs(gates):
            self._stands[a].neighbours.append(self._stands[b])
            self._stands[b].neighbours.append(self._stands[a])
        self._on_board: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in scenario.transfers:
            self._on_board[transfer.arriving_turn].append(transfer)
        self._times = times = TransferTimes(scenario)
        self._quickest = cache(lambda *sectors: float(times.minutes(*sectors)[:-1, :-1].min()))
        self._bus = scenario.terminal.bus_as_metres.tolist()
        self._waits, self._log.waits = queues_on_schedule(visits) if scenario.terminal.has_queues else ({}, [])

    def run(self) -> Log:
        """Plays the whole schedule through."""
        self._env.process(self._arrivals())
        self._env.run()
        return self._log

    @property
    def _now(self) -> datetime:
        return self._moment(self._env.now)

    def _once(self, length: float) -> float:
        return self._shared.setdefault(length, length)

    def _until(self, moment: datetime) -> simpy.Event:
        return self._env.timeout((moment - self._now).total_seconds())

    def _arrivals(self) -> Story:
        for turn in self._scenario.turns:
            yield self._until(turn.arrival)
            self._env.process(self._aircraft(turn))

    def _aircraft(self, turn: Turn) -> Story:
        gate = self._plan[turn.name].gate
        if gate == APRON:
            yield from self._turn_round(turn, None)
            return
        stand = self._stands[gate]
        self._log.violations.extend(stand.objections(turn, self._as_scheduled[turn.name]))
        with Occupation(stand, turn):
            yield from self._turn_round(turn, stand)
            yield self._env.timeout(buffer_seconds(stand.gate, turn, self._scenario.rules))

    def _turn_round(self, turn: Turn, stand: Stand | None) -> Story:
        on_block = self._now
        for transfer in self._on_board.pop(turn.name, ()):
            self._env.process(self._transfer_group(transfer, turn, stand))
        yield self._until(turn.departure)
        at_bridge = has_bridge(turn, stand.gate if stand else None)
        self._log.stays.append(Stay(turn.name, self._plan[turn.name].gate, on_block, self._now, at_bridge))

    def _transfer_group(self, transfer: Transfer, inbound: Turn, start: Stand | None) -> Story:
        onward = self._scenario.turn_named[transfer.departing_turn]
        from_gate, to_gate = self._plan[inbound.name].gate, self._plan[onward.name].gate
        end, sectors = self._stands.get(to_gate), (inbound.arrival_sector, onward.departure_sector)
        available = self._once((onward.departure - self._now).total_seconds() / 60)
        door_to_door = float(self._times.minutes(*sectors)[start.number if start else -1, end.number if end else -1])
        bus, rides = 0.0, self._times.rides(inbound, from_gate, onward, to_gate)
        if start and end:
            metres = self._once(float(self._scenario.terminal.walked[start.number, end.number]))
            by_shuttle = float(self._scenario.terminal.metres[start.number, end.number]) - metres
            bus = self._once(self._bus[start.number] + self._bus[end.number] + by_shuttle)
            minutes, needed = self._once(door_to_door), door_to_door + rides
        else:
            # A bus ride's length is unknown, but it will not beat the quickest way in the building.
            metres, minutes, needed = None, None, self._quickest(*sectors)
        spare = self._times.spare_minutes(inbound, from_gate, onward, to_gate)
        missed, by_waiting, extras = transfer.passengers * (spare < 0), 0, tuple[float, ...]()
        if waits := self._waits.get(transfer):
            extras = tuple(extra for _, extra in waits)
            missed = sum(round(spare - extra, 4) < 0 for _, extra in waits)
            by_waiting = missed - sum(round(spare - extra + waited, 4) < 0 for waited, extra in waits)
        yield self._env.timeout(round(needed * 60, 2))
        too_short = self._now > onward.departure
        at_bridges = not (
            by_bus(inbound, start.gate if start else None, "arrival")
            or by_bus(onward, end.gate if end else None, "departure")
        )
        if inbound.part or onward.part:
            transfer = Transfer(inbound.whole, onward.whole, transfer.passengers)
        self._log.connections.append(
            TransferWay(
                *(transfer, from_gate, to_gate, metres, minutes, available, too_short, at_bridges),
                *(missed, bus, by_waiting, rides, extras),
            )
        )
