import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.money.periods import price_table
from engine.ramps.rule import RampRule
from engine.self_use.case import case_for, self_consumption
from engine.self_use.parameters import SelfUseOptions
from engine.series.record import Record

BERLIN = "Europe/Berlin"


def hourly(first, days, tz, values, quantity="power"):
    """A record whose values are a function of its own clock's times."""
    times = pd.date_range(first, pd.Timestamp(first) + pd.Timedelta(days=days), freq="h", tz=tz, inclusive="left")
    return Record.from_series(pd.Series(np.asarray(values(times), dtype=float), times), quantity)


def noon(times):
    return times.hour == 12


def evening(times):
    return times.hour == 18


def bill(pv, load, prices=None, **options):
    return self_consumption(pv, load, 1, None, SelfUseOptions(export_price=0, **options), prices).bill


def test_periods_run_through_midnight_and_new_year_and_the_later_one_holds():
    table = price_table(0.2, "22:30-6 0.1; 5-7 Weekdays nov-feb -0.4; sun,sat jul 0")
    assert table[5, 0, [23, 24, 89, 90]].tolist() == [0.1, 0.2, 0.2, 0.1]
    assert table[[10, 0, 1, 2], 4, 21].tolist() == [-0.4, -0.4, -0.4, 0.1]
    assert (table[0, 5, 21], table[6, 5:].max(), table[6, 4].min()) == (0.1, 0, 0.1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0-6 0.1; 17-25 0.3", "Period 2: the times in '17-25'"),
        ("17:10-20 0.3", "whole quarter hours"),
        ("7-7 0.3", "ends when it starts"),
        ("17-20", "'17-20' is not a price"),
        ("17-20 nan", "'nan' is not a price"),
        ("17-20 winter 0.3", "'winter' is not hours, days or months"),
    ],
)
def test_a_period_that_cannot_be_read_is_named(text, words):
    with pytest.raises(InputError, match=words) as raised:
        SelfUseOptions(export_periods=text)
    assert raised.value.field == "export_periods"


@pytest.mark.parametrize(("first", "night_hours"), [("2023-03-25", 17), ("2023-10-28", 19)])
@pytest.mark.parametrize("pv_tz", [BERLIN, "UTC", "+01:00"])
def test_periods_and_series_follow_the_meter_s_clock_through_its_changes(first, night_hours, pv_tz):
    pv = hourly(pd.Timestamp(first) - pd.Timedelta(days=1), 5, pv_tz, noon)
    load = hourly(first, 3, BERLIN, lambda times: (times.hour < 6) + 100 * evening(times))
    terms = {"align": "instant", "import_price": 0}
    assert bill(pv, load, import_periods="0-6 1; 18-19 0.5", **terms) == pytest.approx(night_hours + 150)
    zoned = hourly(first, 3, BERLIN, lambda times: (times.hour < 6) + 0.5 * evening(times), "price")
    in_utc = Record.from_series(zoned.to_series().tz_convert("UTC"), "price")
    written = hourly(first, 3, None, lambda times: (times.hour < 6) + 0.5 * evening(times), "price")
    assert [bill(pv, load, each, **terms) for each in (zoned, in_utc, written)] == pytest.approx(
        [night_hours + 150] * 3
    )


def test_each_of_the_two_hours_with_one_name_has_its_own_price():
    pv = hourly("2023-10-29", 1, BERLIN, noon)
    load = hourly("2023-10-29", 1, BERLIN, lambda times: np.r_[0, 0, 1, 100, [0] * 21])
    assert bill(pv, load, hourly("2023-10-29", 1, BERLIN, lambda times: range(25), "price")) == pytest.approx(302)


def test_the_site_s_zone_places_prices_in_utc_beside_data_that_names_none():
    pv, load = (hourly("2023-07-01", 2, None, each) for each in (noon, evening))
    prices = hourly("2023-06-30", 4, "UTC", lambda times: times.hour, "price")
    assert bill(pv, load, prices, site_tz=BERLIN) == pytest.approx(2 * 16)


def test_a_load_from_another_year_keeps_its_own_weekends_and_prices():
    pv = hourly("2021-06-01", 14, BERLIN, noon)
    load = hourly("2018-06-01", 14, BERLIN, lambda times: evening(times) & (times.day_of_week >= 5))
    assert bill(pv, load, import_price=0, import_periods="weekend 1") == pytest.approx(4)
    prices = hourly("2018-01-01", 730, BERLIN, lambda times: times.year - 2017, "price")
    assert bill(pv, load, prices) == pytest.approx(4)
    assert bill(pv, load, prices.between("2019-01-01")) == pytest.approx(8)


def test_a_period_may_start_inside_an_hour_of_data():
    pv, load = (hourly("2023-07-01", 1, None, each) for each in (noon, evening))
    assert bill(pv, load, import_price=0, import_periods="18:45-20 1") == pytest.approx(0.25)


def test_a_series_takes_its_factor_and_surcharge_and_missing_prices_are_counted():
    pv, load = (hourly("2023-07-01", 4, None, each) for each in (noon, evening))
    prices = hourly("2023-07-01", 3, None, lambda times: -0.1 * times.day * evening(times), "price")
    options = SelfUseOptions(import_factor=2, import_surcharge=0.05)
    assert bill(pv, load, prices, import_factor=2, import_surcharge=0.05) == pytest.approx(2 * -0.8 + 4 * 0.05)
    assert case_for(pv, 1, load, RampRule(), options, {"import": prices}).placed_prices[0].filled_share == 0.25
    with pytest.raises(InputError, match="cover none of the days"):
        bill(pv, load, hourly("2023-01-01", 3, None, evening, "price"))
    with pytest.raises(InputError, match="must be prices"):
        bill(pv, load, load)


def test_export_stops_while_its_price_is_negative():
    pv, load = (hourly("2023-07-01", 2, None, each) for each in (noon, evening))
    flows = self_consumption(pv, load, 1, None, SelfUseOptions(export_periods="sun -0.2"))
    assert (flows.export_kwh, flows.stopped_kwh, flows.capped_kwh, flows.export_income) == pytest.approx(
        (1, 1, 0, 0.05)
    )


def test_peaks_are_charged_for_each_month_by_the_share_that_the_data_covers():
    pv = hourly("2023-04-16", 46, None, noon)
    load = hourly("2023-04-16", 46, None, lambda times: evening(times) * times.day)
    assert bill(pv, load, import_price=0, demand_charge=10) == pytest.approx(300 / 2 + 310)
