"""The four ways in which operators measure a ramp. None of them looks across a gap."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from engine.ramps.rule import PRODUCING, RampLimit, RuleTerms
from engine.runtime import cache
from engine.runtime.compiled import Call, kernel
from engine.series.record import Chunk, Record
from engine.units import NS_PER_DAY, NS_PER_SECOND, SECONDS_PER_MINUTE, Floats, Ints

Marks = NDArray[np.int8]
_ALL_BUT_THE_SIGN = 2**63 - 1


def steps_per_minute(step_s: float) -> int:
    """Return the whole number of steps nearest to a minute."""
    return max(1, round(SECONDS_PER_MINUTE / step_s))


@dataclass(frozen=True)
class Verdicts:
    """What a rule makes of each sample of a chunk. By block means, a block's verdict stands at its first sample.

    `changes_kw` holds, for each of `RuleTerms.scored`, the measured change: NaN where no whole window lies behind.
    `broken` is 1 for a rise and -1 for a fall that breaks a limit, by the first limit that it breaks. `counted` is 1
    for the samples that compliance is a share of.
    """

    changes_kw: list[Floats]
    broken: Marks
    counted: Marks


class Meter:
    """Judges an output that arrives in a record's consecutive chunks, which hold the available power."""

    def __init__(self, terms: RuleTerms, record: Record) -> None:
        kind = _Blocks if terms.measure == "means" else _Windows
        self._gauges = [kind(limit, terms, record) for limit in terms.scored(record.step_s)]

    def judge(self, chunk: Chunk, out: Floats) -> Verdicts:
        """Return the verdicts for the next chunk."""
        changes, broken = self.measure(chunk, out)
        return Verdicts(changes, broken, self._gauges[0].counted(chunk, changes[0]))

    def count(self, chunk: Chunk, out: Floats) -> tuple[Floats, Floats]:
        """Return the rises and the falls that violate on each day. A meter is used for this alone, or not at all."""
        ups, downs = _count(self.measure(chunk, out)[1], chunk.edges)
        return ups, downs

    def measure(self, chunk: Chunk, out: Floats) -> tuple[list[Floats], Marks]:
        """Return `changes_kw` and `broken` of the verdicts, without the work of finding what counts."""
        out = np.ascontiguousarray(out)
        changes, marks = zip(*(gauge.measure(chunk, out) for gauge in self._gauges), strict=True)
        broken = marks[0]
        for further in marks[1:]:
            broken = np.where(broken, broken, self._gauges[0].gathered(further))
        return list(changes), broken


class Counting:
    """The samples that count towards compliance on each day: from the cache, or from a pass that others may share."""

    def __init__(self, power: Record, terms: RuleTerms) -> None:
        # They do not depend on what is allowed.
        terms = RuleTerms((RampLimit(terms.limits[0].window_s, 0.0, 0.0),), terms.rated_kw, terms.measure)
        self._power, self._meter, self._pieces = power, Meter(terms, power), list[Floats]()
        self.key = cache.key_of("counted", power, terms)
        self._found = cache.load(self.key)

    def calls(self, chunk: Chunk) -> list[Call]:
        """Return the call that counts the record's next chunk, if one is needed."""
        return [partial(self._count, chunk)] if self._found is None else []

    def by_day(self) -> Floats:
        """Return the counts, after a pass of its own unless one has been shared."""
        if self._found is None:
            for chunk in () if self._pieces else self._power.chunks("Preparing the data"):
                self._count(chunk)
            self._found = np.concatenate(self._pieces)
            cache.save(self.key, self._found)
        return self._found

    def _count(self, chunk: Chunk) -> None:
        self._pieces.append(_count(self._meter.judge(chunk, chunk.values).counted, chunk.edges)[0])


class _Past:
    """The latest values of a series that arrives in pieces."""

    def __init__(self, size: int) -> None:
        self._values = np.full(size, math.nan)

    def passed(self, values: Floats) -> Floats:
        """Return the values that came before these."""
        earlier, size = self._values, self._values.size
        self._values = np.concatenate([earlier[values.size :], values[-size:]])
        return earlier

    def before(self, values: Floats) -> Floats:
        return np.concatenate([self.passed(values), values])


class Tally:
    """Counts each day's violations, and finds its steepest rise and fall over a minute whatever the rule."""

    def __init__(self, terms: RuleTerms, record: Record) -> None:
        self._meter, minute = Meter(terms, record), steps_per_minute(record.step_s)
        same = terms.measure == "rolling" and terms.limits[0].steps(record.step_s) == minute
        self._past = None if same else _Past(min(minute, record.length))

    def feed(self, chunk: Chunk, out: Floats) -> dict[str, Floats]:
        """Return rows for `Totals`."""
        changes, broken = self._meter.measure(chunk, out)
        rises, falls = _extremes(_differences(self._past.passed(out), out) if self._past else changes[0], chunk.edges)
        ups, downs = _count(broken, chunk.edges)
        return {"measured_up": ups, "measured_down": downs, "worst_rise": rises, "worst_fall": falls}


class _Windows:
    """One limit over a window that moves with each sample."""

    def __init__(self, limit: RampLimit, terms: RuleTerms, record: Record) -> None:
        self._lag, self._terms = limit.steps(record.step_s), terms
        span_s = self._lag * record.step_s
        self._allowed = limit.up_kw_s * span_s + terms.rounding_kw, limit.down_kw_s * span_s + terms.rounding_kw
        # A window that outlasts the record measures nothing, however long it is.
        self._lag = min(self._lag, record.length)
        self._out, self._power = _Past(self._lag), _Past(self._lag)

    def measure(self, _chunk: Chunk, out: Floats) -> tuple[Floats, Marks]:
        is_range = self._terms.measure == "range"
        changes = _ranges(self._out.before(out), self._lag) if is_range else _differences(self._out.passed(out), out)
        return changes, _marks(changes, *self._allowed)

    def counted(self, chunk: Chunk, changes: Floats) -> Marks:
        return _producing(self._power.before(chunk.values), changes, PRODUCING * self._terms.rated_kw)

    def gathered(self, marks: Marks) -> Marks:
        return marks


class _Blocks:
    """One limit between the means of consecutive blocks, which start afresh at each local midnight."""

    def __init__(self, limit: RampLimit, terms: RuleTerms, record: Record) -> None:
        self._limit, self._terms, self._record = limit, terms, record
        self._block_ns = max(round(limit.window_s * NS_PER_SECOND), record.step_ns)
        self._out, self._power, self._size = _Past(1), _Past(1), _Past(1)
        self._bounds, self._whole = np.empty(0, np.int64), np.empty(0, bool)

    def measure(self, chunk: Chunk, out: Floats) -> tuple[Floats, Marks]:
        self._cut(chunk)
        # Blocks differ in size where the step does not divide them, so the limit spans their true distance.
        sizes = self._size.before(np.diff(self._bounds).astype(np.float64))
        apart_s, change = (
            (sizes[1:] + sizes[:-1]) / 2 * self._record.step_s,
            np.diff(self._out.before(self._means(out))),
        )
        up = change > self._limit.up_kw_s * apart_s + self._terms.rounding_kw
        down = -change > self._limit.down_kw_s * apart_s + self._terms.rounding_kw
        return self._at_starts(change, math.nan), self._at_starts(up.astype(np.int8) - down, 0)

    def counted(self, chunk: Chunk, changes: Floats) -> Marks:
        means, least_kw = self._power.before(self._means(chunk.values)), PRODUCING * self._terms.rated_kw
        return self._at_starts(_producing(means, changes[self._bounds[:-1]], least_kw), 0)

    def gathered(self, marks: Marks) -> Marks:
        """Return another limit's violations as at most one for each of these blocks."""
        starts = self._bounds[:-1]
        falls, rises = np.minimum.reduceat(marks, starts), np.maximum.reduceat(marks, starts)
        return self._at_starts(np.where(falls, falls, rises), 0)

    def _means(self, values: Floats) -> Floats:
        return np.where(self._whole, np.add.reduceat(values, self._bounds[:-1]) / np.diff(self._bounds), math.nan)

    def _at_starts(self, values: np.ndarray, elsewhere: float) -> np.ndarray:
        spread = np.full(self._bounds[-1], elsewhere, values.dtype)
        spread[self._bounds[:-1]] = values
        return spread

    def _cut(self, chunk: Chunk) -> None:
        record, step_ns, block_ns, starts = self._record, self._record.step_ns, self._block_ns, []
        for lo, hi in zip(chunk.edges[:-1].tolist(), chunk.edges[1:].tolist(), strict=True):
            time = record.time(chunk.offset + lo)
            since_ns = (time.tz_localize(None) - time.tz_localize(None).normalize()).value
            blocks = np.arange(since_ns // block_ns, (since_ns + (hi - lo - 1) * step_ns) // block_ns + 1)
            starts.append(lo + np.maximum(-((since_ns - blocks * block_ns) // step_ns), 0))
            if lo == 0:
                begun = since_ns % block_ns < step_ns
        self._bounds = np.append(np.concatenate(starts), chunk.edges[-1])
        # Only the record's own ends can cut a block short.
        self._whole = np.ones(self._bounds.size - 1, bool)
        self._whole[0] = begun or chunk.offset > 0
        if chunk.offset + chunk.values.size == record.length:
            end_ns = since_ns + (hi - lo) * step_ns
            self._whole[-1] &= end_ns % block_ns < step_ns or end_ns >= NS_PER_DAY


def _differences(past: Floats, values: Floats) -> Floats:
    """Return each value minus the one as many steps earlier as `past` is long, or NaN where a gap lies between."""
    changes = np.empty(values.size)
    if _subtract(past, values, changes) or values.size < past.size:
        _blank_after_gaps(np.concatenate((past, values)), past.size, changes)
    return changes


@kernel
def _subtract(past: Floats, values: Floats, changes: Floats) -> int:
    """Fill in the differences, and return how many have a gap at either end."""
    lag, gaps = past.size, 0
    for t in range(min(lag, values.size)):
        changes[t] = values[t] - past[t]
        gaps += changes[t] != changes[t]
    later, rest = values[lag:], changes[lag:]
    for t in range(later.size):
        rest[t] = later[t] - values[t]
        gaps += rest[t] != rest[t]
    return gaps


@kernel
def _blank_after_gaps(values: Floats, lag: int, changes: Floats) -> None:
    unbroken = 0
    for t in range(values.size):
        unbroken = 0 if math.isnan(values[t]) else unbroken + 1
        if t >= lag >= unbroken:
            changes[t - lag] = math.nan


@kernel
def _ranges(values: Floats, lag: int) -> Floats:
    """Return highest minus lowest of each `lag + 1` values: negative unless the highest point is the later one."""
    changes, size = np.empty(values.size - lag), lag + 1
    # Cut into blocks of one window, each window is the end of one block and the start of the next.
    tops, bottoms = np.empty(size, np.int64), np.empty(size, np.int64)
    for start in range(0, changes.size, size):
        top = bottom = start + lag
        highest = lowest = values[top]
        for t in range(start + lag, start - 1, -1):
            top, highest = (t, values[t]) if values[t] > highest else (top, highest)
            bottom, lowest = (t, values[t]) if values[t] < lowest else (bottom, lowest)
            tops[t - start], bottoms[t - start] = top, bottom
        highest, lowest = -math.inf, math.inf
        for t in range(start, min(start + size, changes.size)):
            if t > start:
                new = values[t + lag]
                top, highest = (t + lag, new) if new >= highest else (top, highest)
                bottom, lowest = (t + lag, new) if new <= lowest else (bottom, lowest)
            high_at, low_at = tops[t - start], bottoms[t - start]
            high_at, low_at = (
                top if highest >= values[high_at] else high_at,
                bottom if lowest <= values[low_at] else low_at,
            )
            changes[t] = values[max(high_at, low_at)] - values[min(high_at, low_at)]
    _blank_after_gaps(values, lag, changes)
    return changes


@kernel
def _marks(changes: Floats, rise: float, fall: float) -> Marks:
    marks = np.empty(changes.size, np.int8)
    for t in range(changes.size):
        marks[t] = np.int8(changes[t] > rise) - np.int8(-changes[t] > fall)
    return marks


@kernel
def _producing(power: Floats, changes: Floats, least_kw: float) -> Marks:
    """Mark the measured changes with power at either end. `power` starts a window before them."""
    marks, later = np.empty(changes.size, np.int8), power[power.size - changes.size :]
    for t in range(changes.size):
        marks[t] = (changes[t] == changes[t]) & ((power[t] > least_kw) | (later[t] > least_kw))
    return marks


@kernel
def _count(marks: Marks, edges: Ints) -> Floats:
    """Return how many marks are above zero on each day, and how many below."""
    rows = np.empty((2, edges.size - 1))
    for day in range(edges.size - 1):
        own, above, below = marks[edges[day] : edges[day + 1]], 0, 0
        for t in range(own.size):
            above, below = above + (own[t] > 0), below + (own[t] < 0)
        rows[0, day], rows[1, day] = above, below
    return rows


@kernel
def _extremes(changes: Floats, edges: Ints) -> Floats:
    rows = np.empty((2, edges.size - 1))
    for day in range(edges.size - 1):
        own, rise_bits, fall_bits = changes[edges[day] : edges[day + 1]], 0, 0
        for t in range(own.size):
            # Positive floats sort as their bits do, and a maximum of integers compiles to vector instructions.
            size = int(np.float64(own[t]).view(np.int64)) & _ALL_BUT_THE_SIGN
            rise_bits, fall_bits = max(rise_bits, size if own[t] > 0 else 0), max(fall_bits, size if own[t] < 0 else 0)
        rows[0, day], rows[1, day] = np.int64(rise_bits).view(np.float64), np.int64(fall_bits).view(np.float64)
    return rows
