"""The public face of a plan and its replay."""

from __future__ import annotations

import json
import re
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gateplan.memory import release_memory
from gateplan.reports import delays, tables
from gateplan.reports.queues import queues_table
from gateplan.reports.summary import summary_of
from gateplan.reports.text import result_text
from gateplan.run import Run
from scenarios.tables.writer import Content, write_files

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """A plan with what the replay measured, as `plan` and `simulate` return it.

    `print` it for a summary. Its tables are pandas frames with the columns of the CSV files that `write` writes. Times
    are in the scenario's zone, and costs in the unit that `summary["cost_unit"]` names.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def __str__(self) -> str:
        return result_text(self._run, self.summary)

    def __repr__(self) -> str:
        figures = ", ".join(f"{key}={self.summary[key]}" for key in ("turns", "remote_turns", "cost", "violations"))
        return f"<Result {figures}>"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json, such as `cost`, `lower_bound`, `gap`, `remote_turns` and `violations`."""
        return summary_of(self._run)

    @property
    def plan(self) -> pd.DataFrame:
        """A row for each turn, in order of arrival: `turn`, `gate` (or APRON), `on_block`, `off_block`, `status`."""
        return tables.plan(self._run, self._run.replay.plan).frame()

    @property
    def alternatives(self) -> list[pd.DataFrame]:
        """Other plans with the same cost and the same number of remote turns."""
        return [table.frame() for table in tables.alternatives(self._run)]

    @property
    def violations(self) -> pd.DataFrame:
        """A row for each broken rule: `kind`, `gate`, `turn`, `other_turn`, `minutes` and `message`."""
        return tables.violations(self._run).frame()

    @property
    def broken_rules(self) -> pd.DataFrame:
        """A row for each rule that is broken at a price: the columns of `violations`, and the `price` that it adds."""
        return tables.broken_rules(self._run).frame()

    @property
    def remote(self) -> pd.DataFrame:
        """The remote turns, each with the reason."""
        return tables.remote(self._run).frame()

    @property
    def connections(self) -> pd.DataFrame:
        """A row for each transfer group, with its way and its time."""
        return tables.connections(self._run).frame()

    @property
    def gate_use(self) -> pd.DataFrame:
        """A row for each day and gate that is used on it."""
        return tables.gate_use(self._run).frame()

    @property
    def unmatched(self) -> pd.DataFrame:
        """The rows of the transfers table that belong to no two turns."""
        return tables.unmatched(self._run.scenario).frame()

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run under delays."""
        return delays.each_run(self._run).frame()

    @property
    def fragile_pairs(self) -> pd.DataFrame:
        """The turns that met at a gate under delays, the most often first."""
        return delays.fragile_pairs(self._run).frame()

    @property
    def tows(self) -> pd.DataFrame:
        """A row for each tow, in order of time: `turn`, `time`, `from`, `to`, `flight` and `aircraft`."""
        return tables.tows(self._run).frame()

    @property
    def left_out(self) -> pd.DataFrame:
        """The errors of the rows that were skipped."""
        return tables.left_out(self._run.scenario).frame()

    @property
    def movements(self) -> pd.DataFrame:
        """Each arrival and departure from separate lists or an SSIM file, with its turn or why it has none."""
        return tables.movements(self._run.scenario).frame()

    def write(self, folder: str | PathLike[str]) -> dict[str, str]:
        """Writes plan.csv, summary.json, report.html and the other tables.

        Args:
            folder: It is made if need be. Files of an earlier run are replaced, but only once all are written.

        Returns:
            The names that were taken by an input file, each with the name that the result got instead.

        Raises:
            InputError: If the folder cannot be written to.
        """
        from gateplan.reports.page import report_page
        from gateplan.reports.workbook import duty_workbook

        run, folder, summary = self._run, Path(folder), self.summary
        release_memory()
        files: dict[str, Content] = {
            "plan.csv": tables.plan(run, run.replay.plan).csv_pieces(),
            "plan.xlsx": duty_workbook(run),
            "summary.json": json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n",
            "report.html": report_page(run, summary),
            "violations.csv": tables.violations(run).csv_pieces(),
            "remote.csv": tables.remote(run).csv_pieces(),
            "connections.csv": tables.connections(run).csv_pieces(),
            "gate-use.csv": tables.gate_use(run).csv_pieces(),
            "unmatched-transfers.csv": tables.unmatched(run.scenario).csv_pieces(),
        }
        files |= {f"alternatives/plan-{k}.csv": t.csv_pieces() for k, t in enumerate(tables.alternatives(run), start=2)}
        sometimes = {
            "tows.csv": tables.tows(run),
            "broken-rules.csv": tables.broken_rules(run),
            "left-out.csv": tables.left_out(run.scenario),
            "movements.csv": tables.movements(run.scenario),
            "fragile-pairs.csv": delays.fragile_pairs(run),
            "queues.csv": queues_table(run),
            "runs.csv": delays.each_run(run),
        }
        files |= {name: sheet.csv_pieces() for name, sheet in sometimes.items() if sheet.rows}
        outdated = [*map(re.escape, sometimes), *[r"alternatives/plan-\d+\.csv"] * bool(run.planned)]
        return write_files(folder, files, outdated, run.scenario.files)
