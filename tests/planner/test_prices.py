"""Claims, the dual that prices them, and the search that the prices guide."""

from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

import gateplan
from planner.bounds import certificate, least
from planner.bounds.relaxation import relaxed_bound
from planner.budget import Budget
from planner.mip import program
from planner.model.compiler import compile_problem
from planner.model.problem import Limits
from planner.model.resources import Resources
from planner.rolling import window
from planner.search import packing
from sim.rules import are_rivals
from tests.builders import SCENARIO, TRANSFERS_HEADER, load, turns
from tests.ruled_airport import RULES, RuledAirport


@pytest.fixture
def by_prices_alone(monkeypatch):
    """Tiny problems would otherwise go to HiGHS."""
    monkeypatch.setattr(program, "_SHARED_COLUMNS", -1)
    for module in (window, least, packing):
        monkeypatch.setattr(module, "fits_in", lambda *_: False)


@pytest.mark.parametrize("seed", range(10))
def test_two_visits_share_a_resource_exactly_if_the_replay_calls_them_rivals(seed, tmp_path):
    random, sizes = Random(seed), ["", "C", "40 m", "D", "55 m"]

    def some(gate):
        return " ".join(f"G{k}" for k in range(6) if k != gate and random.random() < 0.3)

    rows = [f"G{k},{some(k)},{random.choice(sizes)},{some(k)},{random.choice(sizes[1:])}" for k in range(6)]
    stays = turns(*((name, "08:00", "09:00") for name in "ABCD")).split(",320")
    stays = "".join(row + kind for row, kind in zip(stays, [",E90", ",757", ",763", ",333", ""], strict=True))
    scenario = load(
        tmp_path, gates="\n".join(["gate,blocks,blocks_above,neighbours,neighbours_above", *rows]), turns=stays
    )
    resources, options = Resources(scenario), list(product(scenario.terminal.gates, scenario.turns))
    held = [{claim.resource for claim in resources.claims(turn, gate.name)} for gate, turn in options]
    for a, b in combinations(range(len(options)), 2):
        assert bool(held[a] & held[b]) == are_rivals(*options[a], *options[b])


def test_gates_that_all_block_each_other_are_one_resource(tmp_path):
    resources = Resources(load(tmp_path, gates="gate,blocks\nG1,G2 G3\nG2,G3\nG3,\nG4,"))
    assert [[resource for resource, _ in uses] for uses in resources.uses.values()] == [[0], [0], [0], [1]]


@pytest.mark.parametrize("seed", range(3))
def test_the_dual_comes_close_to_the_relaxation_with_blocks_and_a_limit_on_the_apron(seed, tmp_path):
    """The relaxation is written out here, with a row for each group of rival gates and each arrival."""
    scenario = gateplan.load(
        gateplan.generate(tmp_path, kind="ordinary", gates=14, days=1, turns_per_day=50, seed=seed)
    )
    problem, names = compile_problem(scenario), [gate.name for gate in scenario.terminal.gates]
    turn, place = np.nonzero(problem.fits)
    since, until = (
        np.array([getattr(t, side).timestamp() for t in scenario.turns])[turn] for side in ("arrival", "departure")
    )
    is_wide = np.array([t.code_letter > "C" for t in scenario.turns])[turn]

    def at(*gates):
        return np.isin(place, [names.index(gate) for gate in gates])

    groups = [*map(at, names), at("P0G3", "P0G3L"), at("P0G3", "P0G3R"), at("P0G0", "P0G1") & is_wide]
    rows = [group & (since <= moment) & (until + 15 * 60 > moment) for group in groups for moment in set(since)]
    program = {"A_ub": [*rows, place == problem.apron], "b_ub": [1] * len(rows) + [2]}
    value = linprog(problem.own_cost[turn, place], A_eq=turn == np.c_[:50], b_eq=np.ones(50), **program).fun
    assert 0.998 * value < relaxed_bound(problem.within(Limits(stranded=2)), round(value), Budget()) < value + 1


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rules", [*((rule, "local") for rule in RULES if rule != "local"), RULES], ids="+".join)
def test_the_prices_alone_find_the_optimum_and_bound_it(rules, seed, by_prices_alone):
    airport, objective = RuledAirport(seed, rules), ["walking", "contact"][seed % 2]
    airport.flows = {}
    result = gateplan.plan(airport.scenario, at_once=True, objective=objective, harmony=gateplan.HarmonySettings(hms=1))
    plan, best = airport.numbers(result.plan), airport.best(objective)
    assert airport.is_valid(plan)
    assert airport.rank(plan, objective)[:3] == best[:3]
    # Of two aircraft that break a rule together, the bound fines only one.
    assert (0.7 if airport.fines else 0.9) * best[2] <= result.summary["lower_bound"] <= best[2]
    assert result.summary["remote_turns_lower_bound"] <= airport.best("contact")[0]


@pytest.mark.parametrize("seed", range(4))
def test_by_prices_alone_a_crowded_airport_keeps_every_rule(seed, by_prices_alone, brief_bounds):
    airport = RuledAirport(seed, turn_count=40, gate_count=6)
    how = {"objective": ["walking", "contact"][seed % 2], "harmony": gateplan.HarmonySettings(hms=1)}
    result = gateplan.plan(airport.scenario, at_once=True, **how)
    plan = airport.numbers(result.plan)
    assert airport.is_valid(plan)
    assert result.summary["lower_bound"] <= airport.cost(plan) == result.summary["cost"]


def test_a_bound_in_stretches_keeps_the_apron_last(tmp_path, monkeypatch):
    """The apron costs nothing here, so a bound that let more turns go there would be 0."""
    path = gateplan.generate(tmp_path, kind="ordinary", gates=21, days=3, turns_per_day=30)
    scenario = gateplan.load({"extends": str(path), "cost": {"remote_penalty": 0}, "prefer": []})
    monkeypatch.setattr(certificate, "_STRETCH_DAYS", 1)
    monkeypatch.setattr(certificate, "_STRETCH_TURNS", 1)
    summary = gateplan.plan(scenario, harmony=gateplan.HarmonySettings(hms=1)).summary
    assert "at most 0 on the apron" in summary["bound_covers"]
    assert 0.9 * summary["cost"] < summary["lower_bound"] <= summary["cost"]


def test_a_bound_in_stretches_allows_for_turns_that_a_pin_sends_to_the_apron(tmp_path, monkeypatch):
    """B has no gate beside A's pin. C's 3 passengers leave with it."""
    stays = ("A", "08:00", "09:00", "G1"), ("B", "08:30", "09:30", ""), ("C", "07:00", "07:10", "")
    later = [(name, f"2026-03-{day} 08:00", f"2026-03-{day} 09:00", "") for name, day in (("D", 21), ("E", 22))]
    scenario = load(
        tmp_path,
        SCENARIO + '[rules]\napron = "last"\n',
        gates="gate\nG1",
        turns=turns(*stays, *later, extra=",gate"),
        transfers=TRANSFERS_HEADER + "C1,2026-03-20,B2,2026-03-20,3",
    )
    monkeypatch.setattr(certificate, "_STRETCH_DAYS", 1)
    monkeypatch.setattr(certificate, "_STRETCH_TURNS", 1)
    summary = gateplan.plan(scenario).summary
    assert (summary["apron_turns"], summary["cost"], summary["lower_bound"]) == (1, 3_000, 3_000)


@pytest.mark.full_size
def test_the_ordinary_airport_beats_its_best_known_plan(data):
    summary = gateplan.plan(data / "ordinary").summary
    assert (summary["violations"], summary["apron_turns"]) == (0, 0)
    assert 0.999 * 86_058_898 < summary["lower_bound"] <= 86_058_898 < summary["cost"] < 86_999_265
    assert summary["gap"] < 0.012
