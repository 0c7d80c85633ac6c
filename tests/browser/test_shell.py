"""What all pages share: the address, the form, progress, and the overview."""

import re

from playwright.sync_api import expect

from dashboard.studies import study_pages

WEEK = "data.start=2021-07-12&data.end=2021-07-18"


def test_the_address_holds_the_study_through_reload_back_and_other_pages(planner):
    first = planner.open(f"/sizing?{WEEK}").sentence
    second = planner.set("plant.rated_kw", 25).sentence
    assert "plant.rated_kw=25" in planner.page.url
    assert "25.0 kW" in second != first
    assert planner.open(planner.page.url).sentence == second
    planner.follow("Day classes").follow("Overview")
    expect(planner.field("plant.rated_kw").locator("input")).to_have_value("25")
    expect(planner.field("data.dataset").locator("input").first).to_have_value("Example year (synthetic)")
    for _ in range(3):
        planner.changing(planner.page.go_back)
    expect(planner.page.locator(".sentence")).to_have_text(first)
    expect(planner.field("plant.rated_kw").locator("input")).to_have_value("10")


def test_a_wrong_input_gets_its_message_beside_the_field_and_no_old_chart(planner):
    planner.open(f"/sizing?{WEEK}").set("prices.discount_pct", "-3")
    expect(planner.field("prices.discount_pct")).to_contain_text("Discount rate must be from 0 to 50 %/year, not -3.")
    assert not planner.page.locator(".card.chart").count()
    planner.set("prices.discount_pct", "3,5")
    assert "prices.discount_pct=3.5" in planner.page.url
    expect(planner.field("prices.discount_pct")).not_to_contain_text("must be")
    assert planner.card("vlcoe").is_visible()


def test_a_bad_link_says_what_is_wrong(planner):
    assert "no setting called 'plant.colour'" in planner.open("/sizing?plant.colour=red").text
    assert "newer version" in planner.open("/sizing?v=2").text
    planner.open("/sizing?battery.soc_min_pct=90&battery.soc_max_pct=10")
    expect(planner.field("battery.soc_min_pct").get_by_text("must be below the highest")).to_be_visible()


def test_long_work_shows_progress_and_can_be_cancelled(planner):
    planner.page.goto(f"{planner.url}/sizing?data.seed=77&sizing.size_power=true")
    expect(planner.page.locator("progress").first).to_be_visible()
    planner.page.get_by_role("button", name="Cancel").first.click()
    expect(planner.page.get_by_text("Cancelled.").first).to_be_visible()
    assert "kWh" in planner.set("data.end", "2021-01-09").sentence


def test_a_page_says_when_the_server_fails_it_and_recovers(new_planner):
    planner = new_planner().open(f"/sizing?{WEEK}")
    page, refusal = planner.page, {"status": 429, "content_type": "text/plain", "body": "Too many <b>requests</b>."}
    page.route("**/_slot", lambda route: route.abort())
    planner.field("plant.rated_kw").locator("input").fill("12")
    expect(page.get_by_text("The server is not answering. Trying again").first).to_be_visible()
    page.route("**/_slot", lambda route: route.fulfill(**refusal))
    expect(page.get_by_text("Too many <b>requests</b>. Trying again").first).to_be_visible()
    page.unroute("**/_slot")
    assert "12.0 kW" in planner.settled().sentence
    assert not page.locator(".status *").count()
    planner.problems[:] = [problem for problem in planner.problems if "Failed to load resource" not in problem]


def test_a_late_reply_to_an_earlier_edit_is_not_drawn(new_planner):
    planner, held = new_planner().open(f"/sizing?{WEEK}"), []
    page = planner.page
    page.route("**/_slot", lambda route: held.append(route) if "kw=12" in route.request.post_data else route.fallback())
    with page.expect_request(lambda request: '"part":"tab"' in (request.post_data or "")):
        planner.field("plant.rated_kw").locator("input").fill("12")
    latest = planner.set("plant.rated_kw", 14).sentence
    with page.expect_request_finished(lambda request: request == held[0].request):
        held[0].fulfill(json={"body": "An old answer"})
    page.wait_for_timeout(300)
    assert "14.0 kW" in latest and latest in planner.text and "An old answer" not in planner.text


def test_the_overview_gives_each_pages_answer_and_follows_the_three_steps(planner):
    planner.open(f"/?{WEEK}").set("rule.limit", 5)
    tiles = {tile.locator("h2").first.inner_text(): tile for tile in planner.page.locator(".tile").all()}
    assert all(tile.locator(".js-plotly-plot").count() == 1 for tile in tiles.values())
    sentences = {title: tile.locator(".sentence").inner_text() for title, tile in tiles.items()}
    assert len(sentences) == len(study_pages())
    assert "At 5 %/min" in sentences["Battery sizing"]
    for title, sentence in sentences.items():
        on_page = planner.follow(title).sentence
        if title == "Hybrid plant":  # a tile does not wait for this second search
            on_page, found = re.subn(r" A separate battery of .* a year\.", "", on_page)
            assert found == 1
        assert on_page == sentence


def test_leaving_the_overview_while_it_computes_stalls_nothing(planner):
    planner.open(f"/?{WEEK}")
    planner.field("plant.rated_kw").locator("input").fill("6.3")
    planner.page.wait_for_selector(".slot.busy")
    planner.page.get_by_role("link", name="Upload a file").click()
    planner.page.wait_for_selector(".drop")
    assert "The study runs on the example" in planner.settled().sentence
    assert "6.30 kW" in planner.follow("Battery sizing").sentence
