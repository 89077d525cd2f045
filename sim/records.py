"""What the replay writes down as it runs."""

from dataclasses import dataclass, field
from datetime import datetime
from statistics import fmean

from scenarios.model import Transfer
from scenarios.plans.violations import Violation
from sim.queues import Waits


@dataclass(frozen=True, slots=True)
class Stay:
    """A turn, or one visit of a towed turn."""

    turn: str
    gate: str
    on_block: datetime
    off_block: datetime
    at_bridge: bool


@dataclass(frozen=True, slots=True)
class TransferWay:
    """A transfer group's way. Where the apron is involved it is not known, and the lengths are None."""

    transfer: Transfer
    from_gate: str
    to_gate: str
    metres: float | None
    way_minutes: float | None
    """Walking and processing with nobody else there, which is what a cost in minutes counts."""
    minutes_available: float
    too_short: bool
    """Whether the way alone takes longer than there is from on-block to off-block. Such a connection is missed too."""
    at_bridges: bool
    missed_passengers: int
    """Those who are not at the gate when it closes, if each gets off in the middle and walks at the usual pace."""
    bus_as_metres: float = 0.0
    missed_by_waiting: int = 0
    """Those of them who would have been in time but for the queues."""
    ride_minutes: float = 0.0
    """By buses that depend on the flights."""
    queue_minutes: tuple[float, ...] = ()
    """By passenger, if they pass a queue: the wait beyond the usual one that the way includes."""

    @property
    def minutes(self) -> float | None:
        """The time that the connection takes, as a mean over the group."""
        if self.way_minutes is None:
            return None
        return self.way_minutes + self.ride_minutes + (fmean(self.queue_minutes) if self.queue_minutes else 0)

    @property
    def each_minutes(self) -> list[tuple[float | None, int]]:
        """The times that the connection takes, each with its number of passengers."""
        if self.way_minutes is None or not self.queue_minutes:
            return [(self.minutes, self.transfer.passengers)]
        return [(self.way_minutes + self.ride_minutes + extra, 1) for extra in self.queue_minutes]


@dataclass
class Log:
    """All that the processes of the scheduled replay write down."""

    violations: list[Violation] = field(default_factory=list)
    broken: list[Violation] = field(default_factory=list)
    """The rules that are broken at a price."""
    stays: list[Stay] = field(default_factory=list)
    connections: list[TransferWay] = field(default_factory=list)
    waits: list[Waits] = field(default_factory=list)
