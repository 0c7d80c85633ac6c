"""What the page says could change its answer."""

import pytest

from dashboard.shared import formats
from dashboard.shared.designs import words
from dashboard.shared.designs.views import answered
from dashboard.shared.view import Notice, Table, Text
from dashboard.studies.sizing.page import PAGE
from dashboard.studies.sizing.views import sensitivity
from engine.sizing import answer as answering
from engine.sizing.evaluation import evaluate
from engine.study.model import Study
from engine.study.presets import PRESETS
from engine.study.sizing import sizing_question
from tests.dashboard.studies.sizing.test_requirement import blocks, rows_of

PLANT = PRESETS["utility"].values | {"sizing.size_power": "false", "battery.controller": "standard"}
STUDY = Study.from_values(PLANT | {"data.start": "2021-07-13", "data.end": "2021-07-14"})
REQUIRED = STUDY.replace({"rule.compliance_pct": 99})


def last_notice(study):
    return [block for block in PAGE.answer(study).flat() if isinstance(block, Notice)][-1]


def test_the_design_is_held_fixed_under_other_clouds_before_another_is_bought():
    view = sensitivity.with_searches(REQUIRED)
    rows = {row["Weather"]: row for row in rows_of(blocks(view, Table)["weather"])}
    assert words.size(answered(REQUIRED).recommended) in blocks(view, Table)["weather"].title
    faster = REQUIRED.replace({"plant.cloud_speed_m_s": 20})
    (held,) = evaluate(sizing_question(faster), [answered(REQUIRED).recommended.design])
    row = rows["Faster clouds (20 m/s)"]
    assert len(rows) == 5 and (rows["As assumed"]["Verdict"], row["Verdict"]) == ("passes", "fails")
    assert float(row["Compliance"].removesuffix(" %")) == pytest.approx(held.compliance_pct, abs=0.05)
    assert row["Curtailed"] == formats.amount(held.curtailed_pct, "%", 2)
    bought = next(block.text for block in view.flat() if isinstance(block, Text))
    assert f"(20 m/s) were true, the answer would be {words.size(answered(faster).recommended)}" in bought


def test_the_first_screen_names_what_decides_and_runs_one_search(empty_home, monkeypatch):
    searches = []
    search = answering.search
    monkeypatch.setattr(answering, "search", lambda *given, **more: searches.append(1) or search(*given, **more))
    assert "this design fails" in last_notice(REQUIRED).text and len(searches) == 1
    assert last_notice(STUDY).text.startswith("Penalty for ramps down matters: at $0.100 per kWh the answer is ")


@pytest.mark.exhaustive
def test_on_oahu_speed_and_penalty_move_the_battery_as_measured(sunramp, data):
    files = sorted(data.glob("oahu/oahu_ghi_*.csv.gz"))
    flags = ["--column", "DH3", "--preset", "utility", "--controller", "standard", "--no-size-power", "--firmness"]
    found = {row["input"]: row["battery_kwh"] for row in sunramp("size", *files, *flags)["doubts"]}
    assert found["plant.cloud_speed_m_s"] == pytest.approx([7300, 12_100], rel=0.05)
    assert found["prices.penalty_down"] == pytest.approx([0, 10_500], rel=0.05)
