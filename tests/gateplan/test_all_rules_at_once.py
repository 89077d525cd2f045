"""Every rule at once, through plan, compare and suggest. What is called proven or a floor must hold by brute force."""

import math
import os
from itertools import product

import pytest

import gateplan
from tests.replanned_airport import ReplannedAirport

TIMES = int(os.environ.get("GATEPLAN_TEST_TIMES", 1))
"""For a longer hunt, set this to 10 or more."""
QUICK = {"seeds": 1, "runs": 1, "cores": 1}
OF_THE_SEARCH = {"lower_bound", "gap", "proven_optimal", "bound_covers", "remote_turns_lower_bound", "search", "notes"}


def limit_of(objective="walking", max_remote=None):
    return 0 if objective == "contact" else math.inf if max_remote is None else max_remote


def check_claims(airport, result, limit):
    """Gives the plan, and all plans that keep the same turns fixed."""
    summary, (plan, fixed) = result.summary, airport.read(result.plan)
    plans = airport.plans_with(fixed)
    assert plan in plans
    cost, remote, on_apron, moves = airport.figures(plan)
    assert (summary["cost"], summary["remote_turns"], summary["search"]["moved_turns"]) == (cost, remote, moves)
    assert bool(summary["violations"]) == airport.breaks_a_rule(plan)
    assert all(plan[k] == airport.before[k] for k in plan if airport.is_parked(k))
    all_figures = [airport.figures(other) for other in plans]
    assert summary["remote_turns_lower_bound"] <= min(figures[1] for figures in all_figures)
    assert summary["lower_bound"] <= min(c for c, r, a, _ in all_figures if r <= max(limit, remote) and a <= on_apron)
    if summary["proven_optimal"]:
        assert (max(0, remote - limit), on_apron, cost) == min((max(0, r - limit), a, c) for c, r, a, _ in all_figures)
    return plan, plans


@pytest.mark.parametrize("seed", range(36 * TIMES))
def test_plan_is_the_best_there_is_and_simulate_agrees(seed):
    airport = ReplannedAirport(seed)
    scenario, how = airport.scenario, [{}, {"objective": "contact"}, {"max_remote": 2}, {}][seed // 3 % 4]
    asked, limit = {**airport.request, "method": ["hybrid", "exact"][seed // 12 % 2]}, limit_of(**how)
    try:
        result = gateplan.plan(scenario, **asked, **how)
    except gateplan.InputError as error:
        _, fixed = airport.read(gateplan.plan(scenario, **asked).plan)
        fewest = min(airport.figures(plan)[1] for plan in airport.plans_with(fixed))
        assert f"no plan has at most 2 remote turns: there must be at least {fewest}" == str(error)
        return
    plan, plans = check_claims(airport, result, limit)
    assert airport.order(plan, limit) == min(airport.order(other, limit) for other in plans)
    lost = [k for k in airport.inside if airport.claims.get(k, plan[k]) != plan[k]]
    assert len(lost) == airport.fewest_giving_way()
    frozen = {f"T{k}" for k in airport.inside if airport.is_frozen(k) and k not in lost}
    assert set(result.plan.query("status == 'frozen'")["turn"]) == frozen
    assert "provisional" not in set(result.plan["status"])
    for other in result.alternatives:
        assert airport.figures(airport.read(other)[0])[:2] == airport.figures(plan)[:2]

    # A plan's file does not tell of the frozen turns around it, which can explain a remote turn or outrank a pin.
    is_told = not any(airport.is_frozen(k) for k in range(airport.turn_count) if k not in airport.inside)
    unknown = OF_THE_SEARCH | (set() if is_told else {"remote_reasons", "violations"})
    replayed = gateplan.simulate(scenario, result.plan).summary
    assert {k: v for k, v in replayed.items() if k not in unknown} == {
        k: v for k, v in result.summary.items() if k not in unknown
    }

    robust = gateplan.plan(scenario, **asked, **how, robust=20)
    check_claims(airport, robust, limit)
    assert robust.summary["cost"] <= 1.2 * result.summary["cost"]
    assert robust.summary["remote_turns"] <= result.summary["remote_turns"]


@pytest.mark.parametrize("seed", range(1000, 1000 + 12 * TIMES))
def test_rolled_over_the_night_every_claim_holds(seed):
    airport = ReplannedAirport(seed)
    airport.only_day, airport.inside = False, list(range(airport.turn_count))
    how = [{}, {"objective": "contact"}][seed % 2]
    asked = {**airport.request, "at_once": False, "robust": [None, 10][seed // 2 % 2]}
    result = gateplan.plan(airport.scenario, **asked, **how)
    check_claims(airport, result, limit_of(**how))
    assert "provisional" not in set(result.plan["status"])


@pytest.mark.parametrize("seed", range(2000, 2000 + 12 * TIMES))
def test_compare_proves_only_what_is_true_and_restating_changes_nothing(seed):
    airport, how = ReplannedAirport(seed), [{}, {"objective": "contact"}][seed % 2]
    keys, tables = airport.files()
    gates = [
        {"gates": [g["gate"]], "contact": g["contact"], "sectors": None} for g in tables["gates"].to_dict("records")
    ]
    restated = {**keys, "layout": {**keys["layout"], "kind": "line"}, "change": gates}
    k = next((k for k in range(airport.gate_count) if k not in airport.pins.values()), None)
    opened = airport.changed(0, arrival_sectors="D I", departure_sectors="D I")
    variants = [(airport, restated), (opened, {"change": [{"gates": ["G0"], "sectors": "D I"}]})]
    if k is not None:
        variants.append((airport.changed(k, closed=(-999, 999)), {"change": [{"gates": [f"G{k}"], "closed": True}]}))
    # A poor search leaves room for false proofs.
    poor = {"method": "basic", "harmony": gateplan.HarmonySettings(hms=1, maxgen=0)} if seed % 4 > 1 else {}
    found = gateplan.compare(
        airport.scenario, *(keys for _, keys in variants), **airport.request, **how, **poor, **QUICK
    )
    assert {about["difference"] for about in found.summary["scenarios"][1]["differences"].values()} <= {0, None}
    limit, best = limit_of(**how), []
    for other, result in zip([airport, *(other for other, _ in variants)], found.results, strict=True):
        figures = [other.figures(plan) for plan in check_claims(other, result, limit)[1]]
        cost = min((max(0, r - limit), a, c) for c, r, a, _ in figures)[-1]
        best.append({"cost": cost, "remote_turns": min(r for _, r, _, _ in figures)})
    for scenario, optimum in zip(found.summary["scenarios"], best, strict=True):
        for figure, about in scenario["differences"].items():
            if about["verdict"] == "proven":
                assert (optimum[figure] - best[0][figure]) * about["difference"] > 0


@pytest.mark.parametrize("seed", range(3000, 3000 + 9 * TIMES))
def test_suggest_writes_what_it_judged_and_its_floor_holds(seed, tmp_path):
    airport = ReplannedAirport(seed)
    asked = {**airport.request, "objective": "contact"}
    tied = {*airport.pins.values(), *(x for k, g in enumerate(airport.gates) if g["block"] for x in (k, g["blocked"]))}
    relations = "no_push_back_with", "blocks_entry", "blocks_exit"
    tied |= {x for k, g in enumerate(airport.gates) for key in relations if g[key] is not None for x in (k, g[key])}
    changeable = [k for k, gate in enumerate(airport.gates) if gate["contact"] and k not in tied]
    if not changeable:
        for gate in airport.gates:
            gate |= dict.fromkeys(("block", *relations))
        airport.pins = {k: place for k, place in airport.pins.items() if place != 0}
        changeable = [0]
    found = gateplan.suggest(airport.write(tmp_path), **asked, **QUICK)
    found.write(tmp_path / "out")
    again = gateplan.plan(tmp_path / "out" / "variant.toml", **asked).summary
    assert [again[key] for key in ("remote_turns", "cost")] == [found.summary[key] for key in ("remote_turns", "cost")]
    floor = found.summary["steps"][0]["remote_turns_lower_bound"] or 0
    assert floor <= again["remote_turns"]
    spans = {gate["span"] for gate in airport.gates}
    for k, span in product(changeable, spans):
        other = airport.changed(k, arrival_sectors="D I", departure_sectors="D I", span=span)
        other.pins, other.before = {}, {}
        assert floor <= min(other.figures(plan)[1] for plan in other.plans_with({}))
