"""Makes a finished plan robust: fewer expected conflicts, for a little more cost and no more remote turns."""

from fractions import Fraction
from functools import partial

import numpy as np

from planner.budget import Budget
from planner.kernels.layout import cost_step
from planner.kernels.robust import Allowance, Risks, expected_conflicts
from planner.model.arrays import Flags, Places
from planner.model.steering import steered
from planner.model.temperature import Cooling
from planner.search.annealer import Annealer
from planner.search.context import SearchContext

_STEPS_PER_TURN, _MOST_STEPS, _CALLS = 40_000, 30_000_000, 600
_FEWEST_PER_CALL, _MOST_PER_CALL = 200, 20_000
"""Steps. Fewer would take less time than calling the kernel does."""
_BRIEF_STEPS_PER_TURN, _BRIEF_TURNS = 400, 2_000
"""More turns than this share the same number of steps."""
_COOLING = Cooling(0.012, 0.0003)
"""In expected conflicts, which mean the same at every airport."""
_WALKS = 2
_SPENT = 0.9
"""The share of the allowance at which the price of cost is held, so that moves still have room."""


def made_robust(
    context: SearchContext,
    places: Places,
    risks: Risks,
    percent: float | None,
    lasting: Flags,
    budget: Budget,
    random: np.random.Generator,
) -> Places:
    """Only `lasting` turns move: those that no later window plans again. `percent` is of their reported cost.

    Without one, a brief walk looks for slack among the plans that cost no more.
    """
    reported, surcharge = context.problem.reported, context.problem.surcharge
    if not (context.movable & lasting).any():
        return places
    if surcharge is not None:
        # A surcharge still deters, but escaping one earns nothing to spend. So no move lowers the search's cost by
        # more than the reported cost, and the cap on the one holds for the other.
        deterring = (surcharge - np.take_along_axis(surcharge, places[:, None], axis=1)).clip(0)
        context = SearchContext(steered(reported, deterring), context.objective)
    problem = context.problem
    spendable = reported.cost_of(places, reported.free & lasting, lasting) * round(reported.unit / problem.unit)
    allowance = int(spendable * Fraction(str(percent or 0)) / 100)
    brief = _BRIEF_STEPS_PER_TURN * _BRIEF_TURNS // max(_BRIEF_TURNS, problem.turns) + 10
    walks, steps = (1, min(brief, _BRIEF_STEPS_PER_TURN)) if percent is None else (_WALKS, _STEPS_PER_TURN)
    seconds = budget.left * min(1, budget.cores / walks)
    walk = partial(_walk, context, places, risks, lasting, allowance // cost_step(problem), steps, seconds, budget)
    found = budget.together(partial(walk, own) for own in random.spawn(walks))
    # The search's own costs may be coarsened, so the cap is checked on the exact ones.
    within = [pair for pair in found if problem.cost(pair[1]) <= problem.cost(places) + allowance]
    return min(within, key=lambda pair: pair[0])[1] if within else places


def _walk(
    context: SearchContext,
    places: Places,
    risks: Risks,
    lasting: Flags,
    allowance: int,
    steps_per_turn: int,
    seconds: float,
    budget: Budget,
    random: np.random.Generator,
) -> tuple[float, Places]:
    annealer, budget = Annealer(context, random), budget.within(seconds)
    annealer.load(places, lasting)
    risk = expected_conflicts(context.model, annealer.work, risks)
    books = Allowance(risks, np.array([allowance, 0]), np.array([risk, risk]))
    steps = min(steps_per_turn * int(annealer.work.movable.sum()), _MOST_STEPS)
    call = min(_MOST_PER_CALL, max(_FEWEST_PER_CALL, steps // min(_CALLS, steps_per_turn // 10) + 1))
    worth = 0.3 * risk / (allowance + 1)
    for done in budget.steps(steps / call):
        annealer.walk_for_slack(books, call, _COOLING.at(done), worth)
        worth *= 1.05 if books.room[0] < (1 - _SPENT) * allowance * (1 - done) else 1 / 1.05
    return float(books.risk[1]), annealer.best_places
