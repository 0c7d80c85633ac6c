"""The routes beside Dash's own: health, the icon, full-resolution downloads, and small uploads."""

import itertools
from contextlib import ExitStack

import flask

from dashboard.serving import in_request
from dashboard.shared.csv_text import csv_pieces
from dashboard.shared.paths import ASSETS
from dashboard.studies import study_pages
from engine.series import store
from engine.study.model import Study

routes = flask.Blueprint("routes", __name__)


@routes.get("/healthz")
def health() -> flask.Response:
    """Say that the server is up."""
    return flask.Response("ok\n", mimetype="text/plain")


@routes.get("/favicon.ico")
def icon() -> flask.Response:
    """Send the logo. Browsers ask for this unbidden, and Dash would answer with the whole page and its cookie."""
    return flask.send_file(ASSETS / "icons" / "logo.svg")


@routes.get("/download/<path>/<name>.csv")
def download(path: str, name: str) -> flask.Response:
    """Send all the data behind a chart that draws only some of it."""
    page = study_pages().get(f"/{path}")
    if page is None or name not in page.downloads:
        flask.abort(404)
    study = Study.from_query(flask.request.query_string.decode(errors="replace"))
    with ExitStack() as held:
        held.enter_context(in_request.turn(in_request.DOWNLOADS))
        # The first piece is made before the response starts, so that bad input can still be refused.
        with in_request.in_time():
            pieces = csv_pieces(page.downloads[name](study))
            body = itertools.chain(["\ufeff", next(pieces, "")], pieces)
        headers = {"Content-Disposition": f"attachment; filename=sunramp-{name}.csv"}
        response = flask.Response(body, mimetype="text/csv", headers=headers)
        response.call_on_close(held.pop_all().close)
    return response


@routes.put("/attachments")
def attach() -> dict[str, str]:
    """Store the request's body as a small file, and return its id."""
    name = flask.request.args.get("name", "file")[:200]
    content = flask.request.stream.read(store.MOST_ATTACHMENT_BYTES + 1)
    return {"id": store.add_attachment(store.Attachment(name, content))}
