import plotly.graph_objects as go
import pytest

import engine
from dashboard.exports.contents import gather
from dashboard.exports.inputs import input_groups
from dashboard.shared import formats
from dashboard.shared.page import ANSWER
from dashboard.shared.view import Chart, KeyNumbers, Link, Notice, Sentence, Table
from dashboard.studies.hybrid.page import PAGE
from dashboard.studies.hybrid.views import answer
from dashboard.studies.results import build_view
from engine.study.model import Study
from tests.stored import add_files


@pytest.fixture(scope="module")
def study(files):
    values = {"data.dataset": add_files(files / "light.csv"), "plant.rated_kw": 100, "plant.dc_kw": 160}
    values |= {"hybrid.prices": add_files(files / "prices.csv", quantity="price"), "hybrid.battery_kw": 100}
    return Study.from_values(values | {"rule.compliance_pct": 99.5, "prices.battery_per_kwh": 100})


def shown(study, kind, part=ANSWER):
    return [block for block in build_view("/hybrid", part, study).flat() if isinstance(block, kind)]


def test_the_answer_is_the_librarys_in_the_prices_currency(study):
    found = engine.hybrid_study(study)
    numbers = {each.label: each for each in shown(study, KeyNumbers)[0].items}
    assert numbers["The battery earns"].exact == (pytest.approx(found.returns.earned_per_year), "€")
    assert numbers["Cost of the rule"].value == formats.money(found.rule_cost * 365 / 4, "€")
    assert numbers["Net present value"].value == formats.money(found.returns.npv, "€")
    sentence = shown(study, Sentence)[0].text
    assert "100 kW and 400 kWh" in sentence and "keeps the rule" in sentence and "A separate battery of" in sentence
    warning = shown(study, Notice)[0]
    assert warning.title == "The market prices are in €, and the battery's costs in $"
    assert not any("$" in each.line for each in shown(study.replace(warning.links[0].changes), Notice))


@pytest.mark.parametrize("part", [ANSWER, *(tab.id for tab in PAGE.tabs)])
def test_every_part_has_a_sound_chart_and_no_dollars(study, part):
    view = build_view("/hybrid", part, study.replace({"prices.currency": "€"}))
    charts = [block for block in view.flat() if isinstance(block, Chart)]
    assert charts and all(go.Figure(chart.figure).data for chart in charts)
    assert "$" not in view.model_dump_json() and "&#36;" not in view.model_dump_json()


def test_the_months_add_up_to_the_revenue(study):
    found = engine.hybrid_study(study)
    alone, hybrid = shown(study, Chart, "revenue")[0].figure["data"]
    assert (sum(alone["y"]), sum(hybrid["y"])) == pytest.approx((found.revenue_pv_only, found.revenue))


def test_the_best_pair_can_be_taken(study):
    study = study.replace({"hybrid.battery_kwh": 200})
    (link,) = shown(study, Link, "sizes")
    best = engine.hybrid_study(study.replace(link.changes))
    assert best.passed and best.returns.npv >= engine.hybrid_study(study).returns.npv
    assert formats.energy(best.chosen.design.battery_kwh) in shown(study, Sentence, "sizes")[0].text


def test_each_coupling_has_its_own_efficiency_and_price(study):
    own = study.replace({"hybrid.dc_round_trip_pct": 93, "hybrid.dc_per_kw": 80, "prices.battery_per_kw": 200})
    rows = {row[0]: row[1:] for row in formats.table_texts(shown(own, Table, "coupling")[0])}
    assert (rows["Round trip"], rows["Investment"]) == (["100 %", "93.0 %"], ["€61,000", "€49,000"])
    assert rows["Clipped energy recovered a year"][0] == "0 kWh" != rows["Clipped energy recovered a year"][1]


def test_data_without_prices_is_offered_illustrative_ones(study):
    bare = study.replace({"hybrid.prices": None})
    assert shown(bare, Sentence)[0].text.startswith("There is no price for the energy yet")
    priced = bare.replace(shown(bare, Link)[1].changes)
    assert any("The prices are illustrative" in each.text for each in shown(priced, Notice))


def test_a_days_download_holds_its_revenue(study):
    dated = study.replace({"hybrid.day": "2024-06-03"})
    (table,) = PAGE.downloads["day"](dated)
    revenue = shown(dated, KeyNumbers, "day")[0].items[0].exact[0]
    assert len(table) == 1440 and table.delivered_kw @ table.price_per_kwh / 60 == pytest.approx(revenue)


def test_a_report_restates_the_battery_and_the_prices_that_were_taken(study):
    contents = gather(study, ["hybrid"])
    rows = {row.name: row.text for group in input_groups(contents).values() for row in group}
    assert (rows["hybrid.battery_kwh"], rows["prices.battery_per_kwh"]) == ("400 kWh", "100 € per kWh")
    assert [part.label for part in contents.parts() if not part.failed] == ["", "Revenue"]


@pytest.mark.exhaustive
def test_the_first_answer_is_near_the_exact_one():
    summer = Study.from_values({"plant.rated_kw": 5000, "data.start": "2021-06-01", "data.end": "2021-07-10"})
    first, exact = (build(summer).blocks[1].items[0].exact[0] for build in (answer.estimate, answer.exact))
    assert first == pytest.approx(exact, rel=0.03)


def test_own_prices_under_the_examples_sun_are_pointed_out(study):
    assert not any("Miami" in each.line for each in shown(study, Notice))
    days = {"data.dataset": None, "data.start": "2021-06-02", "data.end": "2021-06-03", "prices.currency": "€"}
    assert any("Miami" in each.line and each.level == "warning" for each in shown(study.replace(days), Notice))


def test_the_price_entered_for_sizing_is_offered(study):
    unpriced = study.replace({"hybrid.prices": None, "prices.energy_price": 0.06})
    assert unpriced.replace(shown(unpriced, Link)[-1].changes).hybrid.price == 0.06
