"""A plan: a gate for each of some turns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from scenarios.findings import Origin

Status = Literal["frozen", "committed", "provisional"]


@dataclass(frozen=True, slots=True)
class Assignment:
    gate: str
    """A gate's name, or APRON."""
    status: Status = "committed"
    origin: Origin = field(default=Origin(), compare=False)


Plan = Mapping[str, Assignment]
"""Assignments by the turn's name."""
