"""What a log tells where the files are silent: which gates there are, which are remote, and the buffer."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from scenarios.findings import some_of
from scenarios.inference.doubts import Doubts
from scenarios.inference.recognition.evidence import as_flag, has_bridge
from scenarios.inference.recognition.shapes import Match
from scenarios.inference.recognition.sheets import in_name_order
from scenarios.model import Turn
from scenarios.readers.changes import gates_matching
from scenarios.readers.fleet import aircraft_type, type_and_tail
from scenarios.tables import cells
from scenarios.tables.cells import Names
from scenarios.tables.writer import csv_text
from scenarios.toml_text import toml_line
from terminal.aircraft import Fleet, airframe_named
from terminal.gates import APRON

_LEAST_GAPS = 15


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
    rows, bridges = stands_in(schedule), {}
    for found in (found for found in schedule if found.columns.keys() >= {"stand", "contact"}):
        kinds = found.columns["contact"]
        for stand, kind in set(zip(found.columns["stand"].cells, map(cells.plain, kinds.cells), strict=True)):
            flag = as_flag(kind) if has_bridge(kind) is None else None
            bridges[Names.key(stand)] = has_bridge(kind) if flag is None else flag != (has_bridge(kinds.label) is False)
    doubt = (
        f"gates.csv lists the {len(rows):,} stands of the schedule, each as large as the largest aircraft seen there."
    )
    lines = ["", "[gates]", *doubts.check(doubt), 'file = "gates.csv"']
    if bridges:
        told = [(*row, "no" if bridges.get(Names.key(row[0])) is False else "yes") for row in rows]
        return csv_text(["gate", "size", "contact"], told), lines
    return csv_text(["gate", "size"], rows), lines + remote_stands([name for name, _ in rows], doubts)


def made_up_gates(count: int) -> str:
    """The text of a gates table with this many wide gates."""
    return csv_text(["gate", "size"], [(f"G{k + 1}", "wide") for k in range(count)])


def halves_by_name(names: Sequence[str], doubts: Doubts) -> list[str]:
    """Where a list has A1, A1L and A1R, and nothing says which stands block each other."""
    keys = {Names.key(name): name for name in names}
    sides = {
        name: [[keys.get(key + gap + half) for half in "lr"] for gap in ("", "-", " ")] for key, name in keys.items()
    }
    split = {name: halves for name, pairs in sides.items() for halves in pairs if all(halves)}
    if not split:
        return []
    lines = [
        "",
        *doubts.check(f"By their names, {some_of(list(split))} are each taken to block a left and a right half."),
    ]
    return lines + [
        line
        for name, halves in split.items()
        for line in ("[[change]]", toml_line("gates", [name]), toml_line("blocks", halves))
    ]


def remote_stands(names: Sequence[str], doubts: Doubts) -> list[str]:
    """Asks which stands have no bridge, and gives the scenario file's lines for the answer."""

    def read(answer: str) -> list[str]:
        patterns = [pattern.strip() for pattern in answer.split(",")]
        return [] if answer.lower() == "none" else gates_matching(patterns, Names("stand", names))

    question = "No column says which stands have no bridge. Which are they? Give names, or patterns such as R*."
    by_name = [name for name in names if has_bridge(name) is False and "," not in name]
    answer, comment = doubts.assume("remote", question, ", ".join(by_name) or "none", read)
    if remote := read(answer):
        return ["", *comment, "[[change]]", toml_line("gates", remote), "contact = false"]
    return ["", *comment, "# [[change]]", '# gates = ["R*"]', "# contact = false"] if comment else []


def buffer_kept(turns: Sequence[Turn]) -> int | None:
    """The minutes that nine in ten of the airport's own gaps at a stand reach; from five up, in whole fives."""
    left: dict[str, datetime] = {}
    gaps = []
    for turn in (turn for turn in turns if turn.stands and not turn.half):
        if turn.stands[0] in left and turn.stands[0] != APRON:
            gaps.append(max(0, (turn.arrival - left[turn.stands[0]]) // timedelta(minutes=1)))
        left[turn.stands[-1]] = turn.departure
    kept = sorted(gaps)[len(gaps) // 10] if len(gaps) >= _LEAST_GAPS else None
    return kept and (kept // 5 * 5 or kept)
