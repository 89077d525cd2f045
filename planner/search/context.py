"""What every step of a search needs to know."""

from functools import cached_property

import numpy as np

from planner.kernels.layout import LaidOut, laid_out
from planner.kernels.occupancy import new_occupancy
from planner.kernels.repair import leave_apron, settle
from planner.model.arrays import NOWHERE, Flags, Int32s, Ints, Places
from planner.model.objective import Objective, Score
from planner.model.problem import Limits, SearchProblem
from planner.model.temperature import cooling_for
from planner.progress import Listener
from planner.search.monitor import Monitor


class SearchContext:
    """One problem with its objective, its temperatures, and the monitor that hears of each better plan."""

    def __init__(
        self, problem: SearchProblem, objective: Objective, stage: str = "", listener: Listener | None = None
    ) -> None:
        self.problem, self.objective = problem, objective
        self.monitor = Monitor(problem, objective, stage, listener)
        self.cooling = cooling_for(problem)

    @cached_property
    def model(self) -> LaidOut:
        """For the kernels that move single turns. They know nothing of open tows."""
        return laid_out(self.problem)

    @cached_property
    def movable(self) -> Flags:
        """The free turns that fit some gate."""
        return np.logical_and(self.problem.free, self.problem.fits[:, :-1].any(axis=1))

    def score(self, places: Places) -> Score:
        """Ranks a plan, with the steering surcharges in its cost. The lower score is the better plan."""
        return self.objective.score(self.problem, places)

    def settled(self, wish: Int32s | None = None, area_of: Ints | None = None) -> Places:
        """A valid plan that grants as many wishes as it can: for a place each, or with `area_of` for an area."""
        problem = self.problem
        occupancy = new_occupancy(self.model, problem.fixed)
        area_of = np.arange(problem.apron + 1) if area_of is None else area_of
        settle(
            self.model,
            occupancy,
            area_of.astype(np.int32),
            np.full_like(occupancy.place, NOWHERE) if wish is None else wish,
        )
        return occupancy.place

    def gates_filled(self, places: Places) -> Places:
        """The plan with apron turns moved to gates where they fit, and never a worse one."""
        occupancy = new_occupancy(self.model, places)
        leave_apron(self.model, occupancy)
        return min(occupancy.place, places, key=self.score)

    def best_of(self, first: Places, *others: Places | None) -> Places:
        """Gives the plan with the best score, and of equals the earliest. None is passed over."""
        return min([first, *(places for places in others if places is not None)], key=self.score)

    def limits(self, best: Places) -> Limits:
        """Gives how many remote and apron turns a plan may have if it is to be no worse than this one."""
        return self.objective.limits(self.problem, best)
