"""Who goes to the apron. With the walking taken as flat, gates fall into a few classes and this is quick."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.effort import Effort
from planner.exact.classes import GateClasses
from planner.exact.program import Draft
from planner.exact.solving import solve_program
from planner.problem import Places, Problem

_NODES = 200
_FLOWS_IN_FULL = 4_000
QUICK = {"presolve": "off", "mip_detect_symmetry": False, "mip_heuristic_run_feasibility_jump": False}
"""These programs' relaxations are nearly whole, and preparing them takes HiGHS longer than solving them."""


@dataclass(frozen=True, eq=False)
class FewestRemote:
    at_least: int
    places: Places | None = None
    """The plan with the fewest that was found."""


def fewest_remote(problem: Problem, effort: Effort) -> FewestRemote:
    unavoidable = int((~(problem.allowed & ~problem.remote).any(axis=1)).sum())
    if not effort.left:
        return FewestRemote(unavoidable)
    program = Draft(GateClasses(problem.without_costs())).finish(with_cost=False, remote_weight=1)
    answer = solve_program(program, effort, nodes=_NODES, options=QUICK)
    return FewestRemote(math.ceil(max(unavoidable, answer.bound - 1e-4)), answer.places)


def best_apron_choice(problem: Problem, like: Places, most_remote: int, effort: Effort) -> Places | None:
    """The cheapest plan if every way between gates were as long as the mean one in the plan `like`."""
    if not effort.left:
        return None
    program = Draft(GateClasses(flattened(problem, like))).finish(most_remote=most_remote)
    return solve_program(program, effort, nodes=_NODES, options={**QUICK, "mip_rel_gap": 1e-4}).places


def flattened(problem: Problem, like: Places) -> Problem:
    source, target = like[problem.flow_from], like[problem.flow_to]
    walkers = problem.flow_passengers * ((source < problem.apron) & (target < problem.apron))
    kinds = len(problem.ways)
    walked = np.bincount(problem.flow_kind, walkers * problem.ways[problem.flow_kind, source, target], kinds)
    mean = np.rint(walked / np.maximum(np.bincount(problem.flow_kind, walkers, kinds), 1)).astype(np.int64)
    ways, own_cost = problem.ways.copy(), problem.own_cost.copy()
    ways[:, :-1, :-1] = mean[:, None, None]
    own_cost[:, :-1] = own_cost[:, :-1].min(axis=1, keepdims=True)
    if len(source) <= _FLOWS_IN_FULL:
        return replace(problem, ways=ways, own_cost=own_cost)
    # Too many flows for a block each: charge a turn for those whose other end has a gate in `like`.
    surcharge = problem.flow_passengers * (ways[problem.flow_kind, -1, -1] - mean[problem.flow_kind])
    np.add.at(own_cost[:, -1], problem.flow_from, np.where(target < problem.apron, surcharge, surcharge // 2))
    np.add.at(own_cost[:, -1], problem.flow_to, np.where(source < problem.apron, surcharge, surcharge // 2))
    return replace(problem.without_flows(), ways=ways, own_cost=own_cost)
