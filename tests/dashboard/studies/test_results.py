import pytest

from dashboard.shared.page import ANSWER
from dashboard.studies import results, study_pages
from engine.study.model import Study

DAYS = {"data.start": "2021-06-01", "data.end": "2021-06-03"}


def test_another_day_reaches_the_view_that_shows_it_and_reruns_no_other(monkeypatch):
    first, second = (Study.from_values(DAYS | {"days.day": day}) for day in ("2021-06-01", "2021-06-02"))
    assert results.build_view("/days", ANSWER, first) != results.build_view("/days", ANSWER, second)
    shares = results.build_view("/days", "shares", first)

    monkeypatch.setattr(results.jobs(), "poll", lambda *_: pytest.fail("The tab was computed again."))
    assert results.poll_view("/days", "shares", second, "one", 0).result.view == shares


def test_every_setting_that_is_only_shown_has_a_view_that_reads_it():
    parts = [(page, part) for page in study_pages().values() for part in (ANSWER, *(tab.id for tab in page.tabs))]
    unread = [set(page.unread_by(part)) for page, part in parts]
    assert "check.event" in set.union(*unread)
    assert set.intersection(*unread) == {"report.title", "report.about", "report.prices"}  # exports read these
