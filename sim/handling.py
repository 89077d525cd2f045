"""Bridges, buses and block times as the replay reads them, with no help from the planner. No gate is the apron."""

from dataclasses import replace
from datetime import timedelta

from scenarios.model import Rules, Turn
from scenarios.plans.visits import Visits
from terminal.building import Side
from terminal.gates import Gate


def by_bus(visit: Turn, gate: Gate | None, side: Side) -> bool:
    """For a flight that the visit has."""
    if not (gate and gate.contact):
        return True
    sector, terminal = getattr(visit, f"{side}_sector"), getattr(visit, f"{side}_terminal")
    is_sector_served = sector in ("", *(getattr(gate, f"bridge_{side}_sectors") or [sector]))
    return not (is_sector_served and terminal in ("", *(gate.bridge_terminals or [terminal])))


def has_bridge(visit: Turn, gate: Gate | None) -> bool:
    """Whether a bridge serves all of the visit's flights there. None stands for the apron."""
    if not (gate and gate.has_limited_bridge):
        return bool(gate and gate.contact)
    return not any(by_bus(visit, gate, side) for side in visit.sides)


def bus_count(visit: Turn, side: Side, rules: Rules) -> int:
    """How many buses one of its flights needs."""
    return 1 if rules.bus_seats is None else -(-sum(visit.passengers(side)) // rules.bus_seats)


def ride_seconds(visit: Turn, gate: Gate, side: Side) -> int:
    """The bus ride of one of its flights, which is 0 at a bridge."""
    if side not in visit.sides or not by_bus(visit, gate, side):
        return 0
    minutes = {"": gate.bus_minutes} | dict(gate.rides)
    return round(60 * minutes.get(getattr(visit, f"{side}_terminal"), minutes[""]))


def is_too_short(visit: Turn, gate: Gate) -> bool:
    """For a visit as scheduled: whether taxiing leaves it less than a minute there."""
    taxiing = gate.taxi_minutes * len(set(visit.sides).intersection(visit.on_runway))
    is_handled = visit.half and not visit.part
    return bool(taxiing and not is_handled and visit.departure - visit.arrival < timedelta(minutes=taxiing + 1))


def at_gate(visit: Turn, gate: Gate | None, rules: Rules) -> Turn:
    """With its on-block and off-block there."""
    if not rules.handling:
        return visit
    taxi, on_block, off_block = timedelta(minutes=gate.taxi_minutes if gate else 0), visit.arrival, visit.departure
    if "arrival" in visit.on_runway and visit.part in (None, "arrival"):
        on_block += taxi
    if "departure" in visit.on_runway and visit.part in (None, "departure"):
        off_block -= taxi
    for letter, at_bridge, away in rules.handling if visit.half and not visit.part else ():
        if letter == visit.code_letter:
            handling = timedelta(minutes=at_bridge if has_bridge(visit, gate) else away)
            on_block, off_block = (
                (on_block, on_block + handling) if visit.half == "arrival" else (off_block - handling, off_block)
            )
    if visit.on_runway:
        off_block = max(off_block, on_block + timedelta(minutes=1))
    return replace(visit, arrival=on_block, departure=off_block, on_runway=())


def at_their_gates(visits: Visits) -> Visits:
    """Gives each visit the block times that it has at its gate."""
    scenario, plan = visits
    if not scenario.rules.handling:
        return visits
    gates = {gate.name: gate for gate in scenario.terminal.gates}
    timed = (at_gate(visit, gates.get(plan[visit.name].gate), scenario.rules) for visit in scenario.turns)
    return Visits(replace(scenario, turns=tuple(sorted(timed, key=lambda visit: visit.arrival))), plan)
