"""Reads an old .xls workbook with xlrd, which is slow but keeps errors, and opens what Java's libraries write."""

import io
import re
from collections.abc import Collection
from datetime import time, timedelta
from typing import Any, Literal

import xlrd

from scenarios.tables.sheets import Sheet, Workbook, mend_times, shows_date

_LAST_SERIAL = 2_957_003
"""The end of the year 9999, in the later of the two date systems."""


def read_xls(data: bytes, wanted: Collection[str]) -> Workbook:
    """Reads the sheets of these names, or else all that are shown. Error cells come as text, such as #N/A."""
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ignore_workbook_corruption=True
    )
    # Built-in formats of other locales have no text.
    formats = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    workbook = Workbook({page.name: bool(page.visibility) for page in book.sheets()})
    for name in workbook.chosen(wanted):
        workbook.sheets[name] = _sheet(book.sheet_by_name(name), formats, book.datemode)
    return workbook


def _sheet(page: xlrd.sheet.Sheet, formats: list[str], date_mode: Literal[0, 1]) -> Sheet:
    elapsed = {style for style, code in enumerate(formats) if re.match(r"\[(h+|m+|s+)\]", code.lower())}
    rows: list[list[object]] = [list(page.row_values(k)) for k in range(page.nrows)]
    for k, row in enumerate(rows):
        for at, kind in enumerate(page.row_types(k)):
            value: Any = row[at]
            if kind == xlrd.XL_CELL_ERROR:
                row[at] = xlrd.error_text_from_code.get(value, "#N/A")
            elif kind == xlrd.XL_CELL_BOOLEAN:
                row[at] = bool(value)
            elif kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_SERIAL:
                is_span = elapsed and page.cell_xf_index(k, at) in elapsed
                row[at] = timedelta(days=value) if is_span else _moment(value, date_mode)
    mend_times(rows, bool(date_mode), lambda k, at: not shows_date(formats[page.cell_xf_index(k, at)]))
    return Sheet(rows, [((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in page.merged_cells])


def _moment(serial: float, date_mode: Literal[0, 1]) -> object:
    """As the reader of .xlsx gives it: a time, a date, or both."""
    moment = xlrd.xldate_as_datetime(serial, date_mode)
    return moment.time() if serial < 1 else moment.date() if moment.time() == time() else moment
