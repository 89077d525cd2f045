"""How many stands a schedule needs: the demand, the fewest stands to add as a variant, and the replay of that."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

from gateplan.planning import Request
from gateplan.run import Run
from gateplan.studies.capacity_search import Fewest, StandSearch
from gateplan.studies.job_runner import JobRunner
from planner.capacity.demand import CategoryDemand, demand_of
from planner.capacity.kinds import Expansion, copy_names, free_prefix, kinds_of
from planner.capacity.parts import Miss, Placement, SchedulePart, suitability
from planner.rolling.frozen import commitments
from scenarios import limits
from scenarios.findings import Finding, InputError, counted
from scenarios.model import ONE_DAY, Scenario, Turn
from scenarios.plans.assignments import Assignment
from scenarios.schedule.growth import copies_in_order, grown, turns_in
from sim.replay import Replay, replay
from terminal.gates import APRON, Gate

_GROWTH_TRIED = 100
"""In percent: how far to look for the growth at which a category runs out, unless more is asked for."""


@dataclass(frozen=True)
class CapacityQuestion:
    contact_share: float | None = None
    """From 0 to 1. Without it, no turn is to be on the apron."""
    growth: float | None = None
    """In percent. It replaces the scenario's own."""

    def __post_init__(self) -> None:
        if self.contact_share is not None and not 0 < self.contact_share <= 1:
            raise InputError(Finding("the contact share must be above 0 and at most 100%; write it like 0.9 or 90"))
        if self.growth is not None and not -100 < self.growth <= limits.GROWTH_PERCENT:
            cause = f"growth must be above -100 and at most {limits.GROWTH_PERCENT:,} percent, not {self.growth:g}"
            raise InputError(Finding(cause))

    @property
    def traffic(self) -> dict[str, Any]:
        """As a variant's keys."""
        return {} if self.growth is None else {"traffic": {"growth_percent": self.growth}}

    @property
    def growth_tried(self) -> int:
        return 0 if self.growth is None else max(_GROWTH_TRIED, math.ceil(self.growth))


@dataclass(frozen=True, eq=False)
class CapacityStudy:
    scenario: Scenario
    """As the user gave it."""
    question: CapacityQuestion
    asked_days: list[date]
    days: list[date]
    """With those around them that their windows reach."""
    demand: list[CategoryDemand]
    runs_out_at: list[int | None]
    """For each of those: the least whole percentage of growth at which demand exceeds supply, if any tried does."""
    new_stands: list[tuple[list[Gate], list[str]]]
    """For each kind that is added: today's stands of that kind, of which the first is copied, and the copies' names."""
    unfit: list[Turn]
    allowed: int
    """How many turns may miss the aim."""
    fewest: Fewest
    variant: dict[str, Any]
    witness: Run
    """The plan, replayed at the variant as it is read from its keys."""


def study_capacity(
    runner: JobRunner, scenario: Scenario, question: CapacityQuestion, request: Request
) -> CapacityStudy:
    days, kinds, prefix = request.horizon.days(scenario), kinds_of(scenario), free_prefix(scenario)
    if not kinds:
        raise InputError(Finding("every stand is closed for good, so there is no kind of stand to add"))
    models = [stands[0].name for stands in kinds]
    runner.tell("Reading the kinds of stand")
    # The stands that are modelled are read from the same keys as those that are written, so they cannot differ.
    keys = _keys(scenario, {model: copy_names(prefix, model, 1) for model in models})
    copied = _varied(scenario, keys if question.growth is None else keys | {"traffic": {"growth_percent": 0}})
    expansion = Expansion.of(copied, models, prefix)
    today = expansion.with_stands(copied, expansion.nothing)
    del copied
    schedule = grown(today, question.growth) if question.growth else today
    covered = request.horizon.covered(schedule)

    runner.tell("Counting the demand")
    pins, miss = commitments(schedule, covered).fixed, _miss(scenario, question)
    unfit, versatile = suitability(whole := SchedulePart(expansion, miss, covered, pins))
    demand, runs_out_at = _demand(today, covered, question, request)
    fitting = covered.turn_named.keys() - unfit
    allowed = 0 if question.contact_share is None else math.floor(len(fitting) * (1 - question.contact_share) + 1e-9)
    fewest = Fewest(Placement(expansion.nothing, {}, frozenset()), 0, False)
    if fitting:
        fewest = StandSearch(runner, whole.only(fitting), versatile, request.options).fewest(allowed)

    runner.tell("Replaying the plan")
    mix, plan, missed = fewest.placement
    plan = {turn.name: plan.get(turn.name) or Assignment(APRON) for turn in covered.turns}
    variant = {"name": f"{scenario.name}, with {counted(sum(mix), 'new stand')}", **question.traffic}
    variant |= _apron_last(scenario) if miss is Miss.APRON or not (miss is Miss.BUS or scenario.towing.allowed) else {}
    variant |= _keys(scenario, dict(zip(models, expansion.names(mix), strict=True)))
    seen = replay(_varied(scenario, variant), plan)
    _confirm(seen, miss, len(missed) + len(unfit))
    first = days[0] if request.horizon.only_day else days[0] - ONE_DAY
    return CapacityStudy(
        scenario=scenario,
        question=question,
        asked_days=days,
        days=sorted({*days, *(day for turn in covered.turns if (day := covered.day_of(turn.arrival)) >= first)}),
        demand=demand,
        runs_out_at=runs_out_at,
        new_stands=[(stands, names) for stands, names in zip(kinds, expansion.names(mix), strict=True) if names],
        unfit=[covered.turn_named[name] for name in unfit],
        allowed=allowed,
        fewest=fewest,
        variant=variant,
        witness=Run(seen, None, scenario.notes),
    )


def _miss(scenario: Scenario, question: CapacityQuestion) -> Miss:
    """An airport that lists no remote stands has only the apron to tow to."""
    if question.contact_share is not None:
        return Miss.BUS
    has_stands = any(not (gate.contact or gate.closed) for gate in scenario.terminal.gates)
    return Miss.APRON if has_stands or scenario.costs.apron_last else Miss.APRON_UNTOWED


def _varied(scenario: Scenario, keys: Mapping[str, Any]) -> Scenario:
    assert scenario.recipe is not None
    return scenario.recipe.varied(keys)


def _keys(scenario: Scenario, copies: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    """Those that add these copies of stands. A copy boards from the same bus gates as its model."""
    gates, groups = scenario.terminal.gates, []
    for pool in (pool for pool in scenario.rules.pools if pool.names):
        own = [gate for gate in gates if gate.name in pool.gates]
        stands = [name for gate in own for name in (gate.name, *copies.get(gate.name, ()))]
        at = next(({"at": gate.boarding_node} for gate in own if gate.boarding_node), {})
        groups.append({"names": list(pool.names), "gates": stands, "minutes": pool.minutes, **at})
    changes = [{"gates": list(names), "like": model} for model, names in copies.items() if names]
    return ({"pools": {"bus_gates": groups}} if groups and changes else {}) | ({"change": changes} if changes else {})


def _apron_last(scenario: Scenario) -> dict[str, Any]:
    """The keys that make `plan` put an empty apron before all else.

    Where nothing has a cost it puts bridges first, even if that leaves a turn on the apron. A price on remote turns
    makes those its second aim.
    """
    keys: dict[str, Any] = {} if scenario.costs.apron_last else {"rules": {"apron": "last"}}
    has_buses = any(not gate.contact or gate.has_limited_bridge for gate in scenario.terminal.gates)
    return keys | ({"prices": {"remote_turn": 1}} if has_buses and not scenario.has_costs else {})


def _demand(
    today: Scenario, covered: Scenario, question: CapacityQuestion, request: Request
) -> tuple[list[CategoryDemand], list[int | None]]:
    """`today` is the whole schedule without growth."""
    if question.growth is None:
        demand = demand_of(covered)
        return demand, [None] * len(demand)
    base, tried = request.horizon.covered(today), range(question.growth_tried + 1)
    copies = enumerate(islice(copies_in_order(today), turns_in(today, tried[-1])))
    further = {k: copy for k, (turn, copy) in copies if turn.name in base.turn_named}
    if question.growth < 0:  # Growth is then counted from the schedule as it is, by putting back what was taken out.
        further = {-1 - k: t for k, t in enumerate(base.turns) if t.name not in covered.turn_named} | further
        base = covered
    ranks, studied = list(further), sum(k < turns_in(today, question.growth) for k in further) * (question.growth > 0)
    demand = demand_of(base, list(further.values()), studied)

    def percent(count: int | None) -> int | None:
        return count and next(percent for percent in tried if turns_in(today, percent) > ranks[count - 1])

    return demand, [percent(each.short_from) for each in demand]


def _confirm(seen: Replay, miss: Miss, misses: int) -> None:
    found = {Miss.APRON: seen.apron_visits, Miss.APRON_UNTOWED: seen.apron_turns, Miss.BUS: seen.remote_turns}[miss]
    if found != misses:
        raise RuntimeError(f"the planner counts {misses} turns at {miss.value}, but the replay {found}")
