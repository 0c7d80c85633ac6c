"""NREL's SAM with its PV smoothing dispatch beside Sunramp: the violations that each counts, and the wait.

Needs the `benchmark` extra. SAM also models the cells' voltage, temperature and ageing, which Sunramp does not: the
times compare what a planner waits for, not equal work.
"""

import time
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measurements import data_folder, dtu
from benchmarks.timing import best_seconds, empty_home
from engine.battery import epri
from engine.battery.cells import BatteryType
from engine.battery.design import Design
from engine.battery.simulate import simulate
from engine.ramps.rule import RampRule
from engine.series.record import Record
from engine.series.resample import block_means
from engine.sizing.parameters import SizingOptions
from engine.sizing.released import size_battery
from engine.study.inputs import study_power
from engine.study.model import Study
from engine.units import Floats

RATED_KW, BATTERY_KWH, BATTERY_KW, LIMIT_PCT = 50_000, 10_000, 20_000, 10
_PV_SMOOTHING = 1


def sam_model(power_kw: Floats, step_min: int, battery_kwh: float, battery_kw: float, curtails: bool = False) -> Any:
    """Return SAM's battery model with its PV smoothing dispatch, for a limit of 10 % of the rating a step."""
    from PySAM import Battery as SamBattery
    from PySAM import BatteryTools

    model = SamBattery.default("CustomGenerationBatterySingleOwner")
    BatteryTools.battery_model_sizing(model, battery_kw, battery_kwh, 500)
    values = {"gen": power_kw.tolist(), "analysis_period": 1, "system_use_lifetime_output": 0}
    values |= {"timestep_minutes": step_min, "batt_replacement_option": 0, "batt_dispatch_choice": _PV_SMOOTHING}
    values |= {
        "batt_room_temperature_celsius": [25],
        "batt_initial_SOC": 50,
        "batt_minimum_SOC": 0,
        "batt_maximum_SOC": 100,
    }
    dispatch = {"nameplate_ac": RATED_KW, "max_ramp": LIMIT_PCT, "timestep_multiplier": 1, "soc_rest": 50}
    dispatch |= {"ac_lb_enable": 1, "ac_lb": 0, "ac_ub_enable": 1, "curtail_as_control": int(curtails), "kf": 0}
    dispatch |= {"curtail_if_violation": 0, "short_forecast_enable": 0, "forecast_shift_periods": 0}
    gains = {"kp": epri.FOLLOW_GAIN, "ki": epri.CHARGE_GAIN_PER_H, "ac_ub": epri.HIGHEST_SHARE}
    for name, value in (values | {f"batt_dispatch_pvs_{name}": v for name, v in (dispatch | gains).items()}).items():
        model.value(name, value)
    return model


def agreement() -> None:
    """Print the blocks that violate under each one's controller, on Copenhagen's year in ten-minute means."""
    ghi = pd.Series(dtu(data_folder()).read()[:525_600]).interpolate().bfill().to_numpy()
    power = block_means(Record.from_values(RATED_KW * np.clip(ghi / 1000, 0, 1), "2021-01-01", 60, "power"), 600)
    rule = RampRule(limit=LIMIT_PCT / 10, window_s=600, measure="means")
    for hours, curtails in ((0.1, False), (0.2, False), (0.1, True)):
        cells = BatteryType(controller="epri", curtail_rises=curtails, power_kw=RATED_KW, round_trip_pct=100 * 0.96**2)
        sizing = size_battery(power, RATED_KW, rule, cells, options=SizingOptions(sizes=(hours * RATED_KW,)))
        own, free = (each.violations_up + each.violations_down for each in (sizing.chosen, sizing.baselines["none"]))
        model = sam_model(power.read(), 10, hours * RATED_KW, RATED_KW, curtails)
        model.execute()
        theirs, built_h = model.Outputs.batt_pvs_violation_count, model.value("batt_computed_bank_capacity") / RATED_KW
        print(
            f"{hours} h{', curtailing' * curtails}: {free} blocks violate without it; SAM {theirs:.0f}, Sunramp {own}"
            f" (SAM's bank holds {built_h:.3f} h)"
        )


def waits() -> None:
    """Print both times for a year of minutes."""
    values = block_means(study_power(Study.from_values({"plant.rated_kw": RATED_KW})), 60).read()

    def uncached() -> Record:
        record = Record.from_values(values, "2021-01-01", 60, "power")
        return record.derive(time.perf_counter(), record.source)

    size_battery(uncached(), RATED_KW)
    battery = Design(BATTERY_KWH, RampRule(limit=LIMIT_PCT).terms(RATED_KW), BATTERY_KW, round_trip=0.9)
    one = best_seconds(lambda: simulate(uncached(), [battery]))
    search = best_seconds(lambda: size_battery(uncached(), RATED_KW))
    model = sam_model(values, 1, BATTERY_KWH, BATTERY_KW)
    sam = best_seconds(model.execute, 1)
    if not any(model.Outputs.batt_pvs_battpower):
        raise RuntimeError("SAM did not smooth anything, so its time would mean nothing.")
    print(f"SAM, one battery: {sam:.1f} s")
    print(f"Sunramp, one battery: {one:.3f} s ({sam / one:,.0f} times as fast); its whole search: {search:.2f} s")


if __name__ == "__main__":
    with empty_home():
        agreement()
        waits()
