"""From the public functions' arguments to what the planner takes."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from gateplan.planning import Request, is_our_plan
from gateplan.results.result import Result
from planner.options import HarmonySettings, Method, ObjectiveName, Options
from planner.rolling.horizon import Horizon
from scenarios import limits
from scenarios.delays.history import Delays
from scenarios.findings import Finding, InputError, did_you_mean
from scenarios.inference.plans import read_any_plan
from scenarios.model import Scenario
from scenarios.readers.delays import read_delays
from scenarios.tables import times
from scenarios.tables.cells import CellError
from terminal.building import DECIMALS

if TYPE_CHECKING:
    import pandas as pd

PathName = str | PathLike[str]


class Planning(TypedDict, total=False):
    """The arguments of `plan` that the studies take too."""

    day: date | str | None
    only_day: bool
    first_day: date | str | None
    last_day: date | str | None
    at_once: bool
    previous: Result | pd.DataFrame | PathName | None
    now: datetime | str | None
    move_penalty: float | None
    objective: ObjectiveName
    max_remote: int | None
    method: Method
    seconds: float | None
    seed: int
    cores: int | None
    harmony: HarmonySettings | None
    robust: float | None


def request_of(scenario: Scenario, asked: Planning, delays: Delays | None) -> tuple[Scenario, Request]:
    """Checks the arguments and makes a request. The scenario gains the move penalty and the previous plan's notes."""
    for name in asked.keys() - Planning.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}{did_you_mean(name, Planning.__annotations__)}")
    previous, now, move_penalty = asked.get("previous"), asked.get("now"), asked.get("move_penalty")
    if previous is None and (now is not None or move_penalty is not None):
        raise InputError(Finding("the time of day and the move penalty bear only on a previous plan; give one"))
    if move_penalty is not None:
        if not 0 <= move_penalty <= limits.MOVE_PENALTY:
            raise InputError(Finding(f"move_penalty must be from 0 to {limits.MOVE_PENALTY:,}, not {move_penalty!r}"))
        scenario = replace(scenario, costs=replace(scenario.costs, move_penalty=round(move_penalty, DECIMALS)))
    horizon = Horizon(
        day_of(asked.get("day")),
        asked.get("only_day", False),
        day_of(asked.get("first_day")),
        day_of(asked.get("last_day")),
        asked.get("at_once", False),
        _moment(now, scenario),
    )
    options = Options(
        asked.get("objective", "walking"),
        asked.get("method", "hybrid"),
        asked.get("seconds"),
        asked.get("seed", 0),
        asked.get("max_remote"),
        asked.get("cores"),
        asked.get("harmony") or HarmonySettings(),
        asked.get("robust"),
        None if asked.get("robust") is None else delays,
    )
    earlier, notes = (None, []) if previous is None else read_any_plan(table_of(previous), scenario, previous=True)
    if not is_our_plan(previous):  # The day's plan is meant to take the place of the one before.
        scenario = scenario.with_file(previous)
    return scenario.with_notes(*notes), Request(horizon, options, earlier)


def with_delays(scenario: Scenario, source: pd.DataFrame | PathName) -> tuple[Scenario, Delays]:
    """Reads the delays. The scenario comes back with the notes on them."""
    delays, notes = read_delays(Path(source) if isinstance(source, PathLike) else source, scenario)
    return scenario.with_notes(*notes).with_file(source), delays


def table_of(plan: Result | pd.DataFrame | PathName) -> Path | pd.DataFrame:
    """Turns any way of giving a plan into a path or a data frame, without reading it yet."""
    if isinstance(plan, Result):
        return plan.plan
    return Path(plan) if isinstance(plan, str | PathLike) else plan


def _moment(moment: datetime | str | None, scenario: Scenario) -> datetime | None:
    try:
        return None if moment is None else times.moment(moment, scenario.timezone).instant()
    except CellError as error:
        raise InputError(Finding(f"now: {error}")) from None


def day_of(day: date | str | None) -> date | None:
    """Takes a date, a datetime or text like 2026-01-31, and passes None on. Raises InputError for other text."""
    if isinstance(day, datetime):
        return day.date()
    if day is None or isinstance(day, date):
        return day
    try:
        return date.fromisoformat(str(day).strip())
    except ValueError:
        raise InputError(Finding(f"{day!r} is not a date; write it like 2026-01-31")) from None
