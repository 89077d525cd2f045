"""Finds a table's header row and the position of each wanted column in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from scenarios.findings import Findings, InputError, Origin, counted, did_you_mean, some_of
from scenarios.settings import TableSettings
from scenarios.tables.cells import folded, is_blank, text
from scenarios.tables.columns import Column, Moment
from scenarios.tables.grids import HEADER_SEARCH_ROWS, Grid

_MISSPELT = 0.85
"""How like ours an unused header must be to pass for a misspelling."""


@dataclass(frozen=True)
class Header:
    index: int
    """Of the header among the grid's rows."""
    labels: list[str]
    positions: dict[str, list[int]]
    """By our column's name: one position, or those of a date and a time."""

    @property
    def unused(self) -> list[str]:
        used = {position for positions in self.positions.values() for position in positions}
        return [label for position, label in enumerate(self.labels) if label and position not in used]


class WantedHeaders:
    """The headers to look for: the scenario's mapping, and our own names for the rest."""

    def __init__(self, table: str, columns: Sequence[Column], settings: TableSettings, named_in: Origin) -> None:
        self._table, self._columns = table, columns
        known, errors = list(dict.fromkeys(key for column in columns for key in column.keys)), []
        per_column = [key for key, meaning in settings.values.items() if isinstance(meaning, dict)]
        for section, keys in (("columns", settings.columns), ("values", per_column), ("defaults", settings.defaults)):
            for key in (key for key in keys if key not in known):
                hint = did_you_mean(key, known) or f"; known here: {', '.join(known)}"
                errors.append(named_in.finding(f"unknown key '{table}.{section}.{key}'{hint}"))
        self._mapped: dict[str, list[str]] = {}
        for column in columns:
            if header := next((settings.columns[key] for key in column.keys if key in settings.columns), None):
                self._mapped[column.name] = header if isinstance(header, list) else [header]
                if isinstance(header, list) and not isinstance(column.kind, Moment):
                    errors.append(named_in.finding(f"{table}.columns.{column.key} takes one header, not a pair"))
        if errors:
            raise InputError(*errors)
        self._defaulted = {column.name for column in columns if any(key in settings.defaults for key in column.keys)}
        self.labels = [label for c in columns for label in self._mapped.get(c.name, (*c.keys, *c.aliases))]
        self._keys = {folded(label) for label in self.labels}

    def score(self, row: Sequence[object]) -> int:
        return len(self._keys.intersection(map(folded, row)))

    def locate(self, grid: Grid, findings: Findings) -> Header:
        top = grid.rows[:HEADER_SEARCH_ROWS]
        filled = [k for k, (_, cells) in enumerate(top) if not all(map(is_blank, cells))]
        if not filled:
            raise InputError(grid.origin.finding(f"the {self._table} table is empty: it has no header row"))
        index = max(filled, key=lambda k: self.score(top[k][1]))
        labels = [text(cell) for cell in top[index][1]]
        positions = self._positions(labels, replace(grid.origin, row=top[index][0]))
        if above := [top[k][0] for k in filled if k < index]:
            cause = f"{counted(len(above), 'row')} above the header taken for a title: {some_of(above)}"
            findings.notes.append(grid.origin.finding(cause))
        return Header(index, labels, positions)

    def _positions(self, labels: list[str], origin: Origin) -> dict[str, list[int]]:
        keys = [folded(label) for label in labels]
        others = [label for label in labels if label and folded(label) not in self._keys]
        positions, errors = {}, []
        for column in self._columns:
            own = next((label for label in (*column.keys, *column.aliases) if folded(label) in keys), column.key)
            wanted = self._mapped.get(column.name, [own])
            counts = {label: keys.count(folded(label)) for label in wanted}
            if all(count == 1 for count in counts.values()):
                positions[column.name] = [keys.index(folded(label)) for label in wanted]
            for label, count in counts.items():
                if count > 1:
                    errors.append(origin.finding(f"{count} columns have this header", label))
                elif count == 0 and self._is_needed(column, others):
                    hint = did_you_mean(label, others) or f"; the header row has {some_of(labels, 15)}"
                    if column.name not in self._mapped and self._table not in ("plan", "delays"):
                        hint += f" (map another header under [{self._table}.columns])"
                    errors.append(origin.finding(f"the column is missing{hint}", label))
        if errors:
            raise InputError(*errors)
        return positions

    def _is_needed(self, column: Column, others: Sequence[str]) -> bool:
        if column.name in self._mapped:
            return True
        if column.optional or column.name in self._defaulted:
            return False
        key = folded(column.key)
        # One wrong letter is a quarter of a short name.
        likeness = min(_MISSPELT, 1 - 1 / len(key))
        return not column.may_be_absent or bool(get_close_matches(key, list(map(folded, others)), 1, likeness))
