"""Rows of raw cells, from delimited text, a workbook or a data frame."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from python_calamine import CalamineWorkbook

from scenarios import limits
from scenarios.findings import Findings, InputError, Origin
from scenarios.settings import TableSettings
from scenarios.tables.cells import folded
from scenarios.tables.files import decode
from scenarios.tables.workbooks import readable_workbook

if TYPE_CHECKING:
    import pandas as pd

HEADER_SEARCH_ROWS = 50
_SEPARATORS = ",;\t|"
_ZIP_MARK, _XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

NumberedRow = tuple[int, Sequence[object]]
HeaderScore = Callable[[Sequence[object]], int]
"""How many of the wanted headers a row holds."""


@dataclass(frozen=True)
class Grid:
    origin: Origin
    rows: list[NumberedRow]
    separator: str | None = None


def grid_from_bytes(
    data: bytes, settings: TableSettings, score: HeaderScore, headers: Collection[str], findings: Findings
) -> Grid:
    origin = Origin(str(settings.file))
    if data.startswith((_ZIP_MARK, _XLS_MARK)):
        return _from_workbook(data, origin, settings.sheet, score)
    if data.count(b"\n") > limits.ROWS + HEADER_SEARCH_ROWS:
        raise _too_many_rows(origin)
    return _from_text(decode(data, origin, findings, settings.encoding, headers), origin, score)


def grid_from_frame(frame: pd.DataFrame, name: str) -> Grid:
    """Rows are numbered as they would be in a file, with the header as row 1."""
    origin = Origin(f"{name} frame")
    if len(frame) > limits.ROWS:
        raise _too_many_rows(origin)
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid(origin, list(enumerate([list(frame.columns), *cells], start=1)))


def _too_many_rows(origin: Origin) -> InputError:
    return InputError(origin.finding(f"the table is longer than the limit of {limits.ROWS:,} rows"))


def _from_text(text: str, origin: Origin, score: HeaderScore) -> Grid:
    def merit(separator: str) -> tuple[int, int]:
        lines = islice(io.StringIO(text[: 2**16], newline=""), HEADER_SEARCH_ROWS)
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
        return max(((score(row), len(row)) for row in rows), default=(0, 0))

    separator = max(_SEPARATORS, key=merit)
    rows = list(islice(_split(text, separator, origin), limits.ROWS + HEADER_SEARCH_ROWS + 1))
    if len(rows) > limits.ROWS + HEADER_SEARCH_ROWS:
        raise _too_many_rows(origin)
    return Grid(origin, rows, separator)


def _split(text: str, separator: str, origin: Origin) -> Iterator[NumberedRow]:
    # Strict, or a quote left open would swallow the rows after it; but spaces after a quote do no harm.
    text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    row = 0
    try:
        for row, cells in enumerate(reader, start=1):
            yield row, cells
    except csv.Error as error:
        cause = f"cannot be split into cells ({error}); look for a stray quotation mark"
        raise InputError(Origin(origin.file, row=row + 1).finding(cause)) from None


def all_grids(data: bytes, path: Path, score: HeaderScore, findings: Findings) -> list[Grid]:
    """Every sheet of a workbook, or the one table of a text file."""
    if not data.startswith((_ZIP_MARK, _XLS_MARK)):
        return [grid_from_bytes(data, TableSettings(file=path), score, (), findings)]
    sheets = _sheets(data, Origin(str(path)), None)[1]
    return [Grid(Origin(str(path), name), list(enumerate(rows, start=1))) for name, rows in sheets.items()]


def _sheets(
    data: bytes, origin: Origin, wanted: str | None
) -> tuple[list[str], Mapping[str, Sequence[Sequence[object]]]]:
    """The names of all, and the rows of those wanted."""
    try:
        if data.startswith(_ZIP_MARK):
            data = readable_workbook(data, origin)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        chosen = [name for name in workbook.sheet_names if wanted is None or folded(name) == folded(wanted)]
        return workbook.sheet_names, {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in chosen
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A damaged file can make the Rust reader panic, which is no Exception.
        raise InputError(origin.finding(f"cannot be opened as a workbook: {error}")) from None


def _from_workbook(data: bytes, origin: Origin, sheet: str | None, score: HeaderScore) -> Grid:
    names, sheets = _sheets(data, origin, sheet)
    if not sheets:
        raise InputError(origin.finding(f"there is no sheet {sheet!r}; the sheets are {', '.join(names)}"))
    scores = {name: max(map(score, rows[:HEADER_SEARCH_ROWS]), default=0) for name, rows in sheets.items()}
    best = [name for name in sheets if scores[name] == max(scores.values())]
    if len(best) > 1 and scores[best[0]]:
        raise InputError(origin.finding(f"the table could be on {' or '.join(best)}; set `sheet` to say which"))
    origin = Origin(origin.file, best[0])
    if len(sheets[best[0]]) > limits.ROWS + HEADER_SEARCH_ROWS:
        raise _too_many_rows(origin)
    return Grid(origin, list(enumerate(sheets[best[0]], start=1)))
