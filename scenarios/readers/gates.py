"""The gates table."""

import re
from dataclasses import dataclass

from scenarios import limits
from scenarios.findings import Origin
from scenarios.readers.changes import apply_changes
from scenarios.scenario_file import ScenarioFile
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names, quoted
from scenarios.tables.columns import Column, Number
from scenarios.tables.reading import Record, Table, TableReader
from terminal.gates import APRON, Category, Gate
from terminal.layouts import metres_and_minutes
from terminal.sizes import Size, size_named


def _size(cell: object) -> Size:
    size = size_named(cells.plain(cell))
    if size is None:
        raise CellError(f"{quoted(cell)} is not a size; use narrow, wide, or a code letter from A to F")
    return size


def _sectors(cell: object) -> frozenset[str]:
    if sectors := cells.codes(cell):
        return sectors
    raise CellError("no sector is named")


def _name(cell: object) -> str:
    if cells.plain(cell).upper() == APRON:
        raise CellError(f"{APRON} stands for having no gate, so no gate may have that name")
    return cells.text(cell)


def _gate_list(cell: object) -> list[str]:
    items = cell if isinstance(cell, list | tuple) else re.split(r"[,;|、]", cells.plain(cell))
    return list(filter(None, map(cells.text, items)))


COLUMNS = (
    Column("gate", _name),
    Column("arrival_sectors", _sectors),
    Column("departure_sectors", _sectors),
    Column("size", _size),
    Column("node", cells.code, optional=True),
    Column("access_metres", Number(limits.LENGTH), optional=True),
    Column("access_minutes", Number(limits.LENGTH), optional=True),
    Column("hall", cells.code, optional=True),
    Column("contact", cells.flag, optional=True),
    Column("airlines", cells.codes, optional=True),
    Column("aircraft", cells.codes, optional=True),
    Column("blocks", _gate_list, optional=True),
)


@dataclass(frozen=True)
class GateList:
    gates: list[Gate]
    origins: dict[str, Origin]
    """Of every gate that has a name, even one whose row has an error."""
    node_label: str
    added_beside: dict[str, str]
    """The gates that changes added, each with the one that it is like."""


def read_gates(reader: TableReader, file: ScenarioFile) -> GateList | None:
    table = reader.read("gates", COLUMNS, file.settings.gates)
    if table is None:
        return None
    table.reject_repeats("gate")
    added = apply_changes(file, table, {column.name: column.kind for column in COLUMNS if callable(column.kind)})
    if not 0 < len(table.records) <= limits.GATES:
        cause = f"the table has {len(table.records):,} gates; there must be from 1 to {limits.GATES:,}"
        reader.findings.errors.append(table.origin.finding(cause))
        return None
    named = {record.values["gate"]: record for record in table.records if "gate" in record.values}
    names = Names("gate", named)
    for record in table.records:
        _resolve_blocks(record, names, table)
    speed = file.settings.layout.walking_metres_per_minute
    gates = [_gate(record, speed) for record in table.sound_records()]
    origins = {name: record.origin for name, record in named.items()}
    return GateList(gates, origins, table.labels.get("node", "gate"), added)


def _resolve_blocks(record: Record, names: Names, table: Table) -> None:
    """Spaces separate gates, unless they are part of a gate's name."""
    items = record.values.get("blocks", ())
    try:
        blocked = {names(part) for item in items for part in ([item] if names.find(item) else item.split())}
    except CellError as error:
        table.reject(record, "blocks", str(error))
    else:
        record.values["blocks"] = frozenset(blocked - {record.values.get("gate")})


def _gate(record: Record, speed: float) -> Gate:
    values = dict(record.values)
    name = values.pop("gate")
    category = Category(values.pop("arrival_sectors"), values.pop("departure_sectors"), values.pop("size"))
    metres, minutes = metres_and_minutes(values.pop("access_metres", None), values.pop("access_minutes", None), speed)
    node = values.pop("node", cells.code(name))
    return Gate(name, category, node, metres, minutes, **values)
