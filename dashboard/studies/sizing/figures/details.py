"""Figures for the sizing page's further questions."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from dashboard.studies.sizing import words
from dashboard.studies.sizing.figures.capacity import capacity_axis, capacity_scale, vlcoe_axis
from engine.battery.cycles import DEPTH_EDGES_PCT
from engine.ramps.compliance import Periods
from engine.ramps.rule import Period
from engine.sizing.answer import Sizing
from engine.sizing.case import Case, Option
from engine.sizing.foresight import Foresight
from engine.sizing.polynomial import PUBLISHED_TRUSTED_PCT_MIN, LimitFit
from engine.sizing.power_map import PowerMap
from engine.units import Floats


def has_bars(case: Case) -> bool:
    """Return whether the search at each limit shows which capacities are within 1 % of the lowest VLCOE."""
    return case.rule.compliance_pct is None and not (case.is_long or case.options.size_power)


def optimum_by_limit(case: Case, fit: LimitFit, published: list[float]) -> Figure:
    """Return the optima, the polynomial through them, and the published one."""
    scale, (low, high) = capacity_scale(case), PUBLISHED_TRUSTED_PCT_MIN
    found = {
        limit: (c.optimum, c.near_kwh) for limit, c in fit.curves.items() if c.optimum and c.near_kwh and not c.at_edge
    }
    best = np.array([option.battery_kwh for option, _ in found.values()]) / scale.divisor
    near = np.array([ends for _, ends in found.values()]).reshape(-1, 2) / scale.divisor
    bars = {"array": near[:, 1] - best, "arrayminus": best - near[:, 0], "thickness": 1, "color": colours.BATTERY}
    optima = figures.points(
        "Your optima",
        list(found),
        best,
        colours.BATTERY,
        text=[words.demands(case, option) for option, _ in found.values()],
        error_y={**bars, "visible": has_bars(case)},
    )

    def drawn(
        name: str, polynomial: list[float], ends: tuple[float, float], colour: str, dash: str, **more: Any
    ) -> figures.Trace:
        limits = np.linspace(*ends, 40)
        return figures.line(name, limits, np.polyval(polynomial, limits) / scale.divisor, colour, dash, **more)

    traces = [optima, drawn("Published", published, (low, high), colours.REFERENCE, "dash")]
    if fit.polynomial and fit.holds_for_pct_min:
        traces.insert(1, drawn("Fitted", fit.polynomial, fit.holds_for_pct_min, colours.BATTERY, "solid"))
    beyond = [
        ends
        for ends in ((min(fit.curves, default=low), low), (high, max(fit.curves, default=high)))
        if ends[0] < ends[1]
    ]
    for index, ends in enumerate(beyond):
        traces.append(drawn("Published, doubtful", published, ends, colours.REFERENCE, "dot", showlegend=not index))
    y = figures.axis(f"Optimal capacity ({scale.unit})", rangemode="tozero", hoverformat=".3r")
    return figures.figure(traces, figures.axis("Ramp limit (%/min)"), y)


def _map(grid: PowerMap, best: Option | None, value: Callable[[Option], float], title: str, **style: Any) -> Figure:
    energy, power = capacity_scale(grid.curve.case), formats.scale(grid.powers_kw[-1])
    cells = {
        "type": "heatmap",
        "name": "Battery",
        "x": [kwh / energy.divisor for kwh in grid.capacities_kwh],
        "y": [kw / power.divisor for kw in grid.powers_kw],
        "z": [[option and value(option) for option in row] for row in grid.cells],
        "hoverongaps": False,
        "hovertemplate": f"%{{x}} {energy.unit}, %{{y}} {power.unit}<br>{title}: %{{z:.4~r}}<extra></extra>",
        "colorbar": figures.colour_bar(title),
        **style,
    }
    traces = [cells]
    if best:
        at = [best.battery_kwh / energy.divisor], [best.battery_kw / power.divisor]
        traces.append(figures.points(f"Optimum: {words.size(best)}", *at, "#FFFFFF", "diamond", 13))
        traces[-1]["marker"]["line"] = {"color": "#000000", "width": 1.5}
    filled = ~np.isnan(np.array(cells["z"], float)).all(axis=0)
    low_kwh = min(grid.capacities_kwh[filled.argmax()], best.battery_kwh if best else math.inf)
    x = capacity_axis(grid.curve.case, low_kwh / 1.1, grid.capacities_kwh[-1] * 1.06) | {"showgrid": False}
    return figures.figure(traces, x, figures.axis(f"Battery power ({power.unit})", showgrid=False), showlegend=True)


def vlcoe_map(grid: PowerMap, best: Option | None) -> Figure:
    """Return the cost over power and capacity. The colours stop short of the dearest, so that the valley shows."""
    case = grid.curve.case

    def cost(option: Option) -> float:
        return case.cost(option) if case.complies(option) else math.nan

    values = [cost(option) for row in grid.cells for option in row if option and not math.isnan(cost(option))]
    ends = {"zmin": min(values), "zmax": float(np.percentile(values, 75))} if values else {}
    title = f"{words.ranked_by(case)} ({figures.plain(case.prices.currency)}/kWh)"
    return _map(grid, best, cost, title, colorscale="Viridis", **ends)


def cause_map(grid: PowerMap, best: Option | None) -> Figure:
    """Return the share of violations in which power ran out."""

    def share(option: Option) -> float:
        violations = option.ran_out_of_energy + option.ran_out_of_power
        return 100 * option.ran_out_of_power / violations if violations else math.nan

    scale = [[0, colours.BATTERY], [0.5, "#E9ECEF"], [1, colours.LOAD]]
    return _map(grid, best, share, "Power ran out (% of violations)", colorscale=scale, zmin=0, zmax=100)


def cost_of_compliance(sizing: Sizing) -> Figure:
    """Return the batteries that each comply better than every cheaper one."""
    case, front = sizing.case, list[Option]()
    for option in sorted(sizing.curve.batteries, key=lambda option: option.battery_price):
        if option.worst_period_pct > (front[-1].worst_period_pct if front else -1):
            front.append(option)
    hover = [
        f"{words.size(option)}, {words.vlcoe(case, option.lcoe)}<br>{words.demands(case, option)}" for option in front
    ]
    x, y = [option.worst_period_pct for option in front], [option.battery_price for option in front]
    traces = [
        figures.line("Battery", x, y, colours.BATTERY, mode="lines+markers", text=list(map(figures.plain, hover)))
    ]
    if (required := case.rule.compliance_pct) is not None:
        traces.append(figures.line("Required", [required] * 2, [0, max(y, default=1)], colours.VIOLATION, "dash", 1.5))
    if best := sizing.curve.compliant:
        at = [best.worst_period_pct], [best.battery_price]
        traces.append(
            figures.points(f"Cheapest that complies: {words.size(best)}", *at, colours.DELIVERED, "diamond", 13)
        )
    price = figures.axis(
        f"Battery price, installed ({figures.plain(case.prices.currency)})", rangemode="tozero", tickformat=",.0f"
    )
    title = "Compliance" + ("" if case.rule.period == "record" else f" in the worst {case.rule.period}")
    return figures.figure(traces, figures.axis(f"{title} (%)", hoverformat=".3f"), price)


def by_period(case: Case, period: Period, compliance_pct: Mapping[str, Floats]) -> Figure:
    """Return each period's compliance with the recommended option and with no control, against the requirement."""
    starts = [start.isoformat() for start in Periods.of(case.power.dates, period).starts]
    mode = "lines+markers" if len(starts) <= 60 else "lines"
    traces = [
        figures.line(name, starts, values, colour, mode=mode)
        for (name, values), colour in zip(compliance_pct.items(), (colours.DELIVERED, colours.AVAILABLE), strict=False)
    ]
    if (required := case.rule.compliance_pct) is not None:
        traces.append(figures.line("Required", [starts[0], starts[-1]], [required] * 2, colours.VIOLATION, "dash", 1.5))
    ticks = {"tickvals": starts, "tickformat": "%b %Y" if period == "month" else "%-d %b"} if len(starts) <= 13 else {}
    x = figures.axis(period.capitalize(), type="date", **ticks)
    return figures.figure(traces, x, figures.axis("Compliance (%)", hoverformat=".3f"), showlegend=True)


def cycles(per_year: Floats) -> Figure:
    """Return the cycles in each band of depth, up to the deepest that has any."""
    per_year = per_year[: max(np.trim_zeros(per_year, "b").size, 1)]
    bands = [f"{low}–{high}" for low, high in itertools.pairwise(DEPTH_EDGES_PCT[: per_year.size + 1])]
    labels = {
        "text": [formats.short(float(f"{n:.3g}")) for n in per_year],
        "textposition": "outside",
        "cliponaxis": False,
    }
    trace = figures.bars("Cycles", bands, per_year, colours.BATTERY, hoverinfo="x+text", **labels)
    x = figures.axis("Depth (% of nameplate capacity)", type="category")
    return figures.figure([trace], x, figures.axis("Cycles a year (count)", tickformat=",", rangemode="tozero"))


def foresight(case: Case, found: Foresight, battery: Option) -> Figure:
    """Return the forecast's VLCOE over its horizon, alone and with its best battery."""
    combined = {horizon: best.vlcoe for horizon, best in found.with_battery.items() if best}
    alone = [option.vlcoe for option in found.alone.values()]
    traces = [
        figures.line("Perfect forecast alone", list(found.alone), alone, colours.REFERENCE, mode="lines+markers"),
        figures.line("Best battery alone", [0, max(found.alone)], [battery.vlcoe] * 2, colours.BATTERY, "dash"),
        figures.points(
            "Forecast with its best battery", list(combined), list(combined.values()), colours.DELIVERED, "square"
        ),
    ]
    if (even := found.break_even_s) is not None:
        traces.append(figures.points("Break-even", [even], [found.alone[even].vlcoe], colours.BATTERY, "diamond", 13))
    return figures.figure(traces, figures.axis("Forecast horizon (s)", rangemode="tozero"), vlcoe_axis(case))
