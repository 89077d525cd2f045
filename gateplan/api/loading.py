"""Reading a scenario, and generating one."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gateplan.arguments import PathName, day_of
from scenarios.examples import DEMO
from scenarios.loader import load_scenario
from scenarios.model import Scenario
from scenarios.synthetic.airport import SyntheticAirport
from scenarios.tables.writer import write_new_files

if TYPE_CHECKING:
    import pandas as pd

EXAMPLE: Path = DEMO
"""The folder of the bundled synthetic scenario that `gateplan demo` plans."""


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


def scenario_of(scenario: Scenario | PathName) -> Scenario:
    """Loads a scenario that was given as a path."""
    return scenario if isinstance(scenario, Scenario) else load(scenario)
