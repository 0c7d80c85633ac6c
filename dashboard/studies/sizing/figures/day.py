"""Figures of one day's trace."""

import dataclasses
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from engine.battery.design import Design
from engine.battery.traces import Trace
from engine.sizing.question import Question
from engine.sizing.traces import measured_change_kw, shown_terms, state_of_charge_pct
from engine.units import SECONDS_PER_MINUTE, Floats

_MOST_BANDS = 150
# Up to this many times the limit, the ramp axis is linear.
_LINEAR_UP_TO = 12


class _RampScale:
    """Ramps in %/min as the rule measures them. The axis is linear, unless cliffs lie far past the limit."""

    def __init__(self, question: Question, *traces: Trace) -> None:
        step_s = question.power.step_s
        limit = shown_terms(question).scored(step_s)[0]
        per_kw_s = 100 / question.rated_kw * SECONDS_PER_MINUTE
        self.limits = [kw_s * per_kw_s for kw_s in (-limit.down_kw_s, limit.up_kw_s) if np.isfinite(kw_s)]
        span_s = limit.steps(step_s) * step_s
        self.rates = [measured_change_kw(question, each) / span_s * per_kw_s for each in traces]
        tightest = min(map(abs, self.limits))
        self._reach = max(tightest, *(np.abs(np.nan_to_num(each)).max() for each in self.rates))
        self._knee = tightest / 2 if self._reach > _LINEAR_UP_TO * tightest else None

    def place(self, rates: ArrayLike) -> Floats:
        return np.arcsinh(np.asarray(rates) / self._knee) if self._knee else np.asarray(rates, float)

    def rate_at(self, places: Floats) -> Floats:
        return np.sinh(places) * self._knee if self._knee else places

    def axis(self) -> dict[str, Any]:
        if self._knee is None:
            return figures.axis("Ramp (%/min)")
        sizes = [rung * 10.0**decade for decade in range(-2, 7) for rung in (1, 3)]
        ticks = [0, *(sign * size for size in sizes for sign in (-1, 1) if 2 * self._knee <= size <= 3 * self._reach)]
        labels = {"ticktext": list(map(formats.short, ticks)), "tickfont": {"size": 10}}
        return figures.axis("Ramp (%/min)", tickvals=self.place(ticks), **labels)


def day(question: Question, design: Design, trace: Trace, window: tuple[str, str] | None = None) -> Figure:
    """Return powers, state of charge and ramp, for the hours with power or for a window of clock time."""
    ramps = _RampScale(question, trace)
    rates = ramps.rates[0]
    if shown_terms(question).measure == "means":  # a block's ramp stands at its first step
        rates = np.where(np.isnan(trace.available_kw), np.nan, pd.Series(rates).ffill())
    lo, hi = _in_view(question, trace, window)
    trace = trace.part(lo, hi)
    power = formats.scale(question.rated_kw)

    def series(name: str, values: Floats, colour: str, panel: int, **more: Any) -> figures.Trace:
        drawn = figures.extremes(values)
        times = figures.clock_times(question.power.times(trace.offset + drawn))
        axis = f"y{panel}".removesuffix("1")
        return figures.line(name, times, values[drawn].round(6), colour, width=1.3, yaxis=axis, **more)

    axes = [figures.axis(f"Power ({power.unit})", rangemode="tozero", domain=[0.52, 1])]
    traces = [
        series("Available", trace.available_kw / power.divisor, colours.AVAILABLE, 1),
        series("Delivered", trace.delivered_kw / power.divisor, colours.DELIVERED, 1),
    ]
    if design.has_battery:
        axes[0]["domain"] = [0.71, 1]
        axes.append(figures.axis(f"Battery ({power.unit})", domain=[0.54, 0.68]))
        axes.append(figures.axis("SOC (%)", range=[-4, 104], domain=[0.39, 0.51]))
        traces.append(series("Battery", trace.battery_kw / power.divisor, colours.BATTERY, 2))
        charge_pct = state_of_charge_pct(question, design, trace)
        traces.append(series("State of charge", charge_pct, colours.BATTERY, 3, showlegend=False))
    axes.append(ramps.axis() | {"domain": [0, axes[-1]["domain"][0] - 0.03]})
    rate = series("Ramp rate", ramps.place(rates[lo:hi]), colours.DELIVERED, len(axes), showlegend=False)
    true = ramps.rate_at(rate["y"]).round(2)
    traces.append(rate | {"customdata": true, "hovertemplate": "%{customdata} %/min", "meta": {"y": true}})
    ends = figures.clock_times(question.power.times([trace.offset, trace.offset + trace.available_kw.size - 1]))
    for index, limit in enumerate(ramps.limits):
        style = {"yaxis": rate["yaxis"], "showlegend": not index, "hoverinfo": "skip", "meta": {"y": [limit] * 2}}
        traces.append(figures.line("Limit", ends, ramps.place([limit] * 2), colours.VIOLATION, "dash", 1.2, **style))
    x = figures.axis(
        "Local time", type="date", anchor=rate["yaxis"], range=list(window or ends), hoverformat="%H:%M:%S"
    )
    panels = {
        f"yaxis{number}".removesuffix("1"): axis | {"fixedrange": True, "hoverformat": ".4~r"}
        for number, axis in enumerate(axes, 1)
    }
    return figures.figure(traces, x, None, shapes=_shading(question, trace), hovermode="x", **panels)


def _in_view(question: Question, trace: Trace, window: tuple[str, str] | None) -> tuple[int, int]:
    size = trace.available_kw.size
    if window:
        lo, hi = (question.power.index(pd.Timestamp(end)) - trace.offset for end in window)
    else:
        active = np.flatnonzero((trace.available_kw > 0) | (trace.delivered_kw > 0))
        lo, hi = (active[0], active[-1]) if active.size else (0, size)
    lo = int(np.clip(lo - 2, 0, size - 1))
    return lo, int(np.clip(hi + 2, lo + 1, size))


def _shading(question: Question, trace: Trace) -> list[dict[str, Any]]:
    """Return a band over each run of violations. Runs too close to tell apart are joined."""
    steps = np.flatnonzero(trace.broken)
    if not steps.size:
        return []
    breaks = np.flatnonzero(np.diff(steps) > max(1, trace.available_kw.size // (2 * _MOST_BANDS)))
    starts = figures.clock_times(question.power.times(trace.offset + steps[np.append(0, breaks + 1)] - 1))
    stops = figures.clock_times(question.power.times(trace.offset + steps[np.append(breaks, -1)]))
    outline = {"color": colours.faded(colours.VIOLATION, 0.3), "width": 1}
    return [
        figures.band("Violation", span, colours.VIOLATION) | {"showlegend": not index, "line": outline}
        for index, span in enumerate(zip(starts, stops, strict=True))
    ]


def ramp_histogram(question: Question, trace: Trace) -> Figure:
    """Return how often each ramp occurs, before and after control."""
    ramps = _RampScale(question, dataclasses.replace(trace, delivered_kw=trace.available_kw), trace)
    active = (trace.available_kw > 0) | (trace.delivered_kw > 0)
    places = [ramps.place(each[active & ~np.isnan(each)]) for each in ramps.rates]
    limits = ramps.place(ramps.limits) * (1 + 1e-4)  # a ramp exactly at the limit belongs inside it
    down, up = limits if limits.size == 2 else (-abs(limits[0]), abs(limits[0]))
    width = (up - down) / 11
    reach = max(up, -down, *(np.abs(each).max(initial=0) for each in places)) + 2 * width
    edges = np.unique([*np.arange(down, -reach, -width), *np.linspace(down, up, 12), *np.arange(up, reach, width)])
    middles = (edges[:-1] + edges[1:]) / 2
    spans = [f"{formats.number(low)} to {formats.number(high)} %/min" for low, high in pairwise(ramps.rate_at(edges))]
    shared = {"customdata": spans, "hovertemplate": "%{customdata}: %{y:,}", "meta": {"x": ramps.rate_at(middles)}}
    styles = (("Available", colours.AVAILABLE), ("Delivered", colours.DELIVERED))
    traces = [
        figures.bars(
            name, middles, np.histogram(each, edges)[0], colours.faded(colour, 0.65), width=np.diff(edges), **shared
        )
        for each, (name, colour) in zip(places, styles, strict=True)
    ]
    top = 2 * max(1, *(trace["y"].max() for trace in traces))
    for index, (place, rate) in enumerate(zip(limits, ramps.limits, strict=True)):
        style = {"hoverinfo": "skip", "showlegend": not index, "meta": {"x": [rate] * 2}}
        traces.append(figures.line("Limit", [place] * 2, [0.5, top], colours.VIOLATION, "dash", 1.5, **style))
    return figures.figure(traces, ramps.axis(), figures.log_axis("Samples (count)", 0.5, top), barmode="overlay")
