"""A planning problem as arrays. Searches, exact model and bounds know nothing else of a scenario."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.model.arrays import NOWHERE, Doubles, Flags, Ints, Places, labels
from planner.model.claims import COARSE, PRICED, Claims

UNLIMITED = 2**31


class Limits(NamedTuple):
    """How many turns a plan may have at remote places and, where that is used last, on the apron."""

    remote: int = UNLIMITED
    stranded: int = UNLIMITED


@dataclass(frozen=True, eq=False)
class Problem:
    """Turns are numbered in order of arrival. Costs are whole numbers, to be multiplied by `unit`.

    A plan gives turn i the place p[i], and costs

        sum over turns i of  own_cost[i, p[i]]
      + sum over flows f of  flow_passengers[f] * ways[flow_kind[f], p[flow_from[f]], p[flow_to[f]]]
      + the fines.

    It is valid if each turn is at an `allowed` place, and no resource without a price is ever overfull.
    """

    claims: Claims
    fits: Flags
    """[turn, place]. The apron takes every turn but the two ends of an open tow."""
    fixed: Places
    """[turn]: the place of a pinned or frozen turn; NOWHERE for the others."""
    whole: Ints
    """[turn]: for the three visits of an open tow, the turn that is the same stay in one piece; else NOWHERE.

    A plan has either that turn NOWHERE, or its visits at its place, where they have nothing but their flows.
    """
    own_cost: Ints
    """[turn, place]: what a place costs wherever the other turns are."""
    flow_from: Ints
    flow_to: Ints
    flow_passengers: Ints
    flow_kind: Ints
    ways: Ints
    """[kind, arrival place, departure place], per passenger, with the remote penalty at the apron."""
    remote: Flags
    """[turn, place]: whether it is a remote turn there. A towed aircraft's parking never is."""
    fines: Ints
    """[kind of resource]: what a turn pays if it meets any other on one of that kind. 0 for those with no price."""
    apron_last: bool
    unit: float

    @property
    def turns(self) -> int:
        """How many turns there are. An open tow counts as four: the whole stay and its three visits."""
        return len(self.fixed)

    @property
    def apron(self) -> int:
        """The apron's place, which is also the number of gates."""
        return self.claims.gates

    @cached_property
    def free(self) -> Flags:
        """[turn]: whether a search may choose its place, as it is not fixed."""
        return np.less(self.fixed, 0)

    @cached_property
    def allowed(self) -> Flags:
        """[turn, place]: where a turn fits, or the one place at which it is fixed."""
        at_fixed = np.equal(np.arange(self.apron + 1), self.fixed[:, None])
        return np.where(self.free[:, None], self.fits, at_fixed)

    @cached_property
    def is_whole(self) -> Flags:
        """[turn]: whether it is a stay with an open tow."""
        return np.isin(np.arange(self.turns), self.whole)

    @cached_property
    def tows(self) -> Ints:
        """[open tow, 4]: the whole stay, and its arrival, parking and departure."""
        parts = np.argsort(self.whole, kind="stable")[(self.whole == NOWHERE).sum() :].reshape(-1, 3)
        return np.ascontiguousarray(np.column_stack([self.whole[parts[:, 0]], parts]))

    @cached_property
    def slots(self) -> tuple[Ints, Ints]:
        """Each turn's first slot, and the one after the last, of those in which it holds its gate wherever it is."""
        first, stop = (slots[np.unique(self.claims.hold[self.claims.ground])] for slots in self.claims.slots)
        return first.max(axis=0), np.maximum(first.max(axis=0), stop.min(axis=0))

    @cached_property
    def bridges(self) -> Ints:
        """[place]: the same for places at which the same turns are remote."""
        return labels(self.remote[np.unique(labels(self.remote), return_index=True)[1]].T)

    @cached_property
    def bridgeless(self) -> Flags:
        """[place]: whether no turn has a bridge there."""
        return np.isin(self.bridges, self.bridges[-1])

    @cached_property
    def gateless(self) -> int:
        """How many turns can go nowhere but to the apron."""
        return int((~self.allowed[:, :-1].any(axis=1) & (self.whole == NOWHERE) & ~self.is_whole).sum())

    @cached_property
    def has_costs(self) -> bool:
        """Whether there is any flow, own cost or fine. If not, only remote and apron turns tell plans apart."""
        return bool(len(self.flow_from) or self.own_cost.any() or self.fines.any())

    @cached_property
    def spots(self) -> Ints:
        """[place]: places with the same ways to and from everywhere share a spot. The apron's is its own."""
        columns = np.concatenate([*self.ways, *self.ways.transpose(0, 2, 1)], axis=1)
        return labels(np.column_stack([columns, np.arange(self.apron + 1) == self.apron]))

    @cached_property
    def passengers(self) -> Doubles:
        """[turn]: those in its flows, to and from."""
        ends = np.concatenate([self.flow_from, self.flow_to])
        return np.bincount(ends, np.tile(self.flow_passengers, 2), self.turns).astype(np.float64)

    def present(self, places: Places) -> Flags:
        """[turn]: of each open tow either the stay or its visits, and all other turns."""
        return np.greater(places, NOWHERE) & (np.less(self.whole, 0) | np.less(places[self.whole], 0))

    def cost(self, places: Places) -> int:
        """Gives a plan's exact cost with its fines, in multiples of `unit`, whether or not the plan is valid."""
        ways = self.ways[self.flow_kind, places[self.flow_from], places[self.flow_to]]
        return int(ways @ self.flow_passengers + self.own_costs(places).sum())

    def own_costs(self, places: Places) -> Ints:
        """[turn]: its own cost at its place in this plan, with its fines."""
        present = self.present(places)
        costs: Ints = (self.own_cost[np.arange(self.turns), places] * present).astype(np.int64)
        if self.fines.any():
            turn, kind = self.claims.in_breach(np.flatnonzero(present), places[present])
            np.add.at(costs, turn, self.fines[kind])
        return costs

    def cost_of(self, places: Places, turns: Flags, among: Flags) -> int:
        """What these turns have a part in, counting only flows with both ends `among` those."""
        ways = self.ways[self.flow_kind, places[self.flow_from], places[self.flow_to]]
        theirs = (turns[self.flow_from] | turns[self.flow_to]) & among[self.flow_from] & among[self.flow_to]
        return int(ways @ (self.flow_passengers * theirs) + self.own_costs(places)[turns].sum())

    def remote_turns(self, places: Places) -> int:
        """Counts the turns that lack a bridge at their place, including those on the apron."""
        return int((self.remote[np.arange(self.turns), places] & self.present(places)).sum())

    def stranded(self, places: Places) -> int:
        """The turns on the apron, where that is to be used last."""
        return int(((places == self.apron) & self.present(places)).sum()) if self.apron_last else 0

    def completed(self, places: Places) -> Places:
        """Fills in all four turns of each open tow, from places that tell only whether its parking is somewhere."""
        places, is_towed = places.copy(), places[self.tows[:, 2]] != NOWHERE
        places[self.tows[is_towed, 0]] = NOWHERE
        places[self.tows[~is_towed, 1:]] = places[self.tows[~is_towed, :1]]
        return places

    def either(self, options: Flags) -> Flags:
        """[turn, place]: with each visit of an open tow also wherever its whole stay is."""
        return options | (options[self.whole] & np.greater(self.whole, NOWHERE)[:, None])

    def within(self, limits: Limits) -> "Problem":
        """With the limits as two more resources. Such a problem is for the dual and for HiGHS, not for annealing."""
        claims, is_apron = self.claims, np.arange(self.apron + 1) == self.apron
        if limits.remote < self.turns:
            claims = claims.limited(self.remote, limits.remote)
        if self.apron_last and limits.stranded < self.turns:
            claims = claims.limited(np.broadcast_to(is_apron, self.remote.shape), limits.stranded)
        return replace(self, claims=claims)

    def counting(self, remote: int = 0, stranded: int = 0) -> "Problem":
        """The problem whose only costs are these, for each remote turn and each turn on the apron."""
        on_apron = stranded * (np.arange(self.apron + 1) == self.apron)
        # As few bytes as will do, since a hub has millions of these.
        small = np.min_scalar_type(-remote - stranded - 1)
        own_cost = self.remote * np.array(remote, small) + on_apron.astype(small)
        claims = self.claims.only(self.claims.kind[self.claims.resource] < PRICED)
        return replace(self.without_flows(), claims=claims, own_cost=own_cost, fines=0 * self.fines)

    def coarse(self) -> "Problem":
        """Without lanes, passages and fines, which make a dual many times larger and change few of its prices."""
        is_kept = np.isin(self.claims.kind, COARSE)
        return self if is_kept.all() else replace(self, claims=self.claims.only(is_kept[self.claims.resource]))

    def without_flows(self) -> "Problem":
        """Drops the transfers between turns, so that no way counts any more."""
        none = np.zeros(0, np.int64)
        return replace(
            self, flow_from=none, flow_to=none, flow_passengers=none, flow_kind=none, ways=np.zeros_like(self.ways[:1])
        )


@dataclass(frozen=True, eq=False)
class ReportedProblem(Problem):
    """The user's problem: its turns are those of the plan, and its cost is the one that is reported and bounded."""


@dataclass(frozen=True, eq=False)
class SearchProblem(Problem):
    """What a search minimises: the user's problem, with surcharges in `own_cost` that steer it and are never reported.

    Its unit may be finer than the user's problem's. `steering.steered` makes one.
    """

    reported: ReportedProblem
    surcharge: Ints | None
    """[turn, place], in thousandths of the scenario's unit. None if the two problems are the same."""
