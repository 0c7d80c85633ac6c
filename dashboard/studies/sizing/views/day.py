"""The tab that follows one day step by step."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.view import Block, Chart, Figure, KeyNumber, KeyNumbers, Link, Notice, Row, View
from dashboard.studies.sizing import words
from dashboard.studies.sizing.figures import day as figures
from dashboard.studies.sizing.views.shared import sized, view_of
from engine.battery.traces import Control, Trace, day_trace
from engine.runtime import progress
from engine.sizing.answer import Sizing
from engine.sizing.case import Option
from engine.sizing.traces import ran_out_of, trace_table, worst_day
from engine.study.model import Study
from engine.units import SECONDS_PER_HOUR


@dataclass(frozen=True)
class _Day:
    sizing: Sizing
    option: Option
    control: Control
    date: dt.date
    trace: Trace


def _day(study: Study) -> _Day:
    sizing, options = sized(study, 0.7), study.sizing
    case = sizing.case
    with progress.part(0.7, 1):
        if options.strategy != "battery":
            option = sizing.baselines[options.strategy]
        else:
            option = (
                case.try_batteries([case.battery_of(options.inspect_kwh)])[0] if options.inspect_kwh else sizing.chosen
            )
        control = option.battery or case.baseline_of(option.strategy)
        date = options.day or worst_day(case, control)
        return _Day(sizing, option, control, date, day_trace(case.power, case.count_terms, control, date))


def one_day(study: Study) -> View:
    """Return the day's powers, state of charge and ramps."""
    day = _day(study)
    case, title = day.sizing.case, formats.date(day.date)
    steps: list[Block] = [
        Link(label=label, changes={"sizing.day": date.isoformat()})
        for label, date in (("Previous day", day.date - dt.timedelta(1)), ("Next day", day.date + dt.timedelta(1)))
        if date in case.power.dates
    ]
    links = Row(blocks=steps + [Link(label="Worst day", changes={"sizing.day": None})] * bool(study.sizing.day))
    if np.isnan(day.trace.available_kw).all():
        return view_of(day.sizing, Notice(text=f"The record holds no values on {title}."), links)
    by_steps = case.count_measure == "step"
    chart = Chart(
        id="day",
        title=f"{title}{'' if study.sizing.day else ', the worst day'}: {words.name(day.option)}",
        reading="Drag to zoom in, down to single steps; double-click to zoom out. Shading marks violations"
        + ("." if by_steps else f" by {words.counted_by(case)}; the ramp drawn is that of each step."),
        method="battery-controller",
        figure=figures.day(case, day.control, day.trace),
        height=640 if day.option.battery else 440,
        zoom="day",
        download="day",
    )
    histogram = Chart(
        id="day-ramps",
        title="The day's ramps",
        reading="Steps with power, by their ramp rate. "
        + ("Whatever lies outside the limits is a violation." if by_steps else "A steep step alone is no violation."),
        method="violation-energy",
        figure=figures.ramp_histogram(case, day.trace),
        height=300,
    )
    return view_of(day.sizing, _numbers(day), _whole_record(day), links, chart, histogram)


def _numbers(day: _Day) -> KeyNumbers:
    case, trace = day.sizing.case, day.trace
    broken, step_h = trace.broken, case.power.step_s / SECONDS_PER_HOUR
    curtailed_kwh = round(np.nansum(trace.available_kw + trace.battery_kw - trace.delivered_kw) * step_h, 9)
    ups, downs = int(np.sum(broken > 0)), int(np.sum(broken < 0))
    cause = f"{formats.count(ups)} up, {formats.count(downs)} down"
    if day.option.battery:
        energy, power = (int(np.sum(ran_out_of(day.option.battery, trace) == each)) for each in ("energy", "power"))
        if energy + power == ups + downs:
            cause = f"energy ran out in {formats.count(energy)}, power in {formats.count(power)}"
    return KeyNumbers(
        items=[
            KeyNumber(label="Available this day", value=formats.energy(np.nansum(trace.available_kw) * step_h)),
            KeyNumber(label="Delivered this day", value=formats.energy(np.nansum(trace.delivered_kw) * step_h)),
            KeyNumber(label="Curtailed this day", value=formats.energy(curtailed_kwh)),
            KeyNumber(label=f"Violations, {words.counted_by(case)}", value=formats.count(ups + downs), note=cause),
        ]
    )


def _whole_record(day: _Day) -> Notice | None:
    case, option = day.sizing.case, day.option
    if option.battery is None:
        return None
    cost = words.vlcoe(case, option.vlcoe if case.rule.compliance_pct is None else option.lcoe)
    return Notice(
        text=f"Over the whole record, {words.size(option)} gives a {words.ranked_by(case, capital=False)} of {cost} "
        f"({words.demands(case, option)}). {words.what_ran_out(option)}"
    )


def zoomed(study: Study, start: str | None, end: str | None) -> Figure:
    """Return the day's figure with all the detail of the part in view."""
    day = _day(study)
    window = (start, end) if start and end else None
    return figures.day(day.sizing.case, day.control, day.trace, window)


def series(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every step of the day."""
    day = _day(study)
    yield trace_table(day.sizing.case, day.control, day.trace)
