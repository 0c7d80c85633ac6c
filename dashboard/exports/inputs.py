"""A study's inputs, restated for a reader who does not have the form."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dashboard.exports.contents import Contents
from dashboard.shared.designs.columns import design_name, names_a_price
from engine.errors import InputError
from engine.parameters import as_text
from engine.series import store
from engine.sky.example import example_hours
from engine.study.data_choice import EXAMPLE
from engine.study.model import Study
from engine.study.references import DESIGNS, PINNED, Reference

_GROUPS = {
    "data": "Data and period",
    "plant": "Site and plant",
    "rule": "Ramp rule",
    "battery": "Battery",
    "prices": "Prices",
    "sizing": "Battery sizing",
    "compare": "Compare designs",
    "hybrid": "Hybrid plant",
    "check": "Check a plant",
    "worst": "Worst-case ramp",
    "days": "Day classes",
    "use": "Self-consumption",
    "cooling": "Panel cooling",
}


@dataclass(frozen=True)
class InputRow:
    """One parameter. `value` is a number or a date where it is one, and otherwise words."""

    name: str
    label: str
    value: float | dt.date | str
    unit: str
    changed: bool

    @property
    def text(self) -> str:
        """Return the value with every digit that was entered, and its unit."""
        shown = f"{self.value:,.12g}".replace("-", "−") if isinstance(self.value, int | float) else as_text(self.value)
        return f"{shown}{'' if self.unit == '°' else ' '}{self.unit}".strip()


def input_groups(contents: Contents) -> dict[str, list[InputRow]]:
    """Return the inputs that apply to an export's pages, under a title for each section of the study."""
    groups: dict[str, list[InputRow]] = {}
    for name in applying_names(contents):
        section = name.partition(".")[0]
        groups.setdefault(_GROUPS.get(section, section.capitalize()), []).append(input_row(contents.study, name))
    return groups


def applying_names(contents: Contents) -> list[str]:
    """Return the full names of the parameters that an export's pages use with the study's other values."""
    values = contents.study.values()
    pages = [chapter.page for chapter in contents.chapters]
    offered = {name for page in pages for name in page.parameters() - set(page.as_taken(contents.study)[1])}
    # Some values are set by a click or a button, and are in no form.
    own_sections = {name.partition(".")[0] for name in offered} - {"plant", "rule", "battery", "prices"}
    offered |= {name for name in contents.study.changed_values() if name.partition(".")[0] in own_sections}
    if not contents.study.report.prices:
        offered = {name for name in offered if not names_a_price(name)}
    return [name for name in values if name in offered and _applies(name, values)]


def _applies(full_name: str, values: dict[str, Any]) -> bool:
    if full_name in ("data.variability", "data.seed"):
        return values["data.dataset"] == EXAMPLE or values["data.generate"]
    section, name = Study.section_of(full_name)
    dataset = f"{full_name.partition('.')[0]}.{section.parameter(name).of}"
    if section.widget(name) == "column" and values[full_name] is None and values[dataset] in (None, EXAMPLE):
        return False
    if section.parameter(name).of and section.widget(name) == "number" and values[dataset] is None:
        return False
    return all(values[other] in allowed for other, allowed in section.parameter(name).when.items())


def input_row(study: Study, full_name: str) -> InputRow:
    """Return one parameter of a study."""
    section, name = Study.section_of(full_name)
    declared, value = section.parameter(name), getattr(getattr(study, full_name.partition(".")[0]), name)
    unit, changed = study.unit_of(full_name), value != section.model_fields[name].default
    if full_name.startswith(("prices.", "use.", "hybrid.")) and unit.startswith(("per ", "each ")):
        unit = f"{study.prices.currency} {unit}"
    if value is None and declared.blank_from:
        value = study.values()[declared.blank_from]
    match section.widget(name):
        case _ if value is None and full_name in ("plant.latitude", "plant.longitude"):
            value, unit = _from_the_data(study, name), ""
        case _ if value in (None, "", ()):
            value, unit = declared.blank, ""
        case _ if full_name == PINNED:
            value = _differences(study)
        case _ if full_name == DESIGNS:
            value = "; ".join(map(design_name, study.compare.listed()))
        case "dataset" if value == EXAMPLE:
            value = "Example year (synthetic)"
        case "dataset" | "file" as kind:
            value = Reference(full_name, kind, value).name() or "no longer on the server"
        case "choice":
            value = declared.choices.get(value, value)
        case "switch":
            value = "yes" if value else "no"
        case "numbers":
            value = ", ".join(map(as_text, value))
    return InputRow(full_name, declared.label, value, unit, changed)


def _from_the_data(study: Study, coordinate: str) -> str:
    site, dataset = None, study.data.dataset
    with suppress(InputError):
        site = example_hours().site if dataset == EXAMPLE else store.open_dataset(dataset).info.site
    return f"{getattr(site, coordinate):g}°, from the data".replace("-", "−") if site else "not given"


def _differences(study: Study) -> str:
    try:
        pinned = Study.from_query(study.values()[PINNED])
    except InputError:
        return "cannot be read"
    ours = study.values()
    rows = [
        input_row(pinned, name) for name, value in pinned.values().items() if value != ours[name] and name != PINNED
    ]
    return "as this one" + (", but " + "; ".join(f"{row.label}: {row.text}" for row in rows) if rows else "")
