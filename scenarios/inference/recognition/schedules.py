"""The ways in which a table could be a schedule: which times are this airport's, and which rows arrive or depart.

Each gets a merit from its headers, its name and its values. The tests of sense then judge the likeliest.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from statistics import median
from weakref import WeakKeyDictionary

from scenarios.findings import some_of
from scenarios.inference.doubts import Option
from scenarios.inference.recognition.evidence import Evidence, holds
from scenarios.inference.recognition.sheets import Source, SurveyedSheet
from scenarios.inference.recognition.sides import OTHER, SIDES, by_route, by_words, ends_of
from scenarios.tables import cells, times
from scenarios.tables.vocabulary import direction, meanings

_MERITS = {"time": 0.5, "scheduled": 0.7, "estimated": -2, "actual": -2.2, "runway": -1.5, "utc": -0.7, "aside": -3}
"""What a word in its header says for a column as the time at the stand."""
_NO_TIMES = {"flight", "passengers", "seats", "gate", "aircraft", "delay", "id", "distance", "weekdays", "turn"}
_FAR_END, _OWN_END = (
    {"arrival": "origin", "departure": "destination"},
    {"arrival": "destination", "departure": "origin"},
)
_LIKELIEST, _SAMPLE = 3, 300


@dataclass(frozen=True)
class Form:
    """A table, or some of its rows, as one kind of schedule."""

    shape: str
    columns: Mapping[str, Source]
    where: Mapping[Source, list[str]] = field(default_factory=dict)
    directions: Mapping[str, str] = field(default_factory=dict)
    """The side that each of its own words stands for."""


Forms = tuple[Form, ...]


_KNOWN: WeakKeyDictionary[SurveyedSheet, list[Option[Forms]]] = WeakKeyDictionary()


def readings(sheet: SurveyedSheet) -> list[Option[Forms]]:
    """The likeliest first. There are none if the table has no times."""
    if sheet in _KNOWN:
        return _KNOWN[sheet]
    found = _Table(sheet)
    options = [*found.turns(), *found.both_sides(), *found.one_side()] if found.times else []
    names, named = set(), []
    for option in sorted(options, key=lambda option: round(option.cost, 6)):
        places = "-".join(dict.fromkeys(str(c.position + 1) for form in option.value for c in form.columns.values()))
        named.append(
            replace(option, name=f"{option.name}-{places}", is_variant=True) if option.name in names else option
        )
        names.add(option.name)
    return _KNOWN.setdefault(sheet, named)


def as_two_lists(arrival: Source, departure: Source) -> Forms:
    """Reads a table with these two columns of times as a list of arrivals and a list of departures."""
    return tuple(Form(f"{s}s", {"time": c}, {c: ["*"]}) for s, c in zip(SIDES, (arrival, departure), strict=True))


class _Table:
    def __init__(self, sheet: SurveyedSheet) -> None:
        self._sheet = sheet
        self.times = [column for column in sheet.columns if self._is_time(column)]
        self._others = [c for c in sheet.columns if c.filled and c not in self.times] if self.times else []
        # One time may be there twice: with its date, and alone.
        dated = [column for column in self.times if not holds(column, "clock")]
        self.times = [c for c in self.times if c in dated or not any(_is_clock_of(c, other) for other in dated)]
        flights = [c for c in self._others if holds(c, "flight") or ("flight" in c.meanings and holds(c, "numbered"))]
        self._has_two_flights = all(any(side in c.meanings for c in flights) for side in SIDES) or (
            sum(
                c.meanings <= {"flight", "id"} and holds(c, "flight") and 2 * len(c.filled) > len(c.cells)
                for c in flights
            )
            == 2
        )
        self._splits = [*by_words(self._others), *by_route(self._others, self._has_two_flights)]
        self._is_split = any(split.merit > 2 for split in self._splits)

    def _is_time(self, column: Source) -> bool:
        """A bare number needs a header that speaks of times, or the look of 0930."""
        said = column.meanings
        if (
            "delay" in said
            or ("aside" in said and not column.values[1:])
            or ("minutes" in said and said.isdisjoint(SIDES))
        ):
            return False
        if "time" in said or (
            said.isdisjoint(_NO_TIMES | {"date"}) and not said.isdisjoint([*SIDES, *_MERITS, "from", "to"])
        ):
            return holds(column, "time") or holds(column, "numeric time")
        return holds(column, "time") or (not said and holds(column, "packed time"))

    def _merit(self, column: Source, side: str, is_turn: bool = False) -> float:
        said = column.meanings
        merit = 1 + sum(_MERITS.get(word, 0) for word in said) - 0.5 * (not holds(column, "time"))
        merit += 2 if side in said and OTHER[side] not in said else -3 * (OTHER[side] in said and side not in said)
        merit -= 2 * (1 - len(column.filled) / len(column.cells)) * (not is_turn and side not in said)
        # A timetable goes in fives of minutes, and what happens does not.
        merit += 0.5 * (
            said.isdisjoint(("scheduled", "estimated", "actual")) and Evidence().share(column, "round time") > 0.95
        )
        merit += is_turn * (("from" if side == "arrival" else "to") in said)
        return merit - 4 * (len(column.values) == 1 < len(column.filled) - 1 and side not in said)

    def _likeliest(self, side: str, is_turn: bool = False) -> list[tuple[float, Source]]:
        merits = [(self._merit(column, side, is_turn), column) for column in self.times]
        return sorted(merits, key=lambda entry: -entry[0])[:_LIKELIEST]

    def turns(self) -> Iterator[Option[Forms]]:
        for (first, a), (second, d) in product(*(self._likeliest(side, True) for side in SIDES)):
            if a is d:
                continue
            stays, is_said = _stays(a, d), "arrival" in a.meanings and "departure" in d.meanings
            kinds = [column.meanings & {"actual", "estimated"} for column in (a, d)]
            # What is taken off each for being actual is no reason to prefer half of the table.
            merit = first + second + 2 * bool(kinds[0] and kinds[1]) + 1 + 2 * self._has_two_flights - _oddness(stays)
            is_rigid = len(set(stays)) == 1 < len(stays) - 1
            merit -= 1.5 * (holds(a, "clock") and not holds(d, "clock")) + 0.7 * (
                holds(d, "clock") and not holds(a, "clock")
            )
            if not is_said:
                # It may be two times of one flight: as planned and as flown, at boarding, or at its two ends.
                merit -= 3 * bool(self._sheet.side) + 3 * (kinds[0] != kinds[1]) + 2 * is_rigid
            is_span = "from" in a.meanings and "to" in d.meanings
            is_told = is_span or self._has_two_flights or any(c.meanings.intersection(SIDES) for c in (a, d))
            is_doubtful = not is_told and (is_rigid or bool(self._sheet.header_row))
            form = Form("turns", {"arrival": a, "departure": d})
            yield Option("turns", (form,), -merit, f"each row is a stay from {a} to {d}", is_doubtful)
            if not stays or (is_said and self._has_two_flights):
                means = f"the arrivals at {a} and the departures at {d} are two lists, which are linked anew"
                merit = (first + second) / 2 + 1.5 + 2.5 * (not stays and not self._is_split)
                yield Option("two-lists", as_two_lists(a, d), -merit, means, needs_consent=bool(stays) or not is_said)

    def both_sides(self) -> Iterator[Option[Forms]]:
        ranks = [(k, k) for k in range(min(_LIKELIEST, len(self.times)))] + [(0, 1), (1, 0)] * (len(self.times) > 1)
        for split, rank in product(self._splits, ranks):
            picked = {side: self._likeliest(side)[rank[SIDES.index(side)]] for side in split.sides}
            forms = [Form(f"{s}s", {"time": picked[s][1]}, {c: values}) for s, (c, values) in split.sides.items()]
            told = {column for column, _ in split.sides.values()}
            # With a column for each end of a flight, the far end is another one on each side.
            has_ends = ends_of(self._others, "origin") and ends_of(self._others, "destination")
            if len(forms) == 2 and len(told) == 1 and forms[0].columns == forms[1].columns and not has_ends:
                words = {value: side for side, (_, values) in split.sides.items() for value in values}
                column = told.pop()
                kept = [value for value in column.values if "cancelled" not in meanings(value)]
                where = {column: kept} if len(kept) < len(column.values) else {}
                forms = [Form("movements", {**forms[0].columns, "direction": column}, where, words)]
            parts = (
                f"rows with {some_of(values, 3).replace('*', 'a value')} under {column.title!r} "
                f"are {side}s at {picked[side][1]}"
                for side, (column, values) in split.sides.items()
            )
            merit = split.merit + sum(merit for merit, _ in picked.values()) / len(picked)
            if len(told) == 2 and picked["arrival"][1] is not picked["departure"][1]:
                # A flight from A to B has a time for each, and lands after it has left.
                merit += 0.5 * all(len(c.filled) == len(c.cells) for _, c in picked.values()) - 1.5 * (
                    median(_stays(picked["departure"][1], picked["arrival"][1]) or [60]) > 900
                )
            elif rank[0] != rank[1]:
                continue
            yield Option(split.name, tuple(forms), -merit, ", and ".join(parts), split.needs_consent)

    def one_side(self) -> Iterator[Option[Forms]]:
        hints = {side: self._hint(side) for side in SIDES}
        # At the far end, an arriving flight left earlier. A later departure that is not far off is one from here.
        pairs = product(*([c for c in self.times if c.meanings & set(SIDES) == {side}] for side in SIDES))
        has_stays = any(12 <= median(_stays(*pair) or [0]) <= 360 for pair in pairs)
        for side in SIDES:
            for merit, column in self._likeliest(side):
                is_headed = [side] == [s for s in SIDES if any(s in c.meanings for c in self.times)]
                # A far end alone says little where the rows may be of both sides, or the time is headed for both.
                may_be_mixed = self._splits or column.meanings.issuperset(SIDES)
                is_told = hints[side] - hints[OTHER[side]] > 1.5 * bool(may_be_mixed) or is_headed
                is_told = is_told and not has_stays
                merit += hints[side] - hints[OTHER[side]] - 3 * self._is_split
                form = Form(f"{side}s", {"time": column})
                yield Option(f"{side}s", (form,), -merit, f"every row is one of the {side}s, at {column}", not is_told)

    def _hint(self, side: str) -> float:
        """What speaks for all rows being of this side."""
        far, own = (ends_of(self._others, end[side]) for end in (_FAR_END, _OWN_END))
        words = (
            c for c in self._others if len(c.values) < 20 and (c.meanings & {"direction", "status"} or c.values[0][1:])
        )
        is_said = (
            any(2 * sum(direction(cells.plain(v)) == side for v in c.sample) > len(c.sample) for c in words)
            and not self._is_split
        )
        is_home = any(len(column.values) == 1 < len(column.filled) - 2 for column in own)
        has_far_end = any(column.values[1:] for column in far) and not own
        has_flight = any({side, "flight"} <= column.meanings for column in self._others)
        return 3 * (self._sheet.side == side) + 2 * is_said + 2 * is_home + 1.5 * has_far_end + has_flight


def _is_clock_of(clock: Source, moment: Source) -> bool:
    return clock.meanings - {"date", "time"} == moment.meanings - {"date", "time"} and set(_stays(clock, moment)) == {0}


def _stays(arrival: Source, departure: Source) -> list[float]:
    """In minutes, by the clock alone."""
    step = 1 + len(arrival.cells) // _SAMPLE
    pairs = zip(arrival.cells[::step], departure.cells[::step], strict=True)
    minutes = [[None if cells.is_blank(cell) else times.minute_of_day(cell) for cell in pair] for pair in pairs]
    return [(until - since) % 1440 for since, until in minutes if since is not None and until is not None]


def _oddness(stays: list[float]) -> float:
    """Most stays last from half an hour to four hours. Two times of one flight differ by less, or go backwards."""
    if not stays or sum(not 12 <= stay <= 1080 for stay in stays) > len(stays) / 2:
        return 7
    return 1.5 * max(0, abs(math.log(max(1, median(stays)) / 85)) - 1.05)
