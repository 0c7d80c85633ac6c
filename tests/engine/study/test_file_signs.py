import pandas as pd

from engine.reading import ReadOptions, read_files
from engine.series import store
from engine.study.file import SavedStudy, open_study_file, study_file_pieces
from engine.study.model import Study


def test_a_study_file_keeps_the_negative_power_that_a_check_judges(tmp_path):
    times = pd.date_range("2024-06-01 10:00", periods=4, freq="min", tz="UTC", name="time")
    pd.DataFrame({"export_kw": [4.0, -1.0, 3.0, -0.5]}, times).to_csv(tmp_path / "plant.csv")
    with store.scratch_folder() as folder:
        sent = store.add_dataset(read_files([tmp_path / "plant.csv"], ReadOptions(), folder / "read"), "sender")
    path = tmp_path / "plant.sunramp"
    path.write_bytes(b"".join(study_file_pieces(SavedStudy(Study.from_values({"data.dataset": sent})))))
    record = store.open_dataset(open_study_file(path, "receiver").study.data.dataset).record()
    assert record.read().tolist() == [4, 0, 3, 0]
    assert record.signed().read().tolist() == [4, -1, 3, -0.5]
