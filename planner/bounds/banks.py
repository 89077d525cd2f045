"""The bound of Gilmore (1962) and Lawler (1963), for a problem that is mostly one bank."""

import numpy as np

from planner.model.arrays import Flags
from planner.model.problem import Problem


def gilmore_lawler(problem: Problem, bank: Flags) -> int:
    """A turn's partners in the bank need different gates, so at best the busiest has the nearest, and so on.

    That gives each turn a least cost at each place, for its half of its flows. The turns need different gates too, and
    the cheapest assignment at those costs is a bound. Flows that leave the bank count at their shortest way.
    """
    from scipy.optimize import linear_sum_assignment

    turns, index = np.flatnonzero(bank), np.cumsum(bank) - 1
    inside = bank[problem.flow_from] & bank[problem.flow_to]
    flows = np.zeros((len(turns), len(turns)), np.int64)
    np.add.at(
        flows, (index[problem.flow_from[inside]], index[problem.flow_to[inside]]), problem.flow_passengers[inside]
    )
    busiest_first = -np.sort(-(flows + flows.T), axis=1)
    # The apron stands for as many places as there are turns, and one more so that no row runs short.
    places = np.append(np.arange(problem.apron), np.full(len(turns) + 1, problem.apron))
    ways = problem.ways.min(axis=0)
    ways = np.minimum(ways, ways.T)[places][:, places]
    nearest_first = np.sort(ways[~np.eye(len(places), dtype=np.bool_)].reshape(len(places), -1), axis=1)[
        :, : len(turns)
    ]
    twice = 2 * problem.own_cost[turns][:, places] + busiest_first @ nearest_first.T
    chosen = linear_sum_assignment(np.where(problem.allowed[turns][:, places], twice, np.inf))
    outside = problem.ways.min(axis=(1, 2))[problem.flow_kind[~inside]] @ problem.flow_passengers[~inside]
    return int((twice[chosen].sum() + 1) // 2 + outside + problem.own_cost[~bank].min(axis=1).sum())
