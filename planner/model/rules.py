"""The rules for one aircraft at one gate, as the planner and the board read them. The replay has its own reading."""

from datetime import timedelta

from planner.model.handling import SHORTEST_STAY, handling_kind, is_remote
from scenarios.model import Rules, Scenario, Turn
from terminal.aircraft import code_of
from terminal.gates import Gate
from terminal.sizes import Size


def misfit(turn: Turn, gate: Gate, rules: Rules) -> str | None:
    """Why the gate cannot take the turn, if it cannot."""
    category = gate.category
    if gate.closed:
        return "it is closed"
    if turn.part == "parking" and not turn.tow_times and gate.contact:
        return "a towed aircraft parks away from the bridges"
    if turn.part and turn.part != "parking" and not turn.tow_times and is_remote(turn, gate):
        return "a towed aircraft needs a bridge"
    taxi = timedelta(minutes=gate.taxi_minutes * sum(side in turn.on_runway for side in turn.sides))
    if taxi and turn.departure - turn.arrival - taxi < SHORTEST_STAY and (turn.part or not turn.half):
        return "the taxiing would leave no time at the stand"
    sides = (
        ("arrivals", turn.arrives, turn.arrival_sector, category.arrival_sectors),
        ("departures", turn.departs, turn.departure_sector, category.departure_sectors),
    )
    for side, applies, sector, taken in sides:
        if applies and sector and taken and sector not in taken:
            return f"it takes no {side} of sector {sector}"
    too_small = rules.size_match == "exact" and turn.code_letter < category.size.smallest
    if too_small or exceeds(turn, category.size):
        span = f", spanning {turn.wingspan:g} m" if turn.wingspan > category.size.wingspan else ""
        return f"its size is {category.size.label}, and type {turn.aircraft} is code {turn.code_letter}{span}"
    return unlisted(turn, gate) if rules.fine("lists") is None else None


def unlisted(turn: Turn, gate: Gate) -> str | None:
    """Which of the gate's lists lacks the turn, if any does."""
    if gate.airlines and turn.airline not in gate.airlines:
        return f"it does not take airline {turn.airline!r}"
    if gate.aircraft and gate.aircraft.isdisjoint((turn.aircraft, code_of(turn.aircraft))):
        return f"it does not take type {turn.aircraft}"
    for column, allowed in gate.allows:
        if turn.trait(column) not in allowed:
            return f"it does not take {column} {turn.trait(column)!r}"
    return None


def kind_of(turn: Turn, rules: Rules) -> tuple[object, ...]:
    """All that `misfit` looks at, so that it need be asked only once for turns of a kind."""
    return *handling_kind(turn, rules), turn.aircraft, turn.airline, turn.traits, not turn.tow_times


def exceeds(turn: Turn, size: Size | None) -> bool:
    """Whether the aircraft is too large for the size, by code letter or wingspan. Every aircraft exceeds None."""
    return size is None or turn.code_letter > size.largest or turn.wingspan > size.wingspan


def buffer_seconds(code_letter: str, gate_minutes: float | None, rules: Rules) -> int:
    """Gives the buffer after an aircraft leaves. Where both its size and the gate have their own, the longer holds."""
    own = [minutes for minutes in (gate_minutes, dict(rules.buffer_by_letter).get(code_letter)) if minutes is not None]
    return round(60 * max(own, default=rules.buffer_minutes))


def buffer_after(turn: Turn, gate: Gate, rules: Rules) -> timedelta:
    """Gives how long the gate must stay empty after this turn, as `buffer_seconds` decides it."""
    return timedelta(seconds=buffer_seconds(turn.code_letter, gate.buffer_minutes, rules))


def why_not_towed(scenario: Scenario, turn: Turn) -> str | None:
    """Says why the planner may not tow the turn, or gives None if it may."""
    towing = scenario.towing
    if not towing.allowed:
        return "towing is off"
    if turn.half and scenario.rules.handling:
        return "it stays only for its handling time"
    # The two visits to a bridge may be to the same one, so they must leave the buffer too.
    apart = timedelta(minutes=towing.arrival_minutes + towing.departure_minutes) + scenario.longest_buffer
    stay = turn.departure - turn.arrival
    return "its stay is too short" if stay < timedelta(minutes=towing.shortest_stay_minutes) or stay <= apart else None
