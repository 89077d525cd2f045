"""Every rule between aircraft, as claims on resources. The planner and the board know these rules from here alone.

A visit at a gate claims some resources, each for an interval. A plan keeps the rules exactly if no resource ever has
more claims on it than its capacity.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from planner.model.rules import buffer_seconds, exceeds
from scenarios.model import Rules, Scenario, Turn
from terminal.gates import Gate
from terminal.sizes import Size


class Hold(NamedTuple):
    """Which visits claim a resource, and for how long. Many gates have the same, so claims are stored by hold."""

    above: Size | None = None
    """Only aircraft that are larger than this make the claim."""
    buffer_minutes: float | None = None
    """The gate's own."""
    with_buffer: bool = True

    def interval(self, visit: Turn, rules: Rules) -> tuple[datetime, datetime] | None:
        """From when, and up to but not including when."""
        if not exceeds(visit, self.above):
            return None
        buffer = buffer_seconds(visit.code_letter, self.buffer_minutes, rules) * self.with_buffer
        return visit.arrival, visit.departure + timedelta(seconds=buffer)


class Claim(NamedTuple):
    resource: int
    since: datetime
    until: datetime


class Resources:
    """A gate's first use is the ground that it stands on: every visit claims that, and it has room for one."""

    def __init__(self, scenario: Scenario) -> None:
        self._rules, gates = scenario.rules, {gate.name: gate for gate in scenario.terminal.gates}
        self.capacity: list[int] = []
        self.uses: dict[str, list[tuple[int, Hold]]] = {name: [] for name in gates}
        """By gate: the resources that a visit there may claim, and how."""
        self.closures: list[Claim] = []
        """The claims that no aircraft makes."""
        for ground in _shared_ground(list(gates.values())):
            self._add({name: Hold(above, gates[name].buffer_minutes) for name, above in ground.items()})
        for name, gate in gates.items():
            if all(hold.above is not None for _, hold in self.uses[name]):
                self._add({name: Hold(None, gate.buffer_minutes)})
            self.uses[name].sort(key=lambda use: use[1].above is not None)
            if gate.closures:
                # A buffer may reach into a closure, and the gates that this one blocks stay open.
                opening = self._add({name: Hold(with_buffer=False)})
                self.closures += [Claim(opening, *period) for period in gate.closures]

    def _add(self, holds: Mapping[str, Hold], capacity: int = 1) -> int:
        self.capacity.append(capacity)
        for gate, hold in holds.items():
            self.uses[gate].append((len(self.capacity) - 1, hold))
        return len(self.capacity) - 1

    def claims(self, visit: Turn, place: str) -> Iterator[Claim]:
        for resource, hold in self.uses.get(place, ()):
            if interval := hold.interval(visit, self._rules):
                yield Claim(resource, *interval)


def _shared_ground(gates: Sequence[Gate]) -> Iterator[dict[str, Size | None]]:
    """Sets of gates of which only one can be in use by an aircraft above that gate's size. They cover every block.

    Each set is grown as far as it goes, since a larger one gives a stronger bound.
    """
    blocks: dict[str, dict[str, list[tuple[Size | None, Size | None]]]] = defaultdict(lambda: defaultdict(list))
    for gate in gates:
        for block in gate.blocks:
            blocks[gate.name][block.gate].append((block.own_above, block.other_above))
            blocks[block.gate][gate.name].append((block.other_above, block.own_above))

    def are_rivals(one: str, size: Size | None, other: str, its_size: Size | None) -> bool:
        return any(_includes(a, size) and _includes(b, its_size) for a, b in blocks[one].get(other, ()))

    found: dict[str, list[dict[str, Size | None]]] = defaultdict(list)
    for name, rivals in blocks.items():
        pairs = [(rival, *sizes) for rival, all_sizes in rivals.items() for sizes in all_sizes]
        for rival, size, its_size in pairs:
            if any(rival in g and _includes(g[name], size) and _includes(g[rival], its_size) for g in found[name]):
                continue
            ground = {name: size, rival: its_size}
            for third, _, above in pairs:
                if third not in ground and all(are_rivals(third, above, *member) for member in ground.items()):
                    ground[third] = above
            for member in ground:
                found[member].append(ground)
            yield ground


def _includes(limit: Size | None, other: Size | None) -> bool:
    """Whether every aircraft above the other limit is above this one."""
    return limit is None or (other is not None and limit.largest <= other.largest and limit.wingspan <= other.wingspan)
