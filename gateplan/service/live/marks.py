"""What planners have said about alerts. An alert is known by its flights and gates, so a mark outlasts versions."""

import hashlib
from collections.abc import Iterable
from datetime import datetime, timedelta

from gateplan.service.facts import Mark
from scenarios.model import Scenario
from scenarios.plans.violations import Violation


def alert_id(kind: str, names: Iterable[str], scheduled: Scenario, *details: object) -> str:
    """Hashes the kind, the details, and each turn's flight and scheduled day, so that a delay leaves it the same."""
    turns = (scheduled.turn_named[name] for name in names)
    visits = sorted({(t.arrival_flight or t.departure_flight or t.name, scheduled.day_of(t.arrival)) for t in turns})
    return hashlib.sha256(repr((kind, visits, sorted(map(str, details)))).encode()).hexdigest()[:16]


def violation_id(violation: Violation, scheduled: Scenario) -> str:
    """Gives the id of a violation's alert, which changes when one of its aircraft goes to another gate."""
    names = (visit.whole for visit in violation.visits)
    return alert_id(violation.kind, names, scheduled, violation.gate, violation.other_gate, violation.price is None)


def minutes_apart(violation: Violation) -> float | None:
    """Gives the minutes between the two aircraft of a short buffer, and None for any other violation."""
    if violation.kind != "buffer" or violation.other is None:
        return None
    one, other = violation.visit, violation.other
    return max(one.arrival - other.departure, other.arrival - one.departure) / timedelta(minutes=1)


class Marks:
    """The latest mark on each alert, as it stands at one moment."""

    def __init__(self, marks: Iterable[Mark], now: datetime) -> None:
        """`marks` must be in the order that they were made."""
        self._latest, self._now = {mark.alert: mark for mark in marks}, now

    def __bool__(self) -> bool:
        return bool(self._latest)

    def on(self, alert: str, apart: float | None = None) -> Mark | None:
        """Gives the mark in force, if any. A snooze ends at its time, and a mark on a buffer when that gets shorter."""
        mark = self._latest.get(alert)
        if mark is None or mark.action == "clear" or (mark.until and mark.until <= self._now):
            return None
        return None if (apart or 0) < (mark.minutes_apart or 0) else mark

    def accepts(self, violation: Violation, scheduled: Scenario) -> bool:
        """Whether a planner has accepted this short buffer, and it has not become shorter since."""
        mark = self.on(violation_id(violation, scheduled), minutes_apart(violation))
        return mark is not None and mark.action == "accept"
