"""Plain annealing: one run on each core from a greedy plan, and the best of them.

It is given gateplan's own board, compiler and temperatures, so that only the method differs.
"""

from functools import partial

import numpy as np

from benchmarks.peers.annealing_kernel import anneal
from planner.budget import Budget
from planner.kernels.occupancy import new_occupancy
from planner.kernels.rng import new_rng
from planner.model.arrays import Places
from planner.search.context import SearchContext

_STEPS_PER_CALL = 5_000


def plain_annealing(context: SearchContext, budget: Budget, random: np.random.Generator) -> Places:
    return context.best_of(*budget.together(partial(_run, context, budget, own) for own in random.spawn(budget.cores)))


def _run(context: SearchContext, budget: Budget, random: np.random.Generator) -> Places:
    best = context.settled()
    occupancy, rng = new_occupancy(context.model, best), new_rng(random)
    work = np.zeros((3, context.problem.turns + 1), np.int32)
    cost = least = 0
    while True:
        done = budget.spent
        cost += anneal(
            context.model, occupancy, rng, work, _STEPS_PER_CALL, context.cooling.at(done) if done < 0.97 else 0.0
        )
        if cost < least:
            best, least = occupancy.place.copy(), cost
            context.monitor.saw(best)
        if done >= 1:
            return best
