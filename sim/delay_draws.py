"""Each run's delays. A turn's luck goes by its name and a day's by its date, so variants share them."""

import numpy as np

from scenarios.delays.history import Delay, Delays
from scenarios.delays.pattern import normal_of
from scenarios.model import Scenario
from sim import rng

_SIDES = ("arrival", "departure")


class DelayDraws:
    """The delays of each run. They depend on the seed, the run and the turn, and not on any plan."""

    def __init__(self, scenario: Scenario, delays: Delays) -> None:
        turns, self._delays = scenario.turns, delays
        self._names = [turn.name for turn in turns]
        self._keys = rng.keys_of(self._names)
        local = [[getattr(turn, side).astimezone(scenario.timezone) for turn in turns] for side in _SIDES]
        self._hours = np.array([[moment.hour for moment in side] for side in local])
        self._days = np.array([rng.keys_of(str(moment.date()) for moment in side) for side in local])
        self._flies = np.array([[bool(getattr(turn, f"{side}_flight")) for turn in turns] for side in _SIDES])

    def draw(self, seed: int, run: int) -> dict[str, Delay]:
        """Gives one run's delays by the name of the turn."""
        delays, drawn = self._delays, list[Delay]()
        if delays.pattern:
            day = normal_of(rng.uniform(self._days, seed, run, "day"))
            own = normal_of(np.array([rng.uniform(self._keys, seed, run, purpose) for purpose in _SIDES]))
            late = delays.pattern.minutes(self._hours, day, own)
            # Half a turn has one flight, and the allowance for its other side moves with that.
            late = np.where(self._flies[::-1] & ~self._flies, late[::-1], late)
            drawn += zip(*late.tolist(), strict=True)
        else:
            cases = (rng.uniform(self._keys, seed, run, "delay") * len(delays.cases)).astype(np.intp).tolist()
            drawn += (delays.cases[case] for case in cases)
        return {name: delays.actual.get(name) or delay for name, delay in zip(self._names, drawn, strict=True)}
