"""The turns, from whichever source the scenario names: a table of turns, two lists, or an SSIM file."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import PurePath

from scenarios.findings import counted
from scenarios.model import Movement, Turn
from scenarios.readers.fleet import read_fleet
from scenarios.readers.gates import GateList
from scenarios.readers.movements import read_movements
from scenarios.readers.ssim import read_ssim
from scenarios.readers.turns import in_order, named, read_turns
from scenarios.scenario_file import ScenarioFile
from scenarios.schedule.codeshares import Sighting, aircraft_in
from scenarios.schedule.flights import spellings
from scenarios.schedule.linking import Leg, Link, link, turn_of
from scenarios.settings import SOURCES
from scenarios.tables.reader import TableReader


def read_schedule(
    reader: TableReader, file: ScenarioFile, listed: GateList | None
) -> tuple[list[Turn], list[Movement]]:
    """Gives the turns in order of arrival and, unless they come from a turns table, what became of each flight."""
    settings, findings = file.settings, reader.findings
    given = [name for name, keys in SOURCES.items() if any(getattr(settings, k) or k in reader.frames for k in keys)]
    if len(given) > 1:
        findings.errors.append(file.origin.finding(f"the schedule needs one source, not {' and also '.join(given)}"))
        return [], []
    if given in ([], ["turns"]):
        return read_turns(reader, file, listed), []
    types, errors_before = read_fleet(file, findings), len(findings.errors)
    if settings.ssim:
        found, days = read_ssim(reader, file, types), (settings.ssim.first_day, settings.ssim.last_day)
    else:
        found = [leg for name in SOURCES[given[0]] for leg in read_movements(reader, file, listed, types, name)]
        days = None, None
    first, last = days[0] or date.min, days[1] or date.max

    def is_wanted(since: datetime, until: datetime) -> bool:
        return since.astimezone(reader.zone).date() <= last and until.astimezone(reader.zone).date() >= first

    found = _without_codeshares(list(_without_repeats(found)))
    links = link([leg for leg in found if isinstance(leg, Leg)], settings.linking)
    for each in links:
        if len(pins := list(dict.fromkeys(leg.pinned_gate for leg in each.legs if leg.pinned_gate))) > 1:
            inbound, onward = each.legs
            cause = (
                f"the departure {onward.flight} is pinned to {pins[1]}, but its aircraft arrives as {inbound.flight} "
                f"(row {inbound.origin.row} of {inbound.origin.file}), which is pinned to {pins[0]}; drop one pin"
            )
            findings.errors.append(onward.origin.finding(cause, "gate"))
    kept = [
        (each, turn) for each in links if is_wanted((turn := turn_of(each, settings.linking)).arrival, turn.departure)
    ]
    turns = named([turn for _, turn in kept], reader.zone)
    movements = [m for m in found if isinstance(m, Movement) and is_wanted(m.time, m.time)]
    movements += _accounts([each for each, _ in kept], turns)
    if not turns and len(findings.errors) == errors_before:
        findings.errors += [*findings.left_out, file.origin.finding("the schedule has no flights on these days")]
    elif turns:
        findings.notes.append(file.origin.finding(_linking_note(turns, movements, settings.linking.half_turn_words)))
    return in_order(turns), sorted(movements, key=lambda m: (m.time, m.side, m.flight, m.origin.row))


def _without_repeats(found: Iterable[Leg | Movement]) -> Iterator[Leg | Movement]:
    seen: dict[object, Leg] = {}
    for leg in found:
        first = (
            seen.setdefault((leg.side, spellings(leg.flight)[1], leg.time), leg)
            if isinstance(leg, Leg) and leg.flight
            else leg
        )
        if first is leg:
            yield leg
        else:
            there, here = first.origin, leg.origin
            part = f" of {there.sheet or PurePath(there.file).name}" * (
                (there.file, there.sheet) != (here.file, here.sheet)
            )
            yield Movement(here, leg.side, leg.flight, leg.time, None, f"a repeat of row {there.row}{part}")


def _without_codeshares(found: Sequence[Leg | Movement]) -> list[Leg | Movement]:
    def sighting(leg: Leg) -> Sighting:
        spot = (leg.stand, leg.tail) if leg.stand or leg.tail else None
        # Two that came from one place at different actual times are two aircraft.
        rest = leg.place, leg.pinned_gate, None if spot or leg.named is not None else leg.delay_minutes
        return Sighting((leg.side, leg.time), (leg.flight,), leg.named, leg.aircraft, spot, rest, bool(leg.place))

    legs = [leg for leg in found if isinstance(leg, Leg)]
    kept: list[Leg | Movement] = list(legs)
    for own, *others in aircraft_in(list(map(sighting, legs))):
        kept[own], why = (
            replace(legs[own], codeshares=tuple(legs[k].flight for k in others)),
            f"a codeshare of {legs[own].flight}",
        )
        for k in others:
            kept[k] = Movement(legs[k].origin, legs[k].side, legs[k].flight, legs[k].time, None, why)
    return [*(movement for movement in found if isinstance(movement, Movement)), *kept]


def _accounts(links: Sequence[Link], turns: Sequence[Turn]) -> Iterator[Movement]:
    for found, turn in zip(links, turns, strict=True):
        yield from (Movement(leg.origin, leg.side, leg.flight, leg.time, turn.name, found.how) for leg in found.legs)


def _linking_note(turns: Sequence[Turn], movements: Sequence[Movement], half_turn: str) -> str:
    ways = Counter(turn.linked_by for turn in turns)
    parts = [f"{count:,} {how if how.endswith('only') else 'by ' + how}" for how, count in ways.most_common()]
    note = f"{counted(len(movements), 'movement')} make {counted(len(turns), 'turn')}: {'; '.join(parts)}"
    if any(how.endswith("only") for how in ways):
        note += f". A half turn is given {half_turn}"
    if idle := Counter(re.split(" of |:", m.outcome)[0].removeprefix("a ") for m in movements if m.turn is None):
        reasons = ", ".join(f"{reason}: {count:,}" for reason, count in idle.most_common())
        note += f". {idle.total():,} are in no turn ({reasons}); movements.csv gives each one's reason"
    return note
