"""What a pass over a record takes. It holds whole days at a time, so its memory follows the step, not the length."""

from contextlib import AbstractContextManager

from engine.runtime import work
from engine.series.record import Record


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
