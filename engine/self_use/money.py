"""The yearly bill, and what PV and a home battery are worth over their life. Money is in today's value."""

from dataclasses import dataclass, fields

import numpy as np

from engine.money import cash_flow
from engine.money.prices import Prices
from engine.self_use.flows import Flows, Systems
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.summaries import MONTHS
from engine.units import Floats


@dataclass(frozen=True)
class Money:
    """For each system: first-year amounts, and the cash of each year from the purchase (year 0) on."""

    bill_before: Floats
    bill: Floats
    investment: Floats
    om: Floats
    cash: Floats  # one row for each system
    discounted: Floats

    def part(self, systems: slice) -> "Money":
        """Return the money of some of the systems."""
        return Money(*(getattr(self, field.name)[systems] for field in fields(self)))

    @property
    def saving(self) -> Floats:
        """Return by how much the first year's bill falls."""
        return self.bill_before - self.bill

    @property
    def npv(self) -> Floats:
        """Return the net present value."""
        return self.discounted.sum(axis=1)

    @property
    def payback_years(self) -> Floats:
        """Return when the undiscounted cash is back for good, or NaN if it is not within the life."""
        return cash_flow.payback_years(self.cash)

    @property
    def irr_pct(self) -> Floats:
        """Return the highest discount rate at which the net present value is zero, or NaN if there is none."""
        return cash_flow.irr_pct(self.cash)


def appraise(yearly: Flows, without_pv: float, systems: Systems, options: SelfUseOptions, prices: Prices) -> Money:
    """Return the money of some systems, from their books for one year and the bill of that year without them."""
    battery = cash_flow.battery_price(prices, options.nameplate_kwh(systems.battery_kwh), systems.battery_kw)
    investment = systems.pv_kw * prices.pv_per_kw + (systems.pv_kw > 0) * options.pv_fixed + battery
    standing = MONTHS * options.standing_charge
    before, after = np.full(investment.size, without_pv + standing), yearly.bill + standing
    # Two sums of one load differ in their last digits, and that is no saving.
    after = np.where(np.abs(before - after) <= 1e-9 * np.abs(before), before, after)
    life = prices.life_years
    replaced = np.outer(battery, cash_flow.replacements_by_year(life, options.battery_years))
    if options.inverter_years < life:
        inverter = systems.pv_kw * options.inverter_per_kw
        replaced += np.outer(inverter, cash_flow.replacements_by_year(life, options.inverter_years))
    growth = cash_flow.yearly_growth(prices.degradation_pct, options.price_rise_pct)
    cash = cash_flow.yearly_cash(prices, investment, before - after, replaced, growth)
    om = cash_flow.yearly_om(prices, investment)
    return Money(before, after, investment, om, cash, cash_flow.discounted(prices, cash))


def replacement_years(options: SelfUseOptions, prices: Prices) -> dict[str, list[int]]:
    """Return the years at whose end the chosen system's "battery" and "inverter" are bought again, if they ever are."""
    lives = {"battery": options.battery_years} if options.battery_kwh else {}
    lives |= {"inverter": options.inverter_years} if options.inverter_per_kw else {}
    life = prices.life_years
    return {part: list(range(lasts, life, lasts)) for part, lasts in lives.items() if lasts < life}
