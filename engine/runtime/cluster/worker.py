"""A Celery worker: one process whose threads run jobs, and one more thread that tells Redis how they stand."""

import importlib
import logging
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from celery import bootsteps, signals
from redis import RedisError

from engine.runtime import jobs, progress, settings, turns
from engine.runtime.cluster import queue, spreading
from engine.runtime.jobs import Status
from engine.runtime.redis_connection import HEARTBEAT_S, SILENT_S, WORKERS, client, now_s

_log = logging.getLogger(__name__)
_RESULT_KEPT_S = 60
# Waiting on Redis would take a connection more, and small plans have few.
_LOOK_EVERY_S = 0.04


@dataclass(eq=False)
class _Running:
    """Work on one of the threads. `beat` tells Redis its status, and returns whether it is still wanted."""

    beat: Callable[[Status], bool]
    status: Status
    cancelled: bool = False


class _Alert(bootsteps.StartStopStep):
    """Wakes Celery's loop, which would otherwise take up to two seconds to notice that a thread has come free."""

    def start(self, consumer: Any) -> None:
        self._timer = consumer.timer.call_repeatedly(0.02, lambda: None)

    def stop(self, consumer: Any) -> None:
        with suppress(AttributeError):
            self._timer.cancel()


class Worker:
    """Runs the tasks of the named packages until it is told to stop."""

    def __init__(self, packages: tuple[str, ...]) -> None:
        self._packages = packages
        self._name = f"sunramp:worker:{secrets.token_hex(8)}"
        self._running: set[_Running] = set()
        self._beating = threading.Lock()
        self._stopping = threading.Event()
        self._precedence = turns.Precedence()
        self._first_pages: list[str] = []  # of the first answers that run here
        self._first_answers_wait = False

    def serve(self) -> None:
        """Work until SIGTERM or Ctrl+C."""
        app = queue.celery_app()
        app.conf.task_queues = [queue.queue_named(queue.EVERY_WORKER), queue.queue_named(self._name)]
        app.conf.task_default_queue = queue.EVERY_WORKER
        app.task(name=queue.RUN_TASK, shared=False, typing=False)(self.run)
        app.task(name=queue.HELP_TASK, shared=False, typing=False)(self.help)
        app.steps["consumer"].add(_Alert)
        signals.worker_shutting_down.connect(lambda **_: self._stopping.set(), weak=False)
        signals.worker_ready.connect(
            lambda **_: _log.info("Ready for jobs, %d at once.", settings.job_count()), weak=False
        )
        threading.Thread(target=self._keep_beating, name="heartbeat", daemon=True).start()
        first_answers = threading.Thread(target=self._keep_taking_first_answers, name="first", daemon=True)
        first_answers.start()
        # Threads, because a process for each job would each take the memory of the whole stack.
        app.Worker(
            pool_cls="threads", concurrency=settings.job_count(), quiet=True, redirect_stdouts=False,
            without_gossip=True, without_mingle=True, without_heartbeat=True,
        ).start()  # fmt: skip
        self._stopping.set()
        first_answers.join()
        with self._beating, suppress(RedisError):
            client().zrem(WORKERS, self._name)

    def run(self, key: str, run: str, call: list[Any], first_answer: bool = False) -> None:
        """Claim a run, unless another worker has, and leave its outcome in Redis."""

        def claim(steps: Any) -> None:
            if steps.zscore(queue.WAITING, run) is not None:
                steps.multi()
                steps.zrem(queue.WAITING, run).set(queue.status_of(run), queue.pack(Status("running")), ex=SILENT_S)

        def beat(status: Status) -> bool:
            steps = client().pipeline().set(queue.status_of(run), queue.pack(status), ex=SILENT_S)
            return steps.get(queue.current_run(key)).execute()[1] == run.encode()

        if self._stopping.is_set() or not client().transaction(claim, queue.WAITING):
            return
        started = time.monotonic()
        _log.info("Job %s started.", call[1])
        wanted = client().get(queue.current_run(key)) == run.encode()
        status = self._outcome(spreading.Role(self._name, call), beat, first_answer) if wanted else None
        if status is None and first_answer and client().get(queue.current_run(key)) == run.encode():
            # It has had its time, or this worker is stopping. It goes on from what it has left in the cache.
            client().pipeline().zadd(queue.WAITING, {run: now_s()}).delete(queue.status_of(run)).execute()
            queue.send(queue.RUN_TASK, [key, run, call])
        elif status is None:
            # If somebody still wants it, this worker is stopping, and they need not wait to find that out.
            client().delete(queue.status_of(run))
        else:
            client().set(queue.status_of(run), queue.pack(status), ex=_RESULT_KEPT_S)
        _log.info("Job %s %s in %.2f s.", call[1], status.state if status else "stopped", time.monotonic() - started)

    def help(self, spread_id: str, subject: str, call: list[Any]) -> None:
        """Take shares of another worker's job, if any are left."""
        role = spreading.Role(self._name, call, spread_id, subject)
        with suppress(RedisError):  # the owner does what its helpers leave
            if spreading.still_wanted(role):
                self._outcome(role, lambda _: spreading.still_wanted(role))

    def _keep_taking_first_answers(self) -> None:
        with ThreadPoolExecutor(settings.job_count() + 1, thread_name_prefix="first") as pool:
            while not self._stopping.wait(_LOOK_EVERY_S):
                try:
                    self._take_first_answers(pool)
                except RedisError:  # the heartbeat logs it
                    self._stopping.wait(SILENT_S / 4)

    def _take_first_answers(self, pool: ThreadPoolExecutor) -> None:
        left_waiting = False
        for job in queue.waiting_first_answers():
            if not turns.first_answer_may_start(job.page, self._first_pages, settings.job_count()):
                # One that was cancelled, or that Celery has run meanwhile, is only cleared away.
                if client().zscore(queue.WAITING, job.run) is None:
                    job.take()
                else:
                    left_waiting = True
            elif job.take():
                self._first_pages.append(job.page)
                pool.submit(self._run_first_answer, job)
        self._first_answers_wait = left_waiting

    def _run_first_answer(self, job: queue.FirstAnswer) -> None:
        try:
            self.run(job.key, job.run, job.call, first_answer=True)
        except RedisError as error:  # its pollers start it again
            _log.warning("Redis cannot be used: %s", error)
        finally:
            self._first_pages.remove(job.page)

    def _outcome(
        self, role: spreading.Role, beat: Callable[[Status], bool], first_answer: bool = False
    ) -> Status | None:
        running = _Running(beat, Status("running"))

        def listener(fraction: float, label: str) -> None:
            take_turns()
            if running.cancelled or self._stopping.is_set():
                raise progress.Cancelled
            running.status = Status("running", fraction, label)

        self._running.add(running)
        try:
            with (
                self._precedence.running(first_answer, lambda: self._first_answers_wait) as take_turns,
                spreading.playing(role),
            ):
                return jobs.outcome(self._call, role.call, listener)
        except progress.Cancelled:
            return None
        finally:
            # Under the lock, so that no late beat overwrites the outcome.
            with self._beating:
                self._running.discard(running)

    def _call(self, module: str, name: str, arguments: list[Any]) -> Any:
        task = getattr(importlib.import_module(module), name) if module.split(".")[0] in self._packages else None
        if task is None or getattr(task, "__module__", None) != module:
            raise LookupError(f"{module}.{name} is not one of this worker's tasks.")
        return task(*arguments)

    def _keep_beating(self) -> None:
        while not self._stopping.is_set():
            try:
                with self._beating:
                    now = now_s()
                    steps = client().pipeline().zadd(WORKERS, {self._name: now})
                    steps.zremrangebyscore(WORKERS, 0, now - SILENT_S).execute()
                    for running in list(self._running):
                        running.cancelled |= not running.beat(running.status)
            except RedisError as error:
                _log.warning("Redis cannot be used: %s", error)
                self._stopping.wait(SILENT_S / 4)
            self._stopping.wait(HEARTBEAT_S)
