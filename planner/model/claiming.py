"""From a scenario's resources to the claims of all its turns at all places."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from datetime import datetime

import numpy as np

from planner.model.arrays import NOWHERE, Flags, Ints, Places
from planner.model.claims import LANE, PASSAGE, POOL, PRICED, STAND, Claims
from planner.model.costs import thousandths
from planner.model.handling import buses, handling_kind
from planner.model.places import place_names
from planner.model.resources import Claim, Hold, Resources
from scenarios.model import SIDES, Rules, Scenario, Turn
from scenarios.plans.visits import Visits

_KINDS = {"stand": STAND, "lane": LANE, "passage": PASSAGE, "pool": POOL}


def compile_claims(scenario: Scenario, others: Visits, fixed: Places, fits: Flags) -> tuple[Claims, Ints]:
    """Gives the claims, and the fines by kind in thousandths. Clears in `fits` what closures and `others` rule out."""
    resources, turns, names = Resources(scenario), scenario.turns, place_names(scenario)
    claims, fines = _claims(scenario, resources)
    around = [claim for turn in others.scenario.turns for claim in resources.claims(turn, others.plan[turn.name].gate)]
    _keep_clear(fits, claims, [*resources.closures, *around])
    if scenario.rules.pools:
        # Fixed turns just take room from a pool, so that one which they overfill leaves the problem solvable.
        around += [c for k in np.flatnonzero(fixed != NOWHERE) for c in resources.claims(turns[k], names[fixed[k]])]
        taken = [(r, *_seconds(since, until), n) for r, since, until, n in around if claims.kind[r] == POOL]
        claims = claims.without(claims.kind == POOL, fixed != NOWHERE)
        claims = replace(claims, taken=np.array(taken, np.int64).reshape(-1, 4).T)
    matters = (claims.kind < PRICED) | (fines[claims.kind] > 0)
    return claims.only(matters[claims.resource]).binding(), fines


def examples_of(scenario: Scenario, kind: Callable[[Turn, Rules], Hashable]) -> tuple[list[Turn], Ints]:
    """A turn of each kind, and by turn the number of its own."""
    first: dict[Hashable, tuple[int, Turn]] = {}
    numbers = np.array(
        [first.setdefault(kind(turn, scenario.rules), (len(first), turn))[0] for turn in scenario.turns], np.int64
    )
    return [turn for _, turn in first.values()], numbers


def _seconds(*moments: datetime) -> list[int]:
    return [round(moment.timestamp()) for moment in moments]


def _claims(scenario: Scenario, resources: Resources) -> tuple[Claims, Ints]:
    """Holds that come to the same claims for these turns share a row."""
    rules, rows, row_of = scenario.rules, dict[bytes, int](), dict[Hold, int]()

    def kind(turn: Turn, rules: Rules) -> Hashable:
        needs = (turn.tow_times, *(buses(turn, side, rules) for side in SIDES)) if rules.pools else None
        return handling_kind(turn, rules), needs

    examples, example_of = examples_of(scenario, kind)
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
            start = np.maximum(claims.since[hold], since.timestamp())
            fits[start < np.minimum(claims.until[hold], until.timestamp()), place] = False
