import pytest

from engine.series import store
from engine.study.model import Study
from engine.study.upload_again import changes_for_correction, changes_for_upload
from tests.sharing import household, stored, sunshine

GONE, ALSO_GONE = "0" * 32, "1" * 32
DATA, LOAD = "data.dataset", "use.load"


@pytest.fixture(scope="module")
def new():
    return stored("site", {"west": sunshine(3, 900), "east": sunshine(3, 900)}, 900, "ghi")


def test_a_column_and_a_period_stay_where_the_new_data_has_them(new):
    study = Study.from_values({DATA: GONE, "data.column": "east", "data.start": "2023-06-07", "rule.limit": 5})
    kept = {DATA: new, "data.column": "east", "data.start": "2023-06-07", "data.end": None}
    assert changes_for_upload(study, new, DATA) == kept
    elsewhere = study.replace({"data.column": "north", "data.start": "2023-06-08"})
    assert changes_for_upload(elsewhere, new, DATA) == kept | {"data.column": None, "data.start": None}


def test_an_upload_replaces_nothing_that_is_still_there(new):
    assert changes_for_upload(Study.from_values({DATA: new, LOAD: GONE}), new, DATA, asked=DATA) == {}
    assert changes_for_upload(Study(), new, DATA, asked="nonsense") == {}


@pytest.mark.parametrize(("asked", "usual", "replaced"), [(LOAD, DATA, LOAD), (DATA, LOAD, LOAD), ("", DATA, DATA)])
def test_it_goes_where_it_was_asked_for_but_a_load_is_never_sunshine(new, asked, usual, replaced):
    changes = changes_for_upload(Study.from_values({DATA: GONE, LOAD: ALSO_GONE}), new, usual, asked)
    assert [name for name, value in changes.items() if value == new] == [replaced]


def test_every_use_of_the_same_data_is_restored_also_in_a_pinned_study(new):
    pinned = Study.from_values({DATA: GONE, LOAD: ALSO_GONE, "rule.limit": 2})
    study = Study.from_values({DATA: GONE, "worst.network": GONE, "sizing.pinned": pinned.to_query()})
    restored = study.replace(changes_for_upload(study, new, DATA))
    assert restored.worst.network == new
    assert Study.from_query(restored.sizing.pinned) == pinned.replace({DATA: new})


def test_a_load_takes_the_load_column_of_a_file_that_also_holds_pv(monkeypatch):
    both = store.open_dataset(stored("meter", {"pv": sunshine(3, 900), "house": household()}, 900, "power"))
    both.info.columns[1].role = "load"
    study, real = Study.from_values({LOAD: GONE}), store.open_dataset
    monkeypatch.setattr(store, "open_dataset", lambda name: both if name == "both" else real(name))
    assert changes_for_upload(study, "both", DATA, asked=LOAD) == {LOAD: "both", "use.load_column": "house"}


def test_a_correction_keeps_every_use_with_its_column_and_period_but_leaves_a_pinned_study(new):
    old = stored("site", {"west": sunshine(3, 900), "east": sunshine(3, 900), "north": sunshine(3, 900)}, 900, "ghi")
    values = {DATA: old, "data.column": "east", "data.start": "2023-06-07", LOAD: old, "use.load_column": "north"}
    study = Study.from_values({**values, "sizing.pinned": Study.from_values({DATA: old}).to_query()})
    corrected = study.replace(changes_for_correction(study, old, new, DATA))
    assert corrected == study.replace({DATA: new, LOAD: new, "use.load_column": None})
