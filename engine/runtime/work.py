"""The one bound on what a study may take. It states its memory and time first, and is refused above the limits.

    with work.bounded("Scoring this record", memory_bytes=..., seconds=..., advice="Choose a shorter window."):
        ...

Estimates need only be right to a factor of two. They count from sizes alone, never from a clock or from the cache, so
the same study is always taken or always refused.
"""

import functools
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from engine.errors import InputError, Remedy
from engine.runtime import progress, settings
from engine.runtime.settings import MB

# A server at work takes up to 350 MB of a small host's 512 before any large study.
_VISITOR_MB = 150
_VISITOR_SECONDS = 300
# Where the system does not tell how much memory it has.
_ASSUMED_MACHINE_MB = 8192
# Work this small never waits for room.
_SMALL_BYTES = 16 * MB
_PATIENCE_S = 120.0
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

_for_visitor: ContextVar[bool] = ContextVar("for_visitor", default=False)
_has_room: ContextVar[bool] = ContextVar("has_room", default=False)


@contextmanager
def for_visitor() -> Iterator[None]:
    """Hold the work inside the block to a server's limits."""
    token = _for_visitor.set(True)
    try:
        yield
    finally:
        _for_visitor.reset(token)


def is_for_visitor() -> bool:
    """Return whether this code runs for a visitor, and not for a command or a script."""
    return _for_visitor.get()


def most_memory_bytes() -> int:
    """Return the memory that a study may take. A command or a script may take half of the machine's."""
    default_mb = _VISITOR_MB if is_for_visitor() else machine_mb() // 2
    return settings.whole_number("SUNRAMP_MAX_STUDY_MB", default_mb) * MB


def most_seconds() -> float:
    """Return the time of one core that a study may take. A command or a script has no limit unless one is set."""
    if not is_for_visitor() and not settings.text("SUNRAMP_MAX_STUDY_SECONDS"):
        return float("inf")
    return settings.whole_number("SUNRAMP_MAX_STUDY_SECONDS", _VISITOR_SECONDS)


def fits(memory_bytes: float, seconds: float) -> bool:
    """Return whether some work is within the limits."""
    return memory_bytes <= most_memory_bytes() and seconds <= most_seconds()


def require(
    what: str,
    *,
    memory_bytes: float = 0,
    seconds: float = 0,
    advice: str,
    field: str | None = None,
    remedy: Remedy | None = None,
) -> None:
    """Raise `InputError` if the work exceeds a limit. `what` starts the sentence, and `advice` says what to change."""
    if memory_bytes > most_memory_bytes():
        need = f"{memory_bytes / MB:,.0f} MB of memory"
        limit = f"{most_memory_bytes() / MB:,.0f} MB"
        setting = "SUNRAMP_MAX_STUDY_MB"
    elif seconds > most_seconds():
        need = f"{seconds:,.0f} s of computing"
        limit = f"{most_seconds():,.0f} s"
        setting = "SUNRAMP_MAX_STUDY_SECONDS"
    else:
        return
    message = f"{what} would take about {need}, and the limit is {limit}. {advice} Or raise the setting {setting}."
    raise InputError(message, field=field, remedy=remedy)


@contextmanager
def bounded(
    what: str,
    *,
    memory_bytes: float = 0,
    seconds: float = 0,
    advice: str,
    field: str | None = None,
    remedy: Remedy | None = None,
) -> Iterator[None]:
    """`require` the work, then run the block once it fits in the memory limit beside other visitors' work."""
    require(what, memory_bytes=memory_bytes, seconds=seconds, advice=advice, field=field, remedy=remedy)
    # A block inside another does not wait, or two visitors could each wait for what the other holds. So the outer
    # block states the memory of all that runs in it.
    if not is_for_visitor() or memory_bytes <= _SMALL_BYTES or _has_room.get():
        yield
        return
    _room.take(int(memory_bytes))
    token = _has_room.set(True)
    try:
        yield
    finally:
        _has_room.reset(token)
        _room.give_back(int(memory_bytes))


class _Room:
    """The memory that visitors' work holds in this process."""

    def __init__(self) -> None:
        self._held_bytes = 0
        self._changed = threading.Condition()

    def take(self, memory_bytes: int) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not self._try_to_take(memory_bytes):
            progress.long_work()
            progress.report(label="Waiting for memory that other studies hold")
            if time.monotonic() > deadline:
                raise InputError("The server is busy with other large studies. Reload the page in a minute.")

    def _try_to_take(self, memory_bytes: int) -> bool:
        most_held_bytes = most_memory_bytes() - memory_bytes
        with self._changed:
            if not self._changed.wait_for(lambda: self._held_bytes <= most_held_bytes, timeout=0.1):
                return False
            self._held_bytes += memory_bytes
            return True

    def give_back(self, memory_bytes: int) -> None:
        with self._changed:
            self._held_bytes -= memory_bytes
            self._changed.notify_all()


_room = _Room()


@functools.cache
def machine_mb() -> int:
    """Return the memory of this machine, or of the container if that has less."""
    memory_bytes = _ASSUMED_MACHINE_MB * MB
    with suppress(AttributeError, ValueError, OSError):
        memory_bytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            memory_bytes = min(memory_bytes, int(Path(path).read_text()))
    return memory_bytes // MB
