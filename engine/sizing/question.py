"""A sizing question: the plant's power, the rule, the kind of battery and the prices."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from engine.battery.cells import BatteryType
from engine.battery.controllers import (
    CONTROLLERS,
    ControllerName,
    contenders,
    obstacle,
    working_record,
    works_on_blocks,
)
from engine.battery.design import Design, PlainStrategy
from engine.errors import GENERATE_SECONDS, InputError
from engine.money.prices import Prices
from engine.ramps.compliance import Periods
from engine.ramps.rule import RampRule, RuleTerms
from engine.runtime import cache
from engine.runtime.lazy import cached_property
from engine.series.record import LONG_SAMPLES, Record
from engine.series.resample import block_means
from engine.sizing.coverage import Coverage, coverage
from engine.sizing.parameters import SizingOptions
from engine.units import SECONDS_PER_MINUTE

# A tuned design keeps this share of the allowed violations in hand. docs/validation.md shows what that is based on.
MARGIN_SHARE = 0.1
# A long record is sized on means over the first of these steps that the rule allows. Counts of violations need a
# finer step than their energy does, and so does a small plant, whose power changes within seconds.
_SMALL_KW = 100
_SIZING_STEPS_S, _FINE_SIZING_STEPS_S = (12, 10, 6, 5, 4, 2), (4, 5, 2)
# It is screened on still coarser means.
_SCREENING_STEPS_S = (20, 15)
_NOT_SEARCHED = ("day", "strategy", "inspect_kwh", "compare_limits", "fit_limits", "pinned")


@dataclass(frozen=True)
class Question:
    """All that a sizing depends on. `power` is the plant's available power in kW.

    `power_at` gives the same power at a coarser step, where that is quicker than taking its means. A question on such
    means `is_estimate`.
    """

    power: Record
    rated_kw: float
    rule: RampRule
    battery: BatteryType
    prices: Prices
    options: SizingOptions
    power_at: Callable[[float], Record] | None = field(default=None, compare=False, repr=False)
    is_estimate: bool = False

    def __post_init__(self) -> None:
        controller = self.battery.controller
        if self.power.quantity != "power":
            raise InputError("Sizing needs a record of power. Turn irradiance into power with `plant_power` first.")
        if not 0 < self.rated_kw < math.inf:
            raise InputError("Rated power must be above zero.", field="plant.rated_kw")
        if reason := obstacle(controller, self.rule):
            raise InputError(f"{reason} Choose another controller or measure.", field="battery.controller")
        if self.battery.budget_pct and self.rule.compliance_pct is None and controller in ("adaptive", "best"):
            raise InputError(
                "A violation budget is a share of what the rule allows. "
                "Enter a required compliance, or clear the budget.",
                field="battery.budget_pct",
            )
        if self.power.step_s > SECONDS_PER_MINUTE and not works_on_blocks(controller):
            raise InputError(
                f"This data has a value every {self.power.step_s / SECONDS_PER_MINUTE:,.3g} minutes, too coarse "
                "to size a battery: it hides the ramps, and would wrongly answer that none is needed. "
                "Use data with a step of a minute or less, or generate synthetic seconds from it.",
                remedy=GENERATE_SECONDS,
            )
        object.__setattr__(self, "power", working_record(controller, self.power, self.rule))
        if not self.is_estimate:
            self.rule.require_fine_enough(self.power.step_s)

    def changed(self, **sections: dict[str, Any]) -> "Question":
        """Return this question with some parameters changed, as in `changed(rule={"limit": 5})`."""
        return dataclasses.replace(self, **{name: getattr(self, name).derived(**new) for name, new in sections.items()})

    def at_limit(self, pct_per_min: float) -> "Question":
        """Return this question at another ramp limit. Where both ways are limited, falls keep their ratio to rises."""
        limit_down = None
        if self.rule.limit_down and self.rule.direction == "both":
            limit_down = pct_per_min * self.rule.limit_down / self.rule.limit
        return self.changed(rule={"limit": pct_per_min, "limit_down": limit_down, "unit": "pct"})

    def at_compliance(self, required_pct: float | None) -> "Question":
        """Return this question under another required compliance, or under none."""
        if required_pct is None:
            return self.changed(rule={"compliance_pct": None}, battery={"budget_pct": None})
        return self.changed(rule={"compliance_pct": required_pct})

    @cached_property
    def cache_key(self) -> str:
        """Return what stands for this question in the cache. The settings of what is shown are no part of it."""
        options = {name: value for name, value in self.options if name not in _NOT_SEARCHED}
        if self.options.nowcast_price is None:  # a nowcast then takes no part
            options = {name: value for name, value in options.items() if not name.startswith("nowcast")}
        sections = (self.rule, self.battery, self.prices, options)
        return cache.key_of(self.power, self.rated_kw, *sections, self.is_estimate, self.estimate)

    @property
    def is_long(self) -> bool:
        """Return whether each pass over the record is a wait."""
        return self.is_estimate or self.power.length >= LONG_SAMPLES

    @cached_property
    def estimate(self) -> "Question | None":
        """Return this question on means over the next coarser step, if that saves time and gives nearly its answer."""
        steps_s: tuple[int, ...] = _SIZING_STEPS_S
        if self.requires_compliance or self.prices.fine_per_minute or self.rated_kw < _SMALL_KW:
            steps_s = _FINE_SIZING_STEPS_S
        if self.is_estimate or self.power.step_s > steps_s[0] / 2:
            steps_s = _SCREENING_STEPS_S if self.rated_kw >= _SMALL_KW else _SIZING_STEPS_S[:1]
        step_s = next((each for each in steps_s if each >= 1.5 * self.power.step_s and self._holds_at(each)), None)
        if step_s is None or not self.is_long:
            return None
        power_at = self.power_at or partial(block_means, self.power)
        return dataclasses.replace(self, power=power_at(step_s), power_at=power_at, is_estimate=True)

    @property
    def coarsest(self) -> "Question":
        """Return this question at the coarsest step that it allows, which may be its own."""
        return self.estimate.coarsest if self.estimate else self

    def _holds_at(self, step_s: float) -> bool:
        """Return whether the rule and the costs mean the same on means over a step."""
        if self.terms.measure == "step" or (self.options.definition == "published" and not self.requires_compliance):
            return False  # these count a cliff as one step, however long that is
        main, *further = self.terms.limits
        binding = [main, *(limit for limit in further if limit.down_kw_s < main.down_kw_s)]
        return all(limit.window_s >= 3 * step_s and limit.window_s % step_s == 0 for limit in binding)

    @cached_property
    def coverage(self) -> Coverage:
        """Return how much data there is."""
        found = coverage(self.power, self.options.season)
        if not found.days:
            raise InputError("The chosen period holds no values, only gaps. Choose another period or column.")
        return found

    @cached_property
    def terms(self) -> RuleTerms:
        """Return the rule for this plant."""
        return self.rule.terms(self.rated_kw)

    @property
    def count_terms(self) -> RuleTerms:
        """Return the terms behind `violations_up` and `violations_down`: step to step, unless a measure is named."""
        return dataclasses.replace(self.terms, measure=self.rule.measure or "step")

    @property
    def sample_s(self) -> float:
        """Return the time that one violation stands for."""
        return self.terms.sample_s(self.power.step_s)

    @cached_property
    def periods(self) -> Periods:
        """Return the periods that the rule judges one by one."""
        return Periods.of(self.power.dates, self.rule.period)

    @property
    def requires_compliance(self) -> bool:
        """Return whether the rule names a share of time that must comply."""
        return self.rule.compliance_pct is not None

    @property
    def ranks_by_yearly_cost(self) -> bool:
        """Return whether designs are ranked by what they cost a year, and not by LCOE or VLCOE."""
        return self.prices.energy_price is not None or self.prices.fine_per_minute > 0

    @property
    def can_use_forecast(self) -> bool:
        """Return whether holding output back before a fall can help: falls are limited, and not known in advance."""
        return self.terms.down_kw_s < math.inf and not works_on_blocks(self.battery.controller)

    def margin_points(self, design: Design) -> float:
        """Return the percentage points that a design must keep above the required compliance."""
        if self.rule.compliance_pct is None:
            return 0.0
        allowed = 100 - self.rule.compliance_pct
        if self.options.margin_points is not None:
            return min(self.options.margin_points, allowed)
        return MARGIN_SHARE * allowed if design.controller == "adaptive" else 0.0

    def controllers(self) -> list[ControllerName]:
        """Return the controllers that the question is open to."""
        name = self.battery.controller
        return contenders(self.rule, self.rated_kw) if name == "best" else [name]

    def design(
        self, capacity_kwh: float, power_kw: float | None = None, controller: ControllerName | None = None
    ) -> Design:
        """Return this kind of battery at one size, under the question's first controller unless another is named."""
        cells = self.battery
        name = controller or self.controllers()[0]
        limits_kw = (cells.power_kw, power_kw, cells.max_c_rate and cells.max_c_rate * capacity_kwh)
        rest_pct = cells.given("rest_pct")
        return Design(
            float(capacity_kwh),
            self.terms,
            power_kw=float(min((each for each in limits_kw if each is not None), default=math.inf)),
            round_trip=cells.round_trip_pct / 100,
            usable_share=(cells.soc_max_pct - cells.soc_min_pct) / 100,
            rest_share=(CONTROLLERS[name].rest_pct if rest_pct is None else rest_pct) / 100,
            recharge_s=cells.given("recharge_s") or CONTROLLERS[name].recharge_s,
            controller=name,
            curtails=cells.curtail_rises and works_on_blocks(name),
        )

    def plain(self, strategy: PlainStrategy) -> Design:
        """Return one of the paper's strategies without a battery."""
        return Design.plain(strategy, self.terms, self.options.horizon_s)
