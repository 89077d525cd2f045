"""A schedule as it is best known: actual times, else estimates, else the scheduled ones."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

from gateplan.service.facts import SIDES, Closure, Side
from gateplan.service.live.models import Reported, Unmatched
from gateplan.service.memo import Memo
from gateplan.service.models import PlannedTurn
from planner.model.rules import why_not_towed
from scenarios.model import Operations, Scenario, Turn
from scenarios.plans.assignments import Assignment, Plan, Tow
from scenarios.readers.turns import in_order
from terminal.aircraft import Fleet
from terminal.gates import Gate

Times = Sequence[tuple[datetime, datetime | None]]
Logs = Mapping[tuple[str, Side], tuple[Reported, Times]]
NOTHING_REPORTED = Reported()
_OVERDUE_STEP = timedelta(minutes=5)
"""An overdue aircraft is taken to stay one or two of these longer, so that the plan need not change each minute."""


@dataclass(frozen=True, eq=False)
class Known:
    """A schedule twice over: `scheduled` with its own times, and `scenario` with the reports and closures applied."""

    scheduled: Scenario
    scenario: Scenario
    """Without the cancelled turns, and without the transfers to and from cancelled flights."""
    logs: Logs
    closures: Sequence[Closure]
    overdue: Mapping[str, datetime]
    """When each was to leave that is reported on-block, and not yet off-block."""
    awaited: Collection[str]
    memo: Memo
    unmatched: Sequence[Unmatched] = ()
    notes: Sequence[str] = ()

    @cached_property
    def gates(self) -> dict[str, Gate]:
        """The gates by name, with the closures that edits have made."""
        return {gate.name: gate for gate in self.scenario.terminal.gates}

    def reported(self, name: str, side: Side) -> Reported | None:
        """Gives what the updates say of one of a turn's flights, or None if none has been matched to it."""
        return self.logs[name, side][0] if (name, side) in self.logs else None

    def is_cancelled(self, name: str, side: Side) -> bool:
        """Whether this flight of the turn is cancelled, or the whole turn is gone."""
        return name not in self.scenario.turn_named or (self.reported(name, side) or NOTHING_REPORTED).is_cancelled

    def plan(self, published: Mapping[str, PlannedTurn], now: datetime | None) -> Plan:
        """Where the turns are or will be. `published` is by their names in this schedule."""
        plan = {}
        for turn in self.scenario.turns:
            old, gate = published.get(turn.name), (self.reported(turn.name, "arrival") or NOTHING_REPORTED).gate
            if old:
                plan[turn.name] = Assignment(gate or old.gate, old.status, tow=self._tow(turn, old, now))
            elif gate:
                plan[turn.name] = Assignment(gate)
        return plan

    def _tow(self, turn: Turn, old: PlannedTurn, now: datetime | None) -> Tow | None:
        """A planned tow follows the flight's times until it has taken place. One with no time left is called off."""
        if not (old.parking and old.departure_gate and old.tow_off and old.tow_on):
            return None
        off, on, towing = old.tow_off.astimezone(UTC), old.tow_on.astimezone(UTC), self.scenario.towing
        if not old.tow_ordered:
            lead, due = timedelta(minutes=towing.departure_minutes), self.scheduled.turn_named[turn.name].departure
            off = turn.arrival + timedelta(minutes=towing.arrival_minutes)
            _, told = self.logs.get((turn.name, "departure"), (None, ()))
            for received, departure in (*told, (now, turn.departure)):
                if now is None or received is None or on > received or on <= off:
                    on = (departure or due) - lead
            if on == turn.departure - lead and not why_not_towed(self.scenario, turn):
                return Tow(old.parking, old.departure_gate)
            if not turn.is_parked(now):
                return None
        if not turn.arrival < off < turn.departure:
            return None
        if on >= turn.departure:
            return Tow(old.parking, old.parking, (off, off))
        return Tow(old.parking if off < on else old.departure_gate, old.departure_gate, (off, max(off, on)))


def is_awaited(turn: Turn) -> bool:
    """Whether its off-block time can be expected. That of an arrival with no linked departure goes to another turn."""
    return bool(turn.departure_flight or not turn.arrival_flight)


def known(
    schedule: Scenario,
    logs: Logs,
    fleet: Fleet,
    closures: Sequence[Closure],
    now: datetime | None,
    awaited: Collection[str],
    memo: Memo,
) -> Known:
    """Applies the logs. `awaited` turns have lost their departure to another aircraft, but stay all the same."""
    turns, cancelled = dict(schedule.turn_named), {key for key, (told, _) in logs.items() if told.is_cancelled}
    overdue = {}
    for name in {name for name, _ in logs}:
        arrival, departure = (logs.get((name, side), (NOTHING_REPORTED,))[0] for side in SIDES)
        turn = turns[name] = memo.of(name, _as_known, turns[name], arrival, departure, schedule.operations, fleet)
        is_there = arrival.actual and not departure.actual and (is_awaited(turn) or name in awaited)
        if now and is_there and turn.departure <= now:
            overdue[name], until = turn.departure, now - (now - schedule.midnight(schedule.day_of(now))) % _OVERDUE_STEP
            turns[name] = replace(turn, departure=until + 2 * _OVERDUE_STEP, on_runway=(), half=None)
        is_departure_only = turn.departure_flight and not turn.arrival_flight
        if not turn.reported_in and (arrival.cancelled or (departure.cancelled and is_departure_only)):
            del turns[name]
            cancelled |= {(name, side) for side in SIDES}
    transfers = schedule.transfers
    if cancelled:
        transfers = tuple(
            t
            for t in transfers
            if cancelled.isdisjoint([(t.arriving_turn, "arrival"), (t.departing_turn, "departure")])
        )
    scenario = replace(schedule, turns=tuple(in_order(turns.values())) if logs else schedule.turns, transfers=transfers)
    return Known(schedule, with_closures(scenario, closures), logs, closures, overdue, awaited, memo)


def _as_known(turn: Turn, arrival: Reported, departure: Reported, operations: Operations, fleet: Fleet) -> Turn:
    """With no stay left, or too little after a late arrival, it gets the shortest one, from the surer time."""
    since, until = arrival.time or turn.arrival, departure.time or turn.departure
    if turn.arrival_flight and not turn.departure_flight and not departure.time:
        until += since - turn.arrival  # The stay of half a turn is only an allowance.
    stay = min(turn.departure - turn.arrival, timedelta(minutes=operations.shortest_turn_minutes(turn) or 1))
    if until <= since or (until < since + stay and not departure.time):
        is_departure_surer = not arrival.actual and (departure.actual or not arrival.time)
        since, until = (until - stay, until) if is_departure_surer else (since, since + stay)
    turn = replace(turn, arrival=since, departure=until, reported_in=bool(arrival.actual or departure.actual))
    # Reports give block times, and one for the other end of half a turn replaces its handling time.
    told = [side for side, report in zip(SIDES, (arrival, departure), strict=True) if report.time]
    half = turn.half if set(told) <= {turn.half} else None
    turn = replace(turn, on_runway=tuple(side for side in turn.on_runway if side not in told), half=half)
    types = [(size, code) for code in (arrival.aircraft, departure.aircraft) if code and (size := fleet.airframe(code))]
    if types and max(types)[1] != turn.aircraft:
        size, code = max(types)
        turn = replace(turn, aircraft=code, code_letter=size.code_letter, wingspan=size.wingspan)
    return turn


def with_closures(scenario: Scenario, closures: Iterable[Closure]) -> Scenario:
    """Adds the periods to the gates' own closures. One for a gate that the scenario lacks is passed over."""
    gates = {gate.name: gate for gate in scenario.terminal.gates}
    if not (closures := [closure for closure in closures if closure.gate in gates]):
        return scenario
    for closure in closures:
        periods = {*gates[closure.gate].closures, (closure.since, closure.until)}
        gates[closure.gate] = replace(gates[closure.gate], closures=tuple(sorted(periods)))
    return replace(scenario, terminal=scenario.terminal.with_gates(tuple(gates.values())))
