import numpy as np
import pytest

from engine.money.prices import Prices
from engine.ramps.rule import RampRule
from engine.self_use.case import case_for
from engine.self_use.days import day_trace, pick_days
from engine.self_use.flows import Flows, Systems
from engine.self_use.money import appraise
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.sizes import best_pair, best_size, curve_sizes, curves, size_map
from engine.self_use.trace import exact_totals, traces
from engine.series.record import Record

TARIFF = SelfUseOptions(import_price=0.3, export_price=0.1)
# 3,000 kWh of PV against 4,000 kWh of load, with 1,000 kWh used directly.
YEAR = Flows(*np.array([[3000.0], [3000], [4000], [1000], [0], [0], [0], [0]]), import_cost=900.0, export_income=200.0)
PLAIN = Prices(pv_per_kw=1000, upkeep_pct=1, discount_pct=5, life_years=20, battery_per_kwh=100, battery_install=500)


def cloudy_case(days=6, limit=2, rated_kw=5.0, **options):
    minutes = np.arange(days * 1440)
    clouds = np.random.default_rng(1).choice([0.3, 1], minutes.size // 10).repeat(10)
    clouds[:1440], clouds[1440:2880] = 0.05, 1
    sun = rated_kw * np.maximum(-np.cos(minutes * 2 * np.pi / 1440), 0) * clouds
    pv = Record.from_values(sun, "2021-06-01", 60, "power")
    return case_for(pv, rated_kw, None, RampRule(limit=limit), SelfUseOptions(profile="evening", **options))


def best_of(case, prices):
    return best_size(case, prices, curves(case, prices, curve_sizes(case), (case.limit,))[0])


def test_bill_value_and_payback_by_hand():
    money = appraise(YEAR, 1200, Systems.of(3), TARIFF, PLAIN)
    assert (money.bill_before[0], money.bill[0], money.saving[0]) == pytest.approx((1200, 700, 500))
    assert money.npv[0] == pytest.approx(-3000 + 470 * (1 - 1.05**-20) / 0.05)
    assert money.payback_years[0] == pytest.approx(3000 / 470)


def test_tariffs_rise_and_panels_age_from_the_second_year():
    money = appraise(YEAR, 1200, Systems.of(3), TARIFF.replace(price_rise_pct=3), PLAIN.replace(degradation_pct=1))
    assert money.cash[0, 1:3] == pytest.approx([470, 500 * 1.03 * 0.99 - 30])


@pytest.mark.parametrize(("years", "extra"), [(8, {8: -1000, 16: -1000, 20: 500}), (10, {10: -1000}), (25, {20: 200})])
def test_a_battery_is_bought_again_and_its_unused_life_is_credited(years, extra):
    cash = appraise(YEAR, 1200, Systems.of(3, 5), TARIFF.replace(battery_years=years), PLAIN).cash[0]
    assert cash == pytest.approx([-4000, *(460 + extra.get(year, 0) for year in range(1, 21))])


def test_payback_counts_only_when_the_money_stays_back():
    late = appraise(YEAR, 1200, Systems.of(3, 5), TARIFF.replace(battery_years=9), PLAIN)
    assert late.cash[0, :9].sum() + 460 > 0
    assert late.payback_years[0] == pytest.approx(5000 / 460)
    assert np.isnan(appraise(YEAR, 1200, Systems.of(30), TARIFF, PLAIN).payback_years[0])


@pytest.mark.parametrize("options", [{}, {"battery_kwh": 4}, {"pv_kw": 5000}])
def test_the_best_size_is_that_of_a_fine_search(options):
    case = cloudy_case(export_price=0.01, **options)
    (fine,) = curves(case, PLAIN, np.arange(0.01, 20, 0.01), (case.limit,))
    best = best_of(case, PLAIN)
    assert best.pv_kw == pytest.approx(fine.pv_kw[fine.money.npv.argmax()], rel=0.01)
    assert best.npv == pytest.approx(fine.money.npv.max(), rel=1e-4)
    assert not best.at_edge


def test_the_search_says_when_nothing_pays_and_when_more_always_pays():
    assert best_of(cloudy_case(), PLAIN.replace(pv_per_kw=1e5)).npv <= 0
    best = best_of(cloudy_case(export_price=0.25, largest_kw=12.345), PLAIN)
    assert (best.pv_kw, best.at_edge) == (12.345, True)


def test_a_short_record_is_scaled_to_a_year():
    case = cloudy_case(yearly_kwh=4000)
    assert case.yearly(case.systems(), (case.limit,))[0].load_kwh[0] == pytest.approx(4000)


def test_each_cell_of_the_map_is_its_own_system():
    case = cloudy_case()
    found = size_map(case, PLAIN)
    for row, column in ((0, 3), (2, 11), (10, 19)):
        alone = exact_totals(case.premises, case.limit, case.systems(found.pv_kw[column], found.battery_kwh[row]))
        assert found.yearly.ssr_pct[row, column] == pytest.approx(alone.ssr_pct, abs=1e-3)
    assert np.all(np.diff(found.yearly.ssr_pct, axis=0) >= -1e-3)


def test_the_calm_day_is_a_sunny_one():
    case = cloudy_case()
    days = pick_days(case, np.array([0.1, 2, 30, 50, 40, np.nan]))
    assert (days.calm.day, days.variable.day) == (2, 4)


def test_a_day_starts_with_the_charge_that_the_days_before_left():
    case = cloudy_case(battery_kwh=30, yearly_kwh=3000)
    whole = next(traces(case.premises, case.limit, case.systems()))
    day = day_trace(case, case.premises.pv.dates[3])
    assert day.held_kwh[0] > 5
    assert day.held_kwh == pytest.approx(whole.held_kwh[3 * 1440 : 4 * 1440])


def test_the_internal_rate_of_return_makes_the_value_zero():
    for systems in (Systems.of(3), Systems.of(3, 5), Systems.of(12)):
        money = appraise(YEAR, 1200, systems, TARIFF.replace(battery_years=9), PLAIN)
        assert money.cash[0] @ (1 + money.irr_pct[0] / 100) ** -np.arange(21) == pytest.approx(0, abs=1e-6)
    assert appraise(YEAR, 1200, Systems.of(3), TARIFF, PLAIN).irr_pct[0] == pytest.approx(14.65, abs=0.01)
    assert np.isnan(appraise(YEAR, 700, Systems.of(3), TARIFF, PLAIN).irr_pct[0])


def test_a_fixed_cost_an_inverter_and_a_standing_charge():
    options = TARIFF.replace(pv_fixed=1000, inverter_per_kw=100, inverter_years=12, standing_charge=10)
    money = appraise(YEAR, 1200, Systems.of([3, 0]), options, PLAIN)
    assert money.cash[0] == pytest.approx([-4000, *(460 + {12: -300, 20: 100}.get(year, 0) for year in range(1, 21))])
    assert (money.investment[1], money.bill_before[0], money.saving[0]) == (0, 1320, 500)
    assert appraise(YEAR, 1200, Systems.of(3), options.replace(inverter_years=30), PLAIN).cash[0, -1] == 460


@pytest.mark.parametrize(
    ("options", "battery_per_kwh"),
    [({}, 700), ({}, 5000), ({"import_periods": "17-22 0.5", "dispatch": "ideal", "export_limit_pct": 40}, 1100)],
)
def test_the_best_pair_is_that_of_a_fine_search(options, battery_per_kwh):
    case, prices = cloudy_case(export_price=0.01, **options), PLAIN.replace(battery_per_kwh=battery_per_kwh / 2)
    best, real = best_pair(case, prices), case.attainable
    systems = real.systems(np.arange(0.25, 20, 0.25), np.arange(0, 30, 0.5)[:, None])
    fine = appraise(real.yearly(systems, (real.limit,))[0], real.bill_without_pv, systems, real.options, prices).npv
    assert best.npv == pytest.approx(fine.max(), rel=5e-3)
    assert (best.battery_kwh > 0) == (systems.battery_kwh[fine.argmax()] > 0) == (battery_per_kwh < 5000)
    assert best.irr_pct > prices.discount_pct
