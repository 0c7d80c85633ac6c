"""The plan and the bound, against a linear programme for a solver."""

import dataclasses

import numpy as np
import pytest

from engine import BatteryType
from engine.hybrid.answer import solve
from tests.hybrids import case_of, drawn_case, irradiance, market
from tests.naive.hybrid import best_schedule


def by_interval(case):
    """Return the price, the mean power and the hours with data of each interval, straight from the records."""
    pieces = np.split(case.available.read(), case.intervals.edges[1:-1])
    known = np.array([np.count_nonzero(~np.isnan(piece)) for piece in pieces])
    means = np.array([np.nansum(piece) for piece in pieces]) / np.maximum(known, 1)
    prices = case.market.read()[case.intervals.edges[:-1] * case.power.step_ns // case.market.step_ns]
    return prices, means, known * case.step_h


def limits(case):
    options = case.options
    export_kw = min(options.connection_kw, 100) if options.coupling == "dc" else options.connection_kw
    return {
        "kwh": 0.85 * options.battery_kwh,
        "kw": options.battery_kw,
        "eta": (case.battery.round_trip_pct / 100) ** 0.5,
        "export_kw": export_kw,
        "import_kw": export_kw * options.grid_charging,
        "import_share": 0.96**2 if options.coupling == "dc" else 1,
    }


def with_positive_prices(case):
    return dataclasses.replace(case, market=market(np.abs(case.market.read()), case.market.step_s))


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_is_the_linear_programmes(seed):
    case = drawn_case(seed, days=3)
    if case.is_dc and case.options.grid_charging:
        # The solver would be paid for importing and exporting at once, through the inverter's losses.
        case = with_positive_prices(case)
    assert case.revenue_bound(case.design) == pytest.approx(best_schedule(*by_interval(case), **limits(case)), rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_each_days_plan_is_the_best_with_the_next_day_in_view(seed):
    case = with_positive_prices(drawn_case(seed, days=4))
    design = dataclasses.replace(case.design, reserve_pct=20)
    prices, _, hours = by_interval(case)
    levels = np.append(0, np.cumsum(case.planned_changes(design) * hours))
    terms = limits(case) | {"kwh": 0.8 * limits(case)["kwh"], "cycle_cost": case.options.cycle_cost}
    starts = case.intervals.day_starts
    assert levels.min() > -1e-6 and 0 < levels.max() < terms["kwh"] + 1e-6
    for day in range(4):
        seen = slice(starts[day], starts[min(day + 2, 4)])
        known = (prices[seen], case.hourly_mean_kw[seen], hours[seen])
        planned = levels[starts[day] + 1 : starts[day + 1] + 1]
        free = best_schedule(*known, start_kwh=levels[seen.start], **terms)
        held = best_schedule(*known, start_kwh=levels[seen.start], fixed_kwh=planned, **terms)
        assert held == pytest.approx(free, abs=1e-4)


@pytest.mark.parametrize(("cycle_cost", "cycles"), [(0.005, False), (0.001, True)])
def test_a_spread_below_the_cycle_cost_is_not_chased(cycle_cost, cycles):
    typed = {"price": 0.05, "price_periods": "19-23 0.053", "cycle_cost": cycle_cost}
    answer = solve(case_of(irradiance(cloudy=False), cells=BatteryType(), **typed))
    assert (answer.returns.cycles_per_year > 300) if cycles else (answer.returns.cycles_per_year < 1e-6)


def test_one_cycle_a_day_earns_the_spread_less_the_losses():
    # 80 kWh are filled at 0.02 and sold at 0.10 on each of two days, with 90 % each way.
    typed = {"price": 0.02, "price_periods": "19-24 0.10", "battery_kwh": 80, "battery_kw": 40}
    answer = solve(case_of(irradiance(cloudy=False), cells=BatteryType(round_trip_pct=81), **typed))
    gain = 2 * (80 * 0.9 * 0.10 - 80 / 0.9 * 0.02)
    assert answer.revenue_bound - answer.revenue_pv_only == pytest.approx(gain)
    assert answer.revenue - answer.revenue_pv_only == pytest.approx(gain, rel=0.01)
