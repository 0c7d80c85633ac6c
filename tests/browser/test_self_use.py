import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.uploading import in_address, upload
from tests.stored import add_files

WEEK = "/self-consumption?data.start=2021-06-28&data.end=2021-07-04"


def number(text):
    return float(text.split()[0].replace("−", "-").replace("$", "").replace("€", "").replace(",", ""))


@pytest.fixture(scope="module")
def swiss_site(data):
    dataset = add_files(data / "load/aew_site_a_15min.csv", column="Generation_kW")
    return f"/self-consumption?data.dataset={dataset}&plant.rated_kw=60&use.load={dataset}&use.limited=false"


def test_a_measured_site_shows_its_measured_rates(planner, swiss_site):
    planner.open(swiss_site)
    assert "This column is the PV data" in planner.text
    planner.set("use.load_column", "Overall_Consumption_Calc_kW")
    numbers = planner.numbers()
    assert (numbers["Self-consumption rate (SCR)"], numbers["Self-sufficiency rate (SSR)"]) == ("23.8 %", "42.0 %")
    assert planner.table("monthly-energy")[-1]["Available PV (kWh)"] == "62,400"
    assert "The data is too coarse" in planner.text
    assert "Synthetic" not in planner.text


def test_size_battery_and_limit_move_the_answer(planner):
    def rates():
        numbers = planner.numbers()
        return number(numbers["Self-consumption rate (SCR)"]), number(numbers["Self-sufficiency rate (SSR)"])

    planner.open(WEEK)
    assert "only by curtailing PV" in planner.text
    assert [trace["name"] for trace in planner.traces("scr")] == ["No limit", "10 %/min", "1 %/min"]
    assert planner.field("use.pv_kw").get_by_role("slider").get_attribute("aria-valuenow") == "10"
    assert planner.field("use.load_column").is_hidden()
    large = rates()
    planner.set("use.pv_kw", 3)
    small = rates()
    assert "With 3 kW of PV" in planner.sentence
    assert small[0] > large[0] and small[1] < large[1]
    planner.set("rule.limit", 1)
    tight = rates()
    assert tight[0] > small[0] and tight[1] < small[1]
    planner.set("use.battery_kwh", 5)
    assert rates()[1] > tight[1]
    assert number(planner.table("monthly-energy")[-1]["SSR (%)"]) == rates()[1]


def test_a_meter_export_from_another_year_meets_the_example(planner, tmp_path):
    times = pd.date_range("2018-06-01", "2018-08-01", freq="15min", tz="Europe/Berlin")
    meter = pd.DataFrame({"time": times, "load_kw": (times.hour == 23) * 2.0 + 0.01})
    meter.to_csv(tmp_path / "meter.csv", index=False)
    planner.open(f"{WEEK}&use.load={add_files(tmp_path / 'meter.csv', role='load', tz='Europe/Berlin')}&tab=matching")
    assert "same calendar date from 2018" in planner.text
    assert planner.field("use.yearly_kwh").is_hidden()
    load = next(trace for trace in planner.traces("mean-day") if trace["name"] == "Load")
    # 23:00 in summer time is 22:00 on the example's standard time.
    assert {int(hour) for hour, kw in zip(load["x"], load["y"], strict=True) if kw > 1} == {22}


def test_the_day_s_download_adds_up_to_its_numbers(planner):
    planner.open(f"{WEEK}&use.day=2021-06-30&tab=day").follow("Next day")
    assert "1 July 2021" in planner.card("day").inner_text()
    rows = pd.DataFrame(planner.csv("day"))
    direct_kwh = rows["direct_kw"].astype(float).sum() / 3600
    assert (len(rows), float(f"{direct_kwh:.3g}")) == (86_400, number(planner.numbers()["Direct use"]))


def test_the_other_tabs_agree_with_the_answer(planner):
    numbers = planner.open(WEEK).numbers()
    own = planner.tab("Money").table("money")[1]
    assert number(own["Net present value ($)"]) == number(numbers["Net present value"])
    assert number(own["Cost of the limit ($/year)"]) == number(numbers["Cost of 10 %/min"])
    _, enforced, published, *_ = planner.tab("Ramp limits").table("limiters")
    assert number(enforced["SCR (%)"]) == pytest.approx(number(numbers["Self-consumption rate (SCR)"]), abs=0.06)
    assert number(published["Curtailed (kWh/year)"]) < number(enforced["Curtailed (kWh/year)"])
    planner.tab("Two days")
    calm, variable = (planner.traces(f"{kind}-day-changes")[2]["y"][0] for kind in ("calm", "variable"))
    assert variable < calm <= 0
    grid = planner.tab("Home battery").traces("ssr-map")[0]
    assert grid["z"][0][grid["x"].index(10)] == pytest.approx(number(numbers["Self-sufficiency rate (SSR)"]), abs=0.06)


def test_periods_are_entered_in_rows_drawn_and_followed(planner):
    page = planner.open(f"{WEEK}&use.battery_kwh=5&use.pv_kw=2&use.import_periods=0-6+jul+0.1").page
    field = planner.field("use.import_periods")
    page.locator(".inputs summary", has_text="Tariff").click()
    assert page.get_by_label("Period 1: Last month").input_value() == "jul"
    planner.changing(field.get_by_role("button", name="Add a period").click)
    planner.changing(lambda: page.get_by_label("Period 2: Price").fill("0,6"))
    planner.changing(lambda: page.get_by_label("Period 2: Days").select_option("weekdays"))
    assert in_address(planner, "use.import_periods") == "0-6 jul 0.1; 17-21 weekdays 0.6"
    by_hour = planner.traces("import-prices")[0]["z"]
    assert (by_hour[3], by_hour[18]) == ([0.25] * 3 + [0.1] * 4, [0.6] * 5 + [0.25] * 2)
    surplus, prices, ideal = (number(row["Yearly bill ($)"]) for row in planner.table("dispatches"))
    assert surplus > prices > ideal
    assert number(planner.follow("Follow the prices").numbers()["Yearly bill"]) == prices
    planner.tab("One day").set("use.day", "2021-07-01")
    rows = pd.DataFrame(planner.csv("day"))[["grid_to_battery_kw", "import_price"]].astype(float)
    assert rows.groupby("import_price").grid_to_battery_kw.sum().idxmax() == 0.1
    assert {"Import price", "Import into the battery"} <= {trace["name"] for trace in planner.traces("day")}
    planner.changing(page.get_by_label("Remove period 1").click)
    assert in_address(planner, "use.import_periods") == "17-21 weekdays 0.6"


def test_a_limit_that_is_switched_off_says_so_and_the_tabs_are_one_row(planner):
    planner.page.set_viewport_size({"width": 1280, "height": 800})
    limit = planner.open(f"{WEEK}&use.limited=false").field("rule.limit")
    expect(limit.locator("input").first).to_be_disabled()
    expect(limit).to_contain_text("Switch on Apply the ramp limit")
    assert len({tab.bounding_box()["y"] for tab in planner.page.get_by_role("tab").all()}) == 1
    planner.set("use.limited", True)
    expect(limit.locator("input").first).to_be_enabled()


def test_quick_edits_of_a_period_all_count_and_keep_the_focus(planner):
    page = planner.open(f"{WEEK}&use.import_periods=17-21+0.4").page
    page.locator(".inputs summary", has_text="Tariff").click()
    start = page.get_by_label("Period 1: From")
    start.focus()
    for _ in range(8):
        page.keyboard.press("ArrowUp")
    page.get_by_label("Period 1: Days").select_option("weekdays")
    planner.changing(lambda: page.get_by_label("Period 1: Price").press_sequentially("5"))
    assert in_address(planner, "use.import_periods").startswith("15-21 weekdays ")
    assert start.input_value() == "15"
    assert page.evaluate("document.activeElement.ariaLabel") == "Period 1: Price"


def test_uploaded_prices_become_the_tariff_and_an_export_limit_has_its_cost(planner, tmp_path):
    times = pd.date_range("2024-06-20", "2024-07-10", freq="h")
    pd.DataFrame({"time": times, "Day-ahead (EUR/MWh)": 100 - 150 * (times.hour == 12)}).to_csv(
        tmp_path / "spot.csv", index=False
    )
    planner.open(f"{WEEK}&use.profile=steady&use.yearly_kwh=8760&use.export_limit_kw=0&use.limited=false")
    assert planner.field("use.import_surcharge").get_attribute("hidden") is not None
    planner.field("use.import_prices").evaluate("field => field.closest('details')?.setAttribute('open', '')")
    assert upload(planner.follow("Upload prices"), tmp_path / "spot.csv") is None
    assert "These prices are in use for import" in planner.text
    planner.follow("Self-consumption").set("use.import_surcharge", 0.1)
    (curtailed,) = planner.table("curtailment")
    assert number(curtailed["Cost (€/year)"]) == pytest.approx(50 * number(curtailed["Curtailed (MWh/year)"]), rel=0.01)
    assert number(planner.numbers()["Cost of the export limit"]) == number(curtailed["Cost (€/year)"])
    assert planner.tab("Tariff").table("bill")[-1]["Without PV (€)"] == "1,697"  # 365 × (23 × 0.20 + 0.05)
