"""The waits at checkpoints and shuttles, by place and hour."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from gateplan.formats import amount
from gateplan.reports.tables import OutputTable
from gateplan.run import Run
from sim.queues import Waits

_COLUMNS = "passengers mean_wait_minutes longest_wait_minutes"


def _figures(waits: Sequence[Waits], runs: int) -> dict[str, float]:
    passengers = sum(own.passengers for own in waits)
    values = (
        passengers / runs,
        sum(own.minutes for own in waits) / passengers,
        max(own.longest_minutes for own in waits),
    )
    return {name: round(value, 4) for name, value in zip(_COLUMNS.split(), values, strict=True)}


def queues_summary(waits: Iterable[Waits], runs: int = 1) -> list[dict[str, Any]]:
    """Passengers are a mean over the runs, and the longest wait is of them all."""
    by_place = defaultdict(list)
    for own in waits:
        by_place[own.place].append(own)
    return [
        {"place": place, **_figures(own, runs), "hours": [{"hour": w.hour, **_figures([w], runs)} for w in own]}
        for place, own in by_place.items()
    ]


def queues_table(run: Run) -> OutputTable:
    cases = {"on schedule": queues_summary(run.replay.log.waits)}
    if run.trial:
        cases["with delays"] = queues_summary(run.trial.waits, len(run.trial.runs))
    rows = [
        (case, own["place"], *hour.values())
        for case, places in cases.items()
        for own in places
        for hour in own["hours"]
    ]
    return OutputTable(f"flights place hour {_COLUMNS}", rows)


def queue_lines(places: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str, str]]:
    for k, own in enumerate(places):
        worst = max(own["hours"], key=lambda hour: hour["mean_wait_minutes"])
        peak = f"{amount(worst['mean_wait_minutes'])} min from {worst['hour']:02}:00"
        waits = f"wait {amount(own['mean_wait_minutes'])} min on average, and {peak}"
        yield "" if k else "Queues", f"{own['place']}: {amount(own['passengers'], 0)} passengers {waits}"
