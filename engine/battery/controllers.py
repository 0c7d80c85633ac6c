"""The controllers by name: their constants, and the rules that each can be run under."""

from dataclasses import dataclass
from typing import Literal

from engine.ramps.rule import RampRule

ControllerName = Literal["standard", "held", "guarantee", "window", "epri"]
FLOOR_S = 3600.0  # how slowly the recent low of `held` rises again


@dataclass(frozen=True)
class Controller:
    """A controller's label, the share of usable energy that it rests at, and how quickly it returns there."""

    label: str
    rest_pct: float
    recharge_s: float


CONTROLLERS: dict[ControllerName, Controller] = {
    "standard": Controller("Standard", 90.0, 1800.0),
    "held": Controller("Held", 50.0, 600.0),
    "guarantee": Controller("Guarantee", 70.0, 600.0),
    "window": Controller("Window", 90.0, 1800.0),
    "epri": Controller("EPRI (as in SAM)", 50.0, 0.0),
}


def obstacle(name: str, rule: RampRule) -> str:
    """Return why a controller cannot be run under a rule, or nothing if it can."""
    if name == "window" and rule.measure == "step":
        return "The window controller breaks the limit from step to step on purpose, and this rule is measured so."
    if name == "epri" and rule.measure != "means":
        return "The EPRI controller acts on block means, and can be judged only by a rule that is measured on them."
    return ""


def contenders(rule: RampRule, rated_kw: float) -> list[ControllerName]:
    """Return the controllers among which the best is sought. `epri` knows each block's mean in advance, so never."""
    names: list[ControllerName] = ["standard"]
    if rule.down_kw_s(rated_kw) < float("inf"):  # both hold output back for the sake of falls
        names += ["held", "guarantee"]
    # Violation energy is priced from step to step, which `window` does not try to keep.
    if rule.compliance_pct is not None and not obstacle("window", rule):
        names.append("window")
    return names
