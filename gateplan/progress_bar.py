"""Shows a search's progress on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from gateplan.formats import amount
from planner.progress import Listener, Standing


@contextmanager
def progress_bar(show: bool) -> Iterator[Listener | None]:
    """A bar in a terminal, and in a log a line for each stage, and for each tenth of a study."""
    if not show:
        yield None
        return
    console, stages = Console(stderr=True), set()
    if not console.is_terminal:

        def log(update: Standing) -> None:
            step = f"{update.stage} {int(10 * (update.done or 0)) if update.count else ''}"
            if step not in stages:
                stages.add(step)
                print(f"{update.stage}: {update.count}" if update.count else update.stage, file=sys.stderr, flush=True)

        yield log
        return
    columns = (TextColumn("{task.description}"), BarColumn(24), TimeElapsedColumn(), TextColumn("{task.fields[best]}"))
    with Progress(*columns, console=console, transient=True, refresh_per_second=5) as bar:

        def draw(update: Standing) -> None:
            if update.stage not in stages:
                stages.add(update.stage)
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(update.stage, total=None, best="")
            if update.done is not None:
                # Short of complete, or its clock would stop.
                bar.update(bar.task_ids[0], total=1.001, completed=update.done)
            if best := update.count or (
                update.best and f"cost {amount(update.best.cost)}, {update.best.remote_turns} remote"
            ):
                bar.update(bar.task_ids[0], best=best)

        yield draw
