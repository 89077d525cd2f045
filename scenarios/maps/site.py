"""What a map and the proposals on it come to: a floor, gates and named points, in metres.

A site is built up in layers, and a later layer has the last word: the map's files, the nodes table, and each proposal.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from scenarios.findings import Findings, InputError, Origin, some_of
from scenarios.maps.features import Feature, MapFile, projected
from scenarios.maps.labels import gates_in, gates_within, map_key
from scenarios.maps.roles import Role, gate_texts, is_drawn, is_point, role_in_map
from scenarios.settings import LayoutSettings
from scenarios.tables import cells
from terminal.floor import Floor
from terminal.walkways import Point

OSM_CREDIT = "Map data © OpenStreetMap contributors, under the Open Database License (openstreetmap.org/copyright)."
MOST_KILOMETRES = 30
_CONNECTOR_METRES = 10.0
_AT_THE_WALL_METRES = 2.0


@dataclass(frozen=True, eq=False)
class Shape:
    """A feature in metres. A floor is an area, even if it was drawn as a line."""

    role: Role
    geometry: BaseGeometry
    feature: Feature
    origin: Origin

    @property
    def point(self) -> Point:
        """Its centre."""
        return self.geometry.centroid.x, self.geometry.centroid.y


@dataclass(frozen=True, eq=False)
class MapMark:
    """A name at a place."""

    name: str
    point: Point
    shape: Shape | None = None
    """None for a row of the nodes table."""
    layer: int = 0
    """The number of layers that the site had then. Only a later one can demolish the place."""
    rank: int = 0
    """Of marks with one name, the lowest count: a ref before a name, and a point of its own before a shared one."""


@dataclass(frozen=True)
class Layer:
    """One change of the floor. It takes away before it adds, so that it can build in the same place."""

    before: Floor
    shapes: Sequence[Shape]

    def on(self, floor: Floor, without: Shape | None = None) -> Floor:
        """The floor after this layer, with one of its shapes left out if that is asked."""
        shapes = [shape for shape in self.shapes if shape is not without]
        for cut in (shape for shape in shapes if shape.role == "removed"):
            floor = floor.without(cut.geometry)
        areas = [shape.geometry for shape in shapes if shape.role == "floor"]
        return Floor(areas, floor.outline) if areas else floor


@dataclass
class Site:
    """The floor and the named places, as the layers so far have left them."""

    to_metres: pyproj.Transformer
    credit: str
    floor: Floor = field(default_factory=Floor)
    layers: list[Layer] = field(default_factory=list)
    """The map's own walls, and then each proposal."""
    gates: dict[str, list[MapMark]] = field(default_factory=dict)
    points: dict[str, list[MapMark]] = field(default_factory=dict)
    """Both by `map_key`, with every mark of that name."""
    nodes: dict[str, MapMark] = field(default_factory=dict)
    """From the nodes table, by code."""
    gate_names: list[str] = field(default_factory=list)
    """Of the map's gates, without the other names that they go by."""
    listed: set[str] = field(default_factory=set)
    """The codes of the scenario's gates. If it has both A1 and A01, neither stands for the other."""
    buildings: list[tuple[str, BaseGeometry]] = field(default_factory=list)

    def marks(self, name: str) -> list[MapMark]:
        """A name is looked for in the nodes table, among the gates, and among the named points."""
        if (code := cells.code(name)) in self.nodes:
            return [self.nodes[code]]
        for marks in (self.gates, self.points):
            if found := [mark for mark in marks.get(map_key(name), ()) if self._may_be(mark, code)]:
                order = [(mark.rank, cells.code(mark.name) != code) for mark in found]
                best = min(order)
                return [mark for mark, own in zip(found, order, strict=True) if own == best]
        return []

    def _may_be(self, mark: MapMark, code: str) -> bool:
        return cells.code(mark.name) == code or not {cells.code(mark.name), code} <= self.listed

    def put(self, marks: Sequence[MapMark], among: dict[str, list[MapMark]]) -> None:
        """In the place of all earlier marks of their names. Only a gate's mark moves a gate."""
        for mark in marks:
            code, key = cells.code(mark.name), map_key(mark.name)
            among[key] = [old for old in among.get(key, ()) if old in marks or not self._may_be(old, code)] + [mark]
            if among is self.gates or code not in self.listed:
                self.nodes.pop(code, None)

    def build(self, shapes: Sequence[Shape]) -> None:
        """Adds a layer. Raises InputError if it leaves no floor."""
        layer = Layer(self.floor, shapes)
        if (floor := layer.on(self.floor)).outline.is_empty:
            raise InputError(shapes[0].origin.finding("nothing is left of the terminal"))
        self.floor = floor
        self.layers.append(layer)
        self.buildings += _named_floors(shapes)

    def demolition_of(self, mark: MapMark, since: int = 0, by_door: bool = True) -> Shape | None:
        """The area that a later layer took away at this place, or at the door by which it was reached."""
        for layer in self.layers[max(mark.layer, since) :]:
            for cut in (shape for shape in layer.shapes if shape.role == "removed" and shape.geometry.area):
                place = layer.before.nearest(mark.point) if by_door else mark.point
                if cut.geometry.dwithin(shapely.Point(place), _AT_THE_WALL_METRES):
                    return cut
        return None

    def shapes_of(self, file: MapFile, roles: Iterable[Role | None]) -> Iterator[Shape]:
        """Of the features that have a role. Raises InputError."""
        for feature, role in zip(file.features, roles, strict=True):
            if role is None:
                continue
            geometry = projected(feature.geometry, self.to_metres)
            if max(map(abs, geometry.bounds)) < 1000 * MOST_KILOMETRES:
                valid = _area(feature, geometry, file.origin) if role == "floor" else _valid(geometry)
                yield Shape(role, valid, feature, file.origin)
            elif role != "point":
                cause = f"{feature.label} is more than {MOST_KILOMETRES} km from the terminal; is longitude first?"
                raise InputError(file.origin.finding(cause))

    def building_near(self, points: Sequence[Point]) -> str:
        """The name of the one that most of these points are at, if it has one."""
        near = [
            (sum(area.dwithin(shapely.Point(point), 10) for point in points), name) for name, area in self.buildings
        ]
        count, name = max(near, default=(0, ""))
        return name if 2 * count > len(points) else ""

    def degrees(self, point: Point) -> tuple[float, float]:
        """The point's longitude and latitude."""
        lon, lat = self.to_metres.transform(*point, direction="INVERSE")
        return round(lon, 7), round(lat, 7)


def site_of(maps: Sequence[MapFile], keys: LayoutSettings, findings: Findings) -> Site:
    """The files together are one map, in any order. Raises InputError.

    The projection is about the map's terminal, so all its variants share one.
    """
    roles = [[role_in_map(f, keys, by_shape) for f in file.features] for file in maps for by_shape in [is_drawn(file)]]
    found = (zip(file.features, own, strict=True) for file, own in zip(maps, roles, strict=True))
    if (first := next((feature for own in found for feature, role in own if role == "floor"), None)) is None:
        cause = "no area is tagged aeroway=terminal; if other properties mark the floor, give layout.floor_where"
        cause = cause if keys.floor_where is None else "no area has the properties of layout.floor_where"
        raise InputError(maps[0].origin.finding(f"the map has no terminal: {cause}"))
    lon, lat = shapely.get_coordinates(first.geometry)[0]
    local = f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    credit = OSM_CREDIT * any(file.is_from_osm for file in maps)
    site, shapes = Site(pyproj.Transformer.from_crs("OGC:CRS84", local, always_xy=True), credit), list[Shape]()
    for file, own in zip(maps, roles, strict=True):
        shapes += site.shapes_of(file, own)
        unnamed = [f.label for f, role in zip(file.features, own, strict=True) if not role and is_point(f)]
        if not any(own):
            findings.notes.append(file.origin.finding("nothing in this file is a floor, a gate or a named point"))
        elif unnamed and is_drawn(file) and keys.gate_where is None:
            findings.notes.append(
                file.origin.finding(f"passed over, for having no ref and no name: {some_of(unnamed)}")
            )
    site.floor = Floor([shape.geometry for shape in shapes if shape.role == "floor"])
    site.buildings = _named_floors(shapes)
    if site.floor.outline.is_empty:
        raise InputError(maps[0].origin.finding("the map has no terminal: its outlines enclose no area"))
    site.build([shape for shape in shapes if shape.role == "removed"])
    names: dict[str, str] = {}
    for shape in shapes:
        if shape.role == "point":
            for mark in point_marks(shape, 1):
                site.points.setdefault(map_key(mark.name), []).append(mark)
        elif shape.role == "gate":
            texts = gate_texts(shape.feature, keys)
            for mark in _gate_marks(shape, texts):
                site.gates.setdefault(map_key(mark.name), []).append(mark)
            # A name with no number, such as an airline's, labels a door and no stand.
            is_name = texts[0] == shape.feature.tags.get("name")
            for name in gates_in(texts[0]):
                if not gates_within(name) and (not is_name or any(map(str.isdigit, name))):
                    names.setdefault(map_key(name), name)
    site.gate_names = list(names.values())
    return site


def point_marks(shape: Shape, layer: int) -> list[MapMark]:
    """One for each name of a named point."""
    names = filter(None, map(cells.text, shape.feature.tags["name"].split(";")))
    return [MapMark(name, shape.point, shape, layer) for name in names]


def _gate_marks(shape: Shape, texts: Sequence[str]) -> Iterator[MapMark]:
    """There are three texts at most, which the ranks allow for."""
    ranks: dict[str, int] = {}
    for k, text in enumerate(texts):
        names = gates_in(text)
        within = [name for each in names for name in gates_within(each)]
        for rank, own in ((k, [text]), (k + 3 * (len(names) > 1), names), (6, within)):
            for name in own:
                ranks.setdefault(name, rank)
    return (MapMark(name, shape.point, shape, 1, rank) for name, rank in ranks.items())


def _named_floors(shapes: Sequence[Shape]) -> list[tuple[str, BaseGeometry]]:
    return [(s.feature.tags["name"], s.geometry) for s in shapes if s.role == "floor" and "name" in s.feature.tags]


def _valid(geometry: BaseGeometry) -> BaseGeometry:
    """Mending a shape that crosses itself may leave stray lines or points, which are dropped."""
    parts = shapely.get_parts(shapely.get_parts(valid := shapely.make_valid(geometry)))
    return shapely.union_all(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(valid)])


def _area(feature: Feature, geometry: BaseGeometry, origin: Origin) -> BaseGeometry:
    """A closed line is an outline, and an open one a corridor."""
    if geometry.geom_type == "LineString" and geometry.is_closed and len(geometry.coords) > 3:
        geometry = shapely.Polygon(geometry.coords)
    if shapely.get_dimensions(geometry) == 2:
        return shapely.make_valid(geometry).buffer(0)
    try:
        width = float(feature.tags.get("width", str(_CONNECTOR_METRES)).removesuffix("m"))
        if not (math.isfinite(width) and 0 < width <= 1000):
            raise ValueError(width)
    except ValueError:
        raise InputError(origin.finding(f"{feature.label}: its width must be from 0 to 1,000 metres")) from None
    return geometry.buffer(width / 2, cap_style="square", join_style="mitre")
