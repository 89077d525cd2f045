"""Walkways, and the graph that they make."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import networkx as nx

from terminal.gates import Gate

WALKING_METRES_PER_MINUTE = 75.0
BELT_METRES_PER_MINUTE = 40.0
SHUTTLE_METRES_PER_MINUTE = 500.0
"""30 km/h, for a ride whose time is not known."""
FASTEST_METRES_PER_MINUTE = 1500.0
"""90 km/h, which no vehicle in an airport keeps up from stop to stop."""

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
    """A link between two nodes."""

    origin: str
    destination: str
    metres: float
    """Those that passengers walk themselves: fewer than its length on a moving walkway, and none on a shuttle."""
    minutes: float
    one_way: bool = False
    mode: Mode = "walk"
    queue: Lanes | Timetable | None = None
    ride_metres: float = 0.0
    """What a shuttle costs in metres: its length, or as far as one could walk in its time if that is more."""

    @property
    def usual_wait_minutes(self) -> float:
        """With nobody else there. It is part of `minutes`."""
        return self.queue.headway_minutes / 2 if isinstance(self.queue, Timetable) else 0.0


def metres_and_minutes(metres: float | None, minutes: float | None, speed: float) -> tuple[float, float]:
    """Both lengths of a stretch; one that is missing follows from the speed, in metres per minute."""
    if metres is None:
        metres = (minutes or 0.0) * speed
    return metres, metres / speed if minutes is None else minutes


def usual_speed(mode: Mode, speed: float) -> float:
    """In metres a minute, for people who walk at `speed`."""
    return SHUTTLE_METRES_PER_MINUTE if mode == "shuttle" else speed + BELT_METRES_PER_MINUTE * (mode == "moving")


def walked(mode: Mode, length: float | None, minutes: float | None, speed: float) -> tuple[float, float]:
    """The metres on foot, and the minutes, for a stretch of this length. People keep walking on a belt."""
    if mode == "shuttle":
        return 0.0, minutes or 0.0
    length, minutes = metres_and_minutes(length, minutes, usual_speed(mode, speed))
    return length * (speed / usual_speed(mode, speed)), minutes


def walking_graph(gates: Iterable[Gate], walkways: Iterable[Walkway]) -> nx.MultiDiGraph[str]:
    """A multigraph, because a corridor and a shuttle may join the same two nodes."""
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_nodes_from(gate.node for gate in gates)
    for way in walkways:
        metres = way.metres + way.ride_metres
        graph.add_edge(way.origin, way.destination, metres=metres, minutes=way.minutes, walkway=way)
        if not way.one_way:
            graph.add_edge(way.destination, way.origin, metres=metres, minutes=way.minutes, walkway=way)
    return graph


def best_links(graph: nx.MultiDiGraph[str], measure: str) -> nx.DiGraph[str]:
    """Just the best walkway from each node to each neighbour. Searching that is twice as quick."""
    links: nx.DiGraph[str] = nx.DiGraph()
    links.add_nodes_from(graph)
    for a, b in dict.fromkeys(graph.edges()):
        links.add_edge(a, b, **min(graph[a][b].values(), key=lambda edge: edge[measure]))
    return links


def metres_walked(links: nx.DiGraph[str], starts: Collection[str]) -> dict[str, float]:
    """By node: how much is on foot of the way that costs the fewest metres from any of the starts."""
    best: dict[str, tuple[float, float]] = {}
    for start in starts:
        before, costs = nx.dijkstra_predecessor_and_distance(links, start, weight="metres")
        on_foot = {start: 0.0}
        for node, cost in costs.items():  # The nearest come first.
            if node != start:
                on_foot[node] = on_foot[last := before[node][0]] + links[last][node]["walkway"].metres
            best[node] = min(best.get(node, (math.inf, 0.0)), (cost, on_foot[node]))
    return {node: metres for node, (_, metres) in best.items()}


def avoidable_checkpoints(walkways: Sequence[Walkway]) -> Iterator[Walkway]:
    """Those whose two ends are also joined by a way that passes no checkpoint."""
    checkpoints = [way for way in walkways if way.mode == "checkpoint"]
    free = walking_graph((), (way for way in walkways if checkpoints and way.mode != "checkpoint"))
    for way in checkpoints:
        free.add_nodes_from(ends := (way.origin, way.destination))
        if nx.has_path(free, *ends) or (not way.one_way and nx.has_path(free, *ends[::-1])):
            yield way
