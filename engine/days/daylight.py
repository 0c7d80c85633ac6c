"""What a day should hold: its clear sky and its daylight, from the sun or else from the neighbouring days."""

import dataclasses
import math

import numpy as np

from engine.days.darr import day_counts
from engine.plant.parameters import Plant
from engine.plant.power import clear_sky_poa, clear_sky_power
from engine.runtime.compiled import kernel
from engine.series.record import Chunk, Record
from engine.sky.sun import Sky, middles_s, nodes_s, site_of
from engine.units import NS_PER_SECOND, SECONDS_PER_DAY, Floats, Ints

# The sun's course is so smooth that this spacing moves a day's indices by well under 1 %.
_NODE_SPACING_S = 900
_SUNRISE_DEG = -0.57  # refraction lifts the sun by this much at the horizon
_NEIGHBOUR_DAYS = 3
# Below this share of the neighbouring days' peak, a reading may be a sensor's offset in the night.
_PRODUCING = 0.005


def clear_sky(record: Record, plant: Plant, lo: int, hi: int) -> tuple[Floats, Floats]:
    """Return what samples `lo` up to `hi` would read without clouds, and the sun's elevation in degrees."""
    first_s = middles_s(record, lo, lo + 1)[0]
    sky = Sky(site_of(record), nodes_s(first_s + np.array([0, (hi - lo) * record.step_s]), _NODE_SPACING_S))
    grid = ((first_s - sky.times_s[0]) / _NODE_SPACING_S, record.step_s / _NODE_SPACING_S, hi - lo)
    clear, elevation_deg = (
        _between_nodes(_cloudless(sky, record, plant), *grid),
        _between_nodes(sky.elevation_deg, *grid),
    )
    clear[elevation_deg < _SUNRISE_DEG] = 0  # or the irradiance would start at the last dark node
    return clear, elevation_deg


@kernel
def _between_nodes(nodes: Floats, first: float, stride: float, count: int) -> Floats:
    """Interpolate at evenly spaced places, which spares `numpy.interp` its search."""
    values = np.empty(count)
    for t in range(count):
        place = first + t * stride
        node = int(place)
        values[t] = nodes[node] + (place - node) * (nodes[node + 1] - nodes[node])
    return values


def _cloudless(sky: Sky, record: Record, plant: Plant) -> Floats:
    if record.quantity == "ghi":
        return sky.clear["ghi"]
    start_ns = round(sky.times_s[0] - _NODE_SPACING_S / 2) * NS_PER_SECOND
    nodes = dataclasses.replace(
        record, start_ns=start_ns, step_ns=_NODE_SPACING_S * NS_PER_SECOND, length=sky.times_s.size
    )
    return (clear_sky_power if record.quantity == "power" else clear_sky_poa)(nodes, plant).read()


def missing_by_sun(chunk: Chunk, elevation_deg: Floats) -> Floats:
    """Return the share of each day's daylight that has no value. In the polar night it is that of the whole day."""
    absent, sun_up = np.isnan(chunk.values), elevation_deg > 0
    needed = day_counts(sun_up, chunk.edges)
    lacking = np.where(needed > 0, day_counts(absent & sun_up, chunk.edges), day_counts(absent, chunk.edges))
    return lacking / np.where(needed > 0, needed, np.maximum(np.diff(chunk.edges), 1))


def missing_by_neighbours(record: Record, chunk: Chunk) -> Floats:
    """Return the share that each day lacks of the time in which it and its neighbours produce."""
    shifts = [round(days * SECONDS_PER_DAY / record.step_s) for days in range(2 * _NEIGHBOUR_DAYS + 1)]
    lo, size = chunk.offset - shifts[_NEIGHBOUR_DAYS], chunk.values.size
    around = record.read(lo, lo + shifts[-1] + size)
    envelope = around[:size].copy()
    for shift in shifts[1:]:
        np.fmax(envelope, around[shift : shift + size], out=envelope)
    return _missing_under(envelope, chunk.values, chunk.edges)


@kernel
def _missing_under(envelope: Floats, values: Floats, edges: Ints) -> Floats:
    missing = np.ones(edges.size - 1)
    for day in range(missing.size):
        best, own = envelope[edges[day] : edges[day + 1]], values[edges[day] : edges[day + 1]]
        if not best.size:
            continue
        peak = np.nanmax(best)
        if not peak > 0:
            missing[day] = np.isnan(own).mean()
            continue
        producing = np.flatnonzero(best > _PRODUCING * peak)
        first, last = producing[0], producing[-1]
        span = last - first + 1
        # Where all days break off in daylight, as in a record of office hours, the rest of a sine arch is missing too.
        unseen = 0.0
        for end, beyond in ((first, first - 1), (last, last + 1)):
            if 0 <= beyond < best.size and math.isnan(best[beyond]):
                unseen += max(best[end] / peak * span / math.pi - 1, 0.0)
        missing[day] = (np.isnan(own[first : last + 1]).sum() + unseen) / (span + unseen)
    return missing
