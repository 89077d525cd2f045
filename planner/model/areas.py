"""Areas: gates that stand near each other, which flows take as one place."""

import numpy as np
from numpy.typing import NDArray

from planner.model.arrays import Doubles, Ints, labels
from planner.model.problem import Problem

_CELLS_AT_ONCE = 2**18


def by_area(values: NDArray[np.generic], area_of: Ints, summary: np.ufunc = np.minimum) -> Doubles:
    """Reduces the last axis from places to areas, by default to the least value in each."""
    order = np.argsort(area_of, kind="stable")
    starts = np.searchsorted(area_of[order], np.arange(area_of.max() + 1))
    pieces = np.array_split(values, 1 + values.size // _CELLS_AT_ONCE)
    return np.concatenate(
        [summary.reduceat(piece[..., order], starts, axis=-1) for piece in pieces], dtype=np.float64
    ).copy()


def gate_areas(problem: Problem, most_areas: int) -> Ints:
    """[place]: its area. Gates that take different turns share one only if there would otherwise be too many."""
    kind = np.column_stack([problem.bridgeless, np.arange(problem.apron + 1) == problem.apron])
    category = labels(np.column_stack([problem.fits[problem.free].T, kind]))
    category = category if category.max() < most_areas else labels(kind)
    area = labels(np.column_stack([category, problem.spots]))
    if area.max() < most_areas:
        return area
    # Merge the two areas whose union is least spread out (Ward's method), gates described by their ways.
    sizes = np.bincount(area).astype(np.float64)
    example = np.unique(area, return_index=True)[1]
    profile = (problem.ways + problem.ways.transpose(0, 2, 1)).sum(axis=0)[example, :-1].astype(np.float64)
    profile -= profile.mean(axis=0)
    squares = (profile**2).sum(axis=1)
    loss = (squares[:, None] + squares - 2 * profile @ profile.T) * np.outer(sizes, sizes) / np.add.outer(sizes, sizes)
    loss = np.round(loss / max(loss.max(), 1), 12)  # Rounded, so that ties fall alike on any number of cores.
    loss[(category[example, None] != category[example]) | np.eye(len(sizes), dtype=np.bool_)] = np.inf
    for _ in range(len(sizes) - max(most_areas, category.max() + 1)):
        a, b = divmod(int(loss.argmin()), len(sizes))
        merged = ((sizes[a] + sizes) * loss[a] + (sizes[b] + sizes) * loss[b] - sizes * loss[a, b]) / (
            sizes[a] + sizes[b] + sizes
        )
        loss[a], loss[:, a], loss[b], loss[:, b] = merged, merged, np.inf, np.inf
        sizes[a] += sizes[b]
        area[area == b] = a
    return labels(area)
