"""A plan: a gate for each of some turns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from scenarios.findings import Origin

Status = Literal["frozen", "committed", "provisional"]


class FlownTow(NamedTuple):
    """One tow of an airport's own plan: when the aircraft left its place, and when it came to the next."""

    left: datetime
    came: datetime
    place: str


@dataclass(frozen=True, slots=True)
class Tow:
    """Where a turn goes from the gate that it arrives at."""

    parking: str
    departure_gate: str
    times: tuple[datetime, datetime] | None = None
    """For a tow that was ordered, or has taken place: when the aircraft is towed off, and on. The scenario's rules
    for towing do not bind it. Equal times mean one tow, straight to the departure gate."""
    flown: tuple[FlownTow, ...] = ()
    """In an airport's own plan: every tow, however many there were. The fields above sum them up."""


@dataclass(frozen=True, slots=True)
class Assignment:
    gate: str
    """A gate's name, or APRON."""
    status: Status = "committed"
    origin: Origin = field(default=Origin(), compare=False)
    tow: Tow | None = None

    @property
    def last_gate(self) -> str:
        return self.tow.departure_gate if self.tow else self.gate

    @property
    def places(self) -> tuple[str, ...]:
        return (self.gate, self.tow.parking, self.tow.departure_gate) if self.tow else (self.gate,)


Plan = Mapping[str, Assignment]
"""Assignments by the turn's name."""


@dataclass(frozen=True)
class Previous:
    """An earlier plan and the time of planning again, as the user gave them."""

    plan: Plan
    day_begins: datetime | None = None
    """The first planning day's midnight. There is none when all days are planned at once."""
    now: datetime | None = None

    def moves(self, plan: Plan) -> int:
        """How many turns have another place in the new plan."""
        return sum(old.places != plan.get(name, old).places for name, old in self.plan.items())


def gates_in(plan: Plan) -> dict[str, str]:
    return {name: assignment.gate for name, assignment in plan.items()}
