"""What a search hands back."""

from dataclasses import dataclass

from planner.model.arrays import Places


@dataclass(frozen=True, eq=False)
class Outcome:
    """A search's best plans and its lower bounds. Costs are in the unit of the problem that was searched."""

    plans: list[Places]
    """The best plan, and after it other distinct plans with the same score."""
    cost_at_least: int = 0
    remote_at_least: int | None = None
    """What the search has proved on the way, if anything."""
    solver_finished: bool | None = None
    """For the exact method: whether it proved its plan best, or stopped at its limit."""


def distinct(plans: list[Places]) -> list[Places]:
    """Drops repeated plans, and keeps the order in which they first occur."""
    return list({places.tobytes(): places for places in plans}.values())
