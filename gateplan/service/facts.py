"""What the service is told about the day. Facts are only ever added, so a new field needs a default."""

from datetime import date, datetime, timedelta, tzinfo
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from scenarios import limits
from scenarios.settings import AnyCase, Code
from scenarios.tables.cells import CellError
from scenarios.tables.times import Written


def _with_clock(value: object) -> object:
    if not isinstance(value, datetime) and ":" not in str(value):
        raise ValueError("give a date and a time, like 2026-01-31 09:30")
    return value


def _in_range(moment: datetime) -> datetime:
    if moment.year not in limits.YEARS:
        raise ValueError(f"the year must be from {limits.YEARS[0]} to {limits.YEARS[-1]}")
    return moment


CLOCK_ERROR = timedelta(minutes=15)
"""How far a sender's clock may be ahead."""

Side = Annotated[Literal["arrival", "departure"], AnyCase]
SIDES: tuple[Side, Side] = ("arrival", "departure")
Detail = Literal["retimed", "estimated", "actual", "cancelled", "aircraft", "gate"]
Day = Annotated[date, Field(ge=date(limits.YEARS[0], 1, 1), le=date(limits.YEARS[-1], 12, 31))]
Time = Annotated[datetime, BeforeValidator(_with_clock), AfterValidator(_in_range)]
"""Without an offset it is the airport's."""
Word = Annotated[Code, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]
By = Annotated[str, StringConstraints(strip_whitespace=True, max_length=80)] | None
Reason = Annotated[str, StringConstraints(strip_whitespace=True, max_length=500)] | None


class Body(BaseModel):
    """The base of requests and facts: immutable, and refusing keys that it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, populate_by_name=True)

    def in_utc(self, zone: tzinfo) -> Self:
        """Gives a copy with its times in UTC. Only `sent` keeps fractions of seconds.

        Raises CellError for a local time that the clocks skip or repeat.
        """
        times = {}
        for name, moment in self:
            if isinstance(moment, datetime):
                wall = moment.replace(tzinfo=None, microsecond=moment.microsecond * (name == "sent"))
                try:
                    times[name] = Written(wall, moment.tzinfo or zone).instant()
                except CellError as error:
                    raise CellError(f"{name}: {error}") from None
        return self.model_copy(update=times)


class Signed(Body):
    """The base of whatever says who made it and why, for the audit log."""

    by: By = Field(default=None, description="A name to show. That of a named token takes its place.")
    reason: Reason = None


class Update(Body):
    """News of one arrival or departure. A detail that is left out stays as it was; `withdraw` takes one back."""

    side: Side | None
    flight: Word = Field(description="For a side that has no flight, the turn's name.")
    date: Day = Field(description="The local date of its scheduled time.")
    scheduled: Time | None = Field(default=None, description="Tells apart two flights with one number and date.")
    retimed: Time | None = Field(default=None, description="A new scheduled time. An estimate outranks it.")
    estimated: Time | None = None
    actual: Time | None = None
    cancelled: bool | None = None
    aircraft: Word | None = None
    gate: Word | None = Field(default=None, description="Where it came on-block. Counts only with an actual time.")
    sent: Time | None = Field(default=None, description="Tells a late message from a new one.")
    withdraw: tuple[Detail, ...] = Field(default=(), description="What was reported in error, and is not known.")
    other_airport: Word | None = Field(default=None, description="Where it comes from or goes to, for AIDX.")
    origin_date: Day | None = Field(default=None, description="The UTC date of its first departure, for AIDX.")


class NewTurn(Body):
    """A turn that is in no schedule, such as a diversion or an extra flight."""

    turn: Word | None = Field(default=None, description="By default its first flight and that flight's date.")
    arrival: Time
    departure: Time
    arrival_flight: Word | Literal[""] = ""
    departure_flight: Word | Literal[""] = ""
    arrival_sector: Word | Literal[""] = ""
    departure_sector: Word | Literal[""] = ""
    aircraft: Word
    airline: Word | Literal[""] = ""
    traits: dict[Word, Word] = Field(default={}, description="Its values in the columns that `rules.match` names.")


class KeptTurn(NewTurn):
    """An aircraft that is reported on-block, as it goes from one schedule to the next."""

    tail: str = ""
    airframe: tuple[str, float] | None = Field(default=None, description="Its code letter and wingspan, as they were.")
    is_awaited: bool = Field(default=False, description="Whether it stays until reported off, even with no departure.")


class FlightKey(NamedTuple):
    """What an update finds its flight by: the side, the number or else the turn's name, and the local date."""

    side: Side
    flight: str
    day: date


class Renumbering(Body):
    """The flights that one run found under other numbers or dates: each as it was, and as it is."""

    at: datetime
    flights: list[tuple[FlightKey, FlightKey]]


MarkAction = Literal["acknowledge", "snooze", "accept", "clear"]


class Mark(Signed):
    """A planner's word on an alert, or to the next shift."""

    action: MarkAction | Literal["handover"]
    received: datetime
    text: str = Field(description="The alert as it was then, or the note.")
    day: date | None = None
    alert: str = ""
    until: datetime | None = None
    minutes_apart: float | None = None


class Closure(Body):
    """A period for which an edit has closed a gate. With `lifted`, it takes back the closure for just that period."""

    gate: str
    since: datetime
    until: datetime
    lifted: bool = False


class Fact(Signed):
    """An update, an added turn or a closure, with when it was received and from whom."""

    received: datetime
    what: Update | NewTurn | Closure

    @property
    def day(self) -> date | None:
        """Updates are filed by their flight's date. The other facts are few, and bear on any day."""
        return self.what.date if isinstance(self.what, Update) else None
