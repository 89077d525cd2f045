"""A run's tables. Each becomes a CSV file or a data frame with the same columns."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from gateplan.run import Run
from planner.advice.remote_reasons import Explanation
from scenarios.model import Movement, Scenario, Turn
from scenarios.plans.assignments import Plan
from scenarios.plans.visits import part_name, stays_of, towed
from scenarios.tables.writer import csv_pieces
from sim.facilities import bus_gates
from sim.handling import at_gate, has_bridge
from sim.records import TransferWay

if TYPE_CHECKING:
    import pandas as pd

_FLIGHTS = "arrival_flight departure_flight arrival_sector departure_sector aircraft"
_AS_THEY_ARE = {str, int}

T = TypeVar("T")
Row = Sequence[object]


@dataclass(frozen=True)
class RowsOf(Generic[T]):
    """Rows that are made whenever they are read, since a month's at a hub would take tens of megabytes."""

    items: Collection[T]
    row: Callable[[T], Row]

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, self.items)


@dataclass(frozen=True)
class OutputTable:
    """A header and rows of plain values, ready to become a CSV file, a sheet or a data frame."""

    columns: str
    """Separated by spaces."""
    rows: Sequence[Row] | RowsOf[Any]

    def csv(self) -> str:
        """Writes times in ISO form, flags as true or false, and numbers with at most four decimals."""
        return "".join(self.csv_pieces())

    def csv_pieces(self) -> Iterator[str]:
        """Yields the text of `csv` some rows at a time, so that a long table is never in memory whole."""
        rows = ([value if type(value) in _AS_THEY_ARE else _written(value) for value in row] for row in self.rows)
        return csv_pieces(self.columns.split(), rows)

    def frame(self) -> pd.DataFrame:
        """Gives the values as they are, unrounded. Pandas is imported only now."""
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=self.columns.split())


def _written(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, float):
        return int(value) if value.is_integer() else round(value, 4)
    return str(value).lower() if isinstance(value, bool) else value


def plan(run: Run, assignments: Plan) -> OutputTable:
    """Has a row for each turn, with local block times. Columns for tows, bus gates and linking come only if needed."""
    zone, rules, gates = run.scenario.timezone, run.scenario.rules, {g.name: g for g in run.scenario.terminal.gates}
    has_doors = any(pool.names for pool in rules.pools)
    doors = bus_gates(run.scenario, assignments) if has_doors else {}
    has_tows, is_linked = run.scenario.towing.allowed or bool(towed(assignments)), bool(run.scenario.movements)

    def row(turn: Turn) -> Row:
        place = assignments[turn.name]
        stays = [(visit, gates.get(name)) for visit, name in stays_of(turn, place, run.scenario.towing)]
        first, last = at_gate(*stays[0], rules), at_gate(*stays[-1], rules)
        return (
            *(turn.name, place.gate, first.arrival.astimezone(zone), last.departure.astimezone(zone)),
            *(place.status, not has_bridge(*stays[0])),
            *(turn.arrival_flight, turn.departure_flight, turn.arrival_sector, turn.departure_sector, turn.aircraft),
            *(place.tow and place.tow.parking, place.tow and place.tow.departure_gate) * has_tows,
            *(doors.get(turn.name),) * has_doors,
            *(turn.linked_by,) * is_linked,
        )

    further = " parking departure_gate" * has_tows + " bus_gate" * has_doors + " linked_by" * is_linked
    return OutputTable(
        f"turn gate on_block off_block status remote {_FLIGHTS}{further}", RowsOf(run.scenario.turns, row)
    )


def tows(run: Run) -> OutputTable:
    """Has a row for each tow from one stand to the next, in order of time."""
    scenario, places = run.replay.visits
    rows, last = [], dict[str, str]()
    for visit in (turn for turn in scenario.turns if turn.part in ("parking", "departure")):
        start = last.get(visit.whole) or places[part_name(visit.whole, "arrival")].gate
        last[visit.whole] = places[visit.name].gate
        flight = visit.arrival_flight if visit.part == "parking" else visit.departure_flight
        rows.append(
            (
                visit.whole,
                visit.arrival.astimezone(scenario.timezone),
                start,
                places[visit.name].gate,
                flight,
                visit.aircraft,
            )
        )
    return OutputTable("turn time from to flight aircraft", rows)


def alternatives(run: Run) -> Iterator[OutputTable]:
    """Yields a table like `plan` for each other plan that the search found to be as good."""
    return (plan(run, other) for other in (run.planned.alternative_plans() if run.planned else ()))


def violations(run: Run) -> OutputTable:
    """Has a row for each breach of a rule that must be kept, as the replay found it."""
    rows = [(v.kind, v.gate, *(*v.turns, None)[:2], v.minutes, v.message) for v in run.replay.log.violations]
    return OutputTable("kind gate turn other_turn minutes message", rows)


def broken_rules(run: Run) -> OutputTable:
    """Has a row for each breach of a rule that the scenario allows at a price, with that price."""
    rows = [(v.kind, v.gate, *(*v.turns, None)[:2], v.minutes, price, v.message) for v, price in run.replay.fined]
    return OutputTable("kind gate turn other_turn minutes price message", rows)


def remote(run: Run) -> OutputTable:
    """Has a row for each turn that arrives without a bridge, with the reason and who has the gates that it fits."""

    def row(e: Explanation) -> Row:
        return e.turn.name, run.replay.plan[e.turn.name].gate, e.transfer_passengers, e.reason, e.detail, e.holders()

    return OutputTable("turn gate transfer_passengers reason detail taken_by", RowsOf(run.explanations, row))


def connections(run: Run) -> OutputTable:
    """Has a row for each group of transfer passengers, with its way and how many miss the connection on schedule."""

    def row(c: TransferWay) -> Row:
        return (
            *(c.transfer.arriving_turn, c.transfer.departing_turn, c.transfer.passengers, c.from_gate, c.to_gate),
            *(c.metres, c.minutes, c.minutes_available, c.too_short, c.missed_passengers > 0, c.missed_passengers),
        )

    by_transfer = {connection.transfer: connection for connection in run.replay.log.connections}
    in_order = [by_transfer[transfer] for transfer in run.scenario.transfers]
    ways = "from_gate to_gate metres minutes minutes_available too_short missed missed_passengers"
    return OutputTable(f"arriving_turn departing_turn passengers {ways}", RowsOf(in_order, row))


def gate_use(run: Run) -> OutputTable:
    """Has a row for each day and each gate that is used on it."""
    columns = (
        "day gate turns occupied_minutes buffer_minutes span_minutes utilisation utilisation_with_buffers share_of_day"
    )
    return OutputTable(columns, RowsOf(run.replay.gate_days, attrgetter(*columns.split())))


def unmatched(scenario: Scenario) -> OutputTable:
    """Lists the rows of the transfers table that could not be joined to two turns, each with the cause."""
    rows = [(row.origin.row, row.arrival, row.departure, row.passengers, row.cause) for row in scenario.unmatched]
    return OutputTable("row arrival departure passengers cause", rows)


def left_out(scenario: Scenario) -> OutputTable:
    """Lists the errors for which rows of the input were skipped, each with its place in the file."""
    return OutputTable(
        "file sheet row column cause", [(f.file, f.sheet, f.row, f.column, f.cause) for f in scenario.left_out]
    )


def movements(scenario: Scenario) -> OutputTable:
    """Says of each listed arrival and departure which turn it became part of, or why it is in none."""

    def row(m: Movement) -> Row:
        return m.origin.file, m.origin.row, m.side, m.flight, m.time.astimezone(scenario.timezone), m.turn, m.outcome

    return OutputTable("file row side flight time turn outcome", RowsOf(scenario.movements, row))


def as_read(scenario: Scenario) -> dict[str, OutputTable]:
    """Gives the tables that show how the input was read, by file name."""
    columns = f"{_FLIGHTS} airline code_letter linked_by"
    rows = [
        (
            turn.name,
            *(moment.astimezone(scenario.timezone) for moment in (turn.arrival, turn.departure)),
            *(getattr(turn, name) for name in columns.split()),
        )
        for turn in scenario.turns
    ]
    return {
        "turns-as-read.csv": OutputTable(f"turn arrival departure {columns}", rows),
        "movements.csv": movements(scenario),
        "left-out.csv": left_out(scenario),
        "unmatched-transfers.csv": unmatched(scenario),
    }
