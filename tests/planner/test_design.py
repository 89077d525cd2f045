"""Suggested changes against trying them all."""

from copy import copy
from datetime import date
from itertools import combinations, groupby, permutations, product

import numpy as np
import pytest

import gateplan
from planner.budget import Budget
from planner.design.placement import best_trades
from planner.mip.classes import GateClasses
from planner.mip.program import ProgramBuilder
from planner.mip.solver import COUNTING, solve
from planner.model.compiler import compile_problem
from planner.rolling.horizon import Horizon
from tests import builders
from tests.brute_force import TinyAirport
from tests.planner.test_kernels import context_of

QUICK = {"seeds": 1, "runs": 1, "cores": 1, "at_once": True, "delays": "none"}
CATEGORIES = list(product(["D", "I", "D I"], ["D", "I", "D I"], ["narrow", "wide"]))


def crowded(seed):
    airport = TinyAirport(seed, turn_count=5, gate_count=3).with_few_rules()
    for gate in airport.gates:
        gate["arrival_sectors"] = gate["departure_sectors"] = "D"
    return airport


def changed(airport, categories):
    other = copy(airport)
    other.gates = [dict(gate) for gate in airport.gates]
    for k, category in categories.items():
        other.gates[k].update(zip(("arrival_sectors", "departure_sectors", "size"), category, strict=True))
    other.__dict__.pop("outcomes", None)
    return other


@pytest.mark.parametrize("seed", range(6))
def test_the_fewest_remote_turns_equal_those_of_the_best_of_all_changes(seed):
    airport = crowded(seed)
    found = gateplan.suggest(airport.scenario, changes=2, objective="contact", method="exact", **QUICK).summary
    # More sectors never hurt, so the widest categories stand for all.
    widest = [category for category in CATEGORIES if category[:2] == ("D I", "D I")]
    for most, step in enumerate(found["steps"], start=1):
        options = (
            dict(zip(gates, categories, strict=True))
            for count in range(most + 1)
            for gates in combinations(range(3), count)
            for categories in product(widest, repeat=count)
        )
        fewest = min(changed(airport, option).best("contact")[1] for option in options)
        assert found["scenarios"][most]["remote_turns"] == step["remote_turns_lower_bound"] == fewest
        assert len(step["changes"]) <= most


def two_gates(tmp_path, turns, transfers=builders.TRANSFERS_HEADER):
    gates = "gate,arrival_sectors,departure_sectors,size\nG1,D,D,narrow\nG2,D,D,narrow\n"
    rows = [f"{n},2026-03-20 {a},2026-03-20 {d},{n}1,{n}2,{s},{s},{kind}\n" for n, a, d, s, kind in turns]
    return builders.load(tmp_path, gates=gates, turns=builders.TURNS_HEADER + "".join(rows), transfers=transfers)


def test_changes_that_gain_only_together_are_found(tmp_path):
    turns = [("A", "08:00", "10:00", "I", 320), ("B", "09:00", "11:00", "I", 320)]
    scenario = two_gates(tmp_path, turns, builders.TRANSFERS_HEADER + "A1,2026-03-20,B2,2026-03-20,7")
    found = gateplan.suggest(scenario, changes=2, **QUICK)
    assert [result.summary["cost"] for result in found.results] == [7000, 7000, 0]
    assert found.summary["gates_for_all"]["categories"][-1] == {
        "category": "I to I, narrow",
        "today": 0,
        "to_add": 2,
        "total": 2,
    }


@pytest.mark.parametrize(
    ("limits", "remote", "gates"),
    [
        ({}, 0, None),
        ({"gates": ["g2"]}, 1, ["G2"]),
        ({"kinds": ["add-sector"]}, 2, None),
        ({"prices": {"enlarge": 5}, "budget": 5.5, "kinds": ["enlarge", "add-sector"]}, 1, None),
        ({"prices": {"enlarge": 5}, "budget": 4}, 2, None),
        ({"budget": 0}, 3, []),
    ],
)
def test_limits_prices_and_the_budget_hold(tmp_path, limits, remote, gates):
    turns = [("A", "08:00", "10:00", "D", 333), ("B", "12:00", "13:00", "D", 333), ("C", "09:00", "13:00", "I", 320)]
    found = gateplan.suggest(two_gates(tmp_path, turns), changes=2, objective="contact", **limits, **QUICK)
    step = found.summary["steps"][-1]
    assert found.summary["remote_turns"] == remote
    assert step["price"] <= limits.get("budget", 99)
    assert gates in (None, [change["gate"] for change in step["changes"]])
    found.write(tmp_path / "out")
    assert gateplan.plan(tmp_path / "out" / "variant.toml", objective="contact").summary["remote_turns"] == remote


def test_arranging_finds_the_best_of_all_orders(tmp_path):
    sectors = ["D", "I", "S", "X"]
    turns = builders.TURNS_HEADER + "".join(
        f"{s},2026-03-20 08:00,2026-03-20 12:00,{s}1,{s}2,{s},{s},320\n" for s in sectors
    )
    flows = {("D", "X"): 9, ("X", "I"): 5, ("S", "D"): 4, ("I", "S"): 1}
    transfers = builders.TRANSFERS_HEADER + "".join(
        f"{a}1,2026-03-20,{b}2,2026-03-20,{n}\n" for (a, b), n in flows.items()
    )
    gates = "gate,arrival_sectors,departure_sectors,size\n" + "".join(f"G{s},{s},{s},narrow\n" for s in sectors)
    scenario = builders.load(
        tmp_path, builders.SCENARIO.replace("sides = 2", "sides = 1"), gates=gates, turns=turns, transfers=transfers
    )
    costs = [
        sum(100 * n * abs(order.index(a) - order.index(b)) for (a, b), n in flows.items())
        for order in permutations(sectors)
    ]
    found = gateplan.suggest(scenario, arrange=True, **QUICK)
    assert [result.summary["cost"] for result in found.results] == [costs[0], min(costs)]
    assert sorted(change["arrival_sectors"][0] for change in found.variant["change"]) == sorted(
        change["gates"][0][1] for change in found.variant["change"]
    )


def test_arranging_keeps_each_sectors_gates_together_unless_asked(tmp_path, brief_bounds):
    path = gateplan.generate(tmp_path, gates=16, days=1, turns_per_day=40)
    stretches = []
    for mix_sectors in (False, True):
        found = gateplan.suggest(path, arrange=True, mix_sectors=mix_sectors, **QUICK)
        gates = gateplan.load(path).recipe.varied(found.variant).terminal.gates
        assert found.summary["cost"] < found.results[0].summary["cost"]
        # Along each pier the table's order is that of the building.
        rows = (
            [sector in gate.category.arrival_sectors for gate in gates if gate.hall == hall]
            for sector in "DI"
            for hall in {g.hall for g in gates}
        )
        stretches.append(max(sum(takes for takes, _ in groupby(row)) for row in rows))
    assert stretches[0] == 1 < stretches[1]


@pytest.mark.parametrize("seed", range(8))
def test_after_trading_no_single_trade_gains(seed):
    problem = compile_problem(TinyAirport(seed, turn_count=20, gate_count=6).scenario)
    places = context_of(problem).settled()
    may_trade = np.pad(np.ones((problem.apron, problem.apron), bool), (0, 1))
    traded = best_trades(problem, places, may_trade)[places]
    assert problem.cost(traded) <= problem.cost(places)
    for a, b in combinations(range(problem.apron), 2):
        assert problem.cost(np.where(traded == a, b, np.where(traded == b, a, traded))) >= problem.cost(traded)


@pytest.mark.full_size
def test_one_change_at_pudong_leaves_42_remote_turns(without_transfers):
    asked = {"day": "2018-01-20", "only_day": True, "objective": "contact", "seeds": 1, "runs": 1}
    found = gateplan.suggest(without_transfers, changes=1, **asked).summary
    assert [scenario["remote_turns"] for scenario in found["scenarios"]] == [48, 42]
    needed = found["gates_for_all"]
    added = [
        {"gates": [f"N{k}-{j}" for j in range(row["to_add"])], "like": "T1", "size": size}
        | dict(zip(("arrival_sectors", "departure_sectors"), sectors.split(" to "), strict=True))
        for k, row in enumerate(needed["categories"])
        for sectors, size in [row["category"].split(", ")]
        if row["to_add"]
    ]
    larger = without_transfers.recipe.varied({"change": added})
    problem = compile_problem(Horizon(date(2018, 1, 20), only_day=True).covered(larger))
    fewest = solve(ProgramBuilder(GateClasses(problem.counting(remote=1))), COUNTING, Budget())
    assert problem.remote_turns(fewest.places) == 0
