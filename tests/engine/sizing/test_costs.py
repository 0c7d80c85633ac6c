import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.money.cash_flow import battery_price
from engine.money.prices import Prices
from engine.sizing.costs import Year, cost_parts
from engine.sizing.polynomial import published_polynomial
from tests.naive import sizing as naive


@pytest.mark.parametrize(
    ("battery_kwh", "annual_kwh", "up_kwh", "down_kwh", "vlcoe"),
    [
        (0, 18_100, 312.6, 315.6, 0.1512),
        (0.1, 16_711, 0, 13.3, 0.1084),
        (0.2, 17_129, 0, 7.6, 0.1064),
        (0.3, 17_367, 0, 5.4, 0.1062),
        (0.4, 17_522, 0, 3.8, 0.1066),
        (0.5, 17_638, 0, 2.9, 0.1075),
        (1, 17_896, 0, 0.8, 0.1139),
        (3, 18_034, 0, 0.017, 0.1463),
        (5, 18_063, 0, 0.004, 0.1793),
        (0, 14_559, 0, 0, 0.1013),
        (0, 15_439, 0, 75.9, 0.1128),
    ],
)
def test_the_rows_of_the_papers_table_3(battery_kwh, annual_kwh, up_kwh, down_kwh, vlcoe):
    parts = cost_parts(Prices(), 10, Year(annual_kwh, up_kwh, down_kwh), battery_price(Prices(), battery_kwh))
    assert round(parts.vlcoe, 4) == vlcoe


@given(
    st.builds(
        Prices,
        discount_pct=st.sampled_from([0, 4, 11]),
        life_years=st.integers(1, 40),
        degradation_pct=st.sampled_from([0, 0.5]),
        replacements=st.integers(0, 7),
    ),
    st.sampled_from([None, 0.7, 5, 12.3, 60]),
)
def test_vlcoe_matches_a_year_by_year_sum(prices, life_years):
    parts = cost_parts(prices, 50, Year(70_000, 12, 34), 9000, life_years)
    life = life_years or prices.life_years / (prices.replacements + 1)
    assert parts.vlcoe == pytest.approx(naive.vlcoe(prices, 50, 70_000, 12, 34, 9000, life))


def test_ageing_worked_by_hand():
    # Bought in years 0, 10 and 20; half of the third is left in year 25.
    prices = Prices(discount_pct=0, upkeep_pct=0, pv_per_kw=0)
    parts = cost_parts(prices, 10, Year(100), battery=1000, life_years=10)
    assert parts.vlcoe * 100 * 25 == pytest.approx(2500)


def test_a_battery_is_priced_by_energy_power_and_installation():
    assert battery_price(Prices(battery_per_kw=200), battery_kwh=2, battery_kw=3) == 2 * 1159 + 600 + 1000


def test_without_yield_vlcoe_is_not_defined():
    assert math.isnan(cost_parts(Prices(), 10, Year(0.0)).vlcoe)


@pytest.mark.parametrize("rated_kw", [10, 50_000])
def test_the_published_polynomial_at_sixteen_watts_a_second(rated_kw):
    a, b, c = published_polynomial(rated_kw)
    assert a * 9.6**2 + b * 9.6 + c == pytest.approx(0.2877 * rated_kw / 10, rel=2e-4)
