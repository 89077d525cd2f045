"""Who gets a gate at all: what outranks cost is settled before any search for cost begins."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.budget import Budget
from planner.mip.classes import GateClasses
from planner.mip.program import ProgramBuilder, fits_in, suits_highs
from planner.mip.solver import COUNTING, ESTIMATING, SETTLING, Solved, solve
from planner.model.arrays import Places
from planner.model.estimates import flattened, is_nearly_linear
from planner.model.objective import Objective
from planner.model.problem import Limits, Problem
from planner.search.context import SearchContext
from planner.search.priced import Passes, PricedSearch

_TOWING_PASSES = 80
"""The choice of tows is final, so it gets more work than a seed."""


class Packed(NamedTuple):
    """A plan with few remote and apron turns, and a lower bound on the remote ones if one was sought."""

    places: Places
    remote_at_least: int | None
    is_best: bool
    """Whether it is proven that no plan does better in what outranks cost, or at all if nothing has a cost."""


def cheapest(
    problem: Problem, limits: Limits, start: Places, passes: Passes, budget: Budget, random: np.random.Generator
) -> Solved:
    """Minimises a cost that is linear, or nearly. HiGHS tries first if it suits. `start` must keep the limits."""
    solved, limited, score = Solved(), problem.within(limits), partial(Objective(limits.remote).score, problem)
    if budget.left and suits_highs(limited):
        # Only the search that the user watches must settle ties.
        solved = solve(
            ProgramBuilder(GateClasses(limited)), SETTLING if passes.monitor else COUNTING, budget.share(0.7)
        )
    best = start if solved.places is None else min(solved.places, start, key=score)
    if solved.complete or not budget.left:
        return solved._replace(places=best)
    search = PricedSearch(problem, limits, best, budget.within(0.3 * budget.left, 0.1))
    at_least = max(solved.at_least, search.at_least)
    best = search.improved(at_least, passes, budget.share(1), random)
    return Solved(best, at_least, problem.cost(best) <= at_least)


def packed(context: SearchContext, start: Places, budget: Budget, random: np.random.Generator) -> Packed:
    """Improves on `start` in what outranks cost: remote turns past the limit, and then turns on the apron."""
    problem, at_least, is_best = context.problem, None, True
    if context.score(start).excess_remote or not (problem.has_costs or problem.apron_last):
        # HiGHS is quicker with both counts in one weighted cost than with one under a limit on the other.
        in_one_go = problem.apron_last and context.objective.most_remote == 0 and suits_highs(problem.counting(1))
        weight = 1 + problem.turns * in_one_go
        counting = replace(problem.counting(remote=weight, stranded=in_one_go), apron_last=False)
        fewest = cheapest(counting, Limits(), start, Passes(), budget.share(0.5), random)
        start, at_least = context.best_of(start, fewest.places), fewest.at_least // weight
        if in_one_go and fewest.complete:
            return Packed(start, at_least, True)
        is_best = problem.remote_turns(start) <= max(at_least, context.objective.most_remote * problem.has_costs)
    if problem.apron_last and problem.stranded(start) > problem.gateless:
        limits = Limits(context.limits(start).remote)
        fewest = cheapest(problem.counting(stranded=1), limits, start, Passes(), budget.share(0.6), random)
        start, is_best = context.best_of(start, fewest.places), is_best and fewest.complete
    if problem.apron_last and not problem.has_costs and problem.remote_turns(start) > (at_least or 0):
        fewest = cheapest(problem.counting(remote=1), context.limits(start), start, Passes(), budget.share(0.6), random)
        start, is_best = context.best_of(start, fewest.places), is_best and fewest.complete
    return Packed(start, at_least, is_best)


def well_packed(context: SearchContext, like: Places, budget: Budget, random: np.random.Generator) -> Places:
    """A good choice of who goes to the apron and who is towed, which annealing often misses."""
    problem, limits = context.problem, context.limits(like)
    places = None
    if budget.left and not is_nearly_linear(problem):
        flat = flattened(problem, like).within(limits)
        # Where gates share a resource, this relaxation is far from whole, and HiGHS finds no plan.
        if fits_in(flat) or (problem.claims.is_plain.all() and suits_highs(flat)):
            places = solve(ProgramBuilder(GateClasses(flat)), ESTIMATING, budget).places
    if places is None:
        places = cheapest(
            problem, limits, like, Passes(_TOWING_PASSES) if len(problem.tows) else Passes(), budget, random
        ).places
    return like if places is None else places
