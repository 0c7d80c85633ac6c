"""What the page says and counts under a required compliance."""

import datetime as dt

import numpy as np
import pytest

from dashboard.shared import formats
from dashboard.shared.view import Chart, Table
from dashboard.studies.sizing import doubts, headline
from dashboard.studies.sizing.part_periods import part_decides
from dashboard.studies.sizing.specification import specification
from dashboard.studies.sizing.views import answer, cover, day, definitions, options
from dashboard.studies.sizing.views.shared import sized
from engine import BatteryType, Prices, RampRule, Record, size_battery
from engine.study.model import Study
from engine.study.presets import PRESETS
from tests.engine.study.test_inputs import stored


def minutes(dips_kw):
    """A day from Sunday 2 June for each depth: ten hours at 9 MW, with a dip of three minutes in every thirty."""
    days = [[*[0] * 420, *np.tile(np.repeat([9000, 9000 - kw], [27, 3]), 20), *[0] * 420] for kw in dips_kw]
    return Record.from_values(np.concatenate(days, dtype=float), "2024-06-02 00:00-05:00", 60, "power")


@pytest.fixture
def study():
    plant = {"plant.rated_kw": 20_000, "plant.dc_kw": 26_000, "sizing.sizes": "250,500,1000,1500,2000,3000,6000,12000"}
    rule = {"rule.compliance_pct": 98.5, "rule.period": "week", "sizing.size_power": "false"}
    days = {"data.start": "2021-07-13", "data.end": "2021-07-13"}
    return Study.from_values(PRESETS["utility"].values | plant | rule | days)


def blocks(view, kind):
    return {block.id: block for block in view.flat() if isinstance(block, kind)}


@pytest.mark.parametrize(("dip_kw", "said"), [(2000, "The held controller can do with 400 kWh"), (4000, "")])
def test_a_close_runner_up_is_named_only_if_it_is_cheaper_to_buy(dip_kw, said):
    values = np.append(np.tile(np.repeat([9000.0, 9000 - dip_kw], [4, 2]), 3), [9000] * 400)
    record = Record.from_values(values, "2024-06-01 08:00+00:00", 60, "power")
    cells = BatteryType(max_c_rate=2, controller="best")
    sizing = size_battery(record, 10_000, RampRule(compliance_pct=99.5), cells, Prices(battery_per_kwh=250))
    assert "of lowest lifetime cost" in headline.headline(sizing)[0]
    assert headline.runner_up(sizing).partition(" and ")[0] == said


def test_one_day_that_is_judged_as_a_week_is_named_and_can_be_left_out():
    rule = {"rule.compliance_pct": 99, "rule.period": "week", "plant.rated_kw": 10_000, "battery.max_c_rate": 2}
    study = stored(60, minutes([7000, *[3000] * 7])).replace(rule)
    sizing = sized(study)
    assert "from 27 May 2024, with only 1 day of data" in headline.headline(sizing)[0]
    assert [column.label for column in cover._by_period(sizing).columns[1:]] == ["27 May (1 day)", "3 Jun"]
    whole = study.replace(part_decides(sizing).links[0].changes)
    assert (whole.data.start, whole.data.end) == (dt.date(2024, 6, 3), dt.date(2024, 6, 9))
    assert part_decides(sized(whole)) is None and sized(whole).optimum.battery_kwh < sizing.optimum.battery_kwh
    assert "Only 7 days of data: a year's worst week" in doubts.short_record(sized(whole).case)


def test_violations_are_those_that_compliance_counts_and_no_penalty_is_shown(study):
    sizing, tables = sized(study), blocks(options.tables(study), Table)
    best, record = sizing.optimum, tables["options-record"]
    row = dict(zip((column.label for column in record.columns), record.rows[record.highlight], strict=True))
    violations, counted = row["Violations up"] + row["Violations down"], sizing.case.days_of(best)["counted"].sum()
    assert best.controller == "window" and 100 * (1 - violations / counted) == pytest.approx(best.compliance_pct)
    assert np.count_nonzero(day._day(study).trace.broken) == violations
    assert not [c for c in tables["options-year"].columns if c.label.startswith(("Penalty", "VLCOE"))]
    assert f"worst week {row['Worst week']}" in dict(specification(sizing))["Simulated compliance"]


def test_the_lowest_vlcoe_is_not_held_to_the_controller_that_complies(study):
    free = sized(study.replace({"rule.compliance_pct": None})).optimum
    lowest = sized(study).lowest_vlcoe.optimum
    assert (lowest.controller, lowest.vlcoe) == (free.controller, free.vlcoe)


def test_the_papers_figure_is_doubtful_outside_its_range():
    study = stored(60, minutes([7000])).replace({"plant.rated_kw": 10_000, "sizing.sizes": "100", "rule.limit": 40})
    assert "doubtful" in blocks(definitions.why_answers_differ(study), Table)["definitions"].rows[-1][2]


def test_the_chart_names_what_is_off_its_scale(study):
    sizing = sized(study.replace({"rule.compliance_pct": None}))
    chart: Chart = answer._chart(sizing, {})
    assert f"Off the scale: no control {formats.number(sizing.baselines['none'].vlcoe)}" in chart.reading
