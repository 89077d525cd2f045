"""The gate changes that the versions bring, for other systems.

They follow from versions that never change, so a version's number is a cursor that no restart can disturb.
"""

from collections.abc import Iterator
from datetime import date, datetime

from pydantic import Field

from gateplan.service.errors import StateError
from gateplan.service.models import Model, PlannedTurn, Version
from gateplan.service.plans.diff import match
from gateplan.service.storage.store import Store
from scenarios.model import ONE_DAY

_PAGE, _MOST_VERSIONS = 1000, 25
"""An answer ends with the version that brings it to this many changes, or after this many versions if it has any."""


class Reassignment(Model):
    """A turn that a version has added, removed, moved to another gate or given another flight."""

    version: int
    at: datetime
    turn: str
    arrival_flight: str
    departure_flight: str
    on_block: datetime
    off_block: datetime
    gate: str | None = Field(description="Where it arrives. Null if it has left the plan.")
    previous_gate: str | None = Field(description="Null if it is new to the plan.")
    departure_gate: str | None = Field(description="Where it leaves from. That differs from `gate` after a tow.")
    visit: PlannedTurn = Field(exclude=True)


class GateChanges(Model):
    """One page of gate changes. Send its `cursor` as `after` to get the next."""

    changes: list[Reassignment] = Field(description="The oldest first. It is empty only when there are no more.")
    cursor: int


def changes_after(store: Store, cursor: int) -> GateChanges:
    """Gives the next page after version `cursor`; 0 is the start. Raises StateError if that is ahead, or too old."""
    latest, found, start = store.latest_version() or 0, list[Reassignment](), cursor
    if cursor > latest:
        raise StateError("The cursor is ahead of this database, as after a restore. Read again from the beginning.")
    if cursor < (gone := (store.first_version() or 1) - 1):
        if cursor:
            raise StateError("The changes after this cursor are no longer kept. Read again from the beginning.")
        cursor = start = gone
    while cursor < latest and len(found) < _PAGE and not (found and cursor - start >= _MOST_VERSIONS):
        cursor += 1
        found += _of(store, store.version(cursor))
    return GateChanges(changes=found, cursor=cursor)


def _of(store: Store, version: Version) -> Iterator[Reassignment]:
    def change(turn: PlannedTurn, old: PlannedTurn | None, is_gone: bool = False) -> Reassignment:
        return Reassignment(
            **turn.model_dump(include={"turn", "arrival_flight", "departure_flight", "on_block", "off_block"}),
            visit=turn,
            version=version.version,
            at=version.created,
            gate=None if is_gone else turn.gate,
            departure_gate=None if is_gone else turn.places[-1],
            previous_gate=old.gate if old else None,
        )

    before, days = _published_before(store, version), (version.first_day, version.last_day)
    earlier = match(before, version.assignments)
    for new in version.assignments:
        old = earlier.get(new.turn)
        is_own = _is_on(version, new, *days) or (old and _is_on(version, old, *days))
        if is_own and (old is None or _shown(old) != _shown(new)):
            yield change(new, old)
    kept = set(map(id, earlier.values()))
    for old in before:
        if id(old) not in kept and _is_on(version, old, *days) and old.off_block > version.created:
            yield change(old, old, is_gone=True)


def _shown(turn: PlannedTurn) -> tuple[str, ...]:
    return turn.gate, turn.places[-1], turn.arrival_flight, turn.departure_flight


def _is_on(version: Version, turn: PlannedTurn, first: date, last: date) -> bool:
    return turn.on_block < version.midnights[last + ONE_DAY] and turn.off_block > version.midnights[first]


def _published_before(store: Store, version: Version) -> list[PlannedTurn]:
    """For its days and those beside them, each turn from the latest version that had it on one of its own days."""
    days = (version.first_day + k * ONE_DAY for k in range(-1, (version.last_day - version.first_day).days + 2))
    owners = {day: info.version for day in days for info in store.versions(1, version.version, day)}
    turns: list[PlannedTurn] = []
    later: list[tuple[Version, date]] = []
    for number in sorted(set(owners.values()), reverse=True):
        own = [(store.version(number), day) for day in owners if owners[day] == number]
        turns += [
            turn
            for turn in own[0][0].assignments
            if any(_is_on(each, turn, day, day) for each, day in own)
            and not any(_is_on(each, turn, day, day) for each, day in later)
        ]
        later += own
    return turns
