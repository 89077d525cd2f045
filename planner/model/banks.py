"""A bank: turns that are all on the ground at one moment, and so all need different gates."""

import numpy as np

from planner.model.arrays import Flags
from planner.model.problem import Problem

_FEWEST_TURNS, _MOST_PLACES, _LEAST_SHARE = 12, 512, 0.5


def dense_bank(problem: Problem) -> Flags | None:
    """The turns of the bank with the most transfers within it, if those are most of the problem's."""
    if len(problem.flow_from) < _FEWEST_TURNS or problem.apron > _MOST_PLACES:
        return None
    first, stop = problem.slots
    since = np.maximum(first[problem.flow_from], first[problem.flow_to])
    until = np.maximum(since, np.minimum(stop[problem.flow_from], stop[problem.flow_to]))
    passengers, slots = problem.flow_passengers, len(problem.claims.moments) + 1
    within = (np.bincount(since, passengers, slots) - np.bincount(until, passengers, slots)).cumsum()
    turns = (first <= within.argmax()) & (stop > within.argmax())
    share = float(within.max() / max(1, passengers.sum()))
    return turns if share >= _LEAST_SHARE and _FEWEST_TURNS <= turns.sum() <= _MOST_PLACES else None
