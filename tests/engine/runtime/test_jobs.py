"""What holds for jobs on threads and on Celery workers alike."""

import threading
from pathlib import Path

import pytest

from engine.errors import Remedy
from engine.runtime import cache, turns
from engine.runtime import jobs as jobs_module
from engine.runtime import runner as runner_module
from engine.runtime.jobs import ThreadJobs
from engine.series.store import DataGone
from tests import services, tasks
from tests.tasks import finished, held, starts, until


@pytest.fixture(scope="module")
def celery_url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("celery")
    with services.redis_server(folder) as url, services.worker(folder / "worker", REDIS_URL=url, SUNRAMP_JOBS="1"):
        yield url


@pytest.fixture(params=["threads", pytest.param("celery", marks=pytest.mark.exhaustive)])
def jobs(request, threads, monkeypatch):
    """Runs one job at a time."""
    if request.param == "celery":
        monkeypatch.setenv("REDIS_URL", request.getfixturevalue("celery_url"))
    runner = runner_module.jobs() if request.param == "celery" else threads
    yield runner
    for watcher in ("one", "two", "three", "four"):
        runner.cancel(watcher)


@pytest.fixture
def gate(tmp_path):
    return str(tmp_path / "gate")


@pytest.fixture
def threads():
    runner = ThreadJobs(1)
    yield runner
    runner.stop()


def running(jobs, gate, watcher="one"):
    return until(lambda: (status := jobs.poll(held, [gate], watcher, 0.05)).label == "Holding" and status)


def test_a_quick_job_answers_its_first_poll(jobs):
    status = jobs.poll(tasks.doubled, [21], "one", 30)
    assert (status.state, status.result) == ("done", 42)


def test_identical_jobs_run_once_and_each_watcher_gets_the_result(jobs, gate):
    assert [running(jobs, gate, watcher).fraction for watcher in ("one", "two")] == [0.5, 0.5]
    Path(gate).write_text("result")
    assert [finished(jobs, held, [gate], watcher).result for watcher in ("one", "two")] == ["result", "result"]
    assert len(starts(gate)) == 1


def test_a_finished_job_is_forgotten_once_it_was_seen(jobs, gate):
    for text in ("first", "second"):
        Path(gate).write_text(text)
        assert finished(jobs, held, [gate]).result == text


def test_jobs_past_the_cap_queue_in_order_and_move_up(jobs, gate):
    running(jobs, gate)
    second, third = f"{gate}2", f"{gate}3"
    assert [jobs.poll(held, [second], "two").position, jobs.poll(held, [third], "three").position] == [1, 2]
    jobs.cancel("one")
    running(jobs, second, "two")
    status = jobs.poll(held, [third], "three")
    assert (status.state, status.position) == ("queued", 1)


def test_a_job_stops_only_when_its_last_watcher_lets_go(jobs, gate):
    running(jobs, gate, "one")
    running(jobs, gate, "two")
    jobs.cancel("one")
    assert jobs.poll(held, [gate], "two", 1.2).state == "running" and len(starts(gate)) == 1
    assert finished(jobs, tasks.doubled, [1], "two").result == 2
    until(Path(f"{gate}.cancelled").exists)


def test_an_input_error_arrives_whole(jobs):
    error = finished(jobs, tasks.gone, []).error
    assert (type(error), str(error), error.field) == (DataGone, "It is gone.", "data.dataset")
    assert error.remedy == Remedy("Upload it again", {"a.b": None}, "/data")


def test_a_fault_is_reported_without_its_details(jobs):
    message = str(finished(jobs, tasks.faulty, []).error)
    assert "fault of its own" in message and "secret" not in message


def test_a_full_queue_refuses_at_once(jobs, gate, monkeypatch):
    monkeypatch.setattr(jobs_module, "MOST_QUEUED", 1)
    running(jobs, gate)
    jobs.poll(held, [f"{gate}2"], "two")
    assert "server is busy" in str(jobs.poll(held, [f"{gate}3"], "three").error)


def test_a_quick_job_does_not_wait_for_a_slow_one(threads, gate):
    running(threads, gate)
    assert threads.poll(tasks.doubled, [4], "two", 30).result == 8
    assert threads.poll(held, [gate], "one").state == "running"


def test_a_job_that_nobody_polls_stops(threads, gate, monkeypatch):
    running(threads, gate)
    monkeypatch.setattr(jobs_module, "ABANDONED_AFTER_S", 0.05)
    until(Path(f"{gate}.cancelled").exists)


def test_stopping_ends_what_runs_and_starts_nothing(threads, gate):
    running(threads, gate)
    threads.stop()
    until(Path(f"{gate}.cancelled").exists)
    assert threads.poll(held, [gate], "one", 0.1).label == "The server is restarting"
    assert len(starts(gate)) == 1


def first_answer(jobs, gate, watcher, page="/sizing", wait_s=0.05):
    return jobs.poll(held, [gate], watcher, wait_s, first_answer=True, page=page)


def test_a_first_answer_starts_while_every_thread_is_busy(jobs, gate):
    running(jobs, gate)
    until(lambda: first_answer(jobs, f"{gate}2", "two").label == "Holding")
    Path(f"{gate}2").write_text("soon")
    assert first_answer(jobs, f"{gate}2", "two", wait_s=30).result == "soon"


def test_another_pages_first_answer_does_not_queue_behind_a_busy_pages(jobs, gate):
    running(jobs, gate, "four")
    until(lambda: first_answer(jobs, f"{gate}1", "one").label == "Holding")
    assert first_answer(jobs, f"{gate}2", "two").state == "queued"
    until(lambda: first_answer(jobs, f"{gate}3", "three", "/check").label == "Holding")
    assert not starts(f"{gate}2") and not Path(f"{gate}1.cancelled").exists()


def test_pages_take_turns_in_the_queue(threads, gate):
    running(threads, gate)
    pages = {"a": "/sizing", "b": "/sizing", "c": "/sizing", "d": "/check"}
    for _ in range(2):
        places = [threads.poll(held, [gate + name], name, page=page).position for name, page in pages.items()]
    assert places == [1, 3, 4, 2]


def test_a_slow_first_answer_keeps_its_thread_until_another_wants_it(threads, gate, monkeypatch):
    monkeypatch.setattr(turns, "AHEAD_S", 0.05)
    running(threads, gate)
    slow = f"{gate}-slow"
    until(lambda: first_answer(threads, slow, "two").label == "Holding")
    assert first_answer(threads, slow, "two", wait_s=0.3).state == "running"

    until(lambda: first_answer(threads, f"{gate}-next", "three").label == "Holding")
    assert Path(f"{slow}.cancelled").exists() and first_answer(threads, slow, "two").state == "queued"
    Path(slow).write_text("late")
    threads.cancel("one")
    assert finished(threads, held, [slow], "two").result == "late"


@pytest.mark.exhaustive
def test_on_a_worker_a_slow_first_answer_makes_room_and_goes_on_in_its_turn(celery_url, gate, monkeypatch):
    monkeypatch.setenv("REDIS_URL", celery_url)
    jobs = runner_module.jobs()
    running(jobs, gate)
    slow = f"{gate}-slow"
    until(lambda: first_answer(jobs, slow, "two").label == "Holding")

    def next_has_started():
        jobs.poll(held, [gate], "one")
        first_answer(jobs, slow, "two")
        return first_answer(jobs, f"{gate}-next", "three").label == "Holding"

    until(next_has_started)
    assert Path(f"{slow}.cancelled").exists() and first_answer(jobs, slow, "two").state == "queued"
    Path(slow).write_text("late")
    for watcher in ("one", "three"):
        jobs.cancel(watcher)
    assert finished(jobs, held, [slow], "two").result == "late"


def test_a_job_for_whose_result_a_first_answer_waits_knows_it():
    def wait_for_it():
        with cache.urgently(), cache.one_at_a_time("wanted"):
            pass

    waiter = threading.Thread(target=wait_for_it)
    with cache.one_at_a_time("wanted"):
        assert not cache.holds_up_urgent_work()
        waiter.start()
        until(cache.holds_up_urgent_work)
    waiter.join()
    assert not cache.holds_up_urgent_work()


def test_a_long_job_stands_still_while_a_first_answer_runs(threads, gate, monkeypatch):
    monkeypatch.setattr(turns, "GIVE_WAY_S", 60)
    first = f"{gate}-first"
    until(lambda: threads.poll(held, [first], "two", first_answer=True).label == "Holding")
    assert threads.poll(held, [gate], "one", 0.3).state == "queued" and not starts(gate)
    Path(first).write_text("done")
    until(lambda: threads.poll(held, [gate], "one").label == "Holding")


def test_a_sweep_past_the_limit_is_refused_for_visitors_only(threads, gate, monkeypatch):
    monkeypatch.setenv("SUNRAMP_MAX_SWEEP_MILLIONS", "1")
    error = finished(threads, tasks.swept, [501, 0, gate]).error
    assert "501 batteries through 2,000 samples each, and this server allows 500" in str(error)
    assert not starts(gate)
    assert len(tasks.swept(501, 0)) == 501
