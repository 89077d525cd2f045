"""Rearranges a bank with all other turns held still. That is a quadratic assignment problem.

Whole harmonies are recombined: a child has one parent's turns near a random gate and the other's elsewhere (Drezner,
2003), and is then improved by tabu search.
"""

import math

import numpy as np

from planner.budget import Budget
from planner.kernels.layout import LANES, both_ways, padded
from planner.kernels.rng import new_rng
from planner.kernels.simd import NOT_EVER
from planner.kernels.tabu import BARRED, BankModel, TabuState, tabu_search
from planner.model.arrays import Flags, Int32s, Ints, Places
from planner.model.problem import Problem
from planner.search.context import SearchContext

_HARMONIES, _STEPS_PER_TURN, _TENURE = 16, 20, 0.8
_CHILDREN = 250
"""Without a time limit."""
_PATIENCE, _MOST_RESTARTS = 5, 12
"""The memory is filled anew after this many children for each harmony that do not enter it; and so often in vain."""


class BankSearch:
    """Exchanges the gates of a bank's turns among themselves and with empty bridge gates."""

    def __init__(self, context: SearchContext, places: Places, bank: Flags) -> None:
        """Turns at gates that share a resource with others stay, and such gates are not offered."""
        self._context, self._start, problem = context, places, context.problem
        is_plain = np.append(problem.claims.is_plain, True)
        moving = bank & context.movable & is_plain[places]
        has_costs = (problem.passengers > 0) | problem.own_cost.any(axis=1)
        self._turns = turns = np.concatenate([np.flatnonzero(moving & has_costs), np.flatnonzero(moving & ~has_costs)])
        empty = np.setdiff1d(np.flatnonzero(is_plain & ~problem.bridgeless), places[bank])
        self._places = np.concatenate([places[turns], empty])
        self._model = _bank_model(problem, places, turns, self._places, int((moving & has_costs).sum()))

    def evolved(self, budget: Budget, random: np.random.Generator, children: int = _CHILDREN) -> Places:
        """Gives the best plan found, never worse than the start. `children` applies only without a time limit."""
        size = len(self._places)
        until, (table, change, left) = (
            padded(np.zeros((size, size), np.int64), NOT_EVER),
            (self._model.own.copy() for _ in range(3)),
        )
        at, best_at, least = np.arange(size, dtype=np.int32), np.zeros(size, np.int32), np.zeros(LANES, np.int32)
        state = TabuState(
            at,
            best_at,
            table,
            change,
            until,
            left,
            least,
            np.zeros_like(table, shape=(2, table.shape[1])),
            new_rng(random),
        )
        best, least_cost, memory = self._start, math.inf, list[tuple[int, Int32s]]()
        made = failures = restarts = 0
        while size > 1 and budget.left and restarts < _MOST_RESTARTS and (budget.timed or made < children):
            if made:
                at[:] = self._child(memory, random) if len(memory) == _HARMONIES else random.permutation(size)
            tabu_search(self._model, state, _STEPS_PER_TURN * self._model.costly, int(_TENURE * size) + 2)
            made, cost = made + 1, self._cost(best_at)
            budget.reached(0 if budget.timed else made / children)
            failures = 0 if _enters(memory, cost, best_at.copy()) else failures + 1
            if cost < least_cost:
                best, least_cost, restarts = self._context.best_of(best, self._plan(best_at)), cost, 0
                self._context.monitor.saw(best)
            if failures > _PATIENCE * _HARMONIES:
                memory, failures, restarts = [], 0, restarts + 1
        return best

    def _child(self, memory: list[tuple[int, Int32s]], random: np.random.Generator) -> Int32s:
        one, other = (memory[k][1] for k in random.choice(len(memory), 2, replace=False))
        size = len(one)
        away = self._model.ways[0, random.integers(size), :size] + random.random(size)
        is_near = away <= np.median(away)
        child = np.where(is_near[one], one, np.where(is_near[other], -1, other))
        taken = np.zeros(size, np.bool_)
        taken[child[child >= 0]] = True
        child[child < 0] = random.permutation(np.flatnonzero(~taken))
        return child

    def _cost(self, at: Int32s) -> int:
        """Twice the model's."""
        model, size = self._model, len(at)
        ways = model.ways[:, at][:, :, at].transpose(0, 2, 1).astype(np.int64)
        return int(2 * model.own[np.arange(size), at].sum(dtype=np.int64) + (model.flows * ways).sum())

    def _plan(self, at: Int32s) -> Places | None:
        if self._model.own[np.arange(len(at)), at].max() >= BARRED:
            return None
        places = self._start.copy()
        places[self._turns] = self._places[at[: len(self._turns)]]
        return places


def _enters(memory: list[tuple[int, Int32s]], cost: int, at: Int32s) -> bool:
    """A harmony competes with the most similar one if that is very similar, and else with the worst."""
    if len(memory) < _HARMONIES:
        memory.append((cost, at))
        return True
    if any(cost == known for known, _ in memory):
        return False
    apart = (np.array([known for _, known in memory]) != at).mean(axis=1)
    rival = int(apart.argmin()) if apart.min() < 0.2 else max(range(len(memory)), key=lambda k: memory[k][0])
    if cost >= memory[rival][0]:
        return False
    memory[rival] = cost, at
    return True


def _bank_model(problem: Problem, places: Places, turns: Ints, positions: Ints, costly: int) -> BankModel:
    size, index = len(positions), np.full(problem.turns, -1)
    index[turns] = np.arange(len(turns))
    ends, others = (
        np.concatenate(pair) for pair in ((problem.flow_from, problem.flow_to), (problem.flow_to, problem.flow_from))
    )
    passengers, kinds = (
        np.tile(problem.flow_passengers, 2),
        np.concatenate([2 * problem.flow_kind, 2 * problem.flow_kind + 1]),
    )
    ways = both_ways(problem.ways)
    own = np.zeros((size, size), np.int64)
    own[: len(turns)] = problem.own_cost[turns][:, positions]
    outward = (index[ends] >= 0) & (index[others] < 0)
    to_stayers = ways[kinds[outward, None], positions, places[others[outward], None]]
    np.add.at(own, index[ends[outward]], passengers[outward, None] * to_stayers)
    # Kinds and directions with the same ways share a layer.
    layers, layer_of = np.unique(ways[:, positions][:, :, positions], axis=0, return_inverse=True)
    flows, inward = np.zeros((len(layers), size, size), np.int64), (index[ends] >= 0) & (index[others] >= 0)
    np.add.at(flows, (layer_of.ravel()[kinds[inward]], index[ends[inward]], index[others[inward]]), passengers[inward])
    step = 1 + (int(flows.sum(axis=(0, 2)).max(initial=0)) * int(layers.max(initial=0)) + int(own.max(initial=0))) // (
        BARRED // 8
    )
    own //= step
    is_barred = ~problem.fits[turns][:, positions]
    claims = problem.claims
    for stayer in np.flatnonzero((index < 0) & (places != problem.apron) & np.isin(places, positions)):
        first, stop = (slots[claims.hold[claims.ground[places[stayer]]]] for slots in claims.slots)
        is_barred |= ((first[turns] < stop[stayer]) & (first[stayer] < stop[turns]))[:, None] & (
            positions == places[stayer]
        )
    own[: len(turns)][is_barred] = BARRED
    by_other = padded(layers.transpose(0, 2, 1) // step, 0)
    return BankModel(
        costly, padded(own, 0), flows.astype(np.int32), by_other, problem.spots[positions].astype(np.int32)
    )
