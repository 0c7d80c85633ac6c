"""What the reader found in a dataset, for code that acts on it."""

from collections.abc import Iterable
from enum import StrEnum


class Finding(StrEnum):
    """A kind of note. Its value is stored with the dataset."""

    NEGATIVES_ZEROED = "negatives_zeroed"
    STEP_CHANGES = "step_changes"
    VALUES_REPEATED = "values_repeated"
    SPIKES = "spikes"
    OFF_THE_SUN = "off_the_sun"
    ZONE = "zone"  # how it was settled, where the files name none
    SKIPPED_HOUR = "skipped_hour"
    OTHER_PRICES = "other_prices"


# The words by which each is known in a dataset that was stored with notes alone.
_AS_FIRST_STORED = {
    "Counted as zero": Finding.NEGATIVES_ZEROED,
    "Each value holds for": Finding.STEP_CHANGES,
    "each value is repeated": Finding.VALUES_REPEATED,
    "where no other value passes": Finding.SPIKES,
    "The daylight in the data is centred": Finding.OFF_THE_SUN,
    "stamps name no time zone": Finding.ZONE,
    "stamps change with daylight saving": Finding.ZONE,
    "in the hour that clocks skip": Finding.SKIPPED_HOUR,
}


def migrated_findings(notes: Iterable[str]) -> dict[str, str]:
    """Return the findings of a dataset that was stored without any, by the notes that report them."""
    return {note: finding.value for note in notes for words, finding in _AS_FIRST_STORED.items() if words in note}
