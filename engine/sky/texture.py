"""The kind of cloud in each interval, drawn from what measured intervals with such surroundings held.

A texture has a row for each interval: its contrast (0 for an even veil, 1 for sun and full shade in turn), the strength
of the small clouds, which sets how many dips there are, and that of the large ones, which sets how steep the few are.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.series.record import Site
from engine.sky import clouds
from engine.sky.backdrop import REACH, Backdrop
from engine.sky.climates import LONGEST_FINE_S, SHORTEST_FITTED_S, Climate
from engine.sky.contrast import contrast_of, either
from engine.sky.sun import Sky
from engine.units import SECONDS_PER_HOUR, Floats, Ints

# The table gives the square root of the contrast at these points of a standard normal distribution.
SCORES = np.array([-2.0, -1.2, -0.6, 0.0, 0.6, 1.2, 2.0])
# The least and the most of the contrast, and of the two strengths.
LEAST = np.array([0.0, 0.06, 0.25])
MOST = np.array([1.4, 2.5, 3.0])
# Below this share of the peak, the clear-sky index says little.
LOW_SUN = 0.1
_WINTER_DAY_H, _HIGH_LATITUDES = (9.75, 10.75), (46.0, 55.0)
# Up to here, the sun rises and sets on every day.
_MOST_LATITUDE = 65.0
_INNER = slice(REACH, -REACH)
# Intervals within a spell share this much of the variance of their draws.
_SPELL_S, _SHARED = 4 * 3600, 0.3
# In a record of minutes, a veil's edges are this much as sharp as those of broken cloud.
_VEIL_EDGE = 0.35


def texture_of(backdrop: Backdrop, climate: Climate, seed: int) -> Floats:
    """Return the texture of the backdrop's own intervals, and of one more at each end."""
    if backdrop.size < SHORTEST_FITTED_S:
        return _shown(backdrop, climate)
    table = climate.table
    known = features(backdrop)[:, -table.contrast.input_count :]
    draws = draws_for(backdrop, seed)
    root = _at_score(np.sort(table.contrast(known), axis=1), draws[:, 0] + climate.shift)
    root = np.clip(root, _hides_clouds(backdrop), np.sqrt(MOST[0]))
    logs = table.strengths(np.column_stack([known, root])) + draws[:, 1:] @ table.scatter
    depth, pace = table.corrections_at(backdrop.size)
    contrast = root**2 * depth * climate.swing * _may_have_clouds(backdrop)
    strengths = np.clip(np.exp(logs), LEAST[1:], MOST[1:]) * (pace, 1)
    return np.column_stack([contrast, strengths])


def features(backdrop: Backdrop) -> Floats:
    """Return a row of what the record shows of each interval and its surroundings.

    A fine record's rows begin with its unrest, which only the fine table reads.
    """
    index, height = _lit_index(backdrop), np.minimum(backdrop.height, 1.1)
    own = np.clip(np.nan_to_num(backdrop.index[_INNER]), 0, 1.3)
    before, after = either(index[REACH - 1 : -REACH - 1], index[REACH + 1 : -REACH + 1])
    before = np.where(np.isnan(before), own, before)
    after = np.where(np.isnan(after), own, after)
    changes = np.abs([before - own, after - own])
    around = sliding_window_view(index, 2 * REACH + 1)
    columns = [
        own,
        np.minimum(before, after),
        np.maximum(before, after),
        np.sqrt(changes.min(axis=0)),
        np.sqrt(changes.max(axis=0)),
        np.sqrt(np.abs(before + after - 2 * own)),
        _mean_around(index, height, 2 * REACH + 1, own),
        np.fmax(np.fmax.reduce(around, axis=1), own),
        np.sqrt(_roughness(backdrop, drift=0, otherwise=0.1)),
        height[_INNER],
        np.full(own.size, np.log(backdrop.size / SECONDS_PER_HOUR)),
        np.full(own.size, float(backdrop.envelope.modelled)),
        backdrop.brightest[_INNER],
        *_winter_and_high_latitude(backdrop),
    ]
    if backdrop.size <= LONGEST_FINE_S:
        columns.insert(0, backdrop.unrest[_INNER])
    return np.column_stack(columns)


def _winter_and_high_latitude(backdrop: Backdrop) -> tuple[Floats, Floats]:
    """Return 1 where days are too short to raise much cumulus, and 1 in the belt of quick showers. Elsewhere each is 0.

    The latitude itself, or the whole length of the day, would name the sites of the fit and mislead at all others.
    """
    starts_s = backdrop.starts_s[_INNER].astype(np.float64)
    site = backdrop.envelope.site
    if site is None:
        return np.zeros(starts_s.size), np.zeros(starts_s.size)
    latitude = np.clip(site.latitude, -_MOST_LATITUDE, _MOST_LATITUDE)
    day_h = 2 * Sky(Site(latitude, site.longitude), starts_s).half_day_s / SECONDS_PER_HOUR
    high = np.interp(abs(latitude), _HIGH_LATITUDES, (0, 1))
    return np.interp(day_h, _WINTER_DAY_H, (1, 0)), np.full(starts_s.size, high)


def draws_for(backdrop: Backdrop, seed: int) -> Floats:
    """Return three bell-shaped random numbers of unit variance for each interval. They depend on its time alone."""
    starts_s = backdrop.starts_s[_INNER]
    own = _noise(seed, starts_s // backdrop.size, streams=range(16, 19))
    spell = _noise(seed, starts_s // _SPELL_S, streams=range(19, 22))
    return np.sqrt(1 - _SHARED) * own + np.sqrt(_SHARED) * spell


def _noise(seed: int, places: Ints, streams: range) -> Floats:
    first = int(places[0])
    count = int(places[-1]) - first + 1
    rows = [clouds.cloud_field(seed, first, count, np.ones(1), stream) for stream in streams]
    return np.column_stack(rows)[places - first]


def _at_score(quantiles: Floats, scores: Floats) -> Floats:
    """Return each row's value at its own score, on straight lines between `SCORES`."""
    place = np.interp(scores, SCORES, np.arange(SCORES.size))
    below = np.minimum(place.astype(np.int64), SCORES.size - 2)
    rows = np.arange(scores.size)
    return quantiles[rows, below] + (place - below) * (quantiles[rows, below + 1] - quantiles[rows, below])


def _lit_index(backdrop: Backdrop) -> Floats:
    return np.where(backdrop.height > LOW_SUN / 2, np.minimum(backdrop.index, 1.3), np.nan)


def _roughness(backdrop: Backdrop, drift: float, otherwise: float) -> Floats:
    """Return the mean change of the index among the intervals around each. Those near the horizon count for little.

    Changes within `drift`, as a share of the clear sky's peak, are left out.
    """
    height = np.minimum(backdrop.height[:-1], backdrop.height[1:])
    changes = np.abs(np.diff(_lit_index(backdrop))) - drift / np.maximum(height, LOW_SUN / 2)
    return _mean_around(np.maximum(changes, 0), height**2, 2 * REACH, otherwise)


def _mean_around(values: Floats, weights: Floats, count: int, otherwise: Floats | float) -> Floats:
    weights = np.where(np.isnan(values), 0, weights)
    total = sliding_window_view(np.nan_to_num(values) * weights, count).sum(axis=1)
    weight = sliding_window_view(weights, count).sum(axis=1)
    return np.where(weight > 0, total / np.maximum(weight, 1e-12), otherwise)


def _may_have_clouds(backdrop: Backdrop) -> Floats:
    """Return 1, falling to 0 near the horizon, and where the sky stays clear or leaden without any change."""
    steady = np.interp(_roughness(backdrop, drift=0.005, otherwise=0), (0.002, 0.008), (1, 0))
    even = np.interp(np.nan_to_num(backdrop.index[_INNER]), (0.2, 0.3, 0.65, 0.75), (1, 0, 0, 1))
    return (1 - steady * even) * np.interp(backdrop.height[_INNER], (0.02, LOW_SUN), (0, 1))


def _hides_clouds(backdrop: Backdrop) -> Floats:
    """Return near 1 where middling light stays even for most of a day, and else 0.

    Measured skies hardly do that. Such hours are an average of many days, or a model's, and are taken as broken.
    """
    steady = np.interp(_roughness(backdrop, drift=0, otherwise=1), (0.01, 0.02), (1, 0))
    middling = np.interp(np.nan_to_num(backdrop.index[_INNER]), (0.3, 0.45, 0.65, 0.75), (0, 1, 1, 0))
    return steady * middling * (backdrop.size >= SECONDS_PER_HOUR)


def _shown(backdrop: Backdrop, climate: Climate) -> Floats:
    """Return the texture of a record that is fine enough to show its own clouds."""
    near = slice(REACH - 1, -REACH + 1)
    contrast = contrast_of(backdrop.index[near], backdrop.height[near], backdrop.sunniness[near], backdrop.size)
    edge = _VEIL_EDGE + (1 - _VEIL_EDGE) * contrast
    return np.column_stack([contrast * climate.swing, edge, edge])
