"""Jobs that a test can steer through files, so that they behave alike on a thread and in another process."""

import os
import time
from pathlib import Path

import numpy as np

from engine.battery.design import Design
from engine.battery.simulate import simulate
from engine.errors import Remedy
from engine.ramps.rule import RampRule
from engine.runtime import progress
from engine.series.record import Record
from engine.series.store import DataGone


def until(condition, patience_s=90):
    """Return the condition's first true value."""
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def finished(jobs, task, arguments, watcher="one"):
    """Poll as a browser does, and return the last status."""

    def ended():
        status = jobs.poll(task, arguments, watcher, 0.2)
        return status.state in ("done", "failed") and status

    return until(ended)


def starts(gate):
    """Return the process of each start of `held`."""
    log = Path(f"{gate}.started")
    return [int(line) for line in log.read_text().split()] if log.exists() else []


def held(gate):
    """Run until the file `gate` exists, and return what it holds."""
    with Path(f"{gate}.started").open("a") as log:
        log.write(f"{os.getpid()}\n")
    try:
        return until(lambda: progress.report(0.5, "Holding") or (Path(gate).exists() and Path(gate).read_text()))
    except progress.Cancelled:
        Path(f"{gate}.cancelled").touch()
        raise


def doubled(number):
    return 2 * number


def gone():
    raise DataGone("It is gone.", field="data.dataset", remedy=Remedy("Upload it again", {"a.b": None}, "/data"))


def faulty():
    raise KeyError("a secret detail")


def swept(count, seed, gate=""):
    """Return the energy that each of some batteries delivers. With a gate, whoever reads the record waits."""
    values = np.random.default_rng(seed).uniform(0, 10, 2000)

    def source(lo, hi):
        if gate:
            held(gate)
        return values[lo:hi].copy()

    power = Record(f"random {seed}", source, 0, 10**9, values.size, "power")
    batteries = [Design(0.001 * (n + 1), RampRule(limit=60).terms(10)) for n in range(count)]
    return [float(totals["delivered"].sum()) for totals in simulate(power, batteries)]
