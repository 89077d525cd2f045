"""Cost against remote turns, over its lower bound."""

from collections.abc import Mapping, Sequence
from typing import Any

from gateplan.reports.charts.style import BLUE, Figure, axis, figure


def tradeoff(points: Sequence[Mapping[str, Any]], unit: str) -> Figure:
    """Draws the best cost found and its lower bound. The points must be in rising order of remote turns."""
    remote = [point["remote_turns"] for point in points]
    lines = (
        ("Best plan found", "cost", {"color": BLUE}),
        ("Lower bound", "lower_bound", {"color": "#8793a1", "dash": "dot"}),
    )
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": remote,
            "y": [p[key] for p in points],
            "line": line,
        }
        for name, key, line in lines
    ]
    xaxis = axis("Remote turns", dtick=1 + (remote[-1] - remote[0]) // 15)
    return figure(traces, 420, xaxis=xaxis, yaxis=axis(f"Cost in {unit}", tickformat=",.0f"), hovermode="x")
