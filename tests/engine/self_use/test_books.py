import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.ramps.rule import RampRule
from engine.self_use import premises as premises_module
from engine.self_use import summaries
from engine.self_use.case import self_consumption
from engine.self_use.coverage import coverage_of
from engine.self_use.flows import Systems
from engine.self_use.parameters import SelfUseOptions
from engine.self_use.premises import NO_LIMIT, Premises, RiseLimit
from engine.self_use.sweep import averaging, by_day, by_month, sweep
from engine.self_use.trace import exact_totals
from engine.series.record import Record
from tests.naive import self_use as naive

SEEDS = st.integers(0, 2**32 - 1)
LIMITERS = st.sampled_from(["enforced", "published"])
STEP_PAIRS = st.sampled_from([(60, 60), (60, 900), (600, 60), (600, 900), (300, 3600)])


def power(values, step_s, start="2021-01-31 20:00"):
    return Record.from_values(values, start, step_s, "power")


def random_site(seed, pv_step_s=60, load_step_s=60, hours=8):
    """Jumpy PV and load with dark spells and gaps, across a midnight that ends a month."""
    rng = np.random.default_rng(seed)
    pv, load = (rng.random(hours * 3600 // step) for step in (pv_step_s, load_step_s))
    pv[np.repeat(rng.random(pv.size // 4) < 0.3, 4)] = 0
    for values in (pv, load):
        values[rng.random(values.size) < 0.05] = np.nan
    pv[1], load[: max(2 * pv_step_s // load_step_s, 1)] = 0.9, 0.3
    return pv, load, Premises(power(pv, pv_step_s), 1.0, power(load, load_step_s))


def assert_books(flows, expected, rel):
    for name, kwh in expected.items():
        assert getattr(flows, f"{name}_kwh") == pytest.approx(kwh, rel=rel, abs=rel * expected["load"]), name


@given(SEEDS, STEP_PAIRS, LIMITERS, st.floats(0.05, 50), st.sampled_from([0, 0.05, 2]), st.floats(0.1, 5))
def test_every_way_to_the_books_agrees_with_the_plain_loop(seed, steps, limiter, pct, battery_kwh, size):
    pv, load, premises = random_site(seed, *steps)
    rise_kw = pct / 100 * size * steps[0] / 60
    expected = naive.books(pv * size, steps[0], load * 1.5, steps[1], rise_kw, limiter, (battery_kwh, 0.4, 0.81))
    limit, system = RiseLimit(pct, limiter), Systems.of(size, battery_kwh, 0.4, 0.81, load_scale=1.5)
    several = Systems.of([0.3, size, 7], battery_kwh, 0.4, 0.81, load_scale=1.5)
    binned = 1e-9 if battery_kwh else 1e-4
    assert_books(exact_totals(premises, limit, system), expected, 1e-9)
    assert_books(by_day(premises, limit, system).map(np.sum), expected, 1e-9)
    assert_books(by_month(premises, limit, system).map(np.sum), expected, binned)
    assert_books(sweep(premises, [NO_LIMIT, limit], several)[1].at(1), expected, binned)


@given(SEEDS, LIMITERS, st.floats(0.05, 50), st.floats(0, 3), st.floats(0.5, 1))
def test_the_books_balance(seed, limiter, pct, battery_kwh, round_trip):
    system = Systems.of([0.5, 4], battery_kwh, round_trip=round_trip)
    (flows,) = sweep(random_site(seed)[2], [RiseLimit(pct, limiter)], system)
    taken = flows.caught_kwh + flows.charged_kwh
    # Losses follow from the efficiencies alone, so they check the charge that is left.
    loss = taken * (1 - system.one_way) + flows.battery_kwh * (1 / system.one_way - 1)
    parts = [flows.direct_kwh, flows.battery_kwh, flows.export_kwh, flows.curtailed_kwh, flows.stored_kwh, loss]
    assert np.sum(parts, axis=0) == pytest.approx(flows.available_kwh)
    assert np.min([*parts, flows.import_kwh]) >= -1e-12
    assert np.all(flows.stored_kwh <= battery_kwh + 1e-12)
    assert np.max([flows.scr_pct, flows.ssr_pct]) <= 100 + 1e-9


@given(SEEDS, LIMITERS, st.floats(0.1, 5))
def test_without_a_battery_a_tighter_limit_never_raises_ssr(seed, limiter, size):
    premises = random_site(seed)[2]
    limits = [NO_LIMIT, *(RiseLimit(pct, limiter) for pct in (50, 10, 3, 1, 0.1))]
    ssr = [exact_totals(premises, limit, Systems.of(size)).ssr_pct for limit in limits]
    assert np.all(np.diff(ssr) <= 1e-9)
    assert ssr[-1] < ssr[0]


@given(SEEDS, st.sampled_from([1, 2, 3, 10]), st.sampled_from([1, 5, 15]))
def test_holding_values_at_a_finer_step_changes_nothing_without_a_limit(seed, pv_times, load_times):
    pv, load, premises = random_site(seed, 600, 900)
    held_pv, held_load = power(pv.repeat(pv_times), 600 / pv_times), power(load.repeat(load_times), 900 / load_times)
    coarse, fine = self_consumption(premises.pv, premises.load, 1), self_consumption(held_pv, held_load, 1)
    assert (fine.scr_pct, fine.ssr_pct, fine.pv_kwh) == pytest.approx((coarse.scr_pct, coarse.ssr_pct, coarse.pv_kwh))


@pytest.mark.parametrize("limiter", ["enforced", "published"])
def test_limiter_and_battery_carry_on_from_piece_to_piece(limiter, monkeypatch):
    monkeypatch.setattr(premises_module, "CHUNK_SAMPLES", 10)
    pv, load, premises = random_site(7, 600, 300, hours=96)
    assert len(list(premises.pieces())) == 5
    expected = naive.books(pv, 600, load, 300, 0.05, limiter, (1, 0.5, 0.9))
    assert_books(exact_totals(premises, RiseLimit(0.5, limiter), Systems.of(1, 1)), expected, 1e-9)
    assert_books(sweep(premises, [RiseLimit(0.5, limiter)], Systems.of(1, 1))[0].at(0), expected, 1e-9)


def test_hourly_pv_meets_a_load_that_runs_for_half_the_hour():
    flows = self_consumption(power([1], 3600), power([2, 0], 1800), 1)
    assert (flows.direct_kwh, flows.scr_pct, flows.ssr_pct) == (0.5, 50, 50)


@pytest.mark.parametrize(("load_start", "direct_kwh"), [("20:30", 0.5), ("20:15:07", 0.75)])
def test_grids_that_do_not_line_up_share_what_overlaps(load_start, direct_kwh):
    flows = self_consumption(power([1, 0], 3600), power([2, 2], 3600, f"2021-01-31 {load_start}"), 1)
    assert flows.direct_kwh == pytest.approx(direct_kwh)


def test_ten_kwh_into_a_battery_of_90_per_cent_round_trip():
    options = SelfUseOptions(battery_kwh=20, battery_kw=50, round_trip_pct=90)
    charged = self_consumption(power([11], 3600), power([1], 3600), 10, options=options)
    emptied = self_consumption(power([10, 0], 3600), power([0, 30], 3600), 10, options=options)
    assert charged.stored_kwh == pytest.approx(9.487, abs=5e-4)
    assert (emptied.battery_kwh, emptied.loss_kwh) == pytest.approx((9.0, 1.0))


def test_a_battery_catches_what_the_limiter_would_throw_away():
    pv, load = power([0, 60, 60, 0, 0], 60), power([0, 0, 0, 0, 600], 60)
    options = SelfUseOptions(battery_kwh=5, battery_kw=30, round_trip_pct=100)
    bare, stored = (self_consumption(pv, load, 60, RampRule(limit=10), each) for each in (None, options))
    assert (bare.curtailed_kwh, bare.export_kwh) == pytest.approx((1.7, 0.3))
    assert (stored.caught_kwh, stored.curtailed_kwh, stored.export_kwh) == pytest.approx((1.0, 0.7, 0.3))


def test_a_limit_in_megawatts_refers_to_the_chosen_size():
    pv, load, options = power([0, 10, 10], 60), power([99, 99, 99], 60), SelfUseOptions(pv_kw=20)
    flows = self_consumption(pv, load, 10, RampRule(limit=0.006, unit="mw"), options)
    assert flows.pv_kwh == pytest.approx((6 + 12) / 60)


def test_gaps_are_left_out_unless_they_are_to_count_as_zero():
    day = np.r_[[np.nan] * 8, [1.0] * 8, [np.nan] * 8]
    pv, load = power([*day, *[np.nan] * 24, *day], 3600, "2021-06-01"), power([1] * 72, 3600, "2021-06-01")
    assert self_consumption(pv, load, 1).ssr_pct == 100
    assert self_consumption(pv, load, 1, options=SelfUseOptions(gaps_as_zero=True)).load_kwh == 48
    assert [coverage_of(Premises(pv, 1, load, zero)).days for zero in (False, True)] == [2, 2]


def test_averaging_for_the_battery_is_measured(monkeypatch):
    pv, load, premises = random_site(3, 10, 900)
    system = Systems.of(1, 0.5)
    assert averaging(premises, system) is None
    monkeypatch.setattr(summaries, "MOST_STEPS", 500)
    pv, load = np.nan_to_num(pv), np.nan_to_num(load)
    exact, means = naive.books(pv, 10, load, 900), naive.books(pv.reshape(-1, 6).mean(1), 60, load, 900)
    found = averaging(Premises(power(pv, 10), 1, power(load, 900)), system)
    assert found.step_s == 60
    assert found.ssr_points == pytest.approx(100 * (means["direct"] - exact["direct"]) / exact["load"], abs=0.01)


@pytest.mark.parametrize(
    ("pv", "load", "words"),
    [
        ([0, -1], [1, 1], "no PV energy"),
        ([1, 1], [0, 0], "load is zero"),
        ([1, math.nan], [math.nan, 1], "do not overlap"),
    ],
)
def test_an_undefined_rate_gets_a_message(pv, load, words):
    with pytest.raises(InputError, match=words):
        self_consumption(power(pv, 60), power(load, 60), 1)


def test_irradiance_is_no_load():
    with pytest.raises(InputError, match="must be power or energy"):
        self_consumption(power([1], 60), Record.from_values([1], "2021-01-31 20:00", 60, "ghi"), 1)
