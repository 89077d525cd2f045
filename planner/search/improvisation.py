"""Makes new harmonies from the memory."""

from collections.abc import Sequence

import numpy as np

from planner.budget import Budget
from planner.mip.classes import GateClasses
from planner.model.arrays import Places
from planner.search.annealer import ICE, Annealer
from planner.search.context import SearchContext
from planner.search.outcome import distinct
from planner.search.recombination import recombined

_SLICE_TURNS = 250
_COOLEST_REHEAT = 0.2
_WALK_STEPS, _WALKS_PER_PLAN = 200, 10


def improvise(
    context: SearchContext,
    classes: GateClasses | None,
    memory: Sequence[Places],
    steps: int,
    budget: Budget,
    random: np.random.Generator,
) -> tuple[list[Places], int | None]:
    """New harmonies, and the least cost if that has been proven. Without `classes` the memory goes unused.

    The three rules of harmony search work on whole time slices. Pitch adjustment reheats a slice of the best
    harmony. Memory consideration lets each turn take any class that it has in the memory or the adjusted plan.
    Random choice frees the turns in the middle of the slice altogether.
    """
    free = np.flatnonzero(context.movable)
    nearest = free[np.argsort(np.abs(np.arange(len(free)) - random.integers(len(free))), kind="stable")]
    in_slice = np.isin(np.arange(context.problem.turns), nearest[:_SLICE_TURNS])
    annealer = Annealer(context, random)
    annealer.load(memory[0], in_slice)
    annealer.cool(
        context.cooling.scaled(_COOLEST_REHEAT ** random.random()), steps * int(in_slice.sum()), budget.share(0.6)
    )
    adjusted = [annealer.best_places, annealer.places]
    if classes is None:
        return adjusted, None
    # Turns without transfers cost the program nothing, and they decide how many reach a bridge.
    reopened = np.concatenate([free[context.problem.passengers[free] == 0], nearest])
    parents = [memory[0], annealer.places, *(memory[k] for k in random.permutation(len(memory)))]
    result = recombined(context, classes, parents, reopened, budget)
    return [result.places, *adjusted], result.least_cost


def equally_good(context: SearchContext, best: Places, count: int, random: np.random.Generator) -> list[Places]:
    """The last step: apron turns take gates where they fit, and a walk at no cost finds other such plans."""
    annealer = Annealer(context, random)
    plans = [context.gates_filled(best)]
    score = context.score(plans[0])
    annealer.load(plans[0])
    for _ in range(_WALKS_PER_PLAN * count):
        annealer.walk(_WALK_STEPS, ICE)
        places = annealer.places
        if (found := context.score(places)) < score:
            plans, score = [places], found
        elif found == score:
            plans = distinct([*plans, places])
        if len(plans) >= count:
            break
    filled = context.gates_filled(plans[0])
    context.monitor.saw(filled)
    return plans if context.score(filled) == score else [filled]
