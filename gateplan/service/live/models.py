"""The requests and answers of the live routes. None of them is stored."""

from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from gateplan.service.facts import Body, Closure, Mark, Side, Time, Word
from gateplan.service.models import Change, GateInfo, Model, PlannedTurn

AlertKind = Literal[
    "overlap",
    "overdue",
    "closed",
    "category",
    "unplaced",
    "passage",
    "lane",
    "pool",
    "neighbours",
    "lists",
    "buffer",
    "connection",
]
"""The gravest first."""
State = Literal["scheduled", "estimated", "on-block", "departed", "cancelled"]


class Move(Body):
    """An edit that pins the turn named in `move` to a gate, or to APRON, for its whole stay."""

    move: Word
    gate: Word


class TowOrder(Body):
    """An edit that tows the turn named in `tow` to a gate at a time. It replaces any later tow of that turn."""

    tow: Word
    gate: Word
    at: Time


class Period(Body):
    """The time for which an edit closes or reopens a gate. In JSON, `since` is called `from`."""

    since: Time = Field(alias="from")
    until: Time


class Close(Period):
    """An edit that closes the gate named in `close` for a period. Turns that are there stay, and raise alerts."""

    close: Word


class Reopen(Period):
    """Takes back a closure that an edit made for just this period."""

    open: Word


def _verb(edit: object) -> str | None:
    keys = edit if isinstance(edit, dict) else getattr(edit, "__dict__", {})
    return next((verb for verb in ("move", "tow", "close", "open") if verb in keys), None)


Edit = Annotated[
    Annotated[Move, Tag("move")]
    | Annotated[TowOrder, Tag("tow")]
    | Annotated[Close, Tag("close")]
    | Annotated[Reopen, Tag("open")],
    Discriminator(_verb, custom_error_type="edit", custom_error_message="an edit needs move, tow, close or open"),
]


class Unmatched(Model):
    """A flight in an update that could not be joined to one turn of the schedule, and why."""

    side: Side | None
    flight: str
    date: date
    cause: str


class Receipt(Model):
    """What became of the updates in one request."""

    applied: int = 0
    stale: int = Field(default=0, description="Repeated, late, or outranked by an actual time. They changed nothing.")
    unmatched: list[Unmatched] = Field(default=[], description="Kept, and applied once a schedule has the flight.")
    notes: list[str] = Field(default=[], description="On the parts of updates that could not be used.")


class Reported(Model):
    """What is known of one flight beyond its schedule, and who last changed that."""

    retimed: datetime | None = None
    estimated: datetime | None = None
    actual: datetime | None = None
    cancelled: bool = False
    aircraft: str | None = None
    gate: str | None = None
    by: str | None = None
    reason: str | None = None
    received: datetime | None = None

    @property
    def time(self) -> datetime | None:
        """The best reported time: the actual one, else the estimate, else the new scheduled one, else None."""
        return self.actual or self.estimated or self.retimed

    @property
    def is_cancelled(self) -> bool:
        """Whether a cancellation stands. An actual time outranks it."""
        return self.cancelled and not self.actual


class LiveTurn(PlannedTurn):
    """A turn with its best known times, its state, and what has been reported of its two flights."""

    state: State = Field(description="Without an actual time, the clock says when a turn has come and gone.")
    place: str | None = Field(description="Where it stands now, after any tow. Null unless it is on-block.")
    unplaced: bool = Field(description="It has no gate yet, and `gate` is the apron only for want of one.")
    overdue: bool = Field(description="Reported on-block, due to have left, and not reported off-block.")
    frozen: bool
    arrival: Reported | None
    departure: Reported | None


class Effect(Model):
    """How a change would alter the plan's cost and its number of remote turns. Less than zero is better."""

    cost_change: float
    walking_change: float = Field(description="The transfer passengers' part of that, with the apron's penalty.")
    remote_change: int


class Fix(Effect):
    """One way to clear an alert. To apply it, send its `edits` to the plan's edits route."""

    kind: Literal["move", "swap", "chain", "tow", "apron"]
    text: str
    edits: list[Edit]


class Alert(Model):
    """Something that needs a planner: a broken rule, a turn with no gate, an overdue aircraft or a lost connection."""

    id: str = Field(description="The same for as long as the kind, the flights and the gates are.")
    kind: AlertKind
    turns: list[str]
    text: str
    at: datetime = Field(description="When it begins to matter.")
    price: float | None = Field(
        default=None, description="For a rule that may be broken: what each aircraft pays for that."
    )
    minutes_apart: float | None = Field(default=None, description="For a short buffer: what is left of it.")
    mark: Mark | None = Field(default=None, description="If a planner has acknowledged, snoozed or accepted it.")
    fixes: list[Fix] | None = Field(default=[], description="The best first. Only in news can they be left out.")


class Figures(Model):
    """The figures for the turns that are on the ground that day, and for the transfer passengers who arrive on it."""

    turns: int
    remote_turns: int
    transfer_passengers: int
    apron_passengers: int
    missed_passengers: int
    transfer_cost: float
    mean_way: float | None = Field(description="In the cost's measure, without those who go by the apron.")


class Live(Model):
    """The published plan under the latest facts, with its alerts and the day's figures."""

    version: int
    now: datetime
    turns: list[LiveTurn] = Field(description="Of the version's whole window.")
    alerts: list[Alert] = Field(description="The most urgent first, and those with a mark last.")
    past_alerts: list[Alert] = Field(description="Rules that were broken by aircraft that have left.")
    unmatched: list[Unmatched]
    notes: list[str]
    gates: list[GateInfo]
    closures: list[Closure] = Field(description="Those that edits have made.")
    handover: list[Mark] = Field(description="The last notes for the next shift, the latest first.")
    figures: Figures


class Draft(Effect):
    """What some edits would bring."""

    title: str
    changes: list[Change]
    live: Live
