"""The charts of compliance: by period of the record, and by year of the project."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.shared import colours, figures
from dashboard.shared.designs import periods
from dashboard.shared.designs.hour import cloudy_hour
from dashboard.shared.rule import method
from dashboard.shared.view import Chart, Figure
from engine.sizing.comparison import Column, ProjectYear
from engine.sizing.evaluation import compliance_by_period

# Each design has its own marker too, for readers who cannot tell the colours apart and for grey print.
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "triangle-down")
_COLOURS = (colours.DELIVERED, colours.AVAILABLE, colours.BATTERY, colours.LOAD, colours.CURTAILED, colours.COOLING)
_MOST_MARKERS = 62
_MOST_LABELS = 14


def by_period(columns: Sequence[Column], height: int = 300) -> Chart:
    """Return each design's compliance in each period, against the requirement."""
    question = columns[0].question
    period = periods.shown_period(question)
    lines = []
    for column in columns:
        starts, each_pct = compliance_by_period(column.question, column.option.design, period)
        lines.append(([start.isoformat() for start in starts], each_pct))
    every = sorted({start for starts, _ in lines for start in starts})
    code = "%b %Y" if period == "month" else "%e %b %Y"
    x = figures.axis(period.capitalize(), type="date", hoverformat=code, showgrid=False)
    if len(every) <= _MOST_LABELS:
        x |= {"tickvals": every, "tickformat": "%b\n%Y" if period == "month" else "%e %b"}
    reading = f"Higher is better. By {method(question.rule)}, with new batteries."
    if question.requires_compliance and question.rule.period == "record":
        reading += f" The rule judges the whole record, so a single {period} may lie below the requirement."
    return Chart(
        id="compliance-by-period",
        title=f"Compliance in each {period}",
        reading=reading,
        method="passing-and-margin",
        figure=_compliance(columns, lines, x),
        height=height,
    )


def by_year(columns: Sequence[Column], years: Sequence[Sequence[ProjectYear]]) -> Chart:
    """Return each design's judged compliance in each year of the project."""
    lines = [([each.year for each in own], [each.worst_period_pct for each in own]) for own in years]
    return Chart(
        id="compliance-by-year",
        title="Compliance as the batteries fade",
        reading="The same weather each year, with that year's least capacity. A step up is a new battery.",
        method="fade",
        figure=_compliance(columns, lines, figures.axis("Project year", showgrid=False)),
        height=300,
    )


def outputs(columns: Sequence[Column]) -> Chart:
    """Return the designs' outputs in the same cloudy hour."""
    designs = {each.name: each.option.design for each in columns}
    return cloudy_hour(columns[0].question, designs, "cloudy-hour", {each.name: each.question for each in columns})


def _compliance(columns: Sequence[Column], lines: Sequence[tuple[Any, Any]], x: dict[str, Any]) -> Figure:
    traces = []
    for number, (column, (places, each_pct)) in enumerate(zip(columns, lines, strict=True)):
        colour = _COLOURS[number % len(_COLOURS)]
        if column.option.design.controller == "none":
            colour = colours.REFERENCE
        trace = figures.line(figures.plain(column.name), places, np.asarray(each_pct, float), colour, width=1.6)
        if len(places) <= _MOST_MARKERS:
            trace |= {"mode": "lines+markers", "marker": {"symbol": _SYMBOLS[number], "size": 7, "color": colour}}
        traces.append(trace)
    every = [place for places, _ in lines for place in places]
    levels = []
    required = {each.question.rule.compliance_pct for each in columns}
    for required_pct in sorted(each for each in required if each is not None):
        ends = [min(every), max(every)]
        name = f"Required: {required_pct:g} %"
        traces.append(figures.line(name, ends, [required_pct] * 2, colours.VIOLATION, "dash", 1.5, hoverinfo="skip"))
        if ends[0] == ends[1]:  # a line through a single period has no length
            across = {"xref": "paper", "x0": 0, "x1": 1, "y0": required_pct, "y1": required_pct}
            levels.append({"type": "line", "line": traces[-1]["line"], **across})
    y = figures.axis("Compliance (%)", hoverformat=".2f")
    return figures.figure(traces, x, y, hovermode="x unified", showlegend=True, shapes=levels)
