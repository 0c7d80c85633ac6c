"""The battery from measurements beside that from their means: the cloud model's tables in docs/validation.md."""

import argparse
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from benchmarks import measurements
from benchmarks.cloud_fit import Station, fit, means_of, stations
from benchmarks.timing import empty_home
from engine.plant.power import plant_power
from engine.series.record import Record
from engine.sizing.answer import solve
from engine.sizing.case import Case
from engine.sky.climates import FITTED, Climate, levels
from engine.sky.parameters import Variability
from engine.sky.synthetic import generate_seconds, seconds_under
from engine.study.model import Study
from engine.study.presets import PRESETS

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
_RANGE: tuple[Variability, ...] = ("medium", "high", "extreme")


def sized(light: Record, study: Study) -> tuple[float, int]:
    """Return the best capacity in kWh, or zero if no battery pays, and the violations without one."""
    case = Case(
        plant_power(light, study.plant), study.plant.rated_kw, study.rule, study.battery, study.prices, study.sizing
    )
    sizing = solve(case, drawn=False)
    bare = sizing.baselines["none"]
    return sizing.chosen.battery_kwh * sizing.needs_battery, bare.violations_up + bare.violations_down


def _periods(record: Record) -> dict[str, tuple[str | None, str | None]]:
    """Return a year's months and the year itself, or all of a short record."""
    if len(record.dates) < 365:
        return {f"{record.dates[0]}": (None, None)}
    firsts = pd.date_range(f"{record.dates[1].year}-01-01", periods=13, freq="MS").strftime("%Y-%m-%d")
    return {"year": (None, None)} | {firsts[n][:7]: (firsts[n], firsts[n + 1]) for n in range(12)}


def from_hours(site: Station, climate: Climate, seed: int = 0, step_s: int = 3600) -> pd.DataFrame:
    """Return a row for each period and plant. Generated seconds are averaged to the step of the measurements."""
    rows = []
    for record in site.records:
        lights = {"measured": record}
        for level in _RANGE:
            seconds = seconds_under(means_of(record, step_s), levels(climate)[level], seed)
            lights[level] = means_of(seconds, round(record.step_s))
        for period, ends in _periods(record).items():
            for plant, study in PLANTS.items():
                found = {name: sized(light.between(*ends), study) for name, light in lights.items()}
                violations = found["high"][1] / max(found["measured"][1], 1)
                sizes = {name: kwh for name, (kwh, _) in found.items()}
                rows.append({"site": site.name, "period": period, "plant": plant, **sizes, "violations": violations})
    return pd.DataFrame(rows)


def summary(rows: pd.DataFrame) -> dict[str, float]:
    """Return the scores over the months that need a battery by their measurements."""
    months = rows[(rows.period != "year") & (rows.measured > 0)]
    ratio = months.high / months.measured
    return {
        "months": len(months),
        "median ratio": ratio.median(),
        "median error": (ratio - 1).abs().median(),
        "lowest ratio": ratio.min(),
        "highest ratio": ratio.max(),
        "violations": months.violations.median(),
        "in range": months.measured.between(months.medium, months.extreme).sum(),
        "above it": (months.measured > months.extreme).sum(),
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


def report(sites: list[Station], climates: Mapping[str, Climate], seed: int, step_s: int) -> None:
    """Print each period's batteries under its site's climate, and their scores."""
    rows = pd.concat(from_hours(site, climates[site.name], seed, step_s) for site in sites)
    _table(
        "Batteries in kWh",
        rows[(rows.measured > 0) | (rows.high > 0)].sort_values("plant", kind="stable").to_dict("records"),
    )
    groups = [*rows.groupby(["plant", "site"]), *(((plant, "all"), own) for plant, own in rows.groupby("plant"))]
    _table(
        "Months that need a battery", ({"plant": plant, "site": site} | summary(own) for (plant, site), own in groups)
    )


def main() -> None:
    """Print the tables from hours and from minutes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--as-released", action="store_true", help="score the constants in use, without fitting anew")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--step-s", type=int, default=3600, help="the step of the means, in place of an hour")
    args = parser.parse_args()
    with empty_home():
        sites = stations(measurements.data_folder())
        climates = {s.name: FITTED if args.as_released else fit([o for o in sites if o is not s]) for s in sites}
        report(sites, climates, args.seed, args.step_s)
        studies = PLANTS | {f"{name}, 98.5 %": s.replace({"rule.compliance_pct": "98.5"}) for name, s in PLANTS.items()}
        rows = [
            {"record": f"{site.name} {record.dates[0]}", "plant": plant} | from_minutes(record, study)
            for site in sites
            for record in site.records
            if record.step_s == 1
            for plant, study in (studies | {"published 10 kW roof": Study()}).items()
        ]
        _table("From minutes", (row for row in rows if row["kWh"] == row["kWh"]))


if __name__ == "__main__":
    main()
