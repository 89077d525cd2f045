"""Finds the best changes of category, or the best places for the categories, and compares them with today's gates."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gateplan.planning import ready_kernels
from gateplan.studies.compare import Entry, Study, compare_scenarios, score_of
from gateplan.studies.job_runner import JobRunner
from gateplan.studies.jobs import previous_for
from gateplan.studies.variants import change_to
from planner.budget import Budget, available_cores
from planner.design.categories import AllowedChanges, changeable
from planner.model.objective import Objective, Score
from planner.model.rules import why_not_towed
from planner.rolling.frozen import commitments
from scenarios.findings import Finding, InputError, counted
from scenarios.model import Scenario
from scenarios.readers.changes import gates_matching
from scenarios.tables.cells import CellError, Names
from terminal.gates import Category

MOST_CHANGES = 50
_LEAST_SECONDS = 30.0
"""For an integer program here, however short the time limit for a plan."""


@dataclass(frozen=True, eq=False)
class Proposal:
    most_changes: int | None
    """None for a rearrangement."""
    categories: Mapping[str, Category]
    price: float | None = None
    remote_at_least: int | None = None
    complete: bool = True


@dataclass(frozen=True, eq=False)
class Advice:
    scenario: Scenario
    steps: list[Proposal]
    entries: list[Entry]
    """The base's, and one for each step."""
    needed: dict[str, Any] | None


def gates_named(scenario: Scenario, patterns: Sequence[str]) -> list[str]:
    try:
        return gates_matching(list(patterns), Names("gate", (gate.name for gate in scenario.terminal.gates)))
    except CellError as error:
        raise InputError(Finding(f"gates: {error}")) from None


def advise(runner: JobRunner, scenario: Scenario, study: Study, allowed: AllowedChanges, changes: int | None) -> Advice:
    """With None for `changes`, the same categories are rearranged."""
    if changes is not None and not (isinstance(changes, int) and 1 <= changes <= MOST_CHANGES):
        raise InputError(Finding(f"changes must be from 1 to {MOST_CHANGES}, not {changes!r}"))
    options, covered = study.request.options, study.request.horizon.covered(scenario)
    commitments(scenario, covered, previous_for(scenario, study.request))
    if study.request.previous:
        # Which pins give way to frozen turns depends on the gates, so a floor for all changes can count on none.
        allowed = replace(allowed, gates=[g.name for group in changeable(covered, allowed) for g in group])
        covered = replace(covered, turns=tuple(replace(turn, pinned_gate=None) for turn in covered.turns))
    # The choice takes no account of tows, so what it proves holds only where none are possible.
    is_exact = all(why_not_towed(covered, turn) for turn in covered.turns if not turn.pinned_gate)
    ready_kernels(replace(options, method="hybrid"))
    from planner.design.conversions import Converter
    from planner.design.placement import Placer

    objective, cores = Objective.of(options, covered), options.cores or available_cores()
    placer = Placer(covered, objective, options.seed, Budget(cores=cores))
    steps = []
    if changes is None:
        runner.tell("Arranging the categories")
        steps.append(Proposal(None, placer.arrange(allowed)))
    else:
        converter = Converter(covered, allowed, placer.fair_plan())
        for most in range(1, changes + 1):
            runner.tell(f"Choosing {counted(most, 'change')}")
            choice = converter.best(most, objective, Budget(max(_LEAST_SECONDS, options.time_limit), cores))
            steps.append(
                Proposal(
                    most,
                    *placer.best_of(choice.candidates),
                    choice.remote_at_least if is_exact else None,
                    choice.complete,
                )
            )
    runner.tell("Counting the gates that every turn would need")
    needed = _needed(covered, is_exact, Budget(max(_LEAST_SECONDS, options.time_limit), cores))
    # Each is read from the very keys that will be written, so what is judged is what the user gets.
    assert scenario.recipe is not None
    variants = [scenario.recipe.varied({"name": _title(s), "change": change_to(scenario, s.categories)}) for s in steps]
    entries = compare_scenarios(runner, [scenario, *variants], study)
    # More changes are allowed, not required: a step that gains nothing keeps the one before it.
    for k, step in enumerate(steps):
        if _score(entries[k + 1]) >= _score(entries[k]):
            before = steps[k - 1] if k else Proposal(0, {}, step.price and 0)
            steps[k] = replace(step, categories=before.categories, price=before.price)
            entries[k + 1] = _renamed(entries[k], _title(steps[k]))
    return Advice(scenario, steps, entries, needed)


def _score(entry: Entry) -> Score:
    assert entry.best.planned is not None
    return score_of(entry.best.replay, entry.best.planned)


def _title(step: Proposal) -> str:
    return "Rearranged" if step.most_changes is None else f"Up to {counted(step.most_changes, 'change')}"


def _renamed(entry: Entry, name: str) -> Entry:
    seen = replace(entry.best.replay, scenario=replace(entry.best.scenario, name=name))
    return replace(entry, best=replace(entry.best, replay=seen))


def _needed(scenario: Scenario, is_exact: bool, budget: Budget) -> dict[str, Any] | None:
    from planner.design.conversions import shortfall

    missing = shortfall(scenario, budget)
    if missing is None:
        return None
    today = Counter(gate.category for gate in scenario.terminal.gates if gate.contact and not gate.closed)
    rows = [
        {"category": str(category), "today": today[category], "to_add": total - today[category], "total": total}
        for category, total in (today + Counter(missing.gates)).items()
    ]
    return {"to_add": sum(missing.gates.values()), "proven_fewest": missing.proven and is_exact, "categories": rows}
