"""Chooses changes of category together with the plan, in one class model whose classes can gain and lose gates."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.budget import Budget
from planner.design.categories import AllowedChanges, breadth, changeable, nowhere, possible_categories
from planner.mip.classes import GateClasses
from planner.mip.program import ProgramBuilder
from planner.mip.solver import COUNTING, ESTIMATING, Answer, solve_program
from planner.model.arrays import Ints
from planner.model.compiler import compile_problem
from planner.model.estimates import flattened
from planner.model.objective import Objective
from planner.model.places import place_names
from planner.model.problem import Limits, Problem
from scenarios.model import Scenario
from terminal.gates import Category, Gate

_CANDIDATES = 4
_ALL_CHANGES = 0.5
"""What all changes together add to the objective at most: less than one remote turn, or one unit of cost."""


class Conversion(NamedTuple):
    """Any one of these gates gets the category."""

    gates: tuple[Gate, ...]
    category: Category
    price: float


@dataclass(frozen=True)
class Shortlist:
    candidates: list[list[Conversion]]
    remote_at_least: int
    """With any changes that are allowed, up to this many."""
    complete: bool
    """False if the solver stopped at a limit."""


class Converter:
    """Each conversion has a spare gate in the model, which exists only as often as the conversion is made."""

    def __init__(self, scenario: Scenario, allowed: AllowedChanges, plan: Mapping[str, str]) -> None:
        """`plan` is a fair one for the scenario as it is."""
        alike: dict[object, list[Gate]] = defaultdict(list)
        for number, group in enumerate(changeable(scenario, allowed)):
            for gate in group:
                alike[number, gate.category].append(gate)
        self._budget, self._conversions = (
            allowed.budget,
            [
                Conversion(tuple(gates), category, price)
                for category in possible_categories(scenario)
                for gates in alike.values()
                if (price := allowed.price(gates[0].category, category)) is not None
            ],
        )
        models = [(c.gates[0], replace(c.gates[0], category=c.category)) for c in self._conversions]
        names, problem, self._spares = _with_spares(scenario, models)
        self._sources = [names.index(conversion.gates[0].name) for conversion in self._conversions]
        self._packing = GateClasses(problem.counting(remote=1))
        self._costing = flattened(
            problem, np.array([names.index(plan[turn.name]) for turn in scenario.turns], np.int32)
        )

    def best(self, changes: int, objective: Objective, budget: Budget) -> Shortlist:
        """Walks count as flat here, so without a limit on remote turns the runners-up are worth a look too."""
        builder, columns = self._builder(self._packing, changes)
        fewest = solve_program(builder.finish(), ESTIMATING, budget.share(0.5), gap=1e-3)
        at_least = math.ceil(max(0, fewest.bound - _ALL_CHANGES - 1e-4))
        if fewest.columns is None:
            return Shortlist([[]], at_least, False)
        limit, complete = max(objective.most_remote, int(builder.cost[fewest.columns].sum())), fewest.complete
        classes = GateClasses(self._costing.within(Limits(limit)))
        found: list[list[int]] = []
        for _ in range((1 if objective.limits_remote else _CANDIDATES) * self._costing.has_costs):
            costing, own = self._builder(classes, changes)
            for earlier in found:
                costing.rows.add(1, 0, len(earlier) - 1, (0, own[sorted(set(earlier))], 1))
            program = costing.finish(remote_weight=1 / (self._costing.turns + 1))
            cheapest = solve_program(program, ESTIMATING, budget, gap=1e-3)
            complete &= cheapest.complete or bool(found)
            if cheapest.columns is not None:
                found.append(_taken(cheapest, own))
            if cheapest.columns is None or not found[-1]:
                break
        sets = [[self._conversions[k] for k in taken] for taken in found or [_taken(fewest, columns)]]
        return Shortlist(sets, at_least, complete)

    def _builder(self, classes: GateClasses, changes: int) -> tuple[ProgramBuilder, Ints]:
        builder, conversions = ProgramBuilder(classes), self._conversions
        prices = np.array([conversion.price for conversion in conversions])
        # Among equal choices, the fewest and cheapest changes.
        reluctance = (1 + prices / max(prices.max(initial=0), 1e-9)) * _ALL_CHANGES / (2 * changes)
        columns = builder.decisions(reluctance, [min(changes, len(conversion.gates)) for conversion in conversions])
        _open_spares(builder, self._spares, columns)
        sources = np.array(self._sources, np.int64)
        for source, column in zip(self._sources, columns.tolist(), strict=True):
            builder.resize(builder.ground_of(source), column, -1)
        for source, first in zip(*np.unique(sources, return_index=True), strict=True):
            builder.rows.add(1, 0, len(conversions[first].gates), (0, columns[sources == source], 1))
        builder.rows.add(1, 0, changes, (0, columns, 1))
        if self._budget is not None:
            builder.rows.add(1, 0, 1 + 1e-9, (0, columns, np.minimum(2, prices / max(self._budget, 1e-9))))
        return builder, columns


@dataclass(frozen=True)
class Shortfall:
    gates: dict[Category, int]
    """To add, so that every turn has a bridge."""
    proven: bool
    """Whether it is proven that no fewer will do."""


def shortfall(scenario: Scenario, budget: Budget) -> Shortfall | None:
    """Pins are disregarded. Of equally few gates, the plainest. None if no answer was found in time."""
    categories, first = possible_categories(scenario), scenario.terminal.gates[0]
    unpinned = replace(scenario, transfers=(), turns=tuple(replace(t, pinned_gate=None) for t in scenario.turns))
    _, problem, spares = _with_spares(unpinned, [(first, Gate("", category)) for category in categories])
    builder = ProgramBuilder(GateClasses(problem.counting().within(Limits(remote=0))))
    extras = np.array([breadth(category) for category in categories]) / (100 * problem.turns)
    columns = builder.decisions(1 + extras, problem.turns)
    _open_spares(builder, spares, columns)
    answer = solve_program(builder.finish(), COUNTING, budget, gap=1e-7)
    if answer.columns is None:
        return None
    added = Counter(categories[k] for k in _taken(answer, columns))
    return Shortfall(dict(added), bool(answer.bound / (1 + extras.max()) > added.total() - 1))


def _with_spares(scenario: Scenario, spares: Sequence[tuple[Gate, Gate]]) -> tuple[list[str], Problem, list[int]]:
    """Each spare is (the gate in whose place it stands, itself). Gives their places too; equal spares share one."""
    gates = scenario.terminal.gates
    plain = [nowhere(spare) for _, spare in spares]
    stands_at = {spare: gates.index(model) for (model, _), spare in zip(spares, plain, strict=True)}
    named = {spare: replace(spare, name=f"\0{k}") for k, spare in enumerate(stands_at)}
    terminal = scenario.terminal.with_gates([*gates, *named.values()], [*range(len(gates)), *stands_at.values()])
    larger = replace(scenario, terminal=terminal)
    names = place_names(larger)
    return names, compile_problem(larger), [names.index(named[spare].name) for spare in plain]


def _open_spares(builder: ProgramBuilder, spares: Sequence[int], columns: Ints) -> None:
    for spare in set(spares):
        builder.room[builder.ground_of(spare)] -= 1
    for spare, column in zip(spares, columns.tolist(), strict=True):
        builder.resize(builder.ground_of(spare), column, 1)


def _taken(answer: Answer, columns: Ints) -> list[int]:
    assert answer.columns is not None
    taken: list[int] = np.searchsorted(columns, answer.columns[np.isin(answer.columns, columns)]).tolist()
    return taken
