"""The commands. Results go to standard output, progress to standard error."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

import gateplan
from gateplan.cli import administration, capacity, scaffold, studies
from gateplan.cli.output import finish, ready, tell_renamed
from gateplan.cli.parameters import (
    PLAN_HELP,
    SEARCH,
    Out,
    Port,
    ScenarioPath,
    Seconds,
    Seed,
    SkipBadRows,
    option,
)
from gateplan.cli.plan_options import with_planning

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
    serving: Annotated[bool, option("--serve", help="Run the service on it: a morning with synthetic delays.")] = False,
    port: Port = 8000,
) -> None:
    """Plan the bundled synthetic airport: three days, 69 gates."""
    ready(out)
    if serving:
        today = datetime.now(UTC).date()
        folder = (out or Path()) / f"service-{today}"
        if not (folder / "scenario.toml").exists():
            gateplan.generate(folder, days=9, first_day=today - timedelta(days=1))
        from gateplan.service import server
        from scenarios.tables.writer import write_files
        from scenarios.toml_text import toml_line

        search = {"seed": seed} | ({} if seconds is None else {"seconds": seconds})
        lines = (
            toml_line("extends", "."),
            toml_line("name", "Synthetic airport, 69 gates"),
            toml_line("service", search),
        )
        write_files(folder, {"service.toml": "\n".join(lines) + "\n"})
        source, database = folder / "service.toml", folder / "gateplan.db"
        server.serve(source, database, "127.0.0.1", port, _token(), [], f"{today} 09:00", demo_seed=seed)
    else:
        finish(gateplan.plan(gateplan.EXAMPLE, seconds=seconds, seed=seed, progress=True), out)


@app.command()
def serve(
    scenario: ScenarioPath,
    port: Port = 8000,
    db: Annotated[Path, option(help="The database, made if it does not exist.", metavar="FILE")] = Path("gateplan.db"),
    host: Annotated[str, option(help="The address. Any but loopback needs tokens.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, option(help="A name by which browsers reach the service; repeatable.", metavar="NAME")
    ] = None,
    now: Annotated[str | None, option(help="Start the clock at this local time, to rehearse.", metavar="TIME")] = None,
    backups: Annotated[Path | None, option(help="Back the database up to this folder daily.", metavar="DIR")] = None,
) -> None:
    """Run the daily replanning service, with its API and the planner's board."""
    from gateplan.service import server

    server.serve(scenario, db, host, port, _token(), allow_host or [], now, backups=backups)


def _token() -> str | None:
    return os.environ.get("GATEPLAN_TOKEN") or None


@app.command()
@with_planning
def plan(
    scenario: ScenarioPath,
    out: Out = None,
    delays: Annotated[
        str, option(help="With --robust: typical, or the airport's own history.", panel=SEARCH, metavar="typical|FILE")
    ] = "typical",
    skip_bad_rows: SkipBadRows = False,
    **planning: Any,
) -> None:
    """Give every turn a gate, bound the cost and replay the plan. With no date, roll through all days."""
    from gateplan.memory import release_arrays_at_once

    ready(out)
    loaded = gateplan.load(scenario, skip_bad_rows=skip_bad_rows)
    release_arrays_at_once(loaded)
    finish(gateplan.plan(loaded, delays=delays, progress=True, **planning), out)


@app.command()
def check(
    scenario: ScenarioPath,
    plan: Annotated[Path | None, typer.Argument(metavar="[PLAN]", help=PLAN_HELP)] = None,
    skip_bad_rows: SkipBadRows = False,
    out: Annotated[Path | None, option("--out", help="Write the turns as they were read.", metavar="DIR")] = None,
) -> None:
    """Show what is read from a scenario or, given a plan, every rule that the plan breaks."""
    from gateplan.reports.tables import as_read
    from gateplan.reports.text import scenario_text
    from planner.rolling.frozen import commitments
    from scenarios.tables.writer import write_files

    loaded = gateplan.load(scenario, skip_bad_rows=skip_bad_rows)
    result = None if plan is None else gateplan.simulate(loaded, plan)
    if result is None:
        commitments(loaded, loaded)
    if out is not None:
        tables = {name: sheet.csv() for name, sheet in as_read(loaded).items()}
        tell_renamed(out, write_files(out, tables, inputs=loaded.with_file(plan).files))
    if result is None:
        print(scenario_text(loaded))
    else:
        finish(result, None)


for _study in (studies.simulate, studies.compare, studies.suggest, capacity.capacity, studies.tradeoff):
    app.command()(_study)
for _start in (scaffold.init, scaffold.generate, scaffold.examples):
    app.command()(_start)
for _chore in (administration.backup, administration.restore):
    app.command()(_chore)
app.add_typer(administration.tokens, name="token")
