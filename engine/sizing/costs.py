"""What a design costs: for each kWh of the plant (LCOE and VLCOE), and in a year.

VLCOE is the levelised cost of electricity with the cost of ramp violations in it. It follows Nikolopoulos et al., "Cost
of Violations in Ramp Rate Control in Photovoltaic (PV) Systems", Eq. 8, in the form that gives that paper's Table 3.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.money.cash_flow import Amount, annuity_factor, present_cost, yearly_om
from engine.money.prices import Prices


@dataclass(frozen=True)
class Year:
    """A plant's first year under one design. Energies are in kWh; `lost_kwh` is curtailed, or lost in the battery."""

    yield_kwh: Amount
    violation_up_kwh: Amount = 0.0
    violation_down_kwh: Amount = 0.0
    lost_kwh: Amount = 0.0
    violation_minutes: Amount = 0.0
    nowcast_price: Amount = 0.0


@dataclass(frozen=True)
class CostParts:
    """What VLCOE is made of, in currency per kWh.

    Replacements are net of the last battery's residual value. `upkeep` is O&M, with a nowcast's price. `penalties`
    are those on violation energy, with any fines.
    """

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
        """Return the LCOE of plant and battery: VLCOE without its penalties."""
        return self.pv + self.battery + self.replacements + self.upkeep


@dataclass(frozen=True)
class YearlyCost:
    """What keeping the rule with one design costs a year, levelised over the project's life.

    `battery` is purchase, O&M and replacements. `pct_of_revenue` compares `total` with the uncontrolled plant's.
    """

    battery: Amount
    lost_energy: Amount
    fines: Amount
    nowcast: Amount
    total: Amount
    pct_of_revenue: Amount


def yearly_penalty(prices: Prices, year: Year) -> Amount:
    """Return the penalties on a year's violation energy."""
    return prices.penalty_up * year.violation_up_kwh + prices.penalty_down * year.violation_down_kwh


def cost_parts(
    prices: Prices, rated_kw: float, year: Year, battery: Amount = 0.0, life_years: Amount = None
) -> CostParts:
    """Return the parts of VLCOE for a plant with a battery of the price `battery`.

    Without `life_years` the battery is replaced as often as `prices` says, and nothing is left of it at the end.
    """
    lifetime_kwh = year.yield_kwh * annuity_factor(prices, prices.degradation_pct)
    per_kwh = 1 / np.where(year.yield_kwh > 0, lifetime_kwh, math.nan)[()]
    annuity = annuity_factor(prices)
    pv = prices.pv_per_kw * rated_kw
    battery_cost = present_cost(prices, battery, life_years)
    fines = prices.fine_per_minute * year.violation_minutes
    return CostParts(
        pv=pv * per_kwh,
        battery=battery * per_kwh,
        replacements=battery_cost.replacements * per_kwh,
        upkeep=((yearly_om(prices, pv) + year.nowcast_price) * annuity + battery_cost.om) * per_kwh,
        penalties=(yearly_penalty(prices, year) + fines) * annuity * per_kwh,
    )


def plant_lcoe(prices: Prices, rated_kw: float, year: Year) -> Amount:
    """Return the LCOE of the plant with no control and no battery."""
    return cost_parts(prices, rated_kw, Year(year.yield_kwh + year.lost_kwh)).lcoe


def yearly_cost(
    prices: Prices, energy_price: Amount, year: Year, battery: Amount, life_years: Amount, with_penalties: bool
) -> YearlyCost:
    """Return a design's yearly cost. The penalties on violation energy count among the fines only `with_penalties`."""
    annuity = annuity_factor(prices)
    # The energy, and what is lost of it, shrink as the panels degrade.
    per_kwh = energy_price * annuity_factor(prices, prices.degradation_pct) / annuity
    battery_cost = present_cost(prices, battery, life_years).total / annuity
    lost_energy = year.lost_kwh * per_kwh
    fines = prices.fine_per_minute * year.violation_minutes
    if with_penalties:
        fines = fines + yearly_penalty(prices, year)
    total = battery_cost + lost_energy + fines + year.nowcast_price
    revenue = (year.yield_kwh + year.lost_kwh) * per_kwh
    share = total / np.where(revenue > 0, revenue, math.nan)[()]
    return YearlyCost(battery_cost, lost_energy, fines, year.nowcast_price, total, 100 * share)
