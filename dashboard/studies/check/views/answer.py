"""The first screen: the verdict, what it is worth, and compliance in each period."""

import datetime as dt

import numpy as np

from dashboard.shared import formats
from dashboard.shared.rule import compliance_text, method, rule_notice
from dashboard.shared.view import Chart, KeyNumber, KeyNumbers, Link, Notice, Row, Text, View
from dashboard.studies.check import figures, words
from dashboard.studies.check.subject import Subject, subject_of
from dashboard.studies.check.views.common import view_of
from engine.check.verdict import PlantCheck
from engine.ramps.compliance import Periods
from engine.study.model import Study

_MONTHS_OFFERED = 12


def build(study: Study) -> View:
    """Return the page's answer."""
    subject = subject_of(study)
    check = subject.check
    notices = all_notices(study, subject)
    first = [each for each in notices if each.level == "warning" or each.links]
    return view_of(
        subject,
        words.verdict(subject),
        *first,
        numbers(check),
        rule_notice(check.rule, check.rated_kw),
        chart(check),
        *(each for each in notices if each not in first),
        Text(text=words.counts_text(subject)),
        _month_links(study, check),
    )


def all_notices(study: Study, subject: Subject) -> list[Notice]:
    """Return all that a reader should know beside the verdict."""
    return [*subject.cautions(), *_not_as_asked(study, subject), *words.omissions(subject.check)]


def _not_as_asked(study: Study, subject: Subject) -> list[Notice]:
    data, export, notices = study.data, subject.check.export, []
    first, last = export.dates[0], export.dates[-1]
    if (data.start and data.start < first) or (data.end and data.end > last):
        text = f"The chosen days reach past the data, so the plant is checked only {words.dates_text(subject.check)}."
        notices.append(Notice(title="Days without data", text=text, level="warning"))
    if subject.basis == "measured" and (data.bridge_s or (data.generate and export.step_s > 1)):
        text = "Only the other pages generate seconds or bridge gaps. This one checks the measured values."
        notices.append(Notice(text=text))
    return notices


def numbers(check: PlantCheck) -> KeyNumbers:
    """Return the key figures."""
    events, gaps, export = check.found.events, check.found.gaps, check.export
    ways = f"{formats.count(check.violations_up)} up, {formats.count(check.violations_down)} down"
    violating = words.hours_text(check.violations * check.sample_s)
    items = [
        KeyNumber(
            label="Compliance",
            value=compliance_text(check.compliance_pct, check.rule.compliance_pct),
            note=method(check.rule),
        ),
        KeyNumber(label="Violations", value=formats.count(check.violations), note=ways),
        KeyNumber(label="Events", value=formats.count(events.count), note=f"{violating} in violation"),
    ]
    if events.count:
        ramp = words.ramp_text(events.steepest_kw[0], check.spans.window_s[events.limit[0]])
        way = "rise" if events.sign[0] > 0 else "fall"
        items.append(
            KeyNumber(
                label="Worst ramp", value=formats.amount(events.times_limit[0], "× limit"), note=f"a {way} of {ramp}"
            )
        )
    known = formats.percent(100 - 100 * gaps.missing_s / (export.length * export.step_s))
    note = formats.plural(gaps.count, "gap") if gaps.count else "no gaps"
    return KeyNumbers(items=[*items, KeyNumber(label="Data coverage", value=known, note=note)])


def chart(check: PlantCheck) -> Chart | None:
    """Return the compliance in each period, if there is any."""
    if not (check.counted or check.violations):
        return None
    period, required = words.shown_period(check), check.rule.compliance_pct
    reading = "The axis starts just below the lowest value."
    if required is not None:
        over = "" if period == check.rule.period else f" It holds for the {check.rule.period} as a whole."
        reading = f"The dashed line is the requirement.{over} {reading}"
    return Chart(
        id="compliance",
        title=f"Compliance in each {period}",
        reading=reading,
        hint="Click a bar to open its worst event." if check.violations else "",
        method="compliance-of-a-plant",
        figure=figures.compliance(check, period, _worst_events(check, Periods.of(check.export.dates, period))),
        height=290,
        click="check.event",
    )


def _worst_events(check: PlantCheck, periods: Periods) -> list[str]:
    """Return when the worst event of each period starts, or nothing where it has none."""
    starts, times = check.found.events.first, [""] * len(periods.starts)
    places = np.searchsorted(check.export.day_edges[periods.first_days], starts, "right") - 1
    for place, rank in zip(*np.unique(places, return_index=True), strict=True):
        times[place] = check.export.time(starts[rank]).isoformat(" ")
    return times


def _month_links(study: Study, check: PlantCheck) -> Row | None:
    months, links = words.months(check), []
    for first in months[-_MONTHS_OFFERED:] if len(months) > 1 else []:
        last = (first + dt.timedelta(31)).replace(day=1) - dt.timedelta(1)
        changes = {"data.start": first.isoformat(), "data.end": last.isoformat(), "check.event": None}
        links.append(Link(label=f"Only {first:%b %Y}", changes=changes))
    if study.data.start or study.data.end:
        links.append(Link(label="The whole record", changes={"data.start": None, "data.end": None}))
    return Row(blocks=[*links]) if links else None
