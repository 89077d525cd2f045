"""The public face of the trade-off between cost and remote turns."""

from __future__ import annotations

import json
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gateplan.formats import amount, percent, printable
from gateplan.reports.tables import OutputTable, plan
from gateplan.results.result import Result
from gateplan.run import Run
from scenarios.tables.writer import write_files

if TYPE_CHECKING:
    import pandas as pd


class Tradeoff:
    """Plans from the fewest remote turns to the least cost, as `tradeoff` returns them. `print` it for the table.

    Attributes:
        results: A `Result` for each row of `table`. None is beaten on both counts by another.
    """

    def __init__(self, runs: list[Run]) -> None:
        self._runs = runs
        self.results = [Result(run) for run in runs]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan: `remote_turns`, `cost`, `lower_bound`, and `extra_cost` as a share of the least."""
        return self._sheet().frame()

    def _points(self) -> list[dict[str, Any]]:
        least = self.results[-1].summary["cost"]
        return [
            {
                **{key: summary[key] for key in ("remote_turns", "cost", "lower_bound")},
                "extra_cost": summary["cost"] / least - 1 if least else None,
                "mean_walk_metres": summary["walking_metres"]["mean"],
                "apron_passengers": summary["apron_passengers"],
                "violations": summary["violations"],
            }
            for summary in (result.summary for result in self.results)
        ]

    def _sheet(self) -> OutputTable:
        points = self._points()
        return OutputTable(" ".join(points[0]), [list(point.values()) for point in points])

    def __str__(self) -> str:
        scenario = self._runs[0].scenario
        rows = [("remote turns", "cost", "lower bound", "extra cost")] + [
            (str(p["remote_turns"]), amount(p["cost"]), amount(p["lower_bound"]), percent(p["extra_cost"], 2))
            for p in self._points()
        ]
        title = printable(f"{scenario.name}: cost in {scenario.cost_unit} against remote turns")
        return "\n".join([title, *("".join(f"{cell:>15}" for cell in row) for row in rows)])

    def write(self, folder: str | PathLike[str]) -> dict[str, str]:
        """Writes tradeoff.csv, tradeoff.json, tradeoff.html, and each point's plan as remote-N.csv.

        Args:
            folder: It is made if need be. Files of an earlier run are replaced, but only once all are written.

        Returns:
            The names that were taken by an input file, each with the name that the result got instead.

        Raises:
            InputError: If the folder cannot be written to.
        """
        from gateplan.reports.page import tradeoff_page

        files = {
            "tradeoff.csv": self._sheet().csv(),
            "tradeoff.json": json.dumps({"points": self._points()}, indent=2) + "\n",
            "tradeoff.html": tradeoff_page(self._runs[0], self._points()),
        }
        files |= {f"remote-{run.replay.remote_turns}.csv": plan(run, run.replay.plan).csv() for run in self._runs}
        return write_files(Path(folder), files, [r"remote-\d+\.csv"], self._runs[0].scenario.files)
