"""Plans window after window, each from what the ones before it committed."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from threading import Event

import numpy as np

from planner.bounds.certificate import certify
from planner.budget import Budget, available_cores
from planner.model.fixed import Fixed
from planner.model.objective import Objective
from planner.model.steering import Partner, Steering
from planner.options import Options
from planner.progress import Listener, Standing
from planner.rolling.aside import SetAside
from planner.rolling.frozen import commitments
from planner.rolling.horizon import Horizon, Window
from planner.rolling.result import Planned, WindowRun
from planner.rolling.window import Found, WindowTask
from planner.search.methods import load_kernels
from scenarios.findings import Finding, InputError
from scenarios.model import ONE_DAY, Scenario
from scenarios.plans.assignments import Assignment, Plan

_SPARE_SHARE = 0.015
"""Kept back for the steps that cannot be cut short."""
_SECONDS_WHEN_INTERRUPTED = 0.1
"""For each window that an interruption leaves unplanned, so that the plan is still whole."""
_PROOF_SECONDS_WHEN_INTERRUPTED = 0.5


@dataclass
class _Roll:
    """What the windows of one plan share, and what they have decided so far."""

    schedule: Scenario
    options: Options
    objective: Objective
    budget: Budget
    listener: Listener | None
    previous: Plan
    fixed: dict[str, Assignment]
    """It grows by the turns that each window commits."""
    partners: Collection[str]
    """The turns whose transfers steer a window's search while they are fixed outside it."""
    planned: dict[str, Assignment] = field(default_factory=dict)
    runs: list[WindowRun] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)

    def plan(self, window: Window, stage: str, is_last: bool) -> Found:
        budget = self.budget.within(self.options.time_limit)
        if budget.interrupt.is_set():
            budget = Budget(_SECONDS_WHEN_INTERRUPTED, budget.cores)
        budget = _announced(budget, stage, self.listener)
        part = self.schedule.only({turn.name for turn in window.turns})
        free = [turn.name for turn in part.turns if turn.name not in self.fixed]
        known = {name: a for name in free if (a := self.planned.get(name) or self.previous.get(name))}
        published = {name: self.previous[name] for name in free if name in self.previous}
        ends = None if is_last or window.day is None else self.schedule.midnight(window.day + ONE_DAY)
        lasting = {turn.name for turn in part.turns if ends is None or turn.arrival < ends}
        frozen = sum(
            turn.name in self.fixed and (self.fixed[turn.name].status == "frozen" or not turn.pinned_gate)
            for turn in part.turns
        )
        task = WindowTask(
            scenario=part,
            fixed=Fixed(self.schedule, self.fixed),
            steering=Steering(published, self._partners(part, set(free))),
            warm=known or None,
            lasting=lasting,
            options=self.options,
            objective=self.objective,
            stage=stage,
            listener=self.listener,
        )
        found = task.solve(
            budget, np.random.default_rng([self.options.seed, window.day.toordinal() if window.day else 0])
        )
        self.planned |= found.plans[0]
        self.fixed = {name: found.plans[0][name] for name in lasting} | self.fixed
        self.runs.append(
            WindowRun(
                window.day,
                len(part.turns),
                frozen,
                budget.elapsed,
                found.milestones,
                found.solver_finished,
            )
        )
        if not found.tows_chosen:
            self.notes.append(Finding(f"{stage}: the time ran out before tows were chosen; allow more seconds"))
        return found

    def _partners(self, part: Scenario, free: Collection[str]) -> dict[str, list[Partner]]:
        partners = defaultdict(list)
        for transfer in self.schedule.transfers_of(free):
            inbound, onward = transfer.arriving_turn, transfer.departing_turn
            for own, other, arrives in ((onward, inbound, True), (inbound, onward, False)):
                if own in free and other in self.partners and other in self.fixed and other not in part.turn_named:
                    gate = self.fixed[other].gate if arrives else self.fixed[other].last_gate
                    partners[own].append(Partner(self.schedule.turn_named[other], gate, transfer.passengers, arrives))
        return dict(partners)


def plan_schedule(
    scenario: Scenario,
    horizon: Horizon,
    options: Options,
    previous: Plan | None = None,
    listener: Listener | None = None,
    interrupt: Event | None = None,
) -> Planned:
    """Plans the horizon's days and bounds the cost. Setting `interrupt` ends the search with the best plan so far."""
    windows = horizon.windows(scenario)
    if options.max_remote is not None and len(windows) > 1:
        raise InputError(Finding("a limit on remote turns needs a single window: plan one day, or all at once"))
    covered, earlier = horizon.covered(scenario), horizon.previous(scenario, previous)
    decided, objective = commitments(scenario, covered, earlier), Objective.of(options, covered)
    load_kernels(options.method, options.robust is not None)
    until = scenario.midnight(windows[-1].day + ONE_DAY) if windows[-1].day else None
    aside = SetAside(covered, decided)
    windows, objective = aside.taken_from(windows), aside.left_of(objective)

    budget = Budget(options.time_limit * max(1, len(windows)), options.cores or available_cores(), interrupt or Event())
    partners = (covered if horizon.only_day else scenario).turn_named
    roll = _Roll(scenario, options, objective, budget, listener, previous or {}, dict(decided.fixed.plan), partners)
    last = Found([], [], None, None)
    for number, window in enumerate(windows, start=1):
        count = f" ({number} of {len(windows)})" if len(windows) > 1 else ""
        last = roll.plan(window, f"Planning {window.day or 'all days'}{count}", number == len(windows))
        if len(windows) > 1:
            last = replace(last, searched=None)  # It covers only a part, and a hub's arrays are large.
    places = {**roll.planned, **decided.aside}
    plan = {t.name: replace(places[t.name], status=decided.status(t, until)) for t in covered.turns}
    proving = budget.within(budget.left - _SPARE_SHARE * (options.seconds or 0))
    if budget.interrupt.is_set():
        proving = Budget(_PROOF_SECONDS_WHEN_INTERRUPTED, budget.cores)
    proof, proving = None, _announced(proving, "Proving a bound", listener)
    if windows:
        proof = certify(aside.rest, plan, decided.fixed, objective, proving, len(windows), last.searched)
    proof = aside.added_to(proof, plan, Objective.of(options, covered))
    if options.max_remote is not None and proof.remote_turns > options.max_remote:
        if proof.remote_at_least > options.max_remote:
            cause = (
                f"no plan has at most {options.max_remote} remote turns: there must be at least {proof.remote_at_least}"
            )
        else:
            cause = f"no plan with at most {options.max_remote} remote turns was found; allow more time"
        raise InputError(Finding(cause))
    return Planned(
        days=horizon.days(scenario),
        plan=plan,
        alternatives=[
            changes
            for other in last.plans[1:]
            if (changes := _differences(plan, other)) and aside.costs_alike(plan, other)
        ],
        proof=proof,
        options=options,
        windows=roll.runs,
        seconds=budget.elapsed,
        interrupted=budget.interrupt.is_set(),
        previous=earlier,
        notes=[Finding.of(*why, f"; it now has {plan[n].gate}") for n, why in decided.reasons.items()] + roll.notes,
    )


def _announced(budget: Budget, stage: str, listener: Listener | None) -> Budget:
    if listener:
        listener(Standing(stage, 0.0))
    return budget.metered(listener and (lambda done: listener(Standing(stage, done))))


def _differences(plan: Plan, other: Plan) -> dict[str, str]:
    return {name: assignment.gate for name, assignment in other.items() if assignment.gate != plan[name].gate}
