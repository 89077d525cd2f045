"""How commands prepare their folder, and end."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

import gateplan

_CHECKPOINT = "unfinished-jobs"


def ready(out: Path | None) -> None:
    """Raises InputError before any long work if the output folder, where one is given, cannot be written to."""
    from scenarios.tables.writer import require_writable

    if out is not None:
        require_writable(out)


def finish(result: "gateplan.Result", out: Path | None) -> None:
    """Writes and prints one plan's results, and exits with status 1 if the plan has violations."""
    publish(result, out, "plan.csv", "plan.xlsx, summary.json, report.html and more", [result])


def publish(
    found: "gateplan.Result | gateplan.Comparison | gateplan.Tradeoff | gateplan.Capacity",
    out: Path | None,
    main: str,
    others: str,
    results: "list[gateplan.Result]",
) -> None:
    """Writes the files, prints the summary, and exits with status 1 if any of the `results` has violations."""
    # Files first: they must not depend on anyone reading the output.
    renamed = {} if out is None else found.write(out)
    print(found)
    if out is not None:
        print(f"Wrote {out / renamed.get(main, main)}, {others} beside it.")
        tell_renamed(out, renamed)
    if any(result.summary["violations"] for result in results):
        raise typer.Exit(1)


def tell_renamed(out: Path, renamed: dict[str, str]) -> None:
    """Tells the user of each result that got another file name, so as not to replace an input."""
    for name, other in renamed.items():
        print(f"{out / name} is an input and stays as it is, so that result is in {out / other}.")


@contextmanager
def resumable(out: Path | None) -> Iterator[Path | None]:
    """Gives the folder in which a study keeps its finished jobs until its results are written."""
    from gateplan.studies.job_runner import clear_checkpoint

    ready(out)
    try:
        yield out and out / _CHECKPOINT
    except KeyboardInterrupt:
        advice = "Run the same command again to go on." if out else "With --out, a study can be resumed."
        print(f"Interrupted. {advice}", file=sys.stderr)
        raise typer.Exit(130) from None
    except typer.Exit:
        if out:
            clear_checkpoint(out / _CHECKPOINT)
        raise
    if out:
        clear_checkpoint(out / _CHECKPOINT)
