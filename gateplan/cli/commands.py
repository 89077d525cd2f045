"""The commands. Results go to standard output, progress to standard error."""

import os
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import gateplan
from gateplan.cli import studies
from gateplan.cli.output import finish, ready
from gateplan.cli.parameters import (
    PLAN_HELP,
    SEARCH,
    Out,
    Port,
    ScenarioPath,
    Seconds,
    Seed,
    option,
)
from gateplan.cli.planning import with_planning

app = typer.Typer(
    help="Gives every aircraft turn a gate so that transfer passengers walk least.",
    epilog="Exit status: 0 done, 1 a plan breaks a rule, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gateplan {version('gateplan')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Carries the options that come before any command."""


@app.command()
def demo(
    out: Out = Path("gateplan-demo"),
    seconds: Seconds = None,
    seed: Seed = 0,
    serving: Annotated[bool, option("--serve", help="Run the service on it, with dates around today.")] = False,
    port: Port = 8000,
) -> None:
    """Plan the bundled synthetic airport: three days, 69 gates."""
    ready(out)
    if serving:
        if seconds is not None or seed:
            print("The service takes its seconds and seed from [service] in its scenario file.", file=sys.stderr)
        today = datetime.now(UTC).date()
        folder = (out or Path()) / f"service-{today}"
        if not (folder / "scenario.toml").exists():
            gateplan.generate(folder, days=9, first_day=today - timedelta(days=1))
        serve(folder, port, folder / "gateplan.db")
    else:
        finish(gateplan.plan(gateplan.EXAMPLE, seconds=seconds, seed=seed, progress=True), out)


@app.command()
def serve(
    scenario: ScenarioPath,
    port: Port = 8000,
    db: Annotated[Path, option(help="The database, made if it does not exist.", metavar="FILE")] = Path("gateplan.db"),
    host: Annotated[str, option(help="The address. Any but loopback needs a token in GATEPLAN_TOKEN.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, option(help="A name by which browsers reach the service; repeatable.", metavar="NAME")
    ] = None,
) -> None:
    """Run the daily replanning service, with its API and the planner's board."""
    from gateplan.service import server

    server.serve(scenario, db, host, port, os.environ.get("GATEPLAN_TOKEN") or None, allow_host or [])


@app.command()
@with_planning
def plan(
    scenario: ScenarioPath,
    out: Out = None,
    delays: Annotated[
        str, option(help="With --robust: typical, or the airport's own history.", panel=SEARCH, metavar="typical|FILE")
    ] = "typical",
    **planning: Any,
) -> None:
    """Give every turn a gate, bound the cost and replay the plan. With no date, roll through all days."""
    ready(out)
    finish(gateplan.plan(scenario, delays=delays, progress=True, **planning), out)


@app.command()
def check(
    scenario: ScenarioPath, plan: Annotated[Path | None, typer.Argument(metavar="[PLAN]", help=PLAN_HELP)] = None
) -> None:
    """Show what is read from a scenario or, given a plan, every rule that the plan breaks."""
    from gateplan.reports.text import scenario_text
    from planner.fixed_turns import require_possible

    loaded = gateplan.load(scenario)
    if plan is not None:
        finish(gateplan.simulate(loaded, plan), None)
    require_possible(loaded, {})
    print(scenario_text(loaded))


for _study in (studies.simulate, studies.compare, studies.suggest, studies.tradeoff):
    app.command()(_study)


@app.command()
def generate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the scenario and its tables.")],
    gates: Annotated[int, option(help="Number of gates.")] = 69,
    days: Annotated[int, option(help="Days of traffic.")] = 3,
    turns_per_day: Annotated[int | None, option(help="By default 3.6 for each gate.")] = None,
    groups_per_turn: Annotated[float, option(help="Transfer groups on an arriving flight.")] = 3.0,
    layout: Annotated[Literal["piers", "line"], option(help="The terminal's shape.")] = "piers",
    first_day: Annotated[str, option("--from", help="The first day.", metavar="DATE")] = "2026-06-01",
    seed: Annotated[int, option(help="The same seed gives the same airport.")] = 0,
) -> None:
    """Write a synthetic airport of any size."""
    path = gateplan.generate(
        folder,
        gates=gates,
        days=days,
        turns_per_day=turns_per_day,
        groups_per_turn=groups_per_turn,
        layout=layout,
        first_day=first_day,
        seed=seed,
    )
    print(f"Wrote the synthetic scenario {path}.")


@app.command()
def examples(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write them.")]) -> None:
    """Write the demo's files, and the worked studies that extend it."""
    from scenarios.examples import example_files
    from scenarios.tables.writing import write_new_files

    write_new_files(folder, example_files())
    print(f"Wrote the synthetic airport {folder / 'demo'}, and variants of it in {folder / 'studies'}.")
