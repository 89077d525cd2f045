"""Each further rule, alone and with all the others, against brute force: searches, bounds, replay and board."""

from functools import cache
from random import Random

import numpy as np
import pytest

import gateplan
from planner.advice.plan_view import PlanView
from planner.advice.violations import violations_at
from planner.bounds.relaxation import relaxed_bound
from planner.budget import Budget
from planner.model.compiler import compile_problem, with_open_tows
from planner.model.fixed import Fixed
from planner.model.problem import UNLIMITED, Limits
from planner.search.annealer import Annealer, annealed_in_slices
from tests.planner.test_kernels import context_of, replayed
from tests.ruled_airport import RULES, RuledAirport

SEEDS = 3
CASES = [(seed, (rule,)) for rule in RULES for seed in range(SEEDS)] + [(seed, RULES) for seed in range(3 * SEEDS)]
airport_of = cache(RuledAirport)
"""So that all its plans are worked out only once."""
each_case = pytest.mark.parametrize(("seed", "rules"), CASES, ids=lambda value: "all" if value is RULES else str(value))


@each_case
def test_the_optimum_is_found_and_proven(seed, rules):
    airport = airport_of(seed, rules)
    for method, objective in zip(("hybrid", "exact"), ("walking", "contact")[:: 1 if seed % 2 else -1], strict=True):
        result = gateplan.plan(airport.scenario, at_once=True, method=method, objective=objective, seed=seed)
        for frame in (result.plan, *result.alternatives):
            plan = airport.numbers(frame)
            assert airport.is_valid(plan)
            assert airport.rank(plan, objective) == airport.best(objective)
        assert result.summary["lower_bound"] == result.summary["cost"] == airport.cost(plan)
        assert result.summary["remote_turns_lower_bound"] == airport.best("contact")[0]


@each_case
def test_the_published_searches_and_the_robust_plan_keep_the_rules(seed, rules, brief_bounds):
    airport = airport_of(seed, rules)
    how = [{"method": "paper"}, {"method": "basic", "objective": "contact"}, {"robust": 50}][seed % 3]
    result = gateplan.plan(airport.scenario, at_once=True, harmony=gateplan.HarmonySettings(maxgen=100), **how)
    plan = airport.numbers(result.plan)
    assert airport.is_valid(plan)
    assert result.summary["lower_bound"] <= airport.cost(plan) == result.summary["cost"]


def opened(airport):
    """The airport's scenario and problem, with every tow open."""
    divided = with_open_tows(airport.scenario, Fixed.pins(airport.scenario))
    return divided, compile_problem(divided)


@each_case
def test_the_relaxed_bound_holds_within_any_limits(seed, rules):
    airport = airport_of(seed, rules)
    problem, figures = opened(airport)[1], {rank[1:] for rank in airport.ranks}
    for limits in (Limits(), Limits(*airport.best("contact")[:2]), Limits(UNLIMITED, min(figures)[0])):
        least = min(
            cost for stranded, cost, remote in figures if remote <= limits.remote and stranded <= limits.stranded
        )
        bound = relaxed_bound(problem.within(limits), round(least / problem.unit), Budget())
        assert bound * problem.unit <= least + 1e-9


@each_case
def test_the_replay_and_the_board_judge_any_plan_as_brute_force_does(seed, rules):
    airport, random = airport_of(seed, rules), Random(seed)
    names = {None: "APRON"} | {k: f"G{k}" for k in range(airport.gate_count)}
    for plan in random.choices(airport.plans, k=3):
        result = gateplan.simulate(airport.scenario, airport.frame(plan))
        figures = tuple(result.summary[key] for key in ("violations", "cost", "remote_turns"))
        assert figures == (0, airport.cost(plan), airport.remote(plan))
        k = random.randrange(airport.turn_count)
        view, turn = PlanView(airport.scenario, result._run.replay.plan), airport.scenario.turn_named[f"T{k}"]
        for place in [*names, random.choice(airport.options(k))]:
            moved = [*plan[:k], place, *plan[k + 1 :]]
            seen = gateplan.simulate(airport.scenario, airport.frame(moved))._run.replay
            assert (not seen.log.violations) == airport.is_valid(moved)
            if place in names:
                assert (not any(violations_at(view, turn, names[place]))) == airport.is_valid(moved)
                assert view.cost_changes(turn)[names[place]] == airport.cost(moved) - airport.cost(plan)


@pytest.mark.parametrize("seed", range(8))
def test_a_long_walk_keeps_every_rule_and_its_count_of_the_cost(seed):
    scenario = RuledAirport(seed, RULES[:-1], turn_count=70, gate_count=[5, 20][seed % 2]).scenario
    problem, random = compile_problem(scenario), np.random.default_rng(seed)
    context = context_of(problem)
    annealer, start = Annealer(context, random), context.settled()
    annealer.load(start)
    annealer.walk(6000, 3 * context.cooling.hot)
    seen = replayed(scenario, annealer.places)
    assert seen.log.violations == []
    assert (problem.cost(start) + annealer.cost_change) * problem.unit == pytest.approx(seen.cost)
    assert problem.stranded(annealer.places) <= problem.stranded(start)
    assert (
        replayed(scenario, annealed_in_slices(context, start, context.cooling, 200, Budget(), random)).log.violations
        == []
    )


@pytest.mark.parametrize("seed", range(3))
def test_rolled_with_every_rule_it_replays_alike_and_stays_put(seed, brief_bounds):
    airport = RuledAirport(seed, turn_count=90, gate_count=6)
    # Aircraft that share a lane or cut a buffer at a price do have to wait, or come too close.
    airport.fines = {rule: price for rule, price in airport.fines.items() if rule in ("neighbours", "lists")}
    scenario = airport.scenario
    quick = {"objective": "contact", "harmony": gateplan.HarmonySettings(hms=1)}
    result = gateplan.plan(scenario, **quick)
    assert (result.summary["violations"], len(result.summary["days"])) == (0, 3)
    assert result.summary["tows"] == len(result.tows) > 0
    undelayed = gateplan.simulate(scenario, result, delays="none")
    assert undelayed.summary["cost"] == result.summary["cost"]
    figures = undelayed.runs.iloc[0]
    assert (figures["buffer_breaches"], figures["gate_changes"]) == (0, 0)
    assert (figures["lane_waits"], figures["pool_waits"]) == (0, 0)
    assert figures["remote_turns"] == result.summary["remote_turns"]
    again = gateplan.plan(scenario, day="2026-05-05", previous=result, move_penalty=10**6)
    assert again.summary["violations"] == 0
    assert gateplan.simulate(scenario, again, runs=5).runs["gate_waits"].sum() > 0
