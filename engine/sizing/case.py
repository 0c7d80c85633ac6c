"""A sizing question, and the figures of each option that answers it."""

import dataclasses
import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.battery.battery import Battery
from engine.battery.cells import BatteryType
from engine.battery.controllers import CONTROLLERS, ControllerName, contenders, obstacle
from engine.battery.sweep import batches, sweep
from engine.errors import GENERATE_SECONDS, InputError
from engine.money.cash_flow import Amount, battery_price
from engine.money.prices import Prices
from engine.plant.power import peak_of
from engine.ramps.baselines import Baseline, BaselineRuns, run_baselines
from engine.ramps.compliance import Periods, compliance_pct
from engine.ramps.rule import Measure, RampRule, Terms
from engine.ramps.scoring import StepLimits
from engine.ramps.strategies import Strategy
from engine.ramps.totals import Totals
from engine.runtime import progress
from engine.runtime.lazy import cached_property
from engine.series.record import LONG_SAMPLES, Record
from engine.series.resample import block_means
from engine.sizing.costs import CostParts, Year, cost_parts, yearly_penalty
from engine.sizing.coverage import Coverage, coverage, coverage_of
from engine.sizing.parameters import Definition, SizingOptions
from engine.sizing.sample import DAYS, Sample, sample_of
from engine.units import SECONDS_PER_MINUTE

# From here on, a required compliance hangs on the few worst days.
_STRICT_PCT = 99.9
ORDINARY_C_RATE, ORDINARY_ROUND_TRIP_PCT = 2.0, 90.0


@dataclass(frozen=True)
class Option:
    """One strategy or battery. Energies and counts are totals over the record; NaN means not defined.

    `battery_kw` is the power limit, or the peak power where there is none. Violation energies, `vlcoe` and
    `cost_parts` follow the chosen definition. The two `ran_out_of` counts split the steps in which a battery fell
    short. `worst_period_pct` is the compliance that a requirement is held against: that of the rule's worst period.
    """

    strategy: Strategy
    battery_kwh: float
    battery_kw: float
    delivered_kwh: float
    curtailed_kwh: float
    losses_kwh: float
    stored_change_kwh: float
    violations_up: int
    violations_down: int
    violation_up_kwh: float
    violation_down_kwh: float
    ran_out_of_energy: int
    ran_out_of_power: int
    compliance_pct: float
    peak_battery_kw: float
    c_rate: float
    worst_minute_kw: float
    cycles_per_year: float
    life_years: float
    battery_price: float
    penalty_per_year: float
    vlcoe: float
    cost_parts: CostParts
    battery: Battery | None = dataclasses.field(repr=False)
    controller: ControllerName | None
    lcoe: float
    worst_period_pct: float
    worst_period: dt.date | None

    @property
    def available_kwh(self) -> float:
        """Return the PV energy that there was: all that was delivered, thrown away, lost or stored."""
        return self.delivered_kwh + self.curtailed_kwh + self.losses_kwh + self.stored_change_kwh

    @property
    def curtailed_pct(self) -> float:
        """Return the share of that energy which is thrown away."""
        return 100 * self.curtailed_kwh / self.available_kwh

    def row(self) -> dict[str, Any]:
        """Return the figures by name, as in a row of `sunramp size --json`."""
        row = vars(self) | {"cost_parts": dict(vars(self.cost_parts))}
        return {name: value for name, value in row.items() if name != "battery"}


@dataclass(frozen=True)
class Case:
    """All that a sizing depends on. `power` is the plant's available power in kW.

    An `estimate` runs only a sample of the days, which then stand for all. Unless the rule names a measure, violations
    are counted step to step, or `as_compliance` counts them.
    """

    power: Record
    rated_kw: float
    rule: RampRule
    battery: BatteryType
    prices: Prices
    options: SizingOptions
    estimate: bool = False
    as_compliance: bool = False

    def __post_init__(self) -> None:
        if self.power.quantity != "power":
            raise InputError("Sizing needs a record of power. Turn irradiance into power with `plant_power` first.")
        if not 0 < self.rated_kw < math.inf:
            raise InputError("Rated power must be above zero.", field="plant.rated_kw")
        if reason := obstacle(self.battery.controller, self.rule):
            raise InputError(f"{reason} Choose another controller or measure.", field="battery.controller")
        if self.battery.controller == "epri":
            object.__setattr__(self, "power", block_means(self.power, self.rule.window_s))
        elif self.power.step_s > SECONDS_PER_MINUTE:
            raise InputError(
                f"This data has a value every {self.power.step_s / SECONDS_PER_MINUTE:,.3g} minutes, too coarse "
                "to size a battery: it hides the ramps, and would wrongly answer that none is needed. "
                "Use data with a step of a minute or less, or generate synthetic seconds from it.",
                remedy=GENERATE_SECONDS,
            )
        self.rule.require_fine_enough(self.power.step_s)

    def changed(self, **sections: dict[str, Any]) -> "Case":
        """Return this case with some parameters changed, as in `changed(rule={"limit": 5})`."""
        return dataclasses.replace(self, **{name: getattr(self, name).derived(**new) for name, new in sections.items()})

    def at_limit(self, pct_per_min: float) -> "Case":
        """Return this case at another ramp limit. A separate limit for falls keeps its ratio to that for rises."""
        down = self.rule.limit_down and pct_per_min * self.rule.limit_down / self.rule.limit
        return self.changed(rule={"limit": pct_per_min, "limit_down": down, "unit": "pct"})

    def by_other_definition(self) -> "Case":
        """Return this case priced by the definition of violation energy that was not chosen."""
        other: Definition = "balancing" if self.options.definition == "published" else "published"
        return self.changed(options={"definition": other})

    def with_ordinary_cells(self) -> "Case":
        """Return this case with cells that can be bought anywhere, priced by the balancing definition."""
        cells = {"max_c_rate": ORDINARY_C_RATE, "round_trip_pct": ORDINARY_ROUND_TRIP_PCT}
        return self.changed(battery=cells, options={"definition": "balancing", "sizes": ()})

    @property
    def is_long(self) -> bool:
        """Return whether the record is worth a first look at a sample of its days."""
        return self.power.length >= LONG_SAMPLES and len(self.power.dates) > 2 * DAYS

    def estimated(self) -> "Case":
        """Return this case on a sample of its days."""
        return dataclasses.replace(self, estimate=True)

    @cached_property
    def sample(self) -> Sample | None:
        """Return the days that are run, unless all are."""
        required = self.rule.compliance_pct
        strict = required is not None and (required >= _STRICT_PCT or self.rule.period != "record")
        return sample_of(self.power, self.terms, strict) if self.estimate else None

    @property
    def run_power(self) -> Record:
        """Return the record that is simulated."""
        return self.sample.power if self.sample else self.power

    @cached_property
    def coverage(self) -> Coverage:
        """Return how much data there is."""
        if self.sample:
            hours = self.sample.choice.hours_by_day
            found = coverage_of(self.power, hours, peak_of(self.sample.power), self.options.season)
        else:
            found = coverage(self.power, self.options.season)
        if not found.days:
            raise InputError("The chosen period holds no values, only gaps. Choose another period or column.")
        return found

    @cached_property
    def terms(self) -> Terms:
        """Return the rule for this plant."""
        return self.rule.terms(self.rated_kw)

    @property
    def count_measure(self) -> Measure:
        """Return the method by which violations are counted."""
        return self.measure if self.as_compliance else self.rule.measure or "step"

    @property
    def count_terms(self) -> Terms:
        """Return the terms by which violations are counted."""
        return dataclasses.replace(self.terms, measure=self.count_measure)

    @property
    def limits(self) -> StepLimits:
        """Return the changes that pass in one step."""
        return StepLimits.under(self.terms, self.power.step_s)

    @property
    def measure(self) -> Measure:
        """Return the method behind compliance."""
        return self.terms.measure

    @cached_property
    def periods(self) -> Periods:
        """Return the periods that the rule judges one by one."""
        return Periods.of(self.power.dates, self.rule.period)

    def controllers(self) -> list[ControllerName]:
        """Return the controllers that the question is open to."""
        name = self.battery.controller
        return contenders(self.rule, self.rated_kw) if name == "best" else [name]

    def battery_of(
        self, capacity_kwh: float, power_kw: float | None = None, horizon_s: float = 0.0, controller: str | None = None
    ) -> Battery:
        """Return this case's kind of battery at one size, under its first controller unless another is named."""
        kind, given = self.battery, vars(self.battery)
        name: Any = controller or self.controllers()[0]
        limits = (kind.power_kw, power_kw, kind.max_c_rate and kind.max_c_rate * capacity_kwh)
        own = CONTROLLERS[name]
        return Battery(
            float(capacity_kwh),
            self.terms,
            power_kw=float(min((limit for limit in limits if limit is not None), default=math.inf)),
            round_trip=kind.round_trip_pct / 100,
            usable_share=(kind.soc_max_pct - kind.soc_min_pct) / 100,
            rest_share=(own.rest_pct if given["rest_pct"] is None else given["rest_pct"]) / 100,
            recharge_s=given["recharge_s"] or own.recharge_s,
            horizon_s=horizon_s,
            controller=name,
            curtails=kind.curtail_rises and name == "epri",
        )

    def baseline_of(self, strategy: Strategy) -> Baseline:
        """Return a strategy without a battery, with this case's horizon if it forecasts."""
        return Baseline(strategy, self.options.horizon_s if strategy in ("perfect", "persistence") else 0.0)

    def run(self, batteries: Sequence[Battery], *, riders: BaselineRuns | None = None) -> list[Totals]:
        """Return each battery's totals for each day."""
        return self.sample.run(batteries, riders) if self.sample else sweep(self.power, batteries, riders=riders)

    def run_baselines(self, baselines: Sequence[Baseline]) -> list[Totals]:
        """Return the totals for each day of some strategies without a battery."""
        runs = run_baselines(self.run_power, self.terms, baselines)
        return [self.sample.spread(each) for each in runs] if self.sample else runs

    def days_of(self, option: Option) -> Totals:
        """Return the totals for each day that lie behind an option."""
        return (
            self.run([option.battery]) if option.battery else self.run_baselines([self.baseline_of(option.strategy)])
        )[0]

    def try_batteries(self, batteries: Sequence[Battery]) -> list[Option]:
        """Simulate and price some batteries."""
        return [
            self.option("battery", days, each)
            for some in progress.steps(batches(self.run_power, batteries))
            for each, days in zip(some, self.run(some), strict=True)
        ]

    def try_baselines(self, baselines: Sequence[Baseline]) -> list[Option]:
        """Simulate and price some strategies without a battery."""
        runs = self.run_baselines(baselines)
        return [self.option(each.strategy, days) for each, days in zip(baselines, runs, strict=True)]

    def complies(self, option: Option) -> bool:
        """Return whether an option reaches the required compliance, if there is one."""
        return self.rule.compliance_pct is None or option.worst_period_pct >= self.rule.compliance_pct

    def cost(self, option: Option) -> float:
        """Return what options are ranked by: VLCOE, or under a required compliance the lifetime cost.

        A record that is too short for either leaves only the battery's price to rank those that comply.
        """
        if self.rule.compliance_pct is None:
            return option.vlcoe
        return option.battery_price if math.isnan(self.coverage.to_year) else option.lcoe

    def least_cost(self, option: Option, with_battery: bool = True) -> float:
        """Return `cost` with no violation, waste or wear, which no larger battery can beat; or the plant's alone."""
        if math.isnan(self.coverage.to_year):
            return option.battery_price * with_battery
        life = self.battery.calendar_years if self.battery.ageing else None
        year, price = Year(option.available_kwh * self.coverage.to_year), option.battery_price * with_battery
        return float(cost_parts(self.prices, self.rated_kw, year, price, life).vlcoe)

    def costs(self, totals: Totals, battery: Battery | None, to_year: Amount) -> CostParts:
        """Return the parts of VLCOE for summed totals, or for several sets of them."""
        year = self._year(totals, to_year)
        if battery is None:
            return cost_parts(self.prices, self.rated_kw, year)
        life = self._life_years(_cycles(totals, battery) * to_year)
        return cost_parts(self.prices, self.rated_kw, year, self._price(totals, battery), life)

    def option(self, strategy: Strategy, days: Totals, battery: Battery | None = None) -> Option:
        """Return the figures for each day's totals."""
        to_year, definition, totals = self.coverage.to_year, self.options.definition, days.summed()
        worst = self.periods.worst(days.violations, days["counted"], self.terms.sample_s(self.power.step_s))
        parts = self.costs(totals, battery, to_year)
        counts = "measured" if self.count_measure == self.measure else "steps"
        cycles = _cycles(totals, battery) * to_year if battery else 0.0
        return Option(
            strategy=strategy,
            battery_kwh=battery.capacity_kwh if battery else 0.0,
            battery_kw=_rating_kw(totals, battery) if battery else 0.0,
            delivered_kwh=float(totals["delivered"]),
            curtailed_kwh=float(totals["curtailed"]),
            losses_kwh=float(totals["losses"]),
            stored_change_kwh=float(totals["stored_change"]),
            violations_up=int(totals[f"{counts}_up"]),
            violations_down=int(totals[f"{counts}_down"]),
            violation_up_kwh=float(totals[f"{definition}_up"]),
            violation_down_kwh=float(totals[f"{definition}_down"]),
            ran_out_of_energy=int(totals["short"] - totals["short_of_power"]),
            ran_out_of_power=int(totals["short_of_power"]),
            compliance_pct=float(compliance_pct(totals.violations, totals["counted"])),
            peak_battery_kw=float(totals["peak_battery"]),
            c_rate=float(totals["peak_battery"]) / battery.capacity_kwh if battery else math.nan,
            worst_minute_kw=float(max(totals["worst_rise"], totals["worst_fall"])),
            cycles_per_year=float(cycles),
            life_years=float(self._life_years(cycles)) if battery else math.nan,
            battery_price=self._price(totals, battery) if battery else 0.0,
            penalty_per_year=float(yearly_penalty(self.prices, self._year(totals, to_year))),
            vlcoe=float(parts.vlcoe),
            cost_parts=CostParts(*map(float, vars(parts).values())),
            battery=battery,
            controller=battery.controller if battery else None,
            lcoe=float(parts.lcoe),
            worst_period_pct=worst[1],
            worst_period=None if self.rule.period == "record" else worst[0],
        )

    def _year(self, totals: Totals, to_year: Amount) -> Year:
        up, down = (totals[f"{self.options.definition}_{way}"] * to_year for way in ("up", "down"))
        return Year((totals["delivered"] + totals["stored_change"]) * to_year, up, down)

    def _price(self, totals: Totals, battery: Battery) -> float:
        return battery_price(self.prices, battery.capacity_kwh, _rating_kw(totals, battery))

    def _life_years(self, cycles_per_year: Amount) -> Amount:
        kind = self.battery
        if not kind.ageing:
            return self.prices.life_years / (self.prices.replacements + 1)
        return 1 / np.maximum(1 / kind.calendar_years, cycles_per_year / kind.cycle_life)


def _rating_kw(totals: Totals, battery: Battery) -> float:
    return battery.power_kw if math.isfinite(battery.power_kw) else float(totals["peak_battery"].max())


def _cycles(totals: Totals, battery: Battery) -> Amount:
    """Return the energy drawn from the cells, in nameplate capacities."""
    return np.maximum(totals["discharged"], 0) / math.sqrt(battery.round_trip) / battery.capacity_kwh
