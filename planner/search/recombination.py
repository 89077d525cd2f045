"""Memory consideration, solved exactly: the best plan in which each turn takes a class that it has in the memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.budget import Budget
from planner.mip.classes import GateClasses
from planner.mip.program import ProgramBuilder, transport_columns
from planner.mip.solver import Effort, solve
from planner.model.arrays import Flags, Ints, Places
from planner.search.context import SearchContext

_TRANSPORT_COLUMNS, _OPEN_COLUMNS = 800, 1_000
_OPTIONS = {
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_pscost_minreliable": 0,
}
"""The program starts from a good plan and is small, so the solver's own heuristics only cost time."""
_EFFORT = Effort(20, 300, _OPTIONS, settles_ties=True)


class Recombined(NamedTuple):
    """The best plan that could be put together from the parents."""

    places: Places
    least_cost: int | None = None
    """Proven, if the problem was so small that every turn could take every class and the solver finished."""


def recombined(
    context: SearchContext, classes: GateClasses, parents: Sequence[Places], reopened: Ints, budget: Budget
) -> Recombined:
    """At least as good as the first two parents. More parents join while the program stays small, and then
    the turns in `reopened`, in that order, may take any class."""
    problem, everyone = context.problem, np.arange(context.problem.turns)
    start = min(parents[:2], key=context.score)
    if not budget.left:
        return Recombined(start)
    candidates = np.zeros_like(classes.allowed)
    for count, places in enumerate(parents):
        wider = candidates.copy()
        wider[everyone, classes.of_place[places]] = True
        if count < 2 or _is_small(classes, wider):
            candidates = wider
    candidates = _reopen(classes, candidates, reopened)
    builder = ProgramBuilder(GateClasses(problem.within(context.limits(start))), candidates)
    solved = solve(builder, _EFFORT, budget, start)
    best = context.best_of(start, solved.places)
    return Recombined(
        best, problem.cost(best) if solved.complete and np.array_equal(candidates, classes.allowed) else None
    )


def _is_small(classes: GateClasses, candidates: Flags) -> bool:
    choices = candidates.sum(axis=1)
    return choices[choices > 1].sum() <= _OPEN_COLUMNS and transport_columns(classes, candidates) <= _TRANSPORT_COLUMNS


def _reopen(classes: GateClasses, candidates: Flags, turns: Ints) -> Flags:
    """Opens all classes to as many of the turns as the size allows, found by bisection."""

    def opened(count: int) -> Flags:
        wider = candidates.copy()
        wider[turns[:count]] = classes.allowed[turns[:count]]
        return wider

    low, high = 0, len(turns)
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if _is_small(classes, opened(middle)) else (low, middle - 1)
    return opened(low)
