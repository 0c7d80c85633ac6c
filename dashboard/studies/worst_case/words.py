"""Phrases that the parts of this page share."""

import math

from dashboard.shared import formats
from engine.units import SECONDS_PER_MINUTE
from engine.worst_case.bound import WorstCase
from engine.worst_case.shapes import Rectangle, Shape

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
CONTAINED = {True: "yes", False: "no", None: "no estimate"}


def bearing(degrees: float) -> str:
    """Return a bearing such as "60° (north-east)"."""
    return f"{round(degrees) % 360}° ({_POINTS[round(degrees / 45) % 8]})"


def ramp(pct_s: float) -> str:
    """Return a ramp in % a second."""
    return formats.amount(pct_s, "%/s")


def metres(length_m: float) -> str:
    """Return a length with three significant digits and no trailing zeros."""
    return f"{formats.short(float(f'{length_m:.3g}'))} m"


def shape(plant: Shape) -> str:
    """Return a plant's shape, such as "a rectangle of 200 m × 60 m"."""
    if isinstance(plant, Rectangle):
        turned = f", turned {formats.short(plant.rotation_deg)}° clockwise" if plant.rotation_deg else ""
        return f"a rectangle of {formats.sides(plant.east_west_m, plant.north_south_m)}{turned}"
    return f"the outline in {plant.name} ({formats.plural(len(plant.blocks), 'block')}, {area(plant.area_m2)})"


def area(area_m2: float) -> str:
    """Return an area in square metres or hectares."""
    return f"{formats.number(area_m2)} m²" if area_m2 < 10_000 else f"{formats.number(area_m2 / 10_000)} ha"


def limit(case: WorstCase, rated_kw: float) -> str:
    """Return the limit for falling output."""
    pct_min = 100 * case.limit_kw_s * SECONDS_PER_MINUTE / rated_kw
    return "none for falls" if math.isinf(pct_min) else f"{formats.short(pct_min)} %/min"
