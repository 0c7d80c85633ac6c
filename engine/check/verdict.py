"""The check of a plant: whether its export kept the rule, in each period and event by event."""

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.check.scan import Scan, scan
from engine.check.spans import Spans
from engine.check.tallies import COUNTED, DOWN, MISSING, QUARTERS, SCORED, UP
from engine.errors import InputError
from engine.plant.parameters import Plant
from engine.plant.power import fits_rating
from engine.ramps.compliance import Periods, compliance_pct
from engine.ramps.rule import Period, RampRule, RuleTerms
from engine.runtime.lazy import cached_property
from engine.series.record import Record
from engine.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats, Ints

_LENGTHS = {"day": pd.DateOffset(days=1), "week": pd.DateOffset(weeks=1), "month": pd.DateOffset(months=1)}


@dataclass(frozen=True)
class PlantCheck:
    """An export judged by a rule. A violation is one sample, or by block means one block."""

    export: Record
    rated_kw: float
    rule: RampRule
    found: Scan

    @cached_property
    def terms(self) -> RuleTerms:
        """Return the rule in kW."""
        return self.rule.terms(self.rated_kw)

    @cached_property
    def spans(self) -> Spans:
        """Return the rule in samples."""
        return Spans.of(self.terms, self.export)

    @property
    def sample_s(self) -> float:
        """Return the time that one violation or one counted sample stands for."""
        return self.terms.sample_s(self.export.step_s)

    @property
    def violations_up(self) -> int:
        """Return the number of violating rises."""
        return int(self.found.by_day[:, UP].sum())

    @property
    def violations_down(self) -> int:
        """Return the number of violating falls."""
        return int(self.found.by_day[:, DOWN].sum())

    @property
    def violations(self) -> int:
        """Return the number of violations."""
        return self.violations_up + self.violations_down

    @property
    def counted(self) -> int:
        """Return the number of samples that compliance is a share of."""
        return int(self.found.by_day[:, COUNTED].sum())

    @property
    def compliance_pct(self) -> float:
        """Return the compliance over the whole record: NaN if the plant never produces and nothing violates."""
        return float(compliance_pct(self.violations, self.counted))

    @property
    def passed(self) -> bool | None:
        """Return whether each period has the required compliance: None if none is required, or nothing counts."""
        worst_pct = self.worst()[1]
        required = self.rule.compliance_pct
        return None if required is None or math.isnan(worst_pct) else worst_pct >= required

    @property
    def rating_fits(self) -> bool:
        """Return whether the export could be that of a plant of this rating."""
        largest_kw = max(self.found.highest_kw, -self.found.lowest_kw)
        return fits_rating(largest_kw, self.rated_kw)

    @property
    def measured_dates(self) -> tuple[dt.date, dt.date]:
        """Return the first and the last day that have a value."""
        days = np.flatnonzero(np.diff(self.export.day_edges) > self.found.by_day[:, MISSING])
        return self.export.dates[days[0]], self.export.dates[days[-1]]

    def worst(self, period: Period | None = None) -> tuple[dt.date | None, float]:
        """Return the start and compliance of the worst judged period. With none, it is None and the whole record's."""
        return Periods.of(self.export.dates, period or self.rule.period).worst(*self._daily(), self.sample_s)

    def to_frame(self, period: Period | None = None) -> pd.DataFrame:
        """Return a row for each period: the rule's, unless another is named.

        A period is `judged` if it has an hour of counted time. `data_pct` is the share of it that has a value.
        """
        period = period or self.rule.period
        periods, days = Periods.of(self.export.dates, period), self.found.by_day
        up, down, counted, missing = np.add.reduceat(days, periods.first_days)[:, [UP, DOWN, COUNTED, MISSING]].T
        judged_pct, required = periods.judged_pct(*self._daily(), self.sample_s), self.rule.compliance_pct
        verdicts = [None if required is None or math.isnan(pct) else pct >= required for pct in judged_pct.tolist()]
        samples = periods.sums(np.diff(self.export.day_edges))
        table = {
            "start": periods.starts,
            "compliance_pct": compliance_pct(up + down, counted),
            "judged": ~np.isnan(judged_pct),
            "passed": pd.Series([self.passed] if period == "record" else verdicts, dtype=object),
            "violations": up + down,
            "violations_up": up,
            "violations_down": down,
            "counted": counted,
            "producing_h": counted * self.sample_s / SECONDS_PER_HOUR,
            "data_pct": 100 * (samples - missing) / (samples + self._outside(periods, period)),
        }
        return pd.DataFrame(table)

    def events_frame(self, most: int | None = None) -> pd.DataFrame:
        """Return a row for each event that is kept, the worst first: by how many times it is the limit."""
        events, part = self.found.events, slice(most)
        window_s, steepest_kw = self.spans.window_s[events.limit[part]], events.steepest_kw[part]
        table = {
            "start": self.export.times(events.first[part]),
            "length_s": (events.last[part] - events.first[part]) * self.export.step_s + self.sample_s,
            "direction": np.where(events.sign[part] > 0, "up", "down"),
            "depth_kw": events.depth_kw[part],
            "steepest_kw": steepest_kw,
            "window_s": window_s,
            "steepest_pct_min": 100 * steepest_kw / self.rated_kw * SECONDS_PER_MINUTE / window_s,
            "times_limit": events.times_limit[part],
            "violations": events.violations[part],
        }
        return pd.DataFrame(table)

    def gaps_frame(self) -> pd.DataFrame:
        """Return a row for each gap that is kept: first those with a change that the rule forbids, then the longest."""
        gaps = self.found.gaps
        table = {
            "start": self.export.times(gaps.first),
            "length_s": gaps.samples * self.export.step_s,
            "before_kw": gaps.before_kw,
            "after_kw": gaps.after_kw,
            "steep": gaps.steep > 0,
        }
        return pd.DataFrame(table)

    def by_hour(self) -> tuple[list[dt.date], Ints, Ints]:
        """Return the months, and for each of their 24 local hours the violations and the scored samples."""
        quarters = self.found.by_quarter
        hours = quarters.reshape(len(quarters), 24, QUARTERS // 24, -1).sum(axis=2)
        return Periods.of(self.export.dates, "month").starts, hours[..., UP] + hours[..., DOWN], hours[..., SCORED]

    def _daily(self) -> tuple[Floats, Floats]:
        days = self.found.by_day.astype(np.float64)
        return days[:, UP] + days[:, DOWN], days[:, COUNTED]

    def _outside(self, periods: Periods, period: Period) -> Ints:
        """Return the samples by which each period reaches past the record's ends."""
        outside = np.zeros(len(periods.starts), np.int64)
        if period != "record":
            end = pd.Timestamp(periods.starts[-1]) + _LENGTHS[period]
            outside[0] += max(-self.export.index(periods.starts[0]), 0)
            outside[-1] += max(self.export.index(end) - self.export.length, 0)
        return outside


def check_plant(
    export: Record, rated_kw: float, rule: RampRule | None = None, available: Record | None = None
) -> PlantCheck:
    """Return whether a plant's export kept a rule. Negative export is a value, and a gap is never bridged.

    A sample counts towards compliance where the export is above 1 % of the rating, or the `available` power if given.

    Args:
        export: The AC power at the plant's meter in kW, at a step no longer than the rule's window.
        rated_kw: The plant's rated AC power in kW, which limits in % refer to.
        rule: The operator's ramp limits, and any required compliance. By default 10 %/min.
        available: The power that the plant had available in kW, with the step and timestamps of `export`.

    Returns:
        The `violations`, the `compliance_pct` and whether the plant `passed`, with tables of periods, events and gaps.
    """
    rule, rated_kw = rule or RampRule(), Plant(rated_kw=rated_kw).rated_kw
    if export.quantity != "power" or (available and available.quantity != "power"):
        raise InputError("A check needs power. To check a model of the plant, pass irradiance through `plant_power`.")
    if available and (available.step_ns != export.step_ns or (export.start_ns - available.start_ns) % export.step_ns):
        raise InputError("The available power must have the same step and timestamps as the export.")
    try:
        rule.require_fine_enough(export.step_s)
    except InputError as error:
        # Generated seconds are no remedy here: they say nothing of what the plant did.
        raise InputError(str(error)) from None
    export = export.signed()
    found = scan(export, rule.terms(rated_kw), available)
    days = found.by_day
    if not days[:, [UP, DOWN, SCORED]].any():
        raise InputError(
            f"The rule cannot be judged on this data: it never runs for a whole window of {rule.window_s:,g} s without "
            "a gap. Use a longer record, or fill its gaps."
        )
    return PlantCheck(export, rated_kw, rule, found)
