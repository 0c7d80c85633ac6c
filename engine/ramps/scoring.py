"""Violations from step to step, and their energy by both definitions."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.ramps.rule import RuleTerms
from engine.runtime.compiled import kernel
from engine.units import SECONDS_PER_HOUR, Floats, Ints

_BLOCK = 65  # the 64 steps within it fill whole vectors
_ROUNDING = 1e-7  # as a share of the tolerance


@dataclass(frozen=True)
class StepLimits:
    """The changes allowed in one step, and the margin by which a violation must pass them, in kW."""

    rise: float
    fall: float
    tolerance: float

    @classmethod
    def under(cls, terms: RuleTerms, step_s: float) -> "StepLimits":
        """Return the tightest rates of these terms over one step, widened by their tolerance."""
        span_s = step_s * terms.widening
        return cls(terms.up_kw_s * span_s, terms.down_kw_s * span_s, terms.rounding_kw)


class Scorer:
    """Scores an output that arrives in consecutive pieces of whole days."""

    def __init__(self, limits: StepLimits, step_s: float) -> None:
        self._limits, self._step_h = limits, step_s / SECONDS_PER_HOUR
        self._state = np.array([math.nan, math.nan, 0.0, 0.0])

    def feed(self, power: Floats, out: Floats, edges: Ints) -> dict[str, Floats]:
        """Return rows for `Totals`, with a value for each day between `edges`."""
        limits = self._limits
        rows = _score(power, out, edges, limits.rise, limits.fall, limits.tolerance, self._state)
        rows[2:] *= self._step_h
        names = "steps_up steps_down published_up published_down balancing_up balancing_down delivered curtailed"
        return dict(zip(names.split(), rows, strict=True))


@kernel
def _score(
    power: Floats, out: Floats, edges: Ints, rise: float, fall: float, tolerance: float, state: Floats
) -> Floats:
    rows = np.empty((8, edges.size - 1))
    previous, follower, excess_up, excess_down = state[0], state[1], state[2], state[3]
    # A limiter's output runs along the limit, and passes it by a rounding error on every other step.
    most_rise, most_fall = rise + tolerance * _ROUNDING, fall + tolerance * _ROUNDING
    for day in range(edges.size - 1):
        ups = downs = 0
        published_up = published_down = balancing_up = balancing_down = 0.0
        for lo in range(edges[day], edges[day + 1], _BLOCK):
            block = out[lo : min(lo + _BLOCK, edges[day + 1])]
            steep = 0 if follower == previous and -most_fall <= block[0] - previous <= most_rise else 1
            for t in range(block.size - 1):
                change = block[t + 1] - block[t]
                steep += not ((change <= most_rise) & (change >= -most_fall))
            if not steep:  # the usual block, with nothing to score
                previous = follower = block[-1]
                excess_up = excess_down = 0.0
                continue
            for t in range(block.size):
                # Beside a gap every comparison fails, so nothing is scored and the follower starts afresh.
                now = block[t]
                over_up, over_down = now - previous - rise, previous - now - fall
                excess_up = excess_up + over_up if over_up > tolerance else 0.0
                excess_down = excess_down + over_down if over_down > tolerance else 0.0
                ups, downs = ups + (over_up > tolerance), downs + (over_down > tolerance)
                published_up, published_down = published_up + excess_up, published_down + excess_down
                lowest, highest = follower - fall, follower + rise
                held_up = lowest if lowest > now else now
                previous, follower = now, highest if highest < held_up else held_up
                balancing_up += now - follower if now > follower else 0.0
                balancing_down += follower - now if follower > now else 0.0
        rows[0, day], rows[1, day], rows[2, day], rows[3, day] = ups, downs, published_up, published_down
        rows[4, day], rows[5, day] = balancing_up, balancing_down
        rows[6, day], rows[7, day] = _energies(power[edges[day] : edges[day + 1]], out[edges[day] : edges[day + 1]])
    state[0], state[1], state[2], state[3] = previous, follower, excess_up, excess_down
    return rows


@partial(kernel, fastmath={"reassoc"})  # reordered sums compile to vector instructions
def _energies(power: Floats, out: Floats) -> tuple[float, float]:
    delivered = curtailed = 0.0
    for t in range(out.size):
        known = not math.isnan(out[t])
        delivered += out[t] if known else 0.0
        curtailed += power[t] - out[t] if known else 0.0
    return delivered, curtailed
