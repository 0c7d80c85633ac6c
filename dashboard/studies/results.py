"""The views of a study, built once and kept in the cache."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dashboard.shared.page import ANSWER, WITHOUT_PRICES, Draft
from dashboard.shared.price_slips import price_slip
from dashboard.shared.rating import with_rating_first
from dashboard.shared.site_notice import with_site_notice
from dashboard.shared.view import View
from dashboard.studies import page_at
from engine.errors import InputError
from engine.runtime import cache, progress
from engine.runtime.jobs import Status
from engine.runtime.runner import jobs
from engine.series.store import DataGone
from engine.study.model import Study
from engine.study.references import references

_WORTH_WAITING_S = 0.25


@dataclass(frozen=True)
class Shown:
    """A view for a slot. After a draft, `following` is the stage to ask for next."""

    view: View
    is_estimate: bool = False
    following: int | None = None


def build_view(path: str, part: str, study: Study) -> View:
    """Return a page's answer, or the tab whose id is `part`. Its figures hold plain lists."""
    return View.model_validate_json(view_json(path, part, study.to_query()))


def view_json(path: str, part: str, query: str) -> str:
    """Return a finished view as JSON."""
    stages = _stages(path, part)
    return _built(path, part, _as_read(path, part, Study.from_query(query)), len(stages) - 1)


def poll_view(
    path: str, part: str, study: Study, watcher: str, wait_s: float, stage: int = 0, brief: bool = False
) -> Status:
    """Return the status of building a view from a stage on, with what is `Shown` as its result.

    A cached view never queues. A `brief` one ends with the first exact figures.
    """
    stages = _stages(path, part)
    study = _as_read(path, part, study)
    exact = [n for n in range(min(stage, len(stages) - 1), len(stages)) if not stages[n].is_estimate]
    kept = ((n, cache.load(_key(path, part, study, n))) for n in reversed(exact))
    if found := next(((n, view[0]) for n, view in kept if view and view[0]), None):
        jobs().cancel(watcher)
    else:
        stage = min(stage, exact[0])
        first_answer = stages[stage].is_estimate or (part == ANSWER and stage == 0 and not brief)
        status = jobs().poll(next_view, [path, part, study.to_query(), stage], watcher, wait_s, first_answer, path)
        if status.state != "done":
            return status
        found = status.result
    at, is_estimate = found[0], stages[found[0]].is_estimate
    is_last = at == len(stages) - 1 or (brief and not is_estimate)
    return Status(
        "done", 1.0, result=Shown(View.model_validate_json(found[1]), is_estimate, None if is_last else at + 1)
    )


def next_view(path: str, part: str, query: str, stage: int) -> tuple[int, str]:
    """Return the first stage from this one on that has a view, and that view as JSON. Jobs run this."""
    stages, study = _stages(path, part), Study.from_query(query)
    if stages[stage].is_estimate:
        found = None
        with suppress(progress.LongWork), progress.only_short_work():  # an estimate would only flicker
            found = next_view(path, part, query, stage + 1)
            with progress.only_short_work(_WORTH_WAITING_S):  # and so would any other draft
                found = len(stages) - 1, _built(path, part, study, len(stages) - 1)
        if found:
            return found
    views = ((n, _built(path, part, study, n)) for n in range(stage, len(stages)))
    return next((n, view) for n, view in views if view)


def _as_read(path: str, part: str, study: Study) -> Study:
    """Return the study without what only other views show, so that a change to that finds this view in the cache."""
    return study.replace(dict.fromkeys(page_at(path).unread_by(part)))


def _stages(path: str, part: str) -> list[Draft]:
    page = page_at(path)
    if only := page.export_only().get(part):
        return [Draft(only, is_estimate=False)]
    drafts, build = next(((tab.drafts, tab.build) for tab in page.tabs if tab.id == part), (page.drafts, page.answer))
    return [*drafts, Draft(build, is_estimate=False)]


def _built(path: str, part: str, study: Study, stage: int) -> str:
    def build() -> str:
        view = _stages(path, part)[stage].build(study)
        stands_alone = part == ANSWER or part in page_at(path).export_only()
        if view and stands_alone and part != WITHOUT_PRICES and (slip := price_slip(study, page_at(path).parameters())):
            view = View(blocks=[slip, *view.blocks], origin=view.origin)
        if view and stands_alone:
            view = with_rating_first(view, None if page_at(path).checks_rating else study)
        if view and stands_alone and path != "/data":  # that page says more of it by itself
            view = with_site_notice(view, study)
        return view.model_dump_json(fallback=_listed) if view else ""

    try:
        return cache.remember(_key(path, part, study, stage), build)
    except InputError as error:
        # The store cannot know which input named the data, and so where to upload it again.
        suspects = [each for each in references(study) if isinstance(error, DataGone) or each.parameter == error.field]
        gone = [each for each in suspects if each.name() is None]
        gone.sort(key=lambda each: each.parameter not in page_at(path).parameters())
        raise (gone[0].gone() if gone else error) from None


def _key(path: str, part: str, study: Study, stage: int) -> str:
    # Opening what the study refers to keeps a view from outliving deleted data or showing an old name.
    names = [each.name() for each in references(study) if each.kind == "dataset"]
    return cache.key_of(
        "view", cache.source_digest(Path(__file__).parents[1]), path, part, stage, study.to_query(), names
    )


def _listed(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind == "M":
        return np.datetime_as_string(value).tolist()
    if isinstance(value, np.ndarray | np.generic | pd.Index | pd.Series):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"A {type(value).__name__} cannot be part of a view.")
