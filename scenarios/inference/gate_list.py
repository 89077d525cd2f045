"""What a log tells where the files are silent: which gates there are, which are remote, and the buffer."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from scenarios.inference.doubts import Doubts
from scenarios.inference.evidence import has_bridge
from scenarios.inference.shapes import Match
from scenarios.model import Turn
from scenarios.readers.changes import gates_matching
from scenarios.readers.fleet import aircraft_type, type_and_tail
from scenarios.tables import cells
from scenarios.tables.cells import Names
from scenarios.tables.writer import csv_text
from scenarios.toml_text import toml_line
from terminal.aircraft import Fleet, airframe_named
from terminal.gates import APRON

_MADE_UP_GATES, _LEAST_GAPS = 10, 15


def stands_in(schedule: Sequence[Match]) -> list[tuple[str, str]]:
    """Each with the size of the largest aircraft seen there."""
    largest: dict[str, tuple[str, str]] = {}
    for found in schedule:
        types = found.columns["aircraft"].cells if "aircraft" in found.columns else [None] * found.sheet.rows
        for column in (found.columns[name] for name in ("stand", "departure_stand") if name in found.columns):
            for stand, kind in set(zip(map(cells.text, column.cells), map(cells.plain, types), strict=True)):
                if any(map(str.isalnum, stand)) and stand.upper() != APRON:
                    code = aircraft_type(kind)
                    airframe = airframe_named((type_and_tail(code, Fleet()) or [code])[0])
                    seen = airframe.code_letter if airframe else "any", stand
                    largest[Names.key(stand)] = max(largest.get(Names.key(stand), seen), seen)
    # A gate that has seen only small aircraft is still taken to be built for the usual narrow-body.
    return sorted(
        ((stand, max(letter, "C")) for letter, stand in largest.values()), key=lambda row: in_name_order(row[0])
    )


def gates_from_log(schedule: Sequence[Match], doubts: Doubts) -> tuple[str, list[str]]:
    """The text of gates.csv, and the scenario file's lines for it."""
    if not (rows := stands_in(schedule)):
        doubt = f"Which gates are there? gates.csv has {_MADE_UP_GATES} made-up ones: put in your own."
        rows = [(f"G{k + 1}", "wide") for k in range(_MADE_UP_GATES)]
        return csv_text(["gate", "size"], rows), ["", "[gates]", *doubts.check(doubt), 'file = "gates.csv"']
    doubt = (
        f"gates.csv lists the {len(rows):,} stands of the schedule, each as large as the largest aircraft seen there."
    )
    lines = [
        "",
        "[gates]",
        *doubts.check(doubt),
        'file = "gates.csv"',
        *remote_stands([name for name, _ in rows], doubts),
    ]
    return csv_text(["gate", "size"], rows), lines


def in_name_order(name: str) -> list[str]:
    """A9 comes before A10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name.upper())]


def remote_stands(names: Sequence[str], doubts: Doubts) -> list[str]:
    def read(answer: str) -> list[str]:
        patterns = [pattern.strip() for pattern in answer.split(",")]
        return [] if answer.lower() == "none" else gates_matching(patterns, Names("stand", names))

    question = "No column says which stands have no bridge. Which are they? Give names, or patterns such as R*."
    by_name = [name for name in names if has_bridge(name) is False and "," not in name]
    answer, comment = doubts.settle(question, ", ".join(by_name) or "none", read)
    if remote := read(answer):
        return ["", *comment, "[[change]]", toml_line("gates", remote), "contact = false"]
    return ["", *comment, "# [[change]]", '# gates = ["R*"]', "# contact = false"] if comment else []


def buffer_kept(turns: Sequence[Turn]) -> int | None:
    """In whole fives of minutes: the gap that nine in ten of the airport's own gaps at a stand reach."""
    left: dict[str, datetime] = {}
    gaps = []
    for turn in (turn for turn in turns if turn.stands):
        if turn.stands[0] in left and turn.stands[0] != APRON:
            gaps.append(max(0, (turn.arrival - left[turn.stands[0]]) // timedelta(minutes=5)))
        left[turn.stands[-1]] = turn.departure
    return 5 * sorted(gaps)[len(gaps) // 10] if len(gaps) >= _LEAST_GAPS else None
