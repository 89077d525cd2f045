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
    model_config = ConfigDict(frozen=True)


class PlannedTurn(Model):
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
        parking = self.parking if self.tow_off != self.tow_on else None
        return tuple(place for place in (self.gate, parking, self.departure_gate) if place)

    @property
    def label(self) -> str:
        return flights_label(self.arrival_flight, self.departure_flight) or self.turn

    @property
    def due(self) -> datetime:
        return self.listed_arrival or self.scheduled_on_block or self.on_block


class GateInfo(Model):
    gate: str
    hall: str
    category: str
    contact: bool
    closed: bool
    closures: tuple[tuple[datetime, datetime], ...] = ()


class Change(Model):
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
        return list(dict.fromkeys(each.name for upload in self.uploads.values() for each in (upload, *upload.more)))


class RunInfo(Model):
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
    request: Order
    inputs: Inputs | None
    log: str


class UploadPreview(Model):
    changed: dict[ChangeKind, int]
    changes: list[Change] = Field(description="To the schedule. Which turns would change gates takes a run to tell.")
    needs_force: str | None = Field(description="Why a run would refuse it without `force`.")


class Health(Model):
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
    direction: Literal["from", "to", "through"]
    turn: str
    flight: str
    gate: str
    passengers: int
    way: float | None = Field(description="In the cost's measure; null by way of the apron.")
    minutes_available: float


class Choice(Model):
    gate: str
    cost_change: float
    objections: list[str] = Field(description="The rules that the move would break.")
    in_the_way: list[str]
    can_replan: bool = Field(description="Whether moving other turns could make room.")


class TurnDetail(Model):
    turn: str
    version: int
    locked: str | None = Field(description="Why it cannot be moved at all.")
    connections: list[Connection]
    choices: list[Choice]
