"""The reserve that is chosen, the battery's return, clipping, prices, and what is refused."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from benchmarks.measurements import dtu
from engine import (
    BatteryType,
    HybridOptions,
    InputError,
    Plant,
    Prices,
    RampRule,
    ReadOptions,
    Record,
    Study,
    block_means,
    hybrid_plant,
    plant_power,
    read_files,
)
from engine.hybrid.answer import solve
from engine.hybrid.outcome import try_designs
from engine.hybrid.sizes import size_map
from engine.runtime import progress
from engine.study.presets import PRESETS
from tests.hybrids import PLANT, RATED_KW, START, case_of, irradiance, light, market, series_of
from tests.naive.hybrid import best_schedule

EVENING = {"price": 0.04, "price_periods": "19-23 0.15", "battery_kwh": 200, "battery_kw": 100}
# The battery is sold empty by ten, when the clouds come.
MORNING = EVENING | {"price_periods": "5-10 0.15; 19-23 0.15"}
CLOUDY = irradiance(days=4)


def at_reserves(case, reserves):
    return try_designs(case, [dataclasses.replace(case.design, reserve_pct=float(each)) for each in reserves])


@pytest.mark.parametrize("required", [99, 100])
def test_the_reserve_is_near_the_least_that_complies(required):
    answer = solve(case_of(CLOUDY, rule=RampRule(compliance_pct=required, period="day"), **MORNING))
    best = max(each.revenue for each in at_reserves(answer.case, np.arange(0, 30, 0.25)) if each.passed)
    assert answer.passed and answer.reserve_pct > 0 and not answer.by_reserve[0].passed
    assert answer.chosen.earned >= 0.99 * (best - answer.revenue_pv_only)
    assert answer.rule_cost == pytest.approx(answer.revenue_without_rule - answer.revenue) and answer.rule_cost > 0


def test_under_fines_the_reserve_is_the_one_that_pays_best():
    free, fined = (solve(case_of(CLOUDY, costs=Prices(fine_per_minute=fine), **MORNING)) for fine in (0, 0.2))
    assert free.reserve_pct == 0 < fined.reserve_pct and fined.passed is None
    best = max(each.revenue - 0.2 * each.days.violations.sum() for each in at_reserves(fined.case, range(40)))
    assert fined.chosen.earned == pytest.approx(best - fined.revenue_pv_only, rel=0.01)


def test_a_battery_that_is_too_small_is_said_to_fail():
    answer = solve(case_of(CLOUDY, rule=RampRule(compliance_pct=99), **EVENING | {"battery_kw": 5}))
    assert answer.passed is False
    assert answer.worst_period_pct == pytest.approx(answer.to_frame().worst_period_pct.max(), abs=0.01)


def test_the_return_is_that_of_a_cash_flow_written_out():
    cells = BatteryType(round_trip_pct=81, ageing=True, calendar_years=10, cycle_life=10**6)
    costs = Prices(battery_per_kwh=50, battery_per_kw=20, battery_install=500, upkeep_pct=2, discount_pct=5)
    options = EVENING | {"coupling": "dc", "dc_per_kw": 10, "dc_round_trip_pct": 64}
    answer = solve(case_of(CLOUDY, cells=cells, costs=costs, **options))
    returns, price = answer.returns, 50 * 200 + 10 * 100 + 500
    cash = np.array([-price, *[(answer.revenue - answer.revenue_pv_only) * 365 / 4 - 0.02 * price] * 25])
    cash[[10, 20, 25]] += -price, -price, price / 2
    np.testing.assert_allclose(returns.cash, cash)
    assert returns.npv == pytest.approx(cash @ 1.05 ** -np.arange(26))
    assert cash @ (1 + returns.irr_pct / 100) ** -np.arange(26.0) == pytest.approx(0, abs=1e-6 * price)
    assert returns.payback_years == pytest.approx(price / cash[1])
    drawn_kwh = series_of(answer).battery_discharge_kw.clip(lower=0).sum() / 60 / 0.8
    assert returns.cycles_per_year == pytest.approx(drawn_kwh / 200 * 365 / 4)


def test_a_fading_battery_earns_less_with_age_and_must_still_comply():
    cells = BatteryType(round_trip_pct=88, ageing=True, calendar_years=10, cycle_life=10**6)
    rule = RampRule(compliance_pct=99, period="day")
    fading = solve(case_of(CLOUDY, rule=rule, cells=cells.replace(end_of_life_pct=50), **MORNING))
    share = fading.reserve_pct
    new, old = (
        solve(case_of(CLOUDY, rule=rule, cells=cells, **MORNING | {"battery_kwh": kwh, "reserve_pct": reserve_pct}))
        for kwh, reserve_pct in ((200, share), (100, 2 * share))
    )
    assert fading.passed and new.passed and old.passed and fading.revenue == new.revenue > old.revenue
    lost = (new.returns.cash - fading.returns.cash)[[1, 10, 11]]
    np.testing.assert_allclose(lost, np.array([0.05, 0.95, 0.05]) * (new.revenue - old.revenue) * 365 / 4)


def test_the_best_pair_complies_and_is_worth_most():
    costs = Prices(battery_per_kwh=150, battery_per_kw=50, battery_install=0, replacements=0)
    rule = RampRule(compliance_pct=99)
    answer = solve(case_of(CLOUDY, rule=rule, costs=costs, cells=BatteryType(max_c_rate=1), **EVENING))
    grid = size_map(answer)
    assert {column for _, column in grid.outcomes} == {1, 2, 3, 4, 5}  # half an hour would take 2 C
    assert grid.outcomes[2, 3].returns.npv == pytest.approx(answer.returns.npv)
    best = grid.outcomes[grid.best]
    assert best.passed and any(not each.passed for each in grid.outcomes.values())
    assert best.returns.npv == max(each.returns.npv for each in grid.outcomes.values() if each.passed)


def test_only_a_dc_coupled_battery_recovers_what_is_clipped():
    values = irradiance(cloudy=False)
    ac, dc = (solve(case_of(values, price=0.05, battery_kwh=400, coupling=each)) for each in ("ac", "dc"))
    clipped_kwh = np.maximum(values / 1000 * 160 * 0.86 * 0.96 - RATED_KW, 0).sum() / 60
    assert ac.clipped_kwh == dc.clipped_kwh == pytest.approx(clipped_kwh, rel=1e-5)
    assert (ac.recovered_kwh, dc.recovered_kwh) == (0, pytest.approx(clipped_kwh, rel=1e-5))
    assert dc.revenue - ac.revenue == pytest.approx(clipped_kwh * 0.88 * 0.05, rel=0.01)


def test_a_period_keeps_what_was_clipped_and_means_lose_it():
    power, options = plant_power(light(CLOUDY), PLANT), HybridOptions(price=0.05, coupling="dc")
    halves = (power.between(None, "2024-06-03"), power.between("2024-06-03"))
    whole, *parts = (hybrid_plant(each, RATED_KW, options=options).clipped_kwh for each in (power, *halves))
    assert sum(parts) == pytest.approx(whole)
    with pytest.raises(InputError, match="DC coupling needs"):
        hybrid_plant(block_means(power, 120), RATED_KW, RampRule(window_s=120), options=options)


@pytest.mark.parametrize(("start", "borrowed"), [("2023-06-01 01:00", True), ("2024-06-01 01:00", False)])
def test_one_borrowed_hour_does_not_make_prices_another_years(start, borrowed):
    case = case_of(CLOUDY, Record.from_values(np.ones(365 * 24), start, 3600, "price"))
    assert case.placed.borrowed_years and case.has_prices_of_another_year == borrowed


def test_a_long_step_takes_its_mean_price():
    prices = market(np.tile([0.02, 0.04, 0.06, 0.20], 48), 900)
    case = case_of(irradiance(step_s=3600), prices, step_s=3600, rule=RampRule(window_s=3600))
    assert solve(case).revenue_pv_only == pytest.approx(0.08 * case.power.read().sum())


@pytest.mark.parametrize(
    ("options", "prices", "message"),
    [
        ({}, None, "no price for the energy"),
        ({"price_periods": "17-21 0.1"}, None, "no price for Saturday at 00:00 in June"),
        ({}, market(np.full(24, 0.05)), "too few prices.*only 25 %"),
        ({}, Record.from_values(np.ones(48), "2024-01-01", 3600, "price"), "cover none of the days"),
        ({}, light(CLOUDY), "must be prices"),
        ({"price": 0.1, "battery_kwh": 1e6}, None, "20,000 hours to discharge"),
    ],
)
def test_what_cannot_be_planned_is_refused(options, prices, message):
    with pytest.raises(InputError, match=message):
        solve(case_of(CLOUDY, prices, **options))


def test_dc_coupling_needs_the_full_plant_model():
    options = HybridOptions(price=0.05, coupling="dc")
    measured = plant_power(Record.from_values(CLOUDY / 10, START, 60, "power"), PLANT)
    with pytest.raises(InputError, match="measured AC power cannot show"):
        hybrid_plant(measured, RATED_KW, options=options)
    assert hybrid_plant(measured, RATED_KW, options=options.replace(coupling="ac")).clipped_kwh is None
    with pytest.raises(InputError, match="Give the DC rating"):
        hybrid_plant(plant_power(light(CLOUDY), Plant(rated_kw=RATED_KW)), RATED_KW, options=options)


def test_a_run_can_be_cancelled(empty_home):
    def cancel(_fraction, label):
        if label == "Running the battery step by step":
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.listening(cancel):
        solve(case_of(CLOUDY, **EVENING))


def test_a_measured_year_at_market_prices_comes_near_the_bound(data, tmp_path):
    study = Study.from_values(PRESETS["utility"].values)
    power = plant_power(dtu(data), study.plant)
    prices = read_files(
        [data / "prices" / "germany_day_ahead_2024.csv.gz"], ReadOptions(quantity="price"), tmp_path
    ).record()
    rule, options = RampRule(compliance_pct=99.5, period="month"), HybridOptions(battery_kwh=1e5, battery_kw=25e3)
    answer = hybrid_plant(power, 50_000, rule, study.battery, study.prices, options, prices)
    share = (answer.revenue - answer.revenue_pv_only) / (answer.revenue_bound - answer.revenue_pv_only)
    assert answer.passed and 0.92 < share < 1
    table = series_of(answer)
    hours = table.groupby(np.arange(len(table)) // 60)
    known = (hours.price_per_kwh.first(), hours.available_kw.mean().fillna(0), hours.available_kw.count() / 60)
    cells = {"kwh": 85_000, "kw": 25_000, "eta": 0.88**0.5, "export_kw": 50_000}
    assert answer.revenue_bound == pytest.approx(best_schedule(*map(pd.Series.to_numpy, known), **cells), rel=1e-7)
