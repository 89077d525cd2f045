"""What each feature of a map or a proposal is: by OpenStreetMap's tags, by the user's keys, or by its shape."""

from collections.abc import Mapping
from typing import Literal

import shapely

from scenarios.maps.features import Feature, MapFile
from scenarios.settings import Codes, LayoutSettings

Role = Literal["floor", "removed", "gate", "point"]


def is_drawn(file: MapFile) -> bool:
    """In a file with no tags of OpenStreetMap's, a shape's kind says what it is."""
    return not file.is_from_osm and not any("aeroway" in feature.tags for feature in file.features)


def is_point(feature: Feature) -> bool:
    """Whether it is one point or several."""
    return bool(shapely.get_dimensions(feature.geometry) == 0)


def is_removal(feature: Feature) -> bool:
    """Whether its property `remove` says yes."""
    return feature.tags.get("remove", "no").lower() not in ("no", "false", "0")


def has(feature: Feature, where: Mapping[str, Codes]) -> bool:
    """Whether each of these properties has one of its values, in any case. A star stands for any value."""
    return all(
        key.lower() in feature.tags
        and any(
            value.casefold() in ("*", feature.tags[key.lower()].casefold())
            for value in (values if isinstance(values, list) else [values])
        )
        for key, values in where.items()
    )


def gate_texts(feature: Feature, keys: LayoutSettings) -> list[str]:
    """The texts that may name a gate, the most trusted first."""
    properties = dict.fromkeys([(keys.gate_name or "ref").lower(), "ref", "name"])
    return [feature.tags[key] for key in properties if any(map(str.isalnum, feature.tags.get(key, "")))]


def role_in_map(feature: Feature, keys: LayoutSettings, by_shape: bool) -> Role | None:
    """None for a feature to pass over. With `by_shape`, one that has no `aeroway` tag counts too."""
    kind, tags = feature.tags.get("aeroway", "").lower(), feature.tags
    if feature.geometry.is_empty:
        return None
    if is_removal(feature) and not is_point(feature):
        return "removed"
    if keys.gate_where is not None:
        is_gate = has(feature, keys.gate_where) and (bool(keys.gate_where) or is_point(feature))
    else:
        is_named = (by_shape and "ref" in tags) or (keys.gate_name or "").lower() in tags
        is_gate = kind == "gate" or (not kind and is_point(feature) and is_named)
    if is_gate:
        return "gate" if gate_texts(feature, keys) else None
    if is_point(feature):
        return "point" if "name" in tags else None
    if keys.floor_where is not None:
        is_floor = has(feature, keys.floor_where) and (
            bool(keys.floor_where) or shapely.get_dimensions(feature.geometry) == 2
        )
        return "floor" if is_floor else None
    return "floor" if kind == "terminal" or (by_shape and not kind) else None


def role_in_proposal(feature: Feature, keys: LayoutSettings) -> Role | None:
    """Its shape says what it is, but a gate may also be marked as those of the map are."""
    is_as_mapped = bool(keys.gate_where) or (keys.gate_name or "name").lower() != "name"
    if is_as_mapped and role_in_map(feature, keys, True) == "gate":
        return "gate"
    return role_in_map(feature, LayoutSettings(), True)
