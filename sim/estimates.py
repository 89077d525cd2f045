"""What many runs say, and how surely. Intervals are 95% confidence intervals."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property

import numpy as np

from scenarios.delays.history import Delays
from sim.queues import Waits, summed
from sim.replications import Batch, Pair, RunFigures

FIGURES = tuple(about.name for about in fields(RunFigures))


@dataclass(frozen=True)
class Estimate:
    """A figure's mean over the runs, with the 95% confidence interval of that mean."""

    mean: float
    low: float | None
    high: float | None
    """For the mean, by Student's t. A single run gives none."""
    percentile_95: float
    """Of the runs: a bad day."""

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Estimate | None":
        """Leaves out the runs that lack the figure, and gives None if all do."""
        known = np.array([value for value in values if value is not None], np.float64)
        if not len(known):
            return None
        mean, high = float(known.mean()), float(np.quantile(known, 0.95, method="inverted_cdf"))
        if len(known) == 1:
            return cls(mean, None, None, high)
        from scipy import stats  # It takes half a second to import, and most commands do not need it.

        margin = float(stats.t.ppf(0.975, len(known) - 1) * known.std(ddof=1) / math.sqrt(len(known)))
        return cls(mean, mean - margin, mean + margin, high)


@cache
def chance_interval(hits: int, runs: int) -> tuple[float, float]:
    """Wilson's, which stays sensible for rare events."""
    from scipy import stats

    interval = stats.binomtest(hits, runs).proportion_ci(method="wilson")
    return float(interval.low), float(interval.high)


@dataclass(frozen=True, eq=False)
class Trial:
    """A plan's runs under delays."""

    delays: Delays
    seed: int
    batches: Sequence[Batch]

    @cached_property
    def runs(self) -> list[RunFigures]:
        """The figures of each run, from all batches in order."""
        return [run for batch in self.batches for run in batch.runs]

    def values(self, figure: str) -> list[float | None]:
        """One figure for each run."""
        return [getattr(run, figure) for run in self.runs]

    @cached_property
    def waits(self) -> list[Waits]:
        """Summed over the runs."""
        return summed(own for batch in self.batches for own in batch.waits)

    @cached_property
    def pairs(self) -> list[Pair]:
        """The most fragile first."""
        conflicts: Counter[tuple[str, str]] = Counter()
        breaches: Counter[tuple[str, str]] = Counter()
        for pair in (pair for batch in self.batches for pair in batch.pairs):
            conflicts[pair.first, pair.second] += pair.conflicts
            breaches[pair.first, pair.second] += pair.breaches
        order = sorted(conflicts, key=lambda names: (-conflicts[names], -breaches[names], names))
        return [Pair(*names, conflicts[names], breaches[names]) for names in order]
