"""What tells a table's arrivals from its departures: a column of words, or the two ends of each flight."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations

from scenarios.inference.doubts import slug
from scenarios.inference.recognition.evidence import as_flag, holds
from scenarios.inference.recognition.sheets import Source
from scenarios.tables import cells
from scenarios.tables.vocabulary import direction, meanings

OTHER = {"arrival": "departure", "departure": "arrival"}
SIDES = tuple(OTHER)
_LETTERS = ("LS", "IO", "CP", "PD", "ES")
"""For an arrival and a departure, in German and Spanish, English, Portuguese twice, and French."""
_AIRPORTS, _MOST_COLUMNS, _SAMPLE = 60, 30, 2_000


@dataclass(frozen=True)
class Split:
    """The rows of each side have these values in a column."""

    name: str
    sides: dict[str, tuple[Source, list[str]]]
    merit: float
    needs_consent: bool = False


def by_words(columns: Sequence[Source]) -> Iterator[Split]:
    """The ways in which one column's words could tell arrivals from departures."""
    for column in (column for column in columns if 1 < len(column.values) < 200):
        said, values = column.meanings, [value for value in column.values if "cancelled" not in meanings(value)]
        flags = set(SIDES) & said if len(values) == 2 and holds(column, "flag") else set()
        letters = next((pair for pair in _LETTERS if sorted(pair) == sorted(values)), None)
        if holds(column, "direction") and said.isdisjoint(("hall", "gate", "sector", "size")):
            sides = {side: (column, [v for v in values if direction(v) == side]) for side in SIDES}
            is_clear = "direction" in said or any(len(value) > 1 for value in values)
            told = (cells.plain(cell) for cell in column.sample)
            is_whole = all(direction(value) or "cancelled" in meanings(value) for value in told)
            yield Split("mixed", sides, 2.5 + 1.5 * is_clear if is_whole else 2 * is_clear, not is_whole)
        elif len(flags) == 1 and said <= {*SIDES, "direction"}:
            yield Split("mixed", {s: (column, [v for v in values if as_flag(v) == (s in flags)]) for s in SIDES}, 4)
        elif len(values) == 2 and said <= {"direction", "type", "flight", "status", *SIDES} and _is_odd_pair(column):
            # Two words that we do not know may still be the two sides.
            for first, second in permutations(values):
                sides, is_usual = (
                    {"arrival": (column, [first]), "departure": (column, [second])},
                    first + second == letters,
                )
                merit = 4 * ("direction" in said) + 1.5 * is_usual - 0.3
                yield Split(f"{slug(first)}-arrives", sides, merit, not (is_usual and "direction" in said))


def _is_odd_pair(column: Source) -> bool:
    """Two words in about equal numbers, of no kind that we know."""
    share = sum(cells.plain(cell) == column.values[0] for cell in column.cells) / len(column.cells)
    is_known = any(holds(column, kind) for kind in ("date", "type", "flight")) or all(
        holds(column, k) for k in ("sector", "long")
    )
    return 0.25 < share < 0.75 and len(column.filled) == len(column.cells) and not is_known


def ends_of(columns: Sequence[Source], end: str) -> list[Source]:
    """Those whose headers name the places at this end of the flights."""
    side = "departure" if end == "origin" else "arrival"
    named = (c for c in columns if end in c.meanings or {side, "place"} <= c.meanings)
    return [c for c in named if c.meanings.isdisjoint(("date", "hall", "period")) and holds(c, "text")]


def by_route(columns: Sequence[Source], has_two_flights: bool) -> list[Split]:
    """In a table of flights from A to B, this airport is at exactly one end of each row."""
    origins, destinations = ends_of(columns, "origin"), ends_of(columns, "destination")
    places = [c for c in columns if c in (*origins, *destinations) or _may_be_places(c)][:_MOST_COLUMNS]
    found: list[list[Split]] = []
    for one, other in combinations(places, 2):
        origin, destination = (other, one) if one in destinations or other in origins else (one, other)
        is_named = (origin in origins) + (destination in destinations)
        is_one_end = origin in destinations or destination in origins
        if not is_one_end and (is_named == 2 or set(one.values) & set(other.values)):
            found.append(splits := list(_homes(origin, destination, is_named, has_two_flights)))
            # The origin mostly stands first, but nothing says so.
            swapped = _homes(destination, origin, 0, has_two_flights) if not is_named else ()
            splits += [replace(split, merit=split.merit - 0.3) for split in swapped]
    # Codes and cities tell the same, so one pair of columns will do.
    return max(found, key=lambda splits: max((split.merit for split in splits), default=0), default=[])


def _may_be_places(column: Source) -> bool:
    is_free = column.meanings <= {"place", "from", "to", "id", *SIDES} and bool(column.values[1:] or column.meanings)
    is_word = (
        holds(column, "long") and holds(column, "word") and not holds(column, "flag") and not holds(column, "type")
    )
    return is_free and (
        "place" in column.meanings or (is_word and not holds(column, "sector") and not holds(column, "flight"))
    )


def _homes(origin: Source, destination: Source, is_named: int, has_two_flights: bool) -> Iterator[Split]:
    step, ends = 1 + len(origin.cells) // _SAMPLE, {"arrival": destination, "departure": origin}
    rows = list(
        zip(
            *([cells.plain(c) * (c not in end.fillers) for c in end.cells[::step]] for end in (origin, destination)),
            strict=True,
        )
    )
    same = sum(a == b != "" for a, b in rows)
    if not any(a and b for a, b in rows):
        yield Split("mixed", {side: (ends[OTHER[side]], ["*"]) for side in SIDES}, 2 * is_named, is_named < 2)
    elif not same or (is_named == 2 and not has_two_flights):
        counts = Counter(place for a, b in rows if a != b for place in (a, b) if place).most_common(_AIRPORTS)
        is_one = bool(counts) and counts[0][1] >= 0.9 * len(rows) > sum(count for _, count in counts[1:2])
        if is_named < 2 and (
            not counts or counts[0][1] < 0.15 * len(rows) or 2 * sum(all(row) for row in rows) < len(rows)
        ):
            return
        for home, count in counts[: 1 if is_one else None]:
            sides = {side: (column, [home]) for side, column in ends.items() if home in column.values}
            merit = (4 if is_one else 2 + count / counts[0][1]) - 0.8 * (not is_named) + 0.01 * is_named
            yield Split(slug(home), sides, merit, not (is_one and is_named))
