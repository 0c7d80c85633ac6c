"""A stretch of a coarse record beside its clear sky: all that the cloud model knows of it."""

from dataclasses import dataclass

import numpy as np

from engine.series.record import Record
from engine.sky import clouds, sun
from engine.sky.envelope import Envelope, envelope_of
from engine.sky.unrest import unrest_of
from engine.units import NS_PER_SECOND, SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats, Ints

# An interval's clouds depend on this many intervals on each side, and its ends on its neighbours' clouds.
REACH = 4
MARGIN = REACH + 1
OWN = slice(MARGIN, -MARGIN)


@dataclass(frozen=True)
class Backdrop:
    """Some intervals of `size` seconds, with `MARGIN` more at each end."""

    start_s: int
    size: int
    means: Floats
    clear_means: Floats
    extra: Floats  # what each interval's clear sky is raised by, for light that the envelope cannot explain
    clear_nodes: Floats  # the clear sky at each full minute, from that at or before the start
    envelope: Envelope
    record: Record

    @classmethod
    def of(cls, record: Record, first: int, last: int) -> "Backdrop":
        """Return that of intervals `first` up to `last`."""
        size = round(record.step_s)
        envelope = envelope_of(record)
        means = np.maximum(record.read(first - MARGIN, last + MARGIN), 0)
        start_s = record.start_ns // NS_PER_SECOND + (first - MARGIN) * size
        nodes = envelope.at(sun.nodes_s(np.array([start_s, start_s + means.size * size]), SECONDS_PER_MINUTE))
        # A straight line's mean is its value in the middle, so the longest tick that fits the grid is exact.
        tick_s = int(np.gcd.reduce([start_s, size, SECONDS_PER_MINUTE]))
        clear_means = _ticks(nodes, start_s, means.size * size, tick_s).reshape(means.size, -1).mean(axis=1)
        extra = np.where((means > 20 * clear_means) & (means > 0), means, 0)
        return cls(start_s, size, means, clear_means + extra, extra, nodes, envelope, record)

    @property
    def starts_s(self) -> Ints:
        """Return when each interval starts, in seconds since 1970 UTC."""
        return self.start_s + self.size * np.arange(self.means.size)

    @property
    def index(self) -> Floats:
        """Return each interval's light over its clear sky, or NaN at night."""
        unknown = np.full(self.means.size, np.nan)
        return np.divide(self.means, self.clear_means, out=unknown, where=self.clear_means > 0)

    @property
    def height(self) -> Floats:
        """Return each interval's clear sky over its peak."""
        return self.clear_means / (self.envelope.peak or 1)

    @property
    def sunniness(self) -> Floats:
        """Return the mean index of the fortnight around each interval."""
        return self._at_own_hours(self.envelope.sunniness)

    @property
    def brightest(self) -> Floats:
        """Return the index of the brightest hours in the three days around each interval."""
        return self._at_own_hours(self.envelope.brightest)

    @property
    def unrest(self) -> Floats:
        """Return a row of `unrest_of` for each interval."""
        return self._at_own_hours(unrest_of(self.record))

    def _at_own_hours(self, hourly: Floats) -> Floats:
        hours = (self.starts_s + self.size // 2) // SECONDS_PER_HOUR
        return hourly.take(hours - self.envelope.first_hour, axis=0, mode="clip")

    def clear(self, lo: int, hi: int, tick_s: int) -> Floats:
        """Return a row of the clear sky at each tick for intervals `lo` up to `hi`, counted from the margin's end."""
        after_node_s = self.start_s % SECONDS_PER_MINUTE + (MARGIN + lo) * self.size
        nodes = self.clear_nodes[after_node_s // SECONDS_PER_MINUTE :]
        rows = _ticks(nodes, after_node_s, (hi - lo) * self.size, tick_s).reshape(hi - lo, -1)
        rows += self.extra[OWN][lo:hi, None]
        return rows


def _ticks(nodes: Floats, start_s: int, length_s: int, tick_s: int) -> Floats:
    first = start_s % SECONDS_PER_MINUTE // tick_s
    needed = nodes[: length_s // SECONDS_PER_MINUTE + 3]
    return clouds.between_nodes(needed, first, length_s // tick_s, SECONDS_PER_MINUTE // tick_s)
