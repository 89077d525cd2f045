"""Plans one window: chooses its tows, searches, and spreads the turns over the gates."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress

import numpy as np

from planner.advice.plan_view import PlanView
from planner.bounds.certificate import Searched
from planner.budget import Budget
from planner.kernels.robust import Risks
from planner.mip.classes import GateClasses
from planner.mip.program import ProgramBuilder, fits_in
from planner.mip.solver import EXACT, SETTLING, Solved, solve
from planner.model.arrays import Flags, Ints, Places
from planner.model.compiler import compile_problem, with_open_tows
from planner.model.costs import SCALE
from planner.model.fixed import Fixed
from planner.model.objective import Objective, Score
from planner.model.places import gates_of, place_names, places_of
from planner.model.problem import ReportedProblem
from planner.model.steering import Steering, steered
from planner.options import Options
from planner.progress import Listener, Milestone
from planner.search.context import SearchContext
from planner.search.exact import require_size
from planner.search.hybrid import is_large
from planner.search.methods import search
from planner.search.packing import packed, well_packed
from planner.search.risk import risks_of
from planner.search.robust import made_robust
from planner.search.seeds import sketch
from scenarios.delays.history import typical_delays
from scenarios.model import Scenario
from scenarios.plans.assignments import Assignment, Plan, Previous
from scenarios.plans.visits import joined, split, towed, visits_of
from terminal.gates import APRON

_SEARCH_SHARE, _LARGE_SEARCH_SHARE = 0.8, 0.88
"""Of a window's time. The bound gets the rest, and all that the search leaves."""
_SHARE_BEFORE_ROBUST, _SHARE_BEFORE_SLACK, _SHARE_FOR_TOWS = 0.55, 0.97, 0.45


@dataclass(frozen=True, eq=False)
class Found:
    """What one window's search yields. `searched` carries what it has proved, for the bound to start from."""

    plans: list[Plan]
    """The best, and others as good."""
    milestones: list[Milestone]
    searched: Searched | None
    solver_finished: bool | None
    tows_chosen: bool = True
    """False if the time ran out before any choice of tows was found."""


@dataclass(frozen=True, eq=False)
class _Compiled:
    """The window with one choice of tows, or with all of them open."""

    divided: Scenario
    context: SearchContext

    def places(self, plan: Plan) -> Places:
        return self.context.problem.completed(places_of(self.divided, plan))

    def plan(self, places: Places) -> Plan:
        """A tow without a bridge at both ends is none, and its turn goes to the apron."""
        bridges = {gate.name for gate in self.divided.terminal.gates if gate.contact}
        visits = tuple(compress(self.divided.turns, self.context.problem.present(places)))
        plan = joined(replace(self.divided, turns=visits), gates_of(self.divided, places))
        return {n: a if not a.tow or {a.gate, a.last_gate} <= bridges else Assignment(APRON) for n, a in plan.items()}


@dataclass(frozen=True, eq=False)
class WindowTask:
    """One window to plan, with all that earlier windows and the previous plan impose on it."""

    scenario: Scenario
    """With just the window's turns."""
    fixed: Fixed
    steering: Steering
    warm: Plan | None
    """Earlier places for some of the free turns, to start the search from."""
    lasting: Collection[str]
    """The turns that no later window plans again."""
    options: Options
    objective: Objective
    stage: str
    listener: Listener | None

    def solve(self, budget: Budget, random: np.random.Generator) -> Found:
        """Searches the window, and leaves a share of the budget for the bound."""
        compiled, percent = self._compile((), self.listener), self.options.robust
        budget = budget.within(
            budget.left * (_LARGE_SEARCH_SHARE if is_large(compiled.context.problem) else _SEARCH_SHARE)
        )
        searched = self._with_tows if self.scenario.towing.allowed else self._without_tows
        # The published searches are left as they were published.
        if percent is None and self.options.method in ("paper", "basic"):
            return searched(compiled, budget, random)
        risks = self._risks(compiled)  # Before the search, or a short limit would leave no time to use them.
        found = searched(
            compiled, budget.share(_SHARE_BEFORE_SLACK if percent is None else _SHARE_BEFORE_ROBUST), random
        )
        if not budget.left:
            return found
        before = found.plans[0]
        if self.scenario.towing.allowed:
            risks = self._risks(compiled := self._compile(towed(before)))
        context, start = compiled.context, compiled.places(before)
        lasting = np.array([turn.whole in self.lasting for turn in compiled.divided.turns])
        # A robust plan starts from the usual one, so that its percentage is of that plan's cost.
        places = made_robust(context, start, risks, None, lasting, budget.share(1 if percent is None else 0.1), random)
        if percent is not None:
            places = made_robust(context, places, risks, percent, lasting, budget, random)
        after, is_no_dearer = compiled.plan(places), context.score(places) <= context.score(start)
        if towed(after) != towed(before):
            return replace(found, plans=[before])
        as_good = [p for p in found.plans[1:] if p != after] * (context.score(places) == context.score(start))
        return replace(found, plans=[after, *as_good], solver_finished=found.solver_finished and is_no_dearer)

    def _risks(self, compiled: _Compiled) -> Risks:
        return risks_of(compiled.divided, compiled.context.problem, self.options.delays or typical_delays())

    def _compile(self, tows: Collection[str], listener: Listener | None = None) -> _Compiled:
        divided = split(self.scenario, {*tows, *towed(self.fixed.plan)})
        problem, surcharge = compile_problem(divided, self.fixed), self.steering.surcharge(divided)
        ends = problem.free & [turn.part in ("arrival", "departure") for turn in divided.turns]
        if ends.any():
            surcharge = _holding_tows(problem, surcharge, ends)
        context = SearchContext(steered(problem, surcharge), self.objective, self.stage, listener)
        return _Compiled(divided, context)

    def _without_tows(self, compiled: _Compiled, budget: Budget, random: np.random.Generator) -> Found:
        context, problem = compiled.context, compiled.context.problem
        outcome = search(context, self.options, budget, random, compiled.places(self.warm) if self.warm else None)
        # The search's least cost is the user's only if nothing has steered it. Remote turns know no prices.
        searched = Searched(
            problem.reported, outcome.cost_at_least * (problem.surcharge is None), outcome.remote_at_least
        )
        cost = problem.reported.cost(outcome.plans[0])
        plans = [compiled.plan(places) for places in outcome.plans if problem.reported.cost(places) == cost]
        return Found(plans, context.monitor.milestones, searched, outcome.solver_finished)

    def _with_tows(self, untowed: _Compiled, budget: Budget, random: np.random.Generator) -> Found:
        divided = with_open_tows(self.scenario, self.fixed)
        problem = steered(compile_problem(divided, self.fixed), self.steering.surcharge(divided))
        opened = _Compiled(divided, SearchContext(problem, self.objective))
        towable = {divided.turns[k].name for k in problem.tows[:, 0]}
        if not towable:
            return self._without_tows(untowed, budget, random)
        starts = [untowed.plan(sketch(untowed.context, budget.share(0.05), random))]
        chosen = self._choose_tows(opened, opened.places(starts[0]), budget.share(_SHARE_FOR_TOWS), random)
        if self.warm:
            before = self._compile(towable.intersection(towed(self.warm)))
            starts.insert(0, before.plan(before.context.settled(before.places(self.warm))))
        starts += [] if chosen.places is None else [opened.plan(chosen.places)]
        if not (budget.left or starts[1:]):
            return Found(starts, [], None, None, tows_chosen=False)
        # Each score takes a compilation, which a time limit cannot cut short.
        scored = cache(lambda items: self._score(dict(items)))

        def score(plan: Plan) -> Score:
            return scored(tuple(plan.items()))

        # The chosen plan has had no search yet, so its cost is no fair match for a searched plan's.
        start = min(starts, key=score) if self.steering.published or chosen.places is None else starts[-1]
        compiled = self._compile(towed(start), self.listener)
        outcome = search(compiled.context, self.options, budget, random, compiled.places(start))
        found = compiled.plan(outcome.plans[0])
        best = min(plans := [self._without_needless_tows(found, untowed), found, *starts], key=score)
        finished = None if outcome.solver_finished is None else chosen.complete
        # The choice's bound is the user's only if nothing has steered it, and the search has not used the apron more.
        is_covered = problem.surcharge is None and score(best).stranded <= score(plans[-1]).stranded
        searched = Searched(problem.reported, chosen.at_least * is_covered)
        return Found([best], compiled.context.monitor.milestones, searched, finished, chosen.places is not None)

    def _choose_tows(self, opened: _Compiled, plain: Places, budget: Budget, random: np.random.Generator) -> Solved:
        """No places if the time ran out first."""
        context, problem, is_exact = opened.context, opened.context.problem, self.options.method == "exact"
        if is_exact:
            require_size(problem)
        first = packed(context, plain, budget, random)
        if not (is_exact or fits_in(problem)):
            places = well_packed(context, first.places, budget, random) if problem.has_costs else first.places
            return Solved(None if not budget.left and np.array_equal(places, plain) else places)
        builder, published = (
            ProgramBuilder(GateClasses(problem.within(context.limits(first.places)))),
            self.steering.published,
        )
        was, price = places_of(opened.divided, published), round(self.scenario.costs.move_penalty / problem.unit)
        for whole, *visits in problem.tows:
            if price and (old := published.get(opened.divided.turns[whole].name)) and old.tow:
                builder.charge_once(np.array(visits), was[visits], price)
        solved = solve(builder, EXACT if is_exact else SETTLING, budget)
        found = first.places if solved.places is None and first.places is not plain else solved.places
        return Solved(found, solved.at_least, solved.complete and first.is_best)

    def _score(self, plan: Plan) -> Score:
        """In thousandths, since each choice of tows has its own unit, and with a move priced once for each turn."""
        divided = visits_of(self.scenario, plan).scenario
        surcharge = replace(self.steering, published={}).surcharge(divided)
        problem = steered(compile_problem(divided, self.fixed), surcharge)
        score = self.objective.score(problem, places_of(divided, plan))
        moves = Previous(self.steering.published).moves(plan) * round(self.scenario.costs.move_penalty * SCALE)
        return score._replace(cost=score.cost * round(problem.unit * SCALE) + moves)

    def _without_needless_tows(self, plan: Plan, untowed: _Compiled) -> Plan:
        """Once the search has moved other turns, a gate may be free for the whole stay."""
        view, problem, names = PlanView(self.scenario, plan), untowed.context.problem, place_names(self.scenario)
        for k, turn in enumerate(untowed.divided.turns):
            if problem.free[k] and plan[turn.name].tow and turn.name not in self.steering.published:
                gates = (names[place] for place in np.flatnonzero(problem.fits[k] & ~problem.remote[k]))
                free = [gate for gate in gates if view.is_free(turn, gate)]
                changes = view.cost_changes(turn) if free else {}
                if free := [gate for gate in free if changes[gate] <= 0]:
                    plan = {**plan, turn.name: Assignment(min(free, key=changes.__getitem__))}
                    view = PlanView(self.scenario, plan)
        return plan


def _holding_tows(problem: ReportedProblem, surcharge: Ints | None, at_bridges: Flags) -> Ints:
    """The kernels may put any visit on the apron. For either end of a tow, that is made dearer than it could gain."""
    holding = np.zeros_like(problem.own_cost) if surcharge is None else surcharge.copy()
    gain = (
        int(2 * problem.passengers.max() * problem.ways.max())
        + int(problem.own_cost.max() + 4 * problem.fines.sum())
        + 1
    )
    holding[at_bridges, -1] += gain * round(problem.unit * SCALE) + holding.max()
    return holding
