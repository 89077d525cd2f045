"""The size of each aircraft type."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from terminal.aircraft_types import TYPES, WINGSPANS
from terminal.sizes import NARROW, WIDE, class_named, letter_of, widest_of

BUILT_IN = {code: letter_of(wingspan) for code, wingspan in WINGSPANS.items()}

_MAKER = re.compile(
    r"^(?:AIRBUS|BOEING|BOMBARDIER|MITSUBISHI|CANADAIR|COMAC|"
    r"DE ?HAVILLAND(?: CANADA)?|MC ?DONNELL.DOUGLAS|SUKHOI|ILYUSHIN) ?"
)
_VARIANT = r"(?:[-/]?(?:[A-Z]{1,4}|P2F|WINGLETS|SHARKLETS|FREIGHTER|DREAMLINER|LONGWING))?"
_EMBRAER = r"(?:EMBRAER|(?:EMBRAER)?(?:E|ERJ|EMB))-?"
_SPELLINGS = [
    (re.compile(f"(?:{pattern}){_VARIANT}"), codes.split())
    for pattern, codes in (
        (r"B?(?:737-?MAX-?10|737-10(?:-?MAX)?)", "7MJ"),
        (r"B?737(?:-?MAX(?:-?[789](?:-?200)?)?|-[789](?:-?200)?(?:-?MAX)?(?!\w))", "7M8"),
        (r"B?747-?8", "748"),
        (r"B?777-?(?:2\w\w-?(?:LR?|F|FREIGHTER)|3\w\w-?(?:ER|W)|F\w\w)|B?77(?:2-?(?:LR|F)|3-?ER)", "77W"),
        (r"B?747-?SP", "B74S"),
        (r"B?(7\d)7(?:-?([1-9])(?:00)?|-([1-9])\w\w|-?10)?", r"\1\2\3 \g<1>7"),
        (r"A330-?(?:[89]\d\d|(?:\d\d\d-?)?NEO)", "339"),
        (r"A3([1-2])([0189])(?:-?[12]\d\d)?-?(?:NEO|NX?|X?LR)", r"A\1\2N"),
        (r"A300(?:-?B[24])?(?:-?\d{3})?", "AB3"),
        (r"A(3[345])0-?(\d)\d\d", r"\1\2"),
        (r"A(220|3\d\d)(?:-?\d{3,4})?", r"\1"),
        (rf"{_EMBRAER}1(9[05])-?E2", r"2\1"),
        (rf"{_EMBRAER}190-[34]00", "295"),
        (rf"{_EMBRAER}1(?:35|40|45)-?XR", "E45X"),
        (rf"{_EMBRAER}1(?:35|40)", "E135"),
        (rf"{_EMBRAER}175-?SHORTWING", "E75S"),
        (rf"{_EMBRAER}(?:170-200|175)", "E75L"),
        (rf"{_EMBRAER}(1\d[05])(?:-[12]00)?", r"E\1"),
        (r"CRJ-?1000", "CRJX"),
        (r"CRJ-?550", "CRJ7"),
        (r"CRJ-?(\d)00", r"CRJ\1"),
        (r"ATR-?([47])2(?:-?\d{3})?", r"AT\g<1>5"),
        (r"(?:(?:DASH|DHC)-?8-?Q?|Q)([1-4])0\d", r"DH\1"),
        (r"(?:DASH|DHC)-?8", "DH8"),
        (r"(?:SSJ|SUPERJET)-?100(?:-95)?|RRJ-?95", "SU95"),
        (r"ARJ-?21(?:-700)?|C909", "AJ27"),
        (r"MD-?80", "M80"),
        (r"(?:AVRO)?RJ-?(?:70|85|100)", "ARJ"),
        (r"SAAB-?340", "SF34"),
        (r"(MD|DC|IL|AN)-?(\d\d?)(?:-\d+)?", r"\1\2"),
        (r"F(?:OKKER)?-?(50|70|100)", r"F\1"),
    )
]
"""Names without spaces, each with the codes to try. Letters at the end, such as ER or F, seldom change the span."""
_FAMILIES = {"737": "B73|B3.M", "350": "A35", "330": "A33", "340": "A34", **{f"7{k}7": f"B7{k}" for k in "245678"}}
"""How the designators of a family's members begin."""


class Airframe(NamedTuple):
    """An aircraft's size: its ICAO code letter, and its wingspan in metres."""

    code_letter: str
    wingspan: float

    @classmethod
    def spanning(cls, wingspan: float) -> "Airframe":
        """The airframe with this wingspan."""
        return cls(letter_of(wingspan), wingspan)


def airframe_named(name: str) -> Airframe | None:
    """Of an upper-case built-in type, by its code or a name such as B737-800, or of a class that stands in for one."""
    if (code := code_of(name)) in WINGSPANS:
        return Airframe.spanning(WINGSPANS[code])
    size = class_named(name)
    return Airframe(size.typical, widest_of(size.typical)) if size else None


@lru_cache(maxsize=1024)
def _code_for(name: str) -> str | None:
    """The code of a type that is spelt out. A family's name gives the code of the whole family."""
    compact = re.sub(r"[ ()]", "", _MAKER.sub("", name.replace("\u2013", "-")))
    compact = re.sub(r"^([AB])-(?=[237]\d\d)", r"\1", compact)
    for pattern, codes in _SPELLINGS:
        if found := pattern.fullmatch(compact):
            return next((code for code in map(found.expand, codes) if code in WINGSPANS), None)
    # A code may have its maker's name or initial before it, as in B73H.
    code = compact if compact in WINGSPANS else re.sub(r"^(?:B(?=7)|A(?=3))", "", compact)
    return code if code in WINGSPANS else None


@lru_cache(maxsize=1024)
def codes_for(name: str) -> frozenset[str]:
    """All codes that a name in a gate's list stands for: A320 for 320 and 32A too, and A330 for its whole family.

    An IATA code stands for its ICAO designator, but not for other IATA codes, which a list may tell apart on purpose.
    """
    code, found = code_of(name), {name}
    family = _FAMILIES.get(code) if code != name else None
    for icao, _, *iata in TYPES:
        if code == icao or (code in iata and code != name) or (family and re.match(family, icao)):
            found |= {icao, *iata}
        elif code in iata:
            found.add(icao)
    return frozenset(found - {"-"})


def code_of(name: str) -> str:
    """The built-in code of a type that is spelt out, or else the name itself."""
    return name if name in WINGSPANS else _code_for(name) or name


class Fleet:
    """The built-in types, under those that a scenario declares."""

    def __init__(
        self, narrow: Iterable[str] = (), wide: Iterable[str] = (), sizes: Mapping[str, Airframe] | None = None
    ) -> None:
        self._declared = {}
        for size, codes in ((NARROW, narrow), (WIDE, wide)):
            for code in codes:
                # Declaring an A380 wide must not shrink it to the typical wide-body.
                known = code_of(code)
                if not size.smallest <= BUILT_IN.get(known, "") <= size.largest:
                    self._declared[code] = Airframe(size.typical, WINGSPANS.get(known, widest_of(size.typical)))
        self._declared |= sizes or {}

    def airframe(self, aircraft: str) -> Airframe | None:
        """The size of a type, as declared or else as built in. None if it is unknown."""
        return self._declared.get(aircraft) or airframe_named(aircraft)
