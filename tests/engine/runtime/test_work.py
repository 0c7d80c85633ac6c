import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from engine import Record, check_plant
from engine.errors import InputError
from engine.runtime import progress, work
from engine.runtime.settings import MB


def needing(mb=0, seconds=0):
    return work.bounded("This", memory_bytes=mb * MB, seconds=seconds, advice="Ask for less.", field="data.end")


@pytest.mark.parametrize(
    ("size", "words"),
    [({"mb": 151}, "151 MB of memory, and the limit is 150 MB"), ({"seconds": 301}, "301 s .* the limit is 300 s")],
)
def test_a_visitor_is_refused_what_a_script_may_do(size, words):
    with needing(**size):
        pass
    with work.for_visitor(), pytest.raises(InputError, match=f"{words}. Ask for less.") as refusal, needing(**size):
        pass
    assert refusal.value.field == "data.end"


def test_a_script_is_refused_more_than_the_machine_has_or_than_is_set(monkeypatch):
    with pytest.raises(InputError, match="SUNRAMP_MAX_STUDY_MB"), needing(mb=10**9):
        pass
    monkeypatch.setenv("SUNRAMP_MAX_STUDY_SECONDS", "5")
    with pytest.raises(InputError, match="the limit is 5 s"), needing(seconds=6):
        pass


def test_large_studies_take_turns_and_can_be_cancelled_while_they_wait():
    waiting = threading.Event()

    def visit(mb, listener):
        with work.for_visitor(), progress.listening(listener), needing(mb):
            return "done"

    def cancel(*_):
        raise progress.Cancelled

    with ThreadPoolExecutor(2) as pool:
        with work.for_visitor(), needing(100), needing(100):
            assert pool.submit(visit, 50, cancel).result() == "done"
            assert isinstance(pool.submit(visit, 51, cancel).exception(), progress.Cancelled)
            patient = pool.submit(visit, 100, lambda *_: waiting.set())
            assert waiting.wait(30)
            assert not patient.done()
        assert patient.result() == "done"


def test_a_day_of_milliseconds_is_refused_before_a_value_is_read():
    day = Record("day", lambda *_: pytest.fail("It was read."), 0, 10**6, 86_400_000, "power")
    with work.for_visitor(), pytest.raises(InputError, match=r"Checking this record .* longer step"):
        check_plant(day, 10)
    with work.for_visitor(), pytest.raises(InputError, match=r"Reading a day at a step of 0\.001 s"):
        next(day.chunks())
