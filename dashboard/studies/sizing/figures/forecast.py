"""Figures of what a forecast is worth."""

import math
from collections.abc import Mapping

from dashboard.shared import colours, figures
from dashboard.shared.designs import words
from dashboard.shared.view import Figure
from engine.sizing.answer import Answer
from engine.sizing.foresight import Foresight
from engine.sizing.question import Question


def perfect(answer: Answer, found: Foresight) -> Figure:
    """Return a perfect forecast's cost over its horizon, against the recommendation's."""
    question = answer.question
    horizons_s = list(found.alone)
    costs = [words.cost_value(question, option) for option in found.alone.values()]
    complying = [
        cost if option.complies else math.nan for cost, option in zip(costs, found.alone.values(), strict=True)
    ]
    traces = [figures.line("Perfect forecast alone", horizons_s, complying, colours.DELIVERED, mode="lines+markers")]
    if not all(option.complies for option in found.alone.values()):
        traces.insert(0, figures.line("Does not comply", horizons_s, costs, colours.REFERENCE, "dot"))
    if answer.has_recommendation:
        level = [words.cost_value(question, answer.recommended)] * 2
        name = f"Recommended: {words.size(answer.recommended)}"
        traces.append(figures.line(name, [0, max(horizons_s)], level, colours.BATTERY, "dash"))
    y = figures.axis(figures.plain(f"{words.cost_name(question)} ({words.cost_unit(question)})"), hoverformat=",.3r")
    return figures.figure(traces, figures.axis("Forecast horizon (s)", rangemode="tozero"), y, showlegend=True)


def nowcast_prices(question: Question, prices: Mapping[tuple[float, float], float]) -> Figure:
    """Return the break-even price over hit rate and horizon."""
    hits_pct, horizons_s = (sorted(set(each)) for each in zip(*prices, strict=True))
    values = [[float(f"{prices[hit_pct, horizon_s]:.2g}") for hit_pct in hits_pct] for horizon_s in horizons_s]
    cells = {
        "type": "heatmap",
        "name": "Break-even price",
        "x": [f"{each:g}" for each in hits_pct],
        "y": [f"{each:g}" for each in horizons_s],
        "z": values,
        "zmid": 0,
        "texttemplate": "%{z:,}",
        "hoverinfo": "skip",
        "colorscale": [[0, colours.VIOLATION], [0.5, "#E9ECEF"], [1, colours.DELIVERED]],
        "colorbar": figures.colour_bar(f"Price ({figures.plain(question.prices.currency)} a year)")
        | {"tickformat": ","},
    }
    x = figures.axis("Hit rate (%)", type="category", showgrid=False)
    return figures.figure([cells], x, figures.axis("Horizon (s)", type="category", showgrid=False))
