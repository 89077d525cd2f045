"""Planning again from a published plan: few moves, the freeze time, and frozen turns that break a rule."""

import itertools
from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest

import gateplan
from tests.brute_force import TinyAirport
from tests.builders import SCENARIO, gates_of, load, plan_frame, turns

DAY = "2026-06-02"


def moved(before, after):
    old, new = gates_of(before), gates_of(after)
    return {turn for turn in old if turn in new and old[turn] != new[turn]}


def delayed(scenario, name, minutes):
    late = timedelta(minutes=minutes)
    changed = [
        replace(t, arrival=t.arrival + late, departure=t.departure + late) if t.name == name else t
        for t in scenario.turns
    ]
    return replace(scenario, turns=tuple(sorted(changed, key=lambda turn: turn.arrival)))


@pytest.fixture(scope="module")
def published(regional):
    return gateplan.plan(regional, day=DAY)


@pytest.mark.parametrize("method", ["hybrid", "basic"])
def test_an_unchanged_schedule_moves_nothing(regional, published, method):
    again = gateplan.plan(regional, day=DAY, previous=published, seed=7, method=method)
    assert moved(published, again) == set()
    assert again.summary["search"]["moved_turns"] == 0
    assert again.summary["lower_bound"] <= again.summary["cost"] == published.summary["cost"]


@pytest.mark.parametrize("nth", [3, 12, 20])
def test_one_delayed_flight_moves_only_a_few(regional, published, nth, brief_bounds):
    name = published.plan.query("not remote and on_block.dt.day == 2")["turn"].iloc[nth]
    again = gateplan.plan(delayed(regional, name, 100), day=DAY, previous=published, seed=7)
    assert len(moved(published, again)) == again.summary["search"]["moved_turns"] <= 4
    assert again.summary["violations"] == 0


@pytest.mark.parametrize("seed", range(500, 515))
def test_cost_plus_moves_equals_brute_force(seed):
    airport, random = TinyAirport(seed, turn_count=5), Random(seed)
    before = [random.choice(airport.choices(turn)) for turn in range(5)]

    def total(plan):
        return airport.cost(plan) + 710 * sum(old != new for old, new in zip(before, plan, strict=True))

    best = min(map(total, filter(airport.is_valid, itertools.product(*map(airport.choices, range(5))))))
    result = gateplan.plan(airport.scenario, at_once=True, previous=airport.frame(before), move_penalty=710)
    assert total(airport.numbers(result.plan)) == best
    assert result.summary["lower_bound"] <= airport.best("walking")[0]


@pytest.mark.parametrize(("now", "frozen"), [("06:59", ""), ("07:00", "A"), ("07:30", "AB"), ("23:00", "ABC")])
def test_what_is_here_or_nearly_so_stays_put(tmp_path, now, frozen):
    previous = plan_frame(A="APRON", B="APRON", C="APRON")
    plan = gateplan.plan(load(tmp_path), previous=previous, now=f"2026-03-20 {now}", move_penalty=0).plan
    assert "".join(plan.query("status == 'frozen'")["turn"]) == "".join(plan.query("remote")["turn"]) == frozen


@pytest.mark.parametrize(("now", "gives_way"), [("2026-03-20 06:59", {"L"}), ("2026-03-20 08:10", {"A", "B"})])
def test_the_fewest_frozen_turns_give_way_but_none_that_is_there(tmp_path, now, gives_way):
    """L leaves so late that it stands in the way of both A and B."""
    scenario = load(
        tmp_path,
        "rules.freeze_minutes = 300\n" + SCENARIO,
        turns=turns(("L", "07:00", "12:00"), ("A", "09:00", "09:30"), ("B", "11:00", "11:30")),
    )
    previous = plan_frame(L="G1", A="G1", B="G1")
    result = gateplan.plan(scenario, previous=previous, now=now)
    assert moved(previous, result) == gives_way
    assert {note.split()[0] for note in result.summary["notes"] if "had to move" in note} == gives_way
    assert result.summary["violations"] == 0


@pytest.mark.parametrize("seed", range(600, 620))
def test_thawing_equals_brute_force(seed):
    airport, random = TinyAirport(seed), Random(seed)
    airport.pins = {}
    before = [random.choice([0, 0, 1, 2]) for _ in airport.turns]
    subsets = itertools.product([False, True], repeat=len(before))
    fewest = min(
        sum(out) for out in subsets if airport.is_valid([None if o else g for o, g in zip(out, before, strict=True)])
    )
    scenario = replace(airport.scenario, rules=replace(airport.scenario.rules, freeze_minutes=10_000))
    now = scenario.turns[0].arrival - timedelta(minutes=1)
    result = gateplan.plan(scenario, at_once=True, previous=airport.frame(before), now=now)
    assert (result.summary["search"]["moved_turns"], result.summary["violations"]) == (fewest, 0)


def test_a_pin_gives_way_to_an_aircraft_that_is_already_there(tmp_path):
    stays = ("L", "07:00", "15:00", ""), ("P", "14:00", "16:00", "G1")
    scenario = load(tmp_path, turns=turns(*stays, extra=",gate"))
    result = gateplan.plan(scenario, previous=plan_frame(L="G1", P="G1"), now="2026-03-20 08:00")
    assert gates_of(result)["L"] == "G1" != gates_of(result)["P"]
    assert "P had to move: turn P is pinned to gate G1, but turn L is frozen" in result.summary["notes"][-1]


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ("rules.buffer_minutes = 90", "buffer"),
        ('change = [{ gates = ["G1"], closed_from = "2026-03-20 09:30" }]', "closed"),
        ('change = [{ gates = ["G1"], size = "B" }]', "category"),
    ],
)
def test_a_new_rule_moves_no_parked_aircraft_and_the_replay_says_so(tmp_path, keys, kind):
    stays = ("L", "07:00", "08:00"), ("P", "09:00", "11:00"), ("N", "12:00", "13:00")
    scenario = load(tmp_path, f"{keys}\n{SCENARIO}", turns=turns(*stays))
    result = gateplan.plan(scenario, previous=plan_frame(L="G1", P="G1", N="G1"), now="2026-03-20 09:10")
    assert [gate == "G1" for gate in gates_of(result).values()] == [True, True, False]
    assert set(result.violations["kind"]) == {kind}


def test_every_turn_may_be_parked_against_a_rule(tmp_path):
    scenario = load(tmp_path, 'change = [{ gates = ["G*"], closed = true }]\n' + SCENARIO)
    result = gateplan.plan(scenario, previous=plan_frame(A="G1", B="G2", C="G3"), now="2026-03-20 09:10")
    assert [result.summary[key] for key in ("cost", "lower_bound", "violations")] == [300, 300, 3]
    result.write(tmp_path / "out")
