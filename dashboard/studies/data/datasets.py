"""The list of a visitor's own datasets."""

from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components.blocks import draw_link
from dashboard.shared import formats
from dashboard.shared.dataset_names import tags
from dashboard.shared.view import Link
from dashboard.studies.data.prices import price_parameters
from dashboard.studies.data.wording import column_kind, period_words, total_words
from engine.series.dataset import Dataset
from engine.series.retention import retention_text
from engine.series.store import Unreadable
from engine.study.model import Study

LONGEST_NAME = 80


def dataset_list(
    datasets: Mapping[str, Dataset | Unreadable], readings: Iterable[list[str]], query: Mapping[str, str]
) -> list[Any]:
    """Return the card's contents. `query` holds the address's values, which say what is in use."""
    privacy = "Only this browser lists them; anyone with a link to a study can read the data in it."
    tagged = tags({key: each.info.name for key, each in datasets.items() if isinstance(each, Dataset)})
    earlier = {key: ids[number + 1 :] for ids in readings for number, key in enumerate(ids)}
    rows = [
        _unreadable_row(key, each)
        if isinstance(each, Unreadable)
        else _row(key, each, query, tagged.get(key), earlier.get(key, []))
        for key, each in datasets.items()
    ]
    return [
        html.Div(html.H2("Your datasets"), className="head"),
        html.P(f"{privacy if rows else 'None yet.'} {retention_text()}", className="reading"),
        html.Ul(rows),
    ]


def correction_buttons(
    datasets: Mapping[str, Dataset | Unreadable], readings: Iterable[list[str]], query: Mapping[str, str]
) -> list[html.Button]:
    """Return a button for each of the visitor's datasets in use that can be read again from its files."""
    buttons = []
    for ids in readings:
        latest = datasets.get(ids[0])
        in_use = next((key for key in ids if key in query.values()), None)
        if in_use and isinstance(latest, Dataset):
            data = {"data-upload": "correct", "data-dataset": in_use}
            buttons.append(html.Button(f"Correct how {latest.info.name[:40]} is read", className="button", **data))
    return buttons


def _row(dataset_id: str, dataset: Dataset, query: Mapping[str, str], tag: str | None, earlier: list[str]) -> html.Li:
    info = dataset.info
    name = dmc.TextInput(
        id={"role": "dataset-name", "dataset": dataset_id}, value=info.name, debounce=True, size="xs",
        inputProps={"maxLength": LONGEST_NAME, "title": "Type to rename"}, **{"aria-label": f"Name of {info.name}"},
    )  # fmt: skip
    facts = [f"{tag}: {_facts(dataset)}" if tag else _facts(dataset)]
    actions = [
        html.Span(f"In use {what}".strip(), className="in-use")
        if query.get(parameter) == dataset_id
        else draw_link(Link(label=f"Use {what}".strip(), changes=_changes(parameter, dataset_id)))
        for parameter, what in _uses(dataset, query.get("data.dataset") == dataset_id).items()
    ]
    if earlier:
        facts.append(f"Kept for links: {formats.plural(len(earlier), 'earlier reading')}.")
        if set(earlier) & set(query.values()):
            facts.append("This study uses an earlier one.")
        question = f"Delete the earlier readings of “{info.name}”? Links to them will stop working."
        data = {"data-upload": "delete-earlier", "data-dataset": dataset_id, "data-question": question}
        actions.append(html.Button("Drop earlier readings", className="button", **data))
    actions.append(_delete_button(dataset_id, info.name))
    parts = [name, html.P(" ".join(facts), className="reading"), html.Div(actions, className="links")]
    return html.Li(parts, key=dataset_id)


def _facts(dataset: Dataset) -> str:
    info, record = dataset.info, dataset.record()
    facts = [f"{column_kind(info.columns[0])} every {formats.duration(record.step_s)}, {period_words(record)}"]
    if total := total_words(record, info.quality.get("total_kwh")):
        facts.append(total)
    if len(info.columns) > 1:
        facts.append(f"{len(info.columns)} columns")
    if info.synthetic:
        facts.append("synthetic")
    return f"{'; '.join(facts)}."


def _uses(dataset: Dataset, is_the_data: bool) -> dict[str, str]:
    """Return the parameters that a dataset can fill, each with the words that follow "Use"."""
    main = dataset.info.columns[0]
    if main.quantity == "price":
        return {parameter: f"for {what}" for parameter, what in price_parameters().items()}
    uses = {}
    if main.role not in ("load", "import") or is_the_data:
        uses["data.dataset"] = ""
    if main.quantity == "power":
        uses["use.load"] = "as load"
    return uses


def _changes(parameter: str, dataset_id: str) -> dict[str, str | None]:
    changes: dict[str, str | None] = {parameter: dataset_id}
    if parameter != "data.dataset" and (column := Study.column_parameter(parameter)):
        changes[column] = None
    return changes


def _unreadable_row(dataset_id: str, dataset: Unreadable) -> html.Li:
    name = dmc.TextInput(value=dataset.name, readOnly=True, error=True, size="xs", **{"aria-label": "Name"})
    actions = html.Div(_delete_button(dataset_id, dataset.name), className="links")
    return html.Li([name, html.P(dataset.cause, className="reading"), actions], key=dataset_id)


def _delete_button(dataset_id: str, name: str) -> html.Button:
    data = {"data-upload": "delete", "data-dataset": dataset_id, "aria-label": f"Delete {name}"}
    data["data-question"] = f"Delete “{name}”? Links to it will stop working."
    return html.Button("Delete", className="button danger", **data)
