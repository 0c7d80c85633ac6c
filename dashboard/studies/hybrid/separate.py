"""What the rule would cost a plant that keeps it with no battery for shifting: Battery sizing's answer, to compare."""

import math
from dataclasses import dataclass

from dashboard.shared import formats
from engine.errors import InputError
from engine.hybrid.answer import HybridPlant
from engine.sizing.released import Sizing
from engine.study.hybrid import smoothing_study
from engine.study.inputs import GivenData
from engine.study.model import Study
from engine.study.sizing import sizing_question


@dataclass(frozen=True)
class SeparateBattery:
    """The sentence, and the recommended design behind it. Its figures are NaN where there is none."""

    text: str
    battery_kwh: float = math.nan
    yearly_cost: float = math.nan


def separate_battery(study: Study, answer: HybridPlant, given: GivenData | None = None) -> SeparateBattery:
    """Return what it costs a year to keep the same rule by smoothing alone."""
    if math.isnan(answer.case.to_year) or math.isnan(answer.worst_period_pct):
        return SeparateBattery("")
    try:
        best = Sizing.of(sizing_question(smoothing_study(study, answer), given)).recommended
    except InputError as error:
        return SeparateBattery(f"A separate battery cannot be sized. {error}")
    if best.passed is False:
        return SeparateBattery("No separate battery that was tried keeps the rule.")
    total = best.yearly_cost.total
    cost = f"{formats.money(total, answer.case.prices.currency)} a year"
    same = "that compliance" if answer.passed is None and not study.prices.fine_per_minute else "the rule"
    if best.battery_kwh:
        text = f"A separate battery of {formats.energy(best.battery_kwh)}, only for {same}, would cost {cost}."
    elif total > 0:
        text = f"The PV alone would need no battery for {same}, and would pay {cost} for it."
    else:
        text = f"The PV alone would need no battery for {same}."
    return SeparateBattery(text, best.battery_kwh, total)
