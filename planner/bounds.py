"""What no plan can beat: lower bounds on cost and on remote turns."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from planner.effort import Effort
from planner.exact.apron import fewest_remote
from planner.exact.full import model_size, solve_in_full
from planner.goal import UNLIMITED
from planner.heat import Heat, heat_of
from planner.kernels.dual import TURN_SOFTNESS, balance_payments, dual_value
from planner.kernels.prices import adjust_prices, new_market
from planner.pools import Pools, pool_gates
from planner.problem import Places, Problem

_CELLS_PER_SECOND = 2e9
"""A rough speed of the ascent. It only chooses how finely to pool; the clock itself ends the work."""
_FIXED_SECONDS = 1.0
"""Without a time limit, the work of about this long, and more for a larger problem."""
_FEWEST_SWEEPS, _COARSE_SWEEPS, _ENOUGH_SWEEPS = 150, 300, 1_000
_TINY_COLUMNS, _TINY_NODES = 2_500, 50
_COLUMNS_PER_SECOND = 3_000
"""The full model is worth starting if there is time for its first relaxation."""


@dataclass(frozen=True)
class Bounds:
    cost: int
    remote_turns: int


def lower_bounds(
    problem: Problem,
    plan: Places,
    effort: Effort,
    most_remote: int = UNLIMITED,
    cost_at_least: int = 0,
    remote_at_least: int | None = None,
) -> Bounds:
    """For all plans within the limit on remote turns, which `plan` must keep. The last two are known already."""
    known = problem.cost(plan)

    def by_relaxing() -> int:
        return cost_at_least if cost_at_least >= known else relaxed_bound(problem, most_remote, effort)

    def by_branching() -> tuple[int, int]:
        remote = fewest_remote(problem, effort).at_least if remote_at_least is None else remote_at_least
        size = model_size(problem) if cost_at_least < known and effort.left else math.inf
        if size > (_COLUMNS_PER_SECOND * effort.left if effort.timed else _TINY_COLUMNS):
            return 0, remote
        nodes = _TINY_NODES if (size <= _TINY_COLUMNS and effort.left < 2) or not effort.timed else None
        return solve_in_full(problem, plan, most_remote, effort, nodes, settle_ties=False).cost_at_least, remote

    relaxed, others = effort.pair(by_relaxing, by_branching)
    branched, remote = others
    return Bounds(max(cost_at_least, relaxed, branched), remote)


def relaxed_bound(problem: Problem, most_remote: int, effort: Effort) -> int:
    """First over whole categories, which is quick, and then over pools as small as the effort affords."""
    if not effort.left:
        return _own_costs_only(problem)
    coarse = Pools(problem, pool_gates(problem, 1), "least")
    bound = _ascend(coarse, most_remote, _COARSE_SWEEPS, effort.share(0.25))
    seconds = effort.left if effort.timed else _FIXED_SECONDS * max(1, len(problem.flow_from) / 5_000)
    cells = _CELLS_PER_SECOND * seconds / max(1, 2 * len(problem.flow_from))
    most_pools = min(int(math.sqrt(cells / _FEWEST_SWEEPS)), 2**24 // max(1, len(problem.flow_from)))
    if effort.left and most_pools > len(coarse.sizes):
        fine = Pools(problem, pool_gates(problem, most_pools), "least")
        affordable = int(cells / max(len(fine.sizes), 32) ** 2)
        sweeps = min(problem.turns * 20, 10 * _ENOUGH_SWEEPS if effort.timed else min(_ENOUGH_SWEEPS, affordable))
        bound = max(bound, _ascend(fine, most_remote, max(sweeps, _FEWEST_SWEEPS), effort))
    return max(bound, _own_costs_only(problem))


def _own_costs_only(problem: Problem) -> int:
    """Each flow at its kind's shortest way, and each turn at its cheapest place."""
    shortest = problem.ways.min(axis=(1, 2))[problem.flow_kind] @ problem.flow_passengers
    return int(shortest + problem.own_cost.min(axis=1).sum())


def _ascend(pools: Pools, most_remote: int, sweeps: int, effort: Effort) -> int:
    model = pools.model(most_remote)
    market = new_market(model)
    payment = np.zeros((len(model.links.turn), len(model.room)), np.float32)
    offer = np.zeros((np.diff(model.links.at).max(), len(model.room)), np.float32)
    value = partial(dual_value, model, market, payment, pools.own_cost, pools.ways)
    # Working out the value takes time too, which must be kept back.
    before = effort.elapsed
    best = value()
    effort = effort.within(max(effort.left - 1.5 * (effort.elapsed - before), 0))
    scale = heat_of(pools.problem)
    heat, sweep = Heat(scale.hot / 4, scale.cold / 30 * min(3, _ENOUGH_SWEEPS / sweeps)), 0
    while (done := max(sweep / sweeps, effort.spent)) < 1:
        balance_payments(model, market, payment, offer, heat.at(done))
        adjust_prices(model, market, TURN_SOFTNESS * heat.at(done))
        sweep += 1
    best = max(best, value()) if sweep else best
    # Costs are whole numbers; the margin is for rounding in the sum.
    return max(0, math.ceil(best - 1e-6 - 1e-9 * abs(best))) if math.isfinite(best) else 0
