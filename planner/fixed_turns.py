"""Finds pinned and frozen turns that no plan could honour."""

from collections.abc import Iterator
from typing import NamedTuple

from planner.compiling import misfit
from planner.standing import Standing
from scenarios.findings import Findings
from scenarios.model import Scenario, Turn
from scenarios.plans import Assignment, Plan


class Clash(NamedTuple):
    turn: Turn
    other: Turn | None
    """A turn that arrives no later; None if the gate itself does not take the turn."""
    cause: str


def clashes(scenario: Scenario, frozen: Plan) -> Iterator[Clash]:
    fixed = {**{turn.name: Assignment(turn.pinned_gate) for turn in scenario.turns if turn.pinned_gate}, **frozen}
    if not fixed:
        return
    standing, gates = Standing(scenario, fixed), {gate.name: gate for gate in scenario.terminal.gates}
    apart = f"they are not {scenario.rules.buffer_minutes:g} minutes apart"

    def held(turn: Turn) -> str:
        return f"turn {turn.name} is {'frozen at' if turn.name in frozen else 'pinned to'} gate {fixed[turn.name].gate}"

    earlier = set()
    for turn in scenario.turns:
        if turn.name in fixed and (gate := gates.get(fixed[turn.name].gate)):
            if why := misfit(turn, gate, scenario.rules.size_match):
                yield Clash(turn, None, f"{held(turn)}, but {why}")
            for other in standing.in_the_way(turn, gate.name):
                if other.name in earlier:
                    yield Clash(turn, other, f"{held(turn)}, but {held(other)}, and {apart}")
            earlier.add(turn.name)


def require_possible(scenario: Scenario, frozen: Plan) -> None:
    """One error for each turn at fault."""
    errors = {clash.turn.name: clash.turn.origin.finding(clash.cause, "gate") for clash in clashes(scenario, frozen)}
    Findings(list(errors.values())).raise_errors()
