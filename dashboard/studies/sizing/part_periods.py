"""Weeks and months that the record holds only in part, and that are judged all the same."""

import datetime as dt

from dashboard.shared import formats
from dashboard.shared.rule import period_name
from dashboard.shared.view import Link, Notice
from engine.ramps.compliance import Periods, days_in
from engine.ramps.rule import Period
from engine.sizing.answer import Sizing
from engine.sizing.case import Case


def part_periods(case: Case, period: Period) -> dict[dt.date, int]:
    """Return the days with data, by the start of each period that lacks some."""
    periods = Periods.of(case.power.dates, period)
    held = periods.sums((case.coverage.hours_by_day > 0).astype(float))
    return {start: int(days) for start, days in zip(periods.starts, held, strict=True) if days < days_in(start, period)}


def part_decides(sizing: Sizing) -> Notice | None:
    """Return a warning if the period that sets the battery is not whole."""
    case, best, period = sizing.case, sizing.recommended, sizing.case.rule.period
    start, parts = best.worst_period, part_periods(case, period)
    if case.rule.compliance_pct in (None, 100) or not sizing.needs_battery or start is None or start not in parts:
        return None
    whole = [each for each in case.periods.starts if each not in parts]
    links = []
    if whole and not whole[0] < start < whole[-1]:
        last = whole[-1] + dt.timedelta(days_in(whole[-1], period) - 1)
        changes: dict[str, str | None] = {"data.start": whole[0].isoformat(), "data.end": last.isoformat()}
        links = [Link(label=f"Use whole {period}s", changes=changes)]
    return Notice(
        title=f"Part of a {period} sets this battery",
        text=f"The record holds {formats.plural(parts[start], 'day')} of {period_name(start, period)}, "
        f"judged as a whole {period}.",
        level="warning",
        links=links,
    )
