"""Which turn of today's schedule is which turn of an earlier plan, and what has changed between two plans."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta

from gateplan.service.models import Change, ChangeKind, Document, PlannedTurn
from scenarios.model import ONE_DAY
from scenarios.tables.cells import Names

_SAME_VISIT = timedelta(hours=20)
"""Exports reuse names and flight numbers from day to day. Arrivals further apart than this are different turns."""
_RENUMBERED = timedelta(hours=1)
"""An arrival under another number is the same one only if its time has changed by less than this."""

_KEYS: tuple[tuple[tuple[str, ...], bool], ...] = (
    (("arrival_flight", "departure_flight", "turn"), False),
    (("arrival_flight", "departure_flight"), False),
    (("arrival_flight",), False),
    (("tail",), True),
    (("departure_flight", "turn"), False),
    (("departure_flight",), False),
    (("turn",), False),
)
"""What two selves of a turn may share, the surest first, and whether that holds only for nearly the same time."""


def _key(turn: PlannedTurn, fields: Sequence[str]) -> object:
    values = tuple(Names.key(getattr(turn, name)) for name in fields)
    return values if all(values) else None


def _may_be_one(old: PlannedTurn, new: PlannedTurn, is_near_only: bool) -> bool:
    flights = {Names.key(turn.arrival_flight) for turn in (old, new)} - {""}
    if len(flights) == 2 and len({Names.key(turn.tail) for turn in (old, new)} - {""}) == 2:
        return False
    return abs(old.due - new.due) < (_RENUMBERED if is_near_only or len(flights) == 2 else _SAME_VISIT)


def match(before: Sequence[PlannedTurn], after: Sequence[PlannedTurn]) -> dict[str, PlannedTurn]:
    """The earlier self of each later turn that has one, by the later name.

    A visit is known by its arrival. Airlines swap onward flights, and some exports number their rows anew each time.
    """
    found: dict[str, PlannedTurn] = {}
    left = list(before)
    for fields, is_near_only in _KEYS:
        candidates: dict[object, list[PlannedTurn]] = defaultdict(list)
        for old in left:
            candidates[_key(old, fields)].append(old)
        pairs = [
            (abs(old.due - new.due), new.turn, old)
            for new in after
            if new.turn not in found and (key := _key(new, fields))
            for old in candidates.get(key, ())
            if _may_be_one(old, new, is_near_only)
        ]
        taken = set()
        for _, name, old in sorted(pairs, key=lambda pair: pair[:2]):
            if name not in found and id(old) not in taken:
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
    """Lists the changes to turns that are or were on the ground in this period. Only `planned` ones have gates."""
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
