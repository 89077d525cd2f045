"""The search for a cost that is linear, or nearly: parts of a plan are placed anew under the dual's prices."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from planner.budget import Budget
from planner.model.arrays import NOWHERE, Flags, Ints, Places, begins_run
from planner.model.claims import STAND
from planner.model.objective import Objective
from planner.model.problem import Limits, Problem
from planner.search.monitor import Monitor
from planner.search.propagation import Propagation

_PART_TURNS, _MENDED_TURNS = (150, 450), 130
"""How many turns are placed at once: for an improvement, and to mend a violation."""
_TURNS_PER_MENDING = 60
_USUAL_USES = 2.5
"""At a gate. With more, a round takes longer, so there are fewer."""
_APRON_SHARE = 0.4
"""Of the parts, so many are chosen around a turn on the apron."""
WHOLE_TURNS = 3_000
"""Up to so many turns are first placed all at once."""
_WIDEST = 6
"""A part is taken from a stretch of time with up to this many times its turns."""
_FIRST_ROUNDS, _ROUNDS, _MENDING_ROUNDS = 600, 150, 100
_RIVAL_TURNS = 1_200
"""Several harmonies pay below this size, where one part is much of the plan and so decides what the rest can be."""
_RIVALRY = (0.1, 0.7)
"""The share of the work in which the harmonies are thinned out to one."""
_PATIENCE = 0.4
"""The share of the work for which a single harmony may fail to improve."""
_NEAR_ENOUGH = 3e-4
"""The search ends this close to the bound, which is itself no closer to the relaxation's value.

Under a time limit it goes five times closer."""


class Passes(NamedTuple):
    """How much searching to do."""

    times: float = 30
    """How often each turn is placed anew. A time limit allows ten times as many."""
    harmonies: int = 1
    monitor: Monitor | None = None


class PricedSearch:
    """Improves a plan part by part. The prices are worked out once, when it is made."""

    def __init__(self, problem: Problem, limits: Limits, start: Places, budget: Budget) -> None:
        """`start` is a valid plan within the limits."""
        self._problem, self._start, self._score = problem, start, partial(Objective(limits.remote).score, problem)
        self._prices = Propagation(problem.within(limits), start, budget)
        self._limits_remote = limits.remote < problem.turns
        self._stay = np.where(problem.whole == NOWHERE, np.arange(problem.turns), problem.whole)
        self.at_least = 0 if len(problem.flow_from) else self._prices.bound
        """On the cost of plans within the limits."""

    def improved(self, at_least: int, passes: Passes, budget: Budget, random: np.random.Generator) -> Places:
        """Each harmony starts with all turns placed anew. The worst one is dropped from time to time."""
        problem, turns, best, done = self._problem, int(self._problem.free.sum()), self._start, 0.0
        planned = passes.times * max(turns, _PART_TURNS[1] // 2) * _ROUNDS * (10 if budget.timed else 1)
        planned /= max(1, len(problem.claims.place) / problem.apron / _USUAL_USES)
        size = min(passes.harmonies, max(1, _RIVAL_TURNS**2 // max(1, turns) ** 2))
        memory, alive, worked = [self._start] * size, list(range(size)), 0
        patience = planned * _PATIENCE

        def improvise(k: int, old: Places, is_first: bool, own: np.random.Generator) -> tuple[int, Places, int]:
            if is_first:
                return k, *self._placed(old, problem.free, _FIRST_ROUNDS, budget, own)
            free = self._near(old, self._seed(old, own), _between(*_PART_TURNS, own), own)
            return k, *self._placed(old, free, _ROUNDS, budget, own)

        def jobs() -> Iterator[Callable[[], tuple[int, Places, int]]]:
            for made in count():
                if (
                    done >= 1
                    or not turns
                    or problem.cost(best) <= at_least * (1 + _NEAR_ENOUGH / (5 if budget.timed else 1))
                ):
                    return
                k = alive[made % len(alive)]
                yield partial(improvise, k, memory[k], made < max(2, size) and turns <= WHOLE_TURNS, *random.spawn(1))

        for k, places, work in budget.in_order(jobs(), 3 + turns // 1_000):
            memory[k], worked = self._crossed(memory[k], places), worked + work
            if self._score(memory[k]) < self._score(best):
                best, patience = memory[k], worked + _PATIENCE * planned
            done = budget.reached(worked / planned if worked < patience or size > 1 else 1)
            while len(alive) > size ** np.interp(done, _RIVALRY, (1, 0)):
                alive.remove(max(alive, key=lambda k: self._score(memory[k])))
            if passes.monitor:
                passes.monitor.saw(best)
        return best

    def _seed(self, places: Places, random: np.random.Generator) -> int:
        """Any free turn. A few parts go to those on the apron, which are rare and have most to gain."""
        problem = self._problem
        is_free = problem.free & problem.present(places)
        stranded = np.flatnonzero(is_free & (places == problem.apron) & problem.fits[:, :-1].any(axis=1))
        return int(
            random.choice(stranded if len(stranded) and random.random() < _APRON_SHARE else np.flatnonzero(is_free))
        )

    def _placed(
        self, places: Places, free: Flags, rounds: int, budget: Budget, random: np.random.Generator
    ) -> tuple[Places, int]:
        """A valid plan, and the turns times rounds that it took.

        A turn left in violation is placed anew with its neighbours, a few times over, and at worst on the apron.
        """
        (first, stop), work = self._problem.claims.extent, 0
        for _ in range(3 + int(free.sum()) // _TURNS_PER_MENDING):
            # Only a first plan takes long enough to need a part of the progress bar.
            own = budget.within(0.4 * budget.left, 0.03 * (rounds == _FIRST_ROUNDS))
            places = self._prices.placed(places, free, rounds, own, random) if budget.left else places
            broken, work = (
                self._with_stays(self._prices.in_violation(places)),
                work + rounds * max(int(free.sum()), _PART_TURNS[0]),
            )
            if not (broken.any() and budget.left):
                break
            turn, rounds = random.choice(np.flatnonzero(broken)), _MENDING_ROUNDS
            free = self._near(places, turn, _MENDED_TURNS, random)
            free |= self._with_stays(broken & (first < stop[turn]) & (stop > first[turn]))
        return np.where(broken, self._problem.apron, places).astype(np.int32), work

    def _with_stays(self, turns: Flags) -> Flags:
        """With all four turns of each open tow that has one among them."""
        return np.isin(self._stay, self._stay[turns])

    def _near(self, places: Places, turn: int, size: float, random: np.random.Generator) -> Flags:
        """Turns around this one in time, at places that suit those whom its own places suit."""
        problem, claims = self._problem, self._problem.claims
        around = np.flatnonzero(problem.free & problem.present(places))
        around = around[np.argsort(np.abs(around - turn), kind="stable")[: int(size * _between(1, _WIDEST, random))]]
        liking = self._prices.liking[around]
        pull = (liking * (liking * self._prices.liking[turn]).sum(axis=1, keepdims=True)).sum(axis=0)
        draw = np.log(pull + 1e-3 * pull.max() + 1e-30) + random.gumbel(size=len(pull))
        draw[places[turn]] = np.inf
        # Gates that share ground come together.
        highest, uses = np.full(len(claims.capacity), -np.inf), claims.kind[claims.resource] == STAND
        for _ in range(2):
            np.maximum.at(highest, claims.resource[uses], draw[claims.place[uses]])
            np.maximum.at(draw, claims.place[uses], highest[claims.resource[uses]])
        chosen = around[np.argsort(-draw[places[around]], kind="stable")[: int(size)]]
        return np.isin(self._stay, self._stay[chosen])

    def _crossed(self, old: Places, new: Places) -> Places:
        """Where two plans differ falls into groups with no claim in common. Each is taken from the better plan."""
        problem = self._problem
        more = self._by_turn(new) - self._by_turn(old)
        differs = self._with_stays((old != new) | more.any(axis=0))
        ends = problem.flow_from, problem.flow_to
        ways = [problem.ways[problem.flow_kind, places[ends[0]], places[ends[1]]] for places in (old, new)]
        np.add.at(more[2], np.where(differs[ends[0]], *ends), problem.flow_passengers * (ways[1] - ways[0]))
        plan, turn = np.nonzero([differs & problem.present(old), differs & problem.present(new)])
        held = problem.claims.of(turn, np.stack([old, new])[plan, turn])
        # Claims that overlap, directly or through others, form a run.
        start = held.resource * len(problem.claims.moments)
        order = np.argsort(start + held.first)
        run = problem.turns + begins_run((start + held.first)[order], (start + held.stop)[order]).cumsum()
        shape = (int(run.max(initial=problem.turns)) + 1,) * 2
        graph = coo_array((np.ones(len(run)), (self._stay[turn[held.option[order]]], run)), shape=shape)
        group = csgraph.connected_components(graph, directed=False)[1][self._stay]
        is_better = np.ones(group.max() + 1, np.bool_)
        for change in (np.bincount(group, row) for row in more[::-1]):
            is_better = np.where(change == 0, is_better, change < 0)
        # Groups may still share a flow or a limit, so it is the plans' own scores that decide.
        return min(np.where(is_better[group], new, old), new, old, key=self._score)

    def _by_turn(self, places: Places) -> Ints:
        """[part of a score, turn], without the flows."""
        problem, present = self._problem, self._problem.present(places)
        remote, stranded = (
            problem.remote[np.arange(problem.turns), places] & present,
            (places == problem.apron) & present,
        )
        return np.stack(
            [remote * self._limits_remote, stranded * problem.apron_last, problem.own_costs(places), remote]
        )


def _between(least: float, most: float, random: np.random.Generator) -> float:
    return float(least * (most / least) ** random.random())
