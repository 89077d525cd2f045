"""The floor of a mapped terminal, and the shortest ways that stay on it. Coordinates are metres.

A shortest way inside a polygon is straight but for the corners that jut into it, and it only grazes those. So the
graph needs just these corners and the places of interest, joined where they see each other.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from terminal.walkways import CORNER, Point, Walkway

MOST_CORNERS = 3_000
_GROWTH_METRES = 1.0
"""Buildings that are drawn side by side seldom quite touch."""
_DETAIL_METRES, _ROUNDING_METRES = 0.1, 0.001

Floats = NDArray[np.float64]


class Floor:
    """The area on which passengers can walk."""

    WIDEST_JOINED_GAP = 2 * _GROWTH_METRES

    def __init__(self, areas: Sequence[BaseGeometry] = (), built: BaseGeometry | None = None) -> None:
        self.outline = shapely.union_all([*areas, built])

    def without(self, area: BaseGeometry) -> "Floor":
        """The cut is widened, or growing the floor would heal a wall."""
        return Floor(built=self.outline.difference(area.buffer(1.5 * _GROWTH_METRES, join_style="mitre")))

    def nearest(self, point: Point) -> Point:
        """The point itself if it is indoors."""
        x, y = shapely.shortest_line(self.outline, shapely.Point(point)).coords[0]
        return x, y

    def rings(self, points: Sequence[Point]) -> list[list[Point]]:
        """Of the buildings that hold any of these points."""
        rings = (ring for part in self._parts(points) for ring in (part.exterior, *part.interiors))
        return [[(round(x, 1), round(y, 1)) for x, y in ring.coords] for ring in rings]

    def holds(self, ways: BaseGeometry) -> bool:
        """Whether these lines stay on the floor."""
        room = self._grown.buffer(2 * _DETAIL_METRES, join_style="mitre")
        shapely.prepare(room)
        return bool(shapely.covers(room, shapely.get_parts(ways)).all())

    def joins(self, points: BaseGeometry) -> bool:
        """Whether one can walk between these points."""
        return bool(shapely.covers(shapely.get_parts(self._grown), points).any())

    def gap(self, points: Sequence[Point], others: Sequence[Point]) -> float:
        """The metres between the buildings of the points and those of the others, or NaN if there are none."""
        one, other = (shapely.MultiPolygon(self._parts(own)) for own in (points, others))
        return float(one.distance(other)) + self.WIDEST_JOINED_GAP

    @cached_property
    def _grown(self) -> BaseGeometry:
        return self.outline.buffer(_GROWTH_METRES, join_style="mitre", mitre_limit=2).simplify(_DETAIL_METRES)

    def _parts(self, points: Sequence[Point]) -> list[shapely.Polygon]:
        return [orient(part) for part in shapely.get_parts(self._grown) if part.intersects(shapely.MultiPoint(points))]

    def ways(self, places: Mapping[str, Point], speed: float) -> tuple[list[Walkway], dict[str, Point]]:
        """Just the stretches that some shortest way between two places takes, and where their corners are.

        Raises:
            ValueError: If the outlines are too intricate.
        """
        walkways, corners = [], dict[str, Point]()
        for part in self._parts(list(places.values())):
            own = {name: point for name, point in places.items() if part.intersects(shapely.Point(point))}
            bends = np.concatenate([_jutting(np.array(ring.coords[:-1])) for ring in (part.exterior, *part.interiors)])
            if len(bends) > MOST_CORNERS:
                raise ValueError(f"a building has {len(bends):,} inner corners, and the limit is {MOST_CORNERS:,}")
            nodes = np.concatenate([np.repeat(np.array([*own.values()])[:, None], 3, axis=1), bends])
            names = [*own, *(f"{CORNER}{len(corners) + k}" for k in range(len(bends)))]
            corners |= {name: (x, y) for name, (x, y) in zip(names[len(own) :], bends[:, 1].tolist(), strict=True)}
            for a, b, metres in _used(_sightlines(part, nodes), nodes[:, 1], len(own)):
                walkways.append(Walkway(names[a], names[b], metres, metres / speed))
        used = {end for way in walkways for end in (way.origin, way.destination)}
        return walkways, {name: point for name, point in corners.items() if name in used}


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _jutting(ring: Floats) -> Floats:
    """[corner, (the one before, itself, the one after), xy]. The floor is to the left of the ring."""
    triples = np.stack([np.roll(ring, 1, axis=0), ring, np.roll(ring, -1, axis=0)], axis=1)
    jutting: Floats = triples[_cross(ring - triples[:, 0], triples[:, 2] - ring) < 0]
    return jutting


def _sightlines(part: shapely.Polygon, nodes: Floats) -> NDArray[np.intp]:
    """[line, end]. A place is given as a corner that is its own neighbours, which every line grazes."""
    at = nodes[:, 1]
    towards = at[None] - at[:, None]
    grazes = _cross(towards, (nodes[:, 0] - at)[:, None]) * _cross(towards, (nodes[:, 2] - at)[:, None]) >= -1e-6
    pairs = np.argwhere(np.triu(grazes & grazes.T, 1))
    room = part.buffer(_ROUNDING_METRES, join_style="mitre")
    shapely.prepare(room)
    return pairs[shapely.covers(room, shapely.linestrings(at[pairs]))] if len(pairs) else pairs


def _used(lines: NDArray[np.intp], at: Floats, places: int) -> Iterator[tuple[int, int, float]]:
    """The first nodes are the places."""
    lengths = np.linalg.norm(at[lines[:, 0]] - at[lines[:, 1]], axis=1)
    # The sparse matrix would take a length of 0 for no line.
    graph = csr_array((lengths + 1e-9, tuple(lines.T.astype(np.int32))), shape=(len(at), len(at)))
    _, before = csgraph.dijkstra(graph, directed=False, indices=np.arange(places), return_predecessors=True)
    used = np.zeros((len(at), len(at)), np.bool_)
    starts, ends = np.triu_indices(places, 1)
    while len(ends):
        steps = before[starts, ends]
        used[steps[steps >= 0], ends[steps >= 0]] = True
        starts, ends = starts[steps >= 0], steps[steps >= 0].astype(np.intp)
    for (a, b), metres in zip(lines.tolist(), lengths.tolist(), strict=True):
        if used[a, b] or used[b, a]:
            yield a, b, metres
