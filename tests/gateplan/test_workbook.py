"""The rows of a workbook, as two other programs read them."""

import io
from datetime import datetime
from zoneinfo import ZoneInfo

import openpyxl
from python_calamine import CalamineWorkbook

from gateplan.reports.tables import OutputTable
from gateplan.reports.workbook import workbook


def test_every_kind_of_value_is_read_back():
    noon = datetime(2026, 6, 1, 12, 5)
    rows = [(noon.replace(tzinfo=ZoneInfo("Asia/Shanghai")), True, 1), (None, 2.5, " <a> & 浦东 "), ("=1+1", 0, False)]
    odd = "bell\a _x0041_"
    content = workbook(
        {"Empty": OutputTable("a", []), "Full": OutputTable("a b c", rows), "Odd": OutputTable("a", [(odd,)])}
    )
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert repr(list(book["Full"].values)) == repr([("a", "b", "c"), (noon, True, 1), *rows[1:]])
    assert (book["Full"]["A4"].data_type, list(book["Empty"].values)) == ("s", [("a",)])
    assert CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Odd").to_python() == [["a"], [odd]]
