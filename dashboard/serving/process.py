"""How a server or worker process is set up. This must run before numpy, pyarrow or numba is imported."""

import ctypes
import gc
import logging
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_ID = re.compile(r"[0-9a-f]{32,}")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class LogLine(logging.Formatter):
    """Keeps a visitor's text from starting a line of the log, and leaves out the ids that open uploads."""

    def format(self, record: logging.LogRecord) -> str:
        """Return one line, and under it any traceback, indented."""
        first, *traceback = super().format(record).split("\n")
        return _ID.sub("(id)", "\n    ".join(map(_escaped, [first, *traceback])))

    def formatMessage(self, record: logging.LogRecord) -> str:
        """Return the line without its traceback."""
        return _escaped(super().formatMessage(record))


def _escaped(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": LogLine, "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stdout": {"class": "logging.StreamHandler", "formatter": "line", "stream": "ext://sys.stdout"}},
    "root": {"level": "WARNING", "handlers": ["stdout"]},
    "loggers": {
        name: {"level": "INFO", "propagate": True}
        for name in ("engine", "dashboard", "gunicorn.error", "gunicorn.access")
    },
}
# The standard levels of x86-64, best first, each with what it adds to the next. Linux calls LZCNT "abm".
_LEVELS = {
    "x86-64-v4": {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"},
    "x86-64-v3": {"avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "abm", "movbe", "xsave"},
}
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def prepare() -> None:
    """Keep the process small, and make its kernels match those compiled at build time."""
    # Jobs already use every core, and each further thread of these libraries keeps buffers of its own.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if platform.libc_ver()[0] == "glibc":
        _limit_malloc()
    if os.environ.get("SUNRAMP_PREBUILT") and "NUMBA_CPU_NAME" not in os.environ and (levels := processor_levels()):
        os.environ.update(compiling_for(levels[0]))


@contextmanager
def starting() -> Iterator[None]:
    """Import without the garbage collector, and spare it what was imported from then on. That starts a fifth sooner."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def processor_levels() -> list[str]:
    """Return the standard levels that this processor can run, best first.

    Numba keys its cache by the exact processor, and the machine that builds is seldom the one that runs.
    """
    flags: set[str] = set()
    with suppress(OSError):
        flags = set(re.findall(r"\w+", Path("/proc/cpuinfo").read_text().partition("\n\n")[0]))
    names = list(_LEVELS)
    return [name for n, name in enumerate(names) if all(_LEVELS[lower] <= flags for lower in names[n:])]


def compiling_for(level: str) -> dict[str, str]:
    """Return the environment in which numba compiles for a standard level."""
    return {"NUMBA_CPU_NAME": level, "NUMBA_CPU_FEATURES": ""}


def _limit_malloc() -> None:
    libc = ctypes.CDLL(None)
    # Left alone, glibc gives threads up to eight heaps a core, and each keeps the most that it ever held.
    libc.mallopt(_M_ARENA_MAX, 1)
    # The pieces of a record are reused from the heap, which is quick; anything larger goes back to the system.
    libc.mallopt(_M_MMAP_THRESHOLD, 4 * 2**20)
    libc.mallopt(_M_TRIM_THRESHOLD, 16 * 2**20)
