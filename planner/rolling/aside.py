"""Fixed turns that the model cannot hold. They are left out of the search, and added to its figures afterwards."""

from dataclasses import replace

from planner.advice.plan_view import PlanView, Share
from planner.bounds.proof import Proof
from planner.model.objective import Objective
from planner.model.problem import UNLIMITED
from planner.rolling.frozen import Commitments
from planner.rolling.horizon import Window
from scenarios.findings import counted
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from terminal.building import DECIMALS


class SetAside:
    """Splits a plan's turns into those set aside, such as ordered tows, and the `rest`, which is searched."""

    def __init__(self, covered: Scenario, decided: Commitments) -> None:
        self._covered, self._aside = covered, decided.aside
        self.rest = covered.only(covered.turn_named.keys() - self._aside.keys()) if self._aside else covered
        self._least = self._share(decided.fixed.plan)._replace(fines=0)
        """What they add to every plan: their fines, and their ways to turns that are free, count as nothing."""

    def _share(self, plan: Plan) -> Share:
        return PlanView(self._covered, plan).share(self._aside) if self._aside else Share(0, 0, 0, 0)

    def taken_from(self, windows: list[Window]) -> list[Window]:
        """Gives the windows without the turns that are set aside, and drops any that is then empty."""
        rests = (replace(w, turns=[turn for turn in w.turns if turn.name not in self._aside]) for w in windows)
        return [window for window in rests if window.turns]

    def left_of(self, objective: Objective) -> Objective:
        """Lowers a limit on remote turns by those that are set aside, but not below 0."""
        left = max(0, objective.most_remote - self._least.remote_turns)
        return Objective(left) if objective.limits_remote else objective

    def costs_alike(self, plan: Plan, changes: Plan) -> bool:
        """Whether these changes to other turns leave the cost of those set aside as it is."""
        return not self._aside or self._share({**plan, **changes}).cost == self._share(plan).cost

    def added_to(self, rest: Proof | None, plan: Plan, objective: Objective) -> Proof:
        """Makes the proof for the whole plan from that for the other turns, which is None if there are none."""
        covers = f"every plan with the {counted(len(plan), 'frozen turn')} in place"
        rest = rest or Proof(0, 0, 0, 0, 0, UNLIMITED, UNLIMITED, covers, 0)
        remote, stranded = self._least.remote_turns, self._least.apron_visits * self._covered.costs.apron_last
        is_limited = bool(remote or stranded) and min(rest.most_remote, rest.most_stranded) < UNLIMITED
        return Proof(
            cost=round(rest.cost + self._share(plan).cost, DECIMALS),
            remote_turns=rest.remote_turns + remote,
            stranded=rest.stranded + stranded,
            remote_limit=objective.most_remote,
            lower_bound=round(rest.lower_bound + self._least.cost, DECIMALS),
            most_remote=min(UNLIMITED, rest.most_remote + remote),
            most_stranded=min(UNLIMITED, rest.most_stranded + stranded),
            covers=rest.covers + " (besides aircraft that are parked against a rule, or towed by order)" * is_limited,
            remote_at_least=rest.remote_at_least + remote,
            stranded_at_least=rest.stranded_at_least + stranded,
        )
