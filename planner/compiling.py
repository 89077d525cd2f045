"""Turns a scenario into arrays. Every rule enters the planner here, and nowhere else."""

from collections.abc import Mapping

import numpy as np

from planner.problem import NOWHERE, Flags, Ints, Places, Problem
from scenarios.findings import Finding, InputError
from scenarios.model import Scenario, SizeMatch, Turn
from terminal.building import DECIMALS, Matrix
from terminal.gates import APRON, Gate

_SCALE = 10**DECIMALS


def place_names(scenario: Scenario) -> list[str]:
    return [*(gate.name for gate in scenario.terminal.gates), APRON]


def places_of(scenario: Scenario, gates: Mapping[str, str]) -> Places:
    """The places that gate names by turn stand for; NOWHERE for turns without one."""
    number = {name: place for place, name in enumerate(place_names(scenario))}
    return np.array([number[gates[t.name]] if t.name in gates else NOWHERE for t in scenario.turns], np.int32)


def misfit(turn: Turn, gate: Gate, size_match: SizeMatch) -> str | None:
    """Why the gate cannot take the turn, if it cannot."""
    category = gate.category
    if gate.closed:
        return "it is closed"
    if turn.arrival_sector not in category.arrival_sectors:
        return f"it takes no arrivals of sector {turn.arrival_sector}"
    if turn.departure_sector not in category.departure_sectors:
        return f"it takes no departures of sector {turn.departure_sector}"
    too_small = size_match == "exact" and turn.code_letter < category.size.smallest
    if too_small or turn.code_letter > category.size.largest:
        return f"its size is {category.size.label}, and type {turn.aircraft} is code {turn.code_letter}"
    if gate.airlines and turn.airline not in gate.airlines:
        return f"it does not take airline {turn.airline!r}"
    if gate.aircraft and turn.aircraft not in gate.aircraft:
        return f"it does not take type {turn.aircraft}"
    return None


def compile_problem(
    scenario: Scenario, frozen: Mapping[str, str] | None = None, published: Mapping[str, str] | None = None
) -> Problem:
    """`frozen` gives the gates of turns that cannot move any more. It outranks their pins.

    `published` gives the gates that turns can leave only at the price of a move.
    """
    turns, gates = scenario.turns, scenario.terminal.gates
    pins = {turn.name: turn.pinned_gate for turn in turns if turn.pinned_gate}
    number = {turn.name: k for k, turn in enumerate(turns)}
    source = np.array([number[t.arriving_turn] for t in scenario.transfers], np.int64)
    target = np.array([number[t.departing_turn] for t in scenario.transfers], np.int64)
    passengers = np.array([t.passengers for t in scenario.transfers], np.int64)
    kind, ways = _ways(scenario)
    step = max(1, int(np.gcd.reduce(ways, axis=None)))
    ways //= step
    if int(ways.max()) * int(passengers.sum()) >= 2**53:
        raise InputError(Finding("the passengers times the remote penalty are too large to add up exactly"))

    # Passengers who leave with the aircraft that brought them depend on one place only.
    own_cost = np.zeros((len(turns), len(gates) + 1), np.int64)
    through = source == target
    own_cost[source[through]] = passengers[through, None] * ways.diagonal(axis1=1, axis2=2)[kind[through]]
    if published and scenario.move_penalty:
        was = places_of(scenario, published)
        elsewhere = (was[:, None] != NOWHERE) & (was[:, None] != np.arange(len(gates) + 1))
        own_cost += max(1, round(scenario.move_penalty * _SCALE / step)) * elsewhere
    return Problem(
        start=np.array([round(turn.arrival.timestamp()) for turn in turns], np.int64),
        end=np.array([round(turn.departure.timestamp()) for turn in turns], np.int64) + scenario.rules.buffer_seconds,
        fits=_fits(scenario),
        fixed=places_of(scenario, {**pins, **(frozen or {})}),
        own_cost=own_cost,
        flow_from=source[~through],
        flow_to=target[~through],
        flow_passengers=passengers[~through],
        flow_kind=kind[~through],
        ways=ways,
        remote=np.array([*(not gate.contact for gate in gates), True]),
        blocks=_blocks(gates),
        unit=step / _SCALE,
    )


def _fits(scenario: Scenario) -> Flags:
    gates, size_match = scenario.terminal.gates, scenario.rules.size_match
    by_kind: dict[tuple[str, ...], Flags] = {}
    fits = np.ones((len(scenario.turns), len(gates) + 1), np.bool_)
    for k, turn in enumerate(scenario.turns):
        kind = (turn.arrival_sector, turn.departure_sector, turn.aircraft, turn.code_letter, turn.airline)
        if kind not in by_kind:
            by_kind[kind] = np.array([misfit(turn, gate, size_match) is None for gate in gates])
        fits[k, :-1] = by_kind[kind]
    return fits


def ways_with_apron(scenario: Scenario, arrival_sector: str, departure_sector: str) -> Matrix:
    """[place, place]: a passenger's cost."""
    ways = scenario.terminal.ways(scenario.measure, arrival_sector, departure_sector)
    return np.pad(ways, (0, 1), constant_values=scenario.remote_penalty)


def _ways(scenario: Scenario) -> tuple[Ints, Ints]:
    """Each transfer's kind, and each kind's matrix in thousandths. Sectors with equal ways share a kind."""
    turns = scenario.turn_named
    sectors = [
        (turns[t.arriving_turn].arrival_sector, turns[t.departing_turn].departure_sector) for t in scenario.transfers
    ]
    matrices: list[Ints] = []
    kind_of = {}
    for pair in sorted(set(sectors)) or [("", "")]:
        matrix = np.rint(ways_with_apron(scenario, *pair) * _SCALE).astype(np.int64)
        kind_of[pair] = next((k for k, known in enumerate(matrices) if np.array_equal(known, matrix)), len(matrices))
        if kind_of[pair] == len(matrices):
            matrices.append(matrix)
    return np.array([kind_of[pair] for pair in sectors], np.int64), np.stack(matrices)


def _blocks(gates: tuple[Gate, ...]) -> Flags:
    number = {gate.name: k for k, gate in enumerate(gates)}
    blocks = np.zeros((len(gates), len(gates)), np.bool_)
    for k, gate in enumerate(gates):
        blocks[k, [number[name] for name in gate.blocks]] = True
    return blocks | blocks.T
