"""The public face of a capacity study."""

from __future__ import annotations

import json
from copy import deepcopy
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomlkit

from gateplan.reports import tables
from gateplan.reports.capacity import capacity_summary, capacity_text
from gateplan.results.result import Result
from gateplan.studies.capacity import CapacityStudy
from scenarios.tables.writer import Content, write_files
from scenarios.toml_text import path_from, toml_comment

if TYPE_CHECKING:
    import pandas as pd

_WHY = {
    "rules": "rules.apron makes `gateplan plan` use the apron last.",
    "prices": "prices.remote_turn makes it put an empty apron before bridges, since nothing else here has a cost.",
    "pools": "The groups of bus gates are the base's, with each new stand in the group of the one that it is like.",
}


class Capacity:
    """The demand for stands and the fewest stands to add, as `capacity` returns them. `print` it for the answer.

    Attributes:
        result: A plan for the airport with those stands, as the replay saw it. It shows that they are enough, and
            takes no account of cost.
    """

    def __init__(self, study: CapacityStudy) -> None:
        self._study = study
        self.result = Result(study.witness)

    def __str__(self) -> str:
        return capacity_text(self.summary)

    def __repr__(self) -> str:
        figures = ", ".join(f"{key}={self.summary[key]}" for key in ("added", "least_added", "unfit_turns"))
        return f"<Capacity {figures}>"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of capacity.json, such as `answer`, `added`, `least_added`, `unfit_turns` and `stands`."""
        return capacity_summary(self._study)

    @property
    def table(self) -> pd.DataFrame:
        """A row for all aircraft and one for each category, with its `supply`, `peak`, `peak_day` and more."""
        import pandas as pd

        return pd.DataFrame(self.summary["categories"])

    @property
    def variant(self) -> dict[str, Any]:
        """The keys that add the stands, and any growth, as `compare` takes them."""
        return deepcopy(self._study.variant)

    def variant_text(self, folder: str | PathLike[str] = ".") -> str:
        """Returns the variant as the text of a scenario file.

        Args:
            folder: Where that file is to stand, since it names its base by a relative path. By default the current one.
        """
        recipe, variant = self._study.scenario.recipe, self._study.variant
        keys, why = {**(recipe.overrides if recipe else {}), **variant}, [_WHY[key] for key in _WHY if key in variant]
        if recipe and recipe.path:
            keys = {"extends": path_from(Path(folder), recipe.path), **keys}
        else:
            why.append("The base was not read from a file, so `extends` is left to you.")
        return "".join(f"{toml_comment(line)}\n" for line in why) + tomlkit.dumps(keys)

    def page(self) -> str:
        """Returns the report, as the text of an HTML page that needs no other file."""
        from gateplan.reports.capacity_page import capacity_page

        return capacity_page(self._study, self.summary)

    def write(self, folder: str | PathLike[str]) -> dict[str, str]:
        """Writes report.html, capacity.json, the variant enough.toml, and the plan for it as plan.csv.

        Args:
            folder: It is made if need be. Files of an earlier run are replaced, but only once all are written.

        Returns:
            The names that were taken by an input file, each with the name that the result got instead.

        Raises:
            InputError: If the folder cannot be written to.
        """
        witness = self._study.witness
        files: dict[str, Content] = {
            "report.html": self.page(),
            "capacity.json": json.dumps(self.summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n",
            "enough.toml": self.variant_text(folder),
            "plan.csv": tables.plan(witness, witness.replay.plan).csv_pieces(),
        }
        return write_files(Path(folder), files, inputs=self._study.scenario.files)
