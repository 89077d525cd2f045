"""What a map and the proposals on it come to: a floor, gates and named points, in metres."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from scenarios.findings import Findings, InputError, Origin, some_of
from scenarios.maps.features import Feature, MapFile, projected
from scenarios.tables import cells
from terminal.floor import Floor
from terminal.walkways import Point

OSM_CREDIT = "Map data © OpenStreetMap contributors, under the Open Database License (openstreetmap.org/copyright)."
MOST_KILOMETRES = 30
_CONNECTOR_METRES = 10.0
_AT_THE_WALL_METRES = 2.0


def map_key(name: str) -> str:
    """A map may have A01 or A 1 for A1."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\s-]", "", cells.code(name)))


@dataclass(frozen=True)
class Mark:
    name: str
    point: Point
    feature: Feature
    origin: Origin


@dataclass
class Site:
    to_metres: pyproj.Transformer
    credit: str
    floor: Floor = field(default_factory=Floor)
    gates: dict[str, list[Mark]] = field(default_factory=dict)
    points: dict[str, list[Mark]] = field(default_factory=dict)
    """Both by `map_key`, with every mark of that name."""
    proposed: list[Mark] = field(default_factory=list)
    """The gates of the proposals."""
    removed: set[str] = field(default_factory=set)
    """The keys of the gates whose part of the building a proposal takes away."""
    buildings: list[tuple[str, BaseGeometry]] = field(default_factory=list)

    def marks(self, name: str) -> list[Mark]:
        found = self.gates.get(map_key(name)) or self.points.get(map_key(name), [])
        return [mark for mark in found if cells.code(mark.name) == cells.code(name)] or found

    def building_near(self, points: Sequence[Point]) -> str:
        """The name of the one that most of these points are at, if it has one."""
        near = [
            (sum(area.dwithin(shapely.Point(point), 10) for point in points), name) for name, area in self.buildings
        ]
        count, name = max(near, default=(0, ""))
        return name if 2 * count > len(points) else ""

    def degrees(self, point: Point) -> tuple[float, float]:
        lon, lat = self.to_metres.transform(*point, direction="INVERSE")
        return round(lon, 7), round(lat, 7)


def site_of(maps: Sequence[MapFile], proposals: Sequence[MapFile], findings: Findings) -> Site:
    """Raises InputError. The projection is about the first map's terminal, so all its variants share one."""
    first = next((f for file in maps for f in file.features if _role(f, _is_drawn(file)) == "floor"), None)
    if first is None:
        raise InputError(maps[0].origin.finding("the map has no terminal: no area is tagged aeroway=terminal"))
    lon, lat = shapely.get_coordinates(first.geometry)[0]
    local = f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    credit = OSM_CREDIT * any(file.is_from_osm for file in (*maps, *proposals))
    site = Site(pyproj.Transformer.from_crs("OGC:CRS84", local, always_xy=True), credit)
    for file in maps:
        _add(site, file, _is_drawn(file), findings)
    for file in proposals:
        site.proposed += _add(site, file, True, findings)
    if site.floor.outline.is_empty:
        raise InputError([*maps, *proposals][-1].origin.finding("nothing is left of the terminal"))
    return site


def _is_drawn(file: MapFile) -> bool:
    """In a file with no tags of OpenStreetMap's, a shape's kind says what it is."""
    return not file.is_from_osm and not any("aeroway" in feature.tags for feature in file.features)


def _role(feature: Feature, is_drawn: bool) -> str | None:
    tags, is_point = feature.tags, shapely.get_dimensions(feature.geometry) == 0
    kind = tags.get("aeroway", "").lower()
    if not is_point and tags.get("remove", "no").lower() not in ("no", "false", "0"):
        return "removed"
    if kind == "gate" or (is_drawn and not kind and is_point and "ref" in tags):
        return "gate" if "ref" in tags else "unnamed"
    if is_point:
        return "point" if "name" in tags else "unnamed" if is_drawn else None
    return "floor" if kind == "terminal" or (is_drawn and not kind) else None


def _add(site: Site, file: MapFile, is_drawn: bool, findings: Findings) -> list[Mark]:
    """What the file takes away goes first, so that it can build in the same place. Gives its gates."""
    found: dict[str | None, list[tuple[Feature, BaseGeometry]]] = defaultdict(list)
    for feature in file.features:
        if role := _role(feature, is_drawn):
            geometry = projected(feature.geometry, site.to_metres)
            if max(map(abs, geometry.bounds)) < 1000 * MOST_KILOMETRES:
                found[role].append((feature, geometry))
            elif role != "point":
                cause = f"{feature.label} is more than {MOST_KILOMETRES} km from the terminal; is longitude first?"
                raise InputError(file.origin.finding(cause))
    areas = [(feature, _area(feature, geometry, file.origin)) for feature, geometry in found["floor"]]
    cuts = [shapely.make_valid(geometry) for _, geometry in found["removed"]]
    site.buildings += [(feature.tags["name"], area) for feature, area in areas if "name" in feature.tags]
    if site.floor.outline.is_empty:  # A first map's own walls cut its own floor.
        site.floor, areas = Floor([area for _, area in areas]), []
    for cut in cuts:
        zone = cut.buffer(_AT_THE_WALL_METRES) if cut.area else shapely.Polygon()
        doors = {key: shapely.Point(site.floor.nearest(marks[0].point)) for key, marks in site.gates.items()}
        site.removed |= {key for key, door in doors.items() if zone.covers(door)}
        site.floor = site.floor.without(cut)
    site.floor = Floor([area for _, area in areas], site.floor.outline)
    gates, points = (_marks(found[role], key, file.origin) for role, key in (("gate", "ref"), ("point", "name")))
    site.gates |= gates
    site.points |= points
    site.removed -= gates.keys()
    if unnamed := [feature.label for feature, _ in found["unnamed"] if is_drawn]:
        findings.notes.append(file.origin.finding(f"passed over, for having no ref and no name: {some_of(unnamed)}"))
    return [mark for marks in gates.values() for mark in marks]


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


def _marks(found: Sequence[tuple[Feature, BaseGeometry]], tag: str, origin: Origin) -> dict[str, list[Mark]]:
    """One point may be several gates, as in B1;B2."""
    marks = defaultdict(list)
    for feature, geometry in found:
        for name in filter(None, map(cells.text, feature.tags[tag].split(";"))):
            marks[map_key(name)].append(Mark(name, (geometry.centroid.x, geometry.centroid.y), feature, origin))
    return dict(marks)
