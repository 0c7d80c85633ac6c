"""The loops behind `planning`. Energy is for one period, and single precision is ample for a forecast.

They are plain loops throughout: numba takes seconds to compile each operation on whole arrays.
"""

import functools
import math

import numpy as np

from engine.runtime.compiled import kernel
from engine.units import Floats

FLOOR, FILL, CEILING, UNDER = range(4)
PAST_DAYS = 28
# One cloudy day is no forecast. Until this many have passed, the calendar's usual day stands in for the others.
_FEWEST_DAYS = 7
# Weekends count as days of their own kind once their mean load differs by this share.
_UNLIKE = 0.2
# A mean day is smoother than any real one, so this many hours of mean load are added to what it needs.
_MARGIN_H = 0.5
_HALVINGS = 6

_fast_kernel = functools.partial(kernel, fastmath={"nnan", "nsz", "contract", "reassoc"})
# One-way efficiency, the hours of a period, the import limit, whether peaks are charged, whether the grid may be used.
PlanValues = tuple[float, float, float, bool, bool]


@_fast_kernel
def outlook(past: Floats, calendar: Floats, known: int, hours: float) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Return PV and load for each period of two days (rows) as on each past day (columns), and both prices.

    `past` has PV, load and hours for each period so far. `calendar` has both prices, whether it is the weekend, and a
    usual day's PV; its prices are read before the period `known` only.
    """
    now, a_day = len(past), round(24 / hours)
    lived = min(max(now // a_day, 1), PAST_DAYS)
    days = max(lived, _FEWEST_DAYS)
    energy, time = np.zeros(2), np.zeros(2)
    for t in range(max(now - PAST_DAYS * a_day, 0), now):
        energy[int(calendar[t, 2])] += past[t, 1]
        time[int(calendar[t, 2])] += past[t, 2]
    usual_load = (energy[0] + energy[1]) / max(time[0] + time[1], 1e-9) * hours
    # Where weekends differ, as at a business, only like days are compared. Elsewhere that would only add noise.
    by_weekday = abs(energy[0] * time[1] - energy[1] * time[0]) * hours > _UNLIKE * usual_load * time[0] * time[1]
    pv, load = np.empty((2 * a_day, days), np.float32), np.empty((2 * a_day, days), np.float32)
    prices = np.empty((2 * a_day, 2))
    for t in range(2 * a_day):
        # What is not published yet is taken to repeat the last day that is.
        like = now + t
        while like >= known:
            like = like - a_day if like >= a_day else known - 1
        prices[t, 0], prices[t, 1] = calendar[like, 0], calendar[like, 1]
        weekend = calendar[min(now + t, len(calendar) - 1), 2]
        for day in range(days):
            source = now + t - max(day + 1, t // a_day + 1) * a_day
            pv[t, day] = past[source, 0] if source >= 0 and past[source, 2] > 0 else calendar[like, 3]
            source = now + t - max(day % lived + 1, t // a_day + 1) * a_day
            weeks_back = now + t - 7 * a_day * (1 + day % (days // 7))
            if by_weekday and source >= 0 and weeks_back >= 0 and calendar[source, 2] != weekend:
                source = weeks_back
            load[t, day] = past[source, 1] if source >= 0 and past[source, 2] > 0 else usual_load
    return pv, load, prices


@_fast_kernel
def follow_prices(
    days: tuple[np.ndarray, np.ndarray],
    prices: Floats,
    values: Floats,
    lanes: Floats,
    site: PlanValues,
    orders: np.ndarray,
) -> None:
    """Raise the orders to what the mean of the days makes worthwhile at these prices.

    `values` has a row for the floor, the fill and the ceiling: what a stored kWh must be worth in each period.
    """
    eta, hours, _, _, may_buy = site
    ahead, count, zero = len(prices), lanes.shape[1], np.float32(0)
    moves, mean_load = _moves(days, prices, lanes, site, orders)
    margin = np.float32(mean_load / hours * _MARGIN_H / eta)
    # What is left at the end will at least replace the cheapest import.
    left = math.inf
    for t in range(ahead // 2, ahead):
        left = min(left, max(prices[t, 0], 0.0) * eta)
    capacity, charge = np.empty(count, np.float32), np.empty(count, np.float32)
    done = np.zeros((3, len(orders)), np.bool_)
    for place in range(3 * len(orders)):
        first, value = place // 3, values[place % 3, place // 3]
        if done[place % 3, first]:
            continue
        for k in range(count):
            capacity[k] = lanes[1, k]
            charge[k] = capacity[k] if left > value else zero
        for t in range(ahead - 1, first - 1, -1):
            for order in range(3 if t < len(orders) else 0):
                if values[order, t] == value:
                    done[order, t] = True
                    for k in range(count if may_buy or order != FILL else 0):
                        # What could be sold must leave room for what this very period would curtail.
                        level = charge[k] - (moves[t, 2, k] if order == CEILING else zero)
                        level = level if level < capacity[k] else np.float32(math.inf)
                        orders[t, order, k] = max(level, orders[t, order, k])
            buys = may_buy and prices[t, 0] / eta < value
            used = moves[t, 0 if prices[t, 0] * eta > value and not buys else 1]
            offered = moves[t, 4 if buys else 3 if max(prices[t, 1], 0.0) / eta < value else 2 if value > 0 else 1]
            for k in range(count):
                extra = margin if (charge[k] == 0) & (used[k] > 0) else zero
                charge[k] = min(max(charge[k] + used[k] + extra - offered[k], zero), capacity[k])
    for t in range(len(orders)):
        for k in range(count):
            orders[t, FLOOR, k] = max(orders[t, FLOOR, k], orders[t, FILL, k])
            orders[t, CEILING, k] = max(orders[t, CEILING, k], orders[t, FLOOR, k])


@_fast_kernel
def _moves(
    days: tuple[np.ndarray, np.ndarray], prices: Floats, lanes: Floats, site: PlanValues, orders: np.ndarray
) -> tuple[np.ndarray, float]:
    """Return what each period of the mean day could do to the charge, and the mean load of a period.

    The five kinds are: serve the load, rest, take what is free, take all PV, and take from the grid as well.
    """
    (pv, load), eta, hours = days, site[0], site[1]
    moves, total = np.zeros((len(pv), 5, lanes.shape[1]), np.float32), 0.0
    for t in range(len(pv)):
        sun = use = 0.0
        for day in range(pv.shape[1]):
            sun, use = sun + pv[t, day], use + load[t, day]
        sun, use, total = sun / pv.shape[1], use / pv.shape[1], total + use
        for k in range(lanes.shape[1]):
            net, most = use - sun * lanes[0, k], lanes[2, k] * hours
            need, surplus = max(net, 0.0), max(-net, 0.0)
            over = max(surplus - (lanes[3, k] * hours if prices[t, 1] >= 0 else 0.0), 0.0)
            grid = max(orders[0, UNDER, k] * hours - need, 0.0)
            moves[t, 0, k], moves[t, 2, k] = min(need, most) / eta, min(over, most) * eta
            moves[t, 3, k], moves[t, 4, k] = min(surplus, most) * eta, min(surplus + grid, most) * eta
    return moves, total / load.size


@_fast_kernel
def guard_peaks(days: tuple[np.ndarray, np.ndarray], lanes: Floats, site: PlanValues, orders: np.ndarray) -> None:
    """Order the import that each battery could have held on every one of the days, and the charge that takes."""
    (pv, load), (_, hours, import_kw, peaks_count, may_buy), count = days, site, lanes.shape[1]
    table = np.zeros((5, count), np.float32)
    scale, most, low, high, under = table[0], table[1], table[2], table[3], table[4]
    for k in range(count):
        scale[k], most[k] = lanes[0, k], lanes[2, k] * hours
    for t in range(len(pv)):
        for day in range(pv.shape[1]):
            for k in range(count):
                high[k] = max(high[k], load[t, day] - pv[t, day] * scale[k])
    for k in range(count):
        low[k] = max(high[k] - most[k], 0)
    for _ in range(_HALVINGS if peaks_count else 0):
        for k in range(count):
            under[k] = (low[k] + high[k]) / 2
        needed = _needed_to_hold(days, scale, most, under, site)
        for k in range(count):
            low[k], high[k] = (low[k], under[k]) if needed[-1, k] <= lanes[1, k] else (under[k], high[k])
    for k in range(count):
        under[k] = min(high[k], import_kw * hours)
    needed = _needed_to_hold(days, scale, most, under, site)
    for t in range(len(orders)):
        for k in range(count):
            reserve = needed[t + 1, k] * 1.0001  # or rounding would leave it a hair short
            # Import above the level is served from under the floor, so the floor guards this period's own peak too.
            orders[t, FLOOR, k], orders[t, FILL, k] = max(needed[t, k] * 1.0001, reserve), reserve if may_buy else 0
            orders[t, UNDER, k] = under[k] / hours if peaks_count else import_kw


@_fast_kernel
def _needed_to_hold(
    days: tuple[np.ndarray, np.ndarray], scale: np.ndarray, most: np.ndarray, under: np.ndarray, site: PlanValues
) -> np.ndarray:
    """Return the charge before each period that keeps import under a level on every day, and last the highest."""
    (pv, load), zero, eta, may_buy = days, np.float32(0), np.float32(site[0]), np.float32(site[4])
    back, out = np.float32(1) / eta, np.zeros((len(pv) + 1, scale.size), np.float32)
    for day in range(pv.shape[1]):
        needed = np.zeros(scale.size, np.float32)
        for t in range(len(pv) - 1, -1, -1):
            sun, use = pv[t, day], load[t, day]
            for k in range(scale.size):
                net = use - sun * scale[k]
                taken = min(max(under[k] * may_buy - net, zero), most[k])
                needed[k] = max(needed[k] + max(net - under[k], zero) * back - taken * eta, zero)
                out[t, k] = max(out[t, k], needed[k])
    for t in range(len(pv)):
        for k in range(scale.size):
            out[-1, k] = max(out[-1, k], out[t, k])
    return out
