"""Steps, stamps, clocks and calendars."""

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.reading import Question
from engine.series.record import Site
from tests.engine.reading.samples import every, notes_of, sunny, table, total_of, values_of


def start_of(dataset):
    return dataset.record().time(0).isoformat()


def test_a_leap_year_of_minutes(read):
    stamps = np.datetime_as_string(np.arange("2020-01-01", "2021-01-01", dtype="M8[m]")).tolist()
    assert total_of(read(table(stamps, [1] * len(stamps)))) == pytest.approx(8784)


def test_start_and_end_stamps_give_one_record(read):
    starts = read(every("15min", [1, 2, 3], "2024-06-20 10:00"), stamps="start").record()
    ends = read(every("15min", [1, 2, 3], "2024-06-20 10:15"), stamps="end").record()
    named = read(every("15min", [1, 2, 3], "2024-06-20 10:15", header="Interval end,kW")).record()
    assert starts.cache_key == ends.cache_key == named.cache_key


def test_stamps_that_run_to_midnight_end_their_intervals(read):
    dataset = read(every("1h", range(24), "2024-06-20 01:00"))
    assert start_of(dataset) == "2024-06-20T00:00:00+00:00" and "end their intervals" in notes_of(dataset)


def test_hours_from_1_to_24_end_their_intervals(read):
    rows = [f"2024-06-20,{hour}" for hour in range(1, 25)]
    assert start_of(read(table(rows, range(24), "date,hour,kW"))) == "2024-06-20T00:00:00+00:00"


def test_24_00_is_the_next_midnight(read):
    dataset = read(table(["2020-02-28 24:00", "2020-02-29 01:00"], [1, 2]))
    assert (start_of(dataset), values_of(dataset)) == ("2020-02-29T00:00:00+00:00", [1, 2])


@pytest.mark.parametrize("told", [{"tz": "Europe/Berlin"}, {}])
@pytest.mark.parametrize(("day", "minutes"), [("2023-03-26", 1380), ("2023-10-29", 1500)])
@pytest.mark.parametrize("order", ["as logged", "newest first", "by the clock", "twice"])
def test_days_when_the_clocks_change(read, told, day, minutes, order):
    times = pd.date_range(day, periods=minutes, freq="min", tz="Europe/Berlin")
    header, *rows = table(times, range(minutes)).splitlines()
    arranged = {"newest first": rows[::-1], "by the clock": sorted(rows, key=lambda row: row[:19]), "twice": rows * 2}
    dataset = read("\n".join([header, *arranged.get(order, rows)]), **told)
    assert values_of(dataset) == list(range(minutes))
    assert (dataset.info.tz, len(dataset.record().dates)) == ("Europe/Berlin", 1)
    assert dataset.info.quality["duplicates"] == (minutes if order == "twice" else 0)


@pytest.mark.parametrize("step", ["15min", "1h"])
@pytest.mark.parametrize("day", ["2023-03-26", "2023-10-29"])
def test_end_stamps_across_a_clock_change(read, day, step):
    starts = pd.date_range(day, periods=30, freq=step, tz="Europe/Berlin")
    dataset = read(table(starts.tz_localize(None) + pd.Timedelta(step), range(30)), tz="Europe/Berlin", stamps="end")
    assert (dataset.info.start_ns, values_of(dataset)) == (starts[0].value, list(range(30)))


def test_the_longitude_picks_among_zones_that_change_together(read):
    text = table(pd.date_range("2023-11-04", periods=72, freq="h", tz="America/Denver"), range(72))
    assert read(text, lat=40, lon=-105).info.tz == "America/Denver"
    assert "Other zones change on the same days" in read(text).info.warnings[0]


def test_offsets_that_change_give_their_zone(read):
    times = pd.date_range("2023-10-28", periods=72, freq="h", tz="Europe/Athens")
    dataset = read(table(times, range(72), spell="%Y-%m-%dT%H:%M%z"))
    assert (dataset.info.tz, values_of(dataset)) == ("Europe/Athens", list(range(72)))


def test_a_logger_without_daylight_saving_in_a_zone_with_it_is_warned_of(read):
    assert "ignores daylight saving" in notes_of(read(every("15min", [1] * 24, "2023-03-26"), tz="Europe/Berlin"))


@pytest.mark.parametrize(("header", "offset"), [("MST", "-07:00"), ("Time (UTC+5:30)", "+05:30"), ("t_utc", "+00:00")])
def test_a_zone_in_the_header(read, header, offset):
    dataset = read(every("1h", [1, 2], header=f"{header},kW"))
    assert start_of(dataset) == f"2024-06-20T00:00:00{offset}" and not dataset.info.tz_assumed


@pytest.mark.parametrize(("noon_h", "tz"), [(12, "UTC-07:00"), (13, "America/Denver"), (19, "UTC")])
def test_stamps_without_a_zone_are_placed_by_the_sun_once_the_site_is_known(read, noon_h, tz):
    times = pd.date_range("2024-06-20", periods=288, freq="10min")
    text = table(times, sunny(times, noon_h), "time,ghi")
    at_once, later = read(text, lat=40, lon=-105).record(), read(text).record(site=Site(40.0, -105.0))
    assert at_once.tz == tz and at_once.cache_key == later.cache_key
    assert read(text).record().tz_assumed


@pytest.mark.parametrize(("lon", "warned"), [(0, False), (-90, True), (60, True)])
def test_a_peak_far_from_solar_noon(read, lon, warned):
    times = pd.date_range("2024-06-20", periods=144, freq="10min")
    dataset = read(table(times, sunny(times), "time,ghi"), tz="UTC", lat=45, lon=lon)
    assert any("time zone or the longitude looks wrong" in text for text in dataset.info.warnings) == warned


def test_stamps_that_jitter(read):
    stamps = [f"2024-06-20 {clock}" for clock in ("17:59:00.01", "17:59:59.98", "18:01:00.02", "18:02:00.00")]
    dataset = read(table(stamps, [1, 2, 3, 4]))
    assert (start_of(dataset), dataset.record().step_s) == ("2024-06-20T17:59:00+00:00", 60)
    assert values_of(dataset) == [1, 2, 3, 4] and "jitter" in notes_of(dataset)


@pytest.mark.parametrize(("step_s", "jitter_s"), [(1, 0.03), (10, 1), (60, 0.02), (300, 20), (0.1, 0.004)])
def test_long_records_that_jitter_keep_their_values_and_their_gap(read, step_s, jitter_s):
    slots = np.delete(np.arange(500), [200, 201])
    seconds = 1_718_841_600 + slots * step_s + np.random.default_rng(1).uniform(-jitter_s, jitter_s, len(slots))
    dataset = read(table([f"{second:.3f}" for second in seconds], slots))
    assert dataset.record().step_s == step_s
    assert values_of(dataset) == [None if slot in (200, 201) else slot for slot in range(500)]


def test_a_half_second_step(read):
    dataset = read(every("500ms", [1, 2, 3, 4], spell="%Y-%m-%d %H:%M:%S.%f"))
    assert (dataset.record().step_s, values_of(dataset)) == (0.5, [1, 2, 3, 4])


@pytest.mark.parametrize("step_s", [1, 3600])
def test_a_missing_hour_is_a_gap(read, step_s):
    times = pd.date_range("2024-06-20 10:00", "2024-06-20 14:00", freq=f"{step_s}s", inclusive="left")
    dataset = read(table(times[times.hour != 12], [2] * (len(times) * 3 // 4)))
    assert total_of(dataset) == pytest.approx(6) and set(values_of(dataset)) == {2, None}
    assert "1 gap, of 1 h from 2024-06-20 12:00" in notes_of(dataset)


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_step_that_changes(read, stamps):
    minutes = np.array([30] * 20 + [60] * 20 + [30] * 10)
    times = pd.Timestamp("2024-06-20") + pd.to_timedelta(np.cumsum(minutes) - minutes * (stamps == "start"), "min")
    dataset = read(table(times, range(50)), stamps=stamps)
    assert values_of(dataset) == np.repeat(range(50), minutes // 30).tolist()


def test_rows_written_when_the_value_moves_are_held_and_a_silence_is_a_gap(read):
    seconds = np.cumsum([0, *[60] * 10, *[0.25, 0.25, 0.5, 7] * 20, 7200, 60, 60])
    times = pd.Timestamp("2024-06-20 10:00") + pd.to_timedelta(seconds, "s")
    dataset = read(table(times, [5] * 10 + [0, 4, 8, 2] * 20 + [1] * 4, spell="%Y-%m-%d %H:%M:%S.%f"))
    values = values_of(dataset)
    assert values[:609] == [5] * 600 + [5] + [2] * 7 + [5] and values.count(None) == 7199


def test_a_chosen_step_averages_by_time(read):
    assert values_of(read(every("20s", [1, 2, 6, 4, 4, 4]), step_s=60)) == [3, 4]


@pytest.mark.parametrize("dates", [["01/02/2024"], ["01.02.2024"], ["01/02/2024", "05/06/2024"], ["24-06-21"]])
def test_dates_that_fit_two_orders_are_a_question(read, dates):
    text = table([f"{date} 1{hour}:00" for date in dates for hour in range(4)], [1] * 4 * len(dates))
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.field == "date_order" and len(asked.value.choices) == 2
    assert len({start_of(read(text, date_order=order)) for order in asked.value.choices}) == 2


@pytest.mark.parametrize(
    ("header", "dates", "first"),
    [
        ("time", ["01/02/07", "02/02/07"], "2007-02-01"),
        ("time", ["01/02/07", "01/03/07"], "2007-01-02"),
        ("time", ["07/02/01", "07/02/02"], "2007-02-01"),
        ("time", ["01/02/2024", "25/02/2024"], "2024-02-01"),
        ("time", ["05/05/2024"], "2024-05-05"),
        ("Date (MM/DD/YYYY)", ["01/02/2024"], "2024-01-02"),
    ],
)
def test_what_settles_the_order_of_a_date(read, header, dates, first):
    files = [table([f"{date} 10:00", f"{date} 11:00"], [1, 1], f"{header},kW") for date in dates]
    assert start_of(read(*files)).startswith(first)


def test_the_months_of_a_typical_year_are_put_in_one(read):
    hours = pd.date_range("2021-01-01", "2021-12-31 23:00", freq="h")
    years = [1996, 1996, 1996, 1987, 2004, 1990, 1991, 1992, 1980, 1999, 1999, 1985]
    dataset = read(table([f"{years[hour.month - 1]}-{hour:%m-%d %H:%M}" for hour in hours], range(8760)))
    assert dataset.info.typical_year and values_of(dataset) == list(range(8760))


def test_two_years_with_a_gap_between_them_are_not_a_typical_year(read):
    dataset = read(every("1h", [1] * 48, "2020-06-01") + every("1h", [1] * 48, "2022-06-01").partition("\n")[2])
    assert not dataset.info.typical_year and dataset.record().dates[-1].year == 2022


def test_days_without_a_year_may_have_a_leap_day(read):
    dataset = read(every("1h", range(72), "2020-02-28", header="Month,Day,Hour,kW", spell="%m,%d,%H"))
    assert (start_of(dataset), values_of(dataset)) == ("2020-02-28T00:00:00+00:00", list(range(72)))


@pytest.mark.parametrize("text", ["1\n2.5\nNaN\n4\n", "power\n1\n2,5\n-\n4\n", "n,power\n1,1\n2,2.5\n3,\n4,4\n"])
def test_a_file_without_stamps_asks_for_its_start_and_step(read, text):
    with pytest.raises(Question, match="When does it start, and what is its step"):
        read(text)
    dataset = read(text, first_time="2024-06-20T12:00+02:00", step_s=10, unit="kW")
    assert (start_of(dataset), values_of(dataset)) == ("2024-06-20T12:00:00+02:00", [1, 2.5, None, 4])


@pytest.mark.parametrize("text", ["time,kW\n23:59,1\n00:00,2\n00:01,3", "Time (s),kW\n0,1\n60,2\n120,3"])
def test_times_without_a_date_ask_for_the_start(read, text):
    with pytest.raises(Question, match="no date"):
        read(text)
    dataset = read(text, first_time="2024-06-20T23:59")
    assert (start_of(dataset), values_of(dataset)) == ("2024-06-20T23:59:00+00:00", [1, 2, 3])


@pytest.mark.parametrize("spell", ["%Y-%m-%d", "%d/%m/%Y", "%Y-%m-%d %H:%M", "%Y%m%d"])
def test_daily_totals_are_too_coarse(read, spell):
    with pytest.raises(InputError, match=r"too coarse.*one hour or finer"):
        read(every("1D", [30, 31, 28, 35], header="Date,PV (kWh)", spell=spell))


@pytest.mark.parametrize(
    ("title", "start"),
    [
        ("#Time - time step 60 min, center of interval", "09:30"),
        ("Zeitstempel: Mitte des Intervalls", "09:30"),
        ("All are instantaneous values", "09:30"),
        ("Time stamps mark the end of each averaging period", "09:00"),
        ("Stamps are hour-ending", "09:00"),
        ("Period end: 2024-06-21", "10:00"),
        ("Data centre North", "10:00"),
    ],
)
def test_a_title_says_what_the_stamps_mark(read, title, start):
    record = read(f"{title}\n\n" + every("1h", [1, 2, 3], "2024-06-20 10:00")).record()
    assert f"{record.time(0):%H:%M}" == start


def test_whole_days_of_stamps_on_the_half_hour_mark_the_middle(read):
    info = read(every("1h", [1, 2] * 24, "2024-06-20 00:30")).info
    assert (info.understood.stamps, info.start_ns) == ("middle", pd.Timestamp("2024-06-20").value)


def test_exact_stamps_with_a_long_gap_do_not_jitter(read):
    times = pd.date_range("2024-06-01", periods=17_000, freq="min").delete(slice(100, 15_951))
    assert "jitter" not in notes_of(read(table(times, np.arange(len(times)) % 7)))
