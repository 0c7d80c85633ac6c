"""Columns of numbers, and the decimal mark that they are written with."""

import itertools
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.reading.options import Question
from engine.reading.tables.cells import Kind, decimal_evidence, kind_of, parse_number
from engine.reading.tables.table import Table, as_text
from engine.reading.tables.text_table import TextTable
from engine.reading.words.units import CENTS, MONEY, Unit
from engine.units import Floats

Mask = NDArray[np.bool_]
_SEARCHED_BATCHES = 12


def to_numbers(cells: pa.Array, decimal: str | None, unit: Unit | None = None) -> tuple[Floats, Mask | None]:
    """Return a column's numbers with NaN for gaps, and which cells are unreadable, if any are.

    A cell with a unit of its own, such as "1.2 kW", is converted to `unit`.
    """
    if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
        return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False), None
    coded = as_text(cells).dictionary_encode()
    parsed = [_in_unit(parse_number(cell, decimal), unit) for cell in coded.dictionary.to_pylist()]
    codes = coded.indices.to_numpy()
    values = np.array([np.nan if number is None else number for number in parsed], np.float64)[codes]
    return values, np.array([number is None for number in parsed])[codes] if None in parsed else None


def _in_unit(parsed: tuple[float, Unit | None] | None, unit: Unit | None) -> float | None:
    if parsed is None:
        return None
    number, own = parsed
    if own is None or unit is None or own == unit:
        return number
    if own in (MONEY, CENTS) and unit.dimension == "price":
        return number if (own == CENTS) == unit.name.startswith("cent") else None
    return number * own.scale / unit.scale if own.dimension == unit.dimension != "temperature" else None


def decimal_mark(table: Table, values: Sequence[int], times: Sequence[int]) -> str | None:
    """Return the decimal mark of the columns of values, or failing that of the time's, or None if they show none."""
    return _mark_of(table, values, times) or (_mark_of(table, times, ()) if times else None)


def _mark_of(table: Table, columns: Sequence[int], times: Sequence[int]) -> str | None:
    """Return the decimal mark of some columns. Others settle a doubt, but not an hour that is written as 1.0."""
    own = [cell for column in columns[:20] for cell in table.cells(column)[::5]]
    mark, doubtful = decimal_evidence(own)
    whole = any(re.fullmatch(r"-?[1-9]\d{1,2}", cell) for cell in own)
    if mark is None:
        for batch in itertools.islice(table.batches(columns[:20]), _SEARCHED_BATCHES):
            texts = [pc.unique(cells) for cells in batch.columns.values() if pa.types.is_string(cells.type)]
            marked = (cells.filter(pc.match_substring_regex(cells, "[.,]")) for cells in texts)
            mark, doubt = decimal_evidence(cell for cells in marked for cell in cells[:5000].to_pylist())
            whole = whole or any(pc.any(pc.match_substring_regex(cells, r"^-?[1-9]\d\d$")).as_py() for cells in texts)
            doubtful = doubtful or doubt
            if mark or not texts:
                break
    if mark is None:
        cells = (pair for row in table.sample[::10] for pair in enumerate(row[:200]))
        others = (cell for column, cell in cells if column not in times or not re.fullmatch(r"\d+[.,]0+", cell))
        mark = decimal_evidence(cell for cell in others if kind_of(cell) is Kind.NUMBER)[0]
    if mark or doubtful is None:
        return mark
    # 1.234 is a decimal unless it stands among whole numbers below a thousand in a file that could use commas.
    comma_separated = isinstance(table, TextTable) and table.layout.separator == ","
    if "." in doubtful and (comma_separated or not whole):
        return "point"
    raise Question(
        f"In {table.name}, is {doubtful!r} a number with decimals, or with a mark for thousands? "
        "Say which sign is the decimal mark.",
        "decimal",
    )
