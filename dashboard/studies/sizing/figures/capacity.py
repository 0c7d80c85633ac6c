"""Figures over battery capacity."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Figure
from dashboard.studies.sizing import words
from engine.ramps.strategies import Strategy
from engine.sizing.answer import Sizing
from engine.sizing.case import Case, Option
from engine.sizing.curve import Curve

# How far above the best cost the chart reaches: for the curve, and for a strategy without a battery.
_VALLEY, _FAR = 1.25, 1.5
_LEVELS: dict[Strategy, tuple[str, str]] = {
    "none": (colours.AVAILABLE, "dash"),
    "curtail": (colours.CURTAILED, "dash"),
    "persistence": (colours.CURTAILED, "dot"),
    "perfect": (colours.REFERENCE, "dashdot"),
}


def capacity_scale(case: Case) -> formats.Scale:
    """Return the unit for this plant's batteries, which hold some minutes of its rated power."""
    return formats.scale(max(case.rated_kw / 5, 1.0), "Wh")


def capacity_axis(case: Case, low_kwh: float, high_kwh: float) -> dict[str, Any]:
    """Return a logarithmic axis of capacity."""
    scale = capacity_scale(case)
    return figures.log_axis(f"Battery capacity ({scale.unit})", low_kwh / scale.divisor, high_kwh / scale.divisor)


def vlcoe_axis(case: Case, name: str = "VLCOE", **options: Any) -> dict[str, Any]:
    """Return an axis of a cost for each kWh."""
    return figures.axis(f"{name} ({figures.plain(case.prices.currency)}/kWh)", hoverformat=".4f", **options)


def _capacities(case: Case, options: Sequence[Option]) -> list[float]:
    return [option.battery_kwh / capacity_scale(case).divisor for option in options]


def _curve(
    case: Case, name: str, curve: Curve, value: Callable[[Option], float], colour: str, **more: Any
) -> figures.Trace:
    shown = curve.batteries
    hover = [f"{words.size(option)}<br>{words.demands(case, option)}" for option in shown]
    mode = "lines+markers" if len(shown) < 16 else "lines"
    values = [value(option) for option in shown]
    return figures.line(
        name, _capacities(case, shown), values, colour, mode=mode, text=hover, hovertemplate="%{y}<br>%{text}", **more
    )


def _whole_axis(sizing: Sizing) -> dict[str, Any]:
    batteries = sizing.curve.batteries
    return capacity_axis(sizing.case, batteries[0].battery_kwh / 1.15, batteries[-1].battery_kwh * 1.15)


def cost_curve(sizing: Sizing, others: Mapping[str, Curve]) -> Figure:
    """Return the cost that ranks batteries over their capacity, with the best and the strategies without a battery."""
    case, curve, divisor = sizing.case, sizing.curve, capacity_scale(sizing.case).divisor
    curves = {f"Battery at {words.limit(case)}" if others else "Battery": curve, **others}
    palette = [
        colours.BATTERY,
        *colours.ordered(6)[:2],
        colours.ORDERED[-1],
        colours.COOLING,
        colours.LOAD,
        colours.VIOLATION,
    ]
    traces = [
        trace
        for (name, each), colour in zip(curves.items(), palette, strict=False)
        for trace in _with_its_best(case, figures.plain(name), each, colour, each is curve)
    ]
    points = [(each.battery_kwh, case.cost(each)) for own in curves.values() for each in own.batteries]
    best = [case.cost(each.optimum or min(each.batteries, key=case.cost)) for each in curves.values()]
    levels = {name: case.cost(sizing.baselines[name]) for name in _LEVELS}
    known = [level for level in levels.values() if not math.isnan(level)]
    ceiling = _VALLEY * max(best)
    if curve.compliance_required:  # there is no valley: cost only rises, so the best stands halfway up
        ceiling = min(ceiling, max(2 * max(best) - min(best + known), 1.01 * max(best)))
    (bottom, top), span_kwh = _frame(points, best, known, ceiling)
    for strategy, (colour, dash) in _LEVELS.items():
        option = sizing.baselines[strategy]
        if bottom <= levels[strategy] <= top:
            name = (
                f"{words.name(option)} ({formats.number(levels[strategy])}{'' if case.complies(option) else ', fails'})"
            )
            traces.append(
                figures.line(name, [kwh / divisor for kwh in span_kwh], [levels[strategy]] * 2, colour, dash, 1.6)
            )
    shapes = []
    if curve.near_kwh and curve.cheapest and not curve.at_edge and not curve.compliance_required:
        shapes = [figures.band("Within 1 % of the lowest", [kwh / divisor for kwh in curve.near_kwh], colours.BATTERY)]
    y_axis = vlcoe_axis(case, words.ranked_by(case), range=[bottom, top])
    return figures.figure(traces, capacity_axis(case, *span_kwh), y_axis, shapes=shapes, showlegend=True)


def _with_its_best(case: Case, name: str, curve: Curve, colour: str, own: bool) -> Iterator[figures.Trace]:
    best, width = None if curve.at_edge else curve.optimum, 3 if own else 1.8
    if not all(map(curve.case.complies, curve.batteries)):
        yield _curve(case, "Does not comply", curve, case.cost, colour, dash="dot", width=1.6, showlegend=own)
    named = f"{name}: {formats.energy(best.battery_kwh)}" if best and not own else name
    yield _curve(
        case, named, curve, lambda o: case.cost(o) if curve.case.complies(o) else math.nan, colour, width=width
    )
    if best:
        # The legend gives the size: beside the marker it would lie across the curve or a level line.
        at = _capacities(case, [best]), [case.cost(best)]
        yield figures.points(
            f"Optimum: {words.size(best)}", *at, colour, "diamond", 14, hoverinfo="name+y", showlegend=own
        )


def _frame(
    points: list[tuple[float, float]], best: list[float], levels: list[float], ceiling: float
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the costs and the capacities in view: the valley, and the levels that would not flatten it."""
    points = sorted(point for point in points if not math.isnan(point[1]))
    lowest, highest = min(cost for _, cost in points), max(cost for _, cost in points)
    top = max(min(highest, ceiling), *(level for level in [*levels, 0] if level < _FAR * max(best)), max(best))
    bottom = min([lowest, *levels])
    inside = [n for n, (_, cost) in enumerate(points) if cost <= top]
    # One point beyond each end lets the curve run out of the frame.
    ends = points[max(inside[0] - 1, 0)][0], points[min(inside[-1] + 1, len(points) - 1)][0]
    margin, room = max(top - bottom, 0.002 * top) or 1.0, 1.02 if ends[1] > ends[0] else 2
    return (bottom - 0.06 * margin, top + 0.05 * margin), (ends[0] / room, ends[1] * room)


def _against_capacity(sizing: Sizing, value: Callable[[Option], float], title: str, colour: str, **axis: Any) -> Figure:
    case, best = sizing.case, sizing.optimum
    traces = [_curve(case, "Battery", sizing.curve, value, colour)]
    ends = _capacities(case, [sizing.curve.batteries[0], sizing.curve.batteries[-1]])
    level, highest = value(sizing.baselines["curtail"]), max(map(value, sizing.curve.batteries))
    traces.append(
        figures.line(f"Curtailment only ({formats.number(level)})", ends, [level] * 2, colours.REFERENCE, "dash")
    )
    if level > 4 * highest > 0:  # it would flatten the curve, and the legend gives its value
        axis["range"] = [0, 1.1 * highest]
    if best and not sizing.at_edge:
        traces.append(
            figures.points("Optimum", _capacities(case, [best]), [value(best)], colours.BATTERY, "diamond", 11)
        )
    return figures.figure(traces, _whole_axis(sizing), figures.axis(title, rangemode="tozero", **axis))


def curtailment(sizing: Sizing) -> Figure:
    """Return the share of available energy that is thrown away."""
    available_kwh = sizing.baselines["none"].delivered_kwh or math.inf
    title = "Curtailed (% of available)"
    return _against_capacity(
        sizing, lambda o: 100 * o.curtailed_kwh / available_kwh, title, colours.CURTAILED, hoverformat=".3r"
    )


def violation_count(sizing: Sizing) -> Figure:
    """Return the violations that remain."""
    title = "Violations (count)"
    return _against_capacity(
        sizing, lambda o: o.violations_up + o.violations_down, title, colours.VIOLATION, tickformat=","
    )


def violation_cost(sizing: Sizing) -> Figure:
    """Return the yearly penalty."""
    title = f"Violation cost ({figures.plain(sizing.case.prices.currency)}/year)"
    return _against_capacity(
        sizing, lambda o: o.penalty_per_year, title, colours.VIOLATION, tickformat=",~r", hoverformat=",.3r"
    )


def cost_parts(sizing: Sizing, options: Sequence[Option]) -> Figure:
    """Return the cost that ranks each option as a stack of its parts."""
    parts = {
        "pv": ("PV plant", colours.AVAILABLE),
        "upkeep": ("Upkeep", colours.REFERENCE),
        "battery": ("Battery", colours.BATTERY),
        "replacements": ("Replacements", colours.faded(colours.BATTERY, 0.45)),
        "penalties": ("Penalties", colours.VIOLATION),
    }
    if sizing.curve.compliance_required:
        del parts["penalties"]
    names = [words.name(option) for option in options]
    traces = [
        figures.bars(label, [getattr(option.cost_parts, part) for option in options], names, colour, orientation="h")
        for part, (label, colour) in parts.items()
    ]
    return figures.figure(
        traces,
        vlcoe_axis(sizing.case, words.ranked_by(sizing.case)),
        figures.axis("", autorange="reversed", dtick=1),
        barmode="relative",
    )
