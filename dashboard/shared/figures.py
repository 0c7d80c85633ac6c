"""The pieces that every figure is made of.

Figures are plain dictionaries: Plotly's own classes take longer to check a figure than the engine takes to compute it.
The tests check them instead. Backgrounds are transparent and the style sheet recolours text, so one figure serves both
colour schemes.
"""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dashboard.shared import colours, formats
from dashboard.shared.view import Figure
from engine.units import Floats, Ints

Trace = dict[str, Any]
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"


def plain(text: str) -> str:
    """Return users' text so that Plotly shows it as written, not as tags or template fields."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def axis(title: str, **options: Any) -> dict[str, Any]:
    """Return an axis. The title carries its unit, as in "Power (kW)"."""
    lines = {"gridcolor": colours.GRID_LINE, "zerolinecolor": colours.GRID_LINE, "linecolor": colours.GRID_LINE}
    numbers = {"exponentformat": "none", "separatethousands": True}
    return {"title": {"text": title, "standoff": 8}, "automargin": True, **numbers, **lines, **options}


def log_axis(title: str, low: float, high: float, **options: Any) -> dict[str, Any]:
    """Return a logarithmic axis over a range, with round ticks that are written out in full."""
    ends = np.log10([low, high])
    span = ends[1] - ends[0]
    rungs = (1,) if span > 4 else (1, 3) if span > 2.2 else (1, 2, 5) if span > 1 else (1, 1.5, 2, 3, 4, 5, 7)
    ticks = [rung * 10.0**decade for decade in range(math.floor(ends[0]), math.ceil(ends[1]) + 1) for rung in rungs]
    labels = [formats.short(tick) for tick in ticks]
    return axis(title, type="log", range=ends, tickvals=ticks, ticktext=labels, hoverformat=",.3~r", **options)


def day_by_hour_axes(days: int, clock_title: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the axes of a heat map with a column for each day, over the hours of the clock."""
    # Plotly would label a few days with hours.
    kind = {"type": "category"} if days <= 14 else {"type": "date", "hoverformat": "%e %b %Y"}
    hours = list(range(0, 25, 3))
    ticks = {"tickvals": hours, "ticktext": [f"{hour:02}:00" for hour in hours]}
    return axis("Day", showgrid=False, **kind), axis(clock_title, range=[0, 24], zeroline=False, **ticks)


def colour_bar(title: str) -> dict[str, Any]:
    """Return the key to a map's colours."""
    return {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0}


def band(name: str, ends: Sequence[float | str], colour: str) -> dict[str, Any]:
    """Return a shape that tints a stretch of the x axis, with an entry in the legend."""
    place = {"x0": ends[0], "x1": ends[1], "y0": 0, "y1": 1, "yref": "paper", "layer": "below", "line": {"width": 0}}
    return {"type": "rect", "name": name, "showlegend": True, "fillcolor": colours.faded(colour, 0.16), **place}


def figure(traces: Sequence[Trace], x: dict[str, Any] | None, y: dict[str, Any] | None, **layout: Any) -> Figure:
    """Return a figure with the shared look. Pass None for the axes of a polar or Sankey chart."""
    shared = {
        "font": {"family": FONT, "size": 12, "color": "#343A40"},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 10, "r": 16, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"namelength": -1},
    }
    axes = {name: value for name, value in (("xaxis", x), ("yaxis", y)) if value is not None}
    return {"data": list(traces), "layout": {**shared, **axes, **layout}}


def line(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, dash: str = "solid", width: float = 2, **more: Any
) -> Trace:
    """Return a line. NaN leaves a gap in it."""
    style = {"color": colour, "dash": dash, "width": width}
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": style, **more}


def points(
    name: str, x: ArrayLike, y: ArrayLike, colour: str, symbol: str = "circle", size: float = 9, **more: Any
) -> Trace:
    """Return markers."""
    marker = {"color": colour, "symbol": symbol, "size": size}
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker, **more}


def bars(name: str, x: ArrayLike, y: ArrayLike, colour: str, **more: Any) -> Trace:
    """Return bars."""
    return {"type": "bar", "name": name, "x": x, "y": y, "marker": {"color": colour}, **more}


def stacked_axes(*axes: dict[str, Any], gap: float = 0.04) -> dict[str, Any]:
    """Return layout entries for panels over one x axis, top to bottom: traces pick "y", "y2" and so on.

    Anchor the x axis to the last of them.
    """
    share = (1 + gap) / len(axes)
    domains = [[max(1 - (row + 1) * share + gap, 0), 1 - row * share] for row in range(len(axes))]
    return {f"yaxis{row + 1 if row else ''}": {**axes[row], "domain": domains[row]} for row in range(len(axes))}


def clock_times(times: pd.DatetimeIndex) -> list[str]:
    """Return times as the local clock shows them. Plotly knows no zones."""
    local = times.tz_localize(None).as_unit("ms").to_numpy()
    return np.datetime_as_string(local, unit="ms" if (local.view("i8") % 1000).any() else "s").tolist()


def extremes(values: Floats, buckets: int = 700) -> Ints:
    """Return the samples to draw of a long series: the lowest and highest of each bucket, and where gaps begin."""
    if values.size <= 2 * buckets:
        return np.arange(values.size)
    width = -(-values.size // buckets)
    rows = np.pad(values, (0, -values.size % width), mode="edge").reshape(-1, width)
    missing = np.isnan(rows)
    picks = [np.where(missing, np.inf, rows).argmin(1), np.where(missing, -np.inf, rows).argmax(1), missing.argmax(1)]
    picks[2] = np.where(missing.any(1), picks[2], picks[0])
    chosen = np.concatenate([pick + width * np.arange(len(rows)) for pick in picks] + [np.array([0, values.size - 1])])
    return np.unique(np.minimum(chosen, values.size - 1))
