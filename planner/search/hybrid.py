"""The default search: harmony search whose harmonies are annealed, and whose memory is recombined exactly."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count

import numpy as np

from planner.budget import Budget
from planner.mip.classes import GateClasses
from planner.mip.program import fits_in
from planner.model.arrays import Places
from planner.model.banks import dense_bank
from planner.model.estimates import is_nearly_linear
from planner.model.problem import Problem
from planner.search.annealer import annealed_in_slices
from planner.search.bank import BankSearch
from planner.search.context import SearchContext
from planner.search.improvisation import equally_good, improvise
from planner.search.memory import Memory
from planner.search.outcome import Outcome
from planner.search.packing import cheapest, packed
from planner.search.priced import WHOLE_TURNS, Passes
from planner.search.seeds import hot_seed, mean_field_seed, packed_seed, sketch

Seed = Callable[[SearchContext, Places, int, Budget, np.random.Generator], Places]

_LARGE_TURNS, _LARGE_FLOWS = 1_800, 6_000
_STEPS, _LARGE_SEED_STEPS, _DEEP_STEPS = 2_000, 100, 6_000
"""Annealing steps per turn: for a harmony, for a large problem's seed, and for its one long run."""
_DEEP_TURNS = 4_500
"""With more turns the long run has fewer steps for each, down to half."""
_WARM, _HOT = 0.07, 0.6
"""Where the long run starts: warm to keep a mean-field arrangement, hot to find one."""
_PASSES, _POLISH = 240, 0.05
"""Under prices: how often each turn is placed anew, and where the annealing after that starts."""
_IMPROVISATIONS, _IN_FLIGHT = 16, 8
"""Without a time limit: how many there are at most, and how many may run at once, whatever the cores."""
_TURNS_PER_IMPROVISATION = 8
_FINED_COLUMNS = 800
_BANK_GATES = 200
"""With more, a step of the tabu search takes too long."""
_PATIENCE = 80
"""With a time limit: the improvisations in a row that may fail to beat the best, before the bound gets the rest."""


def is_large(problem: Problem) -> bool:
    """Whether recombining two plans would take longer than annealing for the same gain."""
    return bool(problem.free.sum() > _LARGE_TURNS or problem.free[problem.flow_to].sum() > _LARGE_FLOWS)


def hybrid(
    context: SearchContext, memory_size: int, budget: Budget, random: np.random.Generator, warm: Places | None = None
) -> Outcome:
    """Searches with a memory of so many plans. `warm` holds a place for the turns that an earlier plan knew."""
    memory = Memory(context, memory_size)
    if warm is not None:
        memory.offer(context.settled(warm))
    memory.offer(sketch(context, budget.share(0.25), random))
    first, cost_at_least = packed(context, memory.best.places, budget, random), 0
    memory.offer(first.places)
    if context.movable.any() and budget.left and (context.problem.has_costs or not first.is_best):
        is_linear = context.problem.has_costs and is_nearly_linear(context.problem)
        cost_at_least = (_search_by_prices if is_linear else _search_by_annealing)(context, memory, budget, random)
    plans = equally_good(context, memory.best.places, memory_size, random)
    # A bound holds only for plans with no more turns on the apron than its search began with.
    is_covered = context.problem.stranded(plans[0]) <= context.problem.stranded(first.places)
    return Outcome(plans, cost_at_least * is_covered, first.remote_at_least)


def _search_by_prices(context: SearchContext, memory: Memory, budget: Budget, random: np.random.Generator) -> int:
    """Gives a bound on the cost. Annealing has the last word on flows, which the prices see only as they stand."""
    problem = context.problem
    if problem.free.sum() > WHOLE_TURNS:
        warm = context.cooling.scaled(_WARM * 3)
        memory.offer(annealed_in_slices(context, memory.best.places, warm, _STEPS, budget.share(0.08), random))
    start = memory.best.places
    passes = Passes(_PASSES if memory.size > 1 else _PASSES / 10, memory.size, context.monitor)
    found = cheapest(problem, context.limits(start), start, passes, budget.share(0.9), random)
    memory.offer(context.best_of(start, found.places))
    if not found.complete:
        cooling, steps = context.cooling.scaled(_POLISH), _STEPS // 2 if len(problem.flow_from) else _LARGE_SEED_STEPS
        memory.offer(annealed_in_slices(context, memory.best.places, cooling, steps, budget.share(0.9), random))
    return found.at_least


def _search_by_annealing(context: SearchContext, memory: Memory, budget: Budget, random: np.random.Generator) -> int:
    """Gives the least cost if it gets proven, else 0."""
    bank, least_cost = dense_bank(context.problem) if context.problem.apron <= _BANK_GATES else None, 0
    is_all_bank = bank is not None and bank[context.movable].all() and context.problem.claims.is_plain.all()
    whole = budget.share(0.03 if is_all_bank else 0.6) if bank is not None else budget
    if is_large(context.problem):
        _search_deep(context, memory, whole, random)
    else:
        seeds: list[Seed] = [packed_seed, mean_field_seed, hot_seed, partial(mean_field_seed, areas=16)]
        _fill(context, memory, seeds[: 1 if is_all_bank else None], _STEPS, whole.share(0.4), random)
        least_cost = 0 if is_all_bank else _improvise(context, memory, whole.share(1), random)
    if bank is not None and bank[context.movable].any() and not least_cost:
        evolved = partial(BankSearch(context, memory.best.places, bank).evolved, budget.share(0.98))
        streams = random.spawn(budget.cores if budget.timed else 2)
        memory.offer(context.best_of(*budget.together(partial(evolved, own) for own in streams)))
    return least_cost


def _fill(
    context: SearchContext,
    memory: Memory,
    seeds: Sequence[Seed],
    steps: int,
    budget: Budget,
    random: np.random.Generator,
) -> list[Places]:
    part = 1 / math.ceil(len(seeds) / budget.cores)

    def grow(seed: Seed, own_random: np.random.Generator) -> Places:
        places = seed(context, memory.best.places, steps, budget.within(part * budget.seconds, part), own_random)
        context.monitor.saw(places)
        return places

    # Each job has its own random stream, so the order in which threads run has no effect.
    grown = budget.together(map(partial, [grow] * len(seeds), seeds, random.spawn(len(seeds))))
    for places in grown:
        memory.offer(places)
    return grown


def _search_deep(context: SearchContext, memory: Memory, budget: Budget, random: np.random.Generator) -> None:
    """On a hub, one long annealing of the best seed gains more than many short ones."""
    limited = context.objective.limits_remote or context.problem.apron_last
    second: Seed = packed_seed if limited else partial(mean_field_seed, areas=48)
    grown = _fill(context, memory, [mean_field_seed, second], _LARGE_SEED_STEPS, budget.share(0.4), random)
    arranged = any(memory.best.places is places for places in grown[: 1 if limited else 2])
    steps = math.inf if budget.timed else _DEEP_STEPS * min(1, max(0.5, _DEEP_TURNS / context.problem.turns))
    cooling = context.cooling.scaled(_WARM if arranged else _HOT)
    memory.offer(annealed_in_slices(context, memory.best.places, cooling, steps, budget.share(0.98), random))


def _improvise(context: SearchContext, memory: Memory, budget: Budget, random: np.random.Generator) -> int:
    """Gives the least cost if it gets proven, else 0. Results enter the memory in the order their jobs were made."""
    # Fines make the relaxation so weak that HiGHS recombines only a tiny problem in good time.
    recombines = memory.size > 1 and (not context.problem.fines.any() or fits_in(context.problem, _FINED_COLUMNS))
    classes = GateClasses(context.problem) if recombines else None
    planned, failures = min(_IMPROVISATIONS, 1 + int(context.movable.sum()) // _TURNS_PER_IMPROVISATION), 0

    def jobs() -> Iterator[Callable[[], tuple[list[Places], int | None]]]:
        for made in count():
            if not budget.left or (failures >= _PATIENCE if budget.timed else made >= planned):
                return
            yield partial(improvise, context, classes, list(memory), _STEPS, budget, *random.spawn(1))

    for done, (harmonies, least_cost) in enumerate(budget.in_order(jobs(), _IN_FLIGHT), start=1):
        before = memory.best.score
        for places in harmonies:
            memory.offer(places)
        if least_cost is not None:
            return least_cost
        failures = 0 if memory.best.score < before else failures + 1
        budget.reached(0 if budget.timed else done / planned)
    return 0
