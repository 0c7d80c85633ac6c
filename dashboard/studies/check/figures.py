"""Figures of compliance, of one event, and of the ramps."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dashboard.shared import colours, formats
from dashboard.shared.figures import (
    Trace,
    axis,
    band,
    bars,
    clock_times,
    extremes,
    figure,
    line,
    log_axis,
    points,
    stacked_axes,
)
from dashboard.shared.rule import compliance_text, period_name
from dashboard.shared.view import Figure
from dashboard.studies.check.words import period_verdict
from engine.check.trace import EventTrace
from engine.check.verdict import PlantCheck
from engine.ramps.rule import Period

_MOST_BARS = 140
_MOST_TICKS = 12
_SHADES = [[0, colours.faded(colours.VIOLATION, 0.06)], [1, colours.faded(colours.VIOLATION, 1)]]


def compliance(check: PlantCheck, period: Period, clicks: list[str]) -> Figure:
    """Return a bar for each period, against the requirement. A click on one gives its entry of `clicks`."""
    table, required = check.to_frame(period).assign(click=clicks), check.rule.compliance_pct
    ticks = table["start"].iloc[:: math.ceil(len(table) / _MOST_TICKS)]
    held = required is not None and period == check.rule.period
    kinds = {
        "Met" if held else "Compliance": (table["judged"] & ~(held & table["passed"].eq(False)), colours.DELIVERED, ""),
        "Missed": (held & table["passed"].eq(False), colours.VIOLATION, "/"),
        "Under an hour of production": (~table["judged"], colours.REFERENCE, ""),
    }
    traces = []
    for name, (chosen, colour, hatch) in kinds.items():
        if len(own := table[chosen].dropna(subset="compliance_pct")):
            hints = [
                f"{period_name(row.start, period).removeprefix('the ')}: "
                f"{compliance_text(row.compliance_pct, required)}, {formats.plural(row.violations, 'violation')}"
                for row in own.itertuples()
            ]
            drawn = bars(name, own.index.tolist(), own["compliance_pct"].tolist(), colour, width=0.8, hovertext=hints)
            drawn["marker"]["pattern"] = {"shape": hatch, "fillmode": "overlay", "fgopacity": 0.3, "size": 6}
            traces.append(drawn | {"hoverinfo": "text", "customdata": own["click"].tolist()})
    # A few periods keep bars of a modest width, in the middle of the card.
    spare = max(6 - len(table), 0) / 2
    ends = [-0.6 - spare, len(table) - 0.4 + spare]
    if required is not None:
        name = f"Required: {required:g} %"
        traces.append(line(name, ends, [required] * 2, colours.REFERENCE, "dash", hoverinfo="skip"))
    if traces:
        traces[0]["meta"] = {"columns": _compliance_columns(table, period, required if held else None)}
    lowest = np.fmin.reduce(table["compliance_pct"].to_numpy(), initial=100 if required is None else required)
    span = (100 - lowest) or 1
    labels = [f"{start.day} {start:%b}" for start in ticks]
    if period == "month":  # a year under each would not fit on a tile or a phone
        years = [None, *(start.year for start in ticks)]
        labels = [f"{s:%b}" + f"<br>{s.year}" * (s.year != year) for s, year in zip(ticks, years, strict=False)]
    x = axis(
        _period_title(period),
        range=ends,
        tickvals=ticks.index.tolist(),
        ticktext=labels,
        showgrid=False,
        zeroline=False,
    )
    y = axis("Compliance (%)", range=[max(lowest - span / 3, 0), 100 + span / 50], fixedrange=True)
    return figure(traces, x, y, barmode="overlay", showlegend=True)


def _period_title(period: Period) -> str:
    return "Week from" if period == "week" else period.capitalize()


def _compliance_columns(table: pd.DataFrame, period: Period, required_pct: float | None) -> dict[str, list[Any]]:
    """Return a row for each period, in order, for the chart's CSV and the workbook."""
    columns = {
        _period_title(period): list(map(str, table["start"])),
        "Compliance (%)": table["compliance_pct"].tolist(),
        "Violations": table["violations"].tolist(),
    }
    if required_pct is not None:
        columns["Required (%)"] = [required_pct] * len(table)
        columns["Verdict"] = [period_verdict(row.passed, row.judged) for row in table.itertuples()]
    return columns


def event(check: PlantCheck, rank: int, trace: EventTrace) -> Figure:
    """Return the output around an event, over the measured change and its limits."""
    export, events, spans, scale = check.export, check.found.events, check.spans, formats.scale(check.rated_kw)
    limit = int(events.limit[rank])

    def at(samples: Any) -> list[str]:
        return clock_times(export.times(trace.offset + np.asarray(samples)))

    drawn = extremes(trace.export_kw)
    traces = [line("Output", at(drawn), trace.export_kw[drawn] / scale.divisor, colours.DELIVERED, width=1.6)]
    by_blocks = spans.block > 1
    measured = np.flatnonzero(~np.isnan(trace.change_kw)) if by_blocks else extremes(trace.change_kw)
    change = trace.change_kw[measured] / scale.divisor
    style: dict[str, Any] = {"yaxis": "y2", "mode": "lines+markers" if by_blocks else "lines"}
    traces.append(line("Measured change", at(measured), change, colours.REFERENCE, width=1.6, **style))
    broken = measured[trace.broken[measured] != 0]
    beyond = trace.change_kw[broken] / scale.divisor
    traces.append(points("Violation", at(broken), beyond, colours.VIOLATION, size=8 if by_blocks else 5, yaxis="y2"))
    ends = at([0, trace.export_kw.size - 1])
    for index, kw in enumerate(_allowed(check, limit)):
        more = {"yaxis": "y2", "showlegend": not index, "hoverinfo": "skip"}
        traces.append(line("Limit", ends, [kw / scale.divisor] * 2, colours.VIOLATION, "dash", 1.2, **more))
    # A change is measured at the end of its window, so the output starts to move before the first violation.
    reach = [events.first[rank] - spans.lags[limit], events.last[rank] + (spans.block if by_blocks else 0)]
    stretch = at(np.maximum(np.array(reach) - trace.offset, 0))
    titles = f"Output ({scale.unit})", f"{scale.unit} in {formats.duration(spans.window_s[limit])}"
    panels = stacked_axes(*(axis(title, hoverformat=".4~r") for title in titles), gap=0.08)
    x = axis("Local time", type="date", anchor="y2", range=ends, hoverformat="%H:%M:%S")
    return figure(traces, x, None, shapes=[band("This event", stretch, colours.VIOLATION)], hovermode="x", **panels)


def _allowed(check: PlantCheck, limit: int) -> list[float]:
    """Return the fall, as a negative number, and the rise that a limit allows, where they are limited at all."""
    return [float(kw) for kw in (-check.spans.fall_kw[limit], check.spans.rise_kw[limit]) if math.isfinite(kw)]


def distribution(check: PlantCheck, limit: int) -> Figure:
    """Return how often each change was measured, within and beyond one limit."""
    found, scale = check.found.distributions[limit], formats.scale(check.rated_kw)
    middle = found.within.size // 2
    reach = int(np.abs(np.flatnonzero(found.within + found.beyond) - middle + 0.5).max()) + 1
    # These divide the bins on each side, and up to 10 also those inside the limit.
    joined = next(n for n in (1, 2, 5, 10, 20, 40, 80) if 2 * reach <= n * _MOST_BARS)
    width = joined * found.bin_kw / scale.divisor
    traces: list[Trace] = []
    for name, counts, colour in (
        ("Within the limit", found.within, colours.DELIVERED),
        ("Beyond the limit", found.beyond, colours.VIOLATION),
    ):
        sums = counts.reshape(-1, joined).sum(axis=1)
        used = np.flatnonzero(sums)
        starts = (used - middle // joined) * width
        spans = [f"{formats.number(start)} to {formats.number(start + width)}" for start in starts]
        hint = f"%{{customdata}} {scale.unit}: %{{y:,}}"
        own = bars(name, starts + width / 2, sums[used], colours.faded(colour, 0.8), width=width)
        traces += [own | {"customdata": spans, "hovertemplate": hint}] if used.size else []
    top = 2 * max(trace["y"].max() for trace in traces)
    places = [value for kw in _allowed(check, limit) for value in (kw / scale.divisor, kw / scale.divisor, np.nan)]
    heights = [0.5, top, np.nan] * (len(places) // 3)
    traces.append(line("Limit", places, heights, colours.VIOLATION, "dash", 1.5, hoverinfo="x+name"))
    x = axis(f"Change in {formats.duration(check.spans.window_s[limit])} ({scale.unit})")
    return figure(traces, x, log_axis("Changes (count)", 0.5, top), barmode="overlay", showlegend=True)


def hours(check: PlantCheck) -> Figure:
    """Return the violations in each local hour of each month."""
    months, violations, scored = check.by_hour()
    cells = {
        "type": "heatmap",
        "name": "Violations",
        "x": [f"{hour:02}:00" for hour in range(24)],
        "y": [f"{month:%b %Y}" for month in months],
        "z": np.where(scored + violations > 0, violations, np.nan),
        "zmin": 0,
        "colorscale": _SHADES,
        "colorbar": {"title": {"text": "Violations"}, "thickness": 12, "outlinewidth": 0, "tickformat": ","},
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": "%{y}, the hour from %{x}: %{z:,} violations<extra></extra>",
    }
    x = axis("Hour from (local time)", type="category", showgrid=False, dtick=3)
    return figure([cells], x, axis("Month", type="category", showgrid=False, autorange="reversed"))
