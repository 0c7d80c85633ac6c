"""The one cache in front of every costly call. It is shared by all processes, and may lose any entry at any time."""

import dataclasses
import functools
import hashlib
import inspect
import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from engine.runtime import codec, progress, shared_results, shelves

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_log = logging.getLogger(__name__)
_POLL_S = 0.1


class _KeyLock:
    """Held by the thread that computes a key."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.urgent_until = 0.0  # renewed for as long as urgent work waits


_locks: WeakValueDictionary[str, _KeyLock] = WeakValueDictionary()
_held: ContextVar[tuple[_KeyLock, ...]] = ContextVar("held", default=())
_urgent: ContextVar[bool] = ContextVar("urgent", default=False)
_locks_guard = threading.Lock()


@functools.cache
def source_digest(package: Path = Path(__file__).parents[1]) -> str:
    """Return a digest of a package's source, so that a changed method never meets an old result."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def key_of(*parts: Any) -> str:
    """Return the key for these values under this version of the engine. Records stand for themselves by their key."""
    return hashlib.sha256(codec.encode([source_digest(), _identity(parts)])).hexdigest()


def _identity(value: Any) -> Any:
    if hasattr(value, "cache_key"):
        return value.cache_key
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        # Encoding it would take two copies.
        content = np.ascontiguousarray(value).reshape(-1).view(np.uint8)
        return ["array", value.dtype.str, value.shape, hashlib.sha256(content.data).hexdigest()]
    if isinstance(value, list | tuple):
        return [_identity(item) for item in value]
    if isinstance(value, dict):
        return {name: _identity(item) for name, item in value.items()}
    if dataclasses.is_dataclass(value):
        return [type(value).__name__, *(_identity(getattr(value, f.name)) for f in dataclasses.fields(value))]
    return value


def load(key: str, *, shared: bool = True) -> Any:
    """Return the value under a key, or None if it is absent or damaged."""
    for fetch in (shelves.from_disk, shelves.from_prebuilt, *([shared_results.fetch] if shared else [])):
        if (data := fetch(key)) is None:
            continue
        try:
            value = codec.decode(data)
        except codec.CorruptValue as error:
            _log.warning("A cache entry is damaged and will be computed again: %s", error)
            continue
        if fetch is shared_results.fetch:
            shelves.to_disk({key: data})
        return value
    return None


def save(key: str, value: Any, *, shared: bool = True) -> None:
    """Keep a value if there is room. A result that cannot be kept is still a result, so this never fails."""
    save_all({key: value}, shared=shared)


def save_all(values: Mapping[str, Any], *, shared: bool = True) -> None:
    """Keep several values, by key, in one write."""
    entries = {key: codec.encode(value) for key, value in values.items()}
    shelves.to_disk(entries)
    if shared:
        for key, data in entries.items():
            shared_results.publish(key, data)


@contextmanager
def one_at_a_time(key: str) -> Iterator[None]:
    """Make threads that want the same result wait for the first, and stay cancellable while they wait."""
    with _locks_guard:
        own = _locks.setdefault(key, _KeyLock())
    while not own.lock.acquire(timeout=_POLL_S):
        if _urgent.get() or holds_up_urgent_work():
            own.urgent_until = time.monotonic() + 5 * _POLL_S
        progress.long_work()
        progress.report()
    earlier = _held.get()
    _held.set((*earlier, own))
    try:
        yield
    finally:
        _held.set(earlier)
        own.lock.release()


@contextmanager
def urgently() -> Iterator[None]:
    """Let any thread for whose result the block waits know that it is urgent."""
    token = _urgent.set(True)
    try:
        yield
    finally:
        _urgent.reset(token)


def holds_up_urgent_work() -> bool:
    """Return whether urgent work waits for a result that this thread is computing."""
    return any(each.urgent_until > time.monotonic() for each in _held.get())


def remember(key: str, compute: Callable[[], Result], *, shared: bool = True) -> Result:
    """Return the value under a key, computing and keeping it if needed. Unless `shared`, only on this machine."""
    with one_at_a_time(key):
        if (kept := load(key, shared=shared)) is not None:
            return kept[0]
        value = compute()
        save(key, [value], shared=shared)
        return value


def cached(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a pure function by its arguments. `engine.runtime.codec` lists the types that it may take and return."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        key = key_of(function.__module__, function.__qualname__, bound.arguments)
        return remember(key, lambda: function(*args, **kwargs))

    return wrapper
