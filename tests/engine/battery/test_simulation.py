"""The kernels against slow loops, and what must hold for any weather and any battery."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.battery import simulate as simulate_module
from engine.battery.design import Budget, Ceiling, Design
from engine.battery.simulate import screen, simulate
from engine.battery.state import state_bytes
from engine.battery.traces import day_trace, follow, traces
from engine.ramps.baselines import Baseline, run_baselines
from engine.ramps.rule import MEASURES, RampRule
from engine.ramps.scoring import StepLimits
from engine.series.record import Record
from tests.naive import sizing as naive
from tests.naive.ramps import baseline as baseline_loop
from tests.scenes import assert_totals, at_rates, expected_scores, one_day_a_chunk, scenes, weather  # noqa: F401

CEILINGS = st.builds(
    Ceiling,
    recovery_s=st.sampled_from([3, 150, 1800]),
    headroom=st.sampled_from([0, 0.5, 2]),
    budget=st.none()
    | st.builds(Budget, st.sampled_from([47, 91]), st.sampled_from([70.3, 97.1]), st.sampled_from(["day", "record"])),
)


def batteries(terms, controllers=("standard", "standard", "held", "adaptive", "adaptive", "guarantee", "window")):
    def alike(controller):
        return st.builds(
            Design,
            capacity_kwh=st.sampled_from([0.0003, 0.011, 0.13, 2, 0]).map(lambda hours: hours * terms.rated_kw),
            terms=st.just(terms),
            power_kw=st.sampled_from([math.inf, 0.23 * terms.rated_kw, 0]),
            round_trip=st.sampled_from([1, 0.81]),
            usable_share=st.sampled_from([1, 0.8]),
            rest_share=st.sampled_from([0.9, 0.5, 0, 1]),
            recharge_s=st.sampled_from([1800, 20]),
            horizon_s=st.sampled_from([0] if controller == "guarantee" else [0, 0, 0, 45]),
            controller=st.just(controller),
            ceiling=CEILINGS if controller == "adaptive" else st.just(Ceiling()),
        ).map(lambda design: design if design.has_battery else dataclasses.replace(design, power_kw=0))

    return st.sampled_from([name for name in controllers if (name, terms.measure) != ("window", "step")]).flatmap(alike)


def has_whole_blocks(record, terms):
    """Whether blocks of whole steps, which a budget counts by, follow the clock through midnight."""
    steps = [each.steps(record.step_s) * record.step_s for each in terms.limits]
    return terms.measure != "means" or all(abs(86_400 / each - round(86_400 / each)) < 1e-6 for each in steps)


def slow_loop(record, design):
    start = record.time(0)
    start_s = (start - start.normalize()).value // record.step_ns * record.step_s
    period_starts = record.day_edges[1:-1] if design.budget and design.budget.period == "day" else ()
    return naive.battery(record.read().tolist(), record.step_s, design, start_s, period_starts)


@settings(max_examples=120)
@given(scenes(), st.data())
def test_the_sweep_and_the_trace_match_the_slow_loop(scene, data):
    record, _, terms = scene
    rated_kw, power = terms.rated_kw, record.read().tolist()
    tried = data.draw(st.lists(batteries(terms), min_size=1, max_size=10))
    tried = [each for each in tried if not each.budget or has_whole_blocks(record, terms)]
    for battery, totals in zip(tried, simulate(record, tried), strict=True):
        out, stored, energies = slow_loop(record, battery)
        if not battery.has_battery:  # nothing can run out
            del energies["short"], energies["short_of_power"]
        pieces = [trace for _, trace in traces(record, terms, battery)]
        traced_out = np.concatenate([each.delivered_kw for each in pieces])
        np.testing.assert_allclose(traced_out, out, atol=1e-9 * rated_kw)
        # Where a window's highest output comes twice, the last bit decides whether its range is a rise or a fall.
        scored = traced_out if terms.measure == "range" else out
        assert_totals(totals, expected_scores(scene, scored) | energies, rated_kw)
        assert sum(np.count_nonzero(each.broken) for each in pieces) == totals.violations.sum()
        followed = follow(record, battery)
        np.testing.assert_array_equal(followed.rises + followed.falls, totals.violations)
        traced = np.concatenate([t.stored_kwh for t in pieces])
        np.testing.assert_allclose(np.where(np.isnan(power), np.nan, traced), stored, atol=1e-9 * rated_kw)


@given(scenes(), st.data())
def test_any_battery_keeps_the_books_and_the_laws(scene, data):
    record, _, terms = scene
    battery, rated_kw = data.draw(batteries(terms)), terms.rated_kw
    totals = simulate(record, [battery])[0].summed()
    spent = sum(totals[name] for name in ("delivered", "curtailed", "losses", "stored_change"))
    assert spent == pytest.approx(np.nansum(record.read()) * record.step_s / 3600, abs=1e-9 * rated_kw)
    noise = 1e-9 * rated_kw
    for _, trace in traces(record, terms, battery):
        assert (
            -noise
            <= trace.stored_kwh.min()
            <= trace.stored_kwh.max()
            <= battery.capacity_kwh * battery.usable_share + noise
        )
        assert not np.any(trace.broken > 0), "violates upward"
        assert not np.any(trace.delivered_kw < 0), "negative output"
        assert not np.any(-trace.battery_kw > trace.available_kw), "charges from the grid"
        assert np.abs(trace.battery_kw).max() <= battery.power_kw
        assert battery.has_battery or not np.any(trace.delivered_kw > trace.available_kw)


@given(scenes(), st.data())
def test_changing_the_future_changes_no_earlier_output(scene, data):
    record, _, terms = scene
    design = dataclasses.replace(data.draw(batteries(terms)), horizon_s=0)
    values, now = record.read(), data.draw(st.integers(0, record.length))
    values[now:] = weather(7, record.length, terms.rated_kw)[now:]
    changed = Record.from_values(values, record.time(0), record.step_s, "power")
    one, other = (
        np.concatenate([t.delivered_kw for _, t in traces(each, terms, design)]) for each in (record, changed)
    )
    np.testing.assert_array_equal(one[:now], other[:now])


@pytest.mark.parametrize("measure", MEASURES)
def test_a_budget_is_counted_as_the_operator_counts(measure):
    """The kernel's own count, which feedback and screening use, equals the meter's where blocks are whole steps."""
    # The meter books a longer block's violation at that block's start, before a running plant can know of it.
    further = "6.3 %/30 s" if measure == "means" else "13 %/120 s down; 4.3 %/10 s"
    terms = RampRule(measure=measure, also_limits=further).terms(10)
    record = Record.from_values(weather(3, 9000, 10), "2024-05-01 22:00", 2, "power")
    designs = [Design(kwh, terms, controller="adaptive", ceiling=Ceiling(600, 1)) for kwh in (0, 0.01, 0.1)]
    totals, _ = screen(record, designs, "record", with_energies=False)
    exact = [days.violations.sum() for days in simulate(record, designs)]
    assert totals.violations.tolist() == exact and min(exact) > 0


def test_a_budget_spends_its_share_of_each_period_and_curtails_less():
    values = np.concatenate([np.clip(6 + 4 * np.sin(np.arange(1440) / 3.0 + day), 0, 10) for day in range(4)])
    record, terms = Record.from_values(values, "2024-05-01", 60, "power"), RampRule().terms(10)
    ceilings = [Ceiling(3600), Ceiling(3600, budget=Budget(80, 90, "day"))]
    always, spending = simulate(record, [Design(0, terms, controller="adaptive", ceiling=each) for each in ceilings])
    np.testing.assert_allclose(spending.violations / spending["counted"], 0.08, atol=0.003)
    assert always.violations.sum() < 10 and spending["curtailed"].sum() < 0.8 * always["curtailed"].sum()


def test_a_day_is_traced_with_the_charge_and_the_budget_that_earlier_days_left():
    record, terms = Record.from_values(weather(5, 6 * 1440, 10), "2024-05-01", 60, "power"), RampRule().terms(10)
    designs = [Design(2, terms, controller="adaptive", ceiling=Ceiling(600, 0, Budget(90, 95, "week")))]
    designs += [Design(2, terms, controller="window"), Design.plain("curtail", terms)]
    for design in designs:
        whole = [trace for _, trace in traces(record, terms, design)]
        for date, expected in zip(record.dates, whole, strict=True):
            found = day_trace(record, terms, design, date)
            for name in ("delivered_kw", "stored_kwh", "broken", "change_kw"):
                np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))


def test_windows_longer_than_the_record_take_no_memory_beyond_it():
    record = Record.from_values(weather(2, 2000, 10), "2024-05-01 12:00", 0.001, "power")
    design = Design(0.001, RampRule(window_s=7200).terms(10), controller="window")
    assert state_bytes(design, record) < 1e6
    out, _, energies = naive.battery(record.read().tolist(), 0.001, design)
    assert_totals(simulate(record, [design])[0], energies | {"delivered": np.nansum(out) / 3.6e6}, 10)


@settings(max_examples=300)
@given(scenes(), st.data())
def test_the_guarantee_never_violates_whatever_the_weather(scene, data):
    record, _, terms = scene
    tried = data.draw(st.lists(batteries(terms, ["guarantee"]), min_size=1, max_size=8))
    for days in simulate(record, tried):
        assert not any(days[name].any() for name in ("steps_up", "steps_down", "measured_up", "measured_down", "short"))


@given(scenes(), st.data())
def test_a_battery_gives_the_same_to_the_last_bit_in_any_company(scene, data):
    record, _, terms = scene
    tried = data.draw(st.lists(batteries(terms), min_size=2, max_size=8))
    tried = [
        dataclasses.replace(each, controller=tried[0].controller, horizon_s=0, ceiling=tried[0].ceiling)
        for each in tried
    ]
    (alone,), together = (simulate(record.derive(company, record.source), tried[:company]) for company in (1, 8))
    np.testing.assert_array_equal(alone.values, together[0].values)


def test_a_missing_hour_is_no_violation_and_no_refill():
    values = np.concatenate([[10], np.zeros(5), np.full(3600, math.nan), [10], np.zeros(5)])
    battery = Design(10 / 3600, at_rates(1, 1), rest_share=1)
    (totals,) = simulate(Record.from_values(values, "2024-05-01 11:00", 1, "power"), [battery])
    # It bridges one second of the first fall with 9 kW, gives its last 1 kW, and meets the second fall empty.
    assert totals["discharged"] * 3600 == pytest.approx(10)
    assert totals["steps_down"] == 2


def test_ten_kwh_through_a_battery_of_ninety_percent():
    # 60 kW for ten minutes, which the limit keeps from the grid; then a trickle of sun lets the battery empty.
    record = Record.from_values([0] + [60] * 10, "2024-05-01", 60, "power")
    battery = Design(100, at_rates(0, 1), round_trip=0.9, rest_share=0, recharge_s=60)
    assert simulate(record, [battery])[0]["stored_change"] == pytest.approx(9.487, abs=5e-4)
    full = Design(10 * math.sqrt(0.9), at_rates(1, 1e-9), round_trip=0.9, rest_share=1)
    emptied = simulate(Record.from_values([60] + [0] * 30, "2024-05-01", 60, "power"), [full])[0]
    assert emptied["discharged"] == pytest.approx(9.0)


def test_several_passes_give_what_one_gives(empty_home, monkeypatch):
    record = Record.from_values(weather(1, 5000, 10), "2024-05-01", 60, "power")
    tried = [Design(0.1 * n, at_rates(0.01, 0.01)) for n in range(1, 41)]
    one_by_one = [simulate(record.derive("alone", record.source), [battery])[0]["curtailed"].sum() for battery in tried]
    monkeypatch.setattr(simulate_module, "_BYTES_A_PASS", 1)
    by_day = simulate(record, tried)
    assert [days["curtailed"].sum() for days in by_day] == pytest.approx(one_by_one)
    assert by_day[0]["delivered"].shape == (4,)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("start_s", [0, 40_000])
def test_skipping_long_nights_changes_nothing(measure, start_s):
    # Each day ends in a cliff, so the follower and the windows are still busy at dusk.
    days = [[*np.zeros(330), *(1 + weather(seed, 400, 9)), 10, *np.zeros(709)] for seed in range(3)]
    values = np.concatenate([days[0], np.zeros(1440), *days[1:]])
    record = Record.from_values(values, np.datetime64("2024-05-01") + np.timedelta64(start_s, "s"), 60, "power")
    rule = RampRule(limit=2, measure=measure)
    scene, limits = (record, start_s, rule.terms(10)), StepLimits.under(rule.terms(10), 60)
    baselines = [Baseline(strategy, 1800) for strategy in ("none", "curtail", "perfect", "persistence")]
    for baseline, totals in zip(baselines, run_baselines(record, rule.terms(10), baselines), strict=True):
        out = baseline_loop(baseline.strategy, values.tolist(), limits.rise, limits.fall, 30)
        assert_totals(totals, expected_scores(scene, out), 10)
    for controller in ("standard", "held", "guarantee", "window")[: 3 if measure == "step" else 4]:
        battery = Design(1.3, rule.terms(10), round_trip=0.9, controller=controller)
        out, _, energies = naive.battery(values.tolist(), 60, battery)
        assert_totals(simulate(record, [battery])[0], expected_scores(scene, out) | energies, 10)


@pytest.mark.parametrize("step_s", [0.1, 1, 60])
@pytest.mark.parametrize(("limit", "limit_down"), [(10, None), (30, 4), (4, 30)])
def test_coasting_through_calm_stretches_changes_nothing(step_s, limit, limit_down):
    rule = RampRule(limit=limit, limit_down=limit_down, measure="rolling")
    limits = StepLimits.under(rule.terms(10), step_s)
    # Swells whose slope passes each limit in turn; a dip to recover from; a dusk too dim to recharge in; a long night.
    slopes = np.linspace(0, 1.5, 1500) * max(limits.rise, limits.fall) * np.sin(np.arange(1500) / 3)
    swells = np.maximum(6 + np.cumsum(slopes), 0.1)
    recovery, dusk = [*np.full(40, 2.0), *np.full(1300, 2.3)], np.maximum(0.3 - np.arange(900) * limits.fall / 9, 0.004)
    values = np.concatenate([swells, recovery, [math.nan], dusk, np.zeros(2100), dusk[::-1], np.zeros(30), [9] * 700])
    record = Record.from_values(values, "2024-05-01", step_s, "power")
    kwh, terms = step_s / 3600, rule.terms(10)
    kinds = [
        {"recharge_s": 300 * step_s},
        {"recharge_s": 300 * step_s, "round_trip": 0.81, "rest_share": 0.4},
        {"recharge_s": 40 * step_s, "power_kw": 0.2},
        {"recharge_s": 300 * step_s, "controller": "held", "power_kw": 2},
        {
            "recharge_s": 300 * step_s,
            "controller": "adaptive",
            "ceiling": Ceiling(90 * step_s, 1, Budget(91, 99.3, "record")),
        },
    ]
    for battery in (Design(size * kwh, terms, **kind) for kind in kinds for size in (3.3, 410)):
        # Alone, since a group coasts only when all its batteries can.
        (totals,) = simulate(record, [battery])
        out, _, energies = naive.battery(values.tolist(), step_s, battery)
        assert_totals(totals, expected_scores((record, 0, terms), out) | energies, 10)


@pytest.mark.parametrize("climbing", range(2, 10))
def test_a_battery_whose_drift_overshoots_does_not_coast(climbing):
    # It takes a jump, and gives it back with such losses that it must then charge again, faster than it can.
    values = [*[5.0] * 20, *(5.22 + 0.205 * min(step, climbing) for step in range(40))]
    battery = Design(1, at_rates(0.205, 0.205), power_kw=0.02, round_trip=0.01, recharge_s=1)
    (totals,) = simulate(Record.from_values(values, "2024-05-01", 1, "power"), [battery])
    assert_totals(totals, naive.battery(values, 1, battery)[2], 10)


@pytest.mark.parametrize("dusk", range(600, 1000, 50))
def test_a_battery_rests_at_dusk_and_the_evening_does_not_reach_into_the_morning(dusk):
    # The jump leaves it above its set point, so it is still discharging when the sun has faded.
    evening, morning = [0.1, *np.linspace(3, 0, dusk)], np.linspace(0, 1, 200)
    values = [*evening, *np.zeros(2000 - len(evening)), *morning]
    record = Record.from_values(values, "2024-05-01 23:30", 1, "power")
    battery = Design(1, at_rates(0.02, 0.02), rest_share=0.5, recharge_s=36_000)
    (days,) = simulate(record, [battery])
    assert_totals(days, naive.battery(values, 1, battery)[2], 10)
    assert days["worst_fall"][0] > 0 == days["worst_fall"][1]
