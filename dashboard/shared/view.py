"""What a page shows, as plain data. The browser, the report and the workbook are all drawn from it.

Every text here is plain text and is never read as markup. Inside a figure, pass users' text through `figures.plain`.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, model_validator
from pydantic_core import to_json

Figure = dict[str, Any]  # Plotly's {"data": [...], "layout": {...}}; numpy arrays are welcome
Cell = str | int | float | None
RATING = "rating"  # the topic of a warning that the data contradicts the rated power


class Amount(str):
    """A number as it is shown, such as "1.23 MWh", that still knows its unrounded value and that value's unit.

    `formats` makes these. As a key number's value or a table's cell, one reaches the workbook as a number.
    """

    value: float
    unit: str

    @classmethod
    def of(cls, text: str, value: float, unit: str = "") -> Self:
        """Return the text, with the value behind it."""
        amount = cls(text)
        amount.value = float(value)
        amount.unit = unit
        return amount


class Sentence(BaseModel):
    """The answer in plain words. Each text in `strong` is emphasised where it first occurs."""

    kind: Literal["sentence"] = "sentence"
    text: str
    strong: list[str] = []

    def parts(self) -> list[tuple[str, bool]]:
        """Return the text in pieces, each with whether it is emphasised."""
        pieces, done = [], 0
        for start, word in sorted((self.text.find(word), word) for word in self.strong if word):
            if start >= done:
                pieces += [(self.text[done:start], False), (word, True)]
                done = start + len(word)
        return [*pieces, (self.text[done:], False)]


class Text(BaseModel):
    """A paragraph, under a heading if it has a title."""

    kind: Literal["text"] = "text"
    text: str
    title: str = ""
    hint: str = ""  # advice to the planner. It follows the text on the page, and exports leave it out


class KeyNumber(BaseModel):
    """One figure with its unit, and a few words under it."""

    label: str
    value: str
    note: str = ""
    exact: tuple[float, str] | None = None  # the number and unit behind a value that was given as an `Amount`

    @model_validator(mode="before")
    @classmethod
    def _keep_exact(cls, given: Any) -> Any:
        amount = given.get("value") if isinstance(given, dict) else None
        if isinstance(amount, Amount) and math.isfinite(amount.value):
            return {**given, "exact": (amount.value, amount.unit)}
        return given


class KeyNumbers(BaseModel):
    """A row of up to five figures."""

    kind: Literal["numbers"] = "numbers"
    items: list[KeyNumber]


class Link(BaseModel):
    """A button that changes the study (`None` restores a default; "tab" picks a tab), on this page or at `path`."""

    kind: Literal["link"] = "link"
    label: str
    changes: dict[str, str | None] = {}
    path: str | None = None


class Notice(BaseModel):
    """Something that the reader must not miss."""

    kind: Literal["notice"] = "notice"
    text: str
    level: Literal["info", "warning", "error"] = "info"
    title: str = ""
    links: list[Link] = []
    hint: str = ""  # as for a text
    topic: str = ""  # for code that picks or orders notices, which never reads their words

    @property
    def lead(self) -> str:
        """Return the title as a sentence, for where the text follows on its line."""
        return self.title + "." * bool(self.title and self.title[-1] not in ".:?")

    @property
    def line(self) -> str:
        """Return the title and the text as one line."""
        return f"{self.lead} {self.text}".strip()


class Chart(BaseModel):
    """A figure in the card that all charts share. Its CSV is taken from the traces unless `download` is set."""

    kind: Literal["chart"] = "chart"
    id: str  # unique on its page; also the name of its downloads
    title: str
    reading: str  # one line on how to read it
    hint: str = ""  # what a click or a drag does. It follows that line on the page, and exports leave it out
    method: str  # anchor of its section on /methods
    figure: Figure
    height: int = 360
    click: str = ""  # the parameter that a click sets to the point's customdata (or the first item of it)
    zoom: str = ""  # a name in `Page.zooms`, which redraws the figure for a part of its x axis
    shows: str = ""  # the parameter that picks what it shows: a click elsewhere that sets it brings it into view
    download: str = ""  # a name in `Page.downloads`, for a figure that draws thinned data


class TableColumn(BaseModel):
    """A column's heading with its unit, and the `format()` code for its numbers: three significant digits if empty."""

    label: str
    format: str = ""
    spelled: bool = False  # it holds numbers that have been spelled out, with their units


class Table(BaseModel):
    """Rows of unrounded values. A long table is sortable and scrolls."""

    kind: Literal["table"] = "table"
    id: str
    title: str
    columns: list[TableColumn]
    rows: list[list[Cell]]
    note: str = ""
    hint: str = ""  # as for a chart
    highlight: int | None = None
    click: str = ""  # the parameter that a click on a row sets to that row's entry in `keys`
    keys: list[str] = []
    download: str = ""  # a name in `Page.downloads`, for a table that shows only some of its rows
    exact: list[tuple[int, int, float, str]] = []  # row, column, number and unit of each cell given as an `Amount`

    @model_validator(mode="before")
    @classmethod
    def _keep_exact(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "exact" in given:
            return given
        rows = list(given.get("rows", []))
        exact = [
            (row, column, cell.value, cell.unit)
            for row, cells in enumerate(rows)
            for column, cell in enumerate(cells)
            if isinstance(cell, Amount) and math.isfinite(cell.value)
        ]
        return {**given, "rows": rows, "exact": exact}

    def numeric(self) -> list[bool]:
        """Return for each column whether it holds numbers, as such or spelled out."""
        amounts = {(row, column) for row, column, _, _ in self.exact}
        found = []
        for n, column in enumerate(self.columns):
            filled = [row for row, cells in enumerate(self.rows) if cells[n] is not None]
            has_numbers = any(isinstance(self.rows[row][n], int | float) for row in filled)
            all_amounts = bool(filled) and all((row, n) in amounts for row in filled)
            found.append(column.spelled or has_numbers or all_amounts)
        return found

    def rows_json(self) -> str:
        """Return the headings and the unrounded rows, from which the browser makes the CSV."""
        return to_json([[column.label for column in self.columns], *self.rows], inf_nan_mode="null").decode()


class Row(BaseModel):
    """Blocks side by side where the screen is wide enough."""

    kind: Literal["row"] = "row"
    blocks: list["Block"]


Block = Annotated[Sentence | Text | KeyNumbers | Link | Notice | Chart | Table | Row, Field(discriminator="kind")]


class Origin(BaseModel):
    """What a result rests on. If it is synthetic, the page, each chart and each export say so."""

    text: str
    synthetic: bool = False


class View(BaseModel):
    """One part of a page: its answer, or one tab. `origin` is None only where no record was used."""

    blocks: list[Block]
    origin: Origin | None

    def flat(self) -> Iterator[Block]:
        """Yield every block, with those inside rows in place of the rows."""
        pending = self.blocks[::-1]
        while pending:
            block = pending.pop()
            if isinstance(block, Row):
                pending.extend(block.blocks[::-1])
            else:
                yield block

    def brief(self) -> "View":
        """Return the sentence, key numbers and a small first chart, or without a chart the links that lead to one."""
        sentences: list[Block] = [block for block in self.flat() if isinstance(block, Sentence)]
        charts = [block.model_copy(update={"height": 290}) for block in self.flat() if isinstance(block, Chart)]
        links = [each for each in self.blocks if isinstance(each, Row) and isinstance(each.blocks[0], Link)]
        rating = [block for block in self.blocks if isinstance(block, Notice) and block.topic == RATING]
        numbers = [block for block in self.flat() if isinstance(block, KeyNumbers)]
        return View(blocks=[*rating, *sentences[:1], *numbers[:1], *(charts or links)[:1]], origin=self.origin)
