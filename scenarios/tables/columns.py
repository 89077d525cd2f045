"""How a table's columns are declared."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    """A number from `least` to `most`, in the table's decimal mark."""

    most: float
    whole: bool = False
    least: float = 0


@dataclass(frozen=True)
class Day:
    """A date, in the table's order of day and month."""


@dataclass(frozen=True)
class Moment:
    """A date with a time, in one column or in two."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Number | Day | Moment | Callable[[object], object]
    """How to read a cell that is not blank. A function raises CellError for one that it cannot read."""
    optional: bool = False
    """The table may lack the column, and any cell may be blank."""
    may_be_blank: bool = False
    aliases: tuple[str, ...] = ()
    """Other headers that stand for it, where the table has none of its own name."""
