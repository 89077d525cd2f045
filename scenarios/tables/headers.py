"""Finds a table's header row and the position of each wanted column in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scenarios.findings import Findings, InputError, Origin, counted, did_you_mean, some_of
from scenarios.settings import TableSettings
from scenarios.tables.cells import folded, is_blank, text
from scenarios.tables.columns import Column, Moment
from scenarios.tables.grids import HEADER_SEARCH_ROWS, Grid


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
        self._table = table
        self._columns = {column.name: column for column in columns}
        self._mapped = settings.columns
        self._wanted = {name: [name] for name in self._columns}
        errors = []
        for name, header in settings.columns.items():
            if name not in self._columns:
                hint = did_you_mean(name, self._columns) or f"; known here: {', '.join(self._columns)}"
                errors.append(named_in.finding(f"unknown key '{table}.columns.{name}'{hint}"))
            elif isinstance(header, list) and not isinstance(self._columns[name].kind, Moment):
                errors.append(named_in.finding(f"{table}.columns.{name} takes one header, not a pair"))
            self._wanted[name] = header if isinstance(header, list) else [header]
        if errors:
            raise InputError(*errors)
        self.labels = [label for labels in self._wanted.values() for label in labels]
        aliases = [alias for column in columns if column.name not in self._mapped for alias in column.aliases]
        self._keys = {folded(label) for label in (*self.labels, *aliases)}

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
        for name, wanted in self._wanted.items():
            if name not in self._mapped:
                known = (label for label in (name, *self._columns[name].aliases) if folded(label) in keys)
                wanted = [next(known, name)]
            counts = {label: keys.count(folded(label)) for label in wanted}
            if all(count == 1 for count in counts.values()):
                positions[name] = [keys.index(folded(label)) for label in wanted]
            for label, count in counts.items():
                if count > 1:
                    errors.append(origin.finding(f"{count} columns have this header", label))
                elif count == 0 and (name in self._mapped or not self._columns[name].optional):
                    hint = did_you_mean(label, others) or f"; the header row has {some_of(labels, 15)}"
                    if name not in self._mapped and self._table not in ("plan", "delays"):
                        hint += f" (map another header under [{self._table}.columns])"
                    errors.append(origin.finding(f"the column is missing{hint}", label))
        if errors:
            raise InputError(*errors)
        return positions
