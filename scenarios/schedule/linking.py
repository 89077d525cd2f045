"""Links separate arrivals and departures into turns."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from scenarios.findings import Origin
from scenarios.model import Turn
from scenarios.schedule.flights import spellings
from scenarios.settings import LinkingSettings
from terminal.aircraft import Airframe
from terminal.building import Side


@dataclass(frozen=True, eq=False)
class Leg:
    """A flight's arrival here, or its departure."""

    origin: Origin
    side: Side
    time: datetime
    flight: str
    airline: str
    aircraft: str
    airframe: Airframe
    sector: str = ""
    tail: str = ""
    onward_flight: str = ""
    layover: timedelta = timedelta()
    """The least time until the onward flight."""
    not_onward: str = ""
    """A flight that is known to leave with another aircraft."""
    passengers: int = 0
    delay_minutes: float | None = None
    pinned_gate: str | None = None
    traits: tuple[tuple[str, str], ...] = ()
    stand: str = ""
    """In the airport's own plan."""
    place: str = ""
    """Where the flight comes from, or goes to."""
    station: str = ""
    """The code of its other airport. Unlike `place`, it has no part in finding codeshares."""
    codeshares: tuple[str, ...] = ()
    terminal: str = ""
    turn: str = ""
    """The airport's own name for the stay, which its other flight has too."""
    named: frozenset[str] | None = None
    """What its column `codeshare` says, if there is one."""


@dataclass(frozen=True)
class Link:
    """An arrival and the departure that its aircraft flies next. With one leg only, it is a half turn."""

    arrival: Leg | None
    departure: Leg | None
    how: str

    @property
    def legs(self) -> list[Leg]:
        """The one or two legs that it has, the arrival first."""
        return [leg for leg in (self.arrival, self.departure) if leg]


Pairs = Iterator[tuple[Leg, Leg]]


def link(legs: Iterable[Leg], settings: LinkingSettings) -> list[Link]:
    """Pairs arrivals with departures, so that every leg is in exactly one link. The legs' order has no effect."""
    left = sorted(legs, key=lambda leg: (leg.time, leg.side == "arrival", leg.flight, leg.tail, leg.aircraft))
    links: list[Link] = []
    for how, pairs in _WAYS.items():
        links += [Link(arrival, departure, how) for arrival, departure in pairs(left, settings)]
        linked = {leg for found in links for leg in found.legs}
        left = [leg for leg in left if leg not in linked]
    halves = (
        Link(leg, None, "arrival only") if leg.side == "arrival" else Link(None, leg, "departure only") for leg in left
    )
    return [*links, *halves]


def _grouped(legs: Iterable[Leg], key: Callable[[Leg], Hashable]) -> dict[Hashable, list[Leg]]:
    groups = defaultdict(list)
    for leg in legs:
        groups[key(leg)].append(leg)
    return groups


def _successive(legs: Sequence[Leg], key: Callable[[Leg], str]) -> Pairs:
    """Each arrival whose next movement with the same key is a departure."""
    for own in _grouped(filter(key, legs), key).values():
        yield from ((a, b) for a, b in pairwise(own) if (a.side, b.side) == ("arrival", "departure"))


def _by_turn(legs: Sequence[Leg], _: LinkingSettings) -> Pairs:
    return _successive(legs, lambda leg: leg.turn)


def _by_tail(legs: Sequence[Leg], settings: LinkingSettings) -> Pairs:
    """An aircraft that seems to stay too long has more likely flown where the lists do not show it."""
    return ((a, b) for a, b in _successive(legs, lambda leg: leg.tail) if b.time - a.time <= settings.longest_stay)


def _by_onward_flight(legs: Sequence[Leg], settings: LinkingSettings) -> Pairs:
    """Where two arrivals name one departure, the nearer has it."""
    leaving = _grouped((leg for leg in legs if leg.side == "departure"), lambda leg: spellings(leg.flight)[1])
    claims = []
    for arrival in (leg for leg in legs if leg.side == "arrival" and leg.onward_flight):
        flights, earliest = leaving.get(spellings(arrival.onward_flight)[1], []), arrival.time + arrival.layover
        k = bisect_left(flights, max(earliest, arrival.time + timedelta(seconds=1)), key=lambda leg: leg.time)
        if (
            k < len(flights)
            and flights[k].time - earliest <= settings.longest_stay
            and _may_be_one(arrival, flights[k])
        ):
            claims.append((flights[k].time - earliest, arrival, flights[k]))
    taken = set()
    for _, arrival, departure in sorted(claims, key=lambda claim: claim[0]):
        if departure not in taken:
            taken.add(departure)
            yield arrival, departure


def _by_stand(legs: Sequence[Leg], settings: LinkingSettings) -> Pairs:
    """An aircraft that was towed away leaves its stand's next departure to another, so airline and type must agree."""
    for first, second in _successive(legs, lambda leg: leg.stand.casefold()):
        is_alike = (first.aircraft, first.airline) == (second.aircraft, second.airline) and _may_be_one(first, second)
        if (
            is_alike
            and timedelta(minutes=settings.shortest_stay_minutes) <= second.time - first.time <= settings.longest_stay
        ):
            yield first, second


def _in_order(legs: Sequence[Leg], settings: LinkingSettings) -> Pairs:
    shortest = timedelta(minutes=settings.shortest_stay_minutes, seconds=settings.shortest_stay_minutes == 0)
    for fleet in _grouped(legs, lambda leg: (leg.airline, leg.aircraft)).values():
        waiting: deque[Leg] = deque()
        for leg in fleet:
            while waiting and leg.time - waiting[0].time > settings.longest_stay:
                waiting.popleft()
            if leg.side == "arrival":
                waiting.append(leg)
            elif first := next((a for a in waiting if leg.time - a.time >= shortest and _may_follow(a, leg)), None):
                waiting.remove(first)
                yield first, leg


def _may_follow(arrival: Leg, departure: Leg) -> bool:
    """Had two known tails been the same aircraft's turn, they would be linked by now."""
    is_changed = arrival.not_onward == departure.flight != "" and departure.time - arrival.time < timedelta(days=1)
    return not (arrival.tail and departure.tail) and not (arrival.turn and departure.turn) and not is_changed


def _may_be_one(arrival: Leg, departure: Leg) -> bool:
    return not (arrival.tail and departure.tail) or arrival.tail == departure.tail


_WAYS: dict[str, Callable[[Sequence[Leg], LinkingSettings], Pairs]] = {
    "turn": _by_turn,
    "tail": _by_tail,
    "onward flight": _by_onward_flight,
    "stand": _by_stand,
    "first in, first out": _in_order,
}


def turn_of(found: Link, settings: LinkingSettings) -> Turn:
    """Makes a turn of a link, without a name yet. A half turn keeps its ground time however late its flight is."""
    arrival, departure, ground = found.arrival, found.departure, timedelta(minutes=settings.half_turn_minutes)
    first, last, larger = found.legs[0], found.legs[-1], max(found.legs, key=lambda leg: leg.airframe)
    traits = {name: value for leg in (last, first) for name, value in leg.traits if value}
    return Turn(
        name="",
        arrival=first.time if arrival else first.time - ground,
        departure=last.time if departure else last.time + ground,
        arrival_sector=arrival.sector if arrival else "",
        departure_sector=departure.sector if departure else "",
        aircraft=larger.aircraft,
        **larger.airframe._asdict(),
        arrival_flight=arrival.flight if arrival else "",
        departure_flight=departure.flight if departure else "",
        airline=first.airline or last.airline,
        pinned_gate=first.pinned_gate or last.pinned_gate,
        origin=first.origin,
        traits=tuple(sorted(traits.items())),
        arriving_passengers=arrival.passengers if arrival else 0,
        departing_passengers=departure.passengers if departure else 0,
        actual_delays=(first.delay_minutes, last.delay_minutes),
        linked_by=found.how,
        tail=first.tail or last.tail,
        other_airports=(
            arrival.station or arrival.place if arrival else "",
            departure.station or departure.place if departure else "",
        ),
        half=first.side if first is last else None,
        arrival_terminal=arrival.terminal if arrival else "",
        departure_terminal=departure.terminal if departure else "",
        codeshares=tuple((leg.side, flight) for leg in found.legs for flight in leg.codeshares),
        stands=tuple(dict.fromkeys(leg.stand for leg in found.legs if leg.stand)),
    )
