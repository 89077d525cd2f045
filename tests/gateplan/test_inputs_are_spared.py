"""No command replaces or deletes a file that it has read."""

from pathlib import Path

import pytest

import gateplan
from tests.builders import SCENARIO, TRANSFERS, TURNS, write
from tests.gateplan.test_cli import run

OWN = "turn,gate,remark\nA,G4,ours\nB,G2,\nC,G3,\n"
QUICK = ("--seeds", 1, "--runs", 1, "--cores", 1)


@pytest.mark.parametrize(
    ("command", "turns", "transfers"),
    [
        (("plan", "--previous", "plan.csv"), "movements", "connections"),
        (("simulate", "tows.csv"), "runs", "remote"),
        (("check",), "movements", "unmatched-transfers"),
        (("compare", "--plan", "plan.csv", *QUICK), "comparison", "left-out"),
        (("tradeoff",), "tradeoff", "remote-0"),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_results_beside_the_inputs(tmp_path, command, turns, transfers):
    keys = SCENARIO.replace('"turns.csv', f'"{turns}.csv').replace('"transfers.csv', f'"{transfers}.csv')
    folder = write(tmp_path / "airport", keys, plan=OWN, tows=OWN, **{turns: TURNS, transfers: TRANSFERS})
    (tmp_path / "link").symlink_to(folder)
    more = [folder / part if str(part).endswith(".csv") else part for part in command[1:]]
    read = [folder / f"{turns}.csv", folder / f"{transfers}.csv", *(part for part in more if isinstance(part, Path))]
    before = [path.read_bytes() for path in read]
    done = run(command[0], folder, *more, "--out", tmp_path / "link")
    assert [path.read_bytes() for path in read] == before
    others = [path.name for path in folder.glob("*-result.csv")]
    assert others and all(name in done.stdout for name in others)


def test_a_days_plan_still_takes_the_place_of_the_one_before(tmp_path):
    scenario, plan = gateplan.load(write(tmp_path)), tmp_path / "out" / "plan.csv"
    gateplan.plan(scenario).write(plan.parent)
    assert gateplan.plan(scenario, previous=plan).write(plan.parent) == {}
    assert gateplan.simulate(scenario, plan).write(plan.parent) == {}
    compared = gateplan.compare(scenario, plan=plan, seeds=1, runs=1, cores=1)
    assert compared.write(plan.parent) == {"plan.csv": "plan-result.csv"}
