"""Compliance: the share of counted samples that keep the rule, over a record and in each of its periods."""

import calendar
import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.ramps.rule import Period
from engine.units import SECONDS_PER_HOUR, Floats, Ints


def compliance_pct(violations: Any, counted: Any) -> Any:
    """Return compliance for numbers or arrays: NaN where nothing counts and nothing violates.

    Every violation is in the numerator, counted sample or not, so 100 % means no violation.
    """
    whole = np.maximum(counted, violations)
    return 100 * (whole - violations) / np.where(whole > 0, whole, np.nan)[()]


def days_in(start: dt.date, period: Period) -> int:
    """Return the length of the week or month from `start` on the calendar, and otherwise one day."""
    return {"week": 7, "month": calendar.monthrange(start.year, start.month)[1]}.get(period, 1)


@dataclass(frozen=True)
class Periods:
    """A record's days in periods: `starts` on the calendar, and the place of each one's first day in the record."""

    starts: list[dt.date]
    first_days: Ints

    @classmethod
    def of(cls, dates: Sequence[dt.date], period: Period) -> "Periods":
        """Return the periods of consecutive dates. Weeks start on Monday."""
        start_of = {
            "record": lambda date: dates[0],
            "month": lambda date: date.replace(day=1),
            "week": lambda date: date - dt.timedelta(date.weekday()),
            "day": lambda date: date,
        }[period]
        first_days: dict[dt.date, int] = {}
        for day, date in enumerate(dates):
            first_days.setdefault(start_of(date), day)
        return cls(list(first_days), np.array(list(first_days.values())))

    def sums(self, by_day: Floats) -> Floats:
        """Return each period's sum of a daily figure."""
        return np.add.reduceat(by_day, self.first_days)

    def judged_pct(self, violations: Floats, counted: Floats, sample_s: float) -> Floats:
        """Return each period's compliance from daily counts, or NaN where it has less than an hour of counted time."""
        counted = self.sums(counted)
        long_enough = counted * sample_s >= SECONDS_PER_HOUR - 1e-6
        return np.where(long_enough, compliance_pct(self.sums(violations), counted), np.nan)

    def worst(self, violations: Floats, counted: Floats, sample_s: float) -> tuple[dt.date | None, float]:
        """Return the start and compliance of the worst judged period. With none, it is None and the whole record's."""
        each = self.judged_pct(violations, counted, sample_s)
        if np.isnan(each).all():
            return None, float(compliance_pct(violations.sum(), counted.sum()))
        at = int(np.fmin(each, np.inf).argmin())
        return self.starts[at], float(each[at])
