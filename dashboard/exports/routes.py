"""The routes behind the Share dialog. `assets/share.js` calls them."""

import unicodedata
from collections.abc import Iterable
from typing import TypeVar
from urllib.parse import quote

import flask
from pydantic import BaseModel, Field, ValidationError

from dashboard.exports.contents import chosen_tabs
from dashboard.exports.kinds import KINDS, export_job, file_name, unpacked
from dashboard.serving import visitor
from dashboard.studies import study_pages
from engine.errors import InputError
from engine.runtime.jobs import Status
from engine.runtime.runner import jobs
from engine.study.file import SUFFIX, SavedStudy, open_uploaded_study, study_file_pieces
from engine.study.model import Study
from engine.study.references import require_stored
from engine.study.upload_again import changes_for_correction, changes_for_upload

routes = flask.Blueprint("share", __name__, url_prefix="/share")
_WAIT_S = 0.5
Shape = TypeVar("Shape", bound=BaseModel)


class _Ask(BaseModel):
    watcher: str = Field(max_length=100)
    query: str = Field("", max_length=8000)
    choice: list[str] = Field([], max_length=200)
    title: str = Field("", max_length=1000)
    about: str = Field("", max_length=2000)
    methods: bool = True


class _Uploaded(BaseModel):
    query: str = Field(max_length=8000)
    dataset: str
    corrects: str = ""
    usual: str
    asked: str


@routes.post("/<any(report, workbook):kind>")
def export(kind: str) -> flask.Response:
    """Send a report or a workbook if it is ready, or else its progress, after which the browser asks again."""
    ask = _body(_Ask)
    chosen_tabs(ask.choice)
    arguments = [kind, Study.from_query(ask.query).to_query(), ask.choice, ask.title, ask.about, ask.methods]
    status = jobs().poll(export_job, arguments, ask.watcher, _WAIT_S)
    if status.state != "done":
        return _unfinished(status)
    name = file_name(ask.title, kind, KINDS[kind].suffix)
    return _download(unpacked(status.result), name, KINDS[kind].media_type)


@routes.post("/cancel")
def cancel() -> dict[str, str]:
    """Stop the work that the dialog was waiting for."""
    jobs().cancel(_body(_Ask).watcher)
    return {}


@routes.post("/check")
def check() -> dict[str, str]:
    """Refuse a study that cannot be saved. The browser would show a refused download as a failure without a cause."""
    require_stored(Study.from_query(_body(_Ask).query))
    return {}


@routes.get("/study")
def study_file() -> flask.Response:
    """Stream a study file straight from the store, so that it needs neither memory nor disk and starts at once."""
    given = flask.request.args
    study = Study.from_query(flask.request.query_string.decode(errors="replace"))
    page = study_pages().get(given.get("page", ""))
    saved = SavedStudy(study, page.path, given.get("tab", "")[:100]) if page else SavedStudy(study)
    return _download(study_file_pieces(saved), file_name(given.get("title", ""), "study", SUFFIX), "application/zip")


@routes.post("/open/<upload_id>")
def open_study(upload_id: str) -> flask.Response:
    """Open a study file that has come up in pieces. Send its address, or until then the progress."""
    status = jobs().poll(open_uploaded_study, [upload_id, visitor.owner()], _body(_Ask).watcher, _WAIT_S)
    return flask.jsonify(address=status.result) if status.state == "done" else _unfinished(status)


@routes.post("/again")
def upload_again() -> dict[str, str | None]:
    """Return the changes that put an upload in the place of a link's data, if that is gone or corrected."""
    given = _body(_Uploaded)
    try:
        study = Study.from_query(given.query)
        if given.corrects:
            return changes_for_correction(study, given.corrects, given.dataset, given.usual)
        return changes_for_upload(study, given.dataset, given.usual, given.asked)
    except InputError:  # a wrong setting has its message on the page, and must not stop an upload
        return {}


def _body(shape: type[Shape]) -> Shape:
    flask.request.max_content_length = 2**16
    try:
        return shape.model_validate(flask.request.get_json())
    except ValidationError:
        raise InputError("This request cannot be read. Reload the page and try again.") from None


def _unfinished(status: Status) -> flask.Response:
    if status.error:
        raise status.error
    return flask.make_response({"fraction": status.fraction, "words": status.words("Working")}, 202)


def _download(body: bytes | Iterable[bytes], name: str, media_type: str) -> flask.Response:
    response = flask.Response(body, mimetype=media_type, headers={"Cache-Control": "no-store"})
    in_ascii = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lstrip("-")
    response.headers.set(
        "Content-Disposition", "attachment", filename=in_ascii, **{"filename*": f"UTF-8''{quote(name)}"}
    )
    return response
