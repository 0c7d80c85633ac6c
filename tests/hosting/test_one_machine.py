"""The Procfile's command on one machine: its password, its stop, a read-only checkout and a full disk."""

import os
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from benchmarks.visitor import Visitor
from tests.browser.servers import ROOT, free_port, procfile_command, running, wait_until_up, web_server
from tests.conftest import skip_outside_ci
from tests.stored import power_csv
from tests.tasks import until

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@contextmanager
def server_after(mounting, log, cwd=ROOT, **environment):
    """Run the web command with some mounts that only it can see."""
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*private, mounting], capture_output=True).returncode:
        skip_outside_ci("This system does not let a process have mounts of its own (unshare).")
    address = f"127.0.0.1:{free_port()}"
    web = shlex.join([*procfile_command("web"), "--bind", address])
    with running([*private, f"{mounting} && cd {cwd} && exec {web}"], log, **environment) as process:
        wait_until_up(f"http://{address}", process, log)
        yield f"http://{address}", process


def test_the_password_covers_every_route_but_the_health_check(tmp_path):
    with web_server(tmp_path, SUNRAMP_PASSWORD="sun") as (url, _):
        planner, stranger = Visitor(url), Visitor(url)
        assert planner.request("POST", "/data", "password=sun", FORM).status == 303
        query = f"data.dataset={planner.upload('roof.csv', power_csv(3000))['dataset']}"
        for address in ("/sizing", "/assets/slots.js", "/_dash-layout", f"/share/study?{query}"):
            assert [each.request("GET", address).status for each in (planner, stranger)] == [200, 401]
        for method, address in (
            ("GET", f"/download/sizing/day.csv?{query}"), ("POST", "/_dash-update-component"), ("POST", "/uploads"),
            ("PUT", "/attachments"), ("POST", "/share/report"), ("DELETE", f"/datasets/{query[-32:]}"),
            ("POST", "/_slot"), ("POST", "/_form"),
        ):  # fmt: skip
            assert stranger.request(method, address).status == 401
        assert stranger.request("GET", "/healthz").status == 200
        assert planner.request("GET", "/_dash-layout").headers["Content-Encoding"] == "gzip"
        icon = planner.request("GET", "/favicon.ico")
        assert icon.headers["Content-Type"].startswith("image/") and "Set-Cookie" not in icon.headers
        script = "/_dash-component-suites/dash/dcc/async-graph.js"
        packed, plain = (planner.request("GET", script, None, {"Accept-Encoding": way}) for way in ("gzip", "identity"))
        assert packed.body == plain.body and int(packed.headers["Content-Length"]) < len(plain.body)


@pytest.mark.exhaustive
def test_serve_listens_on_loopback_logs_to_standard_output_and_stops_in_the_middle_of_a_job(tmp_path):
    port, log = free_port(), tmp_path / "output"
    command = [sys.executable, "-m", "dashboard", "serve", "--port", str(port)]
    with log.open("w") as output, (tmp_path / "errors").open("w") as errors:
        environment = os.environ | {"SUNRAMP_HOME": str(tmp_path / "home")}
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=errors)
    try:
        wait_until_up(f"http://127.0.0.1:{port}", process, log)
        listening = [each.laddr for each in psutil.Process(process.pid).net_connections() if each.status == "LISTEN"]
        assert listening == [("127.0.0.1", port)]
        visitor = Visitor(f"http://127.0.0.1:{port}")
        visitor.request("GET", "/sizing?data.dataset=private")
        slow = "data.end=2021-03-31&sizing.fit_limits=1,2,3,4,5,6,7,8,9,10,11,12&rule.measure=range"
        until(lambda: "Simulating" in visitor.ask("/sizing", slow, "limit", stage=1)[1], patience_s=300)
    finally:
        process.terminate()
    assert process.wait(25) == 0
    written = log.read_text()
    assert 'GET "/sizing" 200' in written and "Jobs stopped: 1" in written and "Shutting down" in written
    assert "private" not in written and "SIGKILL" not in written
    assert (tmp_path / "errors").read_text() == ""


@pytest.mark.exhaustive
def test_a_full_disk_refuses_clearly_and_loses_nothing(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    with server_after(f"mount -t tmpfs -o size=4m tmpfs {home}", tmp_path / "log", SUNRAMP_HOME=str(home)) as started:
        planner, inside = Visitor(started[0]), Path(f"/proc/{started[1].pid}/root{home}")
        stored = planner.upload("roof.csv", power_csv(3000))["dataset"]
        query = f"data.dataset={stored}&plant.rated_kw=10"
        before = planner.view("/sizing", query)
        assert before.error is None and "kWh" in before.text

        # The disk fills while the pieces arrive, and then while they are read.
        for seconds in (200_000, 90_000):
            assert "disk is full" in planner.upload("large.csv", power_csv(seconds))["refused"]
        with pytest.raises(OSError, match="No space"):
            (inside / "filler").write_bytes(bytes(4 * 2**20))
        assert b"disk is full" in planner.request("PUT", "/attachments?name=a", b"{}").body
        assert planner.view("/sizing", query) == before
        assert planner.view("/sizing", f"{query}&rule.limit=5").error is None

        (inside / "filler").unlink()
        assert [path.name for path in (inside / "datasets").iterdir()] == [stored]
        (kept,) = [path for kind in ("uploads", "scratch") for path in (inside / kind).iterdir()]
        assert (kept / "0" / "0").read_bytes() == power_csv(3000)
        assert "dataset" in planner.upload("roof.csv", power_csv(3000, seed=1))


@pytest.mark.exhaustive
def test_what_the_build_made_serves_a_read_only_checkout_in_another_folder(tmp_path):
    build, app, log = tmp_path / "build", tmp_path / "app", tmp_path / "log"
    for part in ("engine", "dashboard", "assets", "docs"):
        shutil.copytree(ROOT / part, build / part, ignore=shutil.ignore_patterns("__pycache__"))
    warm = [sys.executable, "-m", "dashboard", "warm", "--into", ".prebuilt", "--page", "/cooling"]
    subprocess.run(warm, cwd=build, check=True, capture_output=True)
    build.rename(app)
    settings = {
        "HOME": str(app),
        "SUNRAMP_HOME": "",
        "SUNRAMP_PREBUILT": str(app / ".prebuilt"),
        "NUMBA_DEBUG_CACHE": "1",
        "PYTHONUNBUFFERED": "1",
    }
    with server_after(f"mount --bind -o ro {app} {app}", log, cwd=app, **settings) as (url, _):
        reply, text = Visitor(url).ask("/cooling")
        assert not reply.get("pending") and "mean ramp" in text and "[cache]" not in log.read_text()
        assert Visitor(url).view("/cooling", "data.seed=5").error is None
        assert "dataset" in Visitor(url).upload("roof.csv", power_csv(3000))
        assert b"forgets uploaded data" in Visitor(url).request("GET", "/_dash-layout").body
    assert "data loaded from" in log.read_text() and "data saved to" not in log.read_text()
