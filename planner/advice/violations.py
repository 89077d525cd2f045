"""Where a plan breaks a stand rule, as the planner reads the rules."""

from collections.abc import Iterator
from itertools import combinations

from planner.advice.plan_view import PlanView
from planner.model.rules import misfit, why_not_towed
from scenarios.model import Turn
from scenarios.plans import Plan
from scenarios.violations import Violation
from scenarios.visits import stays_of
from terminal.gates import APRON


def violations(view: PlanView) -> Iterator[Violation]:
    """In order of arrival. Of two visits that meet, `other` is the earlier."""
    (divided, places), earlier = view.visits, set()
    for visit in divided.turns:
        if visit.name in places and (gate := places[visit.name].gate) != APRON:
            yield from (v for v in violations_at(view, visit, gate) if not v.other or v.other.name in earlier)
            earlier.add(visit.name)


def violations_from(view: PlanView, changes: Plan) -> Iterator[Violation]:
    """Those that new places for some turns would bring. A visit that stays where it began brings none."""
    turns, towing = view.scenario.turn_named, view.scenario.towing
    stays = [stay for name, place in changes.items() for stay in stays_of(turns[name], place, towing)]
    before = {
        (name, visit.arrival, gate): visit.departure
        for name in changes
        for visit, gate in stays_of(turns[name], view.plan[name], towing)
    }
    new = {v.name for v, gate in stays if v.departure > before.get((v.whole, v.arrival, gate), v.arrival)}
    for visit, gate in stays:
        if visit.name in new:
            yield from (v for v in violations_at(view, visit, gate) if not v.other or v.other.whole not in changes)
    for one, other in combinations(stays, 2):
        if (one[0].name in new or other[0].name in new) and view.meet(*one, *other):
            yield too_near(*other, *one)


def violations_at(view: PlanView, visit: Turn, gate: str) -> Iterator[Violation]:
    """Those that the visit would have there."""
    if gate != APRON and (why := misfit(visit, view.gates[gate], view.scenario.rules)):
        yield Violation("closed" if view.gates[gate].closed else "category", visit, gate, words=(why,))
    elif view.closure(visit, gate):
        yield Violation("closed", visit, gate, words=("it is closed for part of the stay",))
    for other in view.in_the_way(visit, gate):
        yield too_near(visit, gate, other, view.visits.plan[other.name].gate)


def too_near(visit: Turn, gate: str, other: Turn, there: str) -> Violation:
    overlaps = visit.arrival < other.departure and other.arrival < visit.departure
    return Violation("overlap" if overlaps else "buffer", visit, gate, other, there)


def forbidden_tows(view: PlanView) -> Iterator[Violation]:
    """The rules for towing do not bind a tow that was ordered."""
    for turn in view.scenario.turns:
        if (place := view.plan.get(turn.name)) and place.tow and not place.tow.times:
            bridges = list(map(view.has_bridge, place.places))
            why = None if bridges == [True, False, True] else "a tow goes from a bridge to parking and back to a bridge"
            if why := why_not_towed(view.scenario, turn) or why:
                yield Violation("tow", turn, place.gate, words=(why,))
