"""Gates and their composite categories."""

from dataclasses import dataclass
from datetime import datetime

from terminal.sizes import Size

APRON = "APRON"
"""What a plan says in place of a gate for a turn that has none."""


@dataclass(frozen=True, slots=True)
class Category:
    """The arrival sectors, departure sectors and size that a gate takes. No sectors stands for all."""

    arrival_sectors: frozenset[str]
    departure_sectors: frozenset[str]
    size: Size

    def __str__(self) -> str:
        arrivals, departures = ("+".join(sorted(sectors)) for sectors in (self.arrival_sectors, self.departure_sectors))
        return (
            f"{arrivals or 'any'} to {departures or 'any'}, {self.size.label}"
            if arrivals or departures
            else self.size.label
        )


@dataclass(frozen=True, slots=True)
class Block:
    """Another gate that cannot be in use at the same time; with sizes, only while the aircraft are larger."""

    gate: str
    own_above: Size | None = None
    other_above: Size | None = None


@dataclass(frozen=True, slots=True)
class Gate:
    """A stand for one aircraft, with its restrictions and its link to the walking graph."""

    name: str
    category: Category
    node: str = ""
    """Where the gate joins the walking graph."""
    access_metres: float = 0.0
    access_minutes: float = 0.0
    hall: str = ""
    contact: bool = True
    """False for a stand without a bridge."""
    airlines: frozenset[str] = frozenset()
    """The only airlines allowed; empty allows all."""
    aircraft: frozenset[str] = frozenset()
    """The only types allowed; empty allows all."""
    blocks: tuple[Block, ...] = ()
    """It is enough for one of a pair to name the other."""
    closed: bool = False
    closures: tuple[tuple[datetime, datetime], ...] = ()
    buffer_minutes: float | None = None
    bus_minutes: float = 0.0
    """Between the stand and its node."""
    allows: tuple[tuple[str, frozenset[str]], ...] = ()
    """For further columns that turns and gates share: the only values allowed."""
    lane_in: str = ""
    lane_out: str = ""
    no_push_back_with: tuple[str, ...] = ()
    """It is enough for one of a pair to name the other."""
    blocks_entry: tuple[str, ...] = ()
    blocks_exit: tuple[str, ...] = ()
    """While this gate is occupied, no aircraft can come to those gates, or leave these."""
    bridge_terminals: frozenset[str] = frozenset()
    bridge_arrival_sectors: frozenset[str] = frozenset()
    bridge_departure_sectors: frozenset[str] = frozenset()
    """The flights that its bridge serves; empty serves all. The others go by bus."""
    rides: tuple[tuple[str, float], ...] = ()
    """Bus minutes by terminal, and under "" for any other. They replace `bus_minutes` where flights differ."""
    taxi_minutes: float = 0.0
    use_price: float = 0.0
    boarding_node: str = ""
    """Where its departing passengers take the bus, if that is not at its own node."""

    @property
    def has_limited_bridge(self) -> bool:
        """Whether it has a bridge that serves only some flights."""
        return self.contact and bool(
            self.bridge_terminals or self.bridge_arrival_sectors or self.bridge_departure_sectors
        )
