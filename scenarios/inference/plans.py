"""Reads a plan that has headers of its own."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from scenarios import limits
from scenarios.findings import Finding, Findings
from scenarios.inference.recognition.evidence import Evidence, has_bridge
from scenarios.inference.recognition.shapes import best_match
from scenarios.inference.recognition.sheets import header_score, sheet_of
from scenarios.inference.sections import mapped_columns
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from scenarios.readers.plans import read_plan
from scenarios.settings import TableSettings
from scenarios.tables.cells import folded
from scenarios.tables.files import read_bytes
from scenarios.tables.grids import HEADER_SEARCH_ROWS, all_grids, grid_from_frame
from terminal.gates import APRON

if TYPE_CHECKING:
    import pandas as pd


def read_any_plan(
    source: Path | pd.DataFrame, scenario: Scenario, *, previous: bool = False, flown: bool = False
) -> tuple[Plan, list[Finding]]:
    """Without the headers `turn` and `gate`, its columns are told by the scenario's own turns, flights and gates."""
    if isinstance(source, Path):
        path, grids = source, all_grids(read_bytes(source, limits.FILE_BYTES), source, header_score, Findings())
    else:
        path, grids = Path("plan frame"), [grid_from_frame(source, "plan")]
    if any({"turn", "gate"} <= set(map(folded, row)) for grid in grids for _, row in grid.rows[:HEADER_SEARCH_ROWS]):
        return read_plan(source, scenario, previous=previous, flown=flown)
    evidence = Evidence()
    evidence.learn("gate", [APRON, *(gate.name for gate in scenario.terminal.gates)])
    evidence.learn("turn", scenario.turn_named)
    evidence.learn(
        "flight", (flight for turn in scenario.turns for flight in (turn.arrival_flight, turn.departure_flight))
    )
    found = best_match([sheet for grid in grids if (sheet := sheet_of(path, grid))], ["plan"], evidence)
    if found is None:
        return read_plan(source, scenario, previous=previous, flown=flown)
    columns = mapped_columns(found, evidence)
    # A turn's name leaves no doubt, and a time of day alone adds nothing to a date.
    unneeded = {"flight", "time", "date"} if "turn" in columns else {"date"} if "time" in columns else set()
    if "time" in columns and "date" not in columns and evidence.share(found.columns["time"], "clock") > 0.5:
        unneeded.add("time")
    columns = {name: key for name, key in columns.items() if name not in unneeded}
    remote = [
        value
        for value in found.columns["gate"].values
        if not evidence.knows("gate", value) and has_bridge(value) is False
    ]
    settings = TableSettings(
        file=[path],
        sheet=[found.sheet.sheet] if found.sheet.sheet else [],
        header_row=found.sheet.header_row,
        columns={**columns, "*": False},
        values={"gate": dict.fromkeys(remote, APRON)},
    )
    plan, notes = read_plan(source, scenario, previous=previous, flown=flown, settings=settings)
    read = ", ".join(f"{name} from {found.columns[name].title!r}" for name in columns)
    return plan, [Finding(f"read as a plan, with {read}", str(path), found.sheet.sheet), *notes]
