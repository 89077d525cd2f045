import pytest

import gateplan
from sim.replay import Spread
from tests.builders import SCENARIO, TRANSFERS, TURNS, load, plan_frame, turns


def test_walking_is_kept_apart_from_the_remote_penalty(tmp_path):
    summary = gateplan.simulate(load(tmp_path), plan_frame(A="APRON", B="G2", C="G3")).summary
    assert (summary["cost"], summary["way_cost"], summary["penalty_cost"]) == (10_300, 300, 10_000)
    assert summary["walking_metres"] == {"total": 300, "mean": 100, "percentile_95": 100}
    assert summary["bridge_share_of_turns"] == pytest.approx(2 / 3)
    assert summary["bridge_share_of_passengers"] == pytest.approx(3 / 13, abs=1e-6)


def test_the_penalty_counts_once_when_both_turns_are_on_the_apron(tmp_path):
    assert gateplan.simulate(load(tmp_path), plan_frame(A="APRON", B="APRON", C="APRON")).summary["cost"] == 13_000


def test_the_percentile_counts_passengers_not_groups():
    assert Spread.of([(900, 5), (100, 95), (None, 50)]) == Spread(14_000, 140, 100)
    assert Spread.of([(900, 6), (100, 94)]).percentile_95 == 900


@pytest.mark.parametrize(
    ("departure", "gate", "missed"), [("08:40", "G3", 0), ("08:39", "G3", 3), ("08:39", "APRON", 0)]
)
def test_a_connection_is_too_short_if_the_walk_takes_longer(tmp_path, departure, gate, missed):
    """B is on-block at 08:30, and its passengers need 10 minutes for the 100 m."""
    slow = SCENARIO.replace("sides", "walking_metres_per_minute = 10\nsides")
    scenario = load(tmp_path, slow, turns=TURNS.replace("09:00,2026-03-20 12:00", f"06:00,2026-03-20 {departure}"))
    assert gateplan.simulate(scenario, plan_frame(B="G2", C=gate)).summary["too_short_passengers"] == missed


def test_utilisation_by_hand(tmp_path):
    stays = ("N", "2026-03-19 22:00", "06:00"), ("A", "08:00", "09:00"), ("B", "09:45", "12:00")
    use = gateplan.simulate(load(tmp_path, turns=turns(*stays)), plan_frame(N="G1", A="G1", B="G1")).gate_use
    assert use.drop(columns="day").to_numpy().tolist() == [
        ["G1", 1, 120, 0, 120, 1, 1, 120 / 1440],
        ["G1", 3, 555, 90, 720, 555 / 720, 645 / 720, 555 / 1440],
    ]


def test_a_day_on_which_the_clocks_change_has_its_real_length(tmp_path):
    scenario = load(tmp_path, turns=turns(("N", "2026-03-29 00:00", "2026-03-29 12:00")))
    (use,) = gateplan.simulate(scenario, plan_frame(N="G1")).gate_use.itertuples()
    assert (use.occupied_minutes, use.share_of_day) == (11 * 60, 11 / 23)


def test_a_partial_plan_says_what_it_leaves_out(tmp_path):
    summary = gateplan.simulate(load(tmp_path, transfers=TRANSFERS), plan_frame(a="g4", b="g2")).summary
    assert (summary["turns"], summary["transfer_passengers"], summary["cost"]) == (2, 10, 1000)
    assert summary["notes"] == [
        "the plan covers 2 of the schedule's 3 turns; the others and their 3 transfer passengers are not counted"
    ]
