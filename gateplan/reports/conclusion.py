"""What a comparison comes to, in a few sentences: what changes, how sure that is, and what gets worse."""

from collections.abc import Sequence
from typing import NamedTuple

from gateplan.formats import amount
from gateplan.reports.bridges import kinds_without_bridge
from gateplan.reports.wording import joined
from gateplan.run import Run
from gateplan.studies.differences import Figure
from gateplan.studies.ranking import COSTS, FigureChange, Ranking
from scenarios.findings import DrawingFault

_SURE = {
    "proven": "is certain, since no plan for the other case could do as well",
    "beyond spread": "is larger than chance could explain",
    "noise": "is small enough to be chance",
    "untested": "was not tested against chance",
}
_PARTS_OF_COST = {
    "way": "the transfer passengers' ways between gates",
    "penalty": "the charge for transfers by apron bus",
    "local": "the cost of local passengers' ways",
    "preference": "the price of unmet preferences",
    "tow": "the price of tows",
    "taxi": "the price of taxiing",
    "stand": "the price of stands",
    "bus": "the price of buses",
    "remote": "the price of handling without a bridge",
    "ride": "the passengers' time in buses",
    "broken_rule": "the price of broken rules",
}
_MOST_NAMED, _WORTH_A_WORD = 3, 0.1


class Conclusion(NamedTuple):
    sentences: list[str]
    before: int
    after: int
    """The numbers of the two scenarios that it speaks of."""


class FigureWords:
    """What the figures of one comparison are called."""

    def __init__(self, runs: Sequence[Run]) -> None:
        """The cost is called walking, or connecting time, only if it is just that in every scenario."""
        self._own = {}
        if runs[0].scenario.costs.measure == "metres":
            name, totals = "total walking", [run.replay.metres.total for run in runs]
        else:
            name, totals = "total connecting time", [run.replay.minutes.total for run in runs]
        if all(run.replay.cost == total for run, total in zip(runs, totals, strict=True)):
            self._own["cost"] = name

    def name(self, figure: Figure) -> str:
        """For use in a sentence."""
        return self._own.get(figure.key, figure.words)

    @staticmethod
    def percent(change: FigureChange) -> str:
        """Never rounded to nothing, or to the whole."""
        share = abs(change.share)
        return "less than 0.1%" if share < 0.001 else f"{share:.{1 if share < 0.02 or 0.99 < share < 1 else 0}%}"

    @staticmethod
    def ends(change: FigureChange) -> tuple[str, str]:
        """With as many decimals as it takes to tell them apart."""
        shown = [(amount(change.before, n), amount(change.after, n)) for n in range(change.figure.decimals, 4)]
        return next((pair for pair in shown if pair[0] != pair[1]), shown[0])

    def of(self, change: FigureChange) -> str:
        """A cost by its percentage, and any other figure by its two values."""
        if change.figure.key in COSTS and change.before:
            return f"{self.name(change.figure)} by {self.percent(change)}"
        return f"{self.name(change.figure)} from {' to '.join(self.ends(change))}{change.figure.unit}"


def conclusion(ranking: Ranking, change: str | None = None) -> Conclusion:
    """`change` names the last scenario, where that is a suggestion."""
    runs = [entry.best for entry in ranking.entries]
    last, words, names = len(runs) - 1, FigureWords(runs), [f"“{run.scenario.name}”" for run in runs]
    proposals = ranking.best_first([last] if change else [k for k in range(1, len(runs)) if runs[k].planned])
    pairs = [(0, k) for k in proposals] or [(last, 0)]
    (before, after), leads = pairs[0], [lead for pair in pairs if (lead := ranking.deciding(*pair))]
    caveats = []
    if unlike := [names[k] for k in sorted(proposals) if not ranking.is_priced_alike(0, k)]:
        caveats = [f"The cost of {joined(unlike)} is not compared, since its prices are not today's."]
    for k in sorted(proposals):
        faults = [note for note in runs[k].notes if isinstance(note, DrawingFault) and note not in runs[0].notes]
        caveats += [f"Check the drawing of {names[k]}: {note.cause}." for note in faults[:1]]
    if not leads:
        subject = "No change that was tried" if change else "No proposal" if proposals else "Neither plan"
        uses = {round(runs[k].replay.mean_use("utilisation") or 0, 6) for pair in pairs for k in pair}
        figure = "figure" + " that can be compared" * bool(unlike) + " but the gates' utilisation" * (len(uses) > 1)
        return Conclusion(
            [f"{subject} makes a difference to any {figure}.", *(caveats or ["Nothing gets worse either."])], *pairs[0]
        )
    lead = ranking.deciding(before, after) or leads[0]._replace(after=leads[0].before, verdict="none")
    others = [other for other in ranking.judged(before, after) if other.figure != lead.figure]
    subject = change or (names[after] if proposals else "Against your own plan, gateplan's")
    sure = f"the difference in {words.name(lead.figure)} {_SURE.get(lead.verdict, 'is nil')}"
    for rival in proposals[1:2] if lead.is_gain else ():
        # What puts the winner ahead of the runner-up may be another figure than what puts it ahead of today.
        if not ((edge := ranking.deciding(rival, after)) and edge.is_gain):
            sure += f", but {names[rival]} is too close to tell apart"
    reasons = []
    if lead.figure.key in ("remote_turns", *COSTS) and any(
        c.figure.key == "remote_turns" and c.is_gain for c in (lead, *others)
    ):
        reasons.append(_why(runs[before], runs[after]))
    if lead.figure.key == "cost" and words.name(lead.figure) == lead.figure.words:
        reasons.append(_largest_part(runs[before], runs[after]))
    sure = "; ".join(filter(None, (*reasons, sure)))
    sentences = [
        _what(subject, len(pairs), lead, others, words),
        f"{sure[0].upper()}{sure[1:]}.",
        _worse(lead, others, words),
    ]
    return Conclusion(sentences + caveats, before, after)


def _what(subject: str, proposals: int, lead: FigureChange, others: Sequence[FigureChange], words: FigureWords) -> str:
    if lead.is_gain:
        opening = f"Of the {proposals} proposals, {subject} gains most: it" if proposals > 1 else subject
        # Where every stand has a bridge, the turns without the one are those without the other.
        more = (gain for gain in others if gain.is_gain and (gain.figure.key, *gain[1:3]) != ("stranded", *lead[1:3]))
        return f"{opening} cuts {joined([words.of(gain) for gain in (lead, *more)][:2])}."
    effect = f"leaves {words.name(lead.figure)} unchanged"
    if lead.share:
        effect = f"{'raises' if lead.share > 0 else 'lowers'} {words.of(lead)}"
    if proposals > 1:
        return f"None of the {proposals} proposals is clearly better than today; the nearest, {subject}, {effect}."
    return f"{subject} is no clear improvement: it {effect}."


def _worse(lead: FigureChange, others: Sequence[FigureChange], words: FigureWords) -> str:
    """An aircraft that loses its stand is always named, even where that could be chance."""
    losses = sorted((c for c in others if c.share > 0), key=lambda loss: loss.figure.key != "stranded")
    gain = None if lead.is_gain else next((change for change in others if change.is_gain), None)
    doubtful = [c for c in losses if not c.is_clear and (c.figure.key == "stranded" or c.share >= _WORTH_A_WORD)]
    clear = [words.of(loss) for loss in losses if loss.is_clear]
    text = f"Nothing{' else' * (not lead.is_gain)} gets clearly worse"
    if clear:
        named = joined(clear[:_MOST_NAMED]) + ", among others" * (len(clear) > _MOST_NAMED)
        text = f"{'In return, it' if lead.is_gain else 'It also'} raises {named}"
    if doubtful and (doubtful[0].figure.key == "stranded" or not (clear or gain)):
        text += f", {'and' if clear else 'though'} it may raise {words.of(doubtful[0])}"
    return f"{text}, {'but' if clear else 'and'} it cuts {words.of(gain)}." if gain else f"{text}."


def _largest_part(before: Run, after: Run) -> str | None:
    """Of the change in cost, if one part makes up most of it."""
    old, new = (
        {"way": s.way_cost, "penalty": s.penalty_cost, **s.further_costs} for s in (before.replay, after.replay)
    )
    whole = after.replay.cost - before.replay.cost
    part = max(old, key=lambda part: (new[part] - old[part]) * whole)
    is_most = whole and (new[part] - old[part]) / whole > 0.5
    return f"the cost {'rises' if whole > 0 else 'falls'} mainly in {_PARTS_OF_COST[part]}" if is_most else None


def _why(before: Run, after: Run) -> str | None:
    """Which turns gain a bridge, and when."""
    kinds = kinds_without_bridge(before, after)
    if sum(kind.gain for kind in kinds) <= 0 or len(before.scenario.turns) != len(after.scenario.turns):
        return None
    kind, (hours, gain) = kinds[0], kinds[0].peak()
    when = f"between {hours.start:02}:00 and {hours.stop:02}:00"
    when = f" {when}" if gain == kind.gain else f", {gain} of them {when}" if kind.gain > gain > 1 else " over the day"
    return f"{kind.gain} more {kind.name} {'turn gets' if kind.gain == 1 else 'turns get'} a bridge{when}"
