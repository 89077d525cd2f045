"""Between the planner's objects and the documents that the service keeps."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime, timezone, tzinfo
from functools import cache
from typing import Literal

from gateplan.reports.summary import summary_of
from gateplan.run import Run
from gateplan.service.memo import Memo
from gateplan.service.models import Document, GateInfo, PlannedTurn
from gateplan.service.storage.store import Store
from planner.model.handling import is_remote, on_stand
from planner.model.problem import UNLIMITED
from planner.model.rules import buffer_after
from planner.rolling.frozen import Freeze
from scenarios.model import ONE_DAY, Scenario, Turn
from scenarios.plans.assignments import Assignment, Plan
from scenarios.plans.visits import stays_of
from scenarios.schedule.flights import airline_of
from sim.facilities import bus_gates
from terminal.gates import APRON


def live(now: datetime, schedule_ends: datetime) -> datetime | None:
    """Gives `now`, or None if the whole schedule is history: then it is studied, and a clock would freeze it all."""
    return now if now < schedule_ends + ONE_DAY else None


def freeze_of(version: Document, now: datetime) -> Freeze:
    """Turns freeze by the clock. Only in a schedule that is history do the days before the version's count as flown."""
    clock = live(now, version.schedule_ends)
    return Freeze(None if clock else version.midnights[version.day], clock, version.freeze_minutes)


def schedule_end(scenario: Scenario) -> datetime:
    """Gives the time of the schedule's last departure."""
    return max(turn.departure for turn in scenario.turns)


def local(moment: datetime, zone: tzinfo) -> datetime:
    """Gives the local time with a fixed offset, because times in one named zone compare by the wall clock."""
    return moment.astimezone(timezone(moment.astimezone(zone).utcoffset() or 0 * ONE_DAY))


def planned_turns(
    scenario: Scenario, plan: Plan, scheduled: Scenario, board_pins: Collection[str] = (), memo: Memo | None = None
) -> list[PlannedTurn]:
    """Describes every turn of the scenario for the API. One that the plan lacks is provisionally on the apron."""
    zone, rules = scenario.timezone, scenario.rules
    has_doors = any(pool.names for pool in rules.pools) and all(turn.name in plan for turn in scenario.turns)
    doors = bus_gates(scenario, plan) if has_doors and scenario.turns else {}
    gates = {gate.name: gate for gate in scenario.terminal.gates}
    passengers: Counter[str] = Counter()
    for transfer in scenario.transfers:
        passengers[transfer.arriving_turn] += transfer.passengers
        if transfer.departing_turn != transfer.arriving_turn:
            passengers[transfer.departing_turn] += transfer.passengers
    shown = cache(lambda moment: local(moment, zone))

    def planned(
        turn: Turn, assignment: Assignment, transferring: int, is_board_pin: bool, door: str | None
    ) -> PlannedTurn:
        due = scheduled.turn_named[turn.name]
        stays, tow = stays_of(turn, assignment, scenario.towing), assignment.tow
        stands = (gates.get(place) for _, place in stays)
        buffers = tuple(buffer_after(turn, gate, scenario.rules).total_seconds() / 60 if gate else 0 for gate in stands)
        ends = [(visit, gates.get(place)) for visit, place in (stays[0], stays[-1])]
        due_in, due_out = (
            on_stand(replace(due, part=visit.part), gate, rules) if rules.handling else due for visit, gate in ends
        )
        pin: Literal["board", "schedule"] = "board" if is_board_pin else "schedule"
        return PlannedTurn(
            turn=turn.name,
            gate=assignment.gate,
            on_block=shown(on_stand(*ends[0], rules).arrival),
            off_block=shown(on_stand(*ends[1], rules).departure),
            status=assignment.status,
            remote=any(is_remote(*end) for end in ends),
            pinned=pin if turn.pinned_gate == assignment.gate else None,
            arrival_flight=turn.arrival_flight,
            departure_flight=turn.departure_flight,
            arrival_sector=turn.arrival_sector,
            departure_sector=turn.departure_sector,
            aircraft=turn.aircraft,
            tail=turn.tail,
            airline=turn.airline or airline_of(turn.arrival_flight or turn.departure_flight),
            other_airports=turn.other_airports,
            transfer_passengers=transferring,
            parking=tow.parking if tow else None,
            departure_gate=tow.departure_gate if tow else None,
            tow_off=shown(stays[0][0].departure) if tow else None,
            tow_on=shown(stays[-1][0].arrival) if tow else None,
            buffers=buffers,
            tow_ordered=bool(tow and tow.times),
            scheduled_on_block=shown(due_in.arrival),
            scheduled_off_block=shown(due_out.departure),
            listed_arrival=shown(due.arrival) if rules.handling else None,
            bus_gate=door,
        )

    memo, nowhere = memo or Memo(), Assignment(APRON, "provisional")
    return [
        memo.of(name, planned, turn, plan.get(name, nowhere), passengers[name], name in board_pins, doors.get(name))
        for name, turn in scenario.turn_named.items()
    ]


def gate_infos(scenario: Scenario) -> list[GateInfo]:
    """Describes the gates for the API, in the terminal's order."""
    return [
        GateInfo(
            gate=g.name, hall=g.hall, category=str(g.category), contact=g.contact, closed=g.closed, closures=g.closures
        )
        for g in scenario.terminal.gates
    ]


def document_of(
    run: Run, schedule: Scenario, day: date, board_pins: Collection[str], listed: Collection[date]
) -> Document:
    """Makes the document to publish from a planning run on one window of the schedule."""
    scenario, plan = run.scenario, run.replay.plan
    assert run.planned is not None
    # A schedule that no longer holds yesterday must not replace yesterday's plan with what is left of it.
    arrival_days = {scenario.day_of(turn.arrival) for turn in scenario.turns}.intersection(listed)
    days = [other for other in (day - ONE_DAY, day, day + ONE_DAY) if other == day or other in arrival_days]
    fixed = {turn.name for turn in scenario.turns if turn.pinned_gate or plan[turn.name].status == "frozen"}
    return Document(
        day=day,
        first_day=days[0],
        last_day=days[-1],
        timezone=scenario.timezone.key,
        midnights={day + k * ONE_DAY: scenario.midnight(day + k * ONE_DAY) for k in range(-1, 3)},
        buffer_minutes=scenario.rules.buffer_minutes,
        freeze_minutes=scenario.rules.freeze_minutes,
        schedule_ends=schedule_end(schedule),
        summary=summary_of(run),
        bound_needs={name: assignment.gate for name, assignment in plan.items() if name in fixed},
        bound_most_remote=most if (most := run.planned.proof.most_remote) < UNLIMITED else None,
        gates=gate_infos(scenario),
        assignments=planned_turns(scenario, plan, schedule, board_pins),
    )


def with_pins(scenario: Scenario, pins: Mapping[str, str | None]) -> Scenario:
    """Pins each named turn to its gate, or with None takes its pin away. Other turns keep theirs."""
    turns = (replace(turn, pinned_gate=pins[turn.name]) if turn.name in pins else turn for turn in scenario.turns)
    return replace(scenario, turns=tuple(turns))


def published_around(store: Store, day: date) -> list[PlannedTurn]:
    """The turns that are published for a day's window and the days beside it, each from the latest version."""
    numbers = {store.latest_version(day + k * ONE_DAY) for k in range(-2, 3)}
    turns: list[PlannedTurn] = []
    covered: list[tuple[datetime, datetime]] = []
    for number in sorted(filter(None, numbers), reverse=True):
        version = store.version(number)
        known = {(turn.turn, turn.due.date()) for turn in turns}
        # What a later version had in view and left out is gone, and must not come back from an earlier one.
        turns += [
            turn
            for turn in version.assignments
            if (turn.turn, turn.due.date()) not in known
            and not any(turn.on_block < end and turn.off_block > start for start, end in covered)
        ]
        covered.append((version.midnights[version.first_day], version.midnights[version.last_day + ONE_DAY]))
    return turns
