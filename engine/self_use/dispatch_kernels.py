"""The loops of a battery under a tariff and connection limits. They take the rows of `summaries.Steps`.

A battery is given as columns of `lanes`: the factor on PV, its capacity, its power and its export limit. `site` is the
factor on the load, the one-way efficiency and the import limit. `prices` has a row for each slot: the import price,
the export price, the demand charge and the month. `state` holds what is stored, the month's peak and the month.
`orders` are those of `planning`, with a row for every `per` slots from `first` on.
"""

import functools

import numpy as np

from engine.money.clock import SLOT_H
from engine.runtime.compiled import kernel
from engine.units import Floats, Ints

SharedValues = tuple[float, float, float]
Orders = tuple[np.ndarray, int, int]  # orders, first, per
StepBattery = tuple[
    float, float, float
]  # its capacity, the most that it moves in this step, and its one-way efficiency
Moved = tuple[float, float, float, float, float, float, float, float]

# Steps hold no NaN, and only without it does the compiler run several systems in one instruction.
_lane_kernel = functools.partial(kernel, fastmath={"nnan", "nsz", "contract"})


@_lane_kernel
def _step(
    site: tuple[float, float, float],
    stored: float,
    battery: StepBattery,
    order: tuple[float, float, float],
    grid: tuple[float, float, bool],
) -> Moved:
    """Return direct, caught, charged, bought for the battery, delivered, exported and curtailed, and what is stored.

    `site` is the energy that the limiter trims, the PV energy and the load. `grid` is the most that may be exported,
    the import to stay under, and whether export pays more than import costs.
    """
    (spare, pv, load), (capacity, most, one_way) = site, battery
    (floor, fill, ceiling), (export_cap, import_cap, inverted) = order, grid
    direct = min(pv, load)
    surplus, need = pv - direct, load - direct
    over = max(surplus - export_cap, 0.0)
    room = min(most, max(capacity - stored, 0.0) * (1 / one_way))
    # What would be curtailed is free, so it goes in before surplus that could be sold.
    caught = min(spare, room)
    rescued = min(over, room - caught)
    free = caught + rescued
    kept = max(min(surplus - over, min(room, (ceiling - stored) * (1 / one_way)) - free), 0.0)
    bought = max(min(min(room, (fill - stored) * (1 / one_way)) - free - kept, import_cap - need), 0.0)
    # One meter cannot buy and sell at once.
    bought = 0.0 if inverted & (surplus > 0) else bought
    stored += (free + kept + bought) * one_way
    wanted = max(max((stored - floor) * one_way, need - import_cap), 0.0)
    given = min(min(need, most), min(stored * one_way, wanted))
    stored = max(stored - given * (1 / one_way), 0.0)
    return direct, caught, rescued + kept, bought, given, surplus - over - kept, over - rescued, stored


@_lane_kernel
def run_under_terms(
    steps: Floats, slots: Ints, lanes: Floats, site: SharedValues, prices: Floats, plan: Orders, state: Floats
) -> Floats:
    """Return a column for each system, with the fields of `Flows` from `direct_kwh` on as rows. Updates `state`."""
    (load_scale, one_way, import_kw), (orders, first, per), count = site, plan, lanes.shape[1]
    scale, capacity, power, export_kw = lanes[0].copy(), lanes[1].copy(), lanes[2].copy(), lanes[3].copy()
    stored, peak, month = state[0].copy(), state[1].copy(), state[2, 0]
    direct, caught, charged, given = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    grid, beyond, imported, exported = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    thrown, cap_kw, under_kw = np.zeros(count), np.zeros(count), np.zeros(count)
    floor, fill, ceiling = np.zeros(count), np.zeros(count), np.zeros(count)
    totals = np.zeros((12, count))
    t = 0
    while t < len(steps):
        slot = slots[t]
        buy, sell, row = prices[slot, 0], prices[slot, 1], (slot - first) // per
        if prices[slot, 3] > month:
            month = prices[slot, 3]
            peak[:] = 0
        for k in range(count):
            floor[k], fill[k], ceiling[k] = orders[row, 0, k], orders[row, 1, k], orders[row, 2, k]
            under_kw[k] = min(import_kw, max(np.float64(orders[row, 3, k]), peak[k]))
            cap_kw[k] = export_kw[k] if sell >= 0 else 0.0
        inverted = buy < sell and sell >= 0
        while t < len(steps) and slots[t] == slot:
            spare, pv, load, hours = steps[t, 0] - steps[t, 1], steps[t, 1], steps[t, 2] * load_scale, steps[t, 3]
            for k in range(count):
                used, free, spent, bought, served, sold, lost, stored[k] = _step(
                    (spare * scale[k], pv * scale[k], load),
                    stored[k],
                    (capacity[k], power[k] * hours, one_way),
                    (floor[k], fill[k], ceiling[k]),
                    (cap_kw[k] * hours, under_kw[k] * hours, inverted),
                )
                drawn = load - used - served + bought
                direct[k] += used
                caught[k] += free
                charged[k] += spent
                given[k] += served
                grid[k] += bought
                beyond[k] += max(drawn - import_kw * hours * (1 + 1e-9), 0.0)
                imported[k] += drawn
                exported[k] += sold
                thrown[k] += lost
            t += 1
        _close_slot(totals, prices[slot], imported, exported, thrown, peak)
    for k in range(count):
        totals[0, k], totals[1, k], totals[2, k], totals[3, k] = direct[k], caught[k], charged[k], given[k]
        totals[4, k], totals[5, k], totals[8, k] = stored[k] - state[0, k], grid[k], beyond[k]
        state[0, k], state[1, k], state[2, k] = stored[k], peak[k], month
    return totals


@functools.partial(_lane_kernel, inline="always")
def _close_slot(
    totals: Floats, price: Floats, imported: Floats, exported: Floats, thrown: Floats, peak: Floats
) -> None:
    buy, sell, demand = price[0], price[1], price[2]
    wasted = 6 if sell >= 0 else 7
    for k in range(peak.size):
        rise = max(imported[k] * (1 / SLOT_H) - peak[k], 0.0)
        peak[k] += rise
        totals[wasted, k] += thrown[k]
        totals[9, k] += imported[k] * buy
        totals[10, k] += exported[k] * sell
        totals[11, k] += rise * demand
        imported[k] = exported[k] = thrown[k] = 0.0


@kernel
def trace_under_terms(
    steps: Floats, slots: Ints, lanes: Floats, site: SharedValues, prices: Floats, plan: Orders, state: Floats
) -> Floats:
    """Return what `_step` gives (rows) at each step (columns) for the first system. Updates `state`."""
    (load_scale, one_way, import_kw), (orders, first, per) = site, plan
    scale, capacity, power, export_kw = lanes[0, 0], lanes[1, 0], lanes[2, 0], lanes[3, 0]
    stored, peak, month = state[0, 0], state[1, 0], state[2, 0]
    out = np.empty((8, len(steps)))
    imported = 0.0
    for t in range(len(steps)):
        slot, hours, load = slots[t], steps[t, 3], steps[t, 2] * load_scale
        buy, sell, order = prices[slot, 0], prices[slot, 1], orders[(slot - first) // per, :, 0]
        if prices[slot, 3] > month:
            month, peak = prices[slot, 3], 0.0
        under_kw = min(import_kw, max(np.float64(order[3]), peak))
        moved = _step(
            ((steps[t, 0] - steps[t, 1]) * scale, steps[t, 1] * scale, load),
            stored,
            (capacity, power * hours, one_way),
            (np.float64(order[0]), np.float64(order[1]), np.float64(order[2])),
            ((export_kw if sell >= 0 else 0.0) * hours, under_kw * hours, buy < sell and sell >= 0),
        )
        for row in range(8):
            out[row, t] = moved[row]
        stored = moved[7]
        imported += load - moved[0] - moved[4] + moved[3]
        if t + 1 == len(steps) or slots[t + 1] != slot:
            peak, imported = max(peak, imported * (1 / SLOT_H)), 0.0
    state[0, 0], state[1, 0], state[2, 0] = stored, peak, month
    return out


@kernel
def add_offers(steps: Floats, slots: Ints, lanes: Floats, site: SharedValues, prices: Floats, offers: Floats) -> None:
    """Add to each slot's row of `offers` what the site does without a battery, and what the first battery could do.

    The columns are the fields of `ideal.Offers`.
    """
    load_scale, _, import_kw = site
    scale, power, export_kw = lanes[0, 0], lanes[2, 0], lanes[3, 0]
    for t in range(len(steps)):
        slot, hours = slots[t], steps[t, 3]
        sun, pv, load, most = steps[t, 0] * scale, steps[t, 1] * scale, steps[t, 2] * load_scale, power * hours
        buy, sell, direct = prices[slot, 0], prices[slot, 1], min(pv, load)
        surplus, need = pv - direct, load - direct
        over = max(surplus - (export_kw * hours if sell >= 0 else 0.0), 0.0)
        free = min(sun - pv + over, most)
        sellable = min(surplus - over, most - free)
        # The cheaper source takes the battery's power first.
        cheaper = (free if buy >= 0 else 0.0) + (sellable if buy >= max(sell, 0.0) else 0.0)
        grid = max(min(import_kw * hours - need, most - cheaper), 0.0)
        found = (sun, pv, load, direct, over, hours, min(sun - pv, most), free, sellable, grid, min(need, most))
        for column in range(len(found)):
            offers[slot, column] += found[column]
