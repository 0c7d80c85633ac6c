"""The library's `size_battery`, and the names that its result has had since the first release.

They are thin views of `Answer`, and nothing else in Sunramp reads them.
"""

import datetime as dt
from dataclasses import dataclass

from engine.battery.cells import BatteryType
from engine.money.prices import Prices
from engine.ramps.rule import RampRule
from engine.runtime.lazy import cached_property
from engine.series.record import Record
from engine.sizing import alternatives, evaluation, summary
from engine.sizing.answer import Answer, solve
from engine.sizing.curve import Curve
from engine.sizing.option import Option
from engine.sizing.parameters import SizingOptions
from engine.sizing.question import Question


@dataclass(frozen=True)
class Sizing(Answer):
    """The result of `size_battery` and `size_study`. Start from `recommended`."""

    @classmethod
    def of(cls, question: Question) -> "Sizing":
        """Return the answer to a question."""
        answer = solve(question)
        return cls(question, answer.baselines, answer.curve, answer.finalists)

    @property
    def asked(self) -> Question:
        """Return the question."""
        return self.question

    @property
    def case(self) -> Question:
        """Return the question with the best battery's controller, and its C-rate if power was sized."""
        battery = self.chosen
        settled: dict[str, object] = {"controller": battery.controller}
        if self.question.options.size_power:
            settled["max_c_rate"] = battery.battery_kw / battery.battery_kwh
        return self.question.changed(battery=settled, options={"size_power": False})

    @property
    def better_without_battery(self) -> Option | None:
        """Return the recommendation if it has no battery."""
        return self.recommended if self.has_recommendation and not self.needs_battery else None

    @property
    def first_without_violation(self) -> Option | None:
        """Return the smallest battery tried that never falls short."""
        return next((o for o in self.curve.batteries if not o.ran_out_of_energy + o.ran_out_of_power), None)

    @property
    def chosen(self) -> Option:
        """Return the best battery, or the nearest thing to one."""
        return self.optimum or self.first_without_violation or self.curve.batteries[-1]

    @property
    def beyond_published_price(self) -> bool:
        """Return whether the paper's battery price is used for a larger battery than the paper quotes it for."""
        return summary.beyond_published_price(self)

    def main_options(self) -> list[Option]:
        """Return the rows of a short table."""
        return summary.main_options(self)

    def worst_month(self, option: Option) -> tuple[dt.date, float] | None:
        """Return the start and the compliance of an option's worst month, if the record has several to judge."""
        return evaluation.worst_month(self.question, option.design)

    @cached_property
    def other_definition(self) -> Curve:
        """Search the best battery when violation energy is priced the other way."""
        return alternatives.by_other_definition(self)

    @cached_property
    def ordinary_cells(self) -> Curve | None:
        """Search the best battery of ordinary cells, if the question's are ideal."""
        return alternatives.with_ordinary_cells(self.question)

    @cached_property
    def lowest_vlcoe(self) -> Curve:
        """Search the battery of lowest VLCOE, as if no compliance were required."""
        return alternatives.lowest_vlcoe(self)


def size_battery(
    power: Record,
    rated_kw: float,
    rule: RampRule | None = None,
    battery: BatteryType | None = None,
    prices: Prices | None = None,
    options: SizingOptions | None = None,
) -> Sizing:
    """Find the design that keeps a ramp rule at least cost.

    What is left out takes the published case's values: 10 %/min, an ideal battery, and the paper's prices.

    Args:
        power: The plant's available AC power in kW, at a step of a minute or less.
        rated_kw: The plant's rated AC power in kW, which limits in % refer to.
        rule: The operator's ramp limits, and any required compliance.
        battery: The cells, their life, and the controller. `controller="best"` searches the controllers too.
        prices: What PV, batteries, energy and violations cost, in any one currency.
        options: What is searched: listed capacities, whole containers, power, a nowcast.

    Returns:
        The `recommended` design, which may have no battery, and the other `options` that were tried.
    """
    sections = (rule or RampRule(), battery or BatteryType(), prices or Prices(), options or SizingOptions())
    return Sizing.of(Question(power, rated_kw, *sections))
