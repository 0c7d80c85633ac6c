"""What the reader found in a dataset, for code that acts on it.

A stored dataset of format version 1 holds its findings only as sentences. Each finding therefore has fixed words, which
the reader writes through this list. They are part of that format, and must not be reworded.
"""

from enum import StrEnum


class Finding(StrEnum):
    """A kind of note, by the words that mark it."""

    NEGATIVES_ZEROED = "Counted as zero"
    STEP_CHANGES = "Each value holds for"
    VALUES_REPEATED = "each value is repeated"
    SPIKES = "spike"
    TIME_ZONE = "time zone"

    def is_in(self, *notes: str) -> bool:
        """Return whether one of these notes reports it."""
        return any(self.value in note for note in notes)
