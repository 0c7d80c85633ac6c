"""How far first answers lie from exact ones, and exact ones from an exhaustive search, on six weeks of seconds.

Both are measured in the cost that the rule adds to the plant's.
"""

import dataclasses
import datetime as dt
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import empty_home
from engine.battery.design import Design
from engine.sizing import ladders, tuning
from engine.sizing.answer import solve
from engine.sizing.evaluation import evaluate
from engine.sizing.option import Option
from engine.sizing.question import Question
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.sizing import sizing_question

_FIRST_DAYS = (dt.date(2021, 3, 22), dt.date(2021, 7, 19))
_DAYS = 42
_RULES: dict[str, dict[str, Any]] = {
    "lowest VLCOE": {},
    "98 % a week": {"compliance_pct": 98, "period": "week"},
    "99 % a week": {"compliance_pct": 99, "period": "week"},
    "99.5 % a month": {"compliance_pct": 99.5, "period": "month"},
    "98 % a month at 5 %/min": {"compliance_pct": 98, "period": "month", "limit": 5},
}
# In steps of about 1 % from the answer's capacity: a wide grid from a third to three times, and a fine one.
_WIDE, _FINE = range(-128, 129, 16), range(-24, 25, 2)


def _questions() -> Iterator[tuple[str, Question]]:
    for preset, first_day in itertools.product(("commercial", "utility"), _FIRST_DAYS):
        period = {"data.start": str(first_day), "data.end": str(first_day + dt.timedelta(_DAYS - 1))}
        question = sizing_question(Study.from_values(PRESETS[preset].values | period))
        for label, rule in _RULES.items():
            yield f"{preset} from {first_day:%d %B}, {label}", question.changed(rule=rule)


def _grid(question: Question, best: Option) -> Iterator[Design]:
    """Yield each controller's starting settings on a wide grid of sizes, and the answer's own on a fine one."""
    capacities_kwh = np.array([ladders.capacity_kwh(question.rated_kw, size) for size in range(ladders.LARGEST + 1)])
    centre = int(np.searchsorted(capacities_kwh, best.battery_kwh or question.rated_kw / 30))
    for controller in question.controllers():
        for setting in tuning.first_settings(question, controller, True, question.options.size_power):
            for step in _WIDE:
                hardware = ladders.Hardware(float(capacities_kwh.take(centre + step, mode="clip")))
                yield tuning.design_of(question, setting, hardware, tuning.NO_FORECAST)
    if "adaptive" in question.controllers():
        for setting in tuning.first_settings(question, "adaptive", False, False):
            yield tuning.design_of(question, setting, ladders.NO_BATTERY.hardware(0), tuning.NO_FORECAST)
    if best.battery_kwh:
        for step in _FINE:
            capacity_kwh = float(capacities_kwh.take(centre + step, mode="clip"))
            power_kw = best.design.power_kw * capacity_kwh / best.battery_kwh
            yield dataclasses.replace(best.design, capacity_kwh=capacity_kwh, power_kw=power_kw)


def exhaustive(question: Question, best: Option) -> float:
    """Return the lowest added cost on the grid, or the answer's if that is lower. All of it runs on every second."""
    options = evaluate(question, list(_grid(question, best)))
    return min(each.added_cost for each in [best, *options] if each.complies)


def main() -> None:
    """Print both errors for each case, and then over all."""
    first_errors, exact_errors = [], []
    for name, question in _questions():
        assert question.estimate
        first, exact = (solve(each, drawn=False).recommended for each in (question.estimate, question))
        first_errors.append(first.added_cost / exact.added_cost - 1)
        exact_errors.append(exact.added_cost / exhaustive(question, exact) - 1)
        print(
            f"{name}: first {first.battery_kwh:,.0f} kWh ({first.controller}), exact {exact.battery_kwh:,.0f} kWh "
            f"({exact.controller}); first {first_errors[-1]:+.1%}, exact {exact_errors[-1]:+.2%}",
            flush=True,
        )
    for label, errors in (("First answers from exact ones", first_errors), ("Exact ones from the grid", exact_errors)):
        median, ninth, most = np.percentile(np.abs(errors), [50, 90, 100])
        print(f"{label}: {median:.1%} at the median, {ninth:.1%} nine times in ten, {most:.1%} at most")


if __name__ == "__main__":
    with empty_home():
        main()
