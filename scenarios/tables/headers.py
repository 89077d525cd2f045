"""Finds a table's header row and the position of each wanted column in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from scenarios.findings import Findings, InputError, Origin, counted, did_you_mean, some_of
from scenarios.settings import TableSettings
from scenarios.tables.cells import Names, folded, is_blank, text
from scenarios.tables.columns import Column, Moment
from scenarios.tables.grids import HEADER_SEARCH_ROWS, Grid
from scenarios.tables.value_map import ANY_OTHER

_MISSPELT = 0.85
"""How like ours an unused header must be to pass for a misspelling."""


@dataclass(frozen=True)
class Header:
    """A table's header row as it was found, and where each of our columns is in it. Positions count from 0."""

    index: int
    """Of the header among the grid's rows; -1 if there is none."""
    labels: list[str]
    positions: dict[str, list[int]]
    """By our column's name: one position, those of a date and a time, or those of a list's parts."""
    filters: dict[int, frozenset[str]]
    """By position: the values of which a row must have one."""

    @property
    def unused(self) -> list[str]:
        """The headers of the file that no column and no filter reads."""
        used = {position for positions in self.positions.values() for position in positions} | self.filters.keys()
        return [label for position, label in enumerate(self.labels) if label and position not in used]


class WantedHeaders:
    """The headers to look for: the scenario's mapping, and our own names for the rest."""

    def __init__(self, table: str, columns: Sequence[Column], settings: TableSettings, named_in: Origin) -> None:
        self._table, self._settings = table, settings
        known, errors = [*dict.fromkeys(key for column in columns for key in column.keys), ANY_OTHER], []
        per_column = [key for key, meaning in settings.values.items() if isinstance(meaning, dict)]
        for section, keys in (("columns", settings.columns), ("values", per_column), ("defaults", settings.defaults)):
            for key in (key for key in keys if key not in known):
                hint = did_you_mean(key, known) or f"; known here: {', '.join(known[:-1])}"
                errors.append(named_in.finding(f"unknown key '{table}.{section}.{key}'{hint}"))
        self._defaulted = {column.name for column in columns if any(key in settings.defaults for key in column.keys)}
        self._columns: list[Column] = []
        self._mapped: dict[str, list[str | int]] = {}
        for column in columns:
            others = False if column.on_request or settings.columns.get(ANY_OTHER) is False else None
            header = next((settings.columns[key] for key in column.keys if key in settings.columns), others)
            if header is not False:
                self._columns.append(column)
            elif self._is_needed(column, []):
                errors.append(
                    named_in.finding(f"{table}.columns.{column.key} is needed, but no column is mapped to it")
                )
            if header:
                self._mapped[column.name] = header if isinstance(header, list) else [header]
                if len(self._mapped[column.name]) > 1 + isinstance(column.kind, Moment) and not column.is_list:
                    takes = "one header or a pair" if isinstance(column.kind, Moment) else "one header, not a pair"
                    errors.append(named_in.finding(f"{table}.columns.{column.key} takes {takes}"))
        if errors:
            raise InputError(*errors)
        wanted = (label for c in self._columns for label in self._mapped.get(c.name, (*c.keys, *c.aliases)))
        self.labels = [label for label in (*wanted, *settings.where) if isinstance(label, str)]
        self._keys = {folded(label) for label in self.labels}

    def score(self, row: Sequence[object]) -> int:
        """Counts the wanted headers in a row, which tells the header row, the sheet and the separator."""
        return len(self._keys.intersection(map(folded, row)))

    def locate(self, grid: Grid, findings: Findings) -> Header:
        """Finds the header row, unless the settings name it. Raises InputError for missing or doubled columns."""
        top, stated = grid.rows[:HEADER_SEARCH_ROWS], self._settings.header_row
        filled = [k for k, (_, cells) in enumerate(top) if not all(map(is_blank, cells))]
        if not filled or (stated or 0) > len(grid.rows):
            raise InputError(grid.origin.finding(f"the {self._table} table is empty: it has no header row"))
        index = max(filled, key=lambda k: self.score(top[k][1])) if stated is None else stated - 1
        if index < 0:
            labels = [str(k + 1) for k in range(max(len(cells) for _, cells in grid.rows))]
        else:
            labels = [text(cell) for cell in grid.rows[index][1]]
        origin = replace(grid.origin, row=grid.rows[index][0] if index >= 0 else None)
        if stated is None and (above := [top[k][0] for k in filled if k < index]):
            cause = f"{counted(len(above), 'row')} above the header taken for a title: {some_of(above)}"
            findings.notes.append(grid.origin.finding(cause))
        return self._header(index, labels, origin)

    def _header(self, index: int, labels: list[str], origin: Origin) -> Header:
        keys = [folded(label) for label in labels]
        others = [label for label in labels if label and folded(label) not in self._keys]
        errors = []

        def find(label: str | int, is_needed: bool, advice: str = "") -> int | None:
            found = [label - 1] if isinstance(label, int) else [k for k, key in enumerate(keys) if key == folded(label)]
            if len(found) > 1:
                cause = f"{len(found)} columns have this header; give the position of the one that is meant"
                errors.append(origin.finding(f"{cause}: {' or '.join(str(k + 1) for k in found)}", str(label)))
            elif found and found[0] < len(labels):
                return found[0]
            elif is_needed:
                hint = did_you_mean(str(label), others) or f"; the header row has {some_of(labels, 15)}"
                errors.append(origin.finding(f"the column is missing{hint}{advice}", str(label)))
            return None

        positions = {}
        for column in self._columns:
            own = next((label for label in (*column.keys, *column.aliases) if folded(label) in keys), column.key)
            is_mapped = column.name in self._mapped
            advice = (
                ""
                if is_mapped or self._table in ("plan", "delays")
                else f" (map another header under [{self._table}.columns])"
            )
            needed = is_mapped or self._is_needed(column, others)
            found = [find(label, needed, advice) for label in self._mapped.get(column.name, [own])]
            if None not in found:
                positions[column.name] = [at for at in found if at is not None]
        filters = {
            at: frozenset(map(Names.key, values if isinstance(values, list) else [values]))
            for label, values in self._settings.where.items()
            if (at := find(int(label) if label.isdigit() and label not in keys else label, True)) is not None
        }
        if errors:
            raise InputError(*errors)
        return Header(index, labels, positions, filters)

    def _is_needed(self, column: Column, others: Sequence[str]) -> bool:
        if column.optional or column.on_request or column.name in self._defaulted:
            return False
        key = folded(column.key)
        # One wrong letter is a quarter of a short name.
        likeness = min(_MISSPELT, 1 - 1 / len(key))
        return not column.may_be_absent or bool(get_close_matches(key, list(map(folded, others)), 1, likeness))
