"""Where categories sit. Two gates trade their categories together with their turns, which keeps any plan valid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from planner.budget import Budget
from planner.design.categories import AllowedChanges, changeable, recategorised
from planner.design.conversions import Conversion
from planner.design.zones import along_terminal, are_together, orders_of_zones, zone_of
from planner.model.arrays import Flags, Ints, Places
from planner.model.compiler import compile_problem
from planner.model.objective import Objective, Score
from planner.model.places import place_names
from planner.model.problem import Problem
from planner.model.steering import steered
from planner.search.annealer import annealed
from planner.search.context import SearchContext
from planner.search.packing import packed
from planner.search.seeds import packed_seed, sketch
from scenarios.model import Scenario
from terminal.gates import Category, Gate

Floats = NDArray[np.float64]

_STEPS_PER_TURN, _MOST_STEPS = 2_000, 2_000_000
_PLACES_TRIED = 6
_STARTS, _ROUNDS = 6, 8
_REHEAT = 0.3


@dataclass(frozen=True, eq=False)
class _Trial:
    scenario: Scenario
    problem: Problem
    places: Places
    score: Score

    @property
    def categories(self) -> dict[str, Category]:
        return {gate.name: gate.category for gate in self.scenario.terminal.gates}


class Placer:
    """Judges a set of categories by a quick plan. All its plans are for the scenario's turns at once."""

    def __init__(self, scenario: Scenario, objective: Objective, seed: int, budget: Budget) -> None:
        self._scenario, self._objective, self._seed, self._budget = scenario, objective, seed, budget
        self._names = place_names(scenario)
        self._steps = min(_STEPS_PER_TURN, 1 + _MOST_STEPS // len(scenario.turns))

    def fair_plan(self) -> dict[str, str]:
        places = self._afresh(self._scenario).places
        return {turn.name: self._names[place] for turn, place in zip(self._scenario.turns, places, strict=True)}

    def best_of(self, candidates: Sequence[Sequence[Conversion]]) -> tuple[dict[str, Category], float]:
        """The new categories by gate, and their price."""
        found = self._budget.together(partial(self._locate, conversions) for conversions in candidates)
        k = min(range(len(found)), key=lambda k: found[k][0])
        return found[k][1], sum(conversion.price for conversion in candidates[k])

    def _locate(self, conversions: Sequence[Conversion]) -> tuple[Score, dict[str, Category]]:
        """A gate for each conversion, tried in several parts of the terminal."""
        chosen: list[str] = []
        for conversion in conversions:
            chosen.append(next(gate.name for gate in conversion.gates if gate.name not in chosen))
        categories = [conversion.category for conversion in conversions]
        best = self._afresh(recategorised(self._scenario, dict(zip(chosen, categories, strict=True))))
        for k, conversion in enumerate(conversions):
            free = [self._names.index(g.name) for g in conversion.gates if g.name == chosen[k] or g.name not in chosen]
            spots = list({int(best.problem.spots[place]): place for place in reversed(free)}.values())[::-1]
            tried = [spots[j] for j in np.unique(np.linspace(0, len(spots) - 1, _PLACES_TRIED).round().astype(int))]
            trials = self._together([(best, self._swap(self._names.index(chosen[k]), place)) for place in tried])
            place, best = min(zip(tried, trials, strict=True), key=lambda pair: pair[1].score)
            chosen[k] = self._names[place]
        return best.score, dict(zip(chosen, categories, strict=True))

    def arrange(self, allowed: AllowedChanges) -> dict[str, Category]:
        """New places for the same categories: planning and rearranging take turns, from several starts."""
        row = along_terminal(self._scenario.terminal)
        groups = [[gate for gate in row if gate in group] for group in map(set, changeable(self._scenario, allowed))]
        present = self._afresh(self._scenario)
        starts = list(self._mixed(groups)) if allowed.mix_sectors else self._zoned(groups, present, are_together(row))

        def traded(trial: _Trial) -> Ints:
            may_trade = np.zeros((len(self._names), len(self._names)), np.bool_)
            zone = {gate.name: None if allowed.mix_sectors else zone_of(gate) for gate in trial.scenario.terminal.gates}
            for group in groups:
                for own in {zone[gate.name] for gate in group}:
                    places = self._places([gate for gate in group if zone[gate.name] == own])
                    may_trade[np.ix_(places, places)] = True
            return best_trades(trial.problem, trial.places, may_trade)

        trials = self._together([(present, start) for start in starts])
        best = min(present, *trials, key=lambda trial: trial.score)
        for _ in range(_ROUNDS):
            trials = self._together([(trial, traded(trial)) for trial in trials])
            best = min(best, *trials, key=lambda trial: trial.score)
        return {name: new for name, new in best.categories.items() if new != present.categories[name]}

    def _places(self, gates: Sequence[Gate]) -> list[int]:
        return [self._names.index(gate.name) for gate in gates]

    def _mixed(self, groups: Sequence[Sequence[Gate]]) -> Iterator[Ints]:
        random = np.random.default_rng(self._seed)
        for k in range(_STARTS):
            start = np.arange(len(self._names))
            for places in map(self._places, groups if k else ()):
                start[places] = random.permutation(places)
            yield start

    def _zoned(self, groups: Sequence[Sequence[Gate]], present: _Trial, may_stay: bool) -> list[Ints]:
        """The zones in their most promising orders along the terminal, and as they are if that is in one piece."""
        starts = []
        for order in orders_of_zones([gate for group in groups for gate in group]):
            starts.append(start := np.arange(len(self._names)))
            rank = {gate: order.index(zone_of(gate)) for group in groups for gate in group}
            for group in groups:
                start[self._places(sorted(group, key=rank.__getitem__))] = self._places(group)
        starts.sort(key=lambda start: present.problem.cost(start[present.places].astype(np.int32)))
        return [np.arange(len(self._names))] * may_stay + starts[: _STARTS - 1]

    def _swap(self, a: int, b: int) -> Ints:
        moved = np.arange(len(self._names))
        moved[[a, b]] = b, a
        return moved

    def _context(self, scenario: Scenario) -> SearchContext:
        return SearchContext(steered(compile_problem(scenario)), self._objective)

    def _afresh(self, scenario: Scenario) -> _Trial:
        context, random = self._context(scenario), np.random.default_rng(self._seed)
        places = packed(context, sketch(context, self._budget, random), self._budget, random).places
        places = context.best_of(places, packed_seed(context, places, self._steps, self._budget, random))
        return _Trial(scenario, context.problem, places, context.score(places))

    def _together(self, moves: Sequence[tuple[_Trial, Ints]]) -> list[_Trial]:
        return self._budget.together(partial(self._after, *move) for move in moves)

    def _after(self, trial: _Trial, moved: Ints) -> _Trial:
        """`moved` gives each place the one that its category and its turns go to."""
        names, old = self._names, trial.categories
        scenario = recategorised(trial.scenario, {names[to]: old[names[k]] for k, to in enumerate(moved[:-1])})
        context, random = self._context(scenario), np.random.default_rng(self._seed)
        start = moved[trial.places].astype(np.int32)
        places = annealed(context, start, context.cooling.scaled(_REHEAT), self._steps, self._budget, random)
        return _Trial(scenario, context.problem, places, context.score(places))


def best_trades(problem: Problem, places: Places, may_trade: Flags) -> Ints:
    """Trades the turns of two places, the most gainful first, until no trade gains. Gives each place's new one."""
    count, ways = problem.apron + 1, problem.ways.astype(np.float64)
    flows, own = np.zeros_like(ways), np.zeros((count, count))
    np.add.at(flows, (problem.flow_kind, places[problem.flow_from], places[problem.flow_to]), problem.flow_passengers)
    np.add.at(own, places, problem.own_cost)
    came_from = np.arange(count)

    def paired(values: Floats) -> Floats:
        alone = values.diagonal(axis1=-2, axis2=-1)
        return values + values.swapaxes(-2, -1) - alone[..., None] - alone[..., None, :]

    for _ in range(count):
        alone = own + (flows @ ways.swapaxes(1, 2) + flows.swapaxes(1, 2) @ ways).sum(axis=0)
        change = (paired(alone) + (paired(flows) * paired(ways)).sum(axis=0)) * may_trade
        pair = list(np.unravel_index(change.argmin(), change.shape))
        if change.min() >= 0:
            break
        flows[:, pair], own[pair], came_from[pair] = flows[:, pair[::-1]], own[pair[::-1]], came_from[pair[::-1]]
        flows[:, :, pair] = flows[:, :, pair[::-1]]
    return np.argsort(came_from)
