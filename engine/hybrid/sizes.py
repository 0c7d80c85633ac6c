"""Other powers and durations around the battery that was asked for, and the one of highest net present value."""

import dataclasses
from dataclasses import dataclass

from engine.hybrid.answer import HybridPlant
from engine.hybrid.case import HybridDesign
from engine.hybrid.outcome import Outcome, best_of, try_designs
from engine.runtime import progress

POWER_FACTORS = (0.25, 0.5, 1.0, 2.0)
HOURS_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0)
# A size that fails with the answer's reserve is tried again with these times as much, and at least these shares.
_LARGER_RESERVES = ((2, 2.0), (5, 20.0))


@dataclass(frozen=True)
class SizeMap:
    """An outcome for each power and duration. A pair that the cells' C-rate rules out has none."""

    powers_kw: list[float]
    hours: list[float]
    outcomes: dict[tuple[int, int], Outcome]

    @property
    def best(self) -> tuple[int, int] | None:
        """Return the places of the power and the duration with the highest net present value that comply."""
        values = {
            place: returns.npv
            for place, each in self.outcomes.items()
            if each.passed is not False and (returns := each.returns)
        }
        return max(values, key=values.__getitem__, default=None)

    @property
    def at_edge(self) -> bool:
        """Return whether a better pair may lie outside the map."""
        best = self.best
        return best is not None and not (0 < best[0] < len(self.powers_kw) - 1 and 0 < best[1] < len(self.hours) - 1)


def size_map(answer: HybridPlant) -> SizeMap:
    """Run each size step by step under the rule. It keeps the answer's reserve in kWh, or more if it then fails."""
    case, own = answer.case, answer.chosen.design
    powers_kw = [own.battery_kw * factor for factor in POWER_FACTORS]
    hours = [own.battery_kwh / own.battery_kw * factor for factor in HOURS_FACTORS]
    designs = {}
    for row, kw in enumerate(powers_kw):
        for column, duration in enumerate(hours):
            if case.design_of(kw * duration, kw).battery_kw >= kw * (1 - 1e-9):
                reserve_pct = own.reserve_pct / (POWER_FACTORS[row] * HOURS_FACTORS[column])
                designs[row, column] = HybridDesign(kw * duration, kw, _rounded_pct(reserve_pct))
    with progress.part(0, 0.6):
        outcomes = dict(zip(designs, try_designs(case, list(designs.values())), strict=True))
    with progress.part(0.6, 1):
        for times, least_pct in progress.steps(_LARGER_RESERVES):
            again = {
                place: dataclasses.replace(each, reserve_pct=_rounded_pct(max(times * each.reserve_pct, least_pct)))
                for place, each in designs.items()
                if outcomes[place].passed is False and each.reserve_pct < 100
            }
            for place, outcome in zip(again, try_designs(case, list(again.values())), strict=True):
                outcomes[place] = best_of([outcomes[place], outcome])
    return SizeMap(powers_kw, hours, outcomes)


def _rounded_pct(value: float) -> float:
    return min(float(f"{value:.3g}"), 100.0)
