"""The zone of timestamps: what the file states, then the site's, then that of the study's other files."""

import numpy as np
import pandas as pd
import pytest

from engine.hybrid.market import intervals_of
from engine.hybrid.parameters import HybridOptions
from engine.reading import Question
from engine.series.record import Site
from engine.sky.sun import Sky
from tests.engine.reading.samples import every, table

DELHI, KATHMANDU, ADELAIDE = Site(28.6, 77.2), Site(27.7, 85.3), Site(-34.9, 138.6)
VIGO, AUSTIN, LISBON = Site(42.23, -8.72), Site(30.3, -97.7), Site(38.7, -9.1)


def sunshine(site, start, days, tz, step="15min"):
    """Return the times in a zone, and irradiance under a clear sky with random clouds."""
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=step, tz=tz, inclusive="left")
    middles_s = (times + pd.Timedelta(step) / 2).as_unit("s").asi8.astype(float)
    clear = 1000 * np.maximum(np.sin(np.radians(Sky(site, middles_s).elevation_deg)), 0)
    return times, (clear * np.random.default_rng(1).uniform(0.3, 1, len(times))).round(1)


@pytest.mark.parametrize("step", ["15min", "1h"])
@pytest.mark.parametrize(
    ("site", "start", "tz"),
    [
        (DELHI, "2025-11-01", "Asia/Kolkata"),
        (DELHI, "2025-02-10", "UTC"),
        (KATHMANDU, "2025-03-15", "Asia/Kathmandu"),
        (ADELAIDE, "2025-01-10", "Australia/Adelaide"),
        (ADELAIDE, "2025-01-10", "UTC+09:30"),
        (VIGO, "2025-06-15", "Europe/Madrid"),
        (VIGO, "2025-06-15", "UTC+01:00"),
        (VIGO, "2025-02-10", "UTC"),
        (VIGO, "2025-03-20", "UTC+01:00"),
        (LISBON, "2025-01-10", "UTC+01:00"),
    ],
)
def test_the_sun_chooses_among_the_clocks_of_a_site(read, site, start, tz, step):
    times, ghi = sunshine(site, start, 20, tz, step)
    text = table(times, ghi, "time,GHI")
    at_once, later = read(text, lat=site.latitude, lon=site.longitude).record(), read(text).record(site=site)
    assert at_once.start_ns == later.start_ns == times[0].value
    assert np.array_equal(at_once.read(), ghi) and np.array_equal(later.read(), ghi)


@pytest.mark.parametrize("tz", ["Europe/Madrid", "UTC+01:00"])
def test_summer_time_in_a_file_without_nights(read, tz):
    times, ghi = sunshine(VIGO, "2025-03-10", 250, tz, "30min")
    text = table(times[ghi > 0], ghi[ghi > 0], "time,GHI")
    for record in (read(text, lat=VIGO.latitude, lon=VIGO.longitude).record(), read(text).record(site=VIGO)):
        lit = np.flatnonzero(record.read() > 0)
        assert record.tz == tz and (record.times(lit) == times[ghi > 0]).all()


def test_a_clock_that_suits_none_is_asked_about(read):
    text = table(*sunshine(DELHI, "2025-03-15", 3, "UTC-05:00"), "time,GHI")
    with pytest.raises(Question, match=r"in Asia/Kolkata the daylight is centred 10\.5 hours before") as asked:
        read(text, lat=DELHI.latitude, lon=DELHI.longitude)
    assert asked.value.field == "tz"
    assert not read(text, lat=DELHI.latitude, lon=DELHI.longitude, tz="UTC-5").info.warnings


@pytest.mark.parametrize(
    ("top", "tz"),
    [
        ("HourUTC", "UTC"),
        ("UTCTimestamp", "UTC"),
        ("timestamputc", "UTC"),
        ("TimeAEST", "UTC+10:00"),
        ("datetime_beginning_ept", "America/New_York"),
        ("All times are in CET\ntime", "UTC+01:00"),
        ("Timestamps in Asia/Kolkata\ntime", "Asia/Kolkata"),
        ("Report made at 10:00 UTC\ntime", None),
        ("Outcome time", None),
    ],
)
def test_a_zone_that_the_file_states(read, top, tz):
    info = read(every("1h", [1, 2, 3], header=f"{top},Power (kW)")).info
    assert (None if info.tz_assumed else info.tz) == tz


CENTRAL = pd.date_range("2024-11-01", "2024-11-06", freq="h", tz="America/Chicago", inclusive="left")
WRITTEN, STATED = "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"


def test_a_guessed_zone_yields_to_a_site_that_is_entered_later(read):
    dataset = read(table(CENTRAL, range(len(CENTRAL))))
    record = dataset.record(site=AUSTIN)
    assert dataset.record().tz_guessed
    assert (record.tz, record.start_ns, record.tz_guessed) == ("America/Chicago", CENTRAL[0].value, False)


@pytest.mark.parametrize("stating", ["pv", "load", "prices", "site"])
def test_one_file_that_states_its_zone_settles_the_others(sunramp, write, stating):
    pv = np.maximum(5 - np.abs(CENTRAL.hour - 12), 0)
    load, prices = 1 + CENTRAL.hour % 5, 0.1 + CENTRAL.hour / 100
    columns = {"pv": ("PV (kW)", pv), "load": ("Load (kW)", load), "prices": ("Price ($/kWh)", prices)}
    paths = [
        write(table(CENTRAL, values, f"time,{name}", STATED if part == stating else WRITTEN))
        for part, (name, values) in columns.items()
    ]
    flags = ["--rated-kw", 5, *["--site-tz", "America/Chicago"] * (stating == "site")]
    found = sunramp("self-consumption", "--pv", paths[0], "--load", paths[1], "--import-prices", paths[2], *flags)
    assert found["direct_kwh"] == pytest.approx(np.minimum(pv, load).to_numpy().sum())
    assert found["bill_without_pv"] == pytest.approx((load * prices).to_numpy().sum())


@pytest.mark.parametrize(
    ("day", "hours"), [("2025-03-09", [1, 2, *range(4, 25)]), ("2025-11-02", [1, 2, *range(2, 25)])]
)
def test_hours_and_their_intervals_across_a_clock_change(read, day, hours):
    rows = [f"{day},{hour},{interval}" for hour in hours for interval in (1, 2, 3, 4)]
    text = "\n".join(f"{row},HUB,{20.5 + number}" for number, row in enumerate(rows))
    header = "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice\n"
    record = read(header + text, quantity="price", unit="per MWh").record()
    assert record.time(0) == pd.Timestamp(day, tz="America/Chicago")
    assert record.read() == pytest.approx((20.5 + np.arange(len(rows))) / 1000)


def test_a_day_without_a_month_is_one_of_the_year_unless_the_start_is_told(read):
    text = "Day;Time;GHI\n" + "".join(f"{day};{hour:02}:00;{30 * hour}\n" for day in (1, 2) for hour in range(24))
    assert "give the first time" in read(text).info.warnings[0]
    assert read(text, first_time="2024-06-01").record().time(24).isoformat() == "2024-06-02T00:00:00+00:00"


@pytest.mark.parametrize("facts", ["39.74,-105.18,-7", "3.974E+01,105.18-,7-", "39.74° N,(105.18),(7)"])
def test_a_title_spells_its_numbers_as_a_table_may(read, facts):
    info = read(every("1h", [0, 0, 0], header=f"Latitude,Longitude,Time Zone\n{facts}\ntime,GHI")).info
    assert (info.site, info.tz) == (Site(39.74, -105.18), "UTC-07:00")


def test_a_market_that_states_its_zone_settles_a_hybrid_plant(read):
    power = read(table(CENTRAL, np.maximum(5 - np.abs(CENTRAL.hour - 12), 0))).record()
    prices = read(table(CENTRAL, range(len(CENTRAL)), "time,Price ($/kWh)", STATED), quantity="price").record()
    assert intervals_of(power, HybridOptions(), prices)[0].price[-48:].tolist() == list(range(len(CENTRAL)))[-48:]
