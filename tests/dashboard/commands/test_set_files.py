"""The files that `sunramp export --set` names."""

from urllib.parse import urlsplit

import pandas as pd

from dashboard.studies.cooling.views.setup import study_conditions
from engine.study.model import Study


def test_the_load_of_the_cooling_study_is_not_taken_from_a_column_of_pv(sunramp, tmp_path):
    times = pd.date_range("2021-07-12", periods=48, freq="h", tz="UTC-05:00", name="time")
    pv_kw = [max(6 - abs(time.hour - 12), 0) for time in times]
    meter, saved = tmp_path / "meter.csv", tmp_path / "a.sunramp"
    pd.DataFrame({"PV (kW)": pv_kw, "Load (kW)": [1, 2] * 24}, times).to_csv(meter)
    sunramp("export", "--set", f"cooling.load_dataset={meter}", "--study-file", saved)
    load = study_conditions(Study.from_query(urlsplit(sunramp("open", saved)["link"]).query)).load
    assert load.read(0, 48).tolist() == [1, 2] * 24


def test_an_output_does_not_replace_one_of_them(refused, tmp_path):
    meter = tmp_path / "meter.xlsx"
    assert "named twice" in refused("export", "--set", f"use.load={meter}", "--workbook", meter)
