import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.naive import days as naive
from tests.stored import add_files


@pytest.fixture(scope="module")
def oahu(data):
    files, positions = sorted((data / "oahu").glob("*.csv.gz")), data / "oahu" / "positions.csv"
    return add_files(*files, positions=positions, column="DH3", quantity="ghi", lat=21.312, lon=-158.084)


def shown_statistics(row, unit):
    return [float(row[f"{name} ({unit})"]) for name in ("Standard deviation", "99.7th percentile", "Maximum")]


def test_a_planner_classes_oahus_days_and_opens_one(planner, oahu):
    planner.open(f"/days?data.dataset={oahu}")
    assert "No day is complete" in planner.sentence
    assert "24 March 2010, has a daily aggregate ramp rate (DARR) of 73.0" in planner.sentence

    planner.follow("Count incomplete days")
    assert list(planner.numbers().values()) == ["0 %", "0 %", "16.7 %", "16.7 %", "66.7 %"]
    assert "Ontario 80 MW, 2010" in planner.traces("sites")[0]["y"]

    category_3 = planner.card("calendar").locator(".bars .point").first
    planner.changing(lambda: category_3.click(force=True))
    assert "21 March 2010: category 3" in planner.card("day").inner_text()
    assert [trace["name"] for trace in planner.traces("day")] == ["Clear sky", "Irradiance"]

    planner.set("days.thresholds", "3, 13, 23, 70")
    assert list(planner.numbers().values())[3:] == ["66.7 %", "16.7 %"]
    days = planner.csv("calendar")
    assert [float(day["DARR"]) for day in days] == pytest.approx([41.219, 15.595, 25.805, 34.191, 73.028, 69.023], 1e-4)

    planner.tab("Ramps")
    beyond = planner.table("ramps-one-second")[-1]
    planner.tab("Violations")
    violations = sum(int(row["Violations"].replace(",", "")) for row in planner.table("violations"))
    ramps = int(beyond["Ramps"].replace(",", ""))
    assert float(beyond["Beyond the limit (%)"]) == pytest.approx(100 * violations / ramps, abs=0.05)

    planner.follow("See this day on the sizing page")
    assert "/sizing?" in planner.page.url
    planner.page.wait_for_function(
        """() => [...document.querySelectorAll('.js-plotly-plot')]
            .some(plot => String(plot.data?.[0]?.x?.[0]).startsWith('2010-03-21'))"""
    )


def test_one_sensor_is_compared_with_the_mean_on_oahu(planner, oahu, data):
    planner.open(f"/days?data.dataset={oahu}&tab=sensors")
    tables = [pd.read_csv(path, index_col=0) for path in sorted((data / "oahu").glob("*.csv.gz"))]
    seen_by = {
        "One sensor": [table["DH3"] for table in tables],
        "Mean": [table.mean(axis=1) for table in tables],
        "Clipped mean": [table.clip(upper=1000).mean(axis=1) for table in tables],
    }
    rows = planner.table("sensors")
    assert [row["Seen by"] for row in rows] == list(seen_by)
    for row, days in zip(rows, seen_by.values(), strict=True):
        ramps = np.concatenate([np.diff(day.to_numpy().reshape(-1, 60).mean(axis=1)) / 10 for day in days])
        assert shown_statistics(row, "%/min") == pytest.approx(naive.statistics(ramps), rel=5e-3)
    assert list(planner.table("sensor-darr")[0].values()) == ["2010-03-20", "41.2", "21.4", "18.2"]


def test_ramps_shrink_as_the_shells_of_a_real_plant_grow(planner, data):
    path = data / "plant" / "hour_a.csv.gz"
    plant = add_files(path, positions=data / "plant" / "positions.csv", quantity="power", unit="kW")
    planner.open(f"/days?data.dataset={plant}&tab=shells&days.sensor_step=record")
    first, *_, whole = planner.table("shells")
    table = pd.read_csv(path, index_col=0)
    ramps = 100 * np.diff(table.sum(axis=1)) / table.max().sum()

    assert (first["Inverters"], whole["Inverters"]) == ("1", "221")
    assert shown_statistics(whole, "%/10 s") == pytest.approx(naive.statistics(ramps), rel=5e-3)
    assert shown_statistics(first, "%/10 s")[0] > 2 * shown_statistics(whole, "%/10 s")[0]
    assert len(planner.card("shell-map").locator(".scatterlayer .point").all()) == 221


def test_the_example_opens_with_an_answer_and_the_papers_plant_with_its_ramps(planner):
    planner.open("/days?tab=size&plant.east_west_m=2200&plant.north_south_m=2000&plant.cloud_speed_m_s=30")
    assert planner.sentence.startswith("Of 365 days")
    calendar = planner.card("calendar").bounding_box()
    assert calendar["y"] + calendar["height"] <= 900
    assert "0.3825 p.u." in planner.text
    assert planner.numbers()["Extreme ramp, worst timing"] == "61.4 %/min"


def test_a_plants_battery_and_load_are_no_inverters(planner, data):
    gatton = add_files(data / "sites" / "gatton_plant_1min.csv.gz")
    planner.open(f"/days?data.dataset={gatton}&plant.rated_kw=3275&tab=sensors")
    expect(planner.page.get_by_text("only power_kw counts as one")).to_be_visible()
    planner.set("days.sensors", "power_kw, load_kw")
    expect(planner.page.get_by_text("The inverters are power_kw and load_kw.")).to_be_visible()
