"""The flight legs of an IATA SSIM chapter 7 file. Positions are the manual's: from 1, both ends included."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from scenarios import limits
from scenarios.findings import Finding, Origin
from scenarios.model import ONE_DAY
from scenarios.tables.series import series_days
from terminal.aircraft_types import SURFACE
from terminal.building import Side

RECORD_LENGTH = 200
_SURFACE_SERVICES = "UV"
_CODESHARES = "LZ"
"""In byte 149. S and X are for a leased aircraft, which flies under this number alone."""
_DATA_ELEMENTS = {"050": "is_codeshare", "210": "changes_aircraft"}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_OPEN_END = "00XXX00"
_DAY_OFFSETS = {"A": -1, **{str(days): days for days in range(10)}}


class _FieldError(ValueError):
    """Its arguments are the cause and the positions."""


@dataclass(frozen=True)
class Stop:
    """One end of a leg: the airport, and the aircraft's time there."""

    station: str
    since_midnight: timedelta
    """From the UTC midnight of the day on which the file has the leg depart."""
    offset: timedelta
    """Of local time from UTC."""
    sector: str
    sector_fault: Finding | None = None
    """An error only for a reader that uses the sector."""


@dataclass(frozen=True)
class SsimLeg:
    """A record of type 3: one leg of a flight, which repeats on some weekdays throughout a period."""

    origin: Origin
    airline: str
    flight: str
    itinerary: str
    """Shared by the legs of one routing of a flight."""
    number: int
    first_day: date
    last_day: date
    weekdays: frozenset[int]
    fortnightly: bool
    departure: Stop
    arrival: Stop
    aircraft: str
    onward_flight: str
    layover_days: int
    is_codeshare: bool = False
    is_surface: bool = False
    changes_aircraft: bool = False
    """Whether it leaves with another aircraft than the leg before it, though of the same type."""
    flight_day: int = 0
    """The days from the departure of the flight's first leg to its own."""
    transit_days: int = 0
    """The whole days until the flight's next leg."""
    onward_fault: Finding | None = None
    transit_fault: Finding | None = None
    """These two are errors only for a reader that uses the onward flight, or the transit."""

    @property
    def is_flown(self) -> bool:
        """Whether an aircraft of its own flies it."""
        return not (self.is_surface or self.is_codeshare)

    def times(self, side: Side, first: date, last: date) -> Iterator[datetime]:
        """When it arrives or departs, for departures on these days."""
        stop, weeks_from = (
            self.arrival if side == "arrival" else self.departure,
            self.first_day if self.fortnightly else None,
        )
        days = series_days(max(first, self.first_day), min(last, self.last_day), self.weekdays, weeks_from)
        return (datetime.combine(day, time(), UTC) + stop.since_midnight for day in days)


def is_ssim(data: bytes) -> bool:
    """Whether the content begins with SSIM's header record, in any common encoding."""
    return data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n").upper().startswith(b"1AIRLINE STANDARD")


def parse(
    text: str, file: str, station: str = "", elsewhere: list[Finding] | None = None
) -> tuple[list[SsimLeg], list[Finding], list[Finding]]:
    """The legs, the errors of single records, and the errors of the file.

    The errors of legs that clearly do not touch `station` go to `elsewhere` instead, if both are given.
    """
    lines = [record.upper() for line in re.split(r"\r\n?|\n", text.rstrip("\r\n")) for record in _records(line)]
    if len(lines) > limits.ROWS:
        return [], [], [Finding(f"the file is longer than the limit of {limits.ROWS:,} records", file)]
    legs: list[SsimLeg] = []
    errors: list[Finding] = []
    places: dict[str, int | None] = {}
    carrier, is_closed, latest = "", False, None
    for row, line in enumerate(lines, start=1):
        origin, record = Origin(file, row=row), line.ljust(RECORD_LENGTH)
        if record[0] == "2":
            carrier, is_closed = record, False
            if record[1] not in "UL":
                return [], [], [origin.finding(f"the time mode {record[1]!r} is neither U nor L", "2")]
        elif record[0] == "3" and not carrier:
            return [], [], [origin.finding("a leg comes before any carrier record (type 2), which gives the time mode")]
        elif record[0] == "3":
            try:
                legs.append(_leg(record, origin, carrier, None if latest is None else legs[latest]))
                latest = len(legs) - 1
            except _FieldError as error:
                ends, latest = (record[36:39], record[54:57]), None
                is_far = station and station not in ends and "".join(ends).isalpha()
                (elsewhere if is_far and elsewhere is not None else errors).append(origin.finding(*error.args))
            places[record[1:13] + record[127]] = latest
        elif record[0] == "4" and (flag := _DATA_ELEMENTS.get(record[30:33])):
            # The record names its leg, which is nearly always the one before it.
            if (at := places.get(record[1:13] + record[27], latest)) is not None:
                change: dict[str, Any] = {flag: True}
                legs[at] = replace(legs[at], **change)
        elif record[0] == "5":
            is_closed = True
        elif record[0] not in "14" and record.strip(" 0"):
            errors.append(origin.finding(f"{record[0]!r} is no record type of SSIM chapter 7", "1"))
    if not carrier:
        return [], [], [Finding("this is not an SSIM chapter 7 file: it has no carrier record (type 2)", file)]
    cut_off = Finding(
        "the last carrier has no trailer record (type 5), so the file may be cut off", file, row=len(lines)
    )
    return legs, errors if is_closed else [*errors, cut_off], []


def _records(line: str) -> list[str]:
    """It is the length that ends a record, so a line may hold a block of five, or the whole file."""
    # The length counts bytes, of which an accent in a remark may take two.
    if len(line) % RECORD_LENGTH and len(data := line.encode(errors="replace")) % RECORD_LENGTH == 0:
        line = data.decode("ascii", "replace")
    if len(line) < 2 * RECORD_LENGTH and not re.match(r"[2-5][A-Za-z ]", line[RECORD_LENGTH:]):
        return [line]
    return [line[at : at + RECORD_LENGTH] for at in range(0, len(line), RECORD_LENGTH)]


def _at(record: str, first: int, last: int) -> str:
    return record[first - 1 : last].strip()


def _field(record: str, first: int, last: int, pattern: str, what: str) -> re.Match[str]:
    if found := re.fullmatch(pattern, _at(record, first, last), re.ASCII):
        return found
    raise _FieldError(f"{_at(record, first, last)!r} is not {what}", f"{first} to {last}")


def _optional(
    record: str, origin: Origin, first: int, last: int, pattern: str, what: str
) -> tuple[str, Finding | None]:
    """The text of a field that may be blank and may never be used, or else what is wrong with it."""
    try:
        return _at(record, first, last) and _field(record, first, last, pattern, what)[0], None
    except _FieldError as error:
        return "", origin.finding(*error.args)


def _leg(record: str, origin: Origin, carrier: str, before: SsimLeg | None) -> SsimLeg:
    airline = _field(record, 3, 5, r"\w{2,3}", "an airline")[0]
    number = _field(record, 6, 9, r"\d+", "a flight number")[0]
    flight, itinerary = f"{airline}{int(number)}{_at(record, 2, 2)}", _at(record, 128, 128) + _at(record, 10, 11)
    sequence = int(_field(record, 12, 13, r"\d+", "a leg number")[0])
    departure = _stop(record, origin, 37, 44, 48, 120, is_local=carrier[1] == "L")
    arrival = _stop(record, origin, 55, 58, 66, 121, is_local=carrier[1] == "L")
    # A leg's period is that of its own departure, while both day offsets count from the flight's first leg.
    if _at(record, 194, 194):
        offsets = _field(record, 193, 194, r"[A\d]{1,2}", "a day offset")[0].rjust(2, "0")
        flight_day = _DAY_OFFSETS[offsets[0]]
        days = _DAY_OFFSETS[offsets[1]] - flight_day
    else:
        flight_day, days = 0, (departure.since_midnight - arrival.since_midnight) // ONE_DAY + 1
        if before and (before.flight, before.itinerary, before.number + 1) == (flight, itinerary, sequence):
            nights = (before.arrival.since_midnight - departure.since_midnight) // ONE_DAY + 1
            flight_day = before.flight_day + before.transit_days + nights
    arrival = replace(arrival, since_midnight=arrival.since_midnight + days * ONE_DAY)
    if arrival.since_midnight <= departure.since_midnight:
        raise _FieldError("with these day offsets the leg does not arrive after it departs", "193 to 194")
    first_day = _date(record, 15) or _validity(carrier, 15, flight_day) or date.min
    last_day = _date(record, 22) or _validity(carrier, 22, flight_day) or date.max
    if last_day < first_day:
        hint = f", since {_OPEN_END} stands for the carrier record's validity" if _OPEN_END in record[14:28] else ""
        raise _FieldError(f"the period ends before it begins{hint}", "15 to 28")
    weekdays = _field(record, 29, 35, r"[ .0]*[1-7][0-7 .]*", "days of the week")[0]
    onward, onward_fault = _optional(record, origin, 141, 144, r"\d+", "a flight number")
    layover, layover_fault = _optional(record, origin, 145, 145, r"\d", "a layover in days")
    transit, transit_fault = _optional(record, origin, 148, 148, r"\d", "a layover in days")
    return SsimLeg(
        origin=origin,
        airline=airline,
        flight=flight,
        itinerary=itinerary,
        number=sequence,
        first_day=first_day,
        last_day=last_day,
        weekdays=frozenset(day for day in range(1, 8) if str(day) in weekdays),
        fortnightly=_field(record, 36, 36, r"[12]?", "a frequency rate")[0] == "2",
        departure=departure,
        arrival=arrival,
        aircraft=_at(record, 73, 75),
        onward_flight=onward and f"{_at(record, 138, 140) or airline}{int(onward)}{_at(record, 146, 146)}",
        layover_days=int(layover or 0),
        is_codeshare=record[148] in _CODESHARES,
        is_surface=record[13] in _SURFACE_SERVICES or record[72:75] in SURFACE,
        flight_day=flight_day,
        transit_days=int(transit or 0),
        onward_fault=layover_fault if onward else onward_fault,
        transit_fault=transit_fault,
    )


def _stop(record: str, origin: Origin, station: int, clock: int, offset: int, sector: int, is_local: bool) -> Stop:
    """The numbers are where the fields begin. The time is the aircraft's, not the passengers'."""
    hours, minutes = _field(record, clock, clock + 3, r"([01]\d|2[0-3]|24(?=00))([0-5]\d)", "a time").groups()
    sign, *apart = _field(record, offset, offset + 4, r"([+-])([01]\d)([0-5]\d)", "an offset from UTC").groups()
    ahead = timedelta(hours=int(apart[0]), minutes=int(apart[1])) * (-1 if sign == "-" else 1)
    since_midnight = timedelta(hours=int(hours), minutes=int(minutes)) - ahead * is_local
    name = _field(record, station, station + 2, r"[A-Z]{3}", "a station")[0]
    return Stop(name, since_midnight, ahead, *_optional(record, origin, sector, sector, r"[DI]", "D or I"))


def _validity(carrier: str, first: int, flight_day: int) -> date | None:
    """What an open end of a period stands for. The schedule's validity holds for a flight's first leg."""
    try:
        day = _date(carrier, first) if _at(carrier, first, first + 6) else None
    except _FieldError as error:
        cause = f"the period is open, and in the carrier record's validity {error.args[0]}"
        raise _FieldError(cause, error.args[1]) from None
    return day and day + flight_day * ONE_DAY


def _date(record: str, first: int) -> date | None:
    if _at(record, first, first + 6) == _OPEN_END:
        return None
    day, month, year = _field(record, first, first + 6, rf"(\d\d)({'|'.join(_MONTHS)})(\d\d)", "a date").groups()
    try:
        return date(int(year) + (2000 if int(year) < 70 else 1900), _MONTHS.index(month) + 1, int(day))
    except ValueError:
        raise _FieldError(f"{day}{month}{year} is not a day of the calendar", f"{first} to {first + 6}") from None
