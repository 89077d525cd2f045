"""The public functions. They only wire the packages together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from gateplan.arguments import PathName, Planning, day_of, request_of, table_of, with_delays
from gateplan.planning import run_plan, run_replay
from gateplan.results.comparison import Comparison
from gateplan.results.result import Result
from gateplan.results.suggestion import Suggestion
from gateplan.results.tradeoff import Tradeoff
from gateplan.studies.compare import Study, compare_scenarios
from gateplan.studies.job_runner import Execution, open_runner
from gateplan.studies.jobs import Runs, try_all
from gateplan.studies.own_plan import OwnPlan, as_flown
from gateplan.studies.suggest import advise, gates_named
from gateplan.studies.tradeoff import run_tradeoff
from gateplan.studies.variants import as_proposal
from planner.design.categories import KINDS, AllowedChanges
from planner.options import HarmonySettings, Method, ObjectiveName, Options
from planner.rolling.horizon import Horizon
from scenarios.examples import DEMO
from scenarios.findings import Finding, InputError
from scenarios.inference.plans import read_any_plan
from scenarios.loader import load_scenario
from scenarios.model import Scenario
from scenarios.synthetic.airport import SyntheticAirport
from scenarios.tables.writer import write_new_files

if TYPE_CHECKING:
    import pandas as pd

EXAMPLE: Path = DEMO
"""The folder of the bundled synthetic scenario that `gateplan demo` plans."""

_RUNS = 100


def load(
    source: PathName | Mapping[str, Any] | None = None,
    *,
    turns: pd.DataFrame | None = None,
    gates: pd.DataFrame | None = None,
    transfers: pd.DataFrame | None = None,
    walkways: pd.DataFrame | None = None,
    processing: pd.DataFrame | None = None,
    nodes: pd.DataFrame | None = None,
    arrivals: pd.DataFrame | None = None,
    departures: pd.DataFrame | None = None,
    closures: pd.DataFrame | None = None,
    movements: pd.DataFrame | None = None,
    skip_bad_rows: bool = False,
) -> Scenario:
    """Reads and checks a scenario.

    Args:
        source: A scenario file, a folder that holds scenario.toml, or a dictionary with the same keys. By default no
            key is set, so the frames must give at least the turns and the gates.
        turns: A frame that stands in for that table's file, as do the next nine. It needs the columns `arrival`,
            `departure` and `aircraft`.
        gates: The gates, with the column `gate`.
        transfers: `arrival_flight`, `departure_flight` and `passengers`.
        walkways: `from`, `to`, and `metres` or `minutes`, for a layout of the kind "graph".
        processing: The `minutes` between two sectors and halls.
        nodes: `node`, `x` and `y`, in metres.
        arrivals: With `departures`, in place of `turns`: `time`, `flight` and `aircraft`.
        departures: The same for departing flights.
        closures: `gate`, `from` and `until`.
        movements: Arrivals and departures in one list, with a column `direction`.
        skip_bad_rows: Whether to leave out rows with errors, and list them in the results. By default they are errors.

    Returns:
        The scenario, for `plan` and the other functions.

    Raises:
        InputError: With every error that was found, each with its file, row, column and cause.
    """
    given = {"turns": turns, "gates": gates, "transfers": transfers, "walkways": walkways, "processing": processing}
    given |= {
        "nodes": nodes,
        "arrivals": arrivals,
        "departures": departures,
        "closures": closures,
        "movements": movements,
    }
    frames = {name: frame for name, frame in given.items() if frame is not None}
    return load_scenario(
        Path(source) if isinstance(source, str | PathLike) else source or {},
        frames,
        overrides={"skip_bad_rows": True} if skip_bad_rows else None,
    )


def plan(
    scenario: Scenario | PathName,
    *,
    day: date | str | None = None,
    only_day: bool = False,
    first_day: date | str | None = None,
    last_day: date | str | None = None,
    at_once: bool = False,
    previous: Result | pd.DataFrame | PathName | None = None,
    now: datetime | str | None = None,
    move_penalty: float | None = None,
    objective: ObjectiveName = "walking",
    max_remote: int | None = None,
    method: Method = "hybrid",
    seconds: float | None = None,
    seed: int = 0,
    cores: int | None = None,
    harmony: HarmonySettings | None = None,
    progress: bool = False,
    robust: float | None = None,
    delays: pd.DataFrame | PathName = "typical",
) -> Result:
    """Gives every turn a gate, bounds the cost, and replays the plan.

    By default it rolls through the whole schedule, a three-day window at a time. Ctrl-C ends the search and still
    returns the best plan so far.

    Args:
        scenario: What `load` returns, or the path of a scenario.
        day: Plan only this day's window, from the day before to the day after. A date, or text like "2026-06-02".
        only_day: With `day`: just the turns that are on the ground on that day. By default False.
        first_day: Roll from this day. By default from the schedule's first.
        last_day: Roll up to and including this day. By default to the schedule's last.
        at_once: Solve the whole schedule as one problem. By default False.
        previous: An earlier plan, as a result, a frame or a file. What it committed, and arrived before the first day,
            is frozen. Its other turns move only at a price.
        now: With `previous`: the local time of planning. What has arrived by then, or will within the scenario's freeze
            time, is frozen too.
        move_penalty: With `previous`: the price of a move, in passenger-metres or passenger-minutes. It is no part of
            the reported cost. By default the scenario's.
        objective: "walking" (the default) puts the least cost first, and "contact" the fewest remote turns.
        max_remote: Seek the least cost with at most this many remote turns. It needs a single window, the objective
            "walking", and the method "hybrid" or "exact". By default there is no limit.
        method: "hybrid" (the default), "exact" (an integer program), or the published searches "paper" and "basic".
        seconds: The time limit for each window, search and bound together. By default the amount of work is fixed, and
            a seed always gives the same plan.
        seed: Of the random choices. By default 0.
        cores: How many to use. By default all.
        harmony: The parameters of the published searches. By default the paper's.
        progress: Whether to draw a bar on standard error. By default False.
        robust: The percentage of the cost, from 0 to 100, that may be spent on fewer gate conflicts under delays.
        delays: Those to be robust against: "typical" (the default), or a history as a file or a frame.

    Returns:
        The plan, with its figures and its lower bounds.

    Raises:
        InputError: If a file or an argument is wrong, pins contradict a rule or each other, or no plan within
            `max_remote` is found.
    """
    scenario, model = with_delays(_scenario(scenario), delays)
    asked = Planning(day=day, only_day=only_day, first_day=first_day, last_day=last_day, at_once=at_once)
    asked |= Planning(previous=previous, now=now, move_penalty=move_penalty, objective=objective, robust=robust)
    asked |= Planning(max_remote=max_remote, method=method, seconds=seconds, seed=seed, cores=cores, harmony=harmony)
    return Result(run_plan(*request_of(scenario, asked, model), progress))


def simulate(
    scenario: Scenario | PathName,
    plan: Result | pd.DataFrame | PathName,
    *,
    runs: int | None = None,
    delays: pd.DataFrame | PathName | None = None,
    seed: int = 0,
    cores: int | None = None,
    cluster: str | None = None,
    checkpoint: PathName | None = None,
    progress: bool = False,
) -> Result:
    """Replays anyone's plan as scheduled, and with `runs` or `delays` also under early and late flights.

    Args:
        scenario: What `load` returns, or the path of a scenario.
        plan: A result, or a frame or file with the columns `turn` and `gate`. It may cover a part of the schedule.
        runs: How many replays under delays. By default 100 if `delays` is given, or 1 if that leaves nothing to chance.
        delays: "typical" (the default with `runs`), "none", "actual" for the schedule's own actual times, or a file or
            frame with a history or with one day's actual times.
        seed: Of the drawn delays. By default 0.
        cores: How many local processes to use. By default one for each core.
        cluster: The address of a Dask scheduler whose workers are to do the runs. By default they are local.
        checkpoint: A folder in which finished jobs are kept and looked for. It is yours to delete. By default none.
        progress: Whether to draw a bar on standard error. By default False.

    Returns:
        The plan with its figures. A broken rule raises nothing: it is listed in `violations`.

    Raises:
        InputError: If a file or an argument is wrong, or the plan names an unknown turn or gate.
    """
    if runs is None and delays is None:
        return Result(run_replay(_scenario(scenario), table_of(plan)))
    options = Options(seed=seed, cores=cores)
    scenario, model = with_delays(_scenario(scenario), "typical" if delays is None else delays)
    run = run_replay(scenario, table_of(plan))
    asked = Runs(
        model,
        (1 if model.are_none or (model.actual and not scenario.transfers) else _RUNS) if runs is None else runs,
        int(options.seed),
    )
    with open_runner(Execution(cores, cluster, checkpoint, progress)) as runner:
        return Result(replace(run, trial=try_all(runner, [(run.scenario, run.replay.plan)], asked)[0]))


def compare(
    base: Scenario | PathName,
    *variants: Scenario | PathName | Mapping[str, Any],
    plan: pd.DataFrame | PathName | None = None,
    seeds: int = 3,
    runs: int = _RUNS,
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
    scenario = _scenario(base)
    own = as_flown(scenario) if plan is None and not variants else None
    if plan is not None:
        source = Path(plan) if isinstance(plan, str | PathLike) else plan
        own = OwnPlan(source.name if isinstance(source, Path) else "Your plan", *read_any_plan(source, scenario))
    if not variants and own is None:
        cause = "there is nothing to compare: give a variant's file, a change such as --buffer 30, or --plan"
        raise InputError(Finding(cause))
    if delays is None:
        delays = "actual" if own and any(turn.actual_delays != (None, None) for turn in scenario.turns) else "typical"
    scenario, study = _study(scenario, seeds, runs, delays, planning)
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
    runs: int = _RUNS,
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
    loaded, study = _study(_scenario(scenario), seeds, runs, delays, planning)
    named = gates_named(loaded, gates) if gates else None
    allowed = AllowedChanges(named, kinds or KINDS, prices or {}, budget, mix_sectors)
    most = None if arrange else 1 if changes is None else changes
    with open_runner(Execution(planning.get("cores"), cluster, checkpoint, progress)) as runner:
        return Suggestion(advise(runner, loaded, study, allowed, most), study)


def tradeoff(
    scenario: Scenario | PathName,
    *,
    day: date | str | None = None,
    only_day: bool = False,
    points: int = 12,
    seconds: float | None = None,
    seed: int = 0,
    cores: int | None = None,
    progress: bool = False,
) -> Tradeoff:
    """Finds what each further aircraft at a bridge costs, from the fewest remote turns to the least cost.

    Args:
        scenario: What `load` returns, or the path of a scenario.
        day: Plan this day's three-day window. By default all turns are planned at once.
        only_day: With `day`: just the turns that are on the ground on that day. By default False.
        points: The most plans to make, from 2 to 200. By default 12.
        seconds: The time limit for each plan. By default the amount of work is fixed.
        seed: Of the random choices. By default 0.
        cores: How many to use. By default all.
        progress: Whether to draw a bar on standard error. By default False.

    Returns:
        The plans that no other beats on both counts.

    Raises:
        InputError: If a file or an argument is wrong.
    """
    horizon = Horizon(day_of(day), only_day, at_once=day is None)
    options = Options(seconds=seconds, seed=seed, cores=cores)
    return Tradeoff(run_tradeoff(_scenario(scenario), horizon, options, points, progress))


def generate(
    folder: PathName,
    *,
    gates: int = SyntheticAirport.gates,
    days: int = SyntheticAirport.days,
    turns_per_day: int | None = None,
    groups_per_turn: float | None = None,
    layout: Literal["piers", "line"] = "piers",
    first_day: date | str = SyntheticAirport.first_day,
    seed: int = 0,
    kind: Literal["hub", "ordinary"] = "hub",
) -> Path:
    """Writes a synthetic airport: a scenario file and its tables.

    Args:
        folder: Where to write. It is made if need be.
        gates: How many, up to 2,000. By default 69.
        days: Of traffic. By default 3.
        turns_per_day: By default 3.6 for each gate of a hub, and 5 at an ordinary airport.
        groups_per_turn: The mean number of transfer groups on an arriving flight. By default 3 at a hub, else 0.
        layout: "piers" (the default) or "line".
        first_day: A date, or text like the default "2026-06-01".
        seed: The same seed gives the same airport. By default 0.
        kind: "hub" (the default) has banks, sectors and transfers. "ordinary" has local passengers, airlines'
            preferences, split stands, wingtip rules and remote stands.

    Returns:
        The path of the scenario file.

    Raises:
        InputError: If an argument is out of range, or one of the files exists already.
    """
    start = day_of(first_day) or SyntheticAirport.first_day
    files = SyntheticAirport(gates, days, turns_per_day, groups_per_turn, layout, start, seed, kind).files()
    write_new_files(Path(folder), files)
    return Path(folder, "scenario.toml")


def _scenario(scenario: Scenario | PathName) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def _variant(base: Scenario, variant: Scenario | PathName | Mapping[str, Any]) -> Scenario:
    if isinstance(variant, str | PathLike):
        variant = as_proposal(Path(variant)) or variant
    if isinstance(variant, Mapping) and "extends" not in variant and base.recipe:
        return base.recipe.varied(variant)
    return variant if isinstance(variant, Scenario) else load(variant)


def _study(
    scenario: Scenario, seeds: int, runs: int, source: pd.DataFrame | PathName, planning: Planning
) -> tuple[Scenario, Study]:
    scenario, delays = with_delays(scenario, source)
    scenario, request = request_of(scenario, planning, delays)
    return scenario, Study(request, Runs(delays, runs, request.options.seed), seeds)
