"""Gates and their composite categories."""

from dataclasses import dataclass

from terminal.sizes import Size

APRON = "APRON"
"""What a plan says in place of a gate for a turn that has none."""


@dataclass(frozen=True, slots=True)
class Category:
    """The arrival sectors, departure sectors and size that a gate takes."""

    arrival_sectors: frozenset[str]
    departure_sectors: frozenset[str]
    size: Size

    def __str__(self) -> str:
        arrivals = "+".join(sorted(self.arrival_sectors))
        departures = "+".join(sorted(self.departure_sectors))
        return f"{arrivals} to {departures}, {self.size.label}"


@dataclass(frozen=True, slots=True)
class Gate:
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
    blocks: frozenset[str] = frozenset()
    """Gates that cannot be in use at the same time. It is enough for one of a pair to name the other."""
    closed: bool = False
