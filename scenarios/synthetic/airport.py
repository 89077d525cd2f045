"""Puts synthetic traffic and gates together as a scenario's files."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from random import Random
from typing import Literal

from scenarios import limits
from scenarios.findings import Finding, InputError
from scenarios.synthetic.gates import gate_kinds, piers
from scenarios.synthetic.ordinary import TURNS_PER_GATE, local_columns, ordinary_service, ordinary_terminal
from scenarios.synthetic.traffic import Rotation, connections, hub_service, schedule
from scenarios.tables.writer import csv_text

_SCENARIO = """\
# Synthetic data: no real airport, airline or passenger is behind it.
name = "Synthetic airport, {gates} gates"
timezone = "UTC"

[turns]
file = "turns.csv"

[gates]
file = "gates.csv"

"""
_TRANSFERS = '[transfers]\nfile = "transfers.csv"\n\n'
_HUB = """\
[rules]
buffer_minutes = 45
size_match = "up-to"

[layout]
{layout}

[cost]
measure = "metres"
remote_penalty = {penalty}
"""
_LAYOUTS = {
    "line": 'kind = "line"\nsides = 2\nspacing_metres = 50',
    "piers": 'kind = "graph"\nwalkways = "walkways.csv"',
}


@dataclass(frozen=True)
class SyntheticAirport:
    """The defaults give an airport of Pudong's size."""

    gates: int = 69
    days: int = 3
    turns_per_day: int | None = None
    """By default 3.6 for each gate of a hub, and 5 at an ordinary airport."""
    groups_per_turn: float | None = None
    """By default 3 at a hub, and none at an ordinary airport."""
    layout: Literal["piers", "line"] = "piers"
    first_day: date = date(2026, 6, 1)
    seed: int = 0
    kind: Literal["hub", "ordinary"] = "hub"

    def files(self) -> dict[str, str]:
        """The text of each file, by its name."""
        is_hub, random = self.kind == "hub", Random(self.seed)
        per_day = round((3.6 if is_hub else TURNS_PER_GATE) * self.gates)
        per_day = per_day if self.turns_per_day is None else self.turns_per_day
        groups = 3.0 * is_hub if self.groups_per_turn is None else self.groups_per_turn
        self._check(per_day, groups)
        stays = schedule(random, per_day, self.days, hub_service if is_hub else ordinary_service)
        turns = self._turns(stays, _sector_columns(stays) if is_hub else local_columns(random, stays))
        tables, keys = self._hub_terminal(stays) if is_hub else ordinary_terminal(random, self.gates)
        if is_hub or groups:
            tables["transfers.csv"], keys = self._transfers(random, stays, groups), _TRANSFERS + keys
        return {"turns.csv": turns, **tables, "scenario.toml": _SCENARIO.format(gates=self.gates) + keys}

    def _hub_terminal(self, stays: Sequence[Rotation]) -> tuple[dict[str, str], str]:
        files = {}
        kinds = [(sectors, sectors, size) for sectors, size in gate_kinds(stays, self.gates)]
        header = ["gate", "arrival_sectors", "departure_sectors", "size"]
        if self.layout == "line":
            files["gates.csv"] = csv_text(header, ((f"G{k}", *kind) for k, kind in enumerate(kinds, start=1)))
            penalty = self.gates * 50 * 3
        else:
            places, walkways = piers(self.gates)
            rows = ((name, *kind, *place) for (name, *place), kind in zip(places, kinds, strict=True))
            files["gates.csv"] = csv_text([*header, "hall", "node", "access_metres"], rows)
            files["walkways.csv"] = csv_text(["from", "to", "metres"], walkways)
            penalty = 100 * round(3 * self.gates**0.5)  # Somewhat more than the longest walk.
        return files, _HUB.format(layout=_LAYOUTS[self.layout], penalty=penalty)

    def tables_for(self, names: Sequence[str]) -> dict[str, str]:
        """Gives the turns, transfers and gates for a real terminal's gate names, which are in their order along it."""
        files = replace(self, layout="line").files()
        header, *rows = csv.reader(files["gates.csv"].splitlines())
        gates = csv_text(header, ((name, *row[1:]) for name, row in zip(names, rows, strict=True)))
        return {"turns.csv": files["turns.csv"], "transfers.csv": files["transfers.csv"], "gates.csv": gates}

    def _check(self, per_day: int, groups: float) -> None:
        ranges = {
            "gates": (self.gates, 1, limits.GATES),
            "days": (self.days, 1, 1000),
            "turns_per_day": (per_day, 1, 20_000),
            "groups_per_turn": (groups, 0, 100),
            "the first day's year": (self.first_day.year, limits.YEARS[0], limits.YEARS[-5]),
            "the longest table's rows": (per_day * self.days * max(1, groups), 0, limits.ROWS),
        }
        errors = [
            Finding(f"{name} must be from {least:,} to {most:,}, not {value}")
            for name, (value, least, most) in ranges.items()
            if not least <= value <= most
        ]
        if self.layout not in _LAYOUTS:
            errors.append(Finding(f"layout must be 'piers' or 'line', not {self.layout!r}"))
        if self.kind not in ("hub", "ordinary"):
            errors.append(Finding(f"kind must be 'hub' or 'ordinary', not {self.kind!r}"))
        elif (self.kind, self.layout) == ("ordinary", "line"):
            errors.append(Finding("an ordinary airport has piers; the layout 'line' is for a hub"))
        if errors:
            raise InputError(*errors)

    def _at(self, minutes: int) -> datetime:
        return datetime.combine(self.first_day, time()) + timedelta(minutes=minutes)

    def _turns(self, stays: list[Rotation], further: Mapping[str, Sequence[object]]) -> str:
        header = ["turn", "arrival", "departure", "arrival_flight", "departure_flight"]
        rows = (
            (
                f"T{number:0{len(str(len(stays)))}}",
                *(f"{self._at(minutes):%Y-%m-%d %H:%M}" for minutes in (stay.arrival, stay.departure)),
                *_flights(stay),
                *(values[number - 1] for values in further.values()),
            )
            for number, stay in enumerate(stays, start=1)
        )
        return csv_text([*header, *further], rows)

    def _transfers(self, random: Random, stays: list[Rotation], groups: float) -> str:
        rows = (
            (_flights(a)[0], self._at(a.arrival).date(), _flights(b)[1], self._at(b.departure).date(), passengers)
            for a, b, passengers in connections(random, stays, groups)
        )
        return csv_text(["arrival_flight", "arrival_date", "departure_flight", "departure_date", "passengers"], rows)


def _sector_columns(stays: Sequence[Rotation]) -> dict[str, list[object]]:
    return {name: [getattr(s, name) for s in stays] for name in ("arrival_sector", "departure_sector", "aircraft")}


def _flights(stay: Rotation) -> tuple[str, str]:
    return f"XX{100 + 2 * stay.number}", f"XX{101 + 2 * stay.number}"
