"""The layout that the study pages share."""

import json
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components.blocks import draw_link
from dashboard.components.form import control_id, field, input_groups
from dashboard.components.slot import OPEN_TAB, slot
from dashboard.shared.page import ANSWER, Page


def two_columns(title: str, question: str, inputs: list[Any], results: list[Any]) -> html.Div:
    """Return a page with its inputs beside its results. On a phone the inputs follow the results."""
    jump = html.Button("Inputs", className="button jump", **{"data-action": "inputs"})
    heading = html.Div([html.H1(title), html.P(question), jump], className="heading")
    aside = html.Section(inputs, className="inputs", **{"aria-label": "Inputs"})
    return html.Div([heading, aside, html.Div(results, className="results")], className="study")


def study_layout(page: Page, query: Mapping[str, Any]) -> html.Div:
    """Return a study page's layout. Its slots fill themselves from the address."""
    inputs = input_groups(page.inputs, query)
    for title, links in (("Start from an operator's rule", page.rules), ("Start from a preset", page.presets)):
        if links:
            buttons = html.Div([draw_link(link) for link in links], className="links")
            inputs.insert(1, html.Div([html.Span(title), buttons], className="presets"))
    results = [slot(page.path, ANSWER), *([page_tabs(page, query), slot(page.path, OPEN_TAB)] if page.tabs else [])]
    return two_columns(page.title, page.question, inputs, results)


def page_tabs(page: Page, query: Mapping[str, Any]) -> dmc.Tabs:
    """Return a page's row of tabs, with the controls of each."""
    labels = dmc.TabsList([dmc.TabsTab(tab.label, value=tab.id) for tab in page.tabs])
    panels = [
        dmc.TabsPanel(html.Div([field(name, query) for name in tab.controls], className="controls"), value=tab.id)
        for tab in page.tabs
    ]
    opened = page.tab(str(query.get("tab"))).id
    # For `assets/tabs.js`.
    ids = {name: [tab.id, tab.formerly.get(name, "")] for name, tab in page.tabs_by_id().items()}
    picks = {tab.picked_by: tab.id for tab in page.tabs if tab.picked_by}
    data = {"data-tabs": json.dumps({"path": page.path, "first": page.tabs[0].id, "ids": ids, "picks": picks})}
    identity = control_id("tab", "tab", page.tabs[0].id)
    return dmc.Tabs([labels, *panels], id=identity, value=opened, className="tabs", **data)
