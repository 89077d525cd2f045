"""The flows' part of the dual: each flow chooses its two areas alone, and pays its turns for them.

A flow f between turns i and j pays each of them, m[f, i, k], for the area k that it takes that turn to be in. That is
added to the turn's cost in `bounds.prices`, and the bound gains

    sum over flows f of  min over k, l  (passengers[f] * way[k, l] - m[f, i, k] - m[f, j, l]).

In a real plan the payments cancel, whatever they are. The ascent only chooses good ones, so its approximations cannot
make the bound wrong. The `tolls` add to the flows' terms and take from the turns'.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kernels.fastmath import exp, f32, log
from planner.kernels.jit import inlined, kernel
from planner.kernels.layout import Floats, Links
from planner.kernels.prices import NEVER
from planner.kernels.tolls import Tolls, add_tolls, adjust_tolls, take_rebates, weigh
from planner.model.arrays import Doubles

TURN_SOFTNESS = 4
"""A turn's minimum is this many times softer than a flow's, which lets the slot prices move faster."""


class Flows(NamedTuple):
    """Rows by area are padded to whole lanes."""

    links: Links
    own_cost: Floats
    """[turn, area]: with its prices, and without its payments. NEVER where the turn cannot be."""
    ways: Floats
    """[link kind, this turn's area, the other turn's area]"""
    payment: Floats
    """[link, area]"""


@kernel
def balance_payments(flows: Flows, tolls: Tolls, offer: Floats, costs: Floats, temperature: float) -> None:
    """For each turn, adjusts its tolls and sets the payments at which it and all its flows agree on its shares.

    Minima are softened by the temperature, or the ascent would stick in corners. `offer` and `costs` are scratch space.
    """
    for turn in range(len(flows.own_cost)):
        start, count = flows.links.at[turn], flows.links.at[turn + 1] - flows.links.at[turn]
        for k in range(count):
            _flow_costs(flows, tolls, flows.ways, start + k, costs)
            _soft_minima(flows, tolls.scratch[0], flows.links.turn[start + k], costs, f32(temperature), offer[k])
            if tolls.link_group_at[start + k] < tolls.link_group_at[start + k + 1]:
                weigh(tolls, k, costs, offer[k], f32(temperature))
        for group in range(tolls.group_at[turn], tolls.group_at[turn + 1]):
            adjust_tolls(tolls, group, start, offer, f32(temperature))
        belief, own = tolls.scratch[0], flows.own_cost[turn]
        for area in range(len(own)):
            belief[area] = own[area]
        take_rebates(tolls, turn, belief)
        for k in range(count):
            # Only differences between areas matter; without this the payments drift and lose their digits.
            least, floor = offer[k], _least_of(offer[k])
            for area in range(len(belief)):
                least[area] -= floor
                belief[area] += least[area]
        # The turn and its flows each take a part of the belief, in proportion to their temperatures. That maximises the
        # softened D over this turn's payments, with all else held still.
        whole = (count + TURN_SOFTNESS) * temperature
        floor, part = _least_of(belief), f32(temperature / whole)
        for k in range(count):
            paid, least = flows.payment[start + k], offer[k]
            for area in range(len(belief)):
                fair = least[area] - (belief[area] - floor) * part
                paid[area] = fair if own[area] < f32(NEVER / 2) else f32(0)


@inlined
def _least_of(row: Floats) -> np.float32:
    least = f32(NEVER)
    for area in range(len(row)):
        least = min(least, row[area])
    return least


@inlined
def _flow_costs(flows: Flows, tolls: Tolls, ways: NDArray[Any], link: int, costs: NDArray[Any]) -> None:
    """[the other turn's area, this turn's]: the way and the tolls, less the payment to the other turn."""
    other, twin, passengers = flows.links.turn[link], flows.links.twin[link], f32(flows.links.passengers[link])
    for there in range(len(costs)):
        row, way, credit = costs[there], ways[flows.links.kind[link] ^ 1, there], flows.payment[twin, there]
        if flows.own_cost[other, there] < NEVER / 2:
            for area in range(len(row)):
                row[area] = passengers * way[area] - credit
        else:
            row[:] = NEVER
    add_tolls(tolls, link, twin, costs)


@inlined
def _soft_minima(
    flows: Flows, total: Floats, other: int, costs: Floats, temperature: np.float32, least: Floats
) -> None:
    """By this turn's area, over the other turn's areas."""
    coldness = f32(1) / temperature
    least[:], total[:] = NEVER, 0
    for there in range(len(least)):
        if flows.own_cost[other, there] < NEVER / 2:
            row = costs[there]
            for area in range(len(least)):
                least[area] = min(least[area], row[area])
    for there in range(len(least)):
        if flows.own_cost[other, there] < NEVER / 2:
            row = costs[there]
            for area in range(len(least)):
                total[area] += exp((least[area] - row[area]) * coldness)
    for area in range(len(least)):
        least[area] -= temperature * log(total[area])


@kernel
def add_up_payments(flows: Flows, tolls: Tolls, owed: Doubles) -> None:
    """[turn, area]: what its flows pay it, less the tolls that it gets back."""
    for turn in range(len(owed)):
        own = owed[turn]
        own[:] = 0
        for link in range(flows.links.at[turn], flows.links.at[turn + 1]):
            for area in range(len(own)):
                own[area] += flows.payment[link, area]
        take_rebates(tolls, turn, own)


@kernel
def least_of_flows(flows: Flows, tolls: Tolls, ways: Doubles, costs: Doubles) -> float:
    """In double precision from the exact ways: the approximations above cannot make it invalid."""
    value, areas = 0.0, len(costs)
    for turn in range(len(flows.own_cost)):
        for link in range(flows.links.at[turn], flows.links.at[turn + 1]):
            if flows.links.turn[link] > turn:
                _flow_costs(flows, tolls, ways, link, costs)
                least = np.inf
                for area in range(areas):
                    for there in range(areas if flows.own_cost[turn, area] < NEVER / 2 else 0):
                        least = min(least, costs[there, area] - flows.payment[link, area])
                value += least
    return value
