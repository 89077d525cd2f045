"""A row's aircraft: from its type, its size or its wingspan."""

import re
from dataclasses import replace

from scenarios.findings import Findings, did_you_mean
from scenarios.scenario_file import ScenarioFile
from scenarios.tables import cells
from scenarios.tables.columns import Column, Number
from scenarios.tables.records import Record, Table
from scenarios.tables.vocabulary import in_metres
from terminal.aircraft import Airframe, Fleet, airframe_named
from terminal.sizes import SPANS

TAIL = r"[A-Z0-9]{1,2}-[A-Z0-9]{3,5}|N\d[\dA-Z]{1,4}|(?:JA|HL|B)\d[\dA-Z]{3}|[A-Z]{5}"
"""An aircraft's registration."""
_APART = r"[\s(/\[,;]+"
UNKNOWN_TYPE = (
    "aircraft type {!r} is unknown; add it to `narrow` or `wide` under [aircraft] in the scenario file, "
    "or give its code letter or wingspan under [aircraft.sizes]"
)


def aircraft_type(cell: object) -> str:
    """Reads a type's code, and mends one such as 7E7 that a spreadsheet has turned into 70000000."""
    code = cells.code(cell)
    return f"{code[0]}E{len(code) - 1}" if re.fullmatch(r"[1-9]0{3,9}", code) else code


COLUMNS = (
    Column("aircraft", aircraft_type, may_be_blank=True, may_be_absent=True, aliases=("aircraft type", "size")),
    Column("wingspan_metres", Number(SPANS[1], least=SPANS[0], unit=in_metres), optional=True),
)


def read_fleet(file: ScenarioFile, findings: Findings) -> Fleet:
    """Reads the sizes that the scenario file gives to types under [aircraft]. Errors go to the findings."""
    declared, sizes = file.settings.aircraft, {}
    narrow, wide = cells.codes(declared.narrow), cells.codes(declared.wide)
    for both in sorted(narrow & wide):
        findings.errors.append(file.origin.finding(f"type {both!r} is in both aircraft.narrow and aircraft.wide"))
    for code, size in declared.sizes.items():
        is_span = not isinstance(size, str) and SPANS[0] <= size <= SPANS[1]
        if airframe := Airframe.spanning(float(size)) if is_span else airframe_named(cells.code(size)):
            sizes[cells.code(code)] = airframe
        else:
            hint = did_you_mean(str(size), ("narrow", "wide"))
            cause = f"aircraft.sizes.{code}: {size!r} is no code letter, known type, or wingspan in metres{hint}"
            findings.errors.append(file.origin.finding(cause))
    return Fleet(narrow, wide, sizes)


def require_sizes(table: Table) -> bool:
    """Whether the table has a column of types or of wingspans. If it has neither, that is reported as an error."""
    if "aircraft" in table.labels or "wingspan_metres" in table.labels:
        return True
    how = 'map its header under `columns`, or give all rows one size with defaults = { aircraft = "narrow" }'
    table.error(f"the column is missing; {how}", "aircraft")
    return False


def type_and_tail(code: str, fleet: Fleet) -> tuple[str, str] | None:
    """Splits a cell that holds a known type and a registration, in either order. Gives None for any other."""
    for pattern in (rf"(?P<type>.+?){_APART}(?P<tail>{TAIL})\W*", rf"(?P<tail>{TAIL}){_APART}(?P<type>.+?)\W*"):
        if (found := re.fullmatch(pattern, code[:60])) and fleet.airframe(found["type"]):
            return found["type"], found["tail"]
    return None


def aircraft_of(record: Record, table: Table, fleet: Fleet) -> tuple[str, Airframe] | None:
    """Gives a row's type and size, or rejects the row and gives None. Its own wingspan outranks its type's."""
    code, wingspan = record.values.get("aircraft"), record.values.get("wingspan_metres")
    if wingspan is not None:
        return code or f"{wingspan:g} M", Airframe.spanning(wingspan)
    if code is not None and (airframe := fleet.airframe(code)):
        return code, airframe
    # One cell may hold the type and the registration, in either order.
    if code is not None and (both := type_and_tail(code, fleet)):
        record.values.setdefault("tail", re.sub(r"\W", "", both[1]))
        return aircraft_of(replace(record, values={"aircraft": both[0]}), table, fleet)
    if code is not None or record.sound:
        table.reject(record, "aircraft", "the cell is empty" if code is None else UNKNOWN_TYPE.format(code[:60]))
    return None
