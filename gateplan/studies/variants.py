"""Variants that need no file: from a command's flags, or from new categories. Light to import."""

from __future__ import annotations

import re
import shlex
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scenarios.findings import Finding, InputError

if TYPE_CHECKING:
    from scenarios.model import Scenario
    from terminal.gates import Category

Keys = dict[str, Any]
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def change_to(scenario: Scenario, categories: Mapping[str, Category]) -> list[Keys]:
    """The [[change]] entries that give these gates exactly these categories."""
    from terminal.sizes import SPANS

    today = {gate.name: gate.category.size for gate in scenario.terminal.gates}
    gates: dict[Category, list[str]] = {}
    for gate, category in categories.items():
        gates.setdefault(category, []).append(gate)
    changes = []
    for category, names in gates.items():
        change: Keys = {"gates": names, "size": category.size.label}
        if any(today[name].wingspan < min(category.size.wingspan, SPANS[1]) for name in names):
            change["max_wingspan_metres"] = min(category.size.wingspan, SPANS[1])
        sectors = {"arrival_sectors": category.arrival_sectors, "departure_sectors": category.departure_sectors}
        changes.append(change | {key: sorted(taken) or "*" for key, taken in sectors.items()})
    return changes


def from_flags(
    changes: Sequence[str],
    closures: Sequence[str],
    buffers: Sequence[float],
    size_match: str | None,
    growths: Sequence[float],
    together: bool,
    tow: bool = False,
    keys: Sequence[str] = (),
) -> list[Keys]:
    """Each flag is a variant of its own, unless they are to hold together."""
    variants: list[Keys] = [{"name": text, "change": [_change(text)]} for text in changes]
    variants += [{"name": f"{text} closed", "change": [_picked(text) | {"closed": True}]} for text in closures]
    variants += [{"name": f"Buffer {minutes:g}", "rules": {"buffer_minutes": minutes}} for minutes in buffers]
    variants += [{"name": f"Size match {size_match}", "rules": {"size_match": size_match}}] if size_match else []
    variants += [{"name": f"Traffic {percent:+g}%", "traffic": {"growth_percent": percent}} for percent in growths]
    variants += [{"name": "With towing", "towing": {"allowed": True}}] if tow else []
    variants += [{"name": text, **_keys(text)} for text in keys]
    if not together or not variants:
        return variants
    if len(buffers) > 1 or len(growths) > 1:
        raise InputError(Finding("changes that hold together can have only one buffer and one growth"))
    return [reduce(_joined, variants) | {"name": "; ".join(variant["name"] for variant in variants)}]


def _joined(first: Any, second: Any) -> Any:
    if isinstance(first, dict) and isinstance(second, dict):
        joined = first | {key: _joined(first.get(key), value) for key, value in second.items()}
        drawn = [keys["proposal"] for keys in (first, second) if "proposal" in keys]
        paths = [path for own in drawn for path in (own if isinstance(own, list) else [own])]
        return joined | {"proposal": paths} if drawn else joined
    is_entries = isinstance(first, list) and isinstance(second, list) and all(isinstance(each, dict) for each in second)
    return first + second if is_entries else second


def _keys(text: str) -> Keys:
    """A word needs no quotes."""
    for line in (text, re.sub(r"=\s*(.*)", r'="\1"', text, count=1)):
        with suppress(tomllib.TOMLDecodeError):
            if keys := tomllib.loads(line):
                return keys
    raise InputError(Finding(f"{text!r} should read like a line of a scenario file, such as 'pools.buses.size=14'"))


def _picked(text: str) -> Keys:
    """`S29,S30` or `lane L4,L5`"""
    lanes = re.fullmatch(r"\s*lanes?\s+(.+)", text, re.IGNORECASE)
    return {"lanes": listed(lanes[1])} if lanes else {"gates": listed(text)}


def as_proposal(path: Path) -> Keys | None:
    """A GeoJSON file stands for the variant that adds it to the map."""
    name = re.sub(r"[-_]", " ", path.stem)
    keys = {"name": name[:1].upper() + name[1:], "layout": {"proposal": str(path)}}
    return keys if path.suffix.lower() in (".geojson", ".json") else None


def listed(text: str) -> list[str]:
    """The items of a list with commas."""
    return [item.strip() for item in text.split(",") if item.strip()]


def _change(text: str) -> Keys:
    """`S29,S30 size=narrow sectors=D,I`"""
    found = re.fullmatch(r"([^=]*?):?\s+(\w+=.*)", text.strip())
    try:
        pairs = [word.split("=", 1) for word in shlex.split(found[2])] if found else []
        values = {key: _value(key, value) for key, value in pairs}
    except ValueError:
        values = {}
    if not found or not values:
        raise InputError(Finding(f"the change {text!r} should read like 'S29,S30 size=narrow sectors=D,I'"))
    return _picked(found[1]) | values


def _value(key: str, text: str) -> object:
    if key in ("closed", "contact"):
        return _FLAGS.get(text.lower(), text)
    with suppress(ValueError):
        return float(text) if key.endswith(("_metres", "_minutes", "_price")) else text
    return text
