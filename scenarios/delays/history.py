"""How early or late flights are: as a pattern, as a stock of cases to draw from, or as they were on one day."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scenarios.delays.pattern import Pattern

Delay = tuple[float, float | None]
"""Minutes late on arrival, and on departure if that is known. Early is negative."""

_TYPICAL_LEVELS = (0.01, 0.05, 0.25, 0.5, 0.65, 0.75, 0.85, 0.9, 0.95, 0.975, 0.99)
_TYPICAL_HOURS = (6, 4, 4, 4, 6)
_TYPICAL_MINUTES = (
    (
        (-40, -33, -13, 3, 14, 26, 46, 69, 125, 192, 240),
        (-46, -34, -18, -8, -1, 6, 18, 27, 50, 98, 252),
        (-39, -32, -19, -9, -3, 3, 15, 25, 54, 86, 176),
        (-37, -28, -15, -4, 3, 10, 21, 34, 70, 130, 234),
        (-40, -29, -14, -1, 8, 17, 36, 60, 107, 153, 265),
    ),
    (
        (-9, -6, -4, -1, 3, 6, 12, 21, 65, 85, 119),
        (-12, -9, -5, -3, -1, 0, 9, 17, 41, 94, 152),
        (-10, -9, -5, -2, 0, 5, 13, 24, 50, 95, 142),
        (-11, -9, -4, -1, 4, 10, 21, 34, 69, 114, 176),
        (-12, -9, -4, 1, 9, 18, 34, 52, 102, 140, 207),
    ),
)
"""Quantiles of arrivals, and of departures that no late arrival held up, for stretches of so many hours from midnight.

They and the two shares below are of New York JFK in December 2023 (US Bureau of Transportation Statistics).
"""
_TYPICAL_DAY_SHARE, _TYPICAL_TURN_LINK = 0.07, 0.18


@dataclass(frozen=True)
class Delays:
    """A model of how late turns run, for replays and robust plans. By default every turn is on time."""

    name: str = field(compare=False)
    cases: tuple[Delay, ...] = ((0.0, None),)
    """Each turn draws one, all equally likely."""
    actual: Mapping[str, Delay] = field(default_factory=dict)
    """By turn. These turns draw nothing."""
    pattern: Pattern | None = None
    """It takes the place of the cases."""

    @property
    def are_none(self) -> bool:
        """Whether every turn is on time. Then nothing at all is left to chance, not even the passengers' pace."""
        return not (self.actual or self.pattern) and self.cases == NO_DELAYS.cases


NO_DELAYS = Delays("none")


@cache
def typical_delays() -> Delays:
    """Gives the built-in pattern, drawn between the measured quantiles and never beyond the outer ones."""
    import numpy as np  # The command line's help imports this module, and must not wait for NumPy.

    from scenarios.delays.pattern import LEVELS, Pattern, normal_of

    def cases(quantiles: tuple[int, ...]) -> tuple[float, ...]:
        """The tail is nearly straight on these scales."""
        scaled = np.interp(
            normal_of(LEVELS), normal_of(np.array(_TYPICAL_LEVELS)), np.arcsinh(np.array(quantiles) / 20)
        )
        return tuple((20 * np.sinh(scaled)).round(2).tolist())

    stretches = [list(map(cases, side)) for side in _TYPICAL_MINUTES]
    by_hour = (
        tuple(own for own, hours in zip(side, _TYPICAL_HOURS, strict=True) for _ in range(hours)) for side in stretches
    )
    return Delays("typical", pattern=Pattern(tuple(by_hour), _TYPICAL_DAY_SHARE, _TYPICAL_TURN_LINK))
