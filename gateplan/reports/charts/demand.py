"""A category's demand for stands against its supply: over the whole schedule, and through a day."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from gateplan.reports.charts.style import AMBER, INK, RED, TEAL, Figure, axis, figure
from planner.capacity.demand import CategoryDemand, Steps
from scenarios.model import Scenario

_DAYS_IN_FULL = 7
"""A longer schedule is drawn by each day's peak."""
_HEIGHT = 270
_OWN, _OTHERS = "#93b6e0", "#d3e1f2"
"""Light, so that the lines of supply can be seen on them."""
_SUPPLY, _BRIDGES = {"color": INK, "width": 2}, {"color": TEAL, "width": 1.5, "dash": "dash"}


def over_the_schedule(own: CategoryDemand, scenario: Scenario, days: Sequence[date], row: Mapping[str, Any]) -> Figure:
    """`row` is the category's in the summary."""
    is_long = (days[-1] - days[0]).days >= _DAYS_IN_FULL

    def points(steps: Steps, is_demand: bool) -> dict[str, Any]:
        if is_long:
            values = (steps.on_days(scenario, day, day).values for day in days)
            return {"x": list(map(str, days)), "y": [int(v.max() if is_demand else v.min()) for v in values]}
        return _points(steps, scenario, days[0], days[-1], "%Y-%m-%d %H:%M")

    def area(name: str, steps: Steps, colour: str) -> dict[str, Any]:
        drawn = {"type": "bar", "marker": {"color": colour}}
        drawn = drawn if is_long else _line({"width": 0}) | {"fill": "tozeroy", "fillcolor": colour}
        return {"name": name, **drawn, **points(steps, True)}

    is_alone = not own.demand.less(own.own).values.any()
    traces = [area("Daily peak" if is_long else "Aircraft", own.demand, _OWN if is_alone else _OTHERS)]
    traces += [] if is_alone else [area("Of this category alone", own.own, _OWN)]
    traces += [{"name": name, **_line(line), **points(steps, False)} for name, steps, line in _supplies(own)]
    peak = {"x": [row["peak_day"] + ("" if is_long else f" {row['peak_time']}")], "y": [row["peak"]]}
    traces.append({"name": "Peak", "mode": "markers", "marker": {"color": RED, "size": 8}, **peak})
    return _chart(traces, own, axis(type="date"), barmode="overlay", bargap=0)


def through_the_day(own: CategoryDemand, scenario: Scenario, peak_day: date, busy_day: date) -> Figure:
    """Both days on one clock, with the supply of the peak day."""

    def trace(name: str, steps: Steps, day: date, line: Mapping[str, Any]) -> dict[str, Any]:
        return {"name": name, **_line(line), **_points(steps, scenario, day, day, "2000-01-01 %H:%M")}

    traces = [trace(f"Peak day, {peak_day}", own.demand, peak_day, {"color": RED, "width": 1.5})]
    if busy_day != peak_day:
        traces.append(trace(f"Typical busy day, {busy_day}", own.demand, busy_day, {"color": AMBER, "width": 1.5}))
    traces += [trace(name, steps, peak_day, line) | {"showlegend": False} for name, steps, line in _supplies(own)]
    return _chart(traces, own, axis(type="date", tickformat="%H:%M", hoverformat="%H:%M"))


def _supplies(own: CategoryDemand) -> list[tuple[str, Steps, Mapping[str, Any]]]:
    has_remote = own.supply.less(own.bridges).values.any()
    return [("Stands", own.supply, _SUPPLY), *[("With a bridge", own.bridges, _BRIDGES)] * bool(has_remote)]


def _line(line: Mapping[str, Any]) -> dict[str, Any]:
    return {"type": "scatter", "mode": "lines", "line": {"shape": "hv", **line}}


def _points(steps: Steps, scenario: Scenario, first: date, last: date, form: str) -> dict[str, Any]:
    moments, values = (each.tolist() for each in steps.on_days(scenario, first, last))
    times = [datetime.fromtimestamp(moment, scenario.timezone) for moment in moments]
    times.append(datetime.combine(last, datetime.max.time()))
    return {"x": [time.strftime(form) for time in times], "y": [*values, values[-1]]}


def _chart(traces: list[dict[str, Any]], own: CategoryDemand, xaxis: dict[str, Any], **layout: Any) -> Figure:
    top = int(max(own.demand.values.max(), own.supply.values.max()))
    yaxis = axis("Stands", range=[0, 1.08 * top], **({"dtick": 1} if top < 8 else {}))
    return figure(traces, _HEIGHT, xaxis=xaxis, yaxis=yaxis, hovermode="x", showlegend=True, **layout)
