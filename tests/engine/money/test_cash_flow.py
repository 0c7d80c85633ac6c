import numpy as np
import pytest

from engine.money import cash_flow
from engine.money.prices import Prices


@pytest.mark.parametrize("discount_pct", [0, 7])
@pytest.mark.parametrize("life_years", [1, 5, 12, 25, 40])
def test_the_closed_form_is_the_sum_of_the_years(life_years, discount_pct):
    prices = Prices(discount_pct=discount_pct, degradation_pct=0.5)
    replaced = 900 * cash_flow.replacements_by_year(25, life_years)
    cash = cash_flow.yearly_cash(prices, 900.0, 200.0, replaced, cash_flow.yearly_growth(0.5, 2))
    closed = 200 * cash_flow.annuity_factor(prices, 0.5, 2) - cash_flow.present_cost(prices, 900, life_years).total
    assert cash_flow.npv(prices, cash) == pytest.approx(closed)


def test_a_battery_by_hand():
    prices = Prices(discount_pct=10, life_years=3, upkeep_pct=1)
    cost = cash_flow.present_cost(prices, np.array([100.0, 100.0]), np.array([2, 3]))
    assert cost.replacements == pytest.approx([100 / 1.1**2 - 50 / 1.1**3, 0])
    assert cost.om == pytest.approx(1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3)
    assert cash_flow.replacements_by_year(4, 1.5) == pytest.approx([0, 1, 1, -1 / 3])


def test_return_and_payback_of_one_flow_or_many():
    cash = np.array([[-100.0, 0, 121], [-100, 10, 10]])
    assert cash_flow.irr_pct(cash[0]) == pytest.approx(10)
    assert cash_flow.payback_years(cash) == pytest.approx([1 + 100 / 121, np.nan], nan_ok=True)
