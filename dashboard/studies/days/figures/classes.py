"""Figures of days and their categories."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np

from dashboard.shared import colours, formats
from dashboard.shared.figures import Trace, axis, bars, clock_times, extremes, figure, line, plain, points
from dashboard.shared.view import Figure
from dashboard.studies.days.words import KIND_LABELS
from engine.days.classes import INCOMPLETE, KINDS, NO_DATA, DayClasses
from engine.series.record import Record
from engine.units import Floats, Ints

_LEGEND = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal", "font": {"size": 11}}
_DARK_KINDS = (1, 5, 6)
_CELL = 0.9
_LONGEST_IN_WEEKS_DAYS = 63
_WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SHORT_LABELS = [kind.capitalize() for kind in KINDS]


def _kind_bars(kind: int, x: Any, y: Any, **more: Any) -> Trace:
    """Return horizontal bars in a kind's colour, with text that can be read on it."""
    font = {"color": "#FFFFFF" if kind in _DARK_KINDS else "#1A1B1E", "size": 10}
    text = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "textfont": font}
    return bars(SHORT_LABELS[kind], x, y, colours.DAY_KINDS[kind], orientation="h", **text, **more)


def calendar_figure(classes: DayClasses, shown: Ints, chosen: int) -> Figure:
    """Return a cell for each of the `shown` days, and a frame around the chosen one."""
    dates = classes.measures.dates
    places, x_axis, y_axis = _calendar_grid([dates[day] for day in shown])
    traces = []
    for kind in np.unique(classes.kind[shown]).tolist():
        own = classes.kind[shown] == kind
        days, (columns, rows) = shown[own], places[own].T
        cells = _kind_bars(
            kind,
            [_CELL] * days.size,
            rows.tolist(),
            base=(columns - _CELL / 2).tolist(),
            width=_CELL,
            text=[str(category) for category in classes.category[days]],
            hovertext=[_hint(classes, dates[day], day) for day in days],
            hoverinfo="text",
            customdata=[dates[day].isoformat() for day in days],
        )
        facts = {"Date": cells["customdata"], "Category": classes.category[days], "DARR": classes.measures.darr[days]}
        cells["meta"] = {"columns": facts}
        if not classes.complete[days].all():
            hatch = np.where(classes.complete[days], "", "/").tolist()
            cells["marker"]["pattern"] = {"shape": hatch, "fillmode": "overlay", "fgopacity": 0.25, "size": 6}
        traces.append(cells)
    x, y = places[shown == chosen][0].tolist()
    frame = {"type": "rect", "x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
    shapes = [{**frame, "line": {"color": colours.DELIVERED, "width": 3}}]
    return figure(traces, x_axis, y_axis, barmode="overlay", showlegend=True, legend=_LEGEND, shapes=shapes)


def _calendar_grid(dates: list[dt.date]) -> tuple[Ints, dict[str, Any], dict[str, Any]]:
    """Return each date's column and row, and the axes. A row is a month, or in a short record a week."""
    weekly = (dates[-1] - dates[0]).days <= _LONGEST_IN_WEEKS_DAYS
    columns = [date.isoweekday() if weekly else date.day for date in dates]
    starts = [date - dt.timedelta(column - 1) for date, column in zip(dates, columns, strict=True)]
    rows = {start: row for row, start in enumerate(dict.fromkeys(starts))}
    still = {"showgrid": False, "zeroline": False, "fixedrange": True}
    if weekly:
        labels = [formats.short_date(start) for start in rows]
        x = axis("Day of the week", range=[0.4, 7.6], tickvals=list(range(1, 8)), ticktext=_WEEKDAYS, **still)
    else:
        labels = [start.strftime("%b" if dates[0].year == dates[-1].year else "%b %Y") for start in rows]
        x = axis("Day of the month", range=[0.3, 31.7], tickvals=[1, 5, 10, 15, 20, 25, 30], **still)
    # A few rows keep cells of a calendar's size, in the middle of the card.
    spare = max(5 - len(rows), 0) / 2
    ticks = {"range": [len(rows) - 0.4 + spare, -0.6 - spare], "tickvals": list(rows.values()), "ticktext": labels}
    y = axis("Week from" if weekly else "Month", **ticks, **still)
    return np.array([columns, [rows[start] for start in starts]]).T, x, y


def _hint(classes: DayClasses, date: dt.date, day: int) -> str:
    kind = KIND_LABELS[classes.own_kind[day]] + ("" if classes.complete[day] else ", incomplete")
    return f"{formats.short_date(date)}: DARR {formats.number(classes.measures.darr[day])}<br>{kind}"


def day_figure(minutes: Record, lo: int, values: Floats, clear: Floats | None) -> Figure:
    """Return a day's means, from sample `lo` on, over its clear sky. The night is left off."""
    scale = formats.scale(float(np.nanmax(values))) if minutes.quantity == "power" else formats.Scale(1, "W/m²")
    highest = np.fmax(values, values if clear is None else clear)
    lit, margin = np.flatnonzero(highest > 0.005 * np.nanmax(highest)), round(1800 / minutes.step_s) + 1
    drawn = np.arange(max(lit[0] - margin, 0), min(lit[-1] + margin, values.size)) if lit.size else extremes(values)
    times = clock_times(minutes.times(lo + drawn))
    name = "Power" if minutes.quantity == "power" else "Irradiance"
    traces = [line(name, times, values[drawn] / scale.divisor, colours.AVAILABLE, width=1.3)]
    if clear is not None:
        traces.insert(0, line("Clear sky", times, clear[drawn] / scale.divisor, colours.REFERENCE, "dash", 1.5))
    x = axis("Local time (h:min)", type="date", tickformat="%H:%M", hoverformat="%H:%M")
    y = axis(f"{name} ({scale.unit})", rangemode="tozero", hoverformat=",.4~r")
    return figure(traces, x, y, hovermode="x unified", showlegend=True)


def shares_figure(shares_pct: Mapping[str, Floats], row_title: str, share_title: str = "Share of days (%)") -> Figure:
    """Return a stacked bar for each name, from its share of each kind of day."""
    names, table = [plain(name) for name in shares_pct], np.nan_to_num(np.array(list(shares_pct.values())))
    traces = [
        _kind_bars(
            kind,
            table[:, kind],
            names,
            text=[f"{share:.0f}" if share >= 3.5 else "" for share in table[:, kind]],
            hovertemplate=f"%{{y}}<br>{KIND_LABELS[kind]}: %{{x:.1f}} %<extra></extra>",
        )
        for kind in np.flatnonzero(table.any(axis=0)).tolist()
    ]
    x = axis(share_title, range=[0, 100], fixedrange=True, showgrid=False)
    y = axis(row_title, type="category", autorange="reversed", fixedrange=True, dtick=1, tickfont={"size": 11})
    return figure(traces, x, y, barmode="stack", bargap=0.18, showlegend=True, legend=_LEGEND)


def index_figure(classes: DayClasses, x: Any, y: Floats, x_axis: dict[str, Any], y_title: str) -> Figure:
    """Return a point for each day in its kind's colour. A click on one shows that day."""
    dates, traces = np.array([date.isoformat() for date in classes.measures.dates]), []
    for kind in np.unique(classes.kind[classes.kind != NO_DATA]):
        days = (classes.kind == kind) & np.isfinite(y)
        traces.append(
            points(
                SHORT_LABELS[kind],
                np.asarray(x)[days].tolist(),
                y[days],
                colours.DAY_KINDS[kind],
                "circle-open" if kind == INCOMPLETE else "circle",
                7,
                customdata=dates[days].tolist(),
                hovertemplate="%{customdata}: %{y:.3~r}<extra></extra>",
            )
        )
    return figure(traces, x_axis, axis(y_title, rangemode="tozero"), showlegend=True, legend=_LEGEND)
