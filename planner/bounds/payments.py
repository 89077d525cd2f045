"""Keeps the payments between flows and turns in step with the prices of the resources."""

import numpy as np

from planner.bounds.prices import Dual
from planner.kernels.layout import LANES, both_ways, build_links
from planner.kernels.payments import TURN_SOFTNESS, Flows, add_up_payments, balance_payments, least_of_flows
from planner.kernels.prices import NEVER
from planner.kernels.tolls import new_tolls
from planner.model.areas import by_area
from planner.model.arrays import Ints, labels
from planner.model.problem import Problem

_MOST_CELLS = 1_000_000
"""Turns times places, past which the turns' own costs go by area too."""


class Payments:
    """Flows know only areas, with the least way between their gates. Turns choose among the classes of each area."""

    def __init__(self, problem: Problem, area_of: Ints, ranks: int) -> None:
        is_fine = problem.own_cost.size <= _MOST_CELLS
        self.dual = dual = Dual(problem, labels(np.vstack([area_of, problem.own_cost[: problem.turns * is_fine]]).T))
        self._area_of = area_of[np.unique(dual.class_of, return_index=True)[1]]
        self._own_cost, self._tows, links, room = (
            dual.cost.copy(),
            problem.tows,
            build_links(problem),
            np.bincount(area_of),
        )
        spare, room[-1] = (0, -len(room) % LANES), problem.turns + 1
        ways = by_area(by_area(problem.ways.transpose(0, 2, 1), area_of).transpose(0, 2, 1), area_of)
        self._ways = np.ascontiguousarray(np.pad(both_ways(ways), ((0, 0), spare, spare)))
        allowed = np.pad(by_area(problem.either(problem.allowed), area_of, np.maximum), ((0, 0), spare))
        own_cost, payment = np.where(allowed, 0, NEVER), np.zeros((len(links.turn), allowed.shape[1]))
        self._flows = Flows(links, *(np.ascontiguousarray(a, np.float32) for a in (own_cost, self._ways, payment)))
        self._tolls = new_tolls(links, problem.slots, self._ways.sum(axis=0), room, ranks)
        self._offer = np.zeros((np.diff(links.at).max(), allowed.shape[1]), np.float32)
        self._owed = np.zeros(allowed.shape)

    def balance(self, temperature: float) -> None:
        """One sweep over the turns, with the prices held still."""
        flows, dual, whole, parts = self._flows, self.dual, self._tows[:, 0], self._tows[:, 1:]
        dual.value()
        appeal = dual.reduced / -temperature
        # A visit of an open tow is in an area if its whole stay is, or if it is and the other two are anywhere.
        each = np.logaddexp.reduce(appeal[parts], axis=2, keepdims=True)
        appeal[parts] = np.logaddexp(appeal[parts] + (each[:, [1, 2, 0]] + each[:, [2, 0, 1]]), appeal[whole, None])
        priced = -temperature * by_area(appeal, self._area_of, np.logaddexp)
        own = flows.own_cost[:, : priced.shape[1]]
        np.copyto(own, np.minimum(priced - self._owed[:, : priced.shape[1]], NEVER / 4), where=own < NEVER / 2)
        costs = np.zeros_like(flows.ways[0])
        balance_payments(flows, self._tolls, self._offer, costs, temperature / TURN_SOFTNESS)
        add_up_payments(flows, self._tolls, self._owed)
        self._owed[whole] = self._owed[parts].sum(axis=1)
        np.add(self._own_cost, self._owed[:, self._area_of], out=dual.cost)

    def value(self) -> float:
        """Gives the whole bound at the present prices and payments: the turns' part and the flows'."""
        costs = np.zeros_like(self._ways[0])
        return self.dual.value() + least_of_flows(self._flows, self._tolls, self._ways, costs)
