"""Counts a finished plan's cost and bounds it. The bound knows nothing of windows, so it also judges the rolling."""

from collections.abc import Collection
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from planner.bounds.proof import Proof
from planner.bounds.relaxation import lower_bounds, relaxed_bound
from planner.budget import Budget
from planner.mip.remote import fewest_remote, stranded_at_least
from planner.mip.tows import TowModel
from planner.model.compiler import compile_problem
from planner.model.fixed import Fixed
from planner.model.objective import UNLIMITED, Objective
from planner.model.places import PlaceIndex
from planner.model.problem import ReportedProblem
from scenarios.findings import counted
from scenarios.model import Scenario
from scenarios.plans import Plan, gates_in
from scenarios.visits import visits_of
from terminal.building import DECIMALS

_STRETCH_DAYS, _STRETCH_TURNS = 3, 2_000
"""A longer plan is bounded in stretches of at least this size, so that memory does not grow with the days."""
_LIGHT_TURNS = 20_000
"""Without costs, this many are bounded in one piece."""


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
    stranded_at_least: int = 0


def certify(
    scenario: Scenario,
    plan: Plan,
    fixed: Fixed,
    objective: Objective,
    budget: Budget,
    windows: int,
    searched: Searched | None,
) -> Proof:
    """Of the scenario's turns. The bounds are for all plans that keep the `fixed` turns in place."""
    around = {turn.whole for turn in fixed.around(scenario).scenario.turns}
    frozen = sum(a.status == "frozen" and (name in plan or name in around) for name, a in fixed.plan.items())
    conditions = [f"the {counted(frozen, 'frozen turn')} in place"] if frozen else []
    is_light = not scenario.has_costs and len(plan) <= _LIGHT_TURNS
    stretches = [set(scenario.turn_named)] if windows == 1 or is_light else _stretches(scenario)
    most_remote = most_stranded = UNLIMITED
    if len(stretches) == 1:
        parts = [_in_one_piece(scenario, plan, fixed, objective, budget, searched)]
        if (most_remote := max(parts[0].remote_turns, objective.most_remote)) < UNLIMITED:
            conditions.append(f"at most {counted(most_remote, 'remote turn')}")
        if scenario.costs.apron_last:
            conditions.append(f"at most {(most_stranded := parts[0].stranded):,} on the apron")
    else:
        parts = [
            _of_stretch(scenario, names, plan, fixed, budget.share(1 / (len(stretches) - k)))
            for k, names in enumerate(stretches)
        ]
    covers = f"every plan for these {counted(len(plan), 'turn')}"
    covers += f" with {' and '.join(conditions)}" if conditions else ""
    covers += ", even one made with all days in view" if windows > 1 else ""
    total = _Part(*map(sum, zip(*parts, strict=True)))
    total = total._replace(cost=round(total.cost, DECIMALS), lower_bound=round(total.lower_bound, DECIMALS))
    limits = {"remote_limit": objective.most_remote, "most_remote": most_remote, "most_stranded": most_stranded}
    return Proof(**total._asdict(), **limits, covers=covers)


def _in_one_piece(
    scenario: Scenario, plan: Plan, fixed: Fixed, objective: Objective, budget: Budget, searched: Searched | None
) -> _Part:
    divided, visits = visits_of(scenario, plan)
    problem, cost_at_least, remote_at_least = searched or Searched(compile_problem(divided, fixed))
    places = PlaceIndex(divided).places_of(gates_in(visits))
    remote, stranded = problem.remote_turns(places), problem.stranded(places)
    limit = max(remote, objective.most_remote)
    # Turns on the apron need a bound only to tell whether the cost is the right one to compare.
    in_doubt = stranded if scenario.has_costs else 0
    if not scenario.towing.allowed:
        fewest_stranded = stranded_at_least(problem, in_doubt, limit, budget.share(0.3))
        bounds = lower_bounds(problem, places, budget, limit, cost_at_least, remote_at_least)
        bound, fewest = bounds.cost * problem.unit, bounds.remote_turns
    else:
        model = TowModel(scenario, fixed)

        def by_branching() -> tuple[int, int, int]:
            fewest = model.fewest_remote(budget), in_doubt and model.fewest_stranded(limit, budget)
            return model.least_cost(limit, stranded, budget) if model.is_tiny else 0, *fewest

        relaxed, others = budget.pair(lambda: relaxed_bound(model.relaxation(), limit, budget), by_branching)
        branched, fewest, fewest_stranded = others
        bound = max(relaxed, branched) * model.problem.unit
    return _Part(problem.cost(places) * problem.unit, remote, stranded, bound, fewest, fewest_stranded)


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


def _of_stretch(scenario: Scenario, names: Collection[str], plan: Plan, fixed: Fixed, budget: Budget) -> _Part:
    """Each transfer counts in its departing turn's stretch alone, so the stretches' bounds may be added."""
    transfers = tuple(transfer for transfer in scenario.transfers if transfer.departing_turn in names)
    part = replace(scenario.only({*names, *(transfer.arriving_turn for transfer in transfers)}), transfers=transfers)
    divided, visits = visits_of(part, plan)
    problem, places = compile_problem(divided, fixed), PlaceIndex(divided).places_of(gates_in(visits))
    # Turns of other stretches are here only for their flows, and must not count twice in anything else.
    own = np.array([turn.whole in names for turn in divided.turns])
    problem.own_cost[~own], problem.counts[~own] = 0, False

    def count_remote() -> int:
        if scenario.towing.allowed:
            return TowModel(scenario.only(names), fixed).fewest_remote(budget)
        return fewest_remote(problem.without_costs(own), budget).at_least

    def bound_cost() -> float:
        relaxed = TowModel(part, fixed).relaxation(names) if scenario.towing.allowed else problem
        return relaxed_bound(relaxed, UNLIMITED, budget) * relaxed.unit

    fewest, bound = budget.pair(count_remote, bound_cost)
    return _Part(
        problem.cost(places) * problem.unit, problem.remote_turns(places), problem.stranded(places[own]), bound, fewest
    )
