"""The figures of the hybrid page."""

from typing import Any

import numpy as np
import pandas as pd

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from dashboard.studies.hybrid import words
from engine.hybrid.answer import HybridPlant
from engine.hybrid.case import HybridCase
from engine.hybrid.outcome import Returns
from engine.hybrid.runs import Steps, state_of_charge_pct
from engine.hybrid.sizes import SizeMap
from engine.ramps.compliance import Periods
from engine.units import Floats

_RESERVE_TICKS = (0, 1, 3, 10, 30, 100)


def _money_axis(case: HybridCase, title: str, amounts: Floats, per: str = "") -> tuple[float, dict]:
    """Return the divisor for some amounts, and their axis."""
    largest = float(np.abs(amounts).max())
    divisor, multiple = (1e6, "million ") if largest >= 1e6 else (1.0, "")
    unit = f"{multiple}{figures.plain(case.prices.currency)} {per}".strip()
    return divisor, figures.axis(f"{title} ({unit})", hoverformat=",.4~r")


def day(case: HybridCase, steps: Steps, window: tuple[str, str] | None = None) -> Figure:
    """Return a day's powers, state of charge and price, or those of a window of clock time."""
    lo, hi = 0, steps.price.size
    if window:
        lo, hi = (case.power.index(pd.Timestamp(end)) - steps.offset for end in window)
        lo = int(np.clip(lo - 2, 0, steps.price.size - 1))
        hi = int(np.clip(hi + 2, lo + 1, steps.price.size))
    power = formats.scale(case.rated_kw)
    factor, price_unit = words.price_scale(case)

    def times(indices: np.ndarray) -> list[str]:
        return figures.clock_times(case.power.times(steps.offset + indices))

    def series(name: str, values: Floats, colour: str, **more: object) -> figures.Trace:
        drawn = lo + figures.extremes(values[lo:hi], 500)
        return figures.line(name, times(drawn), values[drawn].round(6) + 0.0, colour, "solid", 1.3, **more)

    changes = lo + np.union1d([0, hi - lo - 1], np.flatnonzero(np.diff(steps.price[lo:hi])) + 1)
    price = figures.line("Price", times(changes), steps.price[changes] * factor, colours.REFERENCE, yaxis="y3")
    price["line"]["shape"] = "hv"
    traces = [
        series("PV", steps.available_kw / power.divisor, colours.AVAILABLE),
        series("Battery discharge", steps.battery_kw / power.divisor, colours.BATTERY),
        series("Export", steps.delivered_kw / power.divisor, colours.DELIVERED),
        series("State of charge", state_of_charge_pct(case, steps), colours.BATTERY, yaxis="y2", showlegend=False),
        price | {"showlegend": False},
    ]
    broken = lo + np.flatnonzero(steps.broken[lo:hi])
    if broken.size:
        marked = broken[:: -(-broken.size // 200)]
        export = steps.delivered_kw[marked] / power.divisor
        traces.append(figures.points("Violation", times(marked), export, colours.VIOLATION, "x", 6))
    shared = {"fixedrange": True, "hoverformat": ".4~r"}
    panels = {
        "yaxis": figures.axis(f"Power ({power.unit})", domain=[0.46, 1], **shared),
        "yaxis2": figures.axis("SOC<br>(%)", domain=[0.23, 0.41], range=[-4, 104], tickvals=[0, 50, 100], **shared),
        "yaxis3": figures.axis(
            f"Price<br>({figures.plain(price_unit)})", domain=[0, 0.18], rangemode="tozero", **shared
        ),
    }
    ends = list(window) if window else times(np.array([lo, hi - 1]))
    x = figures.axis("Local time", type="date", anchor="y3", range=ends, hoverformat="%H:%M:%S")
    return figures.figure(traces, x, None, hovermode="x", **panels)


def by_month(answer: HybridPlant) -> Figure:
    """Return each month's revenue without and with the battery."""
    case = answer.case
    months = Periods.of(case.power.dates, "month")
    labels = [f"{start:%b %Y}" for start in months.starts]
    alone, hybrid = months.sums(case.pv_only_by_day), months.sums(answer.chosen.revenue_by_day)
    divisor, y = _money_axis(case, "Revenue", np.append(alone, hybrid))
    traces = [
        figures.bars("PV alone", labels, alone / divisor, colours.AVAILABLE),
        figures.bars("With the battery and the rule", labels, hybrid / divisor, colours.DELIVERED),
    ]
    return figures.figure(traces, figures.axis("Month", type="category"), y, barmode="group", hovermode="x")


def by_reserve(answer: HybridPlant) -> Figure:
    """Return earnings and compliance against the reserve, on an axis that spreads the small reserves out."""
    case, tried = answer.case, answer.by_reserve
    reserves = np.array([each.design.reserve_pct for each in tried])
    earned = np.array([words.per_year(case, each.earned) for each in tried])
    compliance = np.array([each.worst_period[1] for each in tried])
    divisor, money = _money_axis(case, "Earned", earned, words.span(case))
    money["title"]["text"] = money["title"]["text"].replace(" (", "<br>(")
    chosen = [next(place for place, each in enumerate(tried) if each is answer.chosen)]
    places = np.arcsinh(reserves)
    traces = []
    for name, values, colour, panel in (
        ("Earned over PV alone", earned / divisor, colours.BATTERY, "y"),
        (f"Compliance in {words.judged_in(answer.chosen)}", compliance, colours.DELIVERED, "y2"),
    ):
        shown: dict[str, Any] = {
            "yaxis": panel,
            "mode": "lines+markers",
            "customdata": reserves,
            "meta": {"x": reserves},
        }
        hover = "%{customdata} %: %{y:,.5~r}"
        traces.append(figures.line(name, places, values, colour, hovertemplate=hover, **shown))
        mark = {"yaxis": panel, "showlegend": panel == "y", "hoverinfo": "skip", "meta": {"x": reserves[chosen]}}
        traces.append(
            figures.points("Chosen", places[chosen], values[chosen], colours.ORDERED[0], "diamond", 12, **mark)
        )
    if (required := case.rule.compliance_pct) is not None:
        line = {"yaxis": "y2", "hoverinfo": "skip", "meta": {"x": [0, 100]}}
        traces.append(
            figures.line("Required", np.arcsinh([0, 100]), [required] * 2, colours.VIOLATION, "dash", 1.5, **line)
        )
    ticks = {"tickvals": np.arcsinh(_RESERVE_TICKS), "ticktext": list(map(str, _RESERVE_TICKS))}
    x = figures.axis("Reserve (% of usable energy)", anchor="y2", zeroline=False, **ticks)
    return figures.figure(traces, x, None, **figures.stacked_axes(money, figures.axis("Compliance<br>(%)"), gap=0.08))


def cash(case: HybridCase, returns: Returns) -> Figure:
    """Return each year's cash and its running sum."""
    years, total = np.arange(returns.cash.size), np.cumsum(returns.cash)
    divisor, y = _money_axis(case, "Cash", np.append(total, returns.cash))
    traces = [
        figures.bars("In the year", years, returns.cash / divisor, colours.BATTERY),
        figures.line("Running sum", years, total / divisor, colours.DELIVERED),
    ]
    return figures.figure(traces, figures.axis("Year of the project"), y, hovermode="x")


def by_size(case: HybridCase, grid: SizeMap) -> Figure:
    """Return the net present value over power and hours."""
    values = np.full((len(grid.powers_kw), len(grid.hours)), np.nan)
    for place, outcome in grid.outcomes.items():
        values[place] = outcome.returns.npv if outcome.returns else np.nan
    divisor, key = _money_axis(case, "Net present value", np.nan_to_num(values))
    power = formats.scale(max(grid.powers_kw))
    x = [formats.short(hours) for hours in grid.hours]
    y = [formats.short(kw / power.divisor) for kw in grid.powers_kw]
    texts = [["" if np.isnan(value) else str(formats.number(value / divisor)) for value in row] for row in values]
    for (row, column), outcome in grid.outcomes.items():
        texts[row][column] += " ✕" if outcome.passed is False else ""
    heat = {
        "type": "heatmap",
        "name": "Net present value",
        "x": x,
        "y": y,
        "z": values / divisor,
        "text": texts,
        "texttemplate": "%{text}",
        "xgap": 2,
        "ygap": 2,
        "colorscale": colours.ORDERED_SCALE,
        "colorbar": figures.colour_bar(key["title"]["text"]),
        "hoverongaps": False,
        "hovertemplate": f"%{{y}} {power.unit} for %{{x}} h: %{{text}}<extra></extra>",
    }
    frames = []
    if grid.best:
        row, column = grid.best
        ends = {"x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
        outline = {"color": colours.VIOLATION, "width": 3}
        frames.append({"type": "rect", "name": "Best pair", "showlegend": True, "line": outline, **ends})
    kind = {"type": "category", "showgrid": False}
    across, up = figures.axis("Hours of storage (h)", **kind), figures.axis(f"Battery power ({power.unit})", **kind)
    return figures.figure([heat], across, up, shapes=frames, showlegend=True)


def clipping_by_month(answer: HybridPlant) -> Figure:
    """Return what is clipped in each month, and what a DC-coupled battery recovers of it."""
    case = answer.case
    months = Periods.of(case.power.dates, "month")
    labels = [f"{start:%b %Y}" for start in months.starts]
    clipped, recovered = months.sums(case.clipped_by_day), months.sums(answer.chosen.recovered_by_day)
    energy = formats.scale(float(clipped.max()), "Wh")
    traces = [
        figures.bars("Clipped without a battery", labels, clipped / energy.divisor, colours.CURTAILED),
        figures.bars("Recovered if DC-coupled", labels, recovered / energy.divisor, colours.BATTERY),
    ]
    y = figures.axis(f"Energy ({energy.unit})", hoverformat=",.3~r", rangemode="tozero")
    return figures.figure(traces, figures.axis("Month", type="category"), y, barmode="group", hovermode="x")
