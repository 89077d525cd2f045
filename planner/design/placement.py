"""Where categories sit. Two gates trade their categories together with their turns, and the plan is then improved."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from planner.budget import Budget
from planner.design.categories import AllowedChanges, changeable, recategorised
from planner.design.conversions import Conversion
from planner.design.trials import QuickPlan, Setting, quick_plan
from planner.design.zones import along_terminal, are_together, orders_of_zones, zone_of
from planner.model.arrays import Flags, Ints, Places
from planner.model.objective import Score
from planner.model.places import place_names
from planner.model.problem import Problem
from scenarios.plans.assignments import Assignment, Plan, Tow
from terminal.gates import Category, Gate

Floats = NDArray[np.float64]

_PLACES_TRIED = 6
_STARTS, _ROUNDS = 6, 8


def _categories(trial: QuickPlan) -> dict[str, Category]:
    return {gate.name: gate.category for gate in trial.setting.covered.terminal.gates}


class Placer:
    """Judges a set of categories by a quick plan."""

    def __init__(self, setting: Setting, seed: int, budget: Budget) -> None:
        self._setting, self._scenario, self._seed, self._budget = setting, setting.covered, seed, budget
        self._names = place_names(setting.covered)
        self.present = self._trial({})
        """For the categories as they are."""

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
        best = self._trial(dict(zip(chosen, categories, strict=True))) if chosen else self.present
        for k, conversion in enumerate(conversions):
            if best.searched is None or len(conversion.gates) == 1:
                continue
            free = [self._names.index(g.name) for g in conversion.gates if g.name == chosen[k] or g.name not in chosen]
            # A previous plan tells apart even the gates at one spot.
            spot = np.arange(len(self._names)) if self._setting.previous else best.searched[0].spots
            spots = list({int(spot[place]): place for place in reversed(free)}.values())[::-1]
            tried = [spots[j] for j in np.unique(np.linspace(0, len(spots) - 1, _PLACES_TRIED).round().astype(int))]
            trials = self._together([(best, self._swap(self._names.index(chosen[k]), place)) for place in tried])
            place, best = min(zip(tried, trials, strict=True), key=lambda pair: pair[1].score)
            chosen[k] = self._names[place]
        return best.score, dict(zip(chosen, categories, strict=True))

    def arrange(self, allowed: AllowedChanges) -> dict[str, Category]:
        """New places for the same categories: planning and rearranging take turns, from several starts."""
        row = along_terminal(self._scenario.terminal)
        groups = [[gate for gate in row if gate in group] for group in map(set, changeable(self._scenario, allowed))]
        present = self.present
        if present.searched is None:
            return {}
        starts = (
            list(self._mixed(groups))
            if allowed.mix_sectors
            else self._zoned(groups, *present.searched, are_together(row))
        )

        def traded(trial: QuickPlan) -> Ints:
            may_trade = np.zeros((len(self._names), len(self._names)), np.bool_)
            zone = {
                gate.name: None if allowed.mix_sectors else zone_of(gate)
                for gate in trial.setting.covered.terminal.gates
            }
            for group in groups:
                for own in {zone[gate.name] for gate in group}:
                    places = self._places([gate for gate in group if zone[gate.name] == own])
                    may_trade[np.ix_(places, places)] = True
            return best_trades(*trial.searched, may_trade) if trial.searched else np.arange(len(self._names))

        trials = self._together([(present, start) for start in starts])
        best = min(present, *trials, key=lambda trial: trial.score)
        for _ in range(_ROUNDS):
            trials = self._together([(trial, traded(trial)) for trial in trials])
            best = min(best, *trials, key=lambda trial: trial.score)
        return {name: new for name, new in _categories(best).items() if new != _categories(present)[name]}

    def _places(self, gates: Sequence[Gate]) -> list[int]:
        return [self._names.index(gate.name) for gate in gates]

    def _mixed(self, groups: Sequence[Sequence[Gate]]) -> Iterator[Ints]:
        random = np.random.default_rng(self._seed)
        for k in range(_STARTS):
            start = np.arange(len(self._names))
            for places in map(self._places, groups if k else ()):
                start[places] = random.permutation(places)
            yield start

    def _zoned(self, groups: Sequence[Sequence[Gate]], problem: Problem, places: Places, may_stay: bool) -> list[Ints]:
        """The zones in their most promising orders along the terminal, and as they are if that is in one piece."""
        starts = []
        for order in orders_of_zones([gate for group in groups for gate in group]):
            starts.append(start := np.arange(len(self._names)))
            rank = {gate: order.index(zone_of(gate)) for group in groups for gate in group}
            for group in groups:
                start[self._places(sorted(group, key=rank.__getitem__))] = self._places(group)
        starts.sort(key=lambda start: problem.cost(start[places].astype(np.int32)))
        return [np.arange(len(self._names))] * may_stay + starts[: _STARTS - 1]

    def _swap(self, a: int, b: int) -> Ints:
        moved = np.arange(len(self._names))
        moved[[a, b]] = b, a
        return moved

    def _trial(self, categories: Mapping[str, Category], *starts: Plan) -> QuickPlan:
        schedule, covered = (recategorised(own, categories) for own in (self._setting.schedule, self._scenario))
        setting = replace(self._setting, schedule=schedule, covered=covered)
        return quick_plan(setting, list(starts), self._seed, self._budget)

    def _together(self, moves: Sequence[tuple[QuickPlan, Ints]]) -> list[QuickPlan]:
        return self._budget.together(partial(self._after, *move) for move in moves)

    def _after(self, trial: QuickPlan, moved: Ints) -> QuickPlan:
        """`moved` gives each place the one that its category goes to. Its turns go too, unless they had better stay."""
        to = {name: self._names[k] for name, k in zip(self._names, moved, strict=True)}
        along = {
            name: Assignment(to[a.gate], tow=Tow(to[a.tow.parking], to[a.last_gate]) if a.tow else None)
            for name, a in trial.plan.items()
        }
        starts = [along, trial.plan] if self._setting.previous else [along]
        return self._trial({to[name]: category for name, category in _categories(trial).items()}, *starts)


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
