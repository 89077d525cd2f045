"""Makes each row of the turns table one aircraft's stay: exports have half rows, codeshares, and a row for each tow."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from scenarios.findings import counted
from scenarios.model import SIDES
from scenarios.schedule.codeshares import Sighting, aircraft_in
from scenarios.schedule.flights import spellings
from scenarios.settings import LinkingSettings
from scenarios.tables.cells import Names
from scenarios.tables.records import Record, Table
from terminal.aircraft_types import SURFACE
from terminal.gates import APRON

_LONGEST_TOW, _SHORTEST_FLIGHT = timedelta(hours=1), timedelta(minutes=30)
_OF_DEPARTURE = (
    "departure",
    "departure_flight",
    "departure_sector",
    "departing_passengers",
    "actual_departure",
    "departure_terminal",
)


def tidy_rows(table: Table, linking: LinkingSettings) -> None:
    """A note names every row that is dropped, completed or joined to another."""
    table.drop([r for r in table.records if r.values.get("cancelled")], "left out as cancelled")
    table.drop([r for r in table.records if r.values.get("aircraft") in SURFACE], "left out as trains or buses")
    _drop_repeats(table)
    _complete_halves(table, linking)
    for record in table.records:
        row = record.values
        row["stands"] = tuple(dict.fromkeys(filter(None, (row.get("stand"), row.get("departure_stand")))))
    _join_codeshares(table)
    _join_tows(table, lambda row: "turn" in row and Names.key(row["turn"]), _LONGEST_TOW)
    _join_tows(table, lambda row: row.get("tail"), _SHORTEST_FLIGHT)
    _join_tows(table, _flights_if_named, _SHORTEST_FLIGHT)
    _join_pieces(table)


Row = dict[str, object]


def _groups(table: Table, key: Callable[[Row], Hashable]) -> list[list[Record]]:
    groups = defaultdict(list)
    for record in table.sound_records():
        if value := key(record.values):
            groups[value].append(record)
    return [group for group in groups.values() if len(group) > 1]


def _complete_halves(table: Table, linking: LinkingSettings) -> None:
    """A side may lack its time only if it has no flight either, or a forgotten cell would pass for a half turn.

    Without a column of flights, only a scenario that states a half turn's minutes has any.
    """
    expects_halves = "half_turn_minutes" in linking.model_fields_set
    halves, minutes = [], linking.half_turn_minutes
    for record in list(table.sound_records()):
        row = record.values
        for side, other, sign in (("arrival", "departure", -1), ("departure", "arrival", 1)):
            has_flight = row.get(f"{side}_flight") or (f"{side}_flight" not in table.labels and not expects_halves)
            if side not in row and (has_flight or other not in row):
                table.reject(record, side, "the cell is empty")
            elif side not in row:
                row[side], row[f"{side}_sector"] = row[other] + sign * timedelta(minutes=minutes), ""
                row["half"] = other
                halves.append(record)
            elif f"{side}_sector" in table.labels and f"{side}_sector" not in row and (has_flight or other in row):
                table.reject(record, f"{side}_sector", "the cell is empty")
    if halves:
        what = f"{counted(len(halves), 'row')} with only an arrival or a departure"
        key = " (linking.half_turn_minutes)" * (not linking.has_handling)
        table.note(f"{what} given {linking.half_turn_words}{key}: {table.rows(halves)}")


def _drop_repeats(table: Table) -> None:
    """A turn that stays overnight is in the files of both days, perhaps with later news in the second."""

    def flights(row: Row) -> Hashable:
        known = tuple((row.get(side), spellings(str(row.get(f"{side}_flight", "")))[1]) for side in SIDES)
        return known if any(flight for _, flight in known) else None

    groups = _groups(table, flights) if table.parts else ()
    repeats = [r for group in groups for r in group if replace(r.origin, row=0) != replace(group[-1].origin, row=0)]
    table.drop(repeats, "passed over, since a later file or sheet has the same flights at the same times")


def _join_codeshares(table: Table) -> None:
    def sighting(row: dict[str, Any]) -> Sighting:
        flights = tuple(row.get(f"{side}_flight", "") for side in SIDES)
        named = row.get("codeshare", frozenset()) if "codeshare" in table.labels else None
        spot = (row["stands"], row.get("tail")) if row["stands"] or row.get("tail") else None
        return Sighting(tuple(map(row.get, SIDES)), flights, named, row.get("aircraft", ""), spot, row.get("gate"))

    records, joined = list(table.sound_records()), []
    for group in aircraft_in([sighting(record.values) for record in records]):
        own, *others = (records[k] for k in group)
        flights = {(side, r.values.get(f"{side}_flight")) for r in others for side in SIDES}
        own.values["codeshares"] = tuple(sorted((s, f) for s, f in flights if f and f != own.values.get(f"{s}_flight")))
        joined += others
    table.drop(joined, "taken for codeshares of another row")


def _flights_if_named(row: Row) -> Hashable:
    """A flight arrives once, so rows with the same two flights are of one aircraft."""
    flights = tuple(row.get(f"{side}_flight") for side in SIDES)
    return flights if all(flights) and flights[0] != flights[1] else None


def _join_pieces(table: Table) -> None:
    """An aircraft that ends a row with no departure goes on in the next row, if that begins then with no arrival."""
    if not table.labels.keys() >= {"arrival_flight", "departure_flight"}:
        return
    stay, before = 0, dict[str, Any]()
    for record in table.sound_records():
        row = record.values
        is_open = before.get("stay") and not (before.get("departure_flight") or row.get("arrival_flight"))
        goes_on = (
            is_open and before.get("aircraft") == row.get("aircraft") and not (row.get("half") or before.get("half"))
        )
        stay += not goes_on
        before = row | {"stay": stay if goes_on or row.get("arrival_flight") else 0}
        row["stay"] = before["stay"]
    _join_tows(table, lambda row: row["stay"], _SHORTEST_FLIGHT / 2)


def _join_tows(table: Table, aircraft: Callable[[Row], Hashable], longest_gap: timedelta) -> None:
    """Rows of one aircraft, each of which begins as the last one ends."""
    joined, unplaced = [], []
    for group in _groups(table, aircraft):
        first, *later = sorted(group, key=lambda record: record.values["arrival"])
        for record in later:
            row, own = first.values, record.values
            if not timedelta() <= own["arrival"] - row["departure"] <= longest_gap or row.get("gate") != own.get(
                "gate"
            ):
                first = record
                continue
            unplaced += [record] * (bool(row["stands"]) != bool(own["stands"]))
            _join_stands(row, own)
            row.pop("actual_departure", None)
            row.pop("half", None)
            row |= {key: own[key] for key in _OF_DEPARTURE if own.get(key)}
            joined.append(record)
    table.drop(joined, "joined to the row before, as one aircraft that is towed")
    table.note_rows(unplaced, "joined to a row where only one of the two has a stand, so the other is on the apron")


def _join_stands(row: dict[str, Any], later: dict[str, Any]) -> None:
    """A row with two stands and no time for that tow has it half way."""

    def changes(own: dict[str, Any]) -> tuple[tuple[datetime, datetime], ...]:
        middle = (own["arrival"] + (own["departure"] - own["arrival"]) / 2).replace(microsecond=0)
        return tuple(own.get("stand_changes") or [(middle, middle)] * len(own["stands"][1:]))

    if row["stands"] or later["stands"]:
        row["stand_changes"] = (*changes(row), (row["departure"], later["arrival"]), *changes(later))
        row["stands"] = (row["stands"] or (APRON,)) + (later["stands"] or (APRON,))
