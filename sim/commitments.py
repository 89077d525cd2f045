"""Pins and frozen turns as the replay reads them: from the user's scenario and previous plan, not from the planner."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

from scenarios.model import Scenario, Turn
from scenarios.plans.assignments import Assignment, Plan, Previous
from scenarios.plans.violations import Violation, ViolationKind
from scenarios.plans.visits import stays_of
from scenarios.schedule.flights import mention
from sim.facilities import Facilities, hinder, sharing_pairs
from sim.handling import at_gate
from sim.rules import are_rivals, blocking_pairs, buffer_seconds, is_closed, mismatches, objections_to_tow
from terminal.gates import Gate


class CommitmentCheck:
    """A plan may leave a frozen gate or a pin only where keeping it would break a rule, and never once on-block."""

    def __init__(self, schedule: Scenario, covered: Scenario, plan: Plan, previous: Previous | None) -> None:
        """Without the previous plan, the plan's own word is taken for which of its turns are frozen."""
        self._schedule, self._covered, self._plan = schedule, covered, plan
        self._now = previous.now if previous else None
        self._frozen = {name: a for name, a in plan.items() if a.status == "frozen"}
        if previous is not None:
            self._frozen = {name: old for name, old in previous.plan.items() if self._is_frozen(name, previous)}
        pins = {turn.name: Assignment(turn.pinned_gate) for turn in schedule.turns if turn.pinned_gate}
        self._claims = pins | self._frozen
        self.turns_around = schedule.near(covered, self._claims)
        self.around: Plan = {turn.name: self._claims[turn.name] for turn in self.turns_around}
        """The frozen and pinned turns that the plan does not cover, but must leave room for."""
        self._gates = {gate.name: gate for gate in schedule.terminal.gates}
        self._facilities = Facilities(schedule)
        self._room = {name: [name] for name in self._gates}
        for a, b in sorted({*blocking_pairs(schedule.terminal.gates), *sharing_pairs(schedule)}):
            self._room[a].append(b)
            self._room[b].append(a)

    def _is_frozen(self, name: str, previous: Previous) -> bool:
        turn, tow = self._schedule.turn_named[name], previous.plan[name].tow
        arrival = turn.arrival
        if turn.reported_in or (tow and tow.times):
            return True
        if previous.now and arrival - previous.now <= timedelta(minutes=self._schedule.rules.freeze_minutes):
            return True
        is_past = previous.day_begins is not None and arrival < previous.day_begins
        return is_past and previous.plan[name].status != "provisional"

    def violations(self) -> Iterator[Violation]:
        """Finds the frozen gates and pins that the plan has given up without need."""
        plan, frozen = self._plan, self._frozen
        staying = {name: a for name, a in plan.items() if name in frozen and a.places == frozen[name].places}
        pinned = {t.name: plan[t.name] for t in self._covered.turns if plan[t.name].places == (t.pinned_gate,)}
        frozen_around = {name: a for name, a in self.around.items() if name in frozen}
        around, immovable = self._by_gate(self.around), self._by_gate(staying | frozen_around)
        claiming = self._by_gate(pinned | staying | frozen_around)
        for turn in self._covered.turns:
            name, place = turn.name, plan[turn.name]
            for other, gate in self._in_the_way(turn, place, around) if around else ():
                if other.whole in frozen or name not in staying:
                    kind: ViolationKind = "frozen" if other.whole in frozen else "pin"
                    held = f", which is {'frozen at' if kind == 'frozen' else 'pinned to'} {gate}"
                    words = mention(turn), " leaves no room for ", mention(other), held
                    yield Violation(kind, other, gate, turn, place.gate, words)
            if name in staying:
                continue
            where = "tows it" if place.tow else f"has it at {place.gate}"
            if name in frozen and (turn.is_parked(self._now) or not self._is_impossible(turn, frozen[name], claiming)):
                fault = f" is frozen at {frozen[name].gate}, but the plan {where}"
                yield Violation("frozen", turn, place.gate, words=(mention(turn), fault))
            is_unpinned = turn.pinned_gate and name not in pinned
            if is_unpinned and not any(self._in_the_way(turn, Assignment(str(turn.pinned_gate)), immovable)):
                fault = f" is pinned to {turn.pinned_gate}, but the plan {where}"
                yield Violation("pin", turn, place.gate, words=(mention(turn), fault))

    def _visits(self, turn: Turn, place: Assignment) -> list[tuple[Turn, Gate]]:
        """Without those on the apron."""
        stays = stays_of(turn, place, self._schedule.towing)
        return [(visit, self._gates[name]) for visit, name in stays if name in self._gates]

    def _by_gate(self, plan: Plan) -> dict[str, list[Turn]]:
        found = defaultdict(list)
        for name, place in plan.items():
            for visit, gate in self._visits(self._schedule.turn_named[name], place):
                found[gate.name].append(visit)
        return found

    def _in_the_way(self, turn: Turn, place: Assignment, others: dict[str, list[Turn]]) -> Iterator[tuple[Turn, str]]:
        for visit, gate in self._visits(turn, place):
            for there in map(self._gates.__getitem__, self._room[gate.name]):
                for other in others.get(there.name, ()):
                    if other.whole != turn.name and self._meet(visit, gate, other, there):
                        yield other, there.name

    def _meet(self, visit: Turn, gate: Gate, other: Turn, there: Gate) -> bool:
        rules = self._schedule.rules
        visit, other, is_hard = at_gate(visit, gate, rules), at_gate(other, there, rules), rules.fine("buffer") is None
        return hinder(visit, gate, other, there, self._facilities, rules) or (
            (other.arrival - visit.departure).total_seconds() < buffer_seconds(gate, visit, rules) * is_hard
            and (visit.arrival - other.departure).total_seconds() < buffer_seconds(there, other, rules) * is_hard
            and are_rivals(gate, visit, there, other, rules)
        )

    def _is_impossible(self, turn: Turn, place: Assignment, others: dict[str, list[Turn]]) -> bool:
        visits, rules = self._visits(turn, place), self._schedule.rules
        return (
            any(objections_to_tow(self._schedule, turn, place))
            or any(any(mismatches(gate, visit, rules)) for visit, gate in visits)
            or any(
                is_closed(gate, (there := at_gate(visit, gate, rules)).arrival, there.departure)
                for visit, gate in visits
            )
            or any(self._meet(*first, *second) for k, first in enumerate(visits) for second in visits[k + 1 :])
            or any(self._in_the_way(turn, place, others))
        )
