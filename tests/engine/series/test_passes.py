import threading

import numpy as np
import pytest

from engine import Record
from engine.runtime import progress
from engine.series.passes import first_pass
from engine.series.record import LONG_SAMPLES


@pytest.fixture
def kept(empty_home, monkeypatch):
    """A long kept record, and the threads that computed its blocks. The pass waits once for the other thread."""
    monkeypatch.setenv("SUNRAMP_THREADS", "2")
    computed, helped = [], threading.Event()

    def source(lo, hi):
        computed.append((lo, threading.current_thread().name))
        if threading.current_thread().name == "reading ahead":
            helped.set()
        elif lo:
            assert helped.wait(60)
        return np.arange(lo, hi, dtype=float)

    return Record("counting", source, 0, 10**9, LONG_SAMPLES, "power").kept(), computed


def test_both_threads_share_the_work_and_none_is_done_twice(kept):
    record, computed = kept
    values = np.concatenate([chunk.values for chunk in first_pass(record, "")])
    np.testing.assert_array_equal(values, np.arange(LONG_SAMPLES))
    starts, threads = zip(*computed, strict=True)
    assert len(set(starts)) == len(starts) and len(set(threads)) == 2


def test_cancelling_ends_the_other_thread_too(kept):
    def cancel(fraction, _label):
        if fraction > 0:
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.listening(cancel):
        list(first_pass(kept[0], ""))
    assert "reading ahead" not in [thread.name for thread in threading.enumerate()]
