"""Opens a workbook with the reader that suits its format."""

import io
from collections.abc import Collection
from datetime import timedelta
from functools import cache
from typing import cast

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from scenarios.findings import Findings, InputError, Origin
from scenarios.tables import xls, xlsx
from scenarios.tables.sheets import Rows, Sheet, Workbook, mend_times

_ZIP_MARK, _XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """Whether the content begins as a zipped workbook or an old .xls does. The file's name plays no part."""
    return data.startswith((_ZIP_MARK, _XLS_MARK))


def open_workbook(data: bytes, origin: Origin, wanted: Collection[str], findings: Findings) -> Workbook:
    """Reads the sheets of these names, or else all that are not hidden. Raises InputError for a damaged file."""
    try:
        if data.startswith(_ZIP_MARK):
            return _read(xlsx.readable_workbook(data, origin), wanted)
        return _read_old(data, origin, wanted, findings)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A damaged file can make the Rust reader panic, which is no Exception.
        raise InputError(origin.finding(f"cannot be opened as a workbook: {error}")) from None


def _read_old(data: bytes, origin: Origin, wanted: Collection[str], findings: Findings) -> Workbook:
    """Only xlrd tells errors, formats and the date system. Calamine opens some files that it does not."""
    try:
        return xls.read_xls(data, wanted)
    except Exception:
        workbook = _read(data, wanted)
        cause = "the workbook is irregular, so cells with errors such as #N/A read as empty; save it as .xlsx"
        findings.notes.append(origin.finding(cause))
        return workbook


def _read(data: bytes, wanted: Collection[str]) -> Workbook:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    workbook = Workbook({page.name: page.visible != SheetVisibleEnum.Visible for page in book.sheets_metadata})
    for name in workbook.chosen(wanted):
        page = book.get_sheet_by_name(name)
        rows = cast(Rows, page.to_python(skip_empty_area=False))
        if data.startswith(_ZIP_MARK):
            _mend_times(rows, data, name)
        workbook.sheets[name] = Sheet(rows, page.merged_cell_ranges or [])
    return workbook


def _mend_times(rows: Rows, data: bytes, name: str) -> None:
    @cache
    def as_elapsed() -> Rows:
        """A second reading, which few sheets need."""
        book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx.with_elapsed_times(data)))
        return cast(Rows, book.get_sheet_by_name(name).to_python(skip_empty_area=False))

    mend_times(rows, xlsx.has_setting(data, "date1904"), lambda k, at: isinstance(as_elapsed()[k][at], timedelta))
