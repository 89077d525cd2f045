"""Reads a scenario file, and those it extends, into one set of settings."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from scenarios import limits
from scenarios.costs import KEYS, Stated
from scenarios.findings import Finding, Findings, InputError, Origin, did_you_mean
from scenarios.questions import answered
from scenarios.settings import LAYOUT_KEYS, SOURCES, GateChange, Settings
from scenarios.tables.files import Read, decode, read_bytes

Key = Sequence[str | int]
_FILES = (
    "turns",
    "arrivals",
    "departures",
    "movements",
    "ssim",
    "gates",
    "blocks",
    "gate_types",
    "closures",
    "transfers",
)


@dataclass(frozen=True)
class ScenarioFile:
    """The settings of a scenario, and where they came from."""

    settings: Settings
    origin: Origin
    change_origins: tuple[Origin, ...] = ()
    path: Path | None = None
    prices: Stated = field(default_factory=dict)
    lent: frozenset[str] = frozenset()
    """The layout's keys that were written for another kind of layout."""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """The keys that the caller has set over the file's."""
    texts: tuple[tuple[Origin, str], ...] = ()
    """Of its own file, and then of each base."""
    changes_before: Mapping[Path, int] = field(default_factory=dict)
    """By proposal: how many of the changes are those of its file's bases, and so apply before it. By default none."""

    @property
    def changes(self) -> list[tuple[GateChange, Origin]]:
        """Each [[change]] with its place in the files, the first base's first."""
        return list(zip(self.settings.change, self.change_origins, strict=True))

    def origin_of(self, *key: str | int) -> Origin:
        """The file and line that set this key, or else the scenario's own file."""
        rows = (replace(origin, row=_row_of(key, text)) for origin, text in self.texts)
        return next((origin for origin in rows if origin.row), self.origin)


def read_scenario_file(source: Path | Mapping[str, Any], findings: Findings, read: Read = read_bytes) -> ScenarioFile:
    """Unknown keys go to `findings`, so that the tables are still read. Other errors are raised."""
    try:
        layers = _layers(source, findings, read)
    except InputError as error:
        raise InputError(*dict.fromkeys([*findings.errors, *error.errors])) from None
    file = _merged(layers, _default_name(source))
    return replace(file, path=Path(file.origin.file).resolve()) if isinstance(source, Path) else file


def extended(base: ScenarioFile, keys: Mapping[str, Any], findings: Findings) -> ScenarioFile:
    """As a file with these keys that extends the base."""
    origin = Origin(f"variant {keys['name']!r}" if "name" in keys else "variant")
    settings = _validate(_anchored(keys, Path()), "", origin, findings)
    own = ScenarioFile(settings, origin, (origin,) * len(settings.change), prices=_prices(settings))
    return _merged([own, base], "Variant")


def _merged(layers: Sequence[ScenarioFile], default_name: str) -> ScenarioFile:
    """The layers run from the scenario's own file to its first base."""
    merged: dict[str, Any] = {}
    prices: dict[str, tuple[Any, ...]] = {}
    lent: frozenset[str] = frozenset()
    changes: list[GateChange] = []
    changes_before: dict[Path, int] = {}
    for layer in reversed(layers):
        own = layer.settings.model_dump(exclude_unset=True, exclude_none=True)
        if any(key in own for keys in SOURCES.values() for key in keys):
            # A schedule of another kind takes the place of the base's.
            others = {key for keys in SOURCES.values() if own.keys().isdisjoint(keys) for key in keys}
            merged = {key: value for key, value in merged.items() if key not in others}
        before, layout = merged.get("layout", {}), own.get("layout", {})
        old = before.get("kind", "line")
        if (new := layout.get("kind", old)) != old and before:
            # A graph's nodes and walkways mean nothing on a map, nor a map's in a graph.
            dropped = set(LAYOUT_KEYS[old]).difference(() if "map" in (old, new) else LAYOUT_KEYS[new])
            merged["layout"] = {key: value for key, value in before.items() if key not in dropped}
            lent = frozenset(merged["layout"])
        lent = lent.difference(layout) | layer.lent
        if layout.get("proposal"):
            # It comes on top of the base's, and one that the base has is not drawn twice. An empty list drops those.
            drawn = {os.path.realpath(path): path for path in merged.get("layout", {}).get("proposal", ())}
            for path in layout["proposal"]:
                if os.path.realpath(path) not in drawn:
                    drawn[os.path.realpath(path)] = path
                    changes_before[path] = len(changes) + layer.changes_before.get(path, 0)
            layout["proposal"] = list(drawn.values())
        changes += layer.settings.change
        merged = _override(merged, own)
        prices |= {name: (*prices.get(name, ()), *values) for name, values in layer.prices.items()}
    changed = tuple(origin for layer in reversed(layers) for origin in layer.change_origins)
    merged["change"] = changes
    merged["name"] = layers[0].settings.name or default_name
    texts = tuple(text for layer in layers for text in layer.texts)
    settings, origin = Settings.model_validate(merged), layers[0].origin
    return ScenarioFile(settings, origin, changed, None, prices, lent, texts=texts, changes_before=changes_before)


def _prices(settings: Settings) -> Stated:
    return {name: (value,) for name, key in KEYS.items() if (value := attrgetter(key)(settings)) is not None}


def _layers(source: Path | Mapping[str, Any], findings: Findings, read: Read) -> list[ScenarioFile]:
    """The scenario's own file first, then its base, and so on."""
    layers: list[ScenarioFile] = []
    seen: set[Path] = set()
    while True:
        if isinstance(source, Path):
            path = source / "scenario.toml" if source.is_dir() else source
            origin, folder = Origin(str(path)), path.parent
            text = decode(read(path, limits.SCENARIO_FILE_BYTES), origin, findings)
            if path.resolve() in seen:
                raise InputError(layers[-1].origin.finding(f"extends goes in a circle, back to {path}"))
            seen.add(path.resolve())
            keys = answered(_parse(text, origin), partial(_origin_of_question, origin, text))
            findings.notes.extend(_open_doubts(text, origin))
        else:
            keys, text, origin, folder = dict(source), "", Origin("settings"), Path()
        settings = _validate(_anchored(keys, folder), text, origin, findings)
        rows = (_row_of(("change", k), text) for k in range(len(settings.change)))
        changed = tuple(Origin(origin.file, row=row) for row in rows)
        layers.append(ScenarioFile(settings, origin, changed, prices=_prices(settings), texts=((origin, text),)))
        if settings.extends is None:
            return layers
        if len(layers) > limits.EXTENDS_DEPTH:
            raise InputError(layers[0].origin.finding(f"extends is more than {limits.EXTENDS_DEPTH} files deep"))
        source = folder / settings.extends


def _origin_of_question(origin: Origin, text: str, number: int) -> Origin:
    return replace(origin, row=_row_of(("question", number, "answer"), text))


def _default_name(source: Path | Mapping[str, Any]) -> str:
    if not isinstance(source, Path):
        return "Scenario"
    return source.resolve().parent.name if source.name == "scenario.toml" else source.resolve().stem


def _open_doubts(text: str, origin: Origin) -> Iterator[Finding]:
    """`init` leaves a CHECK comment where it had to assume something that bears on the result."""
    for found in re.finditer(r"^# CHECK: (.*(?:\n#   .*)*)", text, re.MULTILINE):
        doubt = " ".join(line.removeprefix("#").strip() for line in found[1].split("\n"))
        yield Finding(f"still to check: {doubt}", origin.file, row=text.count("\n", 0, found.start()) + 1)


def _parse(text: str, origin: Origin) -> dict[str, Any]:
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(origin.finding(f"not a valid scenario (TOML) file: {error}")) from None
    except RecursionError:
        raise InputError(origin.finding("not a valid scenario (TOML) file: nested too deeply")) from None


def _anchored(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A copy with file names taken from the folder of the file that names them."""

    def paths(names: object) -> list[object]:
        """A star stands for any letters, in the name of a file that does not exist."""
        found: list[object] = []
        for name in names if isinstance(names, list) else [names]:
            path = folder / name.replace("\\", "/") if isinstance(name, str) else name
            is_pattern = isinstance(path, Path) and "*" in path.name and not os.path.lexists(path)
            like = path.parent.glob(re.sub(r"\*+", "*", path.name)) if is_pattern and isinstance(path, Path) else ()
            found += sorted(each for each in like if not each.name.startswith(("~$", "."))) or [path]
        return found

    def anchor(table: object) -> object:
        if isinstance(table, list) and table and all(isinstance(part, Mapping) for part in table):
            return list(map(anchor, table))
        if isinstance(table, Mapping):
            return {key: paths(value) if key == "file" else value for key, value in table.items()}
        return {"file": paths(table)} if isinstance(table, str | list) else table

    copy = {key: anchor(v) if key in _FILES else v for key, v in keys.items()}
    if isinstance(layout := copy.get("layout"), Mapping):
        own = {
            key: anchor(v) if key in ("walkways", "nodes", "distances", "processing") else v
            for key, v in layout.items()
        }
        copy["layout"] = own | {key: paths(layout[key]) for key in layout.keys() & {"map", "proposal"}}
    return copy


def _override(base: dict[str, Any], variant: dict[str, Any]) -> dict[str, Any]:
    """A table's new file takes the place of all its parts. Its other keys hold for each part."""
    merged = dict(base)
    if isinstance(base.get("more"), list):
        merged["more"] = [] if "file" in variant else [_override(part, variant) for part in base["more"]]
    for key, value in variant.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _override(base[key], value) if nested else value
    return merged


def _validate(keys: dict[str, Any], text: str, origin: Origin, findings: Findings) -> Settings:
    try:
        return Settings.model_validate(keys)
    except ValidationError as invalid:
        errors = invalid.errors()
    findings.errors.extend(_explain(error, text, origin) for error in errors)
    if any(error["type"] != "extra_forbidden" for error in errors):
        findings.raise_errors()
    for error in errors:
        keys = _without(keys, error["loc"])
    return Settings.model_validate(keys)


def _without(value: Any, key: Key) -> Any:
    if isinstance(value, list) and isinstance(key[0], str):
        value = {**value[0], "more": value[1:]}
    copy = value.copy()
    if len(key) == 1:
        del copy[key[0]]
    else:
        copy[key[0]] = _without(value[key[0]], key[1:])
    return copy


def _explain(error: ErrorDetails, text: str, origin: Origin) -> Finding:
    # Pydantic appends the name of each type that it tried for a union.
    key = [
        part
        for part in error["loc"]
        if part not in ("str", "float", "int", "bool", "constrained-int") and "[" not in str(part)
    ]
    dotted = ".".join(part for part in key if isinstance(part, str))
    if error["type"] == "extra_forbidden":
        dotted = ".".join(part for part in error["loc"] if isinstance(part, str))
        cause = f"unknown key {dotted!r}{_nearest_key(error['loc'])}"
    elif error["type"] == "missing":
        cause = f"key {dotted!r} is missing"
    elif error["type"] == "value_error":
        cause = f"{dotted}: {error['ctx']['error']}"
    elif error["type"] == "model_type":
        cause = f"{dotted} should be a section, [{dotted}], not {error['input']!r:.60}"
    else:
        cause = f"{dotted} {error['msg'].removeprefix('Input ').removeprefix('List ')}, not {error['input']!r:.60}"
    return Finding(cause, origin.file, row=_row_of(key, text))


def _sections(model: type[BaseModel], path: tuple[str, ...] = ()) -> dict[tuple[str, ...], list[str]]:
    """The known keys of every section."""
    found = {path: list(model.model_fields)}
    for name, about in model.model_fields.items():
        for kind in (about.annotation, *get_args(about.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel) and kind is not model:
                found |= _sections(kind, (*path, name))
    return found


def _nearest_key(key: Key) -> str:
    sections = _sections(Settings)
    name, known = str(key[-1]), sections[tuple(p for p in key[:-1] if isinstance(p, str) and p != "more")]
    homes = [".".join(path) for path, names in sections.items() if name in names and path != ("change",)]
    if len(homes) == 1:
        return f"; it belongs under [{homes[0]}]" if homes[0] else "; it belongs above the first section"
    starting = [other for other in known if other.startswith(name)]
    if starting:
        return f"; did you mean {starting[0]!r}?"
    return did_you_mean(name, known) or f"; known here: {', '.join(known)}"


def _row_of(key: Key, text: str) -> int | None:
    """The line that sets a key, or opens its section. The TOML parser keeps no positions."""
    section: list[str | int] = []
    repeats: dict[str, int] = {}
    nearest, depth = None, 0
    for row, line in enumerate(text.splitlines(), start=1):
        if header := re.match(r"\s*(\[\[?)\s*([\w.-]+)\s*\]", line):
            section = list(header[2].split("."))
            if header[1] == "[[":
                repeats[header[2]] = repeats.get(header[2], -1) + 1
                section.append(repeats[header[2]])
            here = section
        elif setting := re.match(r"\s*([\w.-]+)\s*=", line):
            here = [*section, *setting[1].split(".")]
        else:
            continue
        shared = min(len(here), len(key))
        if shared > depth and here[:shared] == list(key[:shared]):
            nearest, depth = row, shared
    return nearest
