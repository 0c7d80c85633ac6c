"""The library beside pandas, editors and type checkers."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import engine
import sunramp as library
from engine import InputError, Record
from tests.conftest import ROOT


def minutes(count, start="2024-03-31 00:00", tz="Europe/Berlin"):
    return pd.Series(np.arange(count, dtype=float), pd.date_range(start, periods=count, freq="min", tz=tz, unit="ns"))


def test_both_names_give_the_same_library_and_load_nothing_until_it_is_used():
    assert all(getattr(library, name) is getattr(engine, name) for name in engine.__all__)
    script = "import sunramp, sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not {"numpy", "pandas", "numba", "pydantic"} & set(loaded.stdout.split())


@pytest.mark.exhaustive
def test_a_type_checker_sees_the_real_signatures():
    script = "import sunramp, engine; reveal_type(sunramp.worst_drop_battery); reveal_type(engine.example_hours)"
    command = [sys.executable, "-m", "mypy", "--config-file=", "--follow-imports=silent", "--no-site-packages"]
    printed = subprocess.run([*command, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout
    assert "depth_kw:" in printed and "BatteryNeed" in printed and "record.Record" in printed


def test_a_series_comes_back_as_it_was_across_a_clock_change():
    series = minutes(300).rename("roof")
    record = Record.from_series(series, quantity="power")
    assert (record.step_s, record.tz, record.name) == (60, "Europe/Berlin", "roof")
    pd.testing.assert_series_equal(record.to_series(), series, check_freq=False)


def test_absent_rows_are_gaps_whatever_the_order():
    series = minutes(6)
    record = Record.from_series(series.drop(series.index[2])[::-1], "ghi")
    np.testing.assert_array_equal(record.read(), [0, 1, np.nan, 3, 4, 5])


def test_units_closing_stamps_and_a_clock_without_a_zone():
    series = minutes(3, tz=None) - 1
    record = Record.from_series(series, "power", unit="W", stamps="end", tz="UTC-5")
    assert record.read().tolist() == [0, 0, 0.001]
    assert record.time(0).isoformat() == "2024-03-30T23:59:00-05:00"
    assert Record.from_series(series, "temp_air").tz_assumed


@pytest.mark.parametrize(
    ("series", "options", "words"),
    [
        (pd.Series([1.0, 2.0]), {}, "DatetimeIndex"),
        (minutes(3).to_frame(), {}, "one column"),
        (minutes(1), {}, "two rows"),
        (pd.concat([minutes(3), minutes(1)]), {}, "several rows"),
        (pd.concat([minutes(3), minutes(1, "2024-03-31 00:03:20")]), {}, "between two steps"),
        (pd.concat([minutes(3), minutes(3, "1999-01-01")]), {}, "coerce_year"),
        (minutes(3).astype(str) + "x", {}, "must hold numbers"),
        (minutes(3), {"unit": "kWh"}, "one of W, kW, MW"),
        (minutes(300, tz=None), {"tz": "Europe/Berlin"}, "does not fit the clock"),
    ],
)
def test_a_series_that_is_no_record_is_refused(series, options, words):
    with pytest.raises(InputError, match=words):
        Record.from_series(series, "power", **options)


def test_frames_hold_the_rows_of_the_commands(sunramp, tmp_path):
    hours = library.example_hours().between("2021-07-01", "2021-07-03")
    library.write_record(library.block_means(library.generate_seconds(hours), 60), file := tmp_path / "ghi.csv")
    ghi = library.read_files([file], library.ReadOptions(), tmp_path / "read").record()
    power = library.plant_power(ghi, library.Plant())

    rows = pd.json_normalize(sunramp("size", file, "--sizes", "1,2")["options"])
    sized = library.size_battery(power, 10, options=library.SizingOptions(sizes=(1, 2))).to_frame()
    pd.testing.assert_frame_equal(sized, rows.astype({"margin_points": float}))  # JSON has null for NaN

    rows, days = pd.DataFrame(sunramp("days", file)["days"]), library.classify_days(ghi).to_frame()
    assert list(days) == list(rows) and days.darr.tolist() == rows.darr.tolist()

    printed, books = sunramp("self-consumption", "--pv", file), library.self_consumption(power, None, 10).to_frame()
    assert books.to_dict("records") == [pytest.approx({name: printed[name] for name in books})]
