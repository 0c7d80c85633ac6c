import numpy as np
import pytest

from engine import (
    Record,
    SelfUseOptions,
    example_hours,
)
from engine.ramps.rule import RampRule
from engine.self_use.case import case_for
from engine.series.part_days import day_weights
from engine.sizing.coverage import coverage

DAY = np.maximum(10 * np.sin((np.arange(1440) + 0.5 - 360) / 720 * np.pi), 0)


def minutes(values, start="2024-06-01"):
    return Record.from_values(values, start, 60, "power")


def logged(first, stop):
    values = np.full(1440, np.nan)
    values[first:stop] = DAY[first:stop]
    return values


def years_by_study(power):
    case = case_for(power, 10, None, RampRule(), SelfUseOptions())
    return [coverage(power).to_year, case.coverage.per_year]


@pytest.mark.parametrize("days", [1, 7])
@pytest.mark.parametrize("stride", [1, 60])
def test_a_closing_midnight_row_is_no_day_in_any_study(days, stride):
    power = Record.from_values([*np.tile(DAY[::stride], days), 0], "2024-06-01", 60 * stride, "power")
    assert years_by_study(power) == pytest.approx([365 / days] * 2)
    assert (coverage(power).days, coverage(power).hours) == (days, 24 * days)


@pytest.mark.parametrize("usual", [DAY, logged(360, 1080), logged(450, 1050)], ids=["all day", "daylight", "office"])
def test_a_few_minutes_count_by_their_energy_in_any_study(usual):
    power = minutes(np.concatenate([usual, logged(720, 725), usual, logged(0, 5)]))
    days = 2 + DAY[720:725].sum() / np.nansum(usual)
    assert years_by_study(power) == pytest.approx([365 / days] * 2, rel=1e-3)


def test_two_half_days_make_one_and_a_short_gap_leaves_a_day_whole():
    values = np.tile(DAY, 3)[720:-720]
    values[1440:1450] = np.nan
    assert day_weights(minutes(values, "2024-06-01 12:00")) == pytest.approx([0.5, 1, 0.5], abs=1e-3)


def test_weeks_of_nights_alone_are_no_days():
    power = minutes(np.concatenate([DAY, *[logged(0, 300)] * 30, DAY]))
    assert day_weights(power).sum() == 2


@pytest.mark.parametrize("asleep_below_w_m2", [1, 20])
def test_a_year_logged_in_daylight_only_is_a_year(asleep_below_w_m2):
    year = example_hours()
    values = year.read()
    values[values < asleep_below_w_m2] = np.nan
    assert day_weights(Record.from_values(values, year.time(0), 3600, "ghi")).sum() == pytest.approx(365, abs=0.2)


def test_a_record_without_energy_counts_by_time():
    assert day_weights(minutes(np.zeros(1440 + 720))) == pytest.approx([1, 0.5])
