"""Pools: gates that stand near each other, which flows take as one place."""

import numpy as np
from numpy.typing import NDArray

from planner.model.arrays import Doubles, Ints, labels
from planner.model.problem import Problem

_CELLS_AT_ONCE = 2**18


def pooled(values: NDArray[np.generic], pool_of: Ints, summary: np.ufunc = np.minimum) -> Doubles:
    """Along the last axis."""
    order = np.argsort(pool_of, kind="stable")
    starts = np.searchsorted(pool_of[order], np.arange(pool_of.max() + 1))
    pieces = np.array_split(values, 1 + values.size // _CELLS_AT_ONCE)
    return np.concatenate(
        [summary.reduceat(piece[..., order], starts, axis=-1) for piece in pieces], dtype=np.float64
    ).copy()


def pool_gates(problem: Problem, most_pools: int) -> Ints:
    """[place]: its pool. Gates that take different turns share one only if there would otherwise be too many."""
    kind = np.column_stack([problem.bridgeless, np.arange(problem.apron + 1) == problem.apron])
    category = labels(np.column_stack([problem.fits[problem.free].T, kind]))
    category = category if category.max() < most_pools else labels(kind)
    pool = labels(np.column_stack([category, problem.spots]))
    if pool.max() < most_pools:
        return pool
    # Merge the two pools whose union is least spread out (Ward's method), gates described by their ways.
    sizes = np.bincount(pool).astype(np.float64)
    example = np.unique(pool, return_index=True)[1]
    profile = (problem.ways + problem.ways.transpose(0, 2, 1)).sum(axis=0)[example, :-1].astype(np.float64)
    profile -= profile.mean(axis=0)
    squares = (profile**2).sum(axis=1)
    loss = (squares[:, None] + squares - 2 * profile @ profile.T) * np.outer(sizes, sizes) / np.add.outer(sizes, sizes)
    loss = np.round(loss / max(loss.max(), 1), 12)  # Rounded, so that ties fall alike on any number of cores.
    loss[(category[example, None] != category[example]) | np.eye(len(sizes), dtype=np.bool_)] = np.inf
    for _ in range(len(sizes) - max(most_pools, category.max() + 1)):
        a, b = divmod(int(loss.argmin()), len(sizes))
        merged = ((sizes[a] + sizes) * loss[a] + (sizes[b] + sizes) * loss[b] - sizes * loss[a, b]) / (
            sizes[a] + sizes[b] + sizes
        )
        loss[a], loss[:, a], loss[b], loss[:, b] = merged, merged, np.inf, np.inf
        sizes[a] += sizes[b]
        pool[pool == b] = a
    return labels(pool)
