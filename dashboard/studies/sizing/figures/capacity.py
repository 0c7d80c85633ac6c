"""Figures over battery capacity."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from dashboard.shared import colours, figures, formats
from dashboard.shared.designs import words
from dashboard.shared.rule import rule_brief
from dashboard.shared.view import Figure
from engine.sizing.answer import Answer
from engine.sizing.option import Option
from engine.sizing.question import Question

# How far above the best cost the chart reaches: for the curve, and for a design without a battery.
_VALLEY, _FAR = 1.25, 1.5
_LEVELS = {
    "none": (colours.AVAILABLE, "dash"),
    "curtail": (colours.CURTAILED, "dash"),
    "persistence": (colours.CURTAILED, "dot"),
    "perfect": (colours.REFERENCE, "dashdot"),
}
_PALETTE = (colours.BATTERY, *colours.ordered(6)[:2], colours.ORDERED[-1], colours.COOLING, colours.LOAD)
_YEARLY_PARTS = {
    "battery": ("Battery", colours.BATTERY),
    "lost_energy": ("Lost energy", colours.CURTAILED),
    "fines": ("Fines", colours.VIOLATION),
    "nowcast": ("Nowcast", colours.COOLING),
}
# The bars stand at about these multiples of the best battery's capacity.
_BARS = (0.12, 0.25, 0.4, 0.6, 0.8, 1, 1.25, 1.6, 2.2, 3)
# Where no battery is needed they stand at sizes that vendors offer, in kWh for each kW of the plant.
_USUAL_BARS = (0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.14, 0.2)
_LEAST_DRAWN = 0.001  # kWh for each kW


def capacity_scale(question: Question) -> formats.Scale:
    """Return the unit for this plant's batteries, which hold some minutes of its rated power."""
    return formats.scale(max(question.rated_kw / 5, 1.0), "Wh")


def capacity_axis(question: Question, low_kwh: float, high_kwh: float) -> dict[str, Any]:
    """Return a logarithmic axis of capacity."""
    scale = capacity_scale(question)
    return figures.log_axis(f"Battery capacity ({scale.unit})", low_kwh / scale.divisor, high_kwh / scale.divisor)


def _capacities(question: Question, options: Sequence[Option]) -> list[float]:
    return [option.battery_kwh / capacity_scale(question).divisor for option in options]


def yearly_cost(answer: Answer) -> Figure:
    """Return the yearly cost in its parts, from no battery to some times the best one."""
    question = answer.question
    best = answer.recommended
    shown = [answer.best_without_battery, *_batteries_as_bars(answer)]
    scale = capacity_scale(question)
    sizes = _capacities(question, shown[1:])
    digits = 3 if len(set(map(formats.number, sizes))) == len(set(sizes)) else 9  # bars of one name would stack
    names = ["none", *(formats.number(size, digits) for size in sizes)]
    if best.design.quote or (best.battery and best.design.skill):
        names[shown.index(best)] += f"<br>{figures.plain(words.containers(best) or 'nowcast')}"
    marked = shown.index(best) if answer.has_recommendation else None
    return cost_bars(question, names, shown, marked, f"Battery capacity ({scale.unit})")


def _batteries_as_bars(answer: Answer) -> list[Option]:
    batteries = answer.curve.batteries
    best = answer.recommended
    if len(batteries) > len(_BARS):
        sizes = np.log([each.battery_kwh for each in batteries])
        targets = np.log((answer.optimum or batteries[-1]).battery_kwh * np.array(_BARS))
        if answer.has_recommendation and not best.battery and not answer.question.options.sizes:
            targets = np.log(answer.question.rated_kw * np.array(_USUAL_BARS))
        elif answer.at_edge:
            targets = np.linspace(sizes[0], sizes[-1], len(_BARS))
        batteries = [batteries[n] for n in np.unique(np.abs(sizes - targets[:, None]).argmin(axis=1))]
    if best.battery and best not in batteries:
        batteries = sorted([*batteries, best], key=lambda each: each.battery_kwh)
    return batteries


def cost_bars(
    question: Question, names: Sequence[str], options: Sequence[Option], marked: int | None, title: str, **more: Any
) -> Figure:
    """Return a stack of the yearly cost's parts for each design. Those that do not comply are hatched."""
    hover = [
        figures.plain(f"{words.name(each)}: {words.cost(question, each)}")
        + f"<br>{words.judged(question)} {words.compliance(question, each.worst_period_pct)}, "
        f"curtailed {formats.percent(each.curtailed_pct)}"
        for each in options
    ]
    traces = []
    for part, (label, colour) in _YEARLY_PARTS.items():
        values = [getattr(each.yearly_cost, part) for each in options]
        if part == "fines":
            label = words.charges(question).capitalize()
        if any(values) or part == "lost_energy":
            trace = figures.bars(label, names, values, colour, hovertext=hover, hoverinfo="text", **more)
            hatching = ["" if each.complies else "/" for each in options]
            trace["marker"]["pattern"] = {"shape": hatching, "fillmode": "replace", "solidity": 0.35, "size": 6}
            traces.append(trace)
    if marked is not None:
        best = options[marked]
        name = figures.plain(f"Recommended: {words.size(best)}")
        at = [names[marked]], [best.yearly_cost.total]
        traces.append(figures.points(name, *at, colours.DELIVERED, "diamond", 14, hoverinfo="name", cliponaxis=False))
    unit = f"{figures.plain(question.prices.currency)} a year"
    y = figures.axis(f"Yearly cost ({unit})", rangemode="tozero")
    return figures.figure(traces, figures.axis(title, type="category"), y, barmode="stack", showlegend=True)


def _drawn(answer: Answer) -> list[Option]:
    """Return the curve's batteries, without the specks that a search tries on its way to no battery at all."""
    batteries = answer.curve.batteries
    if answer.needs_battery or answer.question.options.sizes:
        return batteries
    least_kwh = _LEAST_DRAWN * answer.question.rated_kw
    return [each for each in batteries if each.battery_kwh >= least_kwh] or batteries


def _curve(answer: Answer, name: str, value: Callable[[Option], float], colour: str, **more: Any) -> figures.Trace:
    shown = _drawn(answer)
    hover = [f"{words.size(option)}<br>{words.demands(answer.question, option)}" for option in shown]
    more |= {"mode": "lines+markers" if len(shown) < 16 else "lines", "text": hover, "hovertemplate": "%{y}<br>%{text}"}
    return figures.line(name, _capacities(answer.question, shown), list(map(value, shown)), colour, **more)


def _marked(answer: Answer, value: Callable[[Option], float], colour: str, **more: Any) -> list[figures.Trace]:
    """Return a marker on the recommended battery, if there is one. Its size is in the legend, off the curve."""
    best = answer.recommended
    if not (answer.has_recommendation and best.battery):
        return []
    at = _capacities(answer.question, [best]), [value(best)]
    return [figures.points(f"Recommended: {words.size(best)}", *at, colour, "diamond", 13, hoverinfo="name+y", **more)]


def _vlcoe(option: Option) -> float:
    return option.vlcoe


def vlcoe_curve(answer: Answer, others: Mapping[str, Answer]) -> Figure:
    """Return VLCOE over capacity, with the recommendation, the designs without a battery, and other limits."""
    question = answer.question
    divisor = capacity_scale(question).divisor
    name = f"Battery at {rule_brief(question.rule)}" if others else "Battery"
    traces = [_curve(answer, name, _vlcoe, colours.BATTERY, width=3), *_marked(answer, _vlcoe, colours.BATTERY)]
    for (name, other), colour in zip(others.items(), _PALETTE[1:], strict=False):
        traces.append(_curve(other, f"{name}: {words.to_buy(other)}", _vlcoe, colour, width=1.8))
        traces += _marked(other, _vlcoe, colour, showlegend=False)
    without = [each for each in answer.options if not each.battery]
    (bottom, top), span_kwh = _frame([answer, *others.values()], [each.vlcoe for each in without])
    for option in without:
        if bottom <= option.vlcoe <= top:
            style = _LEVELS.get(option.strategy, (colours.DELIVERED, "dash"))
            name = f"{words.name(option)} ({formats.number(option.vlcoe)})"
            traces.append(figures.line(name, [kwh / divisor for kwh in span_kwh], [option.vlcoe] * 2, *style, 1.6))
    shapes = []
    near_kwh = answer.curve.near_kwh
    if near_kwh and answer.recommended is answer.curve.cheapest and not answer.at_edge:
        shapes = [figures.band("Within 1 % of the lowest", [kwh / divisor for kwh in near_kwh], colours.BATTERY)]
    y = figures.axis(f"VLCOE ({figures.plain(question.prices.currency)}/kWh)", hoverformat=".4f", range=[bottom, top])
    return figures.figure(traces, capacity_axis(question, *span_kwh), y, shapes=shapes, showlegend=True)


def _frame(answers: list[Answer], levels: list[float]) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the costs and the capacities in view: the valley, and the levels that would not flatten it."""
    curves = [[(o.battery_kwh, o.vlcoe) for o in _drawn(each) if not math.isnan(o.vlcoe)] for each in answers]
    points = sorted(point for curve in curves for point in curve)
    costs = [cost for _, cost in points]
    best = max(min(cost for _, cost in curve) for curve in curves if curve)
    recommended = [each.recommended.vlcoe for each in answers if each.needs_battery and each.has_recommendation]
    levels = [level for level in levels if level < _FAR * best]
    top = max(min(max(costs), _VALLEY * best), best, *levels, *recommended)
    bottom = min(*costs, *levels, best)
    inside = [n for n, cost in enumerate(costs) if cost <= top]
    # One point beyond each end lets the curve run out of the frame.
    low_kwh = points[max(inside[0] - 1, 0)][0]
    high_kwh = points[min(inside[-1] + 1, len(points) - 1)][0]
    margin = max(top - bottom, 0.002 * top) or 1.0
    room = 1.02 if high_kwh > low_kwh else 2
    return (bottom - 0.06 * margin, top + 0.05 * margin), (low_kwh / room, high_kwh * room)


def _against_capacity(answer: Answer, value: Callable[[Option], float], title: str, colour: str, **axis: Any) -> Figure:
    batteries = _drawn(answer)
    ends = _capacities(answer.question, [batteries[0], batteries[-1]])
    without = answer.baselines["curtail"] if answer.needs_battery else answer.recommended
    level = value(without)
    highest = max(map(value, batteries))
    traces = [
        _curve(answer, "Battery", value, colour),
        figures.line(f"{words.name(without)} ({formats.number(level)})", ends, [level] * 2, colours.REFERENCE, "dash"),
        *_marked(answer, value, colours.BATTERY),
    ]
    if level > 4 * highest > 0:  # it would flatten the curve, and the legend gives its value
        axis["range"] = [0, 1.1 * highest]
    x = capacity_axis(answer.question, batteries[0].battery_kwh / 1.15, batteries[-1].battery_kwh * 1.15)
    return figures.figure(traces, x, figures.axis(title, rangemode="tozero", **axis))


def curtailment(answer: Answer) -> Figure:
    """Return the share of available energy that is curtailed."""
    title = "Curtailed (% of available)"
    return _against_capacity(answer, lambda each: each.curtailed_pct, title, colours.CURTAILED, hoverformat=".3r")


def violation_count(answer: Answer) -> Figure:
    """Return the violations that remain: as time under a required compliance, and otherwise as a count."""
    if answer.question.requires_compliance and answer.question.coverage.to_year > 0:
        title = "In violation (minutes a year)"
        return _against_capacity(answer, lambda each: each.violation_minutes_per_year, title, colours.VIOLATION)

    def count(option: Option) -> int:
        return option.violations_up + option.violations_down

    return _against_capacity(answer, count, "Violations (count)", colours.VIOLATION, tickformat=",")
