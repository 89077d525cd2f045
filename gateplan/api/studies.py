"""Comparing variants, and finding good ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from gateplan.api.loading import load, scenario_of
from gateplan.api.planning import RUNS
from gateplan.arguments import PathName, Planning, request_of, with_delays
from gateplan.results.comparison import Comparison
from gateplan.results.suggestion import Suggestion
from gateplan.studies.compare import Study, compare_scenarios
from gateplan.studies.job_runner import Execution, open_runner
from gateplan.studies.jobs import Runs
from gateplan.studies.own_plan import as_flown, from_table
from gateplan.studies.suggest import advise, gates_named
from gateplan.studies.variants import as_proposal
from planner.design.categories import KINDS, AllowedChanges
from scenarios.findings import Finding, InputError
from scenarios.model import Scenario

if TYPE_CHECKING:
    import pandas as pd


def compare(
    base: Scenario | PathName,
    *variants: Scenario | PathName | Mapping[str, Any],
    plan: pd.DataFrame | PathName | None = None,
    seeds: int = 3,
    runs: int = RUNS,
    delays: pd.DataFrame | PathName | None = None,
    cluster: str | None = None,
    checkpoint: PathName | None = None,
    progress: bool = False,
    **planning: Unpack[Planning],
) -> Comparison:
    """Plans and replays variants as it does their base, and tells which differences are real.

    All are priced as the base is, unless a variant of that base states a price of its own. With no variant, the plan as
    flown, which is the stands that the schedule names, is scored beside gateplan's.

    Args:
        base: What `load` returns, or the path of a scenario.
        *variants: The same, or dictionaries of the keys that differ, such as {"rules": {"buffer_minutes": 30}}.
            On a map, a GeoJSON file stands for the variant that has it as its proposal.
        plan: A plan of your own to score too, as a file or a frame, by turn or by flight. By default none.
        seeds: How many plans to make for each scenario. Their spread tells noise. By default 3.
        runs: How many replays of each plan under delays. By default 100.
        delays: As for `simulate`. By default "typical", but "actual" for your own plan if the schedule has them.
        cluster: The address of a Dask scheduler whose workers are to do the jobs. By default they are local.
        checkpoint: A folder in which finished jobs are kept and looked for. It is yours to delete. By default none.
        progress: Whether to draw a bar on standard error. By default False.
        **planning: Any of `plan`'s other arguments, such as `day`, `objective` or `seconds`.

    Returns:
        Each scenario's best plan, and its differences from the base.

    Raises:
        InputError: If there is nothing to compare, or a file or an argument is wrong.
        TypeError: For an argument that `plan` does not take.
    """
    scenario = scenario_of(base)
    own = as_flown(scenario) if plan is None and not variants else None
    if plan is not None:
        source = Path(plan) if isinstance(plan, str | PathLike) else plan
        scenario = scenario.with_file(source)
        own = from_table(source, scenario)
    if not variants and own is None:
        cause = "there is nothing to compare: give a variant's file, a change such as --buffer 30, or --plan"
        raise InputError(Finding(cause))
    if delays is None:
        delays = "actual" if own and any(turn.actual_delays != (None, None) for turn in scenario.turns) else "typical"
    scenario, study = study_of(scenario, seeds, runs, delays, planning)
    scenarios = [scenario, *(_variant(scenario, variant) for variant in variants)]
    with open_runner(Execution(planning.get("cores"), cluster, checkpoint, progress)) as runner:
        return Comparison(compare_scenarios(runner, scenarios, study, own), study)


def suggest(
    scenario: Scenario | PathName,
    *,
    changes: int | None = None,
    arrange: bool = False,
    mix_sectors: bool = False,
    gates: Sequence[str] | None = None,
    kinds: Sequence[str] | None = None,
    prices: Mapping[str, float] | None = None,
    budget: float | None = None,
    seeds: int = 2,
    runs: int = RUNS,
    delays: pd.DataFrame | PathName = "typical",
    cluster: str | None = None,
    checkpoint: PathName | None = None,
    progress: bool = False,
    **planning: Unpack[Planning],
) -> Suggestion:
    """Finds the gates whose change of category gains most, and compares the result with today's gates.

    Args:
        scenario: What `load` returns, or the path of a scenario.
        changes: The most gates to change, up to 50. Every number from 1 to this is a step of its own. By default 1.
        arrange: Keep the categories, and choose where they sit. It takes no changes, kinds, prices or budget. By
            default False.
        mix_sectors: With `arrange`, let one sector's gates sit among another's. By default False.
        gates: The names of the gates that may change, which may hold * and ?. By default all.
        kinds: Which of "enlarge", "shrink", "add-sector" and "drop-sector" are allowed. By default all.
        prices: By kind of change, in any unit of money. By default 1 each.
        budget: For all changes together, in the same unit. By default there is no limit.
        seeds: How many plans to make for each step. By default 2.
        runs: How many replays of each plan under delays. By default 100.
        delays: As for `simulate`. By default "typical".
        cluster: The address of a Dask scheduler for the comparison's jobs. By default they are local.
        checkpoint: A folder in which finished jobs are kept and looked for. It is yours to delete. By default none.
        progress: Whether to draw a bar on standard error. By default False.
        **planning: Any of `plan`'s other arguments, such as `day`, `objective` or `seconds`.

    Returns:
        The comparison of all steps, with the last one as a variant.

    Raises:
        InputError: If no gate may be changed, or a file or an argument is wrong.
        TypeError: For an argument that `plan` does not take.
    """
    if arrange and (changes, kinds, prices, budget) != (None,) * 4:
        raise InputError(Finding("arranging keeps the categories, so it takes no changes, kinds, prices or budget"))
    if mix_sectors and not arrange:
        raise InputError(Finding("mixing the sectors bears only on arranging"))
    loaded, study = study_of(scenario_of(scenario), seeds, runs, delays, planning)
    named = gates_named(loaded, gates) if gates else None
    allowed = AllowedChanges(named, kinds or KINDS, prices or {}, budget, mix_sectors)
    most = None if arrange else 1 if changes is None else changes
    with open_runner(Execution(planning.get("cores"), cluster, checkpoint, progress)) as runner:
        return Suggestion(advise(runner, loaded, study, allowed, most), study)


def _variant(base: Scenario, variant: Scenario | PathName | Mapping[str, Any]) -> Scenario:
    if isinstance(variant, str | PathLike):
        variant = as_proposal(Path(variant)) or variant
    if isinstance(variant, Mapping) and "extends" not in variant and base.recipe:
        return base.recipe.varied(variant)
    return variant if isinstance(variant, Scenario) else load(variant)


def study_of(
    scenario: Scenario, seeds: int, runs: int, source: pd.DataFrame | PathName, planning: Planning
) -> tuple[Scenario, Study]:
    """Reads a study's arguments. The scenario comes back with the notes on them."""
    scenario, delays = with_delays(scenario, source)
    scenario, request = request_of(scenario, planning, delays)
    return scenario, Study(request, Runs(delays, runs, request.options.seed), seeds)
