"""What surrounds every page."""

from collections.abc import Sequence

import dash
import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.components.blocks import draw_link
from dashboard.components.icons import icon
from dashboard.shared.figures import FONT
from dashboard.shared.view import Link
from dashboard.shell.share import share_button, share_dialog

_THEME = {"fontFamily": FONT, "primaryColor": "blue", "primaryShade": 8, "defaultRadius": "sm"}


def frame(menu: Sequence[Link]) -> dmc.MantineProvider:
    """Return the header, and the place where Dash draws the current page."""
    home = html.A([html.Img(src="/assets/icons/logo.svg", alt=""), "Sunramp"], href="/", className="brand", **_HOME)
    scheme = dmc.ColorSchemeToggle(
        lightIcon=icon("sun"), darkIcon=icon("moon"), variant="default", **{"aria-label": "Switch light and dark"}
    )
    links = html.Nav([draw_link(link, "") for link in menu], **{"aria-label": "Pages"})
    header = html.Header([home, links, html.Div([share_button(), scheme], className="actions")], className="top")
    changed = html.Div(id="changed", role="status")  # filled by `assets/undo.js`
    stores = [dcc.Store("address"), dcc.Store("form-state")]
    return dmc.MantineProvider(
        [header, html.Main(dash.page_container), changed, share_dialog(), *stores],
        theme=_THEME,
        defaultColorScheme="auto",
    )


_HOME = {"data-changes": "{}", "data-path": "/"}
