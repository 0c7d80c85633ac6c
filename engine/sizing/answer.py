"""The answer to a sizing question, with the answers that a planner must see beside it."""

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.battery.cells import BatteryType
from engine.money.prices import Prices
from engine.ramps.baselines import BaselineRuns
from engine.ramps.compliance import Periods
from engine.ramps.rule import RampRule
from engine.ramps.strategies import STRATEGIES, Strategy
from engine.runtime import progress
from engine.runtime.lazy import cached_property
from engine.series.record import Record
from engine.sizing.case import Case, Option
from engine.sizing.curve import Curve, curve_of
from engine.sizing.parameters import SizingOptions
from engine.sizing.search import search

PUBLISHED_PRICE_UP_TO_KWH = 8.0
_TABLE_KWH_PER_10_KW = (0.1, 0.2, 0.3, 0.4, 0.5, 1, 3, 5)


@dataclass(frozen=True)
class Sizing:
    """The answer to the case that was `asked`. The answers to its neighbours are searched when they are first read."""

    asked: Case
    baselines: dict[Strategy, Option]
    curve: Curve

    @property
    def case(self) -> Case:
        """Return the case with the best controller, and with the best C-rate as its highest if power was sized."""
        return self.curve.case

    @cached_property
    def other_definition(self) -> Curve:
        """Return the curve when violation energy is priced the other way."""
        if self.curve.compliance_required:  # that is ranked without any penalty
            other = self.case.by_other_definition()
            return curve_of(other, other.try_batteries([each.battery for each in self.curve.batteries if each.battery]))
        return search(self.asked.by_other_definition(), drawn=False)[0]

    @cached_property
    def ordinary_cells(self) -> Curve | None:
        """Return the curve for cells of 2 C and 90 % round trip by the balancing definition, if the cells are ideal."""
        ideal = self.asked.battery.max_c_rate is None
        return search(self.asked.with_ordinary_cells(), drawn=False)[0] if ideal else None

    @cached_property
    def lowest_vlcoe(self) -> Curve:
        """Return the curve if no compliance were required."""
        if not self.curve.compliance_required:
            return self.curve
        return search(self.asked.changed(rule={"compliance_pct": None}))[0]

    @property
    def options(self) -> list[Option]:
        """Return the strategies without a battery, then the batteries in order of capacity."""
        return [*self.baselines.values(), *self.curve.batteries]

    @property
    def optimum(self) -> Option | None:
        """Return the battery of lowest VLCOE, or of lowest lifetime cost at a required compliance. Mind `at_edge`."""
        return self.curve.optimum

    @property
    def at_edge(self) -> bool:
        """Return whether `optimum` is the smallest or largest battery tried, and so no true optimum."""
        return self.curve.at_edge

    @property
    def better_without_battery(self) -> Option | None:
        """Return a strategy without a battery that beats `optimum`, if any. A perfect forecast is only a bound."""
        case, best = self.asked, self.optimum
        real = [each for each in self.baselines.values() if each.strategy != "perfect" and case.complies(each)]
        if self.curve.compliance_required and best is None:
            return min(real, key=case.cost, default=None)
        return min((each for each in real if best and case.cost(each) <= case.cost(best)), key=case.cost, default=None)

    @property
    def recommended(self) -> Option:
        """Return what to do: go without a battery if that is better, or else take the chosen one."""
        return self.better_without_battery or self.chosen

    def worst_month(self, option: Option) -> tuple[dt.date, float] | None:
        """Return the start and the compliance of an option's worst month, if the record has several to judge."""
        case, days = self.case, self.case.days_of(option)
        months, sample_s = Periods.of(case.power.dates, "month"), case.terms.sample_s(case.power.step_s)
        each = months.judged_pct(days.violations, days["counted"], sample_s)
        if np.count_nonzero(~np.isnan(each)) < 2:
            return None
        return months.starts[np.nanargmin(each)], float(np.nanmin(each))

    @property
    def needs_battery(self) -> bool:
        """Return whether the answer is to buy one: nothing without a battery does as well, nor does the smallest."""
        return not self.better_without_battery and self.optimum is not self.curve.batteries[0]

    @property
    def first_without_violation(self) -> Option | None:
        """Return the smallest battery tried that never breaks the limit."""
        return next((o for o in self.curve.batteries if not o.ran_out_of_energy + o.ran_out_of_power), None)

    @property
    def chosen(self) -> Option:
        """Return the battery to look at more closely: the optimum, or the nearest thing to one."""
        return self.optimum or self.first_without_violation or self.curve.batteries[-1]

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each of `options`. The parts of its cost are columns such as "cost_parts.pv"."""
        return pd.json_normalize([option.row() for option in self.options])

    def main_options(self) -> list[Option]:
        """Return the rows of a short table: the chosen battery among the paper's sizes, scaled to the plant."""
        sizes = self.case.options.sizes or [kwh * self.case.rated_kw / 10 for kwh in _TABLE_KWH_PER_10_KW]
        listed = [
            o for o in self.curve.batteries if o is self.chosen or np.isclose(o.battery_kwh, sizes, 1e-5, 0).any()
        ]
        return [*self.baselines.values(), *listed]

    @property
    def beyond_published_price(self) -> bool:
        """Return whether the paper's battery price is used for a larger battery than the paper quotes it for."""
        published = math.isclose(self.case.prices.battery_per_kwh, Prices().battery_per_kwh)
        return published and self.optimum is not None and self.optimum.battery_kwh > PUBLISHED_PRICE_UP_TO_KWH


def solve(case: Case, *, drawn: bool = True) -> Sizing:
    """Return the answer to a case. Unless it is to be `drawn`, its curve holds only what the search needed."""
    with progress.part(0, 0.25):
        _ = case.coverage
    without = [case.baseline_of(strategy) for strategy in STRATEGIES if strategy != "battery"]
    with progress.part(0.25, 0.95):
        (curve,) = search(case, riders=BaselineRuns(case.run_power, case.terms, without), drawn=drawn)
    with progress.part(0.95, 1):
        baselines = case.try_baselines(without)
    return Sizing(case, {option.strategy: option for option in baselines}, curve)


def size_battery(
    power: Record,
    rated_kw: float,
    rule: RampRule | None = None,
    battery: BatteryType | None = None,
    prices: Prices | None = None,
    options: SizingOptions | None = None,
) -> Sizing:
    """Find the battery that meets a ramp rule at least cost, on a record of available power in kW.

    What is left out takes the published case's values: 10 %/min, an ideal battery, and the paper's prices.
    """
    sections = (rule or RampRule(), battery or BatteryType(), prices or Prices(), options or SizingOptions())
    return solve(Case(power, rated_kw, *sections))
