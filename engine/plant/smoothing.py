"""One sensor's light as a whole plant sees it: the wavelet variability model (Lave, Kleissl and Stein, 2013).

The model splits a series into differences of moving means and shrinks each. Summed again, that is one blend of the
moving means with positive weights, which is how it is computed here: it streams, and cannot go below zero.
"""

import math
from functools import lru_cache

import numpy as np

from engine.runtime.compiled import kernel
from engine.series.record import Record
from engine.units import Floats, Ints

# pvlib's longest time scale is 2**12 steps of a second.
_SCALES_AT_ONE_SECOND = 13
_CELL_M = 2.0
_MOST_CELLS_A_SIDE = 400
# A run of zeros this long is a night. Shorter ones are smoothed like any other dip.
_NIGHT_S = 1800
_STRETCH = 512


def scale_count(step_s: float) -> int:
    """Return how many moving means the model blends at a step, as pvlib does. With only one, nothing changes."""
    return max(_SCALES_AT_ONE_SECOND - math.ceil(math.log2(max(step_s, 1 / 64))), 1)


@lru_cache(maxsize=32)
def blend_weights(sides_m: tuple[float, float], cloud_speed_m_s: float, step_s: float, within_s: float) -> Floats:
    """Return the weights of the means over 1, 2, 4 ... steps, for a rectangle evenly covered with panels."""
    (east, east_share), (north, north_share) = map(_offsets, sides_m)
    distance_m, share = np.hypot(east[:, None], north), east_share[:, None] * north_share
    # The mean correlation between two points is one over the model's variability reduction.
    scales_s = step_s * 2.0 ** np.arange(scale_count(step_s) - 1)
    correlation = [np.sum(share * np.exp(-distance_m / (cloud_speed_m_s / 2 * scale_s))) for scale_s in scales_s]
    shrunk = np.sqrt(np.where(2 * scales_s <= within_s, correlation, 1))
    return np.maximum(np.diff(shrunk, prepend=0, append=1), 0)


def smooth_over_area(
    record: Record, sides_m: tuple[float, float], cloud_speed_m_s: float, within_s: float = math.inf
) -> Record:
    """Return the mean over a rectangle of what a record measures at one point. Gaps stay gaps, and nights dark.

    Changes that take longer than `within_s` are left as they are.
    """
    weights = blend_weights(sides_m, cloud_speed_m_s, record.step_s, within_s)
    night = math.ceil(_NIGHT_S / record.step_s)
    margin = min(2 ** (weights.size - 1) + night, record.length)

    def source(lo: int, hi: int) -> Floats:
        values = np.maximum(record.read(lo - margin, hi + margin), 0)
        bounds = np.flatnonzero(np.diff(np.isnan(values), prepend=True, append=True))
        _blend_segments(values, bounds, weights, night)
        return values[margin:-margin]

    return record.derive(("smoothed", weights), source)


def _offsets(side_m: float) -> tuple[Floats, Floats]:
    """Return the distances between the cells along one side, and the share of all pairs at each."""
    cells = min(math.ceil(side_m / _CELL_M), _MOST_CELLS_A_SIDE)
    apart = np.arange(cells, dtype=np.float64)
    return apart * (side_m / cells), np.where(apart == 0, 1, 2) * (cells - apart) / cells**2


@kernel
def _blend_segments(values: Floats, bounds: Ints, weights: Floats, night: int) -> None:
    """Smooth in place each run without a gap. `bounds` holds their starts and ends in turn."""
    for i in range(0, bounds.size, 2):
        segment = values[bounds[i] : bounds[i + 1]]
        size = segment.size
        # As in pvlib, a segment is mirrored once at each end.
        pad = min(size, 1 << (weights.size - 1))
        sums = np.zeros(size + 2 * pad + 1)
        for t in range(-pad, size + pad):
            sums[t + pad + 1] = sums[t + pad] + segment[-t - 1 if t < 0 else t if t < size else 2 * size - 1 - t]
        room = _room_to_night(segment, night)
        for lo in range(0, size, _STRETCH):
            own, rooms = segment[lo : lo + _STRETCH], room[lo : lo + _STRETCH]
            narrowest, widest, middle = rooms[0], rooms[0], lo + pad + 1
            for t in range(rooms.size):  # `min` and `max` of an array take a second to compile
                narrowest, widest = min(narrowest, rooms[t]), max(widest, rooms[t])
            if widest == 0:
                continue
            for t in range(own.size):
                own[t] *= weights[0]
            for scale in range(1, weights.size):
                half, weight = 1 << (scale - 1), weights[scale]
                if half <= narrowest and half <= pad:  # the usual case, which compiles to vector instructions
                    ahead, behind, share = sums[middle + half :], sums[middle - half :], weight / (2 * half)
                    for t in range(own.size):
                        own[t] += share * (ahead[t] - behind[t])
                    continue
                for t in range(own.size):
                    reach = min(half, rooms[t])
                    first, last = max(middle + t - reach, 0), min(middle + t + reach, sums.size - 1)
                    own[t] += weight * (sums[last] - sums[first]) / (last - first) if reach else 0.0


@kernel
def _room_to_night(values: Floats, night: int) -> Ints:
    """Return each sample's distance from the nearest night. Means narrow to fit it, so that dawn does not spread."""
    room = np.empty(values.size, np.int64)
    zeros, distance = 0, 1 << 40
    for t in range(values.size):
        zeros = zeros + 1 if values[t] == 0 else 0
        distance = 0 if zeros >= night else distance + 1
        room[t] = distance
    distance = 1 << 40
    for t in range(values.size - 1, -1, -1):
        dark = values[t] == 0 and (room[t] == 0 or distance == 0)
        distance = 0 if dark else distance + 1
        room[t] = min(room[t], distance)
    return room
