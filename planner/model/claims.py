"""The claims of all turns at all places, as arrays. They are stored by place and by hold, never for each pair."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.model.arrays import Flags, Ints, Places, begins_run, labels, ranges

STAND, LANE, PASSAGE, POOL, LIMIT, PRICED = range(6)
"""The kinds of resource. The first three have room for one, and a limit only counts turns. From PRICED on, each rule
that may be broken is a kind."""
COARSE = STAND, POOL, LIMIT


class Held(NamedTuple):
    """Claims that are spelt out: an option holds a resource from its first slot up to, but not in, its stop."""

    option: Ints
    resource: Ints
    first: Ints
    stop: Ints
    amount: Ints

    def where(self, kept: Flags | Ints) -> "Held":
        """Selects claims by a mask, or selects and orders them by their positions."""
        return Held(*(values[kept] for values in self))


@dataclass(frozen=True, eq=False)
class Claims:
    """A use says that a turn at `place[use]` claims `resource[use]` from `since[hold[use], turn]` until `until[...]`.

    Uses are in order of place. A gate's first is its ground, which every turn there claims.
    """

    place: Ints
    resource: Ints
    hold: Ints
    since: Ints
    until: Ints
    """[hold, turn], in seconds. The interval is half-open, and empty if the turn makes no such claim."""
    amount: Ints
    """[hold, turn]. It is 1 on all but pools."""
    capacity: Ints
    kind: Ints
    """[resource]"""
    gates: int
    taken: Ints = field(default_factory=lambda: np.zeros((4, 0), np.int64))
    """What no choice can change: pool, since, until and amount. The pools are the first resources, and stay so."""

    @cached_property
    def use_at(self) -> Ints:
        """[place]: where its uses begin, and at the end their number."""
        return np.searchsorted(self.place, np.arange(max(self.gates, self.place.max(initial=0)) + 2))

    @cached_property
    def ground(self) -> Ints:
        """[gate]: its first use."""
        return self.use_at[: self.gates]

    @cached_property
    def moments(self) -> Ints:
        """[slot]: a slot is a maximal set of overlapping intervals, found at the last start before one of them ends."""
        is_made = self.since < self.until
        starts = np.unique(np.append(self.since[is_made], self.taken[1]))
        return starts[np.unique(np.searchsorted(starts, np.append(self.until[is_made], self.taken[2])) - 1)]

    @cached_property
    def room(self) -> NDArray[np.int32]:
        """[resource, slot]: its capacity, less what is taken. The last slot is after the end."""
        room = np.repeat(self.capacity[:, None].astype(np.int32), len(self.moments) + 1, axis=1)
        for pool, first, stop, amount in zip(
            self.taken[0], *self.moments.searchsorted(self.taken[1:3]), self.taken[3], strict=True
        ):
            room[pool, first:stop] = np.maximum(room[pool, first:stop] - amount, 0)
        return room

    @cached_property
    def slots(self) -> tuple[Ints, Ints]:
        """[hold, turn]: the first slot, and the one after the last. Both are 0 where there is no claim."""
        first, stop = (np.searchsorted(self.moments, t) * (self.since < self.until) for t in (self.since, self.until))
        return first, stop

    @cached_property
    def extent(self) -> tuple[Ints, Ints]:
        """[turn]: likewise, of all that it may claim anywhere."""
        first, stop = self.slots
        return first.min(axis=0, where=first < stop, initial=len(self.moments)), stop.max(axis=0)

    @cached_property
    def is_own(self) -> Flags:
        """[gate]: whether no other place claims its ground."""
        return np.equal(np.bincount(self.resource)[self.resource[self.ground]], 1)

    @cached_property
    def is_plain(self) -> Flags:
        """[gate]: whether a turn there claims nothing but a ground of the gate's own."""
        return self.is_own & np.less(np.diff(self.use_at)[: self.gates], 2)

    @cached_property
    def kinds(self) -> Ints:
        """[place]: the same for places that claim alike, but for having a ground of their own."""
        resource = self.resource.copy()
        resource[self.ground[self.is_own]] = -1
        return labels(np.split(np.column_stack([resource, self.hold]), self.use_at[1:-1]))

    def of(self, turn: Ints, place: Ints | Places) -> Held:
        """The claims of these options, each of which is a turn at a place."""
        option, use = ranges(self.use_at[place], np.diff(self.use_at)[place])
        cell = self.hold[use] * self.since.shape[1] + turn[option]
        first, stop, amount = (values.ravel()[cell] for values in (*self.slots, self.amount))
        return Held(option, self.resource[use], first, stop, amount).where(first < stop)

    def only(self, uses: Flags | Ints, **changed: Any) -> "Claims":
        """With just these uses, and without the resources and holds that they leave unused."""
        is_kept = np.isin(np.arange(len(self.kind)), self.resource[uses]) | (self.kind == POOL)
        holds, hold = np.unique(self.hold[uses], return_inverse=True)
        by_use = {"place": self.place[uses], "resource": is_kept.cumsum()[self.resource[uses]] - 1, "hold": hold}
        by_hold = {name: getattr(self, name)[holds] for name in ("since", "until", "amount")}
        return replace(self, **by_use | by_hold | changed, capacity=self.capacity[is_kept], kind=self.kind[is_kept])

    def merged(self, class_of: Ints) -> "Claims":
        """With each class of places of one kind as one place, and their own grounds as one resource."""
        example, sizes = np.unique(class_of, return_index=True)[1], np.bincount(class_of)
        capacity = self.capacity.copy()
        capacity[self.resource[self.ground[self.is_own]]] = sizes[class_of[:-1][self.is_own]]
        place, use = ranges(self.use_at[example], np.diff(self.use_at)[example])
        return replace(self, capacity=capacity).only(use, place=place, gates=len(sizes) - 1)

    def binding(self) -> "Claims":
        """Without the uses that add nothing: those of one gate alone, within the time that its ground is held."""
        ground = self.use_at[self.place]
        is_idle = (np.bincount(self.resource)[self.resource] == 1) & (self.kind[self.resource] < POOL)
        is_idle[ground] = False
        for use in np.flatnonzero(is_idle):
            since, until = (times[self.hold[[use, ground[use]]]] for times in (self.since, self.until))
            is_idle[use] = (((since[0] >= since[1]) & (until[0] <= until[1])) | (since[0] >= until[0])).all()
        return self.only(~is_idle & np.asarray((self.since < self.until).any(axis=1))[self.hold])

    def without(self, kinds: Flags, turns: Flags) -> "Claims":
        """These turns claim no resource of these kinds, which are given by resource."""
        holds, own = np.unique(self.hold[kinds[self.resource]], return_inverse=True)
        hold = self.hold.copy()
        hold[kinds[self.resource]] = len(self.since) + own
        since, until, amount = (np.vstack([rows, rows[holds]]) for rows in (self.since, self.until, self.amount))
        until[len(self.since) :, turns] = since[len(self.since) :, turns]
        return replace(self, hold=hold, since=since, until=until, amount=amount)

    def limited(self, turns: Flags, most: int) -> "Claims":
        """With one more resource, which is claimed where `turns[turn, place]` is set, all at one moment."""
        places = np.flatnonzero(turns.any(axis=0))
        hold = labels(turns.T[places])
        makers = turns.T[places[np.unique(hold, return_index=True)[1]]].astype(np.int64)
        new = np.broadcast_arrays(places, len(self.capacity), len(self.since) + hold)
        uses = np.hstack([(self.place, self.resource, self.hold), new])
        place, resource, hold = uses[:, np.argsort(uses[0], kind="stable")]
        start = np.full(makers.shape, self.moments[0])
        since, until, amount = map(
            np.vstack, ((self.since, start), (self.until, start + makers), (self.amount, makers))
        )
        by_resource = np.append(self.capacity, most), np.append(self.kind, LIMIT)
        return Claims(place, resource, hold, since, until, amount, *by_resource, self.gates, self.taken)

    def with_waivers(self) -> tuple["Claims", Ints, Ints]:
        """For each rule with a price, adds a twin of each place at which a turn pays and does not claim.

        Also gives, by place, the place that it stands for and a bit for each kind that it waives.
        """
        claims, base = self, np.arange(self.gates + 1)
        waived = np.zeros_like(base)
        for kind in np.unique(self.kind[self.kind >= PRICED]):
            is_its = claims.kind[claims.resource] == kind
            copied = np.unique(claims.place[is_its])
            copy, use = ranges(claims.use_at[copied], np.diff(claims.use_at)[copied])
            uses = np.stack([len(base) + copy, claims.resource[use], claims.hold[use]])[:, ~is_its[use]]
            place, resource, hold = np.hstack([(claims.place, claims.resource, claims.hold), uses])
            claims = replace(claims, place=place, resource=resource, hold=hold)
            base, waived = np.append(base, base[copied]), np.append(waived, waived[copied] | 1 << kind)
        return claims, base, waived

    def in_breach(self, turn: Ints, place: Places) -> tuple[Ints, Ints]:
        """Of the turns at these places, those that meet another on a resource with a price; each once for each kind."""
        held = self._priced.of(turn, place)
        start = held.resource * (len(self.moments) + 1)
        order = np.argsort(start + held.first)
        begins = begins_run((start + held.first)[order], (start + held.stop)[order])
        held = held.where(order[~(begins & np.roll(begins, -1))])
        kind, broken = np.divmod(
            np.unique(self.kind[held.resource] * self.since.shape[1] + turn[held.option]), self.since.shape[1]
        )
        return broken, kind

    @cached_property
    def _priced(self) -> "Claims":
        uses = self.kind[self.resource] >= PRICED
        return replace(self, place=self.place[uses], resource=self.resource[uses], hold=self.hold[uses])
