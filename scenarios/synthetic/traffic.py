"""A synthetic hub's flights: a daily timetable in banks, with overnight stays and transfers."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

DAY_MINUTES = 24 * 60
_BANK_HOURS = (6.5, 9.5, 12.5, 15.5, 18.5)
_OVERNIGHT_SHARE = 0.2
_OFF_BANK_SHARE = 0.25
_CANCELLED_SHARE = 0.03
_RETIMED_SHARE = 0.15
_CONNECTION_MINUTES = (55, 300)
_TYPES = {False: ("320", "738", "321", "319", "7M8", "32N"), True: ("333", "789", "77W", "359")}
# Shares of turns by (arrival sector, departure sector, wide-body).
_KINDS = {
    ("D", "D", False): 0.55,
    ("D", "D", True): 0.03,
    ("D", "I", False): 0.08,
    ("I", "D", False): 0.08,
    ("D", "I", True): 0.02,
    ("I", "D", True): 0.02,
    ("I", "I", False): 0.10,
    ("I", "I", True): 0.12,
}


@dataclass(frozen=True, slots=True)
class Rotation:
    """A flight in and out on one day, timed in minutes from the first midnight."""

    number: int
    """Its line in the daily timetable, which gives the flight numbers."""
    arrival: int
    departure: int
    arrival_sector: str
    departure_sector: str
    wide: bool
    aircraft: str
    appeal: float
    """How strongly the service draws transfer passengers."""


def schedule(
    random: Random, turns_per_day: int, days: int, service: Callable[[Random, int], Rotation]
) -> list[Rotation]:
    """Exactly `turns_per_day` arrivals a day. A few services are replaced or retimed from day to day."""
    timetable = [service(random, number) for number in range(turns_per_day)]
    stays = []
    for day in range(days):
        for stay in timetable:
            if day and random.random() < _CANCELLED_SHARE:
                # Numbers alternate by day, or an overnight stay could share its departure with tomorrow's turn.
                stay = service(random, stay.number + turns_per_day * (1 + day % 2))
            elif day and random.random() < _RETIMED_SHARE:
                stay = _retimed(stay, 5 * random.randint(-4, 4))
            shift = day * DAY_MINUTES
            stays.append(replace(stay, arrival=stay.arrival + shift, departure=stay.departure + shift))
    return sorted(stays, key=lambda stay: (stay.arrival, stay.number))


def connections(
    random: Random, stays: Sequence[Rotation], groups_per_turn: float
) -> Iterator[tuple[Rotation, Rotation, int]]:
    """Transfer groups: mostly small, more of them on wide-bodies and between sectors."""
    leaving = sorted(stays, key=lambda stay: (stay.departure, stay.number))
    times = [stay.departure for stay in leaving]
    mean_appeal = sum(stay.appeal for stay in stays) / len(stays)
    for inbound in stays:
        earliest, latest = (inbound.arrival + minutes for minutes in _CONNECTION_MINUTES)
        onward = leaving[bisect_left(times, earliest) : bisect_right(times, latest)]
        count = int(groups_per_turn * inbound.appeal / mean_appeal + random.random())
        # Weighted sampling without replacement: the smallest exponential draws win.
        draws = [
            (random.expovariate(out.appeal * (1 + (out.departure_sector != inbound.arrival_sector))), k)
            for k, out in enumerate(onward)
            if out is not inbound
        ]
        for _, k in sorted(draws)[:count]:
            yield inbound, onward[k], min(60, 1 + int(random.lognormvariate(0.5, 0.9)))


def hub_service(random: Random, number: int) -> Rotation:
    """Draws a line of a hub's timetable. Most arrive around one of five banks, and a fifth stay overnight."""
    arrival_sector, departure_sector, wide = random.choices(list(_KINDS), list(_KINDS.values()))[0]
    if random.random() < _OVERNIGHT_SHARE:
        arrival = min(random.gauss(22 * 60, 70), DAY_MINUTES - 5)
        departure = DAY_MINUTES + random.gauss(7.5 * 60, 50)
    else:
        off_bank = random.random() < _OFF_BANK_SHARE
        arrival = random.uniform(5 * 60, 21 * 60) if off_bank else random.gauss(60 * random.choice(_BANK_HOURS), 35)
        departure = arrival + (85 if wide else 45) + random.gammavariate(2, 30 if wide else 17)
    appeal = random.lognormvariate(0, 0.7) * (2.5 if wide else 1)
    times = (5 * round(minutes / 5) for minutes in (arrival, departure))
    aircraft = random.choice(_TYPES[wide])
    return Rotation(number, next(times), next(times), arrival_sector, departure_sector, wide, aircraft, appeal)


def _retimed(stay: Rotation, minutes: int) -> Rotation:
    """Never across midnight, so that a flight number stays unique within its date."""
    moved = replace(stay, arrival=stay.arrival + minutes, departure=stay.departure + minutes)
    days = [(s.arrival // DAY_MINUTES, s.departure // DAY_MINUTES) for s in (stay, moved)]
    return moved if days[0] == days[1] else stay
