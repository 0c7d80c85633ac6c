"""A consultant judges a battery that is there, and then three designs, and prints the memo."""

import re
from urllib.parse import parse_qsl, urlsplit

from tests.stored import add_files


def enter(planner, number, **boxes):
    for label, text in boxes.items():
        box = planner.page.get_by_label(f"Design {number}: {label}", exact=True)
        planner.changing(lambda: box.select_option(label=text) if label == "Controller" else box.fill(text))  # noqa: B023


def press(planner, name):
    return planner.changing(planner.page.get_by_role("button", name=name, exact=True).click)


def figures(planner):
    return {row.pop("Figure"): list(row.values()) for row in planner.table("designs")}


def printed(planner, path):
    """Download the report, and return its text and the number of its A4 pages."""
    with planner.page.expect_download() as download:
        planner.page.get_by_role("button", name="Download report").click()
    download.value.save_as(path)
    sheet = planner.context.new_page()
    sheet.goto(path.as_uri())
    sheet.wait_for_selector("body.drawn")
    pdf = sheet.pdf(format="A4", path=path.with_suffix(".pdf"))
    text = sheet.locator("main").text_content()
    sheet.close()
    return text, len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_the_battery_that_gatton_owns(planner, data):
    gatton = add_files(data / "sites" / "gatton_plant_1min.csv.gz")
    planner.open(f"/compare?data.dataset={gatton}&plant.rated_kw=3275")
    assert planner.numbers()["No control"] == "91.6 %" and "Recommended" in planner.numbers()
    press(planner, "Add a design")
    for _ in range(3):
        press(planner, "Remove design 1")
    enter(planner, 1, Name="Gatton", kWh="760", kW="600", Price="0")
    assert "Gatton (760 kWh and 600 kW) keeps the rule 99.2 % of the time, against 91.6 %" in planner.sentence
    assert figures(planner)["Price"] == ["already owned"] and figures(planner)["Power"] == ["600 kW"]
    planner.set("rule.compliance_pct", 99.5)
    assert "fails 99.5 % compliance" in planner.sentence
    enter(planner, 1, kWh="7,600")
    assert "Design 1: Capacity must be a number, not '7,600'" in planner.field("compare.designs").inner_text()


def test_three_designs_at_cachoeira_and_their_memo(planner, data, tmp_path):
    cachoeira = add_files(data / "sites" / "cachoeira_1min.csv.gz", lat=-22.69, lon=-45.006)
    study = (
        f"data.dataset={cachoeira}&data.generate=true&data.start=2017-10-01&plant.rated_kw=30000&plant.dc_kw=39000"
        "&plant.mounting=tracker&rule.compliance_pct=98&rule.period=month&prices.energy_price=0.045"
        "&battery.round_trip_pct=88&battery.soc_min_pct=10&battery.soc_max_pct=95&battery.ageing=true"
        "&prices.upkeep_pct=1.5&prices.discount_pct=6&prices.degradation_pct=0.5"
    )
    offers = "name=Offer A,kwh=5000,kw=5000,price=2400000; name=Offer B,kwh=10000,kw=10000,price=4300000; kwh=0"
    planner.open(f"/compare?{study}&compare.designs={offers}")
    assert figures(planner)["Verdict"] == ["Passes", "Passes", "Fails"]
    enter(planner, 3, Name="Curtailing", Controller="Best for it")
    shown = figures(planner)
    assert "3 of 3 designs reach 98 % compliance in each month" in planner.sentence
    assert shown["Margin"] == ["+0.19 points", "+1.4 points", "+0.26 points"]
    assert shown["Yearly cost"] == ["$301,000", "$522,000", "$160,000"]
    assert shown["Would first fail with"][0] == "faster clouds (20 m/s)"
    drawn = {trace["name"]: trace["y"] for trace in planner.traces("compliance-by-period")}
    assert round(min(drawn["Offer A"]), 2) == 98.19 and drawn["Required: 98 %"] == [98, 98]
    planner.tab("Life").follow("Fade to 80 %")
    assert "Offer A passes every year" in planner.text

    planner.page.get_by_role("button", name="Share", exact=True).click()
    planner.page.locator("#share-title").fill("Cachoeira offers")
    planner.page.locator("#share-about").fill("For the board\nDraft")
    text, pages = printed(planner, tmp_path / "memo.html")
    assert pages == 2 and "Cachoeira offers" in text and "$2.40 million" in text
    planner.page.get_by_role("checkbox", name="Operator’s copy").click()
    text, pages = printed(planner, tmp_path / "operator.html")
    assert pages == 2 and "+0.19 points" in text and "$" not in text
    assert dict(parse_qsl(urlsplit(planner.page.url).query))["report.about"] == "For the board\nDraft"
    planner.open(planner.page.url).page.get_by_role("button", name="Share", exact=True).click()
    assert planner.page.locator("#share-title").input_value() == "Cachoeira offers"


def test_the_memo_of_six_designs_fits_two_pages(planner, tmp_path):
    offers = "; ".join(f"name=The revised offer of vendor {n},kwh={40 * n},kw=200,controller=held" for n in range(1, 7))
    study = "plant.rated_kw=500&data.end=2021-01-20&rule.compliance_pct=99&rule.period=week&battery.end_of_life_pct=80"
    planner.open(f"/compare?{study}&compare.designs={offers},rule.limit=5&report.about=Plant%0AOwner%0AMeter%0AAuthor")
    assert planner.page.get_by_role("button", name="Add a design").is_disabled()
    planner.page.get_by_role("button", name="Share", exact=True).click()
    assert printed(planner, tmp_path / "memo.html")[1] == 2
