"""Generated seconds against measured ones, by their ramps and by the battery that they need."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from benchmarks import measurements
from benchmarks.cloud_marks import falls, need_and_violations, plant_powers
from benchmarks.cloud_sites import means_of, stations
from benchmarks.synthetic import PLANTS, from_means, from_minutes, summary
from engine.sky.climates import CLIMATES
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


def test_hours_give_about_the_measured_battery(data):
    rows = pd.concat(from_means(site, CLIMATES["high"].table) for site in stations(data))
    for _, own in rows.groupby("plant"):
        found = summary(own)
        assert found["months"] > 45
        assert 0.9 <= found["median ratio"] <= 1.1 and found["median error"] <= 0.15
        assert 0.85 <= found["violations"] <= 1.2
        assert found["in range"] >= 0.9 * found["months"] and found["top over bottom"] < 2.2


@pytest.mark.parametrize("plant", PLANTS)
def test_minutes_give_the_battery_of_the_measured_seconds(data, plant):
    study = PLANTS[plant].replace({"rule.compliance_pct": "98.5"})
    for record in (measurements.oahu(data), measurements.varennes(data)[0]):
        found = from_minutes(record, study, seeds=2)
        assert found["minute means"] < 0.75 and 0.9 <= found["least"] <= found["most"] <= 1.1
