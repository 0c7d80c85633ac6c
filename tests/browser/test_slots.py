import pytest

pytestmark = pytest.mark.exhaustive


def test_another_day_asks_for_its_tab_alone(planner):
    planner.open("/self-consumption?v=1&data.start=2021-06-01&data.end=2021-06-05&use.day=2021-06-02&tab=day")
    asked = []

    def note(request):
        if request.url.endswith("/_slot"):
            asked.append(request.post_data_json["part"])

    planner.page.on("request", note)
    with planner.page.expect_request("**/_slot"):
        planner.follow("Next day")
    planner.settled()
    planner.page.remove_listener("request", note)
    assert "use.day=2021-06-03" in planner.page.url
    assert set(asked) == {"tab"}
