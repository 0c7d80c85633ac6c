import numpy as np
import pandas as pd
import pytest

from engine.series.quality import assess, day_map, quality_notes, sun_warning
from engine.series.record import Record, Site


def sunshine(days, step_s=60, noon_h=12):
    hours = (np.arange(days * 86_400 // step_s) + 0.5) * step_s / 3600
    return np.maximum(1000 * np.cos((hours - noon_h) / 12 * np.pi), 0)


def record_of(values, step_s=60, quantity="ghi", start="2024-06-01", **details):
    return Record.from_values(values, start, step_s, quantity, **details)


def test_a_gap_and_a_stuck_value_are_each_found_once_across_chunks():
    values = sunshine(12, 1)
    values[4 * 86_400 - 100 : 4 * 86_400 + 50] = np.nan
    values[8 * 86_400 - 3000 : 8 * 86_400 + 3000] = 432
    values[-1] = np.nan
    quality = assess(record_of(values, 1))
    assert [(gap.start, gap.duration_s) for gap in quality.longest_gaps] == [
        ("2024-06-04 23:58:20", 150),
        ("2024-06-12 23:59:59", 1),
    ]
    assert [(run.start, run.duration_s, run.value) for run in quality.longest_stuck] == [
        ("2024-06-08 23:10", 6000, 432)
    ]
    assert (quality.samples, quality.total_kwh) == (len(values) - 151, pytest.approx(np.nansum(values) / 3.6e6))


def test_nights_and_clipping_are_not_stuck():
    assert assess(record_of(np.minimum(sunshine(3), 700), quantity="power")).stuck == 0
    assert assess(record_of(np.minimum(sunshine(3), 700))).stuck == 3


@pytest.mark.parametrize(("missing_by_day", "warned"), [(False, False), (True, True)])
def test_only_gaps_in_daylight_are_a_warning(missing_by_day, warned):
    values = sunshine(4)
    values[(values > 800) if missing_by_day else (values == 0)] = np.nan
    record = record_of(values)
    assert bool(quality_notes(record, assess(record))[0]) == warned


def test_a_lone_peak_is_flagged():
    values = sunshine(20)
    values[700] = 9000
    record = record_of(values, quantity="power")
    assert "9,000 kW" in quality_notes(record, assess(record))[0][0]


def test_a_cloudy_afternoon_hardly_moves_the_middle_of_daylight():
    values = sunshine(1, noon_h=15)
    values[15 * 60 :] *= 0.3
    assert assess(record_of(values)).noon_h == pytest.approx(15, abs=0.4)


@pytest.mark.parametrize(("start", "warned"), [("2024-06-01 08:00", False), ("2024-06-01 23:00", True)])
def test_one_bright_hour_is_wrong_only_at_night(start, warned):
    record = record_of(np.linspace(500, 700, 60), start=start, site=Site(45, 0))
    assert bool(sun_warning(record, assess(record))) == warned


def test_the_day_map_follows_the_local_clock():
    times = pd.date_range("2023-03-25", periods=71, freq="h", tz="Europe/Berlin")
    folded = day_map(record_of(times.hour, 3600, start=times[0]))
    expected = np.repeat(np.arange(24.0)[:, None], 3, axis=1)
    expected[2, 1] = np.nan
    assert folded.dates == ["2023-03-25", "2023-03-26", "2023-03-27"]
    np.testing.assert_array_equal(folded.means, expected)


def test_hours_that_start_off_the_hour_are_mapped_where_they_lie():
    folded = day_map(Record.from_values(np.arange(48) % 24 == 11, "2021-06-01 00:45", 3600, "ghi"))
    assert folded.hours[folded.means[:, 0] == 1].tolist() == [11.75]


@pytest.mark.parametrize(("lost", "at_night"), [(slice(0), True), (slice(4320, 7200), False), (slice(720, 721), False)])
def test_gaps_are_at_night_only_if_none_is_by_day(lost, at_night):
    values = sunshine(100)
    values[values == 0] = values[lost] = np.nan
    record = record_of(values)
    quality = assess(record)
    assert quality.gaps_at_night == at_night and not quality_notes(record, quality)[0]
