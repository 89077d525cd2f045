"""What a place makes of a visit: which of its flights go by bus, and when it is on-block there. None is the apron."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

from scenarios.model import Rules, Turn
from terminal.building import Side
from terminal.gates import Gate

SHORTEST_STAY = timedelta(minutes=1)


def handling_kind(visit: Turn, rules: Rules) -> tuple[object, ...]:
    """All that matters here, but for its passengers. Like visits have the same times, counted from their own."""
    stay = visit.departure - visit.arrival
    is_short = visit.on_runway and stay <= SHORTEST_STAY + timedelta(minutes=2 * rules.longest_taxi_minutes)
    served = visit.arrival_sector, visit.departure_sector, visit.arrival_terminal, visit.departure_terminal
    return (
        *served,
        visit.code_letter,
        visit.wingspan,
        visit.part,
        visit.half,
        visit.on_runway,
        (is_short or visit.half) and stay,
    )


def goes_by_bus(visit: Turn, gate: Gate | None, side: Side) -> bool:
    """Whether the visit has this flight, and no bridge at the gate serves its sector and terminal."""
    if gate is None or not gate.contact:
        return side in visit.sides
    if side == "arrival":
        own = (visit.arrival_sector, gate.bridge_arrival_sectors), (visit.arrival_terminal, gate.bridge_terminals)
    else:
        own = (visit.departure_sector, gate.bridge_departure_sectors), (visit.departure_terminal, gate.bridge_terminals)
    return any(value and served and value not in served for value, served in own) and side in visit.sides


def is_remote(visit: Turn, gate: Gate | None) -> bool:
    """Whether it has no bridge there for one of its flights."""
    if gate is None or not gate.contact:
        return True
    return gate.has_limited_bridge and any(goes_by_bus(visit, gate, side) for side in visit.sides)


def buses(visit: Turn, side: Side, rules: Rules) -> int:
    """Counts the buses that the flight's passengers would fill, or gives 1 if the rules set no number of seats."""
    return math.ceil(sum(visit.passengers(side)) / rules.bus_seats) if rules.bus_seats else 1


def ride_minutes(visit: Turn, gate: Gate, side: Side) -> float:
    """Gives the bus ride between the gate and the flight's terminal, which is 0 if the flight has a bridge."""
    rides = dict(gate.rides)
    minutes = rides.get(getattr(visit, f"{side}_terminal"), rides.get("", gate.bus_minutes))
    return minutes * goes_by_bus(visit, gate, side)


def block_times(visit: Turn, gate: Gate | None, rules: Rules) -> tuple[datetime, datetime]:
    """Gives on-block and off-block at the gate. A stay that the taxiing would leave no time for gets the shortest."""
    is_handled = visit.half and rules.handling and not visit.part
    if not (visit.on_runway or is_handled):
        return visit.arrival, visit.departure
    taxi = timedelta(minutes=gate.taxi_minutes if gate else 0)
    since = visit.arrival + taxi if visit.arrives and "arrival" in visit.on_runway else visit.arrival
    until = visit.departure - taxi if visit.departs and "departure" in visit.on_runway else visit.departure
    if is_handled:
        minutes = next(own for letter, *own in rules.handling if letter == visit.code_letter)[is_remote(visit, gate)]
        stay = timedelta(minutes=minutes)
        since, until = (since, since + stay) if visit.half == "arrival" else (until - stay, until)
    return since, max(until, since + SHORTEST_STAY)


def on_stand(visit: Turn, gate: Gate | None, rules: Rules) -> Turn:
    """Gives the visit with its block times at the gate."""
    since, until = block_times(visit, gate, rules)
    return replace(visit, arrival=since, departure=until, on_runway=()) if rules.handling else visit
