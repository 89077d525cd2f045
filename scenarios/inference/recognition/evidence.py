"""What a column's values are: for each kind of value, the share of its cells that are of that kind."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from scenarios.inference.recognition.sheets import Source
from scenarios.readers.fleet import aircraft_type, type_and_tail
from scenarios.schedule.codeshares import codeshare
from scenarios.schedule.flights import FLIGHT, spellings
from scenarios.tables import cells, numbers, times, vocabulary
from scenarios.tables.cells import CellError, Names
from scenarios.tables.series import weekdays
from terminal.aircraft import Fleet, airframe_named, code_of
from terminal.aircraft_types import FAMILIES, SURFACE
from terminal.sizes import class_named, size_named

LEAST_SHARE = 0.6
"""A column holds a kind of value if so many of its cells are of it."""
_SECTORS = {
    "D": "d dom domestic 国内 inland national nacional nationale binnenlands domestico ввл внутреннии",
    "I": "i int intl inter international 国际 地区 ausland internacional internationale internationaal "
    "мвл международныи",
    "SCHENGEN": "s sch schengen",
    "NON-SCHENGEN": "ns nonschengen nichtschengen horsschengen noschengen nietschengen naoschengen",
    "*": "both mixed swing all any 混合 beide mixte mixto ambos gemengd misto",
}
_SECTOR_OF = {word: sector for sector, words in _SECTORS.items() for word in words.split()}
_GRADES = {
    "B": "s small 小 小型",
    "C": "m medium 中 中型",
    "E": "l large heavy 大 大型",
    "F": "xl extralarge super jumbo",
}
_TAIL = re.compile(r"[A-Z0-9]{1,2}-[A-Z]{3,4}|B-[A-Z0-9]{3,4}|RA-\d{5}|N\d{1,4}[A-Z]{1,2}")


def sector_of(word: str) -> str | None:
    """The sector that a word stands for, if any."""
    return _SECTOR_OF.get("".join(vocabulary.words(word)))


def sector_named(header: str) -> str | None:
    """The one that a header such as Is international speaks of."""
    found = [sector_of(header), *(sector_of(word) for word in vocabulary.words(header) if word[2:])]
    sector = next((sector for sector in found if sector and sector != "*"), None)
    is_customs = not {"fis", "customs"}.isdisjoint(vocabulary.words(header))
    return (
        "NON-SCHENGEN" if sector == "SCHENGEN" and vocabulary.is_negated(header) else sector or "I" * is_customs or None
    )


def sectors_in(value: str, letters: Collection[str] = ()) -> list[str]:
    """Those that a value names: by words, or by letters that are run together, as in DI."""
    if sector := sector_of(value):
        return [sector]
    if len(set(value)) == len(value) < 4 and set(value.upper()) <= {*"DIS", *letters}:
        return [sector_of(letter) or letter for letter in value]
    return [sector_of(item) or item for item in cells.items(value, re.findall(r"(?i)\w+ schengen", value))]


def grade_of(word: str) -> str | None:
    """The code letter that a word such as Medium is taken for."""
    return next((letter for letter, words in _GRADES.items() if cells.folded(word) in words.split()), None)


def has_bridge(word: str) -> bool | None:
    """What a word for a kind of stand says."""
    said = vocabulary.meanings(word) & {"contact", "remote"}
    is_word = len(said) == 1 and len(word.split()) < 5
    return (said == {"contact"}) != vocabulary.is_negated(word) if is_word else None


def as_flag(cell: object) -> bool | None:
    """Whether a cell says yes or no, or None if it says neither."""
    words = {"si": True, "sim": True, "да": True, "nee": False, "nao": False, "нет": False, "有": True, "无": False}
    if (marked := cells.mark(cell)) is not None:
        return marked
    return words.get("".join(vocabulary.words(cells.plain(cell))))


def _is_type(cell: object) -> bool:
    code = aircraft_type(cell)
    return bool((airframe_named(code) and not class_named(code)) or code in SURFACE or type_and_tail(code, Fleet()))


def _is_name(cell: object) -> bool:
    return len(cells.plain(cell)) <= 24 and times.kind_of(cell) in (None, "number")


def _mostly(test: Callable[[str], object], cell: object) -> bool:
    items = cells.items(cell)
    return bool(test(cells.plain(cell))) or 2 * sum(bool(test(item)) for item in items) > len(items)


_TESTS: dict[str, Callable[[object], object]] = {
    "time": lambda cell: times.kind_of(cell) in ("moment", "clock"),
    "clock": lambda cell: (
        times.kind_of(cell) == "clock"
        or (times.kind_of(cell) == "number" and len(cells.plain(cell).split(".")[0]) != 5)
    ),
    "date": lambda cell: times.kind_of(cell) == "date",
    "numeric time": lambda cell: times.kind_of(cell) == "number",
    "number": lambda cell: numbers.number(cell, ".") is not None,
    "count": lambda cell: numbers.number(cell, ".").is_integer() and 0 <= numbers.number(cell, ".") < 1000,
    "flight": lambda cell: re.fullmatch(FLIGHT, cells.code(cell)),
    "numbered": lambda cell: _is_name(cell) and re.search(r"\d", cells.plain(cell)),
    "name": _is_name,
    "word": lambda cell: _is_name(cell) and re.search(r"[^\W\d]", cells.plain(cell)),
    "text": lambda cell: times.kind_of(cell) in (None, "number"),
    "type": _is_type,
    "types": lambda cell: _mostly(_is_type, cell),
    "class": lambda cell: class_named(cells.plain(cell)),
    "size": lambda cell: size_named(cells.plain(cell)) or cells.plain(cell) in "123456",
    "grade": lambda cell: grade_of(cells.plain(cell)),
    "tail": lambda cell: _TAIL.fullmatch(cells.plain(cell)),
    "stand name": lambda cell: re.fullmatch(r"[A-Z] ?-?\d{1,3}[A-Z]?", cells.plain(cell)) and not _is_type(cell),
    "span": lambda cell: 15 <= numbers.number(cell, ".") <= 85,
    "serial": lambda cell: re.fullmatch(r"[45]\d{4}", cells.plain(cell)),
    "round time": lambda cell: (times.minute_of_day(cell) or 0) % 5 == 0,
    "long": lambda cell: len(cells.plain(cell)) > 2,
    "bare tail": lambda cell: (
        re.fullmatch(r"[A-Z][A-Z\d][A-Z]{3}|N\d{1,4}[A-Z]{0,2}", cells.plain(cell)) and not _is_type(cell)
    ),
    "designator": lambda cell: re.fullmatch(r"[A-Z]{2}|[A-Z]\d|\d[A-Z]", cells.plain(cell)),
    "flights": lambda cell: codeshare(cell) or as_flag(cell) is not None or vocabulary.meanings(cells.plain(cell)),
    "packed time": lambda cell: re.fullmatch(r"([01]\d|2[0-4])[0-5]\d", cells.plain(cell)),
    "weekdays": weekdays,
    "week": lambda cell: len(cells.plain(cell)) >= 7 and not cells.plain(cell).isalpha() and weekdays(cell),
    "bridge sector": lambda cell: sector_of(cells.plain(cell)) or as_flag(cell) is False,
    "sector": lambda cell: _mostly(sector_of, cell) or re.fullmatch("DI|ID", cells.code(cell)),
    "flag": lambda cell: as_flag(cell) is not None,
    "bridge": lambda cell: has_bridge(cells.plain(cell)) is not None,
    "direction": lambda cell: vocabulary.direction(cells.plain(cell)),
}


@dataclass
class Evidence:
    """Grows with what the tables that are understood so far say: their gates, flights and turns."""

    known: dict[str, set[str]] = field(default_factory=dict)

    def learn(self, kind: str, values: Iterable[str]) -> None:
        """Remembers these values as known ones of this kind."""
        self.known.setdefault(kind, set()).update(self._key(kind, value) for value in values)

    def knows(self, kind: str, value: object) -> bool:
        """Whether this value has been learnt for this kind."""
        return self._key(kind, cells.plain(value)) in self.known.get(kind, ())

    @staticmethod
    def _key(kind: str, value: str) -> str:
        return spellings(value)[1] if kind in ("flight", "arrival", "departure") else Names.key(value)

    def share(self, column: Source, kind: str) -> float:
        """The share of the column's values that are of this kind."""
        if not column.filled:
            return 0.0
        if kind.startswith("known "):
            what = kind.removeprefix("known ")
            if not (known := self.known.get(what)):
                return 0.0
            if what not in column.keys:
                cells_seen = Counter(map(cells.plain, column.sample)).items()
                column.keys[what] = [
                    (self._key(what, v), [self._key(what, i) for i in cells.items(v)], n) for v, n in cells_seen
                ]
            found = (
                n
                for key, items, n in column.keys[what]
                if key in known or 2 * sum(i in known for i in items) > len(items)
            )
            return sum(found) / len(column.sample)
        if kind not in column.shares:
            column.shares[kind] = _share(column, kind)
        return column.shares[kind]


def holds(column: Source, kind: str) -> bool:
    """Of a kind that needs no other table to be told."""
    return Evidence().share(column, kind) >= LEAST_SHARE


def _share(column: Source, kind: str) -> float:
    """Some kinds are told by the whole column, and not by its single cells."""
    if kind == "unique":
        return len(column.values) / len(column.filled) * _share(column, "name")
    if kind == "exact type":
        return _share_passing(column, lambda cell: _is_type(cell) and code_of(aircraft_type(cell)) not in FAMILIES)
    if kind == "reference":
        return _share(column, "numbered") * (_share(column, "flag") < 1 or len(column.filled) < len(column.cells))
    if kind == "stand names":
        return len(column.values) / len(column.cells) * _share(column, "stand name")
    if kind == "flight" and max(_share(column, "type"), _share(column, "stand name")) > 0.9:
        return 0.0  # A12 and B738 could be flights of the airlines A1 and B7, but not a whole column of them.
    if kind == "few words":
        return _share(column, "text") * (len(column.values) <= 8 and not _share(column, "number"))
    if kind == "day numbers":
        is_varied = len(column.values) > 2 and any(len(value) > 1 for value in column.values)
        return float(
            is_varied and _share_passing(column, lambda cell: cells.plain(cell).isdigit() and weekdays(cell)) == 1
        )
    if kind == "first":
        return _share(column, "unique") * (column.position == 0)
    if kind == "tail" and len(column.values) < min(3, len(column.filled) / 2):
        return 0.0
    if kind == "bridge sector" and not any(map(sector_of, column.values)):
        return 0.0
    if kind == "types" and max(len(value.split()) - value.count(",") for value in column.values) > 3:
        return _share_passing(column, lambda cell: all(map(_is_type, cells.items(cell))))
    if kind == "status":
        return float(any("cancelled" in vocabulary.meanings(value) for value in column.values[:500]))
    if kind == "varied":
        return _share(column, "word") * (len(column.values) > 1)
    if kind == "direction" and len({vocabulary.direction(value) for value in column.values[:50]} - {None}) < 2:
        return 0.0
    # Beside an H, as in wake categories, an L is light and not large.
    if kind == "grade" and not all(map(grade_of, column.values)):
        return 0.0
    # A column of ones could be times just after midnight, and one with D alone could be a size.
    if kind == "numeric time" and all(value.isdigit() and int(value) < 100 for value in column.values):
        return 0.0
    return _share_passing(column, _TESTS[kind])


def _share_passing(column: Source, test: Callable[[object], object]) -> float:
    passed = 0
    for cell, count in Counter(column.sample).items():
        with suppress(CellError):
            passed += count * bool(test(cell))
    return passed / len(column.sample)
