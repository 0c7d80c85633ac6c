"""A list is entered as chips, which show what was understood."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.exhaustive


def test_a_list_shows_each_number_as_it_was_understood(planner):
    planner.open("/days?data.start=2021-06-01&data.end=2021-06-03")
    field = planner.field("days.thresholds")
    field.evaluate("field => field.closest('details')?.setAttribute('open', '')")
    box, chips = field.locator("input").first, field.locator(".mantine-Pill-label")
    expect(chips).to_have_text(["3", "13", "23", "33"])
    for _ in range(2):
        planner.changing(field.locator(".mantine-Pill-remove").first.click)
    expect(field).to_contain_text("four rising numbers")

    box.press_sequentially("7,5; 10 ", delay=30)
    expect(chips).to_have_text(["7.5", "10", "23", "33"])
    expect(planner.page).to_have_url(re.compile(r"days\.thresholds=7\.5,10,23,33"))
    planner.settled()

    box.press_sequentially("1,500 ", delay=30)
    expect(field).to_contain_text("“1,500” can be read in more than one way")
    expect(chips).to_have_text(["7.5", "10", "23", "33"])

    planner.set("days.thresholds", "4,14,24, 34")
    expect(chips).to_have_text(["4", "14", "24", "34"])
    expect(field).not_to_contain_text("more than one way")
