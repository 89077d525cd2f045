"""What planning a schedule yields."""

from dataclasses import dataclass, replace
from datetime import date

from planner.bounds.proof import Proof
from planner.options import Options
from planner.progress import Milestone
from scenarios.findings import Finding
from scenarios.plans.assignments import Plan, Previous


@dataclass(frozen=True)
class WindowRun:
    """How one window's search went. `day` is None if all days were planned at once."""

    day: date | None
    turns: int
    frozen_turns: int
    seconds: float
    milestones: list[Milestone]
    solver_finished: bool | None = None
    """For the exact method: whether it proved the window's plan best."""


@dataclass(frozen=True, eq=False)
class Planned:
    """A finished plan with its proof and the story of its search, before the replay has checked it."""

    days: list[date]
    plan: Plan
    alternatives: list[dict[str, str]]
    """Other plans with the same cost and remote turns, each as the gates that differ."""
    proof: Proof
    options: Options
    windows: list[WindowRun]
    seconds: float
    interrupted: bool
    previous: Previous | None
    notes: list[Finding]

    @property
    def moved_turns(self) -> int | None:
        """How many turns have another gate than in the previous plan, or None if there was none."""
        return self.previous.moves(self.plan) if self.previous else None

    def alternative_plans(self) -> list[Plan]:
        """Spells out each of the `alternatives` as a whole plan."""
        return [
            {name: replace(a, gate=gates[name]) if name in gates else a for name, a in self.plan.items()}
            for gates in self.alternatives
        ]
