"""The checks in front of every request."""

import base64
import json
import re
import subprocess
import sys

import flask
import pytest

from dashboard.server import check_settings, guard
from dashboard.serving import in_request, rate_limit, visitor
from dashboard.serving.password import WRONG_GUESSES_A_MINUTE
from engine.errors import InputError
from engine.runtime import progress
from tests.conftest import ROOT

PAGE = {"Accept": "text/html"}


@pytest.fixture
def guarded(monkeypatch):
    """Make an app that says who asked, behind the guards with some settings."""

    def make(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        app = flask.Flask(__name__)
        app.url_map.merge_slashes = False

        @app.route("/<path:path>", methods=["GET", "POST", "PUT"])
        def echo(path):
            return f"{flask.request.scheme} {flask.request.remote_addr} {len(flask.request.get_data())}"

        app.after_request(visitor.remember)
        guard(app)
        return app

    return make


@pytest.fixture
def clock(monkeypatch):
    """The rate limit's clock, which stands still until `clock.now` is changed."""
    clock = type("Clock", (), {"now": 0.0, "monotonic": classmethod(lambda cls: cls.now)})
    monkeypatch.setattr(rate_limit, "time", clock)
    return clock


def basic(password):
    return {"Authorization": "Basic " + base64.b64encode(f":{password}".encode()).decode()}


def test_the_password_is_asked_once_and_leads_back_to_the_link(guarded):
    browser, link = guarded(SUNRAMP_PASSWORD="sønn 1").test_client(), "/sizing?rule.limit=5&a=%3Cb%3E"
    asked = browser.get(link, headers=PAGE)
    assert asked.status_code == 401 and 'type="password"' in asked.text
    assert "not the password" in browser.post(link, data={"password": "sonn 1"}, headers=PAGE).text
    assert browser.get(link).status_code == 401
    entered = browser.post(link, data={"password": "sønn 1"})
    assert (entered.status_code, entered.location) == (303, link)
    assert browser.get(link).status_code == 200
    assert browser.put("/uploads/1", data=b"piece").text.endswith(" 5")


def test_signing_in_never_leads_to_another_host(guarded):
    browser = guarded(SUNRAMP_PASSWORD="sun").test_client()
    for path, expected in (("/%2Fexample.test", "/example.test"), ("/%5Cexample.test", "/%5Cexample.test")):
        assert browser.post(path, data={"password": "sun"}).location == expected


def test_the_cookie_holds_on_another_process_until_the_password_changes(guarded):
    first = guarded(SUNRAMP_PASSWORD="sun").test_client()
    first.post("/page", data={"password": "sun"})
    token = first.get_cookie("sunramp_access").value
    for password, cookie, status in (("sun", token, 200), ("sun", token[:-4] + "AAAA", 401), ("moon", token, 401)):
        other = guarded(SUNRAMP_PASSWORD=password).test_client()
        other.set_cookie("sunramp_access", cookie)
        assert other.get("/page").status_code == status


def test_guessing_is_slowed_for_that_address_only(guarded, clock):
    script = guarded(SUNRAMP_PASSWORD="sun").test_client()
    assert {script.get("/page", headers=basic("sun")).status_code for _ in range(30)} == {200}
    assert {script.get("/page", headers=basic(n)).status_code for n in range(WRONG_GUESSES_A_MINUTE)} == {401}
    assert script.get("/page", headers=basic("sun")).status_code == 429
    assert script.get("/page", headers=basic("sun"), environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 200
    clock.now += 6
    assert script.get("/page", headers=basic("sun")).status_code == 200


def test_one_browser_past_the_limit_is_refused_and_its_neighbours_and_uploads_are_not(guarded, clock):
    app = guarded(SUNRAMP_REQUESTS_PER_MINUTE="30")
    runaway, neighbour = app.test_client(), app.test_client()
    runaway.get("/page")
    assert {runaway.get("/page").status_code for _ in range(30)} == {200}
    refusal = runaway.get("/page")
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "2") and "30 a minute" in refusal.text
    assert [neighbour.get("/page").status_code, runaway.put("/uploads/1/0/0").status_code] == [200, 200]
    assert runaway.get("/healthz").status_code == 200
    clock.now += 2
    assert [runaway.get("/page").status_code for _ in range(2)] == [200, 429]


def test_made_up_cookies_meet_the_limit_of_their_address(guarded, clock):
    script, statuses = guarded(SUNRAMP_REQUESTS_PER_MINUTE="2").test_client(), []
    for n in range(2 * rate_limit.BROWSERS_AN_ADDRESS + 1):
        script.set_cookie("sunramp_visitor", f"{n:032}")
        statuses.append(script.get("/page").status_code)
    assert set(statuses[:-1]) == {200} and statuses[-1] == 429


def test_twenty_planners_in_one_office_can_drag_sliders_for_two_minutes(guarded, clock):
    app, limit = guarded(), rate_limit.RequestLimit()
    planners = [app.test_request_context("/page", headers={"Cookie": f"sunramp_visitor={n:032}"}) for n in range(20)]
    for second in range(120):
        clock.now = second
        for planner in planners:
            with planner:
                assert not any(limit.check() for _ in range(60))


@pytest.mark.parametrize(
    ("settings", "seen"),
    [({}, "http 127.0.0.1"), ({"DYNO": "web.1"}, "https 192.0.2.2"), ({"SUNRAMP_PROXIES": "2"}, "https 192.0.2.1")],
)
def test_forwarding_headers_count_only_as_far_as_there_are_proxies(guarded, settings, seen):
    forwarded = {"X-Forwarded-For": "192.0.2.1, 192.0.2.2", "X-Forwarded-Proto": "https"}
    response = guarded(**settings).test_client().get("/page", headers=forwarded)
    assert response.text.startswith(seen)
    assert ("Secure" in response.headers["Set-Cookie"]) == bool(settings)


@pytest.mark.parametrize(
    ("settings", "seen"),
    [
        ({}, "http 127.0.0.1"),
        ({"DYNO": "web.1"}, "https 192.0.2.2"),
        ({"RENDER": "true"}, "https 192.0.2.3"),
        ({"RAILWAY_SERVICE_ID": "a"}, "https 192.0.2.4"),
        ({"FLY_APP_NAME": "ramps"}, "https 192.0.2.5"),
        ({"FLY_APP_NAME": "ramps", "SUNRAMP_PROXIES": "2"}, "https 192.0.2.1"),
    ],
)
def test_a_hosts_own_header_names_the_visitor_on_that_host_alone(guarded, settings, seen):
    headers = {"X-Forwarded-For": "192.0.2.1, 192.0.2.2", "X-Forwarded-Proto": "https"}
    headers |= {"CF-Connecting-IP": "192.0.2.3", "X-Real-IP": "192.0.2.4", "Fly-Client-IP": "192.0.2.5"}
    assert guarded(**settings).test_client().get("/page", headers=headers).text.startswith(seen)


@pytest.mark.parametrize("address", ["/_dash-update-component", "/_slot", "/_form"])
def test_a_huge_callback_is_refused_unread(guarded, address):
    reply = guarded().test_client().post(address, data=b"0" * 2**22, content_type="application/json")
    assert reply.status_code == 413


def test_work_inside_a_request_gives_up_in_time(monkeypatch):
    monkeypatch.setattr(in_request, "PATIENCE_S", 0.03)
    with pytest.raises(InputError, match="not computed yet"), in_request.in_time():
        while True:
            progress.report()
    with in_request.turn(in_request.DOWNLOADS), in_request.turn(in_request.DOWNLOADS):
        third = in_request.turn(in_request.DOWNLOADS)
        with pytest.raises(InputError, match="busy"):
            third.__enter__()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"SUNRAMP_JOBS": "0"}, "SUNRAMP_JOBS must be a whole number of at least 1"),
        ({"SUNRAMP_STORE_MB": "2 GB"}, "SUNRAMP_STORE_MB must be a whole number"),
        ({"SUNRAMP_KEEP_DAYS": "-1"}, "SUNRAMP_KEEP_DAYS must be a whole number of at least 0"),
        ({"REDIS_URL": "127.0.0.1"}, "must start with redis://"),
        ({"REDIS_URL": "redis://127.0.0.1:1", "DYNO": "web.1"}, "also need SUNRAMP_STORAGE_URL"),
    ],
)
def test_a_wrong_setting_is_named_at_the_start(settings, words, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=words):
        check_settings()


def test_a_worker_without_a_queue_says_so(refused):
    assert "Set REDIS_URL" in refused("worker")


def test_a_process_can_be_prepared_before_the_libraries_read_their_settings():
    imports = "import dashboard.cli, dashboard.commands.worker, dashboard.serving.gunicorn_config"
    imports += "; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", imports], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not {"numba", "numpy", "pyarrow"} & set(loaded.stdout.split())


def test_the_manual_names_every_setting():
    sources = [path.read_text() for package in ("engine", "dashboard") for path in (ROOT / package).rglob("*.py")]
    names = {name for text in sources for name in re.findall(r'"(SUNRAMP_[A-Z_]+)"', text)}
    names |= set(json.loads((ROOT / "app.json").read_text())["env"])
    manual = (ROOT / "docs" / "hosting.md").read_text()
    assert len(names) > 10 and not {name for name in names if f"`{name}`" not in manual}
