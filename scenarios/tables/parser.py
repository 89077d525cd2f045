"""Reads cells in the light of their whole table, which tells 03/04 from 04/03 and 1,250 from 1.250."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from itertools import islice
from typing import Any

from scenarios import limits
from scenarios.findings import Origin, counted, some_of
from scenarios.settings import TableSettings
from scenarios.tables import numbers, times
from scenarios.tables.cells import (
    AmbiguousError,
    CellError,
    Names,
    folded,
    is_blank,
    is_filler,
    is_formula_error,
    mark,
    quoted,
    text,
)
from scenarios.tables.columns import NAMES, Column, Day, Moment, Number
from scenarios.tables.grids import Grid, NumberedRow
from scenarios.tables.headers import Header
from scenarios.tables.records import Record, Table
from scenarios.tables.series import WEEK, series_days, weekdays
from scenarios.tables.value_map import Translator
from scenarios.tables.vocabulary import meanings

NOMINAL_DAY = date(2030, 1, 1)
_SAMPLE_ROWS = 200
_TOTALS = ("total", "totals", "grandtotal", "summe", "合计", "总计")

SERIES = (
    Column("first_day", Day(), on_request=True),
    Column("last_day", Day(), on_request=True),
    Column("weekdays", weekdays, on_request=True, is_list=True),
)
"""The columns by which one row of a schedule stands for many days."""


@dataclass(frozen=True)
class Calendar:
    """What times are read by: the zone for those with no offset, and the day for those with no date."""

    zone: tzinfo
    design_day: date | None = None


class Parser:
    """Reads one grid. When it is made, it settles the order of dates and the decimal mark from all the rows."""

    def __init__(
        self,
        table: Table,
        grid: Grid,
        header: Header,
        columns: Sequence[Column],
        settings: TableSettings,
        calendar: Calendar,
    ) -> None:
        self._table, self._grid, self._header, self._calendar = table, grid, header, calendar
        self._translate = {column.name: Translator(column, settings) for column in columns}
        self._columns = [
            c for c in columns if c.name in header.positions or self._translate[c.name].default is not None
        ]
        self._rows = self._data_rows()
        if times.are_minute_counts(self._cells_of(Moment, part=-1)):
            self._convert_minute_counts()
        for column in self._columns:
            if isinstance(column.kind, Moment) and column.name in header.positions:
                self._find_date(column)
        self._order = settings.date_order or times.date_order(self._cells_of(Day, Moment), header.labels)
        self._mark = settings.decimal or numbers.decimal_mark(self._cells_of(Number), grid.separator)
        self._dotted = times.are_dotted(self._cells_of(Moment, part=-1))
        self._ticked = {
            name
            for name, places in header.positions.items()
            if name not in NAMES and places[1:] and all(mark(c[at]) is not None for _, c in self._rows for at in places)
        }
        self._factors: dict[str, float] = {}
        self._zones: dict[str, tzinfo] = {}
        self._instants: dict[datetime, datetime] = {}
        """So that equal ones are one object."""

    def parse(self) -> Table:
        """Fills the table with a record for each row, or for each day of a series. Bad cells become findings."""
        labels, positions, table = self._header.labels, self._header.positions, self._table
        table.labels = {c.name: labels[positions[c.name][-1]] if c.name in positions else c.key for c in self._columns}
        table.unused = self._header.unused
        for column in self._columns:
            if isinstance(column.kind, Number) and column.kind.unit:
                self._factors[column.name] = column.kind.unit(table.labels[column.name])
            elif isinstance(column.kind, Moment) and "utc" in meanings(table.labels[column.name]):
                self._zones[column.name] = UTC
        if converted := [table.labels[name] for name, factor in self._factors.items() if factor != 1]:
            table.note(f"converted to metres and minutes, as their headers ask: {some_of(converted)}")
        # Dates and flights repeat all through a long table, so each column keeps the values that it has read.
        columns = [(column, positions.get(column.name, []), dict[object, object]()) for column in self._columns]
        for row, cells, shift in self._dated_rows():
            record = Record(Origin(table.origin.file, table.origin.sheet, row), {})
            table.records.append(record)
            if self._grid.separator and not all(map(is_blank, cells[len(labels) :])):
                cause = (
                    f"the row has {len(cells)} cells and the header {len(labels)}; "
                    f"put quotation marks around a value that holds {self._grid.separator!r}"
                )
                table.reject(record, str(len(labels) + 1), cause)
                continue
            for column, places, known in columns:
                # Only text can stand for itself: 1, 1.0 and True are equal.
                is_text = len(places) == 1 and type(cells[places[0]]) is str
                key = cells[places[0]] if is_text else tuple(repr(cells[at]) for at in places)
                if (value := known.get(key)) is None:
                    raw = [cells[at] for at in places] or [None]
                    if column.is_list and len(raw) > 1:
                        raw = [self._one_list(column, cells)]
                    value = known[key] = self._value(column, raw, record)
                if isinstance(value, times.Written):
                    self._put_instant(column, times.Written(value.wall + shift, value.zone) if shift else value, record)
                elif value is not None:
                    record.values[column.name] = value
            if shift is not None and "turn" in record.values:
                record.values["turn"] += f"-{self._first_day(cells) + shift:%Y%m%d}"
        return table

    def _one_list(self, column: Column, cells: Sequence[object]) -> object:
        """Of several cells. Where all are ticks, each stands for its column's header, as under Mon, Tue and Wed."""
        places = self._header.positions[column.name]
        if column.name in self._ticked:
            return ", ".join(self._header.labels[at] for at in places if mark(cells[at]))
        raw = [cells[at] for at in places]
        return next(filter(is_formula_error, raw), ", ".join(filter(None, map(text, raw))))

    def _dated_rows(self) -> Iterator[tuple[int, Sequence[object], timedelta | None]]:
        """A series comes once for each of its days, with how long after the day of its written times that is."""
        named = {column.name: column for column in self._columns}
        if not named.keys() & {"weekdays", "last_day"}:
            yield from ((row, cells, None) for row, cells in self._rows)
            return
        start, idle = self._calendar.design_day or NOMINAL_DAY, []
        if "last_day" not in named:
            self._table.note("the series have no last day, so each flies for one week")
        for row, cells in self._rows:
            record = Record(replace(self._table.origin, row=row), {})
            first, last, days = (self._of_series(named.get(column.name), cells, record) for column in SERIES)
            first = first or start
            last = last or first + timedelta(days=6)
            if record.sound and not 0 <= (last - first).days < limits.SERIES_DAYS:
                cause = f"the period from {first} to {last} must last from 1 to {limits.SERIES_DAYS} days"
                self._table.reject(record, "last_day", cause)
            elif record.sound:
                shifts = [day - self._first_day(cells) for day in series_days(first, last, days or WEEK)]
                yield from ((row, cells, shift) for shift in shifts)
                idle += [record] * (not shifts)
            self._table.records += [record] * (not record.sound)
            if len(self._table.records) > limits.ROWS:
                return
        self._table.note_rows(idle, "passed over, with none of its weekdays in its period")

    def _of_series(self, column: Column | None, cells: Sequence[object], record: Record) -> Any:
        if column is None:
            return None
        raw = [cells[at] for at in self._header.positions.get(column.name, [])] or [None]
        raw = [self._one_list(column, cells)] if raw[1:] else raw
        return self._value(replace(column, on_request=False), raw, record)

    def _first_day(self, cells: Sequence[object]) -> date:
        """That of a row's first time, as it is written."""
        for at in self._table.dated_by.values():
            with suppress(CellError):
                return (
                    self._calendar.design_day or NOMINAL_DAY
                    if at is None
                    else times.day(cells[at], self._calendar.zone, self._order)
                )
        return NOMINAL_DAY

    def _put_instant(self, column: Column, written: times.Written, record: Record) -> None:
        kind, dated_by = column.kind, self._table.dated_by
        assert isinstance(kind, Moment)
        if (
            kind.after
            and kind.after in record.values
            and dated_by.get(column.name, -1) in (None, dated_by.get(kind.after))
        ):
            moved = written.next_after(record.values[kind.after] - kind.early)
            if moved.wall > written.wall:
                self._table.next_day.setdefault(column.name, []).append(record)
            # Only a time that may be early can belong to the day before.
            written = moved if moved.wall > written.wall or kind.early else written
        try:
            instant = written.instant()
            record.values[column.name] = self._instants.setdefault(instant, instant)
        except CellError as error:
            self._table.reject(record, column.name, str(error))

    def _data_rows(self) -> list[NumberedRow]:
        labels = self._header.labels
        at = next(iter(self._header.positions.values()), [0])[0]
        keys = [folded(label) for label in labels]
        rows: list[NumberedRow] = []
        repeats = []
        for numbered in self._grid.rows[self._header.index + 1 :]:
            row, cells = numbered
            if len(cells) < len(labels):
                cells = [*cells, *[None] * (len(labels) - len(cells))]
            if (
                self._header.index >= 0
                and folded(cells[at]) == keys[at]
                and [folded(cell) for cell in cells[: len(keys)]] == keys
            ):
                repeats.append(row)
            elif not all(map(is_blank, cells)):
                rows.append(numbered if cells is numbered[1] else (row, cells))
        if len(rows) > 1 and folded(rows[-1][1][0]).rstrip(":") in _TOTALS:
            self._table.note(f"row {rows.pop()[0]} passed over, as a total")
        for at, wanted in self._header.filters.items():
            before, rows = len(rows), [(row, cells) for row, cells in rows if _is_among(cells[at], wanted)]
            self._table.note(f"{counted(before - len(rows), 'row')} passed over, by `where` for {labels[at]!r}")
        if repeats:
            self._table.note(f"{counted(len(repeats), 'row')} passed over for repeating the header: {some_of(repeats)}")
        return rows

    def _convert_minute_counts(self) -> None:
        self._table.note("the times are taken to be minutes after midnight")
        positions = self._header.positions
        places = {positions[c.name][-1] for c in self._columns if isinstance(c.kind, Moment) and c.name in positions}
        self._rows = [
            (row, [times.from_minute_count(cell) if at in places else cell for at, cell in enumerate(cells)])
            for row, cells in self._rows
        ]

    def _sample(self, at: int) -> list[object]:
        """Without blanks and fillers, of which a column may mostly consist."""
        written = (cells[at] for _, cells in self._rows if not is_blank(cells[at]))
        return list(islice((cell for cell in written if not is_filler(cell)), _SAMPLE_ROWS))

    def _find_date(self, column: Column) -> None:
        """Times alone take their date from a column that is named for it, or else are on the design day."""
        positions, keys = self._header.positions[column.name], [folded(label) for label in self._header.labels]
        self._table.dated_by[column.name] = positions[0]
        if len(positions) == 2 or not times.are_times_of_day(self._sample(positions[0])):
            return
        self._table.timed_alone.add(column.name)
        if named := [keys.index(key) for key in (folded(f"{column.key} date"), "date") if key in keys]:
            positions.insert(0, named[0])
        self._table.dated_by[column.name] = named[0] if named else None
        if named or self._calendar.design_day or self._header.positions.keys() & {"weekdays", "last_day"}:
            return
        for at, label in enumerate(self._header.labels):
            if label in self._header.unused and times.are_dates(self._sample(at)):
                cause = f"the times have no date, but {label!r} has dates; map a [date, time] pair, or set design_day"
                self._table.error(cause, self._header.labels[positions[0]])
                return
        self._table.note(
            f"the times have no date, so they are a design day, put on {NOMINAL_DAY}; design_day sets another"
        )

    def _cells_of(self, *kinds: type, part: int = 0) -> Iterator[object]:
        for column in self._columns:
            if isinstance(column.kind, kinds) and column.name in self._header.positions:
                at = self._header.positions[column.name][part]
                yield from (cells[at] for _, cells in self._rows)

    def _value(self, column: Column, raw: list[object], record: Record) -> object:
        """The value of a cell, or of a date cell and a time cell; None if it is blank or wrong."""
        value: Any = None
        for part, cell in enumerate(map(self._translate[column.name], raw)):
            try:
                if is_blank(cell) or (isinstance(column.kind, Moment) and is_filler(cell)):
                    if column.optional or column.may_be_blank or column.on_request:
                        return None
                    raise CellError("the cell is empty")
                if is_formula_error(cell):
                    raise CellError(f"the cell holds the spreadsheet error {quoted(cell)}")
                if part == 1:
                    value = times.moment_on(
                        value, cell, self._zones.get(column.name, self._calendar.zone), self._dotted
                    )
                else:
                    value = self._read(column if len(raw) == 1 else Column(column.name, Day()), cell)
            except CellError as error:
                at = self._header.positions.get(column.name)
                finding = record.origin.finding(str(error), self._header.labels[at[part]] if at else column.key)
                # The row is not at fault, and skipping it would leave out an arbitrary part of the schedule.
                (self._table.findings.errors if isinstance(error, AmbiguousError) else self._table.row_errors).append(
                    finding
                )
                record.sound = False
                return None
        return value

    def _read(self, column: Column, cell: object) -> object:
        kind, zone = column.kind, self._zones.get(column.name, self._calendar.zone)
        if isinstance(kind, Day):
            return times.day(cell, zone, self._order)
        if isinstance(kind, Moment):
            if self._table.dated_by.get(column.name, 0) is None:
                return times.moment_on(self._calendar.design_day or NOMINAL_DAY, cell, zone, self._dotted)
            return times.moment(cell, zone, self._order, kind.date_alone)
        if not isinstance(kind, Number):
            return kind(cell)
        value = numbers.number(cell, self._mark) * self._factors.get(column.name, 1)
        if not kind.least <= value <= kind.most:
            raise CellError(f"{quoted(cell)} is not between {kind.least:,} and {kind.most:,}")
        if kind.whole and not value.is_integer():
            raise CellError(f"{quoted(cell)} is not a whole number")
        return int(value) if kind.whole else value


def _is_among(cell: object, wanted: Collection[str]) -> bool:
    """A star stands for any value, but not for a filler such as a dash."""
    return Names.key(cell) in wanted or ("*" in wanted and not is_filler(cell))
