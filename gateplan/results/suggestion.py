"""The public face of suggested changes."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import tomlkit

from gateplan.reports.comparison_text import comparison_text, suggestion_text
from gateplan.reports.conclusion import Conclusion, conclusion
from gateplan.reports.wording import category_words, joined
from gateplan.results.comparison import Comparison
from gateplan.studies.compare import Study
from gateplan.studies.suggest import Advice, Proposal
from gateplan.studies.variants import change_to
from scenarios.findings import InputError, Origin
from scenarios.toml_text import path_from

_MOST_SPELT_OUT = 4
_HEADLINES = ("turns", "remote_turns", "transfer_passengers", "cost", "lower_bound", "violations")


class Suggestion(Comparison):
    """A comparison of today's gates with the best 1 to K changes, as `suggest` returns it.

    The last step is the winner. `write` also writes it as variant.toml, and the earlier steps into steps/.

    Attributes:
        results: The best plan with today's gates and for each step, as a `Result`.
    """

    _OWN_FILES = (*Comparison._OWN_FILES, r"steps/changes-\d+\.toml")

    def __init__(self, advice: Advice, study: Study) -> None:
        super().__init__(advice.entries, study)
        self._advice = advice
        self._base_file = advice.scenario.recipe.path if advice.scenario.recipe else None

    @property
    def variant(self) -> dict[str, Any]:
        """The winner's keys, as `compare` takes them."""
        return self._keys(self._advice.steps[-1])

    def _keys(self, step: Proposal) -> dict[str, Any]:
        return {
            "name": f"{self._advice.scenario.name}, as suggested",
            "change": change_to(self._advice.scenario, step.categories),
        }

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: a comparison's, with the `steps`, `gates_for_all` and the winner's figures."""
        compared, today = super().summary, {gate.name: gate.category for gate in self._advice.scenario.terminal.gates}
        steps = [
            {
                "most_changes": step.most_changes,
                "changes": [{"gate": g, "from": str(today[g]), "to": str(new)} for g, new in step.categories.items()],
                "price": step.price,
                "remote_turns_lower_bound": step.remote_at_least,
                "stopped_at_limit": not step.complete,
            }
            for step in self._advice.steps
        ]
        winner = {key: compared["scenarios"][-1][key] for key in _HEADLINES}
        return {**winner, **compared, "steps": steps, "gates_for_all": self._advice.needed}

    def _conclusion(self) -> Conclusion:
        step = self._advice.steps[-1]
        gates, kinds = list(step.categories), set(step.categories.values())
        change = f"{'Rearranging' if step.most_changes is None else 'Changing'} {len(gates)} gates"
        if len(gates) <= _MOST_SPELT_OUT and step.most_changes:
            change = f"Changing gates {joined(gates)}"
            if len(kinds) == 1:
                (kind,) = kinds
                into = category_words(kind, "gates") if gates[1:] else f"a {category_words(kind)}"
                change = f"Making {joined(gates)} {into}"
        return conclusion(self._ranking, change)

    def __str__(self) -> str:
        return f"{comparison_text(self.summary)}\n\n{suggestion_text(self.summary)}"

    def variant_text(self, folder: str | os.PathLike[str] = ".") -> str:
        """Returns the winner as the text of a scenario file.

        Args:
            folder: Where that file is to stand, since it names its base by a relative path. By default the current one.
        """
        return self._text(self._advice.steps[-1], Path(folder))

    def _text(self, step: Proposal, folder: Path) -> str:
        base, recipe = self._base_file, self._advice.scenario.recipe
        keys = {**(recipe.overrides if recipe else {}), **self._keys(step)}
        if base is None:
            return "# The base was not read from a file, so `extends` is left to you.\n" + tomlkit.dumps(keys)
        return tomlkit.dumps({"extends": path_from(folder, base), **keys})

    def _files(self, folder: Path) -> dict[str, str]:
        files, steps = super()._files(folder), self._advice.steps
        base = self._base_file
        if base == (folder / "variant.toml").resolve():
            raise InputError(
                Origin(str(base)).finding("the suggestion would overwrite its own base; choose another folder")
            )
        files |= {"plan.csv": files[f"plans/plan-{len(steps)}.csv"], "variant.toml": self.variant_text(folder)}
        return files | {f"steps/changes-{s.most_changes}.toml": self._text(s, folder / "steps") for s in steps[:-1]}
