"""Finds each table's header row, or that it has none, before anything is known of what the table is."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, zip_longest
from pathlib import Path

from scenarios.findings import Origin
from scenarios.schedule.flights import FLIGHT
from scenarios.tables import cells, times
from scenarios.tables.cells import is_blank, text
from scenarios.tables.grids import HEADER_SEARCH_ROWS, Grid
from scenarios.tables.vocabulary import meanings

_SAMPLE = 150


@dataclass(eq=False)
class Source:
    """A column of a user's table."""

    position: int
    label: str
    """Its own header."""
    group: str
    """A header above it that it shares with its neighbours."""
    cells: Sequence[object]
    shares: dict[str, float] = field(default_factory=dict)
    keys: dict[str, list[tuple[str, list[str], int]]] = field(default_factory=dict)
    """These two hold what has been worked out about its values."""

    @property
    def title(self) -> str:
        """The column's name for a message."""
        return f"{self.group} {self.label}".strip() or f"column {self.position + 1}"

    def __str__(self) -> str:
        """With some of its values."""
        name = repr(self.title) if self.label else self.title
        return f"{name} ({', '.join(value[:25] for value in self.values[:2])}{', ...' * bool(self.values[2:])})"

    @cached_property
    def meanings(self) -> frozenset[str]:
        """What the words of its header mean."""
        side = {"A": {"arrival"}, "D": {"departure"}}.get(self.label[:1]) if re.match(r".[ _]\w", self.label) else None
        return meanings(self.label) | meanings(self.group) | (side or set())

    @cached_property
    def filled(self) -> list[object]:
        """Without blank cells, and without fillers such as a dash."""
        return [cell for cell in self.cells if cell not in self.fillers]

    @cached_property
    def fillers(self) -> set[object]:
        """The cells that stand for no value."""
        return {cell for cell in set(self.cells) if cells.is_filler(cell) and (cell == "*" or not cells.mark(cell))}

    @cached_property
    def values(self) -> list[str]:
        """Each once, in order."""
        return list(dict.fromkeys(map(cells.plain, dict.fromkeys(self.filled))))

    @cached_property
    def is_counter(self) -> bool:
        """Whether it just numbers the rows, in each part anew."""
        return _count_up(map(cells.plain, self.cells[:200]))

    @cached_property
    def is_key(self) -> bool:
        """Whether it numbers them behind a prefix and zeros, as FLT-0001."""
        return _count_up(re.sub(r"^\D+(?=0)", "", cells.plain(cell)) for cell in self.cells[:200])

    @cached_property
    def sample(self) -> list[object]:
        """Some of the filled cells, evenly spread over the rows."""
        return self.filled[:: 1 + len(self.filled) // _SAMPLE]


@dataclass(eq=False)
class SurveyedSheet:
    """A sheet of a workbook or a text file; or several of those with the same headers, as one."""

    path: Path
    sheet: str | None
    header_row: int
    """0 if there is none."""
    columns: list[Source]
    top: list[Sequence[object]]
    """The first rows as they are, for what is no table of columns."""
    titles: list[str] = field(default_factory=list)
    """What stands above the header."""
    parts: list["SurveyedSheet"] = field(default_factory=list)

    @property
    def origin(self) -> Origin:
        """Its place, for a finding."""
        return Origin(str(self.path), self.sheet)

    @property
    def name(self) -> str:
        """The names of its file and its sheet, without the extension."""
        return f"{self.path.stem} {self.sheet}" if self.sheet else self.path.stem

    @property
    def label(self) -> str:
        """Its name for a message."""
        own = f"{self.path.name}, sheet {self.sheet}" if self.sheet else self.path.name
        return f"{own} and {len(self.parts) - 1} more like it" if self.parts else own

    def says(self, *either: str) -> str:
        """Which one of these meanings its name or its title has, if only one."""
        told = (meanings(text) & set(either) for text in (self.sheet or "", self.path.stem, " ".join(self.titles)))
        return next((min(said) for said in told if len(said) == 1), "")

    @cached_property
    def side(self) -> str:
        """Which of arrival and departure the sheet says that it holds, if either."""
        return self.says("arrival", "departure")

    @property
    def terminal(self) -> str:
        """One that its name tells."""
        found = re.search(r"(?i)(?<![a-z])(?:terminal[ _-]?|t)(\d)(?![\d:])", self.name)
        return f"T{found[1]}" if found else ""

    @property
    def airline(self) -> str:
        """A designator in its name, if its flight numbers lack one."""
        flights = [value for column in self.columns if "flight" in column.meanings for value in column.values[:20]]
        found = re.findall(r"(?<![^\W_])(?:[A-Z]{2}|[A-SU-Z]\d|\d[A-Z])(?![^\W_])", self.sheet or self.path.stem)
        return found[0] if len(found) == 1 and flights and all(value.isdigit() for value in flights) else ""

    @property
    def rows(self) -> int:
        """The number of rows below the header."""
        return len(self.columns[0].cells) if self.columns else 0

    def key(self, column: Source) -> str | int:
        """Its header if that tells it apart, and else its position."""
        namesakes = [other for other in self.columns if cells.folded(other.label) == cells.folded(column.label)]
        return column.label if column.label and len(namesakes) == 1 else column.position + 1


def header_score(row: Sequence[object]) -> int:
    """How many different headers with known words a row has."""
    return len({text(cell) for cell in row if isinstance(cell, str) and len(cell) < 80 and meanings(cell)})


def sheet_of(path: Path, grid: Grid) -> SurveyedSheet | None:
    """None if it is empty."""
    rows = [(number, row) for number, row in grid.rows if not all(map(is_blank, row))]
    if not rows:
        return None
    top = [row for _, row in rows[:HEADER_SEARCH_ROWS]]
    index = _header_index(top)
    header = [] if index is None else [text(cell) for cell in top[index]]
    body = [row for _, row in rows[0 if index is None else index + 1 :] if index is None or row != top[index]]
    groups = _groups(top[index - 1], header) if index else []
    columns = [
        Source(at, label or "", group if group and group != label else "", values or ())
        for at, (label, group, values) in enumerate(zip_longest(header, groups, zip_longest(*body)))
    ]
    for column in columns:
        is_of_time = column.meanings - {"time", "scheduled", "minutes"} in ({"arrival"}, {"departure"})
        if is_of_time and times.are_minute_counts(column.cells):
            column.cells = list(map(times.from_minute_count, column.cells))
    return SurveyedSheet(
        path,
        grid.origin.sheet,
        0 if index is None else rows[index][0],
        # A few cells with no header are somebody's notes.
        [c for c in columns if c.label or (c.filled and (not header or 2 * len(c.filled) > len(c.cells)))],
        top,
        [text(cell) for row in top[: index or 0] for cell in row if not groups],
    )


def merged(sheets: Sequence[SurveyedSheet]) -> list[SurveyedSheet]:
    """Sheets with the same headers are one table, unless their names tell them apart or they list the same stands."""
    groups: dict[object, list[SurveyedSheet]] = defaultdict(list)
    for sheet in sorted(sheets, key=lambda sheet: (in_name_order(sheet.path.name), sheet.path)):
        headers = tuple((column.position, cells.folded(column.title)) for column in sheet.columns)
        key = (headers, sheet.header_row, sheet.side, sheet.says("contact", "remote"), sheet.airline, sheet.terminal)
        groups[key if sheet.header_row else sheet].append(sheet)
    found = []
    for first, *others in groups.values():
        values = [cell for column in first.columns for cell in column.filled[:3]]
        has_flights = any(
            times.kind_of(v) in ("moment", "date", "clock") or (text(v)[4:] and re.fullmatch(FLIGHT, text(v)))
            for v in values
        )
        names = [set(next((c.values for c in own.columns if not c.is_counter), ())) for own in (first, *others)]
        is_again = any(names[0] & own for own in names[1:]) and not any("flight" in c.meanings for c in first.columns)
        if not others or (is_again and not has_flights):
            found += [first, *others]
            continue
        alike = zip(*(sheet.columns for sheet in (first, *others)), strict=True)
        columns = [replace(own[0], cells=[cell for c in own for cell in c.cells], shares={}, keys={}) for own in alike]
        found.append(replace(first, columns=columns, parts=[first, *others]))
    return found


def in_name_order(name: str) -> list[str]:
    """A9 comes before A10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name.upper())]


def _header_index(top: Sequence[Sequence[object]]) -> int | None:
    """A header holds no time, and none of its cells comes again below. Of several such rows, the wordiest wins."""
    texts = [[text(cell) for cell in row] for row in top]
    width, best = max(len(set(row) - {""}) for row in texts), (0, -1)
    for k, row in enumerate(texts):
        filled = [(at, value) for at, value in enumerate(row) if value]
        if any(times.kind_of(top[k][at]) in ("moment", "date", "clock") for at, _ in filled):
            if 2 * len(filled) > width:
                break
            continue
        # The very next row may repeat a header that was merged down over both.
        below = [other for other in (*texts[: max(0, k - 1)], *texts[k + 2 :]) if other != row]
        score = header_score(top[k])
        # Among clear headers there may be numbers, such as those of terminals, that are values too.
        telling = [(at, value) for at, value in filled if score < 3 or not value.isdigit()]
        recurs = any(value == other[at] for at, value in telling for other in below if at < len(other))
        numbers = [value for _, value in filled if any(map(str.isdigit, value))]
        has_numbers_below = any(map(str.isdigit, "".join(cell for other in texts[k + 1 :] for cell in other)))
        # A row of data can hold a known word too, but is then written like the rows below it.
        is_like_data = 2 * sum(any(map(str.isdigit, value)) for _, value in filled) >= len(filled) and score < 2
        if recurs or 2 * len(set(row) - {""}) < width or (is_like_data and not _is_first_wordy(row)):
            continue
        merit = 2 * score + (not numbers and has_numbers_below and best[1] < 0)
        if merit > best[0] or (k == best[1] + 1 and score > 1 and _groups(top[best[1]], row)):
            best = merit, k
    return best[1] if best[1] >= 0 else None


def _is_first_wordy(row: Sequence[str]) -> bool:
    """A matrix has names like A320 along its top, and a word in its corner."""
    return bool(meanings(row[0])) and not any(map(str.isdigit, row[0]))


def _groups(above: Sequence[object], header: Sequence[str]) -> list[str]:
    """Each label of the row above holds up to the next one. A title, which is one label, is no such row."""
    labels = [text(cell) for cell in above]
    if len({label for label in labels if meanings(label)}) < 2 or len(set(labels) - {""}) >= sum(map(bool, header)):
        return []
    labels += [""] * (len(header) - len(labels))
    return [next(filter(None, labels[at::-1]), "") for at in range(len(labels))]


def _count_up(values: Iterable[str]) -> bool:
    numbers = [int(value) if value.isdecimal() else -9 for value in values]
    is_each_next = all(b in (a + 1, numbers[0]) and a != b for a, b in pairwise(numbers))
    return len(numbers) > 2 and numbers[0] in (0, 1) and is_each_next
