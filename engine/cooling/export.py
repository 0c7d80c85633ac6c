"""The schedules of one window as a table."""

import pandas as pd

from engine.cooling.model import Window
from engine.cooling.schedule import Comparison

_POWERS = ("grid_kw", "pv_kw", "cooling_kw", "charge_kw", "discharge_kw", "dumped_kw")
_STATES = ("stored_kwh", "temp_panel")


def schedule_table(window: Window, comparison: Comparison, synthetic: bool) -> pd.DataFrame:
    """Return a row for each step, with columns such as `cooling.grid_kw`. States are those at the step's start."""
    columns = {
        "time": [time.isoformat() for time in window.times()],
        "irradiance_w_m2": window.irradiance_w_m2,
        "temp_air": window.temp_air,
        "load_kw": window.load_kw,
        "uncontrolled.grid_kw": comparison.uncontrolled.grid_kw,
    }
    for case, schedule in comparison.cases.items():
        columns |= {f"{case}.{name}": getattr(schedule, name)[: window.steps] for name in (*_POWERS, *_STATES)}
    return pd.DataFrame(columns | ({"data": "synthetic"} if synthetic else {}))
