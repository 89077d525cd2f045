"""Everything known about one plan. The reports draw on this."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from planner.advice.remote_reasons import Explanation, explain_remote_turns
from planner.rolling.result import Planned
from scenarios.findings import Finding
from scenarios.model import Scenario
from sim.estimates import Trial
from sim.replay import Replay


@dataclass(frozen=True, eq=False)
class Run:
    """A plan as the replay measured it, with its search if it had one, and its `trial` under delays if any."""

    replay: Replay
    planned: Planned | None
    """None for a plan that was only replayed."""
    notes: tuple[Finding, ...]
    trial: Trial | None = None

    @property
    def scenario(self) -> Scenario:
        """The scenario with just the turns that the plan covers."""
        return self.replay.scenario

    @cached_property
    def explanations(self) -> list[Explanation]:
        """Why each turn that arrives without a bridge has none, in order of arrival."""
        seen, scenario = self.replay, self.scenario
        if seen.turns_around:
            turns = sorted([*seen.turns_around, *scenario.turns], key=lambda turn: turn.arrival)
            scenario = replace(scenario, turns=tuple(turns))
        return explain_remote_turns(scenario, {**seen.around, **seen.plan}, self.scenario.turns)

    @property
    def days(self) -> list[date]:
        """The days that the plan is for. Figures are averaged over `replay.days`, whoever made the plan."""
        return self.planned.days if self.planned else self.replay.days
