"""A version as a table to download."""

from collections.abc import Collection

from gateplan.reports.tables import Sheet
from gateplan.reports.workbook import workbook
from gateplan.service.models import Change, PlannedTurn, Version

_OF_TOWS = ("parking", "departure_gate", "tow_off", "tow_on")


def _sheet(
    model: type[PlannedTurn | Change], rows: list[PlannedTurn] | list[Change], without: Collection[str] = ()
) -> Sheet:
    columns = [name for name in model.model_fields if name not in without]
    return Sheet(" ".join(columns), [[getattr(row, name) for name in columns] for row in rows])


def _plan(version: Version) -> Sheet:
    has_tows = any(turn.parking for turn in version.assignments)
    return _sheet(PlannedTurn, version.assignments, ("buffers", *(() if has_tows else _OF_TOWS)))


def as_csv(version: Version) -> bytes:
    return _plan(version).csv().encode()


def as_xlsx(version: Version) -> bytes:
    return workbook({"Plan": _plan(version), "Changes": _sheet(Change, version.changes)})
