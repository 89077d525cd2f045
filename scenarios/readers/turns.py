"""The turns table."""

from datetime import timedelta

from scenarios import limits
from scenarios.findings import Findings
from scenarios.model import Turn
from scenarios.readers.gates import GateList
from scenarios.scenario_file import ScenarioFile
from scenarios.tables import cells
from scenarios.tables.cells import CellError, Names, quoted
from scenarios.tables.columns import Column, Moment
from scenarios.tables.reading import Record, Table, TableReader
from terminal.aircraft import Fleet
from terminal.gates import APRON


def read_turns(reader: TableReader, file: ScenarioFile, listed: GateList | None) -> list[Turn]:
    """The turns in order of arrival, so that the order of the rows has no effect on a plan."""
    fleet = _fleet(file, reader.findings)

    def aircraft(cell: object) -> tuple[str, str]:
        letter = fleet.code_letter(cells.code(cell))
        if letter is None:
            raise CellError(
                f"aircraft type {quoted(cell)} is unknown; "
                "add it to `narrow` or `wide` under [aircraft] in the scenario file"
            )
        return cells.code(cell), letter

    columns = (
        Column("turn", cells.text),
        Column("arrival", Moment()),
        Column("departure", Moment()),
        Column("arrival_flight", _flight, may_be_blank=True),
        Column("departure_flight", _flight, may_be_blank=True),
        Column("arrival_sector", cells.code),
        Column("departure_sector", cells.code),
        Column("aircraft", aircraft),
        Column("airline", cells.code, optional=True),
        Column("gate", Names("gate", [*listed.origins, APRON]) if listed else cells.text, optional=True),
    )
    table = reader.read("turns", columns, file.settings.turns)
    if table is None:
        return []
    if not table.records:
        reader.findings.errors.append(table.origin.finding("the table has no turns"))
    if listed and "airline" not in table.labels and any(gate.airlines for gate in listed.gates):
        cause = "the column is missing, and it is needed because some gates take only certain airlines"
        reader.findings.errors.append(table.origin.finding(cause, "airline"))
    table.reject_repeats("turn")
    for record in table.records:
        _check_stay(record, table, reader)
    turns = map(_turn, table.sound_records())
    return sorted(turns, key=lambda turn: (turn.arrival, turn.departure, Names.key(turn.name)))


def _fleet(file: ScenarioFile, findings: Findings) -> Fleet:
    narrow, wide = cells.codes(file.settings.aircraft.narrow), cells.codes(file.settings.aircraft.wide)
    for both in sorted(narrow & wide):
        findings.errors.append(file.origin.finding(f"type {both!r} is in both aircraft.narrow and aircraft.wide"))
    return Fleet(narrow, wide)


def _flight(cell: object) -> str:
    """A filler such as ***** or a dash means that there is no flight."""
    flight = cells.text(cell)
    return flight if any(letter.isalnum() for letter in flight) else ""


def _check_stay(record: Record, table: Table, reader: TableReader) -> None:
    if "arrival" not in record.values or "departure" not in record.values:
        return
    arrival, departure = record.values["arrival"], record.values["departure"]
    if departure <= arrival:
        fault = "does not leave after it arrives"
    elif departure - arrival > timedelta(days=limits.STAY_DAYS):
        fault = f"stays longer than the limit of {limits.STAY_DAYS} days"
    else:
        return
    since, until = (f"{moment.astimezone(reader.zone):%Y-%m-%d %H:%M}" for moment in (arrival, departure))
    name = record.values.get("turn", "")
    table.reject(record, "departure", f"turn {name} {fault}: arrival {since}, departure {until}")


def _turn(record: Record) -> Turn:
    values = dict(record.values)
    aircraft, letter = values.pop("aircraft")
    name, pinned_gate = values.pop("turn"), values.pop("gate", None)
    return Turn(name, aircraft=aircraft, code_letter=letter, pinned_gate=pinned_gate, origin=record.origin, **values)
