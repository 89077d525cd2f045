"""The exact method: HiGHS on the full class model, from a quickly annealed start."""

import numpy as np

from planner.budget import Budget
from planner.mip.classes import GateClasses
from planner.mip.program import ProgramBuilder, model_size
from planner.mip.solver import EXACT, solve
from planner.model.arrays import Places
from planner.model.problem import Problem
from planner.search.context import SearchContext
from planner.search.outcome import Outcome
from planner.search.packing import packed
from planner.search.seeds import sketch
from scenarios.findings import Finding, InputError

MOST_COLUMNS = 2_000_000


def require_size(problem: Problem) -> None:
    """Raises InputError if the exact model would have more than `MOST_COLUMNS` variables."""
    if (size := model_size(GateClasses(problem))) > MOST_COLUMNS:
        cause = (
            f"the exact model would have {size:,} variables, past the limit of {MOST_COLUMNS:,}; "
            "plan a single day, or use the method hybrid, which also reports a bound"
        )
        raise InputError(Finding(cause))


def exact(context: SearchContext, budget: Budget, random: np.random.Generator, warm: Places | None = None) -> Outcome:
    """Solves until the plan is proven best or a limit is reached. Raises InputError if the model is too large."""
    require_size(context.problem)
    start = sketch(context, budget.share(0.1), random)
    if warm is not None:
        start = context.best_of(context.settled(warm), start)
    start, remote_at_least, is_best = packed(context, start, budget, random)
    context.monitor.saw(start)
    builder = ProgramBuilder(GateClasses(context.problem.within(context.limits(start))))
    solved = solve(builder, EXACT, budget, start, context.monitor.saw)
    best = context.gates_filled(context.best_of(start, solved.places))
    context.monitor.saw(best)
    return Outcome([best], solved.at_least, remote_at_least, solved.complete and is_best)
