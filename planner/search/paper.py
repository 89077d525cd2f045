"""The improved harmony search of Gong, Zhang, Guan and Liu (2020), and the basic one that they compare it with."""

from dataclasses import replace

import numpy as np

from planner.budget import Budget
from planner.kernels.harmony import Harmonies, Player, fill_at_random, improvise
from planner.kernels.occupancy import new_occupancy
from planner.kernels.rng import new_rng
from planner.options import HarmonySettings
from planner.search.context import SearchContext
from planner.search.outcome import Outcome, distinct

_CELLS_PER_CALL = 1_000_000
"""Turns x gates x tries between looks at the clock."""


def basic(context: SearchContext, rules: HarmonySettings, budget: Budget, random: np.random.Generator) -> Outcome:
    """Runs plain harmony search: no screening of starting groups, no copy of the best, and no last step."""
    return paper(context, replace(rules, groups=0, best_base=False, last_step=False), budget, random)


def paper(context: SearchContext, rules: HarmonySettings, budget: Budget, random: np.random.Generator) -> Outcome:
    """Runs the published search, and gives the distinct plans in its memory that tie for the best score."""
    memory = searched_memory(context, rules, budget, random)
    plans = [context.gates_filled(places) if rules.last_step else places for places in memory.places]
    plans.sort(key=context.score)
    context.monitor.saw(plans[0])
    return Outcome([places for places in distinct(plans) if context.score(places) == context.score(plans[0])])


def searched_memory(
    context: SearchContext, rules: HarmonySettings, budget: Budget, random: np.random.Generator
) -> Harmonies:
    """Gives the memory once `maxgen` tries in a row have failed or the time is up, before the last step."""
    problem, model = context.problem, context.model
    player = Player(
        fixed=problem.fixed,
        most_remote=context.objective.most_remote,
        hmcr=float(rules.hmcr),
        par=float(rules.par),
        apron_draws=bool(rules.apron_draws),
        occupancy=new_occupancy(model, problem.fixed),
        rng=new_rng(random),
        options=np.zeros(problem.apron + rules.hms + 1, np.int32),
    )
    tries = 1 + _CELLS_PER_CALL // (problem.turns * problem.apron)

    def search(memory: Harmonies, patience: int) -> Harmonies:
        failures = 0
        while True:
            context.monitor.saw(_best(memory, 1).places[0])
            if failures >= patience or not budget.left:
                return memory
            failures = improvise(model, player, memory, bool(rules.best_base), tries, failures, int(patience))

    def starting_group() -> Harmonies:
        group = Harmonies(np.zeros((rules.hms, problem.turns), np.int32), np.zeros((rules.hms, 4), np.int64))
        fill_at_random(model, player, group)
        return group

    memory = search(starting_group(), rules.inigen if rules.groups else 0)
    for _ in range(rules.groups - 1):
        if budget.left:
            group = search(starting_group(), rules.inigen)
            both = Harmonies(np.vstack([memory.places, group.places]), np.vstack([memory.score, group.score]))
            memory = _best(both, rules.hms)
    return search(memory, rules.maxgen)


def _best(memory: Harmonies, count: int) -> Harmonies:
    order = np.lexsort(memory.score.T[::-1])[:count]
    return Harmonies(memory.places[order], memory.score[order])
