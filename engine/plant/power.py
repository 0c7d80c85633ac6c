"""From a record of irradiance or power to the power that the plant has available."""

import dataclasses
import datetime as dt
import math
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.plant import electrical
from engine.plant.beam import has_parts
from engine.plant.parameters import Plant
from engine.plant.plane import facing_deg, plane_irradiance
from engine.plant.smoothing import scale_count, smooth_over_area
from engine.runtime.cache import cached
from engine.series.record import COMPANIONS, Record, Source
from engine.sky import sun
from engine.units import STC_IRRADIANCE_W_M2, Floats


def fits_rating(peak_kw: float, rated_kw: float) -> bool:
    """Return whether a record of power with this peak is likely to come from a plant of this rating."""
    return 0.2 <= peak_kw / rated_kw <= 1.6


@dataclasses.dataclass(frozen=True)
class PlantPower(Record):
    """A plant's power, with the record that it is made from.

    `unclipped` is the power before the inverter's limit, which only the full model knows.
    """

    sensor: Record | None = dataclasses.field(default=None, repr=False, compare=False)
    unclipped: Record | None = dataclasses.field(default=None, repr=False, compare=False)

    def derive(self, recipe: Any, source: Source, **changes: Any) -> Record:
        """Return a record computed from this one, of which it is no longer known what was clipped."""
        return super().derive(recipe, source, unclipped=None, **changes)

    def between(self, start: str | dt.date | None = None, end: str | dt.date | None = None) -> Record:
        """Return a period, with what was clipped in it."""
        part = super().between(start, end)
        assert isinstance(part, PlantPower)
        return dataclasses.replace(part, unclipped=self.unclipped and self.unclipped.between(start, end))


def plant_power(record: Record, plant: Plant, air: Record | None = None, measured_step_s: float = math.inf) -> Record:
    """Return the plant's available AC power in kW, never below zero. Its `notes` say how it was obtained.

    Args:
        record: Horizontal or plane-of-array irradiance in W/m², or the plant's AC power in kW.
        plant: The rating in kW, the mounting, the losses, and the area that smooths the clouds.
        air: The air temperature in °C, at any step. Only the full model (`plant.modelled`) uses it.
        measured_step_s: For seconds that were generated from power, that power's step in seconds. Slower changes are
            the whole plant's already, and are not smoothed again.
    """
    power = _available(record, plant, air, measured_step_s)
    unclipped = None
    if plant.modelled and record.quantity != "power":
        unclipped = power
        power = electrical.clipped(unclipped, plant.rated_kw)
    fields = {each.name: getattr(power, each.name) for each in dataclasses.fields(Record)}
    return PlantPower(**fields, sensor=record, unclipped=unclipped)


def _available(record: Record, plant: Plant, air: Record | None, measured_step_s: float) -> Record:
    if kind := COMPANIONS.get(record.quantity):
        raise InputError(f"{record.name or 'This record'} is {kind}, not global irradiance or PV power.")
    if record.quantity == "power":
        return _from_power(record, plant, measured_step_s)
    if plant.azimuth_deg is not None and not plant.oriented:
        raise InputError("An azimuth needs a tilt. Enter the tilt too, or clear the azimuth.", field="plant.tilt_deg")
    light = panel_light(record, plant)
    if plant.modelled:
        if record.quantity == "ghi" and not plant.oriented:
            light = _noted(light, "Panels lie flat, since no tilt is given.")
        return _converted(light, plant, air).kept()
    power = _scaled(light, plant.rated_kw / STC_IRRADIANCE_W_M2)
    return power.kept() if _smooths(record, plant) else power


def panel_light(record: Record, plant: Plant) -> Record:
    """Return one sensor's irradiance as the plant's panels get it: in their plane, and smoothed over their area."""
    # The plane comes first, and is kept: it is the costly step, and does not depend on the plant's size.
    return _smoothed(_on_panels(record, plant), plant)


def clear_sky_poa(record: Record, plant: Plant) -> Record:
    """Return the irradiance on the plant's panels under a cloudless sky, on the record's grid."""
    clear = sun.clear_sky_ghi(record)
    return plane_irradiance(clear, plant) if plant.oriented else clear


def clear_sky_power(record: Record, plant: Plant, air: Record | None = None) -> Record:
    """Return the plant's AC power under a cloudless sky, on the record's grid."""
    return plant_power(sun.clear_sky_ghi(record), plant.replace(smoothing="off"), air)


def _from_power(record: Record, plant: Plant, measured_step_s: float) -> Record:
    power = _scaled(record, 1.0)
    if plant.modelled:
        power = _noted(power, "The data is already power, so DC rating, mounting and losses are not applied.")
    # Generated clouds are those over one point, even where the hours under them are a whole plant's.
    if record.synthetic and _smooths(record, plant):
        power = _smoothed(power, plant, measured_step_s).kept()
    elif plant.smoothing == "on":
        power = _noted(power, "Measured power already covers the plant's area, so it is not smoothed.")
    peak_kw = peak_of(record)
    if peak_kw > 0 and not fits_rating(peak_kw, plant.rated_kw):
        power = _noted(
            power,
            f"Check the rated power: the data peaks at {_kw(peak_kw)}, far "
            f"{'above' if peak_kw > plant.rated_kw else 'below'} the rated {_kw(plant.rated_kw)} "
            "to which ramp limits in % refer.",
        )
    return power


def _on_panels(record: Record, plant: Plant) -> Record:
    if not plant.oriented:
        return record
    if record.quantity == "poa":
        return _noted(record, "The irradiance is already in the panels' plane, so their mounting is not applied again.")
    light = plane_irradiance(record, plant, behind_glass=True)
    if sun.WRONG_SITE not in record.notes and sun.shines_at_night(record):
        light = _noted(light, sun.WRONG_SITE)
    if has_parts(record):
        light = _noted(light, "Direct and diffuse irradiance are the data's own, on the days when they add up.")
    if plant.mounting == "tracker":
        return _noted(light, "Panels on single-axis trackers.")
    return _noted(light, f"Panels tilted {plant.tilt_deg:g}°, facing {facing_deg(plant, sun.site_of(record)):g}°.")


def _smooths(record: Record, plant: Plant) -> bool:
    return plant.smoothed and scale_count(record.step_s) > 1


def _smoothed(record: Record, plant: Plant, within_s: float = math.inf) -> Record:
    if not _smooths(record, plant):
        return record
    east_west_m, north_south_m = plant.sides_m()
    estimated = "" if plant.east_west_m and plant.north_south_m else " (estimated from the rating)"
    return _noted(
        smooth_over_area(record, (east_west_m, north_south_m), plant.cloud_speed_m_s, within_s),
        f"Smoothed over {east_west_m:,.0f} m × {north_south_m:,.0f} m{estimated}, "
        f"for clouds at {plant.cloud_speed_m_s:g} m/s.",
    )


def _converted(light: Record, plant: Plant, air: Record | None) -> Record:
    if air is not None and not electrical.air_readings(air)[0].size:
        air = None
    heat = "no air temperature (cells at 25 °C)" if air is None else "cell temperature from the air's"
    return _noted(
        electrical.unclipped_power(light, plant, air),
        f"{_kw(electrical.dc_rating_kw(plant))} DC, {electrical.losses_pct(plant):g} % losses, {heat}, "
        f"clipped at {_kw(plant.rated_kw)} AC.",
    )


def _scaled(record: Record, scale: float) -> Record:
    def source(lo: int, hi: int) -> Floats:
        values = record.read(lo, hi)
        # `np.maximum` with a scalar takes twice as long.
        return np.multiply(np.clip(values, 0, math.inf, out=values), scale, out=values)

    return record.derive(("plant power", scale), source, quantity="power")


def _noted(record: Record, note: str) -> Record:
    return dataclasses.replace(record, notes=(*record.notes, note))


def _kw(power_kw: float) -> str:
    return f"{power_kw / 1000:,.4g} MW" if power_kw >= 1000 else f"{power_kw:.4g} kW"


@cached
def peak_of(record: Record) -> float:
    """Return the record's highest value, or zero if it has none above that."""
    return float(max(np.nanmax(chunk.values, initial=0) for chunk in record.chunks()))
