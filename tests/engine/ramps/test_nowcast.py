"""A nowcast that is sometimes wrong, between no forecast and the perfect one."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.battery.design import Ceiling, Design
from engine.battery.traces import traces
from engine.ramps.nowcast import Skill, count_alarms, forecast_ceiling
from engine.ramps.rule import RampRule
from engine.series.record import Record
from tests.naive import ramps as naive_ramps
from tests.naive import sizing as naive
from tests.scenes import scenes

TERMS = RampRule().terms(10)


def output(record, design):
    return np.concatenate([trace.delivered_kw for _, trace in traces(record, design.terms, design)])


def ceiling(record, horizon_s, skill):
    return np.concatenate([forecast_ceiling(record, chunk, TERMS, horizon_s, skill) for chunk in record.chunks()])


@pytest.fixture(scope="module")
def days():
    """Sixty days of steady sun in which a cloud comes now and then."""
    rng = np.random.default_rng(1)
    shaded = np.repeat(rng.random(60 * 480) < 0.04, 9)
    lit = np.tile(np.abs(np.arange(4320) - 2160) < 1500, 60)
    sun = np.tile(np.clip(12 - np.abs(np.arange(4320) - 2160) / 125, 0, 9), 60)
    return Record.from_values(sun * lit * np.where(shaded, 0.3, 1), "2024-05-01", 20, "power")


@given(scenes(), st.sampled_from([20, 45, 550]))
def test_all_hits_give_the_perfect_forecast_and_no_alarms_give_none(scene, horizon_s):
    record, _, terms = scene
    rise, fall = terms.up_kw_s * record.step_s, terms.down_kw_s * record.step_s
    steps = max(1, int(horizon_s / record.step_s + 1e-9))
    for hit_pct, strategy in ((100, "perfect"), (0, "curtail")):
        found = output(record, Design(0, terms, horizon_s=horizon_s, skill=Skill(hit_pct)))
        expected = naive_ramps.baseline(strategy, record.read().tolist(), rise, fall, steps)
        np.testing.assert_allclose(found, expected, atol=1e-9 * terms.rated_kw)


@pytest.mark.parametrize(("hit_pct", "false_pct"), [(90, 10), (60, 40), (30, 0)])
def test_the_realised_rates_are_the_stated_ones(days, hit_pct, false_pct):
    counts = count_alarms(days, TERMS, 300, Skill(hit_pct, false_pct))
    assert counts.drops > 500
    assert (counts.hit_pct, counts.false_pct) == pytest.approx((hit_pct, false_pct), abs=3)


def test_false_alarms_and_a_margin_only_lower_the_ceiling(days):
    plain, false, wide = (ceiling(days, 300, Skill(80, *rest)) for rest in ((0, 0), (30, 0), (30, 60)))
    power = days.read()
    bound = [np.count_nonzero(each < power) for each in (plain, false, wide)]
    assert bound[0] * 1.2 < bound[1] < bound[2]
    assert np.all(false[plain < power] <= plain[plain < power] + 1e-9)


def test_false_alarms_cause_no_violation_of_their_own(days):
    def falls(false_pct):
        out = output(days, Design(0, TERMS, horizon_s=600, skill=Skill(100, false_pct, 40)))
        return np.count_nonzero(np.diff(out) < -TERMS.down_kw_s * 20 - 1e-6), out.sum()

    (none, delivered), (with_false, less) = falls(0), falls(50)
    assert none == with_false == 0 and less < delivered


def test_a_day_does_not_depend_on_the_chosen_period_but_on_the_seed(days):
    design = Design(0, TERMS, horizon_s=300, skill=Skill(70, 30, 40))
    part = days.between("2024-05-09", "2024-05-12")
    whole = output(days, design)[days.index("2024-05-09") :][: part.length]
    np.testing.assert_array_equal(output(part, design), whole)
    assert not np.array_equal(output(part, dataclasses.replace(design, skill=Skill(70, 30, 40, seed=1))), whole)


@pytest.mark.parametrize("controller", ["standard", "held", "adaptive", "guarantee", "window"])
@pytest.mark.parametrize("kwh", [0, 0.2])
def test_every_controller_follows_a_nowcast(days, controller, kwh):
    record, skill = days.between("2024-05-01", "2024-05-03"), Skill(70, 30, 40)
    tuned = Ceiling(600, 1) if controller == "adaptive" else Ceiling()
    design = Design(kwh, TERMS, 10 * kwh, horizon_s=300, controller=controller, ceiling=tuned, skill=skill)
    expected, _, _ = naive.battery(record.read().tolist(), 20, design, forecast=ceiling(record, 300, skill))
    np.testing.assert_allclose(output(record, design), expected, atol=1e-8)
