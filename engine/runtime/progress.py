"""Progress and cancellation for long work. Outside a job, nobody listens and these calls do nothing."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[float, str], None]


class Cancelled(Exception):
    """Raised by a listener to stop the work at its next report."""


class LongWork(Cancelled):
    """Raised where work that must be short turns out to be long."""


@dataclass
class _Bar:
    listener: Listener
    low: float = 0.0
    high: float = 1.0
    done: float = 0.0
    label: str = ""


_bar: ContextVar[_Bar | None] = ContextVar("progress", default=None)
_short_until: ContextVar[float | None] = ContextVar("short_until", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the reports made inside the block to `listener(fraction, label)`."""
    token = _bar.set(_Bar(listener))
    try:
        yield
    finally:
        _bar.reset(token)


def report(fraction: float = 0.0, label: str = "") -> None:
    """Say how much of the current part is done. This is also where cancelled work stops."""
    if time.monotonic() > (_short_until.get() or math.inf):
        raise LongWork
    if bar := _bar.get():
        bar.done = max(bar.done, bar.low + (bar.high - bar.low) * fraction)
        bar.label = label or bar.label
        bar.listener(bar.done, bar.label)


@contextmanager
def part(start: float, end: float, label: str = "") -> Iterator[None]:
    """Make the block stand for the share from `start` to `end` of the current part."""
    bar = _bar.get()
    if bar is None:
        yield
        return
    report(start, label)
    low, high = bar.low, bar.high
    bar.low, bar.high = low + (high - low) * start, low + (high - low) * end
    try:
        yield
    finally:
        bar.low, bar.high = low, high


def steps(items: Sequence[Item], label: str = "") -> Iterator[Item]:
    """Yield each item as an equal part of the work. Loops of this kind may be nested."""
    for index, item in enumerate(items):
        with part(index / len(items), (index + 1) / len(items), label):
            yield item


@contextmanager
def only_short_work(most_s: float = math.inf) -> Iterator[None]:
    """Have the block end with `LongWork` before it starts on anything long, or at its first report after `most_s`."""
    token = _short_until.set(min(time.monotonic() + most_s, _short_until.get() or math.inf))
    try:
        yield
    finally:
        _short_until.reset(token)


def long_work() -> None:
    """Say that what follows takes long."""
    if _short_until.get():
        raise LongWork
