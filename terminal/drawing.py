"""Where to draw a terminal's nodes and gates, with or without coordinates."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from terminal.building import Terminal
from terminal.walkways import WALKING_METRES_PER_MINUTE, Point

_SHORTEST_MINUTES = 0.3
_MOST_RELAXED_NODES, _RELAXING_STEPS, _NEAREST = 300, 300, 12
_GATE_SHARE = 1 / 40
"""Of the drawing's size: the room that a gate's mark and name need."""


@dataclass(frozen=True)
class Drawing:
    """The places of a terminal's nodes and gates, and any outlines."""

    nodes: Mapping[str, Point]
    gates: Mapping[str, Point]
    to_scale: bool
    """Either way the unit is the metre, but without coordinates it stands for walking time."""
    rings: Sequence[Sequence[Point]] = ()


def drawing_of(terminal: Terminal) -> Drawing:
    """To scale if the terminal has a map or coordinates, and otherwise by walking times."""
    if outline := terminal.outline:
        doors = {gate.name: terminal.points.get(gate.node, outline.rings[0][0]) for gate in terminal.gates}
        return Drawing(terminal.points, {**doors, **outline.gates}, True, outline.rings)
    known = {node: terminal.points[node] for node in terminal.graph if node in terminal.points}
    to_scale = len(known) == len(terminal.graph)
    nodes = known if to_scale else _spread_out(terminal)
    size = float(np.ptp(np.array(list(nodes.values())), axis=0).max()) or 1.0
    gates, unplaced = {}, defaultdict(list)
    for gate in terminal.gates:
        if to_scale and gate.name.upper() in terminal.points:
            gates[gate.name] = terminal.points[gate.name.upper()]
        else:
            unplaced[gate.node].append(gate.name)
    for node, names in unplaced.items():
        gates |= zip(names, _around(node, len(names), terminal, nodes, size), strict=True)
    return Drawing(nodes, gates, to_scale)


def _spread_out(terminal: Terminal) -> dict[str, Point]:
    """Nodes as far apart as the minutes between them, as nearly as a plane allows, and the long side across."""
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(terminal.graph)
    for way in terminal.walkways:
        graph.add_edge(way.origin, way.destination, weight=max(way.minutes, _SHORTEST_MINUTES))
    if not terminal.walkways:
        # The ways are given as a matrix, and only its nearest neighbours are needed to recover the shape.
        for gate, minutes in zip(terminal.gates, terminal.minutes, strict=True):
            for k in [*np.argsort(minutes)[:_NEAREST], 0]:
                graph.add_edge(gate.node, terminal.gates[k].node, weight=max(minutes[k], _SHORTEST_MINUTES))
    graph = graph.subgraph(nx.node_connected_component(graph, terminal.gates[0].node)).copy()
    names = sorted(graph)
    rows = (nx.single_source_dijkstra_path_length(graph, name) for name in names)
    apart = np.array([np.array([row[name] for name in names], np.float64) for row in rows])
    points = _scaled(apart)
    if 2 < len(names) <= _MOST_RELAXED_NODES:
        # Scaling alone folds like branches onto each other; the noise lets them part.
        points += np.random.default_rng(0).normal(0, np.ptp(points) / 30, points.shape)
        points = _relaxed(points, apart)
        points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return {name: (float(x), float(y)) for name, (x, y) in zip(names, points * WALKING_METRES_PER_MINUTE, strict=True)}


def _scaled(lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Classical multidimensional scaling."""
    squares = lengths**2
    centred = squares.mean(axis=0) + squares.mean(axis=1, keepdims=True) - squares.mean() - squares
    values, vectors = np.linalg.eigh(np.pad(centred / 2, (0, 1)))
    return np.array(vectors[:-1, :-3:-1] * np.sqrt(values[:-3:-1].clip(0)))


def _relaxed(points: NDArray[np.float64], lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Stress majorisation: each step lowers the sum of (distance / length - 1)^2, and centres the points."""
    inverse = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
    # The Laplacian of the weights is singular, since all points may shift together. The constant fixes their centre.
    solver = np.linalg.inv(np.diag((inverse**2).sum(axis=1)) - inverse**2 + 1)
    for _ in range(_RELAXING_STEPS):
        x, y = points.T
        pull = inverse / np.sqrt((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2 + 1e-12)
        points = solver @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points


def _around(node: str, count: int, terminal: Terminal, nodes: Mapping[str, Point], size: float) -> list[Point]:
    """In a ring, clear of the node's first walkway."""
    x, y = nodes[node]
    if count == 1 and terminal.graph.degree(node) <= 2:
        return [(x, y)]
    towards = next((nodes[other] for other in terminal.graph[node] if other != node), (x + 1, y))
    heading = math.atan2(towards[1] - y, towards[0] - x)
    radius = size * _GATE_SHARE * max(0.8, count / 3)
    angles = (heading + math.tau * (k + 0.5) / max(count, 2) for k in range(count))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]
