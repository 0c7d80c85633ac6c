"""Two web processes and two workers, as the Procfile starts them, each with a disk of its own."""

import io
import json
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

from benchmarks.visitor import Visitor
from tests import services
from tests.browser.servers import procfile_command, web_server
from tests.stored import power_csv
from tests.tasks import until

pytestmark = pytest.mark.exhaustive

FILE = power_csv(30_000)
SIGN_IN = ("POST", "/", "password=sun", {"Content-Type": "application/x-www-form-urlencoded"})


@pytest.fixture(scope="module")
def storage(tmp_path_factory):
    with services.s3_server(tmp_path_factory.mktemp("s3")) as settings:
        yield settings


@contextmanager
def cluster(folder, storage):
    """Yield the web processes' addresses, and the workers by their homes. Redis allows what the manual asks for."""
    folder.mkdir()
    with ExitStack() as stack:
        settings = {**storage, "REDIS_URL": stack.enter_context(services.redis_server(folder, "--maxclients", "12"))}
        settings |= {"SUNRAMP_PASSWORD": "sun", "DYNO": "test.1"}
        urls = [stack.enter_context(web_server(folder / f"web{n}", **settings))[0] for n in (1, 2)]
        homes = [folder / f"worker{n}" for n in (1, 2)]
        command = procfile_command("worker")
        yield urls, {home: stack.enter_context(services.worker(home, command, **settings)) for home in homes}


def signed_in(*urls):
    visitor = Visitor(*urls)
    assert visitor.request(*SIGN_IN).status == 303
    return visitor


def reopened(visitor, query):
    """Save a study file and open it again. Return the query of the new study."""
    content = visitor.request("GET", f"/share/study?{query}").body
    announced = visitor.request("POST", "/uploads", json.dumps([{"name": "a.sunramp", "size": len(content)}]))
    upload_id = json.loads(announced.body)["id"]
    visitor.request("PUT", f"/uploads/{upload_id}/0/0", content)
    while (reply := visitor.request("POST", f"/share/open/{upload_id}", {"watcher": upload_id})).status == 202:
        pass
    return json.loads(reply.body)["address"].partition("?")[2]


def job_log(workers):
    return "".join((home / "worker.log").read_text() for home in workers)


def test_a_link_is_served_by_both_and_outlives_every_disk_and_a_killed_worker(storage, tmp_path):
    with web_server(tmp_path / "alone") as (url, _):
        alone = Visitor(url)
        own = alone.upload("roof.csv", FILE)["dataset"]
        expected = alone.view("/sizing", f"data.dataset={own}&plant.rated_kw=10")
        assert expected.error is None and "kWh" in expected.text

    with cluster(tmp_path / "first", storage) as (urls, workers):
        # Each request, and so each piece of the file, goes to the other web process.
        sender = signed_in(*urls)
        dataset = sender.upload("roof.csv", FILE, piece_bytes=2**18)["dataset"]
        link = f"data.dataset={dataset}&plant.rated_kw=10"
        assert [signed_in(url).view("/sizing", link) for url in urls] == [expected] * 2
        assert job_log(workers).count("Job next_view done") == 1
        assert signed_in(*urls).request("DELETE", f"/datasets/{dataset}").status == 400

        report, workbook = (sender.export(kind, link, ["sizing"]) for kind in ("report", "workbook"))
        assert report.status == 200 and b"roof" in report.body
        assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(workbook.body)).namelist()
        study = zipfile.ZipFile(io.BytesIO(sender.request("GET", f"/share/study?{link}").body))
        assert study.getinfo("datasets/1/0.f8").file_size == 8 * 30_000
        assert [signed_in(url).view("/sizing", reopened(sender, link)) for url in urls] == [expected] * 2
        assert sender.request("GET", f"/download/sizing/day.csv?{link}").body.count(b"\n") > 30_000
        assert dataset not in job_log(workers) and "max number of clients" not in job_log(workers)

    shutil.rmtree(tmp_path / "first")
    with cluster(tmp_path / "second", storage) as (urls, workers):
        with ThreadPoolExecutor(1) as browser:
            shown = browser.submit(signed_in(*urls).view, "/sizing", link)
            busy = until(lambda: [home for home in workers if "Job next_view started" in job_log([home])])[0]
            workers[busy].kill()
        assert shown.result() == expected
        assert job_log(workers).count("Job next_view started") == 2
        assert [signed_in(url).view("/sizing", link) for url in urls] == [expected] * 2
