"""One battery with its controller, and how the kernels are told of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.battery import control, epri, kernels
from engine.battery.controllers import FLOOR_S, ControllerName
from engine.battery.lanes import LANES
from engine.ramps.forecasts import horizon_steps, perfect_ceiling, with_surroundings
from engine.ramps.measures import steps_per_minute
from engine.ramps.rule import Terms
from engine.series.record import Chunk, Record
from engine.units import SECONDS_PER_HOUR, Floats

NO_CEILING = np.empty(0)


@dataclass(frozen=True)
class Battery:
    """One battery and the terms that it is run to.

    `horizon_s` above zero gives the standard controller a perfect forecast. `curtails` matters to `epri` alone: the
    others always throw away a rise that the battery cannot take.
    """

    capacity_kwh: float
    terms: Terms
    power_kw: float = math.inf
    round_trip: float = 1.0
    usable_share: float = 1.0
    rest_share: float = 0.9
    recharge_s: float = 1800.0
    horizon_s: float = 0.0
    controller: ControllerName = "standard"
    curtails: bool = False

    @property
    def usable_kwh(self) -> float:
        """Return the energy between the lowest and the highest state of charge."""
        return self.capacity_kwh * self.usable_share

    @property
    def kind(self) -> int:
        """Return the controller as the kernels know it. Where falls are free, nothing is held back for them."""
        if self.terms.down_kw_s == math.inf and self.controller != "window":
            return control.STANDARD
        return control.FORECAST if self.horizon_s else control.KINDS[self.controller]

    def pace(self, step_s: float) -> control.Pace:
        """Return the changes that the controller allows itself."""
        terms, lag = self.terms, self.terms.limits[0].steps(step_s)
        rise, fall = terms.up_kw_s * step_s, terms.down_kw_s * step_s
        window_rise, window_fall = rise * lag, fall * lag
        if self.controller == "window":
            # Keeping the tightest rate over the main window keeps every limit over a multiple of it, and every limit
            # that allows as much in less time. Any other is kept step by step.
            others = [(limit, limit.steps(step_s)) for limit in terms.limits if limit.steps(step_s) % lag]
            rise = _tightest([(limit.up_kw_s * step_s, steps) for limit, steps in others], window_rise, lag)
            fall = _tightest([(limit.down_kw_s * step_s, steps) for limit, steps in others], window_fall, lag)
        return control.Pace(rise, fall, window_rise, window_fall, min(step_s / FLOOR_S, 1.0))

    def ceiling(self, power: Record, chunk: Chunk) -> Floats:
        """Return what this battery's forecast allows in a chunk."""
        if self.kind != control.FORECAST:
            return NO_CEILING
        steps = horizon_steps(self.horizon_s, power.step_s)
        surrounded = with_surroundings(power, chunk, steps)
        return perfect_ceiling(surrounded, self.terms.down_kw_s * power.step_s, steps)[steps:-steps]


def _tightest(limits: list[tuple[float, int]], window_kw: float, lag: int) -> float:
    unkept = (step_kw for step_kw, steps in limits if step_kw * steps < window_kw * math.ceil(steps / lag))
    return min(unkept, default=math.inf)


def starting_state(batteries: Sequence[Battery], step_s: float) -> kernels.State:
    """Return up to `LANES` batteries under one controller at the start of a record. The last fills the spare lanes."""
    table, first = np.zeros((control.TABLE_ROWS, LANES)), batteries[0]
    for lane in range(LANES):
        each = batteries[min(lane, len(batteries) - 1)]
        usable, eta = each.usable_kwh * SECONDS_PER_HOUR / step_s, math.sqrt(each.round_trip)
        pull = step_s / max(each.recharge_s, step_s)
        table[: control.OUT, lane] = usable, each.power_kw, each.rest_share * usable, pull, eta, 1 / eta, 0
    table[control.STORED] = table[control.REST]
    lags = [limit.steps(step_s) for limit in first.terms.limits]
    memory = np.zeros((control.MEMORY_ROWS + 2 * lags[0] * (first.kind == control.WINDOW), LANES))
    ring = np.zeros((1 << (max(*lags, steps_per_minute(step_s)) + kernels.STRETCH).bit_length(), LANES))
    return kernels.State(table, memory, ring, np.zeros(kernels.CLOCKS, np.int64))


class Follower:
    """One battery's steps over a record's consecutive chunks."""

    def __init__(self, battery: Battery, power: Record) -> None:
        self._battery, self._power, self._step_h = battery, power, power.step_s / SECONDS_PER_HOUR
        if battery.controller == "epri":
            self._last = np.array([math.nan, battery.usable_kwh * battery.rest_share])
        else:
            self._state = starting_state([battery], power.step_s)

    def feed(self, chunk: Chunk) -> Floats:
        """Return three rows: the output, the battery's power (discharging is positive), and the kWh then stored."""
        battery, step_s = self._battery, self._power.step_s
        if battery.controller == "epri":
            terms = battery.terms
            settings = epri.Settings(
                float(battery.usable_kwh), battery.usable_kwh * battery.rest_share, float(battery.power_kw),
                math.sqrt(battery.round_trip), terms.up_kw_s * step_s, terms.down_kw_s * step_s,
                epri.HIGHEST_SHARE * terms.rated_kw, self._step_h, battery.curtails,
            )  # fmt: skip
            return epri.run_blocks(chunk.values, settings, self._last)
        ceiling = battery.ceiling(self._power, chunk)
        rows = kernels.trace_steps(battery.kind, chunk.values, ceiling, battery.pace(step_s), self._state)
        rows[2] *= self._step_h
        return rows
