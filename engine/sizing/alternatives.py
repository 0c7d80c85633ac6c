"""What a planner should see beside the best battery: the other controllers, certainty, and faster cells."""

from dataclasses import dataclass

import numpy as np

from engine.battery.battery import Battery, Follower
from engine.battery.controllers import CONTROLLERS, ControllerName, obstacle
from engine.runtime import progress
from engine.runtime.cache import cached
from engine.series.record import Record
from engine.sizing.answer import Sizing
from engine.sizing.case import Case, Option
from engine.sizing.curve import Curve
from engine.sizing.search import search

# A record with fewer days lacks some of the year's weather.
SHORT_DAYS = 300
_FASTER = 4


@dataclass(frozen=True)
class PowerBound:
    """A battery that is bought for its power: the share of its usable energy that the worst day takes.

    `faster` is the best battery of cells with a higher C-rate at the same prices, if it is cheaper.
    """

    used_share: float
    faster: Option | None


def by_controller(case: Case) -> dict[ControllerName, Curve]:
    """Return the best battery of every controller that can be run under a case's rule."""
    names = [name for name in CONTROLLERS if not obstacle(name, case.rule)]
    if case.battery.controller == "epri":  # its record is already one of block means
        names = ["epri"]
    cases = [case.changed(battery={"controller": name}) for name in names]
    return dict(zip(names, search(*cases, drawn=False), strict=True))


def certain(sizing: Sizing) -> Option | None:
    """Return the best battery under `guarantee`, where the data leaves the optimum's compliance in doubt."""
    case, open_to_doubt = sizing.asked, sizing.case.battery.controller not in ("guarantee", "epri")
    if not (open_to_doubt and (case.power.synthetic or case.coverage.days < SHORT_DAYS)):
        return None
    if case.terms.down_kw_s == np.inf or case.options.sizes:  # curtailing alone keeps a limit on rises
        return None
    (curve,) = search(case.changed(battery={"controller": "guarantee"}), drawn=False)
    return None if curve.at_edge else curve.optimum


def power_bound(sizing: Sizing) -> PowerBound | None:
    """Return what shows that the best battery is bought for its power, or None if it is not."""
    case, best, c_rate = sizing.asked, sizing.optimum, sizing.asked.battery.max_c_rate
    if not (best and best.battery and c_rate and sizing.needs_battery) or case.options.sizes:
        return None
    if min(best.battery_kw, best.peak_battery_kw) < 0.99 * c_rate * best.battery_kwh:
        return None
    if best.ran_out_of_energy > best.ran_out_of_power:
        return None
    with progress.part(0, 0.2):
        used_share = deepest_day_kwh(case.power, best.battery) / best.battery.usable_kwh
    with progress.part(0.2, 1):
        cells = {"max_c_rate": min(_FASTER * c_rate, 1000), "controller": best.controller}
        (curve,) = search(case.changed(battery=cells, options={"size_power": True}), drawn=False)
    cheaper = (
        curve.optimum
        and curve.optimum.battery_price < best.battery_price
        and case.cost(curve.optimum) < case.cost(best)
    )
    return PowerBound(used_share, curve.optimum if cheaper else None)


@cached
def deepest_day_kwh(power: Record, battery: Battery) -> float:
    """Return the widest swing of a battery's stored energy within one day."""
    follower, deepest = Follower(battery, power), 0.0
    for chunk in power.chunks("Following the battery's charge"):
        stored, starts = follower.feed(chunk)[2], chunk.edges[:-1]
        deepest = max(deepest, float(np.max(np.maximum.reduceat(stored, starts) - np.minimum.reduceat(stored, starts))))
    return deepest
