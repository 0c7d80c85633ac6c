"""The yearly bill, and what PV and a home battery are worth over their life. Money is in today's value."""

from dataclasses import dataclass, fields

import numpy as np

from engine.money import Prices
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
    upkeep: Floats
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
        return np.array([_payback(row) for row in self.cash])

    @property
    def irr_pct(self) -> Floats:
        """Return the highest discount rate at which the net present value is zero, or NaN if there is none."""
        return np.array([100 * _internal_rate(row) for row in self.cash])


def appraise(yearly: Flows, without_pv: float, systems: Systems, options: SelfUseOptions, prices: Prices) -> Money:
    """Return the money of some systems, from their books for one year and the bill of that year without them."""
    parts = systems.battery_kwh * prices.battery_per_kwh + systems.battery_kw * prices.battery_per_kw
    battery = np.where(systems.battery_kwh > 0, parts + prices.battery_install, 0)
    investment = systems.pv_kw * prices.pv_per_kw + (systems.pv_kw > 0) * options.pv_fixed + battery
    standing = MONTHS * options.standing_charge
    before, after = np.full(investment.size, without_pv + standing), yearly.bill + standing
    # Two sums of one load differ in their last digits, and that is no saving.
    after = np.where(np.abs(before - after) <= 1e-9 * np.abs(before), before, after)
    upkeep = investment * prices.upkeep_pct / 100
    life = prices.life_years
    growth = ((1 + options.price_rise_pct / 100) * (1 - prices.degradation_pct / 100)) ** np.arange(life)
    renewed = np.outer(battery, _renewals(life, options.battery_years))
    if options.inverter_years < life:
        renewed += np.outer(systems.pv_kw * options.inverter_per_kw, _renewals(life, options.inverter_years))
    cash = np.column_stack([-investment, np.outer(before - after, growth) - upkeep[:, None] - renewed])
    return Money(before, after, investment, upkeep, cash, cash / (1 + prices.discount_pct / 100) ** np.arange(life + 1))


def replacement_years(options: SelfUseOptions, prices: Prices) -> dict[str, list[int]]:
    """Return the years at whose end the chosen system's "battery" and "inverter" are bought again, if they ever are."""
    lives = {"battery": options.battery_years} if options.battery_kwh else {}
    lives |= {"inverter": options.inverter_years} if options.inverter_per_kw else {}
    life = prices.life_years
    return {part: list(range(lasts, life, lasts)) for part, lasts in lives.items() if lasts < life}


def _renewals(life: int, lasts: int) -> Floats:
    """Return the parts bought at the end of each year; at the very end, less the unused share of the last."""
    bought = (np.arange(1, life + 1) % lasts == 0).astype(np.float64)
    bought[-1] = -(-life % lasts) / lasts
    return bought


def _internal_rate(cash: Floats) -> float:
    # The net present value is a polynomial in 1 / (1 + rate).
    roots = np.roots(cash[::-1])
    factors = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    return float(1 / factors.min() - 1) if factors.size and cash[0] < 0 else np.nan


def _payback(cash: Floats) -> float:
    total = np.cumsum(cash)
    if total[-1] < 0:
        return np.nan
    owing = np.flatnonzero(total < 0)
    return float(owing[-1] - total[owing[-1]] / cash[owing[-1] + 1]) if owing.size else 0.0
