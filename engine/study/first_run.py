"""Compiling for sizing on all cores, the first time that Sunramp runs.

Numba compiles one kernel at a time in a process. So further processes each run a part of sizing on a scrap of data,
and leave its kernels in the disk cache, where the process that needs them finds them.
"""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from engine.battery.controllers import ControllerName
from engine.battery.design import Design
from engine.battery.groups import Detail, Group
from engine.battery.state import NO_FORECAST
from engine.battery.traces import Follower
from engine.ramps.baselines import Baseline, run_baselines
from engine.ramps.forecasts import persistence_ceiling
from engine.ramps.nowcast import Skill, forecast_ceiling
from engine.runtime import compiled, settings, work
from engine.series.record import Record
from engine.study.inputs import study_power
from engine.study.model import Study

# Each process takes about 250 MB.
_LEAST_MACHINE_MB = 2048


def compile_ahead(study: Study, parts: Sequence[str]) -> list[subprocess.Popen[bytes]]:
    """Start a process for each of these `PARTS`, unless sizing has run before or the machine is small."""
    # Only sizing calls this kernel, and it is the last that its part compiles.
    if settings.prebuilt() or not compiled.awaits_compiling(persistence_ceiling):
        return []
    if compiled.thread_count() < 2 or work.machine_mb() < _LEAST_MACHINE_MB:
        return []
    # A cached result would leave its kernels uncompiled.
    home = tempfile.mkdtemp(prefix="sunramp-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    helpers = []
    for part in parts:
        helper = subprocess.Popen(
            [sys.executable, "-m", __name__, part, study.to_query()],
            cwd=Path(__file__).parents[2],
            env=os.environ | {"SUNRAMP_HOME": home, "REDIS_URL": ""},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(helper.kill)
        threading.Thread(target=helper.wait, name="compiling", daemon=True).start()
        helpers.append(helper)
    return helpers


def _scrap_of_power(study: Study) -> Record:
    """Return two hours of seconds under passing clouds."""
    shares = np.repeat(np.random.default_rng(0).uniform(0.2, 1, 120), 60)
    return Record.from_values(shares * study.plant.rated_kw, "2024-06-01 11:00", 1, "power")


def _batteries(study: Study) -> None:
    power = _scrap_of_power(study)
    chunk = next(power.chunks())
    terms = study.rule.terms(study.plant.rated_kw)
    names: list[ControllerName] = ["standard"] if study.battery.controller == "standard" else ["held", "standard"]
    for name in names:
        Group([Design(1.0, terms, controller=name)], power, Detail()).feed(chunk, NO_FORECAST)
    Follower(Design(1.0, terms), power).feed(chunk)
    if study.battery.controller != "standard":  # the first page does without these, but the next steps do not
        Group([Design(1.0, terms, controller="window")], power, Detail()).feed(chunk, NO_FORECAST)
        forecast_ceiling(power, chunk, terms, 60, Skill(90))


def _ramps(study: Study) -> None:
    terms = study.rule.terms(study.plant.rated_kw)
    for baseline in (Baseline("curtail"), Baseline("perfect", 60), Baseline("persistence", 60)):
        run_baselines(_scrap_of_power(study), terms, [baseline])


def _sky_and_ramps(study: Study) -> None:
    study_power(study).read(0, 1)
    _ramps(study)


PARTS: dict[str, Callable[[Study], None]] = {"batteries": _batteries, "ramps": _ramps, "sky and ramps": _sky_and_ramps}
# A server has its own start to see to. A command compiles the sky itself, if its data needs one.
FOR_A_SERVER, FOR_A_COMMAND = ("batteries", "sky and ramps"), ("batteries", "ramps")


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    PARTS[sys.argv[1]](Study.from_query(sys.argv[2]))
