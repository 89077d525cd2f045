"""Which kinds of turn get a bridge in one plan and not in another, and at which hours."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from gateplan.reports.wording import kind_words
from gateplan.run import Run

_PEAK_HOURS = 3


@dataclass(frozen=True)
class Kind:
    """A kind of turn, with those that have no bridge by hour of arrival. Tables, charts and sentences count these."""

    name: str
    turns: int
    before: Counter[int]
    after: Counter[int]

    @property
    def gain(self) -> int:
        """How many more of these turns have a bridge afterwards; negative if fewer do."""
        return self.before.total() - self.after.total()

    @property
    def most(self) -> int:
        """The most turns without a bridge that arrive in one hour of the day, in either plan."""
        return max((self.before | self.after).values())

    def peak(self) -> tuple[range, int]:
        """The fewest hours, up to three, in which it gains most, and that gain."""
        spans = (range(h, min(24, h + n)) for n in range(1, _PEAK_HOURS + 1) for h in range(24))
        return max(((hours, sum(self.before[h] - self.after[h] for h in hours)) for hours in spans), key=lambda s: s[1])


def _without_bridge(run: Run) -> dict[str, Counter[int]]:
    found: dict[str, Counter[int]] = defaultdict(Counter)
    for turn in (explanation.turn for explanation in run.explanations):
        found[kind_words(turn)][turn.arrival.astimezone(run.scenario.timezone).hour] += 1
    return found


def kinds_without_bridge(base: Run, other: Run) -> list[Kind]:
    """Lists the kinds of turn that lack a bridge in either plan, the largest gain first."""
    before, after, turns = _without_bridge(base), _without_bridge(other), Counter(map(kind_words, base.scenario.turns))
    kinds = [Kind(name, turns[name], before[name], after[name]) for name in sorted({*before, *after})]
    return sorted(kinds, key=lambda kind: (-kind.gain, -kind.before.total()))
