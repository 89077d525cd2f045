"""What a search tells a progress bar or a log."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


class Milestone(NamedTuple):
    """A plan better than all before it."""

    seconds: float
    cost: float
    remote_turns: int


@dataclass(frozen=True)
class Standing:
    """One report of progress: the stage under way, and how far it is or the best plan that it has found."""

    stage: str
    done: float | None
    """The share of the stage that is done, if that has changed."""
    best: Milestone | None = None
    count: str = ""
    """Of a study's jobs."""


Listener = Callable[[Standing], None]
