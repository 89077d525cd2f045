"""Rows of raw cells, from delimited text, a workbook or a data frame."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios import limits
from scenarios.findings import Findings, InputError, Origin, counted, some_of
from scenarios.settings import TableSettings
from scenarios.tables.cells import NO_RESULT, is_blank
from scenarios.tables.files import decode
from scenarios.tables.merged_cells import unmerge
from scenarios.tables.sheets import Sheet, Workbook
from scenarios.tables.workbooks import is_workbook, open_workbook

if TYPE_CHECKING:
    import pandas as pd

HEADER_SEARCH_ROWS = 50
_SEPARATORS = ",;\t|"

NumberedRow = tuple[int, Sequence[object]]
HeaderScore = Callable[[Sequence[object]], int]
"""How many of the wanted headers a row holds."""


@dataclass(frozen=True)
class Grid:
    """The raw rows of one file, sheet or frame, numbered from 1. Only delimited text has a `separator`."""

    origin: Origin
    rows: list[NumberedRow]
    separator: str | None = None


def grids_from_bytes(
    data: bytes, path: Path, settings: TableSettings, score: HeaderScore, headers: Collection[str], findings: Findings
) -> list[Grid]:
    """Gives a grid for each sheet that the settings name. A star names all that are shown and have the headers."""
    origin = Origin(str(path))
    if is_workbook(data):
        return _from_workbook(data, origin, settings.sheet, score, findings)
    if data.count(b"\n") > limits.ROWS + HEADER_SEARCH_ROWS:
        raise too_many_rows(origin)
    return [_from_text(decode(data, origin, findings, settings.encoding, headers), origin, score)]


def grid_from_frame(frame: pd.DataFrame, name: str) -> Grid:
    """Rows are numbered as they would be in a file, with the header as row 1."""
    origin = Origin(f"{name} frame")
    if len(frame) > limits.ROWS:
        raise too_many_rows(origin)
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid(origin, list(enumerate([list(frame.columns), *cells], start=1)))


def too_many_rows(origin: Origin) -> InputError:
    """Makes the error for a table beyond `limits.ROWS`, for the caller to raise."""
    return InputError(origin.finding(f"the table is longer than the limit of {limits.ROWS:,} rows"))


def _from_text(text: str, origin: Origin, score: HeaderScore) -> Grid:
    def merit(separator: str) -> tuple[int, int, int]:
        """With no known header, the one that cuts most rows into as many cells."""
        lines = islice(io.StringIO(text[: 2**16], newline=""), HEADER_SEARCH_ROWS)
        rows = [next(csv.reader([line.strip(" \r\n")], delimiter=separator, skipinitialspace=True)) for line in lines]
        alike = max(Counter(len(row) for row in rows if row[1:]).values(), default=0)
        return max(((score(row), alike, len(row)) for row in rows), default=(0, 0, 0))

    separator = max(_SEPARATORS, key=merit)
    # Spaces count only where nothing else does, and nearly every line has three or more words alike.
    if merit(separator)[2] < 2 < merit(" ")[2] and merit(" ")[1] > max(
        2, 0.9 * min(HEADER_SEARCH_ROWS, text.count("\n"))
    ):
        separator, text = " ", re.sub(r"(?m)^ +| +(?=\r?$)", "", text)
    rows = list(islice(_split(text, separator, origin), limits.ROWS + HEADER_SEARCH_ROWS + 1))
    if len(rows) > limits.ROWS + HEADER_SEARCH_ROWS:
        raise too_many_rows(origin)
    return Grid(origin, rows, separator)


def _split(text: str, separator: str, origin: Origin) -> Iterator[NumberedRow]:
    # Strict, or a quote left open would swallow the rows after it; but spaces after a quote do no harm.
    text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text)
    # A StringIO would hold four bytes for each letter.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="surrogatepass")), "utf-8", "surrogatepass", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    row, shared = 0, dict[str, str]()
    try:
        for row, cells in enumerate(reader, start=1):
            # Text that was copied from a Markdown page may still have its fence.
            if len(cells) != 1 or not re.fullmatch(r"```\w*", cells[0]):
                yield row, tuple(map(shared.setdefault, cells, cells))  # Equal cells are one string.
            else:
                yield row, ()
    except csv.Error as error:
        cause = f"cannot be split into cells ({error}); look for a stray quotation mark"
        raise InputError(Origin(origin.file, row=row + 1).finding(cause)) from None


def all_grids(data: bytes, path: Path, score: HeaderScore, findings: Findings) -> list[Grid]:
    """Every sheet that a workbook shows, or the one table of a text file."""
    if not is_workbook(data):
        return grids_from_bytes(data, path, TableSettings(), score, (), findings)
    workbook = open_workbook(data, origin := Origin(str(path)), (), findings)
    _note_hidden(workbook, origin, findings)
    return [_from_sheet(sheet, Origin(str(path), name), score, findings) for name, sheet in workbook.sheets.items()]


def _note_hidden(workbook: Workbook, origin: Origin, findings: Findings) -> str:
    """Gives the note's text, which is empty if no sheet is hidden."""
    hidden = [name for name, is_hidden in workbook.is_hidden.items() if is_hidden]
    if not hidden:
        return ""
    cause = f"{counted(len(hidden), 'hidden sheet')} passed over: {some_of(hidden)}; set `sheet` to read one"
    if origin.finding(cause) not in findings.notes:
        findings.notes.append(origin.finding(cause))
    return cause


def _from_sheet(sheet: Sheet, origin: Origin, score: HeaderScore, findings: Findings) -> Grid:
    rows = sheet.rows
    filled = [k for k, row in enumerate(rows[:HEADER_SEARCH_ROWS]) if not all(map(is_blank, row))]
    if filled:
        header = max(filled, key=lambda k: score(rows[k]))
        header = unmerge(sheet, header, score, origin, findings) if sheet.merged else header
        used = [at for at, label in enumerate(rows[header]) if score([label])]
        # Formulas in an unused column are often filled down past the table's end, where they make no record.
        for row in (row for row in rows[header + 1 :] if NO_RESULT in row):
            if all(cell in ("", NO_RESULT) for cell in row) and all(row[at] == "" for at in used):
                row[:] = [""] * len(row)
    return Grid(origin, list(enumerate(rows, start=1)))


def _from_workbook(
    data: bytes, origin: Origin, wanted: list[str], score: HeaderScore, findings: Findings
) -> list[Grid]:
    named = [] if "*" in wanted else wanted
    workbook = open_workbook(data, origin, named, findings)
    hidden = "" if named else _note_hidden(workbook, origin, findings)
    # What there is to say of a sheet matters only for the one that is taken.
    about = {name: Findings() for name in workbook.sheets}
    grids = {
        name: _from_sheet(sheet, Origin(origin.file, name), score, about[name])
        for name, sheet in workbook.sheets.items()
    }
    scores = {name: max((score(row) for _, row in grids[name].rows[:HEADER_SEARCH_ROWS]), default=0) for name in grids}
    if hidden and not any(scores.values()):
        raise InputError(origin.finding(f"no sheet that is shown has the table's headers; {hidden}"))
    if missing := [name for name in named if not workbook.chosen([name])] or ["*"] * (not grids):
        names = ", ".join(workbook.is_hidden)
        raise InputError(origin.finding(f"there is no sheet {missing[0]!r}; the sheets are {names}"))
    best = [name for name in grids if named or scores[name] == max(scores.values())]
    if not wanted and len(best) > 1 and scores[best[0]]:
        cause = f'the table could be on {" or ".join(best)}; set `sheet` to say which, or to "*" for all'
        raise InputError(origin.finding(cause))
    if wanted and not named and (others := [name for name in grids if name not in best]):
        findings.notes.append(origin.finding(f"passed over, for lacking the table's headers: {some_of(others)}"))
    for name in (best := best if wanted else best[:1]):
        if len(grids[name].rows) > limits.ROWS + HEADER_SEARCH_ROWS:
            raise too_many_rows(grids[name].origin)
        findings.notes.extend(about[name].notes)
    return [grids[name] for name in best]
