"""Walking graphs: from a list of walkways, or generated for a straight concourse."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import networkx as nx

from terminal.gates import Gate

WALKING_METRES_PER_MINUTE = 75.0


@dataclass(frozen=True, slots=True)
class Walkway:
    origin: str
    destination: str
    metres: float
    minutes: float
    one_way: bool = False


def metres_and_minutes(metres: float | None, minutes: float | None, speed: float) -> tuple[float, float]:
    """Both lengths of a stretch; one that is missing follows from the speed, in metres per minute."""
    if metres is None:
        metres = (minutes or 0.0) * speed
    return metres, metres / speed if minutes is None else minutes


def walking_graph(gates: Iterable[Gate], walkways: Iterable[Walkway]) -> nx.MultiDiGraph[str]:
    """A multigraph, because a corridor and a shuttle may join the same two nodes."""
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_nodes_from(gate.node for gate in gates)
    for way in walkways:
        graph.add_edge(way.origin, way.destination, metres=way.metres, minutes=way.minutes)
        if not way.one_way:
            graph.add_edge(way.destination, way.origin, metres=way.metres, minutes=way.minutes)
    return graph


def line(
    gates: Sequence[Gate], sides: int, spacing_metres: float, speed: float = WALKING_METRES_PER_MINUTE
) -> tuple[list[Gate], list[Walkway]]:
    """One straight concourse with gate k at position k // sides. Crossing it costs nothing."""
    placed = [replace(gate, node=f"position {k // sides}") for k, gate in enumerate(gates)]
    nodes = dict.fromkeys(gate.node for gate in placed)
    return placed, [Walkway(a, b, spacing_metres, spacing_metres / speed) for a, b in pairwise(nodes)]
