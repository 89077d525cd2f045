"""The public functions. They only wire the packages together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gateplan.results import Result
from gateplan.running import run_plan, run_replay
from gateplan.studies.tradeoff import Tradeoff, run_tradeoff
from planner.horizon import Horizon
from planner.options import HarmonySettings, Method, Objective, Options
from scenarios import limits
from scenarios.examples import DEMO
from scenarios.findings import Finding, InputError, Origin
from scenarios.loading import load_scenario
from scenarios.model import Scenario
from scenarios.synthetic.airport import SyntheticAirport
from scenarios.tables import times
from scenarios.tables.cells import CellError
from scenarios.tables.writing import write_files

if TYPE_CHECKING:
    import pandas as pd

EXAMPLE: Path = DEMO
"""The folder of the bundled synthetic scenario that `gateplan demo` plans."""

PathName = str | PathLike[str]


def load(
    source: PathName | Mapping[str, Any] | None = None,
    *,
    turns: pd.DataFrame | None = None,
    gates: pd.DataFrame | None = None,
    transfers: pd.DataFrame | None = None,
    walkways: pd.DataFrame | None = None,
    processing: pd.DataFrame | None = None,
) -> Scenario:
    """Reads a scenario file, its folder, or a dictionary with the same keys. A frame stands in for its table."""
    given = {"turns": turns, "gates": gates, "transfers": transfers, "walkways": walkways, "processing": processing}
    frames = {name: frame for name, frame in given.items() if frame is not None}
    return load_scenario(Path(source) if isinstance(source, str | PathLike) else source or {}, frames)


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
    objective: Objective = "walking",
    max_remote: int | None = None,
    method: Method = "hybrid",
    seconds: float | None = None,
    seed: int = 0,
    cores: int | None = None,
    harmony: HarmonySettings | None = None,
    progress: bool = False,
) -> Result:
    """Plans, bounds and replays. With no day given it rolls through the whole schedule.

    Ctrl-C ends the search and still returns the best plan so far. `progress` draws a bar on standard error.
    """
    scenario = _scenario(scenario)
    if previous is None and (now is not None or move_penalty is not None):
        raise InputError(Finding("the time of day and the move penalty bear only on a previous plan; give one"))
    if move_penalty is not None:
        if not 0 <= move_penalty <= limits.MOVE_PENALTY:
            raise InputError(Finding(f"move_penalty must be from 0 to {limits.MOVE_PENALTY:,}, not {move_penalty!r}"))
        scenario = replace(scenario, move_penalty=move_penalty)
    horizon = Horizon(_day(day), only_day, _day(first_day), _day(last_day), at_once, _moment(now, scenario))
    options = Options(objective, method, seconds, seed, max_remote, cores, harmony or HarmonySettings())
    return run_plan(scenario, horizon, options, None if previous is None else _table(previous), progress)


def simulate(scenario: Scenario | PathName, plan: Result | pd.DataFrame | PathName) -> Result:
    """Replays anyone's plan: a table with the columns `turn` and `gate`, for all or part of the schedule."""
    return run_replay(_scenario(scenario), _table(plan))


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
    """Cost against remote turns between the two objectives, for one day's window or else for all turns at once."""
    horizon = Horizon(_day(day), only_day, at_once=day is None)
    return run_tradeoff(
        _scenario(scenario), horizon, Options(seconds=seconds, seed=seed, cores=cores), points, progress
    )


def generate(
    folder: PathName,
    *,
    gates: int = SyntheticAirport.gates,
    days: int = SyntheticAirport.days,
    turns_per_day: int | None = None,
    groups_per_turn: float = SyntheticAirport.groups_per_turn,
    layout: Literal["piers", "line"] = "piers",
    first_day: date | str = SyntheticAirport.first_day,
    seed: int = 0,
) -> Path:
    """Writes a synthetic airport into the folder, and gives the path of its scenario file. Replaces no file."""
    start = _day(first_day) or SyntheticAirport.first_day
    files = SyntheticAirport(gates, days, turns_per_day, groups_per_turn, layout, start, seed).files()
    if taken := [Path(folder, name) for name in files if Path(folder, name).exists()]:
        raise InputError(*(Origin(str(path)).finding("exists already; choose an empty folder") for path in taken))
    write_files(Path(folder), files)
    return Path(folder, "scenario.toml")


def _scenario(scenario: Scenario | PathName) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def _table(plan: Result | pd.DataFrame | PathName) -> Path | pd.DataFrame:
    if isinstance(plan, Result):
        return plan.plan
    return Path(plan) if isinstance(plan, str | PathLike) else plan


def _moment(moment: datetime | str | None, scenario: Scenario) -> datetime | None:
    try:
        return None if moment is None else times.moment(moment, scenario.timezone)
    except CellError as error:
        raise InputError(Finding(f"now: {error}")) from None


def _day(day: date | str | None) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    if day is None or isinstance(day, date):
        return day
    try:
        return date.fromisoformat(str(day).strip())
    except ValueError:
        raise InputError(Finding(f"{day!r} is not a date; write it like 2026-01-31")) from None
