"""Each controller on measured days, and the search among them against brute force."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from engine import InputError, RampRule, Record, Study, block_means, plant_power, read_files
from engine.battery.cells import BatteryType
from engine.battery.traces import traces
from engine.reading import ReadOptions
from engine.sizing.alternatives import by_controller, guaranteed, power_limited
from engine.sizing.answer import solve
from engine.sizing.evaluation import days_of, evaluate
from engine.sizing.question import Question
from engine.study.presets import PRESETS
from tests.naive import sizing as naive

UTILITY = Study.from_values(PRESETS["utility"].values)


def question_of(ghi, study):
    return Question(
        plant_power(ghi, study.plant), study.plant.rated_kw, study.rule, study.battery, study.prices, study.sizing
    )


@pytest.fixture(scope="module")
def roof(oahu):
    cells = {"max_c_rate": 2, "round_trip_pct": 90}
    return oahu.changed(rule={"limit": 10}, battery=cells, options={"definition": "balancing"})


@pytest.fixture(scope="module")
def plant(oahu):
    return question_of(oahu.power.sensor, UTILITY)


@pytest.fixture(scope="module")
def dtu(data, tmp_path_factory):
    options = ReadOptions(column="GHI", tz="UTC")
    return read_files(sorted(data.glob("dtu/*.gz")), options, tmp_path_factory.mktemp("dtu") / "read").record()


@pytest.mark.parametrize(
    ("controller", "kwh", "expected"),
    [
        ("standard", 2, (334.388, 10.547, 1124, 7.321, 5727, 97.344)),
        ("standard", 4, (343.854, 0.305, 77, 0.182, 412, 99.809)),
        ("held", 2, (331.132, 12.731, 820, 1.236, 2237, 98.963)),
        ("held", 4, (343.911, 0.110, 20, 0.057, 139, 99.936)),
        ("guarantee", 2, (213.702, 131.662, 0, 0, 0, 100)),
        ("guarantee", 4, (326.555, 17.342, 0, 0, 0, 100)),
        ("window", 2, (338.434, 6.555, 15745, 8.004, 4251, 98.029)),
        ("window", 4, (344.045, 0.378, 14831, 4.059, 174, 99.919)),
    ],
)
def test_the_measured_table(roof, controller, kwh, expected):
    question = roof.changed(battery={"controller": controller})
    (o,) = evaluate(question, [question.design(kwh)])
    rolling = days_of(question, o.design).violations.sum()
    found = (o.delivered_kwh, o.curtailed_kwh, o.violations_down, o.violation_down_kwh, rolling, o.compliance_pct)
    assert tuple(round(each, 3) for each in found) == expected
    assert o.delivered_kwh + o.curtailed_kwh + o.losses_kwh + o.stored_change_kwh == pytest.approx(346.879, abs=5e-4)


def test_compliance_on_measured_days(roof):
    none, curtail = evaluate(roof, [roof.plain("none"), roof.plain("curtail")])
    assert [days_of(roof, each.design).violations.sum() for each in (none, curtail)] == [42_646, 16_180]
    assert [round(each.compliance_pct, 3) for each in (none, curtail)] == [80.224, 92.497]
    days = days_of(roof, none.design)
    by_day = roof.changed(rule={"period": "day"}).periods.judged_pct(days.violations, days["counted"], 1)
    assert by_day.round(3).tolist() == [78.047, 92.624, 85.904, 84.533, 71.324, 68.909]
    slow = roof.changed(rule={"limit": 2.5, "window_s": 600})
    (none,) = evaluate(slow, [slow.plain("none")])
    assert (days_of(slow, none.design).violations.sum(), round(none.compliance_pct, 3)) == (48_831, 77.010)


def best_fixed(question):
    """Return the best battery among the controllers that are not tuned."""
    names = [name for name in question.changed(battery={"controller": "best"}).controllers() if name != "adaptive"]
    return min(
        (solve(question.changed(battery={"controller": name})).optimum for name in names), key=lambda each: each.cost
    )


def test_of_the_fixed_controllers_the_roof_is_best_held(roof):
    standard, best = solve(roof).optimum, best_fixed(roof)
    assert (standard.battery_kwh, standard.vlcoe) == (pytest.approx(3.7, rel=0.05), pytest.approx(0.1411, rel=1e-3))
    assert (best.battery_kwh, best.vlcoe) == (pytest.approx(2.1, rel=0.05), pytest.approx(0.1286, rel=1e-3))
    assert (
        best.controller == "held" and solve(roof.changed(battery={"controller": "best"})).recommended.vlcoe < best.vlcoe
    )


@pytest.mark.parametrize(
    ("required", "standard_mwh", "best_mwh", "winner"),
    [(None, 10.1, 10.1, "standard"), (98.5, 7.2, 5.2, "window"), (100, 10.6, 10.6, "standard")],
)
def test_no_controller_wins_everywhere(plant, required, standard_mwh, best_mwh, winner):
    question = plant.changed(rule={"compliance_pct": required})
    standard, best = solve(question.changed(battery={"controller": "standard"})).optimum, best_fixed(question)
    # The reference sizes are 5 % apart.
    assert [standard.battery_kwh, best.battery_kwh] == pytest.approx([standard_mwh * 1000, best_mwh * 1000], rel=0.05)
    assert best.controller == winner and solve(question).recommended.cost <= best.cost <= standard.cost


def test_certainty_and_faster_cells_beside_the_fifty_megawatt_answer(plant):
    sizing = solve(plant.changed(rule={"compliance_pct": 100}, battery={"controller": "standard"}))
    sure, bound = guaranteed(sizing), power_limited(sizing)
    assert sure.battery_kwh == pytest.approx(22_600, rel=0.05)
    assert sure.lcoe / sizing.optimum.lcoe == pytest.approx(1.18, abs=0.005)
    stored = [trace.stored_kwh for _, trace in traces(plant.power, plant.terms, sizing.optimum.battery)]
    swing = max(map(np.ptp, np.split(np.concatenate(stored), plant.power.day_edges[1:-1])))
    assert bound.used_share == pytest.approx(swing / (0.85 * sizing.optimum.battery_kwh))
    assert bound.faster.compliance_pct == 100 and bound.faster.lcoe < sizing.optimum.lcoe


def test_cheapest_means_over_the_project_and_not_to_buy(plant):
    question = plant.changed(rule={"compliance_pct": 100}, battery={"max_c_rate": 10, "controller": "standard"})
    best = solve(question).optimum
    grid = [question.design(kwh, kw) for kwh in np.geomspace(2000, 12_000, 24) for kw in np.linspace(20_000, 26_000, 8)]
    passing = [each for each in evaluate(question, grid) if each.compliance_pct == 100]
    cheap = min(passing, key=lambda each: each.battery_price)
    assert cheap.life_years < 5.5 < best.life_years and cheap.lcoe > 1.05 * best.lcoe
    assert best.compliance_pct == 100 and best.lcoe <= min(each.lcoe for each in passing)


@pytest.mark.parametrize("site", ["oahu", "varennes", "dtu"])
@pytest.mark.parametrize(("preset", "required"), [("commercial", None), ("commercial", 99), ("utility", 99.5)])
def test_best_is_what_brute_force_finds(request, data, tmp_path, site, preset, required):
    if site == "varennes":
        ghi = read_files(
            [data / "varennes/20140717_VAR01.csv.gz"], ReadOptions(column="G1 (W/m2)"), tmp_path / "v"
        ).record()
        ghi = block_means(ghi, 1)
    else:
        ghi = request.getfixturevalue("dtu") if site == "dtu" else request.getfixturevalue("oahu").power.sensor
    question = question_of(ghi, Study.from_values(PRESETS[preset].values).replace({"rule.compliance_pct": required}))
    rates = (2, 1.6, 1.2) if question.options.size_power else (2,)
    sizes = np.geomspace(0.01, 1, 64) * question.rated_kw
    dense = [
        question.design(kwh, c * kwh, controller=name)
        for name in question.controllers()
        for c in rates
        for kwh in sizes
    ]
    lowest = min(each.cost for each in evaluate(question, dense) if each.complies)
    best, standard = solve(question).optimum, solve(question.changed(battery={"controller": "standard"})).optimum
    assert best.complies and best.cost <= min(lowest * 1.001, standard.cost)


def test_the_rule_decides_who_competes(roof):
    best = roof.changed(battery={"controller": "best"})
    assert best.controllers() == ["standard", "held", "guarantee", "adaptive"]
    assert best.changed(rule={"compliance_pct": 98, "measure": "means"}).controllers()[-1] == "window"
    assert "window" not in best.changed(rule={"compliance_pct": 98, "measure": "step"}).controllers()
    assert list(by_controller(solve(best.changed(rule={"measure": "means"}))))[-2:] == ["window", "epri"]
    for controller, measure, words in (("window", "step", "on purpose"), ("epri", None, "block means")):
        with pytest.raises(InputError, match=words):
            roof.changed(battery={"controller": controller}, rule={"measure": measure})


def test_a_controllers_own_constants_can_be_overruled(roof):
    def constants(**battery):
        found = roof.changed(battery=battery).design(1)
        return found.rest_share, found.recharge_s

    assert [constants(controller=name) for name in ("held", "guarantee")] == [(0.5, 600), (0.7, 600)]
    assert constants(controller="held", rest_pct=90, recharge_s=1800) == (0.9, 1800)
    assert (BatteryType().rest_pct, BatteryType().replace(controller="held").rest_pct) == (90, 50)
    link = Study.from_query("battery.controller=held&battery.rest_pct=90").to_query()
    assert Study.from_query(link).battery.rest_pct == 90


@pytest.mark.parametrize(("hours", "curtails", "violations"), [(0.1, False, 277), (0.2, False, 70), (0.1, True, 123)])
def test_sams_controller_on_a_measured_year(data, oahu, hours, curtails, violations):
    ghi = pd.concat(pd.read_csv(path)["GHI"] for path in sorted(data.glob("dtu/*.gz")))[:525_600]
    shares = (ghi.reset_index(drop=True).interpolate().bfill() / 1000).clip(0, 1).to_numpy()
    question = dataclasses.replace(
        oahu,
        power=Record.from_values(10 * shares, "2016-01-01", 60, "power"),
        rule=RampRule(limit=1, window_s=600, measure="means"),
        battery=BatteryType(controller="epri", curtail_rises=curtails, power_kw=10, round_trip_pct=100 * 0.96**2),
    )
    (none,), (o,) = evaluate(question, [question.plain("none")]), evaluate(question, [question.design(10 * hours)])
    assert none.violations_up + none.violations_down == pytest.approx(2818, abs=2)
    assert o.violations_up + o.violations_down == pytest.approx(violations, abs=2)
    out = np.concatenate([trace.delivered_kw for _, trace in traces(question.power, question.terms, o.battery)])
    slow = naive.epri(shares.reshape(-1, 10).mean(axis=1), 1 / 6, 0.1, hours, 1, 0.96, curtails)
    np.testing.assert_allclose(out / 10, slow, atol=1e-9)
    assert o.delivered_kwh + o.curtailed_kwh + o.losses_kwh + o.stored_change_kwh == pytest.approx(none.delivered_kwh)


@pytest.mark.parametrize(
    ("site", "required", "period", "added_per_mwh"),
    [
        ("cachoeira", 98, "month", 0.97),
        ("cachoeira", 99.5, "month", 4.07),
        ("bondville", 98, "week", 1.15),
        ("bondville", 99, "week", 2.62),
        ("gatton_plant", 98, "week", 6.33),
    ],
)
def test_tuning_matches_or_beats_a_coarse_grid_on_measured_sites(data, tmp_path, site, required, period, added_per_mwh):
    record = read_files([data / f"sites/{site}_1min.csv.gz"], ReadOptions(), tmp_path / site).record()
    values = {"rule.compliance_pct": required, "rule.period": period, "sizing.margin_points": 0}
    study = UTILITY.replace(values | ({"plant.rated_kw": 3275} if record.quantity == "power" else {}))
    best = solve(question_of(record, study)).recommended
    assert best.passed and best.controller == "adaptive" and 1000 * best.added_cost <= 1.03 * added_per_mwh
    if added_per_mwh == 0.97:
        assert (best.battery_kwh, round(best.curtailed_pct, 2), round(best.worst_period_pct, 2)) == (0, 1.77, 98.06)
