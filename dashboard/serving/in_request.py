"""Bounds on the little work that is done inside a request and not as a job: zooming, and streaming a download.

Such work finds the page's results in the cache. When they have been evicted it must still answer before a router
gives up, which Heroku's does after 30 s, and many at once must not fill the memory.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from engine.errors import InputError
from engine.runtime import progress, work

PATIENCE_S = 15.0
ZOOMS, DOWNLOADS = threading.BoundedSemaphore(2), threading.BoundedSemaphore(2)


@contextmanager
def turn(turns: threading.BoundedSemaphore) -> Iterator[None]:
    """Run the block as one of a few, after a short wait if need be."""
    if not turns.acquire(timeout=PATIENCE_S / 3):
        raise InputError("The server is busy with other requests of this kind. Try again in a moment.")
    try:
        yield
    finally:
        turns.release()


@contextmanager
def in_time() -> Iterator[None]:
    """Stop the block with an error if it takes too long. What it has computed by then stays in the cache."""
    deadline = time.monotonic() + PATIENCE_S

    def listener(_fraction: float, _label: str) -> None:
        if time.monotonic() > deadline:
            raise InputError("This is not computed yet. Open its page, wait for the chart, and try again.")

    with work.for_visitor(), progress.listening(listener):
        yield
