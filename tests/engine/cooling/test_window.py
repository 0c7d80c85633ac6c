import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.cooling import variability
from engine.cooling.parameters import CoolingOptions
from engine.cooling.window import conditions_of, pick_window
from engine.errors import GENERATE_SECONDS, InputError
from engine.plant.parameters import Plant
from engine.plant.power import plant_power
from engine.series.record import Record
from tests.naive.cooling import clouds

START = "2024-06-01 10:00"


def record(values, step_s=1, quantity="ghi", start=START):
    return Record.from_values(values, start, step_s, quantity, tz="Europe/Berlin")


def window_of(light, rated_kw=1000, air=None, load=None, air_beside=None, **options):
    options = CoolingOptions(**options)
    return pick_window(conditions_of(light, options, Plant(rated_kw=rated_kw), air, load, air_beside), options)


def one_cloudy_quarter():
    values = np.full(7200, 600.0)
    values[3000:3900] = clouds(900)
    return values


@given(seed=st.integers(0, 99), step_s=st.sampled_from([0.5, 1, 10, 60]), minutes=st.integers(3, 8))
def test_each_windows_change_is_that_of_a_plain_loop(seed, step_s, minutes):
    random = np.random.default_rng(seed)
    values = random.uniform(0, 1000, round((1500 + seed) / step_s))
    hole = random.integers(values.size)
    values[hole : hole + int(4 / step_s) + 1] = np.nan
    found, samples = variability.candidates(record(values, step_s), minutes), round(minutes * 60 / step_s)
    starts = range(0, values.size - samples + 1, round(60 / step_s))
    assert found.starts.tolist() == list(starts)
    expected = [np.abs(np.diff(values[start : start + samples])).mean() / step_s for start in starts]
    assert found.change_per_s == pytest.approx(expected, nan_ok=True)


def test_the_scan_is_the_same_however_the_record_is_cut(monkeypatch, empty_home):
    values = clouds(5000)
    values[599:601] = np.nan
    whole = variability._travel.__wrapped__(record(values), 60)
    monkeypatch.setattr(variability, "CHUNK_SAMPLES", 600)
    np.testing.assert_array_equal(variability._travel.__wrapped__(record(values), 60), whole)


def test_it_opens_on_the_most_variable_window():
    window = window_of(record(one_cloudy_quarter()))
    assert f"{window.start:%H:%M%z}" == "10:50+0200"
    assert window.irradiance_w_m2.tolist() == clouds(900).tolist()
    assert (window.temp_air[0], window.load_kw[0]) == (20, 400)


@pytest.mark.parametrize(
    "start",
    [
        "2024-06-01 10:05",
        "2024-06-01T08:05:00Z",
        "10:05",
        " 2024-06-01 8:05+00:00",
        "10.05",
        "2024-06-01 10.05",
        "2024-06-01T10.05.00",
        "2024-06-01 8.05Z",
    ],
)
def test_a_start_can_be_spelled_in_several_ways(start):
    assert window_of(record(np.arange(2000.0)), start=start).irradiance_w_m2[0] == 300


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("noon", "must be a time"),
        ("2024-06-01 10.1", "must be a time"),
        ("2024-06-01 10:05.5", "must be a time"),
        ("2024-06-01 10,05", "must be a time"),
        ("9999-01-01", "must be a time"),
        ("09:59", "does not fit"),
        ("10:19", "10:18:20"),
    ],
)
def test_a_bad_start_is_refused(start, message):
    with pytest.raises(InputError, match=message) as refusal:
        window_of(record(np.arange(2000.0)), start=start)
    assert refusal.value.field == "cooling.start"


def test_a_gap_is_named_in_a_chosen_window_and_avoided_otherwise():
    values = one_cloudy_quarter()
    values[3100:3130] = np.nan
    with pytest.raises(InputError, match=r"gap: 30 s .* 2024-06-01 10:51:40") as refusal:
        window_of(record(values), start="10:50")
    assert refusal.value.remedy.changes == {"cooling.start": None}
    assert f"{window_of(record(values)).start:%H:%M}" == "10:53"


def test_dropped_samples_are_bridged_and_reported():
    values = np.arange(900.0)
    values[[10, 500, 501, 502]] = np.nan
    window = window_of(record(values))
    assert window.irradiance_w_m2.tolist() == list(range(900))
    assert "4 of the samples" in window.notes[0]


@pytest.mark.parametrize(
    ("light", "message"),
    [
        (record(np.full(600, 500.0)), "longer than the data"),
        (record(np.where(np.arange(2000) % 600 < 9, np.nan, 500)), "Every window"),
        (record(np.full(900, 9e5)), "no sky gives"),
        (record(np.full(900, 20.0), quantity="temp_air"), "need irradiance"),
    ],
)
def test_unusable_data_is_refused(light, message):
    with pytest.raises(InputError, match=message):
        window_of(light)


def test_hourly_data_offers_generated_seconds():
    with pytest.raises(InputError, match="too coarse") as refusal:
        window_of(record(np.full(48, 500.0), 3600))
    assert refusal.value.remedy == GENERATE_SECONDS


def test_half_seconds_are_kept_until_there_are_too_many():
    light = record(np.arange(7200) / 10, 0.5)
    assert (window_of(light).step_s, window_of(light).steps) == (0.5, 1800)
    hour = window_of(light, minutes=60)
    assert (hour.step_s, hour.steps, hour.irradiance_w_m2[1]) == (1, 3600, pytest.approx(0.25))


def test_negative_irradiance_counts_as_zero():
    assert not window_of(record(np.full(900, -3.0))).irradiance_w_m2.any()


def test_power_stands_in_for_irradiance():
    assert window_of(record(np.full(900, 4.0), quantity="power"), rated_kw=5).irradiance_w_m2[0] == 800


def test_the_papers_plant_is_smoothed_only_when_asked():
    light = record(clouds(900))
    sensor, plant = (window_of(light, plant_light=on).irradiance_w_m2 for on in (False, True))
    assert sensor.tolist() == clouds(900).tolist()
    assert np.abs(np.diff(plant)).max() < np.abs(np.diff(sensor)).max() / 2


@pytest.mark.parametrize("plant", [{"rated_kw": 20_000}, {"rated_kw": 500, "east_west_m": 100}])
def test_a_plant_that_is_not_the_papers_is_smoothed_as_on_the_other_pages(plant):
    light, plant, options = record(clouds(900)), Plant(**plant), CoolingOptions()
    conditions = conditions_of(light, options, plant)
    expected = plant_power(light, plant).read() / plant.rated_kw * 1000
    assert pick_window(conditions, options).irradiance_w_m2 == pytest.approx(expected, rel=1e-6)
    assert "Smoothed over" in conditions.irradiance.notes[-1] and not conditions.one_sensor
    assert conditions_of(light, options, plant.replace(smoothing="off")).one_sensor


def test_coarse_series_are_interpolated_and_fine_ones_averaged():
    air = record([10.0, 46.0], 3600, "temp_air", "2024-06-01 09:30")
    load = record(np.arange(1800.0), 0.5, "power")
    window = window_of(record(clouds(900)), air=air, load=load, temp_air=5)
    assert window.temp_air == pytest.approx(10 + 0.01 * (np.arange(900) + 0.5))
    assert window.load_kw == pytest.approx(2 * np.arange(900) + 0.5)


def test_the_window_is_sought_where_the_load_has_values():
    load = record(np.full(20, 300.0), 60, "power", "2024-06-01 11:30")
    assert f"{window_of(record(one_cloudy_quarter()), load=load).start:%H:%M}" == "11:30"


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"load": record(np.ones(900), quantity="power", start="2020-01-01")}, "period in common"),
        ({"load": record([1, np.nan, 1], 300, "power")}, "load has no value at 2024-06-01 10:05"),
        ({"load": record(np.ones(900))}, "not a load"),
        ({"air": record(np.full(900, 293.0), quantity="temp_air")}, "cannot be right"),
    ],
)
def test_unusable_series_are_refused(series, message):
    with pytest.raises(InputError, match=message):
        window_of(record(clouds(900)), **series)


def test_the_datas_own_air_temperature_serves_unless_one_is_given():
    light, beside = record(clouds(900)), record(np.full(900, 31.0), quantity="temp_air")
    assert window_of(light, air_beside=beside).temp_air[0] == 31
    assert window_of(light, air_beside=beside, temp_air=0).temp_air[0] == 0
    missing = window_of(light, air_beside=record(np.full(900, np.nan), quantity="temp_air"))
    assert missing.temp_air[0] == 20 and "20 °C is assumed" in missing.notes[0]
