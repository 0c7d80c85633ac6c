import io
import json
import random
import shutil
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest

from engine.errors import InputError
from engine.runtime import progress
from engine.series import store
from engine.study.file import SavedStudy, open_study_file, study_file_pieces
from engine.study.model import Study
from engine.study.references import references
from tests.sharing import AWKWARD, OUTLINE, full_study, household, stored

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "version-1.sunramp"


def saved_bytes(study, page="/", tab=""):
    return b"".join(study_file_pieces(SavedStudy(study, page, tab)))


def opened(content, tmp_path):
    (tmp_path / "given.sunramp").write_bytes(content)
    return open_study_file(tmp_path / "given.sunramp", "receiver")


def kept_files(home):
    return [path for path in home.rglob("*") if path.is_file() and "cache" not in path.relative_to(home).parts]


def rewritten(changes):
    """Return the fixture with members replaced, removed (None), or with some keys of their JSON changed."""
    output = io.BytesIO()
    with zipfile.ZipFile(VERSION_1) as source, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target:
        for name in dict.fromkeys([*source.namelist(), *changes]):
            content = changes[name] if name in changes else source.read(name)
            if isinstance(content, dict):
                content = json.dumps(json.loads(source.read(name)) | content)
            if content is not None:
                target.writestr(name, content)
    return output.getvalue()


def described(study):
    """Return a study with what each id names in its place."""

    def content(reference):
        if reference.kind == "file":
            return store.open_attachment(reference.id)
        dataset = store.open_dataset(reference.id)
        values = [dataset.record(column.name).read().tobytes() for column in dataset.info.columns]
        return dataset.info.model_dump(exclude={"quality": True, "columns": {"__all__": {"digest"}}}), values

    query = study.to_query()
    for reference in references(study):
        query = query.replace(reference.id, "ID")
    return query, [(reference.parameter, content(reference)) for reference in references(study)]


def test_another_installation_gets_every_setting_and_every_value(tmp_path, monkeypatch):
    study = full_study()
    before, content = described(study), saved_bytes(study, "/days", "ramps")
    monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / "other"))
    restored = opened(content, tmp_path)
    assert described(restored.study) == before
    assert len(before[1]) == 5
    assert restored.address == f"/days?{restored.study.to_query()}&tab=ramps"
    assert len(store.datasets_of("receiver")) == 3  # the load that both studies use is stored once


def test_the_file_gives_no_access_to_the_senders_server():
    study = full_study()
    with zipfile.ZipFile(io.BytesIO(saved_bytes(study))) as archive:
        everything = b"".join(archive.read(name) for name in archive.namelist())
        assert not any("owner" in name for name in archive.namelist())
    assert not any(reference.id.encode() in everything for reference in references(study))


def test_a_file_of_version_1_still_opens(empty_home):
    saved = open_study_file(VERSION_1, "receiver")
    study, pinned = saved.study, Study.from_query(saved.study.sizing.pinned)
    assert (saved.page, saved.tab) == ("/self-consumption", "money")
    assert (study.plant.rated_kw, study.rule.limit, str(study.data.end)) == (7.5, 5, "2023-06-06")
    record = store.open_dataset(study.data.dataset).record(study.data.column)
    assert (record.name, record.step_s, record.time(0).isoformat()) == (
        "site.csv, east",
        60,
        "2023-06-05T00:00:00-05:00",
    )
    assert (record.length, np.isnan(record.read()).sum(), np.nansum(record.read())) == (4320, 10, 1_128_344)
    assert np.array_equal(store.open_dataset(study.use.load).record().read(), household())
    assert store.open_attachment(study.worst.outline) == store.Attachment("site.geojson", OUTLINE)
    assert (store.open_dataset(pinned.data.dataset).info.name, pinned.use.load) == ("earlier.csv", study.use.load)


def test_names_stay_names(tmp_path):
    dataset = stored(AWKWARD, {AWKWARD: household()}, 900, "power")
    outline = store.add_attachment(store.Attachment(AWKWARD, OUTLINE))
    study = Study.from_values({"data.dataset": dataset, "data.column": AWKWARD, "worst.outline": outline})
    content = saved_bytes(study)
    assert not any(".." in name for name in zipfile.ZipFile(io.BytesIO(content)).namelist())
    assert described(opened(content, tmp_path).study) == described(study)


def test_data_that_is_gone_is_refused_before_the_first_byte():
    with pytest.raises(store.DataGone, match="for “Load” is no longer") as caught:
        study_file_pieces(SavedStudy(Study.from_values({"use.load": "0" * 32})))
    assert caught.value.field == "use.load"


INFO, VALUES = "datasets/1/dataset.json", "datasets/1/1.f8"
REFUSALS = {
    "empty": (lambda: b"", "is not a Sunramp study file"),
    "a table": (lambda: b"time,ghi\n2024-01-01,3\n", "is not a Sunramp study file"),
    "another zip": (lambda: rewritten({"study.json": None}), "is not a Sunramp study file"),
    "another program's": (lambda: rewritten({"study.json": b"[1]"}), "is not a Sunramp study file"),
    "cut short": (lambda: VERSION_1.read_bytes()[:-200], "is damaged: it is cut short"),
    "newer file": (lambda: rewritten({"study.json": {"version": 2}}), "newer version"),
    "newer study": (lambda: rewritten({"study.json": {"study_version": 2}}), "newer version"),
    "newer dataset": (lambda: rewritten({INFO: {"version": 2}}), "newer version"),
    "another site": (lambda: rewritten({"study.json": {"page": "//example.org"}}), "settings cannot be read"),
    "out of range": (lambda: rewritten({"study.json": {"settings": {"rule.limit": "-1"}}}), "Ramp limit must be"),
    "a server's id": (lambda: rewritten({"study.json": {"settings": {"use.load": "a" * 32}}}), "is missing"),
    "last column missing": (lambda: rewritten({"datasets/4/0.f8": None}), "datasets/4/0.f8 is missing"),
    "outline missing": (lambda: rewritten({"attachments/2": None}), "attachments/2 is missing"),
    "outline too large": (lambda: rewritten({"attachments/2": bytes(21 * 2**20)}), "larger than the 20 MB"),
    "column too short": (lambda: rewritten({VALUES: bytes(80)}), "wrong length"),
    "infinite values": (lambda: rewritten({VALUES: np.full(4320, np.inf).tobytes()}), "not numbers"),
    "no zone": (lambda: rewritten({INFO: {"tz": "../nowhere"}}), "description of its data"),
    "no step": (lambda: rewritten({INFO: {"step_ns": 0}}), "impossible"),
    "nanoseconds": (lambda: rewritten({INFO: {"step_ns": 1}}), "impossible"),
    "centuries": (lambda: rewritten({INFO: {"step_ns": 10**16}}), "impossible"),
    "no columns": (lambda: rewritten({INFO: {"columns": []}}), "impossible"),
}


@pytest.mark.parametrize(("make", "message"), REFUSALS.values(), ids=REFUSALS)
def test_a_bad_file_is_refused_by_name_and_leaves_nothing(make, message, empty_home, tmp_path):
    with pytest.raises(InputError, match=f"^given.sunramp .*{message}"):
        opened(make(), tmp_path)
    assert not kept_files(empty_home)


def test_an_oversized_file_is_refused_packed_or_unpacked(empty_home, tmp_path, monkeypatch):
    monkeypatch.setenv("SUNRAMP_MAX_UPLOAD_MB", "1")
    with pytest.raises(InputError, match="larger than the 1 MB allowed"):
        opened(rewritten({"extra": random.Random(0).randbytes(2**20)}), tmp_path)
    with pytest.raises(InputError, match=r"unpacks to 3\.\d MB, more than the 2 MB"):
        opened(rewritten({"extra": bytes(3 * 2**20)}), tmp_path)
    assert not kept_files(empty_home)


def test_an_altered_byte_gives_the_same_study_or_a_clear_error(empty_home, tmp_path):
    original, dice = VERSION_1.read_bytes(), random.Random(1)
    expected, refusals = described(opened(original, tmp_path).study), 0
    # Half of the changes go to the table of contents at the end.
    for place in dice.sample(range(len(original)), 100) + dice.sample(range(len(original) - 650, len(original)), 100):
        altered = bytearray(original)
        altered[place] ^= 1 << dice.randrange(8)
        try:
            assert described(opened(altered, tmp_path).study) == expected
        except InputError:
            refusals += 1
        shutil.rmtree(empty_home, ignore_errors=True)
    assert refusals > 100


def test_a_full_store_or_a_cancel_leaves_nothing(empty_home, monkeypatch):
    def cancel(fraction, _label):
        if fraction > 0.6:
            raise progress.Cancelled

    def no_room(_attachment):
        raise InputError("The disk is full.")

    with pytest.raises(progress.Cancelled), progress.listening(cancel):
        open_study_file(VERSION_1, "receiver")
    monkeypatch.setattr(store, "add_attachment", no_room)
    with pytest.raises(InputError, match="disk is full"):
        open_study_file(VERSION_1, "receiver")
    assert not kept_files(empty_home)


def test_changed_values_never_pass_under_the_digest_of_the_original(tmp_path):
    files = VERSION_1.read_bytes(), rewritten({VALUES: bytes(8 * 4320)})
    keys = [store.open_dataset(opened(each, tmp_path).study.data.dataset).record("east").key for each in files]
    assert keys[0] != keys[1]


def test_neither_direction_holds_the_data_in_memory(empty_home, tmp_path):
    size = 96 * 2**20
    study = Study.from_values({"data.dataset": stored("long.csv", {"ghi": np.zeros(size // 8)}, 1, "ghi")})
    tracemalloc.start()
    with (tmp_path / "long.sunramp").open("wb") as file:
        file.writelines(study_file_pieces(SavedStudy(study)))
    restored = open_study_file(tmp_path / "long.sunramp", "receiver").study
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert store.open_dataset(restored.data.dataset).info.length == size // 8
    assert peak < size / 3
