"""What the data hides, by its step or in its gaps."""

import numpy as np
import pytest

from dashboard.shared.view import Notice
from dashboard.studies.sizing.page import PAGE
from engine.series.record import Record
from engine.sky.example import example_hours
from engine.sky.synthetic import generate_seconds
from engine.study.sizing import sizing_question
from tests.engine.study.test_inputs import stored


def notices(study):
    return [block for block in PAGE.answer(study).flat() if isinstance(block, Notice)]


@pytest.fixture(scope="module")
def skipping():
    """Three days of minutes from a logger that skips one in seven."""
    seconds = generate_seconds(example_hours()).between("2021-07-12", "2021-07-15").to_series()
    minutes = seconds.resample("min").mean().rename("ghi").rename_axis("time")
    return minutes[np.arange(minutes.size) % 7 > 0]


def test_the_command_warns_of_gaps_and_minutes_until_its_advice_is_taken(sunramp, skipping, tmp_path):
    def asked(*flags):
        result = sunramp("size", tmp_path / "minutes.csv", "--sizes", 1, *flags)
        return result["options"][0]["violations_down"], " ".join(result["notes"])

    skipping.to_csv(tmp_path / "minutes.csv")
    violations, notes = asked()
    assert "Gaps hide 29 %" in notes and "Add --bridge-s 120." in notes and "Add --generate." in notes
    bridged, notes = asked("--bridge-s", 120, "--measure", "means")
    assert bridged > violations and "are bridged" in notes and "Add --" not in notes
    assert "Add --" not in asked("--bridge-s", 120, "--generate", "--variability", "extreme")[1]


def test_the_page_offers_each_remedy_in_one_click(skipping):
    study = stored(60, Record.from_series(skipping, "ghi"))
    for title in ("Gaps hide 29 %", "A step of"):
        first, _ = notices(study)  # never more than two
        assert first.title.startswith(title)
        study = study.replace(first.links[0].changes)
    assert not [each for each in notices(study) if "hide" in each.title]
    assert sizing_question(study).power.step_s == 1
