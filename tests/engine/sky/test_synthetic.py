import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.cloud_marks import falls, need_and_violations
from benchmarks.cloud_sites import means_of
from engine.errors import InputError
from engine.plant.parameters import Plant
from engine.plant.power import plant_power
from engine.series.record import Record, Site
from engine.sky.clouds import between_nodes, cloud_field
from engine.sky.example import example_hours
from engine.sky.parameters import LEVELS
from engine.sky.sun import clear_sky_ghi, sun_elevation_deg
from engine.sky.synthetic import generate_means, generate_seconds
from tests.naive.clouds import field_at

SITE = Site(36.1, -79.95)


@pytest.fixture(scope="module")
def month():
    return example_hours().between("2021-04-01", "2021-05-01")


def interval_means(seconds, step_s):
    return seconds.reshape(-1, round(step_s)).mean(axis=1)


def share_of_clear_sky(share, step_s=3600):
    grid = Record.from_values(np.zeros(2 * 86_400 // step_s), "2021-06-01", step_s, "ghi", tz="UTC-5", site=SITE)
    clear = clear_sky_ghi(grid)
    return clear.derive(share, lambda lo, hi: share * clear.read(lo, hi))


@given(st.integers(0, 2**31 - 1), st.integers(-(2**33), 2**33), st.integers(1, 70), st.integers(0, 2))
def test_the_field_is_that_of_the_plain_recursion(seed, first, count, finest):
    weights = np.array([0.3, 1.0, 0.5, 2.0])
    expected = [field_at(seed, place, weights, finest) for place in range(first, first + count)]
    assert cloud_field(seed, first, count, weights[finest:], finest) == pytest.approx(expected, abs=1e-12)


def test_the_example_keeps_each_hours_energy_and_is_dark_at_night():
    hours, means = example_hours(), []
    seconds = generate_seconds(hours)
    for chunk in seconds.chunks():
        means.append(interval_means(chunk.values, 3600))
        elevation = sun_elevation_deg(seconds, chunk.offset, chunk.offset + chunk.values.size)
        assert not chunk.values[elevation < -3].any()
        assert 0 <= chunk.values.min() <= chunk.values.max() < 1500
    np.testing.assert_allclose(np.concatenate(means), hours.read(), rtol=1e-3)
    assert (seconds.length, seconds.synthetic) == (365 * 86_400, True)
    assert "Synthetic" in seconds.notes[0]


@given(
    st.lists(
        st.one_of(st.floats(-50, 1500, width=32).map(lambda x: round(x, 3)), st.sampled_from([0, np.nan])),
        min_size=1,
        max_size=40,
    ),
    st.sampled_from([2, 7, 60, 120, 300, 900, 1800, 3600, 10_800]),
    st.sampled_from(["ghi", "poa", "power"]),
    st.sampled_from([None, SITE, Site(78, 15)]),
    st.sampled_from(["2021-06-01 16:00", "1969-12-31 10:17:03"]),
)
def test_any_record_keeps_its_energy_and_its_gaps(values, step_s, quantity, site, start):
    seconds = generate_seconds(Record.from_values(values, start, step_s, quantity, site=site)).read()
    np.testing.assert_allclose(interval_means(seconds, step_s), np.maximum(values, 0), rtol=2e-3)
    assert np.array_equal(np.isnan(seconds), np.repeat(np.isnan(values), step_s))
    assert not (seconds < 0).any()


def test_the_seconds_do_not_depend_on_how_they_are_cut(month, monkeypatch):
    kept = generate_seconds(month).read(0, 900_000)
    monkeypatch.setattr(Record, "kept", lambda record: record)
    seconds, cuts = generate_seconds(month), [0, 43_201, 43_205, 399_600, 900_000]
    pieces = [seconds.read(lo, hi) for lo, hi in itertools.pairwise(cuts)]
    np.testing.assert_allclose(np.concatenate(pieces), kept, rtol=1e-6)


@given(st.lists(st.floats(0, 1000), min_size=4, max_size=4), st.integers(0, 59), st.integers(1, 120))
def test_the_clear_sky_runs_straight_between_its_nodes(nodes, first, count):
    expected = np.interp(np.arange(count) + first + 0.5, [0, 60, 120, 180], nodes)
    assert between_nodes(np.array(nodes), first, count, 60) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("step_s", [2, 4, 10])
@pytest.mark.parametrize("source_step_s", [3600, 60])
def test_coarser_ticks_have_the_clouds_of_the_seconds(month, source_step_s, step_s):
    source = means_of(generate_seconds(month).between("2021-04-18", "2021-04-21"), source_step_s)
    seconds, coarse = generate_seconds(source, "extreme", 3), generate_means(source, "extreme", 3, step_s)
    assert (coarse.step_s, coarse.start_ns, coarse.synthetic) == (step_s, seconds.start_ns, True)
    assert coarse.notes[: len(seconds.notes)] == seconds.notes
    np.testing.assert_allclose(interval_means(coarse.read(), source_step_s / step_s), source.read(), rtol=2e-3)
    changes = [np.diff(means_of(each, 20).read()) for each in (seconds, coarse)]
    assert np.corrcoef(changes)[0, 1] > 0.95
    assert changes[1].std() == pytest.approx(changes[0].std(), rel=0.07)


def test_like_hours_are_a_smooth_veil_or_broken(month):
    index = month.read() / np.maximum(clear_sky_ghi(month).read(), 1)
    middling = (np.abs(index - 0.6) < 0.15) & (month.read() > 300)
    minutes = means_of(generate_seconds(month), 60).read().reshape(-1, 60)[middling]
    steepest = np.abs(np.diff(minutes)).max(axis=1) / minutes.mean(axis=1)
    assert steepest.min() < 0.1 and steepest.max() > 0.8


def test_another_seed_gives_other_clouds(month):
    first, second = (np.diff(generate_seconds(month, seed=seed).read(0, 345_600)) for seed in (1, 2))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.05


@pytest.mark.parametrize("site", [SITE, None])
def test_nothing_jumps_between_hours(month, site, monkeypatch, empty_home):
    # With a flat field no cloud edge can hide a seam.
    monkeypatch.setattr("engine.sky.clouds.cloud_field", lambda seed, first, count, *_: np.zeros(count))
    seconds = generate_seconds(dataclasses.replace(month, site=site)).read()
    before, across, after = (np.diff(seconds)[first::3600][:719] for first in (3598, 3599, 3600))
    assert np.abs(across - (before + after) / 2).max() < 1


@pytest.mark.parametrize("site", [SITE, None])
@pytest.mark.parametrize("step_s", [3600, 900, 60])
def test_clear_days_stay_clear(step_s, site):
    seconds = generate_seconds(dataclasses.replace(share_of_clear_sky(1.0, step_s), site=site)).read()
    assert np.abs(np.diff(seconds)).max() < 1


def test_overcast_stays_dull_and_middling_hours_break_up():
    assert generate_seconds(share_of_clear_sky(0.15)).read().max() < 250
    noon = generate_seconds(share_of_clear_sky(0.6)).between("2021-06-01 11:00", "2021-06-01 14:00").read()
    assert noon.min() < 400 and noon.max() > 850


def test_steady_minutes_get_no_invented_cloud_shadows():
    noon = generate_seconds(share_of_clear_sky(0.6, 60)).between("2021-06-01 11:00", "2021-06-01 14:00").read()
    assert np.ptp(noon) < 0.2 * noon.mean()


@pytest.mark.parametrize("step_s", [3600, 300])
def test_the_levels_are_in_order(month, step_s):
    source = means_of(generate_seconds(month), step_s)
    powers = [means_of(generate_seconds(source, level), 60).read() / 1000 for level in LEVELS]
    found = [[*need_and_violations(power, 60, 30), *falls(power, (1, 3, 10), 120)] for power in powers]
    assert LEVELS == ("low", "medium", "high", "extreme")
    assert (np.diff(found, axis=0) > 0).all()


def test_power_without_a_site_gets_clouds_below_its_inverters_limit(month):
    hours = dataclasses.replace(plant_power(month, Plant(mounting="tracker", dc_kw=15)), site=None)
    seconds = generate_seconds(hours).read()
    assert seconds.max() == pytest.approx(10, rel=1e-3)
    assert np.diff(seconds).min() < -1
    np.testing.assert_allclose(interval_means(seconds, 3600), hours.read(), rtol=2e-3)


def test_doubtful_records_get_a_note(month):
    assert "check latitude" in generate_seconds(dataclasses.replace(month, site=Site(36, 80))).notes[-1]
    assert (
        "Give the site" in generate_seconds(dataclasses.replace(month.between(end="2021-04-03"), site=None)).notes[-1]
    )


@pytest.mark.parametrize(
    ("step_s", "quantity", "words"),
    [(1, "ghi", "already"), (86_400, "power", "up to 3 hours"), (2.5, "ghi", "whole seconds"), (60, "temp_air", "air")],
)
def test_what_cannot_be_filled_is_refused(step_s, quantity, words):
    with pytest.raises(InputError, match=words):
        generate_seconds(Record.from_values([1, 2], "2021-01-01", step_s, quantity))
