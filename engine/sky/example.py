"""The built-in example, which needs no upload and no network.

It is the typical year (NREL TMY2) for Miami that pvlib ships: of its three, the one with the most broken cumulus, and
so with ramps to study.
"""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from engine.series.record import Quantity, Record, Site
from engine.units import Floats

EXAMPLE_PLACE = "Miami, Florida"
# Where each value stands in a TMY2 line, and its unit. Importing pvlib to read them would slow a cached answer.
_FIELDS = {"ghi": (17, 21, 1), "temp_air": (67, 71, 0.1), "wind_direction": (90, 93, 1), "wind_speed": (95, 98, 0.1)}


def example_hours() -> Record:
    """Return the example's hourly global horizontal irradiance in W/m²: a typical year in Miami."""
    return _record("ghi")


def example_air_temperature() -> Record:
    """Return the example's hourly air temperature."""
    return _record("temp_air")


def example_column(name: str) -> Floats:
    """Return the year's hourly values of one field, by pvlib's name for it."""
    start, end, unit = _FIELDS[name]
    lines = Path(str(distribution("pvlib").locate_file("pvlib/data/12839.tm2"))).read_text("ascii").splitlines()
    return np.array([float(line[start:end]) for line in lines[1:]]) * unit


@cache
def _record(quantity: Quantity) -> Record:
    details = {"tz": "UTC-05:00", "site": Site(25.8, -80.27), "name": f"Example year, {EXAMPLE_PLACE}"}
    return Record.from_values(example_column(quantity), "2021-01-01", 3600, quantity, **details)
