"""Searches and bounds against brute force."""

import numpy as np
import pytest

import gateplan
from planner.bounds.relaxation import relaxed_bound
from planner.budget import Budget
from planner.model.compiler import compile_problem
from planner.model.objective import Objective
from planner.model.problem import UNLIMITED, Limits
from planner.model.steering import steered
from planner.search.annealer import annealed
from planner.search.context import SearchContext
from tests.brute_force import TinyAirport


@pytest.mark.parametrize("objective", ["walking", "contact"])
@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize("seed", range(30))
def test_tiny_cases_equal_brute_force_and_are_proven(seed, method, objective):
    airport = TinyAirport(seed)
    result = gateplan.plan(airport.scenario, at_once=True, method=method, objective=objective, seed=seed)
    for frame in (result.plan, *result.alternatives):
        plan = airport.numbers(frame)
        assert airport.is_valid(plan)
        assert (airport.cost(plan), airport.remote(plan)) == airport.best(objective)
    assert result.summary["lower_bound"] == result.summary["cost"] == airport.best(objective)[0]
    assert result.summary["remote_turns_lower_bound"] == airport.best("contact")[1]


@pytest.mark.parametrize("method", ["paper", "basic"])
@pytest.mark.parametrize("seed", range(20))
def test_the_published_searches_solve_tiny_cases_if_they_may_draw_the_apron(seed, method):
    airport = TinyAirport(seed, turn_count=4)
    objective = ["walking", "contact"][seed % 2]
    harmony = gateplan.HarmonySettings(hmcr=0.5, apron_draws=True, maxgen=1000)
    found = set()
    for attempt in range(3):  # Building on the best harmony, a run can stick where two turns would have to swap.
        result = gateplan.plan(airport.scenario, method=method, objective=objective, harmony=harmony, seed=attempt)
        plan = airport.numbers(result.plan)
        assert airport.is_valid(plan)
        assert result.summary["lower_bound"] <= airport.cost(plan) == result.summary["cost"]
        found.add((airport.cost(plan), airport.remote(plan)))
    assert airport.best(objective) in found


@pytest.mark.parametrize("seed", range(100, 140))
def test_the_local_search_alone_finds_the_optimum(seed):
    airport = TinyAirport(seed)
    problem = compile_problem(airport.scenario)
    context = SearchContext(steered(problem), Objective())
    places = annealed(
        context, context.settled(), context.cooling.scaled(4), 3000, Budget(), np.random.default_rng(seed)
    )
    assert (problem.cost(places) * problem.unit, problem.remote_turns(places)) == pytest.approx(airport.best("walking"))


def test_the_relaxed_bound_holds_under_every_limit_and_is_no_empty_promise():
    bounds = optima = 0
    for seed in range(200, 260):
        airport = TinyAirport(seed)
        problem = compile_problem(airport.scenario)
        for limit in (airport.best("contact")[1], UNLIMITED):
            optimum = min(cost for cost, remote in airport.outcomes if remote <= limit)
            bound = relaxed_bound(problem.within(Limits(limit)), round(optimum / problem.unit), Budget()) * problem.unit
            assert bound <= optimum + 1e-9
            bounds, optima = bounds + bound, optima + optimum
    assert bounds > 0.85 * optima


@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize("seed", range(300, 312))
def test_a_limit_on_remote_turns(seed, method):
    airport = TinyAirport(seed)
    fewest = airport.best("contact")[1]
    for limit in (fewest, fewest + 1):
        summary = gateplan.plan(airport.scenario, at_once=True, max_remote=limit, method=method).summary
        assert (summary["cost"], summary["remote_turns"]) == min(pair for pair in airport.outcomes if pair[1] <= limit)
    if fewest:
        with pytest.raises(gateplan.InputError, match=f"there must be at least {fewest}"):
            gateplan.plan(airport.scenario, at_once=True, max_remote=fewest - 1, method=method)


@pytest.mark.parametrize("seed", range(400, 412))
def test_the_tradeoff_is_the_whole_front(seed):
    airport = TinyAirport(seed)
    front = [
        [remote, cost]
        for cost, remote in sorted(airport.outcomes, reverse=True)
        if not any(c <= cost and r <= remote and (c, r) != (cost, remote) for c, r in airport.outcomes)
    ]
    assert gateplan.tradeoff(airport.scenario).table[["remote_turns", "cost"]].to_numpy().tolist() == front
