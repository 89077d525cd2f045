"""Making one plan, and replaying one."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime
from typing import TYPE_CHECKING

from gateplan.api.loading import scenario_of
from gateplan.arguments import PathName, Planning, day_of, request_of, table_of, with_delays
from gateplan.planning import run_plan, run_replay
from gateplan.results.result import Result
from gateplan.results.tradeoff import Tradeoff
from gateplan.studies.job_runner import Execution, open_runner
from gateplan.studies.jobs import Runs, try_all
from gateplan.studies.tradeoff import run_tradeoff
from planner.options import HarmonySettings, Method, ObjectiveName, Options
from planner.rolling.horizon import Horizon
from scenarios.model import Scenario

if TYPE_CHECKING:
    import pandas as pd

RUNS = 100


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

    Only the scenario is needed. The other arguments fall into five groups:

    - Which days: `day`, `only_day`, `first_day`, `last_day` and `at_once`.
    - Replanning from an earlier plan: `previous`, `now` and `move_penalty`.
    - What makes a plan good: `objective`, `max_remote`, `robust` and `delays`.
    - How to search: `method`, `seconds`, `seed` and `harmony`.
    - The machine: `cores` and `progress`.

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
        robust: The percentage of the cost, from 0 to 100, that may be spent on fewer gate conflicts under delays.
        delays: Those to be robust against: "typical" (the default), or a history as a file or a frame.
        method: "hybrid" (the default), "exact" (an integer program), or the published searches "paper" and "basic".
        seconds: The time limit for each window, search and bound together. By default the amount of work is fixed, and
            a seed always gives the same plan.
        seed: Of the random choices. By default 0.
        harmony: The parameters of the published searches. By default the paper's.
        cores: How many to use. By default all.
        progress: Whether to draw a bar on standard error. By default False.

    Returns:
        The plan, with its figures and its lower bounds.

    Raises:
        InputError: If a file or an argument is wrong, pins contradict a rule or each other, or no plan within
            `max_remote` is found.
    """
    scenario, model = with_delays(scenario_of(scenario), delays)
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
        return Result(run_replay(scenario_of(scenario), table_of(plan)))
    options = Options(seed=seed, cores=cores)
    scenario, model = with_delays(scenario_of(scenario), "typical" if delays is None else delays)
    run = run_replay(scenario, table_of(plan))
    asked = Runs(
        model,
        (1 if model.are_none or (model.actual and not scenario.transfers) else RUNS) if runs is None else runs,
        int(options.seed),
    )
    with open_runner(Execution(cores, cluster, checkpoint, progress)) as runner:
        return Result(replace(run, trial=try_all(runner, [(run.scenario, run.replay.plan)], asked)[0]))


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
    return Tradeoff(run_tradeoff(scenario_of(scenario), horizon, options, points, progress))
