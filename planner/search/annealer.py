"""The local search: cools the annealing kernel over a number of steps or a time."""

import math
from functools import partial

import numpy as np

from planner.budget import Budget
from planner.kernels.annealing import REMOTE_PRICE, Tally, anneal
from planner.kernels.cost_table import fill_table
from planner.kernels.layout import aligned_rows, cost_step
from planner.kernels.moves import LONGEST_MOVE, STAYS, Workspace
from planner.kernels.occupancy import lay_out, new_occupancy
from planner.kernels.rng import new_rng
from planner.kernels.robust import NO_ALLOWANCE, Allowance
from planner.model.arrays import Flags, Int32s, Places
from planner.model.temperature import Cooling
from planner.search.context import SearchContext

ICE = REMOTE_PRICE / 5
"""A temperature at which cost cannot rise, but turns still shuffle to let one more off the apron."""
_STEPS_PER_CALL = 20_000
_QUENCH_SHARE = 0.06
_STEPS_PER_TURN_AND_ROUND = 40


class Annealer:
    """Holds a plan, of which some turns may move."""

    def __init__(self, context: SearchContext, random: np.random.Generator, table: Int32s | None = None) -> None:
        """Annealers that never move the same turn at once may share a table."""
        self._context, self._step = context, cost_step(context.problem)
        model, turns = context.model, context.problem.turns
        self.work = Workspace(
            occupancy=new_occupancy(model, context.problem.fixed),
            table=aligned_rows(*model.own_cost.shape) if table is None else table,
            movable=np.zeros(turns, np.bool_),
            moved=np.zeros(LONGEST_MOVE, np.int32),
            target=np.full(turns, STAYS, np.int32),
            rng=new_rng(random),
        )
        self._record = Tally(np.zeros(3, np.int64), np.zeros(3, np.int64), np.zeros(turns, np.int32))
        self._picks = np.zeros(0, np.int32)

    @property
    def places(self) -> Places:
        """A copy of the plan as it stands, which may be worse than the best one seen."""
        return self.work.occupancy.place.copy()

    @property
    def best_places(self) -> Places:
        """A copy of the best plan seen since `load`."""
        return self._record.best_places.copy()

    @property
    def cost_change(self) -> int:
        """The change in cost since `load`, as the kernel has added it up."""
        return int(self._record.now[0]) * self._step

    def load(self, places: Places, movable: Flags | None = None) -> None:
        """Starts anew from this plan. With `movable`, only those of the free turns may move."""
        context, work, record = self._context, self.work, self._record
        work.movable[:] = context.movable if movable is None else context.movable & movable
        lay_out(context.model, work.occupancy, places)
        fill_table(context.model, places, work.movable, work.table)
        record.now[:] = record.best[:] = 0, context.problem.remote_turns(places), 0
        record.best_places[:] = places
        # Turns with more passengers lead more moves: they are the hard ones to shift.
        turns = np.flatnonzero(work.movable)
        weights = np.sqrt(context.problem.passengers[turns] + 1)
        repeats = np.ceil(3 * len(turns) * weights / max(weights.sum(), 1)).astype(np.int64)
        self._picks = np.repeat(turns, repeats).astype(np.int32)

    def walk(self, steps: int, temperature: float, most_remote: int | None = None) -> None:
        """Tries so many moves at one temperature. `most_remote` takes the place of the objective's limit."""
        if len(self._picks):
            most_remote = self._context.objective.most_remote if most_remote is None else most_remote
            temperature = max(temperature / self._step, ICE)
            model = self._context.model
            anneal(model, self.work, self._record, NO_ALLOWANCE, self._picks, steps, temperature, most_remote, 0.0)

    def walk_for_slack(self, allowance: Allowance, steps: int, temperature: float, worth: float) -> None:
        """Temperature is in expected conflicts, and `worth` is how many of them a unit of cost is worth."""
        picks = np.flatnonzero(self.work.movable).astype(np.int32)
        anneal(self._context.model, self.work, self._record, allowance, picks, steps, temperature, 0, worth)

    def cool(self, cooling: Cooling, steps: int, budget: Budget) -> Places:
        """The best plan seen while cooling. If time is too short for the steps, it cools faster."""
        call = min(_STEPS_PER_CALL, steps // 50 + 1)
        told = self._record.best.copy()
        for done in budget.steps(steps / call):
            self.walk(call, _temperature(cooling, done))
            if (told != self._record.best).any():
                told = self._record.best.copy()
                self._context.monitor.saw(self._record.best_places)
        return self.best_places


def _temperature(cooling: Cooling, done: float) -> float:
    """Geometric cooling, and at the end a plunge to ice."""
    if done < 1 - _QUENCH_SHARE:
        return cooling.at(done / (1 - _QUENCH_SHARE))
    return cooling.cold / 3 if done < 1 - _QUENCH_SHARE / 2 else 0.0


def annealed(
    context: SearchContext,
    places: Places,
    cooling: Cooling,
    steps_per_turn: int,
    budget: Budget,
    random: np.random.Generator,
    movable: Flags | None = None,
) -> Places:
    """Gives the best plan seen in one cooling from `places`, on one core. The steps are for each movable turn."""
    annealer = Annealer(context, random)
    annealer.load(places, movable)
    turns = int(context.movable.sum() if movable is None else (context.movable & movable).sum())
    return annealer.cool(cooling, max(1, steps_per_turn * turns), budget)


def annealed_in_slices(
    context: SearchContext,
    places: Places,
    cooling: Cooling,
    steps_per_turn: float,
    budget: Budget,
    random: np.random.Generator,
) -> Places:
    """One annealing on all cores. Each round cuts the schedule anew, and holds the turns across a cut still."""
    problem, most_remote = context.problem, context.objective.most_remote
    first, stop = problem.claims.extent
    free = np.flatnonzero(context.movable)
    on_ground = (stop - first)[free].sum() / len(np.unique(first[free]))
    count = 2 ** int(math.log2(np.clip(len(free) / (2.5 * on_ground), 1, 16)))
    table = aligned_rows(*context.model.own_cost.shape)
    annealers = [Annealer(context, random, table) for _ in range(count)]

    def work(annealer: Annealer, start: Places, temperature: float, movable: Flags, limit: int) -> Places:
        annealer.load(start, movable)
        annealer.walk(_STEPS_PER_TURN_AND_ROUND * len(free) // count, temperature, limit)
        return annealer.places

    best = places
    for rounds, done in enumerate(budget.steps(steps_per_turn / _STEPS_PER_TURN_AND_ROUND)):
        cuts = first[free[((np.arange(count) + random.random()) * len(free) / count).astype(np.int64)]]
        part = np.searchsorted(cuts, first, "right")
        inside = (part == np.searchsorted(cuts, stop - 1, "right")) | (count == 1)
        slices = [inside & (part % count == k) for k in range(count)]
        # The slices share what room the limit leaves, or together they could exceed it.
        remote, temperature = problem.remote_turns(places), _temperature(cooling, done)
        rooms = ((most_remote - remote + (k + rounds) % count) // count for k in range(count))
        jobs = zip(annealers, slices, (min(most_remote, remote + room) for room in rooms), strict=True)
        results = budget.together(
            partial(work, annealer, places, temperature, own, most) for annealer, own, most in jobs
        )
        places = np.select(slices, results, places)
        best = min(places, best, key=context.score)
        context.monitor.saw(best)
    return best
