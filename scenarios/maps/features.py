"""Reads Overpass JSON, OSM XML and GeoJSON as one thing: shapes in degrees, with tags."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pyproj
import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from scenarios.findings import Findings, InputError, Origin
from scenarios.safe_xml import XmlError, parse_xml
from scenarios.tables.files import decode

Json = Mapping[str, Any]
_FAULTS = (
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    OverflowError,
    RecursionError,
    shapely.errors.ShapelyError,
)


@dataclass(frozen=True)
class Feature:
    """A shape in degrees, with its tags. Their keys are in lower case."""

    label: str
    """How to find it in its file."""
    geometry: BaseGeometry
    tags: Mapping[str, str]


@dataclass(frozen=True)
class MapFile:
    """The features of one file."""

    origin: Origin
    features: list[Feature]
    is_from_osm: bool


def read_map_file(data: bytes, origin: Origin, findings: Findings) -> MapFile:
    """Raises InputError for what is no map, or has a feature that cannot be read."""
    text = decode(data, origin, findings).lstrip()
    try:
        content = _from_xml(parse_xml(data.lstrip())) if text.startswith("<") else json.loads(text)
    except XmlError as error:
        raise InputError(origin.finding(f"the map {error}")) from None
    except json.JSONDecodeError as error:
        cause = f"the map is neither JSON nor XML: {error.msg}"
        raise InputError(Origin(origin.file, row=error.lineno).finding(cause, str(error.colno))) from None
    except (RecursionError, ValueError):
        raise InputError(origin.finding("the map's JSON is nested too deeply, or has too long a number")) from None
    if not isinstance(content, dict) or not isinstance(content.get("elements", content.get("features", [])), list):
        content = {}
    if "elements" in content:
        if "error" in str(content.get("remark", "")):
            raise InputError(origin.finding(f"Overpass did not finish this answer: {content['remark']!s:.200}"))
        return MapFile(origin, list(_osm(content["elements"], origin)), True)
    if content.get("type") not in ("FeatureCollection", "Feature"):
        raise InputError(origin.finding("this is no map: Overpass JSON, OSM XML and GeoJSON features are read"))
    return MapFile(
        origin, list(_geojson(content, origin)), bool(re.search(r'(?i)openstreetmap|"(@|osm_)id"|"(way|node)/\d', text))
    )


def _checked(label: str, geometry: BaseGeometry, tags: Json, origin: Origin) -> Feature:
    if not (np.abs(shapely.get_coordinates(geometry)) <= (181, 90)).all():
        cause = f"{label} is not in degrees of longitude and latitude; save the map in WGS 84 (EPSG:4326)"
        raise InputError(origin.finding(cause))
    words = {
        key.lower(): f"{value:.15g}" if type(value) is float else str(value).strip()
        for key, value in tags.items()
        if value is not None
    }
    return Feature(label, geometry, {key: word for key, word in words.items() if word})


def _geojson(content: Json, origin: Origin) -> Iterator[Feature]:
    to_degrees = None
    try:
        if content.get("crs"):  # QGIS keeps a layer's own system, though the standard has dropped that.
            to_degrees = pyproj.Transformer.from_crs(content["crs"]["properties"]["name"], "OGC:CRS84", always_xy=True)
    except (*_FAULTS, pyproj.exceptions.ProjError):
        raise InputError(origin.finding("its crs is not known; save the map in WGS 84 (EPSG:4326)")) from None
    for number, feature in enumerate(content.get("features", [content]), start=1):
        try:
            tags = feature.get("properties") or {}
            # osmtogeojson nests the tags, and GDAL packs most of them into one text.
            tags = {
                **dict(re.findall(r'"([^"]*)"=>"([^"]*)"', tags.get("other_tags") or "")),
                **tags,
                **(tags.get("tags") or {}),
            }
            geometry = shapely.force_2d(shape(feature["geometry"])) if feature["geometry"] else shapely.Point()
        except _FAULTS as error:
            raise InputError(
                origin.finding(f"feature {number} has no valid geometry or properties: {error!s:.80}")
            ) from None
        geometry = projected(geometry, to_degrees) if to_degrees and not geometry.is_empty else geometry
        parts = geometry.geoms if isinstance(geometry, shapely.GeometryCollection) and geometry.geoms else [geometry]
        yield from (_checked(f"feature {number}", part, tags, origin) for part in parts)


def projected(geometry: BaseGeometry, transformer: pyproj.Transformer) -> BaseGeometry:
    """The shape in the transformer's target coordinates."""
    return shapely.transform(geometry, lambda points: np.column_stack(transformer.transform(*points.T.tolist())))


def _from_xml(root: Element) -> Json:
    """As Overpass would have written it in JSON."""

    def element(own: Element) -> Json:
        nodes = own.findall("nd")
        return {
            "type": own.tag,
            **own.attrib,
            "tags": {tag.get("k", ""): tag.get("v") for tag in own.findall("tag")},
            "nodes": [node.get("ref") for node in nodes],
            "geometry": [node.attrib for node in nodes if "lat" in node.attrib],
            "members": list(map(element, own.findall("member"))),
        }

    found = (own for own in root if own.tag in ("node", "way", "relation") and own.get("action") != "delete")
    return {"elements": list(map(element, found)), "remark": root.findtext("remark")} if root.tag == "osm" else {}


def _osm(elements: list[Json], origin: Origin) -> Iterator[Feature]:
    """Terminals, gates and named nodes. Shapes are given in place, or by reference to other elements."""

    def line(way: Json) -> BaseGeometry:
        points = way.get("geometry") or [known["node", str(number)] for number in way["nodes"]]
        lons = np.array([float(point["lon"]) for point in points])
        # Or an outline on the date line would run round the world.
        return shapely.LineString(np.c_[np.where(lons < -179.5, lons + 360, lons), [float(p["lat"]) for p in points]])

    def enclosed(ways: list[Json]) -> BaseGeometry:
        lines = shapely.union_all([line(way if way.get("geometry") else known["way", str(way["ref"])]) for way in ways])
        return shapely.union_all(shapely.get_parts(shapely.polygonize(shapely.get_parts(lines))))

    def geometry(own: Json) -> BaseGeometry:
        if own["type"] == "node":
            return shapely.Point(float(own["lon"]), float(own["lat"]))
        if own["type"] == "way":
            return line(own)
        ways = [member for member in own["members"] if member["type"] == "way"]
        area = enclosed([way for way in ways if way.get("role") != "inner"])
        if area.is_empty:
            raise ValueError("its outline is not closed")
        return area.difference(enclosed([way for way in ways if way.get("role") == "inner"]))

    label = "an element"
    try:
        known = {(own["type"], str(own["id"])): own for own in reversed(elements)}
        tagged = [own for own in elements if (own.get("tags") or {}).get("aeroway") in ("terminal", "gate")]
        # Older maps tag a multipolygon's outline too, which would fill its yards. An inner ring's tags are its own.
        members = {
            ("way", str(m["ref"]))
            for own in tagged
            if own.get("tags", {}).get("type") == "multipolygon"
            for m in own["members"]
            if m.get("role") != "inner"
        }
        named = [own for own in elements if own["type"] == "node" and "name" in (own.get("tags") or {})]
        for key, own in {(own["type"], str(own["id"])): own for own in (*tagged, *named)}.items():
            label = " ".join(key)
            if key not in members:
                yield _checked(label, geometry(own), own["tags"], origin)
    except InputError:
        raise
    except KeyError:
        raise InputError(
            origin.finding(f"{label} lacks its coordinates; end the Overpass query with `out geom;`")
        ) from None
    except _FAULTS as error:
        raise InputError(origin.finding(f"{label} cannot be read: {error!s:.80}")) from None
