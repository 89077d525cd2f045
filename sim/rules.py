"""The stand rules as the replay reads them, with no help from the planner."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from scenarios.model import Rules, Scenario, Turn
from scenarios.plans.assignments import Assignment
from scenarios.plans.violations import Violation
from scenarios.schedule.flights import mention
from sim.handling import has_bridge, is_too_short
from terminal.aircraft import code_of
from terminal.gates import Gate
from terminal.sizes import CODE_LETTERS, Size


def blocking_pairs(gates: Iterable[Gate]) -> list[tuple[str, ...]]:
    """The pairs of gates of which either names the other in its blocks."""
    return sorted({tuple(sorted((gate.name, block.gate))) for gate in gates for block in gate.blocks})


def rivalries(gate: Gate, turn: Turn, other_gate: Gate, other: Turn) -> set[str]:
    """Why the two should keep apart in time: for a `stand` that they share or block, or as `neighbours`."""
    sides = (gate, turn, other_gate, other), (other_gate, other, gate, turn)
    return (
        {"stand"}
        if gate is other_gate
        else {
            "neighbours" if block.other_above else "stand"
            for here, mine, there, theirs in sides
            for block in here.blocks
            if block.gate == there.name
            and not _is_within(mine, block.own_above)
            and not _is_within(theirs, block.other_above)
        }
    )


def are_rivals(gate: Gate, turn: Turn, other_gate: Gate, other: Turn, rules: Rules | None = None) -> bool:
    """Whether the two must keep apart in time. Under these rules, neighbours may have a price instead."""
    return any(not rules or rules.fine(why) is None for why in rivalries(gate, turn, other_gate, other))


def _is_within(turn: Turn, size: Size | None) -> bool:
    if size is None:
        return False
    return CODE_LETTERS.index(turn.code_letter) <= CODE_LETTERS.index(size.largest) and turn.wingspan <= size.wingspan


def buffer_seconds(gate: Gate, turn: Turn, rules: Rules) -> int:
    """The buffer after this aircraft at this gate. If both have one of their own, the longer holds."""
    stated = [minutes for letter, minutes in rules.buffer_by_letter if letter == turn.code_letter]
    if gate.buffer_minutes is not None:
        stated.append(gate.buffer_minutes)
    return round(max(stated or [rules.buffer_minutes]) * 60)


def is_closed(gate: Gate, since: datetime, until: datetime) -> bool:
    """Whether the gate is closed for any part of the period."""
    return gate.closed or any(max(since, start) < min(until, end) for start, end in gate.closures)


def mismatches(gate: Gate, turn: Turn, rules: Rules) -> Iterator[str]:
    """Each reason for which the gate does not take the turn, in words."""
    size, arrivals, departures = gate.category.size, gate.category.arrival_sectors, gate.category.departure_sectors
    if turn.part in (None, "arrival") and arrivals and turn.arrival_sector not in (*arrivals, ""):
        yield f"it arrives in sector {turn.arrival_sector}"
    if turn.part in (None, "departure") and departures and turn.departure_sector not in (*departures, ""):
        yield f"it departs in sector {turn.departure_sector}"
    smallest = CODE_LETTERS.index(size.smallest) if rules.size_match == "exact" else 0
    if turn.code_letter not in CODE_LETTERS[smallest : CODE_LETTERS.index(size.largest) + 1]:
        yield f"its type {turn.aircraft} is of size {turn.code_letter}"
    elif not _is_within(turn, size):
        yield f"its type {turn.aircraft} spans {turn.wingspan:g} m"
    if is_too_short(turn, gate):
        yield "its taxiing leaves no time at the stand"
    if rules.fine("lists") is None:
        yield from not_listed(gate, turn)


def not_listed(gate: Gate, turn: Turn) -> Iterator[str]:
    """Each of the gate's lists that lacks the turn, in words."""
    if gate.airlines and turn.airline not in gate.airlines:
        yield f"its airline {turn.airline!r} is not allowed there"
    if gate.aircraft and gate.aircraft.isdisjoint((turn.aircraft, code_of(turn.aircraft))):
        yield f"its type {turn.aircraft} is not allowed there"
    own = dict(turn.traits)
    yield from (
        f"its {name} {own.get(name, '')!r} is not allowed there" for name, ok in gate.allows if own.get(name) not in ok
    )


def objections_to_tow(scenario: Scenario, turn: Turn, assignment: Assignment) -> Iterator[Violation]:
    """What the scenario's rules have against a planned tow. They do not bind an ordered one."""
    gate, tow, towing = assignment.gate, assignment.tow, scenario.towing
    if tow is None or tow.times:
        return
    gates = {other.name: other for other in scenario.terminal.gates}
    ends = (replace(turn, part="arrival"), gate), (replace(turn, part="departure"), tow.departure_gate)
    stay = turn.departure - turn.arrival
    parked = stay - timedelta(minutes=towing.arrival_minutes) - timedelta(minutes=towing.departure_minutes)
    faults = {
        "towing is off": not towing.allowed,
        "it stays only for its handling time": bool(turn.half and scenario.rules.handling),
        "its stay is too short": stay < timedelta(minutes=towing.shortest_stay_minutes)
        or parked <= scenario.longest_buffer,
        "it does not arrive and depart at a bridge": not all(
            has_bridge(visit, gates.get(name)) for visit, name in ends
        ),
        "it parks at a bridge": tow.parking in gates and gates[tow.parking].contact,
    }
    if any(faults.values()):
        causes = " and ".join(cause for cause, applies in faults.items() if applies)
        yield Violation("tow", turn, gate, words=(mention(turn), f" is towed, but {causes}"))
