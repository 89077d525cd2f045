"""Copies of the database. Each is checked whole before it takes the place of anything."""

import logging
import os
import re
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

from gateplan.service.storage.database import lock, require_ours
from gateplan.service.storage.store import digest
from scenarios.findings import InputError, Origin, counted

KEPT = 7
"""How many daily backups are kept."""

logger = logging.getLogger("gateplan")


def back_up(database: Path, copy: Path) -> str:
    """Copies the database and says what the copy holds. It replaces an older backup, but no other file or database."""
    _require_apart(database, copy)
    _require_database(database)
    if os.path.lexists(copy):
        _require_database(copy)
    if Path(f"{copy}.lock").exists():
        raise InputError(Origin(str(copy)).finding("a service is using this database, or has; restore replaces one"))
    return _copy(database, copy)


def restore(copy: Path, database: Path) -> str:
    """Puts a backup in the database's place. What that held is moved aside first, since it may be the newer one."""
    _require_apart(database, copy)
    _require_database(copy)
    with closing(lock(database)):
        asides = (database.with_name(f"{database.name}.replaced-{k}") for k in range(1, 10**6))
        aside = next(path for path in asides if not os.path.lexists(path)) if database.is_file() else None
        return _copy(copy, database, aside) + f" What it held before is in {aside}." * bool(aside)


class DailyBackups:
    """Keeps a dated copy of the database in a folder for each day, and deletes all but the last `KEPT`."""

    def __init__(self, database: Path, folder: Path) -> None:
        self._database, self._folder = database, folder
        self.fault: str | None = None
        """Why the latest attempt failed."""

    def see_to(self, day: date) -> None:
        """Makes the day's backup unless it exists. A failure is not raised, but kept in `fault`."""
        copy, own = self._folder / f"{self._database.stem}-{day}.db", re.escape(self._database.stem)
        try:
            if not copy.exists():
                self._folder.mkdir(parents=True, exist_ok=True)
                logger.info("%s", back_up(self._database, copy))
                found = (
                    path for path in self._folder.iterdir() if re.fullmatch(own + r"-\d{4}-\d\d-\d\d\.db", path.name)
                )
                for old in sorted(path for path in found if path <= copy)[:-KEPT]:
                    old.unlink()
            self.fault = None
        except (InputError, OSError) as error:
            if not self.fault:
                logger.warning("The backup failed: %s", error)
            self.fault = f"The backup of {day} failed: {error}"


def _require_apart(database: Path, copy: Path) -> None:
    if database.resolve() == copy.resolve():
        raise InputError(Origin(str(copy)).finding("is the database itself"))


def _require_database(path: Path) -> None:
    """SQLite would make an empty database of a name that is mistyped."""
    origin = Origin(str(path))
    if not path.is_file():
        raise InputError(origin.finding("is a folder" if path.is_dir() else "there is no such file"))
    try:
        with closing(sqlite3.connect(path, timeout=30)) as connection:
            if require_ours(connection, origin) is None:
                raise InputError(origin.finding("this database is empty"))
    except sqlite3.Error as error:
        raise InputError(origin.finding(f"cannot be used as a database: {error}")) from None


def _copy(source: Path, target: Path, aside: Path | None = None) -> str:
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with closing(sqlite3.connect(source, timeout=30)) as original, closing(sqlite3.connect(draft)) as copy:
            original.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # One file, which read-only media can hold.
            held = _verified(copy, Origin(str(source)))
        # A log that was left beside the target would be played into the new file.
        for ending in ("", "-wal", "-shm"):
            if (old := Path(f"{target}{ending}")).is_file() and (aside or ending):
                old.replace(f"{aside}{ending}") if aside else old.unlink()
        draft.replace(target)
    except (sqlite3.Error, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(Origin(str(source)).finding(f"cannot be copied to {target}: {cause}")) from None
    finally:
        if draft.is_file():
            draft.unlink()
    return f"{target} is written and checked: {held}."


def _verified(copy: sqlite3.Connection, origin: Origin) -> str:
    (state,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
    if state != "ok":
        raise InputError(origin.finding(f"this database is damaged: {' '.join(state.split())}"))
    if any(digest(content) != sha256 for sha256, content in copy.execute("SELECT sha256, content FROM files")):
        raise InputError(origin.finding("this database is damaged: an input file in it has changed"))
    counts = ((copy.execute(f"SELECT count(*) FROM {name}s").fetchone()[0], name) for name in ("version", "run"))
    return " and ".join(counted(*each) for each in counts)
