"""The overview's first step: from a town or coordinates to a study with that site's weather.

`assets/place.js` sends the request, so that it goes on while another page is open.
"""

from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

import dash
import dash_mantine_components as dmc
import flask
from dash import Input, Output, html

from dashboard.components.blocks import draw_block
from dashboard.serving import visitor
from dashboard.shared.view import Notice
from engine.errors import InputError
from engine.series import store
from engine.series.findings import Finding
from engine.sky.places.towns import CREDIT, LONGEST_TEXT, find_places
from engine.sky.weather.services import POWER, PVGIS
from engine.study.from_place import study_at
from engine.study.model import Study

routes = flask.Blueprint("place", __name__)


def step() -> html.Li:
    """Return the step. The town is looked up on this server; only the button calls a weather service."""
    box = dmc.TextInput(
        id="place-text", label="Town or coordinates", placeholder="Turin, or 21.3, -158.1", size="xs", value="",
        autoComplete="off", inputProps={"maxLength": LONGEST_TEXT},
    )  # fmt: skip
    press = html.Button(
        "Get the weather", id="place-fetch", className="button primary", **{"aria-describedby": "place-sends"}
    )
    others = dmc.Select(id="place-choice", data=[], size="xs", allowDeselect=False, **{"aria-label": "Which town"})
    sends = f"The button sends the coordinates to PVGIS ({PVGIS.host}), or else to NASA POWER ({POWER.host}). {CREDIT}"
    parts = [
        html.H2("Where is the plant?"),
        html.Div(box, className="field"),
        press,
        html.P(id="place-match", role="status"),
        html.Div(others, id="place-others", className="field", hidden=True),
        html.Div(id="place-notice"),
        html.Div(id="place-source"),
        html.P(sends, id="place-sends", className="reading"),
    ]
    return html.Li(parts, className="card place")


def register(app: dash.Dash) -> None:
    """Add the step's callbacks."""
    choices = (Output("place-choice", "data"), Output("place-choice", "value"), Output("place-others", "hidden"))
    typed = Input("place-text", "value")
    app.callback(Output("place-match", "children"), *choices, typed, prevent_initial_call=True)(_look_up)
    app.callback(Output("place-source", "children"), Input("address", "data"))(_source)
    app.server.register_blueprint(routes)


def _look_up(text: str | None) -> tuple[Any, list[str], str | None, bool]:
    try:
        labels = list(dict.fromkeys(place.label for place in find_places(text))) if text and text.strip() else []
    except InputError as error:
        return str(error), [], None, True
    if len(labels) > 1:
        return f"{len(labels)} towns match. Is it this one?", labels, labels[0], False
    return [html.Strong(label) for label in labels], [], None, True


def _source(query: str | None) -> list[Any] | None:
    """Return which service the study's weather is from, if from any."""
    values = dict(parse_qsl((query or "").removeprefix("?")))
    with suppress(InputError):
        info = store.open_dataset(values.get("data.dataset", "")).info
        if info.source:
            doubts = [text for text in info.warnings if text not in info.found(Finding.OFF_THE_SUN)]
            notices = [draw_block(Notice(text=text, level="warning")) for text in doubts]
            return [html.P(f"The study now runs on {info.source}.", role="status"), *notices]
    return None


# In the request and not as a job, which would queue behind the very tiles that it is about to replace.
@routes.post("/_place")
def fetch() -> dict[str, str | None]:
    """Fetch and store the weather of a place, and send the changes that move the study there."""
    flask.request.max_content_length = 2**16
    given = flask.request.form
    places = find_places(given.get("text", ""))
    place = next((each for each in places if each.label == given.get("chosen")), places[0])
    return study_at(place, Study.from_query(given.get("query", "")), visitor.owner())
