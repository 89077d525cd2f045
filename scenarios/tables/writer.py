"""Writes tables, and puts a set of files in place only once all of them are written."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePosixPath

from scenarios.findings import InputError, Origin
from scenarios.tables.cells import FORMULA_STARTS

Content = str | bytes | Iterable[str]
"""A file's, whole or in pieces. Pieces that are made as they are written need never be in memory together."""
_ROWS_AT_ONCE = 1_000


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Gives the whole of `csv_pieces` as one text, with commas and line feeds."""
    return "".join(csv_pieces(header, rows))


def csv_pieces(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which our reader takes off again."""
    safe = ([f"'{c}" if isinstance(c, str) and c.startswith(FORMULA_STARTS) else c for c in row] for row in rows)
    some: Sequence[Sequence[object]] = [header]
    while some:
        csv.writer(out := io.StringIO(), lineterminator="\n").writerows(some)
        yield out.getvalue()
        some = list(islice(safe, _ROWS_AT_ONCE))


def require_writable(folder: Path) -> None:
    """Fails now, and not after a long search, if files cannot be put in the folder."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(Origin(str(folder)).finding(f"cannot be the output folder: {nearest} is a file"))
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(Origin(str(folder)).finding("cannot be the output folder: no permission to write"))


def write_files(
    folder: Path, files: Mapping[str, Content], outdated: Iterable[str] = (), inputs: Iterable[Path] = ()
) -> dict[str, str]:
    """A full disk or a crash while writing leaves the files of the last run as they were.

    An earlier run's files that match a pattern in `outdated` are removed, or they would pass for this one's.
    None of the `inputs` is replaced or removed. A file with the name of one gets another, and those names are returned.
    """
    spared = {_identity(path) for path in inputs} - {None}

    def free(name: str) -> str:
        path = PurePosixPath(name)
        return free(str(path.with_stem(f"{path.stem}-result"))) if _identity(folder / name) in spared else name

    renamed = {name: other for name in files if (other := free(name)) != name}
    files = {renamed.get(name, name): content for name, content in files.items()}
    drafts: dict[Path, Path] = {}
    target = folder
    try:
        for name, content in files.items():
            target = folder / name
            if target.is_dir():
                raise InputError(Origin(str(target)).finding("cannot be written: it is a folder"))
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{target.name}.{os.getpid()}.part")
            with drafts[target].open("wb") as file:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    file.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
                file.flush()
                os.fsync(file.fileno())
        for target, draft in drafts.items():
            draft.replace(target)
        for pattern in outdated:
            for target in (folder / pattern.rpartition("/")[0]).glob("*"):
                name = target.relative_to(folder).as_posix()
                if (
                    name not in files
                    and re.fullmatch(pattern, name)
                    and target.is_file()
                    and _identity(target) not in spared
                ):
                    target.unlink()
    except OSError as error:
        raise InputError(Origin(str(target)).finding(f"cannot be written: {error.strerror}")) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return renamed


def _identity(path: Path) -> tuple[int, int] | None:
    """One file may have many names: through links, or in another case."""
    with suppress(OSError, ValueError):
        return (found := path.stat()).st_dev, found.st_ino
    return None


def require_new(folder: Path, names: Iterable[str]) -> None:
    """Raises InputError if the folder already has anything under one of these names."""
    if taken := [folder / name for name in names if os.path.lexists(folder / name)]:
        raise InputError(*(Origin(str(path)).finding("exists already; choose an empty folder") for path in taken))


def write_new_files(folder: Path, files: Mapping[str, str]) -> None:
    """Writes files that the user goes on to edit. Raises InputError rather than replace one."""
    require_new(folder, files)
    write_files(folder, files)
