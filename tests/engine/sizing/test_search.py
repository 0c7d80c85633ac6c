import dataclasses
import math

import numpy as np
import pytest

from engine.battery import simulate as sweep
from engine.battery.cycles import DEPTH_EDGES_PCT, cycles_by_depth
from engine.battery.design import Design
from engine.battery.traces import day_trace, traces
from engine.errors import InputError
from engine.ramps.totals import Totals
from engine.series.record import Record, Site
from engine.series.resample import block_means
from engine.sizing.answer import best_batteries, solve
from engine.sizing.coverage import coverage
from engine.sizing.evaluation import days_of, evaluate
from engine.sizing.foresight import foresight, perfect_with_battery
from engine.sizing.option import Outcome
from engine.sizing.polynomial import fit_limits
from engine.sizing.power_map import power_map
from engine.sizing.pricing import price
from engine.sizing.released import Sizing, size_battery
from engine.sizing.sensitivity import resample, tornado
from engine.sizing.traces import worst_day
from engine.study.inputs import study_power
from engine.study.model import Study
from engine.study.presets import PRESETS
from tests.naive import sizing as naive
from tests.scenes import at_rates

ORDINARY = {"max_c_rate": 2, "round_trip_pct": 90}


def brute_force(question, low_kwh=0.02, high_kwh=30):
    return evaluate(question, [question.design(kwh) for kwh in np.geomspace(low_kwh, high_kwh, 400)])


def sized(study):
    return size_battery(study_power(study), study.plant.rated_kw, study.rule, study.battery, study.prices, study.sizing)


@pytest.mark.parametrize("definition", ["published", "balancing"])
@pytest.mark.parametrize("cells", [{}, {"max_c_rate": 6, "round_trip_pct": 90, "ageing": True}])
def test_the_search_finds_what_brute_force_finds(oahu, definition, cells):
    question = oahu.changed(options={"definition": definition}, battery=cells)
    curve = best_batteries(question, drawn=True)
    dense = brute_force(question)
    lowest = min(option.vlcoe for option in dense)
    assert curve.optimum.vlcoe <= lowest * 1.0002
    near = [option.battery_kwh for option in dense if option.vlcoe <= curve.optimum.vlcoe * 1.01]
    # The ends are interpolated between rungs up to 20 % apart, so they are known to half of that.
    assert curve.near_kwh[1] == pytest.approx(max(near), rel=0.1)
    assert curve.at_edge or curve.near_kwh[0] == pytest.approx(min(near), rel=0.1)


def test_the_two_definitions_and_ordinary_cells_on_measured_days(oahu):
    sizing = Sizing.of(oahu)
    assert 0.2 <= sizing.optimum.battery_kwh <= 0.3
    assert 1.0 <= sizing.other_definition.optimum.battery_kwh <= 1.1
    assert sizing.ordinary_cells.optimum.battery_kwh == pytest.approx(3.8, abs=0.2)
    assert sizing.better_without_battery is None, "the perfect forecast is cheaper, but only a bound"
    (published,) = evaluate(oahu, [oahu.design(0.3)])
    flows = np.concatenate([trace.battery_kw for _, trace in traces(oahu.power, oahu.terms, published.battery)])
    assert flows.max() == pytest.approx(9, abs=0.5)
    assert published.c_rate == np.abs(flows).max() / 0.3
    assert published.worst_minute_kw == pytest.approx(9, abs=0.5)


def test_with_ordinary_cells_curtailment_wins_by_the_published_definition(oahu):
    assert solve(oahu.changed(battery=ORDINARY)).recommended.strategy == "curtail"


def test_the_published_optimum_grows_with_the_step(oahu):
    optima = []
    for step_s, kwh in ((1, 0.24), (10, 0.43), (60, 0.57)):
        curve = solve(dataclasses.replace(oahu, power=block_means(oahu.power, step_s))).curve
        # The curve is jagged: at 10 s, 0.372 kWh is 0.03 % cheaper than the reference's 0.43.
        at_reference = min(o.vlcoe for o in curve.batteries if o.battery_kwh == pytest.approx(kwh, rel=0.03))
        assert at_reference == pytest.approx(curve.optimum.vlcoe, rel=5e-4)
        optima.append(curve.optimum.battery_kwh)
    assert optima == sorted(optima) and optima[::2] == pytest.approx([0.24, 0.57], rel=0.03)


@pytest.mark.parametrize("rated_kw", [1, 1e6])
def test_the_answer_scales_with_the_plant(oahu, rated_kw):
    factor = rated_kw / 10
    power = oahu.power.derive(factor, lambda lo, hi: oahu.power.read(lo, hi) * factor)
    question = dataclasses.replace(oahu, power=power, rated_kw=rated_kw).changed(
        prices={"battery_install": 1000 * factor}
    )
    own, scaled = solve(oahu).optimum, solve(question).optimum
    assert (scaled.battery_kwh / factor, scaled.vlcoe) == pytest.approx((own.battery_kwh, own.vlcoe))


@pytest.fixture
def simulated(empty_home, monkeypatch):
    """The batteries that have been run, and not found in the cache."""
    batteries, whole = [], sweep.Group.__init__
    monkeypatch.setattr(
        sweep.Group, "__init__", lambda group, tried, *rest: (batteries.extend(tried), whole(group, tried, *rest))[1]
    )
    return batteries


def test_a_change_of_price_reruns_only_the_refinement(oahu, simulated):
    solve(oahu)
    first_run = len(simulated)
    simulated.clear()
    solve(oahu.changed(prices={"discount_pct": 4.001}))
    assert not simulated
    moved = solve(oahu.changed(prices={"battery_per_kwh": 700}))
    assert 0 < len(simulated) < first_run / 2
    assert moved.optimum.battery_kwh > 0.3


def test_the_strategies_without_a_battery_share_the_batteries_pass(oahu, empty_home, monkeypatch):
    passes, whole = [], Record.chunks
    plain = [oahu.plain(strategy) for strategy in ("none", "curtail", "perfect", "persistence")]
    assert oahu.coverage.days == 6
    monkeypatch.setattr(Record, "chunks", lambda record, *how: (passes.append(how[0]), whole(record, *how))[1])
    shared = evaluate(oahu, [*plain, oahu.design(1)])[:4]
    assert passes == ["Simulating designs"]
    monkeypatch.setattr("engine.runtime.cache.load", lambda *_, **__: None)
    assert [option.vlcoe for option in evaluate(oahu, plain)] == [option.vlcoe for option in shared]


def test_an_edge_is_never_called_an_optimum(oahu):
    assert solve(oahu.changed(options={"sizes": (1, 2, 3)})).at_edge
    assert not solve(oahu.changed(options={"sizes": (0.1, 0.3, 1)})).at_edge
    steady = size_battery(Record.from_values(np.full(600, 5.0), "2024-05-01", 60, "power"), 10)
    assert steady.at_edge
    assert steady.better_without_battery.strategy == "none"


def test_short_dark_and_coarse_records():
    flicker = np.tile([1.0, 9.0], 150)
    short = size_battery(Record.from_values(flicker, "2024-05-01", 60, "power"), 10)
    assert short.optimum is None
    assert short.baselines["none"].violations_up == 150
    assert math.isnan(short.baselines["none"].vlcoe)
    assert size_battery(Record.from_values(np.zeros(900), "2024-05-01", 60, "power"), 10).optimum is None
    with pytest.raises(InputError, match="too coarse"):
        size_battery(Record.from_values(flicker, "2024-05-01", 61, "power"), 10)
    with pytest.raises(InputError, match="only gaps"):
        size_battery(Record.from_values([math.nan] * 9, "2024-05-01", 60, "power"), 10)


def test_a_summer_week_stands_for_more_of_the_year_than_a_winter_week():
    def to_year(start, season):
        return coverage(Record.from_values(np.ones(7 * 1440), start, 60, "power", site=Site(52, 0)), season).to_year

    assert to_year("2024-06-18", False) == pytest.approx(365 / 7)
    assert to_year("2024-06-18", True) < 0.6 * 365 / 7
    assert to_year("2024-12-18", True) > 4 * 365 / 7


@pytest.mark.parametrize("measure", [None, "range", "means"])
def test_the_cheapest_battery_that_reaches_a_compliance(oahu, measure):
    question = oahu.changed(rule={"compliance_pct": 98.5, "measure": measure}, battery=ORDINARY)
    best = solve(question).optimum
    dense = evaluate(question, [question.design(kwh) for kwh in np.geomspace(0.5, 8, 96)])
    assert best.compliance_pct >= 98.5
    assert best.battery_kwh == pytest.approx(min(o.battery_kwh for o in dense if o.compliance_pct >= 98.5), rel=0.03)


def test_a_compliance_out_of_reach_names_power_as_the_cause(oahu):
    sizing = solve(oahu.changed(rule={"compliance_pct": 99.9}, battery={"power_kw": 1}))
    assert sizing.optimum is None
    assert (
        sizing.recommended.ran_out_of_power > 0 == sizing.recommended.ran_out_of_energy
        and not sizing.has_recommendation
    )


def test_limits_in_megawatts_equal_those_in_percent(oahu):
    in_mw = oahu.changed(rule={"unit": "mw", "limit": 0.002, "limit_down": 0.0005})
    in_pct = oahu.changed(rule={"limit": 20, "limit_down": 5})
    assert dataclasses.astuple(in_mw.terms.limits[0]) == pytest.approx(dataclasses.astuple(in_pct.terms.limits[0]))
    assert in_mw.at_limit(10).rule.limit_down == 2.5


def test_another_limit_holds_for_falls_where_only_they_are_limited(oahu):
    question = oahu.changed(rule={"direction": "down", "limit_down": 2}).at_limit(10)
    assert question.terms.down_kw_s * 60 == pytest.approx(1) and question.terms.up_kw_s == math.inf


def test_the_polynomial_goes_through_three_optima(oahu):
    fit = fit_limits(oahu, (5, 10, 20))
    for limit in (5, 10, 20):
        assert np.polyval(fit.polynomial, limit) == pytest.approx(solve(oahu.at_limit(limit)).optimum.battery_kwh)
    assert fit.holds_for_pct_min == (5, 20)
    five = fit_limits(oahu, (5, 7.5, 10, 15, 20))
    optima = [each.recommended.battery_kwh for each in five.answers.values()]
    assert five.r_squared == pytest.approx(
        np.corrcoef(optima, np.polyval(five.polynomial, list(five.answers)))[0, 1] ** 2
    )
    assert fit_limits(oahu, (5, 10)).polynomial is None


def test_power_and_energy_together_match_a_dense_grid(oahu):
    options = {"definition": "balancing", "size_power": True}
    question = oahu.changed(battery={"max_c_rate": 6}, prices={"battery_per_kw": 600}, options=options)
    grid, best = power_map(solve(question)), solve(question).optimum
    dense = evaluate(
        question, [question.design(kwh, kw) for kwh in np.linspace(0.7, 2, 27) for kw in np.linspace(3, 9, 25)]
    )
    assert (len(grid.cells), len(grid.cells[0])) == (16, 32)
    assert best.vlcoe <= min(option.vlcoe for option in dense) * 1.001
    assert best.battery_price == pytest.approx(1159 * best.battery_kwh + 600 * best.battery_kw + 1000)
    assert grid.cells[-1][0] is None, "past the C-rate"


def test_the_fifty_megawatt_preset_has_an_interior_optimum_within_its_c_rate():
    study = Study.from_values(PRESETS["utility"].values | {"data.start": "2021-05-01", "data.end": "2021-06-30"})
    sizing = sized(study)
    grid, best = power_map(sizing), sizing.optimum
    assert not sizing.at_edge
    assert sizing.better_without_battery is None
    assert grid.powers_kw[0] < best.battery_kw < grid.powers_kw[-1]
    assert grid.capacities_kwh[0] < best.battery_kwh < grid.capacities_kwh[-1]
    assert best.c_rate <= study.battery.max_c_rate


def test_life_is_the_shorter_of_calendar_and_cycle_life(oahu):
    question = oahu.changed(battery={"ageing": True, "calendar_years": 15, "cycle_life": 6000})
    small, large = evaluate(question, [question.design(0.3), question.design(30)])
    drawn_kwh = days_of(question, small.design)["discharged"].sum() * 365 / 6
    assert small.life_years == pytest.approx(6000 / (drawn_kwh / 0.3))
    assert small.life_years < 15 == pytest.approx(large.life_years)


def test_rainflow_on_cycles_worked_by_hand():
    # The output cannot move from 10 kW, so the battery takes every swing: 1 % of its 10 kWh is 6 kW for a minute.
    swings_pct = [-45, 15, -15, 45, -0.5, 0.5, -7, 7]
    power = [10.0] + [10 + 6 * math.copysign(0.5, swing) for swing in swings_pct for _ in range(round(2 * abs(swing)))]
    record, battery = Record.from_values(power, "2024-05-01 22:00", 60, "power"), Design(10, at_rates(0, 0))
    counts = cycles_by_depth(record, battery)
    assert {depth: count for depth, count in zip(DEPTH_EDGES_PCT, counts, strict=False) if count} == {
        5: 1,
        10: 1,
        40: 1,
    }


def test_the_forecast_breaks_even_where_its_vlcoe_crosses_the_batterys(oahu):
    sizing = solve(oahu)
    found, level = foresight(sizing), sizing.optimum.vlcoe

    def alone(horizon_s):
        question = oahu.changed(options={"horizon_s": horizon_s})
        return evaluate(question, [question.plain("perfect")])[0].vlcoe

    assert alone(found.break_even_s) <= level < alone(found.break_even_s * 0.97)
    assert perfect_with_battery(oahu)[62].vlcoe < min(level, alone(62))


def test_the_tornado_matches_pricing_each_battery_year_by_year(oahu):
    sizing = solve(oahu)
    swings = tornado(sizing)
    assert swings[0].name == "pv_per_kw"
    assert "penalty_up" not in [swing.name for swing in swings], "no battery violates upward"
    for swing in swings:
        for factor, found in ((0.7, swing.low), (1.3, swing.high)):
            prices = oahu.prices.replace(**{swing.name: getattr(oahu.prices, swing.name) * factor})

            def vlcoe(option, prices=prices):
                year = (
                    np.array([option.delivered_kwh + option.stored_change_kwh, 0, option.violation_down_kwh]) * 365 / 6
                )
                bought = prices.battery_per_kwh * option.battery_kwh + prices.battery_install * bool(option.battery)
                return naive.vlcoe(prices, 10, *year, bought, 5)

            assert found.vlcoe == pytest.approx(min(map(vlcoe, [sizing.baselines["curtail"], *sizing.curve.batteries])))


def test_six_days_look_less_certain_than_a_year():
    def spread(study):
        sizing = sized(study.replace({"sizing.definition": "balancing"}))
        found = resample(sizing)
        assert found.capacity_kwh[0] <= sizing.recommended.battery_kwh <= found.capacity_kwh[1]
        assert found.vlcoe[0] < sizing.recommended.vlcoe < found.vlcoe[1]
        return np.array([1 - found.capacity_kwh[0] / found.capacity_kwh[1], 1 - found.vlcoe[0] / found.vlcoe[1]])

    assert all(spread(Study.from_values({"data.start": "2021-06-01", "data.end": "2021-06-06"})) > spread(Study()))


def test_two_days_resample_to_their_three_mixtures(oahu):
    question = dataclasses.replace(oahu, power=oahu.power.between("2010-03-23", "2010-03-25")).changed(
        options={"sizes": (0.3,)}
    )
    design = question.design(0.3)
    days = days_of(question, design)
    twice = [Outcome(design, Totals(days.values[:, [day, day]]).summed(), None, 100, 100) for day in (0, 1)]
    answer = dataclasses.replace(solve(question), baselines={})
    assert resample(answer).vlcoe == pytest.approx(sorted(each.vlcoe for each in price(question, twice)))


def test_the_days_traces_add_up_to_the_headline_count(oahu):
    best = solve(oahu).optimum
    counts = {
        date: np.count_nonzero(day_trace(oahu.power, oahu.count_terms, best.battery, date).broken)
        for date in oahu.power.dates
    }
    assert sum(counts.values()) == best.violations_down
    energies = days_of(oahu, best.design)["published_down"]
    assert worst_day(oahu, best.battery) == oahu.power.dates[energies.argmax()]
