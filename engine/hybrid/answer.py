"""The answer for a hybrid plant: the reserve that keeps the rule, what the battery then earns, and the rule's cost."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.battery.cells import BatteryType
from engine.battery.lanes import LANES
from engine.errors import InputError
from engine.hybrid.case import HybridCase, HybridDesign
from engine.hybrid.outcome import Outcome, Returns, best_of, try_designs
from engine.hybrid.parameters import HybridOptions
from engine.hybrid.runs import all_steps, steps_table
from engine.money.prices import Prices
from engine.plant.parameters import Plant
from engine.ramps.rule import RampRule
from engine.runtime import progress
from engine.series.record import Record

# With the run that ignores the rule, these fill the lanes of one pass.
FIRST_RESERVES_PCT = (0.0, 1.0, 3.0, 8.0, 20.0, 50.0, 100.0)


@dataclass(frozen=True)
class HybridPlant:
    """A battery that shifts energy and keeps the rule. Money and energy are totals over the record."""

    case: HybridCase
    chosen: Outcome
    without_rule: Outcome
    by_reserve: list[Outcome]
    revenue_bound: float

    @property
    def revenue(self) -> float:
        """Return what the export earns under the rule, less what the import costs."""
        return self.chosen.revenue

    @property
    def revenue_pv_only(self) -> float:
        """Return the revenue with no battery and no rule."""
        return float(self.case.pv_only_by_day.sum())

    @property
    def revenue_without_rule(self) -> float:
        """Return the revenue with this battery, if there were no rule and no reserve."""
        return self.without_rule.revenue

    @property
    def rule_cost(self) -> float:
        """Return the revenue that the rule takes, with its fines."""
        return self.without_rule.earned - self.chosen.earned

    @property
    def reserve_pct(self) -> float:
        """Return the share of usable energy that is never sold."""
        return self.chosen.design.reserve_pct

    @property
    def worst_period_pct(self) -> float:
        """Return the compliance of the worst period that the rule judges."""
        return self.chosen.worst_period[1]

    @property
    def passed(self) -> bool | None:
        """Return whether each period has the required compliance: None if none is required."""
        return self.chosen.passed

    @property
    def clipped_kwh(self) -> float | None:
        """Return what the inverter clips without a battery: None unless the full plant model made the power."""
        return self.case.clipped_kwh

    @property
    def recovered_kwh(self) -> float:
        """Return the part of the clipped energy that the battery takes in."""
        return self.chosen.recovered_kwh

    @property
    def returns(self) -> Returns | None:
        """Return net present value, IRR, payback, cycles and life: None for a record of under six hours."""
        return self.chosen.returns

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each reserve that was tried."""
        return pd.DataFrame([_row(each) for each in self.by_reserve])

    def series(self) -> Iterator[pd.DataFrame]:
        """Yield every step, a few days at a time."""
        return (steps_table(self.case, steps) for steps in all_steps(self.case, self.chosen.design))


def _row(outcome: Outcome) -> dict[str, Any]:
    return {
        "reserve_pct": outcome.design.reserve_pct,
        "revenue": outcome.revenue,
        "fines": outcome.fines,
        "violation_minutes": outcome.violation_minutes,
        "compliance_pct": outcome.compliance_pct,
        "worst_period_pct": outcome.worst_period[1],
        "passed": outcome.passed,
    }


def solve(case: HybridCase) -> HybridPlant:
    """Return the answer, with the reserve that was given or else the best."""
    case.rule.require_fine_enough(case.power.step_s)
    given = case.options.reserve_pct
    with progress.part(0, 0.3):
        bound = case.revenue_bound(case.design)
    with progress.part(0.3, 0.65):
        free = dataclasses.replace(case.design, keeps_rule=False)
        without_rule, *tried = try_designs(case, [free, *_with_reserves(case, _first_reserves(given))])
    if given is None:
        with progress.part(0.65, 1):
            tried += try_designs(case, _with_reserves(case, _finer_reserves(tried)))
        tried.sort(key=lambda each: each.design.reserve_pct)
        chosen = best_of(tried)
    else:
        chosen = next(each for each in tried if each.design.reserve_pct == given)
    return HybridPlant(case, chosen, without_rule, tried, bound)


def _with_reserves(case: HybridCase, reserves_pct: Sequence[float]) -> list[HybridDesign]:
    return [dataclasses.replace(case.design, reserve_pct=each) for each in reserves_pct]


def _first_reserves(given: float | None) -> list[float]:
    """Return the usual reserves, with one that is given in place of the nearest."""
    reserves = list(FIRST_RESERVES_PCT)
    if given is not None:
        reserves[int(np.abs(np.subtract(reserves, given)).argmin())] = given
    return reserves


def _finer_reserves(tried: list[Outcome]) -> list[float]:
    """Return the reserves around the best so far among which a better one may lie."""
    best = best_of(tried)
    at = next(place for place, each in enumerate(tried) if each is best)
    # Without fines a larger reserve only helps to comply.
    larger_may_pay = best.case.prices.fine_per_minute > 0 and best.violation_minutes > 0
    low = FIRST_RESERVES_PCT[max(at - 1, 0)]
    high = FIRST_RESERVES_PCT[min(at + larger_may_pay, len(tried) - 1)]
    between = {float(f"{each:.2g}") for each in np.linspace(low, high, LANES + 2)}
    return sorted(between - set(FIRST_RESERVES_PCT))


def hybrid_plant(
    power: Record,
    rated_kw: float,
    rule: RampRule | None = None,
    battery: BatteryType | None = None,
    prices: Prices | None = None,
    options: HybridOptions | None = None,
    market: Record | None = None,
) -> HybridPlant:
    """Run one battery that follows the prices and keeps a ramp rule.

    Args:
        power: The plant's available AC power in kW. DC coupling needs it from `plant_power`'s full model.
        rated_kw: The plant's rated AC power in kW, which limits in % refer to.
        rule: The operator's ramp limits, and any required compliance. By default 10 %/min.
        battery: The cells, their life, and the controller.
        prices: What the battery and violations cost, in any one currency.
        options: The battery's size in kWh and kW, the coupling, and the price of energy per kWh.
        market: A record of energy prices per kWh, in place of those in `options`.

    Returns:
        The `revenue` over the record beside `revenue_pv_only`, whether the plant `passed`, and the battery's `returns`.
    """
    options = options or HybridOptions()
    if options.prices is not None and market is None:
        raise InputError("`options.prices` names a stored dataset, which only a study can open. Pass it as `market`.")
    sections = (rule or RampRule(), battery or BatteryType(), prices or Prices(), options)
    return solve(HybridCase(power, Plant(rated_kw=rated_kw).rated_kw, *sections, market))
