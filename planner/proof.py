"""Counts a finished plan's cost and bounds it. The bound knows nothing of windows, so it also judges the rolling."""

from collections.abc import Collection
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from planner.bounds import lower_bounds, relaxed_bound
from planner.compiling import compile_problem, places_of
from planner.effort import Effort
from planner.exact.apron import fewest_remote
from planner.goal import UNLIMITED, Goal
from planner.options import Options
from planner.planned import Proof
from planner.problem import Problem
from planner.search.outcome import Outcome
from scenarios.findings import counted
from scenarios.model import Scenario
from scenarios.plans import Plan
from terminal.building import DECIMALS

_STRETCH_DAYS, _STRETCH_TURNS = 3, 2_000
"""A longer plan is bounded in stretches of at least this size, so that memory does not grow with the days."""


class Searched(NamedTuple):
    problem: Problem
    outcome: Outcome


def prove(
    scenario: Scenario, plan: Plan, options: Options, effort: Effort, windows: int, only: Searched | None
) -> Proof:
    """`only` is the search, if a single one covered exactly these turns."""
    gates = {name: assignment.gate for name, assignment in plan.items()}
    frozen = {name: gates[name] for name, assignment in plan.items() if assignment.status == "frozen"}
    covers = f"every plan for these {counted(len(plan), 'turn')}"
    conditions = [f"the {counted(len(frozen), 'frozen turn')} in place"] if frozen else []
    stretches = _stretches(scenario) if windows > 1 else [set(plan)]
    if len(stretches) == 1:
        problem, outcome = only or Searched(compile_problem(scenario, frozen), Outcome([]))
        places = places_of(scenario, gates)
        remote = problem.remote_turns(places)
        limit = max(remote, Goal.of(options.objective, options.max_remote).most_remote)
        if limit < UNLIMITED:
            conditions.append(f"at most {counted(limit, 'remote turn')}")
        bounds = lower_bounds(problem, places, effort, limit, outcome.cost_at_least, outcome.remote_at_least)
        parts = [(problem.cost(places) * problem.unit, remote, bounds.cost * problem.unit, bounds.remote_turns)]
    else:
        parts = [
            _prove_stretch(scenario, names, gates, frozen, effort.share(1 / (len(stretches) - k)))
            for k, names in enumerate(stretches)
        ]
    covers += f" with {' and '.join(conditions)}" if conditions else ""
    if windows > 1:
        covers += ", even one made with all days in view"
    cost, remote_turns, bound, fewest = map(sum, zip(*parts, strict=True))
    return Proof(round(cost, DECIMALS), remote_turns, round(bound, DECIMALS), fewest, covers)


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


def _prove_stretch(
    scenario: Scenario, names: Collection[str], gates: dict[str, str], frozen: dict[str, str], effort: Effort
) -> tuple[float, int, float, int]:
    """Each transfer counts in its departing turn's stretch alone, so the stretches' bounds may be added."""
    transfers = tuple(transfer for transfer in scenario.transfers if transfer.departing_turn in names)
    part = replace(scenario.only({*names, *(transfer.arriving_turn for transfer in transfers)}), transfers=transfers)
    problem, places = compile_problem(part, frozen), places_of(part, gates)
    # Turns of other stretches are here only for their flows, and must not count as remote twice.
    own = np.array([turn.name in names for turn in part.turns])
    fewest, bound = effort.pair(
        lambda: fewest_remote(problem.without_costs(own), effort).at_least,
        lambda: relaxed_bound(problem, UNLIMITED, effort),
    )
    return problem.cost(places) * problem.unit, problem.remote_turns(places[own]), bound * problem.unit, fewest
