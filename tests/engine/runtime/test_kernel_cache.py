import os
import subprocess
import sys

import pytest

from tests.browser.servers import ROOT

PROGRAM = """
from engine.runtime.compiled import awaits_compiling
from engine.ramps.limiters import curtail
import numpy

print(awaits_compiling(curtail), flush=True)
input()
out = curtail(numpy.array([0.0, 5.0]), 1.0, 0.0)
print(out[-1], sum(curtail.stats.cache_misses.values()), awaits_compiling(curtail))
"""


@pytest.fixture
def cold(tmp_path):
    """What a process needs to find no compiled kernels."""
    return {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}, "cwd": ROOT, "text": True}


def test_two_processes_that_want_one_kernel_compile_it_once(cold):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    pair = [subprocess.Popen([sys.executable, "-c", PROGRAM], **pipes, **cold) for _ in range(2)]
    assert [each.stdout.readline() for each in pair] == ["True\n", "True\n"]
    for each in pair:
        print(file=each.stdin, flush=True)
    assert sorted(each.communicate()[0] for each in pair) == ["1.0 0 False\n", "1.0 1 False\n"]


@pytest.mark.exhaustive
def test_a_command_says_that_it_compiles_the_first_time_only(cold, tmp_path):
    (tmp_path / "a.csv").write_text("time,ghi\n" + "".join(f"2024-06-01T12:00:{n:02}Z,{500 + n}\n" for n in range(60)))
    command = [sys.executable, "-m", "dashboard", "inspect", tmp_path / "a.csv", "--json"]
    runs = [subprocess.run(command, capture_output=True, check=True, **cold) for _ in range(2)]
    assert [run.stderr.count("Compiling") for run in runs] == [1, 0]
    assert runs[0].stdout == runs[1].stdout
