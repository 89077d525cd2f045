"""A table after reading: rows of typed values, and what is wrong with them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from scenarios.findings import Finding, Findings, Origin, counted, some_of
from scenarios.tables.cells import Names, quoted


@dataclass(slots=True)
class Record:
    """One row of a table, with its place in the input and its cells as typed values."""

    origin: Origin
    values: dict[str, Any]
    """By our column's name. Blank and unreadable cells are left out."""
    sound: bool = True
    """False once an error has been reported for the row."""


@dataclass
class Table:
    """The records of one table, bad ones included, and the means to report on them under the file's own headers."""

    origin: Origin
    labels: dict[str, str]
    """The file's header for each of our columns that it has."""
    findings: Findings
    row_errors: list[Finding]
    """The findings' errors or, where bad rows are skipped, what is left out."""
    records: list[Record] = field(default_factory=list)
    dated_by: dict[str, int | None] = field(default_factory=dict)
    """For each column of times: the position of the column that gives its date, or None on a design day."""
    timed_alone: set[str] = field(default_factory=set)
    """The columns whose cells are times of day with no date."""
    next_day: dict[str, list[Record]] = field(default_factory=dict)
    """By column: the rows in which a time with no date of its own was put on the next day."""
    unused: list[str] = field(default_factory=list)
    parts: dict[Origin, dict[str, str]] = field(default_factory=dict)
    """The labels of each file or sheet, if there are several."""

    def reject(self, record: Record, column: str, cause: str) -> None:
        """Reports an error in a row and marks the record as unsound. `column` is our name for it, not the header."""
        record.sound, labels = False, self.parts.get(replace(record.origin, row=None), self.labels)
        self.row_errors.append(record.origin.finding(cause, labels.get(column, column)))

    def rows(self, records: Iterable[Record]) -> str:
        """Lists the records' row numbers for a message, each with its file or sheet if there are several."""
        origins = dict.fromkeys(record.origin for record in records)
        return some_of([f"{o.row} of {o.sheet or PurePath(o.file).name}" if self.parts else o.row for o in origins])

    def note_rows(self, records: Sequence[Record], what: str) -> None:
        """Notes how many rows something applies to, and which. With no records it says nothing."""
        if records:
            self.note(f"{counted(len(records), 'row')} {what}: {self.rows(records)}")

    def drop(self, records: Sequence[Record], why: str) -> None:
        """Takes these records out of the table, with a note and no error."""
        gone = set(map(id, records))
        self.note_rows([record for record in self.records if id(record) in gone], why)
        self.records = [record for record in self.records if id(record) not in gone]

    def reject_repeats(self, column: str) -> None:
        """Rejects each row whose value in this column an earlier row has too, in whatever case."""
        first: dict[str, Record] = {}
        for record in self.records:
            if column in record.values:
                name = record.values[column]
                if (other := first.setdefault(Names.key(name), record)) is not record:
                    self.reject(record, column, f"{column} {quoted(name)} is already in row {self.rows([other])}")

    def sound_records(self) -> Iterator[Record]:
        """Yields the records for which no error has been reported so far."""
        return (record for record in self.records if record.sound)

    def note(self, cause: str) -> None:
        """Tells the user something about the whole table, without stopping the run."""
        self.findings.notes.append(self.origin.finding(cause))

    def error(self, cause: str, column: str | None = None) -> None:
        """Reports an error in the whole table, which no skipping of rows gets round."""
        self.findings.errors.append(self.origin.finding(cause, column))
