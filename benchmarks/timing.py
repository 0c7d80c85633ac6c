"""Timing that the benchmarks share."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest wall time of a few runs. Call the work once before, so that it is compiled."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@contextmanager
def empty_home() -> Iterator[Path]:
    """Point Sunramp at an empty cache and store for the length of the block."""
    before = os.environ.get("SUNRAMP_HOME", "")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["SUNRAMP_HOME"] = folder
        try:
            yield Path(folder)
        finally:
            os.environ["SUNRAMP_HOME"] = before


@contextmanager
def reporting_steal() -> Iterator[None]:
    """Print the share of the cores' time that a virtual machine's host gave to others, where the system tells."""
    psutil.cpu_times_percent()
    yield
    if hasattr(spent := psutil.cpu_times_percent(), "steal"):
        print(f"Withheld by the machine's host: {spent.steal:.0f} % of the cores' time")
