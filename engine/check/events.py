"""Violations joined into events: one rise or one fall each."""

import math
from dataclasses import dataclass

import numpy as np

from engine.check.spans import Spans, Worst
from engine.ramps.measures import Marks, Verdicts
from engine.runtime.compiled import kernel
from engine.units import Floats, Ints

MOST_EVENTS = 50_000
# The columns of an event. The last two are needed only while it is open.
_FIRST, _LAST, _SIGN, _VIOLATIONS, _DEPTH, _STEEPEST, _LIMIT, _RATIO, _SEEN, _BASE = range(10)
_WIDTH = _SEEN


@dataclass(frozen=True)
class Events:
    """The worst `MOST_EVENTS` of `count` events, the worst first. `first` and `last` are their violating samples.

    `sign` is 1 for a rise and -1 for a fall. `steepest_kw` is the measured change that lies furthest past its limit,
    which is number `limit` of the scored ones and is passed `times_limit` times over.
    """

    count: int
    first: Ints
    last: Ints
    sign: Ints
    violations: Ints
    depth_kw: Floats
    steepest_kw: Floats
    limit: Ints
    times_limit: Floats


class EventFinder:
    """Joins the violations of consecutive chunks."""

    def __init__(self, spans: Spans) -> None:
        self._spans = spans
        self._past = np.full(int(spans.lags.max()) + spans.block, math.nan)
        self._open = np.zeros(_BASE + 1)
        self._worst = Worst(_WIDTH, (_RATIO, _DEPTH), MOST_EVENTS)

    def feed(self, offset: int, out: Floats, verdicts: Verdicts, changes: Floats) -> None:
        """Take the next chunk. `changes` has a row for each limit."""
        spans, joined = self._spans, np.concatenate([self._past, out])
        self._past = joined[-self._past.size :].copy()
        limits = np.array([spans.lags, spans.rise_kw, spans.fall_kw])
        closed = _join(verdicts.broken, changes, joined, offset, limits, spans.rounding_kw, spans.block, self._open)
        self._worst.add(closed)

    def finish(self) -> Events:
        """Return the events, once the last chunk is in."""
        if self._open[_SIGN]:
            self._worst.add(self._open[None, :_WIDTH])
        columns = self._worst.rows().T.copy()
        first, last, sign, violations, limit = columns[[_FIRST, _LAST, _SIGN, _VIOLATIONS, _LIMIT]].astype(np.int64)
        depth, steepest, ratio = columns[[_DEPTH, _STEEPEST, _RATIO]]
        return Events(self._worst.count, first, last, sign, violations, depth, steepest, limit, ratio)


@kernel
def _join(
    broken: Marks, changes: Floats, out: Floats, offset: int, limits: Floats, rounding: float, block: int, event: Floats
) -> Floats:
    """Return the events that end here, and leave the open one in `event`. `out` starts some samples earlier."""
    closed, count, reach = np.empty((256, _WIDTH)), 0, int(limits[0, 0])
    start = offset + broken.size - out.size
    for t in range(broken.size):
        sign = broken[t]
        if not sign:
            continue
        now, end = offset + t, min(t + block, broken.size)
        if sign != event[_SIGN] or now - event[_LAST] > reach:
            if event[_SIGN]:
                if count == len(closed):
                    closed = _doubled(closed)
                for column in range(_WIDTH):
                    closed[count, column] = event[column]
                count += 1
            event[:] = 0.0
            event[_FIRST], event[_SIGN], event[_SEEN], event[_BASE] = now, sign, -1, math.inf
        lag = 0 if block == 1 else reach
        for limit in range(len(changes)):
            allowed = limits[1 if sign > 0 else 2, limit]
            for u in range(t, end):
                change = sign * changes[limit, u]
                if change > allowed + rounding:
                    lag = max(lag, int(limits[0, limit]))
                    if change > event[_RATIO] * allowed:
                        event[_STEEPEST], event[_LIMIT], event[_RATIO] = change, limit, change / allowed
        # The depth is the furthest that output moves the event's way, from the start of its first window on.
        base, depth = event[_BASE], event[_DEPTH]
        for u in range(int(event[_SEEN] if event[_SEEN] >= 0 else now - lag) - start, offset + end - start):
            level = sign * out[u]
            base = level if level < base else base
            depth = level - base if level - base > depth else depth
        event[_BASE], event[_DEPTH], event[_SEEN], event[_LAST] = base, max(depth, event[_STEEPEST]), offset + end, now
        event[_VIOLATIONS] += 1
    return closed[:count]


@kernel
def _doubled(rows: Floats) -> Floats:
    # Loops compile in a tenth of the time that numpy's copying takes.
    longer = np.empty((2 * len(rows), _WIDTH))
    for row in range(len(rows)):
        for column in range(_WIDTH):
            longer[row, column] = rows[row, column]
    return longer
