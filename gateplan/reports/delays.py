"""What a plan's runs under delays come to: for summary.json, the terminal and the tables."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, astuple
from datetime import timedelta
from itertools import islice
from typing import Any

from gateplan.formats import amount, percent
from gateplan.reports.queues import queue_lines, queues_summary
from gateplan.reports.tables import OutputTable
from gateplan.run import Run
from scenarios.findings import counted
from scenarios.model import Scenario
from sim.estimates import FIGURES, Estimate, chance_interval

_TITLES = {
    "buffer_breaches": "Buffer breaches",
    "gate_waits": "Aircraft that find their gate taken",
    "gate_wait_minutes": "Minutes that they wait in all",
    "gate_changes": "Gate changes",
    "sent_to_apron": "Of those, to the apron",
    "lane_waits": "Waits for a lane",
    "lane_wait_minutes": "Minutes of waiting for lanes",
    "pool_waits": "Waits for a bus, tug or bus gate",
    "pool_wait_minutes": "Minutes of waiting for those",
    "remote_turns": "Remote turns",
    "missed_connections": "Passengers who miss their connection under delays",
    "missed_by_waiting": "Of those, for waiting in queues",
    "mean_queue_minutes": "Mean wait in queues, min",
    "apron_passengers": "Transfers via the apron",
    "mean_walk_metres": "Mean walk, m",
    "mean_connection_minutes": "Mean connection, min",
}
_PAIRS_IN_SUMMARY, _PAIRS_IN_TEXT = 15, 5
_PAIR_COLUMNS = "first second gates gap_minutes conflict_chance low high breach_chance"


def titles(run: Run) -> dict[str, str]:
    of_passengers = ("missed_connections", "apron_passengers")
    return {figure: title for figure, title in _TITLES.items() if run.scenario.transfers or figure not in of_passengers}


def policy(scenario: Scenario) -> str:
    return (
        f"An aircraft whose gate is taken waits up to {scenario.operations.longest_wait_minutes:g} minutes, "
        "then takes the nearest free gate that no other is due at, or else the apron."
    )


def delays_summary(run: Run) -> dict[str, Any] | None:
    if run.trial is None:
        return None
    estimates = {figure: Estimate.of(run.trial.values(figure)) for figure in FIGURES}
    pairs = list(islice(fragile_pairs(run).rows, _PAIRS_IN_SUMMARY))
    return {
        "model": run.trial.delays.name,
        "runs": len(run.trial.runs),
        "seed": run.trial.seed,
        **{figure: estimate and _rounded(estimate) for figure, estimate in estimates.items()},
        "queues": queues_summary(run.trial.waits, len(run.trial.runs)),
        "fragile_pairs": [dict(zip(_PAIR_COLUMNS.split(), pair, strict=True)) for pair in pairs],
    }


def _rounded(estimate: Estimate) -> dict[str, float | None]:
    """No figure here can be negative, so neither can its interval."""
    return {name: value and max(0.0, round(value, 6)) for name, value in asdict(estimate).items()}


def fragile_pairs(run: Run) -> OutputTable:
    rows, turns, runs = [], run.replay.visits.scenario.turn_named, len(run.trial.runs) if run.trial else 0
    for pair in run.trial.pairs if run.trial else ():
        gates = " and ".join(dict.fromkeys(run.replay.visits.plan[name].gate for name in (pair.first, pair.second)))
        gap = (turns[pair.second].arrival - turns[pair.first].departure) / timedelta(minutes=1)
        chances = pair.conflicts / runs, *chance_interval(pair.conflicts, runs), pair.breaches / runs
        rows.append((pair.first, pair.second, gates, gap, *(round(chance, 6) for chance in chances)))
    return OutputTable(_PAIR_COLUMNS, rows)


def each_run(run: Run) -> OutputTable:
    rows = [(number, *astuple(figures)) for number, figures in enumerate(run.trial.runs if run.trial else (), start=1)]
    return OutputTable(" ".join(["run", *FIGURES]), rows)


def delay_lines(run: Run, s: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """`s` is the summary's part on delays."""
    intervals = ", each a mean with its 95% confidence interval" if s["runs"] > 1 else ""
    yield "Delays", f"{s['model']}, {counted(s['runs'], 'run')}, seed {s['seed']}{intervals}. {policy(run.scenario)}"
    for figure, title in titles(run).items():
        if estimate := s[figure]:
            interval = f" ({amount(estimate['low'], 2)} to {amount(estimate['high'], 2)})" if intervals else ""
            yield "", f"{title}: {amount(estimate['mean'], 2)}{interval}"
    yield from queue_lines(s["queues"])
    for k, pair in enumerate(s["fragile_pairs"][: _PAIRS_IN_TEXT if intervals else 0]):
        chances = (
            f"a conflict in {percent(pair['conflict_chance'])} of runs, a breach in {percent(pair['breach_chance'])}"
        )
        where = f"at {pair['gates']}, {amount(pair['gap_minutes'])} min apart"
        yield "" if k else "Most fragile", f"{pair['first']} and {pair['second']} {where}: {chances}"
