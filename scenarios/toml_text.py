"""The pieces of the scenario files that gateplan writes."""

import os
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path

import tomlkit


def toml_line(key: str, value: object) -> str:
    """One key on one line, even if its value is a table."""
    return tomlkit.dumps({key: _inline(value)}).rstrip("\n")


def _inline(value: object) -> object:
    if isinstance(value, Mapping):
        (table := tomlkit.inline_table()).update({key: _inline(own) for key, own in value.items()})
        return table
    if isinstance(value, list):
        (array := tomlkit.array()).extend(map(_inline, value))
        return array
    return value


def toml_comment(text: str) -> str:
    """Wraps text as comment lines, out of which users' text cannot break."""
    return textwrap.fill(re.sub(r"[\x00-\x1f\x7f]", " ", text), 110, initial_indent="# ", subsequent_indent="#   ")


def path_from(folder: Path, path: Path) -> str:
    """Writes a path for a file in the folder: relative if it is near, so that the two can be moved together."""
    folder, path = folder.resolve(), path.resolve()
    is_near = any(path.is_relative_to(above) for above in [folder, *folder.parents][:3] if above.name)
    return Path(os.path.relpath(path, folder) if is_near else path).as_posix()
