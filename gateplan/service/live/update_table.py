"""Reads a small table of changes to flights, in any format that a schedule may have."""

from datetime import tzinfo
from pathlib import Path

from pydantic import ValidationError

from gateplan.service.facts import SIDES, Update
from gateplan.service.live.aidx import Scheduled
from scenarios.findings import Findings
from scenarios.readers.fleet import aircraft_type
from scenarios.readers.flight_columns import MOST_EARLY, is_cancelled
from scenarios.readers.movements import read_direction
from scenarios.tables import cells
from scenarios.tables.cells import CellError
from scenarios.tables.columns import Column, Day, Moment
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table
from scenarios.tables.times import Written

_TIMES = ("estimated", "actual")
_DETAILS = (
    *(Column(name, Moment(), optional=True, aliases=(f"{name} time",)) for name in _TIMES),
    Column("cancelled", is_cancelled, optional=True, aliases=("canceled",)),
    Column("aircraft", aircraft_type, optional=True, aliases=("aircraft type", "type")),
    Column("gate", cells.text, optional=True, aliases=("stand",)),
)
_COLUMNS = (
    Column("flight", cells.text, aliases=("flight number",)),
    Column("date", Day()),
    Column("side", read_direction, optional=True, aliases=("direction",)),
    *_DETAILS,
)


def read_updates(content: bytes, name: str, zone: tzinfo, scheduled: Scheduled) -> tuple[list[Update], list[str]]:
    """Gives an update for each row, and notes on the table. Raises InputError with all that is wrong."""
    findings = Findings()
    table = TableReader(findings, zone=zone, read_file=lambda *_: content).read_alone("updates", _COLUMNS, Path(name))
    updates = []
    if table:
        if table.labels.keys().isdisjoint(names := [column.name for column in _DETAILS]):
            table.error(f"the table needs at least one of the columns {', '.join(names)}")
        if table.unused:
            table.note(f"columns not used: {', '.join(table.unused)}")
        for record in list(table.sound_records()):
            _put_on_their_days(table, record, zone, scheduled)
            try:
                updates.append(Update.model_validate({"side": None, **record.values}))
            except ValidationError as invalid:
                table.reject(record, str(invalid.errors()[0]["loc"][0]), invalid.errors()[0]["msg"])
    findings.raise_errors()
    return updates, list(map(str, findings.notes))


def _put_on_their_days(table: Table, record: Record, zone: tzinfo, scheduled: Scheduled) -> None:
    """A time with no date of its own may be past midnight."""
    row = record.values
    if "side" not in row and all(scheduled(side, row["flight"], row["date"]) for side in SIDES):
        table.reject(record, "side", f"{row['flight']} both arrives and departs; say which")
    for due in scheduled(row.get("side"), row["flight"], row["date"])[:1]:
        for name in (name for name in _TIMES if name in row and name in table.timed_alone):
            written = Written(row[name].astimezone(zone).replace(tzinfo=None), zone)
            try:
                row[name] = written.next_after(due - MOST_EARLY).instant()
            except CellError as error:
                table.reject(record, name, str(error))
