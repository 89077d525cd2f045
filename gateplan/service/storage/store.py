"""All reads and writes. Each method is one transaction, so a crash leaves either all of a step or none."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import lru_cache
from itertools import count
from typing import Any

from sqlalchemy import ColumnElement, Connection, Engine, Integer, Select, Table, func, select
from sqlalchemy.dialects.sqlite import insert
from sqlalchemy.exc import OperationalError

from gateplan.service.errors import NotFoundError, StateError, StorageError
from gateplan.service.facts import Fact, Mark, Signed
from gateplan.service.models import Document, Inputs, Order, RunDetail, RunInfo, Trigger, Version, VersionInfo
from gateplan.service.storage import packing, retention
from gateplan.service.storage.schema import daily_runs, facts, files, marks, runs, versions

Clock = Callable[[], datetime]

_MOST_QUEUED, _HANDOVERS = 20, 5
_VERSION_INFO = select(
    versions.c.id.label("version"), *(versions.c[name] for name in VersionInfo.model_fields if name != "version")
)


def _runs(model: type[RunInfo]) -> Select[Any]:
    columns = (runs.c[name] for name in model.model_fields if name != "version")
    return select(*columns, versions.c.id.label("version")).outerjoin(versions, versions.c.run == runs.c.id)


_RUN_INFO, _RUN_DETAIL = _runs(RunInfo).order_by(runs.c.id.desc()), _runs(RunDetail)


def digest(content: bytes) -> str:
    """Gives the SHA-256 in hexadecimal, by which files and tokens are stored."""
    return hashlib.sha256(content).hexdigest()


def _add_facts(connection: Connection, told: Sequence[Fact], version: int | None) -> None:
    if rows := [{"day": f.day, "version": version, "fact": f.model_dump_json(exclude_defaults=True)} for f in told]:
        connection.execute(facts.insert(), rows)


def _add_marks(connection: Connection, left: Sequence[Mark]) -> None:
    if rows := [{"day": mark.day, "mark": mark.model_dump_json(exclude_defaults=True)} for mark in left]:
        connection.execute(marks.insert(), rows)


class Store:
    """The service's files, runs, versions, facts and marks. A write that the database refuses raises StorageError."""

    def __init__(self, engine: Engine, clock: Clock) -> None:
        self._reading, self._writer, self._clock = engine.connect, engine.execution_options(writes=True), clock
        self._counter = count(1)
        self.writes = 0
        """Changes after every write."""
        self.fault: str | None = None
        """Why the latest write failed, as on a full disk."""
        # Versions never change, so they can be kept.
        self.version_json = lru_cache(16)(self._version_json)
        self.version = lru_cache(8)(lambda number: Version.model_validate_json(self.version_json(number)))

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        try:
            with self._writer.begin() as connection:
                driver: Any = connection.connection.dbapi_connection
                before = driver.total_changes
                yield connection
                has_written = driver.total_changes > before
            if has_written:
                self.fault, self.writes = None, next(self._counter)
        except OperationalError as error:
            self.fault, self.writes = f"The database cannot be written to: {error.orig}.", next(self._counter)
            raise StorageError(f"{self.fault} Nothing of this was stored.") from None

    def _now(self) -> str:
        return self._clock().isoformat(timespec="seconds")

    def _rows(self, query: Select[Any]) -> Sequence[Any]:
        with self._reading() as connection:
            return connection.execute(query).mappings().all()

    def _value(self, query: Select[Any]) -> Any:
        with self._reading() as connection:
            return connection.scalar(query)

    def keep_files(self, contents: Iterable[bytes]) -> None:
        """Stores each content under its hash, once however often it is given."""
        with self._writing() as connection:
            for content in contents:
                connection.execute(
                    insert(files).values(sha256=digest(content), content=content).on_conflict_do_nothing()
                )

    def file(self, sha256: str) -> bytes:
        """Gives the content that has this hash, or raises NotFoundError."""
        content: bytes | None = self._value(select(files.c.content).where(files.c.sha256 == sha256))
        if content is None:
            raise NotFoundError("No file with this hash is kept.")
        return content

    def queue(self, day: date, trigger: Trigger, order: Order) -> int:
        """Adds a run to the queue and gives its number. Raises StateError if too many are waiting."""
        with self._writing() as connection:
            waiting = connection.scalar(select(func.count()).where(runs.c.status == "queued"))
            if waiting is not None and waiting >= _MOST_QUEUED:
                raise StateError(f"{waiting} runs are waiting already.")
            return self._queue(connection, day, trigger, order)

    def _queue(self, connection: Connection, day: date, trigger: Trigger, order: Order) -> int:
        values = {"status": "queued", "interrupted": False, "created": self._now(), "errors": [], "log": ""}
        row = runs.insert().values(day=day, trigger=trigger, request=order.model_dump(mode="json"), **values)
        return int(connection.execute(row.returning(runs.c.id)).scalar_one())

    def last_due(self) -> date | None:
        """Gives the latest day whose daily run has been seen to, or None before the first start."""
        due: date | None = self._value(select(func.max(daily_runs.c.due)))
        return due

    def queue_daily(self, due: date, day: date, trigger: Trigger | None) -> None:
        """Queues the daily run, once for each due day. With no trigger the day is only marked as seen to."""
        with self._writing() as connection:
            if connection.execute(insert(daily_runs).values(due=due).on_conflict_do_nothing()).rowcount and trigger:
                self._queue(connection, day, trigger, Order())

    def mark_interrupted(self, today: date | None) -> None:
        """Fails whatever was running at the last stop. With `today`, a daily run among them is made up, once."""
        with self._writing() as connection:
            cause = ["The service stopped during this run. The plan published before it stands."]
            update = runs.update().where(runs.c.status == "running").returning(runs.c.trigger)
            triggers = connection.scalars(
                update.values(status="failed", interrupted=True, errors=cause, finished=self._now())
            )
            if {"daily", "first start"}.intersection(triggers.all()) and today:
                self._queue(connection, today, "made up", Order())

    def start_next(self) -> RunDetail | None:
        """Marks the oldest queued run as running and gives it, or gives None if none is waiting."""
        with self._writing() as connection:
            number = connection.scalar(select(func.min(runs.c.id)).where(runs.c.status == "queued"))
            connection.execute(runs.update().where(runs.c.id == number).values(status="running", started=self._now()))
        return None if number is None else self.run(number)

    def _update_run(self, number: int, **values: Any) -> None:
        with self._writing() as connection:
            connection.execute(runs.update().where(runs.c.id == number).values(**values))

    def log(self, number: int, line: str) -> None:
        """Appends a line to the log of this run, with the time before it."""
        self._update_run(number, log=runs.c.log + f"{self._now()} {line}\n")

    def keep_inputs(self, number: int, inputs: Inputs) -> None:
        """Records what this run has read, so that it is known even if the run fails."""
        self._update_run(number, inputs=inputs.model_dump(mode="json"))

    def fail(self, number: int, errors: Sequence[str]) -> None:
        """Ends this run as failed, with these causes."""
        self._update_run(number, status="failed", errors=list(errors), finished=self._now())

    def run(self, number: int) -> RunDetail:
        """Gives a run with its request, inputs and log, or raises NotFoundError."""
        for row in self._rows(_RUN_DETAIL.where(runs.c.id == number)):
            return RunDetail(**row)
        raise NotFoundError(f"There is no run {number}.")

    def runs(self, limit: int, before: int | None = None) -> list[RunInfo]:
        """Lists runs, the latest first; with `before`, only those with a lower number."""
        query = _RUN_INFO if before is None else _RUN_INFO.where(runs.c.id < before)
        return [RunInfo(**row) for row in self._rows(query.limit(limit))]

    def publish(
        self,
        document: Document,
        inputs: Inputs,
        title: str,
        author: Signed,
        *,
        seen: int,
        run: int | None = None,
        undo_to: int | None = None,
        closures: Sequence[Fact] = (),
        marks: Sequence[Mark] = (),
    ) -> int:
        """Stores a version and gives its number. Raises StateError if one for the same days is later than `seen`."""
        with self._writing() as connection:
            overlapping = (versions.c.first_day <= document.last_day) & (versions.c.last_day >= document.first_day)
            later = connection.execute(
                _VERSION_INFO.where(overlapping, versions.c.id > seen).order_by(versions.c.id.desc())
            ).first()
            if later is not None:
                raise StateError(
                    f"Version {later.version} ({later.title}) was published meanwhile.", version=later.version
                )
            row = versions.insert().values(
                **document.model_dump(include={"day", "first_day", "last_day"}),
                created=self._now(),
                title=title,
                by=author.by or None,
                reason=author.reason or None,
                run=run,
                undo_to=undo_to,
                changed=Counter(change.kind for change in document.changes),
                inputs=inputs.model_dump(mode="json"),
                **packing.packed(connection, document),
            )
            number = int(connection.execute(row.returning(versions.c.id)).scalar_one())
            connection.execute(runs.update().where(runs.c.id == run).values(status="published", finished=self._now()))
            _add_facts(connection, closures, number)
            _add_marks(connection, marks)
        return number

    def add_facts(self, told: Sequence[Fact]) -> None:
        """Appends all of these to the log of facts, or none."""
        with self._writing() as connection:
            _add_facts(connection, told, None)

    def add_marks(self, left: Sequence[Mark]) -> None:
        """Appends all of these marks or none. An earlier mark on the same alert stays, for the audit log."""
        with self._writing() as connection:
            _add_marks(connection, left)

    def marks(self, first: date, last: date) -> list[Mark]:
        """Gives the marks of these days and the last few handover notes, each kind in the order they were made."""
        query = select(marks.c.mark).order_by(marks.c.id.desc())
        rows = [*self._rows(query.where(marks.c.day.between(first, last)))]
        rows += self._rows(query.where(marks.c.day.is_(None)).limit(_HANDOVERS))
        return [Mark.model_validate_json(row["mark"]) for row in reversed(rows)]

    def prune(self, before: date) -> None:
        """Deletes for good the versions, runs, facts, marks and files that no day from `before` on needs."""
        with self._writing() as connection:
            retention.prune(connection, before)
        self.version.cache_clear()
        self.version_json.cache_clear()

    def legs(self, day: date) -> list[Fact]:
        """For each flight of the day, the latest update that names its other airport."""
        side, flight, airport = (
            func.json_extract(facts.c.fact, f"$.what.{key}") for key in ("side", "flight", "other_airport")
        )
        latest = select(func.max(facts.c.id)).where(facts.c.day == day, airport.is_not(None)).group_by(side, flight)
        return self._facts(facts.c.id.in_(latest))

    def facts(self, day: date | None) -> list[Fact]:
        """Gives the updates for a day's flights as they came in, or with None the added turns and the closures."""
        return self._facts(facts.c.day == day)

    def facts_with(self, version: int) -> list[Fact]:
        """Gives the closures and reopenings that were published together with this version."""
        return self._facts(facts.c.day.is_(None) & (facts.c.version == version))

    def _facts(self, condition: ColumnElement[bool]) -> list[Fact]:
        rows = self._rows(select(facts.c.fact).where(condition).order_by(facts.c.id))
        return [Fact.model_validate_json(row["fact"]) for row in rows]

    def latest_fact(self) -> int | None:
        """Gives the number of the newest fact, or None if there is none."""
        number: int | None = self._value(select(func.max(facts.c.id)))
        return number

    def last_update(self) -> datetime | None:
        """Gives the time at which the newest flight update was received, or None if none has come."""
        query = select(facts.c.fact).where(facts.c.day.is_not(None)).order_by(facts.c.id.desc()).limit(1)
        return next((Fact.model_validate_json(row["fact"]).received for row in self._rows(query)), None)

    def run_counts(self) -> Counter[str]:
        """Counts the runs that are still kept, by their status."""
        return Counter(row["status"] for row in self._rows(select(runs.c.status)))

    def latest_changes(
        self, limit: int, until: datetime | None
    ) -> tuple[list[RunDetail], list[Fact], list[Mark], list[VersionInfo]]:
        """Gives up to `limit` each of runs, facts, marks and versions from no later than `until`, the latest first."""

        def rows(query: Select[Any], table: Table, time: ColumnElement[Any]) -> Sequence[Any]:
            query = query.where(func.strftime("%s", time).cast(Integer) <= until.timestamp()) if until else query
            return self._rows(query.order_by(table.c.id.desc()).limit(limit))

        told = rows(select(facts.c.fact), facts, func.json_extract(facts.c.fact, "$.received"))
        left = rows(select(marks.c.mark), marks, func.json_extract(marks.c.mark, "$.received"))
        return (
            [RunDetail(**row) for row in rows(_RUN_DETAIL, runs, runs.c.created)],
            [Fact.model_validate_json(row["fact"]) for row in told],
            [Mark.model_validate_json(row["mark"]) for row in left],
            [VersionInfo(**row) for row in rows(_VERSION_INFO, versions, versions.c.created)],
        )

    def versions(self, limit: int, before: int | None = None, day: date | None = None) -> list[VersionInfo]:
        """Lists versions, the latest first: those numbered below `before` and covering `day`, where those are given."""
        query = _VERSION_INFO.order_by(versions.c.id.desc()).limit(limit)
        if before is not None:
            query = query.where(versions.c.id < before)
        if day is not None:
            query = query.where(versions.c.first_day <= day, versions.c.last_day >= day)
        return [VersionInfo(**row) for row in self._rows(query)]

    def latest_version(self, day: date | None = None) -> int | None:
        """Gives the number of the newest version, or of a day's published plan; None if there is none."""
        return next((info.version for info in self.versions(1, day=day)), None)

    def first_version(self) -> int | None:
        """Gives the number of the oldest version that is still kept, or None if there is none."""
        number: int | None = self._value(select(func.min(versions.c.id)))
        return number

    def last_good_plan(self) -> str | None:
        """Gives the ISO time at which a run last published, or None. Versions made without a run do not count."""
        query = select(versions.c.created).where(versions.c.run.is_not(None)).order_by(versions.c.id.desc()).limit(1)
        created: str | None = self._value(query)
        return created

    def inputs_of(self, version: int) -> Inputs:
        """Gives the settings and file hashes behind a version, which must exist."""
        return Inputs(**self._value(select(versions.c.inputs).where(versions.c.id == version)))

    def _version_json(self, number: int) -> bytes:
        with self._reading() as connection:
            for row in connection.execute(_VERSION_INFO.where(versions.c.id == number)).mappings().all():
                document, info = json.loads(packing.unpacked(connection, number)), VersionInfo(**row)
                return json.dumps(document | info.model_dump(mode="json"), separators=(",", ":")).encode()
        raise NotFoundError(f"There is no version {number}.")
