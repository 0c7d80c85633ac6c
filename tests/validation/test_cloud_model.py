"""Generated seconds against measured ones, by their ramps and by the battery that they need."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from benchmarks import measurements
from benchmarks.cloud_marks import falls, need_and_violations, plant_powers, published_energy
from benchmarks.cloud_sites import means_of, stations
from benchmarks.synthetic import PLANTS, from_means, from_minutes, highly_variable_days, summary, whole_year
from engine.plant.parameters import Plant
from engine.sky.climates import TABLES
from engine.sky.scores import FIVE_MINUTES, LARGE_PLANT, ROOF
from engine.sky.synthetic import generate_seconds


def ramps(ghi, days):
    found = []
    for power in plant_powers(ghi, 1):
        found += [*need_and_violations(power, 1, days), *falls(power, (1, 4, 15, 60, 180, 600), 60 * days)]
    return np.array(found)


@pytest.mark.parametrize("with_site", [True, False])
def test_falls_and_violations_from_hours_are_within_a_quarter_of_oahu(data, with_site):
    oahu = measurements.oahu(data)
    hours = means_of(oahu if with_site else dataclasses.replace(oahu, site=None), 3600)
    generated = [ramps(generate_seconds(hours, seed=seed).read(), 6) for seed in range(5)]
    assert np.mean(generated, axis=0) == pytest.approx(ramps(oahu.read(), 6), rel=0.25)


def test_falls_and_violations_from_hours_are_within_a_quarter_of_varennes(data):
    days = measurements.varennes(data)

    def joined(seed):
        return np.concatenate([generate_seconds(means_of(day, 3600), seed=seed).read() for day in days])

    measured = ramps(np.concatenate([day.read() for day in days]), 4)
    assert np.mean([ramps(joined(seed), 4) for seed in range(5)], axis=0) == pytest.approx(measured, rel=0.25)


def energy_over_measured(records, step_s, level):
    def energies(lights):
        return np.array([published_energy(power, 1) for power in plant_powers(np.concatenate(lights), 1)])

    generated = [
        energies([generate_seconds(means_of(record, step_s), level, seed).read() for record in records])
        for seed in range(5)
    ]
    return np.mean(generated, axis=0) / energies([record.read() for record in records])


def test_the_published_violation_energy_from_minutes_is_near_the_measured(data):
    assert energy_over_measured([measurements.oahu(data)], 60, "high") == pytest.approx(1, rel=0.3)
    assert energy_over_measured(measurements.varennes(data), 60, "high") == pytest.approx(1, rel=0.25)


def test_the_published_violation_energy_from_hours_is_what_the_manual_says(data):
    oahu, varennes = [measurements.oahu(data)], measurements.varennes(data)
    assert energy_over_measured(varennes, 3600, "high") == pytest.approx(0.7, abs=0.08)
    assert energy_over_measured(oahu, 3600, "high") == pytest.approx(0.55, abs=0.08)
    assert (energy_over_measured(varennes, 3600, "extreme") > 1).all()
    assert energy_over_measured(oahu, 3600, "extreme") == pytest.approx(1, rel=0.25)


def test_whole_years_from_hours_give_about_the_measured_battery(data):
    years = pd.concat(from_means(site, TABLES, periods=whole_year) for site in stations(data))
    errors = (years.high / years.measured - 1).abs()
    assert len(years) == 8 and years.measured.between(years.medium, years.extreme).all()
    assert errors.median() <= 0.15 and errors.max() <= 0.25
    assert errors[years.site.isin(["Albuquerque", "Bangkok"]).to_numpy()].max() <= 0.15


def test_five_minute_means_give_a_range_that_holds_nine_times_in_ten(data):
    rows = pd.concat(from_means(site, TABLES, step_s=300) for site in stations(data))
    for plant in PLANTS:
        found = summary(rows[rows.plant == plant])
        assert found["in range"] >= 0.9 * found["months"] > 45 and found["top over bottom"] < 2.2
        assert FIVE_MINUTES.ratio <= found["median ratio"] <= 1.1 and 0.85 <= found["violations"] <= 1.2
        assert found["median error"] <= 0.15


def test_the_table_in_use_does_as_well_as_the_scores_that_are_quoted(data):
    rows = pd.concat(from_means(site, TABLES) for site in stations(data))
    for plant, quoted in {"50 MW": LARGE_PLANT, "500 kW roof": ROOF}.items():
        found = summary(rows[rows.plant == plant])
        assert found["months"] == pytest.approx(quoted.months, abs=2)
        assert 0.9 <= found["median ratio"] <= 1.1 and 0.85 <= found["violations"] <= 1.2
        assert 100 * found["median error"] <= quoted.error_pct
        assert found["in range"] >= 0.9 * found["months"]
        assert found["top over bottom"] == pytest.approx(quoted.span, rel=0.1)
    assert summary(rows[rows.plant == "500 kW roof"])["top over bottom"] < 2.2


@pytest.mark.parametrize("step_s", [3600, 900, 300])
def test_a_plant_outside_the_fit_gets_about_its_highly_variable_days(data, step_s):
    days = highly_variable_days(measurements.gatton(data), step_s, Plant(rated_kw=measurements.GATTON_RATED_KW))
    assert days["medium"] <= days["measured"] == 5 <= days["extreme"]
    assert days["high"] == pytest.approx(5, abs=3)


@pytest.mark.parametrize("plant", PLANTS)
def test_minutes_give_the_battery_of_the_measured_seconds(data, plant):
    study = PLANTS[plant].replace({"rule.compliance_pct": "98.5"})
    for record in (measurements.oahu(data), measurements.varennes(data)[0]):
        found = from_minutes(record, study, seeds=2)
        assert found["minute means"] < 0.75 and 0.9 <= found["least"] <= found["most"] <= 1.1


@pytest.mark.parametrize("seed", range(3))
def test_goldens_calm_january_gets_little_and_its_range_starts_at_no_battery(data, seed):
    golden = next(site for site in stations(data) if site.name == "Golden")
    months = from_means(golden, TABLES, seed).query("plant == '50 MW'").set_index("period")
    january = months.loc["2023-01"]
    assert january.measured == january.medium == 0
    assert january.high < 0.2 * months.drop("2023-01").high.min()
