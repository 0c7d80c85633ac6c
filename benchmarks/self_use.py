"""Self-consumption: a sweep against plain numpy, the page's redraws and maps, and the dispatches."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measurements import data_folder, dtu
from benchmarks.timing import best_seconds, empty_home
from dashboard.shared.page import ANSWER
from dashboard.studies.results import build_view
from engine.money.tariff_options import DISPATCHES
from engine.plant.parameters import Plant
from engine.plant.power import plant_power
from engine.ramps.limiters import curtail
from engine.self_use.case import case_for, self_consumption
from engine.self_use.flows import Systems
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.premises import NO_LIMIT, Premises, RiseLimit
from engine.self_use.sweep import sweep
from engine.self_use.trace import exact_totals
from engine.series.record import Record
from engine.series.resample import minute_means
from engine.study.inputs import study_power
from engine.study.model import Study
from engine.units import Floats

LIMITS = (NO_LIMIT, RiseLimit(10), RiseLimit(1))
SIZES_KW = np.linspace(0.5, 20, 40)
TARGET_RATIO = 10
SLIDERS = {"use.pv_kw": 6.0, "use.yearly_kwh": 9000.0, "use.import_price": 0.3, "rule.limit": 5.0}
_PEAK = {"use.import_periods": "17-21 weekdays 0.45", "use.export_limit_pct": 60}
TARIFFS: dict[str, dict[str, Any]] = {
    "flat": {},
    "evening peak and export limit, surplus": _PEAK,
    "the same, following the prices": {**_PEAK, "use.dispatch": "prices"},
    "the same with a demand charge": {**_PEAK, "use.dispatch": "prices", "use.demand_charge": 10},
}
HOME_TARIFFS: dict[str, dict[str, Any]] = {
    "the bench": {"import_periods": "0-6 0.1", "round_trip_pct": 100, "export_limit_kw": 0, "import_limit_kw": 3},
    "evening peak": {"import_periods": "17-21 0.45"},
    "demand charge": {"demand_charge": 15},
}


def plain_numpy(per_kw: Floats, load_kw: Floats) -> Floats:
    """Return SCR and SSR for each limit and size, one case at a time."""
    rates, load = np.empty((len(LIMITS), SIZES_KW.size, 2)), load_kw.sum()
    for (row, limit), (column, size) in itertools.product(enumerate(LIMITS), enumerate(SIZES_KW)):
        pv = per_kw * size
        if limit != NO_LIMIT:
            pv = curtail(pv, limit.pct_min / 100 * size, np.nan)
        direct = np.minimum(pv, load_kw).sum()
        rates[row, column] = 100 * direct / pv.sum(), 100 * direct / load
    return rates


def compare_sweeps(study: Study) -> None:
    """Print the ratio for a year of minutes. Every timed sweep meets an empty cache."""
    minutes = minute_means(study_power(study))
    per_kw = minutes.read() / study.plant.rated_kw
    load_kw = np.random.default_rng(0).gamma(2, 0.5, per_kw.size)
    pv, load = (Record.from_values(each, minutes.time(0), 60, "power") for each in (per_kw, load_kw))
    runs = itertools.count()

    def ours() -> Floats:
        unseen = pv.derive(next(runs), pv.source)
        swept = sweep(Premises(unseen, 1.0, load), LIMITS, Systems.of(SIZES_KW))
        return np.array([np.column_stack([flows.scr_pct, flows.ssr_pct]) for flows in swept])

    apart = np.abs(ours() - plain_numpy(per_kw, load_kw)).max()
    plain_s, ours_s = best_seconds(partial(plain_numpy, per_kw, load_kw), 5), best_seconds(ours, 15)
    print(f"40 sizes by 3 limits over a year of minutes: plain numpy {plain_s:.3f} s, Sunramp {ours_s:.4f} s")
    print(f"  {plain_s / ours_s:.1f} times as fast (target {TARGET_RATIO}); rates differ by at most {apart:.1e} points")


def redraw(study: Study, name: str, start: float, parts: Sequence[str] = (ANSWER, "flows")) -> Callable[[], object]:
    """Return work that builds parts of the page for a value of one parameter that is new each time."""
    values = (start * (1 + step / 16) for step in itertools.count())

    def work() -> object:
        moved = study.replace({name: next(values)})
        return [build_view("/self-consumption", part, moved) for part in parts]

    return work


def time_sliders(study: Study) -> None:
    """Print each slider's redraw on the example's year of seconds, also as a share of one plain pass over it."""
    case = case_for(study_power(study), study.plant.rated_kw, None, study.rule, study.use)
    sizes = itertools.count(1)
    pass_s = best_seconds(lambda: exact_totals(case.premises, case.limit, case.systems(next(sizes))), 2)
    print(f"Redraws on a year of seconds (target about 0.3 s); one system at every sample takes {pass_s:.2f} s")
    for battery_kwh in (0, 10):
        sliders = {**SLIDERS, "use.battery_kwh": 5.0} if battery_kwh else SLIDERS
        for name, start in sliders.items():
            work = redraw(study.replace({"use.battery_kwh": battery_kwh}), name, start)
            work()
            seconds = best_seconds(work)
            print(f"  {name:18} {battery_kwh:2} kWh battery  {seconds:.3f} s  {seconds / pass_s:.2f} of that")


def compare_with_every_sample(study: Study) -> None:
    """Print how far the page's rates lie from those of every second."""
    case = case_for(study_power(study), study.plant.rated_kw, None, study.rule, study.use)
    print("The page against every sample, in percentage points")
    for pv_kw, battery_kwh, limit in (
        (3.3, 0, RiseLimit(10)),
        (3.3, 1, RiseLimit(10)),
        (10, 10, RiseLimit(10)),
        (10, 2, RiseLimit(1)),
    ):
        system = case.systems(pv_kw, battery_kwh)
        quick, exact = sweep(case.premises, [limit], system)[0].at(0), exact_totals(case.premises, limit, system)
        apart = f"SCR {quick.scr_pct - exact.scr_pct:+.5f}, SSR {quick.ssr_pct - exact.ssr_pct:+.5f}"
        print(f"  {pv_kw:4} kW, {battery_kwh:2} kWh, {limit.pct_min:2} %/min: {apart}")


def time_tariffs(study: Study) -> None:
    """Print the PV slider's redraw and the map under each kind of tariff, as shares of one plain pass as well."""
    case = case_for(study_power(study), study.plant.rated_kw, None, study.rule, study.use)
    sizes = itertools.count(11)
    pass_s = best_seconds(lambda: exact_totals(case.premises, case.limit, case.systems(next(sizes))), 2)
    print("With a 10 kWh battery on a year of seconds (targets: the slider about 0.3 s, the map about 3 s)")
    for name, tariff in TARIFFS.items():
        priced = study.replace({"use.battery_kwh": 10, **tariff})
        slide, draw = redraw(priced, "use.pv_kw", 6.07), redraw(priced, "use.yearly_kwh", 9000.0, ["battery"])
        slide()
        slider_s, map_s = best_seconds(slide), best_seconds(draw, 2)
        shares = f"{slider_s / pass_s:.2f} and {map_s / pass_s:.1f} of a pass"
        print(f"  {name:42} slider {slider_s:.2f} s, map and best pair {map_s:.2f} s: {shares}")


def compare_dispatches() -> None:
    """Print the bills of the solar home control bench, and of other tariffs for that home."""
    year = pd.read_csv(data_folder() / "load/ausgrid_home_30min.csv", index_col=0, parse_dates=True)
    print("Bills by dispatch: surplus, prices, ideal; and the share of the gap that prices closes")
    for (period, rows), (name, tariff) in itertools.product(
        {"30 days": year["2011-11-29":"2011-12-28"], "a year": year}.items(), HOME_TARIFFS.items()
    ):
        pv, load = (Record.from_series(each, "power") for each in (rows.GG * 4 / 1.04, rows.GC))
        options = SelfUseOptions(battery_kwh=8, import_price=0.2).replace(**tariff)
        surplus, prices, ideal = (
            self_consumption(pv, load, 4, None, options.replace(dispatch=each)).bill for each in DISPATCHES
        )
        closed = (surplus - prices) / (surplus - ideal)
        print(f"  {name:14} {period:8} {surplus:8.3f} {prices:8.3f} {ideal:8.3f}  {closed:.1%}")


def compare_self_sufficiency() -> None:
    """Print SSR for 1 kWp for each MWh of household load, without a battery and with 1 kWh for each MWh."""
    ghi = dtu(data_folder())
    for name, plant in {"flat, ideal": {}, "35° south, with losses": {"dc_kw": 4, "tilt_deg": 35}}.items():
        power = plant_power(ghi, Plant(rated_kw=4, **plant))
        books = [
            self_consumption(power, None, 4, None, SelfUseOptions(yearly_kwh=4000, battery_kwh=kwh)) for kwh in (0, 4)
        ]
        print(
            f"SSR near Copenhagen, {name}: {books[0].ssr_pct:.1f} and {books[1].ssr_pct:.1f} % (HTW Berlin: 30 and 56)"
        )


def main() -> None:
    """Run them all."""
    with empty_home():
        compare_sweeps(Study())
        time_sliders(Study())
        time_tariffs(Study())
        compare_with_every_sample(Study())
        compare_dispatches()
        compare_self_sufficiency()


if __name__ == "__main__":
    main()
