"""Quick plans for a set of categories, under every rule that `plan` keeps. All the turns are planned at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.budget import Budget
from planner.model.arrays import Places
from planner.model.objective import Objective, Score
from planner.model.problem import Problem
from planner.model.steering import Steering
from planner.options import HarmonySettings, Options
from planner.rolling.aside import SetAside
from planner.rolling.frozen import Commitments, commitments
from planner.rolling.window import WindowTask
from planner.search.annealer import annealed
from planner.search.packing import packed
from planner.search.seeds import packed_seed, sketch
from scenarios.model import Scenario
from scenarios.plans.assignments import Plan, Previous
from scenarios.plans.visits import towed

_STEPS_PER_TURN, _MOST_STEPS = 2_000, 2_000_000
_REHEAT = 0.3


@dataclass(frozen=True, eq=False)
class Setting:
    """What a plan is asked for."""

    schedule: Scenario
    covered: Scenario
    """The part of it that gets planned."""
    previous: Previous | None
    objective: Objective

    @cached_property
    def decided(self) -> Commitments:
        """Which turns are frozen or pinned."""
        return commitments(self.schedule, self.covered, self.previous)

    @cached_property
    def aside(self) -> SetAside:
        """The fixed turns that no model can hold, and the rest."""
        return SetAside(self.covered, self.decided)

    def for_floors(self) -> list["Setting"]:
        """Under a previous plan: those whose lower floor holds for all changes, now and for a plan made afresh.

        Which pins and frozen gates hold depends on the gates, so a floor can count on none. An aircraft that is
        on-block stays even against a rule, which may leave fewer remote turns than any valid plan has.
        """
        if self.previous is None:
            return []
        plan, now = self.previous.plan, self.previous.now
        facts = {n: a for n, a in plan.items() if self.schedule.turn_named[n].is_parked(now) or n in self.decided.aside}
        schedule = replace(self.schedule, turns=tuple(replace(turn, pinned_gate=None) for turn in self.schedule.turns))
        afresh = Setting(schedule, schedule.only(self.covered.turn_named), None, self.objective)
        return [afresh, replace(afresh, previous=Previous(facts, None, now))] if facts else [afresh]

    @property
    def published(self) -> Plan:
        """The previous plan's places for the covered turns."""
        return {n: a for n, a in self.previous.plan.items() if n in self.covered.turn_named} if self.previous else {}


@dataclass(frozen=True, eq=False)
class QuickPlan:
    """A plan for one set of categories. Its score counts the price of moves."""

    setting: Setting
    plan: Plan
    score: Score
    searched: tuple[Problem, Places] | None
    """The same as arrays, unless all its turns are set aside."""


class _QuickTask(WindowTask):
    """A window's own steps, with a short search in place of the long one."""

    def afresh(self, budget: Budget, random: np.random.Generator) -> Plan:
        compiled = self._compile(())
        if self.scenario.towing.allowed:
            return self._with_tows(compiled, budget, random).plans[0]
        context = compiled.context
        places = packed(context, sketch(context, budget, random), budget, random).places
        return compiled.plan(context.best_of(places, packed_seed(context, places, self._steps, budget, random)))

    def improved(self, starts: list[Plan], budget: Budget, random: np.random.Generator) -> tuple[Plan, Problem, Places]:
        """From the best of some plans that have the same tows, and that need not be valid."""
        compiled = self._compile(set(towed(starts[0])).difference(self.fixed.plan))
        context = compiled.context
        start = context.best_of(*(context.settled(compiled.places(plan)) for plan in starts))
        places = annealed(context, start, context.cooling.scaled(_REHEAT), self._steps, budget, random)
        return compiled.plan(places), context.problem, places

    def score(self, plan: Plan) -> Score:
        return self._score(plan)

    @property
    def _steps(self) -> int:
        return min(_STEPS_PER_TURN, 1 + _MOST_STEPS // len(self.scenario.turns))


def quick_plan(setting: Setting, starts: list[Plan], seed: int, budget: Budget) -> QuickPlan:
    """From some plans for other categories, or with none afresh."""
    rest, fixed, published = setting.aside.rest, setting.decided.fixed, setting.published
    free = {name: a for name, a in published.items() if name not in fixed.plan}
    options, random = Options(harmony=HarmonySettings(hms=1)), np.random.default_rng(seed)
    objective = setting.aside.left_of(setting.objective)
    task = _QuickTask(rest, fixed, Steering(free), free or None, (), options, objective, "", None)
    plan, searched = dict(setting.decided.aside), None
    if rest.turns:
        if not starts:
            starts = [task.afresh(budget, random)]
            starts += [{**starts[0], **free}] * bool(free)
        found, problem, places = task.improved(starts, budget, random)
        plan, searched = {**found, **plan}, (problem, places)
    whole = replace(task, scenario=setting.covered, steering=Steering(published), objective=setting.objective)
    return QuickPlan(setting, plan, whole.score(plan), searched)
