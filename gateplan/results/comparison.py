"""The public face of a comparison."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gateplan.formats import day_range
from gateplan.reports import tables
from gateplan.reports.comparison_text import comparison_text
from gateplan.reports.conclusion import Conclusion, conclusion
from gateplan.reports.summary import FORMAT_VERSION
from gateplan.results.result import Result
from gateplan.studies.compare import Entry, Study
from gateplan.studies.differences import difference, figures_for
from gateplan.studies.ranking import Ranking
from scenarios.tables.writer import write_files

if TYPE_CHECKING:
    import pandas as pd


class Comparison:
    """Variants against their base, as `compare` returns them. `print` it for the table.

    Attributes:
        results: The best plan of each scenario as a `Result`, the base first.
    """

    _OWN_FILES: tuple[str, ...] = (r"plans/plan-\d+\.csv", r"left-out\.csv")

    def __init__(self, entries: Sequence[Entry], study: Study) -> None:
        self._entries, self._study, self._ranking = entries, study, Ranking(entries)
        self.results = [Result(entry.best) for entry in entries]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: the `conclusion`, and in `scenarios` each one's summary and `differences`."""
        base, study = self._entries[0], self._study
        figures = figures_for(self._entries)
        scenarios = [
            {**result.summary, "differences": {f.key: asdict(difference(f, base, entry)) for f in figures}}
            for result, entry in zip(self.results, self._entries, strict=True)
        ]
        summary = {
            "format_version": FORMAT_VERSION,
            "dates": day_range(base.best.days),
            "objective": study.request.options.objective,
            "seeds": study.seeds,
            "runs": study.runs.count,
            "delay_model": study.runs.delays.name,
            "scenarios": scenarios,
        }
        return {"conclusion": " ".join(self._conclusion().sentences), **summary}

    def _conclusion(self) -> Conclusion:
        return conclusion(self._ranking)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each `scenario` and `figure`: `value`, `spread` over the seeds, `difference` and `verdict`.

        The verdict is "none", "proven", "beyond spread", "noise" or "untested". For a figure under delays, `low` and
        `high` are the 95% confidence interval of the difference.
        """
        return self._sheet().frame()

    def _sheet(self) -> tables.OutputTable:
        rows = [
            (scenario["scenario"], figure, *about.values())
            for scenario in self.summary["scenarios"]
            for figure, about in scenario["differences"].items()
        ]
        return tables.OutputTable("scenario figure value spread difference verdict low high", rows)

    def __str__(self) -> str:
        return comparison_text(self.summary)

    def page(self) -> str:
        """Returns the report: the text of one HTML file that needs no network."""
        from gateplan.reports.comparison_page import comparison_page

        return comparison_page(self._ranking, self.summary, self._conclusion())

    def write(self, folder: str | PathLike[str]) -> dict[str, str]:
        """Writes summary.json, report.html, comparison.csv and the plans.

        Args:
            folder: It is made if need be. Files of an earlier run are replaced, but only once all are written.

        Returns:
            The names that were taken by an input file, each with the name that the result got instead.

        Raises:
            InputError: If the folder cannot be written to.
        """
        inputs = [path for entry in self._entries for path in entry.best.scenario.files]
        return write_files(Path(folder), self._files(Path(folder)), self._OWN_FILES, inputs)

    def _files(self, folder: Path) -> dict[str, str]:
        plans = [tables.plan(entry.best, entry.best.replay.plan).csv() for entry in self._entries]
        skipped = tables.left_out(self._entries[0].best.scenario)
        return {
            "summary.json": json.dumps(self.summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n",
            "report.html": self.page(),
            "comparison.csv": self._sheet().csv(),
            "plan.csv": plans[0],
            **({"left-out.csv": skipped.csv()} if skipped.rows else {}),
            **{f"plans/plan-{number}.csv": plan for number, plan in enumerate(plans)},
        }
