import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.plant.parameters import Plant
from engine.series.record import Record, Site
from engine.sky.sun import clear_sky_ghi, sun_elevation_deg
from engine.worst_case.clear_sky import ClearSky, clear_sky_of
from engine.worst_case.comparison import comparison_of
from engine.worst_case.envelope import Comparison, envelope
from engine.worst_case.motion import Motions, Vector, Window
from engine.worst_case.parameters import WorstCaseOptions
from engine.worst_case.scores import check_bound, score_ratios
from engine.worst_case.shapes import Rectangle
from tests.naive import worst_case as naive

PLANT, CLOUDS = Rectangle(300, 200), Vector(4, 30)
START = "2024-06-21 10:00"


def cloudy(samples, step_s=10, seed=0, start=START):
    random = np.random.default_rng(seed)
    values = 60 + 35 * np.sin(np.cumsum(random.normal(0, 0.2, samples)))
    values[random.random(samples) < 0.03] = np.nan
    return Record.from_values(values, start, step_s, "power")


def compared(record, motions=CLOUDS, minutes=30, kind="centred"):
    return Comparison(record, 100, clear_sky_of(record), PLANT, motions, Window.of(minutes, kind))


@given(st.integers(1, 500), st.integers(2, 40), st.sampled_from(["centred", "trailing"]), st.integers(0, 99))
def test_the_bound_equals_a_plain_loop(samples, minutes, kind, seed):
    record, window = cloudy(samples, seed=seed), Window.of(minutes, kind)
    nodes = np.random.default_rng(seed).uniform(500, 900, 20)
    clear = ClearSky("model", record.start_ns / 1e9, 300, nodes)
    comparison = Comparison(record, 100, clear, PLANT, CLOUDS, window)
    sky = np.interp(np.arange(0.5, samples) * 10, np.arange(20) * 300, nodes)
    reach = [int(seconds // 10) for seconds in (window.before_s, window.after_s)]
    expected = naive.bound(record.read(), sky, *reach, naive.eq6_share(300, 200, 40, 30) / 10)
    np.testing.assert_allclose(envelope(comparison).bound_pct_s, expected, atol=1e-9)
    np.testing.assert_allclose(envelope(comparison, samples // 3).bound_pct_s, expected[samples // 3 :], atol=1e-9)


@pytest.mark.parametrize(("minutes", "safety"), [(2, 1), (10, 1), (30, 1.3), (2, 0.7)])
def test_the_scores_equal_a_plain_loop_across_chunks(minutes, safety, monkeypatch, empty_home):
    monkeypatch.setattr("engine.worst_case.scores.CHUNK_SAMPLES", 1)
    comparison = compared(cloudy(2000, start="2024-06-21 21:00"))
    part, check = envelope(comparison), check_bound(comparison)
    ramps = np.abs(part.ramp_pct_s)
    pairs = ((check.score(minutes, safety), safety * part.bound_pct_s), (check.flat_score(minutes, 1.8), 1.8))
    for score, bound in pairs:
        expected = naive.score(ramps / bound, minutes * 6)
        assert (score.non_compliance_pct, score.overestimation_pct) == pytest.approx(expected)
    assert [day.ramp_pct_s for day in check.days] == [np.nanmax(ramps[:1080]), np.nanmax(ramps[1080:])]


def test_five_of_eight_windows_missed_is_62_5_percent():
    score = score_ratios(np.array([1.1, 2, 1.01, np.inf, 3, 1, 0.5, 0.6, np.nan]))
    assert (score.windows, score.non_compliance_pct) == (8, 62.5)
    assert score.overestimation_pct == pytest.approx(30)


def test_one_sudden_drop_is_one_exceedance_of_known_size():
    record = Record.from_values([90] * 100 + [30] * 100, START, 10, "power")
    check = check_bound(compared(record, Vector(10, 90)))
    assert np.ravel(check.exceedances()) == pytest.approx([6, 6 - 60 * 10 / 300])
    assert [check.steepest.contained(safety) for safety in (1, 3.01)] == [False, True]
    assert not check.exceedances(3.01)[0].size


def test_no_cloud_motion_means_no_estimate_and_no_miss():
    record = Record.from_values([90, 91] * 300 + [30] * 120, START, 10, "power")
    check = check_bound(compared(record, Motions(np.array([record.start_ns / 1e9]), np.array([30.0]), np.zeros(1))))
    assert (check.score(2).windows, check.score(2).missed, check.steepest.contained()) == (8, 0, None)


def test_the_model_takes_out_the_suns_course_and_low_sun():
    record = clear_sky_ghi(Record.from_values(np.zeros(8640), "2024-06-21", 10, "ghi", site=Site(48, 0)))
    bound = envelope(dataclasses.replace(compared(record), full_output=1000)).bound_pct_s
    elevation = sun_elevation_deg(record)
    assert np.isnan(bound[elevation < 10]).all()
    assert bound[elevation > 11].max() < 0.005


def test_the_most_recent_clear_day_is_neither_broken_nor_overcast():
    bell = np.maximum(np.sin(np.linspace(-np.pi / 2, 1.5 * np.pi, 1440)), 0)
    broken = bell * np.where(np.arange(1440) // 20 % 2, 100, 60)
    record = Record.from_values(
        np.hstack([broken, 100 * bell, 30 * bell, 90 * bell, broken]), "2024-06-01", 60, "power"
    )
    noons = np.nanmax(clear_sky_of(record, "recent").values[: 5 * 288].reshape(5, -1), axis=1)
    assert noons == pytest.approx([100, 100, 100, 100, 90], rel=1e-3)
    with pytest.raises(InputError, match="no clear day"):
        clear_sky_of(record.between(None, "2024-06-02"), "recent")


@pytest.mark.parametrize(
    ("record", "motions", "message"),
    [
        (cloudy(50, step_s=3600), None, "needs one at least every 120 s"),
        (cloudy(50), Motions(np.zeros(1), np.ones(1), np.ones(1)), "They must overlap"),
        (cloudy(50), Motions(None, np.ones(1), np.ones(1)), "no column of times"),
        (Record.from_values([5] * 9, START, 1, "power"), None, "never changes"),
        (dataclasses.replace(cloudy(50), site=Site(0, 180)), None, "the sun is below 10°"),
    ],
)
def test_what_cannot_be_checked_says_why(record, motions, message):
    with pytest.raises(InputError, match=message):
        check_bound(comparison_of(record, motions, Plant(), WorstCaseOptions()))


def test_a_ramp_that_just_meets_its_bound_does_not_exceed_it_by_rounding():
    # The clouds cross the plant within a step, so each jump is the whole swing of its window.
    levels = np.repeat(np.random.default_rng(0).uniform(10, 90, 40), 40)
    check = check_bound(compared(Record.from_values(levels, START, 60, "power"), Vector(20, 30)))
    assert np.nanmax(check.ratio) == 1 and not check.exceedances()[0].size
