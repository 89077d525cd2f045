"""Chooses changes of category together with the plan, in one class model whose classes can gain and lose gates."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from planner.advice.plan_view import PlanView
from planner.budget import Budget
from planner.design.categories import AllowedChanges, breadth, changeable, nowhere, possible_categories, recategorised
from planner.design.trials import Setting
from planner.mip.classes import GateClasses
from planner.mip.program import Program, ProgramBuilder
from planner.mip.solver import COUNTING, ESTIMATING, Answer, solve_program
from planner.model.arrays import NOWHERE, Flags, Ints, labels
from planner.model.compiler import compile_problem, with_open_tows
from planner.model.costs import SCALE
from planner.model.estimates import flattened
from planner.model.fixed import Fixed
from planner.model.places import place_names, places_of
from planner.model.problem import Limits, ReportedProblem
from planner.model.rules import kind_of, misfit
from planner.model.steering import Steering, steered
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan
from terminal.gates import Category, Gate
from terminal.sizes import ANY_SIZE

_CANDIDATES = 4
_ALL_CHANGES = 0.5
"""What all changes together add to the objective at most: less than one remote turn, or one unit of cost."""
_FEW_COLUMNS = 2_500
"""A model up to this size tells every gate apart, and has the true ways."""


class Conversion(NamedTuple):
    """Any one of these gates gets the category."""

    gates: tuple[Gate, ...]
    category: Category
    price: float


@dataclass(frozen=True)
class Shortlist:
    candidates: list[list[Conversion]]
    remote_at_least: int
    """In this model, with any changes that are allowed, up to this many."""
    complete: bool
    """False if the solver stopped at a limit."""


class Converter:
    """Each conversion has a spare gate in the model, which exists only as often as the conversion is made.

    Gates that no rule tells apart form a family, with their spares. A frozen turn keeps to its gate's family, and a
    published one pays for leaving it. In a small model each gate is a family of its own, and so nothing is estimated.
    """

    def __init__(self, setting: Setting, allowed: AllowedChanges, plan: Plan) -> None:
        """`plan` is a fair one for the gates as they are."""
        fixed, aside, scenario = setting.decided.fixed, setting.decided.aside, setting.aside.rest
        self._objective, self._budget = setting.aside.left_of(setting.objective), allowed.budget
        self._remote_aside = PlanView(setting.covered, aside).share(aside).remote_turns if aside else 0
        self._is_settled = not scenario.turns
        if self._is_settled:
            return
        divided, gates = with_open_tows(scenario, fixed), scenario.terminal.gates
        free = [gate for group in changeable(setting.covered, allowed) for gate in group]
        like = {_likeness(divided, gate): gate for gate in free}
        gainful = {key: _gainful(divided, gate, allowed) for key, gate in like.items()}
        places = len(gates) + sum(len(gainful[_likeness(divided, gate)]) for gate in free)
        self._is_exact = len(divided.turns) * places + len(divided.transfers) * len(gates) ** 2 <= _FEW_COLUMNS
        is_clear = _clear_of_others(divided, fixed)
        keys = [(_likeness(divided, gate), is_clear[:, k].tobytes(), gate in free) for k, gate in enumerate(gates)]
        family = [k if self._is_exact else keys.index(key) for k, key in enumerate(keys)]
        members = defaultdict(list)
        for gate in free:
            members[family[gates.index(gate)]].append(gate)
        self._conversions = [
            Conversion(tuple(own), *to) for own in members.values() for to in gainful[_likeness(divided, own[0])]
        ]
        self._sources = [gates.index(conversion.gates[0]) for conversion in self._conversions]

        # Without a previous plan, like spares of several families can be one.
        is_apart = self._is_exact or setting.previous is not None
        spares = [replace(c.gates[0], category=c.category) for c in self._conversions]
        marks = [family[k] if is_apart else keys[k][1] for k in self._sources]
        larger, self._spares, model = _with_spares(divided, spares, marks)
        problem = compile_problem(larger, fixed)
        problem.fits[:] &= is_clear[:, model]
        kin, at = np.array([*family, len(gates)])[model], problem.fixed.copy()
        is_loose = np.isin(at, [gates.index(gate) for gate in free])
        for k in np.flatnonzero(is_loose):
            # An aircraft that is on-block stays, whatever becomes of its gate.
            is_parked = scenario.turn_named[divided.turns[k].whole].is_parked(setting.decided.freeze.now)
            takes = [is_parked or not misfit(divided.turns[k], g, divided.rules) for g in larger.terminal.gates]
            problem.fits[k] = (kin == kin[at[k]]) & [*takes, False]
        problem = replace(problem, fixed=np.where(is_loose, NOWHERE, at).astype(np.int32))
        self._packing = GateClasses(problem.counting(remote=1))

        published = {name: a for name, a in setting.published.items() if name not in fixed.plan}
        surcharge = Steering(published).surcharge(divided)
        if surcharge is not None:
            surcharge = np.stack([surcharge[:, np.array([*family, len(gates)]) == own].min(axis=1) for own in kin], 1)
        self._costing = steered(problem if self._is_exact else _flat(larger, problem, plan), surcharge)
        self._published_tows = [
            visits
            for whole, *visits in problem.tows.tolist()
            if surcharge is not None and (old := published.get(divided.turns[whole].name)) and old.tow
        ]

    def remote_at_least(self, changes: int, budget: Budget) -> int:
        """The floor alone, which is quicker to find than the best changes."""
        return self._fewest_remote(changes, budget)[0].remote_at_least

    def _fewest_remote(self, changes: int, budget: Budget) -> tuple[Shortlist, int | None]:
        """The changes that leave the fewest remote turns, and that number if it was found."""
        if self._is_settled:
            return Shortlist([[]], self._remote_aside, True), None
        builder, columns = self._builder(self._packing, changes)
        fewest = solve_program(builder.finish(), ESTIMATING, budget, gap=1e-3)
        at_least = self._remote_aside + math.ceil(max(0, fewest.bound - _ALL_CHANGES - 1e-4))
        if fewest.columns is None:
            return Shortlist([[]], at_least, False), None
        chosen = [self._conversions[k] for k in _taken(fewest, columns)]
        return Shortlist([chosen], at_least, fewest.complete), _counted(builder, fewest)

    def best(self, changes: int, budget: Budget) -> Shortlist:
        """By the objective's order. Where ways count as flat, the runners-up are worth a look too."""
        found, remote = self._fewest_remote(changes, budget.share(0.4))
        if remote is None:
            return found
        problem, limits = self._costing, Limits(max(self._objective.most_remote, remote))
        if problem.apron_last:
            builder, columns = self._builder(GateClasses(problem.counting(stranded=1).within(limits)), changes)
            fewest = solve_program(builder.finish(), ESTIMATING, budget.share(0.4), gap=1e-3)
            found = replace(found, complete=found.complete and fewest.complete)
            if fewest.columns is not None:
                limits = limits._replace(stranded=_counted(builder, fewest))
                found = replace(found, candidates=[[self._conversions[k] for k in _taken(fewest, columns)]])
        if not (problem.has_costs or problem.apron_last):
            return found
        classes, complete, taken = GateClasses(problem.within(limits)), found.complete, list[list[int]]()
        is_sure = self._is_exact or self._objective.limits_remote or not problem.has_costs
        for _ in range(1 if is_sure else _CANDIDATES):
            program, columns, gap = self._cheapest(classes, changes, taken)
            cheapest = solve_program(program, COUNTING if self._is_exact else ESTIMATING, budget, gap)
            complete &= cheapest.complete or bool(taken)
            if cheapest.columns is not None:
                taken.append(_taken(cheapest, columns))
            if cheapest.columns is None or not taken[-1]:
                break
        candidates = [[self._conversions[k] for k in own] for own in taken] or found.candidates
        return Shortlist(candidates, found.remote_at_least, complete)

    def _cheapest(
        self, classes: GateClasses, changes: int, but: Sequence[Sequence[int]]
    ) -> tuple[Program, Ints, float]:
        """The program for the least cost and then the fewest remote turns, its columns of changes, and its gap."""
        problem, (builder, columns) = self._costing, self._builder(classes, changes)
        for earlier in but:
            builder.rows.add(1, 0, len(earlier) - 1, (0, columns[sorted(set(earlier))], 1))
        for visits in self._published_tows:
            # Each of its three visits has the price of a move, which the turn pays only once.
            assert problem.surcharge is not None
            price = round(problem.surcharge[visits].max() / SCALE / problem.unit)
            charged = builder.decisions([price])
            for visit in visits:
                moved = np.flatnonzero((builder.turn == visit) & (problem.surcharge[visit, builder.place] > 0))
                builder.cost[moved] -= price
                builder.rows.add(1, -np.inf, 0, (0, moved, 1), (0, charged, -1))
        tie = 1 / (problem.turns + 1)
        builder.cost[columns] *= tie
        return builder.finish(remote_weight=tie), columns, 1e-2 * tie / changes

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


def _counted(builder: ProgramBuilder, answer: Answer) -> int:
    """A count of turns, without what the changes add to it."""
    assert answer.columns is not None
    return int(builder.cost[answer.columns[answer.columns < len(builder.turn)]].sum())


def _gainful(divided: Scenario, gate: Gate, allowed: AllowedChanges) -> list[tuple[Category, float]]:
    """The allowed categories, each with its price, that let the gate take a further turn or meet other preferences."""
    rules = divided.rules
    kinds = {kind_of(turn, rules): turn for turn in divided.turns}
    refused = [turn for turn in kinds.values() if misfit(turn, gate, rules)]

    def may_gain(changed: Gate) -> bool:
        takes_more = not all(misfit(turn, changed, rules) for turn in refused)
        return takes_more or _wished(divided, changed) != _wished(divided, gate)

    prices = ((category, allowed.price(gate.category, category)) for category in possible_categories(divided))
    return [(new, price) for new, price in prices if price is not None and may_gain(replace(gate, category=new))]


def _clear_of_others(divided: Scenario, fixed: Fixed) -> Flags:
    """[visit, place]: false where the visit would meet a fixed turn that is no part of the scenario."""
    if not fixed.around(divided).scenario.turns:
        return np.ones((len(divided.turns), len(divided.terminal.gates) + 1), np.bool_)
    anything = Category(frozenset(), frozenset(), ANY_SIZE)
    opened = recategorised(divided, {gate.name: anything for gate in divided.terminal.gates})
    return compile_problem(replace(opened, transfers=()), fixed).fits


def _likeness(scenario: Scenario, gate: Gate) -> Hashable:
    """The same for gates that differ in nothing but their place."""
    groups = [pool.gates for pool in scenario.rules.pools] + [
        w.by_size[1] for w in scenario.costs.preferences if w.by_size
    ]
    return nowhere(gate), _wished(scenario, gate), tuple(gate.name in group for group in groups)


def _wished(scenario: Scenario, gate: Gate) -> tuple[bool, ...]:
    return tuple(wish.covers(gate) for wish in scenario.costs.preferences)


def _flat(larger: Scenario, problem: ReportedProblem, plan: Plan) -> ReportedProblem:
    """With flat ways, so that gates fall into few classes. Preferences still tell gates apart."""
    flat = flattened(problem, problem.completed(places_of(larger, plan)))
    wished = [[gate.name in wish.gates for gate in larger.terminal.gates] for wish in larger.costs.preferences]
    kinds = labels(np.column_stack([problem.bridgeless[:-1], *wished]))
    for own in (np.flatnonzero(kinds == kind) for kind in np.unique(kinds)):
        flat.own_cost[:, own] = problem.own_cost[:, own].min(axis=1, keepdims=True)
    return cast(ReportedProblem, flat)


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
    divided = with_open_tows(unpinned, Fixed(unpinned, {}))
    larger, spares, _ = _with_spares(divided, [Gate(first.name, kind) for kind in categories], [0] * len(categories))
    problem = compile_problem(larger)
    builder = ProgramBuilder(GateClasses(problem.counting().within(Limits(remote=0))))
    extras = np.array([breadth(category) for category in categories]) / (100 * problem.turns)
    columns = builder.decisions(1 + extras, problem.turns)
    _open_spares(builder, spares, columns)
    answer = solve_program(builder.finish(), COUNTING, budget, gap=1e-7)
    if answer.columns is None:
        return None
    added = Counter(categories[k] for k in _taken(answer, columns))
    return Shortfall(dict(added), bool(answer.bound / (1 + extras.max()) > added.total() - 1))


def _with_spares(
    scenario: Scenario, spares: Sequence[Gate], marks: Sequence[Hashable]
) -> tuple[Scenario, list[int], list[int]]:
    """Each spare has the name of the gate in whose place, pools and preferences it is. Like ones of one mark are one.

    Also gives each spare's place, and for each place the one of the scenario that it stands for.
    """
    gates, names = scenario.terminal.gates, place_names(scenario)
    keys = [(_likeness(scenario, spare), mark) for spare, mark in zip(spares, marks, strict=True)]
    kept = dict(zip(keys, spares, strict=True))
    added = {f"\0{k}": spare for k, spare in enumerate(kept.values())}
    model = [*range(len(gates)), *(names.index(spare.name) for spare in added.values())]

    pools = tuple(
        replace(pool, gates=pool.gates | {name for name, spare in added.items() if spare.name in pool.gates})
        for pool in scenario.rules.pools
    )
    wishes = tuple(
        replace(wish, gates=wish.gates | {name for name, spare in added.items() if wish.covers(spare)})
        for wish in scenario.costs.preferences
    )
    larger = replace(
        scenario,
        terminal=scenario.terminal.with_gates([*gates, *(replace(g, name=name) for name, g in added.items())], model),
        rules=replace(scenario.rules, pools=pools),
        costs=replace(scenario.costs, preferences=wishes),
    )
    place = {key: len(gates) + k for k, key in enumerate(kept)}
    return larger, [place[key] for key in keys], [*model, len(gates)]


def _open_spares(builder: ProgramBuilder, spares: Sequence[int], columns: Ints) -> None:
    for spare in set(spares):
        builder.room[builder.ground_of(spare)] -= 1
    for spare, column in zip(spares, columns.tolist(), strict=True):
        builder.resize(builder.ground_of(spare), column, 1)


def _taken(answer: Answer, columns: Ints) -> list[int]:
    assert answer.columns is not None
    taken: list[int] = np.searchsorted(columns, answer.columns[np.isin(answer.columns, columns)]).tolist()
    return taken
