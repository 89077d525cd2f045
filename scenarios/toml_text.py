"""Writes the few kinds of value that generated scenario files hold, so that comments can stand between them."""

import json
import os
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def toml_value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(toml_line(*item) for item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    # JSON's strings, numbers and booleans are TOML's too, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_line(key: str, value: object) -> str:
    return f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else toml_value(key)} = {toml_value(value)}"


def toml_text(keys: Mapping[str, Any]) -> str:
    """Of plain keys, and a list of changes."""
    lines = [toml_line(key, value) for key, value in keys.items() if key != "change"]
    for change in keys.get("change", ()):
        lines += ["", "[[change]]", *(toml_line(*item) for item in change.items())]
    return "\n".join(lines) + "\n"


def toml_comment(text: str) -> str:
    """Users' text cannot break out of it."""
    return textwrap.fill(re.sub(r"[\x00-\x1f\x7f]", " ", text), 110, initial_indent="# ", subsequent_indent="#   ")


def path_from(folder: Path, path: Path) -> str:
    """Relative if it is near, so that the two can be moved together."""
    folder, path = folder.resolve(), path.resolve()
    is_near = any(path.is_relative_to(above) for above in [folder, *folder.parents][:3] if above.name)
    return Path(os.path.relpath(path, folder) if is_near else path).as_posix()
