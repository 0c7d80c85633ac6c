"""The numbers that a figure draws, as the columns of a sheet."""

import datetime as dt
import html
import re
from collections.abc import Iterator
from typing import Any

from dashboard.shared.figures import Trace
from dashboard.shared.view import Figure

Column = tuple[str, list[Any]]  # heading, values
_TIME = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?")


def chart_columns(figure: Figure) -> list[Column]:
    """Return a figure's series side by side. Neighbours that share their x values share that column."""
    # A figure whose coordinates only lay it out, such as a calendar, names its own columns.
    if tables := [trace["meta"]["columns"] for trace in figure["data"] if "columns" in trace.get("meta", {})]:
        return [(heading, [cell_value(value) for each in tables for value in each[heading]]) for heading in tables[0]]
    columns: list[Column] = []
    last_key = None
    for trace in figure["data"]:
        # Such a trace is a guide for the eye, such as the edge of a band.
        if trace.get("hoverinfo") == "skip" and not trace.get("name"):
            continue
        true = trace | trace.get("meta", {})  # a figure that bends an axis gives the true x or y in `meta`
        own = [(heading, list(map(cell_value, values))) for heading, values in _columns(true, figure["layout"])]
        if len(own) < 2 or all(value is None for value in own[-1][1]):
            continue
        columns += own[1:] if own[0] == last_key else own
        last_key = own[0]
    return columns


def cell_value(value: Any) -> Any:
    """Return a drawn value as a cell: a time as a time, and a label as the text that Plotly shows for it."""
    if not isinstance(value, str):
        return value
    if match := _TIME.fullmatch(value):
        try:
            return (dt.datetime if match[1] else dt.date).fromisoformat(value)
        except ValueError:
            return value
    return _shown(value)


def _shown(label: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", label.replace("<br>", " ")))


def _title(owner: dict[str, Any] | None) -> str:
    title = (owner or {}).get("title") or ""
    return _shown(title if isinstance(title, str) else title.get("text") or "")


def _axis_title(letter: str, trace: Trace, layout: dict[str, Any]) -> str:
    own = layout.get(f"{letter}axis{trace.get(f'{letter}axis', '')[1:]}")
    return _title(own) or _title(layout.get(f"{letter}axis"))


def _columns(trace: Trace, layout: dict[str, Any]) -> Iterator[Column]:
    def named(title: str) -> str:
        name = _shown(trace.get("name", ""))
        repeated = name in (title, title.partition(" (")[0])
        return ": ".join(filter(None, ["" if repeated else name, title])) or "Value"

    x_title, y_title = _axis_title("x", trace, layout), _axis_title("y", trace, layout)
    if "link" in trace:
        link, labels, unit = trace["link"], trace["node"]["label"], trace.get("valuesuffix", "").strip()
        yield "From", [labels[node] for node in link["source"]]
        yield "To", [labels[node] for node in link["target"]]
        yield f"Flow ({unit})" if unit else "Flow", link["value"]
    elif "r" in trace:
        radius = layout.get("polar", {}).get("radialaxis", {})
        yield "Bearing (°)", trace["theta"]
        yield named(_title(radius) or radius.get("ticksuffix", "").strip()), trace["r"]
    elif "z" in trace:
        x, y, z = _cells_of_map(trace)
        yield from ((x_title, x), (y_title, y), (named(_title(trace.get("colorbar"))), z))
    elif trace.get("orientation") == "h":
        yield from ((y_title or "Item", _along("y", trace, len(trace["x"]))), (named(x_title), trace["x"]))
    elif "y" in trace:
        yield from ((x_title or "Item", _along("x", trace, len(trace["y"]))), (named(y_title), trace["y"]))


def _along(letter: str, trace: Trace, count: int) -> list[Any]:
    """Return a trace's positions on one axis. Where it gives none, Plotly counts from zero."""
    return trace.get(letter, list(range(count)))


def _cells_of_map(trace: Trace) -> tuple[list[Any], list[Any], list[Any]]:
    grid = trace["z"]
    if not (grid and isinstance(grid[0], list)):
        return trace["x"], trace["y"], grid
    x, y = _along("x", trace, len(grid[0])), _along("y", trace, len(grid))
    places = [(row, column) for row in range(len(grid)) for column in range(len(grid[0]))]
    return [x[column] for _, column in places], [y[row] for row, _ in places], [grid[j][i] for j, i in places]
