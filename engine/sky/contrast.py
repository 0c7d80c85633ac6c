"""What means of a minute or so tell of the clouds inside each. Such a record shows its clouds, all but their edges."""

import numpy as np

from engine.sky.envelope import USUAL_INDEX
from engine.units import SECONDS_PER_HOUR, Floats

# A change of the clear-sky index between intervals that leaves no doubt of clouds.
_FULL_CHANGE = 0.16
# For some steps, how far toward its brighter neighbour an interval counts.
_EDGE_STEPS_S, _EDGE_SHARES = (60, 300), (0.1, 0.5)
# Even a thick veil has some texture.
_LEAST = 0.03
# The log-odds that clouds are broken: for a middling index, and for each unit of index, height and sunniness.
_BROKEN, _BY_INDEX, _BY_HEIGHT, _BY_SUNNINESS = 1.46, 27.4, 5.7, -18.2


def contrast_of(index: Floats, height: Floats, sunniness: Floats, size: int) -> Floats:
    """Return how broken the clouds are, from 0 to 1, in each interval of `size` seconds but the first and last.

    `index` is light over clear-sky light, `height` the clear sky over its peak, and `sunniness` the fortnight's index.
    """
    own, length = np.nan_to_num(index[1:-1]), min(size / SECONDS_PER_HOUR, 1)
    # The duller an interval, the less of the sun breaks through. A short one beside a bright one holds a cloud's edge.
    level = own + np.interp(size, _EDGE_STEPS_S, _EDGE_SHARES) * np.fmax(np.fmax(index[:-2], index[2:]) - own, 0)
    plain = np.interp(level, (0.1, 0.28, 0.85), (_LEAST, 0.15, 1))
    # The longer it is, the better it can hide either kind of cloud.
    depth = plain + length**0.3 * (_broken(level, height[1:-1], sunniness[1:-1]) - plain)
    low_sun = np.interp(height[1:-1], (0.02, 0.2), (0, 1))
    return _cloudy(index, height, length**0.6) * depth * low_sun


def _cloudy(index: Floats, height: Floats, hiding: float) -> Floats:
    """Return how sure it is that an interval has clouds at all."""
    own = np.nan_to_num(index[1:-1])
    changes = np.abs(np.diff(np.where(height > 0.05, index, np.nan)))
    before, after = either(changes[:-1], changes[1:])
    # Even a clear day's index drifts, the more so near the horizon.
    drift = 0.015 / np.maximum(height[1:-1], 0.05)
    # Both sides must change: a clear interval beside a clear one stays clear.
    seen = np.fmax(np.sqrt(before * after) - drift, 0) / _FULL_CHANGE
    # So do three bright ones in a row, whatever their differences.
    dimmest = np.nan_to_num(np.fmin(own, np.fmin(index[:-2], index[2:])))
    seen *= np.interp(dimmest, (0.88, 0.98), (1, 0))
    # Long means hide their clouds, so a middling one is taken as cloudy. A bright and steady one is only haze.
    steady = np.interp(np.nan_to_num(np.maximum(before, after) - drift, nan=1), (0, 0.03), (1, 0))
    hazy = steady * np.interp(own, (0.65, 0.75), (0, 1))
    return np.minimum(seen + np.interp(own, (0.8, 0.9), (1, 0)) * (1 - hazy) * hiding, 1)


def _broken(index: Floats, height: Floats, sunniness: Floats) -> Floats:
    """Return how far a cloudy interval goes from a veil to broken cloud."""
    log_odds = (
        _BROKEN
        + _BY_INDEX * (np.minimum(index, 0.75) - 0.6)
        + _BY_HEIGHT * (height - 2 / 3)
        # The fit saw duller weeks hardly anywhere but in a winter too dark for ramps.
        + _BY_SUNNINESS * (np.maximum(sunniness, 0.6) - USUAL_INDEX)
    )
    return _LEAST + (1 - _LEAST) * (1 + np.tanh(log_odds / 2)) / 2


def either(before: Floats, after: Floats) -> tuple[Floats, Floats]:
    """Return both, each standing in where the other is unknown."""
    return np.where(np.isnan(before), after, before), np.where(np.isnan(after), before, after)
