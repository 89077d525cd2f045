"""Searches one problem with the chosen method."""

from collections.abc import Callable
from functools import cache

import numpy as np

from planner.bounds.relaxation import relaxed_bound
from planner.budget import Budget
from planner.kernels.robust import Risks
from planner.model.arrays import NOWHERE, Places
from planner.model.claims import Claims
from planner.model.objective import Objective
from planner.model.problem import ReportedProblem
from planner.model.steering import steered
from planner.options import HarmonySettings, Method, Options
from planner.search.annealer import annealed
from planner.search.bank import BankSearch
from planner.search.context import SearchContext
from planner.search.exact import exact
from planner.search.hybrid import hybrid
from planner.search.outcome import Outcome
from planner.search.paper import basic, paper
from planner.search.propagation import Propagation
from planner.search.robust import made_robust


def search(
    context: SearchContext, options: Options, budget: Budget, random: np.random.Generator, warm: Places | None = None
) -> Outcome:
    """Runs `options.method`. `warm` holds earlier places for some turns, from which a plan to beat is made."""
    if options.method == "hybrid":
        return hybrid(context, options.harmony.hms, budget, random, warm)
    if options.method == "exact":
        return exact(context, budget, random, warm)
    outcome = (paper if options.method == "paper" else basic)(context, options.harmony, budget, random)
    # The published searches always start at random, but their result need not be worse than the plan before.
    kept = None if warm is None else context.settled(warm)
    return outcome if kept is None or context.score(outcome.plans[0]) < context.score(kept) else Outcome([kept])


@cache
def load_kernels(method: Method, robust: bool = False) -> None:
    """Runs the method's kernels, so that compiling or loading them is over before any clock starts."""
    for warm_up in warm_ups(method, robust):
        warm_up()


def warm_ups(method: Method, robust: bool) -> list[Callable[[], object]]:
    """Each runs some kernels on two turns, and needs no other. A second process compiles them from the last to the
    first, so the slowest to compile comes first."""
    one, since = np.ones(1, np.int64), np.array([[0, 1]])
    problem = ReportedProblem(
        claims=Claims(0 * one, 0 * one, 0 * one, since, since + 2, np.ones_like(since), one, 0 * one, gates=1),
        whole=np.full(2, NOWHERE),
        fines=0 * one,
        apron_last=False,
        fits=np.ones((2, 2), np.bool_),
        fixed=np.full(2, NOWHERE, np.int32),
        own_cost=np.zeros((2, 2), np.int64),
        flow_from=0 * one,
        flow_to=one,
        flow_passengers=one,
        flow_kind=0 * one,
        ways=np.array([[[0, 1], [1, 1]]]),
        remote=np.array([[False, True]] * 2),
        unit=1.0,
    )
    context, budget, random = SearchContext(steered(problem), Objective()), Budget(), np.random.default_rng(0)
    places = np.arange(2, dtype=np.int32)
    risks = Risks(since[0], since[0] + 2, np.zeros(2, np.int32), np.ones((2, 1), np.float32))
    steps: list[Callable[[], object]] = []
    if robust or method in ("hybrid", "exact"):
        steps.append(lambda: annealed(context, places, context.cooling, 1, budget, random))
        steps.append(lambda: made_robust(context, places, risks, None, problem.free, budget, random))
        steps.append(lambda: context.gates_filled(context.settled()))
    if method in ("paper", "basic"):
        steps.append(lambda: paper(context, HarmonySettings(maxgen=1, groups=0), budget, random))
    if method == "hybrid":
        steps.append(lambda: BankSearch(context, places, problem.free).evolved(budget, random, 1))
    steps.append(lambda: Propagation(problem, places, budget).placed(places, problem.free, 10, budget, random))
    return [*steps, lambda: relaxed_bound(problem, 1, budget)]
