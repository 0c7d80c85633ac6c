"""What a record would read under a clear sky. Only its course matters to the bound: any constant factor cancels."""

from dataclasses import dataclass

import numpy as np

from engine.errors import InputError, Remedy
from engine.runtime import progress
from engine.runtime.cache import cached
from engine.series.record import Record
from engine.sky import sun
from engine.units import NS_PER_SECOND, SECONDS_PER_DAY, Floats
from engine.worst_case.parameters import ClearSkyMethod

LOW_SUN_DEG = 10.0
_SPACING_S = 300
_NODES_A_DAY = SECONDS_PER_DAY // _SPACING_S
# On a clear day, output is left out below this share of the day's peak, much as it is below `LOW_SUN_DEG`.
_LOW_SHARE = 0.15
# A clear day rises once and falls once: all its changes add up to little more than that.
_MOST_WOBBLE = 1.1
_NEIGHBOUR_DAYS = 15
_WITHOUT = Remedy("Take clear-sky output as constant", {"worst.clear_sky": "level"})


@dataclass(frozen=True)
class ClearSky:
    """Clear-sky values every `spacing_s` from `first_s` on, in seconds since 1970 UTC. NaN marks low sun."""

    method: ClearSkyMethod
    first_s: float
    spacing_s: float
    values: Floats


@cached
def clear_sky_of(record: Record, method: ClearSkyMethod | None = None) -> ClearSky:
    """Return a record's clear-sky course. Without a method it is the model if the site is known, and else level."""
    start_s = record.start_ns / NS_PER_SECOND
    end_s = start_s + record.length * record.step_s
    method = method or ("model" if record.site else "level")
    if method == "level":
        return ClearSky(method, start_s, end_s - start_s, np.ones(2))
    if method == "recent":
        return _recent_clear_days(record)
    site = sun.site_of(record, "The clear-sky model")
    nodes = sun.nodes_s(np.array([start_s, end_s]), _SPACING_S)
    pieces = np.array_split(nodes, nodes.size // 50_000 + 1)
    skies = (sun.Sky(site, piece) for piece in progress.steps(pieces))
    values = np.concatenate([np.where(sky.elevation_deg >= LOW_SUN_DEG, sky.clear["ghi"], np.nan) for sky in skies])
    if np.isnan(values).all():
        raise InputError(
            f"At this site the sun is below {LOW_SUN_DEG:g}° for the whole record. Check the site and the time zone.",
            field="worst.clear_sky",
            remedy=_WITHOUT,
        )
    return ClearSky(method, float(nodes[0]), _SPACING_S, values)


def _recent_clear_days(record: Record) -> ClearSky:
    """Return for each day the last clear one before it. Days up to the first clear one take that."""
    first_s, days = _five_minute_means(record)
    peaks = np.fmax.reduce(days, axis=1, initial=0.0)
    # A smooth day may be evenly overcast, or hold an hour of data: it must also match the days around it.
    sums = np.nansum(days, axis=1)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(sums, _NEIGHBOUR_DAYS), 2 * _NEIGHBOUR_DAYS + 1)
    clear = np.flatnonzero((sums > 0.75 * around.max(axis=1)) & np.array([_is_smooth(day) for day in days]))
    if not clear.size:
        raise InputError("The record has no clear day to compare with.", field="worst.clear_sky", remedy=_WITHOUT)
    chosen = clear[np.maximum(np.searchsorted(clear, np.arange(len(days))) - 1, 0)]
    values = np.where(days[chosen] >= _LOW_SHARE * peaks[chosen, None], days[chosen], np.nan)
    return ClearSky("recent", first_s + _SPACING_S / 2, _SPACING_S, values.ravel())


def _is_smooth(day: Floats) -> bool:
    known = day[~np.isnan(day)]
    if known.size < _NODES_A_DAY // 6:
        return False
    return bool(np.abs(np.diff(known)).sum() <= _MOST_WOBBLE * (2 * known.max() - known[0] - known[-1]))


def _five_minute_means(record: Record) -> tuple[float, Floats]:
    """Return the first midnight, and a row for every 24 hours from then on: the sun ignores clock changes."""
    start_s, first_s = record.start_ns / NS_PER_SECOND, record.time(0).normalize().timestamp()
    size = int((start_s + record.length * record.step_s - first_s) // SECONDS_PER_DAY + 1) * _NODES_A_DAY
    sums, counts = np.zeros(size), np.zeros(size)
    for chunk in record.chunks("Looking for clear days"):
        known = np.flatnonzero(~np.isnan(chunk.values))
        nodes = ((start_s - first_s + (chunk.offset + known + 0.5) * record.step_s) // _SPACING_S).astype(np.int64)
        if not nodes.size:
            continue
        own = slice(nodes[0], nodes[-1] + 1)
        sums[own] += np.bincount(nodes - nodes[0], chunk.values[known])
        counts[own] += np.bincount(nodes - nodes[0])
    means = np.divide(sums, counts, out=np.full(size, np.nan), where=counts > 0)
    return first_s, means.reshape(-1, _NODES_A_DAY)
