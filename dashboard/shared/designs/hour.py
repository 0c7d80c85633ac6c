"""The outputs of several designs in the same cloudy hour."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dashboard.shared import colours, figures, formats
from dashboard.shared.view import Chart, Figure
from engine.battery.controllers import working_record
from engine.battery.design import Design
from engine.battery.traces import Trace, day_trace
from engine.runtime import progress
from engine.series.record import Record
from engine.sizing.question import Question
from engine.sizing.traces import worst_day
from engine.units import SECONDS_PER_HOUR, Floats


def cloudy_hour(
    question: Question, designs: Mapping[str, Design], name: str, own: Mapping[str, Question] | None = None
) -> Chart:
    """Return a panel for each design, with its output in the most variable hour of the worst day.

    A design may run on its `own` question. It is left out if that has no such day.
    """
    date = worst_day(question, question.plain("none"))
    size = max(round(SECONDS_PER_HOUR / question.power.step_s), 2)
    free = day_trace(question.power, question.terms, question.plain("none"), date)
    swings = np.cumsum(np.append(0, np.abs(np.nan_to_num(free.change_kw))))
    first = int(np.argmax(swings[size:] - swings[:-size])) if swings.size > size else 0
    outputs = {}
    for label, design in progress.steps(list(designs.items())):
        asked = (own or {}).get(label, question)
        power = asked.power
        if design.controller != asked.battery.controller:
            power = working_record(design.controller, power, asked.rule)
        if date in power.dates:
            outputs[label] = power, day_trace(power, asked.terms, design, date)
    reading = "The blue line is the plant's output. The thin orange line is the PV power that was available."
    if left_out := [label for label in designs if label not in outputs]:
        reading += f" The data of {', '.join(left_out)} does not hold this day."
    return Chart(
        id=name,
        title=f"One cloudy hour, on {formats.date(date)}",
        reading=reading,
        method="controllers",
        figure=_panels(question, free.part(first, first + size), outputs),
        height=120 + 125 * len(outputs),
    )


def _panels(question: Question, free: Trace, by_name: Mapping[str, tuple[Record, Trace]]) -> Figure:
    scale = formats.scale(question.rated_kw)
    stretch = [question.power.time(free.offset + step) for step in (0, free.available_kw.size)]

    def series(name: str, power: Record, offset: int, values_kw: Floats, colour: str, **more: Any) -> figures.Trace:
        lo, hi = (max(power.index(time) - offset, 0) for time in stretch)
        drawn = lo + figures.extremes(values_kw[lo:hi], 300)
        times = figures.clock_times(power.times(offset + drawn))
        return figures.line(name, times, (values_kw[drawn] / scale.divisor).round(6), colour, **more)

    y = figures.axis(f"Power ({scale.unit})", rangemode="tozero", hoverformat=".4~r", nticks=4)
    panels = figures.stacked_axes(*[y] * len(by_name), gap=0.25 / len(by_name))
    traces = []
    titles = []
    for number, ((name, (power, trace)), panel) in enumerate(zip(by_name.items(), panels.values(), strict=True), 1):
        axis = f"y{number}".removesuffix("1")
        available = power, trace.offset, trace.available_kw
        if power.step_s > question.power.step_s:  # block means would hide the clouds
            available = question.power, free.offset, free.available_kw
        traces.append(series("Available", *available, colours.AVAILABLE, width=1, yaxis=axis))
        output = power, trace.offset, trace.delivered_kw
        traces.append(series(figures.plain(name), *output, colours.DELIVERED, yaxis=axis))
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": panel["domain"][1], "yanchor": "bottom"}
        titles.append({"text": f"<b>{figures.plain(name)}</b>", "showarrow": False, **place})
    x = figures.axis("Local time", type="date", hoverformat="%H:%M:%S", anchor=traces[-1]["yaxis"])
    margin = {"l": 10, "r": 16, "t": 24, "b": 10}
    return figures.figure(traces, x, None, hovermode="x", showlegend=False, annotations=titles, margin=margin, **panels)
