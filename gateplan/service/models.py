"""What the service stores and answers with. Stored documents must keep loading, so a new field needs a default."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from gateplan.service.facts import KeptTurn, Renumbering, Signed
from scenarios.plans.assignments import Status
from scenarios.schedule.flights import flights_label

RunStatus = Literal["queued", "running", "published", "failed"]
HealthStatus = Literal["ok", "no plan", "last run failed", "overdue"]
Trigger = Literal["daily", "made up", "first start", "request", "upload", "pin"]
ChangeKind = Literal["added", "cancelled", "retimed", "regated", "retyped", "amended"]
UploadedTable = Literal["turns", "arrivals", "departures", "movements", "ssim", "transfers"]


class Model(BaseModel):
    """The base of answers and stored documents. They are immutable, so threads and caches can share them."""

    model_config = ConfigDict(frozen=True)


class PlannedTurn(Model):
    """One aircraft's stay in a plan: its gate, its block times in local time, its flights and any tow."""

    turn: str
    gate: str
    on_block: datetime
    off_block: datetime
    status: Status = Field(description="When the version was made.")
    remote: bool
    pinned: Literal["schedule", "board"] | None
    arrival_flight: str
    departure_flight: str
    arrival_sector: str
    departure_sector: str
    aircraft: str
    tail: str = Field("", description="The registration, if the schedule tells.")
    airline: str = ""
    other_airports: tuple[str, str] = Field(("", ""), description="Where from and where to, if the schedule tells.")
    transfer_passengers: int
    parking: str | None = Field(None, description="For a towed turn, which arrives at `gate`.")
    departure_gate: str | None = None
    tow_off: datetime | None = None
    tow_on: datetime | None = None
    buffers: tuple[float, ...] = Field((), description="Minutes after each of its visits; else the plan's buffer.")
    tow_ordered: bool = Field(False, description="Whether the tow has its own times. Equal ones mean a single tow.")
    scheduled_on_block: datetime | None = None
    scheduled_off_block: datetime | None = None
    listed_arrival: datetime | None = Field(None, description="The schedule's own time, if that is no block time.")
    bus_gate: str | None = Field(None, description="Where a remote departure boards, if the scenario names bus gates.")

    @property
    def places(self) -> tuple[str, ...]:
        """The stands that it uses, in order: one, or two or three if it is towed."""
        parking = self.parking if self.tow_off != self.tow_on else None
        return tuple(place for place in (self.gate, parking, self.departure_gate) if place)

    @property
    def label(self) -> str:
        """Its flights as people name it, such as XX12/XX13, or its name if it has none."""
        return flights_label(self.arrival_flight, self.departure_flight) or self.turn

    @property
    def due(self) -> datetime:
        """Its arrival as the schedule lists it, which no delay changes. Turns are matched by this time."""
        return self.listed_arrival or self.scheduled_on_block or self.on_block


class GateInfo(Model):
    """A gate or stand. `contact` says that it has a bridge, and each of its `closures` has a start and an end."""

    gate: str
    hall: str
    category: str
    contact: bool
    closed: bool
    closures: tuple[tuple[datetime, datetime], ...] = ()


class Change(Model):
    """One difference in a turn between two plans or schedules, with the old and the new value as text."""

    kind: ChangeKind
    turn: str
    flight: str
    on_block: datetime
    before: str | None
    after: str | None


class Document(Model):
    """A plan for one window."""

    day: date
    first_day: date
    last_day: date = Field(description="It is the published plan for these days, until a later version covers them.")
    timezone: str
    midnights: dict[date, datetime]
    buffer_minutes: float
    freeze_minutes: float
    schedule_ends: datetime = Field(description="After this the schedule is history, and the clock freezes nothing.")
    summary: dict[str, Any] = Field(description="As summary.json.")
    bound_needs: dict[str, str] = Field(description="The gates that the lower bound takes as given.")
    bound_most_remote: int | None
    gates: list[GateInfo]
    assignments: list[PlannedTurn]
    changes: list[Change] = []


class VersionInfo(Model):
    """A version without its plan: when, why and by whom it was made, and how many changes of each kind it brought."""

    version: int
    day: date
    first_day: date
    last_day: date
    created: datetime
    title: str
    run: int | None
    undo_to: int | None = Field(description="The version to restore in order to undo this one, if it was made by hand.")
    changed: dict[ChangeKind, int]
    by: str | None
    reason: str | None


class Version(VersionInfo, Document):
    """A published plan. It never changes."""


class Upload(Model):
    """An uploaded file that stands in for one table of the scenario. `/api/files/{sha256}` has its content."""

    name: str
    sha256: str
    replaces: str | None = Field(None, description="The hash of the file on disk. The upload holds until that changes.")
    more: list["Upload"] = Field(default=[], description="The further files of the same table.")


class Inputs(Model):
    """All that is needed to load a run's scenario again."""

    settings: dict[str, Any]
    files: dict[str, str] = Field(description="The SHA-256 of each file that was read, by its name.")
    uploads: dict[UploadedTable, Upload] = {}
    lent: list[str] = Field([], description="The layout's keys that a base wrote for another kind of layout.")
    kept: list[KeptTurn] = Field(default=[], description="Aircraft that the files dropped while they were on-block.")
    renumbered: list[Renumbering] = Field(default=[], description="Of the last days' runs, the oldest first.")


class Pin(Model):
    """A turn and the gate at which a run is to make room for it."""

    turn: str
    gate: str


class Order(Signed):
    """What a run is asked to do, beyond its day."""

    seed: int | None = None
    force: bool = False
    pin: Pin | None = None
    base_version: int | None = None
    uploads: dict[UploadedTable, Upload] = Field(default={})

    @property
    def file_names(self) -> list[str]:
        """The names of the uploaded files, each once."""
        return list(dict.fromkeys(each.name for upload in self.uploads.values() for each in (upload, *upload.more)))


class RunInfo(Model):
    """A planning run and how far it has come. It has a `version` once it is published, and `errors` if it failed."""

    id: int
    day: date
    trigger: Trigger
    status: RunStatus
    interrupted: bool
    created: datetime
    started: datetime | None
    finished: datetime | None
    errors: list[str]
    version: int | None


class RunDetail(RunInfo):
    """A run with what it was asked, the settings and files that it read, and its log."""

    request: Order
    inputs: Inputs | None
    log: str


class UploadPreview(Model):
    """What an upload would change in the schedule. `changed` counts the changes of each kind."""

    changed: dict[ChangeKind, int]
    changes: list[Change] = Field(description="To the schedule. Which turns would change gates takes a run to tell.")
    needs_force: str | None = Field(description="Why a run would refuse it without `force`.")


class Health(Model):
    """Whether the service works and its plans are up to date, with its clock and the latest of what it has stored."""

    status: Literal["ok", "failing"] = Field(description="Of the service itself. `planning` is about the plans.")
    faults: list[str] = Field(description="Why it is failing.")
    planning: HealthStatus
    scenario: str
    timezone: str
    now: datetime
    today: date
    suggested_day: date = Field(description="Today or, where the schedule has no such day, one worth looking at.")
    last_good_plan: datetime | None
    last_update: datetime | None = Field(description="When a flight update last came in.")
    next_run: datetime
    latest_version: int | None
    latest_fact: int | None
    latest_run: RunInfo | None
    busy: bool
    stamp: int = Field(description="Changes with everything that is stored. Send it as `after` to wait for news.")


class Connection(Model):
    """Transfer passengers who come `from` another turn, go on `to` one, or stay with this aircraft (`through`)."""

    direction: Literal["from", "to", "through"]
    turn: str
    flight: str
    gate: str
    passengers: int
    way: float | None = Field(description="In the cost's measure; null by way of the apron.")
    minutes_available: float


class Choice(Model):
    """What moving a turn to one gate would add to the cost, and which rules and turns stand against it."""

    gate: str
    cost_change: float
    objections: list[str] = Field(description="The rules that the move would break.")
    in_the_way: list[str]
    can_replan: bool = Field(description="Whether moving other turns could make room.")


class TurnDetail(Model):
    """A turn's connections, and a choice for each gate and for the apron, under the latest facts."""

    turn: str
    version: int
    locked: str | None = Field(description="Why it cannot be moved at all.")
    connections: list[Connection]
    choices: list[Choice]
