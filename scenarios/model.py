"""A scenario: a schedule, a terminal, and the rules that join them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Protocol
from zoneinfo import ZoneInfo

from scenarios.findings import Finding, Origin
from terminal.building import Measure, Terminal
from terminal.sizes import WIDE

SizeMatch = Literal["exact", "up-to"]
Part = Literal["arrival", "parking", "departure"]
ONE_DAY = timedelta(days=1)
PART_MARK = "\N{NO-BREAK SPACE}"
"""Between a towed turn's name and its part. Reading makes every space a plain one, so no name from a file has it."""


BUILT_IN_TRAITS = {
    "turn": "whole",
    "size": "code_letter",
    **{name: name for name in ("airline", "aircraft", "arrival_sector", "departure_sector")},
}
"""The columns by which a preference can pick turns, and the attribute behind each."""


@dataclass(frozen=True, slots=True)
class Turn:
    """One aircraft's stay. Times are in UTC, so that differences are real time across clock changes."""

    name: str
    arrival: datetime
    departure: datetime
    arrival_sector: str
    departure_sector: str
    aircraft: str
    code_letter: str
    arrival_flight: str = ""
    departure_flight: str = ""
    airline: str = ""
    pinned_gate: str | None = None
    origin: Origin = field(default=Origin(), compare=False)
    wingspan: float = 0.0
    traits: tuple[tuple[str, str], ...] = ()
    """Its values in the further columns that rules or preferences name."""
    arriving_passengers: int = 0
    departing_passengers: int = 0
    """Local ones: without the transfers."""
    actual_delays: tuple[float | None, float | None] = (None, None)
    """In minutes, on arrival and on departure, if the schedule tells."""
    linked_by: str = ""
    """How it was put together from separate arrivals and departures."""
    part: Part | None = None
    """For one of a towed turn's visits."""

    @property
    def whole(self) -> str:
        """The name of the turn that this is a part of, or else its own."""
        return self.name.partition(PART_MARK)[0] if self.part else self.name

    @property
    def arrives(self) -> bool:
        return self.part in (None, "arrival")

    @property
    def departs(self) -> bool:
        return self.part in (None, "departure")

    def trait(self, column: str) -> str:
        if column in BUILT_IN_TRAITS:
            return str(getattr(self, BUILT_IN_TRAITS[column])).upper()
        return next((value for name, value in self.traits if name == column), "")


@dataclass(frozen=True, slots=True)
class Transfer:
    """All passengers who arrive with one turn and leave with another, or with the same one."""

    arriving_turn: str
    departing_turn: str
    passengers: int


@dataclass(frozen=True, slots=True)
class UnmatchedTransfer:
    """A row of the transfers table that could not be joined to two turns."""

    origin: Origin
    arrival: str
    departure: str
    passengers: int
    cause: str


@dataclass(frozen=True, slots=True)
class Rules:
    buffer_minutes: float = 45
    size_match: SizeMatch = "up-to"
    freeze_minutes: float = 60
    """How long before its arrival a published turn stops being moved."""
    buffer_by_letter: tuple[tuple[str, float], ...] = ()
    """Minutes after an aircraft of this size."""
    apron_last: bool = False
    """Whether fewer turns on the apron outrank any cost."""


@dataclass(frozen=True, slots=True)
class Preference:
    """Costs its weight for each such turn that is elsewhere or, to avoid them, at these gates."""

    turns: tuple[tuple[str, frozenset[str]], ...]
    """Columns, each with the values of which a turn must have one."""
    gates: frozenset[str]
    weight: float
    avoid: bool = False


@dataclass(frozen=True, slots=True)
class Towing:
    allowed: bool = False
    price: float = 0.0
    """Of one tow. A towed turn has two."""
    shortest_stay_minutes: float = 180
    arrival_minutes: float = 45
    departure_minutes: float = 60


@dataclass(frozen=True, slots=True)
class Movement:
    """An arrival or a departure from a list of them, and what became of it."""

    origin: Origin
    side: str
    flight: str
    time: datetime
    turn: str | None
    outcome: str
    """How it was linked, or why it is in no turn."""


@dataclass(frozen=True, slots=True)
class Operations:
    """How aircraft and passengers behave in the replay."""

    shortest_narrow_turn_minutes: float = 35
    shortest_wide_turn_minutes: float = 60
    longest_wait_minutes: float = 15
    getting_off_minutes: float = 10
    apron_bus_minutes: float = 10
    gate_closes_minutes: float = 15
    pace_spread: float = 0.4

    def shortest_turn_minutes(self, turn: Turn) -> float:
        is_wide = turn.code_letter >= WIDE.smallest
        return self.shortest_wide_turn_minutes if is_wide else self.shortest_narrow_turn_minutes


class Recipe(Protocol):
    """How a scenario was read, so that it can be read again with changes."""

    @property
    def path(self) -> Path | None: ...

    def varied(self, keys: Mapping[str, Any]) -> "Scenario": ...


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Fields that have no bearing on a plan or its figures are marked as not compared."""

    name: str = field(compare=False)
    timezone: ZoneInfo
    terminal: Terminal
    turns: tuple[Turn, ...]
    """In order of arrival."""
    transfers: tuple[Transfer, ...]
    rules: Rules
    measure: Measure
    remote_penalty: float
    move_penalty: float
    """What it costs to give a published turn another gate."""
    operations: Operations = field(default_factory=Operations)
    preferences: tuple[Preference, ...] = ()
    local_weight: float = 0.0
    """Of a local passenger's way, against a transfer passenger's."""
    towing: Towing = field(default_factory=Towing)
    left_out: tuple[Finding, ...] = field(default=(), compare=False)
    """The errors of the rows that were skipped."""
    movements: tuple[Movement, ...] = field(default=(), compare=False)
    unmatched: tuple[UnmatchedTransfer, ...] = field(default=(), compare=False)
    notes: tuple[Finding, ...] = field(default=(), compare=False)
    sources: tuple[str, ...] = field(default=(), compare=False)
    """A line on each table that was read."""
    recipe: Recipe | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.turns)} turns, {len(self.terminal.gates)} gates>"

    @cached_property
    def turn_named(self) -> dict[str, Turn]:
        return {turn.name: turn for turn in self.turns}

    @cached_property
    def longest_buffer_minutes(self) -> float:
        own = (
            self.rules.buffer_minutes if gate.buffer_minutes is None else gate.buffer_minutes
            for gate in self.terminal.gates
        )
        return max([*own, *(minutes for _, minutes in self.rules.buffer_by_letter)])

    @property
    def has_costs(self) -> bool:
        return bool(
            self.transfers or self.preferences or self.local_weight or (self.towing.allowed and self.towing.price)
        )

    @property
    def transfer_passengers(self) -> int:
        return sum(transfer.passengers for transfer in self.transfers)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.timezone).date()

    def midnight(self, day: date) -> datetime:
        """When the local day begins, in UTC."""
        return datetime.combine(day, time(), self.timezone).astimezone(UTC)

    def days_on_ground(self, turn: Turn) -> Iterator[date]:
        """The local days of a turn. One that leaves on the stroke of midnight has no part in the new day."""
        day = self.day_of(turn.arrival)
        while self.midnight(day) < turn.departure:
            yield day
            day += ONE_DAY

    def on_ground(self, first_day: date, last_day: date) -> list[Turn]:
        start, end = self.midnight(first_day), self.midnight(last_day + ONE_DAY)
        return [turn for turn in self.turns if turn.arrival < end and turn.departure > start]

    def only(self, names: Collection[str]) -> "Scenario":
        """The same airport with just these turns and the transfers among them."""
        return replace(
            self,
            turns=tuple(turn for turn in self.turns if turn.name in names),
            transfers=tuple(t for t in self.transfers if t.arriving_turn in names and t.departing_turn in names),
        )
