"""The Dash app: its pages, callbacks and routes."""

import mimetypes
from collections.abc import Callable
from functools import partial
from typing import Any

import dash
import flask
from dash import dcc, html

from dashboard.components.blocks import draw_link
from dashboard.components.layout import study_layout
from dashboard.exports.routes import routes as share_routes
from dashboard.serving import visitor
from dashboard.serving.uploads import uploads
from dashboard.shared.paths import ASSETS
from dashboard.shared.view import Link
from dashboard.shell import callbacks, form, methods, overview, slots
from dashboard.shell.frame import frame
from dashboard.shell.routes import routes
from dashboard.shell.start import start_tag
from dashboard.studies import study_pages
from dashboard.studies.data import screen as data_screen
from engine.errors import InputError

Layout = Callable[[dict[str, Any]], Any]  # from the values in the address to a page's components

# On Windows, Python takes these from the registry, where some installers call scripts plain text. Browsers refuse that.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
# Dash would fetch Plotly, its largest script, only once the first answer has come.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icons/logo.svg">{%css%}
<link rel="preload" as="script" fetchpriority="low" href="/_dash-component-suites/plotly/package_data/plotly.min.js">
</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app() -> dash.Dash:
    """Return the app. Nothing is computed or compiled until a page asks for it."""
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    dash._dash_renderer._set_react_version("19.2.4")  # Mantine needs React 19, and Dash starts with 18
    app = dash.Dash(
        __name__,
        assets_folder=str(ASSETS),
        use_pages=True,
        pages_folder="",
        index_string=_INDEX.replace("{%metas%}", "{%metas%}" + start_tag()),
        title="Sunramp",
        update_title=None,
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        compress=True,
        shared_storage=None,
    )
    pages: list[tuple[str, str, Layout]] = [
        ("/", "Overview", overview.layout),
        ("/data", "Data", data_screen.layout),
        *((page.path, page.title, partial(study_layout, page)) for page in study_pages().values()),
        ("/methods", "Methods", methods.layout),
    ]
    for path, title, layout in pages:
        _add_page(title, path, title, layout)
    _add_page("not_found_404", "/404", "Not found", _not_found)
    app.layout = frame([Link(label=title, path=path) for path, title, _ in pages])
    callbacks.register(app)
    overview.register(app)
    data_screen.register(app)
    methods.register(app)
    for blueprint in (routes, slots.routes, form.routes, share_routes, uploads):
        app.server.register_blueprint(blueprint)
    app.server.register_error_handler(InputError, lambda error: flask.Response(str(error), 400, mimetype="text/plain"))
    app.server.after_request(visitor.remember)
    return app


def _add_page(key: str, path: str, title: str, layout: Layout) -> None:
    def routed(**query: Any) -> html.Div:
        return html.Div([layout(query), dcc.Store({"role": "page", "path": path})], **{"data-route": path})

    dash.register_page(key, path=path, title=f"{title} · Sunramp", layout=routed)


def _not_found(_: dict[str, Any]) -> html.Div:
    back = draw_link(Link(label="Go to the overview", path="/"))
    return html.Div([html.H1("There is no such page"), back], className="plain-page")
