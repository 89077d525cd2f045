"""The turns that a search may not move."""

from dataclasses import dataclass, replace

from scenarios.model import Scenario
from scenarios.plans.assignments import Assignment, Plan
from scenarios.plans.visits import Visits, visits_of


@dataclass(frozen=True, eq=False)
class Fixed:
    """Places of pinned, frozen and committed turns, anywhere in the schedule. `rolling.frozen` decides them."""

    schedule: Scenario
    plan: Plan

    @classmethod
    def pins(cls, schedule: Scenario) -> "Fixed":
        """Fixes just the turns that the schedule itself pins."""
        return cls(schedule, {turn.name: Assignment(turn.pinned_gate) for turn in schedule.turns if turn.pinned_gate})

    def around(self, part: Scenario) -> Visits:
        """The visits outside a part of the schedule that may keep a gate from the turns in it."""
        near = tuple(self.schedule.near(part, self.plan))
        return visits_of(replace(self.schedule, turns=near, transfers=()), self.plan)
