"""Checkpoints and shuttles, against cases worked by hand and against queueing theory."""

import numpy as np
import pytest

import gateplan
from sim.queues import Queues
from tests import builders

KEYS = builders.SCENARIO.replace(
    'kind = "line"\nsides = 2\nspacing_metres = 100', 'kind = "graph"\nwalkways = "ways.csv"'
)
HEADER = "from,to,mode,minutes,lanes,seconds_each,headway_minutes,capacity\n"
PLAN = builders.plan_frame(A="G1", B="G2", C="G1")


def airport(folder, ways, passengers=20, keys="", more=""):
    """A's passengers get off at 08:05 on average, and B's gate closes at 08:25."""
    stays = builders.turns(("A", "08:00", "08:35"), ("B", "07:00", "08:40"), ("C", "12:00", "13:00"))
    transfers = f"{builders.TRANSFERS_HEADER}A1,2026-03-20,B2,2026-03-20,{passengers}\n{more}"
    return builders.load(
        folder, KEYS + keys, gates="gate\nG1\nG2", turns=stays, transfers=transfers, ways=HEADER + ways
    )


@pytest.mark.parametrize(
    ("ways", "missed", "mean_wait", "longest"),
    [
        # They reach it at 08:07, and the k-th is through at 08:07 + k, with 3 minutes still to walk.
        ("G1,X,,2\nX,Y,checkpoint,,1,60\nY,G2,,3", 5, 9.5, 19),
        ("G1,X,,2\nX,Y,checkpoint,,2,60\nY,G2,,3", 0, 4.5, 9),
        # Shuttles with 6 seats leave at 08:10, 08:15, 08:20 and 08:25, and the last is too late.
        ("G1,X,,2\nX,G2,shuttle,4,,,5,6", 2, (6 * 3 + 6 * 8 + 6 * 13 + 2 * 18) / 20, 18),
        # Whoever comes as it leaves is taken along.
        ("G1,X,,5\nG2,X,shuttle,4,,,10,", 0, 0, 0),
    ],
)
def test_hand_worked_waits_and_missed_connections(tmp_path, ways, missed, mean_wait, longest):
    result = gateplan.simulate(airport(tmp_path, ways), PLAN, delays="none", runs=1)
    summary = result.summary
    assert (
        summary["missed_passengers"]
        == summary["missed_by_waiting"]
        == summary["delays"]["missed_connections"]["mean"]
        == missed
    )
    expected = {"hour": 8, "passengers": 20, "mean_wait_minutes": mean_wait, "longest_wait_minutes": longest}
    assert summary["queues"][0]["hours"] == summary["delays"]["queues"][0]["hours"] == [expected]


def test_a_checkpoint_feeds_a_shuttle_and_the_planner_counts_the_usual_wait(tmp_path):
    """The k-th of 12 is through at 08:05 + k. Five each board at 08:10 and 08:15, and two at 08:20."""
    scenario = airport(tmp_path, "G1,X,checkpoint,,1,60\nX,G2,shuttle,7,,,5,100", passengers=12)
    summary = gateplan.simulate(scenario, PLAN).summary
    assert [(own["place"], own["mean_wait_minutes"]) for own in summary["queues"]] == [
        ("Checkpoint G1 / X", 5.5),
        ("Shuttle from X to G2", 2.25),
    ]
    assert (summary["missed_passengers"], summary["connection_minutes"]["mean"]) == (2, 5.5 + 1 + 2.25 + 7)
    assert summary["connection_minutes"]["percentile_95"] == 15 + 7
    in_minutes = scenario.recipe.varied({"cost": {"measure": "minutes"}})
    assert gateplan.simulate(in_minutes, PLAN).summary["cost"] == 12 * (1 + 7 + 2.5)


@pytest.mark.parametrize("way", ["G1,G2,checkpoint,,1,60", "G1,G2,shuttle,30,,,5,6"])
@pytest.mark.parametrize("plan", [{"A": "APRON", "B": "G2"}, {"A": "G1", "B": "APRON"}, {"A": "APRON", "B": "APRON"}])
def test_the_apron_is_no_way_round_a_queue(tmp_path, way, plan):
    """With a bus that takes no time, the apron is just like the gate on the far side."""
    scenario = airport(tmp_path, way, passengers=40, keys="[simulation]\napron_bus_minutes = 0")
    at_gates, by_apron = (
        gateplan.simulate(scenario, frame, delays="none", runs=1).summary
        for frame in (PLAN, builders.plan_frame(**plan))
    )
    assert by_apron["queues"][0]["hours"] == by_apron["delays"]["queues"][0]["hours"] == at_gates["queues"][0]["hours"]
    assert (
        by_apron["missed_passengers"]
        == by_apron["delays"]["missed_connections"]["mean"]
        == at_gates["missed_passengers"]
    )


def remote(folder, gates, keys=""):
    stays = builders.turns(("A", "08:00", "08:35", "1"), ("B", "07:00", "09:40", "1"), extra=",terminal")
    transfers = f"{builders.TRANSFERS_HEADER}A1,2026-03-20,B2,2026-03-20,20"
    ways = f"{HEADER}G1,G2,checkpoint,,1,60"
    return builders.load(folder, KEYS + keys, gates=gates, turns=stays, transfers=transfers, ways=ways)


def test_the_apron_has_the_doors_of_its_sector(tmp_path):
    """The checkpoint lies before the international gate, which a domestic flight's bus has no cause to go to."""
    scenario = remote(tmp_path, "gate,sectors\nG1,I\nG2,D")
    assert gateplan.simulate(scenario, builders.plan_frame(A="APRON", B="G2")).summary["queues"] == []


def test_passengers_of_a_remote_stand_queue_on_their_way_to_its_bus_gate(tmp_path):
    keys = '[[pools.bus_gates]]\nnames = ["B1"]\nat = "G2"\nminutes = 30\ngates = ["R1"]'
    scenario = remote(tmp_path, "gate,node,contact,bus_minutes\nG1,G1,yes,\nG2,G2,yes,\nR1,G1,no,4", keys)
    summary = gateplan.simulate(scenario, builders.plan_frame(A="G1", B="R1")).summary
    assert (summary["queues"][0]["passengers"], summary["connection_minutes"]["mean"]) == (20, 9.5 + 1 + 4)


def test_a_bus_to_the_flights_terminal_comes_before_the_queue_and_costs_once(tmp_path):
    """They get off at 08:05 and ride for an hour."""
    gates = "gate,node,contact,bus_minutes_to_1\nG2,G2,yes,\nR1,G1,no,60"
    scenario = remote(tmp_path, gates, "[rules]\nterminals = [1]").recipe.varied({"cost": {"measure": "minutes"}})
    summary = gateplan.simulate(scenario, builders.plan_frame(A="R1", B="G2"), delays="none", runs=1).summary
    assert summary["queues"][0]["hours"][0]["hour"] == summary["delays"]["queues"][0]["hours"][0]["hour"] == 9
    assert summary["connection_minutes"]["mean"] == summary["delays"]["mean_connection_minutes"]["mean"] == 60 + 9.5 + 1
    assert summary["cost"] == gateplan.plan(scenario).summary["cost"] == 20 * (60 + 1)


def test_a_checkpoint_serves_both_directions_and_a_shuttle_each_by_itself(tmp_path):
    back = "B1,2026-03-20,C2,2026-03-20,1\n"
    for way, places in (("G1,G2,checkpoint,,1,60", 1), ("G1,G2,shuttle,4,,,5,6", 2)):
        assert len(gateplan.simulate(airport(tmp_path, way, more=back), PLAN).summary["queues"]) == places


@pytest.mark.parametrize(
    ("way", "theory"),
    [
        # Pollaczek and Khinchine for M/D/1: load x service / (2 x (1 - load)).
        ("G1,G2,checkpoint,,1,42", 0.7 * 0.7 / (2 * 0.3)),
        ("G1,G2,shuttle,4,,,6,1000", 3),
    ],
)
def test_random_arrivals_wait_as_theory_says(tmp_path, way, theory):
    queues = Queues(airport(tmp_path, way))
    times = np.random.default_rng(1).exponential(60, 60_000).cumsum().tolist()
    assert np.mean(queues.run([(time, queues.stops(0, 1), 0) for time in times]).waited) == pytest.approx(
        theory, rel=0.04
    )


def test_a_checkpoint_that_never_fills_changes_no_figure(tmp_path):
    free, plain = (
        gateplan.simulate(airport(tmp_path, way), PLAN, runs=30).runs
        for way in ("G1,X,,12\nX,G2,checkpoint,,50,60", "G1,X,,12\nX,G2,shuttle,1")
    )
    assert free["missed_connections"].tolist() == plain["missed_connections"].tolist()
    assert (free["missed_connections"].sum() > 0, free["missed_by_waiting"].sum()) == (True, 0)


def test_one_more_lane_or_a_shorter_pier(tmp_path):
    base = airport(tmp_path, "G1,X,,2\nX,G2,checkpoint,,1,60", passengers=40)
    variants = []
    for name, ways in (
        ("Shorter pier", "G1,X,,1\nX,G2,checkpoint,,1,60"),
        ("Second lane", "G1,X,,2\nX,G2,checkpoint,,2,60"),
    ):
        (tmp_path / name).write_text(HEADER + ways)
        variants.append({"name": name, "layout": {"walkways": str(tmp_path / name)}})
    found = gateplan.compare(base, *variants, seeds=2, runs=30, cores=1)
    assert found.summary["conclusion"].startswith(
        "Of the 2 proposals, “Second lane” gains most: it cuts missed connections"
    )
    assert "Checkpoint X / G2" in found.page()


@pytest.mark.parametrize(
    ("way", "column"), [("G1,G2,checkpoint,1,2", "seconds_each"), ("G1,G2,checkpoint,1,0,5", "lanes")]
)
def test_a_faulty_queue_is_named(tmp_path, way, column):
    with pytest.raises(gateplan.InputError) as raised:
        airport(tmp_path, way)
    assert (raised.value.errors[0].row, raised.value.errors[0].column) == (2, column)
