"""Text, codes, lists and flags in a cell."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta

from scenarios.findings import did_you_mean

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "x", "是", "ja", "oui", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "否", "nein", "non", "falsch", "faux"), False),
    **dict.fromkeys(("contact", "bridge", "近机位", "廊桥"), True),
    **dict.fromkeys(("remote", "bus", "远机位"), False),
}
NO_RESULT = "#FORMULA without a result; open the workbook and save it"
"""Stands for a formula whose result the workbook does not store."""
_FORMULA_ERRORS = {
    *("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#FIELD!"),
    *("#BLOCKED!", "#BUSY!", "#CONNECT!", "#UNKNOWN!", "#PYTHON!", "#GETTING_DATA", "#ERROR!", NO_RESULT),
}
_FILLER = re.compile(r"[\W_]*(?:(?:NA|N/A|n/a|NaN|nan|NaT|NULL|null|None|TBA|TBD)\s*)?(?<!#N/A)").fullmatch
_JOINERS = re.compile(r"[\s_-]")
_TICKS = ("✓", "✔", "√", "●", "○", "+", "*")
_MARKS = r"\s,;/|+、"
LIST_MARKS = re.compile(f"[{_MARKS}]+")
FORMULA_STARTS = ("=", "+", "-", "@")


class CellError(ValueError):
    """A cell cannot be read. The message is the cause; the table adds the place."""


class AmbiguousError(CellError):
    """A cell can be read in two ways, and a setting of its table must decide."""


class Serial1904(float):
    """A number in a workbook of the 1904 date system. If it is a date, it counts the days from 1 January 1904."""


def text(cell: object) -> str:
    """The cell as it reads, with white space tidied. Workbooks hold the type 320 as the number 320.0."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    value = str(cell)
    if not value.isascii():
        value = unicodedata.normalize("NFC", value).translate(_INVISIBLE)
    value = " ".join(value.split())
    # Two ways of telling a spreadsheet that a cell is text: ="0123", and the apostrophe that we write too.
    if value.startswith('="') and value.endswith('"') and value.count('"') == 2:
        return value[2:-1]
    return value[1:] if value.startswith("'") and value[1:].startswith(FORMULA_STARTS) else value


def plain(cell: object) -> str:
    """The text with full-width letters, digits and punctuation made ordinary."""
    return unicodedata.normalize("NFKC", text(cell))


def folded(cell: object) -> str:
    """What is left of a header without case, white space and word joiners."""
    return _JOINERS.sub("", plain(cell).casefold())


def is_blank(cell: object) -> bool:
    """Whether the cell is None or has only white space and invisible characters. A 0 or a dash is not blank."""
    return cell is None or (isinstance(cell, str) and not text(cell))


def is_filler(cell: object) -> bool:
    """In place of a value that is missing, exports write a dash, stars or their language's word for nothing."""
    return cell is None or bool(_FILLER(str(cell)))


def is_formula_error(cell: object) -> bool:
    """Whether the cell holds a spreadsheet's error such as #N/A, or a formula with no stored result."""
    return isinstance(cell, str) and cell.strip() in _FORMULA_ERRORS


def quoted(cell: object) -> str:
    """Gives the cell's text in quotation marks for a message, cut to 60 characters."""
    value = text(cell)
    return repr(value if len(value) <= 60 else f"{value[:57]}...")


def code(cell: object) -> str:
    """A sector, hall, node, airline or type: the same in any case."""
    if isinstance(cell, date | time | timedelta):
        raise CellError(f"{quoted(cell)} is a date or time, not a code; format the column as text")
    value = plain(cell).upper()
    # A column of types such as 320 may have been saved as numbers. 7E7 is a type, and stays one.
    return text(float(value)) if re.fullmatch(r"\d+\.0+|\d\.\d+E\+\d\d", value) else value


def items(cell: object, phrases: Iterable[str] = ()) -> list[str]:
    """Splits a list such as `D I`, `D, I` or `D/I`. These phrases stay whole, though they hold such marks."""
    whole = sorted((phrase for phrase in phrases if LIST_MARKS.search(phrase)), key=len, reverse=True)
    pattern = "".join(f"{re.escape(phrase)}(?![^{_MARKS}])|" for phrase in whole)
    return re.findall(f"{pattern}[^{_MARKS}]+", plain(cell), re.IGNORECASE)


def codes(cell: object, phrases: Iterable[str] = ()) -> frozenset[str]:
    """Reads a cell that lists codes, or a collection of them, as a set in upper case. `phrases` are not split."""
    listed = cell if isinstance(cell, list | tuple | set | frozenset) else items(code(cell), phrases)
    return frozenset(filter(None, map(code, listed)))


def mark(cell: object) -> bool | None:
    """What a cell in a grid of ticks says, or None if it holds something else."""
    value = plain(cell).casefold()
    return True if value in _TICKS else False if value in ("", "-", "\u2013", "\u00d7") else _FLAGS.get(value)


def flag(cell: object) -> bool:
    """Reads yes or no in several languages, where "bridge" is yes and "remote" no. Raises CellError otherwise."""
    try:
        return _FLAGS[plain(cell).casefold()]
    except KeyError:
        raise CellError(f"{quoted(cell)} is neither yes nor no") from None


class Names:
    """Finds the gate or turn that a cell refers to, whatever the case."""

    def __init__(self, noun: str, names: Iterable[str]) -> None:
        self._noun = noun
        self._by_key = {self.key(name): name for name in names}
        self._hints_left = 20  # A hint searches all names, which is too slow for a whole file of misses.

    @staticmethod
    def key(cell: object) -> str:
        """Gives the form in which names are compared: without case, and with spaces and wide letters made ordinary."""
        return plain(cell).casefold()

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key.values())

    def find(self, cell: object) -> str | None:
        """Gives the name as it is properly spelt, or None. Calling the object itself raises CellError instead."""
        return self._by_key.get(self.key(cell))

    def __call__(self, cell: object) -> str:
        name = self.find(cell)
        if name is None:
            self._hints_left -= 1
            hint = did_you_mean(text(cell), self._by_key.values()) if self._hints_left > 0 else ""
            raise CellError(f"there is no {self._noun} {quoted(cell)}{hint}")
        return name
