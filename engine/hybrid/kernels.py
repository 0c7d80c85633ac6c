"""The steps of `LANES` batteries that follow their plans within the ramp limit, and the sums that a plan starts from.

Energy is in kW × steps. Power at the "bus" is that of PV and battery together. It is the export, except that a
DC-coupled battery's import loses some on its way through the plant's inverter.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.battery import control, lanes
from engine.battery.control import OUT, REST, STORED, Cells
from engine.battery.lanes import Lanes, any_above, high, if_above, load, low, root, spread, store, times_plus
from engine.runtime.compiled import inlined, kernel, variant
from engine.units import Floats, Ints

# Rows of `State.own`: the changes allowed in a step, the share of the PV's power that the battery keeps free for a
# cloud, the charge that the plan expects, and room for one step's values.
RISE, FALL, HELD, LEVEL, _SCRATCH = range(5)
OWN_ROWS = 5
# Rows of an interval's plan: the battery's power, the change in charge in a step, and the most that it may import.
POWER, CHANGE, IMPORT = range(3)
PLAN_ROWS = 3
# Rows of a day's totals.
REVENUE, EXPORTED, IMPORTED, CHARGED, DISCHARGED, RECOVERED, CURTAILED, STORED_AT_END, OUT_AT_END = range(9)
TOTAL_ROWS = 9
# Rows of the sums over an interval.
STEPS, AVAILABLE, SOLD_ALONE, CLIPPED = range(4)
# The battery winds down a little slower than the limit, so that a setting sun still fits within it.
WINDING_DOWN = 0.8


class Connection(NamedTuple):
    """The limits of the export in kW. Of a kW that is imported, `import_share` reaches the bus."""

    export_kw: float
    import_kw: float
    import_share: float
    clips_above_kw: float  # for a DC-coupled battery: the inverter's rating


class State(NamedTuple):
    """What carries from call to call: the batteries' table, whose resting charge is the reserve, and their own rows."""

    table: Floats
    own: Floats


class Stretch(NamedTuple):
    """Some whole days: their power, and for each interval its first sample, its price, its day and its plan."""

    power: Floats
    edges: Ints
    price: Floats
    day: Ints
    plan: Floats


@inlined
def _stoppable(power: Lanes, energy: Lanes, rate: Lanes) -> Lanes:
    """As much of a power as can still come down to zero, by `rate` a step, on this energy."""
    energy = high(energy, 0.0)
    power = low(power, energy)
    # The square root is the slowest part of a step, and seldom needed. With no limit the first term is NaN.
    reach = power + rate * 0.5
    if any_above(low(reach * reach - energy * (rate + rate), power - rate), 0.0):
        power = low(high(root(energy * (rate + rate)) - rate * 0.5, rate), power)
    return power


@inlined
def _wish(cells: Cells, state: State, plan: Floats, stored: Lanes, level: Lanes, power: float, buys: bool) -> Lanes:
    """The battery power that follows the plan. It ends as a ramp at the reserve, and if it `buys`, when full."""
    free_kw = high(cells.most_out - load(state.own, HELD) * power, 0.0)
    wish = low(times_plus(stored - level, cells.pull, load(plan, POWER)), free_kw)
    if buys:
        room = (cells.usable - stored) * cells.inverse_eta
        wish = 0.0 - _stoppable(0.0 - wish, room, load(state.own, RISE) * WINDING_DOWN)
    spare = (stored - load(state.table, REST)) * cells.eta
    return _stoppable(wish, spare, load(state.own, FALL) * WINDING_DOWN)


@inlined
def _with_import(
    cells: Cells, grid: Connection, stored: Lanes, power: float, wish: Lanes, goal: Lanes, highest: Lanes, price: float
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the power of a battery that may import, the energy then stored, and the power at the bus."""
    goal, highest = high(goal, goal * grid.import_share), high(highest, highest * grid.import_share)
    wanted = goal - power
    # The PV gives way to import, and to import that will be paid for later, rather than fill the battery early.
    giving_way = high(low(goal, low(wish, 0.0)) - wanted, 0.0)
    if price >= 0:
        giving_way = if_above(0.0, goal, giving_way)
    flow, stored = control.exchange(cells, stored, wanted + giving_way)
    return flow, stored, high(low(flow + power, highest), flow)


@inlined
def _interval(
    power: Floats, first: int, price: float, plan: Floats, grid: Connection, state: State, totals: Floats,
    outputs: Floats, trace: Floats,
) -> None:  # fmt: skip
    table, own, cells = state.table, state.own, control.cells_of(state.table)
    stored, out, level = load(table, STORED), load(table, OUT), load(own, LEVEL)
    buys, per_bus_kw = grid.import_kw > 0, 1 / grid.import_share
    net = imported = charged = flowed = recovered = curtailed = spread(0.0)
    for t in range(power.size):
        now, flow = power[t], spread(0.0)
        if math.isnan(now):
            out = spread(now)
        else:
            # After a gap `out` is NaN, and only the connection bounds the export.
            lowest = high(out - load(own, FALL), 0.0 - grid.import_kw)
            highest = low(out + load(own, RISE), grid.export_kw)
            wish = _wish(cells, state, plan, stored, level, now, buys)
            want = wish + now if price >= 0 else low(wish, 0.0)
            want = high(low(want, want * per_bus_kw), 0.0 - load(plan, IMPORT)) if buys else high(want, 0.0)
            goal = low(high(want, lowest), highest)
            if price < 0:
                highest = goal
            if buys:
                flow, stored, bus = _with_import(cells, grid, stored, now, wish, goal, highest, price)
                out = low(bus, bus * per_bus_kw)
                imported = imported - low(out, 0.0)
            else:
                flow, stored = control.exchange(cells, stored, goal - now)
                out = bus = low(flow + now, highest)
            level += load(plan, CHANGE)
            charge = 0.0 - low(flow, 0.0)
            net, flowed, charged = net + out, flowed + flow, charged + charge
            curtailed += flow + now - bus
            recovered += if_above(now, grid.clips_above_kw, low(charge, now - grid.clips_above_kw))
        store(own, _SCRATCH, out)
        for lane in range(len(outputs)):
            outputs[lane, first + t] = own[_SCRATCH, lane]
        if trace.size:
            for row, value in enumerate((flow, stored)):
                store(own, _SCRATCH, value)
                trace[row, first + t] = own[_SCRATCH, 0]
    store(table, STORED, stored)
    store(table, OUT, out)
    store(own, LEVEL, level)
    sums = (net * price, net + imported, imported, charged, flowed + charged, recovered, curtailed)
    for row, value in enumerate(sums):
        store(totals, row, load(totals, row) + value)
    store(totals, STORED_AT_END, stored)
    store(totals, OUT_AT_END, out)


def _follow(stretch: Stretch, grid: Connection, state: State, totals: Floats, outputs: Floats, trace: Floats) -> None:
    """Take a stretch, add to the totals [day, row, battery], and fill in the export [battery, step].

    Unless `trace` is empty, it takes the first battery's power (discharging is positive) and charge.
    """
    for k in range(stretch.price.size):
        lo, hi = stretch.edges[k], stretch.edges[k + 1]
        own_day = totals[stretch.day[k]]
        _interval(stretch.power[lo:hi], lo, stretch.price[k], stretch.plan[k], grid, state, own_day, outputs, trace)


follow = variant(_follow, uses=(control, lanes), _nrt=False)


@partial(kernel, fastmath={"reassoc"})  # reordered sums compile to vector instructions
def interval_sums(power: Floats, edges: Ints, clips_above_kw: float, export_kw: float) -> Floats:
    """Return for each interval: its steps with data, and the power that passes the inverter, is sold and is clipped."""
    rows = np.zeros((CLIPPED + 1, edges.size - 1))
    for k in range(edges.size - 1):
        own = power[edges[k] : edges[k + 1]]
        steps = available = sold = clipped = 0.0
        for t in range(own.size):
            known = own[t] == own[t]
            now = own[t] if known else 0.0
            passed = now if now < clips_above_kw else clips_above_kw
            steps += 1.0 if known else 0.0
            available += passed
            sold += passed if passed < export_kw else export_kw
            clipped += now - passed
        rows[STEPS, k], rows[AVAILABLE, k], rows[SOLD_ALONE, k], rows[CLIPPED, k] = steps, available, sold, clipped
    return rows
