"""Classes of interchangeable gates, and the way back from classes to gates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.model.arrays import NOWHERE, Flags, Ints, Places, labels
from planner.model.claims import Claims
from planner.model.problem import Problem


@dataclass(frozen=True, eq=False)
class GateClasses:
    """Turns can share a class's gates exactly if never more of them overlap than it has gates.

    The apron is the last class.
    """

    problem: Problem

    @cached_property
    def of_place(self) -> Ints:
        problem, claims = self.problem, self.problem.claims
        # Gates are handed out in order of arrival, which cannot keep one for a pinned turn that comes later.
        since = claims.since[np.unique(claims.hold[claims.ground])]
        is_late = (since >= since.min(axis=1, keepdims=True, where=problem.free, initial=2**62)).any(axis=0)
        places = np.arange(problem.apron + 1)
        identity = np.where(np.isin(places, [*problem.fixed[is_late], problem.apron]), places, -1)
        own_cost = labels(problem.own_cost[problem.own_cost.any(axis=1)].T)
        fits = labels(problem.fits[problem.free].T)
        return labels(np.column_stack([problem.spots, problem.bridges, claims.kinds, fits, own_cost, identity]))

    @cached_property
    def claims(self) -> Claims:
        return self.problem.claims.merged(self.of_place)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.of_place)

    @cached_property
    def example(self) -> Ints:
        """[class]: one of its places."""
        return np.unique(self.of_place, return_index=True)[1]

    @cached_property
    def allowed(self) -> Flags:
        """[turn, class]"""
        problem = self.problem
        at_fixed = np.equal(self.of_place[problem.fixed, None], np.arange(len(self.sizes)))
        return np.where(problem.free[:, None], problem.fits[:, self.example], at_fixed)

    def gates_for(self, turns: Ints, chosen: Ints, keep: Places | None = None) -> Places:
        """Hands out each class's gates in order of arrival: a turn's gate in `keep`, or else the one longest free."""
        problem, claims = self.problem, self.claims
        places = np.full(problem.turns, NOWHERE, np.int32)
        places[turns] = problem.apron
        turns, chosen = turns[chosen < claims.gates], chosen[chosen < claims.gates]
        since, until = (times[claims.hold[claims.ground[chosen]], turns] for times in (claims.since, claims.until))
        wish = np.where(problem.free, NOWHERE if keep is None else keep, problem.fixed).tolist()
        members = [np.flatnonzero(self.of_place == number).tolist() for number in range(claims.gates)]
        free_from = [int(since.min(initial=0))] * problem.apron
        for start, turn, end, number in sorted(zip(*(a.tolist() for a in (since, turns, until, chosen)), strict=True)):
            vacant = [gate for gate in members[number] if free_from[gate] <= start]
            places[turn] = wish[turn] if wish[turn] in vacant else min(vacant, key=free_from.__getitem__)
            free_from[places[turn]] = end
        return problem.completed(places)
