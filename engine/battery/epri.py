"""EPRI's controller, which acts once in each block on that block's mean. NREL's SAM adds a forecast term to it.

After Fregosi et al., IEEE Journal of Photovoltaics 13(2), 2023, doi:10.1109/JPHOTOV.2022.3231713.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.battery.design import Design
from engine.runtime.compiled import kernel
from engine.units import SECONDS_PER_HOUR, Floats

FOLLOW_GAIN, CHARGE_GAIN_PER_H, HIGHEST_SHARE = 1.2, 1.8, 1.05


class Settings(NamedTuple):
    """A battery in kW and kWh, and the changes allowed from one block to the next."""

    usable_kwh: float
    rest_kwh: float
    most_kw: float
    eta: float
    rise_kw: float
    fall_kw: float
    highest_kw: float
    block_h: float
    curtails: bool


def settings_of(design: Design, block_s: float) -> Settings:
    """Return a design as the kernel takes it."""
    return Settings(
        usable_kwh=float(design.usable_kwh),
        rest_kwh=design.usable_kwh * design.rest_share,
        most_kw=float(design.power_kw),
        eta=math.sqrt(design.round_trip),
        rise_kw=design.terms.up_kw_s * block_s,
        fall_kw=design.terms.down_kw_s * block_s,
        highest_kw=HIGHEST_SHARE * design.terms.rated_kw,
        block_h=block_s / SECONDS_PER_HOUR,
        curtails=design.curtails,
    )


@kernel
def run_blocks(power: Floats, battery: Settings, state: Floats) -> Floats:
    """Return the output, the battery's power and its stored kWh. `state` carries the last output and that energy."""
    rows, (out, stored), hours = np.empty((3, power.size)), state, battery.block_h
    for t in range(power.size):
        now, flow = power[t], 0.0
        if math.isnan(now) or math.isnan(out):
            out = now
        else:
            change = FOLLOW_GAIN * (now - out) + CHARGE_GAIN_PER_H * (stored + (now - out) * hours - battery.rest_kwh)
            goal = min(max(out + min(max(change, -battery.fall_kw), battery.rise_kw), 0.0), battery.highest_kw)
            most_in = min(battery.most_kw, max(battery.usable_kwh - stored, 0.0) / battery.eta / hours)
            flow = min(max(goal - now, -most_in), battery.most_kw, max(stored, 0.0) * battery.eta / hours)
            stored -= flow * hours * (1 / battery.eta if flow > 0 else battery.eta)
            out = min(now + flow, out + battery.rise_kw) if battery.curtails else now + flow
        rows[0, t], rows[1, t], rows[2, t] = out, flow, stored
    state[0], state[1] = out, stored
    return rows
