"""The Celery app, and the keys through which web processes and workers follow a job.

A job is found by its key, which names its current run for as long as somebody polls. Each attempt is a new run, so a
worker that was given up for dead cannot overwrite its successor. A run is in `WAITING` until a worker claims it, and
then has a status that lapses unless the worker renews it. A run with neither has lost its worker.

A first answer is not sent through Celery, whose threads may all be busy. It waits in `FIRST_ANSWERS`, by its turn, for
the threads that each worker keeps for such jobs.
"""

import dataclasses
import functools
import importlib
import json
from typing import Any

from celery import Celery
from kombu import Connection, Exchange, Producer, Queue
from kombu.transport import redis as transport

from engine.errors import InputError
from engine.runtime import codec, settings, turns
from engine.runtime.jobs import Status
from engine.runtime.redis_connection import TIMEOUT_S, client, now_s, tls_options

RUN_TASK, HELP_TASK = "sunramp.run", "sunramp.help"
EVERY_WORKER = "sunramp"
WAITING = "sunramp:waiting"
FIRST_ANSWERS = "sunramp:first"


def current_run(key: str) -> str:
    """Return the Redis key that names a job's run."""
    return f"sunramp:job:{key}"


def status_of(run: str) -> str:
    """Return the Redis key that holds a run's status."""
    return f"sunramp:status:{run}"


def queue_named(name: str) -> Queue:
    """Return a queue that leaves nothing in Redis while it is empty."""
    return Queue(name, Exchange(""), routing_key=name, no_declare=True)


def celery_app() -> Celery:
    """Return this process's Celery app."""
    return _app(settings.redis_url())


@functools.cache
def _app(url: str) -> Celery:
    app = Celery("sunramp", broker=url, set_as_current=False)
    app.conf.update(
        broker_use_ssl=tls_options() or None,
        broker_transport_options={"socket_timeout": TIMEOUT_S, "socket_connect_timeout": TIMEOUT_S},
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
        task_ignore_result=True,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        # A message that a busy worker holds is kept from an idle one.
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
    )
    return app


class _Sending(transport.Transport):
    """Sends over the connections that the process has anyway. Celery would open two more."""

    class Channel(transport.Channel):
        @property
        def pool(self) -> Any:
            return client().connection_pool

        async_pool = pool


def send(task: str, arguments: list[Any], queue: str = EVERY_WORKER) -> None:
    """Put a message on a queue. The arguments stay out of the log: they hold the ids that open uploads."""
    with Connection(transport=_Sending, transport_options={"max_retries": 0}) as connection:
        celery_app().send_task(
            task, arguments, queue=queue_named(queue), argsrepr="(...)", producer=Producer(connection)
        )


@dataclasses.dataclass(frozen=True)
class FirstAnswer:
    """A run in `FIRST_ANSWERS`."""

    page: str
    key: str
    run: str
    call: list[Any]

    def offer(self, kept_s: int) -> None:
        """Put it in its turn."""
        of_page = [other for other in waiting_first_answers() if other.page == self.page]
        turn = turns.turn_of(now_s(), len(of_page))
        client().pipeline().zadd(FIRST_ANSWERS, {self._member(): turn}).expire(FIRST_ANSWERS, kept_s).execute()

    def take(self) -> bool:
        """Remove it, and return whether no other worker has."""
        return bool(client().zrem(FIRST_ANSWERS, self._member()))

    def _member(self) -> str:
        return json.dumps(dataclasses.astuple(self))


def waiting_first_answers() -> list[FirstAnswer]:
    """Return the first answers that no worker has taken, in their turn."""
    return [FirstAnswer(*json.loads(member)) for member in client().zrange(FIRST_ANSWERS, 0, -1)]


def pack(status: Status) -> bytes:
    """Return a status as bytes."""
    error = status.error and [type(status.error).__module__, type(status.error).__name__, str(status.error)]
    return codec.encode([dataclasses.replace(status, error=None), error, status.error and vars(status.error)])


def unpack(data: bytes) -> Status:
    """Return the status that `pack` was given."""
    status, described, attributes = codec.decode(data)
    if described is None:
        return status
    module, name, message = described
    found = getattr(importlib.import_module(module), name, None) if module.startswith("engine.") else None
    kind = found if isinstance(found, type) and issubclass(found, InputError) else InputError
    # Not through the constructor, which a subclass may have changed.
    error = kind.__new__(kind, message)
    vars(error).update(attributes)
    return dataclasses.replace(status, error=error)
