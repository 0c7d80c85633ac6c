import json

import pandas as pd

from engine.reading import ReadOptions, read_files
from engine.series.dataset import read_info
from engine.series.findings import Finding


def described(tmp_path, heading):
    times = pd.date_range("2024-06-01 10:00", periods=200, freq="min")
    pd.DataFrame({heading: [-0.1, *[5, 6, 7] * 66, 5]}, times.rename("time")).to_csv(tmp_path / "plant.csv")
    read_files(tmp_path / "plant.csv", ReadOptions(step_s=30), tmp_path / "read")
    return json.loads((tmp_path / "read/dataset.json").read_text())


def test_findings_do_not_depend_on_the_words_of_their_notes(tmp_path):
    stored = described(tmp_path, "PV power (kW)")
    stored["notes"] = [*(note.upper() for note in stored["notes"]), "The file also has Each value holds for (kW)."]
    stored["findings"] = {note.upper(): finding for note, finding in stored["findings"].items()}
    info = read_info(json.dumps(stored).encode())
    assert {each for each in Finding if info.found(each)} == {"negatives_zeroed", "values_repeated", "zone"}


def test_a_dataset_that_was_stored_with_notes_alone_gets_the_same_findings(tmp_path):
    stored = described(tmp_path, "PV power (kW)")
    findings = stored.pop("findings")
    assert len(findings) == 3 and read_info(json.dumps(stored).encode()).findings == findings
