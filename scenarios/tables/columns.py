"""How a table's columns are declared."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

NAMES = (
    *("turn", "gate", "stand", "departure_stand", "halves", "parent", "node", "from", "to", "blocks", "neighbours"),
    *("flight", "arrival_flight", "departure_flight", "codeshare"),
)
"""The columns that name a thing. The others hold codes, numbers and times."""


@dataclass(frozen=True)
class Number:
    """A number from `least` to `most`, in the table's decimal mark."""

    most: float
    whole: bool = False
    least: float = 0
    unit: Callable[[str], float] | None = None
    """From its header to the factor that gives our unit, since a header may say feet or seconds."""


@dataclass(frozen=True)
class Day:
    """A date, in the table's order of day and month."""


@dataclass(frozen=True)
class Moment:
    """A date with a time, in one column or in two. On a design day, a time alone."""

    after: str | None = None
    """An earlier column. If this one has no date of its own, its day is the one that puts it next after that."""
    early: timedelta = timedelta()
    """How long before that column it may lie all the same."""
    date_alone: bool = False
    """Whether a date with no time stands for the beginning of that day."""


@dataclass(frozen=True)
class Column:
    """A column that a reader wants: its name, the headers that stand for it, and how its cells are read."""

    name: str
    kind: Number | Day | Moment | Callable[[object], object]
    """How to read a cell that is not blank. A function raises CellError for one that it cannot read."""
    optional: bool = False
    """The table may lack the column, and any cell may be blank."""
    may_be_blank: bool = False
    may_be_absent: bool = False
    """The table may lack it. But that changes the plan, so a header that looks like a misspelling is an error."""
    aliases: tuple[str, ...] = ()
    """Other headers that stand for it, where the table has none of its own name."""
    shorthand: str | None = None
    """A name that it shares with others, both as a header and in the scenario file: `sector` for both sectors."""
    is_list: bool = False
    """Whether a cell holds several codes. Such a column may also be mapped to several headers."""
    on_request: bool = False
    """It is optional, and is read only if it is mapped. A user's column of that name may mean something else."""

    @property
    def key(self) -> str:
        """Its name in the scenario file, and its header unless that is mapped."""
        return self.name.removeprefix(_FURTHER)

    @property
    def keys(self) -> tuple[str, ...]:
        """The names under which the scenario file may refer to it, the most particular first."""
        return (self.key, self.shorthand) if self.shorthand else (self.key,)


_FURTHER = "further "


def further(key: str) -> str:
    """The name for a column that the scenario's rules ask for, which may have the header of one of ours."""
    return _FURTHER + key
