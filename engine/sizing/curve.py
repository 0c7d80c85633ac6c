"""What a search finds: priced batteries in order of capacity, and the best of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.sizing.case import Case, Option

NEAR = 0.01


@dataclass(frozen=True)
class Curve:
    """Batteries in order of capacity, under the controller and at the C-rate that `case` has settled.

    `cheapest` has the lowest VLCOE, and is None where that is not defined. `compliant` has the lowest lifetime cost of
    those that reach the required compliance, if one is required and reached. `runner_up` is another controller's best,
    if that is cheaper to buy and nearly as good.
    """

    batteries: list[Option]
    cheapest: Option | None
    compliant: Option | None
    compliance_required: bool
    case: Case = field(repr=False)
    runner_up: Option | None = None

    @property
    def optimum(self) -> Option | None:
        """Return the battery that answers the case's question."""
        return self.compliant if self.compliance_required else self.cheapest

    def is_edge(self, option: Option) -> bool:
        """Return whether a battery is the smallest or largest tried, so that a better one may lie beyond."""
        return option is self.batteries[0] or option is self.batteries[-1]

    @property
    def at_edge(self) -> bool:
        """Return whether `optimum` is an end of the range, and so no optimum."""
        return self.optimum is not None and self.is_edge(self.optimum)

    @property
    def near_kwh(self) -> tuple[float, float] | None:
        """Return the smallest and largest capacities whose VLCOE is within 1 % of the lowest."""
        if self.cheapest is None:
            return None
        highest = self.cheapest.vlcoe * (1 + NEAR)
        near = [n for n, option in enumerate(self.batteries) if option.vlcoe <= highest]
        return self._crossing(near[0], near[0] - 1, highest), self._crossing(near[-1], near[-1] + 1, highest)

    def _crossing(self, inside: int, outside: int, level: float) -> float:
        if not 0 <= outside < len(self.batteries) or math.isnan(self.batteries[outside].vlcoe):
            return self.batteries[inside].battery_kwh
        ends = (self.batteries[inside], self.batteries[outside])
        return float(np.interp(level, [end.vlcoe for end in ends], [end.battery_kwh for end in ends]))


def curve_of(case: Case, options: Sequence[Option]) -> Curve:
    """Return the curve through some priced batteries."""
    batteries, required = sorted(options, key=lambda option: option.battery_kwh), case.rule.compliance_pct is not None
    priced = [option for option in batteries if not math.isnan(option.vlcoe)]
    passing = [each for each in batteries if required and case.complies(each) and not math.isnan(case.cost(each))]
    cheapest = min(priced, key=lambda option: option.vlcoe, default=None)
    return Curve(batteries, cheapest, min(passing, key=case.cost, default=None), required, case)
