"""The one recommendation: without a battery, tuned, priced by the year, of whole containers, faded, with a nowcast."""

import dataclasses
import itertools

import numpy as np
import pytest

from engine import InputError, Prices, Record, SizingOptions, block_means, size_battery
from engine.battery.design import Quote
from engine.ramps.nowcast import Skill
from engine.sizing import evaluation
from engine.sizing.alternatives import by_requirement
from engine.sizing.answer import solve
from engine.sizing.costs import Year, yearly_cost
from engine.sizing.evaluation import evaluate
from engine.sizing.foresight import nowcast_value
from engine.sizing.question import MARGIN_SHARE
from engine.sizing.sensitivity import resample
from tests.naive import sizing as naive


@pytest.fixture(scope="module")
def roof(oahu):
    """The measured days as ten-second means, with ordinary cells, under 97 % on each day."""
    question = dataclasses.replace(oahu, power=block_means(oahu.power, 10))
    cells = {"max_c_rate": 2, "round_trip_pct": 90, "controller": "best"}
    return question.changed(
        rule={"compliance_pct": 97, "period": "day"}, battery=cells, options={"definition": "balancing"}
    )


def test_the_worked_yearly_cost():
    prices = Prices(discount_pct=6, upkeep_pct=1.5)
    cost = yearly_cost(prices, 0.045, Year(1e8, lost_kwh=242_600), 1_589_100, 15, with_penalties=False)
    assert cost.total == pytest.approx(201_280, abs=10)


def test_a_designs_yearly_cost_matches_a_sum_over_the_years(roof):
    question = roof.changed(prices={"energy_price": 0.08, "fine_per_minute": 0.5, "degradation_pct": 0.5})
    (o,) = evaluate(question, [question.design(1)])
    lost_kwh = (o.curtailed_kwh + o.losses_kwh) * question.coverage.to_year
    minutes = evaluation.days_of(question, o.design).violations.sum() / 6 * question.coverage.to_year
    expected = naive.yearly_cost(question.prices, o.battery_price, 5, lost_kwh, 0.08)
    assert (o.violation_minutes_per_year, o.yearly_cost.fines) == pytest.approx((minutes, 0.5 * minutes))
    assert o.cost == o.yearly_cost.total == pytest.approx(expected + 0.5 * minutes)


def test_a_fine_buys_more_compliance_than_is_required(roof):
    assert solve(roof.changed(prices={"fine_per_minute": 5})).recommended.worst_period_pct > 99.5
    assert solve(roof).recommended.worst_period_pct < 99


@pytest.mark.parametrize("required", [None, 90, 97, 99.5])
def test_best_is_never_dearer_than_one_of_its_controllers(roof, required):
    question = roof.at_compliance(required)
    alone = [solve(question.changed(battery={"controller": name})).recommended for name in question.controllers()]
    assert solve(question).recommended.cost <= min(each.cost for each in alone if each.complies) * (1 + 1e-9)


def test_no_token_battery_is_bought_for_the_sake_of_its_controller(roof):
    for controller in ("window", "held"):
        question = roof.changed(battery={"controller": controller}, prices={"battery_install": 100})
        (bare,) = evaluate(question, [question.design(0)])
        best = solve(
            question.at_compliance(bare.worst_period_pct - 0.01).changed(prices={"energy_price": 0.0})
        ).recommended
        assert best.battery_kwh == 0 and best.passed


def test_a_tuned_design_keeps_a_margin_that_can_be_replaced(roof):
    tuned = roof.changed(battery={"controller": "adaptive"})
    kept, none, wide = (solve(tuned.changed(options={"margin_points": each})).recommended for each in (None, 0, 2))
    assert kept.margin_points >= MARGIN_SHARE * 3 and wide.margin_points >= 2 and none.margin_points >= 0
    assert none.cost <= kept.cost < wide.cost


def test_constants_that_are_given_are_not_tuned(roof):
    given = {"controller": "adaptive", "recovery_s": 777, "headroom": 0.3, "budget_pct": 55}
    row = solve(roof.changed(battery=given)).recommended.row()
    assert {name: row[name] for name in given} == given
    with pytest.raises(InputError, match="required compliance"):
        roof.changed(battery=given, rule={"compliance_pct": None})


def test_under_a_budget_whole_periods_are_resampled(roof):
    tuned = roof.changed(battery={"controller": "adaptive", "budget_pct": 80})
    assert resample(solve(tuned)).draws_periods
    assert resample(solve(tuned.changed(rule={"period": "record"}))) is None
    assert not resample(solve(roof.changed(battery={"controller": "standard"}))).draws_periods


def test_a_stricter_requirement_never_costs_less(roof):
    answer = solve(roof.changed(battery={"controller": "standard"}))
    found = by_requirement(answer)
    assert found[97] is answer.recommended and found[0].strategy == "none"
    assert all(a.cost <= b.cost for a, b in itertools.pairwise(found.values())) and found[100].compliance_pct == 100


def test_the_winner_is_counted_again_and_dropped_if_it_then_fails(roof, empty_home, monkeypatch):
    question = roof.changed(battery={"controller": "standard"})
    first, follow = solve(question, drawn=False).recommended, evaluation.follow  # an answer that is kept apart

    def with_rises(power, design):
        found = follow(power, design)
        return dataclasses.replace(found, rises=found.rises + 500 * (design == first.design))

    monkeypatch.setattr(evaluation, "follow", with_rises)
    second = solve(question).recommended
    assert second.passed and second.battery_kwh > first.battery_kwh


def test_the_smallest_listed_size_can_be_the_answer(roof):
    answer = solve(roof.changed(battery={"controller": "standard"}, options={"sizes": (5, 9)}))
    assert answer.needs_battery and answer.recommended.battery_kwh == 5


def test_a_dark_record_needs_no_battery():
    sizing = size_battery(
        Record.from_values(np.zeros(900), "2024-05-01", 60, "power"), 10, options=SizingOptions(sizes=(1, 2))
    )
    assert not sizing.needs_battery and sizing.recommended.row()["curtailed_pct"] == 0


def test_the_cheapest_whole_number_of_a_container_is_recommended(roof):
    question = roof.changed(battery={"controller": "standard"}, options={"containers": "A: b:0.4:1:700; Big:3:4:4100"})
    answer = solve(question)
    every = [
        dataclasses.replace(question.design(n * kwh), power_kw=n * kw, quote=Quote(n * price, name, n))
        for name, kwh, kw, price in (("A: b", 0.4, 1.0, 700), ("Big", 3, 4.0, 4100))
        for n in range(1, 40)
    ]
    expected = min((each for each in evaluate(question, every) if each.complies), key=lambda each: each.cost)
    assert answer.recommended.design == expected.design and answer.optimum.row()["container"] is None


@pytest.mark.parametrize("text", ["A:1:2", "A:0:1:1", ":1:1:1", "A:1:nan:1", "A:1:1:1;A:2:2:2"])
def test_a_bad_container_is_refused(text):
    with pytest.raises(InputError, match="container"):
        SizingOptions(containers=text)


def test_with_fade_the_rule_holds_at_the_end_of_life(roof):
    question = roof.changed(battery={"controller": "standard", "max_c_rate": None}, rule={"compliance_pct": 99.8})
    new, fading = (solve(question.changed(battery={"end_of_life_pct": pct})).recommended for pct in (100, 80))
    assert fading.battery_kwh == pytest.approx(new.battery_kwh / 0.8, rel=0.03)
    assert evaluate(question, [fading.design.faded(0.8)])[0].passed


@pytest.mark.parametrize("required", [None, 99.5])
def test_cost_rises_as_a_nowcasts_skill_falls(roof, required):
    """Under a loose requirement it need not: a plant that follows every alarm then curtails more than the rule asks."""
    answer = solve(roof.changed(battery={"controller": "standard"}).at_compliance(required))
    costs = [nowcast_value(answer, Skill(hit_pct), 300).with_nowcast.cost for hit_pct in (100, 80, 40, 0)]
    assert costs == sorted(costs) and costs[0] < costs[-1] == pytest.approx(answer.recommended.cost, rel=1e-3)


@pytest.mark.parametrize("prices", [{}, {"energy_price": 0.1}])
def test_a_nowcast_is_recommended_only_below_its_break_even_price(roof, prices):
    question = roof.changed(battery={"controller": "standard"}, prices=prices, options={"nowcast_hit_pct": 95})
    answer = solve(question)
    worth = nowcast_value(answer, question.options.skill, 550).break_even_price
    cheap, dear = (
        solve(question.changed(options={"nowcast_price": worth * share})).recommended for share in (0.95, 1.05)
    )
    assert worth > 0 and cheap.design.skill and cheap.yearly_cost.nowcast == pytest.approx(0.95 * worth)
    assert not dear.design.skill and not answer.recommended.design.skill
