"""Places some turns anew, all at once, among the few places that the dual's prices make worth trying."""

from dataclasses import replace

import numpy as np

from planner.bounds.prices import coldest, guiding_prices
from planner.budget import Budget
from planner.kernels.beliefs import Beliefs, Chains, Counters, propagate, start_chains
from planner.kernels.loads import counted, lacks_room, take_room
from planner.kernels.prices import NEVER
from planner.model.arrays import NOWHERE, Doubles, Flags, Int32s, Ints, Places, begins_run, ranges
from planner.model.claims import LIMIT, PASSAGE, POOL, PRICED, Held
from planner.model.estimates import linearised
from planner.model.problem import Problem

_OPTIONS = 48
"""For each turn, besides the apron."""
_WARMTH = (0.015, 0.045)
"""The range of temperatures, as shares of what the resources are worth for each turn."""
_OPTION_NOISE, _PLACE_NOISE = 0.1, 0.4
"""In temperatures. The one breaks ties between like gates, and the other makes each try go another way."""
_FINE_TIMES = 1.6
"""A turn that breaks a rule mostly makes another pay too."""
_NEGLIGIBLE = 1e-6
_REINFORCEMENT = 100
"""The sum of the gains of all rounds."""
_OPTIONS_PER_CALL = 2_000_000
"""Times rounds, between looks at the clock."""


class Propagation:
    """The dual's prices for one problem, and belief propagation under them to choose places for many turns at once."""

    def __init__(self, problem: Problem, like: Places, budget: Budget) -> None:
        """Flows count as if each turn's partners stood still."""
        self._problem, self._flows = problem, linearised(problem, like, problem.free)
        claims, linear = problem.claims, replace(problem.without_flows(), own_cost=problem.own_cost + self._flows)
        self._price, reduced, self.bound = guiding_prices(linear, coldest(linear.cost(like), problem.turns), budget)
        """[resource, slot]; and a bound that is of use only if there are no flows."""
        self._reduced = np.where(problem.allowed, reduced, NEVER)
        self._counted, self._room = counted(claims, problem.fines)
        self._slots, self._before = self._price.shape[1], np.append(0, self._price.cumsum())
        """A row is a resource in a slot. This is the sum of the prices of all rows before each."""
        self._is_chain = (claims.kind != POOL) & (claims.kind != LIMIT)
        self._fine = np.where(claims.kind >= PRICED, _FINE_TIMES * problem.fines[claims.kind], np.inf)
        self._worth = max(0.1, float((self._price * self._room)[claims.kind != LIMIT].sum()) / problem.turns)
        liking = np.exp((self._reduced.min(axis=1, keepdims=True) - self._reduced) / (_WARMTH[0] * self._worth))
        self.liking = (liking / liking.sum(axis=1, keepdims=True)).astype(np.float32)
        """[turn, place]: its shares under the prices."""

    def in_violation(self, places: Places) -> Flags:
        """[turn]: whether it is free to move, and claims a resource that must not be as full. Limits do not count."""
        present = self._problem.present(places)
        room, turn = self._room_left(places, present), np.flatnonzero(present)
        present[turn] = self._lacks_room(room, turn, places[turn].astype(np.int64), True, POOL)
        return present & self._problem.free

    def placed(self, places: Places, free: Flags, rounds: int, budget: Budget, random: np.random.Generator) -> Places:
        """With new places for the free turns, which may leave violations. An open tow is free with all its turns."""
        problem, turns, temperature = self._problem, np.flatnonzero(free), random.uniform(*_WARMTH) * self._worth
        room, reduced = self._room_left(places, problem.present(places) & ~free), self._reduced[turns]
        if len(problem.flow_from):
            reduced += linearised(problem, places, free)[turns] - self._flows[turns]
        noise = _OPTION_NOISE * random.random(reduced.shape) + _PLACE_NOISE * random.normal(size=reduced.shape[1])
        reduced = _narrowed(reduced + temperature * noise, 3 * _OPTIONS)
        turn, place = map(np.ascontiguousarray, np.nonzero(reduced[:, :-1] < NEVER / 2))
        is_taken = self._lacks_room(room, turns[turn], place, False, LIMIT)
        reduced[turn[is_taken], place[is_taken]] = NEVER
        turn, place = turn[~is_taken], place[~is_taken]
        if problem.fines.any():
            # It is fined for meeting a turn that stays, whatever it does.
            is_fined = self._lacks_room(room, turns[turn], place, False, len(problem.fines))
            reduced[turn[is_fined], place[is_fined]] += self._fine.min()
        tows = np.searchsorted(turns, problem.tows[free[problem.tows[:, 0]]])
        beliefs, is_open = _first_beliefs(_narrowed(reduced, _OPTIONS), tows, temperature), reduced < NEVER / 2
        turn, place = np.nonzero(is_open)
        held = problem.claims.of(turns[turn], place)
        chains = self._chains(held.where(self._is_chain[held.resource]), turn, place, temperature)
        counters = self._counters(held.where(~self._is_chain[held.resource]), room, temperature)
        start_chains(chains)
        # The gain rises evenly. If time is too short for the rounds, it rises faster.
        step, done = min(rounds // 10, 1 + _OPTIONS_PER_CALL // len(beliefs.turn)), 0.0
        while done < 1:
            before, done = done, min(1.0, budget.reached(done + step / rounds))
            if propagate(beliefs, chains, counters, step, _REINFORCEMENT * (done**2 - before**2) / step):
                break
        belief, places = np.zeros_like(reduced), np.where(problem.present(places), places, NOWHERE).astype(np.int32)
        belief[is_open] = beliefs.belief
        places[turns] = belief.argmax(axis=1)
        places[turns[tows[belief[tows[:, 0]].sum(axis=1) >= belief[tows[:, 1]].sum(axis=1), 2]]] = NOWHERE
        return problem.completed(places)

    def _room_left(self, places: Places, turns: Flags) -> Int32s:
        take_room(self._counted, room := self._room.copy(), np.flatnonzero(turns), places[turns].astype(np.int64))
        return room

    def _lacks_room(self, room: Int32s, turn: Ints, place: Ints, is_there: bool, last_kind: int) -> Flags:
        lacks_room(self._counted, room, turn, place, is_there, last_kind, lacks := np.empty(len(turn), np.bool_))
        return lacks

    def _chains(self, held: Held, turn_of: Ints, place_of: Ints, temperature: float) -> Chains:
        held = held.where(np.argsort(held.resource * self._slots + held.first, kind="stable"))
        cells = np.stack([held.resource * self._slots + held.first, held.stop - held.first, turn_of[held.option]])
        is_new = np.asarray(np.diff(cells, prepend=-1).any(axis=0))
        first, length, turn = cells[:, is_new]
        stop, sizes = first + length, np.diff(np.flatnonzero(is_new), append=len(is_new))
        price = (self._before[stop] - self._before[first]) / temperature
        begins = begins_run(first, stop)
        # A claim that meets no other, and has no price to be rid of, changes nothing.
        # Nor do passages that only one gate claims, since its own ground keeps those aircraft apart.
        starts, place = np.flatnonzero(begins), place_of[held.option[is_new]]
        rivals = np.where(self._problem.claims.kind[first // self._slots] == PASSAGE, place, turn)
        is_kept = np.minimum.reduceat(rivals, starts) < np.maximum.reduceat(rivals, starts)
        is_kept = (is_kept | (np.maximum.reduceat(price, starts) > _NEGLIGIBLE))[begins.cumsum() - 1]
        first, stop, turn, price, begins = (values[is_kept] for values in (first, stop, turn, price, begins))
        fine = self._fine[first // self._slots] / temperature
        price, at = np.minimum(price, fine), np.append(np.flatnonzero(begins), len(first))
        options = np.append(0, sizes[is_kept].cumsum()), held.option[np.repeat(is_kept, sizes)]
        indices = map(np.uint32, (at, turn, *options, np.searchsorted(first, stop)))
        waiver = np.exp((price - fine).clip(-200)) * np.isfinite(fine)
        return Chains._make([*indices, waiver, price, *np.ones((4, len(first) + 1))])

    def _counters(self, held: Held, room: Int32s, temperature: float) -> Counters:
        claim, row = ranges(held.resource * self._slots + held.first, held.stop - held.first)
        order = np.argsort(row, kind="stable")
        rows, at = np.unique(row[order], return_index=True)
        indices = map(np.uint32, (np.append(at, len(row)), held.option[claim[order]]))
        price = self._price.ravel()[rows] / temperature
        return Counters._make([*indices, 1.0 * held.amount[claim[order]], 1.0 * room.ravel()[rows], price])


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
