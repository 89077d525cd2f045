"""Reads a table into records of typed values, collecting an error for each cell that is wrong."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scenarios import limits
from scenarios.findings import Findings, InputError, Origin, counted, some_of
from scenarios.settings import TableSettings
from scenarios.tables import numbers, times
from scenarios.tables.cells import CellError, Names, folded, is_blank, is_formula_error, quoted
from scenarios.tables.columns import Column, Day, Moment, Number
from scenarios.tables.files import Read, read_bytes
from scenarios.tables.grids import Grid, NumberedRow, grid_from_bytes, grid_from_frame
from scenarios.tables.headers import Header, WantedHeaders

if TYPE_CHECKING:
    import pandas as pd


@dataclass(slots=True)
class Record:
    origin: Origin
    values: dict[str, Any]
    """By our column's name. Blank and unreadable cells are left out."""
    sound: bool = True
    """False once an error has been reported for the row."""


@dataclass
class Table:
    origin: Origin
    labels: dict[str, str]
    """The file's header for each of our columns that it has."""
    findings: Findings
    records: list[Record] = field(default_factory=list)

    def reject(self, record: Record, column: str, cause: str) -> None:
        record.sound = False
        self.findings.errors.append(record.origin.finding(cause, self.labels.get(column, column)))

    def reject_repeats(self, column: str) -> None:
        first_row: dict[str, int | None] = {}
        for record in self.records:
            if column in record.values:
                name = record.values[column]
                row = first_row.setdefault(Names.key(name), record.origin.row)
                if row != record.origin.row:
                    self.reject(record, column, f"{column} {quoted(name)} is already in row {row}")

    def sound_records(self) -> Iterator[Record]:
        return (record for record in self.records if record.sound)


@dataclass
class TableReader:
    """Reads the tables of one scenario. A data frame in `frames` stands in for the table's file."""

    findings: Findings
    named_in: Origin = field(default_factory=Origin)
    zone: tzinfo = UTC
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    read_file: Read = read_bytes
    sources: list[str] = field(default_factory=list)

    def read(self, name: str, columns: Sequence[Column], settings: TableSettings | None) -> Table | None:
        """The table, or None if an error keeps all of it from being read."""
        settings = settings or TableSettings()
        try:
            wanted = WantedHeaders(name, columns, settings, self.named_in)
            grid = self._grid(name.rpartition(".")[2], name, settings, wanted)
            header = wanted.locate(grid, self.findings)
        except InputError as error:
            self.findings.errors.extend(error.errors)
            return None
        table = _Parser(grid, header, columns, settings, self.zone, self.findings).parse()
        if not table.records:
            self.findings.notes.append(grid.origin.finding("the table has a header but no rows"))
        where = f"{grid.origin.file}, sheet {grid.origin.sheet}" if grid.origin.sheet else grid.origin.file
        unused = f"; columns not used: {some_of(header.unused)}" if header.unused else ""
        self.sources.append(f"{name}: {counted(len(table.records), 'row')} from {where}{unused}")
        return table

    def read_alone(self, name: str, columns: Sequence[Column], source: str | Path | pd.DataFrame) -> Table | None:
        """A table that no scenario file describes."""
        if isinstance(source, str | Path):
            return self.read(name, columns, TableSettings(file=Path(source)))
        return replace(self, frames={name: source}).read(name, columns, None)

    def read_if_given(self, name: str, columns: Sequence[Column], settings: TableSettings | None) -> Table | None:
        given = settings is not None or name.rpartition(".")[2] in self.frames
        return self.read(name, columns, settings) if given else None

    def _grid(self, short_name: str, name: str, settings: TableSettings, wanted: WantedHeaders) -> Grid:
        if short_name in self.frames:
            return grid_from_frame(self.frames[short_name], short_name)
        if settings.file is None:
            raise InputError(self.named_in.finding(f"key '{name}.file' is missing"))
        data = self.read_file(settings.file, limits.FILE_BYTES)
        return grid_from_bytes(data, settings, wanted.score, wanted.labels, self.findings)


class _Parser:
    """Reads cells in the light of their whole table, which tells 03/04 from 04/03 and 1,250 from 1.250."""

    def __init__(
        self,
        grid: Grid,
        header: Header,
        columns: Sequence[Column],
        settings: TableSettings,
        zone: tzinfo,
        findings: Findings,
    ) -> None:
        self._grid, self._header, self._zone, self._findings = grid, header, zone, findings
        self._columns = [column for column in columns if column.name in header.positions]
        self._rows = self._data_rows()
        self._order = settings.date_order or times.date_order(self._cells_of(Day, Moment))
        self._mark = settings.decimal or numbers.decimal_mark(self._cells_of(Number), grid.separator)

    def parse(self) -> Table:
        labels, positions = self._header.labels, self._header.positions
        origin = self._grid.origin
        table = Table(origin, {name: labels[at[-1]] for name, at in positions.items()}, self._findings)
        known: dict[tuple[str, str], object] = {}
        for row, cells in self._rows:
            record = Record(Origin(origin.file, origin.sheet, row), {})
            table.records.append(record)
            if self._grid.separator and not all(map(is_blank, cells[len(labels) :])):
                cause = (
                    f"the row has {len(cells)} cells and the header {len(labels)}; "
                    f"put quotation marks around a value that holds {self._grid.separator!r}"
                )
                table.reject(record, str(len(labels) + 1), cause)
                continue
            for column in self._columns:
                raw = [cells[at] for at in positions[column.name]]
                # Dates and flights repeat all through a long table.
                key = (column.name, repr(raw))
                value = known[key] if key in known else self._value(column, raw, record)
                if value is not None:
                    record.values[column.name] = known[key] = value
        return table

    def _data_rows(self) -> list[NumberedRow]:
        labels = self._header.labels
        at = next(iter(self._header.positions.values()), [0])[0]
        keys = [folded(label) for label in labels]
        rows: list[NumberedRow] = []
        repeats = []
        for row, short in self._grid.rows[self._header.index + 1 :]:
            cells = [*short, *[None] * (len(labels) - len(short))]
            if folded(cells[at]) == keys[at] and [folded(cell) for cell in cells[: len(keys)]] == keys:
                repeats.append(row)
            elif not all(map(is_blank, cells)):
                rows.append((row, cells))
        if repeats:
            cause = f"{counted(len(repeats), 'row')} passed over for repeating the header: {some_of(repeats)}"
            self._findings.notes.append(self._grid.origin.finding(cause))
        return rows

    def _cells_of(self, *kinds: type) -> Iterator[object]:
        for column in self._columns:
            if isinstance(column.kind, kinds):
                at = self._header.positions[column.name][0]
                yield from (cells[at] for _, cells in self._rows)

    def _value(self, column: Column, raw: list[object], record: Record) -> object:
        """The value of a cell, or of a date cell and a time cell; None if it is blank or wrong."""
        value: Any = None
        for part, (cell, at) in enumerate(zip(raw, self._header.positions[column.name], strict=True)):
            try:
                if is_blank(cell):
                    if column.optional or column.may_be_blank:
                        return None
                    raise CellError("the cell is empty")
                if is_formula_error(cell):
                    raise CellError(f"the cell holds the spreadsheet error {quoted(cell)}")
                if part == 1:
                    value = times.moment_on(value, cell, self._zone)
                else:
                    value = self._read(column if len(raw) == 1 else Column(column.name, Day()), cell)
            except CellError as error:
                record.sound = False
                self._findings.errors.append(record.origin.finding(str(error), self._header.labels[at]))
                return None
        return value

    def _read(self, column: Column, cell: object) -> object:
        kind = column.kind
        if isinstance(kind, Day):
            return times.day(cell, self._zone, self._order)
        if isinstance(kind, Moment):
            return times.moment(cell, self._zone, self._order)
        if not isinstance(kind, Number):
            return kind(cell)
        value = numbers.number(cell, self._mark)
        if not kind.least <= value <= kind.most:
            raise CellError(f"{quoted(cell)} is not between {kind.least:,} and {kind.most:,}")
        if kind.whole and not value.is_integer():
            raise CellError(f"{quoted(cell)} is not a whole number")
        return int(value) if kind.whole else value
