"""Refuses pinned and frozen turns that no plan could honour."""

from collections import defaultdict
from datetime import timedelta

from planner.compiling import misfit
from scenarios.findings import Finding, Findings
from scenarios.model import Scenario, Turn
from scenarios.plans import Plan
from terminal.gates import APRON


def require_possible(scenario: Scenario, frozen: Plan) -> None:
    gates = {gate.name: gate for gate in scenario.terminal.gates}
    buffer = timedelta(seconds=scenario.rules.buffer_seconds)
    findings = Findings()
    held: dict[str, list[tuple[Turn, str]]] = defaultdict(list)

    def how(turn: Turn, gate: str) -> str:
        return f"turn {turn.name} is {'frozen at' if turn.name in frozen else 'pinned to'} gate {gate}"

    def error(turn: Turn, cause: str) -> Finding:
        if turn.name in frozen:
            return frozen[turn.name].origin.finding(f"{cause}; take the row out to let the turn be replanned", "gate")
        return turn.origin.finding(cause, "gate")

    for turn in scenario.turns:
        name = frozen[turn.name].gate if turn.name in frozen else turn.pinned_gate
        if name is None or name == APRON:
            continue
        if why := misfit(turn, gates[name], scenario.rules.size_match):
            findings.errors.append(error(turn, f"{how(turn, name)}, but {why}"))
        room = {name, *gates[name].blocks, *(gate.name for gate in gates.values() if name in gate.blocks)}
        held[name] = [(other, at) for other, at in held[name] if other.departure + buffer > turn.arrival]
        for other, at in held[name][:1]:
            apart = f"they are not {scenario.rules.buffer_minutes:g} minutes apart"
            findings.errors.append(error(turn, f"{how(turn, name)}, but {how(other, at)}, and {apart}"))
        for gate in room:
            held[gate].append((turn, name))
    findings.raise_errors()
