"""Jobs on Celery workers, as a web process sees them. Any web process can take up a job that another began."""

import dataclasses
import logging
import secrets
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from kombu.exceptions import KombuError
from redis import RedisError

from engine.runtime import codec, jobs
from engine.runtime.cluster import queue
from engine.runtime.jobs import Status
from engine.runtime.redis_connection import client, live_workers, now_s

_log = logging.getLogger(__name__)
MOST_ATTEMPTS = 3
# Long enough for a worker to restart.
NO_WORKER_S = 45.0
# A worker that dies between taking a message and claiming its run takes the message with it.
_RESEND_S = 5
_KEPT_S = int(jobs.ABANDONED_AFTER_S)


class CeleryJobs:
    """See `jobs.Jobs`. The pollers do the supervising: nothing else has to stay alive for a job to be retried."""

    def poll(
        self,
        task: Callable[..., Any],
        arguments: Sequence[Any],
        watcher: str,
        wait_s: float = 0.0,
        first_answer: bool = False,
        page: str = "",
    ) -> Status:
        """See `Jobs.poll`. Workers take all but first answers in order."""
        key, deadline, pause_s = jobs.job_key(task, arguments), time.monotonic() + wait_s, 0.005
        call = [task.__module__, task.__name__, list(arguments)]
        first_of = page if first_answer else None
        try:
            if previous := _follow(watcher, key):
                _let_go(watcher, previous)
            while (status := _advance(key, call, first_of)).state in ("queued", "running"):
                if time.monotonic() + pause_s > deadline:
                    return status
                time.sleep(pause_s)
                pause_s = min(pause_s * 1.3, 0.05)
                if client().get(_followed(watcher)) != key.encode():
                    return status
            if client().get(_followed(watcher)) == key.encode():
                self.cancel(watcher)
            return status
        except (RedisError, KombuError) as error:
            _log.error("Redis cannot be used: %s", error)
            return jobs.failure("The server cannot reach its job queue just now. Reload the page in a moment.")

    def cancel(self, watcher: str) -> None:
        """See `Jobs.cancel`."""
        with suppress(RedisError):
            if key := client().getdel(_followed(watcher)):
                _let_go(watcher, key.decode())

    def stop(self) -> None:
        """Nothing runs in a web process; its jobs go on for the next one."""


def _followed(watcher: str) -> str:
    return f"sunramp:watcher:{watcher}"


def _watchers(key: str) -> str:
    return f"sunramp:watchers:{key}"


def _follow(watcher: str, key: str) -> str | None:
    """Note that a watcher wants this job, and return the other job that it wanted before."""
    now = now_s()
    steps = client().pipeline().set(_followed(watcher), key, ex=_KEPT_S, get=True)
    steps.zadd(_watchers(key), {watcher: now})
    for name in (_watchers(key), queue.current_run(key), queue.WAITING, queue.FIRST_ANSWERS):
        steps.expire(name, _KEPT_S)
    previous = steps.execute()[0]
    return previous.decode() if previous and previous != key.encode() else None


def _let_go(watcher: str, key: str) -> None:
    now = now_s()

    def leave(steps: Any) -> None:
        others = set(steps.zrangebyscore(_watchers(key), now - _KEPT_S, "+inf")) - {watcher.encode()}
        run = steps.get(queue.current_run(key))
        steps.multi()
        steps.zrem(_watchers(key), watcher)
        if run and not others:
            steps.delete(queue.current_run(key), queue.status_of(run.decode())).zrem(queue.WAITING, run)

    client().transaction(leave, _watchers(key))


def _advance(key: str, call: list[Any], first_of: str | None) -> Status:
    """Return where a job stands, having started it if that was needed. `first_of` is a first answer's page."""
    run = (client().get(queue.current_run(key)) or b"").decode()
    if not run:
        if client().zcard(queue.WAITING) >= jobs.MOST_QUEUED:
            return jobs.overloaded()
        return _start(key, call, run, first_of)
    steps = client().pipeline().get(queue.status_of(run))
    packed, ahead, since = steps.zrank(queue.WAITING, run).zscore(queue.WAITING, run).execute()
    if ahead is not None:
        return _waiting(key, call, run, ahead, since)
    with suppress(codec.CorruptValue):
        status = queue.unpack(packed or b"")
        if _attempt(run) > 1 and status.state == "running":
            return dataclasses.replace(status, label=f"{status.label or 'Computing'} again, since a worker stopped")
        return status
    if _attempt(run) >= MOST_ATTEMPTS:
        return jobs.failure(
            f"A worker stopped while computing this, {MOST_ATTEMPTS} times in a row; it may have run out of memory. "
            "Reload the page to try again, or choose a shorter period."
        )
    return _start(key, call, run, first_of)


def _attempt(run: str) -> int:
    return int(run.partition("-")[0] or 0)


def _start(key: str, call: list[Any], lost_run: str, first_of: str | None) -> Status:
    run = f"{_attempt(lost_run) + 1}-{secrets.token_hex(12)}"
    now = now_s()

    def replace(steps: Any) -> None:
        if (steps.get(queue.current_run(key)) or b"").decode() == lost_run:
            steps.multi()
            steps.set(queue.current_run(key), run, ex=_KEPT_S).zadd(queue.WAITING, {run: now})

    # Of several processes that find the job missing, one starts it.
    if client().transaction(replace, queue.current_run(key)):
        if first_of is None:
            _announce(key, call, run)
        else:
            queue.FirstAnswer(first_of, key, run, call).offer(_KEPT_S)
    return Status("queued", position=max(client().zcard(queue.WAITING), 1))


def _announce(key: str, call: list[Any], run: str) -> None:
    if client().set(f"sunramp:sent:{run}", 1, nx=True, ex=_RESEND_S):
        queue.send(queue.RUN_TASK, [key, run, call])


def _waiting(key: str, call: list[Any], run: str, ahead: int, since: float) -> Status:
    waited_s = now_s() - since
    if waited_s > _RESEND_S and not client().llen(queue.EVERY_WORKER):
        _announce(key, call, run)
    if waited_s > NO_WORKER_S and not live_workers():
        return jobs.failure(
            "No worker is running, so this cannot be computed. Ask whoever runs the server to start one, "
            "then reload the page."
        )
    return Status("queued", position=ahead + 1)
