"""Gates that are closed for a period: from the closures table, and from changes."""

from collections.abc import Mapping
from datetime import datetime

from scenarios.findings import counted, some_of
from scenarios.readers.changes import changed_gates, gates_matching
from scenarios.scenario_file import ScenarioFile
from scenarios.tables import cells, times
from scenarios.tables.cells import CellError, Names
from scenarios.tables.columns import Column, Moment
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record

_ALWAYS = times.EARLIEST, times.LATEST


def read_closures(reader: TableReader, file: ScenarioFile, gates: Mapping[str, Record], names: Names) -> None:
    """Adds the periods for which gates are closed to those gates' rows."""

    def close(patterns: list[str], since: datetime, until: datetime) -> None:
        if until <= since:
            raise CellError("the closure does not end after it begins")
        for name in gates_matching(patterns, names):
            row = gates[name].values
            row["closures"] = tuple(sorted({*row.get("closures", ()), (since, until)}))

    columns = (
        Column("gate", cells.text),
        Column("from", Moment(date_alone=True)),
        Column("until", Moment(after="from", date_alone=True), aliases=("to",)),
    )
    if table := reader.read_if_given("closures", columns, file.settings.closures):
        if rows := table.next_day.get("until"):
            table.note(f"{counted(len(rows), 'closure')} taken to end on the next day: rows {some_of(rows)}")
        for record in list(table.sound_records()):
            row = record.values
            try:
                close([row["gate"]], row["from"], row["until"])
            except CellError as error:
                table.reject(record, "until" if row["until"] <= row["from"] else "gate", str(error))
    for change, origin in zip(file.settings.change, file.change_origins, strict=True):
        ends = change.closed_from, change.closed_until
        try:
            if any(ends):
                moments = (
                    times.moment(end, reader.zone, date_alone=True).instant() if end else ever
                    for end, ever in zip(ends, _ALWAYS, strict=True)
                )
                close(changed_gates(change, gates), *moments)
        except CellError as error:
            reader.findings.errors.append(origin.finding(f"[[change]]: {error}"))
