"""A workbook's sheets, with each cell as what the format says that it holds."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date, datetime, time

from scenarios.tables.cells import Serial1904, folded

Rows = list[list[object]]
Range = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell and of its last, counted from 0."""


@dataclass(frozen=True)
class Sheet:
    """One sheet's cells from A1 on, and its merged ranges, whose values are not yet spread over them."""

    rows: Rows
    """All of one length."""
    merged: list[Range]


@dataclass
class Workbook:
    """The names of all of a workbook's sheets, and the cells of those that were read."""

    is_hidden: dict[str, bool]
    """By the name of each sheet."""
    sheets: dict[str, Sheet] = field(default_factory=dict)
    """Those that were asked for."""

    def chosen(self, wanted: Collection[str]) -> list[str]:
        """The sheets of these names, or else all that are shown."""
        if not wanted:
            return [name for name, is_hidden in self.is_hidden.items() if not is_hidden]
        return [name for name in self.is_hidden if folded(name) in map(folded, wanted)]


def shows_date(number_format: str) -> bool:
    """Whether it has a day or a year, outside of quoted text and of brackets such as [Red]."""
    return bool(re.search("[dy]", re.sub(r'"[^"]*"|\[[^][]*]|\\.', "", number_format.lower())))


def mend_times(rows: Rows, is_1904: bool, shows_no_date: Callable[[int, int], bool]) -> None:
    """A spreadsheet holds dates and times alike as days from its epoch, so 25:10 comes as a date just after that.

    Such a cell becomes a timedelta if its format shows no date, or its column has times of day. Otherwise its date is
    the filler that databases put before a time, and it stays.
    """
    epoch, year = (datetime(1904, 1, 1), 1904) if is_1904 else (datetime(1899, 12, 31), 1900)
    for at in range(len(rows[0]) if rows else 0):
        kinds = {type(row[at]) for row in rows}
        for k, row in enumerate(rows) if is_1904 or kinds & {date, datetime} else ():
            cell = row[at]
            if isinstance(cell, date) and cell.year == year and (time in kinds or shows_no_date(k, at)):
                row[at] = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - epoch
            elif is_1904 and isinstance(cell, float | int) and 10_000 <= cell < 100_000:
                row[at] = Serial1904(cell)
