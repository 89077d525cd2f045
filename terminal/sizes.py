"""Sizes of gates and aircraft, in ICAO code letters or as a wingspan."""

import math
import re
from bisect import bisect_right
from dataclasses import dataclass, replace

CODE_LETTERS = "ABCDEF"
SPAN_LIMITS = (15.0, 24.0, 36.0, 52.0, 65.0, 80.0)
"""In metres: each letter is for wingspans up to, but not including, its limit (ICAO Annex 14)."""
SPANS = (5.0, 100.0)
"""A number outside these is no wingspan in metres."""


@dataclass(frozen=True, slots=True)
class Size:
    """The code letters that a gate is built for. Letters compare in order of wingspan."""

    label: str
    smallest: str
    largest: str
    typical: str
    """The letter of an aircraft of which nothing but this size is known."""
    wingspan: float = math.inf
    """A further limit, in metres."""

    @property
    def widest(self) -> float:
        """The wingspan in metres that both limits together allow."""
        return min(self.wingspan, SPAN_LIMITS[CODE_LETTERS.index(self.largest)])

    @property
    def letter(self) -> str:
        """The code letter that the gate is built for. A limit of 36 m is that of C, although 36 m itself is D."""
        return letter_of(self.widest - 1e-6)

    def without_wingspan(self) -> "Size":
        """This size without any limit in metres."""
        return size_named(self.label.removesuffix(f"{self.wingspan:g} m")) or ANY_SIZE

    def up_to(self, wingspan: float) -> "Size":
        """A wingspan that no aircraft has is no limit."""
        if wingspan >= SPANS[1]:
            return self
        if self == ANY_SIZE:
            below = letter_of(wingspan - 1e-6)
            return Size(f"{wingspan:g} m", below, letter_of(wingspan), below, wingspan)
        return replace(self, label=f"{self.label} {wingspan:g} m", wingspan=wingspan)


NARROW = Size("narrow", "A", "C", typical="C")
WIDE = Size("wide", "D", "F", typical="E")
ANY_SIZE = Size("any size", "A", "F", typical="C")

_BY_NAME = {
    **dict.fromkeys(("narrow", "narrowbody", "n", "窄体", "窄体机"), NARROW),
    **dict.fromkeys(("wide", "widebody", "w", "宽体", "宽体机"), WIDE),
    **{name: Size(k, k, k, k) for k in CODE_LETTERS for name in (k.lower(), f"code{k.lower()}", f"{k.lower()}类")},
    # The FAA's design groups have the same limits as the letters. A code number may precede a letter, as in 4E.
    **{
        name: Size(k, k, k, k)
        for k, group in zip(CODE_LETTERS, ("i", "ii", "iii", "iv", "v", "vi"), strict=True)
        for name in (group, f"adg{group}", f"group{group}", f"3{k.lower()}", f"4{k.lower()}")
    },
}


def letter_of(wingspan: float) -> str:
    """The ICAO code letter for a wingspan in metres."""
    return CODE_LETTERS[bisect_right(SPAN_LIMITS[:-1], wingspan)]


def widest_of(letter: str) -> float:
    """What an aircraft is taken to span of which only the letter is known."""
    return SPAN_LIMITS[CODE_LETTERS.index(letter)] - 0.01


def class_named(name: str) -> Size | None:
    """The size for `narrow`, `wide` or a code letter, in any case."""
    return _BY_NAME.get(name.lower().replace("-", "").replace(" ", ""))


def size_named(name: str) -> Size | None:
    """A class, a wingspan such as `36 m`, or both."""
    if size := class_named(name):
        return size
    found = re.fullmatch(r"(\D*?) ?(?:(\d+(?:[.,]\d+)?) ?m?)?", name.lower().strip())
    if found is None:
        return None
    size = ANY_SIZE if found[1] in ("any", ANY_SIZE.label) or (found[2] and not found[1]) else class_named(found[1])
    if size is None or not found[2]:
        return size
    wingspan = float(found[2].replace(",", "."))
    return size.up_to(wingspan) if SPANS[0] <= wingspan <= SPANS[1] else None
