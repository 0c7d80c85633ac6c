"""A hybrid plant the slow way: its schedule as a linear programme for a solver, and its steps one at a time."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def best_schedule(price, pv_kw, hours, *, kwh, kw, eta, export_kw, import_kw=0.0, import_share=1.0, **more):
    """Return the most that can be earned, less `cycle_cost`, from a charge of `start_kwh`.

    `fixed_kwh` prescribes the charge after each of the first intervals. Charging and discharging share an interval's
    time, and so do export and import.
    """
    count, hours = len(price), np.broadcast_to(hours, len(price))
    one, zero, by_hours = sparse.identity(count), sparse.csr_matrix((count, count)), sparse.diags(hours)
    # The columns: PV that is used, charge, discharge, export, import, and the energy stored after each interval.
    balance = sparse.hstack([one, -one, one, -one, import_share * one, zero])
    storage = sparse.hstack([zero, -eta * by_hours, by_hours / eta, zero, zero, one - sparse.eye(count, k=-1)])
    shared_time = sparse.hstack([zero, one, one, zero, zero, zero])
    start = np.zeros(2 * count)
    start[count] = more.get("start_kwh", 0.0)
    highest = [pv_kw, kw, kw, export_kw, import_kw, kwh]
    bounds = np.column_stack([np.zeros(6 * count), np.concatenate([np.broadcast_to(x, count) for x in highest])])
    for k, level in enumerate(more.get("fixed_kwh", ())):
        bounds[5 * count + k] = level - 1e-7, level + 1e-7
    nothing, value = np.zeros(count), price * hours
    cost = np.concatenate([nothing, nothing, more.get("cycle_cost", 0.0) * hours, -value, value, nothing])
    found = linprog(cost, shared_time, np.full(count, kw), sparse.vstack([balance, storage]), start, bounds)
    assert found.success, found.message
    return -found.fun


def can_stop_from(energy, rate):
    energy = max(energy, 0.0)
    return energy if math.isinf(rate) else min(max(math.sqrt(2 * rate * energy) - rate / 2, rate), energy)


def steps(case, design):
    """Return rows of export, battery power and stored kWh. Only the plan is taken from the engine."""
    step_s, eta, grid, intervals = case.power.step_s, case.eta, case.connection, case.intervals
    rise, fall = math.inf, math.inf
    if design.keeps_rule:
        rise, fall = case.terms.up_kw_s * step_s, case.terms.down_kw_s * step_s
    usable = case.usable_kwh(design) * 3600 / step_s
    reserve = usable * design.reserve_pct / 100
    changes, share = case.planned_changes(design), grid.import_share
    stored, level, out, rows = 0.0, reserve, None, []
    for t, power in enumerate(case.available.read().tolist()):
        if math.isnan(power):
            out = None
            rows.append([math.nan] * 3)
            continue
        k = np.searchsorted(intervals.edges, t, "right") - 1
        price, change = intervals.price[k], changes[k]
        planned = -change / eta if change > 0 else -change * eta
        wish = planned + (stored - level) * step_s / max(900, step_s)
        wish = min(wish, max(design.battery_kw - power * min(design.reserve_pct / 10, 1), 0))
        if grid.import_kw:
            wish = max(wish, -can_stop_from((usable - stored) / eta, 0.8 * rise))
        wish = min(wish, can_stop_from((stored - reserve) * eta, 0.8 * fall))
        want = power + wish if price >= 0 else min(wish, 0)
        if want < 0:
            may_buy = price < 0 or case.hourly_mean_kw[k] + planned < -1e-6 * case.rated_kw
            want = max(want / share, -grid.import_kw) if may_buy else 0
        lowest, highest = -grid.import_kw, grid.export_kw
        if out is not None:
            lowest, highest = max(lowest, out - fall), min(highest, out + rise)
        goal = min(max(want, lowest), highest)
        ceiling = highest if price >= 0 else goal
        bus_goal, bus_ceiling = (each * share if each < 0 else each for each in (goal, ceiling))
        wanted = bus_goal - power
        if grid.import_kw and (price < 0 or goal < 0):
            wanted = max(wanted, min(bus_goal, wish, 0))
        if wanted < 0:
            flow = -min(-wanted, design.battery_kw, max(usable - stored, 0) / eta)
            stored -= flow * eta
        else:
            flow = min(wanted, design.battery_kw, max(stored, 0) * eta)
            stored -= flow / eta
        bus = max(min(power + flow, bus_ceiling), flow)
        out = bus / share if bus < 0 else bus
        level += change
        rows.append([out, flow, stored * step_s / 3600])
    return np.array(rows).T
