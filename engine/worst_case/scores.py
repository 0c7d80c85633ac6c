"""How well the bound holds: the paper's Eq. 7 to 11."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.runtime import progress
from engine.runtime.cache import cached
from engine.runtime.compiled import kernel
from engine.series.passes import bounded_pass
from engine.series.record import CHUNK_SAMPLES
from engine.units import NS_PER_SECOND, SECONDS_PER_MINUTE, Floats
from engine.worst_case.envelope import Comparison, Envelope, envelope

WINDOWS_MIN = (2, 10, 30)
# Table I of the paper: non-compliance and overestimation in %, over 90 partly cloudy days.
PUBLISHED = {2: (1.1, 64.3), 10: (2.9, 56.8), 30: (5.9, 50.4)}
_SLOT_MIN = 2
_SLOT_NS = _SLOT_MIN * SECONDS_PER_MINUTE * NS_PER_SECOND
_SLOTS_ALIGNED = max(WINDOWS_MIN) // _SLOT_MIN


@dataclass(frozen=True)
class Score:
    """The two errors over the evaluation windows that have an estimate. Each is None if no window defines it."""

    windows: int
    missed: int
    non_compliance_pct: float | None
    overestimation_pct: float | None


@dataclass(frozen=True)
class DayPeak:
    """A day's largest ramp, and the bound at that moment without a safety factor: None for no estimate."""

    date: dt.date
    sample: int
    ramp_pct_s: float
    bound_pct_s: float | None

    def contained(self, safety: float = 1.0) -> bool | None:
        """Return whether the bound held, or None if there was none."""
        return None if self.bound_pct_s is None else self.ramp_pct_s <= safety * self.bound_pct_s


@dataclass(frozen=True)
class Check:
    """Measured ramps against the bound, in slots of two minutes by the clock. NaN marks a slot without an estimate."""

    ratio: Floats  # the largest of measured ramp over bound
    ramp_at_ratio_pct_s: Floats
    largest_pct_s: Floats
    days: tuple[DayPeak, ...]

    @property
    def steepest(self) -> DayPeak:
        """Return the day with the largest ramp."""
        return max(self.days, key=lambda day: day.ramp_pct_s)

    def score(self, window_min: int, safety: float = 1.0) -> Score:
        """Return the bound's score over windows of 2, 10 or 30 minutes."""
        return score_ratios(_largest_in(self.ratio, window_min) / safety)

    def flat_score(self, window_min: int, flat_pct_s: float) -> Score:
        """Return the score of a constant assumption, over the same windows."""
        return score_ratios(_largest_in(self.largest_pct_s, window_min) / flat_pct_s)

    def exceedances(self, safety: float = 1.0) -> tuple[Floats, Floats]:
        """Return the ramp that passed the bound furthest in each missed slot, and its excess, both in %/s."""
        missed = self.ratio / safety > 1
        ramps = self.ramp_at_ratio_pct_s[missed]
        return ramps, ramps * (1 - safety / self.ratio[missed])


def score_ratios(ratios: Floats) -> Score:
    """Return the score of windows with these largest ratios of measured to estimated ramp. NaN is no estimate."""
    scored = ratios[~np.isnan(ratios)]
    held = scored[scored <= 1]
    missed = scored.size - held.size
    non_compliance = 100 * missed / scored.size if scored.size else None
    return Score(scored.size, missed, non_compliance, 100 * float(1 - held.mean()) if held.size else None)


@cached
def check_bound(comparison: Comparison) -> Check:
    """Return how the bound compares with every measured ramp."""
    record = comparison.output
    lead_ns = record.start_ns % (_SLOT_NS * _SLOTS_ALIGNED)
    count = ((lead_ns + record.length * record.step_ns) // (_SLOT_NS * _SLOTS_ALIGNED) + 1) * _SLOTS_ALIGNED
    # The slots are held twice while they are written to the cache.
    with bounded_pass(
        record, "Checking the bound", bytes_per_sample=48, ns_per_sample=40, more_bytes=2 * 3 * 8 * count
    ):
        return _check_in_slots(comparison, lead_ns, count)


def _check_in_slots(comparison: Comparison, lead_ns: int, count: int) -> Check:
    record = comparison.output
    slots, peaks = np.full((3, count), np.nan), []
    edges = record.day_edges.tolist()
    days_at_once = max(CHUNK_SAMPLES // int(np.diff(edges).max()), 1)
    for first in progress.steps(range(0, len(record.dates), days_at_once), "Checking the bound"):
        own = edges[first : first + days_at_once + 1]
        part = envelope(comparison, own[0], own[-1])
        _fill_slots(part.ramp_pct_s, part.bound_pct_s, lead_ns + own[0] * record.step_ns, record.step_ns, slots)
        for date, lo, hi in zip(record.dates[first:], own, own[1:], strict=False):
            peaks.append(_day_peak(date, part, own[0], lo, hi))
    if not any(peaks):
        raise InputError("The measured output never changes from one sample to the next, so it has no ramps to check.")
    return Check(slots[0], slots[1], slots[2], tuple(filter(None, peaks)))


def _day_peak(date: dt.date, part: Envelope, offset: int, lo: int, hi: int) -> DayPeak | None:
    at = _steepest(part.ramp_pct_s, lo - offset, hi - offset)
    if at < 0:
        return None
    bound = float(part.bound_pct_s[at])
    return DayPeak(date, offset + at, abs(float(part.ramp_pct_s[at])), None if np.isnan(bound) else bound)


def _largest_in(slots: Floats, window_min: int) -> Floats:
    return np.fmax.reduce(slots.reshape(-1, window_min // _SLOT_MIN), axis=1)


@kernel
def _steepest(ramps: Floats, lo: int, hi: int) -> int:
    at, largest = -1, 0.0
    for i in range(lo, hi):
        if abs(ramps[i]) > largest:
            at, largest = i, abs(ramps[i])
    return at


@kernel
def _fill_slots(ramps: Floats, bounds: Floats, first_ns: int, step_ns: int, slots: Floats) -> None:
    """Raise the three rows of `Check` to what these samples hold. A flat output under a bound of zero has no ratio."""
    lo = 0
    while lo < ramps.size:
        slot = (first_ns + lo * step_ns) // _SLOT_NS
        hi = min(-((first_ns - (slot + 1) * _SLOT_NS) // step_ns), ramps.size)
        worst, at_worst, largest = -1.0, 0.0, 0.0
        for i in range(lo, hi):
            ramp = abs(ramps[i])
            ratio = ramp / bounds[i]
            if ratio >= 0:
                largest = max(largest, ramp)
                if ratio > worst:
                    worst, at_worst = ratio, ramp
        if worst >= 0 and not slots[0, slot] >= worst:
            slots[0, slot], slots[1, slot] = worst, at_worst
        if worst >= 0 and not slots[2, slot] >= largest:
            slots[2, slot] = largest
        lo = hi
