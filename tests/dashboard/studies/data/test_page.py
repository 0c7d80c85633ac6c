import pandas as pd

from dashboard.studies.data.page import PAGE
from engine.study.model import Study
from tests.stored import add_files


def test_the_headline_follows_the_period_and_a_meter_read_as_load_offers_its_export(tmp_path):
    times = pd.date_range("2024-06-01", periods=72, freq="h", name="time")
    columns = {"Import (kW)": 1 + times.hour % 2, "Export (kW)": 5 * (times.hour == 12)}
    pd.DataFrame(columns, times).to_csv(tmp_path / "meter.csv")
    offer = PAGE.answer(Study.from_values({"use.load": add_files(tmp_path / "meter.csv")})).blocks[1].blocks[-1]
    study = Study.from_values({**offer.changes, "data.start": "2024-06-02"})
    text = PAGE.answer(study).blocks[0].text
    assert text.startswith("The study runs on Export (kW)") and "from 2 Jun 2024 to 3 Jun 2024, 10.0 kWh in all" in text
    assert PAGE.answer(study.replace({"data.start": "2030-01-01"})).blocks[1].level == "warning"
