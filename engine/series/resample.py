"""Means over blocks of the clock, such as whole minutes, computed a piece at a time."""

import math
from functools import lru_cache

import numpy as np

from engine.errors import InputError
from engine.runtime import cache, progress
from engine.runtime.compiled import kernel
from engine.series.record import CHUNK_SAMPLES, Record
from engine.units import NS_PER_SECOND, SECONDS_PER_MINUTE, Floats

# One cache entry holds at most this many means, made from at most this many samples.
_PIECE_MEANS = 100_000
_PIECE_SAMPLES = 16 * CHUNK_SAMPLES


def minute_means(record: Record) -> Record:
    """Return the means of the clock's minutes, or the record itself if its step is a minute or more."""
    return block_means(record, SECONDS_PER_MINUTE)


def block_means(record: Record, step_s: float) -> Record:
    """Return the means of blocks that follow the local clock, or the record itself if it is no finer than that.

    A sample that straddles two blocks is shared between them by time. A block is a gap if more than half of it is
    missing, since a few samples would pass for a mean and add ramps. Means are computed when first read, then cached.

    Args:
        record: A record of any quantity. The means keep its unit.
        step_s: The length of a block in seconds.
    """
    if not (math.isfinite(step_s) and step_s > 0):
        raise InputError(f"The step of the means must be a positive number of seconds, not {step_s}.")
    block_ns = round(step_s * NS_PER_SECOND)
    if record.step_ns >= block_ns:
        return record
    clock_ns = record.start_ns + round(record.time(0).utcoffset().total_seconds()) * NS_PER_SECOND
    lead_ns = clock_ns % block_ns
    length = -(-(lead_ns + record.length * record.step_ns) // block_ns)
    piece = max(1, min(_PIECE_MEANS, _PIECE_SAMPLES * record.step_ns // block_ns))
    key = cache.key_of(record, "block means", block_ns)

    # Consecutive reads often share a piece.
    @lru_cache(maxsize=3)
    def kept_piece(start: int) -> Floats:
        stop = min(start + piece, length)
        return cache.remember(f"{key}/{start}", lambda: _means(record, block_ns, lead_ns, start, stop), shared=False)

    def source(lo: int, hi: int) -> Floats:
        starts = range(lo - lo % piece, hi, piece)
        return np.concatenate([kept_piece(start)[max(lo - start, 0) : hi - start] for start in starts])

    grid = {"start_ns": record.start_ns - lead_ns, "step_ns": block_ns, "length": length}
    return record.derive(("block means", block_ns), source, **grid)


def _means(record: Record, block_ns: int, lead_ns: int, start: int, stop: int) -> Floats:
    means = np.empty(stop - start)
    at_once = max(1, 2 * CHUNK_SAMPLES * record.step_ns // block_ns)
    for first in range(start, stop, at_once):
        progress.report()
        out = means[first - start : first - start + at_once]
        lo, skip_ns = divmod(first * block_ns - lead_ns, record.step_ns)
        values = record.read(lo, lo - (-(skip_ns + out.size * block_ns) // record.step_ns))
        if skip_ns or block_ns % record.step_ns:
            _weighted_means(values, record.step_ns, block_ns, skip_ns, out)
        else:
            _row_means(values.reshape(out.size, -1), out)
        del values  # so that the next read lands in the same memory, which the processor still has at hand
    return means


def _row_means_loop(rows: Floats, out: Floats) -> None:
    width = rows.shape[1]
    for row in range(rows.shape[0]):
        total, present = 0.0, width
        for column in range(width):
            total += rows[row, column]
        if total != total:  # gaps are rare, and looking for them in each sample doubles the work
            total, present = 0.0, 0
            for column in range(width):
                value = rows[row, column]
                total += value if value == value else 0.0
                present += value == value
        out[row] = total / present if 2 * present >= width else np.nan


# Leave to reorder the sum lets the compiler add several samples at once.
_row_means = kernel(_row_means_loop, fastmath={"reassoc"})


@kernel
def _weighted_means(values: Floats, step_ns: int, block_ns: int, skip_ns: int, out: Floats) -> None:
    for block in range(out.size):
        begin = skip_ns + block * block_ns
        end = begin + block_ns
        total, present_ns = 0.0, 0
        for sample in range(begin // step_ns, (end - 1) // step_ns + 1):
            if not math.isnan(values[sample]):
                overlap_ns = min(end, (sample + 1) * step_ns) - max(begin, sample * step_ns)
                total += values[sample] * overlap_ns
                present_ns += overlap_ns
        out[block] = total / present_ns if 2 * present_ns >= block_ns else np.nan
