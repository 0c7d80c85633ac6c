"""Clipped and recovered energy beside NREL's SAM, on Albuquerque's year of minutes. Needs the `benchmark` extra.

Clipping is compared with PVWatts on the same weather. Recovery is compared with the detailed model, whose battery
charges only from what would be clipped and empties overnight; Sunramp is given that model's power.
"""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measurements import ALBUQUERQUE, albuquerque, data_folder
from benchmarks.timing import empty_home
from engine.battery.cells import BatteryType
from engine.hybrid.answer import hybrid_plant
from engine.hybrid.parameters import HybridOptions
from engine.plant.electrical import clipped
from engine.plant.parameters import Plant
from engine.plant.power import PlantPower, plant_power
from engine.ramps.rule import RampRule
from engine.series.record import Record
from engine.sky.sun import sun_elevation_deg
from engine.units import Floats

_MINUTES, _UTC_OFFSET_H, _AIR_C, _TILT_DEG = 525_600, -7, 20.0, 30
_RATED_KW = 50_000
# SAM stops at direct light above that outside the atmosphere, which Erbs gives in a few bright minutes.
_MOST_DNI_W_M2 = 1300
_MANUAL_DISPATCH = 3


def record_of(values: Floats, quantity: Any) -> Record:
    """Return a year of minutes from local midnight on."""
    return Record.from_values(values, "2013-01-01", 60, quantity, tz=f"UTC{_UTC_OFFSET_H:+03}:00", site=ALBUQUERQUE)


def weather() -> tuple[Record, dict[str, Any]]:
    """Return the irradiance with its gaps interpolated, and the same for SAM, split by Erbs's model."""
    from pvlib import irradiance

    measured = albuquerque(data_folder()).read()[-60 * _UTC_OFFSET_H :][:_MINUTES]
    ghi = record_of(pd.Series(measured).interpolate().fillna(0).to_numpy(), "ghi")
    times = ghi.times(np.arange(_MINUTES))
    parts = irradiance.erbs(ghi.read(), 90 - sun_elevation_deg(ghi), times.day_of_year.to_numpy())
    columns = {name: getattr(times, name) for name in ("year", "month", "day", "hour", "minute")}
    columns |= {"gh": ghi.read(), "dn": np.minimum(parts["dni"], _MOST_DNI_W_M2), "df": parts["dhi"]}
    columns |= {"tdry": np.full(_MINUTES, _AIR_C), "wspd": np.ones(_MINUTES), "alb": np.full(_MINUTES, 0.2)}
    place = {"lat": ALBUQUERQUE.latitude, "lon": ALBUQUERQUE.longitude, "tz": _UTC_OFFSET_H, "elev": 1600}
    return ghi, place | {name: np.asarray(values, float).tolist() for name, values in columns.items()}


def clipping(ghi: Record, resource: dict[str, Any]) -> None:
    """Print what each clips, at two ratios of DC to AC."""
    from PySAM import Pvwattsv8

    air = record_of(np.full(_MINUTES, _AIR_C), "temp_air")
    for ratio in (1.3, 1.5):
        model = Pvwattsv8.default("PVWattsNone")
        values = {"solar_resource_data": resource, "system_capacity": ratio * _RATED_KW, "dc_ac_ratio": ratio}
        values |= {"array_type": 0, "tilt": _TILT_DEG, "azimuth": 180, "gcr": 0.01, "losses": 14, "inv_eff": 96}
        for name, value in values.items():
            model.value(name, value)
        model.execute()
        theirs = np.maximum(0.96 * np.array(model.Outputs.dc) / 1000 - _RATED_KW, 0).sum() / 60
        plant = Plant(rated_kw=_RATED_KW, dc_kw=ratio * _RATED_KW, tilt_deg=_TILT_DEG, smoothing="off")
        power = plant_power(ghi, plant, air)
        own = hybrid_plant(power, _RATED_KW, options=HybridOptions(price=0.05)).clipped_kwh or 0.0
        print(
            f"DC/AC {ratio}: SAM clips {theirs / 1000:,.0f} of {(model.Outputs.ac_annual + theirs) / 1000:,.0f} MWh, "
            f"Sunramp {own / 1000:,.0f} of {(power.read().sum() / 60 + own) / 1000:,.0f} MWh"
        )


def detailed_model(resource: dict[str, Any], battery: tuple[float, float] | None) -> Any:
    """Return SAM's default PV plant after a run, with a fifth fewer inverters and a DC-coupled battery (kW, kWh)."""
    from PySAM import BatteryTools, Pvsamv1

    model = Pvsamv1.default("PVBatterySingleOwner")
    values = {"solar_resource_data": resource, "analysis_period": 1, "system_use_lifetime_output": 0}
    values |= {"inverter_count": round(0.8 * model.value("inverter_count")), "en_batt": int(battery is not None)}
    values |= {"batt_ac_or_dc": 0, "batt_replacement_option": 0, "batt_room_temperature_celsius": [25]}
    values |= {"batt_minimum_SOC": 10, "batt_maximum_SOC": 95, "batt_initial_SOC": 10, "batt_life_model": 0}
    # The first period is the day's, and the second the night's.
    schedule = [[2] * 5 + [1] * 14 + [2] * 5] * 12
    values |= {"dispatch_manual_sched": schedule, "dispatch_manual_sched_weekend": schedule}
    values |= {f"dispatch_manual_{name}": [0] * 6 for name in ("charge", "gridcharge", "btm_discharge_to_grid")}
    values |= {"dispatch_manual_discharge": [0, 1, 0, 0, 0, 0], "dispatch_manual_percent_discharge": [25]}
    values |= {"dispatch_manual_percent_gridcharge": [0], "dispatch_manual_system_charge_first": 0}
    values |= {"batt_dispatch_choice": _MANUAL_DISPATCH, "batt_dispatch_auto_can_clipcharge": 1}
    for name, value in values.items():
        model.value(name, value)
    if battery:
        BatteryTools.battery_model_sizing(model, *battery, 500)
    model.execute()
    return model


def filled_once_a_day_kwh(clipped_kw: Floats, battery_kw: float, fill_kwh: float) -> float:
    """Return what a battery recovers if it empties only at night, and then takes `fill_kwh`."""
    return float(np.minimum(by_day_kwh(np.minimum(clipped_kw, battery_kw)), fill_kwh).sum())


def by_day_kwh(minutes_kw: Floats) -> Floats:
    """Return each day's energy."""
    return minutes_kw.reshape(-1, 24 * 60).sum(axis=1) / 60


def recovery(resource: dict[str, Any]) -> None:
    """Print what each one's battery recovers of the same clipped energy."""
    alone = detailed_model(resource, None)
    rated_kw = alone.value("inverter_count") * alone.value("inv_snl_paco") / 1000
    clipped_kw = np.array(alone.Outputs.inv_cliploss)
    passed_kw = np.where(clipped_kw > 0, rated_kw, np.clip(alone.Outputs.ac_gross, 0, rated_kw))
    unclipped = record_of(passed_kw + clipped_kw, "power")
    ac = clipped(unclipped, rated_kw)
    power = PlantPower(
        **{each.name: getattr(ac, each.name) for each in dataclasses.fields(Record)}, unclipped=unclipped
    )
    print(f"The detailed model, {rated_kw / 1000:.1f} MW AC, clips {clipped_kw.sum() / 60_000:,.0f} MWh")
    for battery in ((10_000, 20_000), (25_000, 100_000)):
        model = detailed_model(resource, battery)
        theirs = by_day_kwh(clipped_kw - np.array(model.Outputs.inv_cliploss))
        size = {"battery_kw": model.value("batt_power_charge_max_kwdc")}
        size["battery_kwh"] = model.value("batt_computed_bank_capacity")
        # A rule that never binds, and a night that pays a little more, but less than the battery loses.
        options = HybridOptions(**size, coupling="dc", price=0.05, price_periods="19-5 0.051")
        cells = BatteryType(
            round_trip_pct=model.Outputs.average_battery_roundtrip_efficiency, soc_min_pct=10, soc_max_pct=95
        )
        own = hybrid_plant(power, rated_kw, RampRule(limit=1000), cells, options=options).recovered_kwh
        print(
            f"{size['battery_kw'] / 1000:.1f} MW, {size['battery_kwh'] / 1000:.1f} MWh: SAM recovers "
            f"{theirs.sum() / 1000:,.0f} MWh, Sunramp {own / 1000:,.0f} MWh"
        )
        fills = np.reshape(model.Outputs.batt_SOC, (theirs.size, -1)).max(axis=1) > 94
        rated_fill_kwh = 0.85 * size["battery_kwh"] / (cells.round_trip_pct / 100) ** 0.5
        for name, fill_kwh in (("SAM's", theirs[fills].mean()), ("the rated", rated_fill_kwh)):
            once_kwh = filled_once_a_day_kwh(clipped_kw, size["battery_kw"], fill_kwh)
            print(f"  Once a day with {name} fill of {fill_kwh / 1000:.1f} MWh: {once_kwh / 1000:,.0f} MWh")


if __name__ == "__main__":
    with empty_home():
        irradiance_record, sam_weather = weather()
        clipping(irradiance_record, sam_weather)
        recovery(sam_weather)
