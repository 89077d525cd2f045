"""The best few ways to clear one violation while the rest of the plan stands.

Moves, swaps and chains are one search: a turn takes a gate, and whoever had it must find another. It goes one turn
deeper only while too few fixes are known.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from heapq import nsmallest
from itertools import islice
from typing import Literal, NamedTuple

from planner.advice.plan_view import PlanView, Share
from planner.advice.violations import violations_at, violations_from
from scenarios.model import Turn
from scenarios.plans.assignments import Assignment, Plan
from scenarios.plans.violations import Violation
from scenarios.plans.visits import towed_at
from terminal.gates import APRON

MOST_FIXES, MOST_MOVED = 3, 3
_TRIED, _PRICED = 60, 12
"""Of each kind of fix, so many are checked and priced exactly: those whose moves cost least when taken one by one."""
_OF_STANDS = ("overlap", "buffer", "category", "closed")
"""The violations that a tow can clear."""
_CHAIN_STARTS = 8
"""The longest chains are tried only from a turn's best gates."""
_MINUTE = timedelta(minutes=1)


class Step(NamedTuple):
    """One part of a fix: the turn moves to the gate for its whole stay, or is towed there at a time."""

    turn: str
    gate: str
    at: datetime | None = None
    """For a tow."""


Kind = Literal["move", "swap", "chain", "tow", "apron"]


class PricedFix(NamedTuple):
    """A fix with the new places of the turns that it moves, and the change in the plan's figures."""

    kind: Kind
    steps: tuple[Step, ...]
    places: Plan
    change: Share


class Fixer:
    """Finds fixes for the violations of one plan, and keeps what it has worked out for one to use for the next."""

    def __init__(
        self,
        view: PlanView,
        now: datetime | None,
        spared: Collection[str],
        parked: Collection[str],
        found: Iterable[Violation],
    ) -> None:
        """A `spared` turn never makes room for another, and a `parked` one can only be towed.

        `found` are all the plan's violations, so that a fix which clears several is preferred.
        """
        self._view, self._now, self._spared, self._parked = view, now, spared, parked
        self._turns, self._towing = view.scenario.turn_named, view.scenario.towing
        self._violations_of = Counter(visit.whole for violation in found for visit in violation.visits)
        self._costs = cache(lambda name: view.cost_changes(self._turns[name]))
        self._gates = cache(self._gates_for)

    def fixes(self, violation: Violation) -> list[PricedFix]:
        """Gives up to three fixes, the best first. None of them brings a new violation."""
        visits = list(violation.visits)
        if self._now and any(visit.departure <= self._now for visit in visits):
            visits = [visit for visit in visits if visit.arrival > self._now]
        movable = list(dict.fromkeys(v.whole for v in visits if v.whole not in self._parked))
        found: list[PricedFix] = []
        for moved in range(1, MOST_MOVED + 1):
            if len(found) < (MOST_FIXES if moved < MOST_MOVED else 1):
                for name in movable:
                    found += self._priced(violation, self._chains((), (name,), moved))
        if len(found) < MOST_FIXES:
            for name in movable:
                found += self._priced(violation, self._swaps_with_stands(name))
        if len(found) < MOST_FIXES:
            for visit in visits if violation.gate != APRON and violation.kind in _OF_STANDS else ():
                found += self._priced(violation, self._tows(violation, visit, is_forced=not movable))
            for name in movable:
                turn = self._turns[name]
                stands = (gate.name for gate in self._view.fitting(turn) if self._view.is_remote(turn, gate.name))
                found += self._priced(
                    violation, ((Step(name, gate),) for gate in stands if self._view.is_free(turn, gate))
                )
                found += self._priced(violation, [(Step(name, APRON),)] * (violation.price is None))
        return sorted({fix.steps: fix for fix in found}.values(), key=self._rank)[:MOST_FIXES]

    def _rank(self, fix: PricedFix) -> tuple[object, ...]:
        disturbed = sum(name in self._spared for name in fix.places)
        cleared, remote = sum(self._violations_of[name] for name in fix.places), fix.change.remote_turns
        last_resorts = fix.kind == "apron", remote > 0, any(step.at for step in fix.steps)
        return *last_resorts, len(fix.places), disturbed, -cleared, remote, fix.change.cost

    def _gates_for(self, name: str) -> list[tuple[str, frozenset[str]]]:
        """Those that are as good a kind as its own, the cheapest first, each with the turns that have it."""
        turn, view, home = self._turns[name], self._view, self._view.plan[name].gate
        is_bussed = home != APRON and view.is_remote(turn, home)
        gates = [gate.name for gate in view.fitting(turn) if is_bussed or not view.is_remote(turn, gate.name)]
        gates = [gate for gate in gates if (gate,) != view.plan[name].places]
        taken = ((gate, view.takers(turn, gate)) for gate in sorted(gates, key=self._costs(name).__getitem__))
        return [(gate, takers) for gate, takers in taken if len(takers) < MOST_MOVED]

    def _chains(self, steps: tuple[Step, ...], homeless: tuple[str, ...], moved: int) -> Iterator[tuple[Step, ...]]:
        """The ways to go on from these steps that move just so many turns in all."""
        if not homeless:
            yield from [steps] * (len(steps) == moved)
            return
        name, turns = homeless[0], self._turns
        leaving = {*homeless, *(step.turn for step in steps)}
        gates = [
            (gate, ousted)
            for gate, takers in self._gates(name)
            if len(ousted := takers - leaving) <= moved - len(leaving) and not any(map(self._is_held, ousted))
        ]
        for gate, ousted in gates[: _CHAIN_STARTS if moved == MOST_MOVED and not steps else None]:
            if not any(self._view.meet(turns[name], gate, turns[step.turn], step.gate) for step in steps):
                yield from self._chains((*steps, Step(name, gate)), (*homeless[1:], *sorted(ousted)), moved)

    def _swaps_with_stands(self, name: str) -> Iterator[tuple[Step, ...]]:
        """It takes a remote stand from a turn that can have its bridge, or another stand."""
        turn, view, home = self._turns[name], self._view, self._view.plan[name].gate
        tried = dict(self._gates(name))
        for gate in (gate.name for gate in view.fitting(turn) if gate.name not in (*tried, home)):
            takers = view.takers(turn, gate) - {name}
            if len(takers) == 1 and not any(map(self._is_held, takers)):
                yield from self._chains((Step(name, gate),), tuple(takers), 2)

    def _is_held(self, name: str) -> bool:
        return name in self._spared or self._view.plan[name].tow is not None

    def _tows(self, violation: Violation, visit: Turn, is_forced: bool) -> Iterator[tuple[Step, ...]]:
        """Straight to another stand, or there and back to a bridge in time for boarding."""
        turn, view, towing = self._turns[visit.whole], self._view, self._towing
        at = self._tow_time(violation, visit, is_forced)
        if at is None or not (towing.allowed or turn.name in self._parked):
            return

        def free(since: datetime, until: datetime, parks: bool) -> list[str]:
            leg = replace(turn, arrival=since, departure=until, part="parking" if parks else "departure")
            leg = replace(leg, name=visit.name, tow_times=(since, until))
            gates = (gate.name for gate in view.fitting(leg) if not (parks and gate.contact))
            return [gate for gate in gates if view.takers(leg, gate) <= {turn.name}]

        straight = free(at, turn.departure, parks=False)
        yield from ((Step(turn.name, gate, at),) for gate in (*straight, APRON))
        back = turn.departure - timedelta(minutes=towing.departure_minutes)
        if back - at > view.scenario.longest_buffer and all(view.is_remote(turn, gate) for gate in straight):
            park = Step(turn.name, [*free(at, back, parks=True), APRON][0], at)
            bridges = (gate for gate in free(back, turn.departure, parks=False) if not view.is_remote(turn, gate))
            yield from ((park, Step(turn.name, gate, back)) for gate in bridges)

    def _tow_time(self, violation: Violation, visit: Turn, is_forced: bool) -> datetime | None:
        """The latest that clears the violation and disturbs no passengers. With nothing else to do, at once."""
        turn, now = self._turns[visit.whole], self._now
        if not visit.arrives and (now is None or visit.arrival > now):
            return visit.arrival
        if violation.other is None:
            closure = self._view.closure(visit, violation.gate)
            latest = closure.since if closure else visit.arrival
        else:
            gate = violation.gate if visit is violation.visit else violation.other_gate
            latest = violation.visit.arrival - self._view.buffer(visit, gate)
        soonest = max(visit.arrival + _MINUTE, now or visit.arrival)
        at = min(latest, turn.departure - timedelta(minutes=self._towing.departure_minutes))
        if at >= max(soonest, turn.arrival + timedelta(minutes=self._towing.arrival_minutes)):
            return at
        return max(latest, soonest) if is_forced and soonest < visit.departure else None

    def _priced(self, violation: Violation, ways: Iterable[tuple[Step, ...]]) -> Iterator[PricedFix]:
        def alone(steps: tuple[Step, ...]) -> tuple[bool, float]:
            is_remote = self._view.is_remote(self._turns[steps[-1].turn], steps[-1].gate)
            return is_remote, sum(self._costs(step.turn)[step.gate] for step in steps)

        changes = ((steps, self._places(steps)) for steps in nsmallest(_TRIED, ways, key=alone))
        for steps, places in islice(((s, p) for s, p in changes if p and self._clears(violation, p)), _PRICED):
            yield PricedFix(self._kind(steps), steps, places, self._view.change(places))

    def _clears(self, old: Violation, places: Plan) -> bool:
        """One move out of two ends a violation. It may not end a shortage, nor a broken rule that is allowed."""
        view = self._view
        if old.kind == "pool" or old.price is not None:
            for visit, gate in view.stays({v.whole: places.get(v.whole, view.plan[v.whole]) for v in old.visits}):
                left = (
                    v for v in violations_at(view, visit, gate, places, old.price is not None) if v.kind == old.kind
                )
                if any(v.at == old.at if old.kind == "pool" else visit.whole in places for v in left):
                    return False
        return not any(violations_from(view, places))

    def _kind(self, steps: tuple[Step, ...]) -> Kind:
        if steps[-1].gate == APRON or steps[-1].at:
            return "apron" if steps[-1].gate == APRON else "tow"
        is_swap = len(steps) == 2 and steps[1].gate == self._view.plan[steps[0].turn].gate
        return "move" if len(steps) == 1 else "swap" if is_swap else "chain"

    def _places(self, steps: Iterable[Step]) -> Plan | None:
        places: dict[str, Assignment] = {}
        for name, gate, at in steps:
            was = places.get(name, self._view.plan[name])
            place = towed_at(self._turns[name], was, self._towing, gate, at) if at else Assignment(gate, was.status)
            if place is None or (at and place == was):
                return None
            places[name] = place
        return places
