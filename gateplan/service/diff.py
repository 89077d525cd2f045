"""Which turn of today's schedule is which turn of an earlier plan, and what has changed between two plans."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime, timedelta

from gateplan.service.models import Change, ChangeKind, Document, PlannedTurn
from scenarios.model import ONE_DAY
from scenarios.tables.cells import Names

_SAME_VISIT = timedelta(hours=20)
"""Exports reuse names and flight numbers from day to day. Arrivals further apart than this are different turns."""


def _name(turn: PlannedTurn) -> object:
    return Names.key(turn.turn)


def _flights(turn: PlannedTurn) -> object:
    flights = Names.key(turn.arrival_flight), Names.key(turn.departure_flight)
    return flights if any(flights) else None


def match(before: Sequence[PlannedTurn], after: Sequence[PlannedTurn]) -> dict[str, PlannedTurn]:
    """The earlier self of each later turn that has one, by the later name.

    Flights outrank names, because some exports number their rows and so rename turns when they reorder them.
    """
    keys: list[Callable[[PlannedTurn], object]] = [lambda turn: (_name(turn), _flights(turn)), _flights, _name]
    found: dict[str, PlannedTurn] = {}
    left = list(before)
    for key in keys:
        candidates: dict[object, list[PlannedTurn]] = defaultdict(list)
        for old in left:
            candidates[key(old)].append(old)
        pairs = [
            (abs(old.due - new.due), new.turn, old)
            for new in after
            if new.turn not in found and key(new) is not None
            for old in candidates.get(key(new), ())
        ]
        taken = set()
        for apart, name, old in sorted(pairs, key=lambda pair: pair[:2]):
            if apart < _SAME_VISIT and name not in found and id(old) not in taken:
                found[name] = old
                taken.add(id(old))
        left = [old for old in left if id(old) not in taken]
    return found


def changes(
    before: Sequence[PlannedTurn], document: Document, schedule: Sequence[PlannedTurn] = (), now: datetime | None = None
) -> list[Change]:
    """`schedule` has the turns outside the plan too, which tells one retimed out of the window from one cancelled.

    A turn that left before `now` is not cancelled by dropping out of the files.
    """
    planned = {turn.turn: turn for turn in document.assignments}
    after = [*planned.values(), *(turn for turn in schedule if turn.turn not in planned)]
    start, end = document.midnights[document.day - ONE_DAY], document.midnights[document.day + 2 * ONE_DAY]
    return schedule_changes(before, after, planned, start, end, now)


def schedule_changes(
    before: Sequence[PlannedTurn],
    after: Sequence[PlannedTurn],
    planned: Collection[str],
    start: datetime,
    end: datetime,
    now: datetime | None,
) -> list[Change]:
    """Of the turns that are or were on the ground in this period. Only the `planned` ones have gates."""
    earlier = match(before, after)

    def is_in_view(turn: PlannedTurn) -> bool:
        return turn.on_block < end and turn.off_block > start

    found: list[Change] = []
    for new in after:
        old = earlier.get(new.turn)
        if new.turn in planned or is_in_view(new) or (old and is_in_view(old)):
            found += _differences(old, new, new.turn in planned)
    matched = {id(old) for old in earlier.values()}
    for old in before:
        if id(old) not in matched and is_in_view(old) and (now is None or old.off_block > now):
            found.append(_change("cancelled", old, old.gate, None))
    return sorted(found, key=lambda change: (change.on_block, change.turn))


def _differences(old: PlannedTurn | None, new: PlannedTurn, has_gate: bool) -> Iterator[Change]:
    if old is None:
        yield _change("added", new, None, new.gate if has_gate else None)
        return
    if (old.on_block, old.off_block) != (new.on_block, new.off_block):
        yield _change("retimed", new, _times(old), _times(new))
    if old.aircraft != new.aircraft:
        yield _change("retyped", new, old.aircraft, new.aircraft)
    if Names.key(_route(old)) != Names.key(_route(new)):
        yield _change("amended", new, _route(old), _route(new))
    if has_gate and (old.places != new.places or (new.tow_ordered and _tows(old) != _tows(new))):
        yield _change("regated", new, _places(old), _places(new))


def _route(turn: PlannedTurn) -> str:
    sides = (turn.arrival_flight, turn.arrival_sector), (turn.departure_flight, turn.departure_sector)
    return " to ".join(f"{flight or 'no flight'}{f' ({sector})' * bool(sector)}" for flight, sector in sides)


def _tows(turn: PlannedTurn) -> list[datetime]:
    return sorted({moment for moment in (turn.tow_off, turn.tow_on) if moment})


def _places(turn: PlannedTurn) -> str:
    times = ["", *(f" at {moment:%H:%M}" * turn.tow_ordered for moment in _tows(turn))]
    return ", ".join(place + when for place, when in zip(turn.places, times, strict=False))


def _times(turn: PlannedTurn) -> str:
    return f"{turn.on_block:%d %b %H:%M} to {turn.off_block:%H:%M}"


def _change(kind: ChangeKind, turn: PlannedTurn, before: str | None, after: str | None) -> Change:
    flight = turn.arrival_flight or turn.departure_flight
    return Change(kind=kind, turn=turn.turn, flight=flight, on_block=turn.on_block, before=before, after=after)
