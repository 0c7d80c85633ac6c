"""The steps against their slow twin, and what must hold at every one of them."""

import dataclasses

import numpy as np
import pytest

from engine import RampRule, Record, check_plant
from engine.hybrid import runs
from engine.hybrid.answer import solve
from engine.hybrid.outcome import try_designs
from tests.hybrids import RATED_KW, START, case_of, drawn_case, irradiance, market, series_of
from tests.naive import hybrid as naive

SEEDS = range(16)
ROUNDING_KW = 1e-7


@pytest.mark.parametrize("seed", SEEDS)
def test_the_steps_are_the_slow_twins(seed, monkeypatch):
    monkeypatch.setattr(runs, "_CHUNK_SAMPLES", 1)  # a day at a time
    answer = solve(drawn_case(seed))
    case = answer.case
    for outcome in (answer.chosen, answer.without_rule, answer.by_reserve[-1]):
        out, flow, stored = naive.steps(case, outcome.design)
        pieces = list(runs.all_steps(case, outcome.design))
        for name, expected in (("delivered_kw", out), ("battery_kw", flow), ("stored_kwh", stored)):
            np.testing.assert_allclose(np.concatenate([getattr(each, name) for each in pieces]), expected, atol=1e-5)
        price = np.repeat(case.market.read(), case.market.step_ns // case.power.step_ns)
        assert outcome.revenue == pytest.approx(np.nansum(out * price) * case.step_h, abs=1e-6)
        clipped = np.maximum(case.available.read() - RATED_KW, 0)
        recovered = np.nansum(np.minimum(np.maximum(-flow, 0), clipped)) * case.step_h
        assert outcome.recovered_kwh == pytest.approx(recovered, abs=1e-5)


@pytest.mark.parametrize("seed", range(32))
def test_the_books_balance_within_every_limit(seed):
    answer = solve(drawn_case(seed))
    case, options, table = answer.case, answer.case.options, series_of(answer).dropna()
    books = answer.chosen.energies_kwh
    spent = books["exported"] + books["curtailed"] + books["losses"] + books["stored_at_end"]
    assert books["available"] + books["imported"] == pytest.approx(spent, rel=1e-9)
    assert books["available"] == pytest.approx(table.available_kw.sum() * case.step_h)
    assert books["exported"] == pytest.approx(table.delivered_kw.clip(lower=0).sum() * case.step_h)
    most_kw = min(options.connection_kw, RATED_KW) if case.is_dc else options.connection_kw
    assert table.delivered_kw.abs().max() <= most_kw + ROUNDING_KW
    assert table.battery_discharge_kw.abs().max() <= options.battery_kw + ROUNDING_KW
    assert table.state_of_charge_pct.between(10, 95).all()
    # The PV gives between nothing and what it has, and an AC-coupled one no more than its inverter does.
    bus = table.delivered_kw.where(table.delivered_kw > 0, table.delivered_kw * case.connection.import_share)
    assert (bus - table.battery_discharge_kw).between(-ROUNDING_KW, table.available_kw + ROUNDING_KW).all()
    assert case.is_dc or table.available_kw.max() <= RATED_KW
    assert options.grid_charging or table.delivered_kw.min() >= 0 == books["imported"]
    assert answer.recovered_kwh <= answer.clipped_kwh * case.is_dc + 1e-9
    for outcome in (answer.without_rule, *answer.by_reserve):
        assert outcome.revenue <= answer.revenue_bound + 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_the_future_within_an_hour_changes_no_earlier_step(seed):
    values, cut = irradiance(seed=seed), 8 * 60 + 20
    later = values.copy()
    later[cut : 9 * 60] = values[cut : 9 * 60][::-1]
    prices = market(np.random.default_rng(seed).normal(0.06, 0.05, 192).round(2), 900)
    options = {"coupling": "dc" if seed % 2 else "ac", "grid_charging": seed > 3, "reserve_pct": 5}
    one, other = (series_of(solve(case_of(each, prices, **options))) for each in (values, later))
    for name in ("delivered_kw", "battery_discharge_kw"):
        np.testing.assert_allclose(one[name][:cut], other[name][:cut], atol=1e-6)
    assert not np.allclose(one.available_kw, other.available_kw)


@pytest.mark.parametrize("measure", ["rolling", "range", "means", "step"])
@pytest.mark.parametrize("seed", range(4))
def test_the_export_gets_the_same_verdict_from_the_check(seed, measure):
    rule = RampRule(measure=measure, compliance_pct=97, period="day", also_limits="30 %/10 min")
    answer = solve(dataclasses.replace(drawn_case(seed, battery_kwh=3), rule=rule))
    case = answer.case
    export = Record.from_values(series_of(answer).delivered_kw, START, case.power.step_s, "power")
    check = check_plant(export, RATED_KW, rule, case.available)
    assert check.violations == answer.chosen.days.violations.sum() > 0
    assert (check.worst()[1], check.passed) == (pytest.approx(answer.worst_period_pct), answer.passed)


@pytest.mark.parametrize("limit", [2, 10])
@pytest.mark.parametrize("coupling", ["ac", "dc"])
@pytest.mark.parametrize("grid_charging", [False, True])
def test_under_a_clear_sky_starts_stops_and_negative_prices_break_no_limit(limit, coupling, grid_charging):
    typed = {"price": 0.05, "price_periods": "2-4 0.01; 11-14 -0.02; 19-22 0.2", "battery_kwh": 90, "battery_kw": 100}
    rule = RampRule(limit=limit, measure="step")
    values = irradiance(step_s=10, cloudy=False)
    answer = solve(case_of(values, step_s=10, rule=rule, coupling=coupling, grid_charging=grid_charging, **typed))
    assert answer.reserve_pct == answer.chosen.violation_minutes == 0 < answer.without_rule.violation_minutes
    export = series_of(answer).set_index("time").delivered_kw
    assert export.between_time("12:00", "13:59").max() <= 0
    assert export.between_time("19:00", "22:00").max() > 20
    assert (export.min() < -20) == grid_charging


@pytest.mark.parametrize("seed", range(4))
def test_a_day_on_its_own_is_that_day_of_the_whole_run(seed):
    case = drawn_case(seed, days=4)
    design = dataclasses.replace(case.design, reserve_pct=5)
    (outcome,), (whole,) = try_designs(case, [design]), runs.all_steps(case, design)
    for day, date in enumerate(case.power.dates):
        own, steps = slice(*case.power.day_edges[day : day + 2]), runs.day_steps(case, design, outcome.days, date)
        np.testing.assert_allclose(steps.delivered_kw, whole.delivered_kw[own], atol=1e-6)
        np.testing.assert_array_equal(steps.broken, whole.broken[own])
