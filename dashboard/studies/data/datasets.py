"""The list of a visitor's own datasets."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components.blocks import draw_link
from dashboard.shared import formats
from dashboard.shared.view import Link
from dashboard.studies.data.wording import column_kind, period_words
from engine.series.dataset import Dataset
from engine.series.retention import retention_text
from engine.series.store import Unreadable

LONGEST_NAME = 80


def dataset_list(datasets: Mapping[str, Dataset | Unreadable], query: Mapping[str, str]) -> list[Any]:
    """Return the card's contents. `query` holds the address's values, which say what is in use."""
    privacy = "Only this browser lists them; anyone with a link to a study can read the data in it."
    rows = [
        _unreadable_row(key, each) if isinstance(each, Unreadable) else _row(key, each, query)
        for key, each in datasets.items()
    ]
    return [
        html.Div(html.H2("Your datasets"), className="head"),
        html.P(f"{privacy if rows else 'None yet.'} {retention_text()}", className="reading"),
        html.Ul(rows),
    ]


def _row(dataset_id: str, dataset: Dataset, query: Mapping[str, str]) -> html.Li:
    info, record = dataset.info, dataset.record()
    name = dmc.TextInput(
        id={"role": "dataset-name", "dataset": dataset_id}, value=info.name, debounce=True, size="xs",
        inputProps={"maxLength": LONGEST_NAME, "title": "Type to rename"}, **{"aria-label": f"Name of {info.name}"},
    )  # fmt: skip
    facts = f"{column_kind(info.columns[0])} every {formats.duration(record.step_s)}, {period_words(record)}"
    facts += f"; {len(info.columns)} columns" * (len(info.columns) > 1) + "; synthetic" * info.synthetic
    uses: list[tuple[str, str, str, dict[str, str | None]]] = [("data.dataset", "Use", "In use", {})]
    if info.columns[0].role in ("load", "import") and query.get("data.dataset") != dataset_id:
        uses = []
    if info.columns[0].quantity == "power":
        uses.append(("use.load", "Use as load", "In use as load", {"use.load_column": None}))
    if info.columns[0].quantity == "price":
        uses = [
            (f"use.{side}_prices", f"Use for {side}", f"In use for {side}", {f"use.{side}_prices_column": None})
            for side in ("import", "export")
        ]
    actions = [
        html.Span(current, className="in-use")
        if query.get(parameter) == dataset_id
        else draw_link(Link(label=label, changes={parameter: dataset_id, **more}))
        for parameter, label, current, more in uses
    ]
    actions.append(_delete_button(dataset_id, info.name))
    return html.Li(
        [name, html.P(f"{facts}.", className="reading"), html.Div(actions, className="links")], key=dataset_id
    )


def _unreadable_row(dataset_id: str, dataset: Unreadable) -> html.Li:
    name = dmc.TextInput(value=dataset.name, readOnly=True, error=True, size="xs", **{"aria-label": "Name"})
    actions = html.Div(_delete_button(dataset_id, dataset.name), className="links")
    return html.Li([name, html.P(dataset.cause, className="reading"), actions], key=dataset_id)


def _delete_button(dataset_id: str, name: str) -> html.Button:
    data = {"data-upload": "delete", "data-dataset": dataset_id, "aria-label": f"Delete {name}"}
    return html.Button("Delete", className="button danger", **data)
