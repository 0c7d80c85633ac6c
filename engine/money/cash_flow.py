"""The one cash flow. Money is in today's value, a purchase falls in year 0, and all else at the end of its year.

Amounts and lives may be numbers or arrays. A cash flow is an array whose last axis runs over the years from 0 on.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.money.prices import Prices
from engine.units import Floats

Amount = Any  # a number, or an array of them


@dataclass(frozen=True)
class PresentCost:
    """What owning a part costs over the project. Replacements are net of the last one's residual value."""

    purchase: Amount
    replacements: Amount
    om: Amount

    @property
    def total(self) -> Amount:
        """Return the sum of the three."""
        return self.purchase + self.replacements + self.om


def discount_factor(prices: Prices, years: Amount = 1) -> Amount:
    """Return the present value of 1 paid after some years."""
    return (1 / (1 + prices.discount_pct / 100)) ** years


def yearly_growth(degradation_pct: float = 0.0, rise_pct: float = 0.0) -> float:
    """Return the factor from one year's income to the next, as the yield degrades and prices rise."""
    return (1 + rise_pct / 100) * (1 - degradation_pct / 100)


def annuity_factor(prices: Prices, degradation_pct: float = 0.0, rise_pct: float = 0.0) -> float:
    """Return the present value of a yearly amount that is 1 in the first year, over the project's life."""
    discount = discount_factor(prices)
    return discount * _geometric_sum(discount * yearly_growth(degradation_pct, rise_pct), prices.life_years)


def battery_price(prices: Prices, battery_kwh: Amount, battery_kw: Amount = 0.0) -> Amount:
    """Return what one battery costs, installed. No battery costs nothing."""
    price = prices.battery_per_kwh * battery_kwh + prices.battery_per_kw * battery_kw + prices.battery_install
    if np.ndim(price):
        return np.where(battery_kwh > 0, price, 0.0)
    return price if battery_kwh else 0.0


def yearly_om(prices: Prices, investment: Amount) -> Amount:
    """Return a year's operation and maintenance."""
    return investment * prices.upkeep_pct / 100


def times_bought(project_years: float, life_years: Amount) -> Amount:
    """Return how many of a part a project uses, the first included. One that dies on the last day is not replaced."""
    return np.ceil(project_years / life_years - 1e-9)


def residual_share(project_years: float, life_years: Amount) -> Amount:
    """Return the share of the last part's life that is left when the project ends."""
    return times_bought(project_years, life_years) - project_years / life_years


def present_cost(prices: Prices, price: Amount, life_years: Amount = None) -> PresentCost:
    """Return the present cost of a battery, or another part, that is bought again at `price` whenever its life ends.

    Without `life_years` it is replaced as often as `prices` says, and nothing is left of it at the end.
    """
    years = prices.life_years
    if life_years is None:
        life_years = years / (prices.replacements + 1)
    purchases = _geometric_sum(discount_factor(prices, life_years), times_bought(years, life_years))
    residual = residual_share(years, life_years) * discount_factor(prices, years)
    om = yearly_om(prices, price) * annuity_factor(prices)
    return PresentCost(price, price * (purchases - 1 - residual), om)


def replacements_by_year(project_years: int, life_years: float) -> Floats:
    """Return how many of a part are bought again in each year from 1 on; in the last, less the residual share."""
    bought_at = np.arange(1, times_bought(project_years, life_years)) * life_years
    year = np.ceil(bought_at - 1e-9).astype(np.int64)
    bought = np.bincount(year - 1, minlength=project_years).astype(np.float64)
    bought[-1] -= residual_share(project_years, life_years)
    return bought


def yearly_cash(
    prices: Prices, investment: Amount, income: Amount, replacements: Amount = 0.0, growth: float = 1.0
) -> Floats:
    """Return the cash flow of an investment, with its O&M, whose first year's `income` changes by `growth` a year.

    `replacements` is what is spent on them in each year from 1 on.
    """
    investment, income = np.broadcast_arrays(investment, income)
    incomes = income[..., None] * growth ** np.arange(prices.life_years)
    later = incomes - yearly_om(prices, investment)[..., None] - replacements
    return np.concatenate([-investment[..., None], later], axis=-1)


def discounted(prices: Prices, cash: Floats) -> Floats:
    """Return the present value of each year's cash."""
    return cash * discount_factor(prices, np.arange(cash.shape[-1]))


def npv(prices: Prices, cash: Floats) -> Amount:
    """Return the net present value of a cash flow."""
    return discounted(prices, cash).sum(axis=-1)


def irr_pct(cash: Floats) -> Amount:
    """Return the highest discount rate at which the net present value is zero, or NaN if there is none."""
    if cash.ndim > 1:
        return np.array([irr_pct(row) for row in cash])
    # The net present value is a polynomial in 1 / (1 + rate).
    roots = np.roots(cash[::-1])
    factors = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    if not factors.size or cash[0] >= 0:
        return math.nan
    return 100 * float(1 / factors.min() - 1)


def payback_years(cash: Floats) -> Amount:
    """Return when the undiscounted cash is back for good, or NaN if it is not within the project's life."""
    if cash.ndim > 1:
        return np.array([payback_years(row) for row in cash])
    total = np.cumsum(cash)
    if total[-1] < 0:
        return math.nan
    owing = np.flatnonzero(total < 0)
    if not owing.size:
        return 0.0
    last = owing[-1]
    return float(last - total[last] / cash[last + 1])


def _geometric_sum(ratio: Amount, terms: Amount) -> Amount:
    """Return 1 + ratio + ratio² and so on."""
    if np.all(ratio == 1):
        return terms
    return (1 - ratio**terms) / (1 - ratio)
