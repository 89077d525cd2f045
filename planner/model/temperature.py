"""Temperatures in proportion to a problem's own costs, so that no unit or airport needs its own tuning."""

from typing import NamedTuple

import numpy as np

from planner.model.problem import Problem


class Cooling(NamedTuple):
    """The temperatures at which an annealing begins and ends."""

    hot: float
    cold: float

    def at(self, done: float) -> float:
        """Gives the temperature when this share of the work is done. It falls geometrically."""
        return float(self.hot * (self.cold / self.hot) ** done)

    def scaled(self, hot: float, cold: float = 1.0) -> "Cooling":
        """Multiplies each end by its factor, but never starts colder than it ends."""
        return Cooling(max(self.hot * hot, self.cold * cold), self.cold * cold)


def cooling_for(problem: Problem) -> Cooling:
    """Gives a cooling that starts hot enough to shift a typical turn between gates and to trade apron places."""
    walking = _walking_stake(problem) or float(problem.fines.max())
    hot = max(1.2 * walking, apron_stake(problem) / 4, 1e-2)
    return Cooling(hot, (walking or hot) / 40)


def _walking_stake(problem: Problem) -> float:
    """What a typical turn's cost varies by from gate to gate."""
    if len(problem.flow_from):
        ends = np.concatenate([problem.flow_from, problem.flow_to])
        squares = np.bincount(ends, np.tile(problem.flow_passengers, 2) ** 2)
        spread = problem.ways[:, :-1, :-1].std(axis=(1, 2))[problem.flow_kind].mean()
        return float(np.sqrt(squares[squares > 0]).mean() * spread)
    own = problem.own_cost[problem.own_cost.any(axis=1)]
    return float(own[:, :-1].std(axis=1).mean()) if len(own) else 0.0


def apron_stake(problem: Problem) -> float:
    """What the apron adds to a typical flow's cost."""
    if len(problem.flow_from):
        return float(problem.flow_passengers.mean() * abs(problem.ways[0, -1, -1] - problem.ways[:, :-1, :-1].mean()))
    own = problem.own_cost[problem.own_cost.any(axis=1)]
    return float(np.abs(own[:, -1] - own[:, :-1].mean(axis=1)).mean()) if len(own) else 0.0
