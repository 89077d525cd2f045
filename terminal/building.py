"""A terminal: its gates and the matrices of ways between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, get_args

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from terminal.gates import Gate
from terminal.walkways import WALKING_METRES_PER_MINUTE, Point, Walkway, best_links, metres_walked, walking_graph

Measure = Literal["metres", "minutes"]
Length = Literal["metres", "minutes", "walked"]
"""A measure, or those of the metres that are on foot."""
Matrix = NDArray[np.float64]
Side = Literal["arrival", "departure"]
Doors = Mapping[tuple[Side, str], Sequence[str]]
"""By side and sector, or "" for any other sector: the nodes of the exits, or of security."""

Distances = Mapping[tuple[str, str], float]
"""Metres from node to node."""

DECIMALS = 3
"""Ways are kept to a thousandth, so that costs can be added up exactly in whole numbers."""


class Passage(NamedTuple):
    """What decides a transfer's processing time."""

    arrival_sector: str
    arrival_hall: str
    departure_sector: str
    departure_hall: str


class Outline(NamedTuple):
    """What a map adds to a drawing."""

    rings: Sequence[Sequence[Point]]
    credit: str
    gates: Mapping[str, Point]


class UnreachableGatesError(ValueError):
    """Some gates cannot be walked to, or from, the gate `reference`."""

    def __init__(self, gates: Sequence[Gate], reference: Gate) -> None:
        names = ", ".join(gate.name for gate in gates)
        super().__init__(f"no way leads both to and from {names} (seen from {reference.name})")
        self.gates = gates
        self.reference = reference


@dataclass(frozen=True, eq=False)
class Terminal:
    """Matrices are indexed [arrival gate, departure gate], in the order of `gates`."""

    gates: tuple[Gate, ...]
    graph: nx.MultiDiGraph[str] = field(compare=False)
    metres: Matrix
    """The shortest way, in which a shuttle counts with its `ride_metres`."""
    walked: Matrix
    """The metres of that way which are on foot."""
    minutes: Matrix
    """The quickest way, with any bus but without processing."""
    bus_as_metres: Matrix
    """[gate]: how far one could walk in the time of its bus ride."""
    processing_minutes: Mapping[Passage, float]
    walkways: tuple[Walkway, ...]
    points: Mapping[str, Point] = field(compare=False)
    """For drawings: by node, or by a gate's name in upper case. Any may be missing."""

    doors: Mapping[tuple[Side, str], Mapping[Length, Matrix]]
    """By gate: the way to the nearest exit, or from the nearest security."""
    outline: Outline | None = field(default=None, compare=False)
    speed: float = WALKING_METRES_PER_MINUTE

    @property
    def has_queues(self) -> bool:
        """Whether any walkway has lanes or a timetable."""
        return any(way.queue for way in self.walkways)

    def local_ways(self, side: Side, sector: str) -> Mapping[Length, Matrix]:
        """By gate: the ways of this side's and sector's local passengers."""
        return self.doors[(side, sector) if (side, sector) in self.doors else (side, "")]

    def with_gates(self, gates: Sequence[Gate], at: Sequence[int] | None = None) -> Terminal:
        """Other gates in the places of these; `at` gives each one's place, by default its own number."""
        at = list(range(len(gates)) if at is None else at)
        doors = {key: {measure: ways[at] for measure, ways in both.items()} for key, both in self.doors.items()}
        ways = {name: getattr(self, name)[np.ix_(at, at)] for name in get_args(Length)}
        return replace(self, gates=tuple(gates), bus_as_metres=self.bus_as_metres[at], doors=doors, **ways)

    def ways(self, measure: Measure, arrival_sector: str, departure_sector: str) -> Matrix:
        """The way of a transfer between these sectors. In minutes it includes processing."""
        if measure == "metres":
            return self.metres
        halls, hall_of = np.unique([gate.hall for gate in self.gates], return_inverse=True)
        processing = np.zeros((len(halls), len(halls)))
        for a, b in np.ndindex(processing.shape):
            passage = Passage(arrival_sector, halls[a], departure_sector, halls[b])
            processing[a, b] = self.processing_minutes.get(passage, 0.0)
        return np.round(self.minutes + processing[np.ix_(hall_of, hall_of)], DECIMALS)


def build_terminal(
    gates: Sequence[Gate],
    walkways: Sequence[Walkway],
    processing_minutes: Mapping[Passage, float] | None = None,
    points: Mapping[str, Point] | None = None,
    doors: Doors | None = None,
    speed: float = WALKING_METRES_PER_MINUTE,
    distances: Distances | None = None,
) -> Terminal:
    """With `distances` there are no walkways, and ways are taken as given even where a detour would be shorter."""
    graph = walking_graph(gates, walkways)
    if distances is None:
        _require_reachable(gates, graph)
    links = {measure: best_links(graph, measure) for measure in ("metres", "minutes")}

    def lengths(nodes: Sequence[str], measure: Length, backwards: bool = False) -> list[float]:
        """To each gate's node from the nearest of these, or back. Infinite where no way leads."""
        own = [gate.node if backwards else gate.boarding_node or gate.node for gate in gates]
        if distances is None:
            best = links["minutes" if measure == "minutes" else "metres"]
            best = best.reverse(copy=False) if backwards else best
            if measure == "walked":
                found = metres_walked(best, nodes)
            else:
                found = nx.multi_source_dijkstra_path_length(best, set(nodes), weight=measure)
            return [found.get(node, np.inf) for node in own]
        ends = ([(end, node) if backwards else (node, end) for node in nodes] for end in own)
        return [
            min(distances.get(pair, np.inf) for pair in pairs) / (speed if measure == "minutes" else 1)
            for pairs in ends
        ]

    def matrix(measure: Length) -> Matrix:
        rows = {node: lengths([node], measure) for node in {gate.node for gate in gates}}
        paths = np.array([rows[gate.node] for gate in gates], np.float64)
        return np.round(paths + np.add.outer(access[measure], access[measure]), DECIMALS)

    access: dict[Length, list[float]] = {
        "metres": [gate.access_metres for gate in gates],
        "minutes": [gate.access_minutes + gate.bus_minutes for gate in gates],
    }
    access["walked"] = access["metres"]
    metres, minutes = matrix("metres"), matrix("minutes")
    bus = np.round([gate.bus_minutes * speed for gate in gates], DECIMALS)
    local = {
        key: {
            measure: np.round(np.array(lengths(nodes, measure, key[0] == "arrival")) + own, DECIMALS)
            for measure, own in access.items()
        }
        for key, nodes in (doors or {}).items()
    }
    return Terminal(
        tuple(gates),
        graph,
        metres,
        matrix("walked") if any(way.ride_metres for way in walkways) else metres,
        minutes,
        bus,
        processing_minutes or {},
        tuple(walkways),
        points or {},
        local,
        None,
        speed,
    )


def _require_reachable(gates: Sequence[Gate], graph: nx.MultiDiGraph[str]) -> None:
    """Takes the connected part with the most gates for the terminal, and blames the others."""
    parts = [
        [k for k, gate in enumerate(gates) if gate.node in nodes] for nodes in nx.strongly_connected_components(graph)
    ]
    main = max(filter(None, parts), key=lambda part: (len(part), -part[0]))
    if len(main) < len(gates):
        outside = sorted(set(range(len(gates))).difference(main))
        raise UnreachableGatesError([gates[k] for k in outside], gates[main[0]])
