"""Opens the database: for one service only, durable, and migrated to today's schema."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from scenarios.findings import InputError, Origin

MIGRATIONS = Path(__file__).parent / "migrations"


@contextmanager
def open_database(path: Path, is_shared: bool = False) -> Iterator[Engine]:
    """Locks and migrates it. With `is_shared`, one of today's schema is opened whether or not a service has it."""
    origin, named, path = Origin(str(path)), path, path.resolve()
    if sqlite3.sqlite_version_info < (3, 35):  # For RETURNING.
        raise InputError(
            origin.finding(f"the service needs SQLite 3.35 or later, and Python has {sqlite3.sqlite_version}")
        )
    with nullcontext() if is_shared and _is_current(path, origin) else closing(lock(named)):
        engine = _engine(path)
        try:
            try:
                _migrate(engine, path, origin)
            except (DBAPIError, sqlite3.Error) as error:
                raise InputError(
                    origin.finding(f"cannot be used as a database: {getattr(error, 'orig', error)}")
                ) from None
            yield engine
        finally:
            engine.dispose()


def lock(path: Path) -> sqlite3.Connection:
    """Holds a transaction open on a file beside the database. The system ends it however the process dies."""
    origin, path = Origin(str(path)), path.resolve()
    try:
        held = sqlite3.connect(
            path.with_name(f"{path.name}.lock"), timeout=0, isolation_level=None, check_same_thread=False
        )
    except sqlite3.Error as error:
        raise InputError(origin.finding(f"cannot be opened, or its folder cannot be written to: {error}")) from None
    try:
        held.execute("PRAGMA journal_mode = MEMORY")
        held.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        held.close()
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        raise InputError(
            origin.finding("another service is using this database" if busy else f"cannot be locked: {error}")
        ) from None
    return held


def _engine(path: Path) -> Engine:
    engine = create_engine(URL.create("sqlite", database=str(path)), connect_args={"timeout": 30}, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        # The driver would begin a transaction only at the first write, and never for a change of schema.
        connection.isolation_level = None
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")

    return engine


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


@cache
def _scripts(folder: Path) -> ScriptDirectory:
    return ScriptDirectory(str(folder))


def require_ours(connection: sqlite3.Connection, origin: Origin) -> str | None:
    """Gives the schema's number, or None for an empty database. Raises InputError if this release cannot use it."""
    tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if not tables:
        return None
    found = "alembic_version" in tables and connection.execute("SELECT version_num FROM alembic_version").fetchone()
    is_known = found and found[0] in {s.revision for s in _scripts(MIGRATIONS).walk_revisions()}
    if found and not is_known:
        raise InputError(
            origin.finding("this database was written by a later release of gateplan, or is not gateplan's")
        )
    if not found or not tables >= {"files", "runs", "versions"}:
        raise InputError(origin.finding("this database is not gateplan's"))
    return str(found[0])


def _is_current(path: Path, origin: Origin) -> bool:
    if path.is_file():
        with suppress(sqlite3.Error), closing(sqlite3.connect(path, timeout=30)) as connection:
            return require_ours(connection, origin) == _scripts(MIGRATIONS).get_current_head()
    return False


def _migrate(engine: Engine, path: Path, origin: Origin) -> None:
    config = _config()
    with closing(sqlite3.connect(path, timeout=30)) as plain:
        revision = require_ours(plain, origin)
        plain.execute("PRAGMA journal_mode = WAL")  # Readers never wait for a writer.
        if revision == _scripts(MIGRATIONS).get_current_head():
            return
        if revision:
            with closing(sqlite3.connect(path.with_name(f"{path.name}.schema-{revision}"))) as copy:
                plain.backup(copy)
    with engine.execution_options(writes=True).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
