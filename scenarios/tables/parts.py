"""One table from several files or sheets."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, timedelta
from pathlib import PurePath

from scenarios.findings import Origin, some_of
from scenarios.tables import times
from scenarios.tables.cells import CellError
from scenarios.tables.columns import NAMES, Column
from scenarios.tables.records import Record, Table
from scenarios.tables.series import weekday_named

_DATE = re.compile(
    r"(?<!\d)(?:\d{4}[-.年]\d\d?[-.月]\d\d?|20\d{6}|\d\d?([-./])\d\d?\1\d{4}|"
    r"\d\d?[-. ]*[a-z]{3,9}[-. ]*(?:20)?\d\d)(?!\d)",
    re.IGNORECASE,
)


def day_named(origin: Origin, titles: Sequence[str], week_from: date) -> date | None:
    """The date or the weekday in the name of a sheet or a file, or in a title above its table."""
    names = [name.replace("_", "-") for name in (origin.sheet or "", PurePath(origin.file).stem, *titles)]
    for found in (found for name in names for found in _DATE.finditer(name)):
        with suppress(CellError):
            return times.day(found[0], UTC)
    words = (word for name in names[:2] for word in re.findall(r"[^\W\d]{2,}", name) if word[2:] or word == name)
    weekday = next(filter(None, map(weekday_named, words)), None)
    return week_from + timedelta(days=(weekday - week_from.isoweekday()) % 7) if weekday else None


def joined(parts: Sequence[Table], columns: Sequence[Column]) -> Table:
    """Makes one table of the parts. A row that names something, and that an earlier part has too, counts once."""
    first = parts[0]
    if len(parts) == 1:
        return first
    files = list(dict.fromkeys(part.origin.file for part in parts))
    table = replace(first, origin=Origin(some_of(files, 2)), labels={}, records=[], next_day={}, parts={})
    for part in parts:
        table.labels = part.labels | table.labels
        table.parts[part.origin] = part.labels
        for name, rows in part.next_day.items():
            table.next_day.setdefault(name, []).extend(rows)
    for column in columns:
        has_blanks = column.optional or column.may_be_blank or column.on_request
        for part in parts if column.name in table.labels and not has_blanks else ():
            if column.name not in part.labels:
                part.error("the column is missing, though another part of this table has it", column.key)
    seen, repeats = Counter[Hashable](), list[Record]()
    for part in parts:
        own = Counter[Hashable]()
        for record in part.records:
            key = repr(sorted(record.values.items())) if any(map(record.values.get, NAMES)) else id(record)
            own[key] += 1
            (repeats if record.sound and own[key] <= seen[key] else table.records).append(record)
        seen |= own
    table.note_rows(repeats, "passed over, since another file or sheet has the same")
    return table
