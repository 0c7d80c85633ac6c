"""Putting a new upload in the place of data that is gone or corrected, keeping the settings that still fit."""

import datetime as dt

from engine.series import store
from engine.series.dataset import Dataset
from engine.study.model import Study
from engine.study.references import DESIGNS, PINNED, references, with_ids

_DATA, _LOAD = "data.dataset", "use.load"
_PRICES = "_prices"


def changes_for_upload(study: Study, dataset_id: str, usual: str, asked: str = "") -> dict[str, str | None]:
    """Return the changes by which an upload replaces data that is gone, or none if it replaces nothing.

    `usual` is the parameter that an upload of its kind sets, and `asked` the one that it was asked for.
    """
    found = references(study)
    gone = {each.parameter: each.id for each in found if each.kind == "dataset" and each.name() is None}
    # A load is never the answer to a request for sunshine, and prices answer only a request for prices.
    fits = (asked, usual) != (_DATA, _LOAD) and asked.endswith(_PRICES) == usual.endswith(_PRICES)
    target = asked if asked in gone and fits else usual
    if target not in gone:
        return {}
    ids = {(each.kind, each.id): dataset_id if each.id == gone[target] else each.id for each in found}
    restored, dataset = with_ids(study, ids).values(), store.open_dataset(dataset_id)
    changes: dict[str, str | None] = {}
    for name in dict.fromkeys(each.parameter for each in found if each.id == gone[target]):
        changes[name] = restored[name]
        if name != PINNED and (column := study.column_parameter(name)):
            changes[column] = _column(dataset, restored[column], is_load=name == _LOAD)
    return changes | (_period(study, dataset) if _DATA in changes else {})


def changes_for_correction(study: Study, earlier_id: str, dataset_id: str, usual: str) -> dict[str, str | None]:
    """Return the changes by which a new reading replaces an earlier one. A column with its own data keeps that."""
    earlier, dataset = store.open_dataset(earlier_id), store.open_dataset(dataset_id)
    names = [column.name for column in dataset.info.columns]
    main_changed = earlier.info.columns[0].name != names[0]
    changes: dict[str, str | None] = {}
    for each in references(study):
        if each.id == earlier_id and each.parameter not in (PINNED, DESIGNS):
            changes[each.parameter] = dataset_id
            if column := study.column_parameter(each.parameter):
                chosen = study.values()[column]
                is_overruled = main_changed and each.parameter == usual
                changes[column] = chosen if chosen in names and not is_overruled else None
    if _DATA in changes:
        changes |= _period(study, dataset)
    return changes


def _column(dataset: Dataset, chosen: str | None, *, is_load: bool) -> str | None:
    columns = dataset.info.columns
    if any(column.name == chosen for column in columns):
        return chosen
    # A file with both PV and load has its PV as the main column.
    load = next((column for column in columns if is_load and column.role in ("load", "import")), columns[0])
    return None if load is columns[0] else load.name


def _period(study: Study, dataset: Dataset) -> dict[str, str | None]:
    dates, start, end = dataset.record().dates, study.data.start, study.data.end
    fits = (start or dt.date.min) <= dates[-1] and (end or dt.date.max) >= dates[0]
    kept = study.changed_values() if fits else {}
    return {name: kept.get(name) for name in ("data.start", "data.end")}
