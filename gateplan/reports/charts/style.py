"""What the charts have in common."""

from html import escape
from typing import Any

Figure = dict[str, Any]
"""Plotly's own description of a chart. Built directly, since validating a hub's thousands of bars is slow."""

BLUE, TEAL, PURPLE, AMBER, RED = "#2f6db5", "#15857c", "#7b57b2", "#d9822b", "#c62f3e"
INK, GREY, GRID = "#1d2733", "#c3cad3", "#e7ebf0"


def label(text: str) -> str:
    """Escapes text for a chart. Plotly reads a little HTML in its labels, and users' text must stay text."""
    return escape(text, quote=False)


def axis(title: str | None = None, **more: Any) -> dict[str, Any]:
    """Describes an axis in the reports' style. Further keys are Plotly's, and override that style."""
    named = {"title": {"text": title, "standoff": 8}} if title else {}
    return {"gridcolor": GRID, "zeroline": False, "automargin": True, **named, **more}


def figure(traces: list[dict[str, Any]], height: int, **layout: Any) -> Figure:
    """Describes a chart in the reports' style, `height` pixels tall. Further keys go into Plotly's layout."""
    defaults = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
    }
    return {"data": traces, "layout": {**defaults, **layout}}
