"""Counts a finished plan's cost and bounds it. The bound knows nothing of windows, so it also judges the rolling."""

from collections.abc import Collection
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from planner.bounds.least import least_cost, least_count
from planner.bounds.proof import Proof
from planner.budget import Budget
from planner.model.arrays import Places
from planner.model.claims import PRICED
from planner.model.compiler import compile_problem, with_open_tows
from planner.model.fixed import Fixed
from planner.model.objective import Objective
from planner.model.places import places_of
from planner.model.problem import UNLIMITED, Limits, ReportedProblem
from scenarios.findings import counted
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from scenarios.plans.visits import visits_of
from terminal.building import DECIMALS
from terminal.gates import APRON

_STRETCH_DAYS, _STRETCH_TURNS = 3, 2_000
"""A longer plan is bounded in stretches of at least this size, so that memory does not grow with the days."""
_LIGHT_CELLS = 5_000_000
"""Without costs, this many turns times gates are bounded in one piece."""


class Searched(NamedTuple):
    """The problem of the plan's one window, and what its search has proved on the way."""

    problem: ReportedProblem
    cost_at_least: int = 0
    remote_at_least: int | None = None


class _Part(NamedTuple):
    """Figures and bounds that add up over the stretches of a plan."""

    cost: float
    remote_turns: int
    stranded: int
    lower_bound: float
    remote_at_least: int
    stranded_at_least: int


def certify(
    scenario: Scenario,
    plan: Plan,
    fixed: Fixed,
    objective: Objective,
    budget: Budget,
    windows: int,
    searched: Searched | None,
) -> Proof:
    """Counts and bounds the cost of the scenario's turns. The bounds hold for all plans that keep the `fixed` ones."""
    around = {turn.whole for turn in fixed.around(scenario).scenario.turns}
    frozen = sum(a.status == "frozen" and (name in plan or name in around) for name, a in fixed.plan.items())
    conditions = [f"the {counted(frozen, 'frozen turn')} in place"] if frozen else []
    is_light = not scenario.has_costs and len(plan) * len(scenario.terminal.gates) <= _LIGHT_CELLS
    stretches = [set(scenario.turn_named)] if windows == 1 or is_light else _stretches(scenario)
    most_remote = most_stranded = UNLIMITED
    if len(stretches) == 1:
        parts = [_in_one_piece(scenario, plan, fixed, objective, budget, searched)]
        if (most_remote := max(parts[0].remote_turns, objective.most_remote)) < UNLIMITED:
            conditions.append(f"at most {counted(most_remote, 'remote turn')}")
    else:
        spare = _needlessly_stranded(scenario, plan, fixed)
        parts = [
            _of_stretch(scenario, names, plan, fixed, spare, budget.share(1 / (len(stretches) - k)))
            for k, names in enumerate(stretches)
        ]
        parts.append(_Part(_fines_of(scenario, plan), 0, 0, 0, 0, 0))
    total = _Part(*map(sum, zip(*parts, strict=True)))
    total = total._replace(cost=round(total.cost, DECIMALS), lower_bound=round(total.lower_bound, DECIMALS))
    if scenario.costs.apron_last:
        conditions.append(f"at most {(most_stranded := total.stranded):,} on the apron")
    covers = f"every plan for these {counted(len(plan), 'turn')}"
    covers += f" with {' and '.join(conditions)}" if conditions else ""
    covers += ", even one made with all days in view" if windows > 1 else ""
    limits = {"remote_limit": objective.most_remote, "most_remote": most_remote, "most_stranded": most_stranded}
    return Proof(**total._asdict(), **limits, covers=covers)


def _compiled(
    scenario: Scenario, plan: Plan, fixed: Fixed, known: ReportedProblem | None = None
) -> tuple[Scenario, ReportedProblem, Places]:
    """With every tow open, so that the bound holds for any choice of them."""
    divided = with_open_tows(scenario, fixed)
    problem = known or compile_problem(divided, fixed)
    return divided, problem, problem.completed(places_of(divided, plan))


def _in_one_piece(
    scenario: Scenario, plan: Plan, fixed: Fixed, objective: Objective, budget: Budget, searched: Searched | None
) -> _Part:
    _, problem, places = _compiled(scenario, plan, fixed, searched.problem if searched else None)
    limits, remote, stranded = objective.limits(problem, places), problem.remote_turns(places), problem.stranded(places)
    known = searched.cost_at_least if searched else 0

    def counts() -> tuple[int, int]:
        fewest = searched.remote_at_least if searched else None
        # Turns on the apron need a bound only to tell whether the cost is the right one to compare.
        in_doubt = scenario.has_costs and stranded > problem.gateless
        if fewest is None:
            fewest = least_count(problem.counting(remote=1), remote, budget.share(0.5 if in_doubt else 1))
        if not in_doubt:
            return fewest, min(stranded, problem.gateless)
        return fewest, least_count(problem.counting(stranded=1).within(Limits(limits.remote)), stranded, budget)

    bound, fewest = budget.pair(lambda: least_cost(problem.within(limits), places, budget, known), counts)
    return _Part(problem.cost(places) * problem.unit, remote, stranded, bound * problem.unit, *fewest)


def _fines_of(scenario: Scenario, plan: Plan) -> float:
    if not scenario.rules.fines:
        return 0
    divided = visits_of(replace(scenario, transfers=()), plan).scenario
    problem, at = compile_problem(divided, Fixed(divided, {})), places_of(divided, plan)
    return float(problem.fines[problem.claims.in_breach(np.arange(problem.turns), at)[1]].sum() * problem.unit)


def _stretches(scenario: Scenario) -> list[set[str]]:
    days = [{turn.name for turn in turns} for _, turns in groupby(scenario.turns, lambda t: scenario.day_of(t.arrival))]
    stretches: list[set[str]] = [set()]
    length = 0
    for k, names in enumerate(days):
        if length >= _STRETCH_DAYS and len(stretches[-1]) >= _STRETCH_TURNS and k < len(days) - 1:
            stretches.append(set())
            length = 0
        stretches[-1] |= names
        length += 1
    return stretches


def _needlessly_stranded(scenario: Scenario, plan: Plan, fixed: Fixed) -> int:
    """How many of the plan's turns on the apron fit some gate. A rival could have that many more in one stretch."""
    names = {name for name in scenario.turn_named if scenario.costs.apron_last and APRON in plan[name].places}
    if not names:
        return 0
    _, problem, places = _compiled(replace(scenario, transfers=()).only(names), plan, fixed)
    return problem.stranded(places) - problem.gateless


def _of_stretch(
    scenario: Scenario, names: Collection[str], plan: Plan, fixed: Fixed, spare: int, budget: Budget
) -> _Part:
    """Each transfer counts in its departing turn's stretch alone, so the stretches' bounds may be added.

    The cost is without the fines, since a rule may be broken between two stretches.
    """
    transfers = tuple(transfer for transfer in scenario.transfers if transfer.departing_turn in names)
    part = replace(scenario.only({*names, *(transfer.arriving_turn for transfer in transfers)}), transfers=transfers)
    divided, problem, places = _compiled(part, plan, fixed)
    # Turns of other stretches are here only for their flows, and must not count twice in anything else.
    own = np.array([turn.whole in names for turn in divided.turns])
    problem.own_cost[~own], problem.remote[~own] = 0, False
    problem = replace(problem, claims=problem.claims.without(problem.claims.kind >= PRICED, ~own))
    remote, stranded = problem.remote_turns(places), problem.stranded(np.where(own, places, 0))
    bound, fewest = budget.pair(
        lambda: least_cost(problem.within(Limits(stranded=problem.stranded(places) + spare)), places, budget),
        lambda: least_count(problem.counting(remote=1), remote, budget),
    )
    cost = replace(problem, fines=0 * problem.fines).cost(places)
    return _Part(cost * problem.unit, remote, stranded, bound * problem.unit, fewest, stranded * (not spare))
