import re
import threading

import numpy as np
import pytest
from playwright.sync_api import expect

from engine.series.record import Record
from engine.series.writing import write_record
from engine.sky.example import example_hours
from tests.browser.test_damage import without_failed_requests
from tests.browser.uploading import in_address, upload
from tests.weather_services import pvgis_year

DAYS = "data.start=2021-06-01&data.end=2021-06-02"


def test_a_town_gives_every_answer_in_its_own_time(planner, services):
    planner.open(f"/?{DAYS}")
    page, step = planner.page, planner.page.locator(".place")
    box, button = page.get_by_label("Town or coordinates"), step.get_by_role("button", name="Get the weather")
    box.fill("Berln")
    expect(step).to_contain_text("Do you mean Berlin, Germany")
    box.fill("Paris")
    choice = step.get_by_label("Which town").first
    expect(choice).to_have_value("Paris, France (48.85° N, 2.35° E)")
    choice.click()
    page.get_by_role("option", name="Paris, Texas").click()
    expect(step).to_contain_text("sends the coordinates to PVGIS (127.0.0.1)")
    assert not services.calls

    services.pvgis = services.power = (429, b"")
    button.click()
    expect(step.get_by_role("alert")).to_contain_text("too many requests")
    expect(step.get_by_role("alert").get_by_role("link", name="Upload a file")).to_be_visible()
    assert not in_address(planner, "data.dataset")
    without_failed_requests(planner)

    services.pvgis = services.power = None
    button.click()
    expect(step).to_contain_text("The study now runs on PVGIS 5.3")
    assert services.calls[-1][1]["lon"] == "-95.56"
    expect(page).to_have_url(re.compile(r"data\.dataset="))
    assert [in_address(planner, name) for name in ("data.generate", "plant.tilt_deg")] == ["true", "29"]

    planner.open(f"{page.url}&{DAYS}")
    assert page.locator(".tile .sentence").count() == page.locator(".tile").count()
    assert "Paris, Texas, United States (PVGIS typical year): 1 Jun 2021" in planner.text
    planner.follow("Data")
    assert planner.numbers()["Time zone"] == "America/Chicago"
    cells = [row for row in planner.csv("heat-map") if row["Day"] == "2021-07-01"]
    hours, light = ([float(row[name]) for row in cells] for name in ("Time of day (h:min)", "Irradiance (W/m²)"))
    assert np.average(hours, weights=light) == pytest.approx(13.43, abs=0.05)  # solar noon in summer time
    assert len(services.calls) == 3


def test_a_fetch_goes_on_while_another_page_is_open(planner, services, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(services, "pvgis", lambda handler: release.wait(60) and handler.send(200, pvgis_year(45, 8)))
    monkeypatch.setattr(services, "calls", [])
    page = planner.open(f"/?{DAYS}").page
    page.get_by_label("Town or coordinates").fill("45, 8")
    page.get_by_role("button", name="Get the weather").click()
    page.get_by_role("link", name="Data", exact=True).click()
    expect(page.locator("body > .notice")).to_have_text("Fetching the weather for 45, 8…")
    planner.changing(release.set)
    assert "/data?" in page.url and "45.00° N, 8.00° E" in planner.text
    expect(page.locator("body > .notice")).to_have_count(0)
    page.go_back()
    page.go_back()
    expect(page.locator("#study-summary")).to_contain_text("Miami")
    expect(page.locator(".place")).not_to_contain_text("now runs on")


def test_generated_seconds_follow_the_data_that_is_uploaded_or_chosen(planner, tmp_path):
    hours = example_hours().between("2021-04-13", "2021-04-15")
    write_record(hours, tmp_path / "hours.csv")
    write_record(Record.from_values(np.repeat(hours.read(), 60), hours.time(0), 60, "ghi"), tmp_path / "minutes.csv")
    coarse = upload(planner, tmp_path / "hours.csv")
    assert in_address(planner, "data.generate") == "true" and "Generated seconds are on" in planner.text
    upload(planner, tmp_path / "minutes.csv")
    assert not in_address(planner, "data.generate")

    planner.open(f"/days?data.dataset={coarse}")
    assert not in_address(planner, "data.generate") and "Synthetic" not in planner.text
    planner.set("data.dataset", "minutes").set("data.dataset", "hours")
    assert "Synthetic seconds: modelled clouds of high variability on hourly means" in planner.text
