"""A published plan under the latest facts, at one moment."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from gateplan.service.facts import KeptTurn, Mark, NewTurn
from gateplan.service.live.known import Known, is_awaited
from gateplan.service.live.marks import Marks
from gateplan.service.live.whereabouts import Whereabouts, whereabouts
from gateplan.service.models import PlannedTurn, Version
from gateplan.service.plans.documents import freeze_of, live, planned_turns, with_pins
from planner.advice.plan_view import PlanView
from planner.rolling.frozen import Freeze
from scenarios.model import ONE_DAY, Scenario, Turn
from scenarios.plans.assignments import Assignment, Plan
from terminal.gates import APRON


class Parked(NamedTuple):
    """An aircraft that has come on-block, and may have left again."""

    listed: PlannedTurn
    where: Whereabouts
    kept: KeptTurn | None
    """What a new schedule must be told of it, if it is reported."""


@dataclass(frozen=True, eq=False)
class Situation:
    """A version's plan with the best known times, and its pins and marks. Edits make a new one and store nothing."""

    version: Version
    known: Known
    clock: datetime
    plan: Plan
    pins: Mapping[str, str]
    """By turn: who has pinned it where it is."""
    unplaced: frozenset[str]
    """Turns that have come into the window since the version was made. The plan has them on the apron."""
    marks: Marks
    handover: Sequence[Mark]

    @classmethod
    def of(cls, version: Version, known: Known, clock: datetime, marks: Sequence[Mark]) -> "Situation":
        """Lays a version's gates over what is known. A pin holds only while its turn is still at that gate."""
        published = {turn.turn: turn for turn in version.assignments}
        plan = known.plan(published, live(clock, version.schedule_ends))
        window = known.scenario.on_ground(version.day - ONE_DAY, version.day + ONE_DAY)
        unplaced = frozenset(turn.name for turn in window if turn.name not in plan)
        pins = {n: old.pinned for n, old in published.items() if old.pinned and n in plan and plan[n].gate == old.gate}
        plan = {**plan, **dict.fromkeys(unplaced, Assignment(APRON, "provisional"))}
        notes = [mark for mark in reversed(marks) if mark.action == "handover"]
        return cls(version, known, clock, plan, pins, unplaced, Marks(marks, clock), notes)

    @cached_property
    def freeze(self) -> Freeze:
        """The rule that says which turns have arrived, or are too near their arrival to move, at this moment."""
        return freeze_of(self.version, self.clock)

    @property
    def now(self) -> datetime | None:
        """The time on the clock, or None if the schedule is history."""
        return self.freeze.now

    @cached_property
    def schedule(self) -> Scenario:
        """The schedule as best known, with the pins that hold and with the turns around the window."""
        pins = {turn.name: None for turn in self.known.scenario.turns if turn.pinned_gate and turn.name in self.plan}
        return with_pins(self.known.scenario, pins | {name: self.plan[name].gate for name in self.pins})

    @cached_property
    def view(self) -> PlanView:
        """Answers questions about moves and violations. Its scenario has just the plan's turns."""
        is_whole = len(self.plan) == len(self.schedule.turns)
        return PlanView(self.schedule if is_whole else self.schedule.only(self.plan), self.plan)

    def turn(self, name: str) -> Turn:
        """Gives a turn of the plan with its best known times. Raises KeyError for any other, or a cancelled one."""
        return self.view.scenario.turn_named[name]

    def is_frozen(self, name: str) -> bool:
        """Whether a run can no longer move the turn. One that has no gate yet is never frozen."""
        return name not in self.unplaced and self.freeze.holds(self.turn(name), self.plan[name])

    def where(self, name: str) -> Whereabouts:
        """Gives the aircraft's state and its places so far. It also answers for a cancelled turn."""
        return whereabouts(self.known, name, None if name in self.unplaced else self.plan.get(name), self.freeze)

    def parked(self) -> Iterator[Parked]:
        """Yields the aircraft that have come on-block at a known place, including those that have left again."""
        for listed in self.turns:
            if (where := self.where(listed.turn)).been:
                yield Parked(listed, where, self._kept(listed.turn) if where.is_reported else None)

    def _kept(self, name: str) -> KeptTurn:
        turn = self.known.scheduled.turn_named[name]
        same = {key: getattr(turn, key) for key in NewTurn.model_fields if key not in ("turn", "traits")}
        traits = {column: value for column, value in turn.traits if value}
        same |= {"tail": turn.tail, "airframe": (turn.code_letter, turn.wingspan)}
        return KeptTurn(turn=name, traits=traits, is_awaited=is_awaited(turn) or name in self.known.awaited, **same)

    def clock_time(self, moment: datetime) -> str:
        """Writes a moment as local hours and minutes, with the day unless that is today."""
        zone = self.schedule.timezone
        is_today = self.schedule.day_of(moment) == (self.schedule.day_of(self.now) if self.now else self.version.day)
        return format(moment.astimezone(zone), "%H:%M" if is_today else "%H:%M on %d %b")

    @cached_property
    def turns(self) -> list[PlannedTurn]:
        """The plan's turns as the API shows them, with their best known times and without the cancelled ones."""
        board_pins = {name for name, who in self.pins.items() if who == "board"}
        return planned_turns(self.view.scenario, self.plan, self.known.scheduled, board_pins, self.known.memo)
