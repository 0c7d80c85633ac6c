"""What the reader tells the user about its work, and the wording that those sentences share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from engine.series import quality
from engine.series.findings import Finding
from engine.units import NS_PER_SECOND

_LONGEST_NAME = 400  # a name is there to be typed back, so only a damaged one is cut


@dataclass
class Notes:
    """Warnings ask for a look, repairs changed or left out data, and remarks say what was assumed."""

    warnings: list[str] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    findings: dict[str, str] = field(default_factory=dict)
    has_outliers: bool = False  # some were kept, so the shape of the day says nothing about the clock
    zone_guessed: bool = False  # the clocks of several zones change as the stamps do

    def marked(self, finding: Finding, note: str) -> str:
        """Return a note, and keep which finding it reports."""
        self.findings[note] = finding.value
        return note

    def sentences(self) -> list[str]:
        """Return every note once, the most pressing first."""
        return list(dict.fromkeys(self.warnings + self.repairs + self.remarks))


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "1,204 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 6, word: str = "and") -> str:
    """Return some names as a phrase, cut short if they are many."""
    items: Sequence[str] = [name[:_LONGEST_NAME] for name in names]
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def duration_text(duration_ns: float) -> str:
    """Return a duration in the largest unit that suits it."""
    return quality.duration_text(duration_ns / NS_PER_SECOND)


def time_text(time_ns: int, tz: object = None) -> str:
    """Return a time for a message, in a zone or as the clock shows it."""
    stamp = pd.Timestamp(int(time_ns), tz=tz)
    return f"{stamp:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
