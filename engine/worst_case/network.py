"""Sensors or combiners at known places, on one time grid."""

import dataclasses
import datetime as dt
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError, Remedy
from engine.series.dataset import Dataset
from engine.series.record import COMPANIONS, Record, Site
from engine.units import Floats
from engine.worst_case.shapes import Rectangle

# Places narrower than this, across over along, count as one line.
_LEAST_BREADTH = 0.02


@dataclass(frozen=True)
class Network:
    """Records of one quantity, and a row of metres east and north for each. `shape` is the plant, where it is known."""

    sensors: tuple[Record, ...]
    places_m: Floats
    name: str = ""
    shape: Rectangle | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.places_m.shape != (len(self.sensors), 2) or not np.isfinite(self.places_m).all():
            raise InputError("A network needs one position, in metres east and north, for each sensor.")
        if len({(each.start_ns, each.step_ns, each.length) for each in self.sensors}) > 1:
            raise InputError("The sensors of a network must share their start, step and length.")
        if len(self.sensors) < 3:
            raise InputError(f"Cloud motion needs at least three sensors with positions, not {len(self.sensors)}.")
        if on_one_line(self.places_m - self.places_m.mean(axis=0)):
            raise InputError(
                "The sensors lie on one line, so they cannot tell how fast clouds move across it. "
                "Add a sensor to one side, or check the positions."
            )

    @classmethod
    def from_dataset(cls, dataset: Dataset) -> "Network":
        """Return the columns of a dataset that have a position."""
        info = dataset.info
        sensors = [column for column in info.columns if column.quantity not in COMPANIONS]
        placed = [column for column in sensors if column.east_m is not None and column.north_m is not None]
        if not placed:
            raise InputError(
                f"No column of {info.name} has a position. Give a positions file whose names match its columns, "
                f"such as {', '.join(repr(column.name) for column in sensors[:3])}.",
                remedy=Remedy("Upload it with positions", {}, path="/data"),
            )
        unplaced = len(sensors) - len(placed)
        notes = (f"Columns without a position are left out: {unplaced} of {len(sensors)}.",) if unplaced else ()
        places_m = np.array([(column.east_m, column.north_m) for column in placed])
        return cls(tuple(dataset.record(column.name) for column in placed), places_m, info.name, notes=notes)

    @property
    def grid(self) -> Record:
        """Return one sensor's record, for the time grid and the site that all share."""
        return self.sensors[0]

    def between(self, start: dt.date | None, end: dt.date | None) -> "Network":
        """Return the part from `start` up to, but not including, `end`."""
        return dataclasses.replace(self, sensors=tuple(each.between(start, end) for each in self.sensors))

    def at(self, site: Site) -> "Network":
        """Return this network at a site."""
        return dataclasses.replace(self, sensors=tuple(dataclasses.replace(each, site=site) for each in self.sensors))

    def footprint(self) -> Rectangle:
        """Return the plant if it is known, and else the smallest rectangle around the sensors."""
        import shapely

        if self.shape:
            return self.shape
        corners = shapely.get_coordinates(shapely.MultiPoint(self.places_m).minimum_rotated_rectangle)
        across, along = sorted(np.diff(corners[:3], axis=0), key=lambda side: abs(side[1]) / np.hypot(*side))
        turn_deg = float(np.degrees(np.arctan(along[0] / along[1])))
        return Rectangle(float(np.hypot(*across)), float(np.hypot(*along)), round(turn_deg, 1) + 0.0)

    def mean(self) -> Record:
        """Return the mean of the sensors that report.

        Where a sensor drops out or comes back the mean jumps, which is no ramp: that sample is a gap.
        """

        def source(lo: int, hi: int) -> Floats:
            total, count, changed = np.zeros(hi - lo), np.zeros(hi - lo), np.zeros(hi - lo, dtype=bool)
            before = np.zeros(hi - lo, dtype=bool)
            for sensor in self.sensors:
                values = sensor.read(lo - 1, hi)
                known = ~np.isnan(values)
                total += np.where(known[1:], values[1:], 0)
                count += known[1:]
                changed |= known[1:] != known[:-1]
                before |= known[:-1]
            return np.divide(total, count, out=np.full(hi - lo, np.nan), where=(count > 0) & ~(changed & before))

        name = f"{self.name}, mean of {len(self.sensors)} sensors"
        return self.grid.derive(("network mean", self.sensors), source, name=name, notes=self.notes)


def on_one_line(offsets_m: Floats) -> bool:
    """Return whether some vectors all point along one line."""
    across, along = np.linalg.eigvalsh(offsets_m.T @ offsets_m)
    return bool(across <= along * _LEAST_BREADTH**2)
