"""Numbers with either decimal mark."""

import math
import re
from collections.abc import Iterable

from scenarios.tables.cells import AmbiguousError, CellError, plain, quoted

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_MARK = {
    mark: re.compile(rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")
    for mark, group in (".,", ",.")
}


def decimal_mark(cells: Iterable[object], separator: str | None) -> str | None:
    """The mark that the table's unambiguous numbers show, or else its separator."""
    shown = set()
    for value in {plain(cell) for cell in cells if isinstance(cell, str)}:
        marks = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(value)]
        if len(marks) == 1:
            shown.add(marks[0])
    if shown:
        return shown.pop() if len(shown) == 1 else None
    return "." if separator == "," else None


def number(cell: object, mark: str | None = None) -> float:
    """The cell's value. `mark` decides only where a number such as 1,250 can be read in two ways."""
    value = plain(cell).replace("\u2212", "-")
    if not isinstance(cell, str):
        mark = "."
    if not _EITHER_WAY.fullmatch(value):
        mark = next((mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(value)), None)
    elif mark is None:
        hint = 'set the table\'s `decimal` to "." or ","'
        raise AmbiguousError(f"{quoted(cell)} has either decimals or thousands; {hint}")
    try:
        result = float(re.sub(rf"[^\d{mark}eE+-]", "", value).replace(",", ".")) if mark else math.nan
    except ValueError:
        result = math.nan
    if not math.isfinite(result):
        raise CellError(f"{quoted(cell)} is not a number")
    return result
