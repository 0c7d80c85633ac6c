"""The upload routes, without a browser."""

import pytest

from dashboard.app import create_app
from engine.runtime.storage import place
from engine.series import quota, store
from tests.engine.series import test_store

anywhere, s3 = test_store.anywhere, test_store.s3

CONTENT = b"time,power\n2024-06-20 10:00,1\n2024-06-20 11:00,3\n2024-06-20 12:00,2\n"


@pytest.fixture(scope="module")
def app():
    return create_app().server


@pytest.fixture
def client(app, empty_home):
    return app.test_client()


def send(client, content=CONTENT, name="site.csv", upto=None):
    upload = client.post("/uploads", json=[{"name": name, "size": len(content)}]).json["id"]
    for offset in range(0, len(content[:upto]), 30):
        assert client.put(f"/uploads/{upload}/0/{offset}", data=content[offset : offset + 30]).status_code == 200
    return upload


def read(client, upload, purpose="", more="", **options):
    query = "" if purpose is None else f"?for={purpose}{more}"
    while "pending" in (reply := client.post(f"/uploads/{upload}/reading{query}", json=options).json):
        pass
    return reply


def stored(home):
    return sorted(path for kind in ("uploads", "scratch", "datasets") for path in (home / kind).glob("*"))


def total(reply):
    return store.open_dataset(reply["dataset"]).info.quality["total_kwh"]


def owner_of(client):
    return client.get_cookie("sunramp_visitor").value


def names(client):
    return {key: each.info.name for key, each in store.datasets_of(owner_of(client)).items()}


def add(client, upload, content, name):
    first = client.post(f"/uploads/{upload}/files", json=[{"name": name, "size": len(content)}]).json["first"]
    assert client.put(f"/uploads/{upload}/{first}/0", data=content).status_code == 200
    return first


def test_a_dataset_stays_correctable_and_every_link_keeps_its_reading_until_it_is_deleted(
    client, anywhere, monkeypatch
):
    upload = send(client, name="../../site.csv")
    assert read(client, upload) == {}
    in_watts = read(client, upload, unit="W")
    assert total(in_watts) == pytest.approx(0.006) and read(client, upload, unit="W") == in_watts
    assert read(client, upload, unit="kW", tz="Mars/Olympus") == {}
    client.post(f"/uploads/{upload}/discard")
    test_store.after(3650 * test_store.DAY_S, monkeypatch)
    folder = f"datasets/{in_watts['dataset']}"
    before = {name: place().read(f"{folder}/{name}", fresh=True) for name in place().files(folder)}

    reopened = client.get(f"/{folder}/reading").json
    assert (reopened["id"], reopened["options"]) == (upload, {"unit": "W"})
    as_load = read(client, upload, more=f"&corrects={in_watts['dataset']}", unit="kW", role="load")
    assert (total(as_load), as_load["as"], list(names(client))) == (6, "use.load", [as_load["dataset"]])
    assert {name: place().read(f"{folder}/{name}", fresh=True) for name in before} == before

    latest = read(client, upload, more=f"&corrects={as_load['dataset']}", unit="MW")
    assert client.delete(f"/datasets/{as_load['dataset']}?earlier").json == {"deleted": [in_watts["dataset"]]}
    assert total(as_load) == 6 and client.get(f"/datasets/{latest['dataset']}/reading").status_code == 200
    assert client.delete(f"/datasets/{latest['dataset']}").json == {"deleted": [latest["dataset"], as_load["dataset"]]}
    assert quota.used_bytes() == 0 and not place().files("owners")


@pytest.mark.parametrize(("renamed", "name"), [(None, "site (2 files)"), ("Barn", "Barn")])
def test_added_files_keep_a_name_that_was_given_and_one_that_fails_is_dropped(client, anywhere, renamed, name):
    upload = send(client, name="site 1.csv")
    first = read(client, upload, unit="kW")
    if renamed:
        store.rename_dataset(first["dataset"], owner_of(client), renamed)
    corrects = f"&corrects={first['dataset']}&added_from="
    bad = add(client, upload, b"%PDF-1.7", "site.pdf")
    assert read(client, upload, more=f"{corrects}{bad}", unit="kW") == {}
    client.post(f"/uploads/{upload}/discard")
    assert not place().files(f"uploads/{upload}/{bad}")
    good = add(client, upload, CONTENT.replace(b"-20", b"-21"), "site 2.csv")
    both = read(client, upload, more=f"{corrects}{good}", unit="kW")
    assert (total(first), total(both), names(client)) == (6, 12, {both["dataset"]: name})
    assert total(read(client, upload, more=f"&corrects={first['dataset']}", unit="MW")) == 6000


def test_datasets_of_one_name_can_be_told_apart(client):
    first, second = (read(client, send(client), unit=unit)["dataset"] for unit in ("W", "kW"))
    assert names(client) == {first: "site", second: "site (2)"}
    store.rename_dataset(second, owner_of(client), "site")
    labels = [each["label"] for each in client.post("/_form", data="").json["options"]["use.load"]]
    assert sorted(labels) == sorted(f"site #{key[:4]}" for key in (first, second))


def test_the_files_give_way_when_the_store_has_no_room_for_both(client, monkeypatch):
    upload = send(client)
    reply = read(client, upload, unit="kW")
    monkeypatch.setattr(quota, "quota_bytes", lambda: quota.used_bytes("datasets"))
    client.post(f"/uploads/{upload}/discard")
    assert total(reply) == 6 and not place().files("uploads")
    assert "no longer on this server" in client.get(f"/datasets/{reply['dataset']}/reading").text


def hours(header, row):
    return "\n".join([f"time,{header}", *(f"2024-06-20 {hour:02}:00,{row(hour)}" for hour in range(24))]).encode()


def test_a_file_is_read_for_what_it_was_asked_for(client):
    meter = hours("Import (kWh),Export (kWh)", lambda hour: f"0,{hour}" if 6 < hour < 18 else "0.1,0")
    for purpose, options, use, column in [
        ("", {}, "use.load", "Import (kWh)"),
        ("export", {}, "data.dataset", "Export (kWh)"),
        ("export", {"role": "load"}, "use.load", "Import (kWh)"),
    ]:
        reply = read(client, send(client, meter), purpose, **options)
        info = store.open_dataset(reply["dataset"]).info
        assert (reply["as"], info.columns[0].name, len(info.columns)) == (use, column, 2)
        assert any("net meter" in note for note in info.notes) == (use == "use.load")


def test_power_at_night_never_becomes_the_pv_unasked(client):
    household = hours("value (kW)", lambda hour: 2 if hour > 17 else 0.2)
    assert read(client, send(client, household), "load")["as"] == "use.load"
    upload = send(client, household)
    assert read(client, upload) == {}
    as_pv = read(client, upload, role="pv")
    for reply in (as_pv, read(client, send(client, household), None)):
        assert reply["as"] == "data.dataset"
        assert "day and night" in store.open_dataset(reply["dataset"]).info.warnings[0]


def test_failed_and_interrupted_uploads_leave_nothing_and_harm_nothing(client, empty_home):
    upload = send(client)
    earlier = read(client, upload, unit="kW")
    client.post(f"/uploads/{upload}/discard")
    before = stored(empty_home)
    assert "PDF" in read(client, send(client, b"%PDF-1.7"))["refused"]
    assert "is empty" in read(client, send(client, b""))["refused"]
    assert "Only a part" in read(client, send(client, upto=30))["refused"]
    upload = send(client, upto=30)
    client.post(f"/uploads/{upload}/discard")
    assert client.put(f"/uploads/{upload}/0/30", data=CONTENT[30:]).status_code == 400
    assert stored(empty_home) == before and total(earlier) == 6


def test_pieces_come_in_order_and_the_last_may_come_again(client):
    upload = send(client, upto=30)
    for number, offset, piece, status in [
        (0, 0, CONTENT[:30], 200), (0, 40, CONTENT[40:], 400), (0, 30, CONTENT, 400), (1, 0, b"x", 400),
        (0, 30, CONTENT[30:], 200), (0, 0, CONTENT[:30], 400),
    ]:  # fmt: skip
        assert client.put(f"/uploads/{upload}/{number}/{offset}", data=piece).status_code == status
    assert total(read(client, upload, unit="kW")) == 6


def test_too_much_is_refused_before_it_is_sent(client, empty_home):
    reply = client.post("/uploads", json=[{"name": "big.csv", "size": 9 * 2**30}])
    assert (reply.status_code, stored(empty_home)) == (400, []) and "the limit is 8 GB" in reply.text
    assert client.post("/uploads", json={"files": 1}).status_code == 400


def test_another_visitor_cannot_touch_an_upload_or_delete_its_dataset(app, client):
    upload, other = send(client), app.test_client()
    dataset = read(client, upload, unit="kW")["dataset"]
    assert "no longer on this server" in read(other, upload, unit="W")["refused"]
    other.post(f"/uploads/{upload}/discard")
    assert other.get(f"/datasets/{dataset}/reading").status_code == 400
    assert other.post(f"/uploads/{upload}/files", json=[{"name": "a.csv", "size": 1}]).status_code == 400
    assert "Only the browser" in read(other, send(other), more=f"&corrects={dataset}")["refused"]
    assert other.delete(f"/datasets/{dataset}").status_code == 400
    assert read(client, upload, unit="kW")["dataset"] == dataset
    assert client.delete(f"/datasets/{dataset}").status_code == 200
    with pytest.raises(store.DataGone):
        store.open_dataset(dataset)
