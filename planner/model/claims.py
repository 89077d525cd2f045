"""The claims of all turns at all places, as arrays. They are stored by place and by hold, never for each pair."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Flags, Ints, Places, labels, ranges


class Held(NamedTuple):
    """Claims that are spelt out: an option holds a resource from its first slot up to, but not in, its stop."""

    option: Ints
    resource: Ints
    first: Ints
    stop: Ints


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
    capacity: Ints
    """[resource]"""
    gates: int

    @cached_property
    def use_at(self) -> Ints:
        """[place]: where its uses begin, and at the end their number."""
        return np.searchsorted(self.place, np.arange(self.gates + 2))

    @cached_property
    def ground(self) -> Ints:
        """[gate]: its first use."""
        return self.use_at[: self.gates]

    @cached_property
    def moments(self) -> Ints:
        """[slot]: a slot is a maximal set of overlapping intervals, found at the last start before one of them ends."""
        is_made = self.since < self.until
        starts = np.unique(self.since[is_made])
        return starts[np.unique(np.searchsorted(starts, self.until[is_made]) - 1)]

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
    def is_limit(self) -> Flags:
        """[resource]: whether it only counts turns. The apron has no ground, so those are the ones that it claims."""
        return np.isin(np.arange(len(self.capacity)), self.resource[self.place == self.gates])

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
        first, stop = (slots[self.hold[use], turn[option]] for slots in self.slots)
        return Held(*(values[first < stop] for values in (option, self.resource[use], first, stop)))

    def merged(self, class_of: Ints) -> "Claims":
        """With each class of places of one kind as one place, and their own grounds as one resource."""
        example, sizes = np.unique(class_of, return_index=True)[1], np.bincount(class_of)
        capacity = self.capacity.copy()
        capacity[self.resource[self.ground[self.is_own]]] = sizes[class_of[:-1][self.is_own]]
        place, use = ranges(self.use_at[example], np.diff(self.use_at)[example])
        kept, resource = np.unique(self.resource[use], return_inverse=True)
        return Claims(place, resource, self.hold[use], self.since, self.until, capacity[kept], len(sizes) - 1)

    def binding(self) -> "Claims":
        """Without the uses that add nothing: those of one gate alone, within the time that its ground is held."""
        ground = self.use_at[self.place]
        is_within = (self.since >= self.since[:, None]) & (self.until <= self.until[:, None])
        is_within = np.asarray((is_within | (self.since >= self.until)).all(axis=2))[self.hold[ground], self.hold]
        use = np.flatnonzero(
            ~is_within | (np.bincount(self.resource)[self.resource] > 1) | (ground == np.arange(len(ground)))
        )
        (resources, resource), (holds, hold) = (
            np.unique(a[use], return_inverse=True) for a in (self.resource, self.hold)
        )
        return Claims(
            self.place[use], resource, hold, self.since[holds], self.until[holds], self.capacity[resources], self.gates
        )

    def limited(self, places: Flags, turns: Flags, most: int) -> "Claims":
        """With one more resource, which these turns claim at these places, all at one moment."""
        since = np.full_like(turns, self.moments[0], np.int64)
        new = np.broadcast_arrays(np.flatnonzero(places), len(self.capacity), len(self.since))
        uses = np.hstack([(self.place, self.resource, self.hold), new])
        place, resource, hold = uses[:, np.argsort(uses[0], kind="stable")]
        intervals = np.vstack([self.since, since]), np.vstack([self.until, since + turns])
        return Claims(place, resource, hold, *intervals, np.append(self.capacity, most), self.gates)
