"""What control systems and historians write: set points, marks of quality, and rows only where the value moves."""

import numpy as np
import pandas as pd
import pytest

from engine.check.columns import export_column
from engine.errors import InputError
from tests.engine.reading.samples import every, notes_of, sunny, table, values_of

RULE = ["--rated-kw", 50_000, "--limit", 10]
SECONDS = pd.date_range("2025-06-16 10:00", periods=7200, freq="s")


def plant(ramp_s, noise, seed=0):
    """Return two hours at 40 MW with four dips of 15 MW."""
    corners = np.ravel([[at, at + ramp_s, at + 700, at + 700 + ramp_s] for at in (600, 2200, 3800, 5400)])
    noise = np.random.default_rng(seed).normal(0, noise, SECONDS.size)
    return (np.interp(np.arange(SECONDS.size), corners, [40, 25, 25, 40] * 4) + noise).round(3)


def swinging_door(values, deviation):
    kept, low, high = [0], -np.inf, np.inf
    for row in range(1, len(values)):
        if not low <= (values[row] - values[kept[-1]]) / (row - kept[-1]) <= high:
            kept.append(row - 1)
            low, high = -np.inf, np.inf
        rise, run = values[row] - values[kept[-1]], row - kept[-1]
        low, high = max(low, (rise - deviation) / run), min(high, (rise + deviation) / run)
    return [*kept, len(values) - 1]


def on_change(values, band, heartbeat_s=None):
    kept = [0]
    for row in range(1, len(values)):
        if abs(values[row] - values[kept[-1]]) > band or (heartbeat_s and row % heartbeat_s == 0):
            kept.append(row)
    return kept


def logged(values, rows):
    return table(SECONDS[rows], values[rows], "time,POI (MW)")


@pytest.mark.parametrize(("noise", "deviation"), [(0.04, 0.1), (0.04, 0.15), (0.1, 0.3)])
def test_compressed_values_are_joined_to_within_the_historians_deviation(read, noise, deviation):
    values = plant(240, noise)
    dataset = read(logged(values, swinging_door(values, deviation)))
    assert (dataset.info.understood.between, dataset.info.step_ns) == ("join", 10**9)
    # A second's mean lies half a second into a ramp of 62.5 kW/s, or halfway to the next noisy value.
    assert np.abs(dataset.record().read() - 1000 * values).max() < 1000 * (deviation + 3 * noise) + 32


@pytest.mark.parametrize(("band", "heartbeat_s"), [(0.1, None), (0.12, None), (0.12, 60), (0.5, 60)])
def test_the_trips_in_a_log_of_changes_stay_violations(sunramp, write, band, heartbeat_s):
    values = plant(1, 0.04)
    whole = sunramp("check", write(logged(values, slice(None))), *RULE)
    found = sunramp("check", write(logged(values, on_change(values, band, heartbeat_s))), *RULE)
    assert found["event_count"] == whole["event_count"] == 8
    assert not any("joined" in note for note in found["notes"])


def test_rows_that_could_be_either_are_asked_about_before_a_verdict(sunramp, refused, write, read):
    rows = np.cumsum([0, *np.tile([2, 100, 29, 3, 151], 12)])
    path = write(table(SECONDS[rows], np.random.default_rng(0).uniform(20, 40, rows.size), "time,POI (MW)"))
    assert "Use --between hold|join" in refused("check", path, *RULE)
    held, joined = (sunramp("check", path, *RULE, "--between", each) for each in ("hold", "join"))
    assert held["violations"] != joined["violations"]
    assert "is held until" in held["warnings"][0] and "joined by straight lines" in joined["warnings"][0]
    assert "They are held" in read(path).info.warnings[0]


def test_lines_end_at_a_gap_and_run_across_blocks(read, monkeypatch):
    monkeypatch.setattr("engine.reading.grid.between._BLOCK_STEPS", 4)
    dataset = read(table(SECONDS[[0, 4, 5, 7, 13, 14]], [0, 8, 6, "", 1, 1]), between="join")
    assert values_of(dataset) == [1, 3, 5, 7, 7, 6, 6, *[None] * 6, 1, 1]


@pytest.mark.parametrize("zone_h", [0, 10])
def test_no_daytime_value_is_held_through_a_night(read, zone_h):
    times = pd.date_range("2025-05-20", periods=4 * 96, freq="15min")
    values = sunny(times)
    kept = np.append(True, np.diff(values) != 0) & ~((times > "2025-05-21 14:00") & (times < "2025-05-22 08:00"))
    utc = times[kept] - pd.Timedelta(hours=zone_h)
    dataset = read(table(utc, values[kept], "last_changed,PV power (kW)"))
    assert dataset.info.quality["total_kwh"] == pytest.approx(values[kept].sum() / 4)
    assert dataset.info.quality["gaps"] == 1


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Quality", "Good", "Bad"),
        ("Quality", "GOOD", "Comm Fail"),
        ("Data quality", "OK", "Error"),
        ("Quality", "192", "0"),
        ("QualityCode", "192", "64"),
        ("Quality", "0x00000000", "0x80050000"),
        ("Status", "Good", "BadNotConnected"),
        ("Q", "good", "uncertain"),
        ("IsGood", "True", "False"),
        ("Valid", "1", "0"),
        ("Questionable", "FALSE", "TRUE"),
        ("Qualität", "gut", "schlecht"),
        ("Flag", "", "I/O Timeout"),
        ("QC", "pass", "fail"),
    ],
)
def test_rows_that_are_marked_as_bad_are_gaps(read, name, good, bad):
    cells = [f"5,{good}"] * 600 + [f"0,{bad}", f"I/O error,{bad}", f"6,{good}"]
    dataset = read(every("1s", cells, header=f"time,Power (kW),{name}"))
    assert values_of(dataset)[599:] == [5, None, None, 6]
    assert f"2 rows that the column {name!r} marks as bad, from row 602" in " ".join(dataset.info.repairs)


@pytest.mark.parametrize(("name", "usual", "other"), [("Status", "Running", "Fault"), ("Quality", "Read", "Estimated")])
def test_a_state_is_no_mark_of_quality(read, name, usual, other):
    dataset = read(every("1s", [f"5,{usual}", f"0,{other}", f"6,{usual}"], header=f"time,Power (kW),{name}"))
    assert values_of(dataset) == [5, 0, 6] and "marks as bad" not in notes_of(dataset)


def test_codes_of_quality_that_are_not_understood_are_warned_of(read):
    dataset = read(every("1s", ["5,1", "0,3", "6,1"], header="time,Power (kW),Quality"))
    assert values_of(dataset) == [5, 0, 6] and "the codes 1 and 3" in dataset.info.warnings[0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("PV (kW),Quality,Load (kW),Quality", "{0},{1},{2},{3}"),
        ("Quality,PV (kW),Quality,Load (kW)", "{1},{0},{3},{2}"),
        ("PV (kW),Load (kW),Load quality,PV quality", "{0},{2},{3},{1}"),
    ],
)
def test_each_column_has_its_own_marks(read, header, row):
    rows = [row.format(*each) for each in ((1, "Good", 4, "Bad"), (2, "Bad", 5, "Good"), (3, "Good", 6, "Good"))]
    dataset = read(every("1s", rows, header=f"time,{header}"))
    assert (values_of(dataset, "PV (kW)"), values_of(dataset, "Load (kW)")) == ([1, None, 3], [None, 5, 6])


@pytest.mark.parametrize(
    "command",
    [
        "POI_P_SP",
        "POI.ActivePowerCmd",
        "Export set point",
        "PCC P ref",
        "NAP Sollwert",
        "POI dispatch",
        "Export limit",
        "POI desired power",
    ],
)
@pytest.mark.parametrize("meter", ["MTR1.P", "Revenue meter", "Active power"])
def test_a_set_point_is_not_checked_in_place_of_the_meter(sunramp, write, command, meter):
    assert export_column([command]) is None
    rows = [f"40,{value}" for value in np.repeat([40, 20], 100)]
    found = sunramp("check", write(every("1s", rows, header=f"time,{command} (MW),{meter} (MW)")), *RULE)
    assert (found["column"], found["violations"]) == (f"{meter} (MW)", 60)


def test_of_several_meters_none_is_taken_unasked(refused, write):
    rows = [f"{30 + value % 7},{value % 5}" for value in range(200)]
    assert "Use --column" in refused("check", write(every("1s", rows, header="time,Meter A (MW),Meter B (MW)")), *RULE)


def test_the_check_names_its_column_everywhere_and_warns_of_a_set_point(sunramp, write, tmp_path):
    path = write(every("1s", np.repeat([40, 20], 100), header="time,POI_P_SP (MW)"))
    found = sunramp("check", path, *RULE, "--events", tmp_path / "events.csv")
    assert "Column checked: POI_P_SP (MW)." in found["answer"] and "named like a set point" in found["warnings"][0]
    assert pd.read_csv(tmp_path / "events.csv")["column"].tolist() == ["POI_P_SP (MW)"]


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("PV - Charging", [4, -1, None]),
        ("PV (kW) - Charging (W) - Plant - aux (kW)", [3, -2, None]),
        ("pv + Plant - aux − charging", [5, 0, None]),
    ],
)
def test_columns_are_subtracted(read, column, values):
    text = every("1s", ["5,1000,1", "1,2000,1", "3,,1"], header="time,PV (kW),Charging (W),Plant - aux (kW)")
    assert values_of(read(text, column=column, negative="keep")) == values


def test_a_difference_is_not_taken_for_a_sum_or_made_of_counters(read):
    assert values_of(read(every("1s", ["5,1", "7,2"], header="time,L1 (kW),L2 (kW)"), column="L1 (kW) - L2 (kW)")) == [
        4,
        5,
    ]
    counters = every("1h", [f"{1000 + 2 * n},{500 + n}" for n in range(30)], header="time,Out (kWh),In (kWh)")
    with pytest.raises(InputError, match="a difference of running counters"):
        read(counters, column="Out - In")


def test_quick_rows_with_many_left_out_are_gaps_until_told(read):
    rows = np.flatnonzero(np.arange(600) % 10 < 8)
    text = table(SECONDS[rows], rows + 10)
    assert "hold or join" in read(text).info.warnings[0] and values_of(read(text))[7:11] == [17, None, None, 20]
    assert values_of(read(text, between="hold"))[7:11] == [17, 17, 17, 20]
    assert values_of(read(text, between="join"))[7:11] == [17.5, 18.5, 19.5, 20.5]
