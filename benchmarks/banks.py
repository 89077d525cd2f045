"""Full banks: the quadratic assignment problems of QAPLIB as scenarios, and SciPy's answer to them."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import gateplan
from planner.budget import Budget
from planner.model.arrays import Ints, Places
from planner.model.problem import Problem
from scenarios.model import Scenario

QAPLIB = Path(__file__).parents[2] / "shared" / "data" / "qaplib"
BEST_KNOWN = {"nug30": 6_124, "kra30a": 88_900, "ste36a": 9_526, "tho40": 240_516}
BEST_KNOWN |= {"wil50": 48_816, "sko64": 48_498, "sko100a": 152_002, "wil100": 273_038}
"""From QAPLIB (Burkard, Karisch and Rendl). The first three are proven."""


def matrices(name: str, seed: int) -> tuple[Ints, Ints]:
    """Passengers and distances, with turns and gates relabelled at random."""
    size, *numbers = map(int, (QAPLIB / f"{name}.txt").read_text(encoding="ascii").split())
    one, other = np.array(numbers).reshape(2, size, size)
    # Only between gates is no entry 0.
    flows, distances = (other, one) if np.count_nonzero(one) > np.count_nonzero(other) else (one, other)
    turns, gates = (np.random.default_rng([seed, k]).permutation(size) for k in range(2))
    return flows[turns][:, turns], distances[gates][:, gates]


def full_bank(flows: Ints, distances: Ints, folder: Path) -> Scenario:
    gates = [f"G{k}" for k in range(len(distances))]
    pd.DataFrame(distances, gates, gates).to_csv(folder / "distances.csv")
    stay = {"arrival": "2026-06-01 08:00", "departure": "2026-06-01 12:00", "aircraft": "320"}
    turns = [{"turn": k, "arrival_flight": f"A{k}", "departure_flight": f"D{k}", **stay} for k in range(len(flows))]
    transfers = [(f"A{a}", f"D{b}", flows[a, b]) for a, b in np.argwhere(flows)]
    return gateplan.load(
        {"rules": {"apron": "last"}, "layout": {"kind": "matrix", "distances": str(folder / "distances.csv")}},
        turns=pd.DataFrame(turns),
        gates=pd.DataFrame({"gate": gates}),
        transfers=pd.DataFrame(transfers, columns=["arrival_flight", "departure_flight", "passengers"]),
    )


def restarted_scipy(problem: Problem, budget: Budget, random: np.random.Generator) -> Places:
    """The FAQ method from random starts. SciPy's other method, 2-opt, finds far less in the same time."""
    from scipy.optimize import quadratic_assignment

    flows: NDArray[np.float64] = np.zeros((problem.turns, problem.turns))
    np.add.at(flows, (problem.flow_from, problem.flow_to), problem.flow_passengers)
    ways, found = problem.ways[0, :-1, :-1].astype(np.float64), []
    while budget.left:
        found.append(quadratic_assignment(flows, ways, options={"P0": "randomized", "rng": random}))
    return np.asarray(min(found, key=lambda result: result.fun).col_ind, np.int32)
