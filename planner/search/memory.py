"""The harmony memory."""

from bisect import insort
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Places
from planner.model.objective import Score
from planner.search.context import SearchContext


class Harmony(NamedTuple):
    """A plan in the memory, with its score."""

    score: Score
    places: Places


class Memory:
    """The best plans so far, best first. Of equals the earlier stays ahead."""

    def __init__(self, context: SearchContext, size: int) -> None:
        self._context, self.size = context, size
        self._harmonies: list[Harmony] = []

    def __iter__(self) -> Iterator[Places]:
        return (harmony.places for harmony in self._harmonies)

    @property
    def best(self) -> Harmony:
        """The harmony with the lowest score. A plan must have been offered first."""
        return self._harmonies[0]

    def offer(self, places: Places) -> None:
        """Replaces the worst harmony, unless the plan is worse or has everyone walk as a known one does."""
        score = self._context.score(places)
        spots = self._context.problem.spots
        for known in self._harmonies:
            if known.score == score and np.array_equal(spots[known.places], spots[places]):
                return
        insort(self._harmonies, Harmony(score, places), key=lambda harmony: harmony.score)
        del self._harmonies[self.size :]
        self._context.monitor.saw(places)
