"""The routes behind `assets/upload.js`: files arrive in pieces, so that no request is long, and are read as a job."""

from typing import Any

import flask
from pydantic import TypeAdapter, ValidationError

from dashboard.serving import visitor
from dashboard.shared.coarse import wants_seconds
from dashboard.shared.purpose import read_for
from engine.errors import InputError
from engine.money.tariff import likely_side
from engine.reading import incoming
from engine.runtime.runner import jobs
from engine.series import store

uploads = flask.Blueprint("uploads", __name__)

_WAIT_S = 0.5
_MOST_JSON_BYTES = 2 * 2**20
_FILES = TypeAdapter(list[incoming.IncomingFile])
_OPTIONS = TypeAdapter(dict[str, str])


def _body(shape: TypeAdapter[Any]) -> Any:
    try:
        return shape.validate_json(flask.request.stream.read(_MOST_JSON_BYTES))
    except ValidationError:
        raise InputError("The request is not one that the Data page sends. Reload the page.") from None


@uploads.post("/uploads")
def begin() -> dict[str, Any]:
    """Take the names and sizes of some files, and return an id and the largest size of a piece."""
    return {"id": incoming.begin(_body(_FILES), visitor.owner()), "most": incoming.MOST_PIECE_BYTES}


@uploads.post("/uploads/<upload_id>/files")
def add_files(upload_id: str) -> dict[str, Any]:
    """Take the names and sizes of more files for an upload, and return also the number of the first."""
    first = incoming.add_files(upload_id, visitor.owner(), _body(_FILES))
    return {"id": upload_id, "most": incoming.MOST_PIECE_BYTES, "first": first}


@uploads.put("/uploads/<upload_id>/<int:number>/<int:offset>")
def add_piece(upload_id: str, number: int, offset: int) -> dict[str, Any]:
    """Take a piece of a file."""
    flask.request.max_content_length = incoming.MOST_PIECE_BYTES
    content = flask.request.get_data(cache=False)
    if len(content) != flask.request.content_length:
        raise InputError("A piece of the file was cut short. Upload it again.")
    incoming.add_piece(upload_id, visitor.owner(), number, offset, content)
    return {}


@uploads.post("/uploads/<upload_id>/reading")
def read(upload_id: str) -> dict[str, Any]:
    """Read the files with some options. Return the progress, after which the browser asks again, or the result."""
    given = flask.request.args
    request = incoming.Request(
        options=_body(_OPTIONS),
        purpose=given.get("for"),
        corrects=given.get("corrects"),
        added_from=given.get("added_from", type=int),
    )
    status = jobs().poll(read_for, [upload_id, visitor.owner(), request.model_dump()], upload_id, _WAIT_S)
    if status.error:
        return {"refused": str(status.error)}
    if status.state != "done":
        return {"pending": status.words("Reading"), "fraction": status.fraction}
    outcome = incoming.Outcome.model_validate(status.result)
    if outcome.error or not outcome.dataset:
        return {"refused": outcome.error} if outcome.final and not outcome.dataset else {}
    return _use_of(outcome)


@uploads.get("/datasets/<dataset_id>/reading")
def reading(dataset_id: str) -> dict[str, Any]:
    """Return how one of the visitor's datasets was read, so that the page can go on correcting it."""
    outcome = incoming.reading_of(dataset_id, visitor.owner())
    return {"id": outcome.upload, "options": outcome.options, "purpose": outcome.purpose or "", **_use_of(outcome)}


def _use_of(outcome: incoming.Outcome) -> dict[str, Any]:
    """Return a reading's dataset, with the parameter that it is for and what the study has to know of it."""
    dataset = store.open_dataset(outcome.dataset or "")
    main = dataset.info.columns[0]
    is_load = main.quantity == "power" and (outcome.role or main.role) in ("load", "import")
    use = "use.load" if is_load else "data.dataset"
    if main.quantity == "price":
        use = f"use.{likely_side(dataset)}_prices"
    coarse, has_site = wants_seconds(dataset.record()), dataset.info.site is not None
    return {"dataset": outcome.dataset, "as": use, "coarse": coarse, "has_site": has_site}


@uploads.post("/uploads/<upload_id>/discard")
def discard(upload_id: str) -> dict[str, Any]:
    """Stop any reading and remove the files that gave no dataset. A closing page can only POST."""
    jobs().cancel(upload_id)
    incoming.discard(upload_id, visitor.owner())
    return {}


@uploads.delete("/datasets/<dataset_id>")
def delete_dataset(dataset_id: str) -> dict[str, Any]:
    """Delete one of the visitor's datasets, or with `?earlier` only the readings before it."""
    return {"deleted": store.delete_dataset(dataset_id, visitor.owner(), only_earlier="earlier" in flask.request.args)}


@uploads.delete("/attachments/<attachment_id>")
def delete_attachment(attachment_id: str) -> dict[str, Any]:
    """Delete an attached file that is damaged."""
    store.delete_damaged_attachment(attachment_id)
    return {}
