"""What the reader made of an upload: its question if it has one, and each finding as a control that corrects it."""

import functools
import re
import zoneinfo
from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import html

from dashboard.components.form import help_button
from engine.parameters import as_text
from engine.reading import Preview, ReadOptions
from engine.reading.incoming import Outcome
from engine.reading.notes import listed
from engine.reading.options import Sketch
from engine.series.dataset import DatasetInfo
from engine.series.zones import offset_name
from engine.units import NS_PER_SECOND

_OPEN = ("column", "quantity", "unit", "tz", "stamps", "step_s")
_FOLDED = (
    "role", "date_order", "decimal", "first_time", "between", "duplicates", "negative", "spikes", "bad_cells", "sheet",
)  # fmt: skip
_UNITS = ("W/m²", "kW/m²", "Wh/m²", "kWh/m²", "MJ/m²", "J/cm²", "W", "kW", "MW", "Wh", "kWh", "MWh", "°C", "°F")
_MOST_BUTTONS = 8
_SHAPES = {True: "Follows the sun; up to", False: "Day and night; up to", None: "Up to"}
_WHOLE_SECOND = re.compile(r"(?<=:\d\d)\.0{6,9}(?!\d)")  # as Arrow spells the stamps of a file that is not text
_MOST_PREVIEW_COLUMNS = 30


def question(outcome: Outcome, turn: int) -> html.Div:
    """Return the question or error of a reading, with a way to answer it."""
    name, choices = outcome.field or "", outcome.choices
    answers: list[Any] = []
    plots = [_plotted(value, choices[value], sketch) for value, sketch in outcome.sketches.items()]
    if plots:
        answers = [_control(name, outcome, {}, turn, "question")] if len(choices) > len(plots) else []
    elif 0 < len(choices) <= _MOST_BUTTONS:
        answers = [
            html.Button(label, className="button", **{"data-option": name, "data-answer": value})
            for value, label in choices.items()
        ]
    elif name in ReadOptions.model_fields:
        answers = [_control(each, outcome, {}, turn, "question") for each in _asked(name, outcome.preview)]
    undo = "Keep the last reading" if outcome.dataset else "Discard the files"
    answers.append(html.Button(undo, className="button danger", **{"data-upload": "discard"}))
    level = "info" if outcome.asked and name != "bad_cells" else "error"
    parts = [
        html.P(html.Strong(outcome.error) if level == "info" else outcome.error),
        *([html.Div(plots, className="candidates")] if plots else []),
        html.Div(answers, className="links"),
    ]
    return html.Div(parts, className=f"notice {level} question", role="alert")


def _plotted(column: str, label: str, sketch: Sketch) -> html.Button:
    """Return a button that chooses a column, with a plot of its first days."""
    count = len(sketch.heights)
    corners = (
        f"{100 * (index + side) / count:.1f}% {97 * (1 - height):.1f}%"
        for index, height in enumerate(sketch.heights)
        for side in (0, 1)
    )
    plot = html.Span(className="sketch", style={"clipPath": f"polygon({', '.join(['0 100%', *corners, '100% 100%'])})"})
    caption = f"{_SHAPES[sketch.follows_sun]} {sketch.highest}" if count else "No values at first"
    parts = [html.Strong(label), plot, html.Small(caption)]
    return html.Button(parts, className="button", title=column, **{"data-option": "column", "data-answer": column})


def _asked(name: str, preview: Preview | None) -> list[str]:
    without_stamps = name in ("first_time", "step_s") and preview is not None and not preview.time_headers
    return ["first_time", "step_s"] if without_stamps else [name]


def understood(outcome: Outcome, info: DatasetInfo | None, turn: int) -> html.Div:
    """Return the controls beside the preview. `info` describes the dataset, if the reading gave one."""
    found = _findings(info, outcome.role) if info else {}

    def group(names: tuple[str, ...]) -> html.Div:
        return html.Div([_control(name, outcome, found, turn, "form") for name in names], className="controls")

    told = any(name in outcome.options for name in _FOLDED)
    buttons = [
        html.Button("Add files or sensor positions", className="button", **{"data-upload": "add"}),
        *([html.Button("Done", className="button", **{"data-upload": "discard"})] if info else []),
    ]
    source = listed(outcome.files, 2) + (
        f", read as {info.understood.format}" if info and info.understood.format else ""
    )
    form = [
        html.Div(html.H2("What was understood"), className="head"),
        html.P(f"{source}. Change anything that is wrong.", className="reading"),
        group(_OPEN),
        html.Ul([html.Li(note) for note in _assumptions(info)], className="reading"),
        html.Details([html.Summary("More corrections"), group(_FOLDED)], open=told),
        html.Div(buttons, className="links"),
    ]
    cards = [html.Section(form, className="card", **{"data-name": "understood"})]
    if outcome.preview:
        cards.append(_preview(outcome.preview, found.get("column") or outcome.options.get("column")))
    return html.Div(cards, className="understood")


def _assumptions(info: DatasetInfo | None) -> list[str]:
    return [note for note in info.notes if note not in (*info.warnings, *info.repairs)][:5] if info else []


def _findings(info: DatasetInfo, told_role: str | None) -> dict[str, str]:
    main, understood = info.columns[0], info.understood
    role = {"pv": "pv", "export": "pv", "load": "load", "import": "load"}.get(main.role or "", "")
    role = told_role if told_role and main.quantity == "power" else role
    return {
        "column": main.name,
        "quantity": understood.quantity,
        "unit": understood.unit,
        "tz": "" if info.tz_assumed else info.tz,
        "stamps": understood.stamps,
        "between": understood.between,
        "step_s": as_text(info.step_ns / NS_PER_SECOND),
        "role": role,
    }


@functools.cache
def _zones() -> list[str]:
    offsets = [offset_name(hours * 3600) for hours in (0, *range(-12, 0), *range(1, 15), 5.5, 9.5)]
    return offsets + sorted(
        name for name in zoneinfo.available_timezones() if "/" in name and not name.startswith("Etc")
    )


def _control(name: str, outcome: Outcome, found: dict[str, str], turn: int, place: str) -> html.Div:
    declared = ReadOptions.parameter(name)
    text = found.get(name) or outcome.options.get(name) or as_text(ReadOptions.model_fields[name].default)
    lists = {"column": outcome.preview.series if outcome.preview else [], "unit": _UNITS, "tz": _zones()}
    shared: dict[str, Any] = {
        "id": {"role": "reading", "name": name, "shown": quote(text), "turn": turn, "place": place},
        "label": declared.label,
        "size": "xs",
        "placeholder": "not given: kept as written" if name == "tz" and found else declared.blank,
        "error": name == outcome.field and place == "form",
    }
    if declared.choices or name in lists:
        labels = declared.choices or {value: value for value in (*lists[name], *filter(None, [text]))}
        clear = {"clearable": name in outcome.options, "clearButtonProps": {"aria-label": f"Clear {declared.label}"}}
        data = [{"value": value, "label": label} for value, label in labels.items()]
        box = dmc.Select(
            value=text or None, data=data, searchable=len(data) > 20, allowDeselect=False, **clear, **shared
        )
    else:
        shared["placeholder"] = "2024-06-21T06:00" if name == "first_time" else shared["placeholder"]
        box = dmc.TextInput(value=text, debounce=True, autoComplete="off", rightSection=declared.unit or None, **shared)
    return html.Div([box, help_button(declared)], className="field", **{"data-reading": name})


def _preview(preview: Preview, main: str | None) -> html.Section:
    """Return the first rows, with the columns that matter in front."""
    marks = dict.fromkeys(preview.time_headers, "time") | ({main: "main column"} if main else {})
    order = sorted(range(len(preview.headers)), key=lambda column: preview.headers[column] not in marks)
    shown = [(column, preview.headers[column]) for column in order[:_MOST_PREVIEW_COLUMNS]]
    styles = ["chosen" if name in marks else "" for _, name in shown]
    head = [
        html.Th(
            [html.Small("" if marks.get(name) == name else marks.get(name, "")), name], className=style, scope="col"
        )
        for (_, name), style in zip(shown, styles, strict=True)
    ]
    rows = [
        html.Tr(
            [
                html.Td(_WHOLE_SECOND.sub("", row[column]) if column < len(row) else "", className=style)
                for (column, _), style in zip(shown, styles, strict=True)
            ]
        )
        for row in preview.rows
    ]
    scrolling = {"className": "scroll", "tabIndex": 0, "role": "region", "aria-label": "First rows"}
    parts = [
        html.Div(html.H2(f"First rows of {preview.file}"), className="head"),
        html.Div(html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)]), **scrolling),
    ]
    return html.Section(parts, className="card preview", **{"data-name": "preview"})
