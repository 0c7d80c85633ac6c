"""What the cloud model reads from the days around an hour, and from the season."""

import numpy as np
import pytest

from engine.series.record import Record, Site
from engine.sky.envelope import envelope_of
from engine.sky.sun import clear_sky_ghi
from engine.sky.synthetic import generate_seconds

HOURS = 24 * 30


def month_of_hours(index, start, latitude):
    grid = Record.from_values(index, start, 3600, "ghi", tz="UTC", site=Site(latitude, 0))
    return Record.from_values(index * clear_sky_ghi(grid).read(), start, 3600, "ghi", tz="UTC", site=grid.site)


def test_a_hazy_week_lowers_the_brightest_hours_and_passing_clouds_do_not():
    index = np.ones(HOURS)
    index[24 * 5 : 24 * 12] = 0.85
    index[24 * 18 : 24 * 25 : 2] = 0.4
    brightest = envelope_of(month_of_hours(index, "2021-06-01", 40)).brightest
    assert brightest[[24 * 8, 24 * 15, 24 * 21]] == pytest.approx([0.85, 1, 1], abs=0.02)


@pytest.mark.parametrize(("latitude", "summer", "winter"), [(40, "06", "12"), (-40, "12", "06")])
def test_like_hours_are_calmer_in_winter_on_both_sides_of_the_equator(latitude, summer, winter):
    index = np.random.default_rng(0).uniform(0.4, 1.05, HOURS)

    def changes_over_light(month):
        minutes = generate_seconds(month_of_hours(index, f"2021-{month}-01", latitude)).read()[::60]
        return np.abs(np.diff(minutes)).sum() / minutes.sum()

    assert changes_over_light(winter) < 0.8 * changes_over_light(summer)
