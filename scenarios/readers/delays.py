"""A delays table: an airport's history, or one day's actual times."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios import limits
from scenarios.delays.history import NO_DELAYS, Delay, Delays, typical_delays
from scenarios.delays.pattern import Flight, fitted
from scenarios.findings import Finding, Findings, InputError, counted
from scenarios.model import Scenario, Turn
from scenarios.schedule.flights import spellings
from scenarios.tables import cells
from scenarios.tables.cells import Names
from scenarios.tables.columns import Column, Day, Moment, Number
from scenarios.tables.parser import NOMINAL_DAY
from scenarios.tables.reader import TableReader
from scenarios.tables.records import Record, Table

if TYPE_CHECKING:
    import pandas as pd

_MINUTES = Number(limits.DELAY_MINUTES, least=-limits.DELAY_MINUTES)
_DATE_HEADERS = ("day", "flight date", "fl_date", "date (mm/dd/yyyy)")
_OF_PATTERNS = ("date", "hour", "scheduled_arrival", "scheduled_departure")
_SIDES = ("arrival", "departure")
_MOST_LIKELY_APART = timedelta(hours=6)
"""A flight number comes round every day. Its time is matched to the nearest turn, taken to be this late."""


def read_delays(source: str | Path | pd.DataFrame, scenario: Scenario) -> tuple[Delays, list[Finding]]:
    """Reads `none`, `typical`, `actual` or a table, and gives the delays with notes on them. Raises InputError."""
    if isinstance(source, str) and source.lower() in ("none", "typical"):
        return NO_DELAYS if source.lower() == "none" else typical_delays(), []
    if isinstance(source, str) and source.lower() == "actual":
        known = {turn.name: turn.actual_delays for turn in scenario.turns if turn.actual_delays != (None, None)}
        if not known:
            raise InputError(Finding("the schedule has no column of actual times or delays; give a file"))
        return Delays("actual", actual={name: (late[0] or 0.0, late[1]) for name, late in known.items()}), []
    if isinstance(source, str) and not Path(source).suffix and not os.path.lexists(source):
        raise InputError(Finding(f"delays must be typical, none, actual or a file, not {source!r}"))
    findings, columns = Findings(), [Column("turn", Names("turn", scenario.turn_named), optional=True)]
    for side in _SIDES:
        columns += [
            Column(f"{side}_delay", _MINUTES, optional=True, aliases=_delay_headers(side)),
            Column(f"actual_{side}", Moment(), optional=True),
            Column(f"{side}_flight", cells.text, optional=True),
            Column(
                f"scheduled_{side}",
                Moment(after="scheduled_arrival" if side == "departure" else None),
                optional=True,
                aliases=(f"scheduled {side} time", side),
            ),
        ]
    columns += [Column("date", Day(), optional=True, aliases=_DATE_HEADERS), Column("hour", Number(24), optional=True)]
    reader = TableReader(findings, zone=scenario.timezone, design_day=NOMINAL_DAY)
    table = reader.read_alone("delays", columns, source)
    delays = _delays(table, scenario) if table else None
    findings.raise_errors()
    assert delays is not None
    return delays, findings.notes


def _delays(table: Table, scenario: Scenario) -> Delays | None:
    name, has = Path(table.origin.file).name, table.labels.keys()
    by_flight = any({f"{side}_flight", f"actual_{side}"} <= has for side in _SIDES)
    if has.isdisjoint(("arrival_delay", "departure_delay", "actual_arrival", "actual_departure")) or not (
        "turn" in has
        or by_flight
        or "arrival_delay" in has
        or ("departure_delay" in has and not has.isdisjoint(_OF_PATTERNS))
    ):
        cause = (
            "a history needs the column arrival_delay, in minutes; "
            "actual times need turn, with actual_arrival and actual_departure"
        )
    elif "turn" in has or by_flight:
        actual = _actual(table, scenario)
        if actual or table.findings.errors:
            return Delays(name, actual=actual)
        cause = "no row gives a time for a turn of the schedule"
    elif not has.isdisjoint(_OF_PATTERNS):
        if flights := list(_flights(table, scenario)):
            return Delays(name, pattern=fitted(flights))
        cause = "no row has a delay"
    else:
        rows = [record.values for record in table.sound_records()]
        cases = [(row["arrival_delay"], row.get("departure_delay")) for row in rows if "arrival_delay" in row]
        if blank := len(rows) - len(cases):
            table.findings.notes.append(
                table.origin.finding(f"{counted(blank, 'row')} without an arrival delay left out")
            )
        if cases or table.findings.errors:
            return Delays(name, tuple(sorted(cases, key=lambda case: (case[0], case[1] is None, case[1] or 0))))
        cause = "no row has an arrival delay"
    table.findings.errors.append(table.origin.finding(cause))
    return None


def _flights(table: Table, scenario: Scenario) -> Iterator[Flight]:
    """Without the departures that a late arrival held up. The simulation brings those about itself."""
    rows = [record.values for record in table.sound_records()]
    if blank := sum(row.keys().isdisjoint(("arrival_delay", "departure_delay")) for row in rows):
        table.note(f"{counted(blank, 'row')} without a delay left out")
    for number, row in enumerate(rows):
        is_held_up = False
        if row.keys() >= {"scheduled_arrival", "scheduled_departure", "arrival_delay"}:
            stay = (row["scheduled_departure"] - row["scheduled_arrival"]) / timedelta(minutes=1)
            is_held_up = stay - row["arrival_delay"] < scenario.operations.shortest_narrow_turn_minutes
        for side, other in [_SIDES, _SIDES[::-1]][: 1 if is_held_up else 2]:
            column = f"scheduled_{side if f'scheduled_{side}' in row else other}"
            due = row[column].astimezone(scenario.timezone) if column in row else None
            day = due.date() if due and column not in table.timed_alone else row.get("date")
            hour = due.hour if due else int(row["hour"]) % 24 if "hour" in row else None
            if f"{side}_delay" in row:
                yield Flight(number, side == "departure", day, hour, row[f"{side}_delay"])


def _actual(table: Table, scenario: Scenario) -> dict[str, Delay]:
    flying: dict[tuple[str, str], list[Turn]] = defaultdict(list)
    for turn in scenario.turns:
        for side in _SIDES:
            flying[side, spellings(getattr(turn, f"{side}_flight"))[1]].append(turn)
    late: dict[str, dict[str, float]] = defaultdict(dict)
    for record in list(table.sound_records()):
        row = record.values
        for side in _SIDES:
            actual, column = row.get(f"actual_{side}"), f"actual_{side}"
            if actual is None and f"{side}_delay" not in row:
                continue
            flights = flying.get((side, spellings(row[f"{side}_flight"])[1]), []) if f"{side}_flight" in row else []
            found = scenario.turn_named[row["turn"]] if "turn" in row else _nearest(flights, side, actual)
            if found is None:
                table.reject(record, "turn" if "turn" in table.labels else f"{side}_flight", "it belongs to no turn")
            elif side in late[found.name]:
                table.reject(record, column, f"an earlier row already gives the {side} of turn {found.name}")
            else:
                late[found.name][side] = _minutes_late(table, record, side, getattr(found, side))
    return {name: (sides.get("arrival", 0.0), sides.get("departure")) for name, sides in late.items()}


def _nearest(turns: list[Turn], side: str, actual: datetime | None) -> Turn | None:
    if actual is None:
        return turns[0] if len(turns) == 1 else None
    return min(turns, key=lambda turn: abs(getattr(turn, side) + _MOST_LIKELY_APART - actual), default=None)


def _minutes_late(table: Table, record: Record, side: str, scheduled: datetime) -> float:
    if f"actual_{side}" not in record.values:
        return float(record.values[f"{side}_delay"])
    minutes: float = (record.values[f"actual_{side}"] - scheduled) / timedelta(minutes=1)
    if abs(minutes) > limits.DELAY_MINUTES:
        table.reject(record, f"actual_{side}", f"it is more than {limits.DELAY_MINUTES:,} minutes from the schedule")
    return minutes


def _delay_headers(side: str) -> tuple[str, ...]:
    short = side[:3]
    names = (f"{side} delay minutes", f"{side} delay (minutes)", f"{side} delay (min)", f"{short} delay")
    return (*names, "delay", "delay minutes", "minutes") if side == "arrival" else names
