"""Flight numbers."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, tzinfo
from functools import lru_cache

from scenarios.model import Turn
from scenarios.tables import cells
from scenarios.words import Mention

FLIGHT = r"(?:[A-Z]{2,3}|[A-Z]\d|\d[A-Z]) ?-?\d{1,4}[A-Z]?"


@lru_cache(maxsize=2**16)
def spellings(flight: str) -> tuple[str, str]:
    """The flight as written, and without leading zeros. Some schedules use both, for different flights."""
    written = re.sub(r"[\s-]", "", cells.code(flight))
    return written, re.sub(r"^([A-Z]{2,3}|[A-Z]\d|\d[A-Z])?0+(?=\d)", r"\1", written)


def seniority(flight: str) -> tuple[int, str]:
    """Of the numbers that one flight has, the operator's is usually the lowest."""
    digits = re.search(r"\d+(?=\D?$)", spellings(flight)[1])
    return int(digits[0]) if digits else 10**9, flight


class Flights:
    """Finds the turn behind an arriving flight, or behind a departing one. Codeshares count too."""

    def __init__(
        self, side: str, turns: Iterable[Turn], zone: tzinfo, known_by: Mapping[str, date] | None = None
    ) -> None:
        """`known_by` has the turns that go by another date than that of their time."""
        self._side = side
        self._turns: dict[tuple[int, str], dict[date | None, list[str]]] = defaultdict(dict)
        """By way of spelling and flight, and then by day."""
        days: dict[date, date] = {}
        for turn in turns:
            day = (known_by or {}).get(turn.name) or getattr(turn, side).astimezone(zone).date()
            for flight in (getattr(turn, f"{side}_flight"), *(other for its, other in turn.codeshares if its == side)):
                for key in enumerate(spellings(flight) if flight else ()):
                    for when in (days.setdefault(day, day), None):
                        self._turns[key].setdefault(when, []).append(turn.name)

    def turns(self, flight: str, day: date | None = None) -> list[str]:
        """Gives the names of the turns that have this flight on that local day, or with None on any."""
        for key in enumerate(spellings(flight)):
            if key in self._turns and day in self._turns[key]:
                return self._turns[key][day]
        return []

    def find(self, flight: str, day: date | None) -> tuple[str, str]:
        """The one turn, or else why there is none."""
        turns = self.turns(flight, day)
        cause = f"several turns have the {self._side}" if turns else f"no turn has the {self._side}"
        return (turns[0], "") if len(turns) == 1 else ("", cause)


def flights_label(arrival: str, departure: str) -> str:
    """Joins two flights as people name a turn, such as XX12/XX13. It is empty if there are none."""
    return "/".join(dict.fromkeys(filter(None, (arrival, departure))))


def label(turn: Turn) -> str:
    """Names a turn for people: by its flights, such as XX12/XX13, or by its name if it has none."""
    return flights_label(turn.arrival_flight, turn.departure_flight) or turn.whole


def mention(turn: Turn) -> Mention:
    """Stands for the turn in a message, which can then be shown with either its name or its flights."""
    return Mention(turn.name, label(turn))


def airline_of(flight: str) -> str:
    """Gives the airline's code at the start of a flight number, such as LX for LX318, or "" if there is none."""
    prefix = re.match(r"([A-Z]{2,3}|[A-Z]\d|\d[A-Z]) ?\d", flight.upper())
    return prefix[1] if prefix else ""
