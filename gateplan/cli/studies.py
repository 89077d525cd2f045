"""The commands that take many plans or many replays."""

from pathlib import Path
from typing import Annotated, Any

import typer

import gateplan
from gateplan.cli.output import finish, publish, ready, resumable
from gateplan.cli.parameters import (
    DELAYS,
    PLAN_HELP,
    STUDY,
    Cluster,
    Cores,
    Day,
    OnlyDay,
    Out,
    Runs,
    ScenarioPath,
    Seconds,
    Seed,
    Seeds,
    SkipBadRows,
    option,
)
from gateplan.cli.plan_options import with_planning
from gateplan.studies.variants import as_proposal, from_flags, listed
from scenarios.findings import Finding, InputError, Origin

_FLAGS, _LIMITS = "Variants with no file", "What may change"


def simulate(
    scenario: ScenarioPath,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help=PLAN_HELP)],
    out: Out = None,
    runs: Annotated[int | None, option(help="Replays under delays; by default 100.", panel=STUDY, metavar="N")] = None,
    delays: Annotated[str | None, DELAYS] = None,
    seed: Seed = 0,
    cores: Cores = None,
    cluster: Cluster = None,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Replay anyone's plan, as scheduled and with --runs or --delays under early and late flights."""
    if out is not None and (out / "plan.csv").resolve() == plan.resolve():
        raise InputError(Origin(str(plan)).finding("the results would overwrite this plan; choose another --out"))
    with resumable(out) as checkpoint:
        jobs: dict[str, Any] = {"cores": cores, "cluster": cluster, "checkpoint": checkpoint, "progress": True}
        finish(
            gateplan.simulate(
                gateplan.load(scenario, skip_bad_rows=skip_bad_rows), plan, runs=runs, delays=delays, seed=seed, **jobs
            ),
            out,
        )


@with_planning
def compare(
    scenario: ScenarioPath,
    variants: Annotated[
        list[Path] | None, typer.Argument(metavar="[VARIANT]...", help="Scenario files, or proposals in GeoJSON.")
    ] = None,
    out: Out = None,
    plan: Annotated[Path | None, option(help="A plan of your own, to score too.", metavar="FILE")] = None,
    change: Annotated[
        list[str] | None,
        option(help="Such as 'S29 size=narrow sectors=D,I', or 'N1,N2 like=S29' to add.", panel=_FLAGS, metavar="TEXT"),
    ] = None,
    close: Annotated[
        list[str] | None, option(help="Such as T1,T2 or 'S*' or 'lane L4'.", panel=_FLAGS, metavar="GATES")
    ] = None,
    buffer: Annotated[list[float] | None, option(help="Another buffer.", panel=_FLAGS, metavar="MINUTES")] = None,
    size_match: Annotated[str | None, option(help="exact or up-to.", panel=_FLAGS, metavar="RULE")] = None,
    grow: Annotated[list[float] | None, option(help="More traffic.", panel=_FLAGS, metavar="PERCENT")] = None,
    tow: Annotated[bool, option("--tow", help="Allow towing.", panel=_FLAGS)] = False,
    key: Annotated[
        list[str] | None,
        option(
            "--set", help="Any key of a scenario file, such as 'pools.buses.size=14'.", panel=_FLAGS, metavar="TOML"
        ),
    ] = None,
    together: Annotated[bool, option("--together", help="Make one variant of all these.", panel=_FLAGS)] = False,
    seeds: Seeds = 3,
    runs: Runs = 100,
    delays: Annotated[str | None, DELAYS] = None,
    cluster: Cluster = None,
    skip_bad_rows: SkipBadRows = False,
    **planning: Any,
) -> None:
    """Plan and replay variants with equal effort and the same delays, and mark which differences are real.

    With no variant, score the stands that the schedule names beside gateplan's, under any actual times.
    """
    flagged = from_flags(change or [], close or [], buffer or [], size_match, grow or [], together, tow, key or [])
    with resumable(out) as checkpoint:
        planning |= {"seeds": seeds, "runs": runs, "delays": delays, "cluster": cluster, "checkpoint": checkpoint}
        base = gateplan.load(scenario, skip_bad_rows=skip_bad_rows)
        loaded = [as_proposal(path) or gateplan.load(path, skip_bad_rows=skip_bad_rows) for path in variants or []]
        found = gateplan.compare(base, *loaded, *flagged, plan=plan, progress=True, **planning)
        publish(
            found,
            out,
            "report.html",
            "summary.json, comparison.csv and the plans",
            found.results[: 1 + len(loaded) + len(flagged)],
        )


@with_planning
def suggest(
    scenario: ScenarioPath,
    out: Out = None,
    changes: Annotated[int | None, option(help="The most gates to recategorise; by default 1.", metavar="K")] = None,
    arrange: Annotated[bool, option("--arrange", help="Keep the categories, and choose where they sit.")] = False,
    mix_sectors: Annotated[
        bool, option("--mix-sectors", help="With --arrange: sectors need not stay together.")
    ] = False,
    gates: Annotated[
        str | None, option(help="Only these, such as T1,T2 or 'S*'.", panel=_LIMITS, metavar="LIST")
    ] = None,
    kinds: Annotated[
        str | None,
        option(help="Only these of enlarge, shrink, add-sector, drop-sector.", panel=_LIMITS, metavar="LIST"),
    ] = None,
    price: Annotated[
        list[str] | None, option(help="Such as enlarge=3; by default 1. Repeatable.", panel=_LIMITS, metavar="KIND=N")
    ] = None,
    budget: Annotated[float | None, option(help="For all changes together.", panel=_LIMITS, metavar="N")] = None,
    seeds: Seeds = 2,
    runs: Runs = 100,
    delays: Annotated[str, DELAYS] = "typical",
    cluster: Cluster = None,
    skip_bad_rows: SkipBadRows = False,
    **planning: Any,
) -> None:
    """Find the gates whose change of category gains most, and how many gates every turn would need."""
    planning |= {"gates": gates and listed(gates), "kinds": kinds and listed(kinds), "prices": _prices(price)}
    planning["mix_sectors"] = mix_sectors
    with resumable(out) as checkpoint:
        planning |= {"seeds": seeds, "runs": runs, "delays": delays, "cluster": cluster, "checkpoint": checkpoint}
        loaded = gateplan.load(scenario, skip_bad_rows=skip_bad_rows)
        found = gateplan.suggest(loaded, changes=changes, arrange=arrange, budget=budget, progress=True, **planning)
        publish(found, out, "variant.toml", "report.html, summary.json and the plans", found.results)
    if out is None:
        print(f"\nAs a variant file, which --out writes:\n\n{found.variant_text()}", end="")


def _prices(texts: list[str] | None) -> dict[str, float] | None:
    pairs = [item.partition("=") for text in texts or () for item in listed(text)]
    try:
        return {kind.strip(): float(price) for kind, _, price in pairs} or None
    except ValueError:
        raise InputError(Finding("a price should read like enlarge=3")) from None


def tradeoff(
    scenario: ScenarioPath,
    out: Out = None,
    day: Day = None,
    only_day: OnlyDay = False,
    points: Annotated[int, option(help="The most plans to make, both objectives included.", metavar="N")] = 12,
    seconds: Seconds = None,
    seed: Seed = 0,
    cores: Cores = None,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Draw cost against remote turns, between the two objectives. With no day, for all turns at once."""
    ready(out)
    curve = gateplan.tradeoff(
        gateplan.load(scenario, skip_bad_rows=skip_bad_rows),
        day=day,
        only_day=only_day,
        points=points,
        seconds=seconds,
        seed=seed,
        cores=cores,
        progress=True,
    )
    publish(curve, out, "tradeoff.html", "tradeoff.csv and each plan", curve.results)
