"""Where a plan breaks a stand rule, as the planner reads the rules."""

from collections.abc import Iterator
from dataclasses import replace

from planner.advice.plan_view import Meeting, PlanView
from planner.model.rules import misfit, unlisted, why_not_towed
from scenarios.model import Turn
from scenarios.plans.assignments import Plan
from scenarios.plans.violations import Violation, ViolationKind
from terminal.gates import APRON


def violations(view: PlanView, priced: bool = False) -> Iterator[Violation]:
    """Yields them by arrival; if `priced`, those with a price instead. Of two visits, `other` is the earlier."""
    (divided, places), earlier, full = view.visits, set(), set()
    for visit in divided.turns:
        if visit.name in places and (gate := places[visit.name].gate) != APRON:
            for found in violations_at(view, visit, gate, priced=priced):
                if found.kind == "pool" and (found.words, found.at) not in full:
                    full.add((found.words, found.at))
                    yield found
                elif found.kind != "pool" and (not found.other or found.other.name in earlier):
                    yield found
            earlier.add(visit.name)


def violations_from(view: PlanView, changes: Plan) -> Iterator[Violation]:
    """Yields the violations that new places would bring. A visit that stays where it began brings none."""
    old = view.stays({name: view.plan[name] for name in changes})
    before = {(visit.whole, visit.arrival, gate): visit.departure for visit, gate in old}
    for visit, gate in view.stays(changes):
        if visit.departure > before.get((visit.whole, visit.arrival, gate), visit.arrival):
            yield from violations_at(view, visit, gate, changes)
        else:
            # Cut short, it leaves at another time.
            is_cut = visit.departure < before[visit.whole, visit.arrival, gate]
            moves = (v for v in violations_at(view, visit, gate, changes) if v.kind in ("lane", "passage", "pool"))
            yield from (v for v in moves if is_cut and v.at and v.at > visit.arrival)


def violations_at(
    view: PlanView, visit: Turn, gate: str, changes: Plan | None = None, priced: bool = False
) -> Iterator[Violation]:
    """Yields the violations that the visit would have at the gate. Their visits have the times at their gates."""
    rules, there = view.scenario.rules, view.on_stand(visit, gate)
    if priced:
        if gate != APRON and rules.fine("lists") is not None and (why := unlisted(visit, view.gates[gate])):
            yield Violation("lists", there, gate, words=(why,), price=rules.fine("lists"))
    elif gate != APRON and (why := misfit(visit, view.gates[gate], rules)):
        yield Violation("closed" if view.gates[gate].closed else "category", there, gate, words=(why,))
    elif view.closure(visit, gate):
        yield Violation("closed", there, gate, words=("it is closed for part of the stay",))
    meetings = (m for m in view.meetings(visit, gate, changes) if (m.resource.price is not None) == priced)
    found = {
        (v.other_gate, v.other and v.other.arrival, v.kind, v.turns, v.words): v
        for m in meetings
        for v in _told(view, there, gate, m)
    }
    yield from sorted(found.values(), key=lambda v: (v.other_gate, (v.other or v.visit).arrival))


def _told(view: PlanView, visit: Turn, gate: str, meeting: Meeting) -> Iterator[Violation]:
    rule, name, capacity, price = meeting.resource
    if rule == "pool":
        holders = tuple(view.on_stand(other, there) for _, other, there in meeting.others)
        why = f"more {name} are needed than the pool's {capacity}"
        yield Violation("pool", visit, gate, words=(why,), at=meeting.claim.since, holders=holders)
        return
    for claim, other, there in meeting.others:
        other, at = view.on_stand(other, there), max(claim.since, meeting.claim.since)
        overlaps = visit.arrival < other.departure and other.arrival < visit.departure
        kind: ViolationKind = "overlap" if overlaps else "buffer"
        if rule != "stand" and (price is not None or rule != "neighbours"):
            kind = rule
        words = {"lane": (f"both need {name}",), "passage": (f"the aircraft at {name} is in the other's way",)}
        yield Violation(kind, visit, gate, other, there, words.get(rule, ()), price=price, at=at)


def reversed_roles(found: Violation) -> Violation:
    """Tells a violation between two visits from the other one's side."""
    assert found.other
    return replace(found, visit=found.other, gate=found.other_gate, other=found.visit, other_gate=found.gate)


def forbidden_tows(view: PlanView) -> Iterator[Violation]:
    """Yields the planned tows that break the rules for towing. Those do not bind a tow that was ordered."""
    for turn in view.scenario.turns:
        if (place := view.plan.get(turn.name)) and place.tow and not place.tow.times:
            bridges = [not view.is_remote(*stay) for stay in view.stays({turn.name: place})]
            why = None if bridges == [True, False, True] else "a tow goes from a bridge to parking and back to a bridge"
            if why := why_not_towed(view.scenario, turn) or why:
                yield Violation("tow", turn, place.gate, words=(why,))
