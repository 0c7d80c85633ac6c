"""What decides a battery, in a few numbers that cost far less than sizing one."""

import math

import numpy as np

from engine.plant.parameters import Plant
from engine.plant.smoothing import smooth_over_area
from engine.ramps.scoring import Scorer, StepLimits
from engine.runtime.compiled import kernel
from engine.series.record import Record
from engine.units import NS_PER_SECOND, Floats

LIMIT_PU_S = 0.1 / 60
_SIDES_M = Plant(rated_kw=50_000, dc_kw=65_000).sides_m()


def plant_powers(ghi: Floats, step_s: float) -> tuple[Floats, Floats]:
    """Return about the power of a small roof and of a 50 MW plant, as shares of their ratings."""
    record = Record("", lambda lo, hi: ghi[lo:hi], 0, round(step_s * NS_PER_SECOND), ghi.size, "ghi")
    smooth = smooth_over_area(record, _SIDES_M, 10).read()
    return ghi / 1000, np.minimum(smooth * 1.12 / 1000, 1)


def need_and_violations(power: Floats, step_s: float, days: float) -> tuple[float, float]:
    """Return the battery power that the worst 90 minutes of a month take, and the minutes a day in violation.

    Both have a little added, so that months that need no battery do not rule a ratio.
    """
    per_minute = 60 / step_s
    need = _worst(_shortfall(power, LIMIT_PU_S * step_s), math.ceil(3 * days * per_minute))
    violations = np.count_nonzero(np.abs(np.diff(power)) > LIMIT_PU_S * step_s) / per_minute / days
    return need + 0.08, violations + 5


def published_energy(power: Floats, step_s: float) -> float:
    """Return the sizing paper's violation energy, in hours of the rating. It tells how long steep ramps run on."""
    allowed = LIMIT_PU_S * step_s
    totals = Scorer(StepLimits(allowed, allowed, 0), step_s).feed(power, power, np.array([0, power.size]))
    return float(totals["published_up"][0] + totals["published_down"][0])


def falls(power: Floats, lags: tuple[int, ...], count: int) -> list[float]:
    """Return the mean of the `count` deepest falls over each of some numbers of steps."""
    return [_worst(power[:-lag] - power[lag:], count) for lag in lags]


def _worst(values: Floats, count: int) -> float:
    return float(np.sort(values[values > 0])[-count:].sum()) / count


@kernel
def _shortfall(power: Floats, fall: float) -> Floats:
    """Return the power that a battery must add so that the output never falls by more than `fall` a step."""
    out, level = np.zeros(power.size), 0.0
    for t in range(power.size):
        if power[t] >= 0:
            level = max(power[t], level - fall)
            out[t] = level - power[t]
        else:
            level = 0.0
    return out
