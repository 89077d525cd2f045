"""Who holds each resource, and when."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Generic, TypeVar

from planner.model.resources import Claim

Holder = TypeVar("Holder")


class Timelines(Generic[Holder]):
    """The claims on each resource in order of time. They may overlap, as in a plan that breaks a rule."""

    def __init__(self, held: Iterable[tuple[Claim, Holder]]) -> None:
        self._held: dict[int, list[tuple[Claim, Holder]]] = defaultdict(list)
        self._latest: dict[int, list[datetime]] = defaultdict(list)
        """By resource, with its claims in order: the latest end up to each."""
        for claim, holder in sorted(held, key=lambda pair: pair[0].since):
            self._held[claim.resource].append((claim, holder))
            self._latest[claim.resource].append(max([claim.until, *self._latest[claim.resource][-1:]]))

    def meeting(self, claims: Iterable[Claim]) -> Iterator[tuple[Claim, Holder]]:
        """Yields each held claim that overlaps one of these on the same resource, with its holder."""
        for resource, since, until, _ in claims:
            held = self._held[resource]
            for k in range(bisect_right(self._latest[resource], since), len(held)):
                if held[k][0].since >= until:
                    break
                if held[k][0].until > since:
                    yield held[k]
