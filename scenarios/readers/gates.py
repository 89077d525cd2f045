"""The gates table."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from scenarios import limits
from scenarios.findings import Origin, some_of
from scenarios.readers.changes import apply_changes, gates_by_name
from scenarios.readers.closures import read_closures
from scenarios.readers.fleet import aircraft_type
from scenarios.readers.gate_relations import add_blocks, add_halves, add_types
from scenarios.scenario_file import ScenarioFile
from scenarios.settings import GateChange, Settings
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names, quoted
from scenarios.tables.columns import Column, Number, further
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table
from scenarios.vocabulary import in_metres, in_minutes
from terminal.gates import APRON, Block, Category, Gate
from terminal.sizes import ANY_SIZE, SPANS, Size, size_named
from terminal.walkways import metres_and_minutes

_COPIED = ("hall", "contact", "airlines", "aircraft", "closed", "closures", "buffer_minutes", "bus_minutes")
PICKED_BY = ("hall", "contact", "size")
"""The columns of ours by which a preference can pick gates."""


def _size(cell: object) -> Size:
    size = size_named(cells.plain(cell))
    if size is None:
        raise CellError(
            f"{quoted(cell)} is not a size; use narrow, wide, a code letter from A to F, a design group from I to VI, "
            "or a wingspan in metres"
        )
    return size


def _allowed(cell: object) -> frozenset[str]:
    """Nothing, or a star, allows all."""
    codes = cells.codes(cell)
    return frozenset() if "*" in codes else codes


def _sectors(cell: object) -> frozenset[str]:
    if not cells.codes(cell):
        raise CellError("no sector is named; * stands for all")
    return _allowed(cell)


def _name(cell: object) -> str:
    if cells.plain(cell).upper() == APRON:
        raise CellError(f"{APRON} stands for having no gate, so no gate may have that name")
    return cells.text(cell)


def _gate_list(cell: object) -> list[str]:
    items = cell if isinstance(cell, list | tuple) else re.split(r"[,;|、]", cells.plain(cell))
    return [item for item in map(cells.text, items) if any(map(str.isalnum, item))]


_MINUTES = Number(limits.BUFFER_MINUTES, unit=in_minutes)
_BLOCKS = Column("blocks", _gate_list, optional=True, is_list=True)
COLUMNS = (
    Column("gate", _name),
    Column("arrival_sectors", _sectors, may_be_absent=True, shorthand="sectors", is_list=True),
    Column("departure_sectors", _sectors, may_be_absent=True, shorthand="sectors", is_list=True),
    Column("size", _size, may_be_absent=True),
    Column("max_wingspan_metres", Number(SPANS[1], least=SPANS[0], unit=in_metres), optional=True),
    Column("node", cells.code, optional=True),
    Column("access_metres", Number(limits.LENGTH, unit=in_metres), optional=True),
    Column("access_minutes", Number(limits.LENGTH, unit=in_minutes), optional=True),
    Column("hall", cells.code, optional=True),
    Column("contact", cells.flag, optional=True),
    Column("bus_minutes", _MINUTES, optional=True),
    Column("buffer_minutes", _MINUTES, optional=True),
    Column("airlines", _allowed, optional=True, is_list=True),
    Column("aircraft", lambda cell: frozenset(map(aircraft_type, _allowed(cell))), optional=True, is_list=True),
    _BLOCKS,
    Column("halves", _gate_list, on_request=True, is_list=True),
    Column("halves_size", _size, on_request=True),
    Column("blocks_above", _size, optional=True),
    Column("neighbours", _gate_list, optional=True),
    Column("neighbours_above", _size, optional=True),
)


@dataclass(frozen=True)
class GateList:
    gates: list[Gate]
    origins: dict[str, Origin]
    """Of every gate that has a name, even one whose row has an error."""
    node_label: str
    added_beside: dict[str, str]
    """The gates that changes added, each with the one that it is like."""
    rows: dict[str, dict[str, Any]]
    unused: list[str]


MoreChanges = Callable[[Collection[str]], Iterable[tuple[GateChange, Origin]]]


def read_gates(reader: TableReader, file: ScenarioFile, more: MoreChanges = lambda _: ()) -> GateList | None:
    """`more` gives the changes that follow from the listed gates' names. They apply before the file's own."""
    settings = file.settings
    picked = {name for wish in settings.prefer if isinstance(wish.gates, dict) for name in wish.gates}
    names_asked_for = sorted({*settings.rules.match, *picked.difference(PICKED_BY)})
    columns = (
        *COLUMNS,
        *(Column(further(name), _allowed, may_be_blank=True, is_list=True) for name in names_asked_for),
    )
    table = reader.read("gates", columns, settings.gates, skippable=True)
    if table is None:
        return None
    _check_columns(table, settings)
    table.reject_repeats("gate")
    added = add_halves(table)
    add_blocks(reader, settings.blocks, gates_by_name(table), _BLOCKS)
    add_types(reader, settings.gate_types, gates_by_name(table))
    changes = [*more(gates_by_name(table)), *zip(settings.change, file.change_origins, strict=True)]
    added |= apply_changes(changes, table, {column.name: column.kind for column in columns if callable(column.kind)})
    if not 0 < len(table.records) <= limits.GATES:
        table.error(f"the table has {len(table.records):,} gates; there must be from 1 to {limits.GATES:,}")
        return None
    named = gates_by_name(table)
    names = Names("gate", named)
    read_closures(reader, file, named, names)
    blocks = {name: _blocks(record, names, table) for name, record in named.items()}
    # A gate whose row is skipped keeps its place in the layout, closed.
    skipped = reader.findings.skip_bad_rows
    gates = [_gate(record, blocks[name], settings) for name, record in named.items() if record.sound or skipped]
    if skipped and (bad := [name for name, record in named.items() if not record.sound]):
        table.note(f"closed, for an error in their rows: {some_of(bad)}")
    if skipped and not any(record.sound for record in named.values()):
        reader.findings.errors.extend(table.row_errors)
    origins, rows = {n: record.origin for n, record in named.items()}, {n: record.values for n, record in named.items()}
    return GateList(gates, origins, table.labels.get("node", "gate"), added, rows, table.unused)


def _check_columns(table: Table, settings: Settings) -> None:
    if len(missing := [name for name in ("arrival_sectors", "departure_sectors") if name not in table.labels]) == 1:
        table.error("the column is missing; one column for both sides may be called sectors", missing[0])
    if "neighbours" in table.labels and "neighbours_above" not in table.labels:
        table.note("neighbours restrict nothing without a column neighbours_above")
    if table.labels.keys().isdisjoint(("size", "max_wingspan_metres", "aircraft")) and not settings.gate_types:
        table.note("there is no size, wingspan or list of types here, so every gate takes every aircraft")


def _blocks(record: Record, names: Names, table: Table) -> tuple[Block, ...]:
    row, blocks = record.values, []
    if "neighbours" in table.labels and "neighbours_above" not in table.labels.keys() | row.keys():
        row.pop("neighbours", None)
    if row.get("neighbours") and "neighbours_above" not in row and record.sound:
        table.reject(record, "neighbours_above", "say above which size aircraft cannot be neighbours")
    between = row.get("neighbours_above")
    for column, sizes in (("blocks", (row.get("blocks_above"), None)), ("neighbours", (between, between))):
        # Spaces separate gates, unless they are part of a gate's name.
        items = [part for item in row.get(column, ()) for part in ([item] if names.find(item) else item.split())]
        try:
            blocks += [Block(name, *sizes) for name in sorted(set(map(names, items))) if name != row["gate"]]
        except CellError as error:
            table.reject(record, column, str(error))
    return tuple(blocks)


def _gate(record: Record, blocks: tuple[Block, ...], settings: Settings) -> Gate:
    row, size = record.values, record.values.get("size", ANY_SIZE)
    if row.get("max_wingspan_metres", math.inf) < size.wingspan:
        size = size.without_wingspan().up_to(row["max_wingspan_metres"])
    category = Category(row.get("arrival_sectors", frozenset()), row.get("departure_sectors", frozenset()), size)
    speed = settings.layout.walking_metres_per_minute
    metres, minutes = metres_and_minutes(row.get("access_metres"), row.get("access_minutes"), speed)
    allows = tuple((name, row[further(name)]) for name in settings.rules.match if row.get(further(name)))
    copied = {key: row[key] for key in _COPIED if key in row}
    gate = Gate(row["gate"], category, row.get("node", cells.code(row["gate"])), metres, minutes, **copied)
    return replace(gate, blocks=blocks, allows=allows, closed=gate.closed or not record.sound)
