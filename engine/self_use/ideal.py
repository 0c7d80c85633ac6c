"""The `ideal` dispatch: the lowest bill that a battery could reach if it knew the whole record, as a linear programme.

It decides for each slot. What the battery can take or give in a slot is summed from the steps inside it, and its charge
is held within bounds at the slot's end only. So on data finer than a slot it is, if anything, too low: still a bound.
For the same reason it may buy for the battery while PV is exported, which takes a meter for each.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse

from engine.errors import InputError
from engine.money.clock import SLOT_H
from engine.runtime import progress
from engine.self_use.dispatch_kernels import add_offers
from engine.self_use.flows import Flows, Systems
from engine.self_use.running import lanes_of, read_only, site_of
from engine.self_use.summaries import Steps
from engine.self_use.terms import Tariff
from engine.units import Floats, Ints

# The solver needs about 5 kB for each stretch. More than this many are solved by months, each with the next in sight.
_AT_ONCE = 10_000
# Among plans with one bill, this share of the highest price picks the one that buys least for the battery.
_RELUCTANCE = 1e-6
_FREE, _KEPT, _GRID, _GIVEN, _STORED = range(5)


@dataclass(frozen=True)
class Offers:
    """For each slot, in kWh: the site without a battery, and then the most that the battery could move."""

    available: Floats
    limited: Floats
    load: Floats
    direct: Floats
    over: Floats  # surplus that may not be exported
    hours: Floats
    spare: Floats  # from what the limiter trims
    free: Floats  # from that, and from `over`
    sellable: Floats
    grid: Floats
    servable: Floats


def ideal_books(parts: Iterable[Steps], rated_kw: float, system: Systems) -> Flows:
    """Return the first system's books for each slot of its tariff."""
    terms, tariff = system.terms, system.terms.tariff
    assert tariff is not None
    table = np.zeros((tariff.buy.size, len(fields(Offers))))
    lanes, site = lanes_of(system, rated_kw), site_of(system)
    for steps in parts:
        add_offers(read_only(steps.rows), steps.slots - tariff.first_slot, lanes, site, tariff.rows, table)
    offers = Offers(*table.T)
    most = np.array([offers.free, offers.sellable, offers.grid * terms.grid_charging, offers.servable])
    stretch = _stretches(offers, tariff)
    summed = np.array([np.bincount(stretch, row) for row in most], dtype=np.float64)
    first = np.flatnonzero(np.diff(stretch, prepend=-1))
    chosen, stored = np.zeros_like(summed), 0.0
    month_starts = np.unique(tariff.month[first], return_index=True)[1] if first.size > _AT_ONCE else [0]
    edges = [*month_starts, first.size, first.size]
    for month in progress.steps(range(len(month_starts)), "Solving for the ideal dispatch"):
        lo, hi, ahead = edges[month], edges[month + 1], slice(edges[month], edges[month + 2])
        solved = _solve(summed[:, ahead], first[ahead], stored, offers, tariff, system)
        chosen[:, lo:hi], stored = solved[:_STORED, : hi - lo], solved[_STORED, hi - lo - 1]
    free, kept, grid, given = most * np.clip(chosen / np.where(summed > 0, summed, 1), 0, 1)[:, stretch]
    return _books(offers, tariff, system, (free, kept, grid, given))


def _stretches(offers: Offers, tariff: Tariff) -> Ints:
    """Number the slots: neighbours with one price, in which the battery has one way to go, are one stretch."""
    takes, gives = offers.free + offers.sellable > 0, offers.servable > 0
    alone = (takes & gives) | _grid_is_cheapest(tariff.buy, tariff.sell, offers.sellable) | (tariff.demand_charge > 0)
    differs = (np.diff(tariff.buy) != 0) | (np.diff(tariff.sell) != 0) | np.diff(takes)
    return np.append(0, np.cumsum(differs | alone[1:] | alone[:-1]))


def _grid_is_cheapest(buy: Floats, sell: Floats, sellable: Floats) -> np.ndarray:
    """Return where the battery would rather charge from the grid than from PV."""
    return (buy < 0) | ((buy < sell) & (sellable > 0))


def _solve(most: Floats, first: Ints, stored: float, offers: Offers, tariff: Tariff, system: Systems) -> Floats:
    """Return the energy of each kind (rows) in the stretches that start at the slots `first`, from `stored` on."""
    from scipy.optimize import linprog

    count, one_way, capacity = first.size, system.one_way, float(system.battery_kwh[0])
    if not capacity or not most.any():
        return np.vstack([np.zeros_like(most), np.full(count, stored)])
    buy, sell = tariff.buy[first], np.maximum(tariff.sell[first], 0)
    _, first_of_month, month = np.unique(tariff.month[first], return_index=True, return_inverse=True)
    eye, months = sparse.eye_array(count, format="csr"), first_of_month.size

    def rows(parts: dict[int, sparse.sparray], peaks: sparse.sparray | None = None) -> sparse.sparray:
        blocks = [parts.get(kind, sparse.csr_array((count, count))) for kind in range(_STORED + 1)]
        return sparse.hstack([*blocks, sparse.csr_array((count, months)) if peaks is None else peaks], format="csr")

    taking = dict.fromkeys((_FREE, _KEPT, _GRID), eye)
    change = eye - sparse.eye_array(count, k=-1)
    balance = rows({**dict.fromkeys(taking, -one_way * eye), _GIVEN: eye / one_way, _STORED: change})
    # Only there would it pay to pass the battery's power by charging from two sources, or both ways.
    paid = np.flatnonzero(_grid_is_cheapest(buy, sell, most[_KEPT]))
    power = system.battery_kw[0] * offers.hours[first]
    limits = [(rows(taking)[paid], power[paid]), (rows({_GRID: eye, _GIVEN: eye})[paid], power[paid])]
    if tariff.demand_charge:
        need = offers.load[first] - offers.direct[first]
        in_month = sparse.csr_array((np.full(count, -SLOT_H), (np.arange(count), month)), (count, months))
        # A slot that stays under what the month's worst one leaves cannot set the peak.
        least = np.zeros(months)
        np.maximum.at(least, month, need - np.minimum(most[_GIVEN], capacity))
        high = np.flatnonzero(need + most[_GRID] >= least[month])
        limits.append((rows({_GRID: eye, _GIVEN: -eye}, in_month)[high], -need[high]))
    peak_costs = tariff.demand[first][first_of_month]
    top = max(np.abs(buy).max(), sell.max()) or peak_costs.max() or 1.0
    costs = np.concatenate([np.zeros(count), sell, buy + _RELUCTANCE * top, -buy, np.zeros(count), peak_costs]) / top
    # The solver's tolerances are absolute, so energy is counted in what a busy stretch moves.
    unit = min(capacity, float(most.max()))
    upper = np.concatenate([most.ravel(), np.full(count, capacity), np.full(months, np.inf)]) / unit
    used = np.flatnonzero(upper > 0)
    found = linprog(
        costs[used],
        A_ub=sparse.vstack([each for each, _ in limits], format="csc")[:, used],
        b_ub=np.concatenate([each for _, each in limits]) / unit,
        A_eq=balance.tocsc()[:, used],
        b_eq=np.append(stored / unit, np.zeros(count - 1)),
        bounds=np.column_stack([np.zeros(used.size), upper[used]]),
        method="highs",
    )
    if not found.success:
        raise InputError(f"The ideal dispatch could not be solved: {found.message}", field="use.dispatch")
    solution = np.zeros(upper.size)
    solution[used] = found.x * unit
    return solution[:-months].reshape(-1, count)


def _books(offers: Offers, tariff: Tariff, system: Systems, moved: tuple[Floats, Floats, Floats, Floats]) -> Flows:
    free, kept, grid, given = moved
    caught = np.minimum(free, offers.spare)
    thrown = np.maximum(offers.over - (free - caught), 0)
    imported = offers.load - offers.direct - given + grid
    exported = offers.limited - offers.direct - offers.over - kept
    peaks = np.concatenate(
        [
            np.diff(np.maximum.accumulate(month), prepend=0)
            for month in np.split(imported / SLOT_H, np.flatnonzero(np.diff(tariff.month)) + 1)
        ]
    )
    allowed = np.where(offers.hours > 0, offers.hours, 1) * system.terms.import_kw * (1 + 1e-6)
    return Flows(
        offers.available, offers.limited, offers.load, offers.direct, caught, free - caught + kept, given,
        stored_kwh=(free + kept + grid) * system.one_way - given / system.one_way,
        grid_kwh=grid,
        capped_kwh=thrown * (tariff.sell >= 0),
        stopped_kwh=thrown * (tariff.sell < 0),
        beyond_limit_kwh=np.maximum(imported - allowed, 0),
        import_cost=imported * tariff.buy,
        export_income=exported * tariff.sell,
        demand_cost=peaks * tariff.demand,
    )  # fmt: skip
