"""Figures against the rule: its periods, its required compliance and its limit."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashboard.shared import colours, figures
from dashboard.shared.designs import words
from dashboard.shared.view import Amount, Figure
from dashboard.studies.sizing.figures.capacity import capacity_scale, cost_bars
from engine.ramps.rule import Period
from engine.sizing.option import Option
from engine.sizing.polynomial import PUBLISHED_TRUSTED_PCT_MIN, LimitFit
from engine.sizing.question import Question
from engine.units import Floats


def by_period(
    question: Question, period: Period, starts: Sequence[dt.date], shares_pct: Mapping[str, Floats]
) -> Figure:
    """Return each period's compliance with the recommended design and with no control, against the requirement."""
    days = [start.isoformat() for start in starts]
    mode = "lines+markers" if len(days) <= 60 else "lines"
    traces = [
        figures.line(figures.plain(name), days, values, colour, mode=mode)
        for (name, values), colour in zip(shares_pct.items(), (colours.DELIVERED, colours.REFERENCE), strict=False)
    ]
    required = question.rule.compliance_pct
    if required is not None and question.rule.period in (period, "record"):
        traces.append(figures.line("Required", [days[0], days[-1]], [required] * 2, colours.VIOLATION, "dash", 1.5))
    x = figures.axis(period.capitalize(), type="date")
    if len(days) <= 13:
        x |= {"tickvals": days, "tickformat": "%b %Y" if period == "month" else "%-d %b"}
    return figures.figure(traces, x, figures.axis("Compliance (%)", hoverformat=".3f"), showlegend=True)


def level_name(required_pct: float) -> str:
    """Return a required compliance, of which zero is none."""
    return Amount.of(f"{required_pct:g} %", required_pct, "%") if required_pct else "none"


def by_requirement(question: Question, found: Mapping[float, Option]) -> Figure:
    """Return the yearly cost of the cheapest design for each required compliance."""
    levels = list(found)
    required_pct = question.rule.compliance_pct
    marked = levels.index(required_pct) if required_pct is not None and required_pct in found else None
    each = "" if question.rule.period == "record" else f" in each {question.rule.period}"
    names = [level_name(level) for level in levels]
    priced = question.at_compliance(required_pct or 0.0)
    title = f"Required compliance{each} (%)"
    return cost_bars(priced, names, list(found.values()), marked, title, customdata=[f"{level:g}" for level in levels])


def optimum_by_limit(question: Question, fit: LimitFit, published: list[float]) -> Figure:
    """Return the recommended capacities, the polynomial through them, and the published one."""
    scale = capacity_scale(question)
    found = {limit: each.recommended for limit, each in fit.answers.items() if each.has_recommendation}
    capacities = [option.battery_kwh / scale.divisor for option in found.values()]
    hover = [figures.plain(words.brief(question, option)) for option in found.values()]
    traces = [figures.points("Your optima", list(found), capacities, colours.BATTERY, text=hover, cliponaxis=False)]

    def draw(name: str, polynomial: list[float], ends: tuple[float, float], *style: Any, **more: Any) -> None:
        limits = np.linspace(*ends, 40)
        traces.append(figures.line(name, limits, np.polyval(polynomial, limits) / scale.divisor, *style, **more))

    if fit.polynomial and fit.holds_for_pct_min:
        draw("Fitted", fit.polynomial, fit.holds_for_pct_min, colours.BATTERY)
    low, high = PUBLISHED_TRUSTED_PCT_MIN
    draw("Published", published, (low, high), colours.REFERENCE, "dash")
    beyond = [(min(fit.answers, default=low), low), (high, max(fit.answers, default=high))]
    for index, ends in enumerate(each for each in beyond if each[0] < each[1]):
        draw("Published, uncertain", published, ends, colours.REFERENCE, "dot", showlegend=not index)
    y = figures.axis(f"Optimal capacity ({scale.unit})", rangemode="tozero", hoverformat=".3r")
    return figures.figure(traces, figures.axis("Ramp limit (%/min)"), y)
