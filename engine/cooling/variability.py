"""Which windows of a record are the most variable, by how far the irradiance travels up and down in them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import GENERATE_SECONDS, InputError
from engine.runtime import progress, work
from engine.runtime.cache import cached
from engine.series.gaps import bridge_gaps
from engine.series.record import CHUNK_SAMPLES, Record
from engine.sky.synthetic import can_generate
from engine.units import SECONDS_PER_MINUTE, Floats, Ints

# Loggers drop a sample now and then. A longer gap may hide the very ramp that the schedule is for.
LONGEST_BRIDGE_S = 3.0
FEWEST_STEPS = 3
_BYTES_PER_WINDOW = 64


@dataclass(frozen=True)
class Candidates:
    """Windows a minute or a step apart: their first samples, and their mean change a second (NaN with a gap)."""

    starts: Ints
    change_per_s: Floats

    def best(self, among: np.ndarray | slice = slice(None)) -> int | None:
        """Return the position of the most variable complete window among some, or None if there is none."""
        change = self.change_per_s[among]
        if np.isnan(change).all():
            return None
        return int(np.arange(self.starts.size)[among][np.nanargmax(change)])


def window_samples(record: Record, minutes: float) -> int:
    """Return how many samples a window holds, if the record is fine and long enough for one."""
    samples = round(minutes * SECONDS_PER_MINUTE / record.step_s)
    if samples < FEWEST_STEPS:
        raise InputError(
            f"The data is too coarse: with a value every {record.step_s:,g} s, a window of {minutes:g} min holds no "
            "cloud passages to smooth. Use data with a value about every second, or generate seconds from this data.",
            remedy=GENERATE_SECONDS if can_generate(record) else None,
        )
    if samples > record.length:
        raise InputError(
            f"The window of {minutes:g} min is longer than the data, which covers "
            f"{record.length * record.step_s / SECONDS_PER_MINUTE:.4g} min. Shorten the window.",
            field="cooling.minutes",
        )
    return samples


def bridged(record: Record) -> Record:
    """Return the record with straight lines across the shortest gaps."""
    return bridge_gaps(record, LONGEST_BRIDGE_S)


def candidates(record: Record, minutes: float) -> Candidates:
    """Return every window of this length that starts a whole number of minutes into the record."""
    samples = window_samples(record, minutes)
    block = max(round(SECONDS_PER_MINUTE / record.step_s), 1)
    blocks, count = -(-samples // block), (record.length - samples) // block + 1
    work.require(
        "Looking for the most variable window",
        memory_bytes=count * _BYTES_PER_WINDOW,
        advice="Choose a shorter period.",
        field="data.end",
    )
    entering, inside = _travel(record, block)

    def window_sums(values: Floats) -> Floats:
        totals = np.append(0, np.cumsum(values))
        return totals[blocks : blocks + count] - totals[:count]

    travel = window_sums(np.nan_to_num(inside) + entering) - entering[:count]
    change_per_s = np.maximum(travel, 0) / (max(blocks * block - 1, 1) * record.step_s)
    return Candidates(np.arange(count) * block, np.where(window_sums(np.isnan(inside)) > 0, np.nan, change_per_s))


def daily_best(record: Record, found: Candidates) -> list[int]:
    """Return the position of each day's most variable window, for the days that have a complete one."""
    edges = np.searchsorted(found.starts, record.day_edges)
    days = (found.change_per_s[lo:hi] for lo, hi in pairwise(edges))
    return [int(lo + np.nanargmax(day)) for lo, day in zip(edges, days, strict=False) if not np.isnan(day).all()]


@cached
def _travel(record: Record, block: int) -> tuple[Floats, Floats]:
    """Return for each block the change on entering it, and the sum of the changes inside it (NaN with a gap)."""
    record, size = bridged(record), max(CHUNK_SAMPLES // block, 1) * block
    entering, inside = [], []
    for lo in progress.steps(range(0, record.length, size), "Looking for the most variable window"):
        values = np.maximum(record.read(lo - 1, min(lo + size, record.length)), 0)
        values = np.pad(values, (0, -(values.size - 1) % block), mode="edge")
        changes = np.abs(np.diff(values)).reshape(-1, block)
        entering.append(np.nan_to_num(changes[:, 0]))
        inside.append(np.where(np.isnan(values[1::block]), np.nan, changes[:, 1:].sum(axis=1)))
    return np.concatenate(entering), np.concatenate(inside)
