"""What a comparison comes to, in two or three sentences: what changes, how sure that is, and what gets worse."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from gateplan.formats import amount
from gateplan.reports.bridges import kinds_without_bridge
from gateplan.reports.comparison_text import figures_in
from gateplan.reports.wording import joined
from gateplan.run import Run
from gateplan.studies.differences import FIGURES, Figure
from scenarios.costs import PRICE_UNITS

_SURE = {
    "proven": "is certain, since no plan for the other case could do as well",
    "beyond spread": "is larger than chance could explain",
    "noise": "is small enough to be chance",
    "untested": "was not tested against chance",
}
_MOST_NAMED, _WORTH_A_WORD = 3, 0.1


@dataclass(frozen=True)
class FigureChange:
    """Of one figure, from the reference to a proposal."""

    figure: Figure
    before: float
    after: float
    verdict: str
    spread: float

    @property
    def is_clear(self) -> bool:
        return self.verdict not in ("none", "noise")

    @property
    def is_gain(self) -> bool:
        return self.is_clear and self.after < self.before

    @property
    def share(self) -> float:
        """From nothing, any rise counts as the whole."""
        return (self.after - self.before) / self.before if self.before else float(self.after > 0)

    @property
    def percent(self) -> str:
        return f"{abs(self.share):.0%}" if abs(self.share) >= 0.02 else f"{max(0.001, abs(self.share)):.1%}"

    @property
    def ends(self) -> tuple[str, str]:
        """With as many decimals as it takes to tell them apart."""
        shown = ((amount(self.before, n), amount(self.after, n)) for n in range(self.figure.decimals, 3))
        return next((pair for pair in shown if pair[0] != pair[1]), (amount(self.before, 2), amount(self.after, 2)))

    def __str__(self) -> str:
        if self.figure.key == "cost" and self.before:
            return f"{self.figure.words} by {self.percent}"
        return f"{self.figure.words} from {' to '.join(self.ends)}{self.figure.unit}"


class Conclusion(NamedTuple):
    sentences: list[str]
    before: int
    after: int
    """The numbers of the two scenarios that it speaks of."""


def worded_figures(s: Mapping[str, Any]) -> list[Figure]:
    """The cost is named for what it consists of."""
    has_more = any(v["preference_cost"] or v["tow_cost"] or v["cost_unit"] == PRICE_UNITS for v in s["scenarios"])
    total = (
        "the total cost"
        if has_more
        else "total connecting time"
        if s["scenarios"][0]["measure"] == "minutes"
        else "total walking"
    )
    return [
        replace(figure, words=total) if figure.key == "cost" else figure for figure in figures_in(s) if figure.words
    ]


def shifts(s: Mapping[str, Any], before: int, after: int) -> dict[str, FigureChange]:
    """One of the two scenarios is the base."""
    old, new, judged = (s["scenarios"][k]["differences"] for k in (before, after, before or after))
    return {
        key: FigureChange(figure, old[key]["value"], new[key]["value"], judged[key]["verdict"], new[key]["spread"] or 0)
        for figure in worded_figures(s)
        if judged[key := figure.key]["verdict"] and (old[key]["value"] or new[key]["value"])
    }


def _leads(s: Mapping[str, Any], runs: Sequence[Run]) -> list[str]:
    """The figures to judge by, in order. A plan's cost knows nothing of queues, and unlike prices void it.

    Where the apron is used last, it outranks cost here as it does in the search, since a turn there may cost nothing.
    """
    first = ["missed_connections"] * any(run.scenario.terminal.has_queues for run in runs)
    first = ["remote_turns"] * (s["objective"] == "contact") + ["stranded"] + first
    first += ["cost"] * all(run.scenario.costs == runs[0].scenario.costs for run in runs)
    # Averages leave out those on apron buses, so they would reward a case that sends more passengers there.
    unfair = ("cost", *(("mean_walk_metres", "mean_connection_minutes") if "cost" in first else ()))
    return list(dict.fromkeys([*first, "remote_turns", *(f.key for f in FIGURES if f.words and f.key not in unfair)]))


def conclusion(s: Mapping[str, Any], runs: Sequence[Run], change: str | None = None) -> Conclusion:
    """`change` names the last scenario, where that is a suggestion."""
    last, leads = len(runs) - 1, _leads(s, runs)
    proposals = [last] if change else [k for k in range(1, len(runs)) if runs[k].planned]
    found = {pair: shifts(s, *pair) for pair in [(0, k) for k in proposals] or [(last, 0)]}
    moved = [own[key] for key in leads for own in found.values() if key in own and own[key].verdict != "none"]
    if not moved:
        subject = "No change that was tried" if change else "No proposal" if proposals else "Neither plan"
        return Conclusion([f"{subject} makes a difference to any figure.", "Nothing gets worse either."], *min(found))
    # Each proposal is judged by the first figure on which it clearly differs. A later gain does not outweigh a loss.
    first = {pair: next((own[k] for k in leads if k in own and own[k].is_clear), None) for pair, own in found.items()}
    winning = {pair: shift.figure.key for pair, shift in first.items() if shift and shift.is_gain}
    key = min(winning.values(), key=leads.index, default=moved[0].figure.key)
    ranked = sorted(
        (pair for pair in found if key in found[pair]), key=lambda p: (winning.get(p) != key, found[p][key].after)
    )
    (before, after), own = ranked[0], found[ranked[0]]
    lead, others = own[key], [own[other] for other in dict.fromkeys([*leads, *own]) if other in own and other != key]
    names = [f"“{scenario['scenario']}”" for scenario in s["scenarios"]]
    subject = change or (names[after] if proposals else "Against your own plan, gateplan's")
    sure = f"the difference in {lead.figure.words} {_SURE.get(lead.verdict, 'is nil')}"
    for rival in ranked[1:2]:
        if abs(found[rival][key].after - lead.after) <= max(found[rival][key].spread, lead.spread):
            sure += f", but {names[rival[1]]} is too close to tell apart"
    if key in ("remote_turns", "cost") and "remote_turns" in own and own["remote_turns"].is_gain:
        sure = "; ".join(filter(None, (_why(runs[before], runs[after]), sure)))
    sentences = [_what(subject, len(found), lead, others), f"{sure[0].upper()}{sure[1:]}.", _worse(lead, others)]
    return Conclusion(sentences, before, after)


def _what(subject: str, proposals: int, lead: FigureChange, others: Sequence[FigureChange]) -> str:
    if lead.is_gain:
        opening = f"Of the {proposals} proposals, {subject} gains most: it" if proposals > 1 else subject
        return f"{opening} cuts {joined(list(map(str, [lead, *(shift for shift in others if shift.is_gain)][:2])))}."
    effect = (
        f"{'raises' if lead.share > 0 else 'lowers'} {lead}" if lead.share else f"leaves {lead.figure.words} as it is"
    )
    if proposals > 1:
        return f"None of the {proposals} proposals is clearly better than today; the nearest, {subject}, {effect}."
    return f"{subject} is no clear improvement: it {effect}."


def _worse(lead: FigureChange, others: Sequence[FigureChange]) -> str:
    losses, gains = [shift for shift in others if shift.share > 0], [shift for shift in others if shift.is_gain]
    solace = f", but it cuts {min(gains, key=lambda shift: shift.share)}" if gains and not lead.is_gain else ""
    if clear := [str(shift) for shift in losses if shift.is_clear]:
        named = joined(clear[:_MOST_NAMED]) + ", among others" * (len(clear) > _MOST_NAMED)
        return f"{'In return, it' if lead.is_gain else 'It also'} raises {named}{solace}."
    doubtful = max(losses, key=lambda shift: shift.share, default=None)
    perhaps = f", though it may raise {doubtful}" if doubtful and doubtful.share >= _WORTH_A_WORD else ""
    return f"Nothing{' else' * (not lead.is_gain)} gets clearly worse{solace.replace('but', 'and') or perhaps}."


def _why(before: Run, after: Run) -> str | None:
    """Which turns gain a bridge, and when."""
    kinds = kinds_without_bridge(before, after)
    if sum(kind.gain for kind in kinds) <= 0 or len(before.scenario.turns) != len(after.scenario.turns):
        return None
    kind, (hours, gain) = kinds[0], kinds[0].peak()
    when = f"between {hours.start:02}:00 and {hours.stop:02}:00"
    when = f" {when}" if gain == kind.gain else f", {gain} of them {when}" if kind.gain > gain > 1 else " over the day"
    return f"{kind.gain} more {kind.name} {'turn gets' if kind.gain == 1 else 'turns get'} a bridge{when}"
