"""Every tab, the report and the workbook speak of the same design."""

import html
import re

import pytest

from dashboard.exports.contents import gather
from dashboard.exports.workbook import workbook_bytes
from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.views import answered
from dashboard.shared.view import Chart, KeyNumbers, Notice, Table
from dashboard.studies.sizing.page import PAGE
from tests.dashboard.exports.test_exports import markup, sheets
from tests.dashboard.studies.sizing.test_requirement import blocks, on_minutes, rows_of


@pytest.mark.parametrize(("required_pct", "has_battery"), [(99, True), (96, False)])
def test_every_tab_and_export_names_the_recommended_design(required_pct, has_battery):
    study = on_minutes([1500, 5000, 800], compliance_pct=required_pct).replace({"sizing.fit_limits": "8,10,12"})
    found = answered(study)
    best = found.recommended
    assert found.has_recommendation and found.needs_battery == has_battery
    contents = gather(study, ["sizing:all"])
    views = dict(zip(["answer", *(tab.id for tab in PAGE.tabs)], (part.view for part in contents.parts()), strict=True))
    assert not any(part.failed for part in contents.parts())
    size, curtailed = words.size(best), formats.percent(best.curtailed_pct)
    capacity = formats.energy(best.battery_kwh) if has_battery else "none"

    sentence = contents.chapters[0].lead.text
    numbers = {
        item.label: item.value for each in views["answer"].flat() if isinstance(each, KeyNumbers) for item in each.items
    }
    assert size in sentence and f"curtails {curtailed}" in sentence and numbers["Curtailed"] == curtailed
    assert len([each for each in views["answer"].flat() if isinstance(each, Notice)]) <= 2

    tables = {name: table for view in views.values() for name, table in blocks(view, Table).items()}
    marked = {name: rows_of(table)[table.highlight] for name, table in tables.items() if table.highlight is not None}
    assert set(marked) == {"options-year", "requirements", "controllers"}
    assert marked["options-year"]["Option"] == words.name(best)
    for name in ("requirements", "controllers"):
        assert (marked[name]["Battery"], marked[name]["Curtailed"]) == (capacity, curtailed)
    assert tables["specification"].title == f"Specification: {size}"
    assert ["Curtailment", curtailed] in [row[:2] for row in tables["specification"].rows]

    charts = {name: chart for view in views.values() for name, chart in blocks(view, Chart).items()}
    names = [trace["name"] for chart in charts.values() for trace in chart.figure["data"]]
    assert {name for name in names if name.startswith("Recommended")} == {f"Recommended: {size}"}
    assert charts["day"].title.endswith(words.name(best))
    assert charts["compliance-by-period"].figure["data"][0]["name"] == words.name(best)
    optima = charts["optimum-by-limit"].figure["data"][0]
    assert optima["y"][optima["x"].index(10)] == pytest.approx(best.battery_kwh / 1000)
    assert ("cycles" in charts) == ("power-map" in charts) == has_battery

    report = html.unescape(re.sub("<[^>]*>", "", re.sub("<script.*?</script>", "", markup(contents), flags=re.DOTALL)))
    assert sentence in report and f"Specification: {size}" in report
    summary = {row[0]: row[1] for row in sheets(workbook_bytes(contents))["Summary"] if len(row) > 1}
    assert summary["Curtailed"] == pytest.approx(best.curtailed_pct, rel=1e-12)
    assert summary["Yearly cost"] == pytest.approx(best.yearly_cost.total, rel=1e-12)
    if has_battery:
        assert (summary["Best battery"], summary["Price to buy"]) == pytest.approx(
            (best.battery_kwh, best.battery_price)
        )
    else:
        assert formats.energy(found.optimum.battery_kwh) not in report


def test_there_are_seven_tabs_and_each_earlier_one_leads_to_a_block_that_is_there():
    study = on_minutes([5000], compliance_pct=99).replace({"battery.controller": None})
    assert len(PAGE.tabs) == 7
    for tab in (tab for tab in PAGE.tabs if tab.formerly):
        assert set(tab.formerly.values()) <= set(blocks(tab.build(study), Chart | Table))
