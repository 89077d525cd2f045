"""What no plan can beat: the best of all the bounds that a problem affords."""

import numpy as np

from planner.bounds.banks import gilmore_lawler
from planner.bounds.relaxation import relaxed_bound
from planner.budget import Budget
from planner.mip.classes import GateClasses
from planner.mip.program import ProgramBuilder, fits_in, suits_highs
from planner.mip.solver import COUNTING, PROVING, solve
from planner.model.arrays import Places
from planner.model.banks import dense_bank
from planner.model.problem import Problem

_COLUMNS_PER_SECOND = 3_000
"""The full model is worth starting if there is time for its first relaxation."""
_CLOSE = 3e-4
"""The dual has nothing to add to a search that has proved itself this close."""
_FEW_TURNS = 20
"""With so few, branching nearly always ends in a proof, so the dual waits for it."""


def least_cost(problem: Problem, places: Places, budget: Budget, at_least: int = 0) -> int:
    """Gives a lower bound on the cost. `places` is a valid plan, and `at_least` what has been proved already."""
    cost = problem.cost(places)
    if at_least >= cost:
        return cost

    def by_branching() -> int:
        bank = None if len(problem.tows) else dense_bank(problem)
        least = 0 if bank is None else gilmore_lawler(problem, bank)
        if not (fits_in(problem, _COLUMNS_PER_SECOND * budget.left) if budget.timed else fits_in(problem)):
            return least
        return max(least, solve(ProgramBuilder(GateClasses(problem)), PROVING, budget, places).at_least)

    if at_least >= (1 - _CLOSE) * cost:
        return max(at_least, by_branching())
    if problem.turns <= _FEW_TURNS and not budget.timed:
        least = max(at_least, by_branching())
        return least if least >= cost else max(least, relaxed_bound(problem, cost, budget))
    return max(at_least, *budget.pair(lambda: relaxed_bound(problem, cost, budget), by_branching))


def least_count(problem: Problem, known: int, budget: Budget) -> int:
    """Gives a lower bound for a problem whose cost counts turns, and is `known` to be this in some plan."""
    is_single = (problem.whole < 0) & ~problem.is_whole
    least = int(np.min(problem.own_cost, axis=1, where=problem.allowed, initial=1).sum(where=is_single))
    if least < known and budget.left and suits_highs(problem):
        solved = solve(ProgramBuilder(GateClasses(problem)), COUNTING, budget)
        least, known = max(least, solved.at_least), solved.at_least if solved.complete else known
    return max(least, relaxed_bound(problem, known, budget)) if least < known else least
