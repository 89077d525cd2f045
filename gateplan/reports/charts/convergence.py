"""How each window's best cost fell during its search."""

from gateplan.reports.charts.style import AMBER, BLUE, PURPLE, TEAL, Figure, axis, figure
from planner.rolling.result import Planned, WindowRun

_MOST_POINTS = 150
_COLOURS = (BLUE, TEAL, PURPLE, AMBER)


def convergence(planned: Planned) -> Figure:
    """Draws a curve for each window, relative to its final cost, since windows differ in size."""
    traces = [_curve(window, _COLOURS[k % len(_COLOURS)]) for k, window in enumerate(planned.windows)]
    return figure(
        traces,
        300,
        xaxis=axis("Seconds of search", type="log", dtick=1),
        yaxis=axis("Above the final cost", ticksuffix="%"),
        showlegend=1 < len(traces) <= 8,
    )


def _curve(window: WindowRun, colour: str) -> dict[str, object]:
    final = window.milestones[-1]
    points = [*window.milestones[:: 1 + len(window.milestones) // _MOST_POINTS], final]
    points.append(final._replace(seconds=max(window.seconds, final.seconds)))
    return {
        "type": "scatter",
        "mode": "lines",
        "name": f"Window of {window.day}" if window.day else "All days",
        "line": {"shape": "hv", "color": colour},
        "x": [round(max(point.seconds, 1e-3), 4) for point in points],
        "y": [round(100 * (point.cost - final.cost) / (final.cost or 1), 3) for point in points],
        "hovertext": [f"{p.seconds:.2f} s: cost {p.cost:,.0f}, {p.remote_turns} remote" for p in points],
        "hoverinfo": "text+name",
    }
