"""The size of each aircraft type."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from terminal.aircraft_types import WINGSPANS
from terminal.sizes import NARROW, WIDE, class_named, letter_of, widest_of

BUILT_IN = {code: letter_of(wingspan) for code, wingspan in WINGSPANS.items()}


class Airframe(NamedTuple):
    code_letter: str
    wingspan: float

    @classmethod
    def spanning(cls, wingspan: float) -> "Airframe":
        return cls(letter_of(wingspan), wingspan)


def airframe_named(name: str) -> Airframe | None:
    """Of an upper-case built-in type, or of a class that stands in for one."""
    if name in WINGSPANS:
        return Airframe.spanning(WINGSPANS[name])
    size = class_named(name)
    return Airframe(size.typical, widest_of(size.typical)) if size else None


class Fleet:
    """The built-in types, under those that a scenario declares."""

    def __init__(
        self, narrow: Iterable[str] = (), wide: Iterable[str] = (), sizes: Mapping[str, Airframe] | None = None
    ) -> None:
        self._declared = {}
        for size, codes in ((NARROW, narrow), (WIDE, wide)):
            for code in codes:
                # Declaring an A380 wide must not shrink it to the typical wide-body.
                if not size.smallest <= BUILT_IN.get(code, "") <= size.largest:
                    self._declared[code] = Airframe(size.typical, WINGSPANS.get(code, widest_of(size.typical)))
        self._declared |= sizes or {}

    def airframe(self, aircraft: str) -> Airframe | None:
        return self._declared.get(aircraft) or airframe_named(aircraft)
