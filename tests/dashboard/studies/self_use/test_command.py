import numpy as np
import pandas as pd
import pytest

from benchmarks.measurements import dtu
from dashboard.cli import main
from engine import Plant, SelfUseOptions, plant_power, self_consumption


def both_from(path, pv_column, load_column):
    described = [word for side in ("pv", "load") for word in (f"--{side}-quantity", "power", f"--{side}-unit", "kW")]
    return ["--pv", path, "--pv-column", pv_column, "--load", path, "--load-column", load_column, *described]


def assert_measured(result, pv_kwh, scr_pct, ssr_pct):
    assert result["pv_kwh"] == pytest.approx(pv_kwh, rel=1e-3)
    assert (result["scr_pct"], result["ssr_pct"]) == pytest.approx((scr_pct, ssr_pct), abs=0.01)
    assert result["direct_kwh"] == pytest.approx(result["load_kwh"] * result["ssr_pct"] / 100)


def test_an_australian_home(sunramp, data):
    result = sunramp("self-consumption", *both_from(data / "load/ausgrid_home_30min.csv", "GG", "GC"))
    assert_measured(result, 1296.404, 92.92, 20.29)
    assert not any("looks like a net meter" in note for note in result["notes"])


def test_a_swiss_site_agrees_with_its_own_feed_in_meter(sunramp, data):
    path = data / "load/aew_site_a_15min.csv"
    result = sunramp("self-consumption", *both_from(path, "Generation_kW", "Overall_Consumption_Calc_kW"))
    assert_measured(result, 62437.5, 23.82, 42.03)
    meters = pd.read_csv(path)[["Grid_Feed-In_kW", "Grid_Supply_kW"]].sum() / 4
    assert [result["export_kwh"], result["import_kwh"]] == pytest.approx(list(meters), rel=1e-3)


@pytest.mark.parametrize(
    ("limit", "measured"),
    [
        ([], (34.688, 58.49, 84.54)),
        (["--limit", 10], (32.259, 62.66, 84.22)),
        (["--limit", 10, "--limiter", "published"], (33.519, 60.33, 84.26)),
        (["--limit", 1, "--limiter", "enforced"], (24.211, 77.42, 78.10)),
        (["--limit", 1, "--limiter", "published"], (32.751, 61.03, 83.28)),
    ],
)
def test_oahu_minutes_against_a_steady_load(sunramp, oahu_minutes, limit, measured):
    load = ["--profile", "steady", "--yearly-kwh", 0.4 * 8760]
    result = sunramp("self-consumption", "--pv", oahu_minutes, "--pv-quantity", "ghi", "--rated-kw", 1, *load, *limit)
    assert_measured(result, *measured)
    assert any("curtails PV energy" in note for note in result["notes"]) == bool(limit)


@pytest.fixture(scope="module")
def oahu_minutes(data, tmp_path_factory):
    days = [pd.read_csv(path, index_col=0)["DH3"] for path in sorted(data.glob("oahu/*.gz"))]
    days = [day.set_axis(pd.to_datetime(day.index)) for day in days]
    path = tmp_path_factory.mktemp("oahu") / "minutes.csv"
    pd.concat(day.resample("min").mean() for day in days).to_csv(path)
    return path


def test_the_command_averages_oahu_s_seconds_itself(sunramp, data):
    pv = ["--pv", *sorted(data.glob("oahu/*.gz")), "--pv-column", "DH3", "--pv-quantity", "ghi", "--rated-kw", 1]
    result = sunramp(
        "self-consumption", *pv, "--means-s", 60, "--profile", "steady", "--yearly-kwh", 3504, "--limit", 1
    )
    assert_measured(result, 24.211, 77.42, 78.10)
    assert result["days"] == 6
    assert any("Part of each day is missing" in note for note in result["notes"])


def test_a_net_meter_is_recognised(sunramp, data):
    words = both_from(data / "load/aew_site_a_15min.csv", "Generation_kW", "Grid_Supply_kW")
    assert any("looks like a net meter" in note for note in sunramp("self-consumption", *words)["notes"])


def test_a_weather_file_and_a_meter_export_from_other_years(sunramp, data):
    pv, load = data / "formats/NLD_Amsterdam062400_IWEC.epw", data / "load/enedis_linky_30min.csv"
    result = sunramp("self-consumption", "--pv", pv, "--load", load, "--rated-kw", 3)
    assert result["pv_kwh"] == pytest.approx(3 * 982.48, rel=2e-3)
    assert result["days"] == pytest.approx(365, abs=1)
    assert any("same calendar date" in note for note in result["notes"])


@pytest.fixture
def write(tmp_path):
    def file(name, start, step, values):
        times = pd.date_range(start, periods=len(values), freq=step)
        pd.DataFrame({"time": [each.isoformat() for each in times], "power_kw": values}).to_csv(
            tmp_path / name, index=False
        )
        return tmp_path / name

    return file


def test_hourly_pv_against_half_an_hour_of_load(sunramp, write):
    pv = write("pv.csv", "2021-06-01 11:00", "h", [0, 1, 0])
    load = write("load.csv", "2021-06-01 11:00", "30min", [0, 0, 2, 0, 0, 0])
    assert sunramp("self-consumption", "--pv", pv, "--load", load)["direct_kwh"] == pytest.approx(0.5)


def test_a_battery_s_round_trip_and_the_bill(sunramp, write):
    pv = write("pv.csv", "2021-06-01", "h", [0] * 12 + [10] + [0] * 11)
    load = write("load.csv", "2021-06-01", "h", [0] * 20 + [12] + [0] * 3)
    battery = ["--battery-kwh", 20, "--battery-kw", 12, "--round-trip-pct", 90]
    result = sunramp("self-consumption", "--pv", pv, "--load", load, *battery, "--import-price", 0.2)
    assert [result[key] for key in ("battery_delivered_kwh", "scr_pct", "ssr_pct")] == pytest.approx([9, 90, 75])
    assert result["yearly_bill"] == pytest.approx(3 * 365 * 0.2)


def test_a_meter_without_a_zone_keeps_its_clock_beside_pv_that_has_one(sunramp, write):
    noon = np.arange(48) % 24 == 12
    pv, load = (
        write("pv.csv", "2021-06-01T00:00-07:00", "h", noon * 1.0),
        write("load.csv", "2018-06-01", "h", noon * 2.0),
    )
    assert sunramp("self-consumption", "--pv", pv, "--load", load)["scr_pct"] == pytest.approx(100)


def test_the_rating_describes_a_power_file_and_the_size_rescales_it(sunramp, write):
    words = ["self-consumption", "--pv", write("pv.csv", "2021-06-01 11:00", "h", [0, 4, 0]), "--rated-kw", 5]
    assert [sunramp(*words, *more)["pv_kwh"] for more in ([], ["--size-kw", 10])] == pytest.approx([4, 8])


def test_the_table_is_readable(write, capsys):
    pv = write("pv.csv", "2021-06-01 11:00", "h", [0, 4, 0])
    assert main(["self-consumption", "--pv", str(pv), "--profile", "steady", "--yearly-kwh", "8760"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Self-consumption rate (SCR) 25.0 %" in lines
    assert "Without --rated-kw, the plant is rated by its peak: 4.00 kW." in lines


@pytest.mark.parametrize(
    ("pv_values", "load_start", "more", "words"),
    [
        ([0, 1, 0], "2021-09-01 11:00", [], "do not overlap"),
        ([0, 0, 0], "2021-06-01 11:00", [], "no PV energy"),
        ([0, 1, 0], "2021-06-01 11:00", ["--limit", 0], "--limit"),
        ([0, 1, 0], "2021-06-01 11:00", ["--means-s", "nan"], "--means-s"),
        ([0, 1, 0], "2021-06-01 11:00", ["--yearly-kwh", 4000], "standard load"),
        ([0, 1, 0], "2021-06-01 11:00", ["--site-tz", "Atlantis"], "not a time zone"),
    ],
)
def test_bad_input_names_its_cause(refused, write, pv_values, load_start, more, words):
    pv, load = write("pv.csv", "2021-06-01 11:00", "h", pv_values), write("load.csv", load_start, "h", [1, 2, 1])
    assert words in refused("self-consumption", "--pv", pv, "--load", load, *more)


def test_a_danish_home_is_about_as_self_sufficient_as_htw_berlin_found(data):
    power = plant_power(dtu(data), Plant(rated_kw=4, dc_kw=4, tilt_deg=35))
    homes = (SelfUseOptions(yearly_kwh=4000, battery_kwh=kwh) for kwh in (0, 4))
    assert [self_consumption(power, None, 4, None, each).ssr_pct for each in homes] == pytest.approx([30, 56], abs=4)
