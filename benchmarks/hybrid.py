"""A hybrid plant of 50 MW on a year of seconds: the waits, the memory, and the bound against a solver.

The waits start with nothing cached but the kernels, so the exact answer includes generating the seconds.
"""

import time

import psutil

from benchmarks.timing import best_seconds, empty_home
from dashboard.studies.hybrid.views import answer
from engine.hybrid.kernels import AVAILABLE, STEPS
from engine.runtime import progress
from engine.study.hybrid import hybrid_case
from engine.study.model import Study
from engine.study.presets import PRESETS
from tests.naive.hybrid import best_schedule

_STUDY = Study.from_values(PRESETS["utility"].values | {"rule.compliance_pct": "99.9", "rule.period": "month"})


def waits(label: str, study: Study) -> None:
    """Print the times to the first and to the exact answer, and the most memory that the process held meanwhile."""
    process, sizes = psutil.Process(), []
    start, cpu_start = time.perf_counter(), time.process_time()
    with progress.listening(lambda *_: sizes.append(process.memory_info().rss)):
        answer.estimate(study)
        first_s = time.perf_counter() - start
        first_cpu_s = time.process_time() - cpu_start
        answer.exact(study)
    exact_s = time.perf_counter() - start
    print(f"{label}: first answer {first_s:.2f} s, exact {exact_s:.1f} s, at most {max(sizes) / 2**20:.0f} MB")
    print(f"  processor time over all cores: {first_cpu_s:.2f} and {time.process_time() - cpu_start:.1f} s")


def bound() -> None:
    """Print the time of the bound beside that of HiGHS for the same linear programme."""
    case = hybrid_case(_STUDY)
    design, steps = case.design, case.sums[STEPS]
    known = (case.intervals.price, case.sums[AVAILABLE] / steps, steps * case.step_h)
    cells = {"kwh": case.usable_kwh(design), "kw": design.battery_kw, "eta": case.eta, "export_kw": case.connection_kw}
    apart = abs(best_schedule(*known, **cells) / case.revenue_bound(design) - 1)
    solver_s = best_seconds(lambda: best_schedule(*known, **cells))
    own_s = best_seconds(lambda: case.revenue_bound(design))
    print(f"The bound: {solver_s / own_s:.0f} times as fast as HiGHS, and {apart:.0e} apart")


def main() -> None:
    """Print all figures."""
    with empty_home():
        answer.estimate(_STUDY)
        answer.exact(_STUDY.replace({"data.end": "2021-01-03", "data.seed": "9"}))
    with empty_home():
        waits("A new year", _STUDY)
        waits("Another battery", _STUDY.replace({"hybrid.battery_kwh": "50000"}))
        waits(
            "DC-coupled, with grid charging", _STUDY.replace({"hybrid.coupling": "dc", "hybrid.grid_charging": "true"})
        )
        bound()


if __name__ == "__main__":
    main()
