"""Belief propagation between turns and resources, reinforced until each turn is sure of its place.

Every option, a turn at a place, has a belief. A turn's beliefs add up to 1. A resource with room for one sees its
claims as a Markov chain: it either takes a claim and jumps to the next that can follow, or skips it. One pass
backwards and one forwards give the exact chance of each claim, and the option's odds are moved half-way to that. Unlike
a price, this knows which claims fit together. A resource with more room only has a price for each slot.

Where a rule may be broken, a turn either makes the claim or pays the fine.

Reinforcement multiplies a belief p by 1 + g * p, with g rising, so the beliefs harden into a plan.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from planner.kernels.jit import inlined, kernel
from planner.kernels.layout import Indices
from planner.model.arrays import Doubles, Ints

_SURE = 0.9
_LEAST_BELIEF, _LEAST_MESSAGE, _LEAST_CHANCE, _LEAST_DOUBT = 1e-120, 1e-90, 1e-290, 1e-12
"""Each floor is so far below what the next can undo that it never revives an option."""
_MOST_CHANGE, _RESCALED = 30.0, 1e60


class Beliefs(NamedTuple):
    option_at: Indices
    """By turn."""
    turn: Indices
    belief: Doubles
    """By option."""
    total: Doubles
    """[turn]: of its beliefs, and of the other mode's if it has an open tow."""
    own: Doubles
    """[turn]: of its beliefs alone, as the last round left them."""
    tows: Ints


class Chains(NamedTuple):
    """The claims on resources with room for one, in order. A turn's options that make the same claim make it as one."""

    claim_at: Indices
    """By chain: a stretch of one resource's claims that none overlaps from outside."""
    turn: Indices
    option_at: Indices
    option: Indices
    successor: Indices
    waiver: Doubles
    """The weight of paying a fine, against that of paying the claim's price. 0 where there is no such choice."""
    take: Doubles
    """At first the claim's price over the temperature, and from then on a chance."""
    skip: Doubles
    weight: Doubles
    """What the rest of the problem has told the chain about the claim."""
    message: Doubles
    """What the chain has told the option."""
    scratch: Doubles


class Counters(NamedTuple):
    """The slots of resources with more room, each with the options that claim it."""

    option_at: Indices
    option: Indices
    amount: Doubles
    room: Doubles
    price: Doubles
    """Over the temperature."""


@kernel
def start_chains(chains: Chains) -> None:
    """A set of claims is at first as likely as exp of its prices, since the beliefs start from reduced costs."""
    rest = chains.scratch
    for resource in range(len(chains.claim_at) - 1):
        low, high = np.int64(chains.claim_at[resource]), np.int64(chains.claim_at[resource + 1])
        rest[high] = 0
        for k in range(high - 1, low - 1, -1):
            taken, skipped = chains.take[k] + rest[chains.successor[k]], rest[k + 1]
            rest[k] = max(taken, skipped) + math.log1p(math.exp(-abs(taken - skipped)))
            chains.take[k], chains.skip[k] = math.exp(taken - rest[k]), math.exp(skipped - rest[k])


@kernel
def propagate(beliefs: Beliefs, chains: Chains, counters: Counters, rounds: int, gain: float) -> bool:
    """Gives whether every turn has become sure of its place, with every resource agreeing. Then it ends early."""
    disagreement = 1.0
    for done in range(rounds + 1):
        if _reinforce(beliefs, gain * (done < rounds)) and disagreement < 1 - _SURE:
            return True
        disagreement = 0.0
        for resource in range((len(chains.claim_at) - 1) * (done < rounds)):
            low, high = chains.claim_at[resource], chains.claim_at[resource + 1]
            disagreement = max(disagreement, _pass_along(beliefs, chains, low, high))
        for row in range(len(counters.room) * (done < rounds)):
            _count(beliefs, counters, row)
    return False


@inlined
def _reinforce(beliefs: Beliefs, gain: float) -> bool:
    """Also scales each turn's beliefs to 1. Gives whether all are sure."""
    at, belief, total, own = beliefs.option_at, beliefs.belief, beliefs.total, beliefs.own
    for turn in range(len(total)):
        added = _LEAST_CHANCE
        for option in range(at[turn], at[turn + 1]):
            added += belief[option]
        total[turn] = added
    for tow in beliefs.tows:
        # The three visits have one belief in being towed, to which each has added what it has learnt.
        towed = total[tow[1]] * (total[tow[2]] / own[tow[2]]) * (total[tow[3]] / own[tow[3]]) + _LEAST_CHANCE
        both = total[tow[0]] + towed
        total[tow[0]] = both
        for k in range(1, 4):
            total[tow[k]] = min(total[tow[k]] * (both / towed), 1 / _LEAST_CHANCE)
    is_sure = True
    for turn in range(len(total)):
        scale, plain, added, top = 1 / total[turn], 0.0, _LEAST_CHANCE, 0.0
        for option in range(at[turn], at[turn + 1]):
            chance = belief[option] * scale
            belief[option] = max(chance * (1 + gain * chance), _LEAST_BELIEF)
            plain, added, top = plain + chance, added + belief[option], max(top, chance)
        own[turn], total[turn] = added, added + (1 - plain if plain < 1 - _LEAST_DOUBT else 0.0)
        is_sure &= top > _SURE or plain < 1 - _SURE
    return is_sure


@inlined
def _pass_along(beliefs: Beliefs, chains: Chains, low: int, high: int) -> float:
    """Gives by how much a belief is above its chance at most.

    The chances absorb each change of weight, so only the product of those changes can grow along a chain.
    """
    belief, total, change = beliefs.belief, beliefs.total, chains.scratch
    change[high] = 1
    for step in range(high - low):
        k: Any = np.uint32(high - 1 - step)
        own = 0.0
        for j in range(chains.option_at[k], chains.option_at[k + 1]):
            own += belief[chains.option[j]]
        others = max(total[chains.turn[k]] - own, _LEAST_DOUBT * own) * chains.message[k] + own * chains.waiver[k]
        factor = min(max(own / (others * chains.weight[k]), 1 / _MOST_CHANGE), _MOST_CHANGE)
        taken = max(chains.take[k] * factor * change[chains.successor[k]], _LEAST_CHANCE)
        skipped = max(chains.skip[k] * change[k + 1], _LEAST_CHANCE)
        chains.weight[k] *= factor
        change[k], scale = taken + skipped, 1 / (taken + skipped)
        chains.take[k], chains.skip[k] = taken * scale, skipped * scale
        if not 1 / _RESCALED < scale < _RESCALED:
            for j in range(k, high + 1):
                change[j] = min(change[j] * scale, 1 / _LEAST_BELIEF**2)
    reached, disagreement = chains.scratch, 0.0
    for k in range(low, high):
        reached[k + 1] = 0
    reached[low] = 1
    for k in range(low, high):
        chance = reached[k] * chains.take[k]
        reached[chains.successor[k]] += chance
        reached[k + 1] += reached[k] * chains.skip[k]
        doubt = max(1 - chance, _LEAST_DOUBT) * chains.weight[k]
        factor = (chance + doubt * chains.waiver[k]) / (doubt * chains.message[k])
        factor = math.sqrt(min(max(factor, _MOST_CHANGE**-2), _MOST_CHANGE**2))
        factor = max(factor, _LEAST_MESSAGE / chains.message[k])
        chains.message[k] *= factor
        turn, own = chains.turn[k], 0.0
        for j in range(chains.option_at[k], chains.option_at[k + 1]):
            own += belief[chains.option[j]]
            belief[chains.option[j]] *= factor
        if own > _SURE * total[turn] and not chains.waiver[k]:
            disagreement = max(disagreement, _SURE - chance)
        total[turn] = max(total[turn] - own, 0.0) + own * factor
    return disagreement


@inlined
def _count(beliefs: Beliefs, counters: Counters, row: int) -> None:
    """A damped Newton step on the row's price."""
    load = spread = 0.0
    for k in range(counters.option_at[row], counters.option_at[row + 1]):
        chance = beliefs.belief[counters.option[k]] / beliefs.total[beliefs.turn[counters.option[k]]]
        amount = counters.amount[k]
        load, spread = load + amount * chance, spread + amount * amount * chance * (1 - chance)
    step = min(max((load - counters.room[row]) / (spread + 1), -counters.price[row], -1.0), 1.0)
    counters.price[row] += step
    factor = math.exp(-step)
    for k in range(counters.option_at[row], counters.option_at[row + 1]):
        _scale(beliefs, counters.option[k], factor if counters.amount[k] == 1 else factor ** counters.amount[k])


@inlined
def _scale(beliefs: Beliefs, option: int, factor: float) -> None:
    turn, own = beliefs.turn[option], beliefs.belief[option]
    beliefs.belief[option], beliefs.total[turn] = own * factor, max(beliefs.total[turn] - own, 0.0) + own * factor
