"""A version as a table to download."""

import io

import xlsxwriter

from gateplan.reports.tables import Sheet
from gateplan.service.models import Change, PlannedTurn, Version


def _sheet(model: type[PlannedTurn | Change], rows: list[PlannedTurn] | list[Change]) -> Sheet:
    return Sheet(" ".join(model.model_fields), [[value for _, value in row] for row in rows])


def as_csv(version: Version) -> bytes:
    return _sheet(PlannedTurn, version.assignments).csv().encode()


def as_xlsx(version: Version) -> bytes:
    """Times are local, since a workbook has no offsets."""
    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "remove_timezone": True,
        "default_date_format": "yyyy-mm-dd hh:mm",
        "in_memory": True,
    }
    sheets = {"Plan": _sheet(PlannedTurn, version.assignments), "Changes": _sheet(Change, version.changes)}
    with xlsxwriter.Workbook(out := io.BytesIO(), options) as book:
        for name, sheet in sheets.items():
            page, header = book.add_worksheet(name), sheet.columns.split()
            # Left to itself, the writer takes {=...} for a formula whatever the options say.
            page.add_write_handler(str, lambda page, *cell: page.write_string(*cell))
            page.write_row(0, 0, header, book.add_format({"bold": True}))
            for number, row in enumerate(sheet.rows, start=1):
                page.write_row(number, 0, row)
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, len(sheet.rows), len(header) - 1)
            page.set_column(0, len(header) - 1, 18)
    return out.getvalue()
