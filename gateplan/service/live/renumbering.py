"""Keeps an aircraft's reports with it when a new schedule gives its flights other numbers or dates.

Only those that have happened are followed. A flight that replaces a cancelled one must not inherit the cancellation.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from gateplan.service.facts import SIDES, Fact, FlightKey, KeptTurn, Renumbering, Side, Update
from scenarios.model import Scenario, Turn
from scenarios.schedule.flights import spellings

IsListed = Callable[[Side, str, date], object]


def renumbered(
    old: KeptTurn, new: Turn, has_left: bool, schedule: Scenario, is_listed: IsListed
) -> Iterator[tuple[FlightKey, FlightKey]]:
    """Of a reported aircraft. A departure that the schedule still has is another aircraft's now, with its reports."""
    for side in SIDES:
        flights = getattr(old, f"{side}_flight"), getattr(new, f"{side}_flight")
        before = FlightKey(side, flights[0] or old.turn or "", schedule.day_of(getattr(old, side)))
        after = FlightKey(side, flights[1] or new.name, schedule.day_of(getattr(new, side)))
        is_own = side == "arrival" or not any(flights) or (has_left and not (flights[0] and is_listed(*before)))
        if before != after and is_own:
            yield before, after


def followed(fact: Fact, renumberings: Sequence[Renumbering], is_listed: IsListed) -> Update:
    """The update under its flight's present number. A later one follows only if no other flight has taken the old."""
    update = fact.what
    assert isinstance(update, Update)
    for each in renumberings:
        for old, new in each.flights:
            is_same = old.day == update.date and update.side in (None, old.side)
            is_same = is_same and spellings(old.flight)[1] == spellings(update.flight)[1]
            if is_same and (fact.received <= each.at or not is_listed(*old)):
                update = update.model_copy(update={"side": new.side, "flight": new.flight, "date": new.day})
                break
    return update
