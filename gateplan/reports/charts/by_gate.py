"""Bars along the gates of one day: the frame of the turns chart and of the utilisation chart."""

from collections.abc import Callable, Sequence
from typing import Any

from gateplan.reports.charts.style import BLUE, GREY, INK, Figure, axis, figure, label
from sim.utilisation import GateDay
from terminal.gates import Gate

_MOST_TICKS = 80


def turns_per_gate(gates: Sequence[Gate], uses: Sequence[GateDay]) -> Figure:
    """Draws a bar for each gate with its number of turns, from the `uses` of one day."""
    most = max((use.turns for use in uses), default=1)
    bars = _series(gates, uses, "Turns", BLUE, lambda use: use.turns)
    return _along(gates, [bars], axis("Turns", dtick=1 + most // 7), showlegend=False)


def utilisation_per_gate(gates: Sequence[Gate], uses: Sequence[GateDay]) -> Figure:
    """Stacks each gate's occupied time and buffers as shares of its used span, with a dot for its share of the day."""
    dots = _series(gates, uses, "Occupied, as a share of the whole day", INK, lambda use: use.share_of_day)
    traces = [
        _series(gates, uses, "Occupied", "#7fa9d9", lambda use: use.utilisation),
        _series(gates, uses, "Buffers", GREY, lambda use: use.buffer_minutes / use.span_minutes),
        {**dots, "type": "scatter", "mode": "markers", "marker": {"color": INK, "size": 5}},
    ]
    return _along(gates, traces, axis("Share of the span", tickformat=".0%", range=[0, 1.03]), barmode="stack")


def _series(
    gates: Sequence[Gate], uses: Sequence[GateDay], name: str, colour: str, value: Callable[[GateDay], float]
) -> dict[str, Any]:
    number = {gate.name: k for k, gate in enumerate(gates)}
    return {
        "type": "bar",
        "name": name,
        "x": [number[use.gate] for use in uses],
        "y": [round(value(use), 4) for use in uses],
        "marker": {"color": colour},
        "hovertext": [label(f"{use.gate} ({gates[number[use.gate]].category})") for use in uses],
        "hoverinfo": "y+text",
    }


def _along(gates: Sequence[Gate], traces: list[dict[str, Any]], yaxis: dict[str, Any], **layout: Any) -> Figure:
    ticks = list(range(0, len(gates), 1 + (len(gates) - 1) // _MOST_TICKS))
    names = [label(gates[k].name) for k in ticks]
    xaxis = axis(tickvals=ticks, ticktext=names, tickfont={"size": 10}, range=[-0.7, len(gates) - 0.3], showgrid=False)
    xaxis["tickangle"] = -90 if len(ticks) > 20 else 0
    return figure(traces, 260, xaxis=xaxis, yaxis={**yaxis, "fixedrange": True}, **layout)
