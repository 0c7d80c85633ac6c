"""What the page says and counts under a required compliance."""

import datetime as dt

import numpy as np
import pytest

from dashboard.shared import formats
from dashboard.shared.designs.periods import part_decides
from dashboard.shared.designs.specification import specification
from dashboard.shared.designs.views import answered
from dashboard.shared.view import Chart, Notice, Table, Text
from dashboard.studies.sizing import uncertainty
from dashboard.studies.sizing.figures import capacity
from dashboard.studies.sizing.headline import headline, key_numbers
from dashboard.studies.sizing.views import answer, compliance, cover, day, limits, options
from engine import Record
from engine.sizing.evaluation import days_of
from engine.study.model import Study
from engine.study.presets import PRESETS
from tests.engine.study.test_inputs import stored


def minutes(dips_kw):
    """A day from Sunday 2 June for each depth: ten hours at 9 MW, with a dip of three minutes in every thirty."""
    days = [[*[0] * 420, *np.tile(np.repeat([9000, 9000 - kw], [27, 3]), 20), *[0] * 420] for kw in dips_kw]
    return Record.from_values(np.concatenate(days, dtype=float), "2024-06-02 00:00-05:00", 60, "power")


def on_minutes(dips_kw, **rule):
    plant = {"plant.rated_kw": 10_000, "plant.dc_kw": None, "sizing.size_power": "false"}
    values = PRESETS["utility"].values | plant | {f"rule.{name}": value for name, value in rule.items()}
    return stored(60, minutes(dips_kw)).replace(values)


@pytest.fixture
def study():
    plant = {"plant.rated_kw": 20_000, "plant.dc_kw": 26_000, "sizing.sizes": "250,500,1000,1500,2000,3000,6000,12000"}
    rule = {"rule.compliance_pct": 98.5, "rule.period": "week", "sizing.size_power": "false"}
    days = {"data.start": "2021-07-14", "data.end": "2021-07-14", "battery.controller": "window"}
    return Study.from_values(PRESETS["utility"].values | plant | rule | days)


def blocks(view, kind):
    return {block.id: block for block in view.flat() if isinstance(block, kind)}


def rows_of(table):
    return [dict(zip((column.label for column in table.columns), row, strict=True)) for row in table.rows]


def test_one_day_that_is_judged_as_a_week_is_named_and_can_be_left_out():
    rule = {"rule.compliance_pct": 99, "rule.period": "week", "plant.rated_kw": 10_000, "battery.max_c_rate": 2}
    study = stored(60, minutes([7000, *[3000] * 7])).replace(rule)
    found = answered(study)
    assert "from 27 May 2024, with only 1 day of data" in headline(found).text
    periods = blocks(cover.first_page(study), Table)["decision-periods"]
    assert [column.label for column in periods.columns[1:]] == ["27 May (1 day)", "3 Jun"]
    whole = study.replace(part_decides(found).links[0].changes)
    assert (whole.data.start, whole.data.end) == (dt.date(2024, 6, 3), dt.date(2024, 6, 9))
    assert part_decides(answered(whole)) is None
    assert answered(whole).recommended.battery_kwh < found.recommended.battery_kwh
    assert "Only 7 days of data: a year's worst week" in uncertainty.short_record(answered(whole).question)


def test_violations_are_those_that_compliance_counts_and_no_penalty_is_shown(study):
    found = answered(study)
    best = found.recommended
    table = blocks(options.side_by_side(study), Table)["options-year"]
    row = rows_of(table)[table.highlight]
    violations = np.count_nonzero(day._day(study).trace.broken)
    counted = days_of(found.question, best.design)["counted"].sum()
    assert violations > 0 and 100 * (1 - violations / counted) == pytest.approx(best.compliance_pct)
    assert row["Minutes in violation"] == formats.count(violations / 60 * 365)
    assert not [label for label in row if label.startswith(("Penalty", "VLCOE"))]
    kept = specification(found.question, best)["Simulated compliance"]
    assert f"{row['Compliance, worst week']} in its worst week" in kept


def test_the_main_chart_stacks_the_yearly_cost_from_no_battery_on(study):
    found = answered(study.replace({"prices.energy_price": 0.045, "prices.fine_per_minute": 2}))
    *parts, marker = answer._chart(found, {}).figure["data"]
    totals = dict(zip(parts[0]["x"], np.sum([part["y"] for part in parts], axis=0), strict=True))
    assert [part["name"] for part in parts] == ["Battery", "Lost energy", "Fines"]
    assert next(iter(totals.items())) == ("none", pytest.approx(found.best_without_battery.yearly_cost.total))
    assert totals[marker["x"][0]] == pytest.approx(found.recommended.yearly_cost.total)
    hatched = parts[0]["marker"]["pattern"]["shape"]
    complying = [total for total, hatch in zip(totals.values(), hatched, strict=True) if not hatch]
    assert any(hatched) and min(complying) == totals[marker["x"][0]]
    assert "own LCOE" not in headline(found).text and "own LCOE" in headline(answered(study)).text


def test_the_least_cost_rises_with_the_requirement_and_passes_through_the_recommendation():
    study = on_minutes([2500, 5000], compliance_pct=98.2).replace({"prices.energy_price": 0.05})
    view = compliance.with_other_requirements(study)
    *parts, marker = blocks(view, Chart)["compliance"].figure["data"]
    totals = np.sum([part["y"] for part in parts], axis=0)
    assert (parts[0]["x"][0], totals[0], parts[0]["x"][-1]) == ("none", 0, "100 %")
    assert (np.diff(totals) >= 0).all()
    assert (marker["x"], marker["y"]) == (["98.2 %"], [answered(study).recommended.yearly_cost.total])


def test_a_design_that_only_just_passes_says_so_and_offers_a_margin(study):
    def notice(study):
        return [block for block in answer.settled(study).flat() if isinstance(block, Notice)][-1]

    study = study.replace({"sizing.sizes": None})
    safer = study.replace(next(link.changes for link in notice(study).links if link.label == "Keep a margin"))
    assert "only just passes" in notice(study).text and "only just passes" not in notice(safer).text
    assert answered(safer).recommended.margin_points >= safer.sizing.margin_points > 0


def test_the_papers_figure_is_uncertain_outside_its_range():
    study = stored(60, minutes([7000])).replace({"plant.rated_kw": 10_000, "sizing.sizes": "100", "rule.limit": 40})
    assert "uncertain" in blocks(limits.with_definitions(study), Table)["definitions"].rows[-1][2]


def test_the_chart_names_what_is_off_its_scale(study):
    found = answered(study.replace({"rule.compliance_pct": None, "battery.controller": None}))
    reading = answer.vlcoe_chart(found, {}).reading
    assert f"Off the scale: no control {formats.number(found.baselines['none'].vlcoe)}" in reading


def test_the_day_chart_draws_the_ramp_that_the_rule_measures(study):
    shown = day._day(study)
    out_kw = shown.trace.delivered_kw
    traces = blocks(day.one_day(study), Chart)["day"].figure["data"]
    drawn = next(trace for trace in traces if trace["name"] == "Ramp rate")
    steepest_pct = 100 * np.min(out_kw[60:] - out_kw[:-60]) / 20_000
    assert steepest_pct < -10 and np.nanmin(drawn["y"]) == pytest.approx(steepest_pct)


def test_with_no_battery_needed_the_charts_show_sizes_that_can_be_bought():
    found = answered(on_minutes([500, 3000], compliance_pct=80))
    assert not found.needs_battery
    bars = answer._chart(found, {}).figure["data"][0]["x"]
    assert bars == ["none", "0.100", "0.200", "0.300", "0.500", "0.700", "1.00", "1.40", "2.00"]  # MWh, for 10 MW
    assert min(capacity.curtailment(found)["data"][0]["x"]) >= 0.01


def test_the_price_is_explained_and_energy_is_priced_by_the_mwh(study):
    priced = study.replace({"prices.energy_price": 0.045})
    texts = [block.text for block in options.side_by_side(priced).flat() if isinstance(block, Text)]
    assert "is $250 a kWh, $200 a kW and $150,000 to install." in texts[0]
    assert "energy at $45.0/MWh" in [each.note for each in key_numbers(answered(priced)).items]
