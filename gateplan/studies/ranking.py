"""Which scenario of a comparison is the better one. The order is the planner's own `Score`."""

from collections.abc import Sequence
from typing import NamedTuple

from gateplan.studies.compare import Entry, score_of
from gateplan.studies.differences import WITH_MOVES, Figure, difference, figures_for
from planner.model.objective import Score
from scenarios.model import Scenario

COSTS = ("cost", WITH_MOVES)
_MEANS = ("mean_walk_metres", "mean_connection_minutes")
_OF_SCORE = {"excess_remote": "remote_turns"}
"""The figure that shows each part of a score, where its key is another."""


class FigureChange(NamedTuple):
    """Of one figure, from one scenario to another."""

    figure: Figure
    before: float
    after: float
    verdict: str

    @property
    def is_clear(self) -> bool:
        """Whether there is a change that is not known to be within the noise."""
        return self.verdict not in ("none", "noise")

    @property
    def is_gain(self) -> bool:
        """Whether the figure clearly falls."""
        return self.is_clear and self.after < self.before

    @property
    def share(self) -> float:
        """From nothing, any rise counts as the whole."""
        return (self.after - self.before) / self.before if self.before else float(self.after > 0)


def are_priced_alike(one: Scenario, other: Scenario) -> bool:
    """Only then can their costs be compared. A preference that covers a further gate is still the same preference."""
    shared = {gate.name for gate in one.terminal.gates} & {gate.name for gate in other.terminal.gates}

    def prices(scenario: Scenario) -> object:
        costs, gates = scenario.costs, scenario.terminal.gates
        own = vars(costs) | {"preferences": len(costs.preferences), "stated": None, "apron_last": None}
        return own, dict(scenario.rules.fines), {gate.name: gate.use_price for gate in gates if gate.name in shared}

    wishes = zip(one.costs.preferences, other.costs.preferences, strict=False)
    return prices(one) == prices(other) and all(a.is_like(b, shared) for a, b in wishes)


class Ranking:
    """Scenarios go by their numbers, and the base is 0."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries, self._figures = entries, {figure.key: figure for figure in figures_for(entries) if figure.words}
        runs, planned = [entry.best for entry in entries], entries[0].best.planned
        assert planned is not None
        scores = [score_of(run.replay, run.planned or planned)._asdict() for run in runs]
        keys = [_OF_SCORE.get(part, part) for part in Score._fields if any(score[part] for score in scores)]
        if WITH_MOVES in self._figures and all(run.planned for run in runs):
            keys = [WITH_MOVES if key == "cost" else key for key in keys]
        # The planner breaks no rule for any gain, but an airport's own plan may.
        self._planners = ["violations", *keys]
        # The planner knows nothing of crowds, so where the queues differ, what they do comes before the cost.
        above = Score._fields[: Score._fields.index("cost")]
        first = [_OF_SCORE.get(part, part) for part in above if any(score[part] for score in scores)]
        first += ["missed_connections"] * any(map(self._changes_a_queue, range(len(runs))))
        self._order = list(dict.fromkeys(["violations", *first, *keys, "stranded", *self._figures]))

    def _changes_a_queue(self, number: int) -> bool:
        old, new = (
            [way.queue for way in self.entries[k].best.scenario.terminal.walkways if way.queue] for k in (0, number)
        )
        return sorted(map(repr, old)) != sorted(map(repr, new))

    def is_priced_alike(self, before: int, after: int) -> bool:
        """Whether both are priced as the base is."""
        return all(
            are_priced_alike(self.entries[0].best.scenario, self.entries[k].best.scenario) for k in (before, after)
        )

    def changes(self, before: int, after: int) -> dict[str, FigureChange]:
        """By figure, the weightiest first. Costs are left out unless the two are priced alike."""
        found, (first, second) = {}, (self.entries[k] for k in sorted((before, after)))
        for key in self._order:
            if key in COSTS and not self.is_priced_alike(before, after):
                continue
            figure = self._figures[key]
            old, new = (figure.value(self.entries[k].best) for k in (before, after))
            if old is not None and new is not None and (old or new):
                found[key] = FigureChange(figure, old, new, difference(figure, first, second).verdict or "none")
        return found

    def judged(self, before: int, after: int) -> list[FigureChange]:
        """Those changes that tell for or against, the weightiest first.

        Averages leave out the passengers on apron buses, so they do not fall by merit when more are sent there.
        """
        changes = self.changes(before, after)
        is_unfair = "apron_passengers" in changes and changes["apron_passengers"].share > 0
        return [
            c for key, c in changes.items() if c.verdict != "none" and not (is_unfair and key in _MEANS and c.share < 0)
        ]

    def deciding(self, before: int, after: int) -> FigureChange | None:
        """The first loss in the planner's order if that is where they first differ, and else the first clear change."""
        changes = self.judged(before, after)
        planners = [change for change in changes if change.figure.key in self._planners]
        if planners and planners[0].share > 0 and (planners[0] is changes[0] or not self._changes_a_queue(after)):
            return planners[0]
        return next((change for change in changes if change.is_clear), changes[0] if changes else None)

    def best_first(self, proposals: Sequence[int]) -> list[int]:
        """Those that gain come first. A difference from the base that could be chance does not outrank a clear one."""

        def rank(number: int) -> tuple[bool, list[float]]:
            deciding, changes = self.deciding(0, number), {c.figure.key: c for c in self.judged(0, number)}
            gains = bool(deciding and deciding.is_gain)
            counted = {key: c.after - c.before for key, c in changes.items() if c.is_clear or not gains}
            return not gains, [counted.get(key, 0) for key in (self._order if gains else self._planners + self._order)]

        return sorted(proposals, key=rank)
