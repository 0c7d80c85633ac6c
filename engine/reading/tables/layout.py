"""Where the table is in a text file: its separator, its title lines, its column names and units, its first row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.reading import limits
from engine.reading.options import Question
from engine.reading.tables.cells import SPACES, Kind, kind_of, split_line
from engine.reading.tables.day_rows import time_headings
from engine.reading.tables.table import Header, distinct_headers
from engine.reading.words.units import parse_unit
from engine.reading.words.vocabulary import TIME_NAME, plain

ONE_COLUMN = "\x1f"  # a separator that no file uses
_SEPARATORS = ("\t", ";", "|", ",", SPACES, ONE_COLUMN)
_MOST_HEADER_ROWS = 8
_VALUES = (Kind.NUMBER, Kind.TIME)


@dataclass(frozen=True)
class Row:
    """The cells of a line, and its number counted from 0."""

    line: int
    cells: list[str]

    def kind(self, column: int) -> Kind:
        """Return what a cell holds; a short row ends in empty cells."""
        return kind_of(self.cells[column]) if column < len(self.cells) else Kind.EMPTY


@dataclass(frozen=True)
class Layout:
    """A text file's table. `width` is the number of cells in its usual row."""

    separator: str
    headers: list[Header]
    width: int
    first_line: int
    titles: list[list[str]]
    sample: list[list[str]]


@dataclass(frozen=True)
class _Body:
    """What the rows of data look like."""

    width: int
    times: list[int]
    numbers: list[int]

    def has_time(self, row: Row) -> bool:
        return bool(self.times) and all(row.kind(column) is Kind.TIME for column in self.times[:2])

    def has_number(self, row: Row) -> bool:
        return any(row.kind(column) is Kind.NUMBER for column in self.numbers)

    def is_data(self, row: Row) -> bool:
        if self.times:
            return self.has_time(row) and len(row.cells) > min(self.numbers, default=0)
        kinds = [row.kind(column) for column in self.numbers]
        if kinds == [Kind.EMPTY]:
            return len(row.cells) == self.width
        return kinds[0] is Kind.NUMBER and kinds.count(Kind.NUMBER) > len(kinds) / 2 and Kind.WORDS not in kinds[:4]

    def is_label(self, row: Row) -> bool:
        """Return whether a row could name the columns: words, or a word for time, above at least half of them."""
        columns = self.numbers or self.times
        if self.times and is_time_name(row, self.times[0]) and len(row.cells) > 1:
            return True
        wide = len(self.numbers) >= 20 and Kind.WORDS in map(row.kind, [*range(8), *self.times])
        if wide and not self.has_time(row) and time_headings(row.cells):
            return True
        return not self.is_data(row) and sum(row.kind(i) is Kind.WORDS for i in columns) >= len(columns) / 2


def is_time_name(row: Row, column: int) -> bool:
    """Return whether a cell is a name for a column of times."""
    return row.kind(column) is Kind.WORDS and bool(TIME_NAME.search(plain(row.cells[column])))


def find_layout(lines: Sequence[str], name: str, decimal: str | None = None) -> Layout:
    """Return the layout of a file from its first lines."""
    if not any(line.strip() for line in lines):
        raise InputError(f"{name} is empty.")
    separator = _separator(lines, name, decimal)
    rows = split_rows(lines, separator)
    body = _body(rows)
    if body.width > limits.MOST_COLUMNS:
        raise InputError(f"{name} has {body.width:,} columns; the limit is {limits.MOST_COLUMNS:,}.")
    first = _first_data_row(rows, body) if body.times or body.numbers else None
    if first is None:
        raise InputError(f"{name} holds no rows of numbers. It needs a time and a value in each row.")
    top, first = _header_span(rows, first, body)
    header_rows = [row.cells for row in rows[top:first]]
    if separator == SPACES:
        header_rows = [_spaced_header(lines[row.line], body) for row in rows[top:first]]
    return Layout(
        separator,
        _headers([cells for cells in header_rows if cells], body),
        body.width,
        rows[first].line,
        [row.cells for row in rows[:first]],
        [row.cells for row in rows[first:] if body.is_data(row)],
    )


def split_rows(lines: Sequence[str], separator: str) -> list[Row]:
    """Return the rows that hold anything. A quoted cell may run over a few lines, as a spreadsheet wraps it."""
    rows, index = [], 0
    while index < len(lines):
        start, line = index, lines[index]
        index += 1
        if line.count('"') % 2:
            end = next(
                (end for end in range(index + 1, index + 40) if "".join(lines[start:end]).count('"') % 2 == 0), 0
            )
            if end and _runs_on([split_line(each, separator) for each in lines[start:end]]):
                line, index = " ".join(lines[start:end]), end
        if any(cells := split_line(line, separator)):
            rows.append(Row(start, cells))
    return rows


def _runs_on(lines: Sequence[list[str]]) -> bool:
    """Return whether the lines between two quotes are one row, and not several with stray quotes."""
    first, *later = (Row(0, cells) for cells in lines)
    times = [column for column in range(len(first.cells)) if first.kind(column) is Kind.TIME]
    return not any(row.kind(0) in _VALUES or Kind.TIME in map(row.kind, times) for row in later)


def _separator(lines: Sequence[str], name: str, decimal: str | None) -> str:
    """Return the separator that turns the most text into numbers and times."""
    filled = [line for line in lines if line.strip()]
    numeric = [line for line in filled if re.search(r"\d", line)]
    tail = numeric[len(numeric) // 2 :][:20]
    scores = {}
    for separator in _SEPARATORS:
        rows = [split_line(line[:20_000], separator) for line in tail]
        if separator == ONE_COLUMN or sum(len(row) > 1 for row in rows) >= len(rows) / 2:
            if separator not in (SPACES, ONE_COLUMN) and rows and all(map(_has_time_and_number, rows)):
                return separator
            kinds = [(kind_of(cell), cell) for row in rows for cell in row]
            understood = sum(len(cell) + 1 for kind, cell in kinds if kind in _VALUES and not _spans_cells(cell))
            scores[separator] = understood if separator == ONE_COLUMN or _has_values(rows) else 0
    best = next(separator for separator, score in scores.items() if score >= 0.6 * max(scores.values()))
    if best == "," and all(re.fullmatch(r"-?\d+(,\d+)?", line.strip()) for line in tail):
        return _commas_in_numbers(filled, name, decimal)
    return best


def _has_time_and_number(cells: Sequence[str]) -> bool:
    """Return whether a row falls apart cleanly. Its other cells may then hold any words."""
    kinds = [kind_of(cell) for cell in cells[:60]]
    return Kind.TIME in kinds and Kind.NUMBER in kinds and not any(map(_spans_cells, cells[:60]))


def _has_values(rows: Sequence[Sequence[str]]) -> bool:
    return any(kind_of(cell) in (Kind.NUMBER, Kind.EMPTY) for row in rows for cell in row)


def _spans_cells(cell: str) -> bool:
    """Return whether what looks like a time still holds the file's true separator."""
    return kind_of(cell) is Kind.TIME and bool(
        re.search(r"[;|\t]|\d,-?\d.*,|:\d\d.* (?!(19|20)\d\d$)-?\d+([.,]\d+)?$", cell)
    )


def _commas_in_numbers(filled: Sequence[str], name: str, decimal: str | None) -> str:
    """Tell one column with decimal commas from two columns of whole numbers."""
    header = next((line for line in reversed(filled[:50]) if re.search(r"[^\W\d]", line)), None)
    if header is not None:
        return "," if "," in header else ONE_COLUMN
    if decimal == "comma" or not all("," in line for line in filled):
        return ONE_COLUMN
    if decimal == "point" or len(filled[-1].partition(",")[0]) >= 9:
        return ","
    raise Question(f"Is {filled[-1]!r} in {name} one number with a decimal comma, or two numbers?", "decimal")


def _body(rows: Sequence[Row]) -> _Body:
    valued = [row for row in rows if any(kind_of(cell) in _VALUES for cell in row.cells[:40])]
    width = (
        Counter(len(row.cells) for row in reversed(valued[len(valued) // 3 :])).most_common(1)[0][0] if valued else 0
    )
    usual = [row for row in valued if len(row.cells) == width]
    usual = usual[len(usual) // 3 :]
    usual = usual[:: max(1, len(usual) // 40)]
    times, numbers = [], []
    for column in range(width if width <= limits.MOST_COLUMNS else 0):
        kinds = Counter(row.kind(column) for row in usual)
        if kinds[Kind.TIME] >= len(usual) / 2:
            times.append(column)
        elif kinds[Kind.NUMBER] and kinds[Kind.NUMBER] >= kinds[Kind.WORDS]:
            numbers.append(column)
    if times and not numbers:  # a night of empty cells
        numbers = [column for column in range(width) if all(row.kind(column) is Kind.EMPTY for row in usual)]
    return _Body(width, times, numbers)


def _first_data_row(rows: Sequence[Row], body: _Body) -> int | None:
    """Return the first row that looks like data and is not a dated line of the title."""
    found = None
    for index, row in enumerate(rows):
        if not body.is_data(row):
            continue
        found = index if found is None else found
        earlier = [above.cells for above in rows[:index]]
        later = rows[index + 1 : index + 8]
        labels = [i for i, below in enumerate(later) if body.is_label(below) and below.cells not in earlier]
        named = index > 0 and body.is_label(rows[index - 1]) and len(row.cells) == body.width and body.has_number(row)
        if named or not labels or not any(map(body.is_data, later[labels[0] :])):
            return index
    return found


def _header_span(rows: Sequence[Row], first: int, body: _Body) -> tuple[int, int]:
    """Return where the header starts and where the data starts. Rows between the two with a faulty time are data."""
    labels = [index for index in range(max(first - 4, 0), first) if body.is_label(rows[index])]
    if not labels:
        return first, first
    # Under a proper header, a row with numbers is data even if its faulty time reads like a name.
    wordy = [index for index in labels if not body.has_number(rows[index])]
    labels = wordy if wordy and is_time_name(rows[wordy[-1]], (body.times or [0])[0]) else labels
    top = labels[-1]
    while top > max(first - _MOST_HEADER_ROWS, 0) and (body.is_label(rows[top - 1]) or _is_units(rows[top - 1].cells)):
        top -= 1
    # Sparse rows, such as one of units, may stand between the names and the last full row of words.
    for index in range(top - 1, max(first - _MOST_HEADER_ROWS, 0) - 1, -1):
        if body.has_number(rows[index]) or any(is_time_name(row, (body.times or [0])[0]) for row in rows[top:first]):
            break
        top = index if body.times and is_time_name(rows[index], body.times[0]) and body.is_label(rows[index]) else top
    faulty = (index for index in range(labels[-1] + 1, first) if body.has_number(rows[index]))
    return top, next((index for index in faulty if len(rows[index].cells) == body.width), first)


def _is_units(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[1:] or cells if cell]
    known = sum(parse_unit(cell) is not None or cell.startswith("[") for cell in filled)
    return known >= max(len(filled) / 2, 1) or (cells[0].upper() == "TS")


def _spaced_header(line: str, body: _Body) -> list[str]:
    """Return the names in a line whose cells are set apart by spaces, as may be the words of one name."""
    line = line.strip().lstrip("#%").strip()
    for cells in (split_line(line, SPACES), re.split(r"\s+(?![\s(\[])", line), re.split(r"\s{2,}|\t", line)):
        if len(cells) == body.width:
            return cells
        if len(body.times) > 1 and len(cells) == body.width - len(body.times) + 1:
            return [*cells[: body.times[0] + 1], *[""] * (len(body.times) - 1), *cells[body.times[0] + 1 :]]
    return []


def _headers(rows: list[list[str]], body: _Body) -> list[Header]:
    if not rows:
        return distinct_headers([Header("")] * body.width)
    time_column = body.times[0] if body.times else 0

    def names_time(cells: list[str]) -> int:
        if body.times:
            return is_time_name(Row(0, cells), time_column)
        return sum(bool(TIME_NAME.search(plain(cell))) and " " not in cell for cell in cells[:60])

    unit_rows = [cells for cells in rows[1:] if _is_units(cells)]
    units = max(unit_rows, key=lambda cells: sum(parse_unit(cell) is not None for cell in cells), default=[])
    if units and names_time(units) and rows.index(units) == 1 and not names_time(rows[0]) and rows[0][time_column]:
        units = []  # "time,kW" under a title
    others = [cells for cells in reversed(rows) if cells is not units]
    names = max(others, key=lambda cells: (names_time(cells), len(set(cells[: body.width]) - {""})))
    if len(names) == body.width - 1 and body.times == [0] and len(names) >= len(body.numbers) and not names_time(names):
        names = ["", *names]  # R leaves the column of row names unnamed
    headers = []
    for column, name in enumerate(names[: max(body.width, len(names) - _trailing_blanks(names))]):
        unit = units[column] if column < len(units) else ""
        context = " ".join(
            cells[column] for cells in rows[rows.index(names) if names in rows else 0 :] if column < len(cells)
        )
        headers.append(Header(name.lstrip("# ") if column == 0 else name, unit, context))
    return distinct_headers(headers)


def _trailing_blanks(cells: Sequence[str]) -> int:
    return next((count for count, cell in enumerate(reversed(cells)) if cell), len(cells))
