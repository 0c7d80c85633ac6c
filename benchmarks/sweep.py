"""The battery sweep against a plain loop, on the example and on measured seconds; each controller; and ten years."""

import dataclasses
import math
import resource
import subprocess
import sys
import time
from functools import partial

import numba
import numpy as np

from benchmarks.measurements import data_folder, oahu
from benchmarks.timing import best_seconds, empty_home, reporting_steal
from engine.battery.controllers import ControllerName
from engine.battery.design import Design
from engine.battery.groups import Detail, Group
from engine.battery.lanes import LANES
from engine.battery.simulate import batches, simulate
from engine.battery.state import forecast_of
from engine.plant.parameters import Plant
from engine.plant.power import plant_power
from engine.ramps.rule import RampRule
from engine.runtime.compiled import on_all_cores, thread_count
from engine.series.record import Record
from engine.study.inputs import study_power
from engine.study.model import Study
from engine.units import Floats

LIMIT_KW_S = 10 * 0.1 / 60
BATTERIES = [Design(float(kwh), RampRule().terms(10)) for kwh in np.geomspace(0.02, 10, 256)]
_SWEPT: tuple[ControllerName, ...] = ("standard", "held", "adaptive", "guarantee", "window")


@numba.njit(error_model="numpy")
def plain_loop(power: Floats, usable: float, most_kw: float, eta: float, a: float) -> tuple[float, ...]:
    """One battery at one second, as anyone would write it. It keeps fewer totals than the sweep does."""
    hours, rest = 1 / 3600, 0.9 * usable
    stored, previous, follower = rest, power[0], power[0]
    delivered = violations = running = published = balancing = 0.0
    for p in power[1:]:
        want = p + (stored - rest) * 2 if p > 0 else 0.0
        goal = max(min(want, previous + a), previous - a, 0.0)
        if goal < p:
            charge = min(p - goal, most_kw, (usable - stored) * (1 / (eta * hours)))
            stored += charge * (eta * hours)
            out = min(p - charge, previous + a)
        else:
            discharge = min(goal - p, most_kw, stored * (eta / hours))
            stored -= discharge * (hours / eta)
            out = p + discharge
        if previous - out - a > 1e-5:
            violations, running = violations + 1, running + previous - out - a
            published += running
        else:
            running = 0.0
        follower = max(follower - a, out)
        balancing += follower - out
        delivered += out
        previous = out
    return delivered * hours, violations, published * hours, balancing * hours


def plain_year_seconds() -> float:
    """Return the plain loop's time for one battery on the example year."""
    values = study_power(Study()).read()
    return best_seconds(lambda: plain_loop(values, 0.3, math.inf, 1.0, LIMIT_KW_S))


def kernel_seconds(power: Record, batteries: list[Design]) -> float:
    """Return the time in the sweep's kernel alone, on all cores."""
    first = next(power.chunks())
    Group(batteries[:1], power, Detail()).feed(first, forecast_of(batteries[0], power, first))  # compiles it
    groups = [Group(batteries[n : n + LANES], power, Detail()) for n in range(0, len(batteries), LANES)]
    spent = 0.0
    for chunk in power.chunks():
        feed = partial(Group.feed, chunk=chunk, forecast=forecast_of(batteries[0], power, chunk))
        spent += best_seconds(partial(on_all_cores, feed, groups), 1)
    return spent


def against_plain_loop(name: str, power: Record, repeats: int = 1) -> None:
    """Print the ratio to the plain loop, and what each other controller costs. The loop gets no gap to pass over."""
    values = power.read()
    values = values[~np.isnan(values)]
    plain_loop(values[:9], 1.0, math.inf, 1.0, LIMIT_KW_S)

    def plain() -> list[tuple[float, ...]]:
        return [plain_loop(values, battery.capacity_kwh, math.inf, 1.0, LIMIT_KW_S) for battery in BATTERIES]

    def swept(batteries: list[Design]) -> float:
        return min(kernel_seconds(power, batteries) for _ in range(repeats))

    with reporting_steal():
        own_s, looped_s = swept(BATTERIES), best_seconds(plain, repeats)
    print(f"{name}, 256 batteries: sweep {own_s:.3f} s on {thread_count()} cores, plain loop {looped_s:.2f} s")
    print(f"  {looped_s / own_s:.1f} times as fast")
    few = BATTERIES[::8]
    costs = {each: swept([dataclasses.replace(battery, controller=each) for battery in few]) for each in _SWEPT}
    print(
        "  beside standard's cost: " + ", ".join(f"{each} {costs[each] / costs['standard']:.2f}" for each in _SWEPT[1:])
    )


def same_results(year: Record) -> None:
    """Fail unless the sweep and the plain loop agree."""
    few, values, names = BATTERIES[::32], year.read(), ("delivered", "steps_down", "published_down", "balancing_down")
    plain = [plain_loop(values, battery.capacity_kwh, math.inf, 1.0, LIMIT_KW_S) for battery in few]
    fast = [[days[name].sum() for name in names] for days in simulate(year, few)]
    np.testing.assert_allclose(fast, plain, rtol=1e-6, atol=1e-6)


def streamed(years: int) -> None:
    """Print the time and this process's peak memory for a whole `simulate`, reading and caching included."""
    year = study_power(Study())

    def source(lo: int, hi: int) -> Floats:
        starts = range(lo - lo % year.length, hi, year.length)
        return np.concatenate([year.read(max(lo - s, 0), min(hi - s, year.length)) for s in starts])

    record = year.derive(time.time(), source, length=years * year.length)
    spent = best_seconds(lambda: [len(simulate(record, some)) for some in batches(record, BATTERIES)], 1)
    print(spent, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def ten_years() -> None:
    """Print ten years against one. Each runs in a process of its own, for its peak memory."""
    runs = [subprocess.check_output([sys.executable, "-m", __spec__.name, years]) for years in ("1", "1", "10")]
    (one_s, one_mb), (ten_s, ten_mb) = (map(float, run.split()) for run in runs[1:])  # the first fills the cache
    print(f"One year {one_s:.1f} s and {one_mb:.0f} MB; ten years {ten_s:.1f} s and {ten_mb:.0f} MB")
    print(f"  {ten_s / one_s:.1f} times the time, {ten_mb / one_mb:.2f} times the memory")


if __name__ == "__main__":
    if sys.argv[1:]:
        streamed(int(sys.argv[1]))
    else:
        with empty_home():
            ten_years()
            same_results(study_power(Study()))
            against_plain_loop("The example year", study_power(Study()))
            against_plain_loop("Six days on Oahu", plant_power(oahu(data_folder()), Plant()), repeats=20)
