"""What a search may vary beside the capacity: the C-rate, and the constants of `adaptive`.

The constants are few and their grid is coarse, so that tuning cannot fit a record's luck.
"""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from engine.battery.controllers import ControllerName
from engine.battery.design import Budget, Ceiling, Design
from engine.ramps.nowcast import Skill
from engine.sizing.ladders import DECADE, Hardware
from engine.sizing.question import Question

# For each constant: its grid, and the values of it that a search starts from when there is a battery.
_GRIDS: dict[str, tuple[tuple[Any, ...], tuple[Any, ...]]] = {
    "soc": (((50.0, 600.0), (90.0, 1800.0)),) * 2,  # the set point in %, and the recovery time
    "recovery_s": ((150.0, 300.0, 600.0, 1200.0, 1800.0, 3600.0, 7200.0), (600.0, 1800.0)),
    "headroom": ((0.0, 0.5, 1.0, 2.0), (0.0, 1.0)),
    "budget_pct": ((0.0, 50.0, 70.0, 80.0, 90.0), (0.0, 80.0)),
}
# A rate counts steps of 3 % down from the highest C-rate.
_HALVING = 24
_SLOWEST = 14 * _HALVING
_UNLIMITED_C_RATE = 512.0


@dataclass(frozen=True)
class Forecast:
    """How far the controller sees ahead, and how well. With no `skill` the forecast is perfect."""

    horizon_s: float = 0.0
    skill: Skill | None = None


NO_FORECAST = Forecast()


@dataclass(frozen=True)
class Setting:
    """One choice of all that is varied. A `rate` of None leaves the power to the cells. A budget of 0 is none."""

    controller: ControllerName
    rate: int | None = None
    soc: tuple[float, float] = (0.0, 0.0)
    recovery_s: float = 0.0
    headroom: float = 0.0
    budget_pct: float = 0.0


def design_of(question: Question, setting: Setting, hardware: Hardware, forecast: Forecast) -> Design:
    """Return a battery under a setting."""
    power_kw = None
    if setting.rate is not None:
        power_kw = _c_rate(question, setting.rate) * hardware.kwh
    design = question.design(hardware.kwh, power_kw, setting.controller)
    changes: dict[str, Any] = {"horizon_s": forecast.horizon_s, "skill": forecast.skill, "quote": hardware.quote}
    if hardware.kw is not None:  # a product's own power is not held to the question's cells
        changes["power_kw"] = float(hardware.kw)
    if setting.controller == "adaptive":
        required_pct = question.rule.compliance_pct
        budget = None
        if setting.budget_pct and required_pct is not None:
            budget = Budget(setting.budget_pct, required_pct, question.rule.period)
        changes["ceiling"] = Ceiling(setting.recovery_s, setting.headroom, budget)
        changes["rest_share"] = setting.soc[0] / 100
        changes["recharge_s"] = setting.soc[1]
    return dataclasses.replace(design, **changes)


def first_settings(
    question: Question, controller: ControllerName, has_battery: bool, sizes_power: bool
) -> list[Setting]:
    """Return the settings that a search starts from."""
    rates: list[int | None] = [*_first_rates(question)] if sizes_power else [None]
    if controller != "adaptive":
        return [Setting(controller, rate) for rate in rates]
    grids = _grids(question, has_battery, starting=has_battery)
    rate = rates[len(rates) // 2] if len(rates) > 2 else rates[0]
    return [Setting(controller, rate, *values) for values in itertools.product(*grids.values())]


def neighbours(question: Question, best: Setting, tried: Iterable[Setting]) -> Iterator[Setting]:
    """Yield the settings that differ from the best by one step of one constant, or in C-rate."""
    if best.controller == "adaptive":
        for name, grid in _grids(question, has_battery=True, starting=False).items():
            place = grid.index(getattr(best, name))
            # A budget of 0 is no smaller budget, so every budget is a neighbour.
            for value in grid if name == "budget_pct" else grid[max(place - 1, 0) : place + 2]:
                yield dataclasses.replace(best, **{name: value})
    if best.rate is not None:
        alike = [each.rate or 0 for each in tried if dataclasses.replace(each, rate=best.rate) == best]
        for rate in _rates_beside(question, best.rate, alike):
            yield dataclasses.replace(best, rate=rate)


def size_shift(one: Setting, other: Setting) -> int:
    """Return the change of size that makes up for most of the power that the other's slower cells lose."""
    halvings = ((other.rate or 0) - (one.rate or 0)) / _HALVING
    return round(0.7 * halvings * DECADE * math.log10(2))


def _grids(question: Question, has_battery: bool, starting: bool) -> dict[str, list[Any]]:
    """Return the values of each constant, with what the planner has fixed in place of its grid."""
    cells = question.battery
    grids = {name: list(each[starting]) for name, each in _GRIDS.items()}
    if question.rule.compliance_pct in (None, 100):  # there are no violations to spend
        grids["budget_pct"] = [0.0]
    for name in ("recovery_s", "headroom", "budget_pct"):
        if getattr(cells, name) is not None:
            grids[name] = [getattr(cells, name)]
    rest_pct = cells.given("rest_pct")
    pairs = [
        (own if rest_pct is None else rest_pct, cells.given("recharge_s") or time_s) for own, time_s in grids["soc"]
    ]
    grids["soc"] = list(dict.fromkeys(pairs if has_battery else pairs[:1]))
    return grids


def _c_rate(question: Question, rate: int) -> float:
    highest = question.battery.max_c_rate or _UNLIMITED_C_RATE
    return float(f"{highest * 0.5 ** (rate / _HALVING):.3g}") if rate else highest


def _first_rates(question: Question) -> list[int]:
    doublings = math.log2(question.battery.max_c_rate or _UNLIMITED_C_RATE)
    first = max(round(doublings - 6), 0)  # at most 64 C
    halvings = (0, 1) if doublings <= 2 else (0, 2, 4, 6)
    return [(first + each) * _HALVING for each in halvings]


def _rates_beside(question: Question, rate: int, tried: list[int]) -> Iterator[int]:
    """Yield on either side the rate halfway to the nearest one tried, or one further on where there is none."""
    # Where no violation is allowed, the cost has a corner, which takes a finer step to find.
    finest = 1 if question.rule.compliance_pct == 100 else 3
    for side in (-1, 1):
        apart = min((side * (each - rate) for each in tried if side * (each - rate) > 0), default=_HALVING)
        if apart > finest:
            yield min(max(rate + side * (apart // 2), 0), _SLOWEST)
