"""What holds for uploads on the disk and in S3 alike."""

import json
import os
import secrets
import shutil
import time

import numpy as np
import pytest

from engine.errors import InputError
from engine.runtime.disk import NoRoom
from engine.runtime.storage import place
from engine.series import quota, retention, store
from tests import services
from tests.browser.servers import free_port
from tests.conftest import ROOT
from tests.stored import add_values

DAY_S = 86_400


@pytest.fixture(scope="module")
def s3(tmp_path_factory):
    with services.s3_server(tmp_path_factory.mktemp("s3")) as settings:
        yield settings


def use_storage(settings, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("SUNRAMP_STORAGE_URL", f"s3://uploads/{secrets.token_hex(4)}")


@pytest.fixture(params=["disk", "s3"])
def anywhere(request, empty_home, monkeypatch):
    if request.param == "s3":
        use_storage(request.getfixturevalue("s3"), monkeypatch)


def after(seconds, monkeypatch, work=retention.clear_expired):
    with monkeypatch.context() as patch:
        patch.setattr(retention, "time", type("Clock", (), {"time": lambda: time.time() + seconds}))
        work()


def test_anybody_reads_a_dataset_but_only_its_owner_lists_renames_or_deletes_it(anywhere):
    values = np.random.default_rng(0).random(600_000)
    mine = add_values(values, "me", name="Mine")
    record = store.open_dataset(mine).record()
    for lo, hi in ((0, 600_000), (262_143, 262_145), (599_999, 600_000)):
        np.testing.assert_array_equal(record.read(lo, hi), values[lo:hi])
    assert (list(store.datasets_of("me")), store.datasets_of("you")) == ([mine], {})
    for change in (lambda: store.rename_dataset(mine, "you", "Yours"), lambda: store.delete_dataset(mine, "you")):
        with pytest.raises(InputError, match="Only the browser that uploaded"):
            change()
    store.rename_dataset(mine, "me", "../<b>Ünï</b>")
    assert store.open_dataset(mine).info.name == "../<b>Ünï</b>"
    store.delete_dataset(mine, "me")
    with pytest.raises(store.DataGone):
        store.open_dataset(mine)
    assert place().files("datasets") == place().files("owners") == {}


@pytest.mark.parametrize("content", [b"", b"x" * 2**21, b"{}"], ids=len)
def test_an_attachment_comes_back_whole(anywhere, content):
    attachment = store.Attachment("a/b.json", content)
    assert store.open_attachment(store.add_attachment(attachment)) == attachment


def test_a_store_of_version_1_still_opens(empty_home):
    shutil.copytree(ROOT / "tests/fixtures/store-version-1", empty_home)
    (dataset,) = store.datasets_of("first owner").values()
    ghi = dataset.record()
    np.testing.assert_array_equal(ghi.read(0, 5), [800, 350, np.nan, 900, 875])
    np.testing.assert_array_equal(dataset.air_temperature().read(0, 5), [20, 21, 22, 23, 24])
    assert (ghi.time(0).isoformat(), ghi.step_s, ghi.site.latitude) == ("2024-06-21T12:00:00+02:00", 60, 52.5)
    winds = store.open_attachment("b3531a6982e1aef7ec8395ff520ee92b")
    assert winds == store.Attachment("winds.csv", b"speed,toward\n9,80\n")


def test_an_id_is_never_a_path(anywhere):
    real = add_values([1.0], "me")
    for wrong in ("", ".", "*", f"../datasets/{real}", f"{real}/", f"{real}\n", "0" * 32):
        with pytest.raises(store.DataGone):
            store.open_dataset(wrong)


def test_the_quota_refuses_a_new_dataset_and_keeps_the_old(anywhere, empty_home, monkeypatch):
    monkeypatch.setenv("SUNRAMP_STORE_MB", "1")
    first = add_values(np.ones(80_000), "me")
    with pytest.raises(NoRoom, match=r"needs 0\.6 MB, but only 0\.4 MB of the server's 1 MB"):
        add_values(np.ones(80_000), "me")
    assert list(store.datasets_of("me")) == [first] and not list((empty_home / "scratch").iterdir())
    store.delete_dataset(first, "me")
    assert quota.used_bytes() == 0
    assert store.open_dataset(add_values(np.ones(80_000), "me")).record().read().sum() == 80_000


def test_by_default_only_leftovers_are_ever_cleared(anywhere, empty_home, monkeypatch):
    kept = add_values([1.0], "me")
    leftovers = [f"datasets/{'a' * 32}/0.f8", "uploads/begun/0"]
    for path in leftovers:
        place().write(path, b"half")
    with store.scratch_folder() as folder:
        (folder / "0.f8").touch()
        after(60, monkeypatch)
        assert folder.exists() and [place().read(path) for path in leftovers] == [b"half"] * 2
        after(3650 * DAY_S, monkeypatch)
        assert not folder.exists()
    assert {path.partition("/")[0] for path in place().files("datasets")} == {kept} and not place().files("uploads")


def test_with_a_retention_an_upload_goes_once_its_time_is_up(anywhere, monkeypatch):
    monkeypatch.setenv("SUNRAMP_KEEP_DAYS", "30")
    add_values([1.0], "me")
    store.add_attachment(store.Attachment("outline.json", b"{}"))
    after(30 * DAY_S, monkeypatch)
    assert store.datasets_of("me") and place().files("attachments")
    after(31 * DAY_S, monkeypatch)
    assert quota.used_bytes() == 0 and not place().files("owners")


def test_opening_a_dataset_renews_it_and_listing_does_not(empty_home, monkeypatch):
    monkeypatch.setenv("SUNRAMP_KEEP_DAYS", "30")
    opened, _ = add_values([1.0], "me"), add_values([2.0], "me")
    for path in empty_home.glob("datasets/*/*"):
        os.utime(path, (time.time() - 40 * DAY_S,) * 2)
    assert len(store.datasets_of("me")) == 2
    store.open_dataset(opened)
    retention.clear_expired()
    assert list(store.datasets_of("me")) == [opened]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "until its uploader deletes it"),
        ({"SUNRAMP_KEEP_DAYS": "90"}, "nobody has opened it for 90 days"),
        ({"DYNO": "web.1", "SUNRAMP_KEEP_DAYS": "90"}, "whenever it restarts"),
        ({"DYNO": "web.1", "SUNRAMP_KEEP_DAYS": "1", "SUNRAMP_STORAGE_URL": "s3://uploads"}, "opened it for a day"),
        ({"RENDER": "true"}, "may forget uploaded data"),
        ({"FLY_APP_NAME": "ramps", "SUNRAMP_KEEP_DAYS": "90"}, "may forget uploaded data"),
        ({"RAILWAY_SERVICE_ID": "a", "RAILWAY_VOLUME_MOUNT_PATH": "/data"}, "may forget uploaded data"),
        ({"RAILWAY_SERVICE_ID": "a", "RAILWAY_VOLUME_MOUNT_PATH": "/data", "SUNRAMP_HOME": "/data/a"}, "deletes it"),
    ],
)
def test_the_retention_is_told_as_it_is(settings, words, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    assert words in retention.retention_text()


def test_a_dataset_in_s3_opens_from_another_disk(s3, empty_home, tmp_path, monkeypatch):
    use_storage(s3, monkeypatch)
    values = np.arange(2_500_000.0)  # sent in several parts
    stored = add_values(values, "me")
    assert not list(empty_home.rglob("*.f8"))
    monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / "other"))
    np.testing.assert_array_equal(store.open_dataset(stored).record().read(), values)


def test_storage_that_is_down_is_not_taken_for_lost_data(empty_home, monkeypatch):
    services.require("s3fs")
    use_storage(services.s3_settings(free_port()), monkeypatch)
    with pytest.raises(InputError, match="cannot reach the storage") as refusal:
        store.open_dataset("a" * 32)
    assert not isinstance(refusal.value, store.DataGone)


def test_a_missing_bucket_is_not_taken_for_lost_data(s3, empty_home, monkeypatch):
    use_storage(s3, monkeypatch)
    monkeypatch.setenv("SUNRAMP_STORAGE_URL", "s3://misspelled/sunramp")
    for work in (lambda: store.open_dataset("a" * 32), lambda: store.datasets_of("me"), lambda: add_values([1], "me")):
        with pytest.raises(InputError, match=r"bucket .* does not exist") as refusal:
            work()
        assert not isinstance(refusal.value, store.DataGone)


def test_a_delete_that_the_bucket_denies_is_an_error_and_can_be_tried_again(s3, empty_home, monkeypatch):
    use_storage(s3, monkeypatch)
    stored, files = add_values([1.0], "me"), place()._files
    denial = {"Effect": "Deny", "Principal": "*", "Action": "s3:DeleteObject", "Resource": "arn:aws:s3:::uploads/*"}
    allowed = {**denial, "Effect": "Allow", "Action": "s3:*"}
    policy = json.dumps({"Version": "2012-10-17", "Statement": [denial, allowed]})
    files.call_s3("put_bucket_policy", Bucket="uploads", Policy=policy)
    try:
        with pytest.raises(InputError, match="could not be deleted"):
            store.delete_dataset(stored, "me")
    finally:
        files.call_s3("delete_bucket_policy", Bucket="uploads")
    assert list(store.datasets_of("me")) == [stored]
    store.delete_dataset(stored, "me")
    assert place().files("datasets") == place().files("owners") == {}


def test_a_delete_that_the_disk_denies_is_an_error(empty_home, monkeypatch):
    def denied(*_, **__):
        raise PermissionError

    stored = add_values([1.0], "me")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="could not be deleted"):
        patch.setattr(os, "unlink", denied)
        store.delete_dataset(stored, "me")


@pytest.mark.parametrize(
    ("name", "harm"),
    [
        ("dataset.json", lambda content: content[:40]),
        ("dataset.json", lambda content: b"\xff" * len(content)),
        ("dataset.json", lambda _: b"[]"),
        ("dataset.json", lambda content: content.replace(b'"UTC"', b'"UTX"')),
        ("dataset.json", lambda content: content.replace(b'"version":1', b'"version":2')),
        ("0.f8", lambda content: content[:-3]),
    ],
)
def test_a_dataset_that_does_not_open_is_listed_can_be_deleted_and_harms_no_other(anywhere, name, harm):
    sound, damaged = add_values([1.0, 2.0], "me"), add_values([3.0, 4.0], "me")
    place().write(f"datasets/{damaged}/{name}", harm(place().read(f"datasets/{damaged}/{name}")))
    place().write(f"datasets/{damaged}/owner", b"\xff")
    listed = store.inventory_of("me")
    assert isinstance(listed[damaged], store.Unreadable) and listed[sound].record().read().sum() == 3
    with pytest.raises(InputError, match=r"damaged|newer version"):
        store.require_whole(damaged)
    with pytest.raises(InputError, match="Only the browser"):
        store.delete_dataset(damaged, "you")
    store.delete_dataset(damaged, "me")
    assert list(store.inventory_of("me")) == [sound] and not place().files(f"datasets/{damaged}")


@pytest.mark.parametrize("name", ["attachment.json", "content"])
def test_a_cut_attachment_is_not_read_and_only_then_can_be_deleted(anywhere, name):
    sound, cut = (store.add_attachment(store.Attachment("winds.csv", b"speed\n12\n")) for _ in range(2))
    place().write(f"attachments/{cut}/{name}", place().read(f"attachments/{cut}/{name}")[:-2])
    with pytest.raises(store.DataDamaged):
        store.open_attachment(cut)
    with pytest.raises(InputError, match="not damaged"):
        store.delete_damaged_attachment(sound)
    store.delete_damaged_attachment(cut)
    assert {path.partition("/")[0] for path in place().files("attachments")} == {sound}
