"""The Share button and its dialog. `assets/share.js` makes them work."""

from typing import Any

from dash import dcc, html

from dashboard.exports.contents import DEFAULT_TITLE, MOST_TITLE_CHARACTERS
from dashboard.serving.password import password_required
from dashboard.shared.page import Page
from dashboard.studies import study_pages
from engine.series.retention import retention_text
from engine.study.file import SUFFIX

_MOST_ABOUT_CHARACTERS = 500
# Where the page's own name makes no title.
_TITLES = {"/check": "Ramp-rate compliance check", "/compare": "Ramp-rate designs compared"}


def share_button() -> html.Button:
    """Return the button that copies the link and opens the dialog."""
    return html.Button("Share", className="button primary", **{"data-share": "show", "aria-haspopup": "dialog"})


def share_dialog() -> html.Dialog:
    """Return the dialog, closed."""
    close = _button("×", "close", **{"aria-label": "Close"})
    head = html.Div([html.H2("Share this study", id="share-heading"), close], className="head")
    progress = [html.Span(), html.Progress(max="1", **{"aria-label": "Progress"}), _button("Cancel", "cancel")]
    foot = html.Div([html.P(id="share-message", role="status"), html.Div(progress, id="share-progress")])
    body = html.Div([_link(), _exports(), _study_file()], className="sections")
    return html.Dialog([head, body, foot], id="share", **{"aria-labelledby": "share-heading"})


def _button(label: str, action: str, **attributes: Any) -> html.Button:
    return html.Button(label, className="button", **{"data-share": action, **attributes})


def _link() -> html.Section:
    box = html.Textarea(id="share-link", readOnly=True, rows=2, **{"aria-label": "Link to this study"})
    who = "Anyone who has the link and this site’s password" if password_required() else "Anyone who has the link"
    access = (
        f"{who} can open the study and read its data. "
        "They can try changes, but cannot alter your study or delete your data."
    )
    local = "This address works only on this computer. To reach someone else, send a report or a study file."
    return html.Section(
        [
            html.H3("Link"),
            html.Div([box, _button("Copy link", "copy")], className="line"),
            html.P(local, id="share-local", className="notice warning"),
            html.P(f"{access} {retention_text()}"),
        ]
    )


def _exports() -> html.Section:
    title = dcc.Input(id="share-title", maxLength=MOST_TITLE_CHARACTERS, autoComplete="off")
    hint = "Optional lines under the title: plant, owner, meter, prepared by"
    about = html.Textarea(id="share-about", rows=2, placeholder=hint, maxLength=_MOST_ABOUT_CHARACTERS)
    what = "The report is one file that opens offline and prints to PDF. The workbook holds its numbers, for Excel."
    methods = _toggle("Methods, at the end of the report", id="share-methods")
    no_prices = _toggle(
        "Operator’s copy: only Battery sizing and Compare designs, with no price or cost", id="share-no-prices"
    )
    buttons = [_button("Download report", "report"), _button("Download workbook", "workbook")]
    return html.Section(
        [
            html.H3("Report and workbook"),
            html.P(f"{what} Compare designs by itself gives a memo of two pages."),
            html.Div([html.Label("Title", htmlFor="share-title"), title], className="line"),
            html.Div([html.Label("About", htmlFor="share-about"), about], className="line"),
            html.Div([_page_choice(page) for page in study_pages().values()], id="share-pages"),
            html.Div(methods, className="choice"),
            html.Div(no_prices, className="choice"),
            html.Div(buttons, className="links"),
        ],
        **{"data-title": DEFAULT_TITLE},
    )


def _toggle(label: str, **attributes: Any) -> html.Button:
    return html.Button(label, role="checkbox", **{"data-share": "toggle", **attributes})


def _page_choice(page: Page) -> html.Div:
    name, title = page.path[1:], _TITLES.get(page.path, f"{page.title} study")
    own = _toggle(page.title, **{"data-word": name, "data-title": title})
    tabs = [_toggle(tab.label, disabled=tab.always_exported, **{"data-word": f"{name}:{tab.id}"}) for tab in page.tabs]
    every = html.Button("All or no tabs", className="every", **{"data-share": "every"})
    choices = [own, every, html.Div(tabs, className="tabs-choice")]
    return html.Div(choices, className="choice", role="group", **{"aria-label": page.title})


def _study_file() -> html.Section:
    about = "It holds every setting and all the data, and restores them here or on any other installation."
    buttons = [_button("Save study file", "save"), _button("Open a study file", "open", **{"data-accept": SUFFIX})]
    return html.Section([html.H3("Study file"), html.P(about), html.Div(buttons, className="links")])
