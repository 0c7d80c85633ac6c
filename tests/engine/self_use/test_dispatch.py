import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.ramps.rule import RampRule
from engine.self_use import ideal
from engine.self_use.case import case_for
from engine.self_use.comparisons import limit_costs
from engine.self_use.days import day_trace
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.summaries import steps_for
from engine.self_use.sweep import by_day, by_month, joined, sweep
from engine.self_use.trace import exact_totals, traces
from engine.series.record import Record
from tests.naive import self_use as naive

SEEDS = st.integers(0, 2**32 - 1)
DISPATCHES = ("surplus", "prices", "ideal")
TERMS = st.fixed_dictionaries(
    {
        "battery_kwh": st.sampled_from([0.5, 4, 30]),
        "round_trip_pct": st.sampled_from([70, 100]),
        "export_limit_kw": st.sampled_from([None, 0, 0.7]),
        "import_limit_kw": st.sampled_from([None, 1.2]),
        "demand_charge": st.sampled_from([0, 0, 8]),
        "grid_charging": st.booleans(),
        "limited": st.booleans(),
    }
)


def record(values, step_s, quantity="power", start="2021-01-30"):
    return Record.from_values(values, start, step_s, quantity, tz_assumed=True)


def site(pv, load, step_s, buy=None, sell=None, start="2021-01-30", **options):
    prices = {"import": buy, "export": sell}
    series = {side: record(each, 3600, "price", start) for side, each in prices.items() if each is not None}
    chosen = SelfUseOptions(**{"limited": False, "other_limits": (), **options})
    return case_for(
        record(pv, step_s, start=start), 4, record(load, step_s, start=start), RampRule(limit=2), chosen, series
    )


def weather(seed, step_s=300, days=4):
    """PV, load and hourly prices across the end of a month. Some are negative, and at some export pays more."""
    rng, count = np.random.default_rng(seed), days * 86_400 // step_s
    pv = 4 * np.maximum(-np.cos(np.arange(count) * step_s * 2 * np.pi / 86_400), 0) * rng.random(count)
    buy = 0.15 + 0.15 * np.sin(np.arange(days * 24) * np.pi / 6) + rng.normal(0, 0.05, days * 24)
    return pv, rng.gamma(2, 0.3, count), step_s, buy, rng.normal(0.05, 0.06, days * 24)


def totals(case):
    return exact_totals(case.premises, case.limit, case.systems())


def whole_trace(case):
    return joined([trace.flows for trace in traces(case.premises, case.limit, case.systems())])


@given(SEEDS, st.sampled_from([300, 3600]), st.sampled_from([0, 0.3, 5]), st.sampled_from([math.inf, 0, 0.7]))
def test_storing_the_surplus_agrees_with_the_plain_loop(seed, step_s, battery_kwh, export_kw):
    pv, load, _, buy, sell = found = weather(seed, step_s)
    limit = {"export_limit_kw": export_kw} if export_kw < math.inf else {}
    flows = totals(site(*found, battery_kwh=battery_kwh, battery_kw=0.9, round_trip_pct=81, **limit))
    held = (each.repeat(3600 // step_s) for each in (buy, sell))
    expected = naive.surplus_bill(pv, load, *held, step_s / 3600, (battery_kwh, 0.9, 0.81), export_kw)
    assert (flows.bill, flows.curtailed_kwh) == pytest.approx(expected)


@given(SEEDS, st.integers(1, 6), st.integers(1, 3), st.integers(0, 3), st.integers(1, 5))
def test_the_ideal_is_the_lowest_bill_of_all_schedules(seed, capacity, most, export_cap, import_cap):
    rng = np.random.default_rng(seed)
    pv, load = rng.integers(0, 6, 48) * (rng.random(48) < 0.5), rng.integers(0, 4, 48)
    pv[0], load[1] = 3, 2
    buy, sell = rng.choice([0.1, 0.2, 0.5], 16).repeat(3), rng.choice([-0.05, 0.02, 0.08], 8).repeat(6)
    terms = {"export_limit_kw": export_cap, "import_limit_kw": import_cap, "dispatch": "ideal"}
    case = site(pv, load, 3600, buy, sell, battery_kwh=capacity, battery_kw=most, round_trip_pct=100, **terms)
    expected = naive.lowest_bill(pv, load, buy, sell, capacity, most, export_cap, import_cap)
    assert totals(case).bill == pytest.approx(expected, abs=1e-6)


@given(SEEDS, st.integers(1, 6), st.integers(1, 3))
def test_no_schedule_beats_the_ideal_where_import_is_cheaper_than_export(seed, capacity, most):
    rng = np.random.default_rng(seed)
    pv, load = rng.integers(0, 6, 48) * (rng.random(48) < 0.5), rng.integers(0, 4, 48)
    pv[0], load[1] = 3, 2
    buy, sell = rng.choice([-0.2, 0.03, 0.5], 48), rng.choice([0.0, 0.08], 48)
    battery = {"battery_kwh": capacity, "battery_kw": most, "round_trip_pct": 100}
    case = site(pv, load, 3600, buy, sell, dispatch="ideal", **battery)
    assert totals(case).bill <= naive.lowest_bill(pv, load, buy, sell, capacity, most, 9, 9) + 1e-6


@given(SEEDS, TERMS)
def test_the_ideal_is_never_dearer_than_another_dispatch(seed, terms):
    *others, bound = (totals(site(*weather(seed), dispatch=name, **terms)).bill for name in DISPATCHES)
    assert bound <= min(others) + 1e-5


@given(SEEDS, TERMS, st.sampled_from(DISPATCHES))
def test_the_books_balance_and_the_limits_hold_at_every_step(seed, terms, dispatch):
    pv, load, step_s, buy, sell = weather(seed)
    load[200:230] = np.nan
    case = site(pv, load, step_s, buy, sell, dispatch=dispatch, **terms)
    days = [day_trace(case, day) for day in case.premises.pv.dates]
    flows, hours = joined([day.flows for day in days]).map(np.nan_to_num), days[0].step_h
    one_way, slots = case.systems().one_way, np.concatenate([day.slots for day in days])
    taken = flows.caught_kwh + flows.charged_kwh + flows.grid_kwh
    assert flows.stored_kwh == pytest.approx(taken * one_way - flows.battery_kwh / one_way, abs=1e-9)
    parts = [flows.direct_kwh, flows.caught_kwh, flows.charged_kwh, flows.export_kwh, flows.curtailed_kwh]
    assert np.sum(parts, axis=0) == pytest.approx(flows.available_kwh)
    assert np.min([*parts, flows.grid_kwh, flows.battery_kwh, flows.import_kwh - flows.grid_kwh]) >= -1e-9
    assert -1e-6 <= flows.stored_kwh.cumsum().min() <= flows.stored_kwh.cumsum().max() <= terms["battery_kwh"] + 1e-6
    assert max(taken.max(), flows.battery_kwh.max()) <= terms["battery_kwh"] / 2 * hours + 1e-6
    assert flows.export_kwh.max() <= case.terms.export_kw * hours + 1e-9
    prices, own = case.terms.tariff, slots - case.terms.tariff.first_slot
    assert np.abs(flows.export_kwh[prices.sell[own] < 0]).max() <= 1e-9
    assert terms["grid_charging"] or not flows.grid_kwh.any()
    # The ideal's quarter hours may hold a peak of load beside a step in which it charges.
    assert dispatch == "ideal" or np.all(flows.import_kwh[flows.grid_kwh > 0] <= case.terms.import_kw * hours + 1e-9)
    peaks = pd.Series(np.bincount(own, flows.import_kwh) * 4).groupby(prices.month).max()
    shares = np.array([(2 - 2.5 / 24) / 31, 2 / 28])
    bill = flows.import_kwh @ prices.buy[own] - flows.export_kwh @ prices.sell[own]
    bill += terms["demand_charge"] * peaks @ shares
    arguments = case.premises, case.limit, case.systems()
    ways = [totals(case), by_day(*arguments).map(np.sum), by_month(*arguments).map(np.sum)]
    ways.append(sweep(case.premises, [case.limit], case.systems([1, 4, 9]))[0].at(1))
    assert [each.bill for each in ways] == pytest.approx([bill] * 4, abs=2e-4)


@pytest.mark.parametrize("terms", [{}, {"demand_charge": 8, "import_limit_kw": 1.5}])
@pytest.mark.parametrize("hour", [3, 14.5, 8 * 24 + 2, 9 * 24 + 13, 10 * 24 + 19.25])
def test_changing_the_future_never_changes_a_past_decision(hour, terms):
    pv, load, step_s, buy, sell = weather(1, 900, days=13)
    now, options = round(hour * 4), {"battery_kwh": 5, "dispatch": "prices", **terms}
    other_pv, other_load, other_buy = pv.copy(), load.copy(), buy.copy()
    other_pv[now:] *= 0.2
    other_load[now:] = 3 * load[now:][::-1]
    published = (int(hour // 24) + 1 + (hour % 24 > 13)) * 24
    other_buy[published:] = 2 * buy[published:][::-1]
    first = whole_trace(site(pv, load, step_s, buy, sell, **options))
    second = whole_trace(site(other_pv, other_load, step_s, other_buy, sell, **options))
    assert first.grid_kwh.sum() > 5
    for name in ("grid_kwh", "charged_kwh", "battery_kwh"):
        assert np.array_equal(getattr(first, name)[:now], getattr(second, name)[:now])
        assert not np.allclose(getattr(first, name)[now:], getattr(second, name)[now:])


@given(SEEDS, st.booleans())
def test_with_flat_prices_following_them_is_storing_the_surplus(seed, limited):
    surplus, prices = (
        totals(site(*weather(seed)[:3], battery_kwh=3, limited=limited, dispatch=name)) for name in DISPATCHES[:2]
    )
    assert surplus.row() == pytest.approx(prices.row())
    assert surplus.bill == pytest.approx(prices.bill)


def test_the_battery_catches_what_the_export_limit_would_throw_away():
    day = np.r_[[0] * 8, 2, 2, 2, 5, 5, [0] * 11], np.r_[[0] * 19, 4, [0] * 4]
    pv, load = (np.tile(each, 20) for each in day)
    terms = {"export_limit_pct": 75, "battery_kw": 4, "round_trip_pct": 100}
    bare, greedy, planned = (
        site(pv, load, 3600, battery_kwh=kwh, dispatch=name, **terms)
        for kwh, name in ((0, "surplus"), (4, "surplus"), (4, "prices"))
    )
    assert [totals(each).capped_kwh for each in (bare, greedy)] == pytest.approx([80, 80])
    # A battery that fills in the morning has no room at noon. One that plans leaves it, once it has seen a week.
    assert by_day(planned.premises, planned.limit, planned.systems()).capped_kwh[8:] == pytest.approx(
        [0] * 12, abs=1e-4
    )
    assert totals(site(pv, load, 3600, battery_kwh=4, **terms, export_limit_kw=2, pv_kw=4)).capped_kwh == 120
    assert limit_costs(bare).export == pytest.approx(4 * 365 * 0.05)
    assert limit_costs(bare).ramp == 0


def test_a_battery_lowers_a_peak_that_comes_every_day():
    pv, load = np.tile(np.r_[[0] * 12, 0.1, [0] * 11], 59), np.tile(np.r_[[2] * 18, 6, [2] * 5], 59)
    terms = {"start": "2021-01-01", "demand_charge": 10, "battery_kwh": 3, "battery_kw": 9, "round_trip_pct": 100}
    cases = [site(pv, load, 3600, dispatch=name, **terms) for name in DISPATCHES]
    february = [by_month(case.premises, case.limit, case.systems()).demand_cost[1] for case in cases]
    assert february == pytest.approx([60, 30, 30], abs=0.4)


def test_load_above_the_import_limit_is_reported_and_a_planning_battery_serves_it():
    pv, load = np.tile(np.r_[[0] * 12, 0.1, [0] * 11], 5), np.tile(np.r_[[2] * 18, 6, [2] * 5], 5)
    terms = {"import_limit_kw": 4, "battery_kwh": 6}
    found = [totals(site(pv, load, 3600, dispatch=name, **terms)).beyond_limit_kwh for name in DISPATCHES[:2]]
    assert found == pytest.approx([10, 2], abs=1e-4)


def test_energy_from_the_grid_is_not_counted_as_self_sufficiency():
    pv, load = np.tile(np.r_[[0] * 12, 1, [0] * 11], 5), np.ones(120)
    flows = totals(site(pv, load, 3600, import_periods="0-6 0.05", battery_kwh=10, dispatch="ideal"))
    assert flows.battery_kwh > 40
    assert (flows.scr_pct, flows.ssr_pct) == pytest.approx((100, 100 / 24))


@pytest.mark.parametrize("demand_charge", [0, 8])
def test_solving_month_by_month_gives_the_bill_of_one_programme(monkeypatch, demand_charge):
    case = site(*weather(2, 3600, days=45), battery_kwh=8, dispatch="ideal", demand_charge=demand_charge)
    arguments = steps_for(case.premises, [case.limit]), 4, case.systems()
    whole = ideal.ideal_books(*arguments).bill.sum()
    monkeypatch.setattr(ideal, "_AT_ONCE", 0)
    # A peak ties a month's first day to its last, so there the month after next still has a faint say.
    margin = 1e-5 * case.bill_without_pv / case.coverage.per_year if demand_charge else 1e-6
    assert ideal.ideal_books(*arguments).bill.sum() == pytest.approx(whole, abs=margin)
