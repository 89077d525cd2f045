"""The airport's own plan, scored beside gateplan's."""

import pandas as pd
import pytest

import gateplan
from tests import builders
from tests.scenarios.test_inference import read

STANDS = "Stand,Max size,Bridge\nA1,E,yes\nA2,E,yes\nR1,E,no"
LOG = """Flight in,STA,ATA,Flight out,STD,ATD,Type,Stand
XX101,8:00,8:00,XX102,9:00,9:50,320,A1
XX201,9:20,9:20,XX202,10:20,10:20,320,A1
XX301,12:00,12:00,XX302,13:00,13:00,320,R1
XX401,15:00,15:00,XX402,16:00,16:00,320,Z9
XX501,18:00,18:00,XX502,19:00,19:00,320,"""
QUICK = {"seeds": 1, "runs": 1, "cores": 1}


def figures(scenario):
    return [scenario["differences"][key]["value"] for key in ("remote_turns", "violations", "gate_waits")]


def test_the_plan_as_flown_is_judged_under_the_actual_times(tmp_path):
    """At A1 the gap is 20 minutes, and XX102 is 50 late. R1 has no bridge, Z9 is unknown, and XX501 has no stand."""
    summary = gateplan.compare(read(tmp_path, log=LOG, stands=STANDS), **QUICK).summary
    ours, theirs = summary["scenarios"]
    assert (summary["delay_model"], theirs["scenario"], ours["turns"], theirs["turns"]) == ("actual", "As flown", 4, 4)
    assert (figures(ours), figures(theirs)) == ([0, 0, 0], [2, 1, 1])
    assert all(any(word in note for note in theirs["notes"]) for word in ("Z9", "XX501"))


def test_a_plan_by_flight_with_its_own_headers(tmp_path):
    scenario = read(tmp_path, log=LOG, stands=STANDS)
    plan = pd.DataFrame({"Vlucht": ["XX 101", "XX202", "XX0301"], "Positie": ["a2", "A2", "R1"]})
    assert list(gateplan.simulate(scenario, plan).plan["gate"]) == ["A2", "A2", "R1"]
    assert figures(gateplan.compare(scenario, plan=plan, **QUICK).summary["scenarios"][1]) == [1, 1, 1]
    with pytest.raises(gateplan.InputError, match="no turn has this flight"):
        gateplan.simulate(scenario, pd.DataFrame({"Flight": ["XX101", "XX202", "QQ9"], "Stand": ["A1", "A2", "A1"]}))


def test_a_tow_of_the_own_plan_frees_its_stand(tmp_path):
    log = "Stay no,STA,STD,Type,Stand\n1,6:00,7:00,789,A1\n1,7:00,17:00,789,R1\n1,17:00,18:30,789,A2"
    log += "\n2,10:00,11:00,320,A1"
    theirs = gateplan.compare(read(tmp_path, log=log, stands=STANDS), **QUICK).summary["scenarios"][1]
    assert [theirs[key] for key in ("turns", "tows", "remote_turns", "violations")] == [2, 2, 0, 0]


def flown(folder, rows, keys="", columns='stand = "at"', header="at"):
    """Each row is (turn, arrival, departure, stands...). A tow costs 100, and the scenario itself allows none."""
    turns = "\n".join(f"{n},2026-03-20 {a},2026-03-20 {d},320,{n}1,{n}2,{','.join(at)}" for n, a, d, *at in rows)
    text = f'gates = "gates.csv"\ntowing.price = 100\n{keys}\n[turns]\nfile = "turns.csv"\ncolumns = {{ {columns} }}'
    turns = f"turn,arrival,departure,aircraft,arrival_flight,departure_flight,{header}\n{turns}"
    return builders.load(folder, text, gates="gate,contact\nG1,yes\nG2,yes\nR1,no\nR2,no", turns=turns)


def scored(scenario, **plan):
    found = gateplan.compare(scenario, **plan, delays="none", **QUICK)
    own = found.summary["scenarios"][1]
    return {key: about["value"] for key, about in own["differences"].items()} | {"turns": own["turns"]}, found


@pytest.mark.parametrize(
    ("stands", "tows"),
    [
        ("G1 G1 G1 G1", 0),
        ("G1 G1 R2 R2", 1),
        ("G1 R1 R2 G1", 3),
        ("G1 R1 Z8 Z9", 3),
        ("G1 R1 - G2", 3),
        ("G1 R2 R2 G2", 2),
    ],
)
def test_every_tow_counts_once_and_frees_its_stand_also_in_the_written_plan(tmp_path, stands, tows):
    """B takes R1 at noon, an hour after A may have left it."""
    times = ["06:00", "07:00", "11:00", "17:00", "18:00"]
    rows = [("A", *times[k : k + 2], stand.strip("-")) for k, stand in enumerate(stands.split())]
    scenario = flown(tmp_path, [*rows, ("B", "12:00", "13:00", "R1")])
    figures, found = scored(scenario)
    assert [figures[key] for key in ("tows", "cost", "violations", "gate_waits")] == [tows, 100 * tows, 0, 0]
    assert len(found.results[1].tows) == tows
    assert found.summary["scenarios"][0]["tows"] == 0
    if "Z" not in stands:
        found.write(tmp_path / "out")
        assert scored(scenario, plan=tmp_path / "out" / "plans" / "plan-1.csv")[0] == figures


def test_an_aircraft_under_tow_holds_neither_stand(tmp_path):
    rows = [("A", "06:00", "07:00", "G1"), ("A", "07:40", "12:00", "G2")]
    rows += [("B", "07:10", "09:00", "G1"), ("C", "06:00", "07:30", "G2")]
    figures, _ = scored(flown(tmp_path, rows, "rules.buffer_minutes = 10"))
    assert [figures[key] for key in ("tows", "violations", "gate_waits")] == [1, 0, 0]


@pytest.mark.parametrize(
    "table",
    [
        {"Flight": ["A1", "A2", "B1", "B2", "C1", "D1"], "Stand": ["G1", "G2", "G1", "G1", "Z9", None]},
        {"turn": list("ABCD"), "gate": ["G1", "G1", "Z9", None], "departure_gate": ["G2", "G1", None, None]},
    ],
)
def test_a_plan_scores_the_same_as_columns_and_as_a_table(tmp_path, table):
    """A is taken to be towed at 10:00, so B meets it. Z9 is unknown, and D has no stand."""
    rows = [("A", "06:00", "14:00", "G1", "G2"), ("B", "08:00", "09:00", "G1", "G1")]
    rows += [("C", "15:00", "16:00", "Z9", ""), ("D", "17:00", "18:00", "", "")]
    figures, _ = scored(flown(tmp_path, rows, columns='stand = "x", departure_stand = "y"', header="x,y"))
    assert [figures[key] for key in ("turns", "tows", "violations", "stranded")] == [3, 1, 1, 1]
    assert scored(flown(tmp_path, rows, columns="", header="x,y"), plan=pd.DataFrame(table))[0] == figures


def test_a_previous_plan_by_flight_may_name_one_that_has_gone(tmp_path):
    previous = pd.DataFrame({"Flight": ["XX1", "XX3", "XX5", "XX77"], "Stand": ["G4", "G2", "G3", "G1"]})
    result = gateplan.plan(builders.write(tmp_path), previous=previous)
    assert builders.gates_of(result) == {"A": "G4", "B": "G2", "C": "G3"}
    assert any("no longer in the schedule: XX77" in note for note in result.summary["notes"])


def test_simulate_counts_one_tow_between_two_gates_and_reads_its_own_plan_alike(tmp_path):
    scenario = flown(tmp_path, [("A", "06:00", "14:00", "G1")])
    first = gateplan.simulate(scenario, pd.DataFrame({"Flight": ["A1", "A2"], "Stand": ["G1", "G2"]}))
    for result in (first, gateplan.simulate(scenario, first.plan)):
        assert (result.summary["tows"], result.summary["violations"]) == (1, 0)
