import re
from itertools import pairwise
from pathlib import Path

import pytest
from playwright.sync_api import expect

from dashboard.shared import formats
from dashboard.shared.clouds import cloud_scores
from tests.browser.uploading import upload
from tests.dashboard.studies.sizing.test_command import MEASURED

WEEK = "data.start=2021-07-12&data.end=2021-07-18"
BALANCING = "sizing.definition=balancing"


@pytest.fixture
def on_oahu(planner, data):
    upload(planner, *sorted(data.glob("oahu/oahu_ghi_*.csv.gz")))
    return planner.follow("Battery sizing").set("rule.limit", 9.6)


def number(text):
    return float(text.replace(",", ""))


def test_uploaded_days_show_the_measured_table_and_the_answer_for_ordinary_cells(on_oahu):
    planner = on_oahu
    rows = {row["Option"]: row for row in planner.table("options-year")}
    names = ["No control", "Curtailment only", "Perfect forecast", "Persistence forecast"]
    names += ["Battery 0.100 kWh", "Battery 0.300 kWh", "Battery 1.00 kWh", "Battery 3.00 kWh"]
    to_year = 365 / 6
    for name, (_, _, delivered, curtailed, _, downs, published, _) in zip(names, MEASURED, strict=True):
        shown = [number(rows[name][label]) for label in ("Delivered (MWh)", "Curtailed (kWh)", "Violations down")]
        assert shown[0] == pytest.approx(delivered * to_year / 1000, abs=0.006)
        assert shown[1:] == pytest.approx([curtailed * to_year, downs * to_year], abs=0.6)
        assert number(rows[name]["VLCOE ($/kWh)"]) == published[2]
    assert number(planner.numbers()["Best battery"].split()[0]) == pytest.approx(0.238, rel=0.05)
    assert f"the cheapest battery is {planner.numbers()['Best battery']}" in planner.sentence
    assert "Ordinary cells cannot deliver" in planner.text
    assert "Synthetic" not in planner.text
    assert "Rests on 6 days" in planner.text
    chart = planner.card("vlcoe").bounding_box()
    assert chart["y"] + chart["height"] <= 900, "the main chart is on the first screen"
    assert planner.page.get_by_role("tablist").bounding_box()["y"] < 900, "and so are the tabs"

    differing = [row["Best battery"] for row in planner.follow("Why answers differ").table("definitions")]
    assert [differing[n] for n in (2, 4)] == ["No battery pays", "0.288 kWh"]
    assert [number(differing[n].split()[0]) for n in (0, 1, 3)] == pytest.approx([0.238, 1, 3.69], rel=0.05)

    numbers = planner.follow("Switch to ordinary cells").numbers()
    assert f"{numbers['Best battery']} and {numbers['Peak battery power']}" == differing[3]


def test_the_worst_day_zooms_to_the_second_and_its_export_recounts(planner):
    planner.open(f"/sizing?{WEEK}&tab=day")
    assert "the worst day" in planner.card("day").inner_text()
    rows = planner.csv("day")
    out = [float(row["delivered_kw"]) for row in rows]
    recount = sum(abs(b - a) > 10 / 600 + 1e-5 for a, b in pairwise(out))
    assert recount == number(planner.numbers()["Violations, step to step"]) > 0
    assert (len(rows), rows[0]["data"]) == (86_400, "synthetic")
    drawn = next(trace for trace in planner.traces("day") if trace["name"] == "Available")
    assert len(drawn["y"]) < 2000
    assert max(drawn["y"]) == pytest.approx(max(float(row["available_kw"]) for row in rows))

    plot, date = planner.card("day").locator(".js-plotly-plot"), rows[0]["time"][:10]
    window = {"xaxis.range[0]": f"{date} 12:00:00", "xaxis.range[1]": f"{date} 12:05:00"}
    plot.evaluate("(plot, window) => { Plotly.relayout(plot, window) }", window)
    planner.page.wait_for_function("plot => plot.data[0].x.length < 400", arg=plot.element_handle())
    detail = planner.traces("day")[0]
    assert detail["y"][detail["x"].index(f"{date}T12:03:07")] == pytest.approx(
        float(rows[43_387]["available_kw"]), abs=1e-6
    )
    plot.locator(".nsewdrag").first.dblclick()
    planner.page.wait_for_function("plot => plot.data[0].x.length > 1000", arg=plot.element_handle())


def test_a_zoomed_day_gives_way_to_the_next_day(planner):
    planner.open("/sizing?data.start=2021-07-12&data.end=2021-07-18&tab=day&sizing.day=2021-07-13")
    plot = planner.card("day").locator(".js-plotly-plot")
    for day in ("2021-07-13", "2021-07-14"):
        times = planner.traces("day")[0]["x"]
        assert {time[:10] for time in times} == {day} and times[0] < f"{day}T08"
        window = {"xaxis.range[0]": f"{day} 12:00:00", "xaxis.range[1]": f"{day} 12:05:00"}
        plot.evaluate("(plot, window) => { Plotly.relayout(plot, window) }", window)
        planner.page.wait_for_function("plot => plot.data[0].x.length < 400", arg=plot.element_handle())
        # A zoom that came back would take a moment.
        planner.follow("Next day").page.wait_for_timeout(1000)


def test_the_page_and_the_command_agree_on_the_further_answers(planner, sunramp):
    flags = ["--from", "2021-07-13", "--to", "2021-07-15", "--preset", "utility", "--compliance", 99.5]
    result = sunramp("size", *flags, "--fit-limits", "5,7.5,10,15,20", "--forecast", "--firmness", "--controllers")
    best = result["recommended"]
    planner.open("/sizing?data.start=2021-07-13&data.end=2021-07-15").follow("50 MW plant")
    planner.set("rule.compliance_pct", 99.5)
    assert planner.sentence.startswith(result["answer"])
    assert planner.traces("yearly-cost")[-1]["y"] == [best["yearly_cost"]["total"]]
    assert "illustrative" in planner.text and "Uncertainty: " in planner.text
    expect(planner.page.locator(".sentence .amount", has_text="99.5 %").first).to_have_css("white-space", "nowrap")
    fitted = planner.tab("Optimal-capacity polynomial").table("polynomials")[0]
    assert [float(fitted[name].replace("−", "-")) for name in "abc"] == pytest.approx(result["polynomial"], rel=1e-4)

    costs = [row["Yearly cost"] for row in planner.tab("Forecast and controllers").table("controllers")]
    totals = [row["yearly_cost"]["total"] for row in result["controllers"].values()]
    assert sorted(costs) == sorted(map(formats.money, totals))
    assert len(planner.traces("controller-outputs")) == 2 * len(costs)
    assert f"from a horizon of {result['forecast']['break_even_s']:g} s" in planner.text

    lines = [*planner.tab("Specification").table("specification"), *planner.table("control-law")]
    shown = {row["Item"]: " ".join(f"{row['Requirement']} {row.get('Note', '')}".split()) for row in lines}
    assert shown == result["specification"]
    assert planner.tab("Compliance").traces("compliance")[-1]["y"] == [best["yearly_cost"]["total"]]

    drawn = planner.tab("Sensitivity").traces("power-map")[0]["z"]
    least = min(cost for row in drawn for cost in row if cost)
    assert least == pytest.approx(best["yearly_cost"]["total"], rel=0.1)
    held = [row["compliance_pct"] for each in result["doubts"] for row in each.get("held_fixed", [])]
    shown = [number(row["Compliance"].split()[0]) for row in planner.table("weather")[1:]]
    assert shown == pytest.approx(held, abs=0.05)


def test_containers_and_a_nowcast_are_entered_on_the_page(planner):
    planner.open("/sizing?data.start=2021-07-14&data.end=2021-07-14&rule.compliance_pct=99").follow("50 MW plant")
    planner.set("sizing.containers", "Box <b>:2000:4000:900000")
    count = int(re.search(r"(\d+) × Box <b>", planner.sentence)[1])
    assert planner.numbers()["Best battery"] == formats.energy(2000 * count)
    planner.set("sizing.containers", "").tab("Forecast and controllers").follow("Try 90 % hits and 20 % false alarms")
    assert "no real nowcast was compared" in planner.text
    assert planner.table("nowcast")[1]["Battery"] == planner.numbers()["Best battery"]
    assert len(planner.traces("nowcast-map")[0]["z"]) == 3


def test_an_estimate_is_marked_until_the_commands_answer_takes_its_place(new_planner, sunramp):
    planner, held = new_planner(), []
    page = planner.page
    page.route(
        "**/_slot", lambda route: held.append(route) if route.request.post_data_json["stage"] else route.continue_()
    )
    page.goto(f"{planner.url}/sizing?data.start=2021-06-01&data.end=2021-07-25&rule.limit=8.5&data.seed=5&{BALANCING}")
    expect(page.locator(".slot.estimate .sentence")).to_contain_text("the cheapest battery is about", timeout=120_000)
    expect(page.get_by_role("status").first).to_contain_text("Estimate. Working out the exact answer")
    assert "hides the steepest falls" not in planner.text
    top = planner.card("vlcoe").bounding_box()["y"]
    for route in held:
        route.continue_()
    page.unroute("**/_slot")
    flags = ["--from", "2021-06-01", "--to", "2021-07-25", "--limit", 8.5, "--seed", 5, "--definition", "balancing"]
    exact = sunramp("size", *flags)["answer"]
    assert planner.settled().sentence.startswith(exact) and not page.locator(".slot.estimate").count()
    assert planner.card("vlcoe").bounding_box()["y"] == top


def test_a_published_rule_is_restated_with_its_source(planner):
    planner.open(f"/sizing?{WEEK}&rule.compliance_pct=99").follow("Puerto Rico")
    assert "99 % compliance in each week" in planner.sentence
    assert "for 99 % of producing time in each week" in planner.text and "Confirm against your contract" in planner.text
    planner.follow("Ireland")
    assert "needs no battery" in planner.sentence and "falls are free" in planner.text


def test_one_curve_for_each_limit_and_pictures_that_say_they_are_synthetic(planner):
    planner.open(f"/sizing?{WEEK}").set("sizing.compare_limits", "5, 20")
    lowest = {trace["name"].split(":")[0]: min(trace["y"]) for trace in planner.traces("vlcoe")}
    assert lowest["5 %/min"] > lowest["Battery at 10 %/min"] > lowest["20 %/min"]
    assert "(synthetic data)" in Path(planner.download("vlcoe", "svg").path()).read_text()
    assert Path(planner.download("vlcoe", "png").path()).read_bytes().startswith(b"\x89PNG")
    assert (
        min(float(row["VLCOE ($/kWh)"]) for row in planner.csv("vlcoe") if row["Series"].startswith("5 %"))
        == lowest["5 %/min"]
    )


def test_hourly_data_is_sized_only_on_synthetic_seconds(planner, data):
    upload(planner, data / "formats" / "723170TYA.CSV")
    planner.follow("Use the data as it is").follow("Battery sizing")
    expect(planner.page.get_by_role("alert").first).to_contain_text("too coarse")
    assert not planner.page.locator(".card.chart").count()
    planner.follow("Generate synthetic seconds from this data")
    assert "Uncertainty: " in planner.text and "Synthetic data" in planner.sentence
    planner.set("data.end", "2021-01-14").tab("Sensitivity")
    assert [row["Weather"].split()[0] for row in planner.table("weather")[:3]] == ["As", "Calmer", "Rougher"]
    assert cloud_scores(3600) in planner.text


def test_the_tabs_stand_in_one_row_on_a_small_laptop(planner):
    planner.page.set_viewport_size({"width": 1280, "height": 800})
    tabs = planner.open("/sizing?data.start=2021-07-12&data.end=2021-07-12").page.get_by_role("tab").all()
    assert len(tabs) == 7 and len({tab.bounding_box()["y"] for tab in tabs}) == 1
