from dataclasses import replace
from threading import Event

import pytest

import gateplan
from planner.bounds import certificate
from planner.options import Options
from planner.rolling.horizon import Horizon
from planner.rolling.schedule import plan_schedule
from planner.search import exact, hybrid
from sim.replay import replay
from tests.brute_force import TinyAirport
from tests.builders import GATES, SCENARIO, TRANSFERS_HEADER, TURNS, gates_of, load, plan_frame, turns

METHODS = ["hybrid", "paper", "basic", "exact"]
BRIEF = gateplan.HarmonySettings(maxgen=100, inigen=10)


@pytest.mark.parametrize("method", METHODS)
def test_the_handmade_case(tmp_path, method):
    result = gateplan.plan(load(tmp_path), method=method)
    assert gates_of(result) == {"A": "G1", "B": "G2", "C": "G3"}
    assert result.summary["cost"] == result.summary["lower_bound"] == 300


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_every_methods_plan_passes_the_replay(method, seed, brief_bounds):
    airport = TinyAirport(seed, turn_count=30, gate_count=4)
    result = gateplan.plan(airport.scenario, method=method, objective=["walking", "contact"][seed % 2], harmony=BRIEF)
    assert airport.is_valid(airport.numbers(result.plan))
    assert result.summary["violations"] == 0
    assert result.summary["cost"] == result.summary["search"]["cost"] == airport.cost(airport.numbers(result.plan))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("arrival", "remote"), [("09:44", 1), ("09:45", 0)])
def test_exactly_the_buffer_is_allowed(tmp_path, method, arrival, remote):
    scenario = load(
        tmp_path, gates=GATES[: GATES.index("G2")], turns=turns(("A", "08:00", "09:00"), ("B", arrival, "11:00"))
    )
    assert gateplan.plan(scenario, method=method).summary["remote_turns"] == remote


@pytest.mark.parametrize("method", METHODS)
def test_nothing_to_decide(tmp_path, method):
    closed = SCENARIO + '[[change]]\ngates = ["G1", "G2", "G3", "G4"]\nclosed = true\n'
    summary = gateplan.plan(load(tmp_path, closed), method=method).summary
    assert (summary["remote_turns"], summary["cost"], summary["lower_bound"]) == (3, 13_000, 13_000)


@pytest.mark.parametrize("search", ["usual", "large", "priced"])
def test_a_seed_gives_the_same_plan_on_any_number_of_cores(regional, monkeypatch, tmp_path, search):
    monkeypatch.setattr("planner.bounds.relaxation._AMPLE_SWEEPS", 25)
    monkeypatch.setattr(hybrid, "_IMPROVISATIONS", 10)
    scenario, starts, deep = regional, [], hybrid.annealed_in_slices
    if search == "large":
        monkeypatch.setattr(hybrid, "_LARGE_TURNS", 10)
    elif search == "priced":
        monkeypatch.setattr(hybrid, "_PASSES", 60)
        scenario = gateplan.load(gateplan.generate(tmp_path, kind="ordinary", gates=30, days=1, turns_per_day=120))

    def noting_the_stream(*arguments):
        starts.append(arguments[-1].bit_generator.state["state"]["state"])
        return deep(*arguments)

    monkeypatch.setattr(hybrid, "annealed_in_slices", noting_the_stream)
    one, three, other = (gateplan.plan(scenario, at_once=True, seed=s, cores=c) for s, c in [(1, 1), (1, 3), (2, 3)])
    assert gates_of(one) == gates_of(three)
    if search == "large":  # The mean field can lead two seeds to the same plan, but not by the same random numbers.
        assert starts[0] == starts[1] != starts[2]
    else:
        assert gates_of(other) != gates_of(one)
    assert one.summary["lower_bound"] == three.summary["lower_bound"]
    assert one.summary["violations"] == 0


def test_each_step_of_the_improved_search_can_be_switched_off(regional, brief_bounds):
    def plan(method, **changes):
        return gateplan.plan(regional, at_once=True, method=method, harmony=replace(BRIEF, **changes))

    paper, basic = plan("paper"), plan("basic")
    assert gates_of(plan("paper", groups=0, best_base=False, last_step=False)) == gates_of(basic)
    assert paper.summary["cost"] < basic.summary["cost"]
    usual = gates_of(paper)
    for change in [{"hms": 3}, {"hmcr": 0.5}, {"par": 0}, {"maxgen": 0}, {"inigen": 40}, {"groups": 2}]:
        assert gates_of(plan("paper", **change)) != usual


@pytest.mark.parametrize("method", ["hybrid", "paper"])
def test_alternatives_are_distinct_and_equally_good(tmp_path, method):
    scenario = load(tmp_path, turns=TURNS + "D,2026-03-20 15:00,2026-03-20 16:00,XX7,XX8,D,D,320\n")
    result = gateplan.plan(scenario, method=method)
    plans = [result.plan, *result.alternatives]
    assert len({tuple(plan["gate"]) for plan in plans}) == len(plans) > 1
    for plan in plans:
        summary = gateplan.simulate(scenario, plan).summary
        assert (summary["cost"], summary["remote_turns"], summary["violations"]) == (300, 0, 0)


@pytest.mark.parametrize("method", METHODS)
def test_an_interruption_still_gives_a_whole_valid_plan(regional, method):
    interrupt = Event()
    options = Options(method=method, seconds=500)
    planned = plan_schedule(regional, Horizon(), options, listener=lambda _: interrupt.set(), interrupt=interrupt)
    assert planned.interrupted
    assert len(planned.plan) == len(regional.turns)
    assert replay(regional, planned.plan).log.violations == []


@pytest.mark.parametrize("kind", ["hub", "ordinary"])
def test_progress_rises_in_small_steps_through_the_search_and_the_bound(tmp_path, kind):
    scenario, told = gateplan.load(gateplan.generate(tmp_path, kind=kind, gates=30, days=1)), []
    plan_schedule(scenario, Horizon(), Options(cores=1, harmony=gateplan.HarmonySettings(hms=1)), listener=told.append)
    for stage in ("Planning 2026-06-01", "Proving a bound"):
        done = [standing.done for standing in told if standing.stage == stage and standing.done is not None]
        assert (done[0], done) == (0, sorted(done))
        assert len(done) > 20 and 0.9 < done[-1] <= 1


def test_the_exact_method_says_when_it_stops_short(regional):
    summary = gateplan.plan(regional, at_once=True, method="exact", seconds=0.02).summary
    assert summary["search"]["windows"][0]["solver_finished"] is False
    assert summary["lower_bound"] < summary["cost"]


def test_an_exact_model_past_the_limit_is_refused(regional, monkeypatch):
    monkeypatch.setattr(exact, "MOST_COLUMNS", 100)
    with pytest.raises(gateplan.InputError, match="past the limit of 100"):
        gateplan.plan(regional, method="exact")


def test_a_bound_in_stretches_holds_too(regional, monkeypatch):
    whole = gateplan.plan(regional, at_once=True).summary
    monkeypatch.setattr(certificate, "_STRETCH_DAYS", 1)
    monkeypatch.setattr(certificate, "_STRETCH_TURNS", 1)
    rolled = gateplan.plan(regional, method="basic", harmony=BRIEF).summary
    assert 0.6 * whole["cost"] < rolled["lower_bound"] < whole["lower_bound"] <= whole["cost"]
    assert 0 < rolled["remote_turns_lower_bound"] <= whole["remote_turns_lower_bound"]


def test_impossible_pins_are_named(tmp_path):
    stays = ("A", "08:00", "09:00", "G1"), ("B", "09:30", "10:00", "g1"), ("C", "12:00", "13:00", "G3")
    with pytest.raises(gateplan.InputError) as raised:
        gateplan.plan(load(tmp_path, turns=turns(*stays, extra=",gate")))
    assert [(error.row, error.cause) for error in raised.value.errors] == [
        (3, "turn B is pinned to gate G1, but turn A is pinned to gate G1, and they are not 45 minutes apart"),
        (4, "turn C is pinned to gate G3, but it takes no arrivals of sector D"),
    ]


def test_each_remote_turn_gets_its_reason(tmp_path):
    more = "D,2026-03-20 08:40,2026-03-20 09:30,XX7,XX8,D,I,320\nE,2026-03-20 08:00,2026-03-20 09:00,XX9,XX0,D,D,388\n"
    transfers = TRANSFERS_HEADER + "XX1,2026-03-20,XX4,2026-03-20,10\nXX3,2026-03-20,XX6,2026-03-20,3\n"
    scenario = load(tmp_path, SCENARIO.replace("= 1000", "= 60"), turns=TURNS + more, transfers=transfers)
    remote = gateplan.simulate(scenario, plan_frame(A="APRON", B="G2", C="APRON", D="APRON", E="APRON")).remote
    assert remote[["turn", "reason", "detail", "taken_by"]].to_numpy().tolist() == [
        ["A", "gate free", "Gate G1 is free and would cost no more.", ""],
        ["E", "no gate", "No gate with a bridge takes D to D with type 388 (code F).", ""],
        ["D", "gates taken", "It fits 1 gate, and none is free.", "G2: B"],
        ["C", "cheaper", "Gate G3 is free, but would add 120 passenger-metres.", ""],
    ]
