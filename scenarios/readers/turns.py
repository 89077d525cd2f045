"""The turns table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta, tzinfo

from scenarios import limits
from scenarios.findings import counted
from scenarios.model import SIDES, Turn
from scenarios.readers import fleet
from scenarios.readers.flight_columns import (
    MOST_EARLY,
    PASSENGERS,
    SHARED,
    flight,
    is_cancelled,
    pin_column,
    sector,
    stand_column,
    tail,
)
from scenarios.readers.gates import GateList
from scenarios.readers.traits import check_against_gates, terminal_columns, trait_columns, traits_of
from scenarios.readers.turn_rows import tidy_rows
from scenarios.scenario_file import ScenarioFile
from scenarios.schedule.flights import airline_of
from scenarios.tables import cells
from scenarios.tables.cells import Names
from scenarios.tables.columns import Column, Moment
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table

_COPIED = (
    *("arrival", "departure", "arrival_flight", "departure_flight"),
    *("airline", "arriving_passengers", "departing_passengers", "codeshares", "stands", "stand_changes"),
    *("half", "tail", "arrival_terminal", "departure_terminal"),
)


def read_turns(reader: TableReader, file: ScenarioFile, listed: GateList | None) -> list[Turn]:
    """Gives the turns of the sound rows in order of arrival. Errors go to the reader's findings."""
    types, settings = fleet.read_fleet(file, reader.findings), file.settings
    local = PASSENGERS if settings.counts_passengers else lambda _: None
    columns = (
        Column("turn", cells.text, may_be_absent=True),
        Column("arrival", Moment(), may_be_blank=True, aliases=("arrival time",)),
        Column("departure", Moment(after="arrival"), may_be_blank=True, aliases=("departure time",)),
        *(Column(f"{side}_flight", flight, may_be_blank=True, may_be_absent=True) for side in SIDES),
        *(
            Column(f"{side}_sector", sector, may_be_blank=True, may_be_absent=True, shorthand="sector")
            for side in SIDES
        ),
        *SHARED,
        pin_column(listed),
        *(stand_column(name, listed) for name in ("stand", "departure_stand")),
        *(Column(f"actual_{side}", Moment(after=side, early=MOST_EARLY), on_request=True) for side in SIDES),
        Column("tail", tail, on_request=True),
        Column("cancelled", is_cancelled, on_request=True),
        *(Column(name, local, optional=True) for name in ("arriving_passengers", "departing_passengers")),
        *trait_columns(settings),
        *terminal_columns(settings, "arrival_terminal", "departure_terminal"),
    )
    table = reader.read("turns", columns, settings.turns, skippable=True)
    if table is None or not fleet.require_sizes(table):
        return []
    if len(sides := [side for side in SIDES if f"{side}_sector" not in table.labels]) == 1:
        table.error("the column is missing; one column for both sides may be called sector", f"{sides[0]}_sector")
    check_against_gates(table, listed, has_sectors=not sides)
    tidy_rows(table, settings.linking)
    table.reject_repeats("turn")
    if rows := table.next_day.get("departure"):
        table.note(f"{counted(len(rows), 'turn')} taken to leave on the next day: rows {table.rows(rows)}")
    by_flight = "airline" not in table.labels and any(gate.airlines for gate in (listed.gates if listed else ()))
    if by_flight:
        table.note("there is no column airline, so each turn's is taken from its flight number")
    turns = []
    for record in table.records:
        aircraft = fleet.aircraft_of(record, table, types)
        _check_stay(record, table, reader.zone)
        if record.sound and aircraft:
            row, (code, airframe) = record.values, aircraft
            sectors = {f"{side}_sector": row.get(f"{side}_sector", "") for side in SIDES}
            known = {key: row[key] for key in _COPIED if key in row} | sectors | airframe._asdict()
            known |= {"pinned_gate": row.get("gate"), "origin": record.origin, "traits": traits_of(record, settings)}
            if by_flight:
                known["airline"] = airline_of(row.get("arrival_flight") or row.get("departure_flight", ""))
            late = [row[f"actual_{side}"] - row[side] if f"actual_{side}" in row else None for side in SIDES]
            if late != [None, None]:
                known["actual_delays"] = tuple(None if by is None else by / timedelta(minutes=1) for by in late)
            turns.append(Turn(row.get("turn", ""), aircraft=code, **known))
    if not turns and not (table.records and reader.findings.errors):
        reader.findings.errors.extend(table.row_errors)
        table.error("the table has no turns")
    return in_order(turns if "turn" in table.labels else named(turns, reader.zone))


def in_order(turns: Iterable[Turn]) -> list[Turn]:
    """Sorts turns by arrival, departure and name, so that the order of the rows has no effect on a plan."""
    return sorted(turns, key=lambda turn: (turn.arrival, turn.departure, Names.key(turn.name)))


def named(turns: Sequence[Turn], zone: tzinfo) -> list[Turn]:
    """Names turns after their first flight and its date, or else their time, so that a new export gives the same."""
    taken: Counter[str] = Counter()
    names = {}
    for k in sorted(range(len(turns)), key=lambda k: (turns[k].arrival, turns[k].departure, _content(turns[k]))):
        turn = turns[k]
        number = (turn.arrival_flight or turn.departure_flight).replace(" ", "").upper()
        when = (turn.departure if number and not turn.arrival_flight else turn.arrival).astimezone(zone)
        name = f"{turn.airline * number.isdigit()}{number}-{when:%Y%m%d}" if number else f"{when:%Y%m%d-%H%M}"
        taken[name] += 1
        names[k] = name if taken[name] == 1 else f"{name}/{taken[name]}"
    return [replace(turn, name=names[k]) for k, turn in enumerate(turns)]


def _content(turn: Turn) -> str:
    return repr(
        (turn.arrival_sector, turn.departure_sector, turn.aircraft, turn.airline, turn.traits, turn.pinned_gate)
    )


def _check_stay(record: Record, table: Table, zone: tzinfo) -> None:
    if "arrival" not in record.values or "departure" not in record.values:
        return
    arrival, departure = record.values["arrival"], record.values["departure"]
    if departure <= arrival:
        fault = "does not leave after it arrives"
    elif departure - arrival > timedelta(days=limits.STAY_DAYS):
        fault = f"stays longer than the limit of {limits.STAY_DAYS} days"
    else:
        return
    since, until = (f"{moment.astimezone(zone):%Y-%m-%d %H:%M}" for moment in (arrival, departure))
    who = f"turn {name}" if (name := record.values.get("turn", record.values.get("arrival_flight"))) else "the turn"
    table.reject(record, "departure", f"{who} {fault}: arrival {since}, departure {until}")
