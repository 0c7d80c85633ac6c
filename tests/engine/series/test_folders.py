import numpy as np
import pytest

from engine import Dataset, InputError, ReadOptions, Record, read_files, read_outline, write_record


def written(folder, name, kw):
    path = str(folder / name)
    write_record(Record.from_values(kw * np.abs(np.sin(np.arange(48))), "2024-06-01", 3600, "power"), path)
    return path


def test_a_second_file_in_the_same_folder_leaves_the_first_record_as_it_was(tmp_path):
    folder = str(tmp_path / "data")
    first = read_files([written(tmp_path, "a.csv", 1)], ReadOptions(), folder).record()
    opened, before = Dataset.open(folder).record(), first.read()
    second = read_files(written(tmp_path, "b.csv", 5), ReadOptions(), folder).record()
    assert first.read().tolist() == opened.read().tolist() == before.tolist()
    assert second.read() == pytest.approx(5 * before, rel=1e-6)
    assert Dataset.open(folder).info.name == "b"


def test_values_that_nobody_holds_are_not_kept(tmp_path):
    for name in ("a.csv", "b.csv"):
        read_files([written(tmp_path, name, 1)], ReadOptions(), tmp_path / "data")
    assert sorted(path.name for path in (tmp_path / "data").iterdir()) == ["0.f8", "dataset.json"]


def test_a_name_in_place_of_an_outlines_bytes_is_explained():
    with pytest.raises(InputError, match="bytes of its file"):
        read_outline("plant.geojson")
