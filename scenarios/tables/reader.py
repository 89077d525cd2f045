"""Reads a table into records of typed values, collecting an error for each cell that is wrong."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios import limits
from scenarios.findings import Findings, InputError, Origin, counted, some_of
from scenarios.settings import TableSettings
from scenarios.tables.cells import text
from scenarios.tables.columns import Column
from scenarios.tables.files import Read, read_bytes
from scenarios.tables.grids import Grid, HeaderScore, grid_from_frame, grids_from_bytes, too_many_rows
from scenarios.tables.headers import Header, WantedHeaders
from scenarios.tables.parser import NOMINAL_DAY, Calendar, Parser
from scenarios.tables.parts import day_named, joined
from scenarios.tables.records import Table

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class TableReader:
    """Reads the tables of one scenario. A data frame in `frames` stands in for the table's file."""

    findings: Findings
    named_in: Origin = field(default_factory=Origin)
    zone: tzinfo = UTC
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    read_file: Read = read_bytes
    design_day: date | None = None
    sources: list[str] = field(default_factory=list)

    def read(
        self, name: str, columns: Sequence[Column], settings: TableSettings | None, skippable: bool = False
    ) -> Table | None:
        """The table, or None if an error keeps all of it from being read. A `skippable` one can do without bad rows."""
        settings, parts = settings or TableSettings(), list[tuple[Grid, Header, TableSettings]]()
        errors_before, row_errors = (
            len(self.findings.errors),
            self.findings.row_errors if skippable else self.findings.errors,
        )
        for own in [settings, *settings.more * (name.rpartition(".")[2] not in self.frames)]:
            try:
                wanted = WantedHeaders(name, columns, own, self.named_in)
                grids = self.grids(name, own, wanted.score, wanted.labels)
                parts += [(grid, wanted.locate(grid, self.findings), own) for grid in grids]
            except InputError as error:
                self.findings.errors.extend(error.errors)
        if len(self.findings.errors) > errors_before:
            return None
        tables = []
        for grid, header, own in parts:
            tables.append(table := Table(grid.origin, {}, self.findings, row_errors))
            day = own.day or self.design_day
            titles = [text(cell) for _, row in grid.rows[: max(0, header.index)] for cell in row]
            named = day_named(grid.origin, titles, day or NOMINAL_DAY) if parts[1:] and not own.day else None
            Parser(table, grid, header, columns, own, Calendar(self.zone, named or day)).parse()
            if named and None in table.dated_by.values():
                table.note(f"the times have no date, so they are put on {named}, as its name or title says")
            if not table.records:
                table.note("the table has a header but no rows")
            where = f"{grid.origin.file}, sheet {grid.origin.sheet}" if grid.origin.sheet else grid.origin.file
            unused = f"; columns not used: {some_of(header.unused)}" if header.unused else ""
            self.sources.append(f"{name}: {counted(len(table.records), 'row')} from {where}{unused}")
            if sum(len(each.records) for each in tables) > limits.ROWS:
                self.findings.errors.extend(too_many_rows(grid.origin).errors)
                return None
        return joined(tables, columns)

    def read_alone(
        self,
        name: str,
        columns: Sequence[Column],
        source: str | Path | pd.DataFrame,
        settings: TableSettings | None = None,
    ) -> Table | None:
        """A table that no scenario file describes."""
        if isinstance(source, str | Path):
            return self.read(name, columns, settings or TableSettings(file=[Path(source)]))
        return replace(self, frames={name: source}).read(name, columns, settings)

    def read_if_given(
        self, name: str, columns: Sequence[Column], settings: TableSettings | None, skippable: bool = False
    ) -> Table | None:
        """Reads like `read`, but gives None without an error if neither settings nor a frame name the table."""
        given = settings is not None or name.rpartition(".")[2] in self.frames
        return self.read(name, columns, settings, skippable) if given else None

    def grids(
        self, name: str, settings: TableSettings, score: HeaderScore, headers: Collection[str] = ()
    ) -> list[Grid]:
        """The raw cells of each file and sheet. The `score` of a header row tells the sheet and the separator."""
        short_name = name.rpartition(".")[2]
        if short_name in self.frames:
            return [grid_from_frame(self.frames[short_name], short_name)]
        if not settings.file:
            raise InputError(self.named_in.finding(f"key '{name}.file' is missing"))
        files = ((self.read_file(path, limits.FILE_BYTES), path) for path in dict.fromkeys(settings.file))
        return [grid for file in files for grid in grids_from_bytes(*file, settings, score, headers, self.findings)]
