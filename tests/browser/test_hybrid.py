"""A developer asks whether the battery for the evening can keep the rule too."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from dashboard.shared import formats
from tests.browser.uploading import upload

STUDY = "plant.rated_kw=5000&plant.dc_kw=7500&data.start=2021-04-20&data.end=2021-04-26&battery.round_trip_pct=88"


def test_from_the_example_to_market_prices_and_a_report(planner, tmp_path):
    expected = engine.hybrid_study(engine.Study.from_query(f"{STUDY}&rule.compliance_pct=99.9"))
    planner.open(f"/hybrid?{STUDY}")
    assert "battery of 2.50 MW and 10.0 MWh" in planner.sentence and "With no reserve" in planner.sentence
    assert "The prices are illustrative" in planner.text
    planner.set("rule.compliance_pct", 99.9)
    assert f"keeps the rule with a reserve of {expected.reserve_pct:g} %" in planner.sentence
    assert planner.numbers()["The battery earns"] == formats.money(expected.returns.earned_per_year)
    assert planner.numbers()["Cost of the rule"] == formats.money(expected.rule_cost * 365 / 7)

    hours = pd.date_range("2024-04-18", periods=24 * 12, freq="h", tz="UTC-05:00", name="time")
    prices = np.tile(np.repeat([60, -20, 60, 200, 60], [11, 2, 6, 3, 2]), 12)
    pd.Series(prices, hours, name="Price (EUR/MWh)").to_csv(tmp_path / "market.csv")
    upload(planner.follow("Upload market prices"), tmp_path / "market.csv")
    planner.follow("See the revenue").follow("They are in €")
    assert "€" in planner.sentence and "$" not in planner.text and "The prices are from another year" in planner.text
    drawn = {trace["name"]: trace["y"] for trace in planner.traces("answer-day")}
    assert (min(drawn["Price"]), max(drawn["Price"])) == (-20, 200)
    rows = pd.DataFrame(planner.csv("answer-day")).set_index("time").delivered_kw.astype(float).to_numpy()
    assert rows[12 * 3600 : 13 * 3600].max() == 0 and rows[20 * 3600] == pytest.approx(2500)

    sides = {row["Figure"]: row for row in planner.tab("AC or DC").table("couplings")}
    assert sides["Clipped energy recovered a year"]["AC-coupled"] == "0 kWh"
    planner.set("hybrid.coupling", "DC-coupled")
    assert planner.numbers()["The battery earns"] == sides["Earned over PV alone a year"]["DC-coupled"]

    planner.page.get_by_role("button", name="Share", exact=True).click()
    with planner.page.expect_download() as download:
        planner.page.get_by_role("button", name="Download report").click()
    report = Path(download.value.path()).read_text(encoding="utf-8")
    assert "With a DC-coupled battery of" in report and "What the rule takes" in report and "market.csv" in report
