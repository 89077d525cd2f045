"""Classes of interchangeable gates, and the way back from classes to gates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.model.arrays import NOWHERE, Flags, Ints, Places, labels, ranges
from planner.model.claims import POOL, Claims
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


class FoldedClasses(GateClasses):
    """A relaxation with few classes, even where gates share resources: like resources are added up into one.

    Ten split stands become one class of wholes and one of halves, on twenty units of ground. Every plan keeps the sums,
    but a solution need not be a plan.
    """

    @cached_property
    def _colours(self) -> tuple[Ints, Ints]:
        """[place], [resource]. The places of one colour make the same claims on each colour of resource."""
        problem, claims = self.problem, self.problem.claims
        is_apron, resources = np.arange(problem.apron + 1) == problem.apron, np.arange(len(claims.kind))
        by_turn = labels(problem.fits[problem.free].T), labels(problem.own_cost.T)
        alike, holds = labels(np.column_stack([problem.spots, problem.bridges, *by_turn, is_apron])), len(claims.since)
        while True:
            users = _sorted_sets(claims.resource, alike[claims.place] * holds + claims.hold, len(resources))
            resource = labels(np.column_stack([users, claims.kind, np.where(claims.kind < POOL, -1, resources)]))
            uses = _sorted_sets(claims.place, resource[claims.resource] * holds + claims.hold, len(alike))
            before, alike = alike, labels(np.column_stack([alike, uses]))
            if alike.max() == before.max():
                return alike, resource

    @cached_property
    def of_place(self) -> Ints:
        return self._colours[0]

    @cached_property
    def claims(self) -> Claims:
        claims, colour = self.problem.claims, self._colours[1]
        capacity = np.bincount(colour, claims.capacity).astype(np.int64)
        kind = claims.kind[np.unique(colour, return_index=True)[1]]
        place, use = ranges(claims.use_at[self.example], np.diff(claims.use_at)[self.example])
        summed = replace(claims, resource=colour[claims.resource], capacity=capacity, kind=kind)
        return summed.only(use, place=place, gates=len(self.sizes) - 1)


def _sorted_sets(owner: Ints, values: Ints, owners: int) -> Ints:
    """[owner]: the same for those that have the same values, each as often."""
    order = np.lexsort((values, owner))
    return labels(np.split(values[order], np.searchsorted(owner[order], np.arange(1, owners))))
