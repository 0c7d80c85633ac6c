"""A nowcast that is sometimes wrong: the perfect forecast's ceiling, with drops missed and false alarms added.

Time is cut into blocks of one horizon. Draws are seeded by absolute time, and a day's alarms depend on that day alone.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.ramps.forecasts import horizon_steps, perfect_ceiling, with_surroundings
from engine.ramps.limiters import curtail
from engine.ramps.rule import PRODUCING, RuleTerms
from engine.runtime.cache import cached
from engine.runtime.compiled import kernel
from engine.series.record import Chunk, Record
from engine.units import NS_PER_SECOND, Floats, Ints

Flags = NDArray[np.bool_]
_HIT, _FALSE_ALARM, _ROUNDING_UP = range(3)  # independent streams of draws


@dataclass(frozen=True)
class Skill:
    """The share of drops that are announced, the share of alarms that are false, and the timing margin."""

    hit_pct: float
    false_pct: float = 0.0
    margin_s: float = 0.0
    seed: int = 0


@dataclass(frozen=True)
class AlarmCounts:
    """The blocks of a record that hold a drop, those of them that are announced, and the false alarms."""

    drops: int
    hits: int
    false_alarms: int

    @property
    def hit_pct(self) -> float:
        """Return the share of drops that were announced."""
        return 100 * self.hits / self.drops if self.drops else math.nan

    @property
    def false_pct(self) -> float:
        """Return the share of alarms that were false. A day with too few calm blocks gets fewer than stated."""
        alarms = self.hits + self.false_alarms
        return 100 * self.false_alarms / alarms if alarms else math.nan


def forecast_ceiling(power: Record, chunk: Chunk, terms: RuleTerms, horizon_s: float, skill: Skill | None) -> Floats:
    """Return the most that output may be at each sample of a chunk. With no `skill` the forecast is perfect."""
    perfect = _perfect(power, chunk, terms, horizon_s)
    if skill is None:
        return perfect
    blocks = _Blocks(power, chunk, terms, horizon_s, perfect)
    hits, false_alarms = blocks.alarms(skill)
    ceiling = np.where(np.repeat(hits, blocks.sizes), perfect, math.inf)
    _copy_drops(chunk.values, perfect, blocks.bounds, false_alarms, blocks.nearest_drops(), ceiling)
    if margin := round(skill.margin_s / power.step_s):
        from scipy.ndimage import minimum_filter1d

        for day in np.split(ceiling, chunk.edges[1:-1]):
            day[:] = minimum_filter1d(day, 2 * min(margin, day.size) + 1, mode="nearest")
    rise, fall = terms.up_kw_s * power.step_s, terms.down_kw_s * power.step_s
    _approach_at_the_limit(chunk.values, perfect, chunk.edges, rise, fall, ceiling)
    return ceiling


@cached
def count_alarms(power: Record, terms: RuleTerms, horizon_s: float, skill: Skill) -> AlarmCounts:
    """Return the alarms that a nowcast gives on a record."""
    counts = np.zeros(3, np.int64)
    for chunk in power.chunks("Counting the nowcast's alarms"):
        blocks = _Blocks(power, chunk, terms, horizon_s, _perfect(power, chunk, terms, horizon_s))
        counts += [np.count_nonzero(flags) for flags in (blocks.drops, *blocks.alarms(skill))]
    return AlarmCounts(*counts.tolist())


def _perfect(power: Record, chunk: Chunk, terms: RuleTerms, horizon_s: float) -> Floats:
    steps = min(horizon_steps(horizon_s, power.step_s), power.length)
    surrounded = with_surroundings(power, chunk, steps)
    return perfect_ceiling(surrounded, terms.down_kw_s * power.step_s, steps)[steps:-steps]


class _Blocks:
    """A chunk's blocks. One holds a drop if the perfect ceiling lies below the output of plain curtailment in it."""

    def __init__(self, power: Record, chunk: Chunk, terms: RuleTerms, horizon_s: float, perfect: Floats) -> None:
        block_ns = max(round(horizon_s * NS_PER_SECOND), power.step_ns)
        first_ns = power.start_ns + chunk.offset * power.step_ns
        last_ns = first_ns + (chunk.values.size - 1) * power.step_ns
        starts_ns = np.arange(first_ns // block_ns + 1, last_ns // block_ns + 1) * block_ns
        self.bounds: Ints = np.union1d(-((first_ns - starts_ns) // power.step_ns), chunk.edges)
        self.sizes = np.diff(self.bounds)
        starts = self.bounds[:-1]
        self._numbers = (first_ns + starts * power.step_ns) // block_ns
        self._days = np.searchsorted(chunk.edges, starts, side="right") - 1
        self._dates = np.array([date.toordinal() for date in power.dates[chunk.first_day :][: chunk.edges.size - 1]])

        days = np.split(chunk.values, chunk.edges[1:-1])
        curtailed = np.concatenate([curtail(day, terms.up_kw_s * power.step_s, math.nan) for day in days])
        self.drops: Flags = np.logical_or.reduceat(perfect < curtailed, starts)
        self._producing = np.logical_or.reduceat(chunk.values > PRODUCING * terms.rated_kw, starts)

    def alarms(self, skill: Skill) -> tuple[Flags, Flags]:
        """Return the drops that are announced, and the calm blocks that get a false alarm."""
        hits = self.drops & (_draws(self._numbers, skill.seed, _HIT) < skill.hit_pct / 100)
        hits_by_day = np.bincount(self._days, hits, self._dates.size)
        expected = hits_by_day * skill.false_pct / (100 - skill.false_pct)
        wanted = np.floor(expected + _draws(self._dates, skill.seed, _ROUNDING_UP))

        calm = np.flatnonzero(self._producing & ~self.drops)
        calm = calm[np.lexsort((_draws(self._numbers[calm], skill.seed, _FALSE_ALARM), self._days[calm]))]
        days = self._days[calm]
        place_in_day = np.arange(calm.size) - np.searchsorted(days, days)
        false_alarms = np.zeros(hits.size, bool)
        false_alarms[calm[place_in_day < wanted[days]]] = True
        return hits, false_alarms

    def nearest_drops(self) -> Ints:
        """Return for each block the nearest one with a drop, on the same day if that has any."""
        drops = np.flatnonzero(self.drops)
        if not drops.size:
            return np.zeros(self.drops.size, np.int64)
        # On this scale, other days lie further away than any block of the same day.
        places = np.arange(self.drops.size) + self._days * self.drops.size
        halfway = (places[drops[1:]] + places[drops[:-1]]) / 2
        return drops[np.searchsorted(halfway, places)]


def _draws(numbers: Ints, seed: int, stream: int) -> Floats:
    """Return a uniform draw that depends only on each number, the seed and the stream: the SplitMix64 hash."""
    mixed = numbers.astype(np.uint64) + np.uint64((3 * seed + stream + 1) * 0xD1B54A32D192ED03 % 2**64)
    mixed *= np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return ((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2**53


@kernel
def _copy_drops(power: Floats, perfect: Floats, bounds: Ints, alarms: Flags, sources: Ints, ceiling: Floats) -> None:
    """Give each false alarm the ceiling of its source block, as a share of the power."""
    for block in range(alarms.size):
        if not alarms[block]:
            continue
        source = sources[block]
        for step in range(min(bounds[block + 1] - bounds[block], bounds[source + 1] - bounds[source])):
            here, there = bounds[block] + step, bounds[source] + step
            if perfect[there] < power[there] and power[here] >= 0:
                ceiling[here] = power[here] * perfect[there] / power[there]


@kernel
def _approach_at_the_limit(
    power: Floats, perfect: Floats, edges: Ints, rise: float, fall: float, ceiling: Floats
) -> None:
    """Raise a ceiling where it would itself break the limit: an alarm that starts late is followed at the limit.

    Only where the perfect forecast steps down too, because its horizon is short, does the ceiling step with it.
    """
    for day in range(edges.size - 1):
        out = math.nan
        for t in range(edges[day], edges[day + 1]):
            if not math.isnan(out):
                most_fall = fall
                if ceiling[t] == perfect[t] and perfect[t - 1] - perfect[t] > fall:
                    most_fall = perfect[t - 1] - perfect[t]
                ceiling[t] = max(ceiling[t], out - most_fall)
            highest = min(ceiling[t], out + rise) if not math.isnan(out) else ceiling[t]
            out = highest if highest < power[t] else power[t]
