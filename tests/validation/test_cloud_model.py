"""Generated seconds against measured ones, by their ramps and by the battery that they need."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from benchmarks import measurements
from benchmarks.cloud_fit import Station, stations
from benchmarks.synthetic import PLANTS, from_hours, from_minutes, summary
from engine.sky.climates import FITTED


@pytest.mark.parametrize("site", [measurements.OAHU, None])
def test_falls_violations_and_their_energy_are_within_a_quarter_of_oahu(data, site):
    oahu = Station("Oahu", [dataclasses.replace(measurements.oahu(data), site=site)], 1)
    assert np.exp(oahu.errors(FITTED)) == pytest.approx(1, rel=0.25)


def test_hours_give_about_the_measured_battery(data):
    rows = pd.concat(from_hours(site, FITTED) for site in stations(data))
    for _, own in rows.groupby("plant"):
        found = summary(own)
        assert found["months"] > 20 and abs(found["median ratio"] - 1) <= 0.15 and 0.75 <= found["violations"] <= 1.33
        assert found["in range"] >= 0.9 * found["months"] and found["top over bottom"] < 2.2
    years = rows[rows.period == "year"]
    assert years.high.to_numpy() == pytest.approx(years.measured.to_numpy(), rel=0.15)


@pytest.mark.parametrize("plant", PLANTS)
def test_minutes_give_the_battery_of_the_measured_seconds(data, plant):
    study = PLANTS[plant].replace({"rule.compliance_pct": "98.5"})
    for record in (measurements.oahu(data), measurements.varennes(data)[0]):
        found = from_minutes(record, study, seeds=2)
        assert found["minute means"] < 0.75 and 0.9 <= found["least"] <= found["most"] <= 1.1
