"""The distribution of daytime ramps, gathered a piece at a time in bounded memory."""

import math
from dataclasses import dataclass

import numpy as np

from engine.ramps.rule import TOLERANCE
from engine.runtime.compiled import kernel
from engine.units import Floats, Ints

# The paper's daytime is output above zero. A little more keeps a sensor's offset from turning night into day.
DAYTIME_PU = 0.002
EXTREME_QUANTILE = 0.997

# A ramp's bin is the leading bits of its float64: 1,024 bins to each doubling, so that a bin's middle is within 0.05 %.
_SHIFT = 42
_FIRST_BIN, _LAST_BIN = (np.array([2.0**-20, 2.0**20]).view(np.int64) >> _SHIFT).tolist()
_CURVE_POINTS = 120


@dataclass(frozen=True)
class RampStatistics:
    """Daytime ramps in p.u. a step. The share `exceeded[i]` of them is at least as large as `ramps_pu[i]`."""

    count: int
    std_pu: float
    p997_pu: float
    max_pu: float
    beyond_limit: int
    ramps_pu: Floats
    exceeded: Floats


@kernel
def daytime_changes(values: Floats, per_unit: float) -> Floats:
    """Return the changes in p.u. between neighbouring values of which at least one is daytime. Gaps give none."""
    changes, count = np.empty(values.size), 0
    for t in range(1, values.size):
        if math.isnan(values[t] - values[t - 1]) or max(values[t], values[t - 1]) <= DAYTIME_PU * per_unit:
            continue
        changes[count] = (max(values[t], 0.0) - max(values[t - 1], 0.0)) / per_unit
        count += 1
    return changes[:count]


@kernel
def daytime_ramps_by_day(values: Floats, edges: Ints, per_unit: float) -> tuple[Floats, Floats]:
    """Return a row of the sizes of each day's `daytime_changes`, filled up with zeros, and how many each row has."""
    counts, longest = np.zeros(edges.size - 1), 1
    for day in range(counts.size):
        longest = max(longest, edges[day + 1] - edges[day])
    ramps = np.zeros((counts.size, longest))
    for day in range(counts.size):
        changes = daytime_changes(values[edges[day] : edges[day + 1]], per_unit)
        counts[day] = changes.size
        for place in range(changes.size):
            ramps[day, place] = abs(changes[place])
    return ramps, counts


class RampTally:
    """Counts of ramps by size and direction. Spread, maximum and counts are exact; percentiles are within 0.05 %."""

    def __init__(self, rise_limit_pu: float = math.inf, fall_limit_pu: float = math.inf) -> None:
        self._limits = (rise_limit_pu + TOLERANCE, fall_limit_pu + TOLERANCE)
        self._counts = np.zeros((2, _LAST_BIN - _FIRST_BIN + 1), dtype=np.int64)  # rises, falls
        self._sums = np.zeros(3)  # of ramps, of their squares, and of those beyond the limit
        self.largest_pu = 0.0

    def add(self, changes_pu: Floats) -> None:
        """Count some ramps, none of them NaN."""
        largest = _count(changes_pu, changes_pu.view(np.int64), *self._limits, self._counts, self._sums)
        self.largest_pu = max(self.largest_pu, largest)

    def statistics(self) -> RampStatistics:
        """Return the statistics of the ramps so far. They are NaN if there are none."""
        reached = np.cumsum(self._counts.sum(axis=0))
        count = int(reached[-1])
        if not count:
            return RampStatistics(0, math.nan, math.nan, math.nan, 0, np.empty(0), np.empty(0))
        sizes = self._bin_sizes()

        def ranked(ranks: Ints) -> Floats:
            return np.where(ranks >= count - 1, self.largest_pu, sizes[np.searchsorted(reached, ranks + 1)])

        rank, between = divmod(EXTREME_QUANTILE * (count - 1), 1)
        below, above = ranked(np.minimum(int(rank) + np.arange(2), count - 1))
        mean, mean_square = self._sums[:2] / count
        larger = np.unique(np.geomspace(1, count, _CURVE_POINTS).round().astype(np.int64))[::-1]
        return RampStatistics(
            count=count,
            std_pu=math.sqrt(max(mean_square - mean**2, 0)),
            p997_pu=float(below + between * (above - below)),
            max_pu=self.largest_pu,
            beyond_limit=int(self._sums[2]),
            ramps_pu=ranked(count - larger),
            exceeded=larger / count,
        )

    def histogram(self, edges_pu: Floats) -> Ints:
        """Return the number of ramps between each pair of edges. Falls are negative."""
        sizes = self._bin_sizes()
        return np.histogram(np.stack([sizes, -sizes]), edges_pu, weights=self._counts)[0]

    def _bin_sizes(self) -> Floats:
        middles = ((np.arange(_FIRST_BIN, _LAST_BIN + 1) << _SHIFT) + (1 << _SHIFT - 1)).view(np.float64)
        middles[0] = 0.0
        return np.minimum(middles, self.largest_pu)


@kernel
def _count(changes: Floats, bits: Ints, rise_limit: float, fall_limit: float, counts: Ints, sums: Floats) -> float:
    largest = total = squares = beyond = 0.0
    for t in range(changes.size):
        change = changes[t]
        size_bits = (bits[t] & 0x7FFF_FFFF_FFFF_FFFF) >> _SHIFT
        counts[int(change < 0), min(max(size_bits, _FIRST_BIN), _LAST_BIN) - _FIRST_BIN] += 1
        total += change
        squares += change * change
        beyond += (change > rise_limit) | (-change > fall_limit)
        largest = max(largest, abs(change))
    sums[0], sums[1], sums[2] = sums[0] + total, sums[1] + squares, sums[2] + beyond
    return largest
