"""Figures of one day's trace."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from engine.battery.battery import Battery
from engine.battery.controllers import CONTROLLERS, ControllerName
from engine.battery.traces import Control, Trace
from engine.series.record import Record
from engine.sizing.case import Case
from engine.sizing.traces import state_of_charge_pct
from engine.units import SECONDS_PER_MINUTE, Floats

_RAMP_TICKS_PCT_MIN = (0.01, 0.1, 1, 10, 100, 1000, 10_000, 100_000)
_MOST_BANDS = 150


class _RampScale:
    """Ramp rates in %/min, linear near the limit and logarithmic past it, because cliffs lie far past it."""

    def __init__(self, case: Case) -> None:
        self._per_kw = 100 / case.rated_kw * SECONDS_PER_MINUTE / case.power.step_s
        self.limits = [kw * self._per_kw for kw in (-case.limits.fall, case.limits.rise) if np.isfinite(kw)]
        self._knee = min(map(abs, self.limits)) / 2

    def rates(self, change_kw: Floats) -> Floats:
        return change_kw * self._per_kw

    def place(self, rates: ArrayLike) -> Floats:
        return np.arcsinh(np.asarray(rates) / self._knee)

    def rate_at(self, places: Floats) -> Floats:
        return np.sinh(places) * self._knee

    def axis(self) -> dict[str, Any]:
        ticks = [0, *(sign * tick for tick in _RAMP_TICKS_PCT_MIN for sign in (-1, 1) if tick >= self._knee)]
        return figures.axis(
            "Ramp (%/min)", tickvals=self.place(ticks), ticktext=list(map(formats.short, ticks)), tickfont={"size": 10}
        )


def day(case: Case, control: Control, trace: Trace, window: tuple[str, str] | None = None) -> Figure:
    """Return powers, state of charge and ramp rate, for the hours with power or for a window of clock time."""
    trace = trace.part(*_in_view(case, trace, window))
    power, ramps = formats.scale(case.rated_kw), _RampScale(case)

    def series(name: str, values: Floats, colour: str, panel: int, **more: Any) -> figures.Trace:
        drawn = figures.extremes(values)
        times = figures.clock_times(case.power.times(trace.offset + drawn))
        return figures.line(
            name, times, values[drawn].round(6), colour, width=1.3, yaxis=f"y{panel}".removesuffix("1"), **more
        )

    axes = [figures.axis(f"Power ({power.unit})", rangemode="tozero")]
    traces = [
        series("Available", trace.available_kw / power.divisor, colours.AVAILABLE, 1),
        series("Delivered", trace.delivered_kw / power.divisor, colours.DELIVERED, 1),
    ]
    if isinstance(control, Battery):
        axes += [figures.axis(f"Discharge ({power.unit})"), figures.axis("Charge (%)", range=[-4, 104])]
        traces.append(series("Battery", trace.battery_kw / power.divisor, colours.BATTERY, 2))
        traces.append(
            series("State of charge", state_of_charge_pct(case, control, trace), colours.BATTERY, 3, showlegend=False)
        )
    axes.append(ramps.axis())
    rate = series(
        "Ramp rate", ramps.place(ramps.rates(trace.change_kw)), colours.DELIVERED, len(axes), showlegend=False
    )
    true = ramps.rate_at(rate["y"]).round(2)
    traces.append(rate | {"customdata": true, "hovertemplate": "%{customdata} %/min", "meta": {"y": true}})
    ends = figures.clock_times(case.power.times([trace.offset, trace.offset + trace.available_kw.size - 1]))
    for index, limit in enumerate(ramps.place(ramps.limits)):
        style = {"yaxis": rate["yaxis"], "showlegend": not index, "hoverinfo": "skip"}
        style["meta"] = {"y": [ramps.limits[index]] * 2}
        traces.append(figures.line("Limit", ends, [limit] * 2, colours.VIOLATION, "dash", 1.2, **style))
    x = figures.axis(
        "Local time", type="date", anchor=rate["yaxis"], range=list(window or ends), hoverformat="%H:%M:%S"
    )
    panels = figures.stacked_axes(*(each | {"fixedrange": True, "hoverformat": ".4~r"} for each in axes))
    return figures.figure(traces, x, None, shapes=_shading(case, trace), hovermode="x", **panels)


def _in_view(case: Case, trace: Trace, window: tuple[str, str] | None) -> tuple[int, int]:
    size = trace.available_kw.size
    if window:
        lo, hi = (case.power.index(pd.Timestamp(end)) - trace.offset for end in window)
    else:
        active = np.flatnonzero((trace.available_kw > 0) | (trace.delivered_kw > 0))
        lo, hi = (active[0], active[-1]) if active.size else (0, size)
    lo = int(np.clip(lo - 2, 0, size - 1))
    return lo, int(np.clip(hi + 2, lo + 1, size))


def _shading(case: Case, trace: Trace) -> list[dict[str, Any]]:
    """Return a band over each run of violations. Runs too close to tell apart are joined."""
    steps = np.flatnonzero(trace.broken)
    if not steps.size:
        return []
    breaks = np.flatnonzero(np.diff(steps) > max(1, trace.available_kw.size // (2 * _MOST_BANDS)))
    starts, stops = steps[np.append(0, breaks + 1)] - 1, steps[np.append(breaks, -1)]
    spans = zip(*(figures.clock_times(case.power.times(trace.offset + ends)) for ends in (starts, stops)), strict=True)
    outline = {"color": colours.faded(colours.VIOLATION, 0.3), "width": 1}
    return [
        figures.band("Violation", span, colours.VIOLATION) | {"showlegend": not index, "line": outline}
        for index, span in enumerate(spans)
    ]


def ramp_histogram(case: Case, trace: Trace) -> Figure:
    """Return how many steps have each ramp rate, before and after control."""
    ramps = _RampScale(case)
    active = (trace.available_kw > 0) | (trace.delivered_kw > 0)
    changes = {"Available": np.diff(trace.available_kw, prepend=np.nan), "Delivered": trace.change_kw}
    places = {name: ramps.place(ramps.rates(change[active & ~np.isnan(change)])) for name, change in changes.items()}
    limits = ramps.place(ramps.limits) * (1 + 1e-4)  # a ramp exactly at the limit belongs inside it
    down, up = limits if limits.size == 2 else (-abs(limits[0]), abs(limits[0]))
    reach = max(up, -down, *(np.abs(values).max(initial=0) for values in places.values())) + 0.5
    edges = np.unique([*np.arange(down, -reach, -0.25), *np.linspace(down, up, 12), *np.arange(up, reach, 0.25)])
    middles, rates = (edges[:-1] + edges[1:]) / 2, ramps.rate_at(edges)
    spans = [f"{formats.number(low)} to {formats.number(high)} %/min" for low, high in pairwise(rates)]
    traces: list[figures.Trace] = [
        figures.bars(
            name, middles, np.histogram(places[name], edges)[0], colours.faded(colour, 0.65), width=np.diff(edges)
        )
        | {"customdata": spans, "hovertemplate": "%{customdata}: %{y:,} steps", "meta": {"x": ramps.rate_at(middles)}}
        for name, colour in (("Available", colours.AVAILABLE), ("Delivered", colours.DELIVERED))
    ]
    top = 2 * max(1, *(trace["y"].max() for trace in traces))
    for index, (place, rate) in enumerate(zip(limits, ramps.limits, strict=True)):
        style = {"hoverinfo": "skip", "showlegend": not index, "meta": {"x": [rate] * 2}}
        traces.append(figures.line("Limit", [place] * 2, [0.5, top], colours.VIOLATION, "dash", 1.5, **style))
    return figures.figure(traces, ramps.axis(), figures.log_axis("Steps (count)", 0.5, top), barmode="overlay")


_CONTROLLER_STYLES = {
    "standard": (colours.DELIVERED, "solid"),
    "held": (colours.ORDERED[0], "dash"),
    "guarantee": (colours.BATTERY, "dashdot"),
    "window": (colours.CURTAILED, "solid"),
    "epri": (colours.REFERENCE, "dot"),
}


def outputs(case: Case, free: Trace, by_controller: Mapping[ControllerName, tuple[Record, Trace]]) -> Figure:
    """Return the available power of a stretch, and each controller's output over it."""
    scale = formats.scale(case.rated_kw)
    start, end = case.power.time(free.offset), case.power.time(free.offset + free.available_kw.size)

    def series(name: str, power: Record, trace: Trace, colour: str, dash: str, width: float) -> figures.Trace:
        lo, hi = (max(power.index(time) - trace.offset, 0) for time in (start, end))
        drawn = lo + figures.extremes(trace.delivered_kw[lo:hi], 450)
        times = figures.clock_times(power.times(trace.offset + drawn))
        return figures.line(name, times, (trace.delivered_kw[drawn] / scale.divisor).round(6), colour, dash, width)

    traces = [series("Available", case.power, free, colours.AVAILABLE, "solid", 1)]
    for name, own in by_controller.items():
        if len(by_controller) == 1:
            traces.append(series("Plant output", *own, colours.DELIVERED, "solid", 1.8))
        else:
            traces.append(series(CONTROLLERS[name].label, *own, *_CONTROLLER_STYLES[name], 1.8))
    y = figures.axis(f"Power ({scale.unit})", rangemode="tozero", hoverformat=".4~r")
    return figures.figure(traces, figures.axis("Local time", type="date", hoverformat="%H:%M:%S"), y, hovermode="x")
