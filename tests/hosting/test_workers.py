"""Workers that are busy, stopped, killed or absent, and a Redis that fails."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

from engine.runtime import cache, shared_results
from engine.runtime.redis_connection import WORKERS, client, live_workers, now_s
from engine.runtime.runner import jobs
from tests import services, tasks
from tests.browser.servers import free_port
from tests.tasks import finished, held, starts, until

pytestmark = pytest.mark.exhaustive


@pytest.fixture(autouse=True)
def unpaused(monkeypatch, empty_home):
    monkeypatch.setattr(shared_results, "_paused_until", 0.0)
    monkeypatch.setattr("engine.runtime.redis_connection.SILENT_S", 3)


@pytest.fixture
def redis(tmp_path, monkeypatch):
    with services.redis_server(tmp_path) as url:
        monkeypatch.setenv("REDIS_URL", url)
        yield url


@pytest.fixture
def start_workers(redis, tmp_path):
    """Start workers that run one job each, and return them by process id."""
    with ExitStack() as stack:

        def start(count):
            homes = [tmp_path / f"worker{n}" for n in range(count)]
            started = [stack.enter_context(services.worker(home, SUNRAMP_JOBS="1")) for home in homes]
            until(lambda: len(live_workers()) == count)
            return {process.pid: process for process in started}

        yield start


@pytest.fixture
def gate(tmp_path):
    return str(tmp_path / "gate")


def started(task, arguments, gate, count, watcher="one"):
    """Poll until the gate has been reached so many times, and return by which processes."""
    until(lambda: jobs().poll(task, arguments, watcher, 0.05) and len(starts(gate)) >= count)
    return starts(gate)


def computed_alone(count, seed, tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("REDIS_URL")
        patch.setenv("SUNRAMP_HOME", str(tmp_path / "alone"))
        return tasks.swept(count, seed)


def test_a_job_outlives_a_killed_worker_and_a_stopped_one_and_then_gives_up_clearly(start_workers, gate):
    workers = start_workers(3)
    workers[started(held, [gate], gate, 1)[-1]].kill()
    stopped = workers[started(held, [gate], gate, 2)[-1]]
    until(lambda: jobs().poll(held, [gate], "one").label == "Holding again, since a worker stopped")
    stopped.terminate()
    assert stopped.wait(20) == 0 and Path(f"{gate}.cancelled").exists()
    workers[started(held, [gate], gate, 3)[-1]].kill()
    assert "3 times in a row" in str(finished(jobs(), held, [gate]).error)


def test_a_sweep_is_spread_and_survives_busy_and_killed_workers(start_workers, gate, tmp_path):
    workers = start_workers(2)
    # With the other worker busy, the owner does every share itself.
    started(held, [gate], gate, 1, "two")
    assert finished(jobs(), tasks.swept, [96, 1]).result == computed_alone(96, 1, tmp_path)
    jobs().cancel("two")

    both = f"{gate}-both"
    assert set(started(tasks.swept, [96, 2, both], both, 2)) == set(workers)
    Path(both).write_text("open")
    assert finished(jobs(), tasks.swept, [96, 2, both]).result == computed_alone(96, 2, tmp_path)
    assert len(starts(both)) == 6  # each share of 16 was simulated once

    killed = f"{gate}-killed"
    workers[started(tasks.swept, [96, 3, killed], killed, 2)[-1]].kill()
    Path(killed).write_text("open")
    assert finished(jobs(), tasks.swept, [96, 3, killed]).result == computed_alone(96, 3, tmp_path)
    # What the workers left in the shared cache is right too.
    assert tasks.swept(96, 3, f"{gate}-never-opened") == computed_alone(96, 3, tmp_path)


@pytest.mark.parametrize("failing", ["queue.send", "spreading.live_workers", "spreading._taken"])
def test_the_owner_carries_on_alone_when_redis_has_no_connection_to_spare(redis, failing, monkeypatch, tmp_path):
    from redis import ConnectionError

    from engine.runtime.cluster import spreading

    def full(*_):
        tried.append(failing)
        raise ConnectionError("max number of clients reached")

    tried = []
    monkeypatch.setattr("engine.battery.simulate._SPREAD_FROM_STEPS", 1)
    monkeypatch.setattr(f"engine.runtime.cluster.{failing}", full)
    client().zadd(WORKERS, {"another": now_s() + 600})
    with spreading.playing(spreading.Role("owner", [])):
        shared = tasks.swept(96, 4)
    assert tried and shared == computed_alone(96, 4, tmp_path)


def test_a_worker_whose_clock_is_an_hour_slow_counts_as_alive(redis, tmp_path):
    slow = "import time\nreal = time.time\ntime.time = lambda: real() - 3600\n" + services.TEST_WORKER
    with services.worker(tmp_path / "worker", (sys.executable, "-c", slow)):
        assert until(live_workers, 10)


def test_a_lost_message_is_sent_again_and_only_the_workers_own_tasks_run(redis, start_workers, monkeypatch):
    monkeypatch.setattr("engine.runtime.cluster.celery_jobs._RESEND_S", 1)
    assert jobs().poll(tasks.doubled, [2], "one").state == "queued"
    assert client().delete("sunramp")
    start_workers(1)
    assert finished(jobs(), tasks.doubled, [2]).result == 4
    assert finished(jobs(), os.getpid, []).state == "failed"


def test_without_a_worker_a_job_fails_clearly(redis, monkeypatch):
    monkeypatch.setattr("engine.runtime.cluster.celery_jobs.NO_WORKER_S", 0.2)
    assert "No worker is running" in str(finished(jobs(), tasks.doubled, [1]).error)


def test_jobs_fail_clearly_while_redis_is_down_and_work_again_when_it_is_back(tmp_path, monkeypatch):
    port = free_port()
    with ExitStack() as workers:
        with services.redis_server(tmp_path, port=port) as url:
            monkeypatch.setenv("REDIS_URL", url)
            workers.enter_context(services.worker(tmp_path / "worker"))
            assert finished(jobs(), tasks.doubled, [1]).result == 2
        assert "cannot reach its job queue" in str(jobs().poll(tasks.doubled, [2], "one", 1).error)
        assert cache.remember("key", lambda: 5) == 5
        with services.redis_server(tmp_path, port=port):
            assert finished(jobs(), tasks.doubled, [2]).result == 4
            workers.close()


def test_a_self_signed_certificate_is_accepted_only_when_that_is_asked_for(tmp_path, monkeypatch):
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout key.pem -out cert.pem"
    subprocess.run(make.split(), cwd=tmp_path, check=True, capture_output=True)
    options = ["--tls-cert-file", "cert.pem", "--tls-key-file", "key.pem", "--tls-auth-clients", "no"]
    with services.redis_server(tmp_path, *options, tls=True) as url:
        monkeypatch.setenv("REDIS_URL", f"{url}/0")
        assert "cannot reach" in str(jobs().poll(tasks.doubled, [1], "one").error)
        monkeypatch.setenv("REDIS_URL", f"{url}/1")
        monkeypatch.setenv("SUNRAMP_REDIS_VERIFY", "0")
        with services.worker(tmp_path / "worker"):
            assert finished(jobs(), tasks.doubled, [1]).result == 2


def test_results_reach_another_disk_unless_they_are_damaged(redis, tmp_path, monkeypatch):
    cache.save("good", [1.5])
    cache.save("bad", [2.5])
    cache.save("private", [3.5], shared=False)
    client().hset("sunramp:results:young", "bad", b"damaged")
    monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / "other"))
    assert [cache.load(key) for key in ("good", "bad", "private")] == [[1.5], None, None]


def test_results_leave_room_for_the_queue_on_a_small_redis(tmp_path, monkeypatch):
    with services.redis_server(tmp_path, "--maxmemory", "8mb", "--maxmemory-policy", "noeviction") as url:
        monkeypatch.setenv("REDIS_URL", url)
        for n in range(400):
            cache.save(f"result {n}", np.random.default_rng(n).random(5_000))
        monkeypatch.setenv("SUNRAMP_HOME", str(tmp_path / "other"))
        assert cache.load("result 0") is None and cache.load("result 399").size == 5_000
        assert jobs().poll(tasks.doubled, [1], "one").state == "queued"
