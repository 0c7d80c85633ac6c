"""What a design's run comes to: revenue, compliance, wear, and the return on the battery."""

import dataclasses
import datetime as dt
import math
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from engine.hybrid import kernels
from engine.hybrid.case import HybridCase, HybridDesign
from engine.hybrid.runs import Days, simulate
from engine.money import cash_flow
from engine.ramps.compliance import Periods, compliance_pct
from engine.units import SECONDS_PER_MINUTE, Floats


@dataclass(frozen=True)
class Returns:
    """The battery as an investment. `cash` runs over the years from 0 on, and what is not defined is NaN."""

    investment: float
    earned_per_year: float  # when new, over PV alone, after fines and before O&M
    cycles_per_year: float
    life_years: float
    npv: float
    irr_pct: float
    payback_years: float
    cash: Floats


@dataclass(frozen=True)
class Outcome:
    """One design on one plant. Money and energy are totals over the record.

    `faded` is the same battery at the end of its life, if it loses capacity.
    """

    case: HybridCase
    design: HybridDesign
    days: Days
    faded: "Outcome | None" = None

    def _total(self, row: int) -> float:
        return float(self.days.rows[row].sum())

    @property
    def revenue_by_day(self) -> Floats:
        """Return what the export earns less what the import costs, on each day."""
        return self.days.rows[kernels.REVENUE]

    @property
    def revenue(self) -> float:
        """Return what the export earns, less what the import costs."""
        return self._total(kernels.REVENUE)

    @property
    def violation_minutes(self) -> float:
        """Return the time in violation."""
        return float(self.days.violations.sum()) * self._sample_s / SECONDS_PER_MINUTE

    @property
    def fines(self) -> float:
        """Return the fines. A design that stands for a plant without the rule pays none."""
        return self.violation_minutes * self.case.prices.fine_per_minute if self.design.keeps_rule else 0.0

    @property
    def earned(self) -> float:
        """Return what the plant earns after fines, beyond what the PV alone would with no rule."""
        return self.revenue - self.fines - float(self.case.pv_only_by_day.sum())

    @property
    def energies_kwh(self) -> dict[str, float]:
        """Return the books: available + imported = exported + curtailed + losses + stored at the end."""
        charged, discharged = self._total(kernels.CHARGED), self._total(kernels.DISCHARGED)
        imported, eta = self._total(kernels.IMPORTED), self.case.eta
        in_inverter = imported * (1 - self.case.connection.import_share)
        return {
            "available": self.case.available_kwh,
            "imported": imported,
            "exported": self._total(kernels.EXPORTED),
            "curtailed": max(self._total(kernels.CURTAILED), 0.0),
            "losses": charged * (1 - eta) + discharged * (1 / eta - 1) + in_inverter,
            "stored_at_end": max(float(self.days.rows[kernels.STORED_AT_END, -1]), 0.0),
        }

    @property
    def recovered_by_day(self) -> Floats:
        """Return each day's part of `recovered_kwh`."""
        return self.days.rows[kernels.RECOVERED]

    @property
    def recovered_kwh(self) -> float:
        """Return the energy that the battery took in and the inverter would have clipped."""
        return self._total(kernels.RECOVERED)

    @property
    def _sample_s(self) -> float:
        return self.case.terms.sample_s(self.case.power.step_s)

    @property
    def compliance_pct(self) -> float:
        """Return the compliance over the whole record."""
        return float(compliance_pct(self.days.violations.sum(), self.days.counted.sum()))

    @property
    def worst_period(self) -> tuple[dt.date | None, float]:
        """Return the start and the compliance of the worst period that the rule judges."""
        periods = Periods.of(self.case.power.dates, self.case.rule.period)
        return periods.worst(self.days.violations, self.days.counted, self._sample_s)

    @property
    def lowest_pct(self) -> float:
        """Return the worst period's compliance, new or at the end of life."""
        return min(self.worst_period[1], self.faded.worst_period[1] if self.faded else math.inf)

    @property
    def passed(self) -> bool | None:
        """Return whether each period has the required compliance: None if none is required, or nothing counts."""
        required, worst_pct = self.case.rule.compliance_pct, self.lowest_pct
        return None if required is None or math.isnan(worst_pct) else worst_pct >= required

    @property
    def returns(self) -> Returns | None:
        """Return the battery as an investment, or None if the record is too short to stand for a year."""
        case, design, prices = self.case, self.design, self.case.costs
        if math.isnan(case.to_year):
            return None
        earned = self.earned * case.to_year
        cycles = self._total(kernels.DISCHARGED) / case.eta / design.battery_kwh * case.to_year
        life_years = prices.life_years / (prices.replacements + 1)
        if case.battery.ageing:
            life_years = float(case.battery.life_years(cycles))
        investment = float(cash_flow.battery_price(prices, design.battery_kwh, design.battery_kw))
        replacements = investment * cash_flow.replacements_by_year(prices.life_years, life_years)
        cash = cash_flow.yearly_cash(prices, investment, earned, replacements)
        if self.faded:
            life_used = (np.arange(prices.life_years) + 0.5) / life_years % 1
            cash[1:] -= life_used * (self.earned - self.faded.earned) * case.to_year
        npv = float(cash_flow.npv(prices, cash))
        return Returns(
            investment, earned, cycles, life_years, npv, cash_flow.irr_pct(cash), cash_flow.payback_years(cash), cash
        )


def try_designs(case: HybridCase, designs: list[HybridDesign]) -> list[Outcome]:
    """Return each design's outcome."""
    left = case.battery.end_of_life_pct / 100
    aged = [_faded(each, left) for each in designs] if left < 1 else []
    days = simulate(case, [*designs, *aged])
    faded = [Outcome(case, *pair) for pair in zip(aged, days[len(designs) :], strict=True)]
    return [Outcome(case, *each) for each in zip_longest(designs, days[: len(designs)], faded)]


def _faded(design: HybridDesign, left: float) -> HybridDesign:
    """Return a battery with a share of its capacity left. Its power and its reserve in kWh stay."""
    reserve_pct = min(design.reserve_pct / left, 100.0)
    return dataclasses.replace(design, battery_kwh=design.battery_kwh * left, reserve_pct=reserve_pct)


def best_of(outcomes: list[Outcome]) -> Outcome:
    """Return the one that earns most among those that comply, or else the one that comes nearest to complying.

    Of equals it is the first.
    """
    complying = [each for each in outcomes if each.passed is not False]
    if complying:
        return max(complying, key=lambda each: each.earned)
    return max(outcomes, key=lambda each: (np.round(each.lowest_pct, 2), each.earned))
