"""Sheets as an Excel workbook, ready to print. Times are local, since a workbook has no offsets."""

import io
import re
from collections.abc import Iterator, Mapping
from copy import copy
from datetime import datetime
from functools import lru_cache
from html import escape
from itertools import islice
from zipfile import ZipFile

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from gateplan.reports import tables
from gateplan.reports.tables import OutputTable, Row, RowsOf
from gateplan.run import Run
from scenarios.model import ONE_DAY
from terminal.gates import APRON

_OPTIONS = {"default_date_format": "yyyy-mm-dd hh:mm", "in_memory": True}
_WIDEST, _ROWS_MEASURED, _LONGEST_TEXT = 70, 300, 32_767
_DAY_ZERO = datetime(1899, 12, 30)
_STAND_IN = re.compile(r'<row r="\d+"[^>]*><c r="\w+" s="(\d+)"><v>[^<]*</v></c></row>(?=</sheetData>)')
_LAST_ROW = re.compile(r'(<dimension ref="A1:[A-Z]+)2(?=")')
_NEEDS_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
"""What XML cannot hold is written as _xHHHH_, and so is the start of text that looks like that."""


def workbook(sheets: Mapping[str, OutputTable]) -> bytes:
    """Gives the .xlsx file. XlsxWriter makes all but the rows, which would take it 15 seconds for a month at a hub."""
    parts = {f"xl/worksheets/sheet{k}.xml": sheet for k, sheet in enumerate(sheets.values(), start=1) if sheet.rows}
    with ZipFile(_without_rows(sheets)) as frame, ZipFile(out := io.BytesIO(), "w") as book:
        for part in frame.infolist():
            xml = frame.read(part).decode()
            with io.TextIOWrapper(book.open(copy(part), "w"), "utf-8", "replace", newline="") as file:
                if part.filename in parts:
                    before, date_style, xml = _STAND_IN.split(xml)
                    sheet = parts[part.filename]
                    file.write(_LAST_ROW.sub(rf"\g<1>{len(sheet.rows) + 1}", before, count=1))
                    file.writelines(_rows(sheet, date_style))
                file.write(xml)
    return out.getvalue()


def _rows(sheet: OutputTable, date_style: str) -> Iterator[str]:
    @lru_cache(2**14, typed=True)
    def content(value: object) -> str:
        """Text is always text, and never a formula or a link."""
        if isinstance(value, datetime):
            return f's="{date_style}"><v>{(value - _DAY_ZERO) / ONE_DAY:.16G}</v>'
        if isinstance(value, int | float):
            return f't="{"b" if isinstance(value, bool) else "n"}"><v>{value:.16G}</v>'
        text = _NEEDS_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(str(value)[:_LONGEST_TEXT], quote=False))
        return f't="inlineStr"><is><t xml:space="preserve">{text}</t></is>'

    letters = [xl_col_to_name(k) for k in range(len(sheet.columns.split()))]
    for number, row in enumerate(sheet.rows, start=2):
        cells = [
            f'<c r="{letter}{number}" {content(v.replace(tzinfo=None) if isinstance(v, datetime) else v)}</c>'
            for letter, v in zip(letters, row, strict=True)
            if v is not None
        ]
        yield f'<row r="{number}">{"".join(cells)}</row>'


def _without_rows(sheets: Mapping[str, OutputTable]) -> io.BytesIO:
    """A date below each sheet's header stands in for them, and gives dates their style."""
    with xlsxwriter.Workbook(out := io.BytesIO(), _OPTIONS) as book:
        # A fixed date, so that the same plan gives the same file.
        book.set_properties({"created": (created := datetime(2000, 1, 1))})
        for name, sheet in sheets.items():
            page, header = book.add_worksheet(name), sheet.columns.split()
            page.write_row(0, 0, header, book.add_format({"bold": True, "bottom": 1}))
            if sheet.rows:
                page.write_datetime(1, len(header) - 1, created)
            measured = list(islice(sheet.rows, _ROWS_MEASURED))
            for k, title in enumerate(header):
                lengths = (16 if isinstance(row[k], datetime) else len(str(row[k])) for row in measured)
                page.set_column(k, k, min(_WIDEST, 2 + max([len(title) + 2, *lengths])))
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, len(sheet.rows), len(header) - 1)
            page.set_landscape()
            page.fit_to_pages(1, 0)
            page.repeat_rows(0)
    return out


def duty_workbook(run: Run) -> bytes:
    """The plan by time and by gate, and whatever else the desk must act on."""
    sheets = {"Plan": tables.plan(run, run.replay.plan), "By gate": _by_gate(run)}
    further = {
        "Tows": tables.tows(run),
        "Remote": tables.remote(run),
        "Violations": tables.violations(run),
        "Broken rules": tables.broken_rules(run),
        "Left out": tables.left_out(run.scenario),
        "Notes": OutputTable("note", [(str(note),) for note in run.notes]),
    }
    return workbook(sheets | {name: sheet for name, sheet in further.items() if sheet.rows})


def _by_gate(run: Run) -> OutputTable:
    scenario, plan = run.replay.visits
    order = {gate.name: k for k, gate in enumerate(scenario.terminal.gates)} | {APRON: len(scenario.terminal.gates)}
    turns = sorted(scenario.turns, key=lambda turn: order[plan[turn.name].gate])

    def row(k: int) -> Row:
        turn, gate = turns[k], plan[turns[k].name].gate
        times = turn.arrival.astimezone(scenario.timezone), turn.departure.astimezone(scenario.timezone)
        follows = k > 0 and gate == plan[turns[k - 1].name].gate != APRON
        gap = (turn.arrival - turns[k - 1].departure).total_seconds() / 60 if follows else None
        flights = turn.arrival_flight * turn.arrives, turn.departure_flight * turn.departs
        return gate, *times, gap, turn.name, *flights, turn.aircraft

    columns = "gate on_block off_block minutes_since_last turn arrival_flight departure_flight aircraft"
    return OutputTable(columns, RowsOf(range(len(turns)), row))
