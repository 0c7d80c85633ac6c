"""The controllers by name: their constants, and the rules that each can be run under."""

import math
from dataclasses import dataclass
from typing import Literal

from engine.ramps.rule import RampRule
from engine.series.record import Record
from engine.series.resample import block_means

ControllerName = Literal["standard", "held", "adaptive", "guarantee", "window", "epri"]
HELD_RECOVERY_S = 3600.0


@dataclass(frozen=True)
class Controller:
    """A controller's label, its SOC set point as a share of usable energy, and its SOC recovery time.

    One that works `on_blocks` acts once in each block of the rule, and knows that block's mean in advance.
    """

    label: str
    rest_pct: float
    recharge_s: float
    on_blocks: bool = False


CONTROLLERS: dict[ControllerName, Controller] = {
    "standard": Controller("Ramp limit", 90.0, 1800.0),
    "held": Controller("Ramp limit with a power ceiling", 50.0, 600.0),
    "adaptive": Controller("Ramp limit with a tuned ceiling", 50.0, 600.0),
    "guarantee": Controller("Ramp limit for any weather", 70.0, 600.0),
    "window": Controller("Limit over the rule's window", 90.0, 1800.0),
    "epri": Controller("EPRI block control", 50.0, 0.0, on_blocks=True),
}


def obstacle(name: str, rule: RampRule) -> str:
    """Return why a controller cannot be run under a rule, or nothing if it can."""
    if name == "window" and rule.measure == "step":
        return "The window controller breaks the limit from step to step on purpose, and this rule is measured so."
    if name == "epri" and rule.measure != "means":
        return "The EPRI controller acts on block means, and can be judged only by a rule that is measured on them."
    return ""


def works_on_blocks(name: str) -> bool:
    """Return whether a name is that of a controller which acts once in each block."""
    return any(each.on_blocks for own, each in CONTROLLERS.items() if own == name)


def working_record(name: str, power: Record, rule: RampRule) -> Record:
    """Return the power at the step that a controller acts on."""
    return block_means(power, rule.window_s) if works_on_blocks(name) else power


def contenders(rule: RampRule, rated_kw: float) -> list[ControllerName]:
    """Return the controllers among which the best is sought. No real plant could run one that works on blocks."""
    names: list[ControllerName] = ["standard"]
    if rule.down_kw_s(rated_kw) < math.inf:  # these hold output back for the sake of falls
        names += ["held", "guarantee", "adaptive"]
    # Violation energy is priced from step to step, which `window` does not try to keep.
    if rule.compliance_pct is not None and not obstacle("window", rule):
        names.append("window")
    return names
