"""From the light on the panels to AC power, by pvlib's PVWatts models."""

import math

import numpy as np

from engine.errors import InputError, Remedy
from engine.plant.parameters import USUAL_DC_AC_RATIO, USUAL_LOSSES_PCT, Plant
from engine.runtime.cache import cached
from engine.runtime.compiled import kernel
from engine.series.record import Record
from engine.sky import sun
from engine.units import Floats

INVERTER_EFFICIENCY = 0.96
# Panels warm over minutes, so their temperature follows the mean light of this long a past.
WARMING_S = 600
_PLAUSIBLE_DC_AC_RATIO = (0.3, 4.0)
_STC_CELL_C = 25.0


def dc_rating_kw(plant: Plant) -> float:
    """Return the panels' peak power in the full model."""
    if plant.dc_kw is None:
        return USUAL_DC_AC_RATIO * plant.rated_kw
    if not _PLAUSIBLE_DC_AC_RATIO[0] <= plant.dc_kw / plant.rated_kw <= _PLAUSIBLE_DC_AC_RATIO[1]:
        raise InputError(
            f"A DC rating of {plant.dc_kw:,.10g} kW does not fit a rated power of {plant.rated_kw:,.10g} kW. "
            "It is usually 1 to 1.5 times as large, and both are in kW.",
            field="plant.dc_kw",
            remedy=Remedy("Leave the DC rating blank", {"plant.dc_kw": None}),
        )
    return plant.dc_kw


def losses_pct(plant: Plant) -> float:
    """Return the losses before the inverter in the full model."""
    return USUAL_LOSSES_PCT if plant.losses_pct is None else plant.losses_pct


@cached
def air_readings(air: Record) -> tuple[Floats, Floats]:
    """Return the times (seconds since 1970) and values of an air temperature: no gaps, and few enough to hold."""
    every = max(int(WARMING_S / air.step_s), 1)
    times, values = [], []
    for chunk in air.chunks():
        known = np.flatnonzero(~np.isnan(chunk.values))
        known = known[np.diff(known // every, prepend=-1) > 0]
        times.append(sun.middles_s(air, chunk.offset, chunk.offset + chunk.values.size)[known])
        values.append(chunk.values[known])
    return np.concatenate(times), np.concatenate(values)


def unclipped_power(light: Record, plant: Plant, air: Record | None) -> Record:
    """Return the AC power in kW if the inverter went on past its rating, at its efficiency there.

    Without an air temperature the cells stay at 25 °C.
    """
    useful_dc_kw = dc_rating_kw(plant) * (1 - losses_pct(plant) / 100)
    most_dc_kw = plant.rated_kw / INVERTER_EFFICIENCY
    past = max(round(WARMING_S / light.step_s), 1)
    readings = None if air is None else air_readings(air)

    def source(lo: int, hi: int) -> Floats:
        from pvlib import inverter, pvsystem, temperature

        with_past = np.maximum(light.read(lo - past + 1, hi), 0)
        power = with_past[past - 1 :]
        day = np.flatnonzero(power > 0)
        cell_c = _STC_CELL_C
        if readings is not None:
            air_c = np.interp(sun.middles_s(light, lo, lo + 1) + day * light.step_s, *readings)
            cell_c = temperature.faiman(_trailing_means(with_past, past)[day + past - 1], air_c)
        dc_kw = pvsystem.pvwatts_dc(power[day], cell_c, useful_dc_kw, plant.temperature_pct_k / 100)
        ac_kw = inverter.pvwatts(np.clip(dc_kw, 0, most_dc_kw), most_dc_kw, INVERTER_EFFICIENCY)
        power[day] = np.where(dc_kw > most_dc_kw, dc_kw * INVERTER_EFFICIENCY, ac_kw)
        return power

    return light.derive(("AC", useful_dc_kw, plant.rated_kw, plant.temperature_pct_k, air), source, quantity="power")


def clipped(unclipped: Record, rated_kw: float) -> Record:
    """Return the power that passes an inverter of this rating."""

    def source(lo: int, hi: int) -> Floats:
        values = unclipped.read(lo, hi)
        return np.clip(values, 0, rated_kw, out=values)

    return unclipped.derive(("clipped", rated_kw), source)


@kernel
def _trailing_means(values: Floats, count: int) -> Floats:
    """Return the mean of the known values among each sample and the `count - 1` before it."""
    means, total, known = np.empty(values.size), 0.0, 0
    for t in range(values.size):
        if not math.isnan(values[t]):
            total, known = total + values[t], known + 1
        if t >= count and not math.isnan(values[t - count]):
            total, known = total - values[t - count], known - 1
        means[t] = total / known
    return means
