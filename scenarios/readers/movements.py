"""Lists of arrivals and departures: one of each, or one of both."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta, tzinfo

from scenarios import limits
from scenarios.model import Movement
from scenarios.readers import fleet
from scenarios.readers.flight_columns import (
    MOST_EARLY,
    PASSENGERS,
    SHARED,
    flight,
    is_cancelled,
    pin_column,
    sector,
    stand_column,
    tail,
)
from scenarios.readers.gates import GateList
from scenarios.readers.traits import check_against_gates, terminal_columns, trait_columns, traits_of
from scenarios.scenario_file import ScenarioFile
from scenarios.schedule.flights import airline_of
from scenarios.schedule.linking import Leg
from scenarios.tables import cells
from scenarios.tables.cells import CellError
from scenarios.tables.columns import Column, Moment, Number
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record
from scenarios.tables.vocabulary import direction, in_minutes
from terminal.aircraft import Fleet
from terminal.aircraft_types import SURFACE


def read_movements(
    reader: TableReader, file: ScenarioFile, listed: GateList | None, types: Fleet, name: str
) -> Iterator[Leg | Movement]:
    """A leg for each flight that operates, and a movement with the reason for each that does not.

    The table is `arrivals`, `departures`, or `movements` with both.
    """
    settings, side = file.settings, name.removesuffix("s")
    columns = (
        Column("time", Moment(), aliases=(side, f"{side} time")),
        Column("flight", flight, may_be_blank=True, may_be_absent=True, aliases=(f"{side} flight",)),
        Column("sector", sector, may_be_absent=True, aliases=(f"{side} sector",)),
        *SHARED,
        Column("turn", cells.code, on_request=True),
        Column("tail", tail, optional=True, aliases=("registration",)),
        *([Column("onward_flight", flight, optional=True)] if side != "departure" else []),
        *([Column("direction", read_direction)] if side == "movement" else []),
        Column("passengers", PASSENGERS, optional=True),
        Column("actual", Moment(after="time", early=MOST_EARLY), optional=True),
        Column(
            "delay_minutes", Number(limits.DELAY_MINUTES, least=-limits.DELAY_MINUTES, unit=in_minutes), optional=True
        ),
        Column("cancelled", is_cancelled, optional=True),
        pin_column(listed),
        stand_column("stand", listed),
        Column("place", cells.code, on_request=True),
        *trait_columns(settings),
        *terminal_columns(settings, "terminal"),
    )
    table = reader.read_if_given(name, columns, getattr(settings, name), skippable=True)
    if table is None or not fleet.require_sizes(table):
        return
    check_against_gates(table, listed, has_sectors="sector" in table.labels)
    for record in table.records:
        row = record.values
        own_side = row.get("direction", side)
        number, onward = (
            _with_airline(row.get(key, ""), row.get("airline", "")) for key in ("flight", "onward_flight")
        )
        delay, reason = _delay(record, reader.zone) if record.sound else (None, None)
        reason = "no aircraft" if row.get("aircraft") in SURFACE else reason
        # A cancelled flight needs no aircraft, and often has none.
        if record.sound and (reason or row.get("cancelled")):
            yield Movement(record.origin, own_side, number, row["time"], None, reason or "cancelled")
            continue
        aircraft = fleet.aircraft_of(record, table, types)
        if not (record.sound and aircraft):
            continue
        yield Leg(
            *(
                record.origin,
                own_side,
                row["time"],
                number,
                row.get("airline") or airline_of(number),
                *aircraft,
            ),
            *(row.get("sector", ""), row.get("tail", ""), onward * (own_side == "arrival")),
            passengers=row.get("passengers", 0),
            delay_minutes=delay,
            pinned_gate=row.get("gate"),
            traits=traits_of(record, settings),
            stand=row.get("stand", ""),
            place=row.get("place", ""),
            terminal=row.get("terminal", ""),
            turn=row.get("turn", ""),
            named=row.get("codeshare", frozenset()) if "codeshare" in table.labels else None,
        )


def read_direction(cell: object) -> str:
    """Reads a cell such as A, Dep or Ankunft as "arrival" or "departure". Raises CellError if it is neither."""
    if side := direction(cells.plain(cell)):
        return side
    raise CellError(f"{cells.quoted(cell)} is neither arrival nor departure; say which under `values`")


def _with_airline(number: str, airline: str) -> str:
    """A bare number may have been saved as 12.0."""
    code = cells.code(number)
    return airline + code if re.fullmatch(r"\d+[A-Z]?", code) else number


def _delay(record: Record, zone: tzinfo) -> tuple[float | None, str | None]:
    """In minutes, or else why the flight did not operate."""
    row = record.values
    stated: float | None = row.get("delay_minutes")
    if "actual" not in row:
        return stated, None
    actual: datetime = row["actual"]
    minutes = (actual - row["time"]) / timedelta(minutes=1)
    # Only the stated delay can tell whole days, and a diverted flight states none.
    if stated is not None and (
        (stated - minutes) % (24 * 60) == 0
        or (row["time"] + timedelta(minutes=stated)).astimezone(zone).time() == actual.astimezone(zone).time()
    ):
        return stated, None
    if stated == 0 and actual.astimezone(zone).time() == time():
        return None, "cancelled: its actual time is 0:00, with no delay"
    return minutes, None
