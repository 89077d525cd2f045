"""A table's `values` and `defaults`: what its cells stand for."""

from collections.abc import Mapping

from scenarios.settings import TableSettings
from scenarios.tables.cells import Names, is_blank, is_formula_error, items, plain
from scenarios.tables.columns import NAMES, Column

ANY_OTHER = "*"


class Translator:
    """Replaces a column's raw cells by what the scenario file says they mean, and blank ones by its default."""

    def __init__(self, column: Column, settings: TableSettings) -> None:
        """Values that name no column hold for all columns of codes."""
        self._is_list, self._meanings = column.is_list, dict[str, object]()
        if callable(column.kind) and column.key not in NAMES:
            self._meanings |= {Names.key(k): v for k, v in settings.values.items() if not isinstance(v, Mapping)}
        for key in reversed(column.keys):
            if isinstance(own := settings.values.get(key), Mapping):
                self._meanings |= {Names.key(k): v for k, v in own.items()}
        self.default = next((settings.defaults[key] for key in column.keys if key in settings.defaults), None)

    def __call__(self, cell: object) -> object:
        if self._meanings and not is_blank(cell) and (Names.key(cell) in self._meanings or not is_formula_error(cell)):
            if self._is_list and Names.key(cell) not in self._meanings:
                cell = ", ".join(plain(self._meaning(item)) for item in items(cell, self._meanings))
            else:
                cell = self._meaning(cell)
        return self.default if self.default is not None and is_blank(cell) else cell

    def _meaning(self, cell: object) -> object:
        return self._meanings.get(Names.key(cell), self._meanings.get(ANY_OTHER, cell))
