import re

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from engine.series import store
from engine.study.model import Study
from tests.browser.servers import web_server
from tests.browser.uploading import in_address, upload
from tests.sharing import AWKWARD, OUTLINE, full_study, household, sunshine, write_csv

GONE = "0" * 32


def share(planner):
    planner.page.get_by_role("button", name="Share", exact=True).click()
    return planner.page.get_by_role("dialog")


def saved(planner, label, folder):
    with planner.page.expect_download() as download:
        planner.page.get_by_role("button", name=label).click()
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


def offline(planner, report):
    planner.context.set_offline(True)
    planner.page.on("request", lambda sent: sent.url.startswith("http") and planner.problems.append(sent.url))
    planner.page.goto(report.as_uri())
    planner.page.wait_for_selector("body.drawn")
    return planner


def choose_study_file(planner, path):
    with planner.page.expect_file_chooser() as chooser:
        planner.page.get_by_role("button", name="Open a study file").click()
    chooser.value.set_files(path)


@pytest.fixture
def site(tmp_path):
    return write_csv(tmp_path / "site.csv", {"ghi_west": sunshine(), "ghi_east": sunshine(seed=2)}, 10)


def test_an_operator_reads_the_planners_numbers_from_a_link_and_from_a_report(new_planner, site, tmp_path):
    planner, operator = new_planner(), new_planner()
    dataset = upload(planner, site)
    planner.follow("Battery sizing")
    before = planner.numbers()
    planner.set("plant.rated_kw", 80).set("rule.limit", 4)
    sentence, numbers = planner.sentence, planner.numbers()
    assert numbers != before

    planner.context.grant_permissions(["clipboard-read", "clipboard-write"])
    dialog = share(planner)
    for words in ("The link is copied.", "Anyone who has the link can open", "until its uploader deletes it"):
        expect(dialog).to_contain_text(words)
    link = planner.page.evaluate("navigator.clipboard.readText()")
    operator.open(link)
    assert (operator.sentence, operator.numbers()) == (sentence, numbers)

    assert operator.set("rule.limit", 20).numbers() != numbers
    assert operator.page.request.delete(f"{operator.url}/datasets/{dataset}").status == 400
    assert planner.open(link).numbers() == numbers

    dialog = share(planner)
    expect(dialog.get_by_role("checkbox", name="Specification")).to_be_disabled()
    dialog.get_by_role("checkbox", name="Options", exact=True).click()
    reader = offline(new_planner(fresh=True, phone=True), saved(planner, "Download report", tmp_path))
    assert (reader.sentence.strip(), reader.numbers()) == (sentence.strip(), numbers)
    assert reader.page.locator("[data-page] > h3").all_inner_texts() == ["Options", "Specification"]
    assert reader.page.locator("h1").inner_text() == "Battery sizing study"
    assert not reader.page.locator("#the_methods").count()
    assert reader.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    plot = reader.page.locator("[data-page] .plot").first
    assert plot.evaluate("plot => plot.data[0].y") == planner.page.evaluate(
        "document.querySelector('.js-plotly-plot').data[0].y"
    )
    plot.locator(".legendtoggle").first.click()
    reader.page.wait_for_function("document.querySelector('[data-page] .plot').data[0].visible === 'legendonly'")

    reader.page.emulate_media(media="print")
    expect(plot).to_be_hidden()
    expect(reader.page.locator(".paper .scatterlayer").first).to_be_visible()


def test_the_link_is_copied_without_the_clipboard_api_as_on_plain_http(new_planner):
    planner = new_planner(fresh=True)
    planner.context.add_init_script("delete Navigator.prototype.clipboard")
    planner.open("/methods?v=1&rule.limit=5")
    dialog = share(planner)
    expect(dialog).to_contain_text("The link is copied.")
    dialog.get_by_label("Title").press("ControlOrMeta+V")
    expect(dialog.get_by_label("Title")).to_have_value(planner.page.url)


def test_a_study_file_restores_the_page_on_another_server(new_planner, tmp_path):
    planner = new_planner().open(f"/self-consumption?{full_study().to_query()}&tab=money")
    share(planner)
    study_file = saved(planner, "Save study file", tmp_path)
    with web_server(tmp_path / "other") as (url, _):
        operator = new_planner(url).open("/methods")
        dialog = share(operator)
        (tmp_path / "cut.sunramp").write_bytes(study_file.read_bytes()[:-100])
        choose_study_file(operator, tmp_path / "cut.sunramp")
        expect(dialog).to_contain_text("cut.sunramp is damaged")
        assert operator.problems.pop().endswith("400 (BAD REQUEST)")
        assert not list((tmp_path / "other").glob("datasets/*"))

        choose_study_file(operator, study_file)
        operator.page.wait_for_url(re.compile("/self-consumption.*tab=money"))
        assert operator.settled().text == planner.text
        assert not list((tmp_path / "other").glob("uploads/*"))

        operator.open("/data").page.locator(".drop input").set_input_files(study_file)
        operator.page.wait_for_url(re.compile("/self-consumption"))
        assert operator.settled().numbers() == planner.numbers()
        operator.page.goto("about:blank")


def test_an_export_shows_progress_and_can_be_cancelled(planner):
    planner.open("/methods?v=1&data.seed=4711")
    dialog = share(planner)
    dialog.get_by_role("button", name="Download workbook").click()
    expect(dialog.get_by_role("progressbar")).to_be_visible()
    dialog.get_by_role("button", name="Cancel").click()
    expect(dialog).to_contain_text("Cancelled.")
    expect(dialog.get_by_role("button", name="Download workbook")).to_be_enabled()


def test_a_link_whose_data_is_gone_takes_it_again_and_keeps_the_settings(new_planner, site, tmp_path):
    planner, meter = new_planner(), write_csv(tmp_path / "meter.csv", {"load_kw": household()}, 900)
    ids = {"data.dataset": upload(planner, site)}
    upload(planner, meter)
    ids["use.load"] = in_address(planner, "use.load")
    settings = {"data.column": "ghi_east", "data.start": "2023-06-06", "plant.rated_kw": "3"}
    link = f"/self-consumption?{Study.from_values(ids | settings).to_query()}"
    numbers = planner.open(link).numbers()
    for dataset in ids.values():
        store.remove("datasets", dataset)

    operator = new_planner().open(link)
    for message, path in (("The data that this study uses", site), ("The data for “Load”", meter)):
        assert f"{message} is no longer on this server" in operator.text
        upload(operator.follow("Upload it again"), path)
        operator.follow("Self-consumption")
    assert {name: in_address(operator, name) for name in settings} == settings
    assert operator.numbers() == numbers


def test_an_outline_that_is_gone_is_chosen_again_on_its_page(planner, tmp_path):
    (tmp_path / "site.geojson").write_bytes(OUTLINE)
    planner.open("/worst-case?v=1&plant.rated_kw=5000").attach("worst.outline", tmp_path / "site.geojson")
    numbers = planner.numbers()
    planner.open(f"/worst-case?v=1&plant.rated_kw=5000&worst.outline={GONE}")
    assert "The file for “Outline” is no longer on this server" in planner.text
    with planner.page.expect_file_chooser() as chooser:
        planner.page.get_by_role("button", name="Upload it again").first.click()
    assert planner.changing(lambda: chooser.value.set_files(tmp_path / "site.geojson")).numbers() == numbers


def test_names_and_titles_stay_text_in_pages_charts_and_every_download(new_planner, tmp_path):
    planner, shown = new_planner(), "=1+1 <img src=x><b>\"q' ../a GHI (W/m2)"
    name = "=2 <b>\"q' %{y} &lt;"
    dataset = upload(planner, write_csv(tmp_path / f"{name}.csv", {shown: sunshine()}, 10))
    assert name in planner.text
    planner.tab("Columns")
    assert shown in planner.text
    assert f"'{shown}" in planner.csv("columns")[0].values()

    planner.open(f"/days?v=1&days.compare_1={dataset}&tab=shares")
    chart = planner.card("sites")
    assert f"1. {name}" in chart.locator(".ytick text").all_text_contents()
    assert any(f"1. {name}" in row.values() for row in planner.csv("sites"))

    dialog = share(planner)
    dialog.get_by_role("checkbox", name="Shares").click()
    dialog.get_by_label("Title").fill(AWKWARD)
    dialog.get_by_label("About").fill(f"Roof\n{AWKWARD}")
    dialog.get_by_role("checkbox", name="Methods").click()
    report, workbook = (saved(planner, f"Download {kind}", tmp_path) for kind in ("report", "workbook"))
    assert re.fullmatch(r"1-1-img-[\w-]+-report\.html", report.name)
    reader = offline(new_planner(fresh=True), report)
    assert reader.page.locator("h1").inner_text() == AWKWARD
    assert reader.page.locator(".about").inner_text() == f"Roof\n{AWKWARD}"
    assert reader.page.locator("#the_methods").count()
    assert shown in reader.text
    assert f"1. {name}" in reader.page.locator(".plot .ytick text").all_text_contents()
    assert not reader.page.locator("main :is(img, b)").count() + planner.page.locator("main :is(img, b)").count()
    book = CalamineWorkbook.from_path(str(workbook))
    assert book.get_sheet_by_name("Summary").to_python()[0][0] == AWKWARD
    assert ["Column", shown] in book.get_sheet_by_name("Data").to_python()
