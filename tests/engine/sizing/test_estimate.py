"""A long record's first answer from coarser means, and the exact one that follows."""

import numpy as np
import pytest

from engine import Study, block_means
from engine.battery import simulate
from engine.runtime import progress
from engine.sizing import answer, search
from engine.sizing.alternatives import by_controller
from engine.sizing.answer import best_batteries, first_answer, solve
from engine.study.presets import PRESETS
from engine.study.sizing import sizing_question

SUMMER = {"data.start": "2021-06-01", "data.end": "2021-07-11"}


def question_of(preset, **values):
    return sizing_question(Study.from_values(PRESETS[preset].values | SUMMER | values))


def steps_s(question):
    return [question.power.step_s, *(steps_s(question.estimate) if question.estimate else [])]


@pytest.mark.parametrize(
    ("preset", "values", "expected"),
    [
        ("utility", {}, [1, 12, 20]),
        ("home", {}, [1, 4, 12]),
        ("utility", {"rule.compliance_pct": 99}, [1, 4, 20]),
        ("utility", {"rule.window_s": 30}, [1, 10]),
        ("utility", {"rule.also_limits": "1 MW/s"}, [1, 12, 20]),
        ("utility", {"rule.also_limits": "10 kW/s"}, [1]),
        ("utility", {"rule.measure": "step"}, [1]),
        ("published", {}, [1]),
        ("utility", {"data.end": "2021-06-09"}, [1]),
    ],
)
def test_the_step_follows_the_plant_the_rule_and_the_definition(preset, values, expected):
    assert steps_s(question_of(preset, **values)) == expected


def test_power_generated_at_the_coarse_step_has_the_same_clouds():
    question = question_of("utility")
    rough, means = question.estimate.power.read(), block_means(question.power, 12).read()
    assert rough.sum() == pytest.approx(means.sum(), rel=0.002)
    assert np.corrcoef(np.diff(rough[::5]), np.diff(means[::5]))[0, 1] > 0.98


def test_the_first_answer_runs_nothing_at_the_full_step_and_the_exact_one_little(empty_home, monkeypatch):
    question, whole, counts = question_of("commercial", **{"rule.limit": 11}), simulate._passes, []
    with progress.only_short_work(), pytest.raises(progress.LongWork):
        solve(question)

    def counting(power, designs, *rest):
        counts.extend([len(designs)] if power.step_s == 1 else [])
        return whole(power, designs, *rest)

    monkeypatch.setattr(simulate, "_passes", counting)
    solve(question.estimate)
    assert not counts
    solve(question)
    assert 0 < sum(counts) <= 80


def test_an_answer_does_not_depend_on_what_was_cached(tmp_path, monkeypatch):
    def rows(home, *earlier_prices):
        monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / home))
        for price in earlier_prices:
            solve(question_of("commercial", **{"prices.battery_per_kwh": price}))
        return solve(question_of("commercial")).to_frame()

    assert rows("cold").equals(rows("warm", 1500))


def test_another_day_or_a_slightly_other_price_runs_nothing_at_the_full_step(empty_home, monkeypatch):
    first = solve(question_of("commercial"))
    with progress.only_short_work():
        dearer = solve(question_of("commercial", **{"prices.battery_per_kwh": 460}))
    assert dearer.recommended.battery_price == first.recommended.battery_price + 10 * first.recommended.battery_kwh
    monkeypatch.setattr(answer, "search", None)
    assert solve(question_of("commercial", **{"sizing.day": "2021-06-05"})).to_frame().equals(first.to_frame())


@pytest.mark.parametrize("rule", [{}, {"rule.compliance_pct": 98, "rule.period": "week"}], ids=["fines", "weekly"])
def test_the_hasty_search_ends_within_a_percent_of_the_thorough_one(rule, monkeypatch):
    question = question_of("commercial", **rule).estimate

    def costs():
        finalists = search.search(question).finalists
        return [min(x.added_cost for x in finalists if x.complies and bool(x.battery) == has) for has in (True, False)]

    hasty = costs()
    monkeypatch.setattr(search, "_is_hasty", lambda _: False)
    assert hasty == pytest.approx(costs(), rel=0.01)


def test_a_rival_that_looks_cheaper_on_means_is_sized_on_every_second():
    question = question_of("commercial", **{"battery.controller": "standard"})
    own, rivals = solve(question).optimum, by_controller(solve(question), coarse=True)
    held = best_batteries(question.changed(battery={"controller": "held"})).optimum
    assert rivals["held"] == held and held.cost < own.cost
    assert rivals["guarantee"] == best_batteries(question.changed(battery={"controller": "guarantee"}).estimate).optimum


def test_where_means_would_change_the_cost_the_first_answer_is_the_best_round_size():
    question = question_of("published", **{"prices.penalty_down": 35})
    first, exact = first_answer(question), solve(question).recommended
    assert first.question.is_estimate and first.question.power.step_s == 1
    assert exact.added_cost <= first.recommended.added_cost <= 1.05 * exact.added_cost and exact.battery
    assert first_answer(question.changed(rule={"measure": "step", "compliance_pct": 99})) is None
