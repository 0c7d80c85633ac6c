"""Long work in the background: submit by key, read progress, cancel between chunks.

Callers poll. Identical work runs once however many watch it, and stops when nobody does.
"""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from engine.errors import InputError
from engine.runtime import cache, disk, progress, turns, work

_log = logging.getLogger(__name__)
# A watcher that has not polled for this long has closed its page.
ABANDONED_AFTER_S = 20.0
MOST_QUEUED = 200
# While every thread is busy, a new job may run this long out of turn: enough for one that finds its parts cached.
_TRIAL_S = 0.25


@dataclass(frozen=True)
class Status:
    """Where a job stands. `position` is its place in the queue, from 1."""

    state: Literal["queued", "running", "done", "failed"]
    fraction: float = 0.0
    label: str = ""
    position: int = 0
    result: Any = None
    error: InputError | None = None

    def words(self, otherwise: str) -> str:
        """Return what to tell someone who waits: the place in the queue, or what the job is doing."""
        return f"Waiting, number {self.position} in the queue" if self.state == "queued" else self.label or otherwise


class Jobs(Protocol):
    """The interface to whatever runs the jobs."""

    def poll(
        self,
        task: Callable[..., Any],
        arguments: Sequence[Any],
        watcher: str,
        wait_s: float = 0.0,
        first_answer: bool = False,
        page: str = "",
    ) -> Status:
        """Start `task(*arguments)` unless it is under way, wait a little for it, and return its status.

        The task is a module-level function of JSON values. A watcher follows one job: polling another lets go of the
        first. A finished job is forgotten once its watchers have seen it. See `turns` for the last two arguments.
        """

    def cancel(self, watcher: str) -> None:
        """Let go of a watcher's job, which stops unless others watch it too."""

    def stop(self) -> None:
        """Cancel what runs in this process, so that it can end."""


def failure(message: str) -> Status:
    """Return the status of a job that failed for this reason."""
    return Status("failed", error=InputError(message))


def overloaded() -> Status:
    """Return the status of a job for which the queue has no place."""
    return failure(f"The server is busy: {MOST_QUEUED} calculations are waiting. Reload the page in a minute.")


def in_job() -> bool:
    """Return whether this code runs for a visitor, whose work is limited, and not for a command or a script."""
    return work.is_for_visitor()


def job_key(task: Callable[..., Any], arguments: Sequence[Any]) -> str:
    """Return what identical jobs have in common."""
    return cache.key_of(task.__module__, task.__name__, list(arguments))


def outcome(task: Callable[..., Any], arguments: Sequence[Any], listener: progress.Listener) -> Status:
    """Run a task and return how it ended. Only `progress.Cancelled` escapes."""
    try:
        with work.for_visitor(), progress.listening(listener), disk.explained():
            progress.report()
            return Status("done", 1.0, result=task(*arguments))
    except progress.Cancelled:
        raise
    except InputError as error:
        # The traceback would keep the task's arrays alive.
        return Status("failed", error=error.with_traceback(None))
    except Exception:
        _log.exception("The job %s failed.", task.__name__)
        return failure("Sunramp ran into a fault of its own while computing this. The server's log has the details.")


@dataclass(eq=False)
class _Job:
    key: str
    task: Callable[..., Any]
    arguments: Sequence[Any]
    first_answer: bool
    page: str
    turn: float = 0.0
    status: Status = field(default_factory=lambda: Status("queued"))
    last_polled: dict[str, float] = field(default_factory=dict)
    finished: threading.Event = field(default_factory=threading.Event)
    being_run: threading.Lock = field(default_factory=threading.Lock)


class ThreadJobs:
    """Jobs on a bounded pool of threads in this process.

    They start in their `turns`. One more thread gives a job that has to queue a short trial, so that a quick one
    never waits for slow ones.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool = ThreadPoolExecutor(2 * workers + 1, thread_name_prefix="job")
        self._trials = ThreadPoolExecutor(1, thread_name_prefix="trial")
        self._precedence = turns.Precedence()
        self._started: list[_Job] = []  # those that have a thread
        self._jobs: dict[str, _Job] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def poll(
        self,
        task: Callable[..., Any],
        arguments: Sequence[Any],
        watcher: str,
        wait_s: float = 0.0,
        first_answer: bool = False,
        page: str = "",
    ) -> Status:
        """See `Jobs.poll`."""
        key = job_key(task, arguments)
        with self._lock:
            if self._stopped:
                # The browser asks again, and the next server takes it from there.
                return Status("running", label="The server is restarting")
            self._let_go(watcher, keep=key)
            if key not in self._jobs and len(self._queue()) >= MOST_QUEUED:
                return overloaded()
            job = self._jobs.get(key) or self._enqueue(_Job(key, task, arguments, first_answer, page))
            job.last_polled[watcher] = time.monotonic()
        job.finished.wait(wait_s)
        with self._lock:
            status = job.status
            if status.state == "queued":
                alike = [other for other in self._queue() if other.first_answer == job.first_answer]
                return Status("queued", position=alike.index(job) + 1 if job in alike else 1)
            if status.state != "running" and watcher in job.last_polled:
                self._let_go(watcher)
            return status

    def cancel(self, watcher: str) -> None:
        """See `Jobs.cancel`."""
        with self._lock:
            self._let_go(watcher)

    def stop(self) -> None:
        """See `Jobs.stop`."""
        with self._lock:
            self._stopped = True
            _log.info("Jobs stopped: %d.", len(self._jobs))
            self._jobs.clear()

    def _queue(self) -> list[_Job]:
        queued = [job for job in self._jobs.values() if job.status.state == "queued"]
        return sorted(queued, key=lambda job: job.turn)

    def _waiting(self, first_answer: bool) -> list[_Job]:
        return [job for job in self._queue() if job.first_answer == first_answer and job not in self._started]

    def _enqueue(self, job: _Job) -> _Job:
        of_page = [other for other in self._waiting(job.first_answer) if other.page == job.page]
        job.turn = turns.turn_of(time.monotonic(), len(of_page))
        job.status = Status("queued")
        self._jobs[job.key] = job
        self._start_what_fits()
        if job not in self._started and not job.first_answer:
            self._trials.submit(self._out_of_turn, job)
        return job

    def _start_what_fits(self) -> None:
        for job in self._queue():
            if job not in self._started and self._has_thread(job):
                self._started.append(job)
                self._pool.submit(self._in_turn, job)

    def _has_thread(self, job: _Job) -> bool:
        pages = [other.page for other in self._started if other.first_answer == job.first_answer]
        if job.first_answer:
            return turns.first_answer_may_start(job.page, pages, self._workers)
        return len(pages) < self._workers

    def _let_go(self, watcher: str | None, keep: str = "") -> None:
        oldest = time.monotonic() - ABANDONED_AFTER_S
        for key, job in list(self._jobs.items()):
            if key != keep:
                job.last_polled = {who: at for who, at in job.last_polled.items() if who != watcher and at > oldest}
                if not job.last_polled:
                    del self._jobs[key]
                    job.finished.set()

    def _follow(self, job: _Job, fraction: float, label: str) -> None:
        with self._lock:
            self._let_go(None)
            if self._jobs.get(job.key) is not job:
                raise progress.Cancelled
            job.status = Status("running", fraction, label)

    def _first_answers_wait(self) -> bool:
        with self._lock:
            return bool(self._waiting(first_answer=True))

    def _in_turn(self, job: _Job) -> None:
        try:
            with job.being_run, self._precedence.running(job.first_answer, self._first_answers_wait) as take_turns:

                def listener(fraction: float, label: str) -> None:
                    take_turns()
                    self._follow(job, fraction, label)

                _attempt(job, listener)
        finally:
            with self._lock:
                self._started.remove(job)
                if job.first_answer and not job.finished.is_set() and self._jobs.get(job.key) is job:
                    job.first_answer = False  # it has had its time, and goes on from what it has left in the cache
                    self._enqueue(job)
                self._start_what_fits()

    def _out_of_turn(self, job: _Job) -> None:
        def listener(_fraction: float, _label: str) -> None:
            if self._jobs.get(job.key) is not job:
                raise progress.Cancelled

        if job.being_run.acquire(blocking=False):
            try:
                with progress.only_short_work(_TRIAL_S):
                    _attempt(job, listener)
            finally:
                job.being_run.release()


def _attempt(job: _Job, listener: progress.Listener) -> None:
    if not job.finished.is_set():
        with suppress(progress.Cancelled):
            job.status = outcome(job.task, job.arguments, listener)
            job.finished.set()
