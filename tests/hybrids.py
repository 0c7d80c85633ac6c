"""Small hybrid plants, drawn at random from a seed."""

import numpy as np
import pandas as pd

from engine import BatteryType, HybridOptions, Plant, Prices, RampRule, Record, plant_power
from engine.hybrid.case import HybridCase

RATED_KW = 100.0
PLANT = Plant(rated_kw=RATED_KW, dc_kw=160)
START = "2024-06-01"


def irradiance(days=2, step_s=60, seed=0, cloudy=True):
    hour = (np.arange(days * 86_400 // step_s) + 0.5) * step_s / 3600 % 24
    clear = 1000 * np.maximum(np.sin(np.pi * (hour - 6) / 12), 0)
    shade = np.random.default_rng(seed).choice([0.25, 0.6, 1, 1, 1], clear.size // 5 + 1).repeat(5)[: clear.size]
    return clear * shade if cloudy else clear


def light(values, step_s=60):
    return Record.from_values(values, START, step_s, "poa")


def market(values, step_s=3600):
    return Record.from_values(values, START, step_s, "price")


def case_of(values, prices=None, *, step_s=60, rule=None, cells=None, costs=None, **options):
    power = plant_power(light(values, step_s), PLANT)
    cells = cells or BatteryType(round_trip_pct=88)
    return HybridCase(power, RATED_KW, rule or RampRule(), cells, costs or Prices(), HybridOptions(**options), prices)


def drawn_case(seed, days=2, **fixed):
    """Return a plant with clouds, gaps and negative prices. The seed's low bits set the coupling and grid charging."""
    dice = np.random.default_rng(seed)
    step_s = int(dice.choice([20, 60]))
    values = irradiance(days, step_s, seed)
    for start in dice.integers(0, values.size, dice.integers(0, 4)):
        values[start : start + dice.integers(1, 200)] = np.nan
    price_step_s = int(dice.choice([900, 3600]))
    prices = market(dice.normal(0.06, 0.07, days * 86_400 // price_step_s).round(2), price_step_s)
    options = {
        "coupling": "dc" if seed % 2 else "ac",
        "grid_charging": bool(seed // 2 % 2),
        "battery_kwh": float(dice.choice([3, 40, 200, 900])),
        "battery_kw": float(dice.choice([10, 50, 150])),
        "connection_kw": float(dice.choice([40, 100, 130])),
        "cycle_cost": float(dice.choice([0, 0.005])),
        "reserve_pct": float(dice.choice([0, 5, 60])),
    }
    rule = RampRule(limit=dice.choice([2, 10]), direction=str(dice.choice(["both", "both", "up", "down"])))
    cells = BatteryType(round_trip_pct=dice.choice([70, 88, 100]), soc_min_pct=10, soc_max_pct=95)
    return case_of(values, prices, step_s=step_s, rule=rule, cells=cells, **(options | fixed))


def series_of(answer):
    return pd.concat(answer.series(), ignore_index=True)
