"""A place on a page that shows one view of the study. `assets/slots.js` fills it, and shows the progress."""

import json
import secrets

from dash import html

OPEN_TAB = "tab"


def slot(path: str, part: str, *, brief: bool = False) -> html.Div:
    """Return a slot for a page's answer, or for the tab that the address names. A brief one is an overview's tile."""
    watcher = secrets.token_hex(8)
    wanted = {"watcher": watcher, "path": path, "part": part, "brief": brief, "on": "/" if brief else path}
    return html.Div(
        [html.Div(className="status", role="status"), html.Div(id=f"body-{watcher}", className="body")],
        id=f"slot-{watcher}",
        className="slot busy",
        **{"data-part": part, "data-wanted": json.dumps(wanted)},
    )


def draw_cancelled() -> html.Div:
    """Return what stands in a slot whose work was cancelled."""
    resume = html.Button("Compute it", className="button", **{"data-action": "resume"})
    return html.Div([html.P("Cancelled. Change an input, or start again."), resume], className="notice info")
