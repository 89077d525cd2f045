"""Hand-worked cases in which two features meet."""

import inspect
import subprocess
import sys
from datetime import UTC, datetime

import pandas as pd
import pytest

import gateplan
from scenarios.plans.assignments import Assignment, Previous
from sim.replay import replay
from tests.builders import gates_of, plan_frame

QUICK = {"seeds": 1, "runs": 1, "cores": 1}


def airport(stays, gates=("G1", "G2"), transfers=(), **keys):
    """Stays are (turn, arrival, departure, pin), with times as "D HH:MM" in May 2026. Gates stand 100 m apart."""
    turns = pd.DataFrame(
        {"turn": name, "arrival": f"2026-05-0{since}", "departure": f"2026-05-0{until}", "aircraft": "321"}
        | {"arrival_flight": name, "departure_flight": name, "gate": pin[0] if pin else None}
        for name, since, until, *pin in stays
    )
    flows = pd.DataFrame(transfers, columns=["arrival_flight", "departure_flight", "passengers"])
    rows = pd.DataFrame({"gate": gate} if isinstance(gate, str) else gate for gate in gates)
    keys = {"layout": {"sides": 1, "spacing_metres": 100}, **keys}
    return gateplan.load(keys, turns=turns, gates=rows, **({"transfers": flows} if transfers else {}))


def likes(gate, weight, **turns):
    return [{"gates": [gate], "weight": weight, "turns": turns}]


def test_a_turn_outside_the_window_takes_nothing_from_the_limit_on_remote_turns():
    stays = [("X", "1 21:00", "1 23:55", "APRON"), ("A", "2 00:20", "2 03:00"), ("B", "2 01:00", "2 04:00")]
    scenario = airport([*stays, ("C", "3 09:00", "3 10:00")], transfers=[("A", "B", 4)], cost={"remote_penalty": 30})
    summary = gateplan.plan(scenario, day="2026-05-03", max_remote=1).summary
    assert (summary["turns"], summary["remote_turns"], summary["cost"]) == (3, 1, 120)


@pytest.mark.parametrize(("price", "gate"), [(0.5, "G2"), (349.9, "G2"), (350.1, "G1")])
def test_the_price_of_a_move_is_not_rounded(price, gate):
    scenario = airport([("A", "1 08:00", "1 10:00"), ("B", "1 09:00", "1 11:00")], prefer=likes("G2", 700, turn="A"))
    assert gates_of(gateplan.plan(scenario, previous=plan_frame(A="G1", B="G2"), move_penalty=price))["A"] == gate


def test_progress_shows_the_reported_cost_without_the_price_of_moves():
    scenario = airport([("A", "1 08:00", "1 10:00")], prefer=likes("G2", 700))
    result = gateplan.plan(scenario, previous=plan_frame(A="G1"), move_penalty=50)
    assert result._run.planned.windows[0].milestones[-1].cost == result.summary["cost"] == 0


@pytest.mark.parametrize("pin", [(), ("G1",)])
def test_a_frozen_or_pinned_buffer_reaches_into_a_single_day(pin):
    scenario = airport([("L", "1 21:00", "1 23:40", *pin), ("E", "2 00:15", "2 02:00")], prefer=likes("G1", 9))
    result = gateplan.plan(scenario, day="2026-05-02", only_day=True, previous=None if pin else plan_frame(L="G1"))
    assert (gates_of(result), result.summary["lower_bound"]) == ({"E": "G2"}, 9)


def test_what_has_arrived_is_never_provisional():
    scenario = airport([("A", "1 08:00", "1 09:00"), ("B", "2 07:00", "2 15:00"), ("C", "2 20:00", "2 21:00")])
    plan = gateplan.plan(scenario, day="2026-05-01", previous=plan_frame(A="G1"), now="2026-05-02 12:00").plan
    assert list(plan["status"]) == ["frozen", "committed", "provisional"]


def test_a_frozen_turn_that_gives_way_goes_to_its_pin():
    stays = ("A", "1 08:00", "1 11:00"), ("B", "1 10:20", "1 12:00", "G3")
    scenario = airport(stays, ("G1", "G2", "G3"), prefer=likes("G2", 5, turn="B"))
    assert gates_of(gateplan.plan(scenario, previous=plan_frame(A="G1", B="G1"), now="2026-05-01 09:45"))["B"] == "G3"


@pytest.mark.parametrize(
    ("plan", "kinds"),
    [
        ({"A": "G1", "B": "G2", "P": "G2"}, []),
        ({"A": "G2", "B": "APRON", "P": "G2"}, ["frozen"]),
        ({"A": "G1", "B": "G2", "P": "G1"}, ["pin"]),
        ({"B": "G1"}, ["frozen"]),
    ],
)
def test_the_replay_has_its_own_reading_of_frozen_turns_and_pins(plan, kinds):
    scenario = airport([("A", "1 08:00", "1 10:00"), ("B", "1 10:30", "1 11:00"), ("P", "1 15:00", "1 16:00", "G2")])
    previous = Previous({"A": Assignment("G1")}, now=datetime(2026, 5, 1, 9, tzinfo=UTC))
    claimed = {name: Assignment(gate, "frozen") for name, gate in plan.items()}
    assert [violation.kind for violation in replay(scenario, claimed, previous).log.violations] == kinds


def test_two_pins_of_one_aircraft_must_agree():
    arrivals = pd.DataFrame([{"time": "08:00", "flight": "XX1", "aircraft": "320", "gate": "G1"}])
    departures = pd.DataFrame([{"time": "09:00", "flight": "XX2", "aircraft": "320", "gate": "G2"}])
    with pytest.raises(gateplan.InputError, match=r"XX2 is pinned to G2, but .* XX1 .* pinned to G1"):
        gateplan.load(arrivals=arrivals, departures=departures, gates=pd.DataFrame({"gate": ["G1", "G2"]}))


def test_utilisation_is_over_the_days_that_a_plan_covers_whole():
    stays = [("A", "1 08:00", "1 09:00"), ("B", "1 11:00", "1 12:00"), ("N", "1 23:00", "2 01:00")]
    scenario = airport([*stays, ("C", "2 04:00", "2 05:00")], ["G1"])
    result = gateplan.plan(scenario, day="2026-05-02", only_day=True)
    assert result.summary["utilisation"] == gateplan.simulate(scenario, result).summary["utilisation"] == 0.4


TOWED = [("L", "1 06:00", "1 19:00"), ("S", "1 11:00", "1 12:00")]


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({"change": [{"gates": ["N1"], "like": "G1", "closed": True}]}, 1200),
        ({"towing": {"price": 7}}, 14),
        ({"cost": {"remote_penalty": 2}}, 20),
    ],
)
def test_a_variant_is_priced_like_its_base_unless_it_says_otherwise(keys, cost):
    """The default penalty is 1 gate x 100 m x 3, and a tow twice that."""
    scenario = airport(TOWED, ["G1"], [("L", "S", 10)], towing={"allowed": True})
    base, variant = gateplan.compare(scenario, keys, **QUICK).summary["scenarios"]
    assert (base["cost"], variant["cost"]) == (1200, cost)
    assert any("not priced as the base" in note for note in variant["notes"]) == (cost != 1200)


def test_another_airports_own_prices_give_way_to_the_bases():
    one, other = (airport(TOWED, ["G1"], [("L", "S", 10)], cost={"remote_penalty": price}) for price in (50, 80))
    assert [result.summary["cost"] for result in gateplan.compare(one, other, **QUICK).results] == [500, 500]


def test_suggest_claims_no_floor_that_a_tow_can_beat():
    summary = gateplan.suggest(
        airport(TOWED, [{"gate": "G1", "size": "narrow"}], towing={"allowed": True}), **QUICK
    ).summary
    assert (summary["remote_turns"], summary["steps"][0]["remote_turns_lower_bound"]) == (0, 0)
    assert summary["gates_for_all"]["to_add"] == 0


def test_a_tow_takes_place_on_a_whole_second():
    stays = ("L", "1 06:00", "1 19:00"), ("S", "1 07:25", "1 08:00")
    summary = gateplan.plan(airport(stays, ["G1"], towing={"allowed": True, "arrival_minutes": 40.004})).summary
    assert (summary["tows"], summary["violations"]) == (2, 0)


@pytest.mark.parametrize(
    ("gate", "change", "size"),
    [
        ({"max_wingspan_metres": 36}, {"size": "wide"}, "wide"),
        ({"size": "wide", "max_wingspan_metres": 60}, {"size": "wide"}, "wide 60 m"),
        ({"size": "wide", "max_wingspan_metres": 60}, {"size": "wide", "max_wingspan_metres": 100}, "wide"),
        ({"size": "36 m"}, {"max_wingspan_metres": 61}, "61 m"),
        ({"size": "E 52 m"}, {"max_wingspan_metres": 61}, "E 61 m"),
    ],
)
def test_a_new_size_or_wingspan_is_not_held_back_by_the_other(gate, change, size):
    scenario = airport(TOWED, [{"gate": "G1", **gate}], change=[{"gates": ["G1"], **change}])
    assert scenario.terminal.gates[0].category.size.label == size


@pytest.mark.parametrize(
    ("picks", "gates"), [({"size": "narrow"}, {"G1"}), ({"size": "D"}, {"G2"}), ({"hall": "C"}, {"G3"})]
)
def test_preferences_pick_gates_as_they_stand_in_the_terminal(picks, gates):
    rows = [{"gate": f"G{k}", "size": size} for k, size in enumerate(["36 m", "52 m", "wide"], start=1)]
    scenario = airport(TOWED, rows, layout={"kind": "piers"}, prefer=[{"gates": picks, "weight": 1}])
    assert scenario.costs.preferences[0].gates == gates


def test_another_kind_of_layout_keeps_the_keys_that_it_shares(tmp_path):
    (tmp_path / "p.csv").write_text("arrival_sector,arrival_hall,departure_sector,departure_hall,minutes\nI,T,D,T,25")
    layout = {"sides": 1, "spacing_metres": 70, "processing": str(tmp_path / "p.csv"), "exits": "position 1"}
    base = airport(TOWED, layout=layout, cost={"local_weight": 1})
    piers = base.recipe.varied({"layout": {"kind": "piers", "piers": 1}})
    assert (piers.terminal.metres[0, 1], list(piers.terminal.processing_minutes.values())) == (70, [25])
    assert any("layout.exits names no place of this layout" in str(note) for note in piers.notes)
    assert base.recipe.varied({"layout": {"kind": "line"}}).terminal.metres[0, 1] == 70


def test_a_huge_penalty_does_not_weaken_the_bound(tmp_path):
    base = gateplan.load(gateplan.generate(tmp_path, gates=22, days=1, turns_per_day=30, groups_per_turn=6))
    quick = {"method": "basic", "harmony": gateplan.HarmonySettings(maxgen=1)}
    usual, huge = (base.recipe.varied({"cost": {"remote_penalty": price}}) for price in (3_000, 5_000_000))
    assert (
        gateplan.plan(huge, **quick).summary["lower_bound"]
        >= 0.95 * gateplan.plan(usual, **quick).summary["lower_bound"]
        > 0
    )


def overnight(day, arrival, departure):
    turns = pd.DataFrame([{"date": day, "arrival": arrival, "departure": departure, "aircraft": "320"}])
    (turn,) = gateplan.load({"timezone": "America/New_York"}, turns=turns, gates=pd.DataFrame({"gate": ["G1"]})).turns
    return (turn.departure - turn.arrival).total_seconds() / 3600


@pytest.mark.parametrize(
    ("day", "arrival", "departure", "hours"),
    [
        ("2026-03-07", "22:00", "06:00", 7),
        ("2026-03-07", "23:00Z", "12:00Z", 13),
        ("2026-10-31", "22:00-0400", "06:00-0500", 9),
        ("2026-03-08", "22:00", "02:30", 4.5),
        ("2026-11-01", "22:00", "01:30", 3.5),
    ],
)
def test_the_next_day_is_counted_on_the_written_clock(day, arrival, departure, hours):
    assert overnight(day, arrival, departure) == hours


@pytest.mark.parametrize(
    ("day", "arrival", "departure", "cause"),
    [
        ("2026-03-07", "22:00", "02:30", "2026-03-08 02:30 does not exist"),
        ("2026-10-31", "22:00", "01:30", "2026-11-01 01:30 occurs twice"),
        ("2026-11-01", "01:40-0400", "01:10", "2026-11-01 01:10 occurs twice"),
        ("2026-06-01", "8.15", "11.3", "'11.3' may have lost the last zero"),
        ("2026-06-01", "22.45", "0.5", "'0.5' may have lost the last zero"),
    ],
)
def test_a_time_that_would_need_a_guess_is_refused(day, arrival, departure, cause):
    with pytest.raises(gateplan.InputError, match=cause):
        overnight(day, arrival, departure)


def test_a_closure_may_give_dates_alone():
    turns = pd.DataFrame([{"arrival": "2026-05-01 08:00", "departure": "2026-05-01 09:00", "aircraft": "320"}])
    closures = pd.DataFrame([{"gate": "G1", "from": "2026-05-01", "until": "2026-05-03"}])
    (gate,) = gateplan.load(turns=turns, gates=pd.DataFrame({"gate": ["G1"]}), closures=closures).terminal.gates
    assert gate.closures == ((datetime(2026, 5, 1, tzinfo=UTC), datetime(2026, 5, 3, tzinfo=UTC)),)


@pytest.mark.parametrize("name", ["sim.py", "planner/__init__.py"])
def test_a_users_module_that_hides_one_of_ours_is_named(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("raise SystemExit('it must not be run')")
    (tmp_path / "script.py").write_text("import gateplan")
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=False)
    assert f"{tmp_path / name.removesuffix('/__init__.py')} hides gateplan's own package" in done.stderr


@pytest.mark.parametrize("name", sorted(set(gateplan.__all__) - {"EXAMPLE"}))
def test_help_names_every_parameter_and_member(name):
    public = getattr(gateplan, name)
    if inspect.isfunction(public) or name == "HarmonySettings":
        missing = [
            word for word in (*inspect.signature(public).parameters, "Raises") if f"{word}:" not in public.__doc__
        ]
    else:
        members = {} if name == "Scenario" else {k: v for k, v in vars(public).items() if not k.startswith("_")}
        missing = [key for key, member in {name: public, **members}.items() if not member.__doc__]
    assert missing == []
