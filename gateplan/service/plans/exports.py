"""A plan as a table to download."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from gateplan.reports.tables import OutputTable
from gateplan.reports.workbook import workbook
from gateplan.service.models import Change, Model, PlannedTurn, Version

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_OF_ALL = (
    *("turn", "gate", "on_block", "off_block", "status", "remote", "pinned", "arrival_flight", "departure_flight"),
    *("arrival_sector", "departure_sector", "aircraft", "transfer_passengers"),
)
_SCHEDULED = ("scheduled_on_block", "scheduled_off_block")
_OF_TOWS = ("parking", "departure_gate", "tow_off", "tow_on")


def _sheet(columns: Sequence[str], rows: Sequence[Model]) -> OutputTable:
    return OutputTable(" ".join(columns), [[getattr(row, name) for name in columns] for row in rows])


def export(version: Version, turns: Sequence[PlannedTurn], format: str, more: Sequence[str] = ()) -> bytes:
    """Writes the turns as "csv" or "xlsx". A workbook also says what the version changed, who made it, and why."""
    columns = [*_OF_ALL, *(_OF_TOWS if any(turn.parking for turn in turns) else ()), *_SCHEDULED]
    plan = _sheet([*columns, *["bus_gate"] * any(turn.bus_gate for turn in turns), *more], turns)
    if format == "csv":
        return plan.csv().encode()
    shown = version.model_copy(update={"created": version.created.astimezone(ZoneInfo(version.timezone))})
    about = _sheet(("version", "title", "created", "by", "reason"), [shown])
    return workbook({"Plan": plan, "Changes": _sheet(list(Change.model_fields), version.changes), "Version": about})
