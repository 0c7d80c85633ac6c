"""Buttons keep what the planner entered, say what they changed, and can be undone. The frame fits a laptop."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_start import values

pytestmark = pytest.mark.exhaustive
DAYS = "data.start=2021-07-12&data.end=2021-07-13"


def press(planner, label):
    return planner.changing(planner.page.locator("#changed").get_by_role("button", name=label).click)


def test_presets_keep_the_planners_own_values_until_told_otherwise(planner):
    own = {"plant.tilt_deg": "30", "use.export_limit_kw": "7", "use.dispatch": "prices", "prices.discount_pct": "7"}
    planner.open(f"/sizing?{DAYS}&" + "&".join(f"{name}={text}" for name, text in own.items()))
    for preset in ("Commercial roof", "Published 10 kW roof", "50 MW plant"):
        assert values(planner.follow(preset)).items() >= own.items()
    assert values(planner)["prices.pv_per_kw"] == "1050" and "plant.east_west_m" not in values(planner)
    expect(planner.page.locator("#changed")).to_contain_text("Discount rate: 7 %/year")
    assert values(press(planner, "Replace mine too"))["prices.discount_pct"] == "6"


def test_an_operators_rule_keeps_the_period_says_what_it_changed_and_is_undone(planner):
    planner.open(f"/check?{DAYS}&rule.compliance_pct=99&rule.period=week&rule.tolerance_pct=5")
    before = values(planner)
    assert values(planner.follow("Hokkaido"))["rule.period"] == "week"
    note = planner.page.locator("#changed")
    expect(note).to_contain_text("Tolerance: 5 % of limit → 0 % of limit")
    assert values(press(planner, "Undo")) == before
    expect(note).to_be_empty()


def test_an_input_that_plays_no_part_is_disabled_and_says_why(planner):
    field = planner.open(f"/cooling?{DAYS}&cooling.minutes=2").field("plant.tilt_deg")
    expect(field.locator("input")).to_be_disabled()
    expect(field).to_contain_text("Used only with the plant's tilt and area.")
    planner.set("cooling.plant_light", True)
    expect(field.locator("input")).to_be_enabled()


def test_the_menu_and_the_share_dialog_fit_a_laptop(planner):
    page = planner.page
    page.set_viewport_size({"width": 1280, "height": 800})
    planner.open(f"/?{DAYS}&cooling.minutes=2")
    links = [link.bounding_box() for link in page.locator(".top nav a").all()]
    assert len({box["y"] for box in links}) == 1
    assert links[-1]["x"] + links[-1]["width"] <= page.locator(".actions").bounding_box()["x"]
    page.get_by_role("button", name="Share", exact=True).click()
    for label in ("Copy link", "Download report", "Download workbook", "Save study file", "Open a study file"):
        expect(page.get_by_role("button", name=label)).to_be_in_viewport(ratio=1)
