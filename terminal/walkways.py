"""Walkways, and the graph that they make."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import networkx as nx

from terminal.gates import Gate

WALKING_METRES_PER_MINUTE = 75.0
BELT_METRES_PER_MINUTE = 40.0

CORNER = "corner "
"""Begins the names of a map's own nodes. Users' names are in upper case."""

Mode = Literal["walk", "moving", "shuttle", "checkpoint"]
Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Lanes:
    """A checkpoint. Passengers from both directions are served first come, first served."""

    count: int
    seconds_each: float


@dataclass(frozen=True, slots=True)
class Timetable:
    """A shuttle leaves each end at midnight, and then once in each headway."""

    headway_minutes: float
    capacity: float


@dataclass(frozen=True, slots=True)
class Walkway:
    origin: str
    destination: str
    metres: float
    """Those that passengers walk themselves: fewer than its length on a moving walkway, and none on a shuttle."""
    minutes: float
    one_way: bool = False
    mode: Mode = "walk"
    queue: Lanes | Timetable | None = None

    @property
    def usual_wait_minutes(self) -> float:
        """With nobody else there. It is part of `minutes`."""
        return self.queue.headway_minutes / 2 if isinstance(self.queue, Timetable) else 0.0


def metres_and_minutes(metres: float | None, minutes: float | None, speed: float) -> tuple[float, float]:
    """Both lengths of a stretch; one that is missing follows from the speed, in metres per minute."""
    if metres is None:
        metres = (minutes or 0.0) * speed
    return metres, metres / speed if minutes is None else minutes


def walked(mode: Mode, length: float | None, minutes: float | None, speed: float) -> tuple[float, float]:
    """The metres on foot, and the minutes, for a stretch of this length. People keep walking on a belt."""
    if mode == "shuttle":
        return 0.0, minutes or 0.0
    belt = BELT_METRES_PER_MINUTE if mode == "moving" else 0.0
    length, minutes = metres_and_minutes(length, minutes, speed + belt)
    return length * (speed / (speed + belt)), minutes


def walking_graph(gates: Iterable[Gate], walkways: Iterable[Walkway]) -> nx.MultiDiGraph[str]:
    """A multigraph, because a corridor and a shuttle may join the same two nodes."""
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_nodes_from(gate.node for gate in gates)
    for way in walkways:
        graph.add_edge(way.origin, way.destination, metres=way.metres, minutes=way.minutes, walkway=way)
        if not way.one_way:
            graph.add_edge(way.destination, way.origin, metres=way.metres, minutes=way.minutes, walkway=way)
    return graph


def best_links(graph: nx.MultiDiGraph[str], measure: str) -> nx.DiGraph[str]:
    """Just the best walkway from each node to each neighbour. Searching that is twice as quick."""
    links: nx.DiGraph[str] = nx.DiGraph()
    links.add_nodes_from(graph)
    for a, b in dict.fromkeys(graph.edges()):
        links.add_edge(a, b, **min(graph[a][b].values(), key=lambda edge: edge[measure]))
    return links
