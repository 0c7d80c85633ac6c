"""Controls for the study's parameters.

The address is the only state. `assets/controls.js` writes each edit to it and fills each control from it, so a control
made here works on any page with no callback of its own.
"""

import json
import secrets
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components.blocks import draw_link
from dashboard.shared.page import Inputs
from dashboard.shared.view import Link
from engine.parameters import Parameter, as_text, split_numbers
from engine.sizing.given import MOST_DESIGNS, OPENING, GivenDesign
from engine.study.model import Study
from engine.study.references import DESIGNS

# Long enough to finish typing a number, short enough to feel live.
TYPING_MS = 250


def input_groups(groups: Sequence[Inputs], query: Mapping[str, Any]) -> list[Any]:
    """Return groups of controls, the first open and the others folded. `query` holds the address's values."""
    drawn = [html.Div([field(name, query) for name in group.names], className="fields") for group in groups]
    folded = zip(groups[1:], drawn[1:], strict=True)
    return [*drawn[:1], *(html.Details([html.Summary(group.title), body]) for group, body in folded)]


def control_id(name: str, kind: str, default: str) -> dict[str, str]:
    """Return the id that binds a control's value to a name in the address. Each drawing gets a new one."""
    role = "switch" if kind == "switch" else "control"
    return {"role": role, "name": name, "kind": kind, "default": default, "drawing": secrets.token_hex(4)}


def field(full_name: str, query: Mapping[str, Any]) -> html.Div:
    """Return one parameter's control with its label, unit and help."""
    section, name = Study.section_of(full_name)
    declared, widget, default = section.parameter(name), section.widget(name), _default(full_name)
    text = str(query.get(full_name, default))
    controls = _controls(full_name, widget, declared, default, text)
    rules = [[other, _default(other), list(map(as_text, values))] for other, values in declared.when.items()]
    data = {"data-field": full_name, "data-when": json.dumps(rules)}
    if full_name == DESIGNS:
        data["data-designs"] = _for_design_editor()
    if declared.rising:
        data["data-rising"] = "true"
    if stand_in := declared.blank_from:
        data["data-blank"] = json.dumps([stand_in, _default(stand_in)])
    if declared.of and widget != "file" and not _default(dataset := f"{full_name.partition('.')[0]}.{declared.of}"):
        data["data-needs"] = dataset
    if source := declared.unit_from:
        chooser, choice = Study.section_of(source)
        data["data-unit"] = json.dumps([source, _default(source), chooser.parameter(choice).choices])
    return html.Div([*controls, help_button(declared)], className=f"field field-{widget}", **data)


def _for_design_editor() -> str:
    """Return what `assets/designs.js` needs to know."""
    choices = {
        "controllers": GivenDesign.parameter("controller").choices,
        "sizing": GivenDesign.parameter("sizing").choices,
    }
    return json.dumps({**choices, "opening": OPENING, "most": MOST_DESIGNS, "ratedKw": Study().plant.rated_kw})


def help_button(declared: Parameter) -> html.Button:
    """Return the button that shows a parameter's help and range."""
    hint = " ".join(filter(None, [declared.help, declared.range_text and f"Range: {declared.range_text}."]))
    return html.Button("?", className="help", **{"aria-label": f"Help: {hint}", "data-help": hint})


def _default(full_name: str) -> str:
    section, name = Study.section_of(full_name)
    return as_text(section.model_fields[name].default)


def _controls(name: str, widget: str, declared: Parameter, default: str, text: str) -> list[Any]:
    kind = "number" if widget == "slider" else widget
    shared: dict[str, Any] = {"id": control_id(name, kind, default), "label": declared.label, "size": "xs"}
    if widget == "switch":
        return [dmc.Switch(checked=text == "true", **shared)]
    shared["placeholder"] = "" if default else declared.blank
    if widget in ("choice", "dataset", "column"):
        options = [{"value": value, "label": label} for value, label in declared.choices.items()]
        clear = {"clearable": not default, "clearButtonProps": {"aria-label": f"Clear {declared.label}"}}
        box = dmc.Select(value=text or None, data=options, allowDeselect=False, **clear, **shared)
        if widget == "dataset" and name.endswith("prices"):
            return [box, draw_link(Link(label="Upload prices", path="/data", changes={"for": "prices", "as": name}))]
        return [box]
    if widget == "file":
        return _file_controls(name, declared, shared)
    if widget == "date":
        return [dmc.TextInput(value=text, debounce=TYPING_MS, inputProps={"type": "date"}, **shared)]
    if declared.unit:
        unit_width = 14 + 7 * len(declared.unit)
        shared |= {"rightSection": declared.unit, "rightSectionWidth": unit_width, "rightSectionPointerEvents": "none"}
    if widget == "numbers":
        # Not at commas: `assets/controls.js` decides which of them are decimal ones.
        return [dmc.TagsInput(value=split_numbers(text), splitChars=[" ", ";"], allowDuplicates=True, **shared)]
    # A number is typed as text: a number box would drop or clamp what it dislikes, and so hide a mistake.
    numeric = {"inputProps": {"inputMode": "decimal"}} if kind == "number" and (declared.low or -1) >= 0 else {}
    box = dmc.TextInput(value=text, debounce=TYPING_MS, autoComplete="off", **numeric, **shared)
    return [box, _slider(name, declared, default)] if widget == "slider" else [box]


def _slider(name: str, declared: Parameter, default: str) -> dmc.Slider:
    low, high = declared.slide or (declared.low or 0, declared.high or 100)
    return dmc.Slider(
        id=control_id(name, "slider", default),
        value=low,
        min=low,
        max=high,
        step=declared.step or (high - low) / 100,
        updatemode="drag",
        label=None,
        size="sm",
        thumbLabel=f"Slider for {declared.label}",
    )


def _file_controls(name: str, declared: Parameter, shared: dict[str, Any]) -> list[Any]:
    choose = html.Button("Choose a file", className="button", **{"data-attach": name, "data-accept": declared.of})
    clear = {"clearable": True, "clearButtonProps": {"aria-label": f"Remove {declared.label}"}}
    return [dmc.Select(value=None, data=[], allowDeselect=False, **clear, **shared), choose]
