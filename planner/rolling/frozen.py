"""The one place that decides which turns are frozen, which pins hold, and what status each turn gets.

A turn has up to two claims to a place: its gate in the previous plan, if it is frozen, and then its pin. It gets the
first of them that need not give way to another turn's claim. An aircraft that is on-block never gives way. If it
breaks a rule there, it is set aside: it keeps its place, and the search sees it only as an obstacle.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from planner.mip import highs
from planner.mip.rows import Rows
from planner.model.fixed import Fixed
from planner.rolling.clashes import Clash, clashes
from scenarios.findings import Findings
from scenarios.model import Scenario, Turn
from scenarios.plans import Assignment, Plan, Previous, Status

_SECOND = " "
"""After a frozen turn's name, this marks a twin that stands for its pin. No name from a file ends in a space."""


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
        return turn.is_parked(self.now and self.now + timedelta(minutes=self.minutes))

    def holds(self, turn: Turn, published: Assignment) -> bool:
        """Whether a run can no longer move the turn."""
        is_past = self._is_earlier_day(turn.arrival) and published.status != "provisional"
        return is_past or self.is_imminent(turn) or _is_ordered_tow(published)

    def _is_earlier_day(self, arrival: datetime) -> bool:
        return self.day_begins is not None and arrival < self.day_begins


@dataclass(frozen=True, eq=False)
class Commitments:
    fixed: Fixed
    reasons: dict[str, str]
    """By turn: why it has lost its frozen gate or its pin."""
    freeze: Freeze
    aside: Plan
    """Those fixed turns of the plan that the model cannot hold: ordered tows, and parked aircraft that break a rule."""

    def status(self, turn: Turn, planned_until: datetime | None) -> Status:
        """`planned_until` is the end of the last planning day."""
        if turn.name in self.fixed.plan and self.fixed.plan[turn.name].status == "frozen":
            return "frozen"
        is_later = planned_until is not None and turn.arrival >= planned_until
        return "provisional" if is_later and not self.freeze.is_imminent(turn) else "committed"


def commitments(schedule: Scenario, covered: Scenario, previous: Previous | None = None) -> Commitments:
    """For a plan of the `covered` part of the schedule. Pins that contradict a rule or each other are an InputError."""
    previous = previous or Previous({})
    freeze = Freeze(previous.day_begins, previous.now, schedule.rules.freeze_minutes)
    frozen = {
        name: replace(old, status="frozen")
        for name, old in previous.plan.items()
        if freeze.holds(schedule.turn_named[name], old)
    }
    pins = Fixed.pins(schedule).plan
    claims = {**pins, **frozen}
    turns = [*(turn for turn in covered.turns if turn.name in claims), *schedule.near(covered, claims)]
    outranked = {name for name in frozen if name in covered.turn_named and name in pins}
    outranked = {name for name in outranked if frozen[name].places != pins[name].places}
    turns += [replace(turn, name=turn.name + _SECOND) for turn in turns if turn.name in outranked]
    claims |= {name + _SECOND: pins[name] for name in outranked}
    claimed = replace(schedule, turns=tuple(sorted(turns, key=lambda turn: turn.arrival)), transfers=())

    def is_inside(turn: Turn | None) -> bool:
        return turn is not None and turn.name.rstrip() in covered.turn_named

    found = [clash for clash in clashes(claimed, claims) if is_inside(clash.turn) or is_inside(clash.other)]
    found = [clash for clash in found if not (clash.other and clash.other.name.rstrip() == clash.turn.name.rstrip())]
    parked = {turn.name for turn in turns if turn.name in frozen and turn.is_parked(freeze.now)}
    lost = _giving_way(claimed, claims, found, {turn.name for turn in turns if not is_inside(turn)}, parked)
    in_breach = parked.intersection(lost)
    lost = {name: cause for name, cause in lost.items() if name not in parked}
    kept = {name: claim for name, claim in claims.items() if name not in lost}
    _require_possible(found, kept)
    fixed = {name.rstrip(): claim for name, claim in kept.items()}
    # A twin that has only yielded to its own turn's frozen gate has no cause of its own.
    reasons = {
        name.rstrip(): f"{name.rstrip()} had to move: {cause}" for name, cause in lost.items() if name[-1] != _SECOND
    }
    aside = {n: a for n, a in fixed.items() if n in in_breach or (n in covered.turn_named and _is_ordered_tow(a))}
    return Commitments(Fixed(schedule, fixed), reasons, freeze, aside)


def _is_ordered_tow(assignment: Assignment) -> bool:
    return bool(assignment.tow and assignment.tow.times)


def _giving_way(
    claimed: Scenario, claims: Plan, found: Sequence[Clash], outside: set[str], parked: set[str]
) -> dict[str, str]:
    """The claims that are given up, each with the cause.

    Whatever meets a parked aircraft yields to it. Beyond that: fewest turns, then fewest pins, then the later arrivals.
    A frozen turn outside the plan cannot give way, and a pin outside it is left to its own day.
    """
    frozen = {name for name, claim in claims.items() if claim.status == "frozen"}
    lost: dict[str, str] = {}
    pairs: dict[tuple[str, str], str] = {}
    for turn, other, cause in found:
        names = [turn.name, other.name] if other else [turn.name]
        inside = [name for name in names if name not in outside]
        inside = [name for name in inside if name not in parked] or inside
        if frozen.intersection(names).issuperset(outside.intersection(names)) and frozen.intersection(names):
            if len(inside) == 1:
                lost.setdefault(inside[0], cause)
            else:
                pairs[inside[0], inside[1]] = cause
    lost |= {name + _SECOND: "" for name in parked if name + _SECOND in claims}
    pairs |= {(name.rstrip(), name): "" for name in claims if name[-1] == _SECOND}
    pairs = {pair: cause for pair, cause in pairs.items() if lost.keys().isdisjoint(pair)}
    involved = {name for pair in pairs for name in pair}
    turns = [turn for turn in claimed.turns if turn.name in involved]
    rank = len(turns) + 1  # Each rank outweighs the sum of all lower ones.

    def weight(k: int, turn: Turn) -> float:
        pinned = (turn.pinned_gate is not None and turn.name + _SECOND not in claims) / 2
        if turn.name[-1] == _SECOND:
            return pinned
        return rank + pinned + (1 - k / rank) / 2 / rank

    cover = _lightest_cover({turn.name: weight(k, turn) for k, turn in enumerate(turns)}, list(pairs))
    for name in cover:
        causes = (cause for pair, cause in pairs.items() if name in pair and not cover.keys() >= set(pair))
        lost[name] = max(causes, key=bool)
    return lost


def _lightest_cover(weights: Mapping[str, float], pairs: Sequence[tuple[str, str]]) -> dict[str, None]:
    """The set of least weight that holds one of each pair, in order."""
    if not pairs:
        return {}
    names, rows, chosen = list(weights), Rows(), dict[str, None]()
    column = {name: k for k, name in enumerate(names)}
    rows.add(len(pairs), 1, np.inf, (np.arange(len(pairs))[:, None], [[column[a], column[b]] for a, b in pairs], 1))

    def take(ones: NDArray[np.intp] | None, *_: object) -> None:
        # Should the solver fail, giving up every claim is still a solution.
        chosen.update(dict.fromkeys(names if ones is None else (names[k] for k in ones)))

    arrays = {"cost": np.array(list(weights.values())), "most": np.ones(len(names)), "start": None}
    highs.run(arrays | rows.packed(len(names)), {"mip_abs_gap": 0.0}, take)
    return chosen


def _require_possible(found: Sequence[Clash], kept: Plan) -> None:
    """What still clashes, and has no frozen turn in it, is the user's to mend. One error for each turn at fault."""
    errors = {
        turn.name: turn.origin.finding(cause, "gate")
        for turn, other, cause in found
        if all(each.name in kept and kept[each.name].status != "frozen" for each in (turn, other) if each)
    }
    Findings(list(errors.values())).raise_errors()


def possible_pins(scenario: Scenario, wishes: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """Those of the wished pins that the schedule neither overrides nor rules out, and why the others are lost."""
    pins = {name: gate for name, gate in wishes.items() if scenario.turn_named[name].pinned_gate is None}
    lost: dict[str, str] = {}
    claims = {**Fixed.pins(scenario).plan, **{name: Assignment(gate) for name, gate in pins.items()}}
    for clash in clashes(replace(scenario, transfers=()), claims):
        names = [turn.name for turn in (clash.turn, clash.other) if turn]
        if lost.keys().isdisjoint(names) and (name := next((name for name in names if name in pins), None)):
            lost[name] = f"{name} lost its pin: {clash.cause}"
    return {name: gate for name, gate in pins.items() if name not in lost}, list(lost.values())
