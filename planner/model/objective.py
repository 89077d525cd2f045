"""What makes one plan better than another."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.model.arrays import Places
from planner.model.problem import UNLIMITED, Limits, Problem
from planner.options import Options
from scenarios.model import Scenario


class Score(NamedTuple):
    """Lower is better, in this order."""

    excess_remote: int
    stranded: int
    """Turns on the apron, where that is to be used last."""
    cost: int
    remote_turns: int


@dataclass(frozen=True)
class Objective:
    """Both objectives are limits on remote turns: `walking` has none, and for `contact` each is one too many."""

    most_remote: int = UNLIMITED

    @classmethod
    def of(cls, options: Options, scenario: Scenario) -> "Objective":
        """Where nothing has a cost, `walking` has only remote turns to go by, and the apron must not outrank them."""
        if options.max_remote is not None:
            return cls(options.max_remote)
        return cls(
            0 if options.objective == "contact" or (scenario.costs.apron_last and not scenario.has_costs) else UNLIMITED
        )

    @property
    def limits_remote(self) -> bool:
        """Whether some number of remote turns is too many, whatever the cost."""
        return self.most_remote < UNLIMITED

    def rank(self, remote_turns: int, stranded: int, cost: int) -> Score:
        """Makes a score of a plan's figures. Only remote turns beyond the limit outrank its cost."""
        return Score(max(0, remote_turns - self.most_remote), stranded, cost, remote_turns)

    def limits(self, problem: Problem, places: Places) -> Limits:
        """Gives the limits that all plans keep which are no worse than this one in what outranks cost."""
        return Limits(max(self.most_remote, problem.remote_turns(places)), problem.stranded(places))

    def score(self, problem: Problem, places: Places) -> Score:
        """Ranks a plan by its exact cost and counts. The lower score is the better plan."""
        return self.rank(problem.remote_turns(places), problem.stranded(places), problem.cost(places))
