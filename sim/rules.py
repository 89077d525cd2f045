"""The stand rules as the replay reads them, with no help from the planner."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from scenarios.flights import mention
from scenarios.model import Rules, Scenario, Turn
from scenarios.plans import Assignment
from scenarios.violations import Violation
from terminal.gates import APRON, Gate
from terminal.sizes import CODE_LETTERS, Size


def blocking_pairs(gates: Iterable[Gate]) -> list[tuple[str, ...]]:
    return sorted({tuple(sorted((gate.name, block.gate))) for gate in gates for block in gate.blocks})


def are_rivals(gate: Gate, turn: Turn, other_gate: Gate, other: Turn) -> bool:
    """Whether the two must keep apart in time."""
    sides = (gate, turn, other_gate, other), (other_gate, other, gate, turn)
    return gate is other_gate or any(
        block.gate == there.name and not _is_within(mine, block.own_above) and not _is_within(theirs, block.other_above)
        for here, mine, there, theirs in sides
        for block in here.blocks
    )


def _is_within(turn: Turn, size: Size | None) -> bool:
    if size is None:
        return False
    return CODE_LETTERS.index(turn.code_letter) <= CODE_LETTERS.index(size.largest) and turn.wingspan <= size.wingspan


def buffer_seconds(gate: Gate, turn: Turn, rules: Rules) -> int:
    stated = [minutes for letter, minutes in rules.buffer_by_letter if letter == turn.code_letter]
    if gate.buffer_minutes is not None:
        stated.append(gate.buffer_minutes)
    return round(max(stated or [rules.buffer_minutes]) * 60)


def is_closed(gate: Gate, since: datetime, until: datetime) -> bool:
    return gate.closed or any(max(since, start) < min(until, end) for start, end in gate.closures)


def mismatches(gate: Gate, turn: Turn, rules: Rules) -> Iterator[str]:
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
    if gate.airlines and turn.airline not in gate.airlines:
        yield f"its airline {turn.airline!r} is not allowed there"
    if gate.aircraft and turn.aircraft not in gate.aircraft:
        yield f"its type {turn.aircraft} is not allowed there"
    own = dict(turn.traits)
    yield from (
        f"its {name} {own.get(name, '')!r} is not allowed there" for name, ok in gate.allows if own.get(name) not in ok
    )


def objections_to_tow(scenario: Scenario, turn: Turn, assignment: Assignment) -> Iterator[Violation]:
    gate, tow, towing = assignment.gate, assignment.tow, scenario.towing
    if tow is None or tow.times:
        return
    has_bridge = {APRON: False} | {other.name: other.contact for other in scenario.terminal.gates}
    stay = turn.departure - turn.arrival
    parked = stay - timedelta(minutes=towing.arrival_minutes) - timedelta(minutes=towing.departure_minutes)
    faults = {
        "towing is off": not towing.allowed,
        "its stay is too short": stay < timedelta(minutes=towing.shortest_stay_minutes)
        or parked <= scenario.longest_buffer,
        "it does not arrive and depart at a bridge": not (has_bridge[gate] and has_bridge[tow.departure_gate]),
        "it parks at a bridge": has_bridge[tow.parking],
    }
    if any(faults.values()):
        causes = " and ".join(cause for cause, applies in faults.items() if applies)
        yield Violation("tow", turn, gate, words=(mention(turn), f" is towed, but {causes}"))
