"""Answers under a required compliance that once were wrong."""

import numpy as np
import pytest

from dashboard.studies.sizing.headline import headline
from engine import BatteryType, InputError, RampRule, Record, size_battery


def sized(values, step_s=1, rated_kw=10_000, **rule):
    record = Record.from_values(values, "2024-06-01 06:00+00:00", step_s, "power")
    return size_battery(record, rated_kw, RampRule(**rule), BatteryType(max_c_rate=2))


@pytest.mark.parametrize("measure", [None, "step", "range", "means"])
def test_a_trip_to_zero_is_a_violation_like_a_trip_to_a_watt(measure):
    def tripping(to_kw):
        return sized(np.tile(np.repeat([8000, to_kw], [3000, 600]), 10), compliance_pct=100, measure=measure)

    zero, watt = tripping(0), tripping(0.001)
    assert zero.better_without_battery is None and zero.baselines["curtail"].compliance_pct < 100
    assert zero.optimum.compliance_pct == 100
    assert zero.optimum.battery_kwh == pytest.approx(watt.optimum.battery_kwh, rel=0.05)
    assert "needs no battery" not in headline(zero).text


def test_a_sensor_that_reads_a_little_at_night_adds_no_nights():
    day = np.tile(np.repeat([8000.0, 3000], [27, 3]), 20)
    dark, dim = (sized(np.tile([*day, *[kw] * 840], 3), 60, compliance_pct=98) for kw in (0, 20))
    assert dim.baselines["curtail"].compliance_pct == dark.baselines["curtail"].compliance_pct < 98
    assert dim.needs_battery


@pytest.mark.exhaustive
def test_copenhagens_summer_is_named_and_can_be_required(sunramp, data):
    flags = ["size", *sorted(data.glob("dtu/*.gz")), "--column", "GHI", "--preset", "utility", "--compliance", 98.5]
    year, each_month = sunramp(*flags, "--no-size-power"), sunramp(*flags, "--no-size-power", "--period", "month")
    assert year["worst_month"]["start"][5:7] in ("06", "07", "08") and year["worst_month"]["compliance_pct"] < 98
    assert "in its worst month, " in year["answer"] and "2016" in year["answer"]
    assert each_month["better_without_battery"] is None and "in each month" in each_month["rule"]
    best = each_month["recommended"]
    assert best["compliance_pct"] > best["worst_period_pct"] == each_month["worst_month"]["compliance_pct"] >= 98.5


def test_a_rule_by_the_day_names_its_worst_day_alone():
    day = [*np.tile(np.repeat([8000.0, 3000], [27, 3]), 20), *[0] * 840]
    sizing = sized(np.tile(day, 70), 60, compliance_pct=97, period="day")
    assert sizing.worst_month(sizing.optimum)
    assert "in its worst day" in headline(sizing).text and "worst month" not in headline(sizing).text


@pytest.mark.parametrize("rule", [{"also_limits": "1 MW/s"}, {"window_s": 10}])
def test_a_window_shorter_than_the_step_cannot_be_judged(rule):
    with pytest.raises(InputError, match="cannot be judged on this data"):
        sized(np.ones(600), 60, **rule)


def test_a_limit_on_rises_needs_no_battery():
    sizing = sized(np.tile(np.repeat([8000.0, 0], [3000, 600]), 10), compliance_pct=100, direction="up")
    assert sizing.better_without_battery.strategy == "curtail" and "needs no battery" in headline(sizing).text
