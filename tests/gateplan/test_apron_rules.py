"""Lanes, stands in the way, prices, bridges, times and pools, on the cases that docs/rules.md works by hand."""

from io import StringIO

import pandas as pd
import pytest

import gateplan
from gateplan.studies.variants import from_flags
from planner.bounds import certificate
from tests.builders import TRANSFERS_HEADER, errors, gates_of, load, plan_frame, turns

BASE = 'turns = "turns.csv"\ngates = "gates.csv"\nrules.buffer_minutes = 10\n'
LANES = BASE + "rules.lane_minutes = 5\n"
CLOSE_TOGETHER = turns(("A", "08:00", "09:00"), ("B", "08:03", "10:00"))


def kinds(scenario, **places):
    return list(gateplan.simulate(scenario, plan_frame(**places)).violations["kind"])


@pytest.mark.parametrize(
    ("arrives", "found"), [("08:04", ["lane"]), ("08:05", []), ("09:00", []), ("09:01", ["lane"]), ("09:10", [])]
)
def test_a_lane_is_held_before_on_block_and_after_off_block(tmp_path, arrives, found):
    stays = turns(("A", "08:00", "09:00"), ("B", arrives, "11:00"))
    assert kinds(load(tmp_path, LANES, gates="gate,lane\nG1,L1\nG2,l1", turns=stays), A="G1", B="G2") == found


@pytest.mark.parametrize(("stay", "found"), [(("07:00", "08:00"), 1), (("08:30", "08:40"), 2), (("07:00", "09:01"), 0)])
def test_nobody_comes_or_goes_while_a_stand_is_in_the_way(tmp_path, stay, found):
    gates, stays = "gate,blocks_entry,blocks_exit\nG1,,\nT1,G1,G1", turns(("A", "08:00", "09:00"), ("B", *stay))
    assert kinds(load(tmp_path, BASE, gates=gates, turns=stays), A="T1", B="G1") == ["passage"] * found


def test_a_remote_turn_is_told_which_lane_is_in_its_way(tmp_path):
    result = gateplan.plan(load(tmp_path, LANES, gates="gate,lane\nG1,L1\nG2,L1", turns=CLOSE_TOGETHER))
    assert (result.summary["remote_turns"], result.summary["proven_optimal"]) == (1, True)
    assert "lane L1 is taken" in result.remote["detail"][0]


@pytest.mark.parametrize(("apron", "cost", "broken"), [(250, 200, {"lane": 1}), (150, 150, {})])
def test_a_rule_with_a_price_is_broken_only_where_that_pays(tmp_path, apron, cost, broken):
    keys = LANES + f"prices = {{ broken_lane = 100, apron_turn = {apron} }}"
    result = gateplan.plan(load(tmp_path, keys, gates="gate,lane\nG1,L1\nG2,L1", turns=CLOSE_TOGETHER))
    assert [result.summary[key] for key in ("cost", "lower_bound", "broken_rules", "violations")] == [
        cost,
        cost,
        broken,
        0,
    ]
    assert list(result.broken_rules["price"]) == [200] * len(broken)
    result.write(tmp_path / "out")
    assert (tmp_path / "out" / "broken-rules.csv").exists() == bool(broken)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert ("both need lane L1" in page, "Breaks a rule at a price" in page) == (bool(broken),) * 2
    assert bool(broken) or "would break the rule on lanes" in result.remote["detail"][0]


def test_a_fine_between_two_stretches_of_a_long_plan_counts(tmp_path, monkeypatch):
    stays = [(f"T{day}", f"2026-03-{day} 00:02", f"2026-03-{day} 23:59") for day in (20, 21, 22, 23)]
    scenario = load(tmp_path, BASE + "prices.broken_buffer = 7", gates="gate\nG1", turns=turns(*stays))
    monkeypatch.setattr(certificate, "_STRETCH_DAYS", 1)
    monkeypatch.setattr(certificate, "_STRETCH_TURNS", 1)
    assert gateplan.plan(scenario).summary["cost"] == 4 * 7


MONEY = (
    BASE
    + """rules.times = "runway"
rules.terminals = ["A", "B"]
rules.bus_seats = 80
linking = { bridge_minutes = { narrow = 50 }, away_minutes = { narrow = 65 } }
prices = { taxi_minute = 30, bridge_stand_minute = 25, remote_stand_minute = 23, bus_minute = 15 }
"""
)
STANDS = "gate,contact,bridge_terminals,taxi_minutes,bus_minutes_to_A,bus_minutes_to_B\nG1,yes,A,10,2,12\nR1,no,,6,9,7"


@pytest.mark.parametrize(
    ("terminal", "gate", "stay", "remote", "costs"),
    [
        ("A", "G1", "08:10 09:00", False, [300, 1250, 0]),
        ("B", "G1", "08:10 09:15", True, [300, 1625, 360]),
        ("B", "R1", "08:06 09:11", True, [180, 1495, 210]),
    ],
)
def test_the_stand_decides_an_arrivals_times_and_costs(tmp_path, terminal, gate, stay, remote, costs):
    header = "turn,arrival,departure,arrival_flight,departure_flight,aircraft,terminal,arriving_passengers"
    scenario = load(tmp_path, MONEY, gates=STANDS, turns=f"{header}\nA,2026-03-20 08:00,,XX1,,320,{terminal},150")
    result = gateplan.simulate(scenario, plan_frame(A=gate))
    row = result.plan.iloc[0]
    assert (f"{row['on_block']:%H:%M} {row['off_block']:%H:%M}", row["remote"]) == (stay, remote)
    assert [result.summary[f"{cause}_cost"] for cause in ("taxi", "stand", "bus")] == costs
    assert gateplan.plan(scenario).summary["cost"] == {"A": 1550, "B": 1885}[terminal]


def test_two_lists_of_flights_get_terminals_and_handling_times_too(tmp_path):
    keys = MONEY.replace('turns = "turns.csv"', 'movements = "turns.csv"')
    rows = "time,flight,direction,aircraft,terminal,passengers\n2026-03-20 08:00,XX1,departure,320,B,150"
    plan = gateplan.plan(load(tmp_path, keys, gates=STANDS, turns=rows)).plan
    assert f"{plan['gate'][0]} {plan['on_block'][0]:%H:%M} {plan['off_block'][0]:%H:%M}" == "R1 06:49 07:54"


REMOTE = "gate,contact\nR1,no\nR2,no\nR3,no"
THREE = turns(("A", "08:00", "10:00"), ("B", "08:10", "10:10"), ("C", "08:20", "10:40"))


def test_compare_varies_a_pool_and_closes_a_lane(tmp_path):
    gates = "gate,contact,lane\nR1,no,L1\nR2,no,L2\nR3,no,L2"
    scenario = load(
        tmp_path,
        LANES + "pools.buses = { size = 1, minutes = 15 }\nprices.remote_stand_minute = 1",
        gates=gates,
        turns=THREE,
    )
    variants = from_flags([], ["lane l2"], [], None, [], False, keys=["pools.buses.size=2"])
    both = from_flags([], ["lane L1"], [], None, [], True, keys=["pools.buses.size=3", "pools.buses.minutes=60"])
    found = gateplan.compare(scenario, *variants, *both, seeds=1, runs=1, cores=1)
    assert [each["apron_turns"] for each in found.summary["scenarios"]] == [1, 2, 0, 1]
    assert "“pools.buses.size=2” gains most: it cuts turns without a stand from 1 to 0" in " ".join(str(found).split())


def test_a_remote_departure_gets_a_bus_gate_and_its_passengers_walk_there(tmp_path):
    """Gates stand 50 m apart in a row, and the bus gates are at G1."""
    keys = BASE + 'transfers = "transfers.csv"\nlayout.sides = 1\n[[pools.bus_gates]]\nnames = ["B1", "B2"]\nat = "G1"'
    gates, stays = (
        "gate,contact\nG1,yes\nG2,yes\nR1,no\nR2,no\nR3,no",
        THREE + "\nD,2026-03-20 07:00,2026-03-20 07:30,D1,D2,D,D,320",
    )
    scenario = load(
        tmp_path, keys, gates=gates, turns=stays, transfers=TRANSFERS_HEADER + "D1,2026-03-20,C2,2026-03-20,4"
    )
    result = gateplan.simulate(scenario, plan_frame(D="G2", A="R1", B="R2", C="R3"))
    assert list(result.plan["bus_gate"].fillna("")) == ["", "B1", "B2", "B1"]
    assert (result.summary["cost"], result.summary["violations"]) == (4 * 50, 0)


def test_frozen_turns_keep_their_stands_in_a_pool_that_is_short_and_others_make_way(tmp_path):
    keys = BASE + "rules.freeze_minutes = 15\npools.buses = { size = 1, minutes = 30 }"
    scenario = load(tmp_path, keys, gates=REMOTE, turns=THREE)
    result = gateplan.plan(scenario, previous=plan_frame(A="R1", B="R2", C="R3"), now="2026-03-20 08:00")
    assert gates_of(result) == {"A": "R1", "B": "R2", "C": "APRON"}
    assert set(result.violations["kind"]) == {"pool"}


def test_a_pinned_turn_of_another_day_keeps_its_bus(tmp_path):
    stays = ("A", "23:00", "2026-03-21 00:20", ""), ("P", "2026-03-21 00:10", "2026-03-21 02:00", "R2")
    scenario = load(tmp_path, BASE + "pools.buses.size = 1", gates=REMOTE, turns=turns(*stays, extra=",gate"))
    assert gates_of(gateplan.plan(scenario, day="2026-03-20", only_day=True)) == {"A": "APRON"}


def test_pins_that_overfill_a_pool_are_an_error(tmp_path):
    stays = turns(("A", "08:00", "10:00", "R1"), ("B", "08:10", "11:00", "R2"), extra=",gate")
    with pytest.raises(gateplan.InputError, match="more buses are needed than the pool's 1"):
        gateplan.plan(load(tmp_path, BASE + "pools.buses.size = 1", gates=REMOTE, turns=stays))


def test_under_delays_aircraft_wait_for_a_lane_and_passengers_for_a_bus(tmp_path):
    """B comes 8 minutes early. A has the lane until 08:00, so B waits 3 minutes, and then 10 for A's bus."""
    rows = ("A", "08:00", "10:00", "2026-03-20 08:00"), ("B", "08:10", "11:00", "2026-03-20 08:02")
    keys = LANES.replace('turns = "turns.csv"', 'turns = { file = "turns.csv", columns.actual_arrival = "real" }')
    gates = "gate,contact,lane\nR1,no,L1\nR2,no,L1"
    scenario = load(tmp_path, keys + "pools.buses.size = 1", gates=gates, turns=turns(*rows, extra=",real"))
    run = gateplan.simulate(scenario, plan_frame(A="R1", B="R2"), delays="actual").runs.iloc[0]
    assert list(run[["lane_waits", "lane_wait_minutes", "pool_waits", "pool_wait_minutes"]]) == pytest.approx(
        [1, 3, 1, 10]
    )


@pytest.mark.parametrize(
    ("keys", "gates", "where", "cause"),
    [
        ("", "gate,blocks_exit\nG1,G9", ("gates.csv", 2, "blocks_exit"), "there is no gate 'G9'"),
        ("", "gate,no_push_back_with\nG1,\nG2,G7", ("gates.csv", 3, "no_push_back_with"), "there is no gate 'G7'"),
        ("", "gate,bridge_terminals\nG1,T5", ("gates.csv", 2, "bridge_terminals"), "there is no terminal 'T5'"),
        ('[[change]]\nlanes = ["L2"]\nclosed = true', "gate,lane\nG1,L1", ("scenario.toml", 5, None), "no lane 'L2'"),
        ('[[pools.bus_gates]]\nnames = ["B"]\ngates = ["R9"]', "gate\nG1", ("scenario.toml", 5, None), "no gate 'R9'"),
        ('[[pools.bus_gates]]\nnames = ["B"]\nat = "X"', "gate\nG1", ("scenario.toml", 5, None), "no node 'X'"),
        ("pools.tugs.minutes = 5", "gate\nG1", ("scenario.toml", 5, None), "'pools.tugs.size' is missing"),
        ('rules.times = "runway"', "gate,taxi_minutes\nG1,4\nG2,", ("gates.csv", 3, "taxi_minutes"), "is empty"),
        ('rules.times = "runway"', "gate\nG1", ("gates.csv", None, "taxi_minutes"), "the column is missing"),
    ],
)
def test_a_rule_that_names_something_unknown_is_an_error_with_its_place(tmp_path, keys, gates, where, cause):
    (error,) = errors(tmp_path, LANES + keys, gates=gates)
    assert (error.file.rpartition("/")[2], error.row if where[1] else None, error.column) == where
    assert cause in error.cause


def test_columns_that_no_key_asks_for_change_nothing(tmp_path):
    gates = "gate,lane,terminal,taxi_minutes\nG1,L1,North,far\nG2,L1,South,near"
    stays = pd.read_csv(StringIO(CLOSE_TOGETHER)).assign(terminal="Elsewhere").to_csv(index=False)
    summary = gateplan.plan(load(tmp_path, BASE, gates=gates, turns=stays)).summary
    assert summary["remote_turns"] == 0
    assert any("rules.lane_minutes" in note for note in summary["notes"])
