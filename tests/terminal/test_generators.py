"""Generated and listed layouts, against distances worked by hand."""

import math
from itertools import combinations

import pytest

import gateplan
from sim.traffic import walkway_traffic
from terminal.drawing import drawing_of
from tests import builders

GATES = "gate,arrival_sectors,departure_sectors,size\n" + "".join(f"G{k},D I,D I,wide\n" for k in range(12))
LINE = 'kind = "line"\nsides = 2\nspacing_metres = 100'


def terminal(tmp_path, layout, **tables):
    return builders.load(tmp_path, builders.SCENARIO.replace(LINE, layout), **{"gates": GATES, **tables}).terminal


def test_piers_join_at_their_roots(tmp_path):
    found = terminal(tmp_path, 'kind = "piers"\npiers = 3\nspacing_metres = 50\npier_spacing_metres = 200')
    assert [gate.hall for gate in found.gates] == list("AAAABBBBCCCC")
    assert found.metres[0].tolist() == [0, 0, 50, 50, 300, 300, 350, 350, 500, 500, 550, 550]


def test_a_moving_spine_saves_time_and_steps(tmp_path):
    found = terminal(tmp_path, 'kind = "piers"\npiers = 2\npier_spacing_metres = 230\nmoving_walkways = true')
    assert found.minutes[0, 6] == pytest.approx(100 / 75 + 2, abs=1e-3)
    assert found.metres[0, 6] == 100 + 2 * 75


def test_a_shuttle_is_waited_for_once_and_is_no_walk(tmp_path):
    layout = 'kind = "satellites"\nsatellites = 2\nspacing_metres = 75\nshuttle_minutes = 2\nshuttle_wait_minutes = 3'
    found = terminal(tmp_path, layout)
    assert found.walked[2].tolist() == [75, 75, 0, 0, 75, 75, 150, 150, 75, 75, 150, 150]
    assert (found.metres == 75 * found.minutes).all()
    assert found.minutes[2].tolist() == [1, 1, 0, 0, 6, 6, 7, 7, 8, 8, 9, 9]


def test_an_added_gate_moves_no_other(tmp_path):
    before = terminal(tmp_path, 'kind = "piers"')
    change = '\n[[change]]\ngates = ["New"]\nlike = "G2"\n'
    after = builders.load(tmp_path, builders.SCENARIO.replace(LINE, 'kind = "piers"') + change, gates=GATES).terminal
    assert (after.metres[:12, :12] == before.metres).all()
    assert (after.metres[12, :12] == before.metres[2]).all()


def test_a_graph_takes_lengths_from_coordinates_and_counts_its_traffic(tmp_path):
    tables = {
        "nodes": "node,x,y\nG1,0,0\nG2,-30,40\nG3,-30,270\nG4,0,900\n",
        "walkways": "from,to,minutes,mode,one_way\nG1,G2,,,\nG2,G3,,moving,\n"
        "G3,G4,4,shuttle,yes\nG4,G1,5,shuttle,yes\n",
    }
    layout = 'kind = "graph"\nwalkways = "walkways.csv"\nnodes = "nodes.csv"'
    scenario = builders.load(tmp_path, builders.SCENARIO.replace(LINE, layout), **tables)
    assert scenario.terminal.walked[0].tolist() == [0, 50, 200, 200]
    assert scenario.terminal.metres[0, 3] == pytest.approx(200 + math.hypot(30, 630), abs=1e-3)
    assert scenario.terminal.minutes[3].tolist() == pytest.approx([5, 5.667, 7.667, 0])
    assert drawing_of(scenario.terminal).nodes["G2"] == (-30, 40)
    seen = gateplan.simulate(scenario, builders.plan_frame(A="G4", B="G2", C="G3"))._run.replay
    traffic = {way.origin: n for way, n in walkway_traffic(scenario, seen.log.connections).items()}
    assert traffic == {"G4": 10, "G1": 10, "G2": 3}


def test_without_coordinates_no_two_gates_are_drawn_on_each_other():
    drawing = drawing_of(gateplan.load(gateplan.EXAMPLE).terminal)
    points = list(drawing.gates.values())
    assert not drawing.to_scale
    apart = [math.dist(a, b) for a, b in combinations(points, 2)]
    assert min(apart) > max(apart) / 150


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ('kind = "piers"\npiers = 13', "needs at least 13 gates"),
        ('kind = "satellites"\nterminal_gates = 12', "needs at least 13 gates"),
        ('kind = "line"\npiers = 2', "layout.piers has no meaning"),
    ],
)
def test_impossible_layouts_are_refused(tmp_path, layout, cause):
    assert cause in builders.errors(tmp_path, builders.SCENARIO.replace(LINE, layout), gates=GATES)[0].cause


@pytest.mark.parametrize(
    ("rows", "costs", "walks", "minutes", "is_told"),
    [
        ("G1,G2,shuttle,,4", 1500, 0, 4, False),
        ("G1,G2,shuttle,,30", 2250, 0, 30, False),
        ("G1,G2,shuttle,,0.5", 1500, 0, 3, True),
        ("G1,G2,walk,10,", 1500, 1500, 20, True),
        ("G1,G2,walk,,1", 1500, 1500, 20, True),
        ("G1,G2,walk,1600,15", 1600, 1600, 15, False),
        ("G1,X,walk,75,\nX,Y,shuttle,,3\nY,G2,walk,75,", 1500, 150, 5, False),
        ("G1,X,walk,75,\nX,G2,walk,150,", 1500, 1500, 20, True),
    ],
)
def test_a_way_costs_what_the_distance_between_its_ends_allows(tmp_path, rows, costs, walks, minutes, is_told):
    layout = 'kind = "graph"\nwalkways = "ways.csv"\nnodes = "nodes.csv"\nsecurity = "G1"\nexits = "G1"'
    keys = builders.SCENARIO.replace(LINE, layout) + "local_weight = 1"
    tables = {"ways": f"from,to,mode,metres,minutes\n{rows}", "nodes": "node,x,y\nG1,0,0\nG2,1500,0"}
    turns = builders.turns(("A", "08:00", "09:00", "0"), ("B", "08:00", "11:00", "2"), extra=",departing_passengers")
    transfers = "arrival_flight,departure_flight,passengers\nA1,B2,10"
    scenario = builders.load(tmp_path, keys, gates="gate,size\nG1,C\nG2,C", turns=turns, transfers=transfers, **tables)
    summary = gateplan.simulate(scenario, builders.plan_frame(A="G1", B="G2")).summary
    found = summary["cost"], summary["walking_metres"]["mean"], summary["connection_minutes"]["mean"]
    assert found == pytest.approx((12 * costs, walks, minutes))
    assert any(note.file.endswith("ways.csv") for note in scenario.notes) == is_told
