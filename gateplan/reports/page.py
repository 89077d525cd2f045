"""The reports as single HTML files that need no network."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any

from jinja2 import Environment

from gateplan import formats
from gateplan.reports import delays, html, tables
from gateplan.reports.charts.by_gate import turns_per_gate, utilisation_per_gate
from gateplan.reports.charts.convergence import convergence
from gateplan.reports.charts.gantt import gantt
from gateplan.reports.charts.style import Figure
from gateplan.reports.charts.tradeoff import tradeoff
from gateplan.reports.charts.walks import walks
from gateplan.reports.drawing import WIDTH, sketches_of
from gateplan.reports.opening import opening
from gateplan.reports.text import cost_parts, search_sentence
from gateplan.reports.wording import delays_words, note_words
from gateplan.run import Run
from scenarios.model import Turn
from scenarios.words import with_flights
from sim.utilisation import GateDay

_MOST_ROWS = 2_000
"""Of a table on the page. The CSV files hold them all."""


@cache
def templates() -> Environment:
    """Gives the one shared environment for reports, which also knows the names of delays and the tables' limits."""
    found = html.environment()
    found.filters.update(delays=delays_words)
    found.globals.update(width=WIDTH, most_rows=_MOST_ROWS)
    return found


def report_page(run: Run, summary: Mapping[str, Any]) -> Iterator[str]:
    """Yields a plan's HTML report in pieces. Each day's charts are made when their turn comes."""
    scenario, replay = run.scenario, run.replay
    turns: dict[date, list[Turn]] = defaultdict(list)
    for turn in replay.visits.scenario.turns:
        for day in scenario.days_on_ground(turn):
            turns[day].append(turn)
    uses: dict[date, list[GateDay]] = defaultdict(list)
    for use in replay.gate_days:
        uses[use.day].append(use)
    # A long stay alone is no reason for a chart of each of its days.
    days = sorted({*run.days, *(scenario.day_of(turn.arrival) for turn in scenario.turns)})
    gates = scenario.terminal.gates
    overall: dict[str, Figure | None] = {measure: walks(replay, measure) for measure in ("metres", "minutes")}
    overall["convergence"] = convergence(run.planned) if run.planned else None
    charts = {name: chart for name, chart in overall.items() if chart}

    def daily_charts() -> Iterator[tuple[str, Figure]]:
        for day in days:
            yield f"gantt-{day}", gantt(run, day, turns[day])
            yield f"turns-{day}", turns_per_gate(gates, uses[day])
            yield f"use-{day}", utilisation_per_gate(gates, uses[day])

    return (
        templates()
        .get_template("report.html")
        .generate(
            run=run,
            s=summary,
            opening=opening(run, summary),
            drawn=sketches_of([run]),
            notes=[note_words(note) for note in run.notes],
            left_out=[note_words(finding) for finding in scenario.left_out[:_MOST_ROWS]],
            violations=[(v.kind, with_flights(v.words)) for v in replay.log.violations[:_MOST_ROWS]],
            turn={**scenario.turn_named, **replay.visits.scenario.turn_named},
            dates=formats.day_range(run.days),
            search=summary["search"] and search_sentence(summary["search"]),
            tows=tables.tows(run).rows,
            cost_parts=cost_parts(summary),
            broken=[(v.kind, with_flights(v.words), price) for v, price in replay.fined[:_MOST_ROWS]],
            days={day: len({turn.whole for turn in turns[day]}) for day in days},
            first_day=max(run.days, key=lambda day: len(turns[day])),
            missed=sorted(replay.missed, key=lambda connection: -connection.transfer.passengers),
            charts=charts,
            daily_charts=daily_charts(),
            policy=delays.policy(scenario),
            delay_titles=delays.titles(run),
            local=lambda moment: f"{moment.astimezone(scenario.timezone):%d %b %H:%M}",
        )
    )


def tradeoff_page(run: Run, points: Sequence[Mapping[str, Any]]) -> str:
    """Gives the HTML page of cost against remote turns. `run` supplies the scenario and the days."""
    charts = {"tradeoff": tradeoff(points, run.scenario.cost_unit)}
    template = templates().get_template("tradeoff.html")
    return template.render(run=run, dates=formats.day_range(run.days), points=points, charts=charts)
