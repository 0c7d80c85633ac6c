"""A long record's first answer from a sample of days, and the exact one that follows."""

import dataclasses

import numpy as np
import pytest

from engine import Study, study_power
from engine.battery import simulate as sweep
from engine.runtime import progress
from engine.sizing.answer import solve
from engine.sizing.case import Case
from engine.sizing.sample import _totals_of
from engine.sizing.search import _lines_of
from engine.study.presets import PRESETS

SUMMER = {"data.start": "2021-06-01", "data.end": "2021-08-09"}


def case_of(preset, **values):
    study = Study.from_values(PRESETS[preset].values | SUMMER | values)
    return Case(study_power(study), study.plant.rated_kw, study.rule, study.battery, study.prices, study.sizing)


def test_a_sample_stands_for_every_day_and_holds_the_worst_where_they_decide():
    case = case_of("published")
    sample, strict = case.estimated().sample, case.changed(rule={"compliance_pct": 100}).estimated().sample
    assert 15 < sample.choice.days.size <= 24 and (sample.choice.stand_in >= 0).all()
    edges, own = case.power.day_edges, sample.power.day_edges
    for place, day in enumerate(sample.choice.days):
        assert sample.choice.stand_in[day] == place
        expected = [*case.power.read(edges[day], edges[day + 1] - 1), np.nan]
        np.testing.assert_allclose(sample.power.read(own[place], own[place + 1]), expected, rtol=1e-6)
    (none,) = case.run_baselines([case.baseline_of("none")])
    assert none.violations.argmax() in strict.choice.days
    (estimate,) = case.estimated().run_baselines([case.baseline_of("none")])
    assert estimate["delivered"].sum() == pytest.approx(none["delivered"].sum(), rel=0.005)
    assert estimate.violations.sum() == pytest.approx(none.violations.sum(), rel=0.05)


def test_days_without_data_stand_for_nothing():
    case = case_of("published")
    values = case.power.read()
    values[case.power.day_edges[3] : case.power.day_edges[20]] = np.nan
    holed = dataclasses.replace(case, power=type(case.power).from_values(values, case.power.time(0), 1, "power"))
    assert holed.estimated().coverage.days == holed.coverage.days == 53


def test_the_first_answer_runs_nothing_through_the_whole_record_and_the_exact_one_little(empty_home, monkeypatch):
    case, whole, counts = case_of("commercial", **{"rule.limit": 11}), sweep._turns, []
    with progress.only_short_work(), pytest.raises(progress.LongWork):
        solve(case)

    def counting(power, teams, *rest):
        counts.extend(map(len, teams if power is case.power else []))
        return whole(power, teams, *rest)

    monkeypatch.setattr(sweep, "_turns", counting)
    solve(case.estimated())
    assert not counts
    solve(case)
    assert 0 < sum(counts) <= 80


def test_an_answer_does_not_depend_on_what_was_cached(tmp_path, monkeypatch):
    def rows(home, *earlier_prices):
        monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / home))
        _lines_of.cache_clear(), _totals_of.cache_clear()
        for price in earlier_prices:
            solve(case_of("published", **{"prices.battery_per_kwh": price}))
        return solve(case_of("published")).to_frame()

    assert rows("cold").equals(rows("warm", 400, 2500))
