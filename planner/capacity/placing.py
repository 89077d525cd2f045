"""Plans that show that some stands are enough. Where they are not, the fewest that can be found are added."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.budget import Budget
from planner.capacity.kinds import Mix
from planner.capacity.parts import Placement, SchedulePart
from planner.capacity.program import StandProgram
from planner.model.objective import Objective
from planner.model.problem import Limits
from planner.model.steering import steered
from planner.model.temperature import Cooling
from scenarios.plans.assignments import Assignment

_TURNS_PER_WINDOW = 450
"""So many are settled at a time, with a view of the day after them."""
_COOLING, _STEPS = Cooling(0.15, 0.05), (30, 400)
"""In misses; and the steps for each turn, of a quick annealing and then a longer one."""


class Work(NamedTuple):
    """How hard to try where HiGHS is no help."""

    budget: Budget
    seed: int
    passes: int
    """Of the search by prices, which follows the annealing. With 0 there is none."""

    def share(self, part: float) -> "Work":
        return self._replace(budget=self.budget.share(part))


def placed(part: SchedulePart, mix: Mix, kinds: Sequence[int], allowed: int, work: Work) -> Placement:
    """With at most the allowed misses, or else as few as it can. It may add stands of these kinds to the mix."""
    program = StandProgram(part, mix, kinds)
    if program.suits_highs and (found := program.placed(allowed, work.budget.share(0.5))):
        return found
    found = searched(part, mix, allowed, work.share(0.7))
    if len(found.missed) <= allowed or not kinds:
        return found
    # What makes the model slow are the stands that share something, so the turns there stay.
    scenario, problem = part.compiled(mix, may_tow=False)
    is_shared = dict(zip((gate.name for gate in scenario.terminal.gates), ~problem.claims.is_plain, strict=True))
    staying = [name for name, a in found.plan.items() if any(is_shared.get(place) for place in a.places)]
    better = topped_up(part, found, staying, kinds, allowed)
    return topped_up(part, found, found.plan, kinds, allowed) if better is found and staying else better


def searched(part: SchedulePart, mix: Mix, allowed: int, work: Work) -> Placement:
    """By the planner's own searches, at just these stands. Each is tried only if the quicker ones left too many."""
    from planner.search.annealer import annealed
    from planner.search.context import SearchContext
    from planner.search.priced import Passes, PricedSearch

    budget, random, untowed = work.budget, np.random.default_rng(work.seed), part.compiled(mix, may_tow=False)
    problem = replace(untowed.problem, own_cost=untowed.problem.own_cost.astype(np.int64))
    context = SearchContext(steered(problem), Objective())
    places = context.settled()
    for steps in _STEPS:
        if problem.cost(places) > allowed:
            places = annealed(context, places, _COOLING, steps, budget.share(0.3), random)
    found = untowed.placement(mix, places)
    if len(found.missed) <= allowed or not (work.passes and budget.left):
        return found
    arrays = part.compiled(mix)
    search = PricedSearch(arrays.problem, Limits(), arrays.places(found.plan), budget.share(0.3))
    return arrays.placement(mix, search.improved(max(allowed, search.at_least), Passes(work.passes), budget, random))


def topped_up(
    part: SchedulePart, found: Placement, staying: Collection[str], kinds: Sequence[int], allowed: int
) -> Placement:
    """With more stands, and with all turns placed anew but those that are staying and are no miss.

    This is what makes the stands enough, so it has a limit of work but none of time.
    """
    settled = {name: found.plan[name] for name in staying if name not in found.missed}
    rest = part.only(found.plan.keys() - settled.keys(), settled)
    better = StandProgram(rest, found.mix, kinds).placed(allowed, Budget())
    if better is None or len(better.missed) >= len(found.missed):
        return found
    return better._replace(plan=found.plan | better.plan)


def rolled(
    whole: SchedulePart, mix: Mix, kinds: Sequence[int], work: Callable[[], Work], tell: Callable[[int, int], None]
) -> Placement:
    """Window after window, each with the fewest misses. Stands of these kinds are added wherever they spare one."""
    stretches, days = whole.stretches(_TURNS_PER_WINDOW), {names[0]: names for names in whole.by_day().values()}
    with_overnight = whole.with_overnight(stretches)
    plan: dict[str, Assignment] = {}
    missed: set[str] = set()

    def window(first: int, last: int) -> tuple[list[str], Placement]:
        free = [name for names in stretches[first : last + 1] for name in names]
        earlier = with_overnight[first][: -len(stretches[first])]
        ahead = days[stretches[last + 1][0]] if stretches[last + 1 :] else []
        part = whole.only({*earlier, *free, *ahead}, {name: plan[name] for name in earlier})
        return free, placed(part, mix, kinds, len(missed.intersection(earlier)), work())

    for number in range(len(stretches)):
        tell(number, len(stretches))
        free, found = window(number, number)
        if number and found.mix != mix:  # The window before may have left its aircraft in the wrong places.
            again = window(number - 1, number)
            if len(again[1].missed) <= len(found.missed | missed.intersection(stretches[number - 1])):
                free, found = min((free, found), again, key=lambda each: sum(each[1].mix))
        mix = found.mix
        plan |= {name: found.plan[name] for name in free}
        missed = missed.difference(free) | found.missed.intersection(free)
    return Placement(mix, plan, frozenset(missed))
