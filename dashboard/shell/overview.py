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

_UPLOAD = Link(label="Upload a file", path="/data")
_RULE = ["rule.limit", "rule.compliance_pct", "rule.period"]
_STEPS = (
    ("Describe your plant", ["plant.rated_kw"], Link(label="Tilt and size", path="/data")),
    ("Set the operator's rule", _RULE, Link(label="Find the battery", path="/sizing"), "rule"),
)


def layout(query: Mapping[str, Any]) -> html.Div:
    """Return the three steps, and a tile for each page that fills itself."""
    intro = (
        "Clouds make solar power jump, and grid operators limit those ramps. Three steps make these answers your own."
    )

    def step(title: str, names: list[str], link: Link, kind: str = "") -> html.Li:
        return html.Li(
            [html.H2(title), *(field(name, query) for name in names), draw_link(link)], className=f"card {kind}"
        )

    if offline():
        steps = [step("Bring your data", ["data.dataset"], _UPLOAD)]
    else:
        steps = [place.step(), step("Or bring your data", ["data.dataset"], _UPLOAD, "instead")]
    steps += [step(*each) for each in _STEPS]
    parts = [
        html.Div([html.H1("Your study at a glance"), html.P(intro)], className="heading"),
        html.Ol(steps, className="steps"),
        html.Div([preset_row(), html.Div(id="study-summary")], className="study-line"),
        html.Div([_tile(page) for page in study_pages().values()], className="tiles"),
    ]
    return html.Div(parts, className="plain-page home")


def _tile(page: Page) -> html.Section:
    heading = html.H2(draw_link(Link(label=page.title, path=page.path), ""))
    more = [
        draw_link(Link(label=tab.label, path=page.path, changes={"tab": tab.id}), "")
        for tab in page.tabs
        if tab.featured
    ]
    question = html.P([page.question, *(part for link in more for part in (" See also: ", link))], className="reading")
    return html.Section([heading, question, slot(page.path, ANSWER, brief=True)], className="tile")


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
    return [line, *(draw_block(warning) for warning in (site_notice(study), roof_prices(study)) if warning)]
