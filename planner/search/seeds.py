"""The ways of filling the harmony memory. Each finds a different kind of good plan."""

import numpy as np

from planner.budget import Budget
from planner.model.arrays import Places
from planner.search.annealer import annealed
from planner.search.context import SearchContext
from planner.search.mean_field import mean_field_plan
from planner.search.packing import well_packed

_SKETCH_STEPS = 30
_FEWEST_SWEEPS = 10
_SWEEPS, _SWEPT_TURNS = 450, 3_000
"""More turns than this get fewer sweeps, down to a third."""


def sketch(context: SearchContext, budget: Budget, random: np.random.Generator) -> Places:
    """A fair plan within milliseconds."""
    greedy = context.settled()
    context.monitor.saw(greedy)
    return annealed(context, greedy, context.cooling.scaled(0.5, 2), _SKETCH_STEPS, budget, random)


def hot_seed(context: SearchContext, best: Places, steps: int, budget: Budget, random: np.random.Generator) -> Places:
    """Anneals from so hot that little is left of the best plan so far."""
    return annealed(context, best, context.cooling, steps, budget, random)


def packed_seed(
    context: SearchContext, best: Places, steps: int, budget: Budget, random: np.random.Generator
) -> Places:
    """Anneals from a good choice of who goes to the apron."""
    places = well_packed(context, best, budget.share(0.7), random)
    return annealed(context, places, context.cooling.scaled(0.5), steps, budget, random)


def mean_field_seed(
    context: SearchContext, best: Places, steps: int, budget: Budget, random: np.random.Generator, areas: int = 32
) -> Places:
    """Anneals a mean-field plan only from lukewarm, to keep the arrangement that it found."""
    # A sweep takes about as long as two annealing steps for each turn.
    sweeps = max(_SWEEPS // 3, _SWEEPS * _SWEPT_TURNS // max(_SWEPT_TURNS, context.problem.turns))
    sweeps = min(sweeps, _FEWEST_SWEEPS + context.problem.turns**2 // 2)  # A few turns settle at once.
    part = 2 * sweeps / (2 * sweeps + steps)
    places = mean_field_plan(context, areas, sweeps, context.limits(best), budget.share(max(part, 0.6)), random)
    return annealed(context, places, context.cooling.scaled(0.15), steps, budget, random)
