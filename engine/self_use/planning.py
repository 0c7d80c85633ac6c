"""The `prices` dispatch: a plan for each day, from the next day's prices and the past of load and PV.

The forecast is the mean of the past days. On it, the charge that is worth more than some value follows from one pass
backwards in time: it grows by the load that costs more than that value, and shrinks by the energy on offer for less.
The orders of a period are those charges at its own prices:

    floor    the battery serves the load only from above it
    fill     it charges from the grid up to it
    ceiling  it keeps surplus that could be sold only up to it
    under    the import, in kW, that it tries not to pass
"""

import math
from itertools import pairwise

import numpy as np

from engine.money.clock import SLOT_H
from engine.money.periods import QUARTERS_A_DAY
from engine.self_use.dispatch_kernels import Orders
from engine.self_use.plan_kernels import CEILING, UNDER, follow_prices, guard_peaks, outlook
from engine.self_use.terms import GridTerms, Tariff
from engine.units import Floats

# Day-ahead markets publish the next day's prices at about 13:00.
_PLAN_QUARTER = 13 * 4
# Where the past is still too short, a kW of PV is taken to give this much, in a bell from 06:00 to 18:00.
_USUAL_DAY_KWH = 3.5
_PEAK_DAYS = 14
_SATURDAY = 5
_SURPLUS = np.array([0, 0, math.inf, math.inf], dtype=np.float32)


def surplus_orders(lanes: int) -> Orders:
    """Return the orders of the `surplus` dispatch, which hold for ever."""
    return np.repeat(_SURPLUS[None, :, None], lanes, axis=2), 0, 2**62


def slots_a_period(tariff: Tariff) -> int:
    """Return the length of a plan's periods: an hour, unless prices change within one or a slot's peak counts."""
    if tariff.demand_charge:
        return 1
    changes = np.flatnonzero((np.diff(tariff.buy) != 0) | (np.diff(tariff.sell) != 0)) + 1
    return int(np.gcd.reduce(changes, initial=4))


class Planner:
    """Makes the orders for any stretch of slots. `past` holds each period's PV and load energy and its hours."""

    def __init__(self, terms: GridTerms, tariff: Tariff, past: Floats, rated_kw: float, one_way: float) -> None:
        self._per = per = slots_a_period(tariff)
        self._past = past
        quarter = tariff.quarter[::per]
        bell = np.maximum(-np.cos(2 * np.pi * (quarter + per / 2) / QUARTERS_A_DAY), 0) ** 2
        usual_kwh = bell * (4 * per / QUARTERS_A_DAY) * _USUAL_DAY_KWH * rated_kw
        weekend = tariff.weekday[::per] >= _SATURDAY
        self._calendar = np.column_stack([tariff.buy[::per], tariff.sell[::per], weekend, usual_kwh])
        # On the first day every hour teaches something.
        first = int((self._past[:, 2] > 0).argmax())
        early = np.arange(first + 1, min(first + QUARTERS_A_DAY // per, quarter.size), 4 // per)
        daily = np.flatnonzero(tariff.quarter == _PLAN_QUARTER) // per
        self._starts = np.union1d(early, daily[daily > first])
        midnights = np.append(np.flatnonzero(np.diff(quarter) < -QUARTERS_A_DAY // 2) + 1, quarter.size)
        published = np.searchsorted(midnights, self._starts, "right") + (quarter[self._starts] + per > _PLAN_QUARTER)
        self._known = midnights[np.minimum(published, midnights.size - 1)]
        self._site = (one_way, per * SLOT_H, float(terms.import_kw), tariff.demand_charge > 0, terms.grid_charging)

    def orders(self, lanes: Floats, first_slot: int, last_slot: int) -> Orders:
        """Return the orders of some systems, for slots counted from the tariff's first."""
        per, starts = self._per, self._starts
        lo, hi = np.searchsorted(starts, [first_slot // per, last_slot // per], "right")
        edges = [0, *starts.tolist(), len(self._past)][lo : hi + 2]
        orders = np.empty((edges[-1] - edges[0], 4, lanes.shape[1]), dtype=np.float32)
        orders[:] = _SURPLUS[:, None]
        for plan, (start, stop) in enumerate(pairwise(edges), start=lo - 1):
            if plan >= 0:
                self._plan(start, int(self._known[plan]), lanes, orders[start - edges[0] : stop - edges[0]])
        return orders, edges[0] * per, per

    def _plan(self, start: int, known: int, lanes: Floats, orders: np.ndarray) -> None:
        one_way, hours, import_kw, peaks_count, _ = self._site
        # The plan is handed nothing of the future but the prices that are published.
        pv, load, prices = outlook(self._past[:start], self._calendar, known, hours)
        orders[:, CEILING], orders[:, UNDER] = 0, import_kw
        if peaks_count or load.max() > import_kw * hours:
            guard_peaks((pv[:, :_PEAK_DAYS].copy(), load[:, :_PEAK_DAYS].copy()), lanes, self._site, orders)
        buy, sell = prices[: len(orders)].T
        # At an equal price the battery serves now, buys later and keeps its surplus.
        tie = 1e-9 * np.abs(prices).max() + 1e-300
        values = np.array([buy * one_way + tie, buy / one_way + tie, np.maximum(sell, 0) / one_way - tie])
        follow_prices((pv, load), prices, values, lanes, self._site, orders)
