"""What reading input turns up: errors that stop the run, and notes that the user should see."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from scenarios.words import Mention, Words, with_names

_FEW = 3
"""More messages than this that differ only in their values become one."""
_QUOTED = re.compile(r"(?<!\w)'[^']*'")
_VALUES = re.compile(rf"; did you mean.*|{_QUOTED.pattern}|\S*\d\S*")


@dataclass(frozen=True, slots=True)
class Origin:
    """A place in the input. Rows count from 1, as a spreadsheet or an editor shows them."""

    file: str = ""
    sheet: str | None = None
    row: int | None = None

    def finding(self, cause: str, column: str | None = None) -> "Finding":
        """Makes an error or a note that points at this place."""
        return Finding(cause, self.file, self.sheet, self.row, column)


@dataclass(frozen=True, slots=True)
class Finding:
    """An error or a note, with where in the input it applies. As text, the place comes before the cause."""

    cause: str
    file: str = ""
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    words: Words = field(default=(), compare=False, repr=False)
    """The cause in parts, if it names turns."""

    @classmethod
    def of(cls, *words: str | Mention) -> "Finding":
        """Makes one that names turns and has no place in the input, so that a report can show their flights instead."""
        return cls(with_names(words), words=words)

    def __str__(self) -> str:
        parts = [
            self.file,
            self.sheet and f"sheet {self.sheet}",
            self.row and f"row {self.row}",
            self.column and f"column {self.column}",
        ]
        where = ", ".join(part for part in parts if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(ValueError):
    """The input cannot be used. As text it has a line for each cause, however many rows have it.

    Attributes:
        errors: Every cause that was found. Each has the text `cause`, and `file`, `sheet`, `row` and `column` where
            they apply. Rows count from 1, as a spreadsheet shows them, and a frame's header is row 1.
    """

    def __init__(self, *errors: Finding) -> None:
        super().__init__(*errors)
        self.errors = errors

    def __str__(self) -> str:
        return "\n".join(grouped(self.errors))


class DrawingFault(Finding):
    """A note that something drawn does not work. A comparison's conclusion repeats it."""


@dataclass
class Findings:
    """Collects findings, so that the user gets all errors at once."""

    errors: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    skip_bad_rows: bool = False
    left_out: list[Finding] = field(default_factory=list)

    @property
    def row_errors(self) -> list[Finding]:
        """Where an error goes that concerns one row alone."""
        return self.left_out if self.skip_bad_rows else self.errors

    def raise_errors(self) -> None:
        """Raises what was collected, file by file and in row order."""
        if self.errors:
            files = list(dict.fromkeys((error.file, error.sheet) for error in self.errors))
            unique = dict.fromkeys(self.errors)
            raise InputError(*sorted(unique, key=lambda e: (files.index((e.file, e.sheet)), e.row or 0)))


def grouped(findings: Iterable[Finding]) -> list[str]:
    """One message for each cause, so that an error in many rows does not hide the others."""
    kinds: dict[object, dict[str, list[Finding]]] = {}
    for found in findings:
        kind = found.file, found.sheet, found.column, bool(found.row), _VALUES.sub("", found.cause)
        kinds.setdefault(kind, {}).setdefault(found.cause, []).append(found)
    messages = []
    for causes in kinds.values():
        groups = list(causes.values())
        is_varied = len(groups) > _FEW and groups[0][0].row is not None
        for first, *others in [[found for group in groups for found in group]] if is_varied else groups:
            rows = sorted({found.row for found in others if found.row} - {first.row})
            message = f"{first} (and {counted(len(rows), 'more row')}: {some_of(rows)})" if rows else str(first)
            values = [value[0] for cause in list(causes)[1:] if (value := _QUOTED.search(cause))]
            messages.append(f"{message}; likewise {some_of(values, 30)}" if is_varied and values else message)
    return messages


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A clause that suggests the nearest known word, or nothing if none is near."""
    by_folded = {other.casefold(): other for other in known}
    nearest = get_close_matches(word[:100].casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def some_of(items: Sequence[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    """Writes a number with its noun, such as "1 turn" or "1,200 turns". The plural is always made with an s."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
