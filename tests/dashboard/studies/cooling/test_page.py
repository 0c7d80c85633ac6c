import json
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from dashboard.shared.page import ANSWER
from dashboard.shared.paths import METHODS
from dashboard.shared.view import Chart, Notice
from dashboard.studies.cooling.page import PAGE
from dashboard.studies.cooling.views.setup import study_conditions
from dashboard.studies.results import build_view
from engine.cooling import solver
from engine.errors import InputError
from engine.study.model import Study
from tests.stored import add_files

ONE_DAY = {"data.start": "2021-05-08", "data.end": "2021-05-08", "cooling.minutes": "2"}
SMALL_SWEEP = {"cooling.sweep_kwh": "0,0.1", "cooling.sweep_cops": "3,15"}


def study(**cooling):
    return Study().replace(ONE_DAY | SMALL_SWEEP | {f"cooling.{name}": value for name, value in cooling.items()})


@pytest.mark.parametrize("part", [ANSWER, *(tab.id for tab in PAGE.tabs)])
@pytest.mark.parametrize(
    "cooling", [{}, {"start": "02:00"}, {"battery_kwh": "0", "temp_air": "-40"}], ids=["day", "night", "frozen"]
)
def test_every_part_is_drawn_with_valid_figures_and_no_raw_values(part, cooling):
    view = build_view("/cooling", part, study(**cooling))
    assert view.origin.synthetic
    headings = re.findall(r"^#+ (.+)", (METHODS / "cooling.md").read_text(encoding="utf-8"), re.MULTILINE)
    for block in view.flat():
        if isinstance(block, Chart):
            go.Figure(block.figure)
            assert block.method in [re.sub(r"\W+", "-", heading.lower()) for heading in headings]
        else:
            assert not re.search(r"\b(nan|inf|not defined|battery_only)\b", json.dumps(block.model_dump()), re.I)


def test_every_setting_of_the_study_is_on_the_page():
    shown = {name for group in PAGE.inputs for name in group.names} | {n for tab in PAGE.tabs for n in tab.controls}
    assert {name for name in Study().values() if name.startswith("cooling.")} <= shown


def test_the_download_holds_the_drawn_schedule_and_is_marked_synthetic():
    (steps,) = PAGE.downloads["schedule"](study())
    chart = next(block for block in PAGE.answer(study()).flat() if isinstance(block, Chart))
    drawn = next(trace["y"] for trace in chart.figure["data"] if trace["name"] == "Cooling")
    np.testing.assert_allclose(steps["cooling.grid_kw"], drawn, atol=1e-6)
    assert set(steps["data"]) == {"synthetic"}


def test_a_large_plant_is_offered_its_own_area():
    def offers(study):
        return [
            link.changes for block in PAGE.answer(study).flat() if isinstance(block, Notice) for link in block.links
        ]

    large = study().replace({"plant.rated_kw": "1000"})
    assert offers(large) == [{"cooling.plant_light": "true"}]
    assert offers(study()) == offers(large.replace(offers(large)[0])) == []


def test_the_sentence_says_what_is_assumed_and_an_import_is_called_one():
    sentence, numbers, *_ = PAGE.answer(study(load_kw="20")).flat()
    assert "against a battery of 0.100 kWh alone" in sentence.text and "export" not in sentence.text
    assert sentence.text.endswith("a steady load of 20.0 kW and one sensor's irradiance on every panel.")
    assert numbers.items[2].label == "Imported"
    assert not any("−" in item.value + item.note for item in numbers.items)


def test_pv_is_not_taken_for_the_load(tmp_path):
    def load_of(**columns):
        times = pd.date_range("2021-05-07", periods=288, freq="15min", tz="UTC")
        pd.DataFrame({"time": times, **columns}).to_csv(tmp_path / "site.csv", index=False)
        return study_conditions(study(load_dataset=add_files(tmp_path / "site.csv"))).load

    sun = np.maximum(-np.cos(np.arange(288) / 96 * 2 * np.pi), 0)
    assert load_of(pv_kw=sun, load_kw=2 - sun).name == "site, load_kw"
    with pytest.raises(InputError, match="no load"):
        load_of(pv_kw=sun)


def test_the_example_is_no_load():
    with pytest.raises(InputError, match="no load") as refusal:
        PAGE.answer(study(load_dataset="example"))
    assert refusal.value.field == "cooling.load_dataset"


@pytest.mark.parametrize("part", [ANSWER, "fair", "battery", "seasons"])
def test_a_schedule_that_did_not_settle_is_shown_with_its_gap(part, monkeypatch, empty_home):
    monkeypatch.setattr(solver, "MOST_ITERATIONS", 2)
    blocks = list(build_view("/cooling", part, study(minutes="1")).flat())
    assert any(isinstance(block, Chart) for block in blocks)
    assert any(isinstance(block, Notice) and "above the optimum" in block.text for block in blocks)
