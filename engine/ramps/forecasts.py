"""The most that output may be, given a forecast of the power to come. Neither forecast looks across a gap."""

import math

import numpy as np

from engine.runtime.compiled import inlined, kernel
from engine.series.record import Chunk, Record
from engine.units import Floats


def horizon_steps(horizon_s: float, step_s: float) -> int:
    """Return the steps within a horizon: at least one."""
    return max(1, math.floor(horizon_s / step_s + 1e-9))


def with_surroundings(power: Record, chunk: Chunk, steps: int) -> Floats:
    """Return a chunk's values with `steps` more of the record on either side."""
    end = chunk.offset + chunk.values.size
    return np.concatenate([power.read(chunk.offset - steps, chunk.offset), chunk.values, power.read(end, end + steps)])


def perfect_ceiling(power_kw: Floats, fall_kw: float, steps: int) -> Floats:
    """Return the lowest `power[t + k] + k * fall_kw` for k from 1 to `steps`, or infinity where no sample follows."""
    ceiling = np.full(power_kw.size, math.inf)
    _between_gaps(power_kw, fall_kw, steps, ceiling)
    return ceiling


@kernel
def _between_gaps(power_kw: Floats, fall_kw: float, steps: int, ceiling: Floats) -> None:
    start = 0
    for end in range(power_kw.size + 1):
        if end == power_kw.size or math.isnan(power_kw[end]):
            if end - start > 1:
                _lowest_ahead(power_kw[start + 1 : end], fall_kw, steps, ceiling[start : end - 1])
            start = end + 1


@inlined
def _lowest_ahead(ahead: Floats, fall_kw: float, steps: int, ceiling: Floats) -> None:
    # Cut into blocks of one horizon, each window is the end of one block and the start of the next, so two running
    # minima give it whatever the horizon.
    for start in range(0, ahead.size, steps):
        block, following, result = ahead[start : start + steps], ahead[start + steps :], ceiling[start:]
        lowest = math.inf
        for t in range(block.size - 1, -1, -1):
            value = block[t] + t * fall_kw
            lowest = value if value < lowest else lowest
            result[t] = lowest
        lowest = math.inf
        for t in range(block.size):
            result[t] = (result[t] if result[t] < lowest else lowest) + (1 - t) * fall_kw
            if t < following.size:
                value = following[t] + (steps + t) * fall_kw
                lowest = value if value < lowest else lowest


@kernel
def persistence_ceiling(power_kw: Floats, fall_kw: float, steps: int) -> Floats:
    """Return `fall_kw` above the mean of the last `steps` samples, this one included."""
    ceiling = np.empty(power_kw.size)
    total, held = 0.0, 0
    for t in range(power_kw.size):
        if math.isnan(power_kw[t]):
            total, held, ceiling[t] = 0.0, 0, math.inf
        elif held < steps:
            total, held = total + power_kw[t], held + 1
            ceiling[t] = total / held + fall_kw
        else:
            total += power_kw[t] - power_kw[t - steps]
            ceiling[t] = total * (1 / steps) + fall_kw
    return ceiling
