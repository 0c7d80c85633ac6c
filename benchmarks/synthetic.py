"""The battery from measurements beside that from their means: the cloud model's tables in docs/validation.md."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import measurements
from benchmarks.cloud_fit import examples_of, fit
from benchmarks.cloud_sites import DESIGN_SITES, Station, means_of, stations
from benchmarks.timing import empty_home
from engine.series.record import Record
from engine.sky.climates import TABLES, CloudTables, levels
from engine.sky.parameters import LIKELY_LEVELS
from engine.sky.synthetic import clouds_under, generate_seconds
from engine.study.model import Study
from engine.study.presets import PRESETS
from sunramp import Plant, classify_days, plant_power, size_battery

_ALIKE = {
    "battery.controller": "standard",
    "sizing.size_power": "false",
    "prices.discount_pct": "4",
    "prices.degradation_pct": "0",
}
PLANTS = {
    "50 MW": Study().replace(PRESETS["utility"].values | _ALIKE),
    "500 kW roof": Study().replace(PRESETS["commercial"].values | _ALIKE),
}
CONTRACT_PCT = 99
STEPS_S = (3600, 900, 300)
# From hours, the seed moves a month's battery by about a tenth, and the median error by some points.
SEEDS_FOR_HOURS = 5
_FEWEST_DAYS = 10
# Gives the name, start and end of each period of a record.
Periods = Callable[[Record], Iterator[tuple[str, str | None, str | None]]]


def _sizing(light: Record, study: Study) -> Any:
    power = plant_power(light, study.plant)
    return size_battery(power, study.plant.rated_kw, study.rule, study.battery, study.prices, study.sizing)


def sized(light: Record, study: Study) -> tuple[float, int]:
    """Return the best capacity in kWh, or zero if no battery pays, and the violations without one."""
    sizing = _sizing(light, study)
    bare = sizing.baselines["none"]
    return sizing.optimum.battery_kwh * sizing.needs_battery, bare.violations_up + bare.violations_down


def _months(record: Record) -> Iterator[tuple[str, str | None, str | None]]:
    """Yield the name, start and end of each month, or of all of a shorter record."""
    if len(record.dates) < 28:
        yield f"{record.dates[0]}", None, None
        return
    for month, days in pd.DatetimeIndex(record.dates).to_period("M").value_counts(sort=False).items():
        if days >= _FEWEST_DAYS:
            yield f"{month}", f"{month}-01", f"{month + 1}-01"


def whole_year(record: Record) -> Iterator[tuple[str, str | None, str | None]]:
    """Yield all of a record that is a year long."""
    if len(record.dates) >= 365:
        yield "year", None, None


def lights_of(
    site: Station, tables: CloudTables, seed: int, step_s: int, periods: Periods = _months
) -> Iterator[tuple[str, dict[str, Record]]]:
    """Yield each period's measured light and that at each level, with the same step and the same gaps."""
    for record in site.records:
        if not (own_periods := list(periods(record))):
            continue
        coarse = means_of(record, step_s)
        lights: dict[str, Record] = {}
        for level in LIKELY_LEVELS:
            ticks = clouds_under(coarse, levels(coarse, tables)[level], seed)
            lights[level] = means_of(ticks, round(record.step_s))
        measured = _with_gaps_of(record, lights["high"])
        for period, start, end in own_periods:
            yield period, {name: light.between(start, end) for name, light in {"measured": measured, **lights}.items()}


def _with_gaps_of(record: Record, other: Record) -> Record:
    return other.derive(record, lambda lo, hi: record.read(lo, hi) + 0 * other.read(lo, hi))


def batteries(lights: Mapping[str, Record], study: Study) -> dict[str, float]:
    """Return the battery for each light, and the best estimate's violations over the measured ones."""
    found = {name: sized(light, study) for name, light in lights.items()}
    violations = found["high"][1] / max(found["measured"][1], 1)
    return {name: kwh for name, (kwh, _) in found.items()} | {"violations": violations}


def compliance_reached(lights: Mapping[str, Record]) -> dict[str, float]:
    """Return the compliance, on the measured light, of what 50 MW would buy for 99 % under each level's clouds."""
    study = PLANTS["50 MW"].replace({"rule.compliance_pct": str(CONTRACT_PCT)})
    bought = {level: _sizing(lights[level], study).recommended for level in LIKELY_LEVELS[1:]}
    sizes = sorted({option.battery_kwh for option in bought.values()} - {0})
    tried = _sizing(lights["measured"], study.replace({"sizing.sizes": ",".join(map(str, sizes))}))
    reached = {(option.strategy, round(option.battery_kwh)): option.compliance_pct for option in tried.options}
    found = {level: reached[option.strategy, round(option.battery_kwh)] for level, option in bought.items()}
    return found | {"needs a battery": reached["curtail", 0] < CONTRACT_PCT}


def summary(rows: pd.DataFrame) -> dict[str, float]:
    """Return the scores over the months that need a battery by their measurements. Counts are means over the seeds."""
    months, seeds = rows[rows.measured > 0], rows.seed.nunique()
    ratio = months.high / months.measured
    return {
        "months": len(months) / seeds,
        "median ratio": ratio.median(),
        "median error": (ratio - 1).abs().median(),
        "error one time in ten": (ratio - 1).abs().quantile(0.9),
        "violations": months.violations.median(),
        "in range": months.measured.between(months.medium, months.extreme).sum() / seeds,
        "above it": (months.measured > months.extreme).sum() / seeds,
        "top over bottom": (months.extreme / months.medium).median(),
    }


def from_minutes(record: Record, study: Study, seeds: int = 5) -> dict[str, float]:
    """Return the capacity on measured seconds, and as shares of it those on minute means and on generated seconds."""
    minutes, kwh = means_of(record, 60), sized(record, study)[0] or np.nan
    shares = [sized(generate_seconds(minutes, seed=seed), study)[0] / kwh for seed in range(seeds)]
    means, mean = sized(minutes, study)[0] / kwh, sum(shares) / seeds
    return {
        "kWh": kwh,
        "minute means": means,
        "generated": mean,
        "least": min(shares),
        "most": max(shares),
    }


def _table(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    table = pd.DataFrame(rows)
    print(f"\n{title}\n\n| {' | '.join(table)} |\n{'|---' * table.shape[1]}|")
    for row in table.itertuples(index=False):
        cells = (f"{float(f'{cell:.3g}'):,g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def from_means(
    site: Station, tables: CloudTables, seed: int = 0, step_s: int = 3600, periods: Periods = _months
) -> pd.DataFrame:
    """Return a row of `batteries` for each period and plant."""
    rows = []
    for period, lights in lights_of(site, tables, seed, step_s, periods):
        for plant, study in PLANTS.items():
            rows.append({"site": site.name, "period": period, "plant": plant, "seed": seed} | batteries(lights, study))
    return pd.DataFrame(rows)


def highly_variable_days(power: Record, step_s: int, plant: Plant) -> dict[str, int]:
    """Return a plant's days in category 5: as measured, and from the means of its power at each level."""
    named = {"measured": power}
    for level in LIKELY_LEVELS:
        named[level] = plant_power(generate_seconds(means_of(power, step_s), level), plant, None, step_s)
    return {name: int((classify_days(light, plant=plant).category == 5).sum()) for name, light in named.items()}


def _report_batteries(sites: list[Station], tables: Mapping[str, CloudTables], seed: int, step_s: int) -> None:
    seeds = range(seed, seed + (SEEDS_FOR_HOURS if step_s == 3600 else 1))
    rows = pd.concat(from_means(site, tables[site.name], each, step_s) for site in sites for each in seeds)
    _table(f"Batteries in kWh, from means of {step_s} s", rows[rows.plant == "50 MW"].to_dict("records"))
    chosen = rows.site.isin(DESIGN_SITES)
    groups = {**dict(list(rows.groupby("site"))), "design": rows[chosen], "the others": rows[~chosen], "all": rows}
    groups |= {f"all, seed {each}": own for each, own in rows.groupby("seed") if len(seeds) > 1}
    scores = [
        {"plant": plant, "sites": name} | summary(own[own.plant == plant])
        for plant in PLANTS
        for name, own in groups.items()
    ]
    _table("Months that need a battery", scores)


def _report_contract(sites: list[Station], tables: Mapping[str, CloudTables], seed: int) -> None:
    months = (lights for site in sites for _, lights in lights_of(site, tables[site.name], seed, 3600))
    rows = pd.DataFrame(map(compliance_reached, months))
    rows = rows[rows["needs a battery"]]
    scores = [
        {"sized at": level, "months": len(rows), "passed": (rows[level] >= CONTRACT_PCT).sum()}
        | {f"quantile {share}": f"{rows[level].quantile(share):.2f}" for share in (0.5, 0.1, 0)}
        for level in LIKELY_LEVELS[1:]
    ]
    _table(f"Compliance in % on the measurements, when sized from hours for {CONTRACT_PCT} %", scores)


def _report_minutes(sites: list[Station]) -> None:
    studies = PLANTS | {f"{name}, 98.5 %": s.replace({"rule.compliance_pct": "98.5"}) for name, s in PLANTS.items()}
    rows = [
        {"record": f"{site.name} {record.dates[0]}", "plant": plant} | from_minutes(record, study)
        for site in sites
        for record in site.records
        if record.step_s == 1
        for plant, study in (studies | {"published 10 kW roof": Study()}).items()
    ]
    _table("From minutes", (row for row in rows if row["kWh"] == row["kWh"]))


def main() -> None:
    """Print the tables, with each site scored by a fit to the other nine."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--as-released", action="store_true", help="score the tables in use, without fitting anew")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    with empty_home():
        folder = measurements.data_folder()
        sites = stations(folder)
        tables = {site.name: TABLES for site in sites}
        if not args.as_released:
            examples = examples_of(sites)
            for site in sites:
                tables[site.name] = fit([other for other in examples if other.station is not site], STEPS_S)
        for step_s in STEPS_S:
            _report_batteries(sites, tables, args.seed, step_s)
        years = pd.concat(from_means(site, tables[site.name], args.seed, periods=whole_year) for site in sites)
        _table("Whole years in kWh, from hours", years.to_dict("records"))
        _report_contract(sites, tables, args.seed)
        gatton = measurements.gatton(folder)
        plant = Plant(rated_kw=measurements.GATTON_RATED_KW)
        days = ({"step (s)": step_s} | highly_variable_days(gatton, step_s, plant) for step_s in STEPS_S)
        _table("Gatton's days in category 5", days)
        _report_minutes(sites)


if __name__ == "__main__":
    main()
