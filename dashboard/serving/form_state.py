"""What the form cannot know by itself."""

from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from dashboard.serving import visitor
from dashboard.shared.coarse import wants_seconds
from dashboard.shared.dataset_names import distinct
from engine.errors import InputError
from engine.series import store
from engine.study.data_choice import EXAMPLE
from engine.study.model import Study


def form_state(query: str) -> dict[str, Any]:
    """Return the wrong values, and the choices that depend on stored data."""
    given = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    given = {name: text for name, text in given.items() if "." in name}
    own = {}
    with suppress(InputError):  # the form must work while the storage is down
        own = store.datasets_of(visitor.owner())
    names = {key: dataset.info.name for key, dataset in own.items()}
    options = {name: _options(name, given, names) for name in Study().values()}
    return {
        "errors": _errors(given),
        "options": {name: found for name, found in options.items() if found is not None},
        "coarse": [key for key, dataset in own.items() if wants_seconds(dataset.record())],
    }


def _errors(given: dict[str, str]) -> dict[str, str]:
    errors: dict[str, str] = {}
    while True:
        try:
            Study.from_values({name: text for name, text in given.items() if name not in errors})
        except InputError as error:
            if error.field and error.field not in errors and len(errors) < 20:
                errors[error.field] = str(error)
                continue
        return errors


def _options(full_name: str, given: dict[str, str], own: dict[str, str]) -> list[dict[str, str]] | None:
    section, name = Study.section_of(full_name)
    widget, chosen, labels = section.widget(name), given.get(full_name), {}
    if widget not in ("dataset", "column", "file"):
        return None
    try:
        if widget == "dataset":
            labels = {EXAMPLE: "Example year (synthetic)", **own} if full_name == "data.dataset" else dict(own)
            if chosen and chosen not in labels:
                labels[chosen] = (
                    "Example year (synthetic)" if chosen == EXAMPLE else store.open_dataset(chosen).info.name
                )
                if any(chosen in ids[1:] for ids in store.readings_of(visitor.owner()).values()):
                    labels[chosen] += " (earlier reading)"
            labels = distinct(labels)
        elif widget == "file" and chosen:
            labels = {chosen: store.open_attachment(chosen).name}
        elif widget == "column":
            dataset_name = section.parameter(name).of.rpartition(".")[2]
            dataset = given.get(f"{full_name.partition('.')[0]}.{dataset_name}") or given.get("data.dataset", EXAMPLE)
            if dataset != EXAMPLE:
                labels = {column.name: column.name for column in store.open_dataset(dataset).info.columns}
    except InputError as error:
        states: dict[type, str] = {store.DataDamaged: "Damaged", store.DataGone: "No longer on this server"}
        labels |= {chosen: states.get(type(error), "Cannot be opened just now")} if chosen else {}
    return [{"value": value, "label": label} for value, label in labels.items()]
