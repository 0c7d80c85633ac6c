"""Tiny files at extreme steps, and a watch on what a study takes.

`python -m tests.extremes FIRST LAST [PATTERN]` tries more seeds than the test does.
"""

import argparse
import contextlib
import importlib
import io
import re
import sys
import tempfile
import threading
import time
import traceback
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from dashboard.studies import study_commands
from engine.errors import InputError
from engine.runtime import progress, work
from engine.runtime.settings import MB
from engine.study.model import Study
from tests.any_settings import drawn_values

# The limit for a visitor, with room for compiling and for an estimate that is low.
MOST_MB = 400
MOST_CPU_S = 240
# The step, and the first sample and the length of each run of rows.
SHAPES = [
    ("1ms", [(0, 20_000)]),
    ("100ms", [(0, 3000), (400_000, 3000)]),
    ("1s", [(0, 30)]),
    ("10ms", [(0, 5000), (20_000, 5000)]),
    ("6h", [(0, 400)]),
    ("2s", [(0, 4000)]),
    ("1h", [(0, 72)]),
]
# The settings that size a buffer, which two seeds in three set to their highest.
SIZING_BUFFERS = re.compile(r"window|horizon|minutes$")
# Fetches a year from a service, and reads no file.
COMMANDS = [name for name in study_commands() if name != "weather"]


class Overrun(BaseException):
    """Not an `Exception`, so that nothing on the way turns it into a message."""


@contextlib.contextmanager
def capped():
    """Fail the block if it takes too much memory or processor time. It runs under a visitor's limits."""
    process, done = psutil.Process(), threading.Event()
    sizes, began = [process.memory_info().rss], time.process_time()

    def watch():
        while not done.wait(0.005):
            sizes.append(process.memory_info().rss)

    def check(*_):
        if time.process_time() - began > MOST_CPU_S:
            raise Overrun(f"It took more than {MOST_CPU_S} s.")

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        with work.for_visitor(), progress.listening(check):
            yield
    finally:
        done.set()
        watcher.join()
    check()
    assert (max(sizes) - sizes[0]) / MB < MOST_MB


def tiny_files(seed, folder):
    """Write a plant's power, three sensors and their positions at one of the extreme steps."""
    step, runs = SHAPES[seed % len(SHAPES)]
    samples = np.concatenate([np.arange(first, first + length) for first, length in runs])
    times = pd.Timestamp("2024-06-01T08:00Z") + pd.to_timedelta(samples * pd.Timedelta(step).value)
    times = times.strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    light = 500 + 400 * np.sin(np.cumsum(np.random.default_rng(seed).normal(0, 0.05, samples.size)))
    pd.DataFrame({"time": times, "pv_kw": light / 100}).round(4).to_csv(folder / "power.csv", index=False)
    sensors = {f"ghi_{number}": np.roll(light, 3 * number) for number in range(3)}
    pd.DataFrame({"time": times, **sensors}).round(2).to_csv(folder / "light.csv", index=False)
    (folder / "positions.csv").write_text("name,east_m,north_m\nghi_0,0,0\nghi_1,50,0\nghi_2,0,50\n")


def run_command(command, seed, folder):
    """Run a command on tiny files with drawn flags. Leave out refused ones, and return the refusal if none is left."""
    tiny_files(seed, folder)
    module, parser = importlib.import_module(study_commands()[command][0]), argparse.ArgumentParser()
    module.configure(parser)
    flags = _drawn_flags(seed, parser.get_default("flags") or {})
    while True:
        args = parser.parse_args([*_required(command, seed, folder), *flags.values()])
        try:
            with capped(), contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
                module.run(args)
            return None
        except InputError as error:
            named = [name for name, flag in flags.items() if str(error).startswith(f"{flag.partition('=')[0]}:")]
            named = named or [name for name in flags if name == error.field]
            if not flags:
                return str(error)
            for name in named[:1] or list(flags)[::2]:
                del flags[name]


def _required(command, seed, folder):
    data = str(folder / ("power.csv" if seed % 2 or command == "check" else "light.csv"))
    own = {
        "self-consumption": ["--pv", data],
        "generate": [data, "--output", str(folder / "seconds.parquet")],
        "cloud-motion": [str(folder / "light.csv"), "--positions", str(folder / "positions.csv")],
        "compare": [data, "--design", "kwh=5"],
        "hybrid": [data, "--price", "0.1"],
    }
    return [*own.get(command, [data]), "--lat", "48", "--lon", "0"] if command != "self-consumption" else own[command]


def _drawn_flags(seed, flags):
    values, drawn = drawn_values(2 * seed + 1, [None, None]), {}
    for name, flag in flags.items():
        section, short_name = Study.section_of(name)
        widget, value = section.widget(short_name), values.get(name)
        if seed % 3 != 2 and SIZING_BUFFERS.search(name) and section.parameter(short_name).high:
            value = f"{section.parameter(short_name).high:g}"
        if name == "battery.controller" and seed % 3 == 0:
            value = "window"  # the one that keeps a whole window of its output
        if name == "plant.rated_kw":
            value = value or "10"
        if value is None or widget in ("dataset", "column", "file", "date"):
            continue
        if widget != "switch":
            drawn[name] = f"{flag}={value}"
        elif value == "true":
            drawn[name] = flag
    return drawn


def main(first, last, only=""):
    for seed in range(int(first), int(last) + 1):
        for command in filter(re.compile(only).search, COMMANDS):
            with tempfile.TemporaryDirectory() as folder:
                began = time.process_time()
                try:
                    outcome = run_command(command, seed, Path(folder)) or "answers"
                except (Exception, Overrun, SystemExit):
                    outcome = f"fails\n{traceback.format_exc(-4)}"
                print(f"Seed {seed}, {command}, {time.process_time() - began:.1f} s: {outcome}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
