"""The routes behind the form: its state for `assets/controls.js`, and what a button did for `assets/undo.js`."""

from contextlib import suppress
from typing import Any

import flask
from pydantic import BaseModel, ValidationError

from dashboard.exports.inputs import input_row
from dashboard.serving.form_state import form_state
from dashboard.studies import study_pages
from engine.errors import InputError
from engine.study.data_choice import EXAMPLE
from engine.study.inputs import generates_seconds
from engine.study.model import Study
from engine.study.references import DESIGNS, PINNED

routes = flask.Blueprint("form", __name__)


class _Press(BaseModel):
    before: str  # the study's query
    after: str
    kept: list[str]  # what a preset has left alone
    seen: list[str]  # what has a control on the screen


@routes.post("/_form")
def send_form_state() -> dict[str, Any]:
    """Send the form's state for the query in the request's body."""
    query = flask.request.get_data(as_text=True)
    ignored: dict[str, str] = {}
    with suppress(InputError):  # while the study is faulty, every input stays open
        ignored = ignored_inputs(flask.request.args.get("page", ""), Study.from_query(query))
    return form_state(query) | {"ignored": ignored}


def ignored_inputs(path: str, study: Study) -> dict[str, str]:
    """Return the parameters that play no part on a page with the study's other values, each with the reason."""
    ignored = {}
    if EXAMPLE not in study.values().values() and not generates_seconds(study):
        ignored = dict.fromkeys(("data.variability", "data.seed"), "Used only for generated seconds.")
    if page := study_pages().get(path):
        ignored |= page.ignores(study)
    return ignored


@routes.post("/_changes")
def send_changes() -> dict[str, list[str]]:
    """Send the settings that a button has changed, unless all are in sight, and those that it has kept."""
    try:
        press = _Press.model_validate(flask.request.get_json())
        before = Study.from_query(press.before)
        after = Study.from_query(press.after)
    except (ValidationError, InputError):
        return {"changed": [], "kept": []}  # the form shows what is wrong with a study
    old = before.values()
    changed = [name for name, value in after.values().items() if value != old[name] and _is_setting(name)]
    if set(changed) <= set(press.seen):
        changed = []
    return {
        "changed": [_change_text(before, after, name) for name in changed],
        "kept": [_value_text(after, name) for name in old if name in press.kept],
    }


def _is_setting(name: str) -> bool:
    """Return false for what only picks the day, event or study to look at."""
    picks = {tab.picked_by for page in study_pages().values() for tab in page.tabs}
    return name not in (PINNED, DESIGNS) and name not in picks and not name.endswith(".day")


def _value_text(study: Study, name: str) -> str:
    row = input_row(study, name)
    return f"{row.label}: {row.text}"


def _change_text(before: Study, after: Study, name: str) -> str:
    return f"{_value_text(before, name)} → {input_row(after, name).text}"
