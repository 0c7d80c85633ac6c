"""The verdict in words, for the page and the command."""

import datetime as dt
import math

import pandas as pd

from dashboard.shared import formats
from dashboard.shared.rule import compliance_text, method, period_name
from dashboard.shared.view import Notice, Sentence
from dashboard.studies.check.subject import Basis, Subject
from engine.check.uncertainty import gap_uncertainty
from engine.check.verdict import PlantCheck
from engine.ramps.compliance import Periods
from engine.ramps.rule import Period
from engine.units import SECONDS_PER_HOUR

_WHO: dict[Basis, str] = {
    "measured": "The plant",
    "example": "The example's uncontrolled output",
    "irradiance": "The uncontrolled output modelled from irradiance",
    "synthetic": "The synthetic output",
    "simulated": "The simulated output",
}
_MOST_DAYS_SHOWN = 62
GAPS = "gaps"  # the topic of the notice about them
WAYS = {"up": "Rise", "down": "Fall"}


def verdict(subject: Subject) -> Sentence:
    """Return whether the rule was kept, with the figures and what they are worth."""
    check = subject.check
    outcome, figures, shown = _outcome(check)
    parts = [f"{_WHO[subject.basis]} {outcome} {dates_text(check)}: {figures}.", _worst_month(check)]
    if subject.column:
        parts.append(f"Column checked: {subject.column.name}.")
    if not check.rating_fits and subject.basis not in ("example", "irradiance"):
        parts.append(f"The rating of {formats.power(check.rated_kw)} does not fit the data, so do not rely on this.")
    return Sentence(text=" ".join(filter(None, [*parts, _gap_caveat(check)])), strong=[outcome, shown])


def _gap_caveat(check: PlantCheck) -> str:
    """Return how much production the gaps hide, and whether that could change the verdict."""
    if not check.found.gaps.producing_s:
        return "Gaps in the data may hide violations." if check.found.gaps.steep_count else ""
    hidden = gap_uncertainty(check)
    gaps = f"Gaps in about {formats.number(hidden.hidden_pct, 2)} % of the producing time"
    if hidden.decisive is None:
        return f"{gaps} may hide violations."
    if not check.passed:
        return f"{gaps} {'could' if hidden.decisive else 'cannot'} change this verdict."
    if hidden.violations is None:
        return f"{gaps} may hide violations, but too few to change this verdict."
    if not hidden.violations:
        return f"{gaps} keep a {check.rule.period} from being judged that would miss the requirement."
    return f"{gaps} may hide violations, and {formats.count(hidden.violations)} more would change this verdict."


def _outcome(check: PlantCheck) -> tuple[str, str, str]:
    """Return what happened, the figures behind it, and the compliance among them."""
    rule, required = check.rule, check.rule.compliance_pct
    if math.isnan(check.compliance_pct):
        return "cannot be judged", "it never exceeds 1 % of the rating, and no ramp breaks the limit", ""
    whole = compliance_text(check.compliance_pct, required)
    figures = f"compliance is {whole} ({method(rule)})"
    start, worst_pct = check.worst()
    as_whole = start is None or _is_one_period(check)
    if required is not None and as_whole:
        figures += f", and {required:g} % is required"
    if not check.violations:
        return "kept the rule", f"no ramp breaks the limit, so {figures}", whole
    if required is None:
        outcome = f"broke the limit in {formats.plural(check.found.events.count, 'event')}"
    else:
        outcome = "met the required compliance" if check.passed else "missed the required compliance"
    if as_whole or start is None:
        return outcome, figures, whole
    worst = compliance_text(worst_pct, required)
    when = period_name(start, rule.period).removeprefix("the week ")
    in_worst = f"{worst} {'on' if rule.period == 'day' else 'in'} the worst {rule.period}, {when}"
    if required is None:
        return outcome, f"{figures}, and {in_worst}", whole
    periods = check.to_frame().query("judged")
    if len(periods) == 1:
        only = f"{worst} {'on' if rule.period == 'day' else 'in'} the only {rule.period} that is judged, {when}"
        return outcome, f"{figures} overall, and {only}; {required:g} % is required", worst
    short = int((~periods["passed"].astype(bool)).sum())
    tally = f"{short or 'none'} of {formats.plural(len(periods), rule.period)} missed {required:g} %"
    return outcome, f"{tally}. {figures.capitalize()} overall, and {in_worst}", worst


def _is_one_period(check: PlantCheck) -> bool:
    return len(Periods.of(check.export.dates, check.rule.period).starts) == 1


def _worst_month(check: PlantCheck) -> str:
    start, worst_pct = check.worst("month")
    if check.rule.period != "record" or start is None or not check.violations or len(months(check)) < 2:
        return ""
    return (
        f"The worst month is {period_name(start, 'month')}, at {compliance_text(worst_pct, check.rule.compliance_pct)}."
    )


def months(check: PlantCheck) -> list[dt.date]:
    """Return the first day of each month that the record touches."""
    return sorted({date.replace(day=1) for date in check.export.dates})


def dates_text(check: PlantCheck) -> str:
    """Return the days that have data: "on 6 June 2016", "in June 2016" or "from 6 to 9 June 2016"."""
    first, last = check.measured_dates
    one_month = first.replace(day=1) == last.replace(day=1)
    if first == last:
        return f"on {formats.date(first)}"
    if one_month and first.day == 1 == (last + dt.timedelta(1)).day:
        return f"in {period_name(first, 'month')}"
    start = first.day if one_month else formats.date(first).removesuffix(f" {last.year}")
    return f"from {start} to {formats.date(last)}"


def shown_period(check: PlantCheck) -> Period:
    """Return the rule's period, or where there is only one of those, a period that shows how compliance varies."""
    if not _is_one_period(check):
        return check.rule.period
    return "day" if len(check.export.dates) <= _MOST_DAYS_SHOWN else "month"


def period_verdict(passed: bool | None, judged: bool) -> str:
    """Return a period's verdict in a word or two."""
    return {True: "Met", False: "Missed", None: "–" if judged else "Not judged"}[passed]


def time_text(time: pd.Timestamp) -> str:
    """Return a local time to the second, or finer where it needs that."""
    return time.tz_localize(None).isoformat(" ", "milliseconds" if time.microsecond else "seconds")


def hours_text(seconds: float) -> str:
    """Return a length of time in hours at most, since "days" of production would mislead."""
    return (
        formats.duration(seconds) if seconds < SECONDS_PER_HOUR else f"{formats.number(seconds / SECONDS_PER_HOUR)} h"
    )


def ramp_text(change_kw: float, window_s: float) -> str:
    """Return "2.31 MW in 1 min"."""
    return f"{formats.power(change_kw)} in {formats.duration(window_s)}"


def gaps_text(check: PlantCheck) -> str:
    """Return how much data is missing, and how much that matters."""
    gaps = check.found.gaps
    if not gaps.count:
        return "The record has no gaps."
    producing = f"about {hours_text(gaps.producing_s)}" if gaps.producing_s else "none"
    text = (
        f"The record has {formats.plural(gaps.count, 'gap')}, {hours_text(gaps.missing_s)} in all, {producing} "
        "of it at times of day when the plant is seen to produce. No ramp is measured across a gap, so it can hide "
        "violations."
    )
    if gaps.steep_count:
        text += f" Across {formats.plural(gaps.steep_count, 'gap')} the export changes by more than the rule allows."
    return text


def omissions(check: PlantCheck) -> list[Notice]:
    """Return notices of what the verdict leaves out: gaps, and periods that are not judged or not whole."""
    gaps, period, notices = check.found.gaps, check.rule.period, []
    if gaps.count:
        matters = gaps.producing_s or gaps.steep_count
        notices.append(Notice(title="Gaps", topic=GAPS, text=gaps_text(check), level="warning" if matters else "info"))
    if period == "record":
        return notices
    periods = check.to_frame()
    unjudged = periods[~periods["judged"]]
    if len(unjudged) == len(periods):
        notices.append(Notice(text=f"No {period} has an hour of production, so the record is judged as a whole."))
    elif len(unjudged):
        violations = int(unjudged["violations"].sum())
        text = (
            f"Not judged, for want of an hour of measured production: {formats.plural(len(unjudged), period)}, "
            f"with {formats.plural(violations, 'violation')}."
        )
        notices.append(Notice(text=text, level="warning" if violations else "info"))
    first, after = check.export.dates[0], check.export.dates[-1] + dt.timedelta(1)
    if (period == "week" and (first.weekday() or after.weekday())) or (period == "month" and first.day * after.day > 1):
        notices.append(Notice(text=f"The record starts or ends within a {period}, which is judged on the part it has."))
    return notices


def counts_text(subject: Subject) -> str:
    """Return the figures from which anyone can work the compliance out again."""
    check, found = subject.check, subject.check.found
    power = f"the available power ({subject.available})" if subject.available else "the output"
    return (
        f"{formats.plural(check.violations, 'violation')} in {formats.count(check.counted)} counted "
        f"{'blocks' if check.terms.measure == 'means' else 'samples'} of {formats.duration(check.sample_s)}: those "
        f"with {power} above 1 % of the rated {formats.power(check.rated_kw)}. The output runs from "
        f"{formats.power(found.lowest_kw)} to {formats.power(found.highest_kw)}."
    )


def events_csv(subject: Subject) -> pd.DataFrame:
    """Return the events as they are saved: with the column that was checked, and marked unless it was measured."""
    events = subject.check.events_frame()
    if subject.column:
        events = events.assign(column=subject.column.name)
    if subject.basis == "measured":
        return events
    return events.assign(data="synthetic" if subject.check.export.synthetic else "modelled")
