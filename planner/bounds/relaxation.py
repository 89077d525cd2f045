"""The Lagrangian bound on a problem's cost, with as fine a view of the flows as the budget affords."""

from dataclasses import replace

import numpy as np

from planner.bounds.payments import Payments
from planner.bounds.prices import Dual, coldest, rounded_up
from planner.budget import Budget
from planner.kernels.layout import LANES
from planner.kernels.payments import TURN_SOFTNESS
from planner.model.areas import gate_areas
from planner.model.arrays import NOWHERE
from planner.model.claims import LIMIT
from planner.model.problem import Problem
from planner.model.temperature import Cooling, apron_stake, cooling_for

_FIXED_SECONDS, _FIXED_FLOWS, _FIXED_GATES = 1.5, 5_000, 200
"""Without a time limit: the work of about this long for up to this many flows, and more in proportion. With more
gates than this, the size of the areas limits the bound rather than the sweeps, and the work falls again."""
_FEWEST_SWEEPS, _USEFUL_SWEEPS, _AMPLE_SWEEPS = 8, 70, 250
"""Small areas with a useful number of sweeps give a better bound than large areas with ample sweeps."""
_USUAL_PENALTY, _HUGE_PENALTY = 3, 8
"""As multiples of the longest way."""
_MOST_PAYMENTS = 2**25
_PRICE_STEPS, _MOMENTUM = 12, 0.96
"""For each sweep. Prices are cheap to adjust, and slower to settle than payments."""
_RANKS = (2, 4, 8, 16, 32)
"""How many of the nearest areas may have tolls."""


def relaxed_bound(problem: Problem, known: int, budget: Budget) -> int:
    """Gives a lower bound on the cost. `known` is the cost of some plan.

    Prices that have to climb to a huge remote penalty lose sight of the walks. A lower penalty makes no plan dearer, so
    its bound holds too, and the better of the two counts.
    """
    longest = max(1, int(problem.ways[:, :-1, :-1].max()))
    if not len(problem.flow_from):
        return Dual(problem).settle(coldest(known, problem.turns), budget)
    if problem.ways.max() <= _HUGE_PENALTY * longest:
        return _with_flows(problem, budget)
    own_cost = problem.own_cost.copy()
    own_cost[:, -1] = np.minimum(own_cost[:, -1], _USUAL_PENALTY * own_cost[:, :-1].max(axis=1))
    milder = replace(problem, ways=np.minimum(problem.ways, _USUAL_PENALTY * longest), own_cost=own_cost)
    return max(_with_flows(milder, budget.share(0.5)), _with_flows(problem, budget.share(1)))


def _with_flows(problem: Problem, budget: Budget) -> int:
    """Over areas as small as the budget affords."""
    links = 2 * len(problem.flow_from) + problem.turns
    size = len(problem.flow_from) / _FIXED_FLOWS * min(1, _FIXED_GATES / problem.apron)
    seconds = budget.left if budget.timed or not budget.left else _FIXED_SECONDS * max(1, size)

    def sweeps_over(areas: int, ranks: int = 0) -> int:
        """From a rough speed. It only shapes the work: under a time limit the clock ends it."""
        return int(seconds / (links * (4e-7 + 3e-10 * areas**2 + 4e-9 * areas * ranks)))

    if sweeps_over(LANES) < _FEWEST_SWEEPS:
        return _own_costs_only(problem)
    sizes = range(LANES, problem.apron + LANES + 1, LANES)
    # Too few areas lose more than too few sweeps do.
    fewest = 2 * LANES if sweeps_over(2 * LANES) >= 2 * _FEWEST_SWEEPS else LANES
    useful = [
        n for n in sizes if sweeps_over(n) >= max(2 * _FEWEST_SWEEPS, _USEFUL_SWEEPS * min(1, 3 * n / problem.apron))
    ]
    most = max([fewest, *(n for n in useful if links * n <= _MOST_PAYMENTS)])
    area_of = gate_areas(problem, most)
    count = int(area_of.max()) + 1
    affordable = [n for n in _RANKS if links * n * count <= _MOST_PAYMENTS]
    # Tolls bind only where areas are small.
    ranks = max([0, *affordable[:1], *(n for n in affordable if sweeps_over(count, n) >= _AMPLE_SWEEPS)])
    ranks *= 3 * count > problem.apron or count < most
    sweeps = min(40 * _AMPLE_SWEEPS if budget.timed else _AMPLE_SWEEPS, sweeps_over(count, ranks), 40 * problem.turns)
    payments = Payments(problem, area_of, ranks)
    return max(_ascend(problem, payments, max(_FEWEST_SWEEPS, sweeps), budget), _own_costs_only(problem))


def _own_costs_only(problem: Problem) -> int:
    """Each flow at its kind's shortest way, and each turn at its cheapest place."""
    shortest = problem.ways.min(axis=(1, 2))[problem.flow_kind] @ problem.flow_passengers
    return int(shortest + problem.own_cost[(problem.whole == NOWHERE) & ~problem.is_whole].min(axis=1).sum())


def _ascend(problem: Problem, payments: Payments, sweeps: int, budget: Budget) -> int:
    # Working out the value takes time too, which must be kept back.
    before = budget.elapsed
    best = payments.value()
    budget = budget.within(budget.left - 2 * (budget.elapsed - before))
    scale = cooling_for(problem)
    # Prices must climb to what the apron costs, and further under a limit.
    hot = max(scale.hot / 12, apron_stake(problem) * (0.25 if LIMIT in problem.claims.kind else 0.08))
    cooling = Cooling(hot, scale.cold / 150 * min(3, 4 * _AMPLE_SWEEPS / sweeps))
    payments.dual.settle(TURN_SOFTNESS * hot, budget.share(0.2))
    # Under a time limit the number of sweeps is only an estimate, and a quick machine may do more.
    for done in budget.share(1).steps(sweeps * (1 + budget.timed)):
        payments.balance(TURN_SOFTNESS * cooling.at(done))
        payments.dual.climb(TURN_SOFTNESS * cooling.at(done), _PRICE_STEPS, _MOMENTUM)
    return rounded_up(max(best, payments.value()))
