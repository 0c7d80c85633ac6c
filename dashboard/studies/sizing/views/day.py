"""The tab that follows one day step by step."""

import dataclasses
import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.views import answered, view_of
from dashboard.shared.view import Block, Chart, Figure, KeyNumber, KeyNumbers, Link, Notice, Row, Text, View
from dashboard.studies.sizing.figures import day as figures
from engine.battery.traces import Trace, day_trace
from engine.runtime import progress
from engine.sizing.answer import Answer
from engine.sizing.evaluation import evaluate
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.sizing.traces import ran_out_of, shown_terms, trace_table, worst_day
from engine.study.model import Study
from engine.units import SECONDS_PER_HOUR


@dataclass(frozen=True)
class _Day:
    question: Question
    option: Option
    date: dt.date
    trace: Trace


def _day(study: Study) -> _Day:
    answer = answered(study, 0.7)
    question = answer.question
    with progress.part(0.7, 1):
        option = _shown(answer)
        date = study.sizing.day or worst_day(question, option.design)
        return _Day(question, option, date, day_trace(question.power, shown_terms(question), option.design, date))


def _shown(answer: Answer) -> Option:
    question = answer.question
    if question.options.strategy != "battery":
        return answer.baselines[question.options.strategy]
    kwh = question.options.inspect_kwh
    if kwh is None:
        return answer.recommended
    like = answer.optimum or answer.curve.batteries[-1]
    sized_kw = like.battery_kw * kwh / like.battery_kwh if question.options.size_power else None
    design = dataclasses.replace(like.design, capacity_kwh=kwh, power_kw=question.design(kwh, sized_kw).power_kw)
    return evaluate(question, [design])[0]


def one_day(study: Study) -> View:
    """Return the day's powers, state of charge and ramps."""
    day = _day(study)
    question = day.question
    title = formats.date(day.date)
    links = _links(day, study)
    if np.isnan(day.trace.available_kw).all():
        return view_of(question, links, Notice(text=f"The record holds no values on {title}."))
    chart = Chart(
        id="day",
        title=f"{title}{'' if study.sizing.day else ', the worst day'}: {words.name(day.option)}",
        reading="Battery power is positive while it discharges. "
        f"The lowest panel is the output's ramp ({words.counted_by(question)}). Shading marks violations.",
        hint="Drag to zoom in, down to single steps; double-click to zoom out.",
        method="battery-controller",
        figure=figures.day(question, day.option.design, day.trace),
        height=680 if day.option.battery else 480,
        zoom="day",
        download="day",
    )
    histogram = Chart(
        id="day-ramps",
        title="The day's ramps",
        reading="Times with power, by their ramp. Whatever lies outside the limits is a violation.",
        method="violation-energy",
        figure=figures.ramp_histogram(question, day.trace),
        height=300,
    )
    whole = None
    if day.option.battery and study.sizing.inspect_kwh:
        kept = words.compliance(question, day.option.compliance_pct)
        whole = Text(text=f"Over the whole record: {words.brief(question, day.option)}, and a compliance of {kept}.")
    return view_of(question, links, _numbers(day), whole, chart, histogram)


def _links(day: _Day, study: Study) -> Row | None:
    links: list[Block] = []
    for label, days in (("Previous day", -1), ("Next day", 1)):
        date = day.date + dt.timedelta(days)
        if date in day.question.power.dates:
            links.append(Link(label=label, changes={"sizing.day": date.isoformat()}))
    if study.sizing.day:
        links.append(Link(label="Worst day", changes={"sizing.day": None}))
    return Row(blocks=links) if links else None


def _numbers(day: _Day) -> KeyNumbers:
    trace = day.trace
    step_h = day.question.power.step_s / SECONDS_PER_HOUR
    curtailed_kwh = round(np.nansum(trace.available_kw + trace.battery_kw - trace.delivered_kw) * step_h, 9)
    ups = int(np.sum(trace.broken > 0))
    downs = int(np.sum(trace.broken < 0))
    cause = f"{formats.count(ups)} up, {formats.count(downs)} down"
    if day.option.battery:
        energy, power = (int(np.sum(ran_out_of(day.option.design, trace) == each)) for each in ("energy", "power"))
        if energy + power == ups + downs:
            cause = f"energy ran out in {formats.count(energy)}, power in {formats.count(power)}"
    violations = f"Violations, {words.counted_by(day.question)}"
    return KeyNumbers(
        items=[
            KeyNumber(label="Available this day", value=formats.energy(np.nansum(trace.available_kw) * step_h)),
            KeyNumber(label="Delivered this day", value=formats.energy(np.nansum(trace.delivered_kw) * step_h)),
            KeyNumber(label="Curtailed this day", value=formats.energy(curtailed_kwh)),
            KeyNumber(label="Time in violation", value=formats.duration((ups + downs) * day.question.sample_s)),
            KeyNumber(label=violations, value=formats.count(ups + downs), note=cause),
        ]
    )


def zoomed(study: Study, start: str | None, end: str | None) -> Figure:
    """Return the day's figure with all the detail of the part in view."""
    day = _day(study)
    return figures.day(day.question, day.option.design, day.trace, (start, end) if start and end else None)


def series(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every step of the day."""
    day = _day(study)
    yield trace_table(day.question, day.option.design, day.trace)
