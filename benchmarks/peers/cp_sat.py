"""A plain CP-SAT model, as a script: OR-Tools and highspy each bring a HiGHS, and cannot share a process.

Usage: cp_sat.py PROBLEM.npz SECONDS SEED CORES. Prints a JSON line for each plan found.
"""

import json
import sys
import time

import numpy as np
from ortools.sat.python import cp_model


def main(path: str, seconds: float, seed: int, cores: int) -> None:
    started = time.perf_counter()
    data = dict(np.load(path))
    fits, spots, ways = (data[name] for name in ("fits", "spots", "ways"))
    example = np.unique(spots, return_index=True)[1]
    model = cp_model.CpModel()

    # A Boolean for each turn and place, at most one of each set of overlapping claims, and for each flow a Boolean
    # for each pair of spots. Looking the way up with add_element instead ends far worse.
    takes = [{int(place): model.new_bool_var("") for place in np.flatnonzero(row)} for row in fits]
    at_spot, terms = [], []
    for turn, choices in enumerate(takes):
        model.add_exactly_one(choices.values())
        at_spot.append({int(spot): model.new_bool_var("") for spot in np.unique(spots[fits[turn]]) if ways.any()})
        for spot, there in at_spot[-1].items():
            model.add(there == sum(taken for place, taken in choices.items() if spots[place] == spot))
        terms += [int(data["own_cost"][turn, place]) * taken for place, taken in choices.items()]
    for resource in np.unique(data["claims"][2]):
        turn, place, _, first, stop = data["claims"][:, data["claims"][2] == resource]
        for slot in np.unique(stop - 1):
            model.add_at_most_one(takes[turn[k]][place[k]] for k in np.flatnonzero((first <= slot) & (stop > slot)))
    for source, target, passengers, kind in data["flows"].tolist():
        pairs = {(a, b): model.new_bool_var("") for a in at_spot[source] for b in at_spot[target]}
        for a, there in at_spot[source].items():
            model.add(there == sum(pairs[a, b] for b in at_spot[target]))
        for b, there in at_spot[target].items():
            model.add(there == sum(pairs[a, b] for a in at_spot[source]))
        terms += [passengers * int(ways[kind, example[a], example[b]]) * both for (a, b), both in pairs.items()]
    model.minimize(cp_model.LinearExpr.sum(terms))

    class Printer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            places = [next(place for place, taken in choices.items() if self.value(taken)) for choices in takes]
            print(json.dumps({"seconds": time.perf_counter() - started, "places": places}), flush=True)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, seconds - (time.perf_counter() - started))
    solver.parameters.random_seed, solver.parameters.num_workers = seed, cores
    solver.solve(model, Printer())


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
