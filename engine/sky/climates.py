"""The fitted tables of the cloud model, and the levels of variability around them."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.runtime import cache
from engine.series.record import Record
from engine.sky.network import Network
from engine.sky.parameters import Variability
from engine.units import Floats

FINE_FILE = Path(__file__).with_name("cloud_table_fine.json")
COARSE_FILE = Path(__file__).with_name("cloud_table_coarse.json")
# From this step on, the clouds are those of a fitted table.
SHORTEST_FITTED_S = 120
# Means up to this long still show how restless the sky is, and have a table of their own that reads it.
LONGEST_FINE_S = 900


@dataclass(frozen=True, eq=False)
class CloudTable:
    """What `benchmarks.cloud_fit` learns from measured minutes. engine/sky/texture.py draws clouds from it."""

    contrast: Network  # from an interval's features to quantiles of the root of its contrast
    strengths: Network  # from those features and that root to the logarithms of the two fields' strengths
    scatter: Floats  # turns two independent draws into the scatter around those logarithms
    corrections: Floats  # rows of a step in seconds, and its factors on the contrast and on the small clouds

    @classmethod
    def from_json(cls, text: str) -> "CloudTable":
        """Return the table that `to_json` wrote."""
        parts = [np.array(rows) for rows in json.loads(text).values()]
        return cls(Network(*parts[:2]), Network(*parts[2:4]), *parts[4:])

    def to_json(self) -> str:
        """Return the table as text, with a row on each line."""
        parts = {
            "contrast_hidden": self.contrast.hidden,
            "contrast_output": self.contrast.output,
            "strengths_hidden": self.strengths.hidden,
            "strengths_output": self.strengths.output,
            "scatter": self.scatter,
            "corrections": self.corrections,
        }
        text = json.dumps({name: rows.round(4).tolist() for name, rows in parts.items()})
        return text.replace("[[", "[\n  [").replace("]], ", "]\n],\n").replace("], [", "],\n  [") + "\n"

    def corrections_at(self, step_s: float) -> tuple[float, float]:
        """Return the factors on the contrast and on the small clouds' strength."""
        steps_s, *factors = self.corrections.T
        depth, pace = (float(np.interp(np.log(step_s), np.log(steps_s), each)) for each in factors)
        return depth, pace


@dataclass(frozen=True)
class CloudTables:
    """The table for irradiance at steps up to `LONGEST_FINE_S`, and that for all other records."""

    fine: CloudTable
    coarse: CloudTable

    def of(self, record: Record) -> CloudTable:
        """Return the table for a record. The fine one knows a sensor's unrest, and makes a plant's power too rough."""
        return self.fine if record.step_s <= LONGEST_FINE_S and record.quantity != "power" else self.coarse


TABLES = CloudTables(*(CloudTable.from_json(file.read_text("utf-8")) for file in (FINE_FILE, COARSE_FILE)))


@dataclass(frozen=True)
class Climate:
    """A table, and how far the clouds depart from it."""

    table: CloudTable
    shift: float = 0.0  # toward the more broken of like intervals, in standard deviations
    swing: float = 1.0  # the share of the usual step from sun to shade
    speed: float = 1.0  # how fast a cloud's edge passes, beside the usual

    @property
    def cache_key(self) -> str:
        """Return what stands for this climate in the cache."""
        return cache.key_of(self.table.to_json(), self.shift, self.swing, self.speed)


def levels(record: Record, tables: CloudTables = TABLES) -> dict[Variability, Climate]:
    """Return the levels for a record. Medium to extreme is meant to hold the measured battery nine times in ten."""
    table = tables.of(record)
    medium = Climate(table, shift=-0.3, swing=0.82, speed=0.8)
    extreme = Climate(table, shift=0.3, swing=1.2, speed=1.3)
    if SHORTEST_FITTED_S <= record.step_s < LONGEST_FINE_S:
        # Means of a few minutes show how calm a sky is, but still hide its quickest clouds.
        medium = replace(medium, shift=-0.15)
        extreme = replace(extreme, shift=0.45, swing=1.3)
    return {
        "low": Climate(table, shift=-0.7, swing=0.65, speed=0.4),
        "medium": medium,
        "high": Climate(table),
        "extreme": extreme,
    }
