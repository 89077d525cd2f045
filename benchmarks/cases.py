"""The problems. Pudong's, the contests and `ordinary` need the data beside the project; the others are generated."""

import tempfile
from datetime import date
from pathlib import Path
from typing import Any

import gateplan
from benchmarks import contests
from benchmarks.banks import BEST_KNOWN, full_bank, matrices
from scenarios.model import Scenario

PUDONG = Path(__file__).parents[2] / "shared" / "data" / "pudong"
PUDONG_DAYS = [f"{layout} {day}" for layout in ("satellite", "line") for day in (19, 20, 21)]
_HUB = {"gates": 160, "turns_per_day": 870, "groups_per_turn": 12}
SYNTHETIC: dict[str, dict[str, Any]] = {
    "25 x 6": {"gates": 6, "days": 1, "turns_per_day": 25, "layout": "line"},
    "65 x 14": {"gates": 14, "days": 1, "turns_per_day": 65, "layout": "line"},
    "demo": {},
    "two piers": {"gates": 40, "days": 1, "turns_per_day": 220},
    "two piers, like gates": {"gates": 40, "days": 1, "turns_per_day": 220},
    "demo, 30 days": {"days": 30},
    "hub, piers": _HUB,
    "hub, line": {**_HUB, "layout": "line", "seed": 3},
    **{f"ordinary, {n} stands": {"kind": "ordinary", "gates": n, "days": 1} for n in (40, 105, 250)},
    "ordinary, transfers": {"kind": "ordinary", "gates": 105, "days": 1, "groups_per_turn": 3},
    "700 gates": {"gates": 700, "turns_per_day": 2500},
    "700 gates, 30 days": {"gates": 700, "turns_per_day": 2500, "days": 30},
}
ORDINARY = ["ordinary", "ordinary towing", *(case for case in SYNTHETIC if case.startswith("ordinary"))]


CONTESTS = {"sheremetyevo": "sheremetyevo", "baiyun": "baiyun-contest"}
"""With their folders."""


def is_available(case: str) -> bool:
    return case in SYNTHETIC or PUDONG.is_dir()


def scenario_path(case: str, scratch: Path) -> Path:
    if case in SYNTHETIC:
        return gateplan.generate(scratch / "scenario", **SYNTHETIC[case])
    if case in CONTESTS:
        return contests.write(case, PUDONG.parent / CONTESTS[case], scratch / "scenario")
    name = case.split()[0]
    return PUDONG.parent / name / "scenario.toml" if name == "ordinary" else PUDONG / f"{name}.toml"


def load_case(case: str, seed: int = 0) -> Scenario:
    """`satellite 20` is the turns on the ground on 20 January, and `satellite` all days. A seed relabels a bank."""
    with tempfile.TemporaryDirectory() as scratch:
        if case in BEST_KNOWN:
            return full_bank(*matrices(case, seed), Path(scratch))
        keys: dict[str, Any] = {
            "extends": str(scenario_path(case, Path(scratch))),
            "towing": {"allowed": "towing" in case},
        }
        if "like gates" in case:
            keys["change"] = [{"gates": ["*"], "sectors": "*", "size": "any"}]
        scenario = gateplan.load(keys)
    if " ".join(case.split()[:2]) not in PUDONG_DAYS:
        return scenario
    day = date(2018, 1, int(case.split()[1]))
    return scenario.only({turn.name for turn in scenario.on_ground(day, day)})
