"""An empty address opens a plant that can be built, and every other address what it always did."""

from urllib.parse import parse_qsl, urlsplit

from engine.study.presets import PRESETS


def values(planner):
    return dict(parse_qsl(urlsplit(planner.page.url).query))


def test_a_newcomer_starts_from_the_commercial_roof_whose_sizes_follow_its_rating(planner):
    assert "500 kW plant" in planner.open("/worst-case", as_newcomer=True).sentence
    assert values(planner) == {"v": "1", **PRESETS["commercial"].values}
    planner.set("plant.rated_kw", 2000)
    assert values(planner)["plant.dc_kw"] == "2400" and "plant.east_west_m" not in values(planner)


def test_the_version_alone_is_still_the_published_case_and_stays_in_the_address(planner):
    assert "10.0 kW plant" in planner.open("/worst-case?v=1").sentence
    planner.set("plant.rated_kw", 20).set("plant.rated_kw", 10)
    assert planner.page.url.endswith("/worst-case?v=1")


def test_the_overview_offers_each_preset_and_keeps_the_planners_rule_and_tariff(planner):
    planner.open("/?data.start=2021-07-12&data.end=2021-07-13&rule.limit=8&use.import_price=0.3&prices.currency=CHF")
    planner.follow("50 MW plant")
    assert (values(planner)["use.import_price"], values(planner)["prices.currency"]) == ("0.3", "CHF")
    assert "At 8 %/min on this 50.0 MW plant" in planner.sentence and "pays best" not in planner.text
    assert planner.page.get_by_role("group", name="Presets").get_by_role("link").count() == len(PRESETS)
    assert "Fitted to your optima" in planner.follow("Optimal-capacity polynomial").text
