"""From pairs of gates that block each other to sets of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from terminal.gates import Block, Gate
from terminal.sizes import Size


def shared_ground(gates: Sequence[Gate], counts: Callable[[Block], bool]) -> Iterator[dict[str, Size | None]]:
    """Sets of gates of which only one can be in use by an aircraft above that gate's size. They cover those blocks.

    Each set is grown as far as it goes, since a larger one gives a stronger bound.
    """
    blocks: dict[str, dict[str, list[tuple[Size | None, Size | None]]]] = defaultdict(lambda: defaultdict(list))
    for gate in gates:
        for block in filter(counts, gate.blocks):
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
