"""Every rule between aircraft, as claims on resources. The planner and the board know these rules from here alone.

A visit at a gate claims some resources, each for an interval. A plan keeps the rules exactly if no resource ever has
more claims on it than its capacity. A resource with a price may have more, and then each visit among them pays.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import product
from typing import Literal, NamedTuple

from planner.model.blocks import shared_ground
from planner.model.handling import block_times, buses, goes_by_bus
from planner.model.rules import buffer_seconds, exceeds
from scenarios.model import SIDES, Pool, PoolKind, Rules, Scenario, Turn
from terminal.building import Side
from terminal.gates import Category, Gate
from terminal.sizes import ANY_SIZE, Size

Rule = Literal["stand", "neighbours", "buffer", "lane", "passage", "pool"]

_ANY_GATE = Gate("", Category(frozenset(), frozenset(), ANY_SIZE))
_MOMENT = 1
"""Seconds before and after, so that a movement meets a stay that begins or ends just then."""


class Hold(NamedTuple):
    """Which visits claim a resource, and for how long. Many gates have the same, so claims are stored by hold."""

    side: Side | None = None
    """The end of the stay at which the claim is made. Without one it lasts for the whole stay."""
    before: float = 0
    after: float = 0
    """Seconds around that end."""
    above: Size | None = None
    """Only aircraft that are larger than this make the claim."""
    with_buffer: bool = False
    pool: PoolKind | None = None
    """Only the visits that need one of these make the claim."""
    gate: Gate = _ANY_GATE
    """With nothing but what bears on the claim."""

    def claim(self, visit: Turn, rules: Rules) -> tuple[datetime, datetime, int] | None:
        """From when, up to but not including when, and how many."""
        if not (exceeds(visit, self.above) and (amount := self._amount(visit, rules))):
            return None
        on_block, off_block = block_times(visit, self.gate, rules)
        since = off_block if self.side == "departure" else on_block
        until = on_block if self.side == "arrival" else off_block
        after = buffer_seconds(visit.code_letter, self.gate.buffer_minutes, rules) if self.with_buffer else self.after
        return since - timedelta(seconds=self.before), until + timedelta(seconds=after), amount

    def _amount(self, visit: Turn, rules: Rules) -> int:
        if self.pool is None or self.side is None:
            return 1
        if self.pool == "tugs":
            # A tow's tug is claimed by the visit at the bridge. An ordered tow may be the only one.
            is_second = visit.part == "departure" and not (visit.tow_times and len(set(visit.tow_times)) == 1)
            return is_second if self.side == "arrival" else visit.part == "arrival"
        needed = buses(visit, self.side, rules) if self.pool == "buses" else 1
        return needed * goes_by_bus(visit, self.gate, self.side)


class Claim(NamedTuple):
    """A hold on so much of a resource, given by its number, from `since` up to but not including `until`."""

    resource: int
    since: datetime
    until: datetime
    amount: int = 1


class Resource(NamedTuple):
    """What aircraft compete for under one rule, such as a stand, a lane or a pool. With a price it may be overfull."""

    rule: Rule
    name: str = ""
    """For messages, where the gates do not tell it."""
    capacity: int = 1
    price: float | None = None


class Resources(list[Resource]):
    """The pools come first. A gate's first use is the ground that it stands on, which every visit there claims."""

    def __init__(self, scenario: Scenario) -> None:
        self._rules, self._gates = scenario.rules, {gate.name: gate for gate in scenario.terminal.gates}
        self._likes = {name: _without_the_rest(gate, scenario.rules) for name, gate in self._gates.items()}
        self.uses: dict[str, list[tuple[int, Hold]]] = {name: [] for name in self._gates}
        """By gate: the resources that a visit there may claim, and how."""
        self.closures: list[Claim] = []
        """The claims that no aircraft makes."""
        for pool in scenario.rules.pools:
            self._add_pool(pool)
        self._add_stands()
        self._add_lanes()
        self._add_passages()

    def claims(self, visit: Turn, place: str) -> Iterator[Claim]:
        """Yields all that the visit would claim at this gate. On the apron it claims nothing."""
        for resource, hold in self.uses.get(place, ()):
            if claim := hold.claim(visit, self._rules):
                yield Claim(resource, *claim)

    def _add(self, rule: Rule, holds: Iterable[tuple[str, Hold]], name: str = "", capacity: int = 1) -> int:
        for gate, hold in holds:
            like = self._likes[gate] if self._rules.handling or hold.pool else _ANY_GATE
            like = replace(like, buffer_minutes=self._gates[gate].buffer_minutes) if hold.with_buffer else like
            self.uses[gate].append((len(self), hold._replace(gate=like)))
        self.append(Resource(rule, name, capacity, self._rules.fine(rule)))
        return len(self) - 1

    def _add_stands(self) -> None:
        """A buffer with a price is a resource of its own beside each of the others, which then end at off-block."""
        is_hard, gates = self._rules.fine("buffer") is None, list(self._gates.values())
        apart = self._rules.fine("neighbours") is not None
        grounds = list(shared_ground(gates, lambda block: not (apart and block.other_above)))
        covered = {name for ground in grounds for name, above in ground.items() if above is None}
        grounds += [{name: None} for name in self._gates if name not in covered]
        neighbours = list(shared_ground(gates, lambda block: bool(apart and block.other_above)))

        def add(rule: Rule, sets: Sequence[dict[str, Size | None]], with_buffer: bool) -> None:
            for ground in sets:
                self._add(rule, ((name, Hold(above=above, with_buffer=with_buffer)) for name, above in ground.items()))

        add("stand", grounds, is_hard)
        for own in self.uses.values():
            own.sort(key=lambda use: use[1].above is not None or use[1].pool is not None)
        add("neighbours", neighbours, is_hard)
        add("buffer", [] if is_hard else grounds + neighbours, True)
        for gate in (gate for gate in gates if gate.closures):
            # A buffer may reach into a closure, and the gates that this one blocks stay open.
            opening = self._add("stand", [(gate.name, Hold())])
            self.closures += [Claim(opening, *period) for period in gate.closures]

    def _add_lanes(self) -> None:
        coming = Hold("arrival", before=60 * self._rules.lane_minutes)
        going = Hold("departure", after=60 * self._rules.push_back_minutes)
        lanes: dict[str, dict[tuple[str, Hold], None]] = defaultdict(dict)
        for gate in self._gates.values():
            for lane, hold in ((gate.lane_in, coming), (gate.lane_out, going)):
                if lane and (hold.before or hold.after):
                    lanes[f"lane {lane}"][gate.name, hold] = None
            for pair in (sorted((gate.name, other)) for other in gate.no_push_back_with if going.after):
                lanes[f"the push-back area of {' and '.join(pair)}"] = dict.fromkeys(product(pair, [going]))
        for name, holds in lanes.items():
            self._add("lane", holds, name)

    def _add_passages(self) -> None:
        """One for each pair, since the gates behind one stand are not in each other's way."""
        for gate in self._gates.values():
            for other in sorted({*gate.blocks_entry, *gate.blocks_exit}):
                lists = zip(SIDES, (gate.blocks_entry, gate.blocks_exit), strict=True)
                moves = [(other, Hold(side, _MOMENT, _MOMENT)) for side, blocked in lists if other in blocked]
                own = (buffer_seconds(letter, self._gates[other].buffer_minutes, self._rules) for letter in "ABCDEF")
                # With no buffer, one aircraft may come to the gate just as another leaves it.
                are_apart = min(own) >= 2 * _MOMENT and self._rules.fine("buffer") is None
                for together in [moves] if are_apart else [[move] for move in moves]:
                    self._add("passage", [(gate.name, Hold()), *together], gate.name)

    def _add_pool(self, pool: Pool) -> None:
        seconds, is_towing = 60 * pool.minutes, pool.kind == "tugs"
        # A tug is busy beyond the ends of a stay, and a bus or a bus gate within them.
        outside, inside = seconds * is_towing, seconds * (not is_towing)
        holds = [Hold("departure", inside, outside, pool=pool.kind)]
        holds += [Hold("arrival", outside, inside, pool=pool.kind)] * (pool.kind != "bus gates")
        users = (n for n, g in self._gates.items() if n in pool.gates and (is_towing or not g.contact or g.rides))
        self._add("pool", product(users, holds), pool.kind, pool.size)


def _without_the_rest(gate: Gate, rules: Rules) -> Gate:
    """Gates that give every visit the same times and buses come out equal."""
    kept = "contact", "bridge_terminals", "bridge_arrival_sectors", "bridge_departure_sectors"
    return replace(
        _ANY_GATE, taxi_minutes=gate.taxi_minutes * bool(rules.handling), **{k: getattr(gate, k) for k in kept}
    )
