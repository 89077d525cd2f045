"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(*names: str, help: str, panel: str | None = None, metavar: str | None = None) -> Any:
    """Declares a Typer option. `panel` is the heading under which --help lists it."""
    return typer.Option(*names, help=help, rich_help_panel=panel, metavar=metavar)


DAYS, SEARCH, HARMONY = "Which days", "Search", "Harmony search (methods paper and basic)"

ScenarioPath = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario file, or a folder that holds scenario.toml.")
]
Out = Annotated[Path | None, option("--out", help="Write the results into this folder.", metavar="DIR")]
Day = Annotated[str | None, option("--day", help="Plan this day's three-day window.", panel=DAYS, metavar="DATE")]
OnlyDay = Annotated[bool, option("--only-day", help="With --day: just the turns on the ground that day.", panel=DAYS)]
FirstDay = Annotated[str | None, option("--from", help="Roll from this day.", panel=DAYS, metavar="DATE")]
LastDay = Annotated[str | None, option("--to", help="Roll up to and including this day.", panel=DAYS, metavar="DATE")]
AtOnce = Annotated[bool, option("--at-once", help="Solve the whole schedule as one problem.", panel=DAYS)]
Seconds = Annotated[
    float | None,
    option(
        help="Time limit per window. Without it the work is fixed, and a seed gives the same plan anywhere.",
        panel=SEARCH,
        metavar="S",
    ),
]
Seed = Annotated[int, option(help="Seed of the random choices.", panel=SEARCH, metavar="N")]
Cores = Annotated[int | None, option(help="Cores to use; by default all.", panel=SEARCH, metavar="N")]
Port = Annotated[int, option(help="The service's port; 0 takes any free one.", metavar="P")]

STUDY = "Replications and jobs"
PLAN_HELP = "A table with the columns turn and gate."
Seeds = Annotated[int, option(help="Plans for each scenario; their spread tells noise.", panel=STUDY, metavar="N")]
Runs = Annotated[int, option(help="Replays of each plan under delays.", panel=STUDY, metavar="N")]
DELAYS = option(
    help="typical, none, actual, or a file: a history, or a day's actual times.", panel=STUDY, metavar="MODEL"
)
Cluster = Annotated[
    str | None, option(help="Run the jobs on this Dask scheduler's workers.", panel=STUDY, metavar="ADDRESS")
]
SkipBadRows = Annotated[bool, option("--skip-bad-rows", help="Go on without the rows that have errors, and list them.")]
