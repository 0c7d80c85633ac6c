import numpy as np
import pandas as pd
import pytest

from dashboard.cli import main
from tests.stored import power_csv

TRIP = np.repeat([8.0, 0, 8], [3600, 600, 3600])


@pytest.fixture
def write(tmp_path):
    def make(columns, step="s"):
        frame = pd.DataFrame(columns)
        frame.index = pd.date_range("2024-06-01 10:00", periods=len(frame), freq=step, tz="UTC", name="time")
        frame.to_csv(tmp_path / "plant.csv")
        return tmp_path / "plant.csv"

    return make


def test_the_measured_values_of_oahu(sunramp, data):
    common = ["check", *sorted((data / "oahu").glob("*2010*")), "--column", "DH3", "--rated-kw", 10]
    found = sunramp(*common, "--period", "day", "--compliance", 70)
    assert (found["violations"], found["passed"], found["measured"]) == (42646, False, False)
    assert found["compliance_pct"] == pytest.approx(80.224, abs=5e-4)
    by_day = [78.047, 92.624, 85.904, 84.533, 71.324, 68.909]
    assert [day["compliance_pct"] for day in found["periods"]] == pytest.approx(by_day, abs=5e-4)
    assert "modelled from irradiance" in found["answer"] and "irradiance" in found["warnings"][0]
    longer = sunramp(*common, "--limit", 2.5, "--window-s", 600)
    assert (longer["violations"], longer["compliance_pct"]) == (48831, pytest.approx(77.010, abs=5e-4))


@pytest.mark.parametrize("measure", ["step", "rolling", "range", "means"])
@pytest.mark.parametrize("more", [[], ["--window-s", 90, "--also-limit", "1 kW/5 s", "--tolerance-pct", 5]])
def test_the_series_of_the_sizing_study_has_the_same_violations(sunramp, tmp_path, measure, more):
    rows = power_csv(7200).splitlines(keepends=True)
    (tmp_path / "pv.csv").write_bytes(b"".join(rows[:3000] + rows[3100:]))
    rule, series = ["--rated-kw", 10, "--measure", measure, *more], tmp_path / "series.csv"
    options = sunramp("size", tmp_path / "pv.csv", *rule, "--sizes", 0.02, "--series", series)["options"]
    (sized,) = (row for row in options if row["strategy"] == "battery")
    found = sunramp("check", series, *rule)
    assert found["column"] == "delivered_kw" and not found["measured"] and found["violations"] > 0
    for key in ("violations_up", "violations_down", "compliance_pct"):
        assert found[key] == sized[key]


def test_a_series_under_generated_clouds_is_called_synthetic(sunramp, tmp_path):
    day = ["--from", "2021-07-01T11:00", "--to", "2021-07-01T13:00"]
    sunramp("size", *day, "--sizes", 0.02, "--series", tmp_path / "series.csv")
    found = sunramp("check", tmp_path / "series.csv", "--rated-kw", 10)
    assert found["synthetic"] and not found["measured"] and found["answer"].startswith("The synthetic output")


def test_the_verdict_its_periods_and_its_events(sunramp, write, tmp_path):
    file = write({"power_mw": TRIP})
    found = sunramp("check", file, "--rated-kw", 10_000, "--compliance", 100, "--events", tmp_path / "events.csv")
    assert (found["violations"], found["passed"], found["measured"], found["warnings"]) == (120, False, True, [])
    assert found["compliance_pct"] == pytest.approx(100 - 100 * 120 / 7200)
    assert [(each["start"], each["compliance_pct"]) for each in found["periods"]] == [
        ("2024-06-01", found["compliance_pct"])
    ]
    assert [(each["start"], each["direction"], each["depth_kw"]) for each in found["events"]] == [
        ("2024-06-01T11:00:00+00:00", "down", 8000),
        ("2024-06-01T11:10:00+00:00", "up", 8000),
    ]
    assert pd.read_csv(tmp_path / "events.csv").length_s.tolist() == [60, 60]
    rises = sunramp("check", file, "--rated-kw", 10_000, "--direction", "up")
    assert (rises["violations"], rises["passed"]) == (60, None)
    assert sunramp("check", file, "--rule", "hawaii", "--compliance", 98)["passed"] is True


@pytest.mark.parametrize("name", ["export_kw", "net_kw", "POI (kW)", "Grid (kW)"])
def test_a_signed_export_is_chosen_and_arrives_whole(sunramp, write, name):
    file = write({"ghi": 800, "pv_kw": 9, name: np.repeat([8.0, 0, -3], [3000, 300, 300])})
    found = sunramp("check", file, "--rated-kw", 10)
    assert (found["column"], found["violations"]) == (name, 120)
    zeroed = sunramp("check", file, "--rated-kw", 10, "--negative", "zero")
    assert zeroed["violations"] == 60 and "Check the sign" in zeroed["warnings"][0]
    assert sunramp("check", file, "--rated-kw", 10, "--column", "pv_kw")["violations"] == 0


def test_a_rating_that_does_not_fit_never_passes_silently(sunramp, refused, write):
    file = write({"power_mw": TRIP})
    assert "--rated-kw" in refused("check", file)
    found = sunramp("check", file, "--rated-kw", 100_000)
    assert found["violations"] == 0 and not found["rating_fits"] and "does not fit" in found["answer"]
    assert "40.0 % of the rated" in sunramp("check", file, "--rated-kw", 20_000)["warnings"][0]


def test_coarse_data_cannot_be_judged(refused, write):
    assert "cannot be judged" in refused("check", write({"power_kw": [5, 6, 7, 6]}, "15min"))


def test_the_text_states_the_rule_and_the_gaps(write, capsys):
    values = np.where(np.arange(TRIP.size) // 10 == 360, np.nan, TRIP)
    assert main(["check", str(write({"power_kw": values})), "--rated-kw", "10", "--compliance", "99"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("The plant met the required compliance on 1 June 2024: compliance is 99.2 %")
    assert "at most 1.00 kW (10 % of the rating) in a minute" in text and "8.00 kW in 1 min" in text
    assert "may hide violations" in text and "Across 1 gap the export changes by more than the rule allows" in text


def test_other_columns_of_the_grid_connection_are_named(sunramp, write):
    registers = sunramp("check", write({"Export (kW)": TRIP, "Import (kW)": 8 - TRIP}), "--rated-kw", 10)
    assert "Import is in Import (kW) and is not subtracted" in registers["warnings"][0]
    points = sunramp("check", write({"POI north (kW)": TRIP, "POI south (kW)": TRIP}), "--rated-kw", 10)
    assert "also has POI south (kW)" in points["warnings"][0]


def test_a_report_from_files_checks_the_export_and_lists_no_model(sunramp, write, tmp_path):
    file = write({"pv_kw": np.full(TRIP.size, 9.0), "poi_kw": TRIP})
    sunramp("export", file, "--include", "check", "--report", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "broke the limit in 2 events" in report and "<dd>rolling difference</dd>" in report
    assert "<dt>Cloud speed" not in report and "<dt>Bridge" not in report
