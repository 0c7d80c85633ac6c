"""The worst-case ramp over time, beside the ramps that were measured."""

import math
from dataclasses import dataclass

import numpy as np

from engine.errors import GENERATE_SECONDS, InputError
from engine.runtime import work
from engine.runtime.compiled import kernel
from engine.series.record import Record
from engine.units import NS_PER_SECOND, SECONDS_PER_MINUTE, Floats
from engine.worst_case.clear_sky import ClearSky
from engine.worst_case.motion import Motions, Vector, Window, motion_at
from engine.worst_case.shapes import Shape, swept_share, swept_shares

LONGEST_STEP_S = 120.0
# A window whose output stays below this share of full output is night, or an outage.
_DARK = 0.02
_ROUNDING_PCT_S = 1e-9
_BYTES_PER_SAMPLE = 48


@dataclass(frozen=True)
class Comparison:
    """All that the bound over time rests on. `full_output` is 100 %, in the unit of the measured `output`."""

    output: Record
    full_output: float
    clear: ClearSky
    shape: Shape
    motions: Motions | Vector
    window: Window
    of_network: bool = False  # the output is the mean of a network's sensors
    caution: str = ""  # why the output may be a poor stand-in for the plant's

    def __post_init__(self) -> None:
        if not self.full_output > 0:
            raise InputError("The measured output is never above zero, so it has no ramps to check.")
        longest_s = min(LONGEST_STEP_S, self.window.length_s / 2)
        if self.output.step_s > longest_s:
            raise InputError(
                f"The data has a value every {self.output.step_s:g} s, and checking the bound needs one at least "
                f"every {longest_s:g} s.",
                remedy=GENERATE_SECONDS,
            )


@dataclass(frozen=True)
class Envelope:
    """A stretch of the record. Entry `i` of `ramp` is the change from sample `i` to the next.

    Output is in % of full output and ramps in % a second. `bound` has no safety factor, and is NaN for no estimate.
    """

    output_pct: Floats
    ramp_pct_s: Floats
    bound_pct_s: Floats


def envelope(comparison: Comparison, lo: int = 0, hi: int | None = None) -> Envelope:
    """Return the measured ramps and their bound for samples `lo` up to `hi`."""
    record, window, clear = comparison.output, comparison.window, comparison.clear
    hi = record.length if hi is None else hi
    step_s, start_s = record.step_s, record.start_ns / NS_PER_SECOND
    before, after = (min(int(seconds / step_s + 1e-9), record.length) for seconds in (window.before_s, window.after_s))
    work.require(
        "Comparing the ramps with the bound",
        memory_bytes=(hi - lo + before + after) * _BYTES_PER_SAMPLE,
        advice="Use data with a longer step, or a shorter search window.",
    )
    output = record.read(lo - before, hi + after + 1)
    output *= 100 / comparison.full_output
    first_node = (start_s + (lo - before + 0.5) * step_s - clear.first_s) / clear.spacing_s
    swing = _swing(output, clear.values, first_node, step_s / clear.spacing_s, before, after)
    swing *= _swept_per_s(comparison, lo, hi)
    own = output[before : before + hi - lo + 1]
    ramp = np.diff(own)
    ramp /= step_s
    _level_with_bound(ramp, swing)
    return Envelope(own[:-1], ramp, swing)


@kernel
def _level_with_bound(ramps: Floats, bounds: Floats) -> None:
    """Put the ramps that pass their bound only by rounding on it: a window's whole swing in one step just meets it."""
    for i in range(ramps.size):
        if 0 < abs(ramps[i]) - bounds[i] < _ROUNDING_PCT_S:
            ramps[i] = math.copysign(bounds[i], ramps[i])


def _swept_per_s(comparison: Comparison, lo: int, hi: int) -> Floats:
    shape, motions, step_s = comparison.shape, comparison.motions, comparison.output.step_s
    if isinstance(motions, Vector):
        return swept_share(shape, motions.speed_m_s * step_s, motions.toward_deg) / step_s
    # Cloud motion changes slowly, so it is found once a minute and held.
    hold = max(round(SECONDS_PER_MINUTE / step_s), 1)
    nodes_s = comparison.output.start_ns / NS_PER_SECOND + np.arange(lo // hold, (hi - 1) // hold + 1) * hold * step_s
    speed, toward = motion_at(motions, nodes_s, comparison.window, step_s)
    return np.repeat(swept_shares(shape, speed * step_s, toward) / step_s, hold)[lo % hold :][: hi - lo]


@kernel
def _swing(output: Floats, clear: Floats, first_node: float, nodes_a_step: float, before: int, after: int) -> Floats:
    """Return (highest − lowest clear-sky index in the window) × clear-sky output, for all samples but the margins.

    Cut into blocks of the window's width, any window is the end of one block and the start of the next. So two
    running extremes give them all, whatever the width (van Herk, 1992).
    """
    size, width = output.size - 1, before + after + 1
    out = np.empty(size - width + 1)
    sky, index = np.empty(size), np.empty(size)
    for i in range(size):
        place = min(max(first_node + i * nodes_a_step, 0.0), clear.size - 1.000001)
        node = int(place)
        sky[i] = clear[node] + (clear[node + 1] - clear[node]) * (place - node)
        index[i] = output[i] / sky[i]
    highs, lows = np.empty(width), np.empty(width)
    for start in range(0, out.size, width):
        high, low = -math.inf, math.inf
        for j in range(width - 1, -1, -1):
            # A comparison with NaN is false, which passes over gaps and low sun.
            high = index[start + j] if index[start + j] > high else high
            low = index[start + j] if index[start + j] < low else low
            highs[j], lows[j] = high, low
        high, low = -math.inf, math.inf
        for j in range(min(width, out.size - start)):
            newest = index[start + j + width - 1]
            high = newest if newest > high else high
            low = newest if newest < low else low
            top, own = max(high, highs[j]), sky[start + j + before]
            out[start + j] = (top - min(low, lows[j])) * own if top * own > 100 * _DARK else math.nan
    return out
