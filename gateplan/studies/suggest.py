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
    previous = previous_for(scenario, study.request)
    commitments(scenario, covered, previous)
    ready_kernels(replace(options, method="hybrid"))
    from planner.design.conversions import Converter
    from planner.design.placement import Placer
    from planner.design.trials import Setting

    setting, cores = (
        Setting(scenario, covered, previous, Objective.of(options, covered)),
        options.cores or available_cores(),
    )
    # The gates that may change are settled here, since the floor's model has no pins to tell.
    allowed = replace(allowed, gates=[gate.name for group in changeable(covered, allowed) for gate in group])
    placer, steps = Placer(setting, options.seed, Budget(cores=cores)), []

    def budget() -> Budget:
        return Budget(max(_LEAST_SECONDS, options.time_limit), cores)

    if changes is None:
        runner.tell("Arranging the categories")
        steps.append(Proposal(None, placer.arrange(allowed)))
    else:
        converter = Converter(setting, allowed, placer.present.plan)
        floors = [Converter(freer, allowed, placer.present.plan) for freer in setting.for_floors()]
        for most in range(1, changes + 1):
            runner.tell(f"Choosing {counted(most, 'change')}")
            choice = converter.best(most, budget())
            at_least = min((f.remote_at_least(most, budget()) for f in floors), default=choice.remote_at_least)
            steps.append(Proposal(most, *placer.best_of(choice.candidates), at_least, choice.complete))
    runner.tell("Counting the gates that every turn would need")
    needed = _needed(covered, budget())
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


def _needed(scenario: Scenario, budget: Budget) -> dict[str, Any] | None:
    from planner.design.conversions import shortfall

    missing = shortfall(scenario, budget)
    if missing is None:
        return None
    today = Counter(gate.category for gate in scenario.terminal.gates if gate.contact and not gate.closed)
    rows = [
        {"category": str(category), "today": today[category], "to_add": total - today[category], "total": total}
        for category, total in (today + Counter(missing.gates)).items()
    ]
    return {"to_add": sum(missing.gates.values()), "proven_fewest": missing.proven, "categories": rows}
