"""How much of a day the data of each local day stands for. Every study that scales a record to a year counts these.

A day counts by the share of a usual day's PV energy that falls in the times that it has data for. So a closing
midnight row counts for nothing, a morning for half a day, and a day without its night for a whole one.
"""

import math

import numpy as np

from engine.runtime.cache import cached
from engine.series.record import Chunk, Record
from engine.units import SECONDS_PER_DAY, SECONDS_PER_HOUR, Floats

# From this share on a day is whole, and below the second it is no day at all.
_WHOLE_SHARE = 0.95
_LEAST_SHARE = 0.001
# A day with data for this much of its time cannot lack more than a whole day may.
_WHOLE_TIME_SHARE = 0.99
# The usual day is the mean of this many well-covered days on either side, so that it follows the season.
_NEIGHBOURS = 7
# A logger that sleeps starts and stops below this share of the highest power. It is believed on a day that holds
# the second share of the usual energy.
_DIM_SHARE = 0.05
_AWAKE_SHARE = 0.25


class HourlyLog:
    """The number of a record's values and their sum, by day and hour. A longer step takes the hour's place."""

    def __init__(self, power: Record) -> None:
        self._power = power
        self._width = max(round(SECONDS_PER_HOUR / power.step_s), 1)
        hours = math.ceil(SECONDS_PER_DAY / power.step_s / self._width)
        self._logged, self._sums = np.zeros((2, len(power.dates), hours))

    def add(self, chunk: Chunk) -> None:
        """Take in some days. What overhangs a day's midnight goes round the dial."""
        midnights = chunk.edges[:-1].copy()
        if chunk.first_day == 0:
            midnights[0] = self._power.index(self._power.dates[0])
        starts = [
            np.maximum(np.arange(lo - (lo - midnight) % self._width, hi, self._width), lo)
            for midnight, lo, hi in zip(midnights, chunk.edges[:-1], chunk.edges[1:], strict=True)
        ]
        days = np.repeat(np.arange(len(starts)), [each.size for each in starts])
        firsts = np.concatenate(starts)
        if not firsts.size:  # steps of several days
            return
        cells = (chunk.first_day + days, (firsts - midnights[days]) // self._width % self._logged.shape[1])
        np.add.at(self._logged, cells, np.add.reduceat(~np.isnan(chunk.values), firsts, dtype=np.int32))
        np.add.at(self._sums, cells, np.add.reduceat(np.fmax(chunk.values, 0), firsts))

    @property
    def hours_by_day(self) -> Floats:
        """Return the hours that hold data."""
        return self._logged.sum(axis=1) * self._power.step_s / SECONDS_PER_HOUR

    def weights(self) -> Floats:
        """Return how much of a day each day stands for."""
        logged, sums = self._logged, self._sums
        if _all_whole(self._power, self.hours_by_day):
            return np.sign(self.hours_by_day)
        if not sums.any():
            sums = logged  # without any energy, time is all there is to go by
        rough = logged @ _mean_power(sums.sum(axis=0), logged.sum(axis=0))
        well_covered = np.flatnonzero(rough >= rough.max() / 2)
        is_dim = _mean_power(sums, logged) < _DIM_SHARE * _mean_power(sums, logged).max()
        weights = np.zeros(len(logged))
        for day in np.flatnonzero(logged.any(axis=1)):
            place = np.searchsorted(well_covered, day)
            near = well_covered[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS + 1]
            if not sums[near].any():
                near = well_covered
            usual_power = _mean_power(sums[near].sum(axis=0), logged[near].sum(axis=0))
            usually_logged = np.minimum(logged[near].max(axis=0), self._width)
            weights[day] = _share(logged[day], usually_logged, usual_power, is_dim[day])
        weights[np.abs(weights - 1) <= 1 - _WHOLE_SHARE] = 1
        weights[weights < _LEAST_SHARE] = 0
        return weights


def day_weights(power: Record, hours_by_day: Floats | None = None) -> Floats:
    """Return for each local day of PV power or irradiance how much of a day it stands for.

    Where the hours of data on each day are known, and all days are whole, the record is not read.
    """
    if hours_by_day is None:
        return _weights(power)
    if _all_whole(power, hours_by_day):
        return np.sign(hours_by_day)
    return _weights(power) * np.sign(hours_by_day)


@cached
def _weights(power: Record) -> Floats:
    log = HourlyLog(power)
    for chunk in power.chunks("Weighing part days"):
        log.add(chunk)
    return log.weights()


def _all_whole(power: Record, hours_by_day: Floats) -> bool:
    # Only a day inside the record shows by its edges how long it is: 23 hours, where summer time starts.
    day_h = np.diff(power.day_edges) * power.step_s / SECONDS_PER_HOUR
    day_h[[0, -1]] = SECONDS_PER_DAY / SECONDS_PER_HOUR
    return bool(np.all((hours_by_day == 0) | (hours_by_day >= _WHOLE_TIME_SHARE * day_h)))


def _share(logged: Floats, usually_logged: Floats, usual_power: Floats, is_dim: np.ndarray) -> float:
    """Return the share of the usual energy that falls in the logged part of each hour."""
    usual_energy = usually_logged @ usual_power
    if not usual_energy:
        return float(logged.sum() / usually_logged.sum())
    if logged @ usual_power >= _AWAKE_SHARE * usual_energy:
        first, last = np.flatnonzero(logged)[[0, -1]]
        logged = logged.copy()
        if is_dim[first]:
            logged[: first + 1] = usually_logged[: first + 1]
        if is_dim[last]:
            logged[last:] = usually_logged[last:]
    return float(logged @ usual_power / usual_energy)


def _mean_power(sums: Floats, samples: Floats) -> Floats:
    return sums / np.maximum(samples, 1)
