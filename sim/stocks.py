"""Lanes and pools under delays, where whoever needs one queues for it: first come, first served."""

from collections.abc import Callable, Generator, Mapping
from typing import Any

import simpy

from sim.facilities import Facility, Need
from sim.scheduled import Story

_INSTANT = 1e-3
"""Seconds that are only rounding."""
_STEP = 30
"""Seconds by which an aircraft that is kept waiting puts off its departure."""


class Stocks:
    """The lanes and pools under delays, for which aircraft wait their turn."""

    def __init__(self, env: simpy.Environment, waits: Mapping[str, list[float]]) -> None:
        """Each wait is added to the list for its kind of facility."""
        self._env, self._waits = env, waits
        self._stocks: dict[Facility, simpy.Container] = {}

    def use(
        self, need: Need, due: float, put_off: Callable[[float], None] | None = None
    ) -> Generator[simpy.Event, Any, float]:
        """Gives the wait. While that lasts, `put_off` is told until when the aircraft must stay at least.

        A flight that needs more than a pool has takes all of it.
        """
        env, size = self._env, max(1, need.facility.size)
        yield env.timeout(max(0, due - need.lead - env.now))
        if need.facility not in self._stocks:
            self._stocks[need.facility] = simpy.Container(env, size, size)
        stock, units, asked = self._stocks[need.facility], min(need.units, size), env.now
        granted = stock.get(units)
        if not granted.triggered:
            yield granted | env.timeout(_INSTANT / 2)  # Another may let go at this very moment.
        while not granted.triggered:
            if put_off:
                put_off(env.now + _STEP)
            yield granted | env.timeout(_STEP)
        if (waited := env.now - asked) > _INSTANT:
            self._waits[need.facility.kind].append(waited)
        env.process(self._give_back(stock, units, due + waited - need.lead + need.seconds))
        return waited

    def _give_back(self, stock: simpy.Container, units: int, at: float) -> Story:
        yield self._env.timeout(max(0, at - self._env.now))
        yield stock.put(units)
