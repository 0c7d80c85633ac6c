"""An owner shows last month's compliance."""

from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.uploading import upload


def test_from_an_upload_to_the_report_for_one_month(planner, tmp_path):
    # Minutes of a 10 MW plant. In May it dips 25 times on the 10th, and trips into import on the 20th.
    export = np.tile(9 * np.maximum(np.sin(np.pi * (np.arange(1440) - 360) / 720), 0) - 0.02, (35, 1))
    export[11, 600:850:10] -= 3
    export[21, 720:730] = -1
    times = pd.date_range("2024-04-29", periods=export.size, freq="min", tz="Europe/Berlin", name="time")
    pd.DataFrame({"Consumption (MW)": 0.02, "Export (MW)": export.ravel()}, times).to_csv(tmp_path / "meter.csv")

    planner.open("/check?data.start=2021-07-05&data.end=2021-07-06")
    assert planner.sentence.startswith("The example's uncontrolled output broke the limit")
    upload(planner.follow("Upload the plant's export"), tmp_path / "meter.csv")
    assert "The study runs on Export (MW)" in planner.sentence and "for=" not in planner.page.url
    assert "does not fit the data" in planner.follow("Check the plant").sentence
    planner.set("plant.rated_kw", 10_000).set("rule.compliance_pct", 99).follow("Only May 2024")
    assert planner.sentence.startswith("The plant met the required compliance in May 2024: compliance is 99.8 %")
    assert (planner.numbers()["Violations"], planner.numbers()["Worst ramp"]) == ("52", "9.98 × limit")

    planner.set("rule.period", "Each day")
    assert "missed the required compliance in May 2024: 1 of 31 days missed 99 %" in planner.sentence
    heading = planner.card("event").locator("h2")
    expect(heading).to_have_text("The worst event: a fall of 9.98 MW at 2024-05-20 12:00:00")
    assert min(planner.traces("event")[0]["y"]) == -1
    planner.changing(planner.card("events").locator(".ag-row[row-id='1'] .ag-cell").first.click)
    expect(heading).to_contain_text("Event 2 of 52: a rise")
    rows = planner.csv("events")
    assert len(rows) == 52 and (rows[0]["direction"], rows[0]["length_s"]) == ("down", "60.0")

    planner.set("rule.direction", "Rises only")
    planner.changing(lambda: planner.card("events").locator("tbody tr").nth(1).press("Enter"))
    expect(heading).to_contain_text("Event 2 of 26: a rise")
    assert planner.tab("Periods").table("periods")[9]["Required 99 %"] == "Missed"

    planner.page.get_by_role("button", name="Share", exact=True).click()
    with planner.page.expect_download() as download:
        planner.page.get_by_role("button", name="Download report").click()
    report = Path(download.value.path()).read_text(encoding="utf-8")
    assert "missed the required compliance" in report and "Output may rise by at most 1.00 MW (10 % of the" in report
    assert "2024-05-20 12:10:00" in report and "<dt>Cloud speed" not in report


def test_a_historians_rows_are_joined_and_the_column_is_named(planner):
    planner.open("/check?plant.rated_kw=50000&rule.compliance_pct=98.5")
    case = Path(__file__).parent.parent / "engine" / "reading" / "cases" / "historian_swinging_door.csv"
    upload(planner.follow("Upload the plant's export"), case)
    planner.follow("Check the plant")
    assert planner.sentence.startswith("The plant kept the rule on 16 June 2025")
    assert "Column checked: POI Active Power (MW)." in planner.sentence
    expect(planner.page.get_by_text("They are joined by straight lines")).to_be_visible()
