"""Tries a list of edits on a situation. They are judged together, so two moves make a swap."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from gateplan.formats import amount
from gateplan.service.errors import RequestError
from gateplan.service.facts import Closure
from gateplan.service.live.known import with_closures
from gateplan.service.live.models import Close, Edit, Move, Reopen, TowOrder
from gateplan.service.live.situation import Situation
from planner.advice.violations import violations, violations_from
from scenarios.model import Turn
from scenarios.plans.assignments import Assignment
from scenarios.plans.violations import Violation
from scenarios.plans.visits import towed_at
from scenarios.schedule.flights import label
from scenarios.tables.cells import CellError, Names
from terminal.gates import APRON

_LATE_TOW = timedelta(minutes=15)
"""A tow that was due at most this long ago is ordered for now, since a person takes a while to choose it."""


def place(gate: str) -> str:
    """Names a gate in a sentence, where APRON reads as "the apron"."""
    return "the apron" if gate == APRON else gate


def refusal(objections: Sequence[str], can_replan: bool = False) -> RequestError:
    """Makes the error with status 422 for a change that breaks rules, with a sentence for each objection."""
    detail = " ".join(f"{objection.rstrip('.')}." for objection in objections)
    return RequestError(detail, objections=list(objections), can_replan=can_replan)


def resolved(situation: Situation, edits: Sequence[Edit]) -> list[Edit]:
    """Gives the edits with names as the plan spells them and times in UTC. Raises RequestError for a bad one."""
    turns, gates = Names("turn", situation.plan), Names("gate", situation.view.gates)
    places = Names("gate", [*gates, APRON])
    spelling = {"move": turns, "tow": turns, "gate": places, "close": gates, "open": gates}
    try:
        edits = [edit.in_utc(situation.schedule.timezone) for edit in edits]
        return [e.model_copy(update={key: spelling[key](name) for key, name in e if key in spelling}) for e in edits]
    except CellError as error:
        raise refusal([f"An edit cannot be read: {error}"]) from None


def described(situation: Situation, edits: Sequence[Edit]) -> str:
    """Puts resolved edits into words for a title, such as "Move XX12 to A3". It spells out the first four."""

    def one(edit: Edit) -> str:
        if isinstance(edit, Move):
            return f"move {label(situation.turn(edit.move))} to {place(edit.gate)}"
        if isinstance(edit, TowOrder):
            return f"tow {label(situation.turn(edit.tow))} to {place(edit.gate)} at {situation.clock_time(edit.at)}"
        what = f"close {edit.close}" if isinstance(edit, Close) else f"reopen {edit.open}"
        return f"{what} from {situation.clock_time(edit.since)} to {situation.clock_time(edit.until)}"

    text = ", ".join(map(one, edits[:4])) + f", and {len(edits) - 4} more" * (len(edits) > 4)
    return text[0].upper() + text[1:]


def edited(situation: Situation, edits: Sequence[Edit], pinning: bool = True) -> Situation:
    """Applies resolved edits. Raises RequestError if they would bring a violation, except by closing a gate."""
    closed = _with_closures(situation, [edit for edit in edits if isinstance(edit, Close | Reopen)])
    changes: dict[str, Assignment] = {}
    pins = dict(situation.pins)
    for edit in edits:
        if isinstance(edit, Move):
            if why := locked(closed, edit.move):
                raise refusal([why])
            changes[edit.move] = Assignment(edit.gate, situation.plan[edit.move].status)
            pins[edit.move] = "board" * pinning
        elif isinstance(edit, TowOrder):
            changes[edit.tow] = _towed(situation, edit, changes.get(edit.tow, situation.plan[edit.tow]))
            pins[edit.tow] = ""
    if found := list(violations_from(closed.view, changes)):
        raise refusal([f"{label(v.visit)} cannot go to {v.gate}: {objection(closed, v)}" for v in found])
    if not changes:
        return closed
    pins = {name: who for name, who in pins.items() if who}
    return replace(closed, plan={**closed.plan, **changes}, pins=pins, unplaced=closed.unplaced.difference(changes))


def locked(situation: Situation, name: str) -> str | None:
    """Why the turn cannot be moved at all. The schedule's pin yields only where a fact has made it impossible."""
    turn = situation.turn(name)
    if situation.where(name).been:
        return f"{label(turn)} has arrived, so it stays where it is unless it is towed."
    if situation.pins.get(name) != "schedule":
        return None
    breaks_a_rule = any(visit.whole == name for found in violations(situation.view) for visit in found.visits)
    return None if breaks_a_rule else f"The schedule file pins {label(turn)}."


def objection(situation: Situation, violation: Violation) -> str:
    """Says in a clause what speaks against the visit at its gate, naming any aircraft that is in the way."""
    visit, gate, other, there = violation.visit, violation.gate, violation.other, violation.other_gate
    if other is None:
        return violation.message
    if violation.words:
        return f"{label(other)} is at {there}, and {violation.message}"
    held = "frozen at" if situation.is_frozen(other.whole) else "pinned to" if other.pinned_gate else "at"
    since, until = (moment.astimezone(situation.schedule.timezone) for moment in (other.arrival, other.departure))
    if situation.plan[other.whole].places.count(there) == 0:
        held = "to be at"
    where = f"{label(other)} is {held} {there} from {since:%H:%M} to {until:%H:%M}"
    apart = max(visit.arrival - other.departure, other.arrival - visit.departure) / timedelta(minutes=1)
    if apart < 0:
        return f"{where}, and the two would overlap"
    first = (visit, gate) if visit.arrival < other.arrival else (other, there)
    buffer = situation.view.buffer(*first) / timedelta(minutes=1)
    return f"{where}, which leaves {amount(apart)} of the buffer's {amount(buffer)} minutes"


def _towed(situation: Situation, order: TowOrder, was: Assignment) -> Assignment:
    turn: Turn = situation.turn(order.tow)
    now, when = situation.now, situation.clock_time
    at = max(order.at, now.replace(microsecond=0)) if now else order.at
    if at - order.at > _LATE_TOW:
        why = "that time has passed"
    elif not turn.arrival < at < turn.departure:
        why = f"it is on the ground from {when(turn.arrival)} to {when(turn.departure)}"
    elif (towed := towed_at(turn, was, situation.schedule.towing, order.gate, at)) is None:
        why = "a turn can be towed only twice"
    elif towed == was:
        why = "it is there already"
    else:
        return towed
    raise refusal([f"{label(turn)} cannot be towed to {place(order.gate)} at {when(order.at)}: {why}"])


def _with_closures(situation: Situation, edits: Sequence[Close | Reopen]) -> Situation:
    if not edits:
        return situation
    known, closures = situation.known, dict.fromkeys(situation.known.closures)
    for edit in edits:
        closure = Closure(gate=edit.close if isinstance(edit, Close) else edit.open, since=edit.since, until=edit.until)
        if edit.until <= edit.since:
            raise refusal([f"The closure of {closure.gate} does not end after it begins"])
        if isinstance(edit, Close):
            closures[closure] = None
        elif closure in closures:
            del closures[closure]
        else:
            raise refusal([f"No edit has closed {closure.gate} for just that period"])
    scenario = replace(known.scenario, terminal=with_closures(known.scheduled, closures).terminal)
    return replace(situation, known=replace(known, scenario=scenario, closures=list(closures)))
