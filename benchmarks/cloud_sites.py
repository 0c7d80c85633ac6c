"""The ten measured sites behind the cloud model."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import measurements
from engine.series.record import Record
from engine.units import NS_PER_SECOND

# The model's form and its levels were chosen on these, but for its features of haze, winter and latitude.
DESIGN_SITES = ("Cachoeira", "Copenhagen", "Golden", "Helsinki", "Oahu")
_FULL_WEIGHT_DAYS = 7


@dataclass(frozen=True)
class Station:
    """A site's measured irradiance, in minutes or seconds."""

    name: str
    records: list[Record]

    @property
    def weight(self) -> float:
        """Return its weight in the fit. Sites weigh alike, but for those too short to show their climate."""
        return min(sum(len(record.dates) for record in self.records) / _FULL_WEIGHT_DAYS, 1)


def stations(folder: Path) -> list[Station]:
    """Return the ten sites."""
    return [
        Station("Albuquerque", [measurements.albuquerque(folder)]),
        Station("Copenhagen", [measurements.dtu(folder)]),
        *(Station(name.title(), measurements.minute_site(folder, name)) for name in measurements.MINUTE_SITES),
        Station("Oahu", [measurements.oahu(folder)]),
        Station("Varennes", measurements.varennes(folder)),
    ]


def means_of(record: Record, step_s: int) -> Record:
    """Return the means over intervals that are counted from the record's start. One with any gap is a gap."""
    count = round(step_s / record.step_s)
    size = 2**18 // count * count
    end = record.length // count * count
    pieces = (record.read(lo, min(lo + size, end)) for lo in range(0, end, size))
    means = np.concatenate([piece.reshape(-1, count).mean(axis=1) for piece in pieces])
    return record.derive(
        ("means", count), lambda lo, hi: means[lo:hi].copy(), step_ns=step_s * NS_PER_SECOND, length=means.size
    )
