"""What a study refers to in the store: datasets and attached files, also those of its designs and a pinned study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal
from urllib.parse import parse_qsl, urlencode

from engine.errors import InputError, Remedy
from engine.series import store
from engine.sizing.given import designs_text, read_designs
from engine.study.data_choice import EXAMPLE
from engine.study.model import Study

PINNED = "sizing.pinned"
DESIGNS = "compare.designs"
Kind = Literal["dataset", "file"]
FOLDERS: dict[Kind, str] = {"dataset": "datasets", "file": "attachments"}  # as `store.remove` calls them


@dataclass(frozen=True)
class Reference:
    """One stored thing, and the study's parameter that names it."""

    parameter: str
    kind: Kind
    id: str

    def name(self) -> str | None:
        """Return what the user calls it, or None if this installation no longer holds it."""
        try:
            if self.kind == "dataset":
                return store.open_dataset(self.id).info.name
            return store.open_attachment(self.id).name
        except store.DataGone:
            return None

    def is_damaged(self) -> bool:
        """Return whether it is here but cannot be read, in whole or in part."""
        try:
            (store.require_whole if self.kind == "dataset" else store.open_attachment)(self.id)
        except store.DataGone as error:
            return isinstance(error, store.DataDamaged)
        return False

    def gone(self) -> store.DataGone:
        """Return the error that says which input is missing or damaged, and leads to where it is uploaded again."""
        error, state = (store.DataDamaged, "damaged") if self.is_damaged() else (store.DataGone, "no longer")
        if self.parameter == PINNED:
            message = f"The data of the pinned study is {state} on this server."
            return error(message, remedy=Remedy("Unpin it", {PINNED: None}))
        section, name = Study.section_of(self.parameter)
        label = section.parameter(name).label
        subject = "that this study uses" if self.parameter == "data.dataset" else f"for “{label}”"
        noun = "data" if self.kind == "dataset" else "file"
        message = f"The {noun} {subject} is {state} on this server. Upload it again; your settings are kept."
        # A small file is chosen on the page itself.
        remedy = Remedy("Upload it again", {"again": self.parameter}, path="/data")
        if self.kind == "file" and self.parameter != DESIGNS:
            remedy = Remedy("Go on without it", {self.parameter: None})
        return error(message, field=self.parameter, remedy=remedy)


def references(study: Study) -> list[Reference]:
    """Return all that a study refers to, its own data first."""
    return _references(study.changed_values())


def require_stored(study: Study) -> None:
    """Raise `DataGone` for the first thing that the study refers to and this installation does not hold whole."""
    for reference in references(study):
        if reference.name() is None or reference.is_damaged():
            raise reference.gone()


def with_ids(study: Study, ids: Mapping[tuple[Kind, str], str]) -> Study:
    """Return the study with a new id for each thing that it refers to."""
    return Study.from_values(_with_ids(study.changed_values(), ids))


def _references(values: Mapping[str, str]) -> list[Reference]:
    own = [Reference(name, kind, text) for name, text in values.items() if (kind := _kind(name, text))]
    pinned = _references(_values_in(values[PINNED])) if PINNED in values else []
    for design in read_designs(values.get(DESIGNS, "")):
        own += [Reference(DESIGNS, each.kind, each.id) for each in _references(design.settings)]
    return own + [Reference(PINNED, each.kind, each.id) for each in pinned]


def _with_ids(values: Mapping[str, str], ids: Mapping[tuple[Kind, str], str]) -> dict[str, str]:
    changed = {name: ids[kind, text] if (kind := _kind(name, text)) else text for name, text in values.items()}
    if PINNED in values and _references(pinned := _values_in(values[PINNED])):
        changed[PINNED] = urlencode(_with_ids(pinned, ids), safe=",:")
    designs = read_designs(values.get(DESIGNS, ""))
    if any(_references(each.settings) for each in designs):
        changed[DESIGNS] = designs_text([each.replace(settings=_with_ids(each.settings, ids)) for each in designs])
    return changed


def _values_in(query: str) -> dict[str, str]:
    return dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))


def _kind(full_name: str, text: str) -> Kind | None:
    try:
        section, name = Study.section_of(full_name)
    except InputError:  # a pinned query also holds its version, and is not checked until it is used
        return None
    widget = section.widget(name)
    if widget == "dataset" and text not in ("", EXAMPLE):
        return "dataset"
    return "file" if widget == "file" and text else None
