"""What makes one plan better than another."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.options import Objective
from planner.problem import Places, Problem

UNLIMITED = 2**31


class Score(NamedTuple):
    """Lower is better, in this order."""

    excess_remote: int
    cost: int
    remote_turns: int


@dataclass(frozen=True)
class Goal:
    """Both objectives are limits on remote turns: `walking` has none, and for `contact` each is one too many."""

    most_remote: int = UNLIMITED

    @classmethod
    def of(cls, objective: Objective, max_remote: int | None = None) -> "Goal":
        return cls(0 if objective == "contact" else UNLIMITED if max_remote is None else max_remote)

    @property
    def limits_remote(self) -> bool:
        return self.most_remote < UNLIMITED

    def score(self, problem: Problem, places: Places) -> Score:
        remote = problem.remote_turns(places)
        return Score(max(0, remote - self.most_remote), problem.cost(places), remote)
