"""Simpler problems that are like the real one near a given plan."""

from dataclasses import replace

import numpy as np

from planner.model.arrays import Flags, Ints, Places
from planner.model.problem import Problem, SearchProblem

_FLOW_COLUMNS = 16_000


def is_nearly_linear(problem: SearchProblem) -> bool:
    """Whether the choice of a gate matters more to the turns' own costs, without steering, than to their flows."""
    own = (cost := problem.reported.own_cost)[cost.any(axis=1), :-1].std(axis=1).sum()
    return bool(own >= problem.flow_passengers @ problem.ways[:, :-1, :-1].std(axis=(1, 2))[problem.flow_kind])


def linearised(problem: Problem, like: Places, turns: Flags) -> Ints:
    """[turn, place]: what the flows of each of these turns would cost there, with its partners as in this plan."""
    cost, sides = np.zeros(problem.own_cost.shape, np.int64), (problem.flow_from, problem.flow_to)
    for own, other, ways in ((*sides, problem.ways.transpose(0, 2, 1)), (*sides[::-1], problem.ways)):
        flows = np.flatnonzero(turns[own])
        np.add.at(
            cost, own[flows], problem.flow_passengers[flows, None] * ways[problem.flow_kind[flows], like[other[flows]]]
        )
    cost[problem.tows[:, 0]] = cost[problem.tows[:, 1:]].sum(axis=1)
    return cost


def flattened(problem: Problem, like: Places) -> Problem:
    """With every way between gates as long as the mean one in this plan, so that gates fall into few classes."""
    source, target = like[problem.flow_from], like[problem.flow_to]
    walkers = problem.flow_passengers * ((source < problem.apron) & (target < problem.apron))
    kinds = len(problem.ways)
    walked = np.bincount(problem.flow_kind, walkers * problem.ways[problem.flow_kind, source, target], kinds)
    mean = np.rint(walked / np.maximum(np.bincount(problem.flow_kind, walkers, kinds), 1)).astype(np.int64)
    ways, own_cost = problem.ways.copy(), problem.own_cost.copy()
    ways[:, :-1, :-1] = mean[:, None, None]
    bridges, stands = (np.flatnonzero(problem.bridgeless[:-1] == is_remote) for is_remote in (False, True))
    for group in filter(len, (bridges, stands)):
        own_cost[:, group] = own_cost[:, group].min(axis=1, keepdims=True)
    if len(bridges) and len(stands):
        # What the bus adds must not be flattened away, or nothing would speak for a bridge.
        bus = max(
            0, round(problem.ways[:, stands][:, :, bridges].mean() - problem.ways[:, bridges][:, :, bridges].mean())
        )
        ways[:, stands, :-1] += bus
        ways[:, :-1, stands] += bus
    if len(source) * (3 if len(bridges) and len(stands) else 2) ** 2 <= _FLOW_COLUMNS:
        return replace(problem, ways=ways, own_cost=own_cost)
    # Too many flows for a block each: charge a turn for those whose other end has a gate in `like`.
    surcharge = problem.flow_passengers * (ways[problem.flow_kind, -1, -1] - mean[problem.flow_kind])
    np.add.at(own_cost[:, -1], problem.flow_from, np.where(target < problem.apron, surcharge, surcharge // 2))
    np.add.at(own_cost[:, -1], problem.flow_to, np.where(source < problem.apron, surcharge, surcharge // 2))
    return replace(problem.without_flows(), ways=ways, own_cost=own_cost)
