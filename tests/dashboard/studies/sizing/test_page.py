"""What the sizing page says beside its answer."""

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.views import answered
from dashboard.shared.view import Link, Notice
from dashboard.studies.sizing.page import PAGE
from dashboard.studies.sizing.views import compliance
from engine.study.model import Study
from engine.study.presets import PRESETS, has_illustrative_prices

WEEK = Study.from_values({"data.start": "2021-07-12", "data.end": "2021-07-18"})


def links(study):
    notices = [block for block in PAGE.answer(study).flat() if isinstance(block, Notice)]
    return {link.label: link.changes for notice in notices for link in notice.links}


def test_a_presets_prices_stay_marked_until_pv_and_battery_both_have_quotes():
    prices = Study.from_values(PRESETS["utility"].values).prices.replace(battery_install=90_000, pv_per_kw=900)
    assert has_illustrative_prices(prices)
    assert not has_illustrative_prices(prices.replace(battery_per_kwh=210))


def test_the_papers_dollars_do_not_pass_for_another_currency():
    def warned(values):
        return "not converted to" in " ".join(words.price_caveats(answered(WEEK.replace(values))))

    euros = {"prices.currency": "€", "prices.pv_per_kw": 1200}
    assert warned(euros)
    assert not warned(euros | {"prices.battery_per_kwh": 700})
    assert not warned({}) and not warned({"prices.currency": "USD"})


def test_a_large_plant_is_led_from_rooftop_prices_to_a_battery_that_never_violates():
    study = WEEK.replace({"plant.rated_kw": 20_000, "rule.limit": 8})
    study = study.replace(links(study)["Use real cells and utility prices"])
    assert (study.plant.rated_kw, study.rule.limit, study.battery.max_c_rate) == (20_000, 8, 2)

    cheapest = answered(study).recommended
    assert cheapest.violations_down > 0
    assert f"It costs {formats.money(cheapest.battery_price)} to buy" in next(PAGE.answer(study).flat()).text
    offered = {each.label: each.changes for each in compliance.first(study).flat() if isinstance(each, Link)}
    strict = answered(study.replace(offered["Size for no violation"])).recommended
    assert strict.compliance_pct == 100 and strict.battery_price > cheapest.battery_price
