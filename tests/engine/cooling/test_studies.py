import dataclasses

import numpy as np
import pytest
from scipy.optimize import brentq

from engine.cooling.parameters import CoolingOptions
from engine.cooling.schedule import optimise
from engine.cooling.seasons import season_by_time_of_day
from engine.cooling.sweep import battery_by_cop
from engine.cooling.tradeoff import ramp_against_export
from engine.cooling.window import Conditions
from engine.plant.parameters import Plant
from engine.runtime import progress
from engine.series.record import Record, Site
from tests.naive.cooling import clouds, make_system, make_window

WINDOW = make_window(clouds(240))


def test_the_sweep_covers_the_papers_grid_scaled_to_the_plant():
    sweep = battery_by_cop(make_window(clouds(60), load=4), CoolingOptions(), Plant(rated_kw=10))
    assert list(sweep.battery_only) == list(sweep.curtailment) == pytest.approx([0, 0.1, 0.2, 0.3, 0.4, 0.7, 1])
    assert [point.cop for point in sweep.points] == [1, 3, 5, 10, 15] * 7
    assert (np.diff([scores.objective for scores in sweep.battery_only.values()]) < 0).all()


@pytest.mark.parametrize("beta", [None, 0.2])
def test_the_equal_battery_is_as_smooth_and_a_smaller_one_is_not(beta):
    options = CoolingOptions(sweep_kwh=(10,), sweep_cops=(5,), beta=beta)
    (point,) = battery_by_cop(WINDOW, options, Plant(rated_kw=1000)).points
    assert point.scores == optimise(WINDOW, make_system(cop=5, beta=beta), "cooling").scores
    target = point.scores.mean_ramp_kw_s * 1.001
    equal, smaller = (
        optimise(WINDOW, make_system(battery_kwh=share * point.equal_battery_kwh), "battery_only").scores
        for share in (1, 0.975)
    )
    assert equal.mean_ramp_kw_s <= target < smaller.mean_ramp_kw_s


def test_at_a_fixed_power_capacity_changes_nothing_and_no_battery_is_equal():
    options = CoolingOptions(sweep_kwh=(10, 100), sweep_cops=(15,), battery_kw=10)
    sweep = battery_by_cop(WINDOW, options, Plant(rated_kw=1000))
    assert sweep.battery_only[10].objective == pytest.approx(sweep.battery_only[100].objective, rel=1e-5)
    assert [point.equal_battery_kwh for point in sweep.points] == [None, None]


def test_a_sweep_reports_progress_and_stops_when_cancelled(empty_home):
    seen = []

    def listen(fraction, label):
        seen.append(fraction)
        if fraction > 0.1:
            raise progress.Cancelled

    with progress.listening(listen), pytest.raises(progress.Cancelled):
        battery_by_cop(make_window(clouds(60)), CoolingOptions(), Plant(rated_kw=1000))
    assert seen == sorted(seen) and 0.1 < seen[-1] < 0.2


def test_the_gain_is_against_curtailment_at_exactly_the_same_smoothness():
    system = make_system(beta=0.5)
    curve = ramp_against_export(WINDOW, system)
    exports = [point.curtailment.export_kwh for point in curve]
    assert exports == sorted(exports)
    point = next(point for point in curve if point.beta == 0.5)

    def curtailed(beta):
        return optimise(WINDOW, dataclasses.replace(system, beta=beta), "curtailment").scores

    beta = brentq(lambda beta: curtailed(beta).rms_ramp_kw_s - point.cooling.rms_ramp_kw_s, 0.1, 2, xtol=1e-6)
    assert point.gain_kwh > 0
    assert point.gain_kwh == pytest.approx(point.cooling.export_kwh - curtailed(beta).export_kwh, rel=0.01)


def test_weak_coolers_gain_less_than_strong_ones():
    weak, strong = (
        max(point.gain_kwh or 0 for point in ramp_against_export(WINDOW, make_system(cop=cop))) for cop in (0.5, 15)
    )
    assert 0 < weak < strong / 10


def a_year_of_minutes(latitude, cloudy):
    values = np.full(365 * 1440, 500.0)
    made = Record.from_values(values, "2023-01-01", 60, "ghi")
    for start in cloudy:
        values[made.index(start) : made.index(start) + 10] = [100, 900] * 5
    return Record.from_values(values, "2023-01-01", 60, "ghi", site=Site(latitude, 0))


@pytest.mark.parametrize(("latitude", "january", "july"), [(50, "Winter", "Summer"), (-35, "Summer", "Winter")])
def test_each_season_and_time_of_day_gets_its_most_variable_window(latitude, january, july):
    starts = {
        (january, "Morning"): "2023-01-10 09:00",
        (july, "Noon"): "2023-07-10 12:30",
        (july, "Evening"): "2023-07-20 16:00",
    }
    record = a_year_of_minutes(latitude, starts.values())
    cells = season_by_time_of_day(Conditions(record, 20.0, 400.0), make_system(), 10)
    found = {(cell.season, cell.time_of_day): f"{cell.start:%Y-%m-%d %H:%M}" for cell in cells}
    assert len(found) == 12
    assert starts.items() <= found.items()


def test_seasons_without_data_are_left_out_and_cold_ones_are_marked():
    record = Record.from_values(clouds(600), "2023-01-10 12:00", 1, "ghi")
    (cell,) = season_by_time_of_day(Conditions(record, -30.0, 400.0), make_system(), 2)
    assert (cell.season, cell.time_of_day, cell.too_cold) == ("Winter", "Noon", True)
