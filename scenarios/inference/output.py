"""Puts a draft in its folder. It replaces nothing but an unsettled draft that nobody has edited but for its answers."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from scenarios.inference.draft import ScenarioDraft
from scenarios.tables.writer import require_new, write_files

_SCENARIO = "scenario.toml"
_SEAL = re.compile(r"^# As init wrote it: (\w+) ([^/\\\n]+)\n", re.MULTILINE)
_ANSWER = re.compile(r'^answer = "[^"\n]*"', re.MULTILINE)


def require_room(folder: Path) -> None:
    """Raises InputError if the folder has a scenario file that `init` may not replace."""
    require_new(folder, {_SCENARIO} - _untouched(folder))


def write_draft(folder: Path, draft: ScenarioDraft) -> None:
    """Writes the draft's files. Raises InputError if one would replace a file of the user's."""
    files, old = dict(draft.files), _untouched(folder)
    require_new(folder, files.keys() - old)
    if not draft.is_settled:
        files[_SCENARIO] += "".join(
            f"# As init wrote it: {_digest(text)} {name}\n" for name, text in draft.files.items()
        )
    write_files(folder, files, map(re.escape, old))


def _untouched(folder: Path) -> set[str]:
    found = set()
    with suppress(OSError, ValueError):
        for digest, name in _SEAL.findall((folder / _SCENARIO).read_text(encoding="utf-8")):
            with suppress(OSError, ValueError):
                text = (folder / name).read_bytes().decode()
                found |= {name} if _digest(_ANSWER.sub('answer = ""', _SEAL.sub("", text))) == digest else set()
    return found


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]
