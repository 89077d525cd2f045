"""A suggestion under every rule, with tows and with a previous plan, against trying every change and every plan."""

import math
from copy import copy, deepcopy

import pytest

import gateplan
from planner.design import conversions
from tests import builders
from tests.gateplan.test_all_rules_at_once import TIMES
from tests.replanned_airport import ReplannedAirport
from tests.ruled_airport import RULES, RuledAirport

QUICK = {"seeds": 1, "runs": 1, "cores": 1, "method": "exact", "delays": "none"}
BOTH = {"arrival_sectors": "D I", "departure_sectors": "D I"}


def ready(airport):
    """Gates G0 and G1 take only domestic flights, and are free to change. The other gates' rules stay."""
    for k, gate in enumerate(airport.gates):
        gate |= {"arrival_sectors": "D", "departure_sectors": "D"} if k < 2 else {}
        gate["block"] = gate["block"] if gate["blocked"] == 2 else None
        for key in ("no_push_back_with", "blocks_entry", "blocks_exit"):
            gate[key] = gate[key] if k >= 2 and gate[key] in (2, 3) else None
    airport.turns[0]["arrival_sector"] = airport.turns[3]["departure_sector"] = "I"
    airport.__dict__.pop("plans", None)
    return airport


def opened(airport, *gates):
    """More sectors never hurt, so a gate for both stands for every change of sectors."""
    other = copy(airport)
    other.gates = deepcopy(airport.gates)
    for k in gates:
        other.gates[k] |= BOTH
    return other


def suggested(scenario, **asked):
    found = gateplan.suggest(scenario, gates=["G0", "G1"], kinds=["add-sector"], **asked, **QUICK)
    return found.summary["steps"][0], found.results[-1]


@pytest.mark.parametrize("seed", range(4 * TIMES))
def test_with_tows_the_change_is_the_best_and_its_floor_is_met(seed):
    airport = ready(RuledAirport(seed, RULES if seed % 4 < 2 else ("towing", "prefer", "pools")))
    objective = ["walking", "contact"][seed % 2]
    options = [opened(airport, k) for k in (0, 1)]
    step, result = suggested(airport.scenario, objective=objective, at_once=True)
    assert airport.rank(airport.numbers(result.plan), objective) == min(other.best(objective) for other in options)
    assert step["remote_turns_lower_bound"] == min(other.best("contact")[0] for other in options)


@pytest.mark.parametrize("seed", range(6 * TIMES))
def test_under_a_previous_plan_the_change_is_the_best(seed):
    airport = ready(ReplannedAirport(seed))
    airport.pins = {}
    # The earlier plan is a valid one, so that no frozen turn has to give way.
    earlier = airport.plans[seed * 7919 % len(airport.plans)]
    airport.before = {k: earlier[k] for k in airport.before}
    objective, limit = [("walking", math.inf), ("contact", 0)][seed % 2]
    frozen = {k: place for k, place in airport.claims.items() if k in airport.inside}
    plans = [plan for k in (0, 1) for plan in opened(airport, k).plans_with(frozen)]
    step, result = suggested(airport.scenario, objective=objective, **airport.request)
    assert airport.order(airport.read(result.plan)[0], limit) == min(airport.order(plan, limit) for plan in plans)
    assert step["remote_turns_lower_bound"] <= min(airport.figures(plan)[1] for plan in plans)


@pytest.fixture(params=["each gate", "families of gates"])
def either_model(request, monkeypatch):
    """A large airport gets the second."""
    if request.param != "each gate":
        monkeypatch.setattr(conversions, "_FEW_COLUMNS", 0)


def changes(tmp_path, stays, keys="", gates="gate,sectors,size\nG1,D,narrow", **asked):
    """A stay whose name begins with I is international, and one with W is a wide-body."""
    rows = builders.turns(*stays).split("\n")
    rows = [{"I": row.replace("D,D", "I,I"), "W": row.replace(",320", ",333")}.get(row[0], row) for row in rows]
    text = f'turns = "turns.csv"\ngates = "gates.csv"\n{keys}'
    scenario = builders.load(tmp_path, text, gates=gates, turns="\n".join(rows))
    found = gateplan.suggest(scenario, budget=1, at_once=True, **asked, **QUICK).summary
    return [(change["gate"], change["to"]) for change in found["steps"][0]["changes"]], found["remote_turns"]


def test_a_change_that_gains_only_with_a_tow_is_found(tmp_path, either_model):
    """Each international turn can have the gate while a long stay is towed away. Without tows, only W could gain."""
    stays = [("La", "01:00", "09:00"), ("Ia", "04:00", "05:00"), ("Lb", "10:00", "18:00"), ("Ib", "13:00", "14:00")]
    stays += [("W", "20:00", "21:00")]
    assert changes(tmp_path, stays) == ([("G1", "D to D, wide")], 2)
    assert changes(tmp_path, stays, "towing.allowed = true") == ([("G1", "D+I to D+I, narrow")], 1)


def test_a_change_is_not_spent_on_turns_that_are_frozen(tmp_path, either_model):
    stays = [("Ia", "06:00", "07:00"), ("Ib", "08:00", "09:00"), ("D", "10:00", "11:00"), ("W", "15:00", "16:00")]
    previous = builders.plan_frame(Ia="APRON", Ib="APRON", D="G1", W="APRON")
    assert changes(tmp_path, stays) == ([("G1", "D+I to D+I, narrow")], 1)
    assert changes(tmp_path, stays, previous=previous, now="2026-03-20 10:30", objective="contact") == (
        [("G1", "D to D, wide")],
        2,
    )


def test_a_gate_is_enlarged_for_a_preference_that_picks_by_size(tmp_path, either_model):
    keys, gates = '[[prefer]]\ngates = { size = "wide" }\nweight = 50', "gate,size\nG1,wide\nG2,narrow"
    assert changes(tmp_path, [("A", "08:00", "10:00"), ("B", "09:00", "11:00")], keys, gates) == ([("G2", "wide")], 0)
