"""How restless the light is in the hours and weeks around each interval of a few minutes.

A handful of such intervals cannot tell quick, broken cloud from a slow veil. Some hours of them can.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.runtime.cache import cached
from engine.series.record import Record
from engine.sky import sun
from engine.sky.envelope import Envelope, envelope_of
from engine.units import SECONDS_PER_HOUR, Floats, Ints

_NEAR_H, _FAR_H = 3, 24 * 15
_CLEAR_SPACING_S = 1200
_SAMPLES_AT_ONCE = 50_000
# Where a record says little, its means stay near these.
_USUAL_BEND, _USUAL_MIDDLING_BEND, _USUAL_TOP, _USUAL_BOTTOM = 0.1, 0.15, 0.8, 0.4


@cached
def unrest_of(record: Record) -> Floats:
    """Return a row of features for each hour of the record's envelope.

    An interval's bend is how far its clear-sky index stands from its two neighbours', and its drift is the change
    across five intervals. Quick clouds bend much and drift little.
    """
    envelope = envelope_of(record)
    hours = envelope.hourly.size
    sums, counts = np.zeros((2, 3, hours))
    top, bottom = np.full((2, hours), np.nan)
    for hour, around in _indices(record, envelope):
        own = around[2:-2]
        bend = np.abs(around[1:-3] + around[3:-1] - 2 * own)
        drift = np.abs(around[4:] - around[:-4])
        middling_bend = np.where((own > 0.4) & (own < 0.85), bend, np.nan)
        for row, values in enumerate((bend, drift, middling_bend)):
            sums[row] += np.bincount(hour, np.nan_to_num(values), hours)
            counts[row] += np.bincount(hour, ~np.isnan(values), hours)
        np.fmax.at(top, hour, own)
        np.fmin.at(bottom, hour, own)
    columns = [
        pd.Series(top).rolling(_NEAR_H, center=True, min_periods=1).max().fillna(_USUAL_TOP),
        pd.Series(bottom).rolling(_NEAR_H, center=True, min_periods=1).min().fillna(_USUAL_BOTTOM),
    ]
    usual = np.array([_USUAL_BEND, _USUAL_BEND, _USUAL_MIDDLING_BEND])
    near_bend, *near = _means(sums, counts, _NEAR_H, usual, 1)
    far_bend, *far = _means(sums, counts, _FAR_H, usual, 5)
    for bend, (drift, middling_bend) in ((near_bend, near), (far_bend, far)):
        columns += [bend / (drift + 0.01), np.sqrt(middling_bend)]
    return np.column_stack([*columns, np.sqrt(near_bend)]).astype(np.float32)


def _indices(record: Record, envelope: Envelope) -> Iterator[tuple[Ints, Floats]]:
    """Yield some intervals' hours, and their clear-sky index with two more at each end. It is NaN under a low sun."""
    for lo in range(0, record.length, _SAMPLES_AT_ONCE):
        hi = min(lo + _SAMPLES_AT_ONCE, record.length)
        times_s = sun.middles_s(record, lo - 2, hi + 2)
        nodes_s = sun.nodes_s(times_s, _CLEAR_SPACING_S)
        clear = np.interp(times_s, nodes_s, envelope.at(nodes_s))
        index = record.read(lo - 2, hi + 2) / np.where(clear > 0.1 * envelope.peak, clear, np.nan)
        hour = (times_s[2:-2] // SECONDS_PER_HOUR).astype(np.int64) - envelope.first_hour
        yield hour, np.clip(index, 0, 1.4)


def _means(sums: Floats, counts: Floats, window_h: int, usual: Floats, usual_count: int) -> Floats:
    """Return each row's mean in the window around each hour, with some usual values counted in."""
    total, count = (pd.DataFrame(each.T).rolling(window_h, center=True, min_periods=1).sum() for each in (sums, counts))
    return ((total + usual_count * usual) / (count + usual_count)).to_numpy().T
