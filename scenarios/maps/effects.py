"""Tests each drawn shape: does the terminal differ from what it would be without it, and is a wall tight?"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from pathlib import PurePath

import networkx as nx
import shapely
from shapely.geometry.base import BaseGeometry

from scenarios.findings import DrawingFault, Finding, Origin
from scenarios.maps.features import Feature
from scenarios.maps.site import Shape, Site
from terminal.floor import Floor
from terminal.walkways import Point

NEAR_MISS_METRES, _SAME_METRES = 15.0, 0.25
_BESIDE_A_WALL_METRES = 2.0


def note_on(feature: Feature, origin: Origin, what: str) -> Finding:
    """The text names the file too, since a comparison shows a note only once if two scenarios have the same words."""
    name = feature.tags.get("ref") or feature.tags.get("name")
    shape = f"{feature.label}{f' ({name})' if name else ''} of {PurePath(origin.file).name}"
    return DrawingFault(f"{shape} {what}", origin.file)


class Effects:
    """The tests of a finished site's shapes."""

    def __init__(self, site: Site, places: Mapping[str, Point], used: Collection[Shape | None]) -> None:
        """`places` are where ways begin and end. The `used` shapes mark such a place, or close a gate."""
        self._site, self._places, self._used = site, places, used

    def notes(self) -> Iterator[Finding]:
        """One for each shape that does not work. Raises ValueError if the outlines are too intricate."""
        for shape in (shape for layer in self._site.layers for shape in layer.shapes):
            if shape.role == "floor":
                fault = self._of_floor(shape)
            elif shape.role == "removed":
                fault = self._of_removal(shape)
            elif shape.role == "point" and shape not in self._used:
                fault = "has no effect: no walkway, gate or door uses its name. To add or move a gate, give it a `ref`"
            else:
                continue
            if fault:
                yield note_on(shape.feature, shape.origin, fault)

    def _floor_without(self, shape: Shape) -> Floor:
        layers = self._site.layers
        first = next(k for k, layer in enumerate(layers) if shape in layer.shapes)
        floor = layers[first].before
        for layer in layers[first:]:
            floor = layer.on(floor, shape)
        return floor

    def _doors(self, floor: Floor) -> dict[str, Point]:
        return {name: floor.nearest(point) for name, point in self._places.items()}

    def _moves_a_door(self, floor: Floor) -> bool:
        pairs = zip(self._doors(floor).values(), self._own_doors.values(), strict=True)
        return floor.outline.is_empty or any(math.dist(*pair) > _SAME_METRES for pair in pairs)

    @cached_property
    def _own_doors(self) -> dict[str, Point]:
        return self._doors(self._site.floor)

    def _graph(self, floor: Floor) -> nx.Graph[str]:
        walkways, corners = floor.ways(self._own_doors, 1)
        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from((name, {"at": point}) for name, point in (self._own_doors | corners).items())
        graph.add_weighted_edges_from((way.origin, way.destination, way.metres) for way in walkways)
        return graph

    @cached_property
    def _own_graph(self) -> nx.Graph[str]:
        return self._graph(self._site.floor)

    def _of_floor(self, shape: Shape) -> str:
        """If all shortest ways lie on the floor without it, they are the shortest there too."""
        rest, at = self._floor_without(shape), nx.get_node_attributes(self._own_graph, "at")
        gap = "" if shape.geometry.is_empty else _gap_words(shape.geometry, rest)
        ways = shapely.MultiLineString([(at[a], at[b]) for a, b in self._own_graph.edges if at[a] != at[b]])
        if rest.outline.is_empty or self._moves_a_door(rest) or not rest.holds(ways):
            return gap and f"{gap}, so it does not join it there"
        return f"has no effect: no way leads over it{gap and f', and it {gap}'}"

    def _of_removal(self, shape: Shape) -> str:
        if shape in self._used:
            return ""
        whole = self._floor_without(shape)
        if whole.outline.area - self._site.floor.outline.area < _SAME_METRES:
            return "has no effect: it takes away no floor. A proposal takes away before it adds"
        if not shape.geometry.area and (leak := self._leak(shape.geometry, whole)):
            return leak
        if self._moves_a_door(whole):
            return ""
        before = self._graph(whole)
        for name in self._places:
            old, new = (nx.single_source_dijkstra_path_length(graph, name) for graph in (before, self._own_graph))
            if any(new.get(end, math.inf) > old[end] + _SAME_METRES for end in self._places if end in old):
                return ""
        return "has no effect: it closes no gate and lengthens no way"

    def _leak(self, wall: BaseGeometry, whole: Floor) -> str:
        """Whether one can get from one side of the wall to the other."""
        floor = self._site.floor
        for piece in shapely.get_parts(wall.intersection(whole.outline)):
            if piece.length > _SAME_METRES:
                offsets = (piece.offset_curve(side * _BESIDE_A_WALL_METRES) for side in (1, -1))
                sides = [line.interpolate(0.5, normalized=True) for line in offsets if not line.is_empty]
                if len(sides) == 2 and floor.joins(shapely.MultiPoint(sides)):
                    loose = [end for end in shapely.get_parts(wall.boundary) if whole.outline.contains(end)]
                    gaps = [gap for end in loose if (gap := whole.outline.boundary.distance(end)) < NEAR_MISS_METRES]
                    hint = f": it stops {max(gaps):.1f} m short. Draw it past the edge of the floor" if gaps else ""
                    return f"is a wall that can be walked round{hint}"
        return ""


def _gap_words(area: BaseGeometry, floor: Floor) -> str:
    """Of a building that the area nearly touches, or of the nearest if it touches none."""
    if floor.outline.is_empty:
        return ""
    near = shapely.get_parts(floor.outline.intersection(area.buffer(NEAR_MISS_METRES)))
    pieces = [piece for piece in near if not piece.is_empty] or [floor.outline]
    gaps = [gap for piece in pieces if (gap := area.distance(piece)) > Floor.WIDEST_JOINED_GAP]
    return f"stops {min(gaps):,.1f} m short of a building" if gaps else ""
