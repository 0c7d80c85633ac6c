"""A design with its figures: one row of sizing's table."""

import dataclasses
import datetime as dt
import math
from dataclasses import dataclass, field
from typing import Any

from engine.battery.controllers import ControllerName
from engine.battery.design import Design
from engine.ramps.totals import Totals
from engine.sizing.costs import CostParts, YearlyCost


@dataclass(frozen=True)
class Outcome:
    """What a design did over the record, before any price. `faded_pct` is its worst period at the end of its life."""

    design: Design
    totals: Totals
    worst_period: dt.date | None
    worst_period_pct: float
    faded_pct: float


@dataclass(frozen=True)
class Option:
    """One design, simulated and priced. Energies and counts are totals over the record; NaN means not defined.

    `strategy` is "battery", or how the plant does without one. `battery_kw` is the power limit, or the peak power where
    there is none. Violation energies, `vlcoe` and `cost_parts` follow the chosen definition. The two `ran_out_of`
    counts split the steps in which a battery fell short.

    `worst_period_pct` is the compliance of the rule's worst period. `margin_points` is how far that lies above the
    required compliance, at the end of life if the battery fades. A design `complies` if it also keeps the margin that
    sizing asks of it.

    Designs are ranked by `cost`: the yearly cost where energy has a price or violations a fine, else the LCOE under a
    required compliance, else the VLCOE. `added_cost` is the part of that which the rule adds to the plant's own.
    """

    strategy: str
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
    violation_minutes_per_year: float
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
    controller: ControllerName | None
    lcoe: float
    yearly_cost: YearlyCost
    worst_period_pct: float
    worst_period: dt.date | None
    margin_points: float
    complies: bool
    cost: float
    added_cost: float
    outcome: Outcome = field(repr=False, compare=False)

    @property
    def design(self) -> Design:
        """Return the battery, controller and constants behind these figures."""
        return self.outcome.design

    @property
    def battery(self) -> Design | None:
        """Return the design if it has a battery."""
        return self.design if self.design.has_battery else None

    @property
    def is_bound(self) -> bool:
        """Return whether the design needs a perfect forecast, which nobody can buy."""
        design = self.design
        return design.horizon_s > 0 and design.skill is None and design.controller != "persistence"

    @property
    def passed(self) -> bool | None:
        """Return whether the required compliance is reached, or None if none is required or can be judged."""
        return None if math.isnan(self.margin_points) else self.margin_points >= 0

    @property
    def available_kwh(self) -> float:
        """Return the PV energy that there was: all that was delivered, curtailed, lost or stored."""
        return self.delivered_kwh + self.curtailed_kwh + self.losses_kwh + self.stored_change_kwh

    @property
    def curtailed_pct(self) -> float:
        """Return the share of that energy which is curtailed."""
        if not self.curtailed_kwh > 1e-12 * self.available_kwh > 0:  # less is rounding noise
            return 0.0
        return 100 * self.curtailed_kwh / self.available_kwh

    def row(self) -> dict[str, Any]:
        """Return the figures by name, as in a row of `sunramp size --json`."""
        design = self.design
        is_tuned = design.controller == "adaptive"
        row = {name: value for name, value in vars(self).items() if name not in _NOT_IN_A_ROW}
        return row | {
            "cost_parts": dataclasses.asdict(self.cost_parts),
            "yearly_cost": dataclasses.asdict(self.yearly_cost),
            "curtailed_pct": self.curtailed_pct,
            "passed": self.passed,
            "rest_pct": 100 * design.rest_share if design.has_battery else None,
            "recharge_s": design.recharge_s if design.has_battery else None,
            "recovery_s": design.ceiling.recovery_s if is_tuned else None,
            "headroom": design.ceiling.headroom if is_tuned else None,
            "budget_pct": design.budget.pct if design.budget else None,
            "uses_nowcast": design.skill is not None,
            "container": design.quote.container if design.quote else None,
            "count": design.quote.count if design.quote else None,
        }


_NOT_IN_A_ROW = ("outcome", "complies", "cost", "added_cost")
