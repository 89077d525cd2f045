"""Turns a scenario into arrays. Every rule enters the searches here, and nowhere else."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planner.model.arrays import NOWHERE, Flags, Ints
from planner.model.claims import Claims
from planner.model.costs import SCALE, Prices, thousandths
from planner.model.fixed import Fixed
from planner.model.places import places_of
from planner.model.problem import ReportedProblem
from planner.model.resources import Claim, Hold, Resources
from planner.model.rules import kind_of, misfit, why_not_towed
from scenarios.findings import Finding, InputError
from scenarios.model import Scenario
from scenarios.visits import split, towed


def with_open_tows(scenario: Scenario, fixed: Fixed) -> Scenario:
    """Each stay that may be towed is there four times: whole, and as its three visits. A fixed tow is just three."""
    towable = {t.name: t for t in scenario.turns if t.name not in fixed.plan and not why_not_towed(scenario, t)}
    divided = split(scenario, [*towable, *towed(fixed.plan)])
    return replace(divided, turns=tuple(sorted([*divided.turns, *towable.values()], key=lambda turn: turn.arrival)))


def compile_problem(scenario: Scenario, fixed: Fixed | None = None) -> ReportedProblem:
    """By default just the scenario's pins are fixed. A towed turn must have been split into its visits.

    Fixed turns outside the scenario are no turns of the problem. They only take gates away, as a closure does.
    """
    turns, gates, prices = scenario.turns, scenario.terminal.gates, Prices(scenario)
    fixed = fixed or Fixed.pins(scenario)
    number = {turn.name: k for k, turn in enumerate(turns)}
    source = np.array([number[t.arriving_turn] for t in scenario.transfers], np.int64)
    target = np.array([number[t.departing_turn] for t in scenario.transfers], np.int64)
    passengers = np.array([t.passengers for t in scenario.transfers], np.int64)
    kind, ways = _ways(scenario, prices)
    own_cost = np.zeros((len(turns), len(gates) + 1), np.int64)
    step = int(np.gcd.reduce(ways, axis=None))
    if prices.has_own_costs:
        own_cost[:] = [thousandths(prices.own_cost(turn)) for turn in turns]
        step = int(np.gcd.reduce(own_cost, axis=None, initial=step))
        own_cost //= max(1, step)
    step = step or 1
    ways //= step
    if int(ways.max()) * int(passengers.sum()) + own_cost.max(axis=1).sum(dtype=np.float64) >= 2**53:
        raise InputError(Finding("the passengers times the remote penalty are too large to add up exactly"))

    # Passengers who leave with the aircraft that brought them depend on one place only.
    through = source == target
    own_cost[source[through]] += passengers[through, None] * ways.diagonal(axis1=1, axis2=2)[kind[through]]
    resources, others, fits = Resources(scenario), fixed.around(scenario), _fits(scenario)
    claims = _claims(scenario, resources)
    around = (claim for turn in others.scenario.turns for claim in resources.claims(turn, others.plan[turn.name].gate))
    _keep_clear(fits, claims, [*resources.closures, *around])
    whole = np.array([number.get(turn.whole, NOWHERE) if turn.part else NOWHERE for turn in turns], np.int64)
    counts = np.array([turn.part != "parking" for turn in turns])
    fits[(whole != NOWHERE) & counts, -1] = False
    return ReportedProblem(
        claims=claims.binding(),
        fits=fits,
        fixed=places_of(scenario, fixed.plan),
        whole=whole,
        counts=counts,
        own_cost=own_cost,
        flow_from=source[~through],
        flow_to=target[~through],
        flow_passengers=passengers[~through],
        flow_kind=kind[~through],
        ways=ways,
        remote=np.array([*(not gate.contact for gate in gates), True]),
        apron_last=scenario.costs.apron_last,
        unit=step / SCALE,
    )


def _fits(scenario: Scenario) -> Flags:
    gates = scenario.terminal.gates
    by_kind: dict[tuple[object, ...], Flags] = {}
    fits = np.ones((len(scenario.turns), len(gates) + 1), np.bool_)
    for k, turn in enumerate(scenario.turns):
        kind = kind_of(turn)
        if kind not in by_kind:
            by_kind[kind] = np.array([misfit(turn, gate, scenario.rules) is None for gate in gates])
        fits[k, :-1] = by_kind[kind]
    return fits


def _claims(scenario: Scenario, resources: Resources) -> Claims:
    """Holds that come to the same intervals for these turns share a row."""
    rows: dict[bytes, int] = {}
    row_of: dict[Hold, int] = {}
    for hold in dict.fromkeys(hold for uses in resources.uses.values() for _, hold in uses):
        intervals = (hold.interval(turn, scenario.rules) for turn in scenario.turns)
        seconds = [[round(moment.timestamp()) for moment in interval] if interval else [0, 0] for interval in intervals]
        row_of[hold] = rows.setdefault(np.array(seconds, np.int64).tobytes(), len(rows))
    uses = [(k, resource, row_of[hold]) for k, own in enumerate(resources.uses.values()) for resource, hold in own]
    since, until = np.frombuffer(b"".join(rows), np.int64).reshape(len(rows), -1, 2).transpose(2, 0, 1).copy()
    place, resource, row = np.array(uses, np.int64).T
    return Claims(place, resource, row, since, until, np.array(resources.capacity), len(resources.uses))


def _keep_clear(fits: Flags, claims: Claims, fixed: Iterable[Claim]) -> None:
    """Takes from each turn the places at which it would meet one of these claims."""
    uses = defaultdict(list)
    for place, resource, hold in zip(claims.place, claims.resource.tolist(), claims.hold, strict=True):
        uses[resource].append((place, hold))
    for resource, since, until in fixed:
        for place, hold in uses[resource]:
            fits[
                np.maximum(claims.since[hold], since.timestamp()) < np.minimum(claims.until[hold], until.timestamp()),
                place,
            ] = False


def _ways(scenario: Scenario, prices: Prices) -> tuple[Ints, Ints]:
    """Each transfer's kind, and each kind's matrix in thousandths. Sectors with equal ways share a kind."""
    turns = scenario.turn_named
    sectors = [
        (turns[t.arriving_turn].arrival_sector, turns[t.departing_turn].departure_sector) for t in scenario.transfers
    ]
    if not sectors:
        # No way matters, so gates must not be told apart by theirs.
        return np.zeros(0, np.int64), np.zeros((1, *[len(scenario.terminal.gates) + 1] * 2), np.int64)
    matrices: list[Ints] = []
    kinds = {}
    for pair in sorted(set(sectors)):
        matrix = thousandths(prices.ways(*pair))
        kinds[pair] = next((k for k, known in enumerate(matrices) if np.array_equal(known, matrix)), len(matrices))
        if kinds[pair] == len(matrices):
            matrices.append(matrix)
    return np.array([kinds[pair] for pair in sectors], np.int64), np.stack(matrices)
