"""Finds which properties mark the floors and the gates in a GIS export, which has none of OpenStreetMap's tags."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import shapely

from scenarios.findings import did_you_mean, some_of
from scenarios.inference.doubts import Doubts
from scenarios.maps.features import Feature, MapFile
from scenarios.maps.labels import gates_in, map_key
from scenarios.maps.roles import has, is_point, is_removal
from scenarios.settings import LayoutSettings
from scenarios.toml_text import toml_line

Where = dict[str, Any]

_GATE = re.compile(r"(?i)(?<![a-z])(gates?|portes?|puertas?|flugsteige?)(?![a-z])|boardinggate|登机口")
_INDOORS = re.compile(
    r"(?i)terminal|concourse|pier|boarding|building|bldg|hall|satellite|corridor|connector|link|lounge|"
    r"gebäude|bâtiment|aérogare|edificio|航站楼"
)
_OUTDOORS = re.compile(
    r"(?i)apron|ramp\b|runway|taxi|rwy|twy|parking|car ?park|garage|campus|^airport$|aerodrome|boundary|cargo|hangar|"
    r"hotel|road|grass|^stand|vorfeld|rollweg|piste|pista|机坪"
)
_OF_KINDS = re.compile(r"type|typ$|tipo|class|categ|kind|use|usage|layer|function|^art$")
_OF_NAMES = re.compile(r"gate|ref|name|nom|label|stand|number|num|nr|no$|code|designat")
_OF_ROWS = re.compile(r"(^|\W)(f|g|object|ogc_f|global)?_?id$|^_?(x|y|z|level|floor)$")
_LIKE_A_GATE = re.compile(r"([A-Z]{1,2})?\d{1,3}[A-Z]?")
_ALL = "all"


def map_keys(maps: Sequence[MapFile], listed: Sequence[str], doubts: Doubts) -> tuple[LayoutSettings, list[str]]:
    """The keys, and their lines for the scenario file. Each is an assumption that the user can answer."""
    features = [f for file in maps for f in file.features if not (f.geometry.is_empty or is_removal(f))]
    known = sorted({key for feature in features for key in feature.tags})
    tagged = {feature.tags.get("aeroway", "").lower() for feature in features}
    keys: Where = {}
    lines: list[str] = []

    def assume(key: str, question: str, found: str, read: Callable[[str], object], is_needed: bool) -> None:
        doubts.assumptions.add(key)
        if is_needed or key in doubts.answers:
            answer, comment = doubts.assume(key, question, found, read)
            keys[key] = read(answer)
            lines.extend([*comment, toml_line(key, keys[key])])

    def property_named(answer: str) -> str:
        if (name := answer.strip().lower()) not in known:
            raise ValueError(
                f"the map has no property {name!r}{did_you_mean(name, known) or f': only {some_of(known, 20)}'}"
            )
        return name

    def where(answer: str) -> Where:
        pairs = [part.partition("=") for part in answer.split(";")] * (answer.lower() != _ALL)
        if not all(values.strip() for _, _, values in pairs):
            raise ValueError(f"Answer {_ALL}, or with a property and its values, as in type=terminal,pier")
        return {property_named(key): [value.strip() for value in values.split(",")] for key, _, values in pairs}

    exports = [file for file in maps if not any("aeroway" in feature.tags for feature in file.features)]
    untagged = [f for file in exports for f in file.features if not (f.geometry.is_empty or is_removal(f))]
    marked = _marking(untagged, _GATE.search)
    candidates = [f for f in untagged if (has(f, marked) if marked else is_point(f))]
    if "gate" in tagged:
        candidates, marked = [f for f in features if f.tags.get("aeroway", "").lower() == "gate"], {}
    is_named = "gate" in tagged and any(f.tags.keys() & {"ref", "name"} for f in candidates)
    name = None if is_named else _name_property(candidates, listed) or _name_property(candidates, [])
    is_plain = name == "ref" and not any(file.is_from_osm for file in maps)
    question = f"Which property holds a gate's name? The map has {some_of(known, 12)}."
    assume("gate_name", question, name or "", property_named, bool(name) and not is_plain)
    marked |= _current(candidates)
    is_needed = bool(name and marked) and (not is_plain or not all(has(f, marked) and is_point(f) for f in candidates))
    assume("gate_where", "Which properties mark a gate?", _words(marked), where, is_needed)

    shapes = [f for f in untagged if not is_point(f) and not (keys.get("gate_where") and has(f, keys["gate_where"]))]
    floors = _floors(shapes) | _current(shapes)
    left = Counter(f.tags.get(next(iter(floors)), "none") for f in shapes if not has(f, floors))
    question = "Which areas are the floor on which passengers walk?"
    question += f" Those with {some_of(list(left), 12)} are left out." * bool(left)
    is_export = "gate_name" in keys or any(file.is_from_osm for file in maps)
    has_areas = any(shapely.get_dimensions(shape.geometry) == 2 for shape in shapes)
    is_needed = "terminal" not in tagged and (bool(left) or (is_export and has_areas))
    assume("floor_where", question, _words(floors), where, is_needed)
    return LayoutSettings(**keys), lines


def _words(where: Where) -> str:
    return "; ".join(f"{key}={','.join(values)}" for key, values in where.items()) or _ALL


def _values(features: Sequence[Feature]) -> dict[str, Counter[str]]:
    """By property, without the values that an answer could not spell."""
    values = defaultdict[str, Counter[str]](Counter)
    for feature in features:
        for key, value in feature.tags.items():
            if not re.search("[,;=]", key + value):
                values[key][value] += 1
    return dict(sorted(values.items()))


def _marking(features: Sequence[Feature], says: Callable[[str], object]) -> Where:
    """The property of kinds whose values say so of the most features. `Gate 12` is a name, and no kind."""
    found = [
        (bool(_OF_KINDS.search(key)), sum(counts[value] for value in own), key, own)
        for key, counts in _values(features).items()
        if (own := [value for value in counts if says(value) and not any(map(str.isdigit, value))])
    ]
    return {key: own for *_, key, own in sorted(found, key=lambda entry: (-entry[0], -entry[1]))[:1]}


def _current(features: Sequence[Feature]) -> Where:
    """An export may also hold what has been pulled down."""
    for key, counts in _values(features).items():
        own = [value for value in counts if value.lower() in ("1", "true", "yes", "y", "active", "current", "existing")]
        if re.search("current|active|status", key) and 0 < len(own) < len(counts):
            return {key: own}
    return {}


def _floors(shapes: Sequence[Feature]) -> Where:
    """By a property of kinds, those that are indoors. By any other, all but those that are outdoors."""
    values = _values(shapes)

    def is_indoors(value: str) -> bool:
        return bool(_INDOORS.search(value)) and not _OUTDOORS.search(value)

    kinds = {key: [v for v in counts if is_indoors(v)] for key, counts in values.items() if _OF_KINDS.search(key)}
    others = {
        key: [value for value in counts if not _OUTDOORS.search(value)]
        for key, counts in values.items()
        if any(map(_OUTDOORS.search, counts))
    }
    for found in (kinds, others):
        if options := [(sum(values[key][value] for value in own), key) for key, own in found.items() if own]:
            key = max(options)[1]
            return {key: found[key]}
    return {}


def _name_property(features: Sequence[Feature], listed: Sequence[str]) -> str | None:
    """The one that has the most listed gates or, with no list, the most values that look like gates."""
    wanted, names = set(map(map_key, listed)), defaultdict[str, set[str]](set)
    for feature in features:
        for key, value in feature.tags.items():
            names[key].update(map(map_key, [value, *gates_in(value)]))

    def score(key: str) -> float:
        like = [found for name in names[key] if (found := _LIKE_A_GATE.fullmatch(name))]
        count = len(names[key] & wanted) if wanted else sum(1 + bool(found[1]) for found in like)
        return count * (0.3 if _OF_ROWS.search(key) else 1 + 0.2 * bool(_OF_NAMES.search(key)) + 0.2 * (key == "ref"))

    return max(filter(score, sorted(names)), key=score, default=None)
