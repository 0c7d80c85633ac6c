"""What a pass over a record takes. It holds whole days at a time, so its memory follows the step, not the length."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress

from engine.runtime import work
from engine.runtime.compiled import thread_count
from engine.series.record import CHUNK_SAMPLES, LONG_SAMPLES, Chunk, Record


def bounded_pass(
    record: Record, what: str, *, bytes_per_sample: float, ns_per_sample: float, more_bytes: float = 0
) -> AbstractContextManager[None]:
    """Return `work.bounded` for a pass in `record.chunks()`. `more_bytes` is what it holds beside the chunk."""
    chunk_bytes = record.chunk_samples() * bytes_per_sample
    advice = "Choose a shorter period."
    if record.step_s < 1:
        advice = "Use data with a longer step, or a shorter record or window."
    seconds = record.length * ns_per_sample / 1e9
    return work.bounded(what, memory_bytes=chunk_bytes + more_bytes, seconds=seconds, advice=advice)


def first_pass(record: Record, label: str) -> Iterator[Chunk]:
    """Yield `record.chunks()`, while a second core works from the end of a long kept record to meet them."""
    reached = 0

    def from_the_end() -> None:
        for lo in reversed(range(0, record.length, CHUNK_SAMPLES)):
            if lo < reached + CHUNK_SAMPLES:
                return
            # The pass itself will come to the same fault, and report it.
            with suppress(Exception):
                record.read(lo, lo + CHUNK_SAMPLES)

    ahead = threading.Thread(target=from_the_end, name="reading ahead", daemon=True)
    try:
        for chunk in record.chunks(label):
            reached = chunk.offset + chunk.values.size
            if chunk.first_day == 0 and record.length >= LONG_SAMPLES and thread_count() > 1:
                ahead.start()
            yield chunk
    finally:
        reached = record.length
        if ahead.is_alive():
            ahead.join()
