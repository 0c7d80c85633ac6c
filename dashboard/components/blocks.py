"""A view's blocks as Dash components. `assets/charts.js` makes their buttons work."""

import json
from typing import Any

import dash_ag_grid as dag
from dash import dcc, html, remount

from dashboard.shared import formats
from dashboard.shared.remedies import remedy_links
from dashboard.shared.view import (
    Block,
    Chart,
    KeyNumber,
    KeyNumbers,
    Link,
    Notice,
    Origin,
    Row,
    Sentence,
    Table,
    Text,
    View,
)
from engine.errors import InputError
from engine.series.store import DataDamaged, DataGone
from engine.study.model import Study

# Longer tables scroll and sort in a grid.
_LONGEST_PLAIN_TABLE = 40
_GRAPH_CONFIG = {
    "displaylogo": False,
    "responsive": True,
    "showTips": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
}
# A zoomed figure is replaced by one of its window alone, so resetting must ask for the whole, not for its first range.
_ZOOM_CONFIG = {"doubleClick": "autosize", "modeBarButtons": [["zoom2d", "pan2d", "autoScale2d"]]}


def draw_view(view: View, path: str = "") -> list[Any]:
    """Return a view's components. `path` is the page whose zooms and downloads its charts name."""
    drawn = [draw_block(block, view.origin, path) for block in view.blocks]
    return [*drawn, origin_line(view.origin)] if view.origin else drawn


def draw_block(block: Block, origin: Origin | None = None, path: str = "") -> Any:
    """Return one block's component."""
    synthetic = bool(origin and origin.synthetic)
    match block:
        case Sentence():
            parts = [
                each
                for text, strong in block.parts()
                for each in ([html.Strong(_unbroken(text))] if strong else _unbroken(text))
            ]
            return html.P([*parts, " ", *_badge(synthetic)], className="sentence")
        case Text():
            return html.Div(
                [*([html.H2(block.title)] if block.title else []), html.P(_with_hint(block))], className="prose"
            )
        case KeyNumbers():
            return html.Dl([_key_number(each) for each in block.items], className="numbers")
        case Link():
            return draw_link(block)
        case Notice():
            return _notice(block)
        case Chart():
            return _chart(block, synthetic, path)
        case Table():
            return _table(block, synthetic, path)
        case Row():
            kind = "links" if all(isinstance(each, Link) for each in block.blocks) else "row"
            return html.Div([draw_block(each, origin, path) for each in block.blocks], className=kind)


def _key_number(number: KeyNumber) -> html.Div:
    return html.Div([html.Dt(number.label), html.Dd(number.value), html.Dd(_unbroken(number.note), className="note")])


def _with_hint(block: Text | Notice) -> str:
    return f"{block.text} {block.hint}".strip()


def _unbroken(text: str) -> list[Any]:
    return [html.Span(piece, className="amount") if amount else piece for piece, amount in formats.amounts_in(text)]


def draw_link(link: Link, class_name: str = "button") -> html.A:
    """Return a link that keeps the study in the address and applies its changes to it."""
    data = {"data-changes": json.dumps(link.changes), "data-path": link.path or ""}
    return html.A(link.label, href=link.path or "#", className=class_name, **data)


def draw_error(error: InputError) -> html.Div:
    """Return an error's message, with its remedy as a button."""
    notice = Notice(text=str(error), level="error", links=[*remedy_links(error), *_without_dataset(error)])
    return _notice(notice, *_upload_again(error))


def _without_dataset(error: InputError) -> list[Link]:
    """Return the way on for a study whose dataset is gone and is not to be uploaded again."""
    if not (isinstance(error, DataGone) and error.field):
        return []
    section, name = Study.section_of(error.field)
    if section.widget(name) != "dataset":
        return []
    label = "Go on with the example" if error.field == "data.dataset" else "Go on without it"
    return [Link(label=label, changes=dict.fromkeys(filter(None, [error.field, Study.column_parameter(error.field)])))]


def _upload_again(error: InputError) -> list[html.Button]:
    """Return the buttons that replace an attached file that is gone, and delete one that is damaged."""
    if not (isinstance(error, DataGone) and error.field):
        return []
    section, name = Study.section_of(error.field)
    data = {"data-attach": error.field, "data-accept": section.parameter(name).of}
    buttons = [html.Button("Upload it again", className="button", **data)]
    if isinstance(error, DataDamaged):
        buttons.append(html.Button("Delete it", className="button danger", **{"data-detach": error.field}))
    return buttons if section.widget(name) == "file" else []


def origin_line(origin: Origin) -> html.P:
    """Return the line that says what a result rests on."""
    return html.P([*_badge(origin.synthetic), " ", origin.text], className="origin")


def _badge(synthetic: bool, text: str = "Synthetic data") -> list[html.Span]:
    hint = "The clouds in this data come from a model, not from measurements."
    return [html.Span(text, className="badge", title=hint)] if synthetic else []


def _notice(notice: Notice, *buttons: html.Button) -> html.Div:
    text = html.P([*([html.Strong(notice.lead), " "] if notice.title else []), _with_hint(notice)])
    links = [html.Div([*buttons, *map(draw_link, notice.links)], className="links")] if notice.links else []
    role = "alert" if notice.level == "error" else "note"
    return html.Div([text, *links], className=f"notice {notice.level}", role=role)


def _card(block: Chart | Table, synthetic: bool, tools: list[Any], body: list[Any], **data: str) -> html.Section:
    heading = html.Div(
        [html.H2(block.title), *_badge(synthetic, "Synthetic"), html.Div(tools, className="tools")], className="head"
    )
    data = {"data-name": block.id, "data-synthetic": str(synthetic).lower(), **data}
    return html.Section([heading, *body], className=f"card {block.kind}", **data)


def _save_button(kind: str, title: str) -> html.Button:
    return html.Button(kind.upper(), **{"data-save": kind, "aria-label": f"Download {title} as {kind.upper()}"})


def _chart(chart: Chart, synthetic: bool, path: str) -> html.Section:
    identity = {"click": chart.click, "zoom": chart.zoom, "path": path, "chart": chart.id}
    graph = dcc.Graph(
        id={"role": "graph", **identity},
        figure=chart.figure,
        config=_GRAPH_CONFIG | (_ZOOM_CONFIG if chart.zoom else {}),
        style={"height": chart.height},
        className="clickable" if chart.click else "",
    )
    method = Link(label="Method", path=f"/methods#{chart.method}")
    tools = [*(_save_button(kind, chart.title) for kind in ("png", "svg", "csv")), draw_link(method, "")]
    # A store that stayed would announce its last window again, and so bring back the figure of an earlier study.
    window = remount(dcc.Store({"role": "window", **identity}))
    # A graph has no height of its own until Plotly has arrived.
    body = [
        html.P(f"{chart.reading} {chart.hint}".strip(), className="reading"),
        html.Div(graph, style={"height": chart.height}),
        window,
    ]
    return _card(chart, synthetic, tools, body, **_download(chart, path), **{"data-shows": chart.shows})


def _download(block: Chart | Table, path: str) -> dict[str, str]:
    return {"data-download": f"/download{path}/{block.download}.csv"} if block.download else {}


def _table(table: Table, synthetic: bool, path: str) -> html.Section:
    texts = formats.table_texts(table)
    draw = _plain_table if len(texts) <= _LONGEST_PLAIN_TABLE else _grid
    body = [draw(table, texts, table.numeric())]
    if reading := f"{table.note} {table.hint}".strip():
        body.insert(0, html.P(reading, className="reading"))
    data = {"data-rows": table.rows_json(), **_download(table, path)}
    if table.click:
        data["data-click"] = json.dumps({"name": table.click, "keys": table.keys})
    return _card(table, synthetic, [_save_button("csv", table.title)], body, **data)


def _plain_table(table: Table, texts: list[list[str]], numeric: list[bool]) -> html.Figure:
    """`assets/tables.js` fills this in: a Dash component for each cell takes longer to draw than a sweep to run."""
    cells = {"head": [c.label for c in table.columns], "rows": texts, "numeric": numeric, "highlight": table.highlight}
    data = {"data-cells": json.dumps(cells), "aria-label": table.title}
    # An element of its own kind, so that React never reuses it, with those cells in it, for another block.
    return html.Figure(className="scroll", tabIndex=0, **data)


def _grid(table: Table, texts: list[list[str]], numeric: list[bool]) -> dag.AgGrid:
    columns = [
        {"headerName": column.label, "field": f"v{n}", "valueFormatter": {"function": f"params.data.t[{n}]"}}
        | ({"type": "rightAligned"} if numeric[n] else {"minWidth": _text_width_px(texts, n)})
        for n, column in enumerate(table.columns)
    ]
    rows = [{"t": text, **{f"v{n}": v for n, v in enumerate(row)}} for row, text in zip(table.rows, texts, strict=True)]
    rows = [row | {"chosen": n == table.highlight} for n, row in enumerate(rows)]
    shared = {"flex": 1, "minWidth": 110, "wrapHeaderText": True, "autoHeaderHeight": True, "cellDataType": False}
    return dag.AgGrid(
        columnDefs=columns,
        rowData=rows,
        defaultColDef=shared,
        rowClassRules={"highlight": "params.data.chosen"},
        # Screen readers need the cells that are out of view too.
        dashGridOptions={"rowHeight": 30, "suppressColumnVirtualisation": True, "suppressContentVisibilityAuto": True},
        style={"height": 440},
    )


def _text_width_px(texts: list[list[str]], column: int) -> int:
    return min(max(110, 32 + 8 * max(len(row[column]) for row in texts)), 320)
