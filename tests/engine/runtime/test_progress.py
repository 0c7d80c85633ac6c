import pytest

from engine.runtime import progress


def heard(work):
    reports = []
    with progress.listening(lambda fraction, label: reports.append((round(fraction, 6), label))):
        work()
    return reports


def test_nested_loops_share_one_bar():
    def work():
        for name in progress.steps(["a", "b"]):
            list(progress.steps(range(2), name))

    assert heard(work) == [(0, ""), (0, "a"), (0.25, "a"), (0.5, "a"), (0.5, "b"), (0.75, "b")]


def test_the_bar_never_goes_back():
    def work():
        with progress.part(0.5, 1):
            progress.report(0.5)
        progress.report(0.1)

    assert [fraction for fraction, _ in heard(work)] == [0.5, 0.75, 0.75]


def test_a_listener_stops_the_work_between_steps_and_only_inside_its_block():
    def listener(fraction, _label):
        if fraction >= 0.5:
            raise progress.Cancelled

    done = []
    with pytest.raises(progress.Cancelled), progress.listening(listener):
        done.extend(progress.steps(range(4)))
    assert done == [0, 1]
    assert list(progress.steps(range(4))) == [0, 1, 2, 3]


def test_short_work_ends_at_its_first_report_past_any_deadline_around_it():
    with progress.only_short_work(-1), progress.only_short_work(), pytest.raises(progress.LongWork):
        progress.report()
    with progress.only_short_work(3600):
        progress.report()
