"""Banks, in which all aircraft are on the ground together: their search, and the bounds that are made for them."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import gateplan
from benchmarks.banks import BEST_KNOWN, full_bank, matrices
from planner.bounds.banks import gilmore_lawler
from planner.bounds.relaxation import relaxed_bound
from planner.budget import Budget
from planner.model.compiler import compile_problem
from planner.search.annealer import annealed_in_slices
from planner.search.bank import BankSearch
from tests.planner.test_kernels import context_of, replayed
from tests.ruled_airport import RULES, RuledAirport


def busiest(problem):
    first, stop = problem.slots
    return max(((first <= slot) & (stop > slot) for slot in first), key=np.sum)


def least_cost(flows, distances):
    orders = np.array(list(permutations(range(len(distances)), len(flows))))
    return (flows * distances[orders[:, :, None], orders[:, None, :]]).sum(axis=(1, 2)).min()


@pytest.mark.parametrize("seed", range(6))
def test_search_and_bounds_against_brute_force_with_one_way_distances_and_empty_gates(seed, tmp_path):
    random, turns = np.random.default_rng(seed), 7 - seed % 3
    flows = random.integers(0, 9, (turns, turns)) * (1 - np.eye(turns, dtype=int))
    distances = random.integers(20, 60, (7, 7)) * (1 - np.eye(7, dtype=int))
    problem, least = compile_problem(full_bank(flows, distances, tmp_path)), least_cost(flows, distances)
    context = context_of(problem)
    found = BankSearch(context, context.settled(), problem.free).evolved(Budget(), random, 20)
    assert problem.cost(found) * problem.unit == least
    assert 0.5 * least < gilmore_lawler(problem, problem.free) * problem.unit <= least
    assert 0.5 * least < relaxed_bound(problem, least, Budget()) * problem.unit <= least


@pytest.mark.parametrize("seed", range(10))
def test_a_bank_within_a_day_keeps_every_rule(seed):
    scenario = RuledAirport(seed, RULES[:-1], turn_count=30, gate_count=12).scenario
    problem = compile_problem(scenario)
    context = context_of(problem)
    start = context.settled()
    found = BankSearch(context, start, busiest(problem)).evolved(Budget(), np.random.default_rng(seed), 20)
    assert replayed(scenario, found).log.violations == []
    assert context.score(found) <= context.score(start)


@pytest.mark.parametrize("seed", range(20))
def test_the_gilmore_lawler_bound_holds_with_all_rules_on(seed):
    airport = RuledAirport(seed, RULES[:-1])
    problem = compile_problem(airport.scenario)
    assert gilmore_lawler(problem, busiest(problem)) * problem.unit <= min(map(airport.cost, airport.plans)) + 1e-9


def test_kra30a_is_solved_and_bounded_no_worse_than_by_the_textbook(data, tmp_path):
    flows, distances = matrices("kra30a", 1)
    summary = gateplan.plan(full_bank(flows, distances, tmp_path)).summary
    busiest_first, nearest_first = (np.sort(m[~np.eye(30, dtype=bool)].reshape(30, 29)) for m in (-flows, distances))
    costs = -busiest_first @ nearest_first.T
    assert (
        costs[linear_sum_assignment(costs)].sum() <= summary["lower_bound"] <= summary["cost"] == BEST_KNOWN["kra30a"]
    )
    assert summary["search"]["spread"] is None


def test_more_cores_than_one_day_has_slices_keep_every_rule(tmp_path):
    scenario = gateplan.load(gateplan.generate(tmp_path, gates=12, days=1, turns_per_day=40))
    context = context_of(compile_problem(scenario))
    start = context.settled()
    found = annealed_in_slices(context, start, context.cooling, 2_000, Budget(600, cores=6), np.random.default_rng(0))
    assert replayed(scenario, found).log.violations == []
    assert context.score(found) < context.score(start)


def test_a_bank_in_which_nothing_can_move_is_left_alone(tmp_path):
    problem = compile_problem(full_bank(1 - np.eye(3, dtype=int), 1 - np.eye(3, dtype=int), tmp_path))
    context = context_of(replace(problem, claims=replace(problem.claims, resource=np.zeros(3, np.int64))))
    start = context.settled()
    assert (BankSearch(context, start, problem.free).evolved(Budget(), np.random.default_rng(0)) == start).all()
