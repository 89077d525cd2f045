"""The stands that a schedule needs: against brute force, reference values and cases that are worked by hand."""

import copy
import itertools
import json
import math
import os
from functools import cache

import distributed
import pandas as pd
import pytest

import gateplan
from gateplan.studies import capacity_search
from planner.capacity import placing
from planner.capacity.program import StandProgram
from tests import builders
from tests.builders import turns
from tests.gateplan.test_cli import run
from tests.ruled_airport import RULES, RuledAirport

TIMES = int(os.environ.get("GATEPLAN_TEST_TIMES", "1"))
PLAIN = 'timezone = "Europe/Berlin"\nturns = "turns.csv"\ngates = "gates.csv"\nrules.buffer_minutes = 30\n'
THREE_AT_ONCE = turns(("A", "08:00", "10:00"), ("B", "08:30", "10:00"), ("C", "09:00", "10:00"))
NOT_COPIED = ("closed", "block", "blocked", "no_push_back_with", "blocks_entry", "blocks_exit")


def enlarged(airport, models):
    larger = copy.copy(airport)
    larger.gates = [*airport.gates, *(airport.gates[model] | dict.fromkeys(NOT_COPIED) for model in models)]
    larger.gate_count = len(larger.gates)
    return larger


def valid_options(airport, k):
    pin = airport.turns[k].get("gate")
    for place in [int(pin[1:])] if pin else airport.options(k):
        visits = airport.visits(k, place)
        pairs = itertools.combinations(visits, 2)
        if all(airport._takes(*visit) for visit in visits) and not any(airport._too_near(*pair) for pair in pairs):
            yield place, visits


def is_miss(airport, k, place, share):
    if share:
        return any(airport._bussed(k, visit[1], visit[4]) for visit in airport.visits(k, place))
    return place is None or (isinstance(place, tuple) and place[1] is None and airport.apron_last)


def has_plan(airport, counted, share, misses):
    """Whether any plan of these turns has at most so many misses."""
    options = {k: [(is_miss(airport, k, p, share), v) for p, v in valid_options(airport, k)] for k in counted}

    def goes_on(left, before, misses):
        return not left or any(
            misses >= miss
            and not any(airport._too_near(a, b) for a in before for b in visits)
            and not any(airport.shortages(before + visits))
            and goes_on(left[1:], before + visits, misses - miss)
            for miss, visits in options[left[0]]
        )

    return goes_on(counted, [], misses)


def check_by_brute_force(airport, share, is_exact=True):
    found = gateplan.capacity(airport.scenario, contact_share=share, cores=1)
    s, kinds, everyone = found.summary, range(airport.gate_count), range(airport.turn_count)
    with_all = enlarged(airport, kinds)

    def fits(k):
        own = (place for place, _ in valid_options(with_all, k) if place is not None)
        return any(share or not is_miss(with_all, k, place, None) for place in own)

    counted = [k for k in everyone if fits(k)]
    assert sorted(turn["turn"] for turn in s["unfit"]) == [f"T{k}" for k in everyone if k not in counted]

    new = [(name, int(row["like"][1:])) for row in s["stands"] for name in row["names"]]
    larger = enlarged(airport, [model for _, model in new])
    plan = larger.numbers(found.result.plan.replace({n: f"G{len(kinds) + k}" for k, (n, _) in enumerate(new)}))
    assert larger.is_valid(plan)
    misses = sum(is_miss(larger, k, plan[k], share) for k in counted)
    allowed = len(counted) - math.ceil(len(counted) * (share or 1))
    assert (s["added"], s["violations"], s["aim_met"]) == (len(new), 0, misses <= allowed)
    if s["least_added"]:
        for models in itertools.combinations_with_replacement(kinds, s["least_added"] - 1):
            assert not has_plan(enlarged(airport, models), counted, share, max(allowed, misses))
    if s["aim_proven_impossible"]:
        assert not has_plan(enlarged(airport, [*kinds, *kinds]), counted, share, misses - 1 if is_exact else allowed)
    return s


@pytest.mark.parametrize(
    "rules", [*((rule,) for rule in RULES if rule not in ("prefer", "local")), RULES], ids="-".join
)
def test_no_fewer_stands_will_do_under_any_rule(rules):
    for seed in range(2 * TIMES):
        airport = RuledAirport(seed, rules, turn_count=5, gate_count=3 if "towing" in rules or seed % 4 > 1 else 2)
        if seed % 3 == 1 and (gates := [p for p, _ in valid_options(airport, 4) if isinstance(p, int)]):
            airport.turns[4]["gate"] = "" if airport.pools else f"G{gates[0]}"
        s = check_by_brute_force(airport, (None, 0.75)[seed % 2])
        assert s["proven"]
        assert s["aim_met"] or s["aim_proven_impossible"]


@pytest.mark.parametrize("seed", range(6 * TIMES))
def test_the_relaxation_and_the_searches_of_a_large_airport_enclose_the_answer(seed, monkeypatch):
    monkeypatch.setattr(StandProgram, "suits_highs", False)
    rules = (("blocks", "closures", "stands"), ("blocks", "passages", "lanes", "towing"), RULES)[seed % 3]
    s = check_by_brute_force(RuledAirport(seed, rules, turn_count=5, gate_count=3), (None, 0.75)[seed % 2], False)
    assert s["least_added"] <= s["added"]


@pytest.mark.parametrize(("layout", "fewest"), [("without_transfers", 14), ("line", 17)])
def test_pudong_needs_its_reference_number(layout, fewest, request):
    s = gateplan.capacity(request.getfixturevalue(layout), day="2018-01-20", only_day=True, cores=1).summary
    assert (s["added"], s["least_added"], s["unfit_turns"], s["turns"]) == (fewest, fewest, 0, 305)
    assert (s["apron_turns"], s["violations"], s["peak_day"]) == (0, 0, "2018-01-20")


@cache
def in_one_piece(scenario, share):
    return gateplan.capacity(scenario, contact_share=share, growth=30, cores=1).summary


@pytest.fixture
def divided(monkeypatch):
    """Treats the regional airport's four days as a season."""
    monkeypatch.setattr(capacity_search, "_TURNS_AT_ONCE", 100)
    monkeypatch.setattr(capacity_search, "_TURNS_PER_DAY", 1)
    monkeypatch.setattr(placing, "_TURNS_PER_WINDOW", 1)


@pytest.mark.parametrize("share", [None, 0.95])
def test_a_divided_schedule_has_the_answer_of_the_whole(regional, share, request):
    whole = in_one_piece(regional, share)
    assert whole["added"] == whole["least_added"] > 0
    request.getfixturevalue("divided")
    s = gateplan.capacity(regional, contact_share=share, growth=30, cores=1).summary
    assert (s["added"], s["violations"]) == (whole["added"], 0)
    # With a share, each stretch may treat an overnight stay as suits it, so the bound is that of a relaxation.
    assert whole["added"] - bool(share) <= s["least_added"] <= whole["added"]
    assert s["contact_turns"] >= (share or 1) * (s["turns"] - s["unfit_turns"])


def test_the_stands_are_enough_even_if_the_time_is_not(regional):
    s = gateplan.capacity(regional, growth=30, seconds=0.001, cores=1).summary
    assert (s["aim_met"], s["violations"]) == (True, 0)
    assert s["least_added"] <= in_one_piece(regional, None)["added"] <= s["added"]


def test_a_cluster_gives_the_same_answer(regional):
    with distributed.LocalCluster(1, processes=False, dashboard_address=None, protocol="inproc://") as cluster:
        found = gateplan.capacity(regional, growth=30, cluster=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert found.summary == in_one_piece(regional, None)


def test_a_category_runs_out_at_the_first_growth_that_makes_it_short(tmp_path):
    stays = [(f"T{hour}", f"{hour:02}:00", f"{hour + 1:02}:00") for hour in range(2, 22)]
    scenario = builders.load(tmp_path, PLAIN, gates="gate\nG1\nG2\nG3", turns=turns(*stays))
    growth = gateplan.capacity(scenario, growth=0).summary["categories"][1]["runs_out_at_growth_percent"]

    def peak(percent):
        keys = {"extends": str(tmp_path), "traffic": {"growth_percent": percent}}
        stays = [(t.arrival, t.departure + pd.Timedelta(minutes=30)) for t in gateplan.load(keys).turns]
        return max(sum(since <= moment < until for since, until in stays) for moment, _ in stays)

    assert (peak(growth - 1), peak(growth)) == (3, 4)
    for percent in (-50, growth - 1, growth):
        s = gateplan.capacity(scenario, growth=percent).summary
        assert (s["peak"], s["added"]) == (peak(percent), max(0, peak(percent) - 3))
        assert s["categories"][1]["runs_out_at_growth_percent"] == growth


def test_demand_and_supply_by_hand(tmp_path):
    """W and its halves take two narrow-bodies or one wide-body, and G is closed while the third aircraft is here."""
    gates = "gate,size,blocks\nW,wide,L R\nL,narrow,\nR,narrow,\nG,narrow,"
    closure = '[[change]]\ngates = ["G"]\nclosed_from = "2026-03-20 07:00"\nclosed_until = "2026-03-20 12:00"'
    wide = "\nD,2026-03-21 09:00,2026-03-21 10:00,D1,D2,D,D,333"
    s = gateplan.capacity(builders.load(tmp_path, PLAIN + closure, gates=gates, turns=THREE_AT_ONCE + wide)).summary
    figures = ("category", "supply", "peak", "peak_day", "peak_time", "spare", "days_short")
    assert [tuple(row[key] for key in figures) for row in s["categories"]] == [
        ("all aircraft", 2, 3, "2026-03-20", "09:00", -1, 1),
        ("narrow-body domestic turns", 2, 3, "2026-03-20", "09:00", -1, 1),
        ("wide-body domestic turns", 1, 1, "2026-03-21", "09:00", 0, 0),
    ]
    assert [(row["like"], row["added"]) for row in s["stands"]] == [("L", 1)]


def test_the_busy_day_is_the_average_day_of_the_peak_month(tmp_path):
    counts = {"03-29": 7, "03-30": 6, "03-31": 9, "04-01": 5, "04-02": 7, "04-03": 8, "04-04": 1}
    stays = [(f"T{d}-{k}", f"2026-{d} 1{k}:00", f"2026-{d} 1{k}:20") for d, n in counts.items() for k in range(n)]
    scenario = builders.load(tmp_path, PLAIN, gates="gate\nG1", turns=turns(*stays))
    assert gateplan.capacity(scenario).summary["busy_day"] == "2026-04-02"


def test_a_new_stand_boards_from_its_models_bus_gates_and_escapes_its_closure(tmp_path):
    """All three leave at 10:00, and there are two bus gates."""
    more = """
        pools.bus_gates = [{ names = ["B1", "B2"], gates = ["N1"] }]
        change = [{ gates = ["N*"], closed_from = "2026-03-20", closed_until = "2026-03-21" }]
    """
    scenario = builders.load(tmp_path, PLAIN + more, gates="gate,contact\nN1,no", turns=THREE_AT_ONCE)
    s = gateplan.capacity(scenario).summary
    assert (s["added"], s["least_added"], len(s["left_over"]), s["aim_proven_impossible"]) == (2, 2, 1, True)
    assert "no number of new stands is enough" in s["answer"][0]


def test_plan_leaves_the_apron_empty_even_where_that_costs_bridges(tmp_path):
    """The long stay fits only the bridge, which two short ones could have in its place."""
    schedule = (
        turns(("A", "08:00", "09:00"), ("B", "10:00", "11:00")) + "\nW,2026-03-20 07:00,2026-03-20 12:00,,,D,D,333"
    )
    scenario = builders.load(tmp_path, PLAIN, gates="gate,size,contact\nG,wide,yes\nR,narrow,no", turns=schedule)
    found = gateplan.capacity(scenario)
    found.write(tmp_path / "out")
    assert found.summary["added"] == 0
    assert builders.gates_of(gateplan.plan(tmp_path / "out" / "enough.toml")) == {"W": "G", "A": "R", "B": "R"}


def test_the_command_writes_a_variant_that_the_other_commands_take(tmp_path):
    odd = "\n<i>W</i>,2026-03-20 07:00,2026-03-20 12:00,,,D,D,333"
    airport = builders.write(tmp_path / "airport", PLAIN, gates="gate,size\nG1,narrow", turns=THREE_AT_ONCE + odd)
    out, enough = tmp_path / "out", tmp_path / "out" / "enough.toml"
    done = run("capacity", airport, "--out", out)
    assert "The schedule needs 2 more stands to keep every turn that any stand can take off the apron." in done.stdout
    s = json.loads((out / "capacity.json").read_text())
    assert (done.returncode, s["added"], s["least_added"], s["unfit_turns"]) == (0, 2, 2, 1)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;W&lt;/i&gt;" in page and "<i>W" not in page
    replayed = gateplan.simulate(enough, out / "plan.csv").summary
    assert (replayed["violations"], replayed["apron_turns"]) == (0, 1)
    compared = gateplan.compare(airport, enough, seeds=1, runs=1, cores=1)
    assert [each["apron_turns"] for each in compared.summary["scenarios"]] == [3, 1]

    before, again = enough.read_text(), gateplan.capacity(enough, growth=100)
    assert again.write(out) == {"enough.toml": "enough-result.toml"}
    assert enough.read_text() == before
    assert len(gateplan.load(out / "enough-result.toml").terminal.gates) == 3 + again.summary["added"] > 3


@pytest.mark.parametrize(
    "asked", [{"contact_share": 0}, {"contact_share": 101}, {"contact_share": math.nan}, {"growth": -100}]
)
def test_a_question_without_meaning_is_refused(asked, tmp_path):
    with pytest.raises(gateplan.InputError, match=r"contact share|growth"):
        gateplan.capacity(builders.load(tmp_path), **asked)
