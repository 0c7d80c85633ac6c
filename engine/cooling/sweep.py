"""Battery capacity by cooler COP, and the battery that is as smooth without cooling (the paper's section 5.3)."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

from engine.cooling.model import Scores, Window, uncontrolled
from engine.cooling.parameters import CoolingOptions
from engine.cooling.schedule import scores_of
from engine.cooling.system import PAPER_BETA, PAPER_RATED_KW, System, scaled, system_of
from engine.plant.parameters import Plant
from engine.runtime import progress
from engine.runtime.cache import cached

PAPER_CAPACITIES_KWH = (0.0, 10.0, 20.0, 30.0, 40.0, 70.0, 100.0)
# The search for an equal battery doubles up to this many hours of rated power, then narrows to this share.
LARGEST_BATTERY_H = 2.56
_SMALLEST_BATTERY_H = 0.01
_CLOSENESS = 0.02
# Below this share of the uncontrolled ramp, only a slow drift is left.
FLAT_SHARE = 0.01


@dataclass(frozen=True)
class SweepPoint:
    """One battery with one kind of cooler. `equal_battery_kwh` is None if no battery alone is as smooth."""

    battery_kwh: float
    cop: float
    scores: Scores
    equal_battery_kwh: float | None


@dataclass(frozen=True)
class Sweep:
    """Each capacity with each COP, without cooling, and with plain curtailment."""

    points: list[SweepPoint]
    battery_only: dict[float, Scores]
    curtailment: dict[float, Scores]
    largest_tried_kwh: float
    flat_kw_s: float = 0.0  # a mean ramp that is flat for any practical purpose
    flat_battery_kwh: float | None = None  # the smallest battery that gets down to it without cooling

    @property
    def all_scores(self) -> list[Scores]:
        """Return the scores of every schedule."""
        return [*(point.scores for point in self.points), *self.battery_only.values(), *self.curtailment.values()]


@cached
def battery_by_cop(window: Window, options: CoolingOptions, plant: Plant) -> Sweep:
    """Return the schedule's scores for each capacity and COP. The battery's power is 1 C unless the options fix it."""
    system = system_of(options, plant)
    capacities = sorted(set(options.sweep_kwh or (scaled(kwh, plant) for kwh in PAPER_CAPACITIES_KWH)))

    def with_battery(kwh: float) -> System:
        return system_of(options.derived(battery_kwh=kwh), plant)

    def smoothest_kw_s(kwh: float) -> float:
        # At a large β any battery would rather export than smooth, and none would be as smooth.
        beta = min(system.beta, PAPER_BETA * system.rated_kw / PAPER_RATED_KW)
        return scores_of(window, dataclasses.replace(with_battery(kwh), beta=beta), "battery_only").mean_ramp_kw_s

    def smallest_reaching(ramp_kw_s: float, floor_kwh: float) -> float | None:
        # A thousandth is within the solver's accuracy.
        target_kw_s = max(ramp_kw_s * 1.001, system.least_ramp_kw_s)
        if smoothest_kw_s(floor_kwh) <= target_kw_s:
            return floor_kwh
        return _smallest_above(floor_kwh, lambda kwh: smoothest_kw_s(kwh) <= target_kw_s, system.rated_kw)

    points = []
    pairs = [(kwh, cop) for kwh in capacities for cop in sorted(set(options.sweep_cops))]
    for kwh, cop in progress.steps(pairs, "Trying each battery with each cooler"):
        scores = scores_of(window, dataclasses.replace(with_battery(kwh), cop=cop), "cooling")
        points.append(SweepPoint(kwh, cop, scores, smallest_reaching(scores.mean_ramp_kw_s, kwh)))
    flat_kw_s = FLAT_SHARE * uncontrolled(window, system).scores.mean_ramp_kw_s
    flat_kwh = smallest_reaching(flat_kw_s, 0.0)
    alone = {kwh: scores_of(window, with_battery(kwh), "battery_only") for kwh in capacities}
    curtailed = {kwh: scores_of(window, with_battery(kwh), "curtailment") for kwh in capacities}
    return Sweep(points, alone, curtailed, LARGEST_BATTERY_H * system.rated_kw, flat_kw_s, flat_kwh)


def _smallest_above(floor_kwh: float, serves: Callable[[float], bool], rated_kw: float) -> float | None:
    """Return the smallest battery that serves. All searches try the same sizes, so they share most of their solves."""
    low, high = 0.0, _SMALLEST_BATTERY_H * rated_kw
    while high <= floor_kwh or not serves(high):
        low, high = high, 2 * high
        if high > LARGEST_BATTERY_H * rated_kw * 1.001:
            return None
    while high - low > _CLOSENESS * max(high, _SMALLEST_BATTERY_H * rated_kw):
        middle = (low + high) / 2
        low, high = (low, middle) if middle > floor_kwh and serves(middle) else (middle, high)
    return high
