"""The Lagrangian dual of the claims: with a price on every resource and slot, each turn takes its cheapest place.

    bound = sum over turns of  min over places (cost + the prices of its claims)  -  sum of price * capacity

No valid plan pays more in prices than the last sum, so the bound holds for any prices that are not negative.
Where a rule may be broken, a turn either makes that rule's claims or pays its fine, and those who do not pay must fit.
"""

import math

import numpy as np

from planner.budget import Budget
from planner.kernels.layout import Floats
from planner.kernels.prices import NEVER, Market, price_places, raise_prices
from planner.model.areas import by_area
from planner.model.arrays import Doubles, Ints, labels
from planner.model.claims import COARSE
from planner.model.problem import Problem
from planner.model.temperature import Cooling

_HOTTEST, _COLDEST, _COOLING_STEP, _MOMENTUM = 0.3, 5e-4, 0.08, 0.98
_GAP = 12
_FINE_CELLS = 400_000
"""With more slots times uses, the prices that guide a search are those of the coarse problem."""
_CELLS_PER_STAGE, _STEPS = 12_000_000, (6, 40)
"""The steps at each temperature go over about so many cells, but their number stays in this range."""


class Dual:
    """Places that claim alike and take the same turns are priced as one class, at the least of their costs."""

    def __init__(self, problem: Problem, group: Ints | None = None) -> None:
        """No class spans two groups of places. By default, a group is those that cost alike."""
        group = labels(problem.own_cost[problem.own_cost.any(axis=1)].T) if group is None else group
        is_apron, fits = np.arange(problem.apron + 1) == problem.apron, labels(problem.fits[problem.free].T)
        rows = np.column_stack([group, fits, problem.claims.kinds, is_apron])
        # Classes with the same times lie side by side, so that each hold's columns form few runs.
        order = np.append(np.argsort(problem.claims.hold[problem.claims.ground], kind="stable"), problem.apron)
        self.class_of = labels(rows[order])[np.argsort(order)]
        claims, self._base, self._waived = problem.claims.merged(self.class_of).with_waivers()
        self._fine = (self._waived[:, None] >> np.arange(len(problem.fines)) & 1) @ problem.fines
        self._own, self.moments, base = problem.claims, claims.moments, self._base
        place = self._own.place
        self._merged_resource = claims.resource[
            claims.use_at[self.class_of[place]] + np.arange(len(place)) - self._own.use_at[place]
        ]
        self.cost = np.where(
            by_area(problem.allowed, self.class_of, np.maximum), by_area(problem.own_cost, self.class_of), NEVER
        )
        """[turn, class]. It may be changed between calls."""
        # A run goes on over a few places that lack its hold, which is quicker than starting another.
        width, slots = len(base) + _GAP, len(claims.moments) + 1
        keys, key = np.unique(claims.hold * width + claims.place, return_inverse=True)
        is_first = np.diff(keys, prepend=-_GAP) >= _GAP
        columns = np.where(is_first, 1, np.diff(keys, prepend=0)).cumsum() - 1
        starts = columns[is_first]
        runs = np.column_stack([*np.divmod(keys[is_first], width), starts, np.diff(starts, append=columns[-1] + 1)])
        by_turn = *(values.T for values in claims.slots), claims.amount.T.astype(np.float32)
        given = runs, columns[key], claims.resource, *by_turn, problem.tows, claims.room.T.astype(np.float32)
        state = *np.zeros((4, slots, len(claims.capacity))), np.zeros((slots, columns[-1] + 1)), np.zeros(problem.turns)
        results = (np.zeros((problem.turns, len(base)), kind) for kind in (np.float64, np.float32))
        self._market = Market._make([*map(np.ascontiguousarray, given), *state, *results])

    @property
    def reduced(self) -> Doubles:
        """[turn, class], as of the last `value`."""
        return by_area(self._market.reduced, self._base) if self._waived.any() else self._market.reduced

    @property
    def shares(self) -> Doubles | Floats:
        """[turn, class], as of the last `climb`."""
        return by_area(self._market.share, self._base, np.add) if self._waived.any() else self._market.share

    @property
    def _costs(self) -> Doubles:
        """With the twins that waive a rule."""
        return np.ascontiguousarray(self.cost[:, self._base] + self._fine) if self._waived.any() else self.cost

    def value(self) -> float:
        """The bound at the present prices and costs."""
        return price_places(self._market, self._costs, self._market.price)

    def climb(self, temperature: float, steps: int, momentum: float) -> None:
        """Adjusts the prices in so many steps towards a higher bound, with choices softened by the temperature."""
        raise_prices(self._market, self._costs, temperature, steps, momentum)

    def settle(self, cold: float, budget: Budget) -> int:
        """Cools from the costs' own spread to this temperature. Gives the better bound of before and after."""
        costs = self._costs
        spread = costs.max(axis=1, where=costs < NEVER / 2, initial=0) - costs.min(axis=1)
        cooling, before = Cooling(max(cold, _HOTTEST * float(spread.clip(0).mean())), cold), self.value()
        steps = int(np.clip(_CELLS_PER_STAGE / (costs.size + self._market.by_column.size), *_STEPS))
        for done in budget.steps(math.log(cooling.hot / cooling.cold) / _COOLING_STEP + 1):
            self.climb(cooling.at(done), steps, _MOMENTUM)
        return rounded_up(max(before, self.value()))

    @property
    def prices(self) -> Doubles:
        """[resource, slot], by the problem's own numbers."""
        prices = np.zeros((len(self._own.capacity), len(self.moments)))
        prices[self._own.resource] = self._market.price.T[self._merged_resource, :-1]
        return prices


def guiding_prices(problem: Problem, cold: float, budget: Budget) -> tuple[Doubles, Doubles, int]:
    """For a linear cost: prices by [resource, slot], reduced costs by [turn, place], and a bound."""
    claims = problem.claims
    is_small = len(claims.moments) * len(claims.place) <= _FINE_CELLS
    dual, is_kept = Dual(problem if is_small else problem.coarse()), np.isin(claims.kind, COARSE) | is_small
    bound, prices = dual.settle(cold, budget), np.zeros((len(claims.capacity), len(claims.moments) + 1))
    prices[np.ix_(is_kept, np.searchsorted(claims.moments, dual.moments))] = dual.prices
    return prices, dual.reduced[:, dual.class_of], bound


def rounded_up(bound: float) -> int:
    """Rounds a bound up, since costs are whole numbers, but for a margin for rounding in the sum."""
    return max(0, math.ceil(bound - 1e-6 - 1e-9 * abs(bound))) if math.isfinite(bound) else 0


def coldest(cost: int, turns: int) -> float:
    """A temperature at which softness takes next to nothing from the bound on a plan of this cost."""
    return max(_COLDEST * cost, 0.1) / turns
