"""Whose job runs next, and who gives way to whom. Threads and Celery workers follow the same rules.

A first answer is what an empty page waits for. First answers have threads of their own, and other jobs slow down for
them. Within either kind, a page with many jobs waiting does not hold up a page with few.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from engine.runtime import cache, progress

# A first answer goes ahead for this long. After that it gives up its thread if another waits for one.
# That loses work and puts it behind the long jobs, so an ordinary one must stay below this even on a slow, busy host.
AHEAD_S = 30.0
# While first answers run, another job pauses this long, and then works for a slice.
GIVE_WAY_S = 0.25
_SLICE_S = 0.05
# Each waiting job of the same page puts a new one back by this much. Any job's turn thus comes in the end.
_SET_BACK_S = 2.0


def turn_of(now_s: float, waiting_for_page: int) -> float:
    """Return the number by which waiting jobs are started, the lowest first."""
    return now_s + waiting_for_page * _SET_BACK_S


def first_answer_may_start(page: str, running: Sequence[str], threads: int) -> bool:
    """Return whether there is a thread beside those that run these pages. A spare one serves a page that has none."""
    if page in running:
        return len(running) < threads
    return len(running) <= threads


class Precedence:
    """The first answers that are going ahead in one process."""

    def __init__(self) -> None:
        self._ahead: set[object] = set()
        self._changed = threading.Condition()

    @contextmanager
    def running(self, first_answer: bool, others_wait: Callable[[], bool]) -> Iterator[Callable[[], None]]:
        """Yield what a job calls at each report. It cancels a first answer that must make room for those that wait."""
        give_way = self._giving_way()
        if not first_answer:
            yield give_way
            return
        deadline = time.monotonic() + AHEAD_S
        token = object()

        def at_report() -> None:
            if time.monotonic() <= deadline:
                return
            self._fall_back(token)
            if others_wait():
                raise progress.Cancelled
            give_way()

        with self._changed:
            self._ahead.add(token)
        try:
            with cache.urgently():
                yield at_report
        finally:
            self._fall_back(token)

    def _giving_way(self) -> Callable[[], None]:
        next_pause = 0.0

        def at_report() -> None:
            nonlocal next_pause
            if time.monotonic() < next_pause or cache.holds_up_urgent_work():
                return
            with self._changed:
                if self._ahead:
                    self._changed.wait_for(lambda: not self._ahead, GIVE_WAY_S)
                    next_pause = time.monotonic() + _SLICE_S

        return at_report

    def _fall_back(self, token: object) -> None:
        with self._changed:
            self._ahead.discard(token)
            self._changed.notify_all()
