"""A design's compliance in the days, weeks or months of the record, and the warnings that follow from it."""

import datetime as dt

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.rule import period_name
from dashboard.shared.view import Link, Notice
from engine.ramps.compliance import Periods, days_in
from engine.ramps.rule import Period
from engine.sizing.answer import Answer
from engine.sizing.evaluation import worst_month
from engine.sizing.option import Option
from engine.sizing.question import Question

_EACH_MONTH = Link(label="Require it in each month", changes={"rule.period": "month"})
_MOST_DAYS_SHOWN = 62


def shown_period(question: Question) -> Period:
    """Return the rule's own period, or one that suits the record if the rule judges it whole."""
    if question.rule.period != "record":
        return question.rule.period
    return "month" if len(question.power.dates) > _MOST_DAYS_SHOWN else "day"


def part_periods(question: Question, period: Period) -> dict[dt.date, int]:
    """Return the days with data, by the start of each period that lacks some."""
    periods = Periods.of(question.power.dates, period)
    held = periods.sums((question.coverage.hours_by_day > 0).astype(float))
    return {start: int(days) for start, days in zip(periods.starts, held, strict=True) if days < days_in(start, period)}


def worst_period(question: Question, option: Option) -> str:
    """Return the worst of the periods that the rule judges, or of the months if it judges the whole record."""
    if not option.compliance_pct < 100:
        return ""
    period: Period = "month"
    part = ""
    if start := option.worst_period:
        period = question.rule.period
        share_pct = option.worst_period_pct
        if held := part_periods(question, period).get(start):
            part = f", with only {formats.plural(held, 'day')} of data"
    elif month := worst_month(question, option.design):
        start, share_pct = month
    else:
        return ""
    name = period_name(start, period).removeprefix("the week ")
    return f"{words.compliance(question, share_pct)} in its worst {period}, {name}{part}"


def part_decides(answer: Answer) -> Notice | None:
    """Return a warning if the period that sets the battery is not whole."""
    question = answer.question
    period = question.rule.period
    start = answer.recommended.worst_period
    parts = part_periods(question, period)
    if question.rule.compliance_pct in (None, 100) or not answer.needs_battery or start is None or start not in parts:
        return None
    whole = [each for each in question.periods.starts if each not in parts]
    links = []
    if whole and not whole[0] < start < whole[-1]:
        last = whole[-1] + dt.timedelta(days_in(whole[-1], period) - 1)
        changes: dict[str, str | None] = {"data.start": whole[0].isoformat(), "data.end": last.isoformat()}
        links = [Link(label=f"Use whole {period}s", changes=changes)]
    text = f"The record holds {formats.plural(parts[start], 'day')} of {period_name(start, period)}"
    title = f"Part of a {period} sets this battery"
    return Notice(title=title, text=f"{text}, judged as a whole {period}.", level="warning", links=links)


def short_month(answer: Answer) -> Notice | None:
    """Return a warning if the record as a whole reaches the required compliance, and one of its months does not."""
    question = answer.question
    required_pct = question.rule.compliance_pct
    if required_pct is None or question.rule.period != "record" or not answer.has_recommendation:
        return None
    month = worst_month(question, answer.recommended.design)
    if month is None or month[1] >= required_pct:
        return None
    text = (
        f"{period_name(month[0], 'month')} reaches only {words.compliance(question, month[1])}. "
        "If the operator judges each month or week on its own, this answer fails."
    )
    return Notice(title="The whole record passes, but not every month", text=text, level="warning", links=[_EACH_MONTH])
