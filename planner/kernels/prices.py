"""A price on each resource and slot, raised until turns that choose alone no longer overfill anything.

At temperature T a turn's share of a place is in proportion to exp(-(cost + the prices of its claims) / T). A claim's
price is a difference of two prefix sums. The load less the capacity is the slope of the softened bound, and each price
follows it with momentum. Its step is T over the sum of share * (1 - share) * slots claimed, which bounds the curvature.
"""

from typing import NamedTuple

import numpy as np

from planner.kernels.fastmath import exp, f32
from planner.kernels.jit import inlined, kernel
from planner.kernels.layout import Floats
from planner.model.arrays import Doubles, Ints

NEVER = 1e30
"""The cost of a place that a turn cannot take."""
_MOST_PUSH = 4.0
"""In temperatures: how much one step may change the price of a usual claim."""


class Market(NamedTuple):
    """The claims and their prices. A column is a hold at a place. They lie in runs of places, which vectorise."""

    runs: Ints
    """[run]: its hold, its first place, its first column, and its length."""
    column: Ints
    resource: Ints
    """[use]"""
    first: Ints
    stop: Ints
    amount: Floats
    """[turn, hold]"""
    tows: Ints
    """[open tow, 4]: the whole stay, and its three visits."""
    room: Floats
    price: Doubles
    ahead: Doubles
    """Where momentum carries the price."""
    load: Doubles
    curvature: Doubles
    """These five are by [slot, resource]."""
    by_column: Doubles
    """[slot, column]: scratch space, for the sum of all earlier prices or for the changes in load."""
    least: Doubles
    """[turn]: scratch space."""
    reduced: Doubles
    share: Floats
    """[turn, place]. A plan costs at least the bound, plus the reduced cost of each turn at its place."""


@kernel
def price_places(market: Market, cost: Doubles, price: Doubles) -> float:
    """Gives the bound, and sets the reduced costs."""
    before, least, value = market.by_column, market.least, 0.0
    before[0] = 0
    for slot in range(1, len(before)):
        now, last, prices = before[slot], before[slot - 1], price[slot - 1]
        for column in range(len(now)):
            now[column] = last[column]
        for use in range(len(market.resource)):
            now[np.uint64(market.column[use])] += prices[np.uint64(market.resource[use])]
        room = market.room[slot - 1]
        for resource in range(len(room)):
            value -= prices[resource] * room[resource]
    for turn in range(len(cost)):
        row, own, lowest = market.reduced[turn], cost[turn], NEVER
        for place in range(len(row)):
            row[place] = own[place]
        for hold, start, column, length in market.runs:
            since, until = before[market.first[turn, hold], column:], before[market.stop[turn, hold], column:]
            places, amount = row[start : start + length], market.amount[turn, hold]
            for k in range(len(places)):
                places[k] += amount * (until[k] - since[k])
        for place in range(len(row)):
            lowest = min(lowest, row[place])
        least[turn] = lowest
    for tow in market.tows:
        whole, towed = least[tow[0]], least[tow[1]] + least[tow[2]] + least[tow[3]]
        # The stay counts once, at its better mode. Its three visits share what towing would add to that.
        least[tow[0]] = min(whole, towed)
        value -= min(whole, towed) * (towed < NEVER / 2)
        for k in range(1, 4):
            least[tow[k]] = least[tow[k]] - max(0.0, towed - whole) / 3 if towed < NEVER / 2 else -NEVER
    for turn in range(len(cost)):
        row, lowest = market.reduced[turn], least[turn]
        value += lowest * (lowest > -NEVER / 2)
        for place in range(len(row)):
            row[place] -= lowest
    return value


@kernel
def raise_prices(market: Market, cost: Doubles, temperature: float, steps: int, momentum: float) -> None:
    for step in range(steps):
        price_places(market, cost, market.ahead)
        _share_out(market, 1 / temperature)
        if step == 0:
            _load(market, market.curvature, True)
        slots = _load(market, market.load, False)
        length = max(1.0, slots / len(cost))
        for slot in range(len(market.price) - 1):
            price, ahead, load, curvature = (
                market.price[slot],
                market.ahead[slot],
                market.load[slot],
                market.curvature[slot],
            )
            room = market.room[slot]
            for resource in range(len(price)):
                push = (load[resource] - room[resource]) * length / max(curvature[resource], length)
                new = max(0.0, ahead[resource] + min(max(push, -_MOST_PUSH), _MOST_PUSH) * (temperature / length))
                price[resource], ahead[resource] = new, new + momentum * (new - price[resource])


@inlined
def _share_out(market: Market, coldness: float) -> None:
    weight = market.least
    for turn in range(len(weight)):
        row, share, total = market.reduced[turn], market.share[turn], f32(0)
        for place in range(len(row)):
            share[place] = exp(f32(max(-row[place] * coldness, -30.0)))
            total += share[place]
        weight[turn] = total
    for tow in market.tows:
        whole, towed = weight[tow[0]], weight[tow[1]] * weight[tow[2]] * weight[tow[3]]
        weight[tow[0]] += towed
        for k in range(1, 4):
            weight[tow[k]] *= min(1 + whole / towed, 1e20)
    for turn in range(len(weight)):
        share, scale = market.share[turn], f32(1 / weight[turn])
        for place in range(len(share)):
            share[place] *= scale


@inlined
def _load(market: Market, load: Doubles, as_curvature: bool) -> float:
    """The shares that claim each resource and slot, or their curvature. Gives the sum of all."""
    changes, slots = market.by_column, 0.0
    changes[:] = 0
    for turn in range(len(market.share)):
        for hold, start, column, length in market.runs:
            first, stop, share = (
                market.first[turn, hold],
                market.stop[turn, hold],
                market.share[turn, start : start + length],
            )
            rise, fall, span = changes[first, column:], changes[stop, column:], f32(stop - first)
            many = market.amount[turn, hold]
            linear, square = (span * many * many, span * many * many) if as_curvature else (many, f32(0))
            for k in range(len(share) * (first < stop)):
                amount = share[k] * (linear - square * share[k])
                rise[k] += amount
                fall[k] -= amount
    for slot in range(len(load) - 1):
        now, following, loads = changes[slot], changes[slot + 1], load[slot]
        loads[:] = 0
        for use in range(len(market.resource)):
            loads[np.uint64(market.resource[use])] += now[np.uint64(market.column[use])]
        for column in range(len(now)):
            following[column] += now[column]
        slots += loads.sum()
    return slots
