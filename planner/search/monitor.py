"""Records the improvements of a search, without having any effect on it."""

from threading import Lock
from time import perf_counter

from planner.model.arrays import Places
from planner.model.objective import Objective, Score
from planner.model.problem import SearchProblem
from planner.progress import Listener, Milestone, Standing


class Monitor:
    """Records each improvement, with its reported cost, and tells a listener. Any thread may call it."""

    def __init__(
        self, problem: SearchProblem, objective: Objective, stage: str = "", listener: Listener | None = None
    ) -> None:
        self.milestones: list[Milestone] = []
        self._problem, self._objective, self._stage, self._listener = problem, objective, stage, listener
        self._best: Score | None = None
        self._started = perf_counter()
        self._lock = Lock()

    def saw(self, places: Places) -> None:
        """Records the plan as a milestone if it beats all before it, and otherwise does nothing."""
        score = self._objective.score(self._problem, places)
        with self._lock:
            if self._best is None or score < self._best:
                self._best = score
                cost = self._problem.reported.cost(places) * self._problem.reported.unit
                self.milestones.append(Milestone(perf_counter() - self._started, cost, score.remote_turns))
                if self._listener:
                    self._listener(Standing(self._stage, None, self.milestones[-1]))
