import datetime as dt
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, RampRule, Record, check_plant
from engine.check import events as events_module
from engine.check.columns import available_column, export_column
from engine.check.trace import event_trace, nearest_event
from tests.naive import check as naive

MEASURES = ["step", "rolling", "range", "means"]
SEEDS = st.integers(0, 10**6)


def power(values, step_s=1, start="2024-06-01 10:00", **details):
    return Record.from_values(values, start, step_s, "power", **details)


def restless(seed, size=600, gaps=3):
    rng = np.random.default_rng(seed)
    values = np.repeat(rng.uniform(-2, 9, size), rng.integers(1, 15, size))[:size] + rng.normal(0, 0.1, size)
    for start in rng.integers(0, size, gaps):
        values[max(start - 3, 0) : start + rng.integers(0, 6)] = np.nan
    return values


@pytest.fixture
def a_day_at_a_time(monkeypatch, empty_home):
    monkeypatch.setattr(Record.chunks, "__defaults__", ("", 1, 0))


@pytest.mark.parametrize(("measure", "violations"), list(zip(MEASURES, [2, 40, 80, 0], strict=True)))
def test_a_dip_of_twenty_seconds_by_each_measure(measure, violations):
    values = np.full(600, 8.0)
    values[260:280] = 6
    check = check_plant(power(values), 10, RampRule(measure=measure))
    assert check.violations == violations == check.events_frame().violations.sum()
    assert check.events_frame().depth_kw.tolist() == [2] * (2 if violations else 0)


def test_trips_to_zero_are_violations_and_events_come_worst_first():
    values = np.full(7200, 8000.0)
    values[1000:1300], values[4000:4300] = 5000, 0
    check = check_plant(power(values), 10_000, RampRule(compliance_pct=100))
    assert (check.violations_up, check.violations_down, check.passed) == (120, 120, False)
    events = check.events_frame()
    assert events.direction.tolist() == ["down", "up", "down", "up"]
    assert events.depth_kw.tolist() == [8000, 8000, 3000, 3000] and events.length_s.tolist() == [60] * 4
    assert (events.start[0], events.steepest_pct_min[0]) == (pd.Timestamp("2024-06-01 11:06:40Z"), 80)
    assert events.times_limit.tolist() == pytest.approx([8, 8, 3, 3])


def test_depth_is_the_whole_fall_and_the_steepest_ramp_that_of_one_window():
    values = np.interp(np.arange(1200), [300, 540], [9, 1])
    (event,) = check_plant(power(values), 10).events_frame().itertuples()
    assert (event.depth_kw, event.steepest_kw) == pytest.approx((8, 2))


def test_negative_export_is_a_value_also_from_pandas():
    values = np.repeat([5.0, 5, 4.5, 0.5, 0, -4, -4], 300)
    series = pd.Series(values, pd.date_range("2024-06-01 10:00", periods=values.size, freq="s"))
    check = check_plant(Record.from_series(series, "power"), 10)
    assert (check.violations, check.found.lowest_kw) == (120, -4)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("rule", "limits"),
    [
        ({"window_s": 3600, "limit": 0.3}, [(6, 1.8, 1.8)]),
        ({"window_s": 3600, "limit": 0.3, "direction": "down", "tolerance_pct": 50}, [(6, math.inf, 2.7)]),
        (
            {"window_s": 1800, "limit": 1, "also_limits": "2 kW/10 min up; 40 %/2 h"},
            [(3, 3, 3), (1, 2, math.inf), (12, 4, 4)],
        ),
    ],
)
def test_against_the_slow_reference_across_pieces(a_day_at_a_time, seed, rule, limits):
    values = restless(seed)
    check = check_plant(power(values, 600), 10, RampRule(**rule))
    found, expected = check.found.events, naive.events(values.tolist(), limits, 1e-5)
    ours = np.array([found.first, found.last, found.sign, found.violations, found.depth_kw, found.steepest_kw]).T
    np.testing.assert_allclose(ours[np.argsort(found.first)], expected)
    assert found.count == len(expected) and (np.diff(found.times_limit) <= 0).all()
    assert check.violations == sum(row[3] for row in expected)
    assert check.counted == naive.counted(values.tolist(), limits[0][0], 10)
    gaps = check.found.gaps
    assert sorted(map(list, zip(gaps.first, gaps.samples, strict=True))) == naive.gaps(values)


@given(SEEDS, st.sampled_from(MEASURES), st.sampled_from(["day", "week", "month"]), st.floats(0.1, 30))
def test_the_parts_add_up_to_the_whole(seed, measure, period, limit):
    rule = RampRule(measure=measure, period=period, limit=limit, window_s=1200)
    check = check_plant(power(restless(seed, 1500), 600, "2024-03-26 07:00", tz="Europe/Berlin"), 10, rule)
    periods = check.to_frame()
    assert (periods.violations.sum(), periods.counted.sum()) == (check.violations, check.counted)
    assert check.events_frame().violations.sum() == check.by_hour()[1].sum() == check.violations
    assert check.found.distributions[0].beyond.sum() == check.violations
    assert (check.compliance_pct == 100) == (check.violations == 0)


@given(SEEDS, st.sampled_from(MEASURES), st.floats(-0.5, 0.09))
def test_more_night_changes_nothing(seed, measure, standby_kw):
    def check(minutes):
        night = np.full(6 * minutes, standby_kw)
        return check_plant(power([*night, *restless(seed), *night], 10), 10, RampRule(measure=measure))

    short, long = check(3), check(900)
    assert (short.violations, short.compliance_pct) == (long.violations, long.compliance_pct)


def test_each_period_with_an_hour_of_production_must_comply():
    days = np.zeros((3, 1440))
    days[0, 300:900] = 0.5
    days[1, 300:900] = np.tile([0.5] * 49 + [5], 12)
    days[2, 300:310] = 5
    record = power(days.ravel(), 60, "2024-06-01")
    assert check_plant(record, 10, RampRule(compliance_pct=97)).passed is True
    assert check_plant(record, 10, RampRule(compliance_pct=96, period="day")).passed is True
    check = check_plant(record, 10, RampRule(compliance_pct=97, period="day"))
    assert check.passed is False and check.to_frame().passed.tolist() == [True, False, None]
    assert check.worst() == (dt.date(2024, 6, 2), pytest.approx(100 - 100 * 24 / 601))
    assert check.to_frame("month").data_pct.tolist() == [10]
    assert check_plant(record, 10).passed is None


def test_hours_are_those_of_the_local_clock():
    values = np.full(3 * 1440, 5.0)
    record = power(values, 60, "2024-03-30", tz="Europe/Berlin")
    values[record.index("2024-03-30 12:59") : record.index("2024-04-01 13:00")] = 1
    months, violations, _ = check_plant(power(values, 60, "2024-03-30", tz="Europe/Berlin"), 10).by_hour()
    assert [month.month for month in months] == [3, 4] and np.argwhere(violations).tolist() == [[0, 12], [1, 13]]


def test_gaps_are_stated_with_what_they_may_hide():
    days = np.zeros((2, 1440))
    days[:, 360:1080] = 0.9
    days[1, :120] = days[1, 600:630] = days[1, 700] = np.nan
    days[1, 701:1080] = 5
    check = check_plant(power(days.ravel(), 60, "2024-06-01"), 10)
    gaps = check.found.gaps
    assert (gaps.count, gaps.steep_count, gaps.missing_s, gaps.producing_s) == (3, 1, 151 * 60, 31 * 60)
    assert check.gaps_frame().length_s.tolist() == [60, 7200, 1800] and check.violations_up == 0


def test_the_available_power_decides_what_counts():
    export, available = power(np.zeros(600)), power(np.repeat([0.0, 5], 400), start="2024-06-01 09:58:20")
    assert check_plant(export, 10, available=available).counted == 300
    idle = check_plant(export, 10, RampRule(compliance_pct=90))
    assert math.isnan(idle.compliance_pct) and idle.passed is None


def test_only_the_worst_of_very_many_events_are_kept(a_day_at_a_time, monkeypatch):
    values, rule = restless(1, 3000), RampRule(window_s=600, limit=1)
    every = check_plant(power(values, 600), 10, rule)
    monkeypatch.setattr(events_module, "MOST_EVENTS", 20)
    few = check_plant(power(values, 600, synthetic=True), 10, rule)
    assert few.found.events.count == every.found.events.count > 200
    pd.testing.assert_frame_equal(few.events_frame(), every.events_frame(20))


@pytest.mark.parametrize("measure", MEASURES)
def test_every_trace_shows_the_violations_of_its_event(measure):
    rule = RampRule(measure=measure, window_s=1500, limit=1, also_limits="3 kW/10 min")
    check = check_plant(power(restless(3, 400), 600), 10, rule)
    events = check.found.events
    for rank, start in enumerate(check.events_frame().start):
        trace = event_trace(check, rank)
        own = trace.broken[events.first[rank] - trace.offset : events.last[rank] + 1 - trace.offset]
        assert own.sum() == events.sign[rank] * events.violations[rank]
        assert nearest_event(check, start.isoformat()) == rank


@pytest.mark.parametrize(
    ("record", "rule", "words"),
    [
        (power(np.ones(100), 300), {}, "only every 5 min. Get a value at least every 1 min from .* logger.$"),
        (power(np.ones(100), 10), {"also_limits": "1 MW/s"}, "within 1 s"),
        (power(np.ones(30)), {}, "whole window"),
        (Record.from_values(np.ones(100), "2024-06-01", 1, "ghi"), {}, "plant_power"),
    ],
)
def test_what_cannot_be_judged_is_refused(record, rule, words):
    with pytest.raises(InputError, match=words) as refusal:
        check_plant(record, 10, RampRule(**rule))
    assert refusal.value.remedy is None


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        (["available_kw", "delivered_kw", "battery_discharge_kw"], ["delivered_kw", "available_kw"]),
        (["PV (MW)", "Export limit (MW)", "POI_ActivePower (MW)"], ["POI_ActivePower (MW)"]),
        (["Export (kWh)", "From grid (kW)", "Grid power (kW)"], ["Grid power (kW)"]),
        (["Net load (kW)", "PV (kW)", "net_kw"], ["net_kw"]),
        (["Available capacity (MW)", "BESS available (MW)", "Export (MW)"], ["Export (MW)"]),
        (["Inverter 1 (kW)", "available_kw"], []),
    ],
)
def test_the_export_is_found_by_its_name(names, chosen):
    assert list(filter(None, [export_column(names), available_column(names)])) == chosen


@pytest.mark.parametrize("measure", ["rolling", "range", "means"])
def test_a_limit_whose_window_outlasts_the_record_changes_nothing_and_takes_no_memory(measure, monkeypatch):
    monkeypatch.setenv("SUNRAMP_MAX_STUDY_MB", "8")
    values = np.repeat(np.random.default_rng(0).uniform(0, 10, 40), 500)
    export = Record.from_values(values, "2024-06-01 12:00", 0.001, "power")
    rule = RampRule(window_s=1, measure=measure)
    short, both = (check_plant(export, 10, each) for each in (rule, rule.replace(also_limits="1 kW/2 h")))
    assert both.violations == short.violations > 0
    assert both.events_frame().equals(short.events_frame())
