"""Plans that show that some stands are enough. Where they are not, the fewest that can be found are added."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from planner.budget import Budget
from planner.capacity.kinds import Mix
from planner.capacity.parts import Placement, SchedulePart
from planner.capacity.program import StandProgram
from planner.model.objective import Objective
from planner.model.problem import Limits
from planner.model.steering import steered
from scenarios.plans.assignments import Assignment

_TURNS_PER_WINDOW = 450
"""So many are settled at a time, with a view of the day after them."""


def placed(part: SchedulePart, mix: Mix, kinds: Sequence[int], allowed: int, budget: Budget, seed: int) -> Placement:
    """With at most the allowed misses, or else as few as it can. It may add stands of these kinds to the mix."""
    program = StandProgram(part, mix, kinds)
    if program.suits_highs and (found := program.placed(allowed, budget.share(0.5))):
        return found
    found = searched(part, mix, allowed, budget.share(0.7), seed)
    if len(found.missed) <= allowed or not kinds:
        return found
    # What makes the model slow are the stands that share something, so the turns there stay.
    scenario, problem = part.compiled(mix, may_tow=False)
    is_shared = dict(zip((gate.name for gate in scenario.terminal.gates), ~problem.claims.is_plain, strict=True))
    staying = [name for name, a in found.plan.items() if any(is_shared.get(place) for place in a.places)]
    return topped_up(part, found, staying, kinds, allowed, budget)


def searched(part: SchedulePart, mix: Mix, allowed: int, budget: Budget, seed: int) -> Placement:
    """By the planner's own searches, at just these stands."""
    from planner.search.context import SearchContext
    from planner.search.packing import cheapest
    from planner.search.priced import Passes
    from planner.search.seeds import sketch

    random, untowed = np.random.default_rng(seed), part.compiled(mix, may_tow=False)
    problem = replace(untowed.problem, own_cost=untowed.problem.own_cost.astype(np.int64))
    found = untowed.placement(mix, sketch(SearchContext(steered(problem), Objective()), budget, random))
    if len(found.missed) <= allowed:
        return found
    arrays = part.compiled(mix)
    best = cheapest(arrays.problem, Limits(), arrays.places(found.plan), Passes(), budget, random).places
    return found if best is None else arrays.placement(mix, best)


def topped_up(
    part: SchedulePart, found: Placement, staying: Collection[str], kinds: Sequence[int], allowed: int, budget: Budget
) -> Placement:
    """With more stands, and with all turns placed anew but those that are staying and are no miss."""
    settled = {name: found.plan[name] for name in staying if name not in found.missed}
    rest = part.only(found.plan.keys() - settled.keys(), settled)
    better = StandProgram(rest, found.mix, kinds).placed(allowed, budget)
    if better is None or len(better.missed) >= len(found.missed):
        return found
    return better._replace(plan=found.plan | better.plan)


def rolled(
    whole: SchedulePart,
    mix: Mix,
    kinds: Sequence[int],
    budget: Callable[[], Budget],
    seed: int,
    tell: Callable[[int, int], None],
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
        return free, placed(part, mix, kinds, len(missed.intersection(earlier)), budget(), seed)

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
