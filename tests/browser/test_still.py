"""An edit never moves the page or the focus. A link to a tab, an event or a day brings it into view."""

import pytest

from dashboard.studies import study_pages
from tests.browser.test_every_page import FORTNIGHT

pytestmark = pytest.mark.exhaustive
NUMBER = ".field-number:has(input:visible), .field-slider:has(input:visible)"


def top(locator):
    return locator.evaluate("element => element.getBoundingClientRect().top")


def place(locator, top_px):
    """Scroll as a planner would, until the element is this far down the screen."""
    locator.evaluate("(element, px) => scrollBy(0, element.getBoundingClientRect().top - px)", top_px)
    return top(locator)


def stays(planner, locator, action):
    before = top(locator)
    planner.changing(action)
    planner.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return top(locator) == pytest.approx(before, abs=2)


@pytest.mark.parametrize("phone", [False, True], ids=["desktop", "phone"])
@pytest.mark.parametrize("path", ["/", "/data", *study_pages()])
def test_an_edit_and_a_tab_leave_the_page_where_it_is(planner, path, phone):
    page = planner.use_screen(phone=phone).open(f"{path}?{FORTNIGHT}").page
    assert page.evaluate("scrollY") == 0
    tabs = page.get_by_role("tab")
    if tabs.count() > 1:
        place(tabs.first, 120)
        assert stays(planner, tabs.first, tabs.nth(1).click)
    field = page.locator(NUMBER).first
    box = field.locator("input").first
    place(field, 200)
    # A wrong value replaces every result by a short message, which is the largest change of height there is.
    right = box.input_value()
    for text in ("many", right):
        assert stays(planner, field, lambda text=text: box.fill(text))
        assert box.evaluate("box => box === document.activeElement")


def test_three_clicks_on_one_spot_advance_three_days(planner):
    page = planner.open(f"/sizing?{FORTNIGHT}&tab=day&sizing.day=2021-07-07").page
    button = page.get_by_role("link", name="Next day")
    place(button, 400)
    spot = button.bounding_box()
    for _ in range(3):
        planner.changing(lambda: page.mouse.click(spot["x"] + spot["width"] / 2, spot["y"] + spot["height"] / 2))
    assert "sizing.day=2021-07-10" in page.url


@pytest.mark.parametrize("query", ["tab=gaps", "check.event=2021-07-07 12:00"])
def test_a_link_to_a_tab_or_an_event_brings_it_into_view(planner, query):
    page = planner.use_screen(phone=True).open(f"/check?{FORTNIGHT}&{query}").page
    assert page.evaluate("scrollY") > 400
    assert 0 <= top(page.locator(".tabs")) < 60


def test_a_bar_opens_its_event_from_another_tab(planner):
    page = planner.open(f"/check?{FORTNIGHT}&tab=gaps").page
    place(planner.card("compliance"), 200)
    bar = planner.card("compliance").locator(".point").nth(2).bounding_box()
    plot = planner.card("compliance").locator(".nsewdrag").bounding_box()
    planner.click_chart(planner.card("compliance"), bar["x"] + 9, plot["y"] + plot["height"] - 9)
    assert "2021-07-07" in planner.card("event").locator("h2").inner_text()
    assert 0 <= top(page.locator(".tabs")) < 60


def test_a_row_of_all_days_opens_its_day(planner):
    planner.open(f"/days?{FORTNIGHT}&tab=table")
    planner.changing(planner.card("days").get_by_text("2021-07-16").click)
    assert planner.card("day").locator("h2").inner_text().startswith("16 July 2021")
    assert 0 <= top(planner.card("day")) < 200
