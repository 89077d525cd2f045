"""The one place that decides which turns are frozen, which pins hold, and what status each turn gets.

A turn has up to two promises of a place: its gate in the previous plan, if it is frozen, and then its pin. It gets the
first of them that need not give way to another turn's. An aircraft that is on-block never gives way. If it breaks a
rule there, it is set aside: it keeps its place, and the search sees it only as an obstacle.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.advice.plan_view import PlanView
from planner.advice.violations import forbidden_tows, reversed_roles, violations, violations_at
from planner.mip import highs
from planner.mip.rows import Rows
from planner.model.fixed import Fixed
from scenarios.findings import Finding, Findings
from scenarios.model import Scenario, Turn
from scenarios.plans.assignments import Assignment, Plan, Previous, Status
from scenarios.schedule.flights import mention
from scenarios.words import Words, with_names

_CHECKS = 1_000
"""The limit on HiGHS's work."""


class _Promise(NamedTuple):
    turn: str
    is_fallback: bool = False
    """Whether it is the pin of a turn that is frozen elsewhere."""


_Broken = tuple[list[_Promise], Words]
"""A promise that breaks a rule, or two that break one together, the later first; and why."""


@dataclass(frozen=True)
class Freeze:
    """The freeze rule, at one time of planning."""

    day_begins: datetime | None
    now: datetime | None
    minutes: float

    def has_arrived(self, turn: Turn) -> bool:
        """Without a clock, the days before the planning day are taken to have happened."""
        return turn.is_parked(self.now) or (self.now is None and self._is_earlier_day(turn.arrival))

    def is_imminent(self, turn: Turn) -> bool:
        """Whether the turn has come on-block, or is due within the freeze time from now."""
        return turn.is_parked(self.now and self.now + timedelta(minutes=self.minutes))

    def holds(self, turn: Turn, published: Assignment) -> bool:
        """Whether a run can no longer move the turn."""
        is_past = self._is_earlier_day(turn.arrival) and published.status != "provisional"
        return is_past or self.is_imminent(turn) or _is_ordered_tow(published)

    def _is_earlier_day(self, arrival: datetime) -> bool:
        return self.day_begins is not None and arrival < self.day_begins


@dataclass(frozen=True, eq=False)
class Commitments:
    """What is settled before any search: which turns keep their places, and why others could not."""

    fixed: Fixed
    reasons: dict[str, Words]
    """By turn: why it has lost its frozen gate or its pin."""
    freeze: Freeze
    aside: Plan
    """Those fixed turns of the plan that the model cannot hold: ordered tows, and parked aircraft that break a rule."""

    def status(self, turn: Turn, planned_until: datetime | None) -> Status:
        """Says whether a turn is frozen, committed or provisional. `planned_until` ends the last planning day."""
        if turn.name in self.fixed.plan and self.fixed.plan[turn.name].status == "frozen":
            return "frozen"
        is_later = planned_until is not None and turn.arrival >= planned_until
        return "provisional" if is_later and not self.freeze.is_imminent(turn) else "committed"


def commitments(schedule: Scenario, covered: Scenario, previous: Previous | None = None) -> Commitments:
    """Settles the `covered` part of the schedule. Pins that contradict a rule or each other raise InputError."""
    previous = previous or Previous({})
    freeze = Freeze(previous.day_begins, previous.now, schedule.rules.freeze_minutes)
    frozen = {
        name: replace(old, status="frozen")
        for name, old in previous.plan.items()
        if freeze.holds(schedule.turn_named[name], old)
    }
    pins = Fixed.pins(schedule).plan
    first, inside = {**pins, **frozen}, covered.turn_named
    fallbacks = {n: pins[n] for n in frozen if n in inside and n in pins and frozen[n].places != pins[n].places}
    turns = [*(turn for turn in covered.turns if turn.name in first), *schedule.near(covered, first)]
    promised = replace(schedule, turns=tuple(sorted(turns, key=lambda turn: turn.arrival)), transfers=())
    places = {_Promise(n): a for n, a in first.items()} | {_Promise(n, True): a for n, a in fallbacks.items()}
    found = [each for each in _broken(promised, first, fallbacks) if any(p.turn in inside for p in each[0])]
    parked = {_Promise(turn.name) for turn in turns if turn.name in frozen and turn.is_parked(freeze.now)}
    lost = _giving_way(promised, places, found, {_Promise(t.name) for t in turns if t.name not in inside}, parked)
    kept = {promise: place for promise, place in places.items() if promise in parked or promise not in lost}
    _require_possible(schedule, found, kept)
    fixed = {promise.turn: place for promise, place in kept.items()}
    # A fallback has no cause of its own to tell: its turn either stays frozen, or has lost that gate too.
    reasons = {
        promise.turn: (mention(schedule.turn_named[promise.turn]), " had to move: ", *cause)
        for promise, cause in lost.items()
        if promise not in kept and not promise.is_fallback
    }
    in_breach = {promise.turn for promise in parked.intersection(lost)}
    aside = {n: a for n, a in fixed.items() if n in in_breach or (n in inside and _is_ordered_tow(a))}
    return Commitments(Fixed(schedule, fixed), reasons, freeze, aside)


def _is_ordered_tow(assignment: Assignment) -> bool:
    return bool(assignment.tow and assignment.tow.times)


def _broken(scenario: Scenario, first: Plan, fallbacks: Plan) -> Iterator[_Broken]:
    """Forbidden tows, and then the rest in order of arrival."""
    if not first:
        return
    view = PlanView(scenario, first)
    # Each violation goes with whether its visit, and whether the other, stands at a fallback.
    found = [(v, False, False) for v in (*forbidden_tows(view), *violations(view))]
    for name, pin in fallbacks.items():
        for v in violations_at(view, scenario.turn_named[name], pin.gate):
            if v.other and v.other.arrival > v.visit.arrival:
                found.append((reversed_roles(v), False, True))
            else:
                found.append((v, True, False))
    found += [(v, True, True) for v in violations(PlanView(scenario, fallbacks)) if v.other] if fallbacks else []

    def held(visit: Turn, gate: str, is_fallback: bool) -> Words:
        how = "frozen at" if first[visit.whole].status == "frozen" and not is_fallback else "pinned to"
        part = visit.name.removeprefix(visit.whole)
        return "turn ", mention(scenario.turn_named[visit.whole]), f"{part} is {how} gate {gate}"

    for v, own, others in sorted(found, key=lambda each: (each[0].kind != "tow", each[0].visit.arrival)):
        promises, why = [_Promise(v.visit.whole, own)], v.words
        if v.kind == "pool" and (own or any(first[visit.whole].status == "frozen" for visit in v.visits)):
            continue  # A short pool means a wait, for which no published gate is given up.
        if v.other and v.words:
            why = *held(v.other, v.other_gate, others), ", and ", *v.words
        elif v.other:
            minutes = view.buffer(v.other, v.other_gate) / timedelta(minutes=1)
            why = *held(v.other, v.other_gate, others), f", and they are not {minutes:g} minutes apart"
        if v.other:
            promises += [_Promise(v.other.whole, others)] * (v.other.whole != v.visit.whole)
        what = ("turn ", mention(v.visit), " was to be towed") if v.kind == "tow" else held(v.visit, v.gate, own)
        yield promises, (*what, ", but ", *why)


def _giving_way(
    promised: Scenario,
    places: Mapping[_Promise, Assignment],
    found: Sequence[_Broken],
    outside: set[_Promise],
    parked: set[_Promise],
) -> dict[_Promise, Words]:
    """The promises that are given up, each with the cause.

    Whatever meets a parked aircraft yields to it. Beyond that: fewest turns, then fewest pins, then the later arrivals.
    A frozen turn outside the plan cannot give way, and a pin outside it is left to its own day.
    """
    frozen = {promise for promise, place in places.items() if place.status == "frozen"}
    fallbacks = {_Promise(promise.turn): promise for promise in places if promise.is_fallback}
    lost: dict[_Promise, Words] = {}
    pairs: dict[tuple[_Promise, _Promise], Words] = {}
    for promises, cause in found:
        inside = [promise for promise in promises if promise not in outside]
        inside = [promise for promise in inside if promise not in parked] or inside
        if frozen.issuperset(outside.intersection(promises)) and frozen.intersection(promises):
            if len(inside) == 1:
                lost.setdefault(inside[0], cause)
            else:
                pairs[inside[0], inside[1]] = cause
    lost |= {fallback: () for promise, fallback in fallbacks.items() if promise in parked}
    pairs |= dict.fromkeys(fallbacks.items(), ())
    pairs = {pair: cause for pair, cause in pairs.items() if lost.keys().isdisjoint(pair)}
    involved = {promise for pair in pairs for promise in pair}
    ordered = [p for t in promised.turns for p in (_Promise(t.name), _Promise(t.name, True)) if p in involved]
    rank = len(ordered) + 1  # Each rank outweighs the sum of all lower ones.

    def weight(k: int, promise: _Promise) -> float:
        pinned = (promised.turn_named[promise.turn].pinned_gate is not None and promise not in fallbacks) / 2
        return pinned if promise.is_fallback else rank + pinned + (1 - k / rank) / 2 / rank

    cover = _lightest_cover({promise: weight(k, promise) for k, promise in enumerate(ordered)}, list(pairs))
    for promise in cover:
        causes = (cause for pair, cause in pairs.items() if promise in pair and not cover.keys() >= set(pair))
        lost[promise] = max(causes, key=bool, default=next(cause for pair, cause in pairs.items() if promise in pair))
    return lost


def _lightest_cover(
    weights: Mapping[_Promise, float], pairs: Sequence[tuple[_Promise, _Promise]]
) -> dict[_Promise, None]:
    """The set of least weight that holds one of each pair, in order; or a light one, if that takes too long."""
    if not pairs:
        return {}
    names, rows, chosen = list(weights), Rows(), dict[_Promise, None]()
    column = {name: k for k, name in enumerate(names)}
    rows.add(len(pairs), 1, np.inf, (np.arange(len(pairs))[:, None], [[column[a], column[b]] for a, b in pairs], 1))

    def take(ones: NDArray[np.intp] | None, *_: object) -> None:
        # Should the solver fail, giving up every promise is still a solution.
        chosen.update(dict.fromkeys(names if ones is None else (names[k] for k in ones)))

    arrays = {"cost": np.array(list(weights.values())), "most": np.ones(len(names)), "start": None, "checks": _CHECKS}
    highs.run(arrays | rows.packed(len(names)), {"mip_abs_gap": 0.0}, take)
    return chosen


def _require_possible(schedule: Scenario, found: Sequence[_Broken], kept: Mapping[_Promise, Assignment]) -> None:
    """A violation that is left, with no frozen turn in it, is the user's to mend. One error for each turn at fault."""
    errors = {
        promises[0]: schedule.turn_named[promises[0].turn].origin.finding(with_names(cause), "gate")
        for promises, cause in found
        if all(promise in kept and kept[promise].status != "frozen" for promise in promises)
    }
    Findings(list(errors.values())).raise_errors()


def possible_pins(scenario: Scenario, wishes: Mapping[str, str]) -> tuple[dict[str, str], list[Finding]]:
    """Those of the wished pins that the schedule neither overrides nor rules out, and why the others are lost."""
    pins = {name: gate for name, gate in wishes.items() if scenario.turn_named[name].pinned_gate is None}
    lost: dict[str, Finding] = {}
    places = {**Fixed.pins(scenario).plan, **{name: Assignment(gate) for name, gate in pins.items()}}
    for promises, cause in _broken(replace(scenario, transfers=()), places, {}):
        names = [promise.turn for promise in promises]
        if lost.keys().isdisjoint(names) and (name := next((name for name in names if name in pins), None)):
            lost[name] = Finding.of(mention(scenario.turn_named[name]), " lost its pin: ", *cause)
    return {name: gate for name, gate in pins.items() if name not in lost}, list(lost.values())
