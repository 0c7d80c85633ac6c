"""The cost against the capacity, for batteries that are run alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.sizing.option import Option
from engine.sizing.pricing import cheapest

NEAR = 0.01


@dataclass(frozen=True)
class Curve:
    """Batteries in order of capacity, with one controller, one set of constants and one C-rate."""

    batteries: list[Option]

    @classmethod
    def of(cls, options: Iterable[Option]) -> "Curve":
        """Return the curve through some batteries."""
        return cls(sorted(options, key=lambda option: option.battery_kwh))

    @property
    def optimum(self) -> Option | None:
        """Return the cheapest battery that complies, if any does and costs are defined."""
        return cheapest(self.batteries)

    @property
    def at_edge(self) -> bool:
        """Return whether `optimum` is the smallest or largest battery tried, so that a better one may lie beyond."""
        return self.optimum is self.batteries[0] or self.optimum is self.batteries[-1]

    @property
    def cheapest(self) -> Option | None:
        """Return the battery of lowest VLCOE, whether it complies or not."""
        priced = [option for option in self.batteries if not math.isnan(option.vlcoe)]
        return min(priced, key=lambda option: option.vlcoe, default=None)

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
