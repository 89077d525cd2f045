"""Turns a scenario into arrays. Every rule enters the searches here, and nowhere else."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from datetime import datetime

import numpy as np

from planner.model.arrays import NOWHERE, Flags, Ints
from planner.model.claims import LANE, PASSAGE, POOL, PRICED, STAND, Claims
from planner.model.costs import SCALE, Prices, thousandths
from planner.model.fixed import Fixed
from planner.model.handling import buses, handling_kind, is_remote
from planner.model.places import place_names, places_of
from planner.model.problem import ReportedProblem
from planner.model.resources import Claim, Hold, Resources
from planner.model.rules import kind_of, misfit, why_not_towed
from scenarios.findings import Finding, InputError
from scenarios.model import SIDES, Rules, Scenario, Turn
from scenarios.visits import split, towed
from terminal.gates import Gate

_KINDS = {"stand": STAND, "lane": LANE, "passage": PASSAGE, "pool": POOL}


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
    resources, others, fits = Resources(scenario), fixed.around(scenario), _by_kind(scenario, kind_of, _fits)
    claims, fines = _claims(scenario, resources)
    step = int(np.gcd.reduce(ways, axis=None, initial=np.gcd.reduce(fines)))
    if prices.has_own_costs:
        own_cost[:] = [thousandths(prices.own_cost(turn)) for turn in turns]
        step = int(np.gcd.reduce(own_cost, axis=None, initial=step))
        own_cost //= max(1, step)
    step = step or 1
    ways //= step
    if (
        int(ways.max()) * int(passengers.sum())
        + own_cost.max(axis=1).sum(dtype=np.float64)
        + len(turns) * int(fines.sum()) / step
        >= 2**53
    ):
        raise InputError(Finding("the passengers times the remote penalty are too large to add up exactly"))

    # Passengers who leave with the aircraft that brought them depend on one place only.
    through = source == target
    own_cost[source[through]] += passengers[through, None] * ways.diagonal(axis1=1, axis2=2)[kind[through]]
    around = [claim for turn in others.scenario.turns for claim in resources.claims(turn, others.plan[turn.name].gate)]
    _keep_clear(fits, claims, [*resources.closures, *around])
    places = places_of(scenario, fixed.plan)
    if scenario.rules.pools:
        # Fixed turns just take room from a pool, so that one which they overfill leaves the problem solvable.
        names = place_names(scenario)
        around += [c for k in np.flatnonzero(places != NOWHERE) for c in resources.claims(turns[k], names[places[k]])]
        taken = [(r, *_seconds(since, until), n) for r, since, until, n in around if claims.kind[r] == POOL]
        claims = replace(
            claims.without(claims.kind == POOL, places != NOWHERE), taken=np.array(taken, np.int64).reshape(-1, 4).T
        )
    whole = np.array([number.get(turn.whole, NOWHERE) if turn.part else NOWHERE for turn in turns], np.int64)
    counts = np.array([turn.part != "parking" for turn in turns])
    fits[(whole != NOWHERE) & counts, -1] = False
    return ReportedProblem(
        claims=claims.only(
            (claims.kind < PRICED)[claims.resource] | (fines[claims.kind] > 0)[claims.resource]
        ).binding(),
        fits=fits,
        fixed=places,
        whole=whole,
        own_cost=own_cost,
        flow_from=source[~through],
        flow_to=target[~through],
        flow_passengers=passengers[~through],
        flow_kind=kind[~through],
        ways=ways,
        remote=_by_kind(scenario, handling_kind, lambda turn, gate, _: is_remote(turn, gate)) & counts[:, None],
        fines=fines // step,
        apron_last=scenario.costs.apron_last,
        unit=step / SCALE,
    )


def _fits(turn: Turn, gate: Gate | None, rules: Rules) -> bool:
    return gate is None or misfit(turn, gate, rules) is None


def _by_kind(
    scenario: Scenario, kind: Callable[[Turn], Hashable], test: Callable[[Turn, Gate | None, Rules], bool]
) -> Flags:
    """[turn, place]"""
    examples, example_of = _examples(scenario, kind)
    places = [*scenario.terminal.gates, None]
    return np.array([[test(turn, gate, scenario.rules) for gate in places] for turn in examples])[example_of]


def _examples(scenario: Scenario, kind: Callable[[Turn], Hashable]) -> tuple[list[Turn], Ints]:
    """A turn of each kind, and by turn the number of its own."""
    first: dict[Hashable, tuple[int, Turn]] = {}
    numbers = np.array([first.setdefault(kind(turn), (len(first), turn))[0] for turn in scenario.turns], np.int64)
    return [turn for _, turn in first.values()], numbers


def _seconds(*moments: datetime) -> list[int]:
    return [round(moment.timestamp()) for moment in moments]


def _claims(scenario: Scenario, resources: Resources) -> tuple[Claims, Ints]:
    """With the fines by kind, in thousandths. Holds that come to the same claims for these turns share a row."""
    rules, rows, row_of = scenario.rules, dict[bytes, int](), dict[Hold, int]()

    def kind(turn: Turn) -> Hashable:
        needs = (turn.tow_times, *(buses(turn, side, rules) for side in SIDES)) if rules.pools else None
        return handling_kind(turn), needs

    examples, example_of = _examples(scenario, kind)
    times = np.array([_seconds(turn.arrival, turn.departure) for turn in scenario.turns]).T
    shift = times - times[:, np.unique(example_of, return_index=True)[1]][:, example_of]
    for hold in dict.fromkeys(hold for uses in resources.uses.values() for _, hold in uses):
        made = (hold.claim(turn, rules) for turn in examples)
        row = np.array([(*_seconds(*c[:2]), c[2]) if c else (0, 0, 0) for c in made], np.int64)[example_of].T.copy()
        row[:2] += shift[[int(hold.side == "departure"), int(hold.side != "arrival")]] * (row[2] > 0)
        row_of[hold] = rows.setdefault(row.tobytes(), len(rows))
    uses = [(k, resource, row_of[hold]) for k, own in enumerate(resources.uses.values()) for resource, hold in own]
    by_hold = np.frombuffer(b"".join(rows), np.int64).reshape(len(rows), 3, -1).transpose(1, 0, 2).copy()
    priced = [rule for rule, _ in rules.fines]
    kinds = np.array([_KINDS[r.rule] if r.price is None else PRICED + priced.index(r.rule) for r in resources])  # type: ignore[arg-type]
    capacity, fines = np.array([r.capacity for r in resources]), np.array([0] * PRICED + [p for _, p in rules.fines])
    place, resource, row = np.array(uses, np.int64).T
    claims = Claims(place, resource, row, by_hold[0], by_hold[1], by_hold[2], capacity, kinds, len(resources.uses))
    return claims, thousandths(fines) * np.isin(np.arange(len(fines)), kinds)


def _keep_clear(fits: Flags, claims: Claims, fixed: Iterable[Claim]) -> None:
    """Takes from each turn the places at which it would meet one of these claims on a resource for one."""
    uses = defaultdict(list)
    for place, resource, hold in zip(claims.place, claims.resource.tolist(), claims.hold, strict=True):
        uses[resource].append((place, hold))
    for resource, since, until, _ in fixed:
        for place, hold in uses[resource] if claims.kind[resource] < POOL else ():
            overlap = np.minimum(claims.until[hold], until.timestamp()) - np.maximum(
                claims.since[hold], since.timestamp()
            )
            fits[overlap > 0, place] = False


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
