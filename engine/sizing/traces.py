"""A design's worst day, and its steps as a table."""

import datetime as dt

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.battery.battery import Battery
from engine.battery.traces import Control, Trace
from engine.ramps.baselines import Baseline
from engine.sizing.case import Case
from engine.units import Floats


def worst_day(case: Case, control: Control) -> dt.date:
    """Return the day with the most violation energy, or the most violations if a compliance is required.

    Among equals, it is the one that would have the most with no control.
    """
    (uncontrolled,) = case.run_baselines([Baseline("none")])
    (controlled,) = case.run([control]) if isinstance(control, Battery) else case.run_baselines([control])
    names = [f"{case.options.definition}_{way}" for way in ("up", "down")]
    # Rounding noise must not outrank a real difference.
    energies = [np.round(sum(days[name] for name in names) / case.rated_kw, 9) for days in (uncontrolled, controlled)]
    failing = [controlled.violations] * (case.rule.compliance_pct is not None)
    return case.power.dates[int(np.lexsort([case.coverage.hours_by_day, *energies, *failing])[-1])]


def state_of_charge_pct(case: Case, battery: Battery, trace: Trace) -> Floats:
    """Return the state of charge after each step, in % of nameplate capacity."""
    charge = case.battery.soc_min_pct + 100 * trace.stored_kwh / battery.capacity_kwh
    return np.where(np.isnan(trace.available_kw), np.nan, charge)


def ran_out_of(battery: Battery, trace: Trace) -> NDArray[np.str_]:
    """Return "power" or "energy" for each violating step on which the battery is at that limit."""
    empty = trace.stored_kwh <= 1e-12 * battery.capacity_kwh
    return np.select([trace.broken == 0, trace.short_of_power(battery), empty], ["", "power", "energy"], "")


def trace_table(case: Case, control: Control, trace: Trace) -> pd.DataFrame:
    """Return a trace as a table with a row for each step. A gap is a row without values."""
    broken, steps = trace.broken, np.arange(trace.available_kw.size)
    gap = np.isnan(trace.available_kw)
    table = {
        "time": case.power.times(trace.offset + steps),
        "available_kw": trace.available_kw,
        "delivered_kw": trace.delivered_kw,
    }
    table["violation"] = np.select([broken > 0, broken < 0], ["up", "down"], "")
    if isinstance(control, Battery):
        table["ran_out_of"] = ran_out_of(control, trace)
        table["battery_discharge_kw"] = np.where(gap, np.nan, trace.battery_kw)
        table["state_of_charge_pct"] = state_of_charge_pct(case, control, trace).round(6) + 0.0
    return pd.DataFrame(table | ({"data": "synthetic"} if case.power.synthetic else {}))
