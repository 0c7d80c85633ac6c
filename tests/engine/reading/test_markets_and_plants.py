"""Made-up files in the layouts of markets, control rooms and weather services, each with its right result."""

import shlex
from pathlib import Path

import pytest

from engine import find_places
from engine.reading import ReadOptions, read_files

EAST = "--rated-kw 10 --profile steady --tilt-deg 30 --azimuth-deg 90"
RULE = "--rated-kw 50000 --limit 10 --compliance 98.5"
PER_MWH = '--quantity price --unit "per MWh"'
SENSOR = "Logger-AB12C3456789/irradiance 2: Irradiance(W/㎡)"


def bill(place, prices, flags=""):
    return (
        f"self-consumption --pv {place}_pv.csv --load {place}_load.csv --rated-kw 10 --import-prices {prices} {flags}"
    )


def market_bill(place, prices, flags=""):
    return bill(place, prices, f'--import-prices-unit "per MWh" {flags}')


RIGHT = [
    (f"check setpoint_tag_beside_meter.csv {RULE}", {"passed": False, "violations": 976, "column": "MTR1.P (MW)"}),
    (f"check quality_bad_zero.csv {RULE}", {"passed": True, "violations": 0}),
    (f"check historian_swinging_door.csv {RULE}", {"passed": True, "violations": 0}),
    (
        market_bill("texas", "texas_prices.csv", "--site-tz America/Chicago"),
        {"bill": 6.16878, "bill_without_pv": 24.3294},
    ),
    (market_bill("sydney", "aemo_nsw_summer.csv"), {"bill": 4.00977, "bill_without_pv": 19.2316}),
    (market_bill("denmark", "prices_hourutc.csv"), {"bill": 4.15605, "bill_without_pv": 19.3243}),
    (f"inspect caiso_day_ahead.csv {PER_MWH}", {"peak": 0.23053, "column": "LMP: MW"}),
    (f"inspect pjm_components_first.csv {PER_MWH}", {"peak": 0.23053, "column": "total_lmp_da"}),
    ("inspect helioscope_hourly.csv", {"total_kwh": 2846.79}),
    (f"inspect ercot_hour_and_interval.csv {PER_MWH}", {"step_s": 900, "peak": 0.25909, "duplicates": 0}),
    (f'inspect huawei_sensors_long_names.csv --column "{SENSOR}"', {"total_kwh": 7.30775}),
    ("inspect nordpool_unit_in_title.csv --quantity price --column DK1", {"peak": 0.23393, "currency": "€"}),
    (
        "self-consumption --pv tou_pv.csv --load tou_load.csv --rated-kw 10 --import-price 0.09 "
        '--import-periods "07:00-23:59 mon-fri 0.18"',
        {"bill": 9.06869, "bill_without_pv": 42.587},
    ),
    ("inspect solargis_tmy_day_time.csv", {"total_kwh": 14.0465}),
    ("inspect huawei_inverter.csv", {"total_kwh": 648.105, "column": "Active power(kW)"}),
    (bill("june", "prices_repeats_left_out.csv"), {"bill": 5.17258, "bill_without_pv": 16.8625}),
    ("inspect nordpool_empty_spring_hour.csv --quantity price", {"start": "2017-03-25T00:00:00+01:00", "gaps": 0}),
    ("inspect hourly_history_daytime_outage.csv --unit W", {"total_kwh": 1945.09}),
    (
        "inspect nasa_power_site_in_header.csv",
        {"lat": 38.63, "lon": -90.2, "start": "2019-07-01T00:00:00+00:00", "tz": "UTC", "notes": []},
    ),
]


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "cases")


def first_file(command):
    return next((word for word in str(command).split() if word.endswith(".csv")), "")


@pytest.mark.parametrize(("command", "right"), RIGHT, ids=first_file)
def test_the_right_result(sunramp, command, right):
    found = sunramp(*shlex.split(command))
    assert {key: found[key] for key in right} == {
        key: pytest.approx(value, rel=2e-5) if isinstance(value, float) else value for key, value in right.items()
    }


@pytest.mark.parametrize(
    ("pv", "clock", "kwh"),
    [
        ("zone_half_hour_delhi.csv --pv-lat 28.6 --pv-lon 77.2", "--pv-tz Asia/Kolkata", 283.322),
        ("zone_far_from_sun_vigo.csv --pv-lat 42.23 --pv-lon -8.72", "--pv-tz Europe/Madrid", 380.058),
        ("sam_csv_no_minute_east.csv", "--pv-stamps start", 346.862),
    ],
)
def test_the_yield_of_an_east_wall_is_that_on_the_true_clock(sunramp, pv, clock, kwh):
    command = f"self-consumption --pv {pv} {EAST}"
    found = sunramp(*command.split())["available_kwh"]
    assert found == sunramp(*f"{command} {clock}".split())["available_kwh"]
    # Half an hour changes the yield by a sixth. The reference is not this plant model's to the last digit.
    assert found == pytest.approx(kwh, rel=0.01)


def test_long_names_are_listed_so_that_they_can_be_typed_back(sunramp, refused):
    message = refused("inspect", "huawei_sensors_long_names.csv", "--column", "sensor 3")
    name = f"Example roof building 1234 {SENSOR}"
    assert name in message and name.replace("irradiance 2", "irradiance 1") in message
    assert sunramp("inspect", "huawei_sensors_long_names.csv", "--column", name)["total_kwh"] == pytest.approx(7.30775)


def test_direct_and_diffuse_without_the_global_are_refused_as_that(refused):
    assert "(Beam and Diffuse) but no global irradiance" in refused("inspect", "sam_beam_and_diffuse.csv")


@pytest.mark.parametrize(("file", "tz"), [("pvgis_brisbane.epw.gz", "UTC+10:00"), ("pvgis_tmy.epw.gz", "UTC")])
def test_the_sun_says_which_zone_an_epw_of_pvgis_is_in(data, tmp_path, file, tz):
    dataset = read_files([data / "formats" / file], ReadOptions(), tmp_path)
    assert dataset.info.tz == tz
    solar_noon_h = 12 - dataset.info.site.longitude / 15
    assert dataset.info.quality["noon_h"] == pytest.approx(solar_noon_h, abs=0.25)


def test_a_closing_midnight_is_no_day(sunramp):
    found = sunramp("size", "day_with_closing_midnight.csv", "--sizes", 1)
    uncontrolled = next(row for row in found["options"] if row["strategy"] == "none")
    assert (found["to_year"], uncontrolled["lcoe"]) == pytest.approx((365, 0.0774), rel=1e-3)


def test_the_ideal_battery_under_negative_prices_is_no_worse_than_a_feasible_schedule(sunramp):
    flags = "--battery-kwh 10 --battery-kw 5 --dispatch ideal"
    assert sunramp(*bill("june", "prices_negative_nights.csv", flags).split())["bill"] <= -20.0573


def test_a_town_with_brackets_is_found_as_it_is_suggested():
    town = find_places("Frankfurt (Oder), Germany")[0]
    assert (town.site.latitude, town.site.longitude) == pytest.approx((52.35, 14.55), abs=0.01)


@pytest.mark.parametrize("total", ["Total,300,240,,4800,", "Average,12.5,2.5,,50,", "Total,,,,4800,"])
def test_a_total_under_a_date_with_numbered_hours_is_passed_over(read, total):
    header = "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag"
    rows = [f"06/16/2025,{hour},{interval},HUB_B,50,N" for hour in range(1, 25) for interval in range(1, 5)]
    dataset = read("\n".join([header, *rows, total]), quantity="price", unit="per MWh")
    assert dataset.record().read() == pytest.approx([0.05] * 96)
    assert "1 row without a time" in dataset.info.repairs[0]


@pytest.mark.parametrize("units", [",,,,,deg,deg,h,m", ",,,,,,-,-,-"])
def test_a_row_of_units_may_stand_between_a_sites_labels_and_its_values(read, units):
    title = ["Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation", units]
    title += ["Measured,1,Town,-,-,-31.9,115.9,8,20", "Year,Month,Day,Hour,GHI"]
    rows = [f"2021,3,15,{hour},{max(0, 900 - 150 * abs(hour - 12))}" for hour in range(24)]
    record = read("\n".join([*title, *rows])).record()
    assert (record.site.longitude, record.time(0).isoformat()) == (115.9, "2021-03-15T00:00:00+08:00")


def test_an_end_in_gmt_is_preferred_to_a_time_without_a_zone(read):
    rows = [f"07/15/2024 {hour:02}:00:00,07/15/2024 {hour + 5:02}:00:00,{40 + hour}.5" for hour in range(1, 13)]
    record = read("\n".join(["Interval,GMTIntervalEnd,LMP", *rows]), quantity="price", unit="per MWh").record()
    assert (record.time(0).isoformat(), record.tz_assumed) == ("2024-07-15T05:00:00+00:00", False)
