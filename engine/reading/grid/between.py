"""What a value does between rows that come only when it moves.

A logger that writes on a change is silent while the value stands, so its rows are held. A historian that compresses
(swinging door) keeps only the corners of straight lines, so its rows are joined. Held, its slow ramps would be cliffs.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.reading.grid.cadence import Cadence, Gaps, usual_step_within
from engine.reading.grid.means import Grid
from engine.reading.rows.spool import Window
from engine.reading.times.stamps import NS_PER_HOUR
from engine.units import NS_PER_DAY, NS_PER_SECOND, Floats, Ints

# "either" is data that could be both, and would give other ramps as each.
Between = Literal["hold", "join", "either"]

_SILENT_STEPS = 2
_COARSEST_FOR_RAMPS_NS = 60 * NS_PER_SECOND
_CLIFF = 0.03  # of the peak
_FEWEST_CLIFFS = 3
_FEWEST_ROWS = 20
_DARK = 0.02  # of the peak
_SHORTEST_NIGHT_H = 6
_DEEP_NIGHT_NS = 3 * NS_PER_HOUR  # on either side of its middle
_BLOCK_STEPS = 2**17


def held_on_change(cadence: Cadence, gaps: Gaps, values: Floats, said: bool) -> Cadence | None:
    """Return the cadence of a logger that is silent for as long as the value stands, if these rows come from one.

    Unless it is `said`, it takes bursts of rows at all paces that never repeat a value, and several silences.
    """
    longest = NS_PER_DAY if said else 6 * NS_PER_HOUR
    silent = (gaps.sizes > (cadence.hold_ns or 1.5 * cadence.steps_ns[-1])) & (gaps.sizes <= longest)
    if not silent.any():
        return None
    if not said:
        bursts = cadence.hold_ns is not None and gaps.quantile(0.8) > 2 * gaps.quantile(0.2)
        if not bursts or gaps.counts[silent].sum() < 3 or repeats(values):
            return None
    step = min(usual_step_within(gaps.quantile(0.5)), cadence.step_ns)
    return Cadence(step, cadence.phase_ns % step, hold_ns=int(gaps.sizes[silent][-1] * 1.01), on_change=True)


def repeats(values: Floats) -> bool:
    """Return whether rows often have the value of the row before, which a log of changes leaves out."""
    return bool((np.diff(values) == 0).mean() > 0.02)


def between_rows(window: Window, step_ns: int) -> Between | None:
    """Return what irregular rows show of the time between them, or None if that changes no ramp at this step."""
    sizes, changes = np.diff(window.times), np.abs(np.diff(window.values))
    levels = np.abs(window.values)
    peak = np.fmax.reduce(levels, initial=0)
    lit = np.maximum(levels[:-1], levels[1:]) > _DARK * peak
    silent = lit & (sizes >= _SILENT_STEPS * step_ns) & (sizes <= NS_PER_HOUR)
    cliffs = changes[silent & (changes > _CLIFF * peak)]
    too_few = cliffs.size < _FEWEST_CLIFFS and cliffs.sum() <= np.nansum(changes) / 10
    if too_few or step_ns > _COARSEST_FOR_RAMPS_NS:
        return None
    if _writes_each_minute(window.times):
        return "hold"
    moved = lit & ~np.isnan(changes) & ~_ends_the_usual_silence(sizes)
    if moved.sum() < _FEWEST_ROWS:
        return "either"
    # A change is logged once it passes a dead band, so none is smaller and many are just that size.
    least, small = np.quantile(changes[moved], [0.01, 0.1], method="lower")
    if least > 0.75 * small > 0:
        return "hold"
    # A line has two ends, so a historian also writes where a level stretch ends, with next to no change.
    level = changes[silent & moved] < np.median(cliffs) / 10
    return "join" if level.sum() > level.size / 4 else "either"


def _writes_each_minute(times: Ints) -> bool:
    """Return whether one second of the minute has a row far more often than the others, as a logger's heartbeat."""
    seconds = np.unique((times + NS_PER_SECOND // 2) // NS_PER_SECOND)
    counts = np.sort(np.bincount(seconds % 60, minlength=60))
    minutes = np.minimum(np.diff(seconds), 120).sum() / 60
    return bool(counts[-1] > 0.8 * minutes and 0 < counts[-2] < 0.8 * counts[-1])


def _ends_the_usual_silence(sizes: Ints) -> np.ndarray:
    """Return which rows come because the longest silence that a logger allows has passed, and not for a change."""
    seconds = (sizes + NS_PER_SECOND // 2) // NS_PER_SECOND
    longest = seconds == np.quantile(seconds, 0.98, method="lower")
    return longest & (longest.mean() > 0.05)


def joining(cadence: Cadence, gaps: Gaps) -> Cadence:
    """Return the cadence for straight lines: as fine as the timestamps, and across silences of up to an hour."""
    step = min(cadence.step_ns, usual_step_within(max(gaps.divisor, NS_PER_SECOND)))
    longest = gaps.sizes[gaps.sizes <= NS_PER_HOUR].max(initial=0)
    return dataclasses.replace(
        cadence, step_ns=step, phase_ns=0, hold_ns=max(cadence.hold_ns or 0, int(longest * 1.01))
    )


def lines(starts: Ints, ends: Ints, firsts: Floats, lasts: Floats, grid: Grid) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield straight lines from a first to a last value, cut at the grid's steps, with the mean of each piece."""
    origin = starts[0] - (starts[0] - grid.start_ns) % grid.step_ns
    for low in range(int(origin), int(ends[-1]), _BLOCK_STEPS * grid.step_ns):
        edges = low + np.arange(min(_BLOCK_STEPS, -((low - ends[-1]) // grid.step_ns)) + 1) * grid.step_ns
        near = slice(np.searchsorted(ends, low), np.searchsorted(starts, edges[-1]))
        knots = np.unique(np.clip(np.concatenate([edges, starts[near], ends[near]]), low, edges[-1]))
        rows = np.searchsorted(starts, knots[:-1], "right") - 1
        inside = (rows >= 0) & (knots[1:] <= ends[rows])
        rows, begin, end = rows[inside], knots[:-1][inside], knots[1:][inside]
        share = (begin - starts[rows] + (end - begin) / 2) / (ends[rows] - starts[rows])
        yield begin, end, firsts[rows] + share * (lasts[rows] - firsts[rows])


@dataclass(frozen=True)
class Night:
    """The middle of a series' night as a time of day in UTC, and the level up to which it counts as dark."""

    middle_ns: int
    dark: float

    def reached(self, starts: Ints, ends: Ints, values: Floats) -> np.ndarray:
        """Return which values of the daytime would last into the depth of the night. Their logger has failed."""
        until_night = (self.middle_ns - _DEEP_NIGHT_NS - starts) % NS_PER_DAY
        return (values > self.dark) & (ends - starts > until_night)


def night_of(window: Window) -> Night | None:
    """Return the longest time of day at which no row is lit, if that is long enough for a night."""
    dark = _DARK * float(np.fmax.reduce(window.values, initial=0))
    lit = np.unique(window.times[window.values > dark] % NS_PER_DAY)
    if not lit.size:
        return None
    unlit = np.diff(lit, append=lit[0] + NS_PER_DAY)
    if unlit.max() < _SHORTEST_NIGHT_H * NS_PER_HOUR:
        return None
    return Night(int(lit[unlit.argmax()] + unlit.max() // 2) % NS_PER_DAY, dark)
