"""VLCOE: the levelised cost of electricity with the cost of ramp violations in it.

After Nikolopoulos et al., "Cost of Violations in Ramp Rate Control in Photovoltaic (PV) Systems", Eq. 8, in the form
that gives that paper's Table 3.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.money.cash_flow import Amount, annuity_factor, present_cost, yearly_om
from engine.money.prices import Prices


@dataclass(frozen=True)
class Year:
    """What a plant yields, and the violation energy that it causes, in kWh a year."""

    yield_kwh: Amount
    violation_up_kwh: Amount = 0.0
    violation_down_kwh: Amount = 0.0


@dataclass(frozen=True)
class CostParts:
    """What VLCOE is made of, in currency per kWh. Replacements are net of the last battery's residual value."""

    pv: Amount
    battery: Amount
    replacements: Amount
    upkeep: Amount
    penalties: Amount

    @property
    def vlcoe(self) -> Amount:
        """Return the sum of the parts, which is NaN where there is no yield."""
        return self.lcoe + self.penalties

    @property
    def lcoe(self) -> Amount:
        """Return the lifetime cost of plant and battery for each kWh: VLCOE without its penalties."""
        return self.pv + self.battery + self.replacements + self.upkeep


def yearly_penalty(prices: Prices, year: Year) -> Amount:
    """Return what a year's violations cost."""
    return prices.penalty_up * year.violation_up_kwh + prices.penalty_down * year.violation_down_kwh


def cost_parts(
    prices: Prices, rated_kw: float, year: Year, battery: float = 0.0, life_years: Amount = None
) -> CostParts:
    """Return the parts of VLCOE for a plant with a battery of the price `battery`.

    Without `life_years` the battery is replaced as often as `prices` says, and nothing is left of it at the end.
    """
    lifetime_kwh = year.yield_kwh * annuity_factor(prices, prices.degradation_pct)
    per_kwh = 1 / np.where(year.yield_kwh > 0, lifetime_kwh, math.nan)[()]
    annuity = annuity_factor(prices)
    pv = prices.pv_per_kw * rated_kw
    battery_cost = present_cost(prices, battery, life_years)
    return CostParts(
        pv=pv * per_kwh,
        battery=battery * per_kwh,
        replacements=battery_cost.replacements * per_kwh,
        upkeep=(yearly_om(prices, pv) * annuity + battery_cost.om) * per_kwh,
        penalties=yearly_penalty(prices, year) * annuity * per_kwh,
    )
