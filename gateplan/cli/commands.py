"""The commands. Results go to standard output, progress to standard error."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Literal

import typer

import gateplan
from gateplan.cli.parameters import (
    DAYS,
    HARMONY,
    SEARCH,
    Cores,
    Day,
    OnlyDay,
    Out,
    Port,
    ScenarioPath,
    Seconds,
    Seed,
    option,
)
from planner.options import HarmonySettings, Method, Objective

app = typer.Typer(
    help="Gives every aircraft turn a gate so that transfer passengers walk least.",
    epilog="Exit status: 0 done, 1 a plan breaks a rule, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_PLAN_HELP = "A table with the columns turn and gate."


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


def _ready(out: Path | None) -> None:
    from scenarios.tables.writing import require_writable

    if out is not None:
        require_writable(out)


def _finish(result: "gateplan.Result", out: Path | None) -> None:
    # Files first: they must not depend on anyone reading the output.
    if out is not None:
        result.write(out)
    print(result)
    if out is not None:
        print(f"Wrote {out / 'plan.csv'}, summary.json, report.html and more tables beside them.")
    raise typer.Exit(1 if result.summary["violations"] else 0)


@app.command()
def demo(
    out: Out = Path("gateplan-demo"),
    seconds: Seconds = None,
    seed: Seed = 0,
    serving: Annotated[bool, option("--serve", help="Run the service on it, with dates around today.")] = False,
    port: Port = 8000,
) -> None:
    """Plan the bundled synthetic airport: three days, 69 gates."""
    _ready(out)
    if serving:
        today = datetime.now(UTC).date()
        folder = (out or Path()) / f"service-{today}"
        if not (folder / "scenario.toml").exists():
            gateplan.generate(folder, days=9, first_day=today - timedelta(days=1))
        serve(folder, port, folder / "gateplan.db")
    else:
        _finish(gateplan.plan(gateplan.EXAMPLE, seconds=seconds, seed=seed, progress=True), out)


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
def plan(
    scenario: ScenarioPath,
    out: Out = None,
    day: Day = None,
    only_day: OnlyDay = False,
    first_day: Annotated[str | None, option("--from", help="Roll from this day.", panel=DAYS, metavar="DATE")] = None,
    last_day: Annotated[
        str | None, option("--to", help="Roll up to and including this day.", panel=DAYS, metavar="DATE")
    ] = None,
    at_once: Annotated[bool, option("--at-once", help="Solve the whole schedule as one problem.", panel=DAYS)] = False,
    previous: Annotated[
        Path | None,
        option(help="An earlier plan: what it committed and has arrived stays put.", panel=DAYS, metavar="PLAN"),
    ] = None,
    now: Annotated[
        str | None,
        option(
            help="With --previous: what is here by then, or within the freeze time, stays put too.",
            panel=DAYS,
            metavar="TIME",
        ),
    ] = None,
    move_penalty: Annotated[
        float | None,
        option(help="With --previous: what it costs to give a turn another gate.", panel=DAYS, metavar="COST"),
    ] = None,
    objective: Annotated[
        Objective, option(help="What comes first: least cost (walking) or fewest remote turns (contact).", panel=SEARCH)
    ] = "walking",
    max_remote: Annotated[
        int | None, option(help="Least cost with at most this many remote turns.", panel=SEARCH, metavar="N")
    ] = None,
    method: Annotated[Method, option(help="How to search.", panel=SEARCH)] = "hybrid",
    seconds: Seconds = None,
    seed: Seed = 0,
    cores: Cores = None,
    hms: Annotated[int, option(help="Harmonies in the memory; also for hybrid.", panel=HARMONY)] = HarmonySettings.hms,
    hmcr: Annotated[float, option(help="Chance of a value from the memory.", panel=HARMONY)] = HarmonySettings.hmcr,
    par: Annotated[float, option(help="Chance that it is then adjusted.", panel=HARMONY)] = HarmonySettings.par,
    maxgen: Annotated[
        int, option(help="Stop after this many vain tries in a row.", panel=HARMONY)
    ] = HarmonySettings.maxgen,
    inigen: Annotated[int, option(help="The same for each starting group.", panel=HARMONY)] = HarmonySettings.inigen,
    groups: Annotated[
        int, option(help="Starting groups to screen; 0 for none.", panel=HARMONY)
    ] = HarmonySettings.groups,
    best_base: Annotated[bool, option(help="Start each harmony from the best.", panel=HARMONY)] = True,
    last_step: Annotated[bool, option(help="End by moving apron turns to free gates.", panel=HARMONY)] = True,
    apron_draws: Annotated[bool, option(help="Let a random draw give the apron too.", panel=HARMONY)] = False,
) -> None:
    """Give every turn a gate, bound the cost and replay the plan. With no date, roll through all days."""
    _ready(out)
    result = gateplan.plan(
        scenario,
        day=day,
        only_day=only_day,
        first_day=first_day,
        last_day=last_day,
        at_once=at_once,
        previous=previous,
        now=now,
        move_penalty=move_penalty,
        objective=objective,
        max_remote=max_remote,
        method=method,
        seconds=seconds,
        seed=seed,
        cores=cores,
        harmony=HarmonySettings(hms, hmcr, par, maxgen, inigen, groups, best_base, last_step, apron_draws),
        progress=True,
    )
    _finish(result, out)


@app.command()
def check(
    scenario: ScenarioPath, plan: Annotated[Path | None, typer.Argument(metavar="[PLAN]", help=_PLAN_HELP)] = None
) -> None:
    """Show what is read from a scenario or, given a plan, every rule that the plan breaks."""
    from gateplan.reports.text import scenario_text
    from planner.fixed_turns import require_possible

    loaded = gateplan.load(scenario)
    if plan is not None:
        _finish(gateplan.simulate(loaded, plan), None)
    require_possible(loaded, {})
    print(scenario_text(loaded))


@app.command()
def simulate(
    scenario: ScenarioPath, plan: Annotated[Path, typer.Argument(metavar="PLAN", help=_PLAN_HELP)], out: Out = None
) -> None:
    """Replay anyone's plan, and measure walking, connections and gate use."""
    _ready(out)
    if out is not None and (out / "plan.csv").resolve() == plan.resolve():
        from scenarios.findings import InputError, Origin

        raise InputError(Origin(str(plan)).finding("the results would overwrite this plan; choose another --out"))
    _finish(gateplan.simulate(scenario, plan), out)


@app.command()
def tradeoff(
    scenario: ScenarioPath,
    out: Out = None,
    day: Day = None,
    only_day: OnlyDay = False,
    points: Annotated[int, option(help="The most plans to make, both objectives included.", metavar="N")] = 12,
    seconds: Seconds = None,
    seed: Seed = 0,
    cores: Cores = None,
) -> None:
    """Draw cost against remote turns, between the two objectives. With no day, for all turns at once."""
    _ready(out)
    curve = gateplan.tradeoff(
        scenario, day=day, only_day=only_day, points=points, seconds=seconds, seed=seed, cores=cores, progress=True
    )
    if out is not None:
        curve.write(out)
    print(curve)
    if out is not None:
        print(f"Wrote {out / 'tradeoff.html'}, tradeoff.csv and each plan beside them.")
    raise typer.Exit(1 if any(result.summary["violations"] for result in curve.results) else 0)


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
