"""From each interval's kind of cloud to the light at each second."""

import numpy as np

from engine.sky import clouds
from engine.sky.backdrop import MARGIN, OWN, REACH, Backdrop
from engine.sky.climates import SHORTEST_FITTED_S
from engine.sky.contrast import either
from engine.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats

TICKS_S = (1, 2, 4)
_OCTAVES = 11
# The octaves from 128 s on make the large clouds, which are smooth enough to be drawn through nodes 16 s apart.
_FIRST_LARGE, _LARGE_NODES = 7, 4
# The field's strength over a minute, in widths of a cloud's edge.
_SHARPNESS = 3.11
# It grows with the first power of the time scale, and within a passage with the sum of both.
_GROWTH, _SMOOTHNESS = 0.3, 2
# Minutes say nothing of a passage, so these follow the seconds of Oahu and Varennes.
_PASSAGE_S, _PASSAGE_IN_MINUTES_S = 2.3, 5.1
# The field is a little steeper at multiples of its octaves; this keeps those off the full minutes and hours.
_FIELD_PHASE_S = 5


def fill(backdrop: Backdrop, texture: Floats, speed: float, seed: int, tick_s: int) -> Floats:
    """Return the light at each tick of the intervals, without the margins.

    `texture` is that of `texture_of`. `speed` quickens the edges. The clouds are the same for all of `TICKS_S`.
    """
    means = backdrop.means[OWN]
    size = backdrop.size // tick_s
    weights = _weights(speed, backdrop.size)
    spreads = np.array([_spread(part) for part in np.split(weights, [_FIRST_LARGE])])
    nodes = _with_ends(backdrop.index[REACH:-REACH], texture)
    light = np.repeat(means, size).reshape(-1, size)
    for lo, hi in _days(means, backdrop.size):
        first = (backdrop.start_s + (MARGIN + lo) * backdrop.size + _FIELD_PHASE_S) // tick_s
        small = _small_clouds(seed, first, (hi - lo) * size, weights, tick_s)
        large = _large_clouds(seed, first, (hi - lo) * size, weights, tick_s)
        clear = backdrop.clear(lo, hi, tick_s)
        clouds.sunlight(light[lo:hi], clear, small, large, spreads, nodes[2 * lo :], backdrop.envelope.ceiling)
    return light.ravel()


def _days(means: Floats, size: int) -> list[list[int]]:
    """Return the start and end of each stretch of light. Nights need no clouds; a brief dark is not worth skipping."""
    edges = np.flatnonzero(np.diff(means > 0, prepend=False, append=False))
    darks = edges[1:-1].reshape(-1, 2)
    nights = darks[(darks[:, 1] - darks[:, 0]) * size >= SECONDS_PER_HOUR]
    return np.concatenate([edges[:1], nights.ravel(), edges[-1:]]).reshape(-1, 2).tolist()


def _small_clouds(seed: int, first: int, count: int, weights: Floats, tick_s: int) -> Floats:
    finest = tick_s.bit_length() - 1
    return clouds.cloud_field(seed, first, count, weights[finest:_FIRST_LARGE], finest)


def _large_clouds(seed: int, first: int, count: int, weights: Floats, tick_s: int) -> Floats:
    spacing = 2**_LARGE_NODES // tick_s
    large = np.where(np.arange(_OCTAVES) >= _FIRST_LARGE, weights, 0)[_LARGE_NODES:]
    nodes = clouds.cloud_field(seed, first // spacing, count // spacing + 3, large, _LARGE_NODES)
    return clouds.between_nodes(nodes, first % spacing, count, spacing)


def _weights(speed: float, size: int) -> Floats:
    """Return the strength of each octave of the cloud field. What is slower than the step is left to the record."""
    passage_s = (_PASSAGE_IN_MINUTES_S if size < SHORTEST_FITTED_S else _PASSAGE_S) / speed
    scale_s = 2.0 ** np.arange(_OCTAVES)
    strength = (scale_s / SECONDS_PER_MINUTE) ** _GROWTH / (1 + (passage_s / scale_s) ** _SMOOTHNESS)
    return _SHARPNESS * strength / (1 + (2 * scale_s / size) ** 4)


def _spread(weights: Floats) -> float:
    """Return the standard deviation of a cloud field, whose smoothing leaves each octave 55 % of its variance."""
    return float(np.sqrt(0.55 * np.sum(weights**2)))


def _with_ends(index: Floats, texture: Floats) -> Floats:
    """Return rows of index and texture at the ends and middles, in turn, of each interval but the first and last."""
    contrast = texture[:, 0]
    before, after = either(index[:-1], index[1:])
    # The change between two intervals happens mostly in the more broken one.
    toward_after = (contrast[:-1] + 0.02) / (contrast[:-1] + contrast[1:] + 0.04)
    # Two intervals meet under the clouds of the calmer one, unless that is a night or a gap.
    takes_after = (contrast[1:] < contrast[:-1]) != np.isnan(index[:-1] + index[1:])
    nodes = np.empty((2 * index.size - 3, 4))
    nodes[::2, 0] = np.minimum(before + (after - before) * toward_after, 3 * np.minimum(before, after))
    nodes[::2, 1:] = np.where(takes_after[:, None], texture[1:], texture[:-1])
    nodes[1::2, 0] = index[1:-1]
    nodes[1::2, 1:] = texture[1:-1]
    return nodes
