"""What the times that both records cover amount to, and whether they can be trusted."""

import math
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.runtime.cache import cached
from engine.self_use.premises import NO_LIMIT, Premises
from engine.self_use.summaries import bins_for
from engine.series.part_days import day_weights
from engine.units import DAYS_PER_YEAR, NS_PER_SECOND, SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats

HOURS_PER_DAY = 24
# With fewer days than this, a season is missing.
ALL_SEASONS_DAYS = 330
# A usual day with fewer hours than this lacks a part, such as the night, and not just some samples.
WHOLE_DAY_H = 0.9 * HOURS_PER_DAY
# A load below this share of PV power reads as none.
_NO_LOAD_RATIO = 1e-4


@dataclass(frozen=True)
class Coverage:
    """For each day of the PV record, the shared hours and the PV energy in them at the plant's rated power."""

    day_hours: Floats
    day_weights: Floats  # how much of a day each stands for, by its PV energy
    day_kwh: Floats
    peak_kw: float
    load_kwh: float
    unloaded_share: float  # of PV energy, produced while the load reads zero: the mark of a net meter

    @property
    def hours(self) -> float:
        """Return the time that both records cover."""
        return float(self.day_hours.sum())

    @property
    def usual_day_hours(self) -> float:
        """Return the hours covered on a well-covered day: fewer than 24 if a logger sleeps at night."""
        return min(float(np.percentile(self.day_hours[self.day_hours > 0], 75, method="higher")), HOURS_PER_DAY)

    @property
    def day_shares(self) -> Floats:
        """Return the days' weights. Load runs all day, so short gaps in a log of day and night are made up as well."""
        if self.usual_day_hours <= WHOLE_DAY_H:
            return self.day_weights
        is_whole = (self.day_weights == 1) & (self.day_hours > WHOLE_DAY_H)
        return np.where(is_whole, self.day_hours, self.day_weights * self.usual_day_hours) / HOURS_PER_DAY

    @property
    def days(self) -> float:
        """Return the number of days that the covered time stands for."""
        return float(self.day_shares.sum())

    @property
    def per_year(self) -> float:
        """Return the factor from the covered time to a year."""
        return DAYS_PER_YEAR / self.days


def coverage_of(premises: Premises) -> Coverage:
    """Return the coverage, or raise `InputError` where SCR or SSR would not be defined."""
    (binned,) = bins_for(premises, [NO_LIMIT])
    bins = binned.whole
    if not binned.day_hours.any():
        raise InputError("The PV data and the load do not overlap: wherever one has a value, the other has a gap.")
    if bins.available_kwh <= 0:
        raise InputError(
            "There is no PV energy in the time that the PV data and the load share. Check the PV column and the period."
        )
    if not bins.load_kwh.any():
        raise InputError("The load is zero in all the time that it shares with the PV data. Check the load column.")
    usual_ratio = bins.load_kwh.sum() / bins.available_kwh
    unloaded = bins.pv_kwh[bins.load_kwh < _NO_LOAD_RATIO * usual_ratio * bins.pv_kwh].sum() / bins.available_kwh
    weights = day_weights(premises.shared_pv(), binned.day_hours)
    if not weights.any():  # the load has values only between the middles of the PV steps
        weights = np.sign(binned.day_hours)
    return Coverage(
        binned.day_hours, weights, binned.day_kwh, binned.peak_kw, float(bins.load_kwh.sum()), float(unloaded)
    )


@cached
def mean_day(premises: Premises) -> tuple[Floats, Floats, Floats]:
    """Return the hours of the PV site's clock, and the mean PV and load power at them over the shared time."""
    slot_ns = max(premises.step_ns, 15 * SECONDS_PER_MINUTE * NS_PER_SECOND)
    slot_h = slot_ns / NS_PER_SECOND / SECONDS_PER_HOUR
    slots = math.ceil(HOURS_PER_DAY / slot_h)
    # A sample a minute draws the same mean as all of them.
    stride = max(SECONDS_PER_MINUTE * NS_PER_SECOND // premises.step_ns, 1)
    sums = np.zeros((3, slots))
    for piece in premises.pieces("Averaging the days"):
        taken = np.flatnonzero(~np.isnan(piece.available[::stride] + piece.load[::stride])) * stride
        times = premises.times(piece.offset + taken)
        slot = np.asarray((times.hour + times.minute / 60) / slot_h + 1e-9, dtype=np.int64)
        sums += [np.bincount(slot, weights, slots) for weights in (None, piece.available[taken], piece.load[taken])]
    pv_kw, load_kw = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
    return (np.arange(slots) + 0.5) * slot_h, pv_kw, load_kw
