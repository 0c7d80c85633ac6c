"""The loops of the self-consumption study. Power is in kW, never negative, with NaN for a gap."""

import functools
import math

import numpy as np

from engine.runtime.compiled import kernel
from engine.units import Floats, Ints

# A bin is the exponent and first seven mantissa bits of load over PV: 128 bins an octave, from 2^-32 to 2^32.
_DROPPED_BITS = 52 - 7
_FIRST_BIN = (1023 - 32) << 7
BINS = 64 << 7

# Steps hold no NaN, and only without it does the compiler run several systems in one instruction.
_lane_kernel = functools.partial(kernel, fastmath={"nnan", "nsz", "contract"})


@kernel
def trim_once(power_kw: Floats, rise_kw: float, previous_kw: float) -> Floats:
    """Return the published limiter's output: at most `rise_kw` above the power that was available a step earlier."""
    out = np.empty(power_kw.size)
    for t in range(power_kw.size):
        ceiling_kw = previous_kw + rise_kw
        previous_kw = power_kw[t]
        out[t] = ceiling_kw if ceiling_kw < previous_kw else previous_kw
    return out


@kernel
def hold(values: Floats, edges: Ints) -> Floats:
    """Return each value repeated from its edge to the next, several times as fast as `np.repeat`."""
    out = np.empty(edges[-1])
    for index in range(values.size):
        out[edges[index] : edges[index + 1]] = values[index]
    return out


@kernel
def add_to_bins(available: Floats, limited: Floats, load: Floats, edges: Ints, groups: Ints, bins: Floats) -> Floats:
    """Add each sample's PV and load to `bins[group of its day, bin of their ratio]`.

    Returns a row for each day: its shared samples, and the sum and the peak of available power in them.
    """
    days = np.empty((groups.size, 3))
    for day in range(groups.size):
        lo, hi = edges[day], edges[day + 1]
        days[day, 0], days[day, 1], days[day, 2] = _bin_day(
            available[lo:hi], limited[lo:hi], load[lo:hi], bins[groups[day]]
        )
    return days


@kernel
def _bin_day(available: Floats, limited: Floats, load: Floats, bins: Floats) -> tuple[float, float, float]:
    total = peak = dark_load = 0.0
    samples = 0
    for t in range(load.size):
        pv, use = limited[t], load[t]
        if math.isnan(pv + use):
            continue
        samples, total, peak = samples + 1, total + available[t], max(peak, available[t])
        if pv == 0:
            dark_load += use
            continue
        bits = int(np.float64(abs(use / pv)).view(np.int64))
        index = min(max((bits >> _DROPPED_BITS) - _FIRST_BIN, 0), BINS - 1)
        bins[index, 0] += pv
        bins[index, 1] += use
    bins[BINS - 1, 1] += dark_load
    return float(samples), total, peak


@kernel
def merge_steps(
    power: tuple[Floats, Floats, Floats], edges: Ints, slot_edges: Ints, block: int, step_h: float
) -> tuple[Floats, Ints, Ints]:
    """Return rows of available, limited and load energy and hours for blocks of samples, from those three powers.

    Also returns the rows in each day, and each row's slot: slot `i` ends before the sample `slot_edges[i]`.
    Gaps are left out. Dark blocks with one load are joined within a slot, which changes no result.
    """
    available, limited, load = power
    steps = np.empty((load.size // block + edges.size + slot_edges.size, 4))
    counts, slots = np.zeros(edges.size - 1, np.int64), np.empty(len(steps), np.int64)
    row = slot = 0
    for day in range(counts.size):
        dark_load, stop = -1.0, edges[day]
        while stop < edges[day + 1]:
            start = stop
            while slot_edges[slot] <= start:
                slot, dark_load = slot + 1, -1.0
            stop = min(start + block, edges[day + 1], slot_edges[slot])
            sun = pv = use = samples = 0.0
            for t in range(start, stop):
                if not math.isnan(limited[t] + load[t]):
                    sun, pv, use, samples = sun + available[t], pv + limited[t], use + load[t], samples + 1
            if samples == 0:
                continue
            if sun == 0 and use / samples == dark_load:
                steps[row - 1, 2] += use * step_h
                steps[row - 1, 3] += samples * step_h
                continue
            dark_load = use / samples if sun == 0 else -1.0
            steps[row, 0], steps[row, 1], steps[row, 2] = sun * step_h, pv * step_h, use * step_h
            steps[row, 3], slots[row] = samples * step_h, slot
            row += 1
            counts[day] += 1
    return steps[:row], counts, slots[:row]


@_lane_kernel
def _one_step(
    spare: float, pv: float, load: float, stored: float, capacity: float, most: float, one_way: float
) -> tuple[float, float, float, float, float]:
    """Return direct use, energy caught from the limiter, charged from surplus and delivered, and what is stored."""
    direct = min(pv, load)
    room = min(most, max(capacity - stored, 0.0) * (1 / one_way))
    # What the limiter would curtail is free, so it goes in before surplus that could be sold.
    caught = min(spare, room)
    charged = min(pv - direct, room - caught)
    stored += (caught + charged) * one_way
    delivered = min(load - direct, min(most, stored * one_way))
    return direct, caught, charged, delivered, max(stored - delivered * (1 / one_way), 0.0)


@_lane_kernel
def run_batteries(steps: Floats, systems: Floats, load_scale: float, one_way: float, stored_kwh: Floats) -> Floats:
    """Return direct, caught, charged and delivered energy (rows) for each system (columns), and update `stored_kwh`.

    The rows of `systems` are the factor on PV, the capacity in kWh and the power in kW.
    """
    count = stored_kwh.size
    scale, capacity, power, stored = systems[0].copy(), systems[1].copy(), systems[2].copy(), stored_kwh.copy()
    direct, caught, charged, delivered = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    for t in range(len(steps)):
        spare, pv, load, hours = steps[t, 0] - steps[t, 1], steps[t, 1], steps[t, 2] * load_scale, steps[t, 3]
        for k in range(count):
            used, free, spent, given, stored[k] = _one_step(
                spare * scale[k], pv * scale[k], load, stored[k], capacity[k], power[k] * hours, one_way
            )
            direct[k] += used
            caught[k] += free
            charged[k] += spent
            delivered[k] += given
    totals = np.empty((4, count))
    for k in range(count):
        totals[0, k], totals[1, k], totals[2, k], totals[3, k] = direct[k], caught[k], charged[k], delivered[k]
        stored_kwh[k] = stored[k]
    return totals
