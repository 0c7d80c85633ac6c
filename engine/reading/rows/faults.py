"""Rows that are not plain data. Titles, totals and a cut-off last row are passed over; a bad cell stops the reading."""

import re
from dataclasses import dataclass, field

import numpy as np

from engine.errors import InputError
from engine.reading.columns.fields import Contents
from engine.reading.columns.quality import QualityColumn
from engine.reading.notes import Notes, counted, listed
from engine.reading.options import Question, ReadOptions
from engine.reading.tables.cells import SPACES, Kind, kind_of
from engine.reading.tables.numbers import Mask
from engine.reading.tables.table import Batch, as_text
from engine.reading.tables.text_table import TextTable
from engine.reading.times.row_times import RowTimes
from engine.units import Floats, Ints

_SUMMARY = re.compile(r"(?i)\W*(total|sum|gesamt|somme|average|avg|mean|mittel|moyenne|max|min|#)")
_MOST_FOOTER_ROWS = 12
LEAVE_GAPS = {"gap": "Leave a gap for every unreadable cell"}


@dataclass(frozen=True)
class Parsed:
    """A batch with its times, each column's numbers and unreadable cells, and the rows that are marked as bad."""

    batch: Batch
    times: RowTimes
    columns: dict[int, tuple[Floats, Mask | None]]
    marked: dict[QualityColumn, Mask]

    @property
    def valued(self) -> Mask:
        """Return the rows that have a number."""
        return np.logical_or.reduce([~np.isnan(values) for values, _ in self.columns.values()])

    def cell(self, row: int, column: int) -> str:
        """Return a cell as text."""
        return str(as_text(self.batch.columns[column].slice(row, 1))[0].as_py()).strip()


@dataclass
class _Count:
    rows: int = 0
    first_line: int = 0

    def add(self, lines: Ints) -> None:
        self.first_line = self.first_line or (int(lines[0]) if len(lines) else 0)
        self.rows += len(lines)


@dataclass
class Faults:
    """Judges the rows of one table, in order. A bad cell in a `strict` column is an error, and elsewhere a gap."""

    contents: Contents
    strict: set[int]
    options: ReadOptions
    _passed: _Count = field(default_factory=_Count)
    _short: _Count = field(default_factory=_Count)
    _bad_cells: dict[int, _Count] = field(default_factory=dict)
    _marked: dict[str, _Count] = field(default_factory=dict)
    # Faulty rows that are a footer if nothing sound follows them.
    _pending: list[InputError] = field(default_factory=list)

    def sound_rows(self, parsed: Parsed) -> Ints | slice:
        """Return the rows to keep, or raise an error that names a row and column."""
        lines, table = parsed.batch.lines, self.contents.table
        dropped = parsed.times.fault >= 0
        if not self.contents.times.parts:
            dropped = np.logical_and.reduce(
                [np.zeros(len(lines), bool) if bad is None else bad for _, bad in parsed.columns.values()]
            )
        dropped |= self._cut_short(parsed, dropped)
        last_sound = len(lines) - 1 - int(np.argmin(dropped[::-1])) if not dropped.all() else -1
        if self._pending and last_sound >= 0:
            raise self._pending[0]
        if dropped.any():
            self._judge(parsed, dropped, last_sound)
        for column, (_, bad) in parsed.columns.items():
            if bad is not None and (rows := np.flatnonzero(bad & ~dropped)).size:
                if column in self.strict and self.options.bad_cells == "stop":
                    cell = parsed.cell(rows[0], column)[:40]
                    place = table.place(lines[rows[0]], column)
                    raise Question(
                        f"{place}: {cell!r} is not a number. Correct it or empty it.", "bad_cells", LEAVE_GAPS
                    )
                self._bad_cells.setdefault(column, _Count()).add(lines[rows])
        return np.flatnonzero(~dropped) if dropped.any() else slice(None)

    def count_marked(self, parsed: Parsed, kept: Ints | slice) -> None:
        """Count those of the kept rows that a column of quality marks as bad."""
        for quality, bad in parsed.marked.items():
            if (lines := parsed.batch.lines[kept][bad[kept]]).size:
                self._marked.setdefault(quality.name, _Count()).add(lines)

    def _cut_short(self, parsed: Parsed, timeless: Mask) -> Mask:
        """Return the rows whose cells cannot be matched with their columns. One with too many is an error."""
        table, widths, lines = self.contents.table, parsed.batch.widths, parsed.batch.lines
        cut = np.zeros(len(lines), bool)
        if widths is None or not len(widths) or not isinstance(table, TextTable):
            return cut
        if (long := (widths > len(table.headers)) & ~timeless).any():
            row = int(long.argmax())
            raise InputError(
                f"{table.place(lines[row])} has {widths[row]} cells for {counted(len(table.headers), 'column')}. "
                "If a number has a decimal comma, separate the cells with semicolons or quote the numbers."
            )
        short = (widths < min(table.layout.width, len(table.headers))) & ~timeless
        if table.layout.separator == SPACES:
            return short
        # A logger that is stopped in mid-row leaves the start of a stamp, which may read as another time.
        cut = short & ~parsed.valued
        self._short.add(lines[short & ~cut])
        return cut

    def _judge(self, parsed: Parsed, dropped: Mask, last_sound: int) -> None:
        table, lines = self.contents.table, parsed.batch.lines
        valued = parsed.valued
        lenient = self.options.bad_cells == "gap"
        noted = []
        for row in np.flatnonzero(dropped).tolist():
            column = int(parsed.times.fault[row])
            timed = bool(self.contents.times.parts)
            column = (
                column if column >= 0 else next(iter(self.contents.times.parts.values() if timed else parsed.columns))
            )
            cell = parsed.cell(row, column)
            if timed and parsed.times.fault[row] < 0 and not valued[row]:
                continue
            if cell == table.headers[column].name:
                self._check_repeated_header(parsed, row)
            elif not timed and row < last_sound and not cell.startswith("#"):
                dropped[row] = False  # without stamps every row is a step, so this is a bad cell
                continue
            elif (valued[row] or cell[:1].isdigit()) and not lenient and not self._is_summary(parsed, row, column):
                error = self._time_error(parsed, row, column, cell)
                complete = parsed.batch.widths is None or parsed.batch.widths[row] >= len(table.headers)
                self._pending.append(error)
                if row < last_sound or len(self._pending) > _MOST_FOOTER_ROWS:
                    raise self._pending[0]
                if cell[:1].isdigit() and complete and valued[row]:
                    raise error
            if cell or valued[row]:
                noted.append(row)
        self._passed.add(lines[noted])

    def _is_summary(self, parsed: Parsed, row: int, column: int) -> bool:
        """Return whether a word such as "Total" stands in a faulty cell, or in another part of its row's time."""
        return any(_SUMMARY.match(parsed.cell(row, each)) for each in {column, *self.contents.times.parts.values()})

    def _time_error(self, parsed: Parsed, row: int, column: int, cell: str) -> InputError:
        table, line = self.contents.table, parsed.batch.lines[row]
        if parsed.times.fault[row] < 0:
            problem = f"{table.place(line)} has too few cells."
        elif not cell:
            problem = f"{table.place(line, column)}: the row has a value but no time."
        else:
            noun = "date" if self.contents.times.parts.get("date") == column else "time"
            order = " in the chosen date order" if self.options.date_order else ""
            problem = f"{table.place(line, column)}: {cell[:40]!r} is not a {noun}{order}."
        return Question(f"{problem} Correct it or delete the row.", "bad_cells", LEAVE_GAPS)

    def _check_repeated_header(self, parsed: Parsed, row: int) -> None:
        """Refuse joined files whose columns change on the way."""
        table = self.contents.table
        for column in parsed.columns:
            cell = " ".join(parsed.cell(row, column).split())
            if kind_of(cell) is Kind.WORDS and cell not in table.headers[column].context:
                raise InputError(
                    f"{table.place(parsed.batch.lines[row])} starts another table, with {cell[:60]!r} in the place of "
                    f"{table.headers[column].name!r}. Save the tables as separate files."
                )

    def report(self, notes: Notes) -> None:
        """Say what was passed over."""
        table = self.contents.table
        if self._passed.rows:
            notes.repairs.append(
                f"Passed over in {table.name}: {counted(self._passed.rows, 'row')} without a time, such as a footer "
                f"or a total, from row {self._passed.first_line:,}."
            )
        if self._short.rows:
            notes.warnings.append(
                f"{table.name} has {counted(self._short.rows, 'row')} with too few cells, from row "
                f"{self._short.first_line:,}. The last columns are taken as empty there."
            )
        for quality in self.contents.quality:
            if quality.unknown_codes and not self.strict.isdisjoint(quality.of):
                notes.warnings.append(
                    f"The column {quality.name!r} has the codes {listed(map(str, quality.unknown_codes))}, whose "
                    "meaning is not known, so every row counts. Empty the values that they mark as bad."
                )
        for name, count in list(self._marked.items())[:10]:
            notes.repairs.append(
                f"Left as gaps in {table.name}: {counted(count.rows, 'row')} that the column {name!r} marks as bad, "
                f"from row {count.first_line:,}."
            )
        for column, count in list(self._bad_cells.items())[:10]:
            notes.repairs.append(
                f"Left as gaps in {table.name}, column {table.headers[column].name!r}: "
                f"{counted(count.rows, 'unreadable cell')}, from row {count.first_line:,}."
            )
