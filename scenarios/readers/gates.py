"""The gates table."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from scenarios import limits
from scenarios.findings import Origin, some_of
from scenarios.readers.changes import Change, apply_changes, gates_by_name, ride_column
from scenarios.readers.closures import read_closures
from scenarios.readers.fleet import aircraft_type
from scenarios.readers.gate_relations import add_blocks, add_halves, add_parents, add_types
from scenarios.scenario_file import ScenarioFile
from scenarios.settings import Settings
from scenarios.tables import cells
from scenarios.tables.cells import AmbiguousError, CellError, Names, quoted
from scenarios.tables.columns import Column, Number, further
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table
from scenarios.tables.vocabulary import in_metres, in_minutes, meanings
from terminal.aircraft import codes_for
from terminal.gates import APRON, Block, Category, Gate
from terminal.sizes import ANY_SIZE, SPANS, Size, size_named
from terminal.walkways import metres_and_minutes

_OF_BRIDGE = ("bridge_terminals", "bridge_arrival_sectors", "bridge_departure_sectors")
_COPIED = (
    *("hall", "contact", "airlines", "aircraft", "closed", "closures", "buffer_minutes", "bus_minutes"),
    *("lane_in", "lane_out", "use_price", *_OF_BRIDGE),
)
_RELATIONS = ("no_push_back_with", "blocks_entry", "blocks_exit")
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


def _largest(cell: object) -> Size:
    return max(map(_size, cells.items(cell) or [cells.plain(cell)]), key=lambda size: size.widest)


def _allowed(cell: object) -> frozenset[str]:
    """Nothing, or a star, allows all."""
    codes = cells.codes(cell)
    # A lone word such as EXCL could be a code.
    listed = (code for code in codes if len(codes) > 1 or not code.isascii())
    if any(code.startswith("!") for code in codes) or any("except" in meanings(c) or c == "NOT" for c in listed):
        raise AmbiguousError("this list says what is barred; list what is allowed, or map it under `values`")
    return frozenset() if "*" in codes else codes


def _types(cell: object) -> frozenset[str]:
    return frozenset(code for listed in _allowed(cell) for code in codes_for(aircraft_type(listed)))


def _keeping(phrases: Collection[str], column: Column) -> Column:
    """So that what is one value in the schedule, such as Non Schengen, is one in a gate's list too."""
    read = column.kind
    if not (phrases and column.is_list and callable(read)) or read is _gate_list:
        return column
    return replace(column, kind=lambda cell: read(sorted(cells.codes(cell, phrases))))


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
    Column("sizes", _largest, on_request=True, is_list=True),
    Column("max_wingspan_metres", Number(SPANS[1], least=SPANS[0], unit=in_metres), optional=True),
    Column("node", cells.code, optional=True),
    Column("access_metres", Number(limits.LENGTH, unit=in_metres), optional=True),
    Column("access_minutes", Number(limits.LENGTH, unit=in_minutes), optional=True),
    Column("hall", cells.code, optional=True),
    Column("contact", cells.flag, optional=True),
    Column("bus_minutes", _MINUTES, optional=True),
    Column("buffer_minutes", _MINUTES, optional=True),
    Column("airlines", _allowed, optional=True, is_list=True),
    Column("aircraft", _types, optional=True, is_list=True),
    _BLOCKS,
    Column("halves", _gate_list, on_request=True, is_list=True),
    Column("parent", lambda cell: "".join(_gate_list([cell])), on_request=True),
    Column("halves_size", _size, on_request=True),
    Column("blocks_above", _size, optional=True),
    Column("neighbours", _gate_list, optional=True),
    Column("neighbours_above", _size, optional=True),
    *(Column(name, cells.text, optional=True, shorthand="lane") for name in ("lane_in", "lane_out")),
    *(Column(name, _gate_list, optional=True, is_list=True) for name in _RELATIONS),
    *(Column(name, _allowed, optional=True, shorthand="bridge_sectors", is_list=True) for name in _OF_BRIDGE[1:]),
    Column("use_price", Number(limits.MOVE_PENALTY), optional=True),
)


def _asked_for(settings: Settings) -> Iterator[Column]:
    """The columns that the scenario's keys call for."""
    picked = {name for wish in settings.prefer if isinstance(wish.gates, dict) for name in wish.gates}
    for name in sorted({*settings.rules.match, *picked.difference(PICKED_BY)}):
        yield Column(further(name), _allowed, may_be_blank=True, is_list=True)
    terminal, is_needed = terminal_of(settings), settings.rules.times == "runway" or bool(settings.prices.taxi_minute)
    yield Column("bridge_terminals", lambda cell: frozenset(map(terminal, _allowed(cell))), optional=True, is_list=True)
    yield from (Column(ride_column(name), _MINUTES, optional=True) for name in settings.rules.terminals)
    taxi = Number(limits.TAXI_MINUTES, unit=in_minutes)
    yield Column("taxi_minutes", taxi, optional=is_needed, on_request=not is_needed)


def terminal_of(settings: Settings) -> Callable[[object], str]:
    """A reader of cells that must name one of `rules.terminals`."""
    names = Names("terminal", map(cells.code, settings.rules.terminals))

    def read(cell: object) -> str:
        try:
            return names(cells.code(cell))
        except CellError as error:
            raise CellError(f"{error} (rules.terminals lists them)") from None

    return read


@dataclass(frozen=True)
class GateList:
    """The gates after all changes, and the rows that they came from."""

    gates: list[Gate]
    origins: dict[str, Origin]
    """Of every gate that has a name, even one whose row has an error."""
    labels: dict[str, str]
    added_beside: dict[str, str]
    """The gates that changes added, each with the one that it is like."""
    rows: dict[str, dict[str, Any]]
    unused: list[str]

    @property
    def node_label(self) -> str:
        """The header to name in an error about a gate's node."""
        return self.labels.get("node", "gate")


def read_gates(
    reader: TableReader,
    file: ScenarioFile,
    phrases: Collection[str],
    changes: Callable[[Table], Iterable[Change]] | None = None,
) -> GateList | None:
    """`changes` takes the place of the file's, on a map: there, what is drawn changes the table too."""
    settings = file.settings
    columns = [_keeping(phrases, column) for column in (*COLUMNS, *_asked_for(settings))]
    table = reader.read("gates", columns, settings.gates, skippable=True)
    if table is None:
        return None
    _check_columns(table, settings)
    table.reject_repeats("gate")
    for row in (record.values for record in table.records if "sizes" in record.values):
        row["size"] = row.pop("sizes")
    add_parents(table)
    added = add_halves(table)
    add_blocks(reader, settings.blocks, gates_by_name(table), _BLOCKS)
    add_types(reader, settings.gate_types, gates_by_name(table))
    readers = {column.name: column.kind for column in columns}
    added |= apply_changes(changes(table) if changes else file.changes, table, readers)
    _check_use(table, settings)
    if not 0 < len(table.records) <= limits.GATES:
        table.error(f"the table has {len(table.records):,} gates; there must be from 1 to {limits.GATES:,}")
        return None
    named = gates_by_name(table)
    names = Names("gate", named)
    read_closures(reader, file, named, names)
    relations = {name: _relations(record, names, table) for name, record in named.items()}
    # A gate whose row is skipped keeps its place in the layout, closed.
    skipped = reader.findings.skip_bad_rows
    gates = [_gate(record, relations[name], settings) for name, record in named.items() if record.sound or skipped]
    if skipped and (bad := [name for name, record in named.items() if not record.sound]):
        table.note(f"closed, for an error in their rows: {some_of(bad)}")
    if skipped and not any(record.sound for record in named.values()):
        reader.findings.errors.extend(table.row_errors)
    origins, rows = {n: record.origin for n, record in named.items()}, {n: record.values for n, record in named.items()}
    return GateList(gates, origins, table.labels, added, rows, table.unused)


def _check_use(table: Table, settings: Settings) -> None:
    """Of the rows as the changes have left them. A lane is the same in any case."""
    rules, lanes = settings.rules, dict[str, str]()
    for row in (record.values for record in table.records):
        row |= {key: lanes.setdefault(Names.key(row[key]), row[key]) for key in ("lane_in", "lane_out") if key in row}
    given = {key for record in table.records for key, value in record.values.items() if value or value == 0}
    if (rules.times == "runway" or settings.prices.taxi_minute) and "taxi_minutes" not in given | table.labels.keys():
        table.error("the column is missing, and runway times and a price for taxiing need it", "taxi_minutes")
    elif rules.times == "runway" or settings.prices.taxi_minute:
        for record in [record for record in table.sound_records() if "taxi_minutes" not in record.values]:
            table.reject(record, "taxi_minutes", "the cell is empty")
    rides = set(map(ride_column, rules.terminals))
    rows = (record.values for record in table.sound_records() if "bus_minutes" not in record.values)
    if lacking := [
        row["gate"] for row in rows if set() < (rides & row.keys()) < rides and not row.get("contact", True)
    ]:
        table.note(f"these stands have no bus minutes for some terminal, so that ride takes none: {some_of(lacking)}")
    if (lanes or "no_push_back_with" in given) and not (rules.lane_minutes or rules.push_back_minutes):
        table.note("lanes and push-backs restrict nothing without the key rules.lane_minutes")


def _check_columns(table: Table, settings: Settings) -> None:
    if len(missing := [name for name in ("arrival_sectors", "departure_sectors") if name not in table.labels]) == 1:
        table.error("the column is missing; one column for both sides may be called sectors", missing[0])
    if "neighbours" in table.labels and "neighbours_above" not in table.labels:
        table.note("neighbours restrict nothing without a column neighbours_above")
    if table.labels.keys().isdisjoint(("size", "sizes", "max_wingspan_metres", "aircraft")) and not settings.gate_types:
        table.note("there is no size, wingspan or list of types here, so every gate takes every aircraft")


def _relations(record: Record, names: Names, table: Table) -> dict[str, Any]:
    """The fields of a gate that name others."""
    row = record.values

    def others(column: str) -> tuple[str, ...]:
        # Spaces separate gates, unless they are part of a gate's name.
        items = [part for item in row.get(column, ()) for part in ([item] if names.find(item) else item.split())]
        try:
            return tuple(sorted(set(map(names, items)) - {row["gate"]}))
        except CellError as error:
            table.reject(record, column, str(error))
            return ()

    if "neighbours" in table.labels and "neighbours_above" not in table.labels.keys() | row.keys():
        row.pop("neighbours", None)
    if row.get("neighbours") and "neighbours_above" not in row and record.sound:
        table.reject(record, "neighbours_above", "say above which size aircraft cannot be neighbours")
    between = row.get("neighbours_above")
    sizes = {"blocks": (row.get("blocks_above"), None), "neighbours": (between, between)}
    blocks = tuple(Block(name, *above) for column, above in sizes.items() for name in others(column))
    return {"blocks": blocks} | {column: others(column) for column in _RELATIONS}


def _gate(record: Record, relations: dict[str, Any], settings: Settings) -> Gate:
    row, size = record.values, record.values.get("size", ANY_SIZE)
    if row.get("max_wingspan_metres", math.inf) < size.wingspan:
        size = size.without_wingspan().up_to(row["max_wingspan_metres"])
    category = Category(row.get("arrival_sectors", frozenset()), row.get("departure_sectors", frozenset()), size)
    speed = settings.layout.walking_metres_per_minute
    metres, minutes = metres_and_minutes(row.get("access_metres"), row.get("access_minutes"), speed)
    allows = tuple((name, row[further(name)]) for name in settings.rules.match if row.get(further(name)))
    copied = {key: row[key] for key in _COPIED if key in row}
    gate = Gate(row["gate"], category, row.get("node", cells.code(row["gate"])), metres, minutes, **copied)
    rides = {cells.code(t): row[ride_column(t)] for t in settings.rules.terminals if ride_column(t) in row}
    if rides or gate.has_limited_bridge:
        gate = replace(gate, rides=tuple({"": gate.bus_minutes, **rides}.items()), bus_minutes=0)
    taxi, is_closed = round(60 * row.get("taxi_minutes", 0)) / 60, gate.closed or not record.sound
    return replace(gate, **relations, allows=allows, taxi_minutes=taxi, closed=is_closed)
