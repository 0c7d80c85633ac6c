"""The Data page: from dropped files to a study that uses them."""

import time

from playwright.sync_api import expect

from benchmarks.reading import write_seconds
from tests.browser.test_damage import without_failed_requests
from tests.browser.uploading import answer, correct, in_address, reading, understood, upload
from tests.engine.reading.test_columns import LOAD, PV, csv


def test_six_files_to_a_battery_with_the_other_settings_kept(planner, data):
    planner.open("/data?v=1&rule.limit=9.6")
    dataset = upload(planner, *data.glob("oahu/oahu_ghi_*"))
    assert "DH3: horizontal irradiance every 1 s, from 20 Mar 2010 to 25 Mar 2010, 34.7 kWh/m²" in planner.sentence
    assert understood(planner)["tz"] == "UTC-10:00" and planner.numbers()["Coverage"] == "46.2 %"
    assert len(planner.traces("heat-map")[0]["x"]) == 6 and planner.table("gaps")[0]["For"] == "14 h"
    with planner.page.expect_file_chooser() as chooser:
        planner.page.get_by_role("button", name="Add files or sensor positions").click()
    reading(planner, lambda: chooser.value.set_files(data / "oahu/positions.csv"))
    assert in_address(planner, "data.dataset") != dataset
    expect(planner.page.locator(".datasets li")).to_have_count(1)
    assert sum(bool(row["East (m)"]) for row in planner.tab("Columns").table("columns")) == 17
    planner.follow("Size a battery")
    assert in_address(planner, "rule.limit") == "9.6" and "oahu_ghi (6 files), DH3" in planner.text


def test_real_exports_show_their_totals(planner, data):
    upload(planner, data / "formats/pvwatts_8760_roofmount.csv")
    assert planner.numbers()["Total"] == "5.94 MWh" and "Generated seconds are on" in planner.text
    correct(planner, "column", "Plane of Array Irradiance (W/m^2)")
    assert planner.numbers()["Total"] == "1,930 kWh/m²"
    upload(planner, data / "formats/fluvius_en_15min.csv")
    assert in_address(planner, "use.load") and "net meter" in planner.text
    assert "The study's load is Offtake" in planner.text and "1.46 MWh" in planner.text
    notes = planner.tab("Repairs and assumptions").table("load-notes")
    assert any("both passes of the repeated hour" in row["What"] for row in notes)


def test_questions_and_corrections(planner, tmp_path):
    path = tmp_path / "<b>roof.csv"
    path.write_text("time,<i>power\n01/02/2024 10:00,1\n01/02/2024 11:00,x\n01/02/2024 12:00,3\n")
    assert upload(planner, path) is None and "In which unit is the column '<i>power'?" in planner.text
    assert planner.table("preview")[0] and "The study runs on" not in planner.text
    answer(planner, "kW")
    answer(planner, "1 February 2024 (day first)")
    assert "Row 3 of <b>roof.csv, column '<i>power': 'x' is not a number" in planner.text
    answer(planner, "Leave a gap for every unreadable cell")
    assert "on 1 Feb 2024, 4.00 kWh" in planner.sentence and planner.numbers()["Time zone"] == "Not given"
    correct(planner, "unit", "MW")
    correct(planner, "tz", "Europe/Berlin")
    assert (planner.numbers()["Total"], planner.numbers()["Time zone"]) == ("4.00 MWh", "Europe/Berlin")
    assert "peaks at 3.00 MW, but the plant is rated 10.0 kW" in planner.text
    correct(planner, "step_s", "soon")
    assert "Step must be a number" in planner.text
    reading(planner, lambda: planner.page.locator(".question input").fill("") or planner.page.keyboard.press("Enter"))
    assert planner.numbers()["Total"] == "4.00 MWh"
    expect(planner.page.locator(".datasets li")).to_have_count(1)


def test_the_question_for_the_column_plots_each_candidate(planner, tmp_path):
    path = tmp_path / "roofs.csv"
    path.write_text(csv({"PV <east> (kW)": PV, "PV west (kW)": 2 * PV[::-1], "Load (kW)": LOAD}))
    assert upload(planner, path) is None and "Which is it: PV <east> (kW) or PV west (kW)?" in planner.text
    buttons = planner.page.locator(".candidates button")
    assert buttons.locator("strong").all_inner_texts() == ["PV <east> (kW)", "PV west (kW)", "Their sum"]
    shapes = buttons.locator(".sketch").evaluate_all("all => all.map(each => getComputedStyle(each).clipPath)")
    assert len(set(shapes)) == 3 and all(shape.count(",") > 2 * len(PV) for shape in shapes)
    assert f"Follows the sun; up to {PV.max():.3g} kW" in buttons.first.inner_text()
    reading(planner, buttons.last.click)
    assert planner.numbers()["Total"] == f"{3 * PV.sum():.0f} kWh"
    assert understood(planner)["column"] == "PV <east> (kW) + PV west (kW)"
    correct(planner, "tz", "Europe/Berlin")
    assert planner.numbers()["Total"] == f"{3 * PV.sum():.0f} kWh"


def test_a_file_without_stamps(planner, tmp_path):
    (tmp_path / "ghi.txt").write_text("600\n" * 3600)
    upload(planner, tmp_path / "ghi.txt")
    correct(planner, "first_time", "2024-06-21T11:30")
    correct(planner, "step_s", "1")
    assert "every 1 s, on 21 Jun 2024, 0.600 kWh/m²" in planner.sentence
    planner.set("plant.rated_kw", 50)
    assert planner.tab("Plant output").numbers()["AC energy"] == "30.0 kWh"


def test_datasets_are_private_and_can_be_renamed_and_deleted(new_planner, tmp_path):
    (tmp_path / "roof.csv").write_text("time,PV (kW)\n2024-06-20 10:00,1\n2024-06-20 11:00,3\n")
    owner, visitor = new_planner(), new_planner()
    upload(owner, tmp_path / "roof.csv")
    name = owner.page.get_by_label("Name of roof")
    name.fill("Barn <roof>")
    name.press("Enter")
    expect(owner.field("data.dataset").locator("input").first).to_have_value("Barn <roof>")
    link = owner.page.url
    assert "4.00 kWh" in visitor.open(link).sentence
    expect(visitor.page.locator(".datasets")).to_contain_text("None yet")
    owner.on("dialog", lambda dialog: dialog.accept())
    owner.changing(owner.page.get_by_role("button", name="Delete").click)
    expect(owner.page.locator(".datasets")).to_contain_text("None yet")
    assert "the example" in owner.sentence and "no longer on this server" in visitor.open(link).text
    assert "the example" in visitor.follow("Go on with the example").sentence


def test_a_stored_dataset_is_corrected_and_back_shows_what_it_showed(new_planner, tmp_path):
    planner = new_planner(fresh=True)
    page, path = planner.page, tmp_path / "roof.csv"
    path.write_text("time,PV (kW)\n" + "".join(f"2024-06-2{d} {h}:00,{d}\n" for d in (1, 2) for h in (11, 12)))
    dataset = upload(planner, path)
    planner.open(f"/data?data.dataset={dataset}&data.start=2024-06-22&plant.latitude=48&plant.longitude=11")
    assert "4.00 kWh in all" in planner.sentence
    page.get_by_role("button", name="Correct how roof is read").click()
    expect(page.locator('[data-reading="unit"] input').first).to_have_value("kW")

    planner.context.set_offline(True)
    page.locator('[data-reading="unit"] input').first.click()
    page.get_by_role("option", name="MW", exact=True).click()
    expect(page.locator(".unreached")).to_contain_text("The correction has not been made")
    planner.context.set_offline(False)
    without_failed_requests(planner)
    reading(planner, page.get_by_role("button", name="Try again").click)
    assert "4.00 MWh in all" in planner.sentence and in_address(planner, "plant.latitude") == "48"
    expect(page.locator(".datasets li")).to_contain_text("1 earlier reading")

    assert "4.00 kWh in all" in planner.changing(page.go_back).sentence
    expect(page.locator(".understood")).to_have_count(0)
    expect(planner.field("data.dataset").locator("input").first).to_have_value("roof (earlier reading)")


def test_a_rename_while_offline_says_so_and_can_be_tried_again(planner, tmp_path):
    (tmp_path / "roof.csv").write_text("time,PV (kW)\n2024-06-20 10:00,1\n2024-06-20 11:00,3\n")
    upload(planner, tmp_path / "roof.csv")
    name, datasets = planner.page.get_by_label("Name of roof"), planner.page.locator(".datasets")
    name.fill("Barn")
    planner.context.set_offline(True)
    name.press("Enter")
    expect(datasets).to_contain_text("the name is not saved")
    planner.context.set_offline(False)
    name.press("Enter")
    expect(planner.field("data.dataset").locator("input").first).to_have_value("Barn")
    expect(datasets).not_to_contain_text("not saved")
    without_failed_requests(planner)
    assert all("Callback failed: the server did not respond" in problem for problem in planner.problems)
    planner.problems.clear()


def test_a_site_leaves_with_its_dataset_and_comes_back_with_it(planner, tmp_path):
    for name in ("north", "south"):
        (tmp_path / f"{name}.csv").write_text("time,PV (kW)\n2024-06-20 10:00,1\n2024-06-20 11:00,3\n")
    planner.open("/data?plant.latitude=48&plant.longitude=11")
    assert "The site does not fit the data" in planner.text
    upload(planner, tmp_path / "north.csv")
    assert "48.00° N, 11.00° E" in planner.text
    upload(planner, tmp_path / "south.csv")
    assert "no site yet" in planner.text and not in_address(planner, "plant.longitude")
    assert "48.00° N, 11.00° E" in planner.set("data.dataset", "north").text


def test_a_large_file_goes_up_in_pieces_and_a_cancelled_one_leaves_nothing(new_planner, tmp_path, home):
    planner = new_planner()
    total = write_seconds(tmp_path / "seconds.csv", 3)
    page, pieces = planner.open("/data").page, []
    before = set((home / "uploads").glob("*"))
    page.route("**/uploads/*/0/*", lambda route: route.continue_() if route.request.url.endswith("/0") else None)
    page.locator(".drop input").set_input_files(tmp_path / "seconds.csv")
    expect(page.locator(".upload-label")).to_contain_text("Uploading, 0.3 of")
    (started,) = set((home / "uploads").glob("*")) - before
    page.get_by_role("button", name="Cancel").first.click()
    deadline = time.monotonic() + 30
    while started.exists() and time.monotonic() < deadline:
        page.wait_for_timeout(50)
    assert not started.exists()
    page.unroute_all(behavior="ignoreErrors")
    planner.on("request", lambda request: request.method == "PUT" and pieces.append(request.url))
    upload(planner, tmp_path / "seconds.csv")
    assert len(pieces) >= 3 and planner.numbers()["Total"] == f"{total:.1f} kWh/m²"
