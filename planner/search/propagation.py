"""Places some turns anew, all at once, among the few places that the dual's prices make worth trying."""

from dataclasses import replace

import numpy as np

from planner.bounds.prices import Dual, coldest
from planner.budget import Budget
from planner.kernels.beliefs import Beliefs, Chains, Counters, propagate, start_chains
from planner.kernels.loads import Int32s, counted, lacks_room, take_room
from planner.kernels.prices import NEVER
from planner.model.arrays import NOWHERE, Doubles, Flags, Ints, Places, ranges
from planner.model.claims import LIMIT, POOL, Held
from planner.model.estimates import linearised
from planner.model.pools import pooled
from planner.model.problem import Problem

_OPTIONS = 48
"""For each turn, besides the apron."""
_WARMTH = (0.012, 0.03)
"""The range of temperatures, as shares of what the resources are worth for each turn."""
_OPTION_NOISE, _PLACE_NOISE = 0.1, 0.4
"""In temperatures. The one breaks ties between like gates, and the other makes each try go another way."""
_FINE_TIMES = 2
"""A turn that breaks a rule mostly makes another pay too."""
_REINFORCEMENT = 100
"""The sum of the gains of all rounds."""
_OPTIONS_PER_CALL = 2_000_000
"""Times rounds, between looks at the clock."""


class Propagation:
    def __init__(self, problem: Problem, like: Places, budget: Budget) -> None:
        """Flows count as if each turn's partners stood still."""
        self._problem, self._flows = problem, linearised(problem, like, problem.free)
        linear = replace(problem.without_flows(), own_cost=problem.own_cost + self._flows)
        dual = Dual(linear, fine_times=_FINE_TIMES)
        self.bound = dual.settle(coldest(linear.cost(like), problem.turns), budget) * (not problem.fines.any())
        """Of use only if there are no flows."""
        self._claims, self._base, waived = claims, base, _ = problem.claims.with_waivers()
        reduced, price = dual.spelt_out(claims, base, waived)
        self._reduced = np.where(problem.allowed[:, base], reduced, NEVER).astype(np.float32)
        self._counted, self._room = counted(claims, problem.fines)
        self._slots, self._before = price.shape[1], np.append(0, price.cumsum())
        """A row is a resource in a slot. This is the sum of the prices of all rows before each."""
        self._is_chain = (claims.kind != POOL) & (claims.kind != LIMIT)
        self._worth = max(0.1, float((price * self._room)[claims.kind != LIMIT].sum()) / problem.turns)
        own = pooled(self._reduced, base)
        liking = np.exp((own.min(axis=1, keepdims=True) - own) / (_WARMTH[0] * self._worth))
        self.liking = (liking / liking.sum(axis=1, keepdims=True)).astype(np.float32)
        """[turn, place]: its shares under the prices."""

    def in_violation(self, places: Places) -> Flags:
        """[turn]: whether it is free to move, and claims a resource that must not be as full. Limits do not count."""
        present = self._problem.present(places)
        room, turn = self._room_left(places, present), np.flatnonzero(present)
        lacks_room(self._counted, room, turn, places[turn].astype(np.int64), True, POOL, lacks := present[turn])
        present[turn] = lacks
        return present & self._problem.free

    def placed(self, places: Places, free: Flags, rounds: int, budget: Budget, random: np.random.Generator) -> Places:
        """With new places for the free turns, which may leave violations. An open tow is free with all its turns."""
        problem, turns, temperature = self._problem, np.flatnonzero(free), random.uniform(*_WARMTH) * self._worth
        room, reduced = (
            self._room_left(places, problem.present(places) & ~free),
            self._reduced[turns].astype(np.float64),
        )
        if len(problem.flow_from):
            reduced += (linearised(problem, places, free)[turns] - self._flows[turns])[:, self._base]
        noise = (
            _OPTION_NOISE * random.random(reduced.shape)
            + _PLACE_NOISE * random.normal(size=problem.apron + 1)[self._base]
        )
        reduced = _narrowed(
            reduced + temperature * noise, problem.apron, 3 * _OPTIONS * len(self._base) // problem.apron
        )
        turn, place = (np.ascontiguousarray(a) for a in np.nonzero(reduced < NEVER / 2))
        lacks_room(
            self._counted, room, turns[turn], place, False, len(problem.fines), lacks := np.empty(len(turn), np.bool_)
        )
        lacks &= place != problem.apron
        reduced[turn[lacks], place[lacks]] = NEVER
        tows = np.searchsorted(turns, problem.tows[free[problem.tows[:, 0]]])
        beliefs = _first_beliefs(_narrowed(reduced, problem.apron, _OPTIONS), tows, temperature)
        held = self._claims.of(turns[beliefs.turn], np.nonzero(is_open := reduced < NEVER / 2)[1])
        chains = self._chains(held.where(self._is_chain[held.resource]), temperature)
        counters = self._counters(held.where(~self._is_chain[held.resource]), room, temperature)
        start_chains(chains)
        # The gain rises evenly. If time is too short for the rounds, it rises faster.
        step, done = min(rounds // 10, 1 + _OPTIONS_PER_CALL // len(beliefs.turn)), 0.0
        while done < 1:
            before, done = done, min(1.0, max(done + step / rounds, budget.spent))
            if propagate(beliefs, chains, counters, step, _REINFORCEMENT * (done**2 - before**2) / step):
                break
        belief, places = np.zeros_like(reduced), np.where(problem.present(places), places, NOWHERE).astype(np.int32)
        belief[is_open] = beliefs.belief
        places[turns] = self._base[belief.argmax(axis=1)]
        places[turns[tows[belief[tows[:, 0]].sum(axis=1) >= belief[tows[:, 1]].sum(axis=1), 2]]] = NOWHERE
        return problem.completed(places)

    def _room_left(self, places: Places, turns: Flags) -> Int32s:
        take_room(self._counted, room := self._room.copy(), np.flatnonzero(turns), places[turns].astype(np.int64))
        return room

    def _chains(self, held: Held, temperature: float) -> Chains:
        held = held.where(np.argsort(held.resource * self._slots + held.first, kind="stable"))
        first, stop = held.resource * self._slots + held.first, held.resource * self._slots + held.stop
        ends = np.arange(len(self._room) + 1) * self._slots
        indices = map(np.uint32, (np.searchsorted(first, ends), held.option, np.searchsorted(first, stop)))
        price = (self._before[stop] - self._before[first]) / temperature
        return Chains._make([*indices, price, *np.ones((4, len(first) + 1))])

    def _counters(self, held: Held, room: Int32s, temperature: float) -> Counters:
        claim, row = ranges(held.resource * self._slots + held.first, held.stop - held.first)
        order = np.argsort(row, kind="stable")
        rows, at = np.unique(row[order], return_index=True)
        indices = map(np.uint32, (np.append(at, len(row)), held.option[claim[order]]))
        price = (self._before[rows + 1] - self._before[rows]) / temperature
        return Counters._make([*indices, 1.0 * held.amount[claim[order]], 1.0 * room.ravel()[rows], price])


def _narrowed(reduced: Doubles, apron: int, most: int) -> Doubles:
    """Keeps the apron, and so many of each turn's cheapest other places."""
    if reduced.shape[1] - 1 > most:
        kept, reduced[:, apron] = reduced[:, apron].copy(), NEVER
        reduced[reduced >= np.partition(reduced, most, axis=1)[:, most, None]] = NEVER
        reduced[:, apron] = kept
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
