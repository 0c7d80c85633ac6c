"""Verdicts counted by day, by month and time of day, and by the size of the ramp."""

import math
from dataclasses import dataclass

import numpy as np

from engine.check.spans import Spans
from engine.ramps.measures import Marks, Verdicts
from engine.runtime.compiled import kernel
from engine.series.record import Chunk, Record
from engine.units import NS_PER_SECOND, Floats, Ints

UP, DOWN, COUNTED, SCORED, MISSING = range(5)
# Every zone's offset is a whole number of quarters of an hour, so each lies within one local hour.
QUARTERS = 96
_QUARTER_NS = 900 * NS_PER_SECOND
_BINS_A_SIDE, _BINS_A_LIMIT = 4000, 10


class Calendar:
    """Counts of `UP` to `MISSING` in the last axis: `by_day`, and `by_quarter` of an hour for each month."""

    def __init__(self, record: Record, sample_s: float) -> None:
        self._record, self._verdicts_a_step = record, record.step_s / sample_s
        months = np.array([date.year * 12 + date.month for date in record.dates])
        self._month_of_day = months - months[0]
        self.by_day = np.zeros((months.size, MISSING + 1), np.int64)
        self.by_quarter = np.zeros((self._month_of_day[-1] + 1, QUARTERS, MISSING + 1), np.int64)
        self._unscored = np.zeros((months.size, QUARTERS))

    def feed(self, chunk: Chunk, verdicts: Verdicts) -> Ints:
        """Take the next chunk, and return its totals."""
        out, step_ns = chunk.values, self._record.step_ns
        start_ns = self._record.start_ns + chunk.offset * step_ns
        quarters_ns = np.arange(-start_ns % _QUARTER_NS, (out.size - 1) * step_ns + 1, _QUARTER_NS)
        edges = np.union1d(-(-quarters_ns // step_ns), chunk.edges)
        counts = _counts(verdicts.broken, verdicts.counted, verdicts.changes_kw[0], out, edges)
        days = chunk.first_day + np.searchsorted(chunk.edges, edges[:-1], "right") - 1
        clock_ns = self._record.times(chunk.offset + edges[:-1]).tz_localize(None).asi8
        quarters = clock_ns // _QUARTER_NS % QUARTERS
        np.add.at(self.by_day, days, counts)
        np.add.at(self.by_quarter, (self._month_of_day[days], quarters), counts)
        np.add.at(self._unscored, (days, quarters), np.diff(edges) * self._verdicts_a_step - counts[:, SCORED])
        return counts.sum(axis=0)

    def missing_while_producing(self) -> float:
        """Return the missing samples, each weighted by how often that time of day counts."""
        return float((self.by_quarter[..., MISSING] * self._counting_shares()).sum())

    def hidden_by_day(self) -> Floats:
        """Return the samples that would have counted on each day but for its gaps, with the window after each."""
        hidden = (self._unscored * self._counting_shares()[self._month_of_day]).sum(axis=1)
        return np.where(self.by_day[:, MISSING] > 0, np.maximum(hidden, 0), 0)

    def _counting_shares(self) -> Floats:
        """Return how often each quarter of an hour counts: in each month, or where that is not known in all."""
        counted, scored = self.by_quarter[..., COUNTED], self.by_quarter[..., SCORED]
        overall = counted.sum(axis=0) / np.maximum(scored.sum(axis=0), 1)
        return np.where(scored > 0, counted / np.maximum(scored, 1), overall)


@dataclass(frozen=True)
class Distribution:
    """The changes that one limit measured while the plant produced, and all that broke it.

    Bin `i` of `within` and of `beyond` starts at `(i - within.size / 2) * bin_kw`. The outermost hold all further out.
    """

    bin_kw: float
    within: Ints
    beyond: Ints


class Histograms:
    """A distribution for each limit."""

    def __init__(self, spans: Spans, rated_kw: float) -> None:
        self._spans = spans
        tenths = np.minimum(spans.rise_kw, spans.fall_kw) / _BINS_A_LIMIT
        # Under a tight limit the bins widen, so that they still reach from full charging to full export.
        wider = np.ceil(2.5 * rated_kw / _BINS_A_SIDE / tenths)
        self._bin_kw = np.minimum(tenths * wider, rated_kw / 10)
        self._counts = np.zeros((tenths.size, 2, 2 * _BINS_A_SIDE), np.int64)

    def feed(self, verdicts: Verdicts) -> None:
        """Take the next chunk."""
        spans = self._spans
        for limit, changes in enumerate(verdicts.changes_kw):
            allowed = (spans.rise_kw[limit], spans.fall_kw[limit], spans.rounding_kw)
            held = spans.block if limit else 1
            _bin(changes, verdicts.counted, held, allowed, self._bin_kw[limit], self._counts[limit])

    def finish(self) -> list[Distribution]:
        """Return the distributions, once the last chunk is in."""
        return [Distribution(float(kw), *counts) for kw, counts in zip(self._bin_kw, self._counts, strict=True)]


@kernel
def _counts(broken: Marks, counted: Marks, changes: Floats, out: Floats, edges: Ints) -> Ints:
    counts = np.empty((edges.size - 1, MISSING + 1), np.int64)
    for row in range(len(counts)):
        lo, hi = edges[row], edges[row + 1]
        marks, counting, measured, values = broken[lo:hi], counted[lo:hi], changes[lo:hi], out[lo:hi]
        ups = downs = total = scored = missing = 0
        for t in range(marks.size):
            ups, downs, total = ups + (marks[t] > 0), downs + (marks[t] < 0), total + counting[t]
            scored, missing = scored + (measured[t] == measured[t]), missing + (values[t] != values[t])
        counts[row] = ups, downs, total, scored, missing
    return counts


@kernel
def _bin(
    changes: Floats, counted: Marks, held: int, allowed: tuple[float, float, float], bin_kw: float, counts: Ints
) -> None:
    """Add to the counts within and beyond the limit. A counted sample stands for the `held` from it on."""
    rise, fall, rounding = allowed
    until, per_kw = 0, 1 / bin_kw
    for t in range(changes.size):
        change = changes[t]
        until = t + held if counted[t] else until
        beyond = (change > rise + rounding) | (-change > fall + rounding)
        if beyond or (t < until and not math.isnan(change)):
            # A ramp exactly at the limit belongs in the last bin inside it.
            place = int(min(max(abs(change) - rounding, 0.0) * per_kw, _BINS_A_SIDE - 1))
            counts[int(beyond), _BINS_A_SIDE + (place if change >= 0 else -1 - place)] += 1
