"""The worst-case ramp of one plant under one cloud motion, and the battery for that one drop.

The method is that of https://doi.org/10.1063/5.0021875.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.plant.parameters import Plant
from engine.ramps.rule import RampRule
from engine.units import SECONDS_PER_HOUR, SECONDS_PER_MINUTE, Floats
from engine.worst_case.parameters import WorstCaseOptions
from engine.worst_case.shapes import Rectangle, Shape, clearing_distance_m, narrowest_m, swept_share

_STEPS_S = (1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)


@dataclass(frozen=True)
class BatteryNeed:
    """The power and usable energy that a battery must have."""

    power_kw: float
    energy_kwh: float


@dataclass(frozen=True)
class WorstCase:
    """The steepest drop to expect. Clear-sky power is the rated power, and percentages are of that."""

    shape: Shape
    speed_m_s: float
    toward_deg: float
    step_s: float
    swept_share: float  # of the plant's area, in one step
    longest_step_s: float
    depth_kw: float
    ramp_kw_s: float
    ramp_pct_per_s: float
    minute_kw: float  # the largest change in one minute
    minute_pct: float
    limit_kw_s: float  # the tightest for falling output; infinite if falls are free
    battery: BatteryNeed

    @property
    def saturated(self) -> bool:
        """Return whether the whole drop fits in one step, so that shorter steps would show a steeper ramp."""
        return self.swept_share == 1


def worst_case_ramp(plant: Plant, rule: RampRule, options: WorstCaseOptions, shape: Shape | None = None) -> WorstCase:
    """Return the steepest ramp that the edge of a cloud's shadow can cause in a plant.

    Args:
        plant: The rating in kW, the sides in metres, and the clouds' speed in m/s.
        rule: Its limit on falling output sizes the battery.
        options: The clouds' direction in degrees, the clear-sky index in sun and in shade, and the step in seconds.
        shape: The plant on the ground, as from `read_outline`. With None, a rectangle with the plant's sides.

    Returns:
        The ramp as `ramp_kw_s` and `ramp_pct_per_s`, the drop in a minute as `minute_kw`, and the `battery` for one
        such drop.
    """
    shape = shape or Rectangle(*plant.sides_m(), options.rotation_deg)
    speed, toward = plant.cloud_speed_m_s, options.toward_deg
    step_s = options.step_s or automatic_step_s(narrowest_m(shape), speed)
    in_step, in_minute = swept_share(shape, [speed * step_s, speed * SECONDS_PER_MINUTE], toward).tolist()
    depth_kw, limit_kw_s = options.drop * plant.rated_kw, rule.down_kw_s(plant.rated_kw)
    ramp_kw_s = depth_kw * in_step / step_s
    return WorstCase(
        shape=shape,
        speed_m_s=speed,
        toward_deg=toward,
        step_s=step_s,
        swept_share=in_step,
        longest_step_s=clearing_distance_m(shape, toward) / speed,
        depth_kw=depth_kw,
        ramp_kw_s=ramp_kw_s,
        ramp_pct_per_s=100 * options.drop * in_step / step_s,
        minute_kw=depth_kw * in_minute,
        minute_pct=100 * options.drop * in_minute,
        limit_kw_s=limit_kw_s,
        battery=worst_drop_battery(depth_kw, ramp_kw_s, limit_kw_s),
    )


def ramps_pct_per_s(shape: Shape, speed_m_s: ArrayLike, toward_deg: ArrayLike, drop: float, step_s: float) -> Floats:
    """Return the worst-case ramp for any speeds and bearings. `drop` is a share of clear-sky power."""
    return 100 * drop * swept_share(shape, np.multiply(speed_m_s, step_s), toward_deg) / step_s


def automatic_step_s(narrowest_m: float, speed_m_s: float) -> float:
    """Return one second, or the longest round step in which clouds do not cross the plant's narrowest side."""
    return next((step for step in _STEPS_S if speed_m_s * step < narrowest_m), _STEPS_S[-1])


def worst_drop_battery(depth_kw: float, slope_kw_s: float, limit_kw_s: float) -> BatteryNeed:
    """Return the battery that turns one straight drop into a ramp at the limit, if it starts full.

    Args:
        depth_kw: How far the plant's power falls, in kW.
        slope_kw_s: How fast it falls, in kW/s.
        limit_kw_s: How fast the output may fall, in kW/s.

    Returns:
        The `power_kw` and `energy_kwh` that it must deliver. Both are zero if the drop keeps the limit.
    """
    if not (depth_kw >= 0 and slope_kw_s >= 0 and limit_kw_s > 0):
        raise InputError("A drop needs a depth and a slope of zero or more, and a limit above zero.")
    if slope_kw_s <= limit_kw_s:
        return BatteryNeed(power_kw=0.0, energy_kwh=0.0)
    # The battery fills the triangle between the drop and the allowed ramp.
    power_kw = depth_kw * (1 - limit_kw_s / slope_kw_s)
    duration_h = depth_kw / limit_kw_s / SECONDS_PER_HOUR
    return BatteryNeed(power_kw=power_kw, energy_kwh=power_kw * duration_h / 2)
