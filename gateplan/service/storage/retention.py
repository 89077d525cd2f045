"""Deletes what is older than the airport wants to keep. Whatever a later version needs stays."""

import json
import re
from datetime import date, timedelta

from sqlalchemy import Connection, func, select

from gateplan.service.storage import packing
from gateplan.service.storage.schema import facts, files, marks, runs, versions

_MARGIN = timedelta(days=10)
"""A flight may be a week late, and a plan looks three days back."""


def prune(connection: Connection, before: date) -> None:
    """Versions go in order, from the oldest, so that no gate change is missing among those that remain."""
    is_recent = (versions.c.last_day >= before) | (versions.c.created >= before.isoformat())
    first = connection.scalar(select(func.min(versions.c.id)).where(is_recent))
    if (first := first or connection.scalar(select(func.max(versions.c.id)))) is None:
        return
    while base := connection.scalar(
        select(func.min(versions.c.base)).where(versions.c.id >= first, versions.c.base < first)
    ):
        first = base
    connection.execute(versions.update().where(versions.c.undo_to < first).values(undo_to=None))
    connection.execute(facts.update().where(facts.c.version < first).values(version=None))
    connection.execute(versions.delete().where(versions.c.id < first))

    # The latest row of each table stays, or SQLite would give out its number again.
    published = select(versions.c.run).where(versions.c.run.is_not(None))
    is_over = (runs.c.finished < before.isoformat()) & runs.c.id.not_in(published)
    connection.execute(runs.delete().where(is_over, runs.c.id < select(func.max(runs.c.id)).scalar_subquery()))
    since = min(before, _first_arrival(connection)) - _MARGIN
    for table in (facts, marks):
        is_last = table.c.id == select(func.max(table.c.id)).scalar_subquery()
        connection.execute(table.delete().where(table.c.day < since, ~is_last))
    _drop_unused_files(connection)


def _first_arrival(connection: Connection) -> date:
    """An aircraft may have stood for months. Then it is in the oldest plan too."""
    oldest = select(versions.c.id).order_by(versions.c.day, versions.c.id).limit(1)
    turns = json.loads(packing.unpacked(connection, connection.execute(oldest).scalar_one()))["assignments"]
    return min(date.fromisoformat(turn["on_block"][:10]) for turn in turns)


def _drop_unused_files(connection: Connection) -> None:
    if connection.scalar(select(runs.c.id).where(runs.c.finished.is_(None))):
        return  # It may have stored files that it does not name yet.
    named = (connection.scalars(select(column)) for column in (versions.c.inputs, runs.c.inputs, runs.c.request))
    used = {found for values in named for value in values for found in re.findall("[0-9a-f]{64}", json.dumps(value))}
    for sha256 in set(connection.scalars(select(files.c.sha256))) - used:
        connection.execute(files.delete().where(files.c.sha256 == sha256))
