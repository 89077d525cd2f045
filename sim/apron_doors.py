"""Where the apron's bus stops in a terminal with queues. That is not known, and it must be no way round a queue."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from terminal.building import Terminal
from terminal.routes import Routes


def doors_for(terminal: Terminal, arrival_sector: str, departure_sector: str, start: int, end: int) -> tuple[int, int]:
    """The gates between which a transfer passes through the building. Places go by number, with the apron last.

    In place of the apron comes a gate, open or closed, that takes the flight's sector. It is the middle one of those
    from which the way passes the most queues. The apron stays as it is if no such way passes any.
    """
    gates = terminal.gates
    if max(start, end) < len(gates):
        return start, end

    def choices(place: int, side: str, sector: str) -> list[int]:
        taken = [getattr(gate.category, f"{side}_sectors") for gate in gates]
        fitting = [k for k, sectors in enumerate(taken) if not sectors or sector in sectors]
        return [place] if place < len(gates) else fitting or list(range(len(gates)))

    starts, ends = choices(start, "arrival", arrival_sector), choices(end, "departure", departure_sector)
    passed = _queues_passed(terminal)[np.ix_(starts, ends)]
    pairs = [(starts[a], ends[b]) for a, b in np.argwhere(passed == passed.max())]
    return sorted(pairs, key=terminal.minutes.__getitem__)[len(pairs) // 2] if passed.any() else (start, end)


@lru_cache(4)
def _queues_passed(terminal: Terminal) -> NDArray[np.intp]:
    """[arrival gate, departure gate]"""
    routes, gates = Routes(terminal, "minutes"), terminal.gates
    ways = ((routes.between(a.node, b.boarding_node or b.node) for b in gates) for a in gates)
    return np.array([[sum(bool(way.queue) for way in route) for route in row] for row in ways])
