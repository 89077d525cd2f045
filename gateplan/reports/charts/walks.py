"""How many transfer passengers have a way of each length."""

import math
from collections import Counter

from gateplan.reports.charts.style import BLUE, INK, Figure, axis, figure
from sim.replay import Replay
from terminal.building import Measure


def walks(replay: Replay, measure: Measure) -> Figure | None:
    """Draws a histogram of the transfer passengers' ways, or gives None if nobody goes from gate to gate."""
    spread = replay.metres if measure == "metres" else replay.minutes
    if spread.mean is None or spread.percentile_95 is None:
        return None
    lengths = [(getattr(c, measure), c.transfer.passengers) for c in replay.log.connections if c.metres is not None]
    width = _round_width(max(length for length, _ in lengths) / 30)
    bins: Counter[int] = Counter()
    for length, passengers in lengths:
        bins[int(length // width)] += passengers
    bars = {
        "type": "bar",
        "x": [(k + 0.5) * width for k in bins],
        "y": list(bins.values()),
        "width": 0.92 * width,
        "marker": {"color": BLUE},
        "hovertext": [
            f"{count:,} passengers: {k * width:g} to under {(k + 1) * width:g} {measure}" for k, count in bins.items()
        ],
        "hoverinfo": "text",
    }
    marks = {"mean": (spread.mean, "right"), "95th percentile": (spread.percentile_95, "left")}
    return figure(
        [bars],
        280,
        xaxis=axis(
            "Walk in metres" if measure == "metres" else "Minutes of walking and processing", rangemode="tozero"
        ),
        yaxis=axis("Passengers"),
        shapes=[
            {
                "type": "line",
                "yref": "paper",
                "x0": x,
                "x1": x,
                "y0": 0,
                "y1": 1,
                "line": {"color": INK, "width": 1, "dash": "dot"},
            }
            for x, _ in marks.values()
        ],
        annotations=[
            {"text": name, "x": x, "y": 1, "yref": "paper", "yanchor": "bottom", "xanchor": side, "showarrow": False}
            for name, (x, side) in marks.items()
        ],
    )


def _round_width(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(max(least, 0.1)))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
