"""Finds fixed turns that no plan could honour."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from planner.advice.conflicts import conflicts
from planner.advice.plan_view import PlanView
from planner.model.rules import why_not_towed
from scenarios.model import Scenario, Turn
from scenarios.plans import Plan


class Clash(NamedTuple):
    turn: Turn
    other: Turn | None
    """A turn that arrives no later; None if the gate itself does not take the turn."""
    cause: str


def clashes(scenario: Scenario, fixed: Plan) -> Iterator[Clash]:
    """A fixed turn is said to be frozen if that is its status, and else to be pinned."""
    if not fixed:
        return
    view = PlanView(scenario, fixed)

    def held(visit: Turn, gate: str) -> str:
        how = "frozen at" if fixed[visit.whole].status == "frozen" else "pinned to"
        return f"turn {visit.name.rstrip()} is {how} gate {gate}"

    for turn in scenario.turns:
        if turn.name in fixed and (tow := fixed[turn.name].tow) and not tow.times:
            bridges = [view.has_bridge(place) for place in fixed[turn.name].places]
            why = None if bridges == [True, False, True] else "a tow goes from a bridge to parking and back to a bridge"
            if why := why_not_towed(scenario, turn) or why:
                yield Clash(turn, None, f"turn {turn.name} was to be towed, but {why}")
    for visit, gate, other, there, why in conflicts(view):
        rival = None
        if other:
            minutes = view.buffer_between(visit, gate, other) / timedelta(minutes=1)
            why = f"{held(other, there)}, and they are not {minutes:g} minutes apart"
            rival = None if other.whole == visit.whole else scenario.turn_named[other.whole]
        yield Clash(scenario.turn_named[visit.whole], rival, f"{held(visit, gate)}, but {why}")
