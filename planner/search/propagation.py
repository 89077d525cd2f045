"""Places some turns anew, all at once, among the few places that the dual's prices make worth trying."""

from dataclasses import replace

import numpy as np

from planner.bounds.prices import Dual, coldest
from planner.budget import Budget
from planner.kernels.beliefs import Beliefs, Chains, Counters, propagate, start_chains
from planner.kernels.prices import NEVER
from planner.model.arrays import NOWHERE, Doubles, Flags, Ints, Places, ranges
from planner.model.claims import Held
from planner.model.estimates import linearised
from planner.model.problem import Problem

_OPTIONS = 48
"""For each turn, besides the apron."""
_WARMTH = (0.012, 0.03)
"""The range of temperatures, as shares of what the resources are worth for each turn."""
_OPTION_NOISE, _PLACE_NOISE = 0.1, 0.4
"""In temperatures. The one breaks ties between like gates, and the other makes each try go another way."""
_REINFORCEMENT = 100
"""The sum of the gains of all rounds."""
_OPTIONS_PER_CALL = 2_000_000
"""Times rounds, between looks at the clock."""


class Propagation:
    def __init__(self, problem: Problem, like: Places, budget: Budget) -> None:
        """Flows count as if each turn's partners stood still."""
        self._problem, self._flows = problem, linearised(problem, like, problem.free)
        dual = Dual(linear := replace(problem.without_flows(), own_cost=problem.own_cost + self._flows))
        self.bound = dual.settle(coldest(linear.cost(like), problem.turns), budget)
        """Of use only if there are no flows."""
        self._reduced = np.where(problem.allowed, dual.reduced[:, dual.class_of], NEVER)
        self._price = dual.prices_of(problem.claims)
        """[resource, slot]. The arrays below have these rows end to end."""
        self._before = (self._price.cumsum(axis=1) - self._price).ravel()
        self._room = np.repeat(problem.claims.capacity, self._price.shape[1])
        self._is_limit = np.repeat(problem.claims.is_limit, self._price.shape[1])
        self._worth = max(0.1, float((self._price.ravel() * self._room * ~self._is_limit).sum()) / problem.turns)
        liking = np.exp((self._reduced.min(axis=1, keepdims=True) - self._reduced) / (_WARMTH[0] * self._worth))
        self.liking = (liking / liking.sum(axis=1, keepdims=True)).astype(np.float32)
        """[turn, place]: its shares under the prices."""

    def in_violation(self, places: Places) -> Flags:
        """[turn]: whether it is free to move, and claims a resource that is overfull. Limits do not count."""
        present = self._problem.present(places)
        is_over, turn = (self._load(places, present) > self._room) & ~self._is_limit, np.flatnonzero(present)
        present[turn] = self._meets(is_over, turn, places[turn])
        return present & self._problem.free

    def placed(self, places: Places, free: Flags, rounds: int, budget: Budget, random: np.random.Generator) -> Places:
        """With new places for the free turns, which may leave violations. An open tow is free with all its turns."""
        problem, turns, temperature = self._problem, np.flatnonzero(free), random.uniform(*_WARMTH) * self._worth
        room, reduced = self._room - self._load(places, problem.present(places) & ~free), self._reduced[turns]
        if len(problem.flow_from):
            reduced += linearised(problem, places, free)[turns] - self._flows[turns]
        noise = _OPTION_NOISE * random.random(reduced.shape) + _PLACE_NOISE * random.normal(size=reduced.shape[1])
        reduced = _narrowed(reduced + temperature * noise, 3 * _OPTIONS)
        turn, place = np.nonzero(reduced[:, :-1] < NEVER / 2)
        is_taken = self._meets(room <= 0, turns[turn], place)
        reduced[turn[is_taken], place[is_taken]] = NEVER
        tows = np.searchsorted(turns, problem.tows[free[problem.tows[:, 0]]])
        beliefs, is_open = _first_beliefs(_narrowed(reduced, _OPTIONS), tows, temperature), reduced < NEVER / 2
        held = problem.claims.of(turns[beliefs.turn], np.nonzero(is_open)[1])
        chains, counters = self._chains(held, temperature), self._counters(held, room, temperature)
        start_chains(chains)
        # The gain rises evenly. If time is too short for the rounds, it rises faster.
        step, done = min(rounds // 10, 1 + _OPTIONS_PER_CALL // len(beliefs.turn)), 0.0
        while done < 1:
            before, done = done, min(1.0, max(done + step / rounds, budget.spent))
            if propagate(beliefs, chains, counters, step, _REINFORCEMENT * (done**2 - before**2) / step):
                break
        belief, places = np.zeros_like(reduced), np.where(problem.present(places), places, NOWHERE).astype(np.int32)
        belief[is_open] = beliefs.belief
        places[turns] = belief.argmax(axis=1)
        places[turns[tows[belief[tows[:, 0]].sum(axis=1) >= belief[tows[:, 1]].sum(axis=1), 2]]] = NOWHERE
        return problem.completed(places)

    def _load(self, places: Places, turns: Flags) -> Ints:
        first, stop = self._rows(self._problem.claims.of(np.flatnonzero(turns), places[turns]))
        return (np.bincount(first, minlength=len(self._room)) - np.bincount(stop, minlength=len(self._room))).cumsum()

    def _rows(self, held: Held) -> tuple[Ints, Ints]:
        start = held.resource * self._price.shape[1]
        return start + held.first, start + held.stop

    def _meets(self, rows: Flags, turn: Ints, place: Ints | Places) -> Flags:
        """By option: whether it claims any of these rows."""
        held, before = self._problem.claims.of(turn, place), np.append(0, rows.cumsum())
        first, stop = self._rows(held)
        return np.bincount(held.option[before[stop] > before[first]], minlength=len(turn)) > 0

    def _chains(self, held: Held, temperature: float) -> Chains:
        first, stop = self._rows(held)
        order = np.flatnonzero(~self._is_limit[first])
        order = order[np.argsort(first[order], kind="stable")]
        first, stop, ends = first[order], stop[order], np.arange(len(self._price) + 1) * self._price.shape[1]
        indices = map(np.uint32, (np.searchsorted(first, ends), held.option[order], np.searchsorted(first, stop)))
        price = (self._before[stop] - self._before[first]) / temperature
        return Chains._make([*indices, price, *np.ones((4, len(order) + 1))])

    def _counters(self, held: Held, room: Ints, temperature: float) -> Counters:
        first, stop = self._rows(held)
        claim, row = ranges(first, (stop - first) * self._is_limit[first])
        order = np.argsort(row, kind="stable")
        rows, at = np.unique(row[order], return_index=True)
        indices = map(np.uint32, (np.append(at, len(row)), held.option[claim[order]]))
        return Counters._make([*indices, room[rows].astype(np.float64), self._price.ravel()[rows] / temperature])


def _narrowed(reduced: Doubles, most: int) -> Doubles:
    """Keeps the apron, and so many of each turn's cheapest gates."""
    if reduced.shape[1] - 1 > most:
        gates = reduced[:, :-1]
        gates[gates >= np.partition(gates, most, axis=1)[:, most, None]] = NEVER
    return reduced


def _first_beliefs(reduced: Doubles, tows: Ints, temperature: float) -> Beliefs:
    """In proportion to exp(-reduced cost / temperature). Rules out tows that lack a place for some visit."""
    least = reduced.min(axis=1)
    reduced[tows[(least[tows] > NEVER / 2).any(axis=1), 1:]] = NEVER
    # Only differences within a turn matter, and those between a stay and its three visits together.
    lead = least[tows[:, 1:]].sum(axis=1) - least[tows[:, 0]]
    least[tows[:, 0]] += np.minimum(lead, 0)
    least[tows[:, 1]] -= np.maximum(lead, 0)
    turn = np.nonzero(is_open := reduced < NEVER / 2)[0]
    at, belief = np.searchsorted(turn, np.arange(len(least) + 1)), (least[turn] - reduced[is_open]) / temperature
    return Beliefs._make([*map(np.uint32, (at, turn)), np.exp(belief.clip(-200)), *np.ones((2, len(least))), tows])
