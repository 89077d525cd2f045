"""Anyone's plan: a table of turns and gates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from scenarios.findings import Finding, Findings, counted, some_of
from scenarios.model import Scenario
from scenarios.plans.assignments import Assignment, Plan, Status, Tow
from scenarios.plans.visits import as_towed
from scenarios.schedule.flights import Flights
from scenarios.settings import TableSettings
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names
from scenarios.tables.columns import Column, Day, Moment
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table
from terminal.gates import APRON

if TYPE_CHECKING:
    import pandas as pd

_OF_TOWS = ("parking", "departure_gate")


def read_plan(
    source: Path | pd.DataFrame,
    scenario: Scenario,
    *,
    previous: bool = False,
    flown: bool = False,
    settings: TableSettings | None = None,
) -> tuple[Plan, list[Finding]]:
    """The plan, and notes on it. A `previous` plan may hold turns that have since left the schedule.

    `settings` map headers of the user's own. Such a plan may name flights in place of turns, and leave a gate blank.
    A `flown` plan is the airport's own. It may name stands that are no gates, and lacks the turns that have none.
    """
    findings, by_flight = Findings(), settings is not None and "flight" in settings.columns
    turns = Names("turn", scenario.turn_named)
    gates = Names("gate", [*(gate.name for gate in scenario.terminal.gates), APRON])
    place = (lambda cell: gates.find(cells.text(cell)) or cells.text(cell)) if flown else gates
    columns = (
        Column("turn", cells.text if previous else turns, optional=by_flight),
        Column("gate", place, may_be_blank=flown or settings is not None),
        Column("parking", cells.text, optional=True),
        Column("departure_gate", cells.text, optional=True),
        Column("status", Names.key, optional=True),
        *(
            Column(name, kind, on_request=True)
            for name, kind in (("flight", cells.text), ("date", Day()), ("time", Moment()))
        ),
    )
    table = TableReader(findings, zone=scenario.timezone).read_alone("plan", columns, source, settings)
    gone: list[str] = []
    if table is not None:
        if not table.records:
            findings.errors.append(table.origin.finding("the plan has no turns"))
        if flown:
            table.drop([r for r in table.sound_records() if "gate" not in r.values], "with no stand passed over")
        if blank := [record for record in table.sound_records() if "gate" not in record.values]:
            table.note(
                f"{counted(len(blank), 'row')} with no gate put on the apron: {some_of([r.origin.row for r in blank])}"
            )
            for record in blank:
                record.values["gate"] = APRON
        if by_flight:
            gone = _name_turns(table, scenario, previous)
        table.reject_repeats("turn")
        for record in list(table.sound_records()):
            _read_tow(record, table, place, flown)
    findings.raise_errors()
    assert table is not None
    plan, foreign = {}, set()
    for record in table.records:
        row = record.values
        status = row.get("status", "committed")
        if status not in get_args(Status):
            foreign.add(status)
            status = "committed"
        if name := turns.find(row["turn"]):
            # One that parks at the gate that it leaves from is towed once. In a previous plan, a tow with times would
            # count as ordered.
            if (tow := row.get("tow")) and row["gate"] != tow.parking == tow.departure_gate and not previous:
                tow = as_towed(scenario.turn_named[name], [row["gate"], tow.departure_gate]).tow
            plan[name] = Assignment(row["gate"], status, record.origin, tow)
        else:
            gone.append(row["turn"])
    if len(lone := table.labels.keys() & _OF_TOWS) == 1 and not flown:
        table.note(f"the column {min(lone)} is not used, since a tow needs both {' and '.join(_OF_TOWS)}")
    if gone:
        cause = f"{counted(len(gone), 'turn')} no longer in the schedule: {some_of(gone)}"
        findings.notes.append(table.origin.finding(cause))
    if foreign:
        findings.notes.append(table.origin.finding(f"taken to mean committed: {some_of(sorted(foreign))}", "status"))
    return plan, findings.notes


def _name_turns(table: Table, scenario: Scenario, previous: bool) -> list[str]:
    """A turn may have a row for each of its flights. At two different gates it was towed between them.

    Gives the flights of a previous plan that have left the schedule.
    """
    gone = []
    flights = {side: Flights(side, scenario.turns, scenario.timezone) for side in ("arrival", "departure")}
    rows: dict[str, dict[str, Record]] = defaultdict(dict)
    for record in list(table.sound_records()):
        row = record.values
        day = scenario.day_of(row["time"]) if "time" in row else row.get("date")
        found = [(side, name) for side in flights for name in flights[side].turns(row.get("flight", ""), day)]
        if "time" in row:
            found = sorted(found, key=lambda pair: abs(getattr(scenario.turn_named[pair[1]], pair[0]) - row["time"]))[
                :1
            ]
        if previous and not found and "flight" in row:
            gone.append(row["flight"])
            continue
        if len({name for _, name in found}) != 1:
            cause = (
                "several turns have this flight; add a column of dates or times" if found else "no turn has this flight"
            )
            table.reject(record, "flight", f"{cause}: {cells.quoted(row.get('flight'))}")
            continue
        side, row["turn"] = next((pair for pair in found if pair[0] not in rows[pair[1]]), found[0])
        if rows[row["turn"]].setdefault(side, record).values["gate"] != row["gate"]:
            table.reject(record, "gate", f"an earlier row has the {side} of turn {row['turn']} at another gate")
    table.records = [record for record in table.records if not record.sound]
    for sides in rows.values():
        first, last = sides.get("arrival") or sides["departure"], sides.get("departure") or sides["arrival"]
        if first.values["gate"] != (end := last.values["gate"]):
            first.values["tow"] = Tow(APRON if previous else end, end)
        table.records.append(first)
    return gone


def _read_tow(record: Record, table: Table, gates: Callable[[str], str], flown: bool) -> None:
    """Either column alone is the user's own, except in a plan as flown, where a tow needs no place to park."""
    row, places = record.values, dict[str, str]()
    for column in _OF_TOWS if flown or table.labels.keys() >= set(_OF_TOWS) else ():
        try:
            places |= {column: gates(row[column])} if column in row else {}
        except CellError as error:
            table.reject(record, column, str(error))
    if "parking" in places:
        row["tow"] = Tow(places["parking"], places.get("departure_gate", row["gate"]))
    elif flown and places.get("departure_gate", row["gate"]) != row["gate"]:
        row["tow"] = Tow(places["departure_gate"], places["departure_gate"])
    elif record.sound and places.get("departure_gate", row["gate"]) != row["gate"]:
        table.reject(record, "parking", "a turn that leaves from another gate needs a place to park")
