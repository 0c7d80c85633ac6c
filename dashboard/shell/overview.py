"""The overview: the study at a glance."""

from collections.abc import Mapping
from typing import Any

import dash
from dash import Input, Output, html

from dashboard.components.blocks import draw_block, draw_link, origin_line
from dashboard.components.form import field
from dashboard.components.slot import slot
from dashboard.shared import formats
from dashboard.shared.origin import origin_of
from dashboard.shared.page import ANSWER, Page
from dashboard.shared.price_slips import price_slip
from dashboard.shared.roof_prices import roof_prices
from dashboard.shared.site_notice import site_notice
from dashboard.shared.view import Link, Origin
from dashboard.shell import place
from dashboard.shell.start import preset_row
from dashboard.studies import study_pages
from engine.errors import InputError
from engine.sky.weather.services import offline
from engine.study.inputs import study_record
from engine.study.model import Study

_INTRO = "Clouds make solar power jump, and grid operators limit those ramps. Three steps lead to the battery for that."
_RECOMMENDS = "/sizing"


def layout(query: Mapping[str, Any]) -> html.Div:
    """Return the three steps, the recommendation that they lead to, and a tile for each other page."""
    steps = [_data_step(query), _plant_step(query), _rule_step(query)]
    for_the_bill = draw_link(Link(label="size for a lower bill", path="/self-consumption"), "")
    parts = [
        html.Div([html.H1("Your study at a glance"), html.P([_INTRO, " Or ", for_the_bill, "."])], className="heading"),
        html.Ol(steps, className="steps"),
        html.Div(id="study-summary"),
        html.Div([_tile(page) for page in study_pages().values()], className="tiles"),
    ]
    return html.Div(parts, className="plain-page home")


def _data_step(query: Mapping[str, Any]) -> html.Li:
    own = [field("data.dataset", query), draw_link(Link(label="Upload a file", path="/data"))]
    if offline():
        return html.Li([html.H2("Bring your data"), *own], className="card")
    step = place.step()
    step.children += own
    return step


def _plant_step(query: Mapping[str, Any]) -> html.Li:
    more = draw_link(Link(label="Tilt and size", path="/data"))
    return html.Li(
        [html.H2("Describe your plant"), preset_row(), field("plant.rated_kw", query), more], className="card"
    )


def _rule_step(query: Mapping[str, Any]) -> html.Li:
    fields = [field(f"rule.{name}", query) for name in ("limit", "compliance_pct", "period")]
    onward = draw_link(Link(label="Find the battery", path=_RECOMMENDS), "button primary")
    return html.Li([html.H2("Set the operator's rule"), *fields, onward], className="card rule")


def _tile(page: Page) -> html.Section:
    heading = html.H2(draw_link(Link(label=page.title, path=page.path), ""))
    more = [
        draw_link(Link(label=tab.label, path=page.path, changes={"tab": tab.id}), "")
        for tab in page.tabs
        if tab.featured
    ]
    question = html.P([page.question, *(part for link in more for part in (" See also: ", link))], className="reading")
    kind = "tile main" if page.path == _RECOMMENDS else "tile"
    return html.Section([heading, question, slot(page.path, ANSWER, brief=True)], className=kind)


def register(app: dash.Dash) -> None:
    """Add the page's callbacks."""
    place.register(app)
    app.callback(Output("study-summary", "children"), Input("address", "data"))(_summary)


def _summary(query: str | None) -> list[Any] | None:
    try:
        study = Study.from_query(query or "")
        data = origin_of(study_record(study))
    except InputError:
        return None  # the field and the tiles give the message
    fixed = study.plant.mounting == "fixed" and study.plant.tilt_deg is not None
    tilt = f", tilted {study.plant.tilt_deg:g}°" if fixed else ""
    plant = f"A plant of {formats.power(study.plant.rated_kw)} on {formats.sides(*study.plant.sides_m())}{tilt}."
    line = origin_line(Origin(text=f"{plant} {data.text}", synthetic=data.synthetic))
    warnings = (site_notice(study), price_slip(study, study.values()), roof_prices(study))
    return [line, *(draw_block(warning) for warning in warnings if warning)]
