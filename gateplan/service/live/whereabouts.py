"""The one account of an aircraft: its state and its place. Runs, fixes, alerts and the board all ask here."""

from datetime import datetime
from typing import NamedTuple

from gateplan.service.facts import SIDES
from gateplan.service.live.known import NOTHING_REPORTED, Known
from gateplan.service.live.models import State
from planner.model.handling import on_stand
from planner.rolling.frozen import Freeze
from scenarios.plans.assignments import Assignment
from scenarios.plans.visits import stays_of
from terminal.gates import APRON


class Whereabouts(NamedTuple):
    """An aircraft's state and its places so far. `overdue_since` is when it should have left, if it has not."""

    state: State
    been: tuple[str, ...] = ()
    """Its places so far, which no plan can change. There are none if it has not come, or nobody knows where to."""
    is_reported: bool = False
    """Whether an actual time says that it has come, and not only the clock."""
    overdue_since: datetime | None = None

    @property
    def place(self) -> str | None:
        """Where it stands now, after any tow; None unless it is on-block at a known place."""
        return self.been[-1] if self.been and self.state == "on-block" else None


def whereabouts(known: Known, name: str, planned: Assignment | None, freeze: Freeze) -> Whereabouts:
    """Reports come first. Without one, the aircraft does what its plan says when the time for that has passed."""
    scenario, now = known.scenario, freeze.now or freeze.day_begins
    if (turn := scenario.turn_named.get(name)) is None:
        return Whereabouts("cancelled")
    arrival, departure = (known.reported(name, side) or NOTHING_REPORTED for side in SIDES)
    if not freeze.has_arrived(turn):
        return Whereabouts("estimated" if arrival.time or departure.time else "scheduled")
    stays = stays_of(turn, planned or Assignment(APRON), scenario.towing)
    last, gate = stays[-1]
    leaves = on_stand(last, known.gates.get(gate), scenario.rules).departure
    been = tuple(place for visit, place in stays if planned and (visit.arrives or (now and visit.arrival <= now)))
    state: State = "departed" if departure.actual or (now and leaves <= now) else "on-block"
    return Whereabouts(state, been, turn.reported_in, known.overdue.get(name))
