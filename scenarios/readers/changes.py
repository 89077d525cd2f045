"""What a variant's [[change]] entries do to the rows of the gates table."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from typing import Any

from scenarios.findings import Origin
from scenarios.settings import GateChange
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names
from scenarios.tables.columns import further
from scenarios.tables.records import Record, Table

Change = tuple[GateChange, Origin]
Readers = Mapping[str, Any]
"""By column: how to read it."""

_NOT_COPIED = ("gate", "blocks", "neighbours", "closed", "no_push_back_with", "blocks_entry", "blocks_exit")


def gates_by_name(table: Table) -> dict[str, Record]:
    """Of rows with the same name, the first."""
    first: dict[str, Record] = {}
    for record in table.records:
        if "gate" in record.values:
            first.setdefault(Names.key(record.values["gate"]), record)
    return {record.values["gate"]: record for record in first.values()}


def apply_changes(changes: Iterable[Change], table: Table, readers: Readers) -> dict[str, str]:
    """Gives the gate that each added one is like."""
    added: dict[str, str] = {}
    for change, origin in changes:
        named = gates_by_name(table)
        try:
            values = _new_values(change, readers)
            if change.like is None:
                records = [named[name] for name in changed_gates(change, named)]
            else:
                model = named[Names("gate", named)(change.like)]
                records = _copies(change, model, named, readers, origin)
                table.records += records
                added |= {record.values["gate"]: model.values["gate"] for record in records}
            for record in records:
                _apply(values, record.values)
        except CellError as error:
            what = f"gate {change.gates[0]}" if origin.file.lower().endswith("json") else "[[change]]"
            table.findings.errors.append(origin.finding(f"{what}: {error}"))
    return added


def _apply(values: Mapping[str, Any], row: dict[str, Any]) -> None:
    """Size and wingspan are one fact in two columns, so a new value for either must not be held back by the other."""
    if "size" in values and values["size"] != row.get("size"):
        row.pop("max_wingspan_metres", None)
    if (
        "max_wingspan_metres" in values
        and "size" in row
        and "size" not in values
        and values["max_wingspan_metres"] != row.get("max_wingspan_metres")
    ):
        row["size"] = row["size"].without_wingspan()
    row.update(values)


def _new_values(change: GateChange, readers: Readers) -> dict[str, object]:
    values = change.model_dump(exclude={"gates", "lanes", "like", "closed_from", "closed_until"}, exclude_none=True)
    if sectors := values.pop("sectors", None):
        values = {"arrival_sectors": sectors, "departure_sectors": sectors, **values}
    for column, allowed in values.pop("allows", {}).items():
        if further(column) not in readers:
            raise CellError(f"allows.{column} is not among the columns of rules.match")
        values[further(column)] = allowed
    for terminal, minutes in values.pop("bus_minutes_to", {}).items():
        if ride_column(terminal) not in readers:
            raise CellError(f"there is no terminal {terminal!r} in rules.terminals")
        values[ride_column(terminal)] = minutes
    is_closure = change.closed_from or change.closed_until
    if is_closure:
        values.pop("closed", None)  # It is closed for the period, and not for good.
    if not values and change.like is None and not is_closure:
        raise CellError("it names gates but no new value for them")
    return {key: read(value) if callable(read := readers.get(key)) else value for key, value in values.items()}


def ride_column(terminal: str) -> str:
    """The gates table's column for the bus minutes to this terminal."""
    return f"bus_minutes_to_{cells.code(terminal)}"


def changed_gates(change: GateChange, named: Mapping[str, Record]) -> list[str]:
    """The gates that a change picks by name, pattern or lane. Raises CellError for an unknown one."""
    lanes = {name: {record.values.get("lane_in"), record.values.get("lane_out")} for name, record in named.items()}
    asked = set(map(Names("lane", filter(None, set().union(*lanes.values()))), change.lanes))
    try:
        return [*gates_matching(change.gates, Names("gate", named)), *(name for name in named if lanes[name] & asked)]
    except CellError as error:
        raise CellError(f"{error} (to add a gate, say which one it is `like`)") from None


def gates_named_by(change: GateChange, named: Mapping[str, Record]) -> list[str]:
    """For a change that has been applied, so that any error in it is known already."""
    with suppress(CellError):
        return changed_gates(change, named)
    return []


def gates_matching(patterns: list[str], names: Names) -> list[str]:
    """In a name that no gate has, * stands for any letters and ? for one."""
    found = []
    for pattern in patterns:
        key = Names.key(pattern)
        matching = [] if names.find(pattern) else [name for name in names if fnmatchcase(Names.key(name), key)]
        found += matching or [names(pattern)]
    return list(dict.fromkeys(found))


def _copies(
    change: GateChange, model: Record, named: Mapping[str, Record], readers: Readers, origin: Origin
) -> list[Record]:
    values = {key: value for key, value in model.values.items() if key not in _NOT_COPIED}
    values.setdefault("node", cells.code(model.values["gate"]))
    taken, records = {Names.key(name) for name in named}, []
    for name in change.gates:
        if Names.key(name) in taken or not cells.text(name):
            raise CellError(f"{name!r} cannot be added: a new gate needs a name of its own")
        taken.add(Names.key(name))
        records.append(Record(origin, {**values, "gate": readers["gate"](name)}, model.sound))
    return records
