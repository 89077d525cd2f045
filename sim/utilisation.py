"""How much each gate is used on each day."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from scenarios.model import ONE_DAY, Scenario
from sim.records import Stay
from sim.rules import buffer_seconds
from terminal.gates import APRON


@dataclass(frozen=True, slots=True)
class GateDay:
    """A used gate on a local day. Its span runs from its first arrival to its last departure, clipped to the day."""

    day: date
    gate: str
    turns: int
    occupied_minutes: float
    buffer_minutes: float
    """Those within the span."""
    span_minutes: float
    day_minutes: float
    """1,440, except when the clocks change."""

    @property
    def utilisation(self) -> float:
        """The occupied share of the time from the first arrival to the last departure."""
        return self.occupied_minutes / self.span_minutes

    @property
    def utilisation_with_buffers(self) -> float:
        """The same, with the buffers within that time counted as occupied."""
        return (self.occupied_minutes + self.buffer_minutes) / self.span_minutes

    @property
    def share_of_day(self) -> float:
        """The occupied share of the whole day."""
        return self.occupied_minutes / self.day_minutes


def whole_days(schedule: Scenario, planned: Collection[str]) -> list[date]:
    """The days with arrivals whose turns are all planned, or failing those all days with planned arrivals.

    On a day that a plan only reaches into, a gate would seem to be in use for the whole of its span.
    """
    arrivals = {schedule.day_of(turn.arrival) for turn in schedule.turns if turn.name in planned}
    since, until = schedule.midnight(min(arrivals)), schedule.midnight(max(arrivals) + ONE_DAY)
    others = (t for t in schedule.turns if t.name not in planned and t.arrival < until and t.departure > since)
    return sorted(arrivals.difference(day for turn in others for day in schedule.days_on_ground(turn)) or arrivals)


def gate_days(scenario: Scenario, stays: Iterable[Stay]) -> Iterator[GateDay]:
    """By day, and within a day in the order of the gates."""
    number = {gate.name: k for k, gate in enumerate(scenario.terminal.gates)}
    groups: dict[tuple[date, int], list[Stay]] = defaultdict(list)
    for stay in sorted(stays, key=lambda stay: stay.on_block):
        if stay.gate != APRON:
            for day in scenario.days_on_ground(scenario.turn_named[stay.turn]):
                groups[day, number[stay.gate]].append(stay)
    for (day, k), group in sorted(groups.items()):
        gate, turns = scenario.terminal.gates[k], (scenario.turn_named[stay.turn] for stay in group)
        buffers = [buffer_seconds(gate, turn, scenario.rules) for turn in turns]
        opening, closing = scenario.midnight(day), scenario.midnight(day + ONE_DAY)
        since, until = max(group[0].on_block, opening), min(max(stay.off_block for stay in group), closing)
        occupied, held = (_minutes_covered(group, extra, since, until) for extra in ([0] * len(group), buffers))
        span, length = _minutes(until - since), _minutes(closing - opening)
        yield GateDay(day, group[0].gate, len(group), occupied, held - occupied, span, length)


def _minutes_covered(stays: Sequence[Stay], extra_seconds: Sequence[int], since: datetime, until: datetime) -> float:
    """No minute counts twice, even where a faulty plan has two aircraft at the gate."""
    covered = timedelta()
    for stay, extra in zip(stays, extra_seconds, strict=True):
        start, end = max(stay.on_block, since), min(stay.off_block + timedelta(seconds=extra), until)
        if end > start:
            covered, since = covered + (end - start), end
    return _minutes(covered)


def _minutes(length: timedelta) -> float:
    return length.total_seconds() / 60
