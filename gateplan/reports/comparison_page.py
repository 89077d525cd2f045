"""The report of a comparison or a suggestion: the conclusion first, then pictures, and the method last."""

from collections.abc import Mapping
from typing import Any

from gateplan.reports.bridges import kinds_without_bridge
from gateplan.reports.comparison_text import figures_shown
from gateplan.reports.conclusion import Conclusion, FigureWords
from gateplan.reports.drawing import sketches_of
from gateplan.reports.page import templates
from gateplan.reports.wording import category_words, note_words
from gateplan.studies.ranking import COSTS, Ranking
from planner.design.categories import possible_categories

_VERDICTS = {"proven": "certain", "beyond spread": "clear", "noise": "could be chance", "untested": "not tested"}
_OF_THE_METHOD = ("cost.remote_penalty", "costs are the base's", "the plan found for")
"""The method's own paragraph says what these notes do."""


def comparison_page(ranking: Ranking, s: Mapping[str, Any], conclusion: Conclusion) -> str:
    (_, before, after), runs = conclusion, [entry.best for entry in ranking.entries]
    names = [
        "Today" if after else "gateplan's plan",
        *(run.scenario.name if run.planned else "Your own plan" for run in runs[1:]),
    ]
    shown = [0, after] if "steps" in s else list(range(len(runs)))
    pairs = [(before, after)] if "steps" in s or not after else [(0, k) for k in shown[1:]]
    changes = {new: ranking.changes(old, new) for old, new in pairs}
    notes: dict[str, str] = {}
    for name, run in zip(names, runs, strict=True):
        for text in (note_words(note) for note in run.notes if not note.cause.startswith(_OF_THE_METHOD)):
            notes.setdefault(text, text if run is runs[0] else f"{name}: {text}")
    gates = [{gate.name: gate.category for gate in run.scenario.terminal.gates} for run in runs]
    return (
        templates()
        .get_template("comparison.html")
        .render(
            run=runs[0],
            runs=runs,
            s=s,
            dates=s["dates"],
            conclusion=conclusion,
            names=names,
            shown=shown,
            drawn=sketches_of([runs[k] for k in shown]),
            changes=changes,
            largest=min(1, max([0.1, *(abs(shift.share) for own in changes.values() for shift in own.values())])),
            kinds=kinds_without_bridge(runs[before], runs[after]),
            figures=[figure for figure in figures_shown(s) if figure.words],
            words=FigureWords(runs),
            costs=COSTS,
            unlike=[new for old, new in pairs if not ranking.is_priced_alike(old, new)],
            verdicts=_VERDICTS,
            category=lambda k, gate: category_words(gates[k][gate]),
            categories={str(own): category_words(own) for own in possible_categories(runs[0].scenario)}
            if "steps" in s
            else {},
            notes=notes.values(),
            charts={},
        )
    )
