"""Demand against supply: a small chart for each gate category."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from gateplan.reports.charts.style import AMBER, INK, Figure, axis, figure, label
from gateplan.studies.demand import STEP_MINUTES, Demand
from scenarios.model import Scenario

_COLUMNS, _ROW_PIXELS, _MOST_CHARTS = 3, 150, 24


def demand_chart(demands: Mapping[str, Demand], order: Sequence[str], scenario: Scenario, day: date) -> Figure:
    shown = [name for name in order if name in demands][:_MOST_CHARTS]
    rows, traces, titles = math.ceil(len(shown) / _COLUMNS), [], []
    axes: dict[str, Any] = {}
    ticks = list(range(0, 25 * 60, 240))
    clock = [f"{(scenario.midnight(day) + timedelta(minutes=t)).astimezone(scenario.timezone):%H:%M}" for t in ticks]
    for k, name in enumerate(shown):
        demand, number = demands[name], str(k + 1) if k else ""
        shared = {"type": "scatter", "mode": "lines", "x0": 0, "dx": STEP_MINUTES, "showlegend": k == 0}
        shared |= {"xaxis": f"x{number}", "yaxis": f"y{number}", "hovertemplate": "%{y}"}
        for title, values, colour in (
            ("At these gates", demand.served, "#9dbfe5"),
            ("Left remote", demand.unserved, AMBER),
        ):
            area = {"stackgroup": name, "fillcolor": colour, "line": {"width": 0, "shape": "hv", "color": colour}}
            traces.append({**shared, **area, "name": title, "legendgroup": title, "y": values.round(2).tolist()})
        line = {"line": {"color": INK, "width": 1.5, "shape": "hv"}, "legendgroup": "Gates"}
        traces.append({**shared, **line, "name": "Gates", "y": demand.supply.tolist()})
        top = max((demand.served + demand.unserved).max(), demand.supply.max())
        short = (demand.served + demand.unserved - demand.supply).max()
        text = f"<b>{label(name)}</b>" + (f", up to {short:.1f} short" if short >= 0.05 else "")
        place = {"xref": f"x{number} domain", "yref": f"y{number} domain", "x": 0, "y": 1, "yanchor": "bottom"}
        titles.append({"text": text, "showarrow": False, **place})
        axes[f"xaxis{number}"] = axis(tickvals=ticks, ticktext=clock, automargin=False, tickfont={"size": 10})
        axes[f"yaxis{number}"] = axis(range=[0, 1.1 * top], dtick=1 + top // 4, automargin=False, fixedrange=True)
    return figure(
        traces,
        80 + _ROW_PIXELS * rows,
        grid={"rows": rows, "columns": _COLUMNS, "pattern": "independent", "xgap": 0.1, "ygap": 0.36},
        margin={"l": 30, "r": 20, "t": 60, "b": 25, "autoexpand": False},
        legend={"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
        annotations=titles,
        **axes,
    )
