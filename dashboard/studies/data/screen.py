"""The Data page's layout and callbacks. Their other halves are in `assets/upload.js`."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl

import dash
from dash import ALL, MATCH, ClientsideFunction, Input, Output, State, dcc, html

from dashboard.components.blocks import draw_error
from dashboard.components.form import input_groups
from dashboard.components.layout import page_tabs, two_columns
from dashboard.components.slot import OPEN_TAB, slot
from dashboard.serving import visitor
from dashboard.serving.form_state import form_state
from dashboard.shared.page import ANSWER
from dashboard.studies.data.datasets import LONGEST_NAME, correction_buttons, dataset_list
from dashboard.studies.data.page import PAGE
from dashboard.studies.data.understood import question, understood
from engine.errors import InputError
from engine.reading import incoming, limits
from engine.series import store

# By the address's `for`: see `dashboard.shared.purpose`.
_INVITATIONS = {
    "": "Drop irradiance, PV power, load or price files here",
    "export": "Drop the plant's measured export here",
    "load": "Drop the meter readings of the load here",
    "prices": "Drop the energy prices here",
}


def layout(query: Mapping[str, Any]) -> html.Div:
    """Return the page. Its parts fill themselves."""
    top = html.Div([_drop_zone(), _progress(), html.Div(id="upload-notice"), dcc.Store("upload")], className="data-top")
    results = [
        top,
        slot(PAGE.path, ANSWER),
        html.Div(id="corrections", className="links"),
        html.Div(id="understood"),
        page_tabs(PAGE, query),
        slot(PAGE.path, OPEN_TAB),
        html.Section(id="datasets", className="card datasets"),
    ]
    return two_columns(PAGE.title, PAGE.question, input_groups(PAGE.inputs, query), results)


def _drop_zone() -> html.Div:
    kinds = (
        "CSV or text, Excel, Parquet, EPW or TMY; also zipped. Several files become one record; add the positions "
        f"for a sensor network. Up to {limits.size_text(limits.most_bytes())}."
    )
    headings = [html.H2(text, hidden=bool(purpose), **{"data-for": purpose}) for purpose, text in _INVITATIONS.items()]
    words = [*headings, html.P(kinds, className="reading")]
    choose = html.Button("Choose files", className="button primary", **{"data-upload": "choose"})
    return html.Div([html.Div(words), choose], className="drop")


def _progress() -> html.Div:
    parts = [
        html.Span(className="upload-label"),
        html.Progress(max="1", **{"aria-label": "Progress of the upload"}),
        html.Button("Cancel", className="button", **{"data-upload": "discard"}),
    ]
    return html.Div(parts, className="upload-progress")


def register(app: dash.Dash) -> None:
    """Add the page's callbacks."""
    upload, later = Input("upload", "data"), {"prevent_initial_call": True}
    controls = {"role": "reading", **dict.fromkeys(("name", "shown", "turn", "place"), ALL)}
    name = {"role": "dataset-name", "dataset": MATCH}
    app.clientside_callback(
        ClientsideFunction("sunramp", "dataPageOpened"), Output("upload", "data"), Input("upload", "id")
    )
    app.clientside_callback(ClientsideFunction("sunramp", "corrected"), Input(controls, "value"), **later)
    app.callback(Output("upload-notice", "children"), Output("understood", "children"), upload)(_show_upload)
    lists = (Output("datasets", "children"), Output("corrections", "children"))
    app.callback(*lists, Input("address", "data"), upload)(_list_datasets)
    typed = (Input(name, "value"), Input(name, "n_submit"))
    app.callback(Output(name, "error"), *typed, State(name, "id"), State("address", "data"), **later)(_rename)
    unreached = Output(name, "error", allow_duplicate=True)
    app.clientside_callback(ClientsideFunction("sunramp", "renameUnreached"), unreached, *typed, **later)


def _show_upload(shown: dict[str, Any] | None) -> tuple[Any, Any]:
    notice, form = _upload_parts(shown or {})
    return html.Div(notice, **{"data-turn": str((shown or {}).get("turn"))}), form


def _upload_parts(shown: dict[str, Any]) -> tuple[Any, Any]:
    if "refused" in shown:
        return draw_error(InputError(str(shown["refused"]))), None
    try:
        outcome = None
        if "dataset" in shown:
            outcome = incoming.reading_of(str(shown["dataset"]), visitor.owner())
        elif "id" in shown:
            outcome = incoming.outcome_of(str(shown["id"]), visitor.owner())
        if outcome is None:
            return None, None
        if outcome.error:
            return question(outcome, shown["turn"]), understood(outcome, None, shown["turn"])
        return None, understood(outcome, store.open_dataset(outcome.dataset or "").info, shown["turn"])
    except store.DataGone:
        return None, None
    except InputError as error:
        return draw_error(error), None


def _list_datasets(query: str | None, _: Any) -> tuple[list[Any], list[Any]]:
    try:
        datasets = store.inventory_of(visitor.owner())
        readings = store.readings_of(visitor.owner()).values()
    except InputError as error:
        return [draw_error(error)], []
    values = dict(parse_qsl((query or "").removeprefix("?")))
    return dataset_list(datasets, readings, values), correction_buttons(datasets, readings, values)


def _rename(text: str | None, _: int | None, control: dict[str, str], query: str | None) -> str | None:
    name = " ".join((text or "").split())[:LONGEST_NAME]
    if not name:
        return "A dataset needs a name."
    try:
        others = store.datasets_of(visitor.owner())
        own = others.pop(control["dataset"], None)
        if own and name != own.info.name and any(each.info.name == name for each in others.values()):
            return "Another dataset has this name."
        store.rename_dataset(control["dataset"], visitor.owner(), name)
    except InputError as error:
        return str(error)
    dash.set_props("form-state", {"data": form_state(query or "")})
    return None
