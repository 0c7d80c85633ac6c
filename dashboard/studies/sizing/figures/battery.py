"""Figures of the recommended battery: its cycles, and the cost of others around it."""

import itertools
import math

import numpy as np

from dashboard.shared import colours, figures, formats
from dashboard.shared.designs import words
from dashboard.shared.view import Figure
from dashboard.studies.sizing.figures.capacity import capacity_axis, capacity_scale
from engine.battery.cycles import DEPTH_EDGES_PCT
from engine.sizing.answer import Answer
from engine.sizing.power_map import PowerMap
from engine.units import Floats


def cycles(per_year: Floats) -> Figure:
    """Return the cycles in each band of depth, up to the deepest that has any."""
    per_year = per_year[: max(np.trim_zeros(per_year, "b").size, 1)]
    bands = [f"{low}–{high}" for low, high in itertools.pairwise(DEPTH_EDGES_PCT[: per_year.size + 1])]
    texts = [formats.short(float(f"{count:.3g}")) for count in per_year]
    labels = {"text": texts, "textposition": "outside", "cliponaxis": False}
    trace = figures.bars("Cycles", bands, per_year, colours.BATTERY, hoverinfo="x+text", **labels)
    x = figures.axis("Depth (% of nameplate capacity)", type="category")
    return figures.figure([trace], x, figures.axis("Cycles a year (count)", tickformat=",", rangemode="tozero"))


def cost_map(answer: Answer, grid: PowerMap) -> Figure:
    """Return the cost over power and capacity. The colours stop short of the dearest, so that the valley shows."""
    question = answer.question
    best = answer.recommended
    energy = capacity_scale(question)
    power = formats.scale(grid.powers_kw[-1])
    costs = np.array(
        [
            [words.cost_value(question, each) if each and each.complies else math.nan for each in row]
            for row in grid.cells
        ]
    )
    title = figures.plain(f"{words.cost_name(question)} ({words.cost_unit(question)})")
    cells = {
        "type": "heatmap",
        "name": "Battery",
        "x": [kwh / energy.divisor for kwh in grid.capacities_kwh],
        "y": [kw / power.divisor for kw in grid.powers_kw],
        "z": costs,
        "hoverongaps": False,
        "hovertemplate": f"%{{x}} {energy.unit}, %{{y}} {power.unit}<br>{title}: %{{z:,.3~r}}<extra></extra>",
        "colorbar": figures.colour_bar(title) | {"tickformat": ",.3~r"},
        "colorscale": "Viridis",
    }
    filled = ~np.isnan(costs).all(axis=0)
    if filled.any():
        cells |= {"zmin": np.nanmin(costs), "zmax": np.nanpercentile(costs, 75)}
    at = [best.battery_kwh / energy.divisor], [best.battery_kw / power.divisor]
    marker = figures.points(f"Recommended: {words.size(best)}", *at, "#FFFFFF", "diamond", 13)
    marker["marker"]["line"] = {"color": "#000000", "width": 1.5}
    low_kwh = min(grid.capacities_kwh[filled.argmax()], best.battery_kwh)
    x = capacity_axis(question, low_kwh / 1.1, grid.capacities_kwh[-1] * 1.06) | {"showgrid": False}
    y = figures.axis(f"Battery power ({power.unit})", showgrid=False)
    return figures.figure([cells, marker], x, y, showlegend=True)
