import pytest

from engine.runtime import compiled, work
from engine.study import first_run
from engine.study.model import Study
from engine.study.presets import PRESETS, START

STUDY = Study.from_values(PRESETS[START].values)


@pytest.fixture
def first_time(monkeypatch):
    monkeypatch.setattr(compiled, "awaits_compiling", lambda _: True)
    monkeypatch.setattr(work, "machine_mb", lambda: 4096)
    monkeypatch.setenv("SUNRAMP_THREADS", "2")


@pytest.mark.exhaustive
def test_each_part_runs_to_its_end_and_then_nothing_is_left_to_start(first_time, monkeypatch):
    helpers = first_run.compile_ahead(STUDY, list(first_run.PARTS))
    assert [helper.wait() for helper in helpers] == [0, 0, 0]
    monkeypatch.undo()
    assert not compiled.awaits_compiling(first_run.persistence_ceiling)


def test_a_small_host_starts_no_further_process(first_time, monkeypatch):
    monkeypatch.setattr(work, "machine_mb", lambda: 512)
    assert first_run.compile_ahead(STUDY, list(first_run.PARTS)) == []
