"""Says why each remote turn of a plan is not at a bridge."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from planner.advice.plan_view import PlanView
from planner.advice.violations import violations_at
from scenarios.findings import counted, some_of
from scenarios.model import Scenario, Turn
from scenarios.plans.assignments import Plan

Reason = Literal["no gate", "gates taken", "cheaper", "pinned", "frozen", "gate free"]

_GATES_LISTED = 60
_RULES = {"lane": "lanes", "neighbours": "neighbours", "buffer": "buffers", "lists": "who may use it"}


@dataclass(frozen=True)
class Explanation:
    """Why one turn has no bridge: a `reason` to count by, and a `detail` in whole sentences."""

    turn: Turn
    transfer_passengers: int
    reason: Reason
    detail: str
    taken: Sequence[tuple[str, Sequence[Turn]]] = ()
    """Some of the gates that would do, each with who has it."""
    more_taken: int = 0

    def holders(self, name: Callable[[Turn], str] = attrgetter("name")) -> str:
        """Lists who has the gates that would do, such as "A1: T3, T4; A2: T7". `name` says what to call a turn."""
        listed = [f"{gate}: {', '.join(map(name, turns))}" for gate, turns in self.taken]
        return "; ".join(listed + [f"and {self.more_taken} more gates"] * bool(self.more_taken))


def explain_remote_turns(scenario: Scenario, plan: Plan, turns: Sequence[Turn]) -> list[Explanation]:
    """Explains each of these turns that arrives without a bridge. The scenario must hold just the plan's turns."""
    view = PlanView(scenario, plan)
    return [
        Explanation(turn, view.passengers(turn), *_reason(view, turn))
        for turn in turns
        if view.is_remote(*view.stays({turn.name: plan[turn.name]})[0])
    ]


def _reason(
    view: PlanView, turn: Turn
) -> tuple[Reason, str] | tuple[Reason, str, list[tuple[str, tuple[Turn, ...]]], int]:
    scenario, assignment = view.scenario, view.plan[turn.name]
    fitting = [gate.name for gate in view.fitting(turn) if not view.is_remote(turn, gate.name)]
    if not fitting:
        sectors = f"{turn.arrival_sector or 'any'} to {turn.departure_sector or 'any'}"
        facts = [f"type {turn.aircraft} (code {turn.code_letter})", *(f"{name} {value}" for name, value in turn.traits)]
        if any(gate.airlines for gate in scenario.terminal.gates):
            facts.append(f"airline {turn.airline or 'none'}")
        category = f"{sectors} with {', '.join(facts)}"
        category += " at that time" if any(gate.closures for gate in scenario.terminal.gates) else ""
        if any(gate.contact for gate in view.fitting(turn)):
            terminals = " and ".join(dict.fromkeys(filter(None, (turn.arrival_terminal, turn.departure_terminal))))
            flights = sectors + f" of terminal {terminals}" * bool(terminals)
            return "no gate", f"It fits gates with a bridge, but none of those bridges serves {flights}."
        return "no gate", f"No gate with a bridge takes {category}."
    if turn.pinned_gate == assignment.gate:
        return "pinned", "It is pinned there."
    free = [gate for gate in fitting if view.is_free(turn, gate)]
    if not free:
        taken = [(gate, tuple(view.in_the_way(turn, gate))) for gate in fitting[:_GATES_LISTED]]
        detail = f"It fits {counted(len(fitting), 'gate')}, and none is free.{_rules_in_the_way(view, turn, fitting)}"
        return "gates taken", detail, taken, len(fitting) - len(taken)
    if assignment.status == "frozen":
        return "frozen", "It is frozen there from the previous plan."
    changes = view.cost_changes(turn)
    extra, gate = min((changes[gate], gate) for gate in free)
    if extra > 0:
        rules = sorted({found.kind for found in violations_at(view, turn, gate, priced=True)})
        broken = f", since it would break the rule on {' and '.join(map(_RULES.__getitem__, rules))}" * bool(rules)
        return "cheaper", f"Gate {gate} is free, but would add {extra:,.10g} {scenario.cost_unit}{broken}."
    return "gate free", f"Gate {gate} is free and would cost no more."


def _rules_in_the_way(view: PlanView, turn: Turn, gates: Sequence[str]) -> str:
    """Of the gates whose own ground is free."""
    causes = []
    for gate in () if view.has_only_stands else gates:
        if all(meeting.resource.rule in ("lane", "passage", "pool") for meeting in view.obstacles(turn, gate)):
            rule, name, *_ = next(view.obstacles(turn, gate)).resource
            cause = {"lane": f"{name} is taken", "passage": f"the aircraft at {name} is in the way"}
            causes.append(f"at {gate} {cause.get(rule, f'the {name} are all in use')}")
    return f" Some are empty, but {some_of(causes)}." * bool(causes)
