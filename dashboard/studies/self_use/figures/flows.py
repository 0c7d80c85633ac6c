"""Where PV energy goes and where the load is served from: over a day, by month, and in total."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from engine.self_use.flows import Flows
from engine.units import Floats

_Part = tuple[str, Any, str]  # name, kWh, colour
_NODE_GAP = 26 / 332  # the padding between nodes, as a share of the chart's height
_DAY_PANELS = {
    2: [(0.36, 1), (0, 0.31)],
    3: [(0.5, 1), (0.22, 0.46), (0, 0.18)],
    4: [(0.66, 1), (0.39, 0.63), (0.2, 0.36), (0, 0.17)],
}
_REPLACED = {"battery": (colours.BATTERY, "triangle-down"), "inverter": (colours.AVAILABLE, "diamond")}
_STORING = "#6CCBB0"  # a lighter battery green, for energy on its way in
_BUYING = "#47685E"  # between the battery and the grid


def _pv_parts(flows: Flows) -> list[_Part]:
    return [
        ("Direct use", flows.direct_kwh, colours.LOAD),
        ("Into the battery", flows.caught_kwh + flows.charged_kwh, _STORING),
        ("Export", flows.export_kwh, colours.DELIVERED),
        ("Curtailed", flows.curtailed_kwh, colours.CURTAILED),
    ]


def _load_parts(flows: Flows) -> list[_Part]:
    return [
        ("Direct use", flows.direct_kwh, colours.LOAD),
        ("From the battery", flows.battery_kwh, colours.BATTERY),
        ("Import", np.maximum(flows.import_kwh - flows.grid_kwh, 0), colours.REFERENCE),
        ("Import into the battery", flows.grid_kwh, _BUYING),
    ]


def _present(parts: list[_Part]) -> list[_Part]:
    return [part for part in parts if np.nansum(part[1]) > 0]


def day(
    times: pd.DatetimeIndex,
    flows: Flows,
    step_h: float,
    held_kwh: Floats | None,
    prices: dict[str, Floats],
    currency: str,
) -> Figure:
    """Return a panel that splits the available PV, one that splits the load, and the charge and prices if given."""
    drawn = np.unique(np.hstack([figures.extremes(each, 350) for each in _shapes_to_keep(flows)]))
    # Each value holds for its interval, so the last is drawn once more at the interval's end.
    x = figures.clock_times(times[drawn].append(times[-1:] + pd.Timedelta(hours=step_h).round("ms")))
    shape = "hv" if drawn.size == len(times) else "linear"
    drawn = np.append(drawn, drawn[-1])
    scale = formats.scale(float(np.nanmax(np.r_[0, flows.available_kwh, flows.load_kwh])) / step_h)

    def curve(name: str, kwh: Floats, colour: str, axis: str, width: float, **more: Any) -> figures.Trace:
        trace = figures.line(name, x, kwh[drawn] / step_h / scale.divisor, colour, width=width, yaxis=axis, **more)
        trace["line"]["shape"] = shape
        return trace | {"legendgroup": name, "hovertemplate": f"%{{y:.3~r}} {scale.unit}"}

    # The outline goes underneath: on a broken day it would otherwise hide the thin spikes of curtailment.
    traces = [curve("Available PV", flows.available_kwh, colours.AVAILABLE, "y", 1.5)]
    traces += [
        curve(name, kwh, colour, axis, 0, stackgroup=axis, fillcolor=colours.faded(colour, 0.85))
        | {"showlegend": axis == "y" or name != "Direct use"}
        for axis, parts in (("y", _pv_parts(flows)), ("y2", _load_parts(flows)))
        for name, kwh, colour in _present(parts)
    ]
    traces += [curve("Load", flows.load_kwh, colours.LOAD, "y2", 2)]
    ys = [figures.axis(f"{title} ({scale.unit})", rangemode="tozero") for title in ("PV", "Load")]
    if held_kwh is not None:
        unit = formats.scale(float(held_kwh.max()), "Wh")
        stored = figures.line("Stored", x, held_kwh[drawn] / unit.divisor, colours.BATTERY, yaxis="y3")
        traces.append(stored | {"hovertemplate": f"%{{y:.3~r}} {unit.unit}"})
        ys.append(figures.axis(f"Stored<br>({unit.unit})", rangemode="tozero"))
    if prices:
        ys.append(figures.axis(f"Price<br>({figures.plain(currency)}/kWh)", rangemode="tozero", hoverformat=",.3~r"))
    for (name, values), colour in zip(prices.items(), (colours.REFERENCE, colours.DELIVERED), strict=False):
        changes = np.r_[0, np.flatnonzero(np.diff(values)) + 1]
        at = [*figures.clock_times(times[changes]), x[-1]]
        traces.append(figures.line(name, at, values[np.r_[changes, -1]], colour, yaxis=f"y{len(ys)}"))
        traces[-1]["line"]["shape"] = "hv"
    clock = figures.axis("Local time", type="date", anchor=f"y{len(ys)}")
    axes = {
        name: {**y, "domain": domain}
        for (name, y), domain in zip(figures.stacked_axes(*ys).items(), _DAY_PANELS[len(ys)], strict=True)
    }
    return figures.figure(traces, clock, None, **axes, hovermode="x unified")


def _shapes_to_keep(flows: Flows) -> list[Floats]:
    return [flows.available_kwh, flows.limited_kwh, flows.load_kwh + flows.grid_kwh]


def day_outline(times: pd.DatetimeIndex, pv_kw: Floats, load_kw: Floats, top_kw: float) -> Figure:
    """Return just the available PV and the load of a day."""
    scale = formats.scale(top_kw)
    traces = []
    for name, values, colour in (("Available PV", pv_kw, colours.AVAILABLE), ("Load", load_kw, colours.LOAD)):
        drawn = figures.extremes(values, 400)
        traces.append(
            figures.line(name, figures.clock_times(times[drawn]), values[drawn] / scale.divisor, colour, width=1.3)
        )
    power = figures.axis(f"Power ({scale.unit})", range=[0, 1.04 * top_kw / scale.divisor], hoverformat=".3~r")
    return figures.figure(traces, figures.axis("Local time", type="date", tickformat="%H:%M"), power)


def months(names: Sequence[str], flows: Flows) -> Figure:
    """Return two bars a month: what becomes of the available PV, and what serves the load."""
    scale = formats.scale(float(max(flows.available_kwh.max(), flows.load_kwh.max())), "Wh")
    traces = [
        figures.bars(name, list(names), kwh / scale.divisor, colour, offsetgroup=side, legendgroup=name)
        | {"showlegend": side == "PV" or name != "Direct use", "hovertemplate": f"%{{y:,.3~r}} {scale.unit}"}
        for side, parts in (("PV", _pv_parts(flows)), ("Load", _load_parts(flows)))
        for name, kwh, colour in _present(parts)
    ]
    x, y = figures.axis("Month", type="category"), figures.axis(f"Energy ({scale.unit})")
    return figures.figure(traces, x, y, barmode="stack", bargroupgap=0.08, hovermode="x unified")


def sankey(flows: Flows) -> Figure:
    """Return the books of one system as flows from PV and the grid."""
    nodes = {
        "Import": colours.REFERENCE,
        "Available PV": colours.AVAILABLE,
        "Battery": colours.BATTERY,
        "Load": colours.LOAD,
        "Loss": colours.REFERENCE,
        "Still stored": colours.BATTERY,
        "Export": colours.DELIVERED,
        "Curtailed": colours.CURTAILED,
    }
    every = [
        ("Available PV", "Load", flows.direct_kwh, colours.LOAD),
        ("Available PV", "Battery", flows.charged_kwh, colours.BATTERY),
        ("Available PV", "Battery", flows.caught_kwh, colours.CURTAILED),
        ("Available PV", "Export", flows.export_kwh, colours.DELIVERED),
        ("Available PV", "Curtailed", flows.curtailed_kwh, colours.CURTAILED),
        ("Battery", "Load", flows.battery_kwh, colours.BATTERY),
        ("Battery", "Loss", flows.loss_kwh, colours.REFERENCE),
        ("Battery", "Still stored", flows.stored_kwh, colours.BATTERY),
        ("Import", "Load", flows.import_kwh - flows.grid_kwh, colours.REFERENCE),
        ("Import", "Battery", flows.grid_kwh, _BUYING),
    ]
    # A band too thin to see would still take a label and a gap.
    links = [link for link in every if link[2] > 5e-4 * flows.available_kwh or (link[2] > 0 and link[1] == "Load")]
    through = {name: max(sum(link[2] for link in links if link[end] == name) for end in (0, 1)) for name in nodes}
    names = [name for name in nodes if through[name] > 0]
    scale = formats.scale(max(through.values()), "Wh")
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "valueformat": ",.3~r",
        "valuesuffix": f" {scale.unit}",
        "textfont": {"shadow": "none", "size": 12},
        "node": {
            "label": [f"{name}<br>{formats.energy(through[name])}" for name in names],
            "color": [nodes[name] for name in names],
            "line": {"width": 0},
            **_places({name: through[name] for name in names}),
            "pad": 26,
            "thickness": 14,
        },
        "link": {
            "source": [names.index(link[0]) for link in links],
            "target": [names.index(link[1]) for link in links],
            "value": [float(link[2]) / scale.divisor for link in links],
            "color": [colours.faded(link[3], 0.3) for link in links],
        },
    }
    return figures.figure([trace], None, None, margin={"l": 10, "r": 10, "t": 12, "b": 16})


def _places(kwh: dict[str, float]) -> dict[str, list[float]]:
    """Return the nodes' centres, in the order given. Plotly's own layout crosses the import over the export."""
    sources = [name for name in kwh if name in ("Import", "Available PV")]
    sinks = [name for name in kwh if name not in (*sources, "Battery")]
    height = (1 - _NODE_GAP * (max(len(sources), len(sinks)) - 1)) / sum(kwh[name] for name in sources)
    places = {}
    for x, column in ((0.001, sources), (0.999, sinks)):
        for index, name in enumerate(column):
            above = sum(kwh[other] for other in column[:index])
            places[name] = x, (above + kwh[name] / 2) * height + index * _NODE_GAP
    if "Battery" in kwh:
        places["Battery"] = 0.42, (kwh.get("Load", 0) - kwh["Battery"] / 2) * height + 1.5 * _NODE_GAP
    return {"x": [float(places[name][0]) for name in kwh], "y": [float(max(places[name][1], 0.001)) for name in kwh]}


def cash(cumulative: Floats, discounted: Floats, replaced: dict[str, list[int]], title: str) -> Figure:
    """Return the running sum of the cash, as bars, and of its present value. `replaced` holds each part's years."""
    years = np.arange(cumulative.size)
    traces = [
        figures.bars("Cash so far", years, cumulative, colours.DELIVERED),
        figures.line("Discounted", years, discounted, colours.REFERENCE),
    ]
    for part, when in replaced.items():
        traces.append(figures.points(f"New {part}", when, cumulative[when], *_REPLACED[part], 12, hoverinfo="name"))
    return figures.figure(traces, figures.axis("Year"), figures.axis(title, hoverformat=",.3~r"), hovermode="x unified")


def mean_day(clock_h: Floats, pv_kw: Floats, load_kw: Floats) -> Figure:
    """Return mean PV and load power over the hours of the day."""
    scale = formats.scale(float(np.nanmax([pv_kw, load_kw])))
    traces = [
        figures.line("Available PV", clock_h, pv_kw / scale.divisor, colours.AVAILABLE),
        figures.line("Load", clock_h, load_kw / scale.divisor, colours.LOAD),
    ]
    power = figures.axis(f"Mean power ({scale.unit})", rangemode="tozero", hoverformat=".3~r")
    return figures.figure(traces, figures.axis("Local time (h)", range=[0, 24], dtick=3), power, hovermode="x unified")
