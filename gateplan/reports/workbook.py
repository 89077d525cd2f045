"""Sheets as an Excel workbook, ready to print. Times are local, since a workbook has no offsets."""

import io
from collections.abc import Mapping
from datetime import datetime

import xlsxwriter

from gateplan.reports import tables
from gateplan.reports.tables import Sheet
from gateplan.run import Run
from terminal.gates import APRON

_OPTIONS = {
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "remove_timezone": True,
    "default_date_format": "yyyy-mm-dd hh:mm",
    "in_memory": True,
}
_WIDEST, _ROWS_MEASURED, _LONGEST_TEXT = 70, 300, 32_767


def workbook(sheets: Mapping[str, Sheet]) -> bytes:
    with xlsxwriter.Workbook(out := io.BytesIO(), _OPTIONS) as book:
        # A fixed date, so that the same plan gives the same file.
        book.set_properties({"created": datetime(2000, 1, 1)})
        for name, sheet in sheets.items():
            page, header = book.add_worksheet(name), sheet.columns.split()
            # Left to itself, the writer takes {=...} for a formula whatever the options say.
            page.add_write_handler(
                str, lambda page, r, c, text, *look: page.write_string(r, c, text[:_LONGEST_TEXT], *look)
            )
            page.write_row(0, 0, header, book.add_format({"bold": True, "bottom": 1}))
            for number, row in enumerate(sheet.rows, start=1):
                page.write_row(number, 0, row)
            for k, title in enumerate(header):
                lengths = (
                    16 if isinstance(row[k], datetime) else len(str(row[k])) for row in sheet.rows[:_ROWS_MEASURED]
                )
                page.set_column(k, k, min(_WIDEST, 2 + max([len(title) + 2, *lengths])))
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, len(sheet.rows), len(header) - 1)
            page.set_landscape()
            page.fit_to_pages(1, 0)
            page.repeat_rows(0)
    return out.getvalue()


def duty_workbook(run: Run) -> bytes:
    """The plan by time and by gate, and whatever else the desk must act on."""
    sheets = {"Plan": tables.plan(run, run.replay.plan), "By gate": _by_gate(run)}
    further = {
        "Tows": tables.tows(run),
        "Remote": tables.remote(run),
        "Violations": tables.violations(run),
        "Left out": tables.left_out(run.scenario),
        "Notes": Sheet("note", [(str(note),) for note in run.notes]),
    }
    return workbook(sheets | {name: sheet for name, sheet in further.items() if sheet.rows})


def _by_gate(run: Run) -> Sheet:
    scenario, plan = run.replay.visits
    order = {gate.name: k for k, gate in enumerate(scenario.terminal.gates)} | {APRON: len(scenario.terminal.gates)}
    rows, left = [], dict[str, datetime]()
    for turn in sorted(scenario.turns, key=lambda turn: order[plan[turn.name].gate]):
        gate, times = (
            plan[turn.name].gate,
            (moment.astimezone(scenario.timezone) for moment in (turn.arrival, turn.departure)),
        )
        gap = (turn.arrival - left[gate]).total_seconds() / 60 if gate in left and gate != APRON else None
        flights = turn.arrival_flight * turn.arrives, turn.departure_flight * turn.departs
        rows.append((gate, *times, gap, turn.name, *flights, turn.aircraft))
        left[gate] = turn.departure
    return Sheet("gate on_block off_block minutes_since_last turn arrival_flight departure_flight aircraft", rows)
