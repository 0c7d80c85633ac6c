"""The schedule of a battery that earns most at known prices and known mean power.

It is the solution of a linear programme, found by dynamic programming, which is exact here and far quicker than a
solver. What an interval earns is a concave broken line over the energy that it stores, and so is the worth of the
charge for all later intervals. Stepping back by one interval merges the pieces of the two lines.

Energy is in kW × steps. Power at the "bus" is that of PV and battery together.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.runtime.compiled import kernel
from engine.units import Floats, Ints

# An interval's line has its corners where the battery's power meets one of this many limits.
_LIMITS = 6
_MOST_PIECES = 2 * _LIMITS - 1
# Prices that agree to this many decimals are a tie. The battery then acts early, which leaves time to catch up.
_TIE_DIGITS = 1e10
# Lossless cells would otherwise cycle on a tie.
_LEAST_CYCLE_COST = 1e-8


class Limits(NamedTuple):
    """What a schedule must keep to. Of a kW that is imported, `import_share` reaches the bus."""

    battery_kw: float
    eta: float  # one way
    export_kw: float
    import_kw: float
    import_share: float


class Offers(NamedTuple):
    """For each interval: the change in charge and the revenue at full discharge, then what can be stored on top.

    That comes in `pieces`, each of a `size` at a `cost` for each unit, the cheapest first.
    """

    least: Floats
    revenue: Floats
    pieces: Ints
    size: Floats
    cost: Floats


def planned_changes(offers: Offers, usable: float, day_starts: Ints) -> Floats:
    """Return each interval's change in charge, if each day is planned with the next one in view."""
    return _schedule(offers, usable, day_starts)[0]


def most_revenue(offers: Offers, usable: float) -> float:
    """Return the revenue, in price × kW × steps, of one plan for the whole record."""
    return _schedule(offers, usable, np.array([0, offers.least.size]))[1]


def offers_of(price: Floats, mean_kw: Floats, steps: Floats, limits: Limits, cycle_cost: float | None) -> Offers:
    """Return what the intervals offer. Without a `cycle_cost` it is for the bound, which may do what no plan does.

    That is to make room for paid import: by exporting at a negative price, or by wasting charge.
    """
    if cycle_cost is None:
        return Offers(*_offers(price, mean_kw, steps, limits, 0.0, True))
    return Offers(*_offers(price, mean_kw, steps, limits, max(cycle_cost, _LEAST_CYCLE_COST), False))


@kernel
def _offers(
    price: Floats, mean_kw: Floats, steps: Floats, limits: Limits, cycle_cost: float, may_waste: bool
) -> tuple[Floats, Floats, Ints, Floats, Floats]:
    least, revenue = np.zeros(price.size), np.zeros(price.size)
    count = np.zeros(price.size, np.int64)
    size, cost = np.zeros((price.size, _MOST_PIECES)), np.zeros((price.size, _MOST_PIECES))
    stored, earned = np.empty(2 * _LIMITS), np.empty(2 * _LIMITS)
    for k in range(price.size):
        _corners(price[k], mean_kw[k], limits, cycle_cost, may_waste, stored, earned)
        at = 0
        for corner in range(stored.size):
            if stored[corner] < stored[at]:
                at = corner
        least[k] = stored[at] * steps[k]
        revenue[k] = earned[at] * steps[k]
        for piece in range(_MOST_PIECES):
            after = _next_on_hull(stored, earned, at, 1e-9 * limits.battery_kw)
            if after == at:
                break
            size[k, piece] = (stored[after] - stored[at]) * steps[k]
            slope = (earned[at] - earned[after]) / (stored[after] - stored[at])
            cost[k, piece] = slope if may_waste else np.rint(slope * _TIE_DIGITS) / _TIE_DIGITS
            count[k] += 1
            at = after
    return least, revenue, count, size, cost


@kernel
def _corners(
    price: float, pv_kw: float, limits: Limits, cycle_cost: float, may_waste: bool, stored: Floats, earned: Floats
) -> None:
    """Fill in what a step stores and earns, at each battery power where the revenue has a corner."""
    most_kw, eta = limits.battery_kw, limits.eta
    bus_floor = -limits.import_kw * limits.import_share
    lowest = max(-most_kw, bus_floor - pv_kw)
    highest = min(most_kw, limits.export_kw)
    if not may_waste:
        highest = min(most_kw, max(limits.export_kw - pv_kw, 0.0)) if price >= 0 else 0.0
    for corner, power in enumerate((lowest, highest, 0.0, limits.export_kw - pv_kw, 0.0 - pv_kw, bus_floor)):
        net = min(max(power, lowest), highest)
        bus = min(pv_kw + net, limits.export_kw) if price >= 0 else max(net, bus_floor)
        income = price * min(bus, bus / limits.import_share)
        for wasting in range(2):
            # Charging and discharging by turns within an interval burns energy.
            both = (most_kw - abs(net)) / 2 if wasting and may_waste else 0.0
            discharge = max(net, 0.0) + both
            stored[2 * corner + wasting] = (discharge - net) * eta - discharge / eta
            earned[2 * corner + wasting] = income - cycle_cost * discharge


@kernel
def _next_on_hull(stored: Floats, earned: Floats, at: int, rounding: float) -> int:
    """Return the corner after `at` on the upper hull, or `at` if that is the last."""
    best, steepest = at, -math.inf
    for corner in range(stored.size):
        if stored[corner] > stored[at] + rounding:
            slope = (earned[corner] - earned[at]) / (stored[corner] - stored[at])
            if slope > steepest:
                best, steepest = corner, slope
    return best


@kernel
def _schedule(offers: Offers, usable: float, starts: Ints) -> tuple[Floats, float]:
    """Plan each stretch between `starts` with the next in view, from an empty battery. Return changes and revenue."""
    changes, targets = np.zeros(offers.least.size), np.empty(offers.size.shape)
    level = revenue = 0.0
    for stretch in range(starts.size - 1):
        _fill_targets(offers, usable, starts[stretch], starts[min(stretch + 2, starts.size - 1)], targets)
        for k in range(starts[stretch], starts[stretch + 1]):
            after = level + offers.least[k]
            revenue += offers.revenue[k]
            for piece in range(offers.pieces[k]):
                taken = min(max(targets[k, piece] - after, 0.0), offers.size[k, piece])
                after += taken
                revenue -= taken * offers.cost[k, piece]
            changes[k] = after - level
            level = after
    return changes, revenue


@kernel
def _fill_targets(offers: Offers, usable: float, first: int, stop: int, targets: Floats) -> None:
    """Find for each piece on offer the charge up to which it is worth its cost."""
    # From `head` to `tail`: slices of the battery from empty to full, with what a unit in each is worth.
    worth = np.empty((stop - first) * _MOST_PIECES + 1)
    size = np.empty(worth.size)
    head, tail = 0, 1
    worth[0], size[0] = 0.0, usable
    for k in range(stop - 1, first - 1, -1):
        most = offers.least[k]
        for piece in range(offers.pieces[k]):
            cost, charges = offers.cost[k, piece], most + offers.size[k, piece] / 2 > 0
            targets[k, piece] = 0.0
            for at in range(head, tail):
                if worth[at] < cost or (worth[at] == cost and not charges):
                    break
                targets[k, piece] += size[at]
            most += offers.size[k, piece]
        for piece in range(offers.pieces[k]):
            tail = _insert(worth, size, head, tail, offers.cost[k, piece], offers.size[k, piece])
        # This interval can itself store what is worth most, and give away what is worth least.
        head = _cut(size, head, tail - 1, 1, most)
        tail = _cut(size, tail - 1, head, -1, -offers.least[k]) + 1


@kernel
def _insert(worth: Floats, size: Floats, head: int, tail: int, new_worth: float, new_size: float) -> int:
    """Add a slice in the order of worth, and return the new tail."""
    at = head
    while at < tail and worth[at] > new_worth:
        at += 1
    if at < tail and worth[at] == new_worth:
        size[at] += new_size
        return tail
    for later in range(tail, at, -1):
        worth[later], size[later] = worth[later - 1], size[later - 1]
    worth[at], size[at] = new_worth, new_size
    return tail + 1


@kernel
def _cut(size: Floats, end: int, other_end: int, direction: int, amount: float) -> int:
    """Take an amount off one end of the slices, and return the slice that is then at that end."""
    while end != other_end and size[end] <= amount:
        amount -= size[end]
        end += direction
    size[end] = max(size[end] - amount, 0.0)
    return end
