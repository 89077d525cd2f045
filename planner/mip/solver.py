"""Runs a program within a budget. A large one gets a process of its own, because HiGHS can overrun its limit."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.budget import Budget
from planner.mip import highs
from planner.mip.child_process import converse
from planner.mip.program import Program, ProgramBuilder
from planner.model.arrays import Places

_COLUMNS_IN_PROCESS = 8_000
_SIMPLEX_COLUMNS = 8_000
"""Past this the interior point method solves a full model's first relaxation several times sooner."""
_LEAST_SECONDS, _SECONDS_PER_ENTRY = 10, 2e-5
"""HiGHS cannot be stopped by its work within one relaxation, so that has a limit by the clock. Only a stalled one
reaches it."""


class Effort(NamedTuple):
    """How HiGHS goes about a kind of program, and how much work it may do there."""

    nodes: int
    checks: int
    options: Mapping[str, Any]
    settles_ties: bool = False
    """Whether of equally cheap plans it must find the one with the fewest remote turns, and then tows."""
    uses_the_time: bool = False
    """Whether a time limit replaces the limits of work."""
    divides_turns: bool = False
    """Whether a turn may be divided between classes. A solution then tells only the further decisions."""


_QUICK = {"presolve": "off", "mip_detect_symmetry": False, "mip_heuristic_run_feasibility_jump": False}
COUNTING = Effort(200, 300, _QUICK)
"""For few classes. The relaxation is nearly whole, and preparing it would take HiGHS longer than solving it."""
ESTIMATING = COUNTING._replace(options={**_QUICK, "mip_rel_gap": 1e-4})
BOUNDING = COUNTING._replace(divides_turns=True)
SETTLING = Effort(200, 300, {}, settles_ties=True)
PROVING = Effort(50, 300, {}, uses_the_time=True)
EXACT = Effort(1_000, 10_000, {}, settles_ties=True, uses_the_time=True)


@dataclass
class Answer:
    bound: float = -math.inf
    """On the program's objective."""
    complete: bool = False
    """Whether the solution is proven best."""
    columns: NDArray[np.intp] | None = None
    """Each whole column, as often as its value."""


class Solved(NamedTuple):
    places: Places | None = None
    at_least: int = 0
    """On the problem's cost."""
    complete: bool = False


def solve(
    builder: ProgramBuilder,
    effort: Effort,
    budget: Budget,
    start: Places | None = None,
    on_plan: Callable[[Places], None] | None = None,
) -> Solved:
    """The cheapest plan. Fewer tows always settle a tie, as far as that takes no time."""
    problem = builder.classes.problem
    # All remote turns and tows together weigh less than one unit of cost.
    remote_weight = effort.settles_ties / (problem.turns + 1)
    tow_weight = 0.4 * (remote_weight or 1) / (len(problem.tows) + 1)
    ties = remote_weight * problem.turns + tow_weight * len(problem.tows)
    program = builder.finish(remote_weight, tow_weight)

    def plan(ones: NDArray[np.intp]) -> Places:
        ones = ones[ones < len(program.turn)]
        return builder.classes.gates_for(program.turn[ones], program.choice[ones], keep=start)

    gap = (tow_weight if len(problem.tows) else remote_weight) / 2 if effort.settles_ties else 0.99 - ties
    answer = solve_program(program, effort, budget, gap, start, on_plan and (lambda ones: on_plan(plan(ones))))
    places = None if answer.columns is None else plan(answer.columns)
    if answer.complete and places is not None:
        return Solved(places, problem.cost(places), True)
    return Solved(places, math.ceil(max(0, answer.bound * (1 - 1e-7) - ties - 1e-3)))


def solve_program(
    program: Program,
    effort: Effort,
    budget: Budget,
    gap: float,
    start: Places | None = None,
    on_solution: Callable[[NDArray[np.intp]], None] | None = None,
) -> Answer:
    """The solver may stop once it is within `gap` of the best, in the objective's unit."""
    answer = Answer()

    def take(ones: NDArray[np.intp] | None, bound: float, complete: bool) -> None:
        answer.bound, answer.complete = max(answer.bound, bound), complete
        answer.columns = answer.columns if ones is None else ones
        if ones is not None and on_solution:
            on_solution(ones)

    arrays, options = program.arrays(start) | {"checks": math.inf}, {"mip_abs_gap": gap, **effort.options}
    arrays["divisible"] = len(program.turn) * effort.divides_turns
    if effort.uses_the_time and len(program.cost) > _SIMPLEX_COLUMNS:
        options["mip_lp_solver"] = "ipm"
    if not (budget.timed and effort.uses_the_time):
        arrays["checks"], options["mip_max_nodes"] = effort.checks, effort.nodes
        seconds = (_LEAST_SECONDS + _SECONDS_PER_ENTRY * len(program.rows["values"])) * effort.checks / COUNTING.checks
        budget = replace(budget.share(1 if budget.timed else 0.5), seconds=min(budget.left, seconds))

    def is_over() -> bool:
        """Asking also moves the progress bar."""
        return budget.reached(0) >= 1

    if budget.left:
        options["time_limit"] = budget.left
        if len(program.cost) <= _COLUMNS_IN_PROCESS and "mip_max_nodes" in options:
            highs.run(arrays, options, take, stopped=is_over)
        else:
            command = [sys.executable, "-P", highs.__file__]
            converse(command, (arrays, options), lambda told: take(*told), is_over)
    return answer
