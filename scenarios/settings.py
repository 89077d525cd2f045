"""The keys of a scenario file. Every key is optional here, because a variant states only what differs."""

from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from scenarios import limits
from scenarios.findings import did_you_mean
from scenarios.model import SizeMatch
from terminal.building import Measure
from terminal.sizes import SPANS
from terminal.walkways import WALKING_METRES_PER_MINUTE


def _folded(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _code(value: object) -> object:
    """Lets `wide = [332]` and `gates = [12]` stand without quotes."""
    return str(value) if type(value) is int else value


def known_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        zones = available_timezones()
        for zone in zones:
            if zone.lower() == name.strip().lower():
                return zone
        hint = did_you_mean(name, zones) or "; use a name such as 'Europe/Paris'"
        raise ValueError(f"{name!r} is not a time zone{hint}") from None


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not a text encoding") from None
    return name


def _local_time(value: time) -> time:
    if value.tzinfo is not None:
        raise ValueError("give the time without an offset; it is in the scenario's timezone")
    return value


def _written(value: object) -> object:
    """TOML has dates and times of its own, and they are read like any in quotes."""
    return value.isoformat() if isinstance(value, date | datetime) else value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _airport_code(code: str) -> str:
    if not (code.isascii() and code.isalpha() and len(code) == 3):
        raise ValueError(f"{code!r} is not an IATA code of three letters, such as 'ZRH'")
    return code


def _whole_seconds(minutes: float) -> float:
    """All times are whole seconds, so that planner and replay cannot round them differently."""
    return round(60 * minutes) / 60


SOURCES = {
    "turns": ("turns",),
    "arrivals and departures": ("arrivals", "departures"),
    "movements": ("movements",),
    "ssim": ("ssim",),
}
"""The kinds of schedule, each with its keys."""
_CONCOURSE_KEYS = ("sides", "spacing_metres")
LAYOUT_KEYS = {
    "line": _CONCOURSE_KEYS,
    "piers": (*_CONCOURSE_KEYS, "piers", "pier_spacing_metres", "moving_walkways"),
    "satellites": (*_CONCOURSE_KEYS, "satellites", "terminal_gates", "shuttle_minutes", "shuttle_wait_minutes"),
    "graph": ("walkways", "nodes"),
    "matrix": ("distances", "nodes"),
    "map": ("map", "proposal", "walkways", "nodes", "floor_where", "gate_where", "gate_name", "unmapped_gates"),
}
"""By kind of layout. The layout's other keys go with every kind."""

WholeSeconds = AfterValidator(_whole_seconds)
AnyCase = BeforeValidator(_folded)
Code = Annotated[str, BeforeValidator(_code)]
Length = Annotated[float, Field(ge=0, le=limits.LENGTH)]
Minutes = Annotated[float, Field(ge=0, le=limits.BUFFER_MINUTES), WholeSeconds]
Stay = Annotated[float, Field(ge=1, le=limits.BUFFER_MINUTES), WholeSeconds]
Position = Annotated[int, Field(ge=1)]
Header = str | Position | Annotated[list[str | Position], Field(min_length=1)] | Literal[False]
Span = Annotated[float, Field(ge=SPANS[0], le=SPANS[1])]
Price = Annotated[float, Field(ge=0, le=limits.MOVE_PENALTY)]
Rate = Annotated[float, Field(ge=0, le=limits.RATE)]
Codes = list[Code] | Code
Cell = str | bool | int | float
Station = Annotated[str, BeforeValidator(_upper)]
Written = Annotated[str, BeforeValidator(_written)]
Day = Annotated[date, Field(strict=False, ge=date(limits.YEARS[0], 1, 1), le=date(limits.YEARS[-1], 12, 31))]
OneOrMore = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Files = Annotated[list[Annotated[Path, Field(strict=False)]], OneOrMore]
DateOrder = Literal["day-first", "month-first"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class TableSettings(Section):
    file: Files = []
    sheet: Annotated[list[Code], OneOrMore] = []
    day: Day | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    columns: dict[str, Header] = {}
    where: dict[str, Codes] = {}
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    date_order: Annotated[DateOrder, AnyCase] | None = None
    decimal: Literal[".", ","] | None = None
    values: dict[str, Cell | dict[str, Cell]] = {}
    defaults: dict[str, Cell] = {}
    more: list["TableSettings"] = []
    """Further parts with keys of their own. A file writes them by repeating the section, as in [[turns]]."""

    @model_validator(mode="before")
    @classmethod
    def _from_short_form(cls, value: Any) -> Any:
        if isinstance(value, list) and value and all(isinstance(part, dict) for part in value):
            return {**value[0], "more": value[1:]}
        return {"file": value} if isinstance(value, str | Path | list) else value


class AircraftSettings(Section):
    wide: list[Code] = []
    narrow: list[Code] = []
    sizes: dict[str, str | float] = {}


class SsimSettings(Section):
    file: Files = []
    station: Station = ""
    first_day: Day | None = None
    last_day: Day | None = None
    domestic: list[Station] | None = None


class LinkingSettings(Section):
    shortest_stay_minutes: Minutes = 20
    longest_stay_hours: Annotated[float, Field(gt=0, le=24 * 31)] = 24
    half_turn_minutes: Stay = 60
    bridge_minutes: dict[str, Stay] = {}
    away_minutes: dict[str, Stay] = {}

    @property
    def has_handling(self) -> bool:
        return bool(self.bridge_minutes or self.away_minutes)

    @property
    def half_turn_words(self) -> str:
        return (
            "the handling time for the aircraft's size"
            if self.has_handling
            else f"{self.half_turn_minutes:g} minutes on the ground"
        )

    @property
    def longest_stay(self) -> timedelta:
        return timedelta(hours=self.longest_stay_hours)


class TowingSettings(Section):
    """The defaults are those of `Towing`."""

    allowed: bool | None = None
    price: Price | None = None
    shortest_stay_minutes: Annotated[float, Field(ge=0, le=limits.DELAY_MINUTES), WholeSeconds] | None = None
    arrival_minutes: Stay | None = None
    departure_minutes: Stay | None = None


class Prefer(Section):
    turns: dict[str, Codes] = {}
    gates: Annotated[list[Code], Field(min_length=1)] | dict[str, Codes | bool]
    weight: Price
    avoid: bool = False


class RuleSettings(Section):
    buffer_minutes: Minutes = 45
    size_match: Annotated[SizeMatch, AnyCase] = "up-to"
    freeze_minutes: Minutes = 60
    buffer_by_size: dict[str, Minutes] = {}
    match: list[str] = []
    apron: Annotated[Literal["last", "priced"], AnyCase] | None = None
    lane_minutes: Minutes = 0
    push_back_minutes: Minutes | None = None
    times: Annotated[Literal["block", "runway"], AnyCase] = "block"
    terminals: list[Code] = []
    bus_seats: Annotated[int, Field(ge=1)] | None = None


class PriceSettings(Section):
    """The defaults are those of `Rates`. A rule with no price cannot be broken."""

    taxi_minute: Rate | None = None
    bridge_stand_minute: Rate | None = None
    remote_stand_minute: Rate | None = None
    bus_minute: Rate | None = None
    remote_turn: Price | None = None
    remote_passenger: Rate | None = None
    apron_turn: Price | None = None
    broken_lane: Price | None = None
    broken_neighbours: Price | None = None
    broken_buffer: Price | None = None
    broken_lists: Price | None = None


class Vehicles(Section):
    size: Annotated[int, Field(ge=0, le=limits.POOL)] | None = None
    minutes: Stay = 15


class BusGates(Section):
    names: Annotated[list[Code], Field(min_length=1, max_length=limits.POOL)]
    gates: Annotated[list[Code], Field(min_length=1)] = ["*"]
    at: Code | None = None
    minutes: Stay = 30


class PoolSettings(Section):
    buses: Vehicles | None = None
    tugs: Vehicles | None = None
    bus_gates: list[BusGates] = []


class LayoutSettings(Section):
    kind: Annotated[Literal["line", "piers", "satellites", "graph", "matrix", "map"], AnyCase] = "line"
    map: Files = []
    proposal: Files = []
    floor_where: dict[str, Codes] | None = None
    gate_where: dict[str, Codes] | None = None
    gate_name: str | None = None
    unmapped_gates: Annotated[Literal["error", "middle"], AnyCase] = "error"
    sides: Annotated[int, Field(ge=1)] = 2
    spacing_metres: Annotated[float, Field(gt=0, le=limits.LENGTH)] = 50
    piers: Annotated[int, Field(ge=1)] = 3
    pier_spacing_metres: Annotated[float, Field(gt=0, le=limits.LENGTH)] = 200
    moving_walkways: bool = False
    satellites: Annotated[int, Field(ge=1)] = 1
    terminal_gates: Annotated[int, Field(ge=1)] | None = None
    shuttle_minutes: Length = 2
    shuttle_wait_minutes: Length = 3
    walkways: TableSettings | None = None
    nodes: TableSettings | None = None
    distances: TableSettings | None = None
    processing: TableSettings | None = None
    security: Codes | dict[str, Codes] | None = None
    exits: Codes | dict[str, Codes] | None = None
    walking_metres_per_minute: Annotated[float, Field(ge=1, le=1000)] = WALKING_METRES_PER_MINUTE


class CostSettings(Section):
    measure: Annotated[Measure, AnyCase] = "metres"
    remote_penalty: Annotated[float, Field(ge=0, le=limits.REMOTE_PENALTY)] | None = None
    move_penalty: Price | None = None
    local_weight: Annotated[float, Field(ge=0, le=100)] | None = None


class TrafficSettings(Section):
    growth_percent: Annotated[float, Field(gt=-100, le=limits.GROWTH_PERCENT)] = 0


class SimulationSettings(Section):
    """The defaults are those of `Operations`."""

    shortest_narrow_turn_minutes: Minutes | None = None
    shortest_wide_turn_minutes: Minutes | None = None
    longest_wait_minutes: Minutes | None = None
    getting_off_minutes: Minutes | None = None
    apron_bus_minutes: Minutes | None = None
    gate_closes_minutes: Minutes | None = None
    pace_spread: Annotated[float, Field(ge=0, le=0.9)] | None = None


class ServiceSettings(Section):
    daily_run: Annotated[time, Field(strict=False), AfterValidator(_local_time)] = time(4)
    objective: Annotated[Literal["walking", "contact"], AnyCase] = "walking"
    seconds: Annotated[float, Field(ge=0.001, le=3600)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    most_cancelled_share: Annotated[float, Field(ge=0, le=1)] = 0.2
    repair: Annotated[Literal["manual", "auto"], AnyCase] = "manual"
    feed_silence_minutes: Annotated[float, Field(gt=0, le=10_080)] | None = None
    keep_days: Annotated[int, Field(ge=7, le=36_500)] | None = None


class GateChange(Section):
    """New values for some gates' columns."""

    gates: Annotated[list[Code], Field(min_length=1)] = []
    lanes: list[Code] = []
    """Stands for the gates that have one of these lanes, in or out."""
    like: Code | None = None
    """Makes them new gates, each a copy of this one."""
    sectors: list[Code] | str | None = None
    closed: bool | None = None
    size: str | float | None = None
    max_wingspan_metres: Span | None = None
    arrival_sectors: list[Code] | str | None = None
    departure_sectors: list[Code] | str | None = None
    node: Code | None = None
    access_metres: Length | None = None
    access_minutes: Length | None = None
    hall: Code | None = None
    contact: bool | None = None
    airlines: list[Code] | str | None = None
    aircraft: list[Code] | str | None = None
    allows: dict[str, Codes] | None = None
    blocks: list[Code] | str | None = None
    blocks_above: str | float | None = None
    neighbours: list[Code] | str | None = None
    neighbours_above: str | float | None = None
    bus_minutes: Minutes | None = None
    buffer_minutes: Minutes | None = None
    lane_in: Code | None = None
    lane_out: Code | None = None
    no_push_back_with: list[Code] | str | None = None
    blocks_entry: list[Code] | str | None = None
    blocks_exit: list[Code] | str | None = None
    bridge_terminals: list[Code] | str | None = None
    bridge_arrival_sectors: list[Code] | str | None = None
    bridge_departure_sectors: list[Code] | str | None = None
    taxi_minutes: Annotated[float, Field(ge=0, le=limits.TAXI_MINUTES)] | None = None
    bus_minutes_to: dict[str, Minutes] | None = None
    use_price: Price | None = None
    closed_from: Written | None = None
    closed_until: Written | None = None

    @model_validator(mode="after")
    def _names_some(self) -> "GateChange":
        if not (self.gates or self.lanes):
            raise ValueError("the key 'gates' is missing")
        return self


class Settings(Section):
    name: str | None = None
    extends: str | None = None
    airport: Annotated[Station, AfterValidator(_airport_code)] | None = None
    timezone: Annotated[str, AfterValidator(known_zone)] = "UTC"
    design_day: Day | None = None
    skip_bad_rows: bool = False
    turns: TableSettings | None = None
    arrivals: TableSettings | None = None
    departures: TableSettings | None = None
    movements: TableSettings | None = None
    ssim: SsimSettings | None = None
    linking: LinkingSettings = LinkingSettings()
    closures: TableSettings | None = None
    gates: TableSettings | None = None
    blocks: TableSettings | None = None
    gate_types: TableSettings | None = None
    transfers: TableSettings | None = None
    aircraft: AircraftSettings = AircraftSettings()
    rules: RuleSettings = RuleSettings()
    layout: LayoutSettings = LayoutSettings()
    cost: CostSettings = CostSettings()
    prices: PriceSettings = PriceSettings()
    pools: PoolSettings = PoolSettings()
    towing: TowingSettings = TowingSettings()
    prefer: list[Prefer] = []
    traffic: TrafficSettings = TrafficSettings()
    simulation: SimulationSettings = SimulationSettings()
    service: ServiceSettings = ServiceSettings()
    change: list[GateChange] = []

    @property
    def counts_passengers(self) -> bool:
        """Counts that nothing asks for are not held against a file."""
        return self.cost.local_weight is not None or bool(self.rules.bus_seats or self.prices.remote_passenger)
