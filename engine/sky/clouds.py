"""The cloud model's loops: a seeded field of cloud thickness, and the light that passes through it."""

import math

import numpy as np

from engine.runtime.compiled import inlined, kernel
from engine.units import Floats

# The share of an interval, at each end, over which it hands over to its neighbour.
_HANDOVER = 0.2
# Thick cloud passes this share of clear-sky light, and sunshine beside clouds reaches this share.
SHADE = 0.22
SUNSHINE = 1.1
# The extra light beside a cloud's bright rim, as a share of the swing from shade to sun.
_RIM = 0.25
# However the interval's energy falls, light stays below this multiple of the clear sky or of the interval's mean.
MOST_ENHANCEMENT = 1.4


@kernel
def cloud_field(seed: int, first: int, count: int, weights: Floats, finest: int) -> Floats:
    """Return noise at the whole numbers from `first` on. `weights[j]` scales the part that varies over 2**j of them.

    Each random number is a hash of its own place, so any stretch can be computed without those before it.
    The weights begin at octave `finest`: the same noise without its finer parts, at every 2**finest-th place.
    """
    coarse, coarse_first = np.zeros((count >> weights.size) + 8), (first >> weights.size) - 2
    for octave in range(weights.size - 1, -1, -1):
        margin = 2 if octave else 0
        fine_first = (first >> octave) - margin
        fine = np.empty(((first + count - 1) >> octave) + margin + 1 - fine_first)
        stream = np.uint64(seed * 64 + finest + octave) * np.uint64(0xD1342543DE82EF95)
        for i in range(fine.size):
            place = fine_first + i
            parent = (place >> 1) - coarse_first
            # Cutting corners at each doubling turns the coarser octaves into smooth curves.
            fine[i] = 0.75 * coarse[parent] + 0.25 * coarse[parent + 2 * (place & 1) - 1]
        for i in range(fine.size):
            # SplitMix64 (Steele, Lea and Flood, 2014); the difference of its two halves is bell-shaped enough.
            bits = np.uint64(fine_first + i) * np.uint64(0x9E3779B97F4A7C15) + stream
            bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
            bits ^= bits >> np.uint64(31)
            draw = np.int64(bits >> np.uint64(32)) - np.int64(bits & np.uint64(0xFFFFFFFF))
            fine[i] += weights[octave] * draw * (math.sqrt(6) / 2**32)
        coarse, coarse_first = fine, fine_first
    return coarse


@kernel
def between_nodes(nodes: Floats, first: int, count: int, spacing: int) -> Floats:
    """Return the straight lines between nodes `spacing` ticks apart, at the middles of the ticks from `first` on."""
    out = np.empty((nodes.size - 1, spacing))
    for i in range(nodes.size - 1):
        slope = (nodes[i + 1] - nodes[i]) / spacing
        for t in range(spacing):
            out[i, t] = nodes[i] + slope * (t + 0.5)
    return out.ravel()[first : first + count]


@kernel
def sunlight(
    light: Floats, clear: Floats, small: Floats, large: Floats, spreads: Floats, nodes: Floats, ceiling: float
) -> None:
    """Draw clouds on even `light`, which has a row of seconds for each interval, and keep each row's mean.

    `clear` has the same rows. The fields of `small` and `large` clouds hold a value for each second; they and their
    `spreads` are in widths of a cloud's edge. The rows of `nodes` alternate between the intervals' ends and middles,
    and hold the clear-sky index, the contrast, and the strength of each field.
    Neighbours share their ends, and all adjustments fade there, so nothing jumps.
    """
    count, size = light.shape
    inside, rows = np.empty(size), np.empty((4, size))
    for t in range(size):
        x = min(min(t + 0.5, size - t - 0.5) / (_HANDOVER * size), 1.0)
        inside[t] = x * (2 - x)
    for i in range(count):
        energy = light[i, 0] * size
        if not energy > 0:
            continue
        own = slice(i * size, (i + 1) * size)
        _lay(rows, clear[i], small[own], large[own], inside, nodes[2 * i :], spreads, min(ceiling, 1e300))
        _cover(light[i], rows[0], rows[1], rows[2], inside, energy)
        _settle(light[i], rows[3], inside, energy)


@inlined
def _handed_over(values: tuple[float, float, float], along: float, inside: float) -> float:
    """Return an interval's own value, which gives way to that of its start or its end."""
    nearer = values[0] if along < 0.5 else values[2]
    return nearer + (values[1] - nearer) * inside


def _lay_loop(
    rows: Floats, sky: Floats, small: Floats, large: Floats, inside: Floats, nodes: Floats, spreads: Floats,
    ceiling: float,
) -> None:  # fmt: skip
    """Fill the rows with one interval's light in the shade, its rise to sunshine, its lead over cloud and its limit."""
    low, span, lead, most = rows[0], rows[1], rows[2], rows[3]
    start, mean, end = nodes[0, 0], nodes[1, 0], nodes[2, 0]
    contrasts = nodes[0, 1], nodes[1, 1], nodes[2, 1]
    of_small = nodes[0, 2], nodes[1, 2], nodes[2, 2]
    of_large = nodes[0, 3], nodes[1, 3], nodes[2, 3]
    small_spread, large_spread = spreads[0], spreads[1]
    for t in range(sky.size):
        along = (t + 0.5) / sky.size
        k = start + (end - start) * along + (mean - (start + end) / 2) * 6 * along * (1 - along)
        k = max(k, 0.2 * mean * inside[t])
        depth = _handed_over(contrasts, along, inside[t])
        shade, sunshine = min(SHADE, 0.6 * k), max(SUNSHINE, k + 0.05)
        sunny = (k - shade) / (sunshine - shade)
        low[t] = sky[t] * max(k - depth * (k - shade), 0.5 * shade)
        span[t] = sky[t] * depth * (sunshine - shade) / (1 + _RIM / 3)
        most[t] = min(MOST_ENHANCEMENT * max(k, 1.0) * sky[t], ceiling)
        small_gain = _handed_over(of_small, along, inside[t])
        large_gain = _handed_over(of_large, along, inside[t])
        field = small_gain * small[t] + large_gain * large[t]
        spread = math.sqrt((small_gain * small_spread) ** 2 + (large_gain * large_spread) ** 2)
        # About the level that the field exceeds for the sunny share of the time.
        lead[t] = field - 0.8 + (spread + 0.5) * (sunny - 0.5) / math.sqrt(sunny * (1 - sunny))


def _cover_loop(light: Floats, low: Floats, span: Floats, lead: Floats, inside: Floats, energy: float) -> None:
    """Grow or shrink the clouds until they pass about the right energy: Newton's method, kept within a bracket."""
    shift, least, most = 0.0, -60.0, 60.0
    for _ in range(12):
        total = slope = 0.0
        for t in range(light.size):
            x = lead[t] + shift * inside[t]
            # Light falls fast as a cloud begins, and ever more slowly as it thickens. Its rim adds light.
            root = math.sqrt(x * x + 0.1)
            thickness = (root - x) / 2
            passed = 1 / (1 + thickness * (1 + thickness))
            light[t] = low[t] + span[t] * passed * (1 + _RIM / (1 + x * x / 25))
            total += light[t]
            slope += span[t] * inside[t] * passed * passed * (1 + 2 * thickness) * thickness / root
        if slope == 0 or abs(total - energy) < 0.003 * energy:
            return
        least, most = (least, shift) if total > energy else (shift, most)
        shift += (energy - total) / slope
        if not least < shift < most:
            shift = (least + most) / 2


def _settle_loop(light: Floats, most: Floats, inside: Floats, energy: float) -> None:
    """Scale the inside of an interval until its energy is right, without passing what the sky or inverter allows."""
    gain = total = 0.0
    for _ in range(40):
        total = free = 0.0
        for t in range(light.size):
            light[t] = min(light[t] * (1 + gain * inside[t]), most[t])
            total += light[t]
            free += light[t] * inside[t] if light[t] < most[t] or gain <= 0 else 0.0
        if abs(total - energy) < 1e-7 * energy or free == 0:
            break
        gain = min(max((energy - total) / free, -0.7), 3.0)
    if abs(total - energy) > 1e-3 * energy:
        # The ends must move too. While there is room below the limit, they rise toward it and not past it.
        room = most.sum() - total
        for t in range(light.size):
            if 0 < energy - total <= room + 1e-4 * energy:
                light[t] += (most[t] - light[t]) * min((energy - total) / room, 1.0)
            else:
                light[t] *= energy / total


# Reordering the sums lets the compiler use vector instructions. None of these loops meets a gap or an infinity.
_lay = kernel(_lay_loop, fastmath=True)
_cover = kernel(_cover_loop, fastmath=True)
_settle = kernel(_settle_loop, fastmath=True)
