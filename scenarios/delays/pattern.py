"""How late flights are by the hour, with good and bad days.

Each flight has a standard normal score: sqrt(s) x its day's luck + sqrt(1 - s) x its own, where s is `day_share`. The
score's rank picks its delay from those of its hour. So each hour keeps its spread of delays, and days differ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
CASES = 400
LEVELS = (np.arange(CASES) + 0.5) / CASES
_FEWEST_IN_HOUR = 50
"""An hour with fewer flights borrows from the hours around it."""


@cache
def _scores() -> Floats:
    return np.array([NormalDist().inv_cdf(level) for level in LEVELS])


def normal_of(uniform: Floats) -> Floats:
    """Turns shares from 0 to 1 into standard normal scores, which are cut off at about 3 either way."""
    return np.asarray(np.interp(uniform, LEVELS, _scores()))


@dataclass(frozen=True)
class Pattern:
    """The delays of each side and local hour. `day_share` is the part of the scores' variance that a day shares."""

    by_hour: tuple[tuple[tuple[float, ...], ...], ...]
    """[side][hour]: equally likely minutes, in order."""
    day_share: float
    turn_link: float
    """The correlation between a turn's own luck on arrival and on departure."""

    @cached_property
    def _table(self) -> Floats:
        return np.array(self.by_hour)

    def minutes(self, hours: NDArray[np.intp], day: Floats, own: Floats) -> Floats:
        """Gives the minutes late. All are [side, turn]; `day` and `own` are independent and standard normal."""
        own = np.array([own[0], self.turn_link * own[0] + np.sqrt(1 - self.turn_link**2) * own[1]])
        score = np.sqrt(self.day_share) * day + np.sqrt(1 - self.day_share) * own
        case = np.searchsorted((_scores()[1:] + _scores()[:-1]) / 2, score)
        late: Floats = self._table[np.arange(2)[:, None], hours, case]
        return late


class Flight(NamedTuple):
    """One arrival or departure in a history of delays."""

    row: int
    """The arrival and the departure of one turn share it."""
    departs: bool
    day: date | None
    hour: int | None
    minutes: float


def fitted(flights: Sequence[Flight]) -> Pattern:
    """Fits a pattern to a history. A side of which the history has nothing is on time."""
    departs, minutes = np.array([f.departs for f in flights]), np.array([f.minutes for f in flights])
    hours = np.array([-1 if f.hour is None else f.hour for f in flights])
    scores, table = np.zeros(len(flights)), np.zeros((2, 24, CASES))
    for side in set(departs.tolist()):
        for hour in range(-1, 24):
            apart = np.where((hours < 0) | (hour < 0), 12, np.minimum((hours - hour) % 24, (hour - hours) % 24))
            near = np.sort(apart[departs == side])
            pool = np.sort(minutes[(departs == side) & (apart <= near[:_FEWEST_IN_HOUR][-1])])
            table[int(side), hour] = pool[(LEVELS * len(pool)).astype(np.intp)]
            own = (departs == side) & (hours == hour)
            ranks = np.searchsorted(pool, minutes[own]) + np.searchsorted(pool, minutes[own], "right")
            scores[own] = normal_of(ranks / 2 / len(pool))
    share, rest = _day_share(scores, [f.day for f in flights])
    rows = np.array([f.row for f in flights])
    _, *both = np.intersect1d(rows[~departs], rows[departs], return_indices=True)
    pairs = np.array([rest[~departs][both[0]], rest[departs][both[1]]])
    link = float(np.corrcoef(pairs)[0, 1]) if pairs.shape[1] > 2 and pairs.std(axis=1).all() else 0.0
    return Pattern(tuple(tuple(map(tuple, side)) for side in table.tolist()), round(share, 4), round(link, 4))


def _day_share(scores: Floats, days: Sequence[date | None]) -> tuple[float, Floats]:
    """By a one-way analysis of variance, with the scores less their day's mean."""
    _, day_of, sizes = np.unique(
        [day.toordinal() if day else 0 for day in days], return_inverse=True, return_counts=True
    )
    means = np.bincount(day_of, scores) / sizes
    rest = scores - means[day_of]
    if not 1 < len(sizes) < len(scores):
        return 0.0, scores
    within = float(rest @ rest) / (len(scores) - len(sizes))
    between = float(sizes @ (means - scores.mean()) ** 2) / (len(sizes) - 1)
    size = (len(scores) - float(sizes @ sizes) / len(scores)) / (len(sizes) - 1)
    of_days = max(0.0, (between - within) / size)
    return of_days / (of_days + within) if of_days else 0.0, rest
