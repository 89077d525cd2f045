"""The command that counts the stands that a schedule needs."""

from typing import Annotated

import typer

import gateplan
from gateplan.cli import parameters as given
from gateplan.cli.output import publish, resumable
from gateplan.cli.parameters import option


def capacity(
    scenario: given.ScenarioPath,
    out: given.Out = None,
    contact_share: Annotated[
        float | None, option(help="Ask for this share of turns at a bridge instead: 0.9 or 90.", metavar="SHARE")
    ] = None,
    growth: Annotated[
        float | None, option(help="Ask for more traffic, and where each category runs out.", metavar="PERCENT")
    ] = None,
    day: given.Day = None,
    only_day: given.OnlyDay = False,
    first_day: given.FirstDay = None,
    last_day: given.LastDay = None,
    at_once: given.AtOnce = False,
    seconds: given.Seconds = None,
    seed: given.Seed = 0,
    cores: given.Cores = None,
    cluster: given.Cluster = None,
    skip_bad_rows: given.SkipBadRows = False,
) -> None:
    """Chart the demand for stands, and find the fewest to add so that no turn is left on the apron."""
    with resumable(out) as checkpoint:
        found = gateplan.capacity(
            gateplan.load(scenario, skip_bad_rows=skip_bad_rows),
            contact_share=contact_share,
            growth=growth,
            day=day,
            only_day=only_day,
            first_day=first_day,
            last_day=last_day,
            at_once=at_once,
            seconds=seconds,
            seed=seed,
            cores=cores,
            cluster=cluster,
            checkpoint=checkpoint,
            progress=True,
        )
        publish(found, out, "report.html", "capacity.json, enough.toml and plan.csv", [])
        if found.summary["violations"]:
            raise typer.Exit(1)
