import numpy as np
import pandas as pd
import pytest

from dashboard.cli import main
from engine.sky.example import example_hours
from tests.naive import days as naive
from tests.stored import power_csv

OAHU = ("--column", "DH3", "--quantity", "ghi")
OAHU_SITE = ("--lat", 21.312, "--lon", -158.084)
OAHU_DARR = [41.219, 15.595, 25.805, 34.191, 73.028, 69.023]


@pytest.fixture
def csv(tmp_path):
    def write(values, step="1min", start="2024-03-20T00:00Z", name="ghi"):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        times = pd.date_range(start, periods=len(values), freq=step, name="time")
        pd.Series(values, times, name=name).dropna().to_csv(path)
        return path

    return write


@pytest.fixture(scope="module")
def oahu(data):
    return sorted((data / "oahu").glob("*.csv.gz"))


def day_of(darr):
    """Return a day of minutes with fifty spikes that add up to this DARR."""
    values = np.zeros(1440)
    values[600:700:2] = darr * 10
    return values


def column(result, key, table="days"):
    return [row[key] for row in result[table]]


def test_oahu_gives_the_measured_values_on_incomplete_days(sunramp, oahu):
    result = sunramp("days", *oahu, *OAHU, *OAHU_SITE)
    assert column(result, "date") == [f"2010-03-{day}" for day in range(20, 26)]
    assert column(result, "darr") == pytest.approx(OAHU_DARR, abs=5e-4)
    assert column(result, "category") == [5, 3, 4, 5, 5, 5]
    assert result["shares"] == [{"kind": "incomplete", "days": 6, "share_pct": None}]


def test_averaging_oahus_sensors_halves_darr(sunramp, oahu):
    result = sunramp("days", oahu[0], *OAHU, "--compare-sensors")
    darr = {row["kind"]: row["darr"]["2010-03-20"] for row in result["sensors"]}
    table = pd.read_csv(oahu[0], index_col=0).to_numpy()
    assert darr["mean"] == pytest.approx(naive.darr(table.mean(axis=1).reshape(-1, 60).mean(axis=1)))
    assert (round(darr["single"]), round(darr["clipped_mean"])) == (41, 18)


def test_dtu_gives_the_measured_counts(sunramp, data):
    days = sunramp("days", *sorted((data / "dtu").glob("*.csv.gz")), "--column", "GHI")["days"]
    whole = [day for day in days if day["minutes"] == 1440]
    wildest = max(whole, key=lambda day: day["darr"])
    assert np.bincount([day["category"] for day in whole])[1:].tolist() == [122, 104, 40, 30, 53]
    assert (wildest["date"], wildest["darr"]) == ("2016-06-19", pytest.approx(85.823, abs=5e-4))
    assert all(day["complete"] for day in whole)


@pytest.mark.parametrize("step_s", [60, 10])
def test_a_day_exactly_on_a_threshold_is_in_the_higher_category(sunramp, csv, step_s):
    darr = [2.999, 3, 12.999, 13, 22.999, 23, 32.999, 33]
    # A third of a unit under each day makes the sums inexact, as real ones are.
    values = np.concatenate([day_of(value) + 1 / 3 for value in darr]).repeat(60 // step_s)
    result = sunramp("days", csv(values, f"{step_s}s"))
    assert column(result, "darr") == darr
    assert column(result, "category") == [1, 2, 2, 3, 3, 4, 4, 5]


def test_thresholds_can_be_edited(sunramp, csv):
    assert column(sunramp("days", csv(day_of(8)), "--thresholds", "2,4,8,16"), "category") == [4]


def test_seconds_and_their_minute_means_give_the_same_darr(sunramp, csv, oahu):
    seconds = pd.read_csv(oahu[0])["DH3"].to_numpy()
    means = csv(seconds.reshape(-1, 60).mean(axis=1), start="2010-03-20T07:30-10:00")
    assert column(sunramp("days", means), "darr") == pytest.approx(column(sunramp("days", oahu[0], *OAHU), "darr"))


@pytest.mark.parametrize("site", [OAHU_SITE, ()])
def test_utc_stamps_far_from_greenwich_are_cut_into_local_days(sunramp, csv, oahu, site):
    values = np.full((2, 1440), np.nan)
    values[:, :600] = [pd.read_csv(path)["DH3"].to_numpy().reshape(-1, 60).mean(axis=1) for path in oahu[:2]]
    result = sunramp("days", csv(values.ravel(), start="2010-03-20T17:30Z"), *site)
    assert column(result, "date") == ["2010-03-20", "2010-03-21"]
    assert column(result, "darr") == pytest.approx(OAHU_DARR[:2], abs=5e-4)
    assert column(result, "complete") == [False, False]
    assert any("days are cut at midnight UTC-" in note for note in result["notes"]) == (not site)


def test_a_gap_adds_no_ramp(sunramp, csv):
    values = np.concatenate([np.full(690, 200.0), np.full(60, np.nan), np.full(690, 900.0)])
    (day,) = sunramp("days", csv(values))["days"]
    assert (day["darr"], day["minutes"], day["complete"]) == (0, 1380, False)


def test_coarse_data_gets_its_categories_only_with_a_warning(sunramp, csv, capsys):
    path = csv(day_of(30).reshape(-1, 15).mean(axis=1), "15min")
    assert sunramp("days", path)["understated"]
    assert main(["days", str(path)]) == 0
    assert "DARR is understated" in capsys.readouterr().out


def test_power_is_measured_against_the_rating_or_else_its_peak(sunramp, csv):
    words = ("days", csv(day_of(20), name="power_kw"), "--quantity", "power", "--unit", "kW")
    rated, unrated = sunramp(*words, "--rated-kw", 400), sunramp(*words)
    assert (column(rated, "darr"), column(unrated, "darr"), rated["quantity"]) == ([50], [100], "power")
    assert any("peak stands in for the rated power" in note for note in unrated["notes"])


def test_the_extreme_ramp_and_dispersion_factor_are_the_worked_values(sunramp, csv):
    def extreme(east_west_m, north_south_m, speed):
        sides = ("--east-west-m", east_west_m, "--north-south-m", north_south_m)
        return sunramp("days", csv(day_of(2)), *sides, "--cloud-speed-m-s", speed)["extreme_ramp"]

    large = extreme(2200, 2000, 30)
    assert (large["published_pu"], large["worst_timing_pu"]) == (pytest.approx(0.3825), pytest.approx(0.614, abs=5e-4))
    assert extreme(420, 420, 3.5)["dispersion_factor"] == 3


def test_ramps_and_violations_are_given_by_category(sunramp, csv):
    result = sunramp("days", csv(np.concatenate([day_of(5), day_of(40)])), "--ramps", "--limit", 10)
    assert column(result, "kind", "ramps") == ["2", "5", "all"]
    assert column(result, "max_pu", "ramps") == pytest.approx([0.05, 0.4, 0.4])
    assert column(result, "violations", "violations") == [0, 100]
    # Each of fifty spikes of 4 kW is held to 1 kW for its minute.
    assert column(result, "curtailed_kwh", "violations") == pytest.approx([0, 50 * 3 / 60])


def test_the_shells_of_a_real_plant_print_as_a_table(data, capsys):
    folder = data / "plant"
    words = [folder / "hour_a.csv.gz", "--quantity", "power", "--unit", "kW", "--positions", folder / "positions.csv"]
    assert main(["days", *map(str, words), "--ramps"]) == 0
    printed = capsys.readouterr().out
    rows = printed[printed.index("Shell of") :].split("\n\n")[0].splitlines()[1:]
    assert (rows[0].split()[0], rows[-1].split()[0]) == ("1", "221")
    assert "nan" not in printed.split()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--thresholds", "3,13,23"), "--thresholds: DARR thresholds must be four rising numbers"),
        (("--thresholds", "3,13,13,33"), "four rising numbers"),
        (("--shade-pu", "1.2"), "cannot be above output in sun"),
        (("--compare-sensors",), "at least two columns"),
    ],
)
def test_bad_input_is_refused_with_its_cause(refused, csv, words, cause):
    assert cause in refused("days", csv(day_of(2)), *words)


def test_the_ramps_follow_the_rule(sunramp, tmp_path):
    (file := tmp_path / "pv.csv").write_bytes(power_csv(3600))

    def violations(*rule):
        common = [file, "--rated-kw", 10, "--measure", "rolling", *rule]
        (kind,) = sunramp("days", *common, "--ramps")["violations"]
        assert kind["violations"] == sunramp("check", *common)["violations"]
        return kind["violations"]

    assert violations("--direction", "up") + violations("--direction", "down") == violations() > 0
    assert violations("--window-s", 300, "--also-limit", "3 kW/s", "--tolerance-pct", 5) < violations()


def test_generated_seconds_give_each_category_a_range(sunramp, csv):
    hours = csv(example_hours().between("2021-04-01", "2021-04-21").read(), "1h", "2021-04-01T00:00-05:00")
    asked = ("days", hours, "--lat", 25.8, "--lon", -80.27)
    assert "category_ranges" not in sunramp(*asked)
    results = [sunramp(*asked, "--generate", "--variability", level) for level in ("medium", "extreme")]
    calmer, rougher = (column(result, "category").count(5) for result in results)
    assert calmer < rougher
    assert results[0]["category_ranges"][4] == {"category": 5, "fewest_days": calmer, "most_days": rougher}
