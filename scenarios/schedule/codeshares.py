"""Tells which rows of a schedule are one aircraft under several flight numbers."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from scenarios.schedule.flights import FLIGHT, airline_of, seniority, spellings
from scenarios.tables import cells
from scenarios.tables.vocabulary import is_negated, meanings

_LEAST_SHARE = 0.04
MARKED = "*"
"""Stands for an operating flight that a row does not name."""


class Sighting(NamedTuple):
    """What one row says of its aircraft. Only rows with the same `when` can be codeshares of each other."""

    when: Hashable
    flights: tuple[str, ...]
    named: frozenset[str] | None
    """What its column `codeshare` says. None if the table has no such column."""
    aircraft: str
    spot: Hashable
    """Its stand or tail, which no other aircraft has then; or nothing."""
    rest: Hashable
    """Whatever else is known, and must agree."""
    has_place: bool = False


def codeshare(cell: object) -> frozenset[str]:
    """The operating flight, other numbers of the same flight, or a yes."""
    text = cells.code(cell)
    if numbers := re.findall(rf"{FLIGHT}\b", text):
        return frozenset(spellings(number)[1] for number in numbers)
    return frozenset([MARKED] * bool(cells.mark(cell) or ("codeshare" in meanings(text) and not is_negated(text))))


def aircraft_in(rows: Sequence[Sighting]) -> list[list[int]]:
    """The positions of the rows of each aircraft that has several, with its operator's first."""
    together = defaultdict(list)
    for k, row in enumerate(rows):
        together[row.when].append(k)
    sure, likely = [], []
    for group in (group for group in together.values() if group[1:]):
        group.sort(key=lambda k: (_is_untyped(rows[k]), seniority(rows[k].flights[0])))
        stated = list(_as_stated(rows, group))
        alike = list(_as_alike(rows, [own[0] for own in stated if not own[1:] and rows[own[0]].named is None]))
        sure += [own for own in stated if own[1:]] + [own for own in alike if own[1:] and rows[own[0]].spot]
        likely += [own for own in alike if own[1:] and not rows[own[0]].spot]
    # A list that has codeshares has many. Now and then, two airlines do come from one place at one time.
    has_many = sum(len(own) - 1 for own in (*sure, *likely)) >= _LEAST_SHARE * len(rows)
    return sure + likely * has_many


def _is_untyped(row: Sighting) -> bool:
    """A codeshare's row often lacks the type, which a default then fills."""
    return row.aircraft in ("", "NARROW", "WIDE")


def _as_stated(rows: Sequence[Sighting], group: list[int]) -> Iterator[list[int]]:
    if not any(rows[k].named for k in group):
        return ([k] for k in group)
    numbers = {k: {spellings(flight)[1] for flight in rows[k].flights if flight} for k in group}
    others = {k: (rows[k].named or frozenset()) - numbers[k] for k in group}
    found: list[tuple[set[str], list[int]]] = []
    # The operator's row names no other flight, unless it lists all of its codeshares.
    for k in sorted(group, key=lambda k: (MARKED in others[k], len(others[k]) == 1, not others[k])):
        own, row = numbers[k] | others[k] - {MARKED}, rows[k]
        for names, members in found:
            first = rows[members[0]]
            is_alike = first.rest == row.rest and row.spot in (first.spot, None)
            if names & own or (
                MARKED in others[k] and is_alike and (_is_untyped(row) or row.aircraft == first.aircraft)
            ):
                names |= own
                members.append(k)
                break
        else:
            found.append((own, [k]))
    return (members for _, members in found)


def _as_alike(rows: Sequence[Sighting], group: list[int]) -> Iterator[list[int]]:
    """An airline does not share its code with itself, so from one place it may well have two aircraft."""
    alike: dict[Hashable, dict[str, list[int]]] = defaultdict(dict)
    for k in (k for k in group if rows[k].spot or rows[k].has_place):
        by_type, kind = alike[rows[k].spot, rows[k].rest], rows[k].aircraft
        by_type.setdefault(next(iter(by_type), kind) if _is_untyped(rows[k]) else kind, []).append(k)
    for first, *others in (own for by_type in alike.values() for own in by_type.values()):
        airline = not rows[first].spot and airline_of(rows[first].flights[0])
        yield [first, *(k for k in others if airline_of(rows[k].flights[0]) != airline or not airline)]
