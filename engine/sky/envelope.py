"""What a coarse record would read under a cloudless sky: the backdrop on which the cloud model draws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.runtime.cache import cached
from engine.series.record import Record, Site
from engine.sky import sun
from engine.units import NS_PER_SECOND, SECONDS_PER_DAY, SECONDS_PER_HOUR, Floats

USUAL_INDEX = 0.7
_USUAL_BRIGHTEST = 0.97
_PRIOR_HOURS = 20
_NEIGHBOUR_DAYS = 10
# Twilight, which the clear-sky model lacks: from nothing at the first elevation to this much at the second.
_TWILIGHT_DEG = (-2.0, 4.0)
_TWILIGHT_W_M2 = 12.0


@dataclass(frozen=True)
class Envelope:
    """A continuous clear-sky curve for a record. `peak` is about its highest value, and `ceiling` a hard limit."""

    site: Site | None  # None where it is unknown, or disagrees with the record's nights
    first_hour: int
    hourly: Floats  # the curve's means, or with `modelled` the factors on the clear-sky model
    modelled: bool
    peak: float
    ceiling: float
    sunniness: Floats  # for each hour, the mean share of the curve that came through in the fortnight around it
    brightest: Floats  # for each hour, the share that the brightest hours of the three days around it reach

    def at(self, times_s: Floats) -> Floats:
        """Return the curve at some times in seconds since 1970 UTC."""
        sky = None if self.site is None else sun.Sky(self.site, times_s)
        curve = _through_means(self.hourly, times_s / SECONDS_PER_HOUR - self.first_hour)
        if sky is None:
            return curve
        return curve * _lit_sky(sky) if self.modelled else (curve + 0.005 * self.peak) * _daylight(sky)


@cached
def envelope_of(record: Record) -> Envelope:
    """Return the clear-sky model for horizontal irradiance at a known site, and else the best of neighbouring days."""
    first_hour, hourly = _hourly_means(record)
    site = None if record.site is None or sun.shines_at_night(record) else record.site
    if site is not None and record.quantity == "ghi":
        clear = sun.clear_sky_ghi(record)
        modelled = _hourly_means(clear.derive(record, lambda lo, hi: clear.read(lo, hi) + 0 * record.read(lo, hi)))[1]
        factors = _clear_sky_factors(hourly, modelled)
        curve = factors * modelled
        sunniness = _sunniness(hourly, curve, 1000.0)
        return Envelope(site, first_hour, factors, True, 1000.0, np.inf, sunniness, _brightest(hourly, curve, 1000.0))
    best = _best_of_neighbours(hourly)
    peak = float(best.max())
    # This curve is made of the brightest hours, so they say nothing of haze.
    brightest = np.full(hourly.size, _USUAL_BRIGHTEST)
    return Envelope(site, first_hour, best, False, peak, _ceiling(record), _sunniness(hourly, best, peak), brightest)


def _lit_index(hourly: Floats, clear: Floats, least: float) -> pd.Series:
    """Return each hour's clear-sky index, or NaN where it has no light or its clear sky is not above `least`."""
    return pd.Series(np.divide(hourly, clear, out=np.full(hourly.size, np.nan), where=(hourly > 0) & (clear > least)))


def _sunniness(hourly: Floats, clear: Floats, peak: float) -> Floats:
    """Return the mean clear-sky index around each hour. A short record says little, and stays near the usual."""
    index = _lit_index(hourly, clear, 0.1 * peak)
    known = (index.fillna(0), index.notna())
    total, hours = (each.rolling(24 * 15, center=True, min_periods=1).sum() for each in known)
    return ((total + _PRIOR_HOURS * USUAL_INDEX) / (hours + _PRIOR_HOURS)).to_numpy()


def _brightest(hourly: Floats, clear: Floats, peak: float) -> Floats:
    """Return the index that a tenth of the hours around each exceed. Haze and smoke lower it, and soften shadows."""
    top = _lit_index(hourly, clear, 0.15 * peak).rolling(24 * 3 + 1, center=True, min_periods=5).quantile(0.9)
    return top.fillna(_USUAL_BRIGHTEST).clip(0.8, 1.05).to_numpy()


def _daylight(sky: sun.Sky) -> Floats:
    return np.interp(sky.elevation_deg, _TWILIGHT_DEG, (0, 1))


def _lit_sky(sky: sun.Sky) -> Floats:
    return sky.clear["ghi"] + _TWILIGHT_W_M2 * _daylight(sky)


def _clear_sky_factors(hourly: Floats, modelled: Floats) -> Floats:
    """Return for each hour how far the brightest hours of the weeks around it stand above the clear-sky model.

    The model rests on a coarse map of turbidity, and sensors have errors of their own.
    """
    index = pd.Series(hourly) / np.where(modelled > 150, modelled, np.nan)
    bright = index.rolling(24 * 31, center=True, min_periods=1).quantile(0.9).fillna(1).clip(0.95, 1.25)
    return bright.rolling(24 * 5, center=True, min_periods=1).mean().to_numpy()


def _hourly_means(record: Record) -> tuple[int, Floats]:
    """Return the first hour since 1970 and the means from then on, over whole days. An hour without data is zero."""
    start_s = record.start_ns / NS_PER_SECOND
    first_hour = int(start_s // SECONDS_PER_DAY - 1) * 24
    hours = int((start_s + record.length * record.step_s) // SECONDS_PER_DAY + 2) * 24 - first_hour
    sums, counts = np.zeros(hours), np.zeros(hours)
    for chunk in record.chunks(samples=20_000):
        points = sun.points_s(record, chunk.offset, chunk.offset + chunk.values.size)
        known = ~np.isnan(chunk.values)
        hour = (points[known].ravel() // SECONDS_PER_HOUR - first_hour).astype(np.int64)
        sums += np.bincount(hour, np.repeat(np.maximum(chunk.values[known], 0), points.shape[1]), hours)
        counts += np.bincount(hour, minlength=hours)
    return first_hour, sums / np.maximum(counts, 1)


def _best_of_neighbours(hourly: Floats) -> Floats:
    """Return each hour's highest value on the days around it, with the dents that clouds left on all of them filled."""
    days = np.pad(hourly.reshape(-1, 24), ((_NEIGHBOUR_DAYS, _NEIGHBOUR_DAYS), (0, 0)))
    best = np.lib.stride_tricks.sliding_window_view(days, 2 * _NEIGHBOUR_DAYS + 1, axis=0).max(axis=2).ravel()
    for reach in (3, 2, 1, 1):
        before, after = np.roll(best, reach), np.roll(best, -reach)
        # Dawn and dusk curve upward by themselves.
        by_day = (best > 0) & (np.minimum(before, after) > 0.4 * np.maximum(before, after))
        best = np.where(by_day, np.maximum(best, (before + after) / 2), best)
    return best


def _ceiling(record: Record) -> float:
    """Return the level at which a power record is clipped: its highest value, if it often rests there."""
    if record.quantity != "power":
        return np.inf
    top = max(np.nanmax(chunk.values, initial=0) for chunk in record.chunks())
    resting = sum(np.count_nonzero(chunk.values >= 0.997 * top) for chunk in record.chunks())
    return float(top) if resting >= 3 and resting * record.step_s >= SECONDS_PER_HOUR else np.inf


def _through_means(means: Floats, places: Floats) -> Floats:
    """Return a continuous curve of parabolas, never negative, whose mean from `i` to `i + 1` is `means[i]`."""
    cell = np.floor(places).astype(np.int64)
    a, b, c, d, e = (means.take(cell + shift, mode="clip") for shift in range(-2, 3))
    left = np.clip((7 * (b + c) - a - d) / 12, 0, 3 * np.minimum(b, c))
    right = np.clip((7 * (c + d) - b - e) / 12, 0, 3 * np.minimum(c, d))
    along = places - cell
    return np.maximum(left + (right - left) * along + (6 * c - 3 * (left + right)) * along * (1 - along), 0)
