"""The route that fills a page's slots. `assets/slots.js` calls it.

It is no Dash callback, since Dash would spend a tenth of a second in the browser before and after each request.
"""

from typing import Any

import flask
from pydantic import BaseModel, Field, ValidationError
from pydantic_core import to_json

from dashboard.components.blocks import draw_error, draw_view
from dashboard.components.slot import OPEN_TAB, draw_cancelled
from dashboard.shared.page import ANSWER, Page
from dashboard.studies import page_at
from dashboard.studies.results import poll_view
from engine.errors import InputError
from engine.runtime.runner import jobs
from engine.study.model import Study

routes = flask.Blueprint("slots", __name__)
# An answer that comes within the first time is sent at once. A slower one shows its progress, renewed less often.
_FIRST_WAIT_S, _LATER_WAIT_S = 0.6, 1.0


class _Ask(BaseModel):
    watcher: str = Field(max_length=100)
    path: str
    part: str
    query: str
    tab: str | None = None
    brief: bool = False
    again: bool = False
    stage: int = Field(0, ge=0)
    cancel: bool = False


@routes.post("/_slot")
def fill_slot() -> flask.Response:
    """Send a slot's components if they are ready, or else its progress, after which the browser asks again."""
    try:
        ask = _Ask.model_validate(flask.request.get_json())
        page = page_at(ask.path)
    except (ValidationError, KeyError):
        raise InputError("The server does not understand this page's request. Reload the page.") from None
    reply = to_json(_reply(page, ask), inf_nan_mode="null", fallback=lambda component: component.to_plotly_json())
    return flask.Response(reply, mimetype="application/json")


def _reply(page: Page, ask: _Ask) -> dict[str, Any]:
    if ask.cancel:
        jobs().cancel(ask.watcher)
        return {"body": draw_cancelled()}
    part = page.tab(ask.tab).id if ask.part == OPEN_TAB else ANSWER
    return _view_or_progress(page, part, ask) | {"unread": page.unread_by(part)}


def _view_or_progress(page: Page, part: str, ask: _Ask) -> dict[str, Any]:
    try:
        wait_s = _LATER_WAIT_S if ask.again else _FIRST_WAIT_S
        status = poll_view(page.path, part, Study.from_query(ask.query), ask.watcher, wait_s, ask.stage, ask.brief)
        if status.error:
            raise status.error
    except InputError as error:
        return {"body": draw_error(error), "error": str(error), "field": error.field}
    if status.state == "done":
        shown = status.result
        body = draw_view(shown.view.brief() if ask.brief else shown.view, page.path)
        return {"body": body, "estimate": shown.is_estimate, "following": shown.following}
    return {"pending": True, "words": status.words("Computing"), "fraction": status.fraction}
