"""The class model with a spare stand of each kind, which exists as often as the program pays for it.

    minimise    sum over kinds of n[kind]  +  weight * excess
    subject to  the class model, in which a spare's class has n[kind] more stands
                misses - excess <= allowed

The weight is so large that no number of stands is saved for one more miss.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.budget import Budget
from planner.capacity.kinds import Mix
from planner.capacity.parts import Placement, SchedulePart
from planner.mip import highs
from planner.mip.classes import FoldedClasses, GateClasses
from planner.mip.program import ProgramBuilder, fits_in, shares_little
from planner.mip.solver import BOUNDING, COUNTING, SETTLING, solve_program
from planner.model.arrays import Ints
from planner.model.places import place_names

_VERSATILITY = 1e-3
"""What the most versatile kind costs above a stand that takes nothing, so that ties go to the plainer kinds."""
_MOST_COLUMNS = 60_000


class Sized(NamedTuple):
    mix: Mix
    at_least: int
    """No plan with at most the allowed misses has fewer added stands."""
    is_impossible: bool = False
    """Whether it is proven that no stands bring the misses down to those allowed."""

    @classmethod
    def of(cls, mix: Mix, bound: float, weight: float) -> "Sized":
        """From a bound on the number of stands plus the weight times the excess."""
        is_impossible = bound > weight - 0.5
        return cls(mix, 0 if is_impossible else math.ceil(max(0, bound) - 1e-4), is_impossible)


class Slope(NamedTuple):
    """A mix has at least these misses. Each further stand of a kind spares at most its gain, and each one less costs at
    least that."""

    misses: float
    gains: list[float]


class StandProgram:
    """For stands on top of a mix, and only of these kinds."""

    def __init__(self, part: SchedulePart, mix: Mix, kinds: Sequence[int]) -> None:
        self._part, self._mix, self._kinds = part, mix, kinds
        with_spares = self._plus([1] * len(kinds))
        self._divided, self._problem = part.compiled(with_spares)
        self._names, copies = place_names(self._divided), part.expansion.names(with_spares)
        self._spares = [self._names.index(copies[kind][-1]) for kind in kinds]
        self._classes = GateClasses(self._problem)

    @cached_property
    def suits_highs(self) -> bool:
        classes = self._classes
        return fits_in(self._problem) or (shares_little(classes) and classes.allowed.sum() <= _MOST_COLUMNS)

    def least(self, allowed: int, budget: Budget) -> Sized:
        """By the model itself if that is quick, and else by a relaxation, whose mix may be too small.

        The bound is on the stands that come on top of the program's mix.
        """
        return self._solve(self._relaxation(), allowed, budget)[0]

    def placed(self, allowed: int, budget: Budget) -> Placement | None:
        """None if the solver reached its limit without a plan."""
        sized, turn, choice = self._solve(self._classes, allowed, budget)
        if not len(turn):
            return None
        # A class's first stand is there in the end too: if it is a spare, it is the first of those that were added.
        real = self._part.compiled(sized.mix)
        number, classes = {name: k for k, name in enumerate(place_names(real.divided))}, GateClasses(real.problem)
        places = [number[self._names[place]] for place in self._classes.example[choice]]
        return real.placement(sized.mix, classes.gates_for(turn, classes.of_place[places]))

    def slope(self, shares: Mapping[str, float]) -> Slope:
        """Of the linear relaxation. A turn in `shares` counts for only so much of a miss."""
        builder, columns = self._builder(self._relaxation(), 0, 0)
        weights = np.array([shares.get(visit.whole, 1) for visit in self._divided.turns])
        builder.cost[: len(builder.turn)] *= weights[builder.turn]
        misses, reduced = highs.relax(builder.finish().arrays(None))
        return Slope(misses, np.maximum(0, -reduced[columns]).tolist())

    def _relaxation(self) -> GateClasses:
        return self._classes if self.suits_highs else FoldedClasses(self._problem.coarse())

    def _plus(self, counts: Sequence[int]) -> Mix:
        more = dict(zip(self._kinds, counts, strict=True))
        return tuple(count + more.get(kind, 0) for kind, count in enumerate(self._mix))

    def _builder(self, classes: GateClasses, cost: float | np.ndarray, most: int) -> tuple[ProgramBuilder, Ints]:
        builder = ProgramBuilder(classes)
        columns = builder.decisions(cost, np.full(len(self._spares), most))
        for spare, column in zip(self._spares, columns.tolist(), strict=True):
            builder.room[builder.ground_of(spare)] -= 1
            builder.resize(builder.ground_of(spare), column, 1)
        return builder, columns

    def _solve(self, classes: GateClasses, allowed: int, budget: Budget) -> tuple[Sized, Ints, Ints]:
        """With the turns and their classes, which are empty if no solution was found."""
        problem, most = self._problem, self._problem.turns
        breadth = (problem.fits * (2 - problem.remote))[:, self._spares].mean(axis=0) / 2
        builder, columns = self._builder(classes, _VERSATILITY * breadth, most)
        misses, weight = np.flatnonzero(builder.cost[: len(builder.turn)]), 2 * most
        total, excess = builder.decisions([1, weight], most)
        builder.cost[misses] = 0
        builder.rows.add(1, 0, 0, (0, columns, 1), (0, total, -1))
        builder.rows.add(1, -np.inf, allowed, (0, misses, 1), (0, excess, -1))
        effort = BOUNDING if classes is not self._classes else SETTLING if fits_in(problem) else COUNTING
        answer = solve_program(builder.finish(), effort, budget, gap=_VERSATILITY / 100)
        ones = np.zeros(0, np.intp) if answer.columns is None else answer.columns
        mix = self._plus(np.bincount(ones, minlength=excess)[columns].tolist())
        sized = Sized.of(mix, answer.bound / (1 + _VERSATILITY), weight / (1 + _VERSATILITY))
        ones = ones[ones < len(builder.turn)]
        return sized, builder.turn[ones], builder.choice[ones]
