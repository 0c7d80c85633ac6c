"""How far first answers lie from exact ones, and exact ones from an exhaustive search.

    python -m benchmarks.first_answers [--minutes]

The measured years are in minutes, which Sunramp searches whole; here they are sampled all the same.
"""

import dataclasses
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measurements import data_folder
from benchmarks.timing import empty_home
from engine import ReadOptions, Record, Study, block_means, plant_power, read_files, study_record
from engine.battery.sweep import simulate
from engine.series import store
from engine.sizing import lattice
from engine.sizing.case import Case, Option
from engine.sizing.search import search
from engine.study.presets import PRESETS

LIMITS_PCT_MIN = (1, 2, 5, 10, 15, 20, 30)
_RULES: dict[str, dict[str, Any]] = {
    "lowest VLCOE": {},
    "99.5 % in each month": {"compliance_pct": 99.5, "period": "month"},
    "100 %": {"compliance_pct": 100},
}


@dataclasses.dataclass(frozen=True)
class _AlwaysSampled(Case):
    @property
    def is_long(self) -> bool:
        return True


def _years(minutes: bool) -> Iterator[tuple[str, Record]]:
    yield "Example", block_means(study_record(Study()), 60 if minutes else 1)
    for name, files, column in (("Copenhagen", "dtu/*.gz", "GHI"), ("Albuquerque", "albuquerque/*.gz", "ghi")):
        with store.scratch_folder() as folder:
            paths = sorted(data_folder().glob(files))
            yield name, read_files(paths, ReadOptions(column=column, tz="UTC"), folder / "year").record()


def exhaustive(case: Case, best: Option) -> float:
    """Return the lowest cost over every controller: on a wide grid, and on a fine one around the best battery."""
    top, batteries = case.battery.max_c_rate or np.inf, []
    for reach, stride, names in ((2.5, 12, case.controllers()), (1.12, 2, [best.controller])):
        every = (lattice.capacity_kwh(case.rated_kw, size) for size in range(0, lattice.LARGEST, stride))
        sizes = [kwh for kwh in every if 1 / reach < kwh / best.battery_kwh < reach]
        rates = (
            lattice.c_rate(top, n) for n in range(0, lattice.SLOWEST if case.options.size_power else 1, stride // 2)
        )
        near = [c for c in rates if 1 / reach < c * best.battery_kwh / best.battery_kw < reach] or [top]
        batteries += [case.battery_of(kwh, c * kwh, controller=name) for name in names for c in near for kwh in sizes]
    options = [case.option("battery", days, each) for each, days in simulate(case.power, batteries).items()]
    return min(case.cost(each) for each in [best, *options] if case.complies(each))


def compare(case: Case) -> tuple[float, float, float] | None:
    """Return the first answer's errors in capacity and in price and the exact one's in cost, if a battery pays."""
    (first,), (exact,) = (search(each, drawn=False) for each in (case.estimated(), case))
    without = [
        each for each in case.try_baselines([case.baseline_of(s) for s in ("none", "curtail")]) if case.complies(each)
    ]
    if not (best := exact.optimum) or exact.at_edge or any(case.cost(each) <= case.cost(best) for each in without):
        return None
    guess = first.optimum or first.batteries[-1]
    return (
        guess.battery_kwh / best.battery_kwh - 1,
        guess.battery_price / best.battery_price - 1,
        case.cost(best) / exhaustive(case, best) - 1,
    )


def main() -> None:
    """Print the errors for each year and rule, over both presets and all limits."""
    for name, year in _years("--minutes" in sys.argv):
        for label, rule in _RULES.items():
            found: list[tuple[float, float, float]] = []
            for study in (Study.from_values(PRESETS[each].values) for each in ("commercial", "utility")):
                power = plant_power(year, study.plant)
                case = _AlwaysSampled(
                    power, study.plant.rated_kw, study.rule, study.battery, study.prices, study.sizing
                )
                limits = LIMITS_PCT_MIN if not rule else LIMITS_PCT_MIN[1::2]
                found += filter(None, (compare(case.changed(rule=rule).at_limit(limit)) for limit in limits))
            errors = 100 * np.abs(found)
            (capacity, price, _), (capacity_90, price_90, _) = np.percentile(errors, [50, 90], axis=0)
            print(f"{name}, {label}, {len(found)} cases. First answer off, at the median and nine times in ten:")
            print(f"  capacity {capacity:.1f} and {capacity_90:.1f} %, price {price:.1f} and {price_90:.1f} %")
            print(f"  exact answer at most {errors[:, 2].max():.3f} % dearer than exhaustive search", flush=True)


if __name__ == "__main__":
    with empty_home():
        main()
