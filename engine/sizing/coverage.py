"""How much data an answer rests on, and how it is scaled to a year."""

from dataclasses import dataclass

import numpy as np

from engine.runtime.cache import cached
from engine.series.part_days import HourlyLog
from engine.series.passes import first_pass
from engine.series.record import Record
from engine.sky.sun import clear_sky_ghi, site_of
from engine.units import DAYS_PER_YEAR, Floats

LEAST_HOURS_FOR_VLCOE = 6.0


@dataclass(frozen=True)
class Coverage:
    """For each local day: the hours that hold data, and how many average days of the year it stands for.

    A scrap of night, such as a closing midnight row, has neither.
    """

    hours_by_day: Floats
    weight_by_day: Floats
    highest_kw: float

    @property
    def days(self) -> int:
        """Return the number of days that hold data."""
        return int(np.count_nonzero(self.hours_by_day))

    @property
    def hours(self) -> float:
        """Return the hours that hold data."""
        return float(self.hours_by_day.sum())

    @property
    def to_year(self) -> float:
        """Return what turns a total over the record into one for a year: NaN if the record is too short for that."""
        weight = float(self.weight_by_day.sum())
        return DAYS_PER_YEAR / weight if weight and self.hours >= LEAST_HOURS_FOR_VLCOE - 1e-9 else float("nan")


@cached
def coverage(power: Record, season: bool = False) -> Coverage:
    """Return a record's coverage. With `season`, a day weighs as its clear-sky energy does against the year's mean."""
    log, highest = HourlyLog(power), 0.0
    for chunk in first_pass(power, "Preparing the data"):
        log.add(chunk)
        highest = float(np.fmax.reduce(chunk.values, initial=highest))
    shares = log.weights()
    weights = shares * _clear_sky_weights(power) if season else shares
    return Coverage(np.where(shares > 0, log.hours_by_day, 0.0), weights, highest)


def _clear_sky_weights(power: Record) -> Floats:
    site = site_of(power, "The correction for season")
    hours = Record.from_values(np.zeros(24 * DAYS_PER_YEAR), "2021-01-01", 3600, "ghi", site=site)
    by_day = clear_sky_ghi(hours).read().reshape(DAYS_PER_YEAR, 24).sum(axis=1)
    return (by_day / by_day.mean())[[min(date.timetuple().tm_yday, DAYS_PER_YEAR) - 1 for date in power.dates]]
