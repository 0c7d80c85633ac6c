"""A battery's cycles by depth, counted by the rainflow method of ASTM E1049."""

import numpy as np
import rainflow

from engine.battery.design import Design
from engine.battery.traces import traces
from engine.runtime.cache import cached
from engine.runtime.compiled import kernel
from engine.series.record import Record
from engine.units import Floats

DEPTH_EDGES_PCT = (1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100)


@cached
def cycles_by_depth(power: Record, battery: Design) -> Floats:
    """Return the record's cycles between each pair of `DEPTH_EDGES_PCT`, in % of nameplate capacity."""
    start_pct = 100 * battery.usable_share * battery.rest_share
    state, turns = np.array([start_pct, start_pct, 0.0]), []
    for _, trace in traces(power, battery.terms, battery):
        turns.append(_turning_points(trace.stored_kwh * (100 / battery.capacity_kwh), DEPTH_EDGES_PCT[0], state))
    points = np.concatenate([*turns, [state[1 if state[2] > 0 else 0]]])
    # The library needs three points, and a repeated last one adds no cycle.
    cycles = np.array(rainflow.count_cycles([*points, points[-1]])).reshape(-1, 2)
    return np.histogram(np.minimum(cycles[:, 0], 100), DEPTH_EDGES_PCT, weights=cycles[:, 1])[0]


@kernel
def _turning_points(values: Floats, least_swing: float, state: Floats) -> Floats:
    """Return the peaks and valleys that are followed by a swing of at least `least_swing`.

    `state` is the lowest and highest value since the last turn, and the direction of travel (0 before the first).
    """
    turns, count = np.empty(values.size), 0
    lowest, highest, direction = state
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
        if direction <= 0 and value - lowest >= least_swing:
            turns[count], count, direction, highest = lowest, count + 1, 1.0, value
        elif direction >= 0 and highest - value >= least_swing:
            turns[count], count, direction, lowest = highest, count + 1, -1.0, value
    state[0], state[1], state[2] = lowest, highest, direction
    return turns[:count].copy()
