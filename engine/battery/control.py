"""One step of a battery under each controller, for `LANES` batteries at once.

A controller is a function that returns the lowest and highest output for this step; the battery does the rest. Energy
is held in kW × steps, so that no step multiplies by its length. Each step needs the one before, so the sweep is as
fast as this chain of operations is short.
"""

import math
from typing import NamedTuple

from engine.battery.lanes import (
    Lanes,
    any_above,
    high,
    if_above,
    if_at_least,
    load,
    low,
    root,
    spread,
    store,
    times_plus,
)
from engine.runtime.compiled import inlined
from engine.units import Floats

# `CEILING` runs `held`, `adaptive` and `guarantee`, which differ only in constants, and `standard` with a forecast.
STANDARD, CEILING, WINDOW = range(3)
# Rows of a table with one column for each design: its cells; its ceiling; and the state that carries from call to call.
USABLE, POWER, REST, PULL, ETA, INVERSE_ETA = range(6)
RECOVERY, HEADROOM, BUDGET = range(6, 9)
STORED, OUT, FLOOR, SPENT, LAG, EXCESS_DOWN, EXCESS_UP = range(9, 16)
TABLE_ROWS = 16
# Rows of what `window` remembers. It has two more for each step of its window.
_PLACE, _LOW, _HIGH = range(3)
MEMORY_ROWS = 3

Bounds = tuple[Lanes, Lanes]


class Pace(NamedTuple):
    """The changes allowed in a step and in a window, and the fall of a step at the tightest rate, in kW."""

    rise: float
    fall: float
    window_rise: float
    window_fall: float
    mean_fall: float


class Seen(NamedTuple):
    """Where `window` is in its block, as the row for the next output, and the block's lowest and highest so far."""

    place: int
    least: Lanes
    most: Lanes
    has_block_before: bool


class Cells(NamedTuple):
    """A table's defining rows, with what follows from them."""

    usable: Lanes
    most_out: Lanes
    most_in: Lanes
    offset: Lanes
    pull: Lanes
    eta: Lanes
    inverse_eta: Lanes
    minus_eta: Lanes
    minus_inverse_eta: Lanes


@inlined
def cells_of(table: Floats) -> Cells:
    """Return the batteries of a table."""
    most_kw, pull, eta, inverse = load(table, POWER), load(table, PULL), load(table, ETA), load(table, INVERSE_ETA)
    offset = 0.0 - load(table, REST) * pull
    return Cells(load(table, USABLE), most_kw, 0.0 - most_kw, offset, pull, eta, inverse, 0.0 - eta, 0.0 - inverse)


@inlined
def _bridge(cells: Cells, fall: float, stored: Lanes, margin: float) -> Lanes:
    """The fall that the battery can carry at the limit. A margin of half a step's fall makes that exact."""
    squared = stored * (cells.eta * (2 * fall))
    # Most batteries hold more energy than their power can use, and the square root is the slowest part of a step.
    enough = if_above(cells.most_out, 0.0, cells.most_out + fall)
    if not any_above(enough * enough, squared):
        return cells.most_out
    return low(high(root(high(squared, 0.0)) - margin, 0.0), cells.most_out)


@inlined
def recovered_floor(table: Floats, floor: Lanes, power: float) -> Lanes:
    """Return the recent low of the power after one more step: it falls with the power, and recovers slowly."""
    recovery = load(table, RECOVERY)
    return low(times_plus(floor, 1.0 - recovery, recovery * power), power)


@inlined
def least_above_floor(cells: Cells, pace: Pace, table: Floats, stored: Lanes) -> Lanes:
    """Return a little less than the ceiling will lie above the floor while the battery drifts to its set point."""
    bridge = _bridge(cells, pace.fall, low(stored, load(table, REST)), pace.fall / 2)
    return (bridge + load(table, HEADROOM)) * 0.999999


@inlined
def own_ceiling(cells: Cells, pace: Pace, table: Floats, stored: Lanes, power: float, counted: int) -> Lanes:
    """Return the recent low of the power, plus what the battery can bridge and the headroom.

    The ceiling is lifted while a budget is not spent. `counted` is the period's counted samples so far.
    """
    floor = recovered_floor(table, load(table, FLOOR), power)
    store(table, FLOOR, floor)
    lifted = if_at_least(load(table, BUDGET) * float(counted), load(table, SPENT), math.inf)
    return _bridge(cells, pace.fall, stored, pace.fall / 2) + (floor + load(table, HEADROOM) + lifted)


@inlined
def recalled(memory: Floats) -> Seen:
    """Return what `window` had seen when it was last told to `remember`."""
    return Seen(int(memory[_PLACE, 0]), load(memory, _LOW), load(memory, _HIGH), memory[_PLACE, 1] > 0)


@inlined
def remember(memory: Floats, seen: Seen) -> None:
    """Keep what `window` has seen for the next call."""
    memory[_PLACE, 0] = seen.place
    memory[_PLACE, 1] = seen.has_block_before
    store(memory, _LOW, seen.least)
    store(memory, _HIGH, seen.most)


@inlined
def after(memory: Floats, seen: Seen, newest: Lanes) -> Seen:
    """Take in an output.

    Outputs come in blocks of one window, so a window is the end of one block and the start of the next. The extremes of
    the first are looked up in a table that is made once a block, whose used rows take the new outputs.
    """
    store(memory, seen.place, newest)
    if seen.place + 2 < len(memory):
        return Seen(seen.place + 2, low(seen.least, newest), high(seen.most, newest), seen.has_block_before)
    least, most = newest, newest
    for row in range(seen.place, MEMORY_ROWS - 1, -2):
        least, most = low(least, load(memory, row)), high(most, load(memory, row))
        store(memory, row, least)
        store(memory, row + 1, most)
    return Seen(MEMORY_ROWS, newest, newest, True)


@inlined
def bounds(kind: int, pace: Pace, memory: Floats, seen: Seen, previous: Lanes) -> Bounds:
    """Return the lowest and highest output that the rule allows a controller."""
    lowest, highest = high(previous - pace.fall, 0.0), previous + pace.rise
    if kind != WINDOW:
        return lowest, highest
    least, most = seen.least, seen.most
    if seen.has_block_before:
        least, most = low(load(memory, seen.place), least), high(load(memory, seen.place + 1), most)
    highest = low(least + pace.window_rise, highest)
    return low(high(most - pace.window_fall, lowest), highest), highest


@inlined
def under(ceiling: Lanes, lowest: Lanes, highest: Lanes) -> Lanes:
    """Return the highest output under a ceiling, which is approached no faster than the limit allows."""
    return low(highest, high(ceiling, lowest))


@inlined
def under_forecast(cells: Cells, pace: Pace, stored: Lanes, forecast: float, lowest: Lanes, highest: Lanes) -> Lanes:
    """Return the highest output under a forecast's ceiling. A plant without a battery takes that ceiling as it is."""
    highest = under(_bridge(cells, pace.mean_fall, stored, 0.0) + forecast, lowest, highest)
    return low(highest, if_above(cells.usable, 0.0, math.inf) + forecast)


@inlined
def begin(kind: int, cells: Cells, pace: Pace, table: Floats, memory: Floats, power: float, forecast: float) -> Lanes:
    """Return a segment's first output, and have the controller remember nothing else."""
    out = spread(low(forecast, power))
    if kind == CEILING:
        floor = if_above(load(table, RECOVERY), 0.0, power)
        store(table, FLOOR, floor)
        out = low(_bridge(cells, pace.fall, load(table, STORED), pace.fall / 2) + (floor + load(table, HEADROOM)), out)
    if kind == WINDOW:
        remember(memory, Seen(MEMORY_ROWS, out, out, False))
    return out


@inlined
def exchange(cells: Cells, stored: Lanes, wanted: Lanes) -> tuple[Lanes, Lanes]:
    """Return as much of a wanted power (discharging is positive) as the battery can give, and the energy left."""
    reserve = high(stored * cells.eta, 0.0)
    room = low((stored - cells.usable) * cells.inverse_eta, 0.0)
    flow = high(low(wanted, low(reserve, cells.most_out)), high(room, cells.most_in))
    # Losses make the lower of these the right one, whichever way the power flows.
    return flow, low(times_plus(flow, cells.minus_eta, stored), times_plus(flow, cells.minus_inverse_eta, stored))


@inlined
def step(cells: Cells, stored: Lanes, lowest: Lanes, highest: Lanes, power: float) -> tuple[Lanes, Lanes, Lanes]:
    """Return one step's battery power (discharging is positive) and output, and the energy then stored."""
    drift = times_plus(stored, cells.pull, cells.offset)
    wanted = high(low(drift, highest - power), lowest - power) if power > 0 else lowest
    flow, stored = exchange(cells, stored, wanted)
    return flow, low(flow + power, highest), stored
