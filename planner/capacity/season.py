"""A bound for a long schedule on which some misses are allowed, from the slopes of its stretches (Benders' cuts).

A stretch's misses are at least a convex function of the mix, which lies above each of its tangents. So the smallest
mix at which the tangents add up to no more than the allowed misses is a lower bound.
"""

from collections.abc import Sequence

import numpy as np

from planner.capacity.kinds import Mix
from planner.capacity.program import Sized, Slope
from planner.mip import highs
from planner.mip.rows import Rows

_SLACK = 1e-3
"""In misses, for the solver's tolerances."""


class Tangents:
    def __init__(self, nothing: Mix, kinds: Sequence[int], turns: int) -> None:
        self._nothing, self._kinds, self._turns = nothing, list(kinds), turns
        self._found: list[tuple[int, Mix, Slope]] = []

    def add(self, stretch: int, mix: Mix, slope: Slope) -> None:
        self._found.append((stretch, mix, slope))

    def least(self, allowed: float) -> Sized:
        """For the stretches that have a tangent. If no mix is enough, the smallest with the fewest misses."""
        kinds, most, rows = len(self._kinds), self._turns, Rows()
        column = {stretch: kinds + 1 + k for k, stretch in enumerate(dict.fromkeys(s for s, _, _ in self._found))}
        # Further columns lie between 0 and 1, so a stretch's misses are given as a share of all turns.
        for stretch, mix, (misses, gains) in self._found:
            height = misses + np.dot(gains, np.array(mix)[self._kinds])
            rows.add(1, height, np.inf, (0, np.arange(kinds), gains), (0, column[stretch], most))
        rows.add(1, -np.inf, allowed + _SLACK, (0, list(column.values()), most), (0, kinds, -1))
        cost, answers = np.concatenate([np.ones(kinds), [2 * most], np.zeros(len(column))]), [Sized(self._nothing, 0)]

        def take(ones: np.ndarray | None, bound: float, _: bool) -> None:
            if ones is not None:
                counts = np.bincount(ones, minlength=kinds)[:kinds].tolist()
                added = dict(zip(self._kinds, counts, strict=True))
                mix = tuple(added.get(kind, 0) for kind in range(len(self._nothing)))
                answers.append(Sized.of(mix, bound, 2 * most))

        arrays = {"cost": cost, "most": np.full(kinds + 1, most), "start": None, "checks": 1_000}
        highs.run(arrays | rows.packed(len(cost)), {"mip_abs_gap": 0.5}, take)
        return answers[-1]
