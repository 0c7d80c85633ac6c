import pytest

from tests.browser.servers import web_server

pytestmark = pytest.mark.exhaustive


def test_a_link_asks_for_the_password_once_and_then_opens_with_its_settings(new_planner, home):
    with web_server(home, SUNRAMP_PASSWORD="sun & <moon>") as (url, _):
        planner = new_planner(url)
        page = planner.page
        page.goto(f"{url}/worst-case?rule.limit=7")
        for typed in ("sun", "sun & <moon>"):
            page.get_by_label("Password").fill(typed)
            with page.expect_navigation():
                page.get_by_role("button", name="Open").click()
            assert ("That is not the password." in page.content()) == (typed == "sun")
        assert planner.settled().field("rule.limit").locator("input").first.input_value() == "7"
        sentence = planner.sentence
        assert planner.open("/worst-case?rule.limit=7").sentence == sentence != ""
        # The browser logs each refusal.
        assert ["401" in problem for problem in planner.problems] == [True, True]
        planner.problems.clear()
