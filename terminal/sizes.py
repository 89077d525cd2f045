"""Sizes of gates and aircraft, in ICAO code letters."""

from dataclasses import dataclass

CODE_LETTERS = "ABCDEF"


@dataclass(frozen=True, slots=True)
class Size:
    """The code letters that a gate is built for. Letters compare in order of wingspan."""

    label: str
    smallest: str
    largest: str
    typical: str
    """The letter of an aircraft of which nothing but this size is known."""


NARROW = Size("narrow", "A", "C", typical="C")
WIDE = Size("wide", "D", "F", typical="E")

_BY_NAME = {
    **dict.fromkeys(("narrow", "narrowbody", "n"), NARROW),
    **dict.fromkeys(("wide", "widebody", "w"), WIDE),
    **{letter.lower(): Size(letter, letter, letter, letter) for letter in CODE_LETTERS},
}


def size_named(name: str) -> Size | None:
    """The size for `narrow`, `wide` or a code letter, in any case."""
    return _BY_NAME.get(name.lower().replace("-", "").replace(" ", ""))
