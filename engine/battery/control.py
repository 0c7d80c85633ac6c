"""One step of a battery under each controller, for `LANES` batteries at once.

A controller is a function that returns the lowest and highest output for this step; the battery does the rest. Energy
is held in kW × steps, so that no step multiplies by its length. Each step needs the one before, so the sweep is as
fast as this chain of operations is short.
"""

import math
from typing import NamedTuple

from engine.battery.lanes import Lanes, high, load, low, root, spread, store, times_plus
from engine.runtime.compiled import inlined
from engine.units import Floats

# `FORECAST` is the standard controller under a perfect forecast.
STANDARD, HELD, GUARANTEE, WINDOW, FORECAST = range(5)
KINDS = {"standard": STANDARD, "held": HELD, "guarantee": GUARANTEE, "window": WINDOW}
# Rows of a table with one column for each battery: what defines it, and the state that carries from call to call.
USABLE, POWER, REST, PULL, ETA, INVERSE_ETA, STORED, OUT, LAG, EXCESS_DOWN, EXCESS_UP = range(11)
TABLE_ROWS = 11
# Rows of what a controller remembers. `window` has two more for each step of its window.
_PLACE, _LOW, _HIGH = range(3)
MEMORY_ROWS = 3

Bounds = tuple[Lanes, Lanes]


class Pace(NamedTuple):
    """The changes allowed in a step and in a window, in kW, and the share by which a recent low fades in a step."""

    rise: float
    fall: float
    window_rise: float
    window_fall: float
    fading: float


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
def _standard(pace: Pace, previous: Lanes) -> Bounds:
    return high(previous - pace.fall, 0.0), previous + pace.rise


@inlined
def _under(ceiling: Lanes, pace: Pace, previous: Lanes) -> Bounds:
    """The standard bounds under a ceiling, which is approached no faster than the limit allows."""
    lowest, highest = _standard(pace, previous)
    return lowest, low(highest, high(ceiling, lowest))


@inlined
def _bridge(cells: Cells, pace: Pace, stored: Lanes, margin: float) -> Lanes:
    """The fall that the battery can carry at the limit. A margin of half a step's fall makes that exact."""
    return low(high(root(high(stored * (cells.eta * (2 * pace.fall)), 0.0)) - margin, 0.0), cells.most_out)


@inlined
def _held(cells: Cells, pace: Pace, memory: Floats, stored: Lanes, previous: Lanes, power: float) -> Bounds:
    floor = memory[_LOW, 0] = low(memory[_LOW, 0] * (1 - pace.fading) + power * pace.fading, power)
    return _under(_bridge(cells, pace, stored, pace.fall / 2) + floor, pace, previous)


@inlined
def _guarantee(cells: Cells, pace: Pace, stored: Lanes, previous: Lanes) -> Bounds:
    return _under(_bridge(cells, pace, stored, pace.fall / 2), pace, previous)


@inlined
def _window(pace: Pace, memory: Floats, previous: Lanes) -> Bounds:
    least, most = _extremes_of_window(memory, previous)
    lowest, highest = _standard(pace, previous)
    highest = low(least + pace.window_rise, highest)
    return low(high(most - pace.window_fall, lowest), highest), highest


@inlined
def _extremes_of_window(memory: Floats, newest: Lanes) -> Bounds:
    """Take in an output, and return the lowest and highest of the last window's.

    Outputs come in blocks of one window, so a window is the end of one block and the start of the next. The first is
    looked up in a table that is made once a block, whose used rows take the new outputs.
    """
    size, place = (len(memory) - MEMORY_ROWS) // 2, int(memory[_PLACE, 0])
    store(memory, MEMORY_ROWS + 2 * place, newest)
    least, most = low(load(memory, _LOW), newest), high(load(memory, _HIGH), newest)
    place += 1
    if place == size:
        least, most, place = newest, newest, 0
        for row in range(len(memory) - 2, MEMORY_ROWS - 1, -2):
            least, most = low(least, load(memory, row)), high(most, load(memory, row))
            store(memory, row, least)
            store(memory, row + 1, most)
        least, most = spread(math.inf), spread(-math.inf)
    memory[_PLACE, 0] = place
    store(memory, _LOW, least)
    store(memory, _HIGH, most)
    row = MEMORY_ROWS + 2 * place
    return low(load(memory, row), least), high(load(memory, row + 1), most)


@inlined
def bounds(
    kind: int, cells: Cells, pace: Pace, memory: Floats, stored: Lanes, previous: Lanes, power: float, ceiling: float
) -> Bounds:
    """Return the lowest and highest output that a controller allows. `ceiling` is what a forecast asks for."""
    if kind == HELD:
        return _held(cells, pace, memory, stored, previous, power)
    if kind == GUARANTEE:
        return _guarantee(cells, pace, stored, previous)
    if kind == WINDOW:
        return _window(pace, memory, previous)
    if kind == FORECAST:
        return _under(_bridge(cells, pace, stored, 0.0) + ceiling, pace, previous)
    return _standard(pace, previous)


@inlined
def begin(kind: int, cells: Cells, pace: Pace, memory: Floats, stored: Lanes, power: float, ceiling: float) -> Lanes:
    """Return a segment's first output, and have the controller remember nothing else."""
    for row in range(len(memory)):
        store(memory, row, spread(power))
    memory[_PLACE, 0] = 0
    return low(_bridge(cells, pace, stored, pace.fall / 2), power) if kind == GUARANTEE else spread(low(ceiling, power))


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
