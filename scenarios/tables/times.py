"""Dates and times in their usual spellings. Anything that would need a guess is refused."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import partial
from typing import Literal

from scenarios import limits
from scenarios.settings import DateOrder
from scenarios.tables.cells import AmbiguousError, CellError, Serial1904, plain, quoted

_MONTHS = (
    *("january januar janvier enero januari janeiro", "february februar fevrier febrero februari fevereiro"),
    *("march mrz mars marzo maart mrt", "april avril abril", "may mai mayo mei maio", "june juni juin junio junho"),
    *("july juli juillet julio julho", "august aout agosto augustus", "september septembre septiembre setembro"),
    *("october oktober octobre octubre outubro", "november novembre noviembre novembro"),
    "december dezember decembre diciembre dezembro",
)
EARLIEST, LATEST = (datetime(year, 1, 1, tzinfo=UTC) for year in (limits.YEARS[0] - 1, limits.YEARS[-1] + 2))
_SPELT_ORDERS: dict[DateOrder, str] = {"day-first": r"\bdd?\Wmm?\Wyy", "month-first": r"\bmm?\Wdd?\Wyy"}
_SERIAL_ZERO = datetime(1899, 12, 30)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_UNIX = re.compile(r"([12]\d{9})(?:\d{3}|\.\d+)?(?<!^20\d\d[01]\d[0-3]\d[0-2]\d)")
"""Seconds or milliseconds since 1970 in UTC, unless it reads as a year, a month, a day and an hour."""
_TIME_FIRST = re.compile(
    r"^(\d\d?[:h]\d\d(?::\d\d)?(?: ?[ap]m|z| utc)?)(?:,? | - | on )(?=\S*\w\W+\w+\W+\d\d|\d\d?[a-z]{3}\d\d)(.+)"
)
_HALF_FIRST = re.compile(r" ?(上午|下午|午前|午後|오전|오후) ?(\d[\d:]+)")
_DOTTED = re.compile(r"(?:[1-9]|[012]\d)\.[0-5]\d")
_EITHER_ORDER = re.compile(r"(?P<a>\d{1,2})(?P<mark>[-/.]) ?(?P<b>\d{1,2})(?P=mark) ?(?P<y>\d{4}|\d\d)(?!\d)")
_DATES = (
    re.compile(r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d{1,2}) ?[-/.月] ?(?P<d>\d{1,2})(?!\d)日?"),
    re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)"),
    re.compile(r"(?P<y>\d{4})[- /](?P<m>[a-z]{3,9})[- /](?P<d>\d{1,2})(?!\d)"),
    re.compile(r"(?P<d>\d{1,2})(?:st|nd|rd|th)?[-/. ]*(?P<m>[a-z]{3,9})[-/., ]*(?P<y>\d{4}|\d\d)(?![\d:])"),
    re.compile(r"(?P<m>[a-z]{3,9})[-. ]+(?P<d>\d{1,2})(?:st|nd|rd|th)?[-, ]+(?P<y>\d{4}|\d\d)(?![\d:])"),
    _EITHER_ORDER,
)
_CLOCK = re.compile(
    r"""
    (?: (?P<h>\d{1,2}) [:.h] (?P<min>\d{1,2}) (?: [:.] (?P<s>\d{1,2}) (?P<fraction>[.,]\d+)? )?
      | (?P<packed>\d{3,4}|\d{6})
      | (?P<hour>\d{1,2}) (?=\ ?[ap]) )
    \ ? (?: (?P<half>[ap]) \.?\ ?m \.? )?
    \ ? (?: \(? \+ (?P<days>\d) \)? (?![\d:]) )?
    \ ? (?P<utc>z|utc|gmt)?
    (?: (?P<sign>[+-]) (?P<zone_h>(?(utc)\d{1,2}|\d\d)) (?: :? (?P<zone_min>[0-5]\d) )? )?
    """,
    re.VERBOSE,
)


class _LostZeroError(CellError):
    """A spreadsheet saves 9.50 as 9.5."""


@dataclass(frozen=True, slots=True)
class _Clock:
    since_midnight: timedelta
    zone: tzinfo | None = None


@dataclass(frozen=True, slots=True)
class Written:
    """A date and time as they stand in the file, on the clock that they were written by.

    Days are added on that clock, before it is asked whether the time exists. A day later is not always 24 hours later.
    """

    wall: datetime
    zone: tzinfo

    def _readings(self) -> tuple[datetime, datetime]:
        """They differ only while the clocks change."""
        return self.wall.replace(tzinfo=self.zone, fold=0), self.wall.replace(tzinfo=self.zone, fold=1)

    def next_after(self, moment: datetime) -> "Written":
        """On its own day, the day before or the day after: the first of these that is not before the moment."""
        days = [Written(self.wall + timedelta(days=shift), self.zone) for shift in (-1, 0, 1)]
        return next((day for day in days if max(r.astimezone(UTC) for r in day._readings()) >= moment), days[-1])

    def instant(self) -> datetime:
        """Gives the time in UTC. Raises CellError if the clocks skip or repeat it."""
        first, second = self._readings()
        instant, when = first.astimezone(UTC), self.wall.isoformat(" ", "minutes")
        if instant > second.astimezone(UTC):
            raise CellError(f"{when} does not exist in {self.zone}, because the clocks go forward")
        if instant < second.astimezone(UTC):
            raise CellError(
                f"{when} occurs twice in {self.zone}, because the clocks go back; "
                f"add the offset, {first:%z} or {second:%z}"
            )
        return instant


def date_order(cells: Iterable[object], headers: Iterable[str] = ()) -> DateOrder | None:
    """The order that dates such as 20/01/2018 in the table show, or else a header such as DD/MM/YYYY."""
    shown: set[DateOrder] = set()
    for value in {cell for cell in cells if isinstance(cell, str)}:
        if match := _EITHER_ORDER.match(_spelling(value)):
            if int(match["a"]) > 12 >= int(match["b"]):
                shown.add("day-first")
            elif int(match["b"]) > 12 >= int(match["a"]):
                shown.add("month-first")
    for header in () if shown else headers:
        shown |= {order for order, pattern in _SPELT_ORDERS.items() if re.search(pattern, header.lower())}
    return shown.pop() if len(shown) == 1 else None


def are_times_of_day(cells: Sequence[object]) -> bool:
    """Whether most are times with no date."""
    return 2 * sum(not isinstance(cell, date) and _reads(_clock, cell) for cell in cells) > len(cells)


def are_dates(cells: Sequence[object]) -> bool:
    """Whether most are dates. A bare number could be anything."""
    written = (cell for cell in cells if isinstance(cell, date) or not _SERIAL.fullmatch(plain(cell)))
    return 2 * sum(any(_reads(partial(_date_and_clock, order=o), c) for o in _SPELT_ORDERS) for c in written) > len(
        cells
    )


def kind_of(cell: object) -> Literal["moment", "date", "clock", "number"] | None:
    """What a cell is as a time. A `number` could be one, like 0930, 8.15 or a serial, or anything else."""
    is_number = not isinstance(cell, date | time | timedelta) and re.fullmatch(r"\d{1,6}(?:[.,]\d+)?", plain(cell))
    for order in _SPELT_ORDERS:
        with suppress(CellError):
            clock = _date_and_clock(cell, order)[1]
            return "number" if is_number else "moment" if clock and clock.since_midnight else "date"
    return None if not _reads(_clock, cell) else "number" if is_number else "clock"


def minute_of_day(cell: object) -> float | None:
    """Gives the minutes since midnight of a time with or without a date, or None if the cell holds neither."""
    for order in (*_SPELT_ORDERS, None):
        with suppress(CellError):
            clock = _date_and_clock(cell, order)[1] if order else _clock(cell)
            return clock.since_midnight / timedelta(minutes=1) if clock else 0
    return None


def _reads(read: Callable[[object], object], cell: object) -> bool:
    try:
        read(cell)
    except CellError as error:
        return isinstance(error, _LostZeroError)  # It is a time, if not a clear one.
    return True


def day(cell: object, zone: tzinfo, order: DateOrder | None = None) -> date:
    """The local date in a cell. A time beside it matters only if it has an offset."""
    found, clock = _date_and_clock(cell, order)
    return _written(found, clock, zone).instant().astimezone(zone).date() if clock and clock.zone else found


def moment(cell: object, zone: tzinfo, order: DateOrder | None = None, date_alone: bool = False) -> Written:
    """Reads a cell that holds both date and time. With `date_alone`, a date stands for the beginning of that day."""
    found, clock = _date_and_clock(cell, order)
    # A workbook gives a bare date for a date and time that falls on midnight.
    if clock is None and isinstance(cell, str) and not date_alone:
        raise CellError(f"{quoted(cell)} has no time of day; if that is in another column, map a [date, time] pair")
    return _written(found, clock or _Clock(timedelta()), zone)


def moment_on(found: date, cell: object, zone: tzinfo, dotted: bool = False) -> Written:
    """A time of day on a date from another cell. `dotted` says that its table writes times like 8.15."""
    if dotted and re.fullmatch(r"0\.[1-9]", plain(cell)):
        raise _lost_zero(cell)
    return _written(found, _clock(cell), zone)


def are_minute_counts(cells: Iterable[object]) -> bool:
    """Whether all are whole numbers, of which too many for typing errors could not be times like 0930."""
    counts = []
    for value in filter(None, map(plain, cells)):
        if not re.fullmatch(r"(0|[1-9]\d{0,3})(\.0)?", value):
            return False
        counts.append(int(float(value)))
    return sum(count % 100 >= 60 for count in counts) > max(1, len(counts) / 6)


def from_minute_count(cell: object) -> timedelta | None:
    """Reads a cell as minutes after midnight, or gives None if it is blank."""
    return timedelta(minutes=float(plain(cell))) if plain(cell) else None


def are_dotted(cells: Iterable[object]) -> bool:
    """Whether any is written as hours.minutes, so that 0.5 beside it need not be half a day."""
    return any(isinstance(cell, str) and _DOTTED.fullmatch(cell.strip()) for cell in cells)


def _lost_zero(cell: object) -> CellError:
    return _LostZeroError(
        f"{quoted(cell)} may have lost the last zero of its minutes, or be a fraction; write it like 09:50"
    )


def _spelling(cell: object) -> str:
    """With the date first, and with any word for the half of the day last."""
    value = _WEEKDAY.sub("", plain(cell).lower().replace("\u2212", "-").replace("\u2013", "-"))
    if not value.isascii():
        value = _HALF_FIRST.sub(lambda m: f" {m[2]} {'am' if m[1] in '上午前오전' else 'pm'}", value).strip()
    return _TIME_FIRST.sub(r"\2 \1", value).removesuffix(" lt")


def _date_and_clock(cell: object, order: DateOrder | None) -> tuple[date, _Clock | None]:
    if not isinstance(cell, date) and _SERIAL.fullmatch(serial := plain(cell)):
        zero = datetime(1904, 1, 1) if isinstance(cell, Serial1904) else _SERIAL_ZERO
        cell = zero + timedelta(days=float(serial.replace(",", ".")))
    elif not isinstance(cell, date) and (unix := _UNIX.fullmatch(plain(cell))):
        cell = datetime.fromtimestamp(int(unix[1]), UTC)
    if isinstance(cell, datetime):
        found, clock = cell.date(), _clock(cell)
    elif isinstance(cell, date):
        found, clock = cell, None
    else:
        value = _spelling(cell)
        match = next(filter(None, (pattern.match(value) for pattern in _DATES)), None)
        if match is None:
            raise CellError(f"{quoted(cell)} is not a date; write it like 2026-01-31")
        rest = re.sub(r"^(?:t|[,_ ]*(?:at |- )?)", "", value[match.end() :])
        found, clock = _calendar_date(match, cell, order), _written_clock(rest, cell) if rest else None
    if found.year not in limits.YEARS:
        raise CellError(f"{quoted(cell)} is not between the years {limits.YEARS[0]} and {limits.YEARS[-1]}")
    return found, clock


def _calendar_date(match: re.Match[str], cell: object, order: DateOrder | None) -> date:
    year = int(match["y"])
    if len(match["y"]) == 2:
        year += 2000 if year < 70 else 1900
    if match.re is _EITHER_ORDER:
        first, second = int(match["a"]), int(match["b"])
        if order is None and match["mark"] != "." and first != second:
            raise AmbiguousError(
                f"{quoted(cell)} may have the day or the month first, and the table's dates do not settle it; "
                'set its `date_order` to "day-first" or "month-first"'
            )
        month, day_of_month = (first, second) if order == "month-first" else (second, first)
    else:
        named = (k for k, names in enumerate(_MONTHS, start=1) if f" {match['m']}" in f" {names}")
        month, day_of_month = int(match["m"]) if match["m"].isdigit() else next(named, 0), int(match["d"])
    try:
        return date(year, month, day_of_month)
    except ValueError:
        raise CellError(f"{quoted(cell)} is not a day of the calendar") from None


def _clock(cell: object) -> _Clock:
    if isinstance(cell, time | datetime):
        since = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
        offset = cell.utcoffset()
        return _Clock(since, None if offset is None else timezone(offset))
    if isinstance(cell, timedelta) and timedelta() <= cell <= timedelta(days=2):
        return _Clock(cell)
    value = _spelling(cell)
    # A spreadsheet's fraction of a day. In text, 0.30 could as well be half past midnight.
    if isinstance(cell, float | int) and 0 <= cell < 1:
        return _Clock(timedelta(days=cell))
    if re.fullmatch(r"0|0[.,](?:\d|\d{3,})", value):
        return _Clock(timedelta(days=float(value.replace(",", "."))))
    if re.fullmatch(r"0\.\d\d", value) or (isinstance(cell, float) and not cell.is_integer()):
        raise CellError(f"{quoted(cell)} may be hours and minutes or a fraction; write it like 09:30")
    # 0015, saved as a number, has lost its zeros.
    return _written_clock(value.zfill(4) if value.isdigit() and not isinstance(cell, str) else value, cell)


def _written_clock(value: str, cell: object) -> _Clock:
    match = _CLOCK.fullmatch(value)
    error = CellError(f"{quoted(cell)} has no valid time of day; write it like 09:30")
    if match is None:
        raise error
    if re.match(r"\d+\.[1-9](?![\d.:])", value):
        raise _lost_zero(cell)
    if match["packed"]:
        digits = match["packed"].zfill(4)
        hours, minutes, seconds = int(digits[:2]), int(digits[2:4]), int(digits[4:] or 0)
    else:
        hours, minutes, seconds = (int(match["h"] or match["hour"]), int(match["min"] or 0), int(match["s"] or 0))
    if match["half"]:
        if not 1 <= hours <= 12:
            raise error
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    if minutes > 59 or seconds > 59 or (hours, minutes, seconds) > (24, 0, 0) or int(match["zone_h"] or 0) > 14:
        raise error
    fraction = float((match["fraction"] or "0").replace(",", "."))
    since = timedelta(days=int(match["days"] or 0), hours=hours, minutes=minutes, seconds=seconds + fraction)
    if match["sign"]:
        offset = timedelta(hours=int(match["zone_h"]), minutes=int(match["zone_min"] or 0))
        return _Clock(since, timezone(offset if match["sign"] == "+" else -offset))
    return _Clock(since, UTC if match["utc"] else None)


def _written(found: date, clock: _Clock, zone: tzinfo) -> Written:
    # Whole seconds: a spreadsheet's 10:00 is often 09:59:59.9999.
    wall = datetime.combine(found, time()) + timedelta(seconds=round(clock.since_midnight.total_seconds()))
    return Written(wall, clock.zone or zone)
