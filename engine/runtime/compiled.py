"""How loops are compiled, and how they are spread over the cores.

Kernels release the GIL and run on plain threads: numba's own threading layers are either not fork-safe or not
thread-safe. Numba's disk cache ignores edits in other files, so a kernel that calls into one is a `variant`.
"""

import os
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

from engine.runtime import settings
from engine.runtime.kernel_cache import KernelCache
from engine.runtime.pieces import PieceCompiler

F = TypeVar("F", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")
Call = Callable[[], None]

# Containers often report the host's cores; more threads than this cost memory and gain little.
_MOST_THREADS = 8
_TURNS_AHEAD = 2


def kernel(function: F, **options: Any) -> F:
    """Compile a loop on its first call, and keep the machine code on disk where a folder is writable."""
    dispatcher = numba.njit(**{"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options})(function)
    with suppress(RuntimeError):
        dispatcher._cache = KernelCache(function)
        dispatcher.compile = dispatcher._cache.in_one_process(dispatcher.compile)
    return cast(F, dispatcher)


def awaits_compiling(compiled: Any) -> bool:
    """Return whether a `kernel` has a disk cache, and nothing in it yet."""
    return isinstance(compiled._cache, KernelCache) and compiled._cache.is_empty()


def inlined(function: F) -> F:
    """Compile a piece of a kernel, which allocates nothing and is never called from Python."""
    # Counting references would cost more than a short loop does.
    alone: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, error_model="numpy", pipeline_class=PieceCompiler, **alone)(function))


def variant(function: F, *choices: int, uses: Sequence[ModuleType], **options: Any) -> F:
    """Return a `kernel` that is kept apart for each set of `choices`, and for each version of the modules it `uses`."""
    digest = zlib.crc32(b"".join(Path(str(module.__file__)).read_bytes() for module in uses))
    function.__qualname__ = "_".join(map(str, [function.__name__, *choices, f"{digest:x}"]))
    return kernel(function, **options)


def thread_count() -> int:
    """Return how many kernels run at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return settings.whole_number("SUNRAMP_THREADS", min(cores, _MOST_THREADS))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(thread_count(), thread_name_prefix="kernel")


def on_all_cores(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return `function(item)` for each item, in order. The function must not call this again or read a record."""
    return _finish([_pool().submit(function, item) for item in items])


def _finish(futures: list[Future[Result]]) -> list[Result]:
    wait(futures)
    return [future.result() for future in futures]


def stream(turns: Iterable[Sequence[Call]]) -> None:
    """Make the calls of each turn on all cores. A call waits only for the one in its place in the turn before.

    Turns are fetched a little ahead, so that no core runs out of work. The calls must not read a record.
    """
    queued: deque[list[Future[None]]] = deque()
    for calls in turns:
        earlier = queued[-1] if queued else [None] * len(calls)
        queued.append([_pool().submit(_after, *pair) for pair in zip(earlier, calls, strict=True)])
        if len(queued) > _TURNS_AHEAD:
            _finish(queued.popleft())
    for futures in queued:
        _finish(futures)


def _after(earlier: Future[None] | None, call: Call) -> None:
    # The pool starts its work in order, so the earlier call is under way or done.
    if earlier:
        earlier.result()
    call()
