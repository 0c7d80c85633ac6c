"""The workbook: a summary, the inputs, the data's origin, and a sheet of numbers for each table and chart."""

import datetime as dt
import io
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from dashboard.exports.chart_data import Column, cell_value, chart_columns
from dashboard.exports.contents import SYNTHETIC_WARNING, Chapter, Contents, Part
from dashboard.exports.inputs import input_groups
from dashboard.exports.sources import data_sources, made_by
from dashboard.shared.view import Amount, Chart, KeyNumbers, Notice, Sentence, Table, Text
from engine.runtime import progress

_LONGEST_SHEET_NAME = 31
_WIDE = 110  # characters in a line across the summary's columns
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "font_size": 12},
    "head": {"bold": True, "bg_color": "#E7F1FA", "bottom": 1, "text_wrap": True},
    "note": {"font_color": "#555E67"},
    "warning": {"bold": True, "font_color": "#8A5300"},
    "highlight": {"bold": True},
}


class _Book:
    """An XlsxWriter workbook in which every text is written as text."""

    def __init__(self, output: io.BytesIO) -> None:
        self.file = xlsxwriter.Workbook(output, {"in_memory": True})
        self._formats: dict[tuple[str, str], Any] = {}
        self._names = {"history"}  # Excel keeps this name for itself

    def style(self, name: str, number_format: str = "General") -> Any:
        if (name, number_format) not in self._formats:
            self._formats[name, number_format] = self.file.add_format({**_STYLES[name], "num_format": number_format})
        return self._formats[name, number_format]

    def sheet(self, title: str, widths: Sequence[float]) -> "_Sheet":
        progress.report()
        base = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).split()) or "Sheet"
        endings = itertools.chain([""], (f" {number}" for number in itertools.count(2)))
        names = (_whole_words(base, _LONGEST_SHEET_NAME - len(ending)) + ending for ending in endings)
        name = next(name for name in names if name.lower() not in self._names)
        self._names.add(name.lower())
        return _Sheet(self, self.file.add_worksheet(name), widths)


def _whole_words(text: str, most: int) -> str:
    """Cut at a word's end: "a limit of 10" must not become "a limit of 1"."""
    return text if len(text) <= most else (text[: most + 1].rpartition(" ")[0] or text[:most]).rstrip(",")


def _unit_code(unit: str) -> str:
    """Return the number format that shows a unit after a number. A currency is the user's text, so all is escaped."""
    return "General" + "".join(f"\\{letter}" for letter in f" {unit[:40]}".rstrip())


class _Sheet:
    """A worksheet that is filled from top to bottom."""

    def __init__(self, book: _Book, cells: Any, widths: Sequence[float]) -> None:
        self.book, self.cells, self.row = book, cells, 0
        for column, width in enumerate(widths):
            cells.set_column(column, column, width)

    def add(self, values: Iterable[Any] = (), style: str = "plain") -> None:
        for column, value in enumerate(values):
            if isinstance(value, Amount):
                self.cells.write_number(self.row, column, value.value, self.book.style(style, _unit_code(value.unit)))
            elif isinstance(value, str):
                self.cells.write_string(self.row, column, value, self.book.style(style))
            elif isinstance(value, dt.date):
                code = "yyyy-mm-dd hh:mm:ss" if isinstance(value, dt.datetime) else "yyyy-mm-dd"
                self.cells.write_datetime(self.row, column, value, self.book.style(style, code))
            elif isinstance(value, int | float) and math.isfinite(value):
                self.cells.write_number(self.row, column, value, self.book.style(style))
        self.row += 1

    def paragraph(self, text: str) -> None:
        # Excel does not fit a row's height to merged cells.
        self.cells.merge_range(self.row, 0, self.row, 3, "", self.book.style("wrapped"))
        self.cells.set_row(self.row, 15 * math.ceil((len(text) + 1) / _WIDE) + 2)
        self.add([text], "wrapped")

    def link(self, label: str, target: "_Sheet") -> None:
        self.cells.write_url(self.row, 0, f"internal:'{target.cells.name}'!A1", string=label)
        self.row += 1


def workbook_bytes(contents: Contents) -> bytes:
    """Return the contents as an Excel file."""
    output = io.BytesIO()
    book = _Book(output)
    book.file.set_properties({"title": contents.title, "comments": made_by()})
    summary = book.sheet("Summary", [46, 14, 14, 50])
    summary.add([contents.title], "title")
    for line in contents.about:
        summary.paragraph(line)
    summary.add([f"{made_by()} Numbers in cells of their own are not rounded."], "note")
    if contents.synthetic:
        summary.add([SYNTHETIC_WARNING], "warning")
    _add_inputs(book, contents)
    _add_sources(book, contents)
    for chapter in contents.chapters:
        for part in chapter.parts:
            _add_part(summary, chapter, part)
    book.file.close()
    return output.getvalue()


def _add_inputs(book: _Book, contents: Contents) -> None:
    sheet = book.sheet("Inputs", [20, 40, 36, 16, 12, 28])
    sheet.add(["Group", "Input", "Value", "Unit", "Default?", "Name in links"], "head")
    sheet.cells.freeze_panes(1, 0)
    for group, rows in input_groups(contents).items():
        for row in rows:
            cells = [group, row.label, row.value, row.unit, "changed" if row.changed else "default", row.name]
            sheet.add(cells, "highlight" if row.changed else "plain")


def _add_sources(book: _Book, contents: Contents) -> None:
    sheet = book.sheet("Data", [26, _WIDE])
    for source in data_sources(contents):
        sheet.add([source.role, source.name], "heading")
        for fact in source.facts:
            sheet.add(fact, "wrapped")
        sheet.add()


def _add_part(summary: _Sheet, chapter: Chapter, part: Part) -> None:
    place = ": ".join(filter(None, [chapter.page.title, part.label]))
    summary.add()
    summary.add([place + (" (synthetic data)" if part.synthetic else "")], "heading")
    for block in part.view.flat():
        match block:
            case Sentence():
                summary.paragraph(block.text)
            case Text() | Notice():
                summary.paragraph(f"{block.title.rstrip('.:')}: {block.text}" if block.title else block.text)
            case KeyNumbers():
                for item in block.items:
                    summary.add([item.label, *(item.exact or (item.value, "")), item.note])
            case Table():
                summary.link(f"Table: {block.title}", _add_table(summary.book, block, place, part))
            case Chart() if columns := chart_columns(block.figure):
                summary.link(f"Chart data: {block.title}", _add_chart(summary.book, block, columns, place, part))


def _add_table(book: _Book, table: Table, place: str, part: Part) -> _Sheet:
    sheet = _results_sheet(book, table.title, [place, table.note], [column.label for column in table.columns], part)
    longest = max((len(row[0]) for row in table.rows if isinstance(row[0], str)), default=0)
    sheet.cells.set_column(0, 0, min(max(longest + 2, 20), 60))
    rows = [list(map(_with_dates, row)) for row in table.rows]
    for index, column, value, unit in table.exact:
        rows[index][column] = Amount.of(rows[index][column], value, unit)
    for index, row in enumerate(rows):
        sheet.add(row, "highlight" if index == table.highlight else "plain")
    return sheet


def _with_dates(cell: Any) -> Any:
    return time if isinstance(time := cell_value(cell), dt.date) else cell


def _add_chart(book: _Book, chart: Chart, columns: list[Column], place: str, part: Part) -> _Sheet:
    thinned = "These are the points drawn: a long series is thinned." if chart.download or chart.zoom else ""
    sheet = _results_sheet(book, chart.title, [place, chart.reading, thinned], [name for name, _ in columns], part)
    for row in itertools.zip_longest(*(values for _, values in columns)):
        sheet.add(row)
    return sheet


def _results_sheet(book: _Book, title: str, notes: list[str], headings: list[str], part: Part) -> _Sheet:
    """Start a sheet whose headings are in row 5."""
    sheet = book.sheet(title, [20] * len(headings))
    sheet.add([title + (" (synthetic data)" if part.synthetic else "")], "heading")
    sheet.add([" · ".join(filter(None, notes))], "note")
    sheet.add([part.view.origin.text if part.view.origin else ""], "note")
    sheet.add()
    sheet.add(headings, "head")
    sheet.cells.freeze_panes(sheet.row, 0)
    return sheet
