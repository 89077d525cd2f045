"""A starting plan from mean-field annealing: each turn's shares follow what the places cost, given the others' shares.

    cost[i, k] = own[i, k] + prices[i, k] + sum over i's flows of passengers * sum over l of share[j, l] * way[k, l]

Shares move a part of the way towards exp(-cost / T), and harden into a plan as T falls. They flow past one another
where whole turns would jam, so on a hub this finds which flights belong in which part of the terminal far sooner.
"""

import numpy as np
from scipy.sparse import csr_array

from planner.bounds.prices import Dual
from planner.budget import Budget
from planner.kernels.layout import Floats
from planner.kernels.prices import NEVER
from planner.model.areas import by_area, gate_areas
from planner.model.arrays import NOWHERE, Ints, Places
from planner.model.problem import Limits, Problem
from planner.search.context import SearchContext

_DECIDING_SHARE = 0.3
"""Of the sweeps: the last ones stop cooling and push each turn towards the shares that it has."""
_FINAL_HABIT, _NEGLIGIBLE, _DAMPING = 2.0, 1e-4, 0.7
_PRICE_STEPS, _LAST_PRICE_STEPS, _MOMENTUM = 4, 40, 0.9
"""For each sweep. If prices lag while the shares harden, overflowing areas freeze into a poor arrangement."""


def mean_field_plan(
    context: SearchContext, most_areas: int, sweeps: int, limits: Limits, budget: Budget, random: np.random.Generator
) -> Places:
    """Gives a valid plan from so many sweeps, in which flows see the gates as at most `most_areas` areas."""
    problem = context.problem
    dual = Dual(problem.coarse().within(limits), gate_areas(problem, most_areas))
    own, sizes, turns = dual.cost.copy(), np.bincount(dual.class_of), problem.turns
    ways = by_area(by_area(problem.ways, dual.class_of, np.add).transpose(0, 2, 1), dual.class_of, np.add)
    ways = (np.concatenate([ways, ways.transpose(0, 2, 1)]) / np.outer(sizes, sizes)).astype(np.float32)
    # A row for each turn, and a column for each partner, kind of flow and direction.
    partners = np.append(problem.flow_to, problem.flow_from + len(problem.ways) * turns) + np.tile(
        problem.flow_kind * turns, 2
    )
    cells = np.append(problem.flow_from, problem.flow_to), partners
    flows = csr_array((np.tile(problem.flow_passengers, 2).astype(np.float32), cells), shape=(turns, len(ways) * turns))
    # The noise breaks the symmetry between like parts of the terminal.
    share = (own < NEVER / 2) * (0.5 + random.random(own.shape, np.float32))
    share /= share.sum(axis=1, keepdims=True)
    cooling = context.cooling.scaled(0.8, 5)
    for done in budget.steps(sweeps):
        temperature = cooling.at(min(done / (1 - _DECIDING_SHARE), 1))
        # A product for each turn, since BLAS would take all cores for a single large one.
        dual.cost[:] = own + flows @ (share[:, None] @ ways[:, None]).reshape(-1, len(sizes))
        if (habit := _FINAL_HABIT * (1 - (1 - done) / _DECIDING_SHARE)) > 0:
            dual.cost -= habit * temperature * np.log(share + _NEGLIGIBLE)
        dual.climb(temperature, _PRICE_STEPS if habit < _FINAL_HABIT / 3 else _LAST_PRICE_STEPS, _MOMENTUM)
        share += _DAMPING * (dual.shares - share)
    return context.settled(_rounded(problem, share, np.append(sizes[:-1], turns)), dual.class_of)


def _rounded(problem: Problem, share: Floats, room: Ints) -> Places:
    """Each turn takes the class of its largest share that still has room, or NOWHERE.

    Fixed turns choose first, and then those who would lose most by being crowded out.
    """
    chosen, (first, stop) = np.full(problem.turns, NOWHERE, np.int32), problem.slots
    left = np.repeat(room[:, None], stop.max() + 1, axis=1)
    for turn in np.lexsort((-share.max(axis=1) * (problem.passengers + 1), problem.free)):
        held = left[:, first[turn] : stop[turn]]
        if (open_share := share[turn] * held.all(axis=1)).max() > _NEGLIGIBLE**2:
            chosen[turn] = open_share.argmax()
            held[chosen[turn]] -= 1
    return chosen
