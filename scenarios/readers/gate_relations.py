"""What exports say about gates outside their own row: split stands, blocking pairs, and a matrix of types."""

import math
from collections import defaultdict
from collections.abc import Mapping

from scenarios.findings import some_of
from scenarios.readers.fleet import aircraft_type
from scenarios.settings import TableSettings
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names
from scenarios.tables.columns import Column
from scenarios.tables.matrices import read_matrix
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table
from terminal.aircraft import airframe_named, codes_for
from terminal.aircraft_types import TYPES
from terminal.sizes import ANY_SIZE, NARROW

_NOT_OF_A_HALF = ("gate", "halves", "size", "max_wingspan_metres", "aircraft", "blocks", "blocks_above", "neighbours")


def add_parents(table: Table) -> None:
    """A stand is blocked by its parent. Where that has no row, the largest of those who name it is the whole stand."""
    rows = {Names.key(record.values["gate"]): record.values for record in table.sound_records()}
    children = defaultdict(list)
    for row in (row for row in rows.values() if row.get("parent")):
        children[Names.key(row["parent"])].append(row)
    for parent, own in children.items():
        spans = [min(row.get("max_wingspan_metres", math.inf), row.get("size", ANY_SIZE).widest) for row in own]
        halves = [row["gate"] for row, span in zip(own, spans, strict=True) if parent in rows or span < max(spans)]
        for whole in [rows[parent]] if parent in rows else [row for row in own if row["gate"] not in halves]:
            whole["blocks"] = [*whole.get("blocks", ()), *halves]
        if not halves:
            table.note(f"there is no stand {own[0]['parent']!r}, so it blocks none of those that name it as parent")


def add_halves(table: Table) -> dict[str, str]:
    """Each half gets a row, unless it has one, and is blocked by its stand. Gives the stand of each new one."""
    taken, added = {Names.key(record.values.get("gate")) for record in table.records}, {}
    for record in list(table.sound_records()):
        row = record.values
        if halves := row.get("halves"):
            row["blocks"] = [*row.get("blocks", ()), *halves]
            like = {key: value for key, value in row.items() if key not in _NOT_OF_A_HALF}
            like = {"node": cells.code(row["gate"]), **like, "size": row.get("halves_size", NARROW)}
            for name in (name for name in halves if Names.key(name) not in taken):
                table.records.append(Record(record.origin, {**like, "gate": name}))
                added[name] = row["gate"]
                taken.add(Names.key(name))
    if added:
        table.note(f"added as halves of other stands: {some_of(list(added))}")
    return added


def add_blocks(
    reader: TableReader, settings: TableSettings | None, gates: Mapping[str, Record], blocked: Column
) -> None:
    """Adds the pairs of the blocks table, if the scenario has one, to the `blocks` in the gates' rows."""
    names = Names("gate", gates)
    table = reader.read_if_given("blocks", (Column("gate", names), blocked), settings)
    for record in list(table.sound_records()) if table else ():
        assert table is not None
        try:
            items = record.values.get("blocks", ())
            others = [names(part) for item in items for part in ([item] if names.find(item) else item.split())]
            row = gates[record.values["gate"]].values
            row["blocks"] = [*row.get("blocks", ()), *others]
        except CellError as error:
            table.reject(record, "blocks", str(error))


def add_types(reader: TableReader, settings: TableSettings | None, gates: Mapping[str, Record]) -> None:
    """The gates may run along either side. A type stands for its other codes too: A320 for 320 and 32A."""
    if settings is None:
        return
    names = Names("gate", gates)
    origin, _, entries = read_matrix(reader, "gate_types", settings, names)
    in_rows = sum(names.find(e.row) is not None for e in entries) >= sum(
        names.find(e.column) is not None for e in entries
    )
    codes = {code: {icao, *iata} - {"-"} for icao, _, *iata in TYPES for code in (icao, *iata)}
    allowed: dict[str, set[str]] = {}
    for entry in entries:
        gate, kind = (entry.row, aircraft_type(entry.column)) if in_rows else (entry.column, aircraft_type(entry.row))
        try:
            takes = cells.flag(entry.cell) if cells.mark(entry.cell) is None else cells.mark(entry.cell)
            allowed.setdefault(names(gate), set()).update({*codes.get(kind, ()), *codes_for(kind)} if takes else ())
        except CellError as error:
            # The matrix may be the gates table itself, with other columns beside the types.
            if airframe_named(kind):
                reader.findings.errors.append(entry.origin.finding(str(error), entry.column))
    for gate, kinds in allowed.items():
        gates[gate].values |= {"aircraft": frozenset(kinds)} if kinds else {"closed": True}
    if unused := [gate for gate, kinds in allowed.items() if not kinds]:
        reader.findings.notes.append(origin.finding(f"closed, since they take no type: {some_of(unused)}"))
    if entries and (missing := [gate for gate in gates if gate not in allowed]):
        reader.findings.notes.append(
            origin.finding(f"not in this table, so it restricts nothing at {some_of(missing)}")
        )
