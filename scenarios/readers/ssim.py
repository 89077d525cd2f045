"""One station's arrivals and departures from an SSIM file, for a range of days."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from scenarios import limits
from scenarios.findings import Finding, InputError, Origin, counted, did_you_mean, some_of
from scenarios.model import ONE_DAY, Movement
from scenarios.readers.fleet import UNKNOWN_TYPE
from scenarios.scenario_file import ScenarioFile
from scenarios.schedule import ssim_records as ssim
from scenarios.schedule.linking import Leg
from scenarios.settings import SsimSettings
from scenarios.tables.files import decode
from scenarios.tables.reader import TableReader
from terminal.aircraft import Fleet
from terminal.building import Side

_SIDES: tuple[Side, ...] = ("arrival", "departure")


class _Onward(NamedTuple):
    """What the aircraft of an arriving leg flies next, and after how many whole days."""

    flight: str
    days: int
    fault: Finding | None
    never: str = ""


def read_ssim(reader: TableReader, file: ScenarioFile, types: Fleet) -> list[Leg | Movement]:
    """With a margin around the range, so that the turns at its ends can be linked."""
    settings, findings = file.settings.ssim, reader.findings
    assert settings is not None
    origin, legs = Origin(some_of(settings.file, 2)), list[ssim.SsimLeg]()
    try:
        if not settings.file:
            raise InputError(file.origin.finding("key 'ssim.file' is missing"))
        for path in dict.fromkeys(settings.file):
            legs += _legs(reader, path, settings.station)
        here = _at_station(legs, settings, origin)
        first, last = _days(here, settings, origin)
    except InputError as error:
        findings.errors.extend(error.errors)
        return []
    onward = _onward_flights(here)
    margin = file.settings.linking.longest_stay + (3 + max(each.days for each in onward)) * ONE_DAY
    found = list(_expanded(reader, here, onward, settings, types, first - margin, last + margin))
    reader.sources.append(
        f"ssim: {counted(len(legs), 'leg')} from {origin.file}, {len(here):,} of them at {settings.station}"
    )
    return found


def _legs(reader: TableReader, path: Path, station: str) -> list[ssim.SsimLeg]:
    origin, findings, elsewhere = Origin(str(path)), reader.findings, list[Finding]()
    text = decode(reader.read_file(path, limits.FILE_BYTES), origin, findings)
    legs, bad_records, errors = ssim.parse(text, origin.file, station, elsewhere)
    if elsewhere:
        rows = some_of([finding.row for finding in elsewhere])
        cause = f"{counted(len(elsewhere), 'faulty leg')} between other stations passed over, in row {rows}"
        findings.notes.append(origin.finding(cause))
    findings.row_errors.extend(bad_records)
    if errors:
        raise InputError(*errors)
    return legs


def _at_station(legs: Sequence[ssim.SsimLeg], settings: SsimSettings, origin: Origin) -> list[ssim.SsimLeg]:
    if here := [leg for leg in legs if settings.station in (leg.arrival.station, leg.departure.station)]:
        return here
    stations = [
        name for name, _ in Counter(s.station for leg in legs for s in (leg.departure, leg.arrival)).most_common()
    ]
    cause = (
        f"no leg touches station {settings.station!r}{did_you_mean(settings.station, stations)}"
        if settings.station
        else "key 'ssim.station' is missing"
    )
    raise InputError(origin.finding(f"{cause}; the busiest stations are {some_of(stations) or 'none'}"))


def _days(legs: Sequence[ssim.SsimLeg], settings: SsimSettings, origin: Origin) -> tuple[date, date]:
    first, last = min(leg.first_day for leg in legs), max(leg.last_day for leg in legs)
    period = (
        f"the station's legs run from {first} to {last}"
        if last < date.max and first > date.min
        else "some periods are open"
    )
    first, last = settings.first_day or first, settings.last_day or last
    if not 0 <= (last - first).days < limits.SERIES_DAYS or not {first.year, last.year} <= set(limits.YEARS):
        raise InputError(
            origin.finding(f"set ssim.first_day and ssim.last_day to at most {limits.SERIES_DAYS} days; {period}")
        )
    if (
        sum(max(0, (min(last, leg.last_day) - max(first, leg.first_day)).days) * len(leg.weekdays) / 7 for leg in legs)
        > limits.ROWS
    ):
        raise InputError(origin.finding(f"these days have more than the limit of {limits.ROWS:,} movements"))
    return first, last


def _onward_flights(legs: Sequence[ssim.SsimLeg]) -> list[_Onward]:
    """Backwards, so that a leg meets the next one below it where two seasons use the same itinerary numbers."""
    by_number = {(leg.flight, leg.itinerary, leg.number): leg for leg in legs}
    found = []
    for leg in reversed(legs):
        by_number[leg.flight, leg.itinerary, leg.number] = leg
        found.append(_onward(leg, by_number.get((leg.flight, leg.itinerary, leg.number + 1))))
    return found[::-1]


def _onward(leg: ssim.SsimLeg, then: ssim.SsimLeg | None) -> _Onward:
    """An aircraft that flies on under the same number, as the leg `then`, has that as its onward flight."""
    stated = _Onward(leg.onward_flight, leg.layover_days, leg.onward_fault)
    if then is None:
        return stated
    if then.aircraft != leg.aircraft or then.changes_aircraft or not then.is_flown:
        return (_Onward("", 0, None) if stated.flight == leg.flight else stated)._replace(never=leg.flight)
    # Some files repeat on every leg what the aircraft flies after the last.
    if stated.flight not in ("", leg.flight, then.onward_flight):
        return stated
    wait = (then.flight_day - leg.flight_day) * ONE_DAY + then.departure.since_midnight - leg.arrival.since_midnight
    return _Onward(leg.flight, max(leg.transit_days, wait.days), leg.transit_fault)


def _expanded(
    reader: TableReader,
    here: Sequence[ssim.SsimLeg],
    onward_flights: Sequence[_Onward],
    settings: SsimSettings,
    types: Fleet,
    first: date,
    last: date,
) -> Iterator[Leg | Movement]:
    other_clock = None
    for leg, onward in zip(here, onward_flights, strict=True):
        airframe = types.airframe(leg.aircraft)
        reason = "no aircraft" if leg.is_surface else "a codeshare of another flight"
        for side, stop, far in zip(_SIDES, (leg.arrival, leg.departure), (leg.departure, leg.arrival), strict=True):
            sector = stop.sector if settings.domestic is None else "D" if far.station in settings.domestic else "I"
            fault = (
                (None if airframe else leg.origin.finding(UNKNOWN_TYPE.format(leg.aircraft), "73 to 75"))
                or (stop.sector_fault if settings.domestic is None else None)
                or (onward.fault if side == "arrival" else None)
            )
            for time in leg.times(side, first, last) if stop.station == settings.station else ():
                if time.astimezone(reader.zone).utcoffset() != stop.offset:
                    other_clock = other_clock or leg.origin
                if not leg.is_flown:
                    yield Movement(leg.origin, side, leg.flight, time, None, reason)
                elif fault:
                    reader.findings.row_errors.append(fault)
                    break
                elif airframe:
                    known = leg.origin, side, time, leg.flight, leg.airline, leg.aircraft, airframe, sector
                    layover = timedelta(days=onward.days)
                    yield Leg(
                        *known,
                        onward_flight=onward.flight,
                        layover=layover,
                        not_onward=onward.never,
                        station=far.station,
                    )
    if other_clock:
        cause = f"{settings.station} has another offset from UTC than {reader.zone}, in which times are shown"
        reader.findings.notes.append(other_clock.finding(cause))
