"""One day, step by step."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard.shared import formats
from dashboard.shared.view import Block, Chart, Figure, KeyNumber, KeyNumbers, Link, Notice, Row, View
from dashboard.studies.hybrid import figures
from dashboard.studies.hybrid.views.common import view_of
from engine.hybrid.answer import HybridPlant
from engine.hybrid.outcome import Outcome
from engine.hybrid.runs import Steps, day_steps, steps_table
from engine.study.hybrid import hybrid_study
from engine.study.model import Study


def steps_on(outcome: Outcome, date: dt.date) -> Steps:
    """Return an outcome's steps on one day."""
    return day_steps(outcome.case, outcome.design, outcome.days, date)


def chart(outcome: Outcome, date: dt.date, name: str, why: str) -> Chart:
    """Return a day's chart. `name` is that of its zoom and its download, and `why` follows the date in its title."""
    return Chart(
        id=name,
        title=f"{formats.date(date)}{why}",
        reading="The battery charges below zero and discharges above.",
        hint="Drag to zoom in, down to single steps.",
        method="following-the-plan",
        figure=figures.day(outcome.case, steps_on(outcome, date)),
        height=420,
        zoom=name,
        download=name,
    )


def window_figure(answer: HybridPlant, date: dt.date, start: str | None, end: str | None) -> Figure:
    """Return a day's figure with all the detail of the part in view."""
    return figures.day(answer.case, steps_on(answer.chosen, date), (start, end) if start and end else None)


def _date(answer: HybridPlant) -> dt.date:
    """Return the day that was asked for, or else the one with the most violations, or else the best paid."""
    chosen = answer.chosen
    worst = np.lexsort([chosen.revenue_by_day, answer.case.hours_by_day > 0, chosen.days.violations])[-1]
    return answer.case.options.day or answer.case.power.dates[worst]


def build(study: Study) -> View:
    """Return the day's figures and its chart."""
    answer = hybrid_study(study)
    case, chosen, date = answer.case, answer.chosen, _date(answer)
    why = ", the day with the most violations" if chosen.violation_minutes else ", the best-paid day"
    drawn = chart(chosen, date, "day", "" if study.hybrid.day else why)
    neighbours: list[Block] = [
        Link(label=label, changes={"hybrid.day": other.isoformat()})
        for label, other in (("Previous day", date - dt.timedelta(1)), ("Next day", date + dt.timedelta(1)))
        if other in case.power.dates
    ]
    links = Row(blocks=neighbours) if neighbours else None
    day, currency = case.power.dates.index(date), case.prices.currency
    if not case.hours_by_day[day]:
        return view_of(case, Notice(text=f"The record holds no values on {formats.date(date)}."), links)
    minutes = chosen.days.violations[day] * case.terms.sample_s(case.power.step_s) / 60
    numbers = [
        KeyNumber(label="Revenue this day", value=formats.money(chosen.revenue_by_day[day], currency)),
        KeyNumber(label="PV alone this day", value=formats.money(case.pv_only_by_day[day], currency)),
        KeyNumber(label="In violation this day", value=formats.amount(minutes, "min")),
    ]
    return view_of(case, KeyNumbers(items=numbers), links, drawn)


def zoomed(study: Study, start: str | None, end: str | None) -> Figure:
    """Return the tab's figure for a part of the day."""
    answer = hybrid_study(study)
    return window_figure(answer, _date(answer), start, end)


def series(study: Study) -> Iterator[pd.DataFrame]:
    """Yield every step of the tab's day."""
    answer = hybrid_study(study)
    yield steps_table(answer.case, steps_on(answer.chosen, _date(answer)))
