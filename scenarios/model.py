"""A scenario: a schedule, a terminal, and the rules that join them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Protocol
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from scenarios.costs import PRICE_UNITS, Breakable, CostModel, Rates
from scenarios.findings import Finding, Origin
from terminal.building import Side, Terminal
from terminal.sizes import WIDE

SizeMatch = Literal["exact", "up-to"]
Part = Literal["arrival", "parking", "departure"]
PoolKind = Literal["buses", "tugs", "bus gates"]
SIDES: tuple[Side, Side] = ("arrival", "departure")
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
    codeshares: tuple[tuple[str, str], ...] = ()
    """Further numbers of its flights, each with its side."""
    stands: tuple[str, ...] = ()
    """Where the airport's own plan has it, in order. That binds no plan."""
    stand_changes: tuple[tuple[datetime, datetime], ...] = ()
    """When it left each of those and when it came to the next, if the schedule tells."""
    tow_times: tuple[datetime, datetime] | None = None
    """When it is towed off and back, if not at the scenario's fixed offsets."""
    reported_in: bool = False
    """Whether an actual time says that it has come on-block, whatever the clock says."""
    half: Side | None = None
    """Its only flight, if that has no linked partner. Its other time is then just an allowance."""
    on_runway: tuple[Side, ...] = ()
    """The sides whose time is that of the runway. Its stay at a stand then depends on the stand."""
    arrival_terminal: str = ""
    departure_terminal: str = ""
    transferring: tuple[int, int] = (0, 0)
    """The transfer passengers on board, on arrival and on departure."""
    tail: str = field(default="", compare=False)
    """The aircraft's registration, if the schedule tells."""
    other_airports: tuple[str, str] = field(default=("", ""), compare=False)
    """Where it comes from and goes to, if the schedule tells."""

    def is_parked(self, now: datetime | None) -> bool:
        """Whether it has come on-block. That is a fact, which no plan changes."""
        return self.reported_in or (now is not None and self.arrival <= now)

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

    @property
    def sides(self) -> tuple[Side, ...]:
        """Those on which this visit has a flight."""
        return tuple(side for side in SIDES if self.part in (None, side) and self.half in (None, side))

    def passengers(self, side: Side) -> tuple[int, int]:
        """The local ones, and those who transfer."""
        is_departure = side == "departure"
        return self.departing_passengers if is_departure else self.arriving_passengers, self.transferring[is_departure]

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
class Pool:
    """So many of a kind, which the flights at these gates share. Each is held for some minutes at a time."""

    kind: PoolKind
    size: int
    minutes: float
    gates: frozenset[str]
    names: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Rules:
    buffer_minutes: float = 45
    size_match: SizeMatch = "up-to"
    freeze_minutes: float = 60
    """How long before its arrival a published turn stops being moved."""
    buffer_by_letter: tuple[tuple[str, float], ...] = ()
    """Minutes after an aircraft of this size."""
    lane_minutes: float = 0
    push_back_minutes: float = 0
    """For which a lane is held before on-block, and after off-block."""
    handling: tuple[tuple[str, float, float], ...] = ()
    """For every code letter or for none: a half turn's minutes at a bridge, and away from one."""
    longest_taxi_minutes: float = 0
    bus_seats: int | None = None
    """Without it, one bus takes a whole flight."""
    pools: tuple[Pool, ...] = ()
    fines: tuple[tuple[Breakable, float], ...] = ()
    """The rules that may be broken, each with what a visit pays for that."""

    def fine(self, rule: str) -> float | None:
        return next((price for name, price in self.fines if name == rule), None)


@dataclass(frozen=True, slots=True)
class Towing:
    allowed: bool = False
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
    def path(self) -> Path | None:
        """The scenario's file, if it has one."""

    @property
    def overrides(self) -> Mapping[str, Any]:
        """The keys that the caller set over the file's."""

    def varied(self, keys: Mapping[str, Any]) -> "Scenario":
        """The scenario of a file with these keys that extends this one."""


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """An airport's schedule, terminal, rules and prices, as `gateplan.load` has read them.

    Pass it to `plan`, `simulate`, `compare`, `suggest` or `tradeoff`. It never changes, so one can serve many calls.
    Its only public member is `name`, the text that summaries and reports show.
    """

    # Fields that have no bearing on a plan or its figures are marked as not compared.
    name: str = field(compare=False)
    timezone: ZoneInfo
    terminal: Terminal
    turns: tuple[Turn, ...]
    """In order of arrival."""
    transfers: tuple[Transfer, ...]
    rules: Rules
    costs: CostModel
    operations: Operations = field(default_factory=Operations)
    towing: Towing = field(default_factory=Towing)
    left_out: tuple[Finding, ...] = field(default=(), compare=False)
    """The errors of the rows that were skipped."""
    movements: tuple[Movement, ...] = field(default=(), compare=False)
    unmatched: tuple[UnmatchedTransfer, ...] = field(default=(), compare=False)
    notes: tuple[Finding, ...] = field(default=(), compare=False)
    sources: tuple[str, ...] = field(default=(), compare=False)
    """A line on each table that was read."""
    files: frozenset[Path] = field(default=frozenset(), compare=False)
    """All that were read for it. No result may take the place of one."""
    gate_headers: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The user's own header for each column of the gates."""
    recipe: Recipe | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.turns)} turns, {len(self.terminal.gates)} gates>"

    @cached_property
    def turn_named(self) -> dict[str, Turn]:
        return {turn.name: turn for turn in self.turns}

    @cached_property
    def _transfer_ends(self) -> tuple[dict[str, int], NDArray[np.int32]]:
        """A number for each turn that has transfers, and [transfer, side] those of each transfer's two turns."""
        numbers: dict[str, int] = {}
        names = (name for transfer in self.transfers for name in (transfer.arriving_turn, transfer.departing_turn))
        return numbers, np.fromiter((numbers.setdefault(name, len(numbers)) for name in names), np.int32).reshape(-1, 2)

    def transfers_of(self, names: Iterable[str]) -> list[Transfer]:
        """Those from or to any of these turns, in order."""
        numbers, ends = self._transfer_ends
        is_named = np.zeros(len(numbers), np.bool_)
        is_named[[numbers[name] for name in names if name in numbers]] = True
        return [self.transfers[k] for k in np.flatnonzero(is_named[ends[:, 0]] | is_named[ends[:, 1]]).tolist()]

    @cached_property
    def longest_buffer(self) -> timedelta:
        own = (self.rules.buffer_minutes if g.buffer_minutes is None else g.buffer_minutes for g in self.terminal.gates)
        return timedelta(seconds=round(60 * max([*own, *(minutes for _, minutes in self.rules.buffer_by_letter)])))

    @cached_property
    def reach(self) -> timedelta:
        """Two stays that are further apart cannot be in each other's way."""
        rules, has_passages = self.rules, any(gate.blocks_entry or gate.blocks_exit for gate in self.terminal.gates)
        held = max([rules.lane_minutes + rules.push_back_minutes, *(2 * pool.minutes for pool in rules.pools)])
        return max(self.longest_buffer, timedelta(minutes=held, seconds=has_passages))

    @cached_property
    def has_prices(self) -> bool:
        """Whether any cost is one of money, rather than of passengers' ways."""
        rules, gates = self.rules, self.terminal.gates
        return self.costs.rates != Rates() or any(p for _, p in rules.fines) or any(g.use_price for g in gates)

    @property
    def has_costs(self) -> bool:
        costs, tows = self.costs, self.towing.allowed and self.costs.tow_price
        return bool(self.transfers or costs.preferences or costs.local_weight or tows or self.has_prices)

    @property
    def cost_unit(self) -> str:
        return PRICE_UNITS if self.has_prices else f"passenger-{self.costs.measure}"

    @property
    def transfer_passengers(self) -> int:
        return sum(transfer.passengers for transfer in self.transfers)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.timezone).date()

    def midnight(self, day: date) -> datetime:
        """When the local day begins, in UTC."""
        return datetime.combine(day, time(), self.timezone).astimezone(UTC)

    @property
    def left_out_rows(self) -> int:
        return len({(finding.file, finding.sheet, finding.row) for finding in self.left_out})

    def days_on_ground(self, turn: Turn) -> Iterator[date]:
        """The local days of a turn. One that leaves on the stroke of midnight has no part in the new day."""
        day = self.day_of(turn.arrival)
        while self.midnight(day) < turn.departure:
            yield day
            day += ONE_DAY

    def on_ground(self, first_day: date, last_day: date) -> list[Turn]:
        start, end = self.midnight(first_day), self.midnight(last_day + ONE_DAY)
        return [turn for turn in self.turns if turn.arrival < end and turn.departure > start]

    def near(self, part: "Scenario", names: Iterable[str]) -> list[Turn]:
        """Those of the named turns that are not in the part, but on the ground within reach of its time."""
        since = part.turns[0].arrival - self.reach
        until = max(turn.departure for turn in part.turns) + self.reach
        inside = {turn.whole for turn in part.turns}
        others = (self.turn_named[name] for name in names if name not in inside)
        return sorted((t for t in others if t.arrival < until and t.departure > since), key=lambda turn: turn.arrival)

    def with_notes(self, *notes: Finding) -> "Scenario":
        return replace(self, notes=(*self.notes, *notes))

    def with_file(self, source: object) -> "Scenario":
        """Notes a further input, if it is a file."""
        is_file = isinstance(source, str | Path) and Path(source).is_file()
        return replace(self, files=self.files | {Path(str(source)).resolve()}) if is_file else self

    def only(self, names: Collection[str]) -> "Scenario":
        """The same airport with just these turns and the transfers among them."""
        turns = tuple(turn for turn in self.turns if turn.name in names)
        if len(turns) == len(self.turns):
            return self
        return replace(
            self,
            turns=turns,
            transfers=tuple(
                t for t in self.transfers_of(names) if t.arriving_turn in names and t.departing_turn in names
            ),
        )
